"""The prices of one table, in order of time, at the UTC ends of their bars."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from goldvol.errors import DataWarning, InputError
from goldvol.files.reading import bars, dates, filler
from goldvol.files.reading.clock import UNPLACED, Clock, clock_in_header, parse_clock
from goldvol.files.reading.columns import stamp_header
from goldvol.files.reading.names import key
from goldvol.files.reading.numbers import parse_numbers
from goldvol.files.reading.price_columns import PriceColumns, find_prices, price_decimal
from goldvol.files.reading.rows import Rows
from goldvol.files.reading.stamps import MINUTE, wall_times
from goldvol.files.reading.summary import describe_table

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Quotes:
    """One table's prices. The arrays are `time`, `price`, `state` (see `filler`) and `row`."""

    name: str
    arrays: Arrays
    bar: int | None
    understood: dict[str, str]


def read_quotes(rows: Rows) -> Quotes | None:
    """Read a table. None if it has no row of the chosen symbol."""
    table, hints = rows.table, rows.reading.hints
    candidates = rows.value_columns()
    if not candidates and rows.reading.symbols.seen:
        return None
    columns = find_prices(table, candidates, rows.stamp, hints)
    decimal = price_decimal(table, columns.price[0], rows.stamp, hints)
    arrays = _parse(rows, columns, decimal)
    if not arrays:
        return None
    days, order = dates.resolve(table.name, rows.parser.first_rows, hints.date_order)
    arrays["time"] = wall_times(arrays.pop("date"), arrays["time"], days)
    arrays["state"] = filler.activity(arrays.pop("flat"), arrays.pop("volume"))
    _refuse_daily(table.name, arrays["time"])
    zone = _apply_clock(rows, arrays)
    if arrays["time"][0] > arrays["time"][-1]:  # newest first: the last of equal stamps is then the first row
        keep(arrays, slice(None, None, -1))
    sort_by_time(arrays)
    _complete_prices(rows, arrays)

    ticks = columns.quotes and hints.stamp != "start"
    bar = None if ticks else bars.bar_length(arrays["time"], has_range=bool(columns.high_low))
    spacing = "ticks, each at its own stamp"
    if bar:
        names_end = key(table.names[rows.stamp.columns[-1]]) in ("closetime", "endtime")
        shift, reading = bars.time_to_end(
            table.name, arrays["time"], bar, hints.stamp or ("end" if names_end else None)
        )
        arrays["time"] += shift
        spacing = f"{bars.duration(bar)}, {reading}"
    if zone is None:
        raise _ask_for_zone(table.name, arrays, bar)
    price = " and ".join(map(table.label, columns.price))
    understood = describe_table(rows, order, decimal) | {
        "price": price if len(columns.price) == 1 else f"the mean of {price}",
        "zone": zone,
        "bars": spacing,
    }
    return Quotes(table.name, arrays, bar, understood)


def keep(arrays: Arrays, selection: np.ndarray | slice) -> None:
    """Select from every array, one at a time so that only one is ever held twice."""
    for name in arrays:
        arrays[name] = arrays[name][selection]


def sort_by_time(arrays: Arrays) -> None:
    """Sort, keeping rows of equal time in their order."""
    if (arrays["time"][1:] < arrays["time"][:-1]).any():
        keep(arrays, np.argsort(arrays["time"], kind="stable"))


def concatenate(parts: list[Arrays]) -> Arrays:
    """Join the parts, emptying them on the way."""
    return (
        {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])} if parts else {}
    )


def _parse(rows: Rows, columns: PriceColumns, decimal: str) -> Arrays:
    table, parts = rows.table, []
    volume = () if columns.volume is None else (columns.volume,)
    for block in rows.blocks((*columns.price, *columns.high_low, *volume), vital=columns.price):
        part = {
            "row": block.rows,
            "date": block.stamps.date,
            "time": block.stamps.nanoseconds,
            "offset": block.stamps.offset,
        }
        for name, column in zip(("price", "ask"), columns.price, strict=False):
            part[name], unreadable = parse_numbers(block.cells[column], decimal)
            if unreadable.any():
                position = int(unreadable.argmax())
                raise InputError(
                    f"{table.name}, row {block.rows[position]}: "
                    f"{block.cells[column][position].as_py()[:60]!r} in {table.label(column)} is not a price "
                    f"(the decimal mark is taken to be {decimal!r}; see --decimal)."
                )
        part["flat"] = (
            pc.equal(*(block.cells[column] for column in columns.high_low)).to_numpy(zero_copy_only=False)
            if columns.high_low
            else np.ones(len(block.rows), dtype=bool)
        )
        amounts = (
            parse_numbers(block.cells[volume[0]], decimal)[0] if volume else np.full(len(block.rows), np.nan)
        )
        part["volume"] = amounts.clip(-1e30, 1e30).astype(np.float32)
        parts.append(part)
    return concatenate(parts)


def _refuse_daily(name: str, wall: np.ndarray) -> None:
    if len(wall) < 2:
        return
    if bars.spaced_daily(np.sort(wall) if len(wall) < 10**6 else np.sort(wall[: 10**6])):
        raise InputError(
            f"{name} has one price a day, but realized measures need prices within the day. If it has a "
            "column of times that was missed, name it with --time-column. A daily table that has a column rv "
            "can go to goldvol forecast or goldvol report."
        )


def _apply_clock(rows: Rows, arrays: Arrays) -> str | None:
    """Turn the times into UTC and say on what authority. None, with the times untouched, if there is none."""
    name, tz = rows.table.name, rows.reading.hints.tz
    given = parse_clock(tz) if tz else None
    stated = clock_in_header(stamp_header(rows.table, rows.stamp))
    offset = arrays.pop("offset")
    zoned = ~np.isnan(offset)
    if zoned.all():
        utc = arrays["time"] - offset.astype(np.int64) * MINUTE
        if given and (given.wall(utc[:1000]) != arrays["time"][:1000]).any():
            _warn(f"{name}: the stamps give their own zone, so --tz {given.name} is not used.")
        arrays["time"] = utc
        return (
            "UTC, as stamps that count from 1970 are" if rows.stamp.kind == "epoch" else "given in the stamps"
        )
    clock = given or stated
    if clock is None:
        return None
    if given and stated and (given.wall(arrays["time"][:1000]) != stated.wall(arrays["time"][:1000])).any():
        _warn(f"{name}: the header says {stated.name}, but --tz {given.name} is used.")
    _localise(rows, arrays, clock, zoned, offset)
    return f"{clock.name}, from {'--tz' if given else 'the header'}"


def _localise(rows: Rows, arrays: Arrays, clock: Clock, zoned: np.ndarray, offset: np.ndarray) -> None:
    wall = arrays["time"]
    utc, skipped = clock.utc(wall)
    utc[zoned] = wall[zoned] - offset[zoned].astype(np.int64) * MINUTE
    for position in skipped[~zoned[skipped]][:1]:
        raise InputError(
            f"{rows.table.name}, row {arrays['row'][position]}: {pd.Timestamp(wall[position])} does not "
            f"exist in {clock.name}, where the clocks went forward then. The file keeps another clock: check "
            "--tz."
        )
    arrays["time"] = utc
    unplaced = utc == UNPLACED
    if unplaced.all():
        raise InputError(
            f"{rows.table.name}: every row lies in the hour that {clock.name} repeats in autumn."
        )
    if unplaced.any():
        _warn(
            f"{rows.table.name}, row {arrays['row'][unplaced.argmax()]}: "
            f"{pd.Timestamp(wall[unplaced.argmax()])} comes twice in {clock.name}, and the order of the rows "
            "does not say which is meant. Such rows are left out."
        )
        rows.reading.dropped["in the hour that the clock repeats"] += int(unplaced.sum())
        keep(arrays, ~unplaced)


def _complete_prices(rows: Rows, arrays: Arrays) -> None:
    """Average bid and ask, and drop the rows without a price."""
    missing = np.isnan(arrays["price"])
    if "ask" in arrays:
        missing &= np.isnan(arrays["ask"])
        # A tick may give only the side that changed. A side that is not positive must not hide in a mean.
        bid, ask = (pd.Series(side).ffill().to_numpy() for side in (arrays["price"], arrays.pop("ask")))
        lower = np.minimum(bid, ask)
        arrays["price"] = np.where(lower > 0, (bid + ask) / 2, lower)
        missing |= np.isnan(lower)
    if missing.all():
        raise InputError(
            f"{rows.table.name}: the column of prices is empty. Choose another with --price-column."
        )
    if missing.any():
        _warn(
            f"{rows.table.name}, row {arrays['row'][missing].min()}: no price. Rows without one are left "
            f"out: {missing.sum():,}."
        )
        rows.reading.dropped["no price"] += int(missing.sum())
        keep(arrays, ~missing)


def _ask_for_zone(name: str, arrays: Arrays, bar: int | None) -> InputError:
    times = arrays["time"]
    if bar:
        times = times[~filler.find_filler(times, arrays["price"], arrays["state"], bar)]
    return InputError(
        f"{name} does not say which time zone its stamps are in. Give it with --tz, as in --tz UTC, "
        "--tz America/New_York or --tz America/New_York+7h. On the file's clock, "
        f"{bars.usual_hours(times, bar or 0)}. For comparison, gold and oil open on Sunday at 18:00 and "
        "close on Friday at 17:00, New York time."
    )


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=2)
