"""Abounoori and Zabol: Realized GARCH against the GARCH family."""

from goldvol.aliases import forwarded

__getattr__ = forwarded(__name__)
