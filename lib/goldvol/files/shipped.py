"""The tables that ship with the package: our daily statistics and the papers' numbers."""

import pandas as pd

from goldvol.errors import InputError
from goldvol.files.locations import project_root


def load(name: str) -> pd.DataFrame:
    """Load a table of `data/derived`, indexed by date if it has a `date` column.

    Examples
    --------
    >>> import goldvol
    >>> {"ret", "rv", "bv"} <= set(goldvol.load("gold").columns)
    True
    """
    table = _read("derived", name)
    if "date" not in table:
        return table
    return table.set_index(pd.DatetimeIndex(table.pop("date")))


def load_published(name: str) -> pd.DataFrame:
    """Load a table of `data/published`: the numbers that a paper prints."""
    return _read("published", name)


def _read(kind: str, name: str) -> pd.DataFrame:
    paths = {path.stem: path for path in sorted((project_root() / "data" / kind).glob("*.csv"))}
    if name not in paths:
        raise InputError(f"There is no {kind} table named {name!r}. Choose from: {', '.join(paths)}.")
    return pd.read_csv(paths[name])
