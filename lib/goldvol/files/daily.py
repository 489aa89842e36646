"""Daily tables: ready-made realized measures, volume and open interest, and any other series."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from goldvol.errors import InputError
from goldvol.files.reading import dates, limits
from goldvol.files.reading.bars import spaced_daily
from goldvol.files.reading.clock import parse_clock
from goldvol.files.reading.columns import decimal_mark, sample_times, unclear_decimal
from goldvol.files.reading.hints import Hints
from goldvol.files.reading.names import key, quoted, role
from goldvol.files.reading.numbers import parse_numbers, proven_mark
from goldvol.files.reading.rows import Reading, Rows
from goldvol.files.reading.stamps import DAY, MINUTE, wall_times
from goldvol.files.reading.summary import Summary, combine, describe_table

MEASURES = (
    "n_returns ret rv bv bv_scaled bv_lag2 medrv tq tq_lag2 rq rs_down rs_up rsk rku z z_lag2 z_medrv c j rj"
)
PREVIOUS = "previous_open_interest"
STANDARD_NAMES = {key(name): name for name in MEASURES.split()} | {
    "return": "ret",
    "returns": "ret",
    "realizedvariance": "rv",
    "realisedvariance": "rv",
    "bipowervariation": "bv",
}
ROLE_NAMES = {"volume": "volume", "open interest": "open_interest", "previous open interest": PREVIOUS}
NEVER_NEGATIVE = ("rv", "bv", *ROLE_NAMES.values())


@dataclass(frozen=True, kw_only=True)
class DailyFile(Summary):
    """A daily table and an account of how it was read. Print it to see the account.

    Attributes
    ----------
    table : pandas.DataFrame
        Numeric columns on a sorted index of dates without repeats. A missing value is NaN.
    understood : dict
        The columns, their new names and the span, in words.
    dropped : dict
        The number of rows left out, by reason.
    """

    table: pd.DataFrame = field(repr=False)


def read_daily(
    path: str | os.PathLike[str],
    *,
    symbol: str | None = None,
    time_column: str | int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    tz: str | None = None,
    rename: Mapping[str, str] | None = None,
) -> DailyFile:
    """Read a table with a header and one row for each day, in any layout that `read_prices` takes.

    Realized measures get the names that `realized_measures` gives them, whatever their letter case. Volume
    becomes ``volume`` and open interest ``open_interest``. Open interest headed "previous day" is moved to
    the day it belongs to, and an open interest of zero, which means not yet published, becomes missing. Other
    numeric columns keep their names. Columns of text are left out.

    Parameters
    ----------
    path : path
        The file.
    symbol, time_column, date_order, decimal, encoding : optional
        As for `read_prices`.
    tz : str, optional
        The zone whose dates to use, if the stamps are instants in UTC. Other dates are taken as written.
    rename : dict, optional
        New names for the file's columns, as in ``{"rv5": "rv"}``.

    Examples
    --------
    >>> import pathlib, tempfile, goldvol
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gold.csv")
    ...     _ = path.write_text("Date,Vol.,Open Int\\n03/14/2024,210.50K,0\\n03/13/2024,-,512000\\n")
    ...     print(goldvol.read_daily(path).table.reset_index())
            date    volume  open_interest
    0 2024-03-13       NaN       512000.0
    1 2024-03-14  210500.0            NaN
    """
    hints = Hints(
        tz=tz,
        symbol=symbol,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
    )
    reading = Reading(hints, limits.Budget(limits.DAILY_ROWS))
    parts = [part for rows in reading.tables(Path(path)) if (part := _read_table(rows, rename or {}))]
    reading.symbols.refuse_none()
    if not parts:
        raise InputError(f"{path} has no daily values.")
    table = _one_row_a_day(pd.concat([frame for frame, _ in parts]), reading.dropped)
    understood = combine(reading, [facts for _, facts in parts]) | _settle_open_interest(table)
    understood["span"] = f"{len(table):,} days from {table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}"
    return DailyFile(table=table, understood=understood, dropped=dict(+reading.dropped))


def is_daily(
    path: str | os.PathLike[str], *, time_column: str | int | None = None, encoding: str | None = None
) -> bool:
    """Whether a file has one row a day, judged from its first few megabytes."""
    reading = Reading(Hints(time_column=time_column, encoding=encoding), limits.Budget(limits.ROWS))
    tables = reading.tables(Path(path))
    rows = next(tables)
    tables.close()
    return _has_daily_stamps(rows)


def _has_daily_stamps(rows: Rows) -> bool:
    return spaced_daily(np.sort(sample_times(rows.table, rows.stamp)))


def _read_table(rows: Rows, rename: Mapping[str, str]) -> tuple[pd.DataFrame, dict[str, str]] | None:
    """One table, indexed by date and by each row's place in the file. None if it lacks the chosen symbol."""
    table = rows.table
    if not _has_daily_stamps(rows):
        raise InputError(
            f"{table.name} has several rows a day, but a daily table is needed. goldvol measures makes one "
            "from intraday prices."
        )
    if not any(table.names):
        raise InputError(
            f"{table.name} has no header. Add a first row that names the columns, such as date,rv."
        )
    names = _column_names(rows, rename)
    blocks, cells = [], 0
    for block in rows.blocks(names, vital=[column for column in names if names[column] == "rv"]):
        cells += len(block.rows) * len(names)
        limits.check(table.name, cells, limits.DAILY_CELLS, "cells")
        blocks.append(block)
    if not blocks or not names:
        return None
    numbers = np.concatenate([block.rows for block in blocks])
    date, nanoseconds, offset = (
        np.concatenate([getattr(block.stamps, part) for block in blocks])
        for part in ("date", "nanoseconds", "offset")
    )
    days, order = dates.resolve(table.name, rows.parser.first_rows, rows.reading.hints.date_order)
    index = pd.MultiIndex.from_arrays(
        [
            _dates(rows, wall_times(date, nanoseconds, days), offset),
            [f"{table.name}, row {row}" for row in numbers],
        ],
        names=["date", "place"],
    )
    columns, marks, left_out = {}, [], []
    for column, name in names.items():
        text = pa.concat_arrays([block.cells[column] for block in blocks])
        marks.append(_decimal(rows, column, text))
        values = _values(rows, column, name, text, marks[-1], numbers)
        if values is None:
            left_out.append(table.names[column])
        else:
            columns[name] = values
    if not columns:
        raise InputError(f"{table.name} has no column of numbers.")
    described = [
        quoted([name]) if name == table.names[column] else f"{table.label(column)} as {name}"
        for column, name in names.items()
        if name in columns
    ]
    facts = describe_table(rows, order, max(".,", key=marks.count)) | {"columns": ", ".join(described)}
    return pd.DataFrame(columns, index), facts | (
        {"left out": f"{quoted(left_out)} (no numbers)"} if left_out else {}
    )


def _column_names(rows: Rows, rename: Mapping[str, str]) -> dict[int, str]:
    table, columns = rows.table, rows.value_columns()
    given = {table.find(old, "--rename", columns): new for old, new in rename.items()}
    names = {}
    for column in columns:
        own = table.names[column]
        # Among a day's o, h, l and c, the c is the close and not the continuous part of the variance.
        is_close = table.roles[column] == "close" and "high" in table.roles
        standard = (
            None
            if is_close
            else STANDARD_NAMES.get(key(own))
            if own.replace("_", " ").replace(" ", "").isalnum()
            else None
        )
        standard = standard or (
            ROLE_NAMES.get(role(own) or "") if len(own) > 1 or "high" in table.roles else None
        )
        if column in given or own:
            names[column] = given.get(column) or (
                standard if standard and standard not in given.values() else own
            )
    for name, count in Counter(names.values()).items():
        if count > 1:
            same = [column for column in names if names[column] == name]
            raise InputError(
                f"{table.name}: columns {' and '.join(f'{i + 1} ({table.label(i)})' for i in same[:4])} "
                f"would each be called {name!r}. Give one another name, as in --rename {same[1] + 1}=other."
            )
    return names


def _dates(rows: Rows, wall: np.ndarray, offset: np.ndarray) -> pd.DatetimeIndex:
    tz = rows.reading.hints.tz
    in_utc = bool((offset == 0).all()) and bool((wall % DAY).any())
    if in_utc and tz:
        wall = parse_clock(tz).wall(wall - offset.astype(np.int64) * MINUTE)
    index = pd.DatetimeIndex((wall // DAY).astype("M8[D]").astype("M8[us]"))
    if in_utc and (index.weekday == 6).any() and not index.weekday.isin([4, 5]).any():
        raise InputError(
            f"{rows.table.name}: the stamps fall on Sunday to Thursday, so they seem to mark the evening "
            "before each day. Give --tz a zone in which they fall on the right date, such as Asia/Tokyo."
        )
    return index


def _decimal(rows: Rows, column: int, text: pa.Array) -> str:
    table, hints = rows.table, rows.reading.hints
    marked = text.filter(pc.match_substring_regex(text, r"\d[.,]\d"))[:2_000].to_pylist()
    mark = hints.decimal or proven_mark(marked) or decimal_mark(table, column, rows.stamp, hints)
    if mark is None and marked and table.separator != "," and table.is_numeric(column):
        raise unclear_decimal(table, column, marked[0])
    return mark or "."


def _values(
    rows: Rows, column: int, name: str, text: pa.Array, decimal: str, numbers: np.ndarray
) -> np.ndarray | None:
    """A column's numbers, or None if it is a column of text."""
    values, unreadable = parse_numbers(text, decimal)
    is_standard = name in (*STANDARD_NAMES.values(), *ROLE_NAMES.values())
    if not is_standard and unreadable.sum() >= np.isfinite(values).sum():
        return None
    negative = values < 0 if name in NEVER_NEGATIVE else np.zeros_like(unreadable)
    for wrong, problem in ((unreadable, "is not a number"), (negative, "cannot be negative")):
        if wrong.any():
            position = int(wrong.argmax())
            raise InputError(
                f"{rows.table.name}, row {numbers[position]}: {text[position].as_py()[:60]!r} in "
                f"{rows.table.label(column)} {problem}."
            )
    return values.astype(np.int64) if name == "n_returns" and (values % 1 == 0).all() else values


def _one_row_a_day(frame: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    filled = frame.dropna(how="all").sort_index(level="date", sort_remaining=False, kind="stable")
    dropped["no values"] += len(frame) - len(filled)
    if filled.empty:
        raise InputError(f"{frame.index[0][1]}: neither this row nor any other has a value.")
    days = filled.index.get_level_values("date")
    distinct = filled[~filled.set_axis(days).reset_index(allow_duplicates=True).duplicated().to_numpy()]
    dropped["duplicate"] += len(filled) - len(distinct)
    table = distinct.droplevel("place")
    if table.index.has_duplicates:
        position = int(table.index.duplicated().argmax())
        (day, first), (_, second) = distinct.index[position - 1 : position + 1]
        raise InputError(
            f"{first} and {second} give different values for {day:%Y-%m-%d}. Remove the wrong row, or check "
            "that the rows are of one instrument (--symbol)."
        )
    return table


def _settle_open_interest(table: pd.DataFrame) -> dict[str, str]:
    """Date open interest by the day it describes, in place, and say what was done."""
    notes = []
    if PREVIOUS in table and "open_interest" not in table:
        table["open_interest"] = table.pop(PREVIOUS).shift(-1)
        notes.append("given for the previous day, so moved one row earlier")
    if "open_interest" in table and (zeros := table["open_interest"] == 0).any():
        table["open_interest"] = table["open_interest"].mask(zeros)
        notes.append(f"zero taken as missing, on {zeros.sum():,} of the days")
    return {"open interest": "; ".join(notes)} if notes else {}
