"""Volatility models, each behind the interface of `goldvol.models.base`."""
