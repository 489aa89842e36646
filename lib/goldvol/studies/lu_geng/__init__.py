"""Lu and Geng: HAR models with sentiment and stock-market variance."""

from goldvol.aliases import forwarded

__getattr__ = forwarded(__name__)
