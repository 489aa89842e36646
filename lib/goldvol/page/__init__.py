"""What a notebook calls: prose, tables, figures and their style."""

from goldvol.page.elements import begin, expect, figure, say, table
from goldvol.page.text import plain

__all__ = ["begin", "expect", "figure", "plain", "say", "table"]
