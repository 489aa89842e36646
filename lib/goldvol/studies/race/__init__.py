"""Our race of all the models, on years held out."""

from goldvol.aliases import forwarded

__getattr__ = forwarded(__name__)
