"""Luo et al.: regime-switching HAR models with trading ratios."""

from goldvol.aliases import forwarded

__getattr__ = forwarded(__name__)
