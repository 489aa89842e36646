"""Calendars of scheduled releases: the American one that ships, or a user's."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from goldvol.errors import InputError
from goldvol.files.locations import project_root

MOST_KINDS = 50


@dataclass(frozen=True, eq=False, repr=False)
class Releases:
    """For each date from `first`, whether it has each release and whether the working day before had it.

    `usual` holds the mean of these `marks` by weekday, which stands in for a date outside the calendar.
    """

    names: tuple[str, ...]
    first: np.datetime64
    marks: NDArray[np.bool_]
    usual: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"the calendar of {self.first} to {self.first + len(self.marks) - 1}"

    def covers(self, dates: NDArray[np.datetime64]) -> NDArray[np.bool_]:
        return (dates >= self.first) & (dates < self.first + len(self.marks))

    def on(self, dates: NDArray[np.datetime64]) -> NDArray[np.float64]:
        """The marks of `dates`, in the order of `names`."""
        rows = (dates - self.first).astype(int)
        listed = self.marks.take(rows, axis=0, mode="clip")
        return np.where(self.covers(dates)[:, None], listed, self.usual[rows % 7])


def read_releases(calendar: str | Path | pd.DataFrame) -> Releases:
    """Read a CSV file or table with a `date` column and, to tell kinds apart, a `release` column.

    The calendar runs from its first date to its last. A row with an empty `release` only extends it.
    """
    try:
        table = calendar if isinstance(calendar, pd.DataFrame) else pd.read_csv(calendar, dtype=str)
    except (OSError, ValueError) as error:
        raise InputError(f"The calendar {calendar} cannot be read as a CSV file: {error}") from None
    table = table.rename(columns=lambda name: str(name).strip().lower())
    table = (table if "date" in table else table.reset_index()).dropna(how="all")
    if "date" not in table or table.empty or not table.columns.is_unique:
        raise InputError("A calendar needs one column `date`, with one row for each release.")
    written = table["date"].astype(str).str.strip()
    dates = pd.to_datetime(written.str[:10], format="%Y-%m-%d", errors="coerce")
    if dates.hasnans:
        raise InputError(f"The calendar has the date {written[dates.isna()].iloc[0]!r}. Write YYYY-MM-DD.")
    kinds = table["release"] if "release" in table else pd.Series("release", table.index)
    kinds = kinds.astype(str).str.strip().fillna("")
    names = sorted(set(kinds) - {""})
    if not 0 < len(names) <= MOST_KINDS:
        raise InputError(f"A calendar may name 1 to {MOST_KINDS} kinds of release; this has {len(names)}.")
    days = pd.date_range(dates.min(), dates.max())
    listed = [dates[kinds == name] for name in names]
    marks = np.column_stack([days.isin(each) for each in (*listed, *(d + pd.offsets.BDay() for d in listed))])
    usual = np.array([marks[weekday::7].sum(axis=0) / max(len(marks[weekday::7]), 1) for weekday in range(7)])
    return Releases((*names, *(f"after {name}" for name in names)), np.datetime64(days[0], "D"), marks, usual)


def release_dates() -> pd.DataFrame:
    """The New York dates of FOMC statements, payrolls, consumer prices and oil inventories, 2010 to 2025."""
    return pd.read_csv(project_root() / "data" / "release_dates.csv", parse_dates=["date"])


@cache
def american_releases() -> Releases:
    return read_releases(release_dates())
