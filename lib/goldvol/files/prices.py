"""Intraday prices, read from files as vendors and spreadsheets write them."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from goldvol.errors import DataWarning, InputError
from goldvol.files.reading import limits
from goldvol.files.reading.arrays import Arrays, concatenate, keep, sort_by_time
from goldvol.files.reading.bars import usual_hours
from goldvol.files.reading.clock import Clock, parse_clock
from goldvol.files.reading.filler import find_filler, frozen_weekdays
from goldvol.files.reading.hints import Hints
from goldvol.files.reading.quotes import Quotes, read_quotes
from goldvol.files.reading.rows import Reading
from goldvol.files.reading.stamps import DAY
from goldvol.files.reading.summary import Summary, combine


@dataclass(frozen=True, kw_only=True)
class PriceFile(Summary):
    """Prices and an account of how they were read. Print it to see the account.

    Attributes
    ----------
    prices : pandas.Series
        Positive prices on a sorted UTC index without repeats. Each time is the end of its bar.
    bar : pandas.Timedelta or None
        The length of a bar, the longest if the files differ. None for ticks.
    understood : dict
        The columns, zone, bar length, span and usual hours, in words.
    dropped : dict
        The number of rows left out, by reason.
    """

    prices: pd.Series = field(repr=False)
    bar: pd.Timedelta | None


def read_prices(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    tz: str | None = None,
    stamp: str | None = None,
    symbol: str | None = None,
    price_column: str | int | None = None,
    time_column: str | int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    drop_nonpositive: bool = False,
    day_end: str = "17:00",
    day_zone: str = "America/New_York",
    progress: bool = False,
) -> PriceFile:
    """Read the bars or ticks of one instrument from one file or several, which may overlap.

    The layout is worked out from each file. What a file leaves unclear is never guessed: the error names the
    option that settles it. Duplicates and closed-market filler are dropped and counted.

    Parameters
    ----------
    paths : path or list of paths
        Delimited text, xlsx, Parquet or R data, also inside zip, gz, bz2 or xz.
    tz : str, optional
        The clock of stamps that state none: an IANA zone with an optional shift, like ``"Europe/London-5h"``.
    stamp : {"start", "end"}, optional
        Which end of its bar a stamp marks. The default is the start.
    symbol : str, optional
        The symbol or contract to read, where there are several.
    price_column, time_column : str or int, optional
        A column's name, or its number counted from 1.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of a date such as 03/04/2024.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding.
    drop_nonpositive : bool
        Leave out each trading day that has a zero or negative price, instead of raising an error.
    day_end, day_zone : str
        When and on which clock such a day ends. The usual hours are also reported on this clock.
    progress : bool
        Count the rows on standard error while reading.

    Raises
    ------
    InputError
        If a file is unclear, damaged or past the limits.

    Examples
    --------
    >>> import pathlib, tempfile, goldvol
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gold.csv")
    ...     _ = path.write_text("Zeit;Kurs\\n13.03.2024 15:00;2.055,05\\n13.03.2024 15:05;2.054,91\\n")
    ...     read = goldvol.read_prices(path, tz="Europe/Berlin")
    >>> read.prices.tolist()
    [2055.05, 2054.91]
    >>> print(read.prices.index[0])
    2024-03-13 14:05:00+00:00
    """
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not files:
        raise InputError("No file was given.")
    hints = Hints(
        tz=tz,
        stamp=stamp,
        symbol=symbol,
        price_column=price_column,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
    )
    day_clock = parse_clock(day_zone, "--day-zone")
    if tz is not None:
        parse_clock(tz)
    with tqdm(
        desc="Reading", unit=" rows", unit_scale=True, delay=2, leave=False, disable=not progress
    ) as meter:
        reading = Reading(hints, limits.Budget(limits.ROWS, meter.update))
        tables = [quotes for file in files for rows in reading.tables(file) if (quotes := read_quotes(rows))]
    reading.symbols.refuse_none()
    if not tables:
        raise InputError(f"{files[0]} has no prices.")

    arrays = _merge(tables, reading.dropped)
    bar = max(table.bar or 0 for table in tables)
    if bar:
        _drop_filler(tables[0].name, arrays, bar, reading.dropped)
    if (arrays["price"] <= 0).any():
        if not drop_nonpositive:
            raise _nonpositive(tables, arrays)
        _drop_nonpositive_days(tables[0].name, arrays, day_end, day_clock, reading.dropped)

    times = arrays["time"]
    wall = day_clock.wall(times)
    understood = combine(reading, [table.understood for table in tables]) | {
        "span": f"{len(times):,} prices from {_minute(wall[0])} to {_minute(wall[-1])} ({day_clock.name})",
        "usual hours": f"{usual_hours(wall, bar)} ({day_clock.name})",
    }
    index = pd.DatetimeIndex(times.view("M8[ns]"), name="time").tz_localize("UTC")
    return PriceFile(
        prices=pd.Series(arrays["price"], index, name="price", copy=False),
        bar=pd.Timedelta(bar) if bar else None,
        understood=understood,
        dropped=dict(+reading.dropped),
    )


def _merge(tables: list[Quotes], dropped: Counter[str]) -> Arrays:
    """Join the tables. Of ticks with one stamp the last stands; any other duplicates must agree."""
    for number, table in enumerate(tables):
        times = table.arrays["time"]
        if table.bar is None:
            last = np.r_[times[1:] != times[:-1], True]
            dropped["a later tick has the same stamp"] += int((~last).sum())
            keep(table.arrays, last)
        table.arrays["table"] = np.full(
            len(table.arrays["time"]), number, dtype=np.min_scalar_type(len(tables))
        )
    arrays = concatenate([table.arrays for table in tables])
    sort_by_time(arrays)
    times, prices = arrays["time"], arrays["price"]
    repeats = np.flatnonzero(times[1:] == times[:-1]) + 1
    conflicts = repeats[~np.isclose(prices[repeats], prices[repeats - 1], rtol=1e-12, atol=0)]
    if len(conflicts):
        first, second = conflicts[0] - 1, conflicts[0]
        raise InputError(
            f"{_place(tables, arrays, first)} and {_place(tables, arrays, second)} give different prices, "
            f"{prices[first]:.10g} and {prices[second]:.10g}, for the same time, {_minute(times[first])} "
            f"UTC. Conflicting duplicates in all: {len(conflicts):,}. Remove the wrong rows, or check that "
            "the rows are of one instrument (--symbol) on one clock (--tz)."
        )
    if len(repeats):
        dropped["duplicate"] += len(repeats)
        keep(arrays, np.r_[True, times[1:] != times[:-1]])
    return arrays


def _drop_filler(name: str, arrays: Arrays, bar: int, dropped: Counter[str]) -> None:
    times, prices = arrays["time"], arrays["price"]
    if len(prices) > 2 and prices.min() == prices.max():
        raise InputError(
            f"{name}: the price is {prices[0]:.10g} throughout, from {_minute(times[0])} to "
            f"{_minute(times[-1])} UTC. Check --price-column."
        )
    filler = find_filler(times, prices, arrays.pop("state"), bar)
    if filler.all() or not filler.any():
        return
    if frozen := frozen_weekdays(times, filler):
        warnings.warn(
            f"The price stands still on {_dates(frozen)}. The market is taken to be closed.",
            DataWarning,
            stacklevel=3,
        )
    dropped["closed-market filler"] += int(filler.sum())
    keep(arrays, ~filler)


def _nonpositive(tables: list[Quotes], arrays: Arrays) -> InputError:
    positions = np.flatnonzero(arrays["price"] <= 0)
    first = positions[0]
    return InputError(
        f"{_place(tables, arrays, first)}: the price at {_minute(arrays['time'][first])} UTC is "
        f"{arrays['price'][first]:.10g}, and a log return needs positive prices. Such rows in all: "
        f"{len(positions):,}. To leave out the days that have them, use --drop-nonpositive."
    )


def _drop_nonpositive_days(
    name: str, arrays: Arrays, day_end: str, clock: Clock, dropped: Counter[str]
) -> None:
    try:
        end = pd.Timedelta(f"{day_end}:00").value % DAY or DAY
    except ValueError:
        raise InputError(f"--day-end {day_end!r} is not a time of day such as 17:00.") from None
    days = -((end - clock.wall(arrays["time"])) // DAY)
    spoiled = np.unique(days[arrays["price"] <= 0])
    out = np.isin(days, spoiled)
    if out.all():
        raise InputError(f"{name}: every day has a zero or negative price. Check --price-column.")
    dropped[
        f"on a day with a zero or negative price: {_dates(list(spoiled.astype('M8[D]').astype(str)))}"
    ] += int(out.sum())
    keep(arrays, ~out)


def _place(tables: list[Quotes], arrays: Arrays, position: int) -> str:
    return f"{tables[arrays['table'][position]].name}, row {arrays['row'][position]}"


def _minute(nanoseconds: int) -> str:
    return f"{pd.Timestamp(nanoseconds):%Y-%m-%d %H:%M}"


def _dates(dates: list[str]) -> str:
    return ", ".join(dates[:5]) + (f" and {len(dates) - 5:,} more days" if len(dates) > 5 else "")
