"""The prices of one table, in order of time, at the UTC ends of their bars."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from goldvol.errors import DataWarning, InputError
from goldvol.files.reading import bars, dates, filler
from goldvol.files.reading.arrays import Arrays, gather, keep, sort_by_time
from goldvol.files.reading.columns import names_bar_end
from goldvol.files.reading.numbers import parse_numbers
from goldvol.files.reading.price_columns import PriceColumns, find_prices, price_decimal
from goldvol.files.reading.rows import Block, Rows
from goldvol.files.reading.stamps import wall_times
from goldvol.files.reading.summary import describe_table
from goldvol.files.reading.table import Table
from goldvol.files.reading.zones import convert_to_utc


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
    if rows.is_daily():
        raise InputError(
            f"{table.name} has one price a day, but realized measures need intraday prices. If a column of "
            "times was missed, name it with --time-column. A daily table with a column rv can go to "
            "goldvol forecast or goldvol report."
        )
    candidates = rows.value_columns()
    if not candidates and rows.reading.symbols.seen:
        return None
    columns = find_prices(table, candidates, rows.stamp, hints)
    decimal = price_decimal(table, columns.price[0], rows.stamp, hints)
    blocks = rows.blocks((*columns.price, *columns.high_low, *columns.volume), vital=columns.price)
    arrays = gather(_parse(table, block, columns, decimal) for block in blocks)
    if not arrays:
        return None
    days, order = dates.resolve(table.name, rows.parser.first_rows, hints.date_order)
    arrays["time"] = wall_times(arrays.pop("date"), arrays["time"], days)
    zone = convert_to_utc(rows, arrays)
    if arrays["time"][0] > arrays["time"][-1]:  # newest first, which also holds among equal stamps
        keep(arrays, slice(None, None, -1))
    sort_by_time(arrays)
    _complete_prices(rows, arrays)
    arrays["state"] = filler.activity(arrays.pop("range"), arrays.pop("volume"))
    bar, spacing = _move_to_bar_ends(rows, arrays["time"], columns)
    if zone is None:
        raise _ask_for_zone(table.name, arrays, bar)
    price = " and ".join(map(table.label, columns.price))
    facts = {"price": f"the mean of {price}" if columns.price[1:] else price, "zone": zone, "bars": spacing}
    return Quotes(table.name, arrays, bar, describe_table(rows, order, decimal) | facts)


def _parse(table: Table, block: Block, columns: PriceColumns, decimal: str) -> Arrays:
    stamps, count = block.stamps, len(block.rows)
    part = {"row": block.rows, "date": stamps.date, "time": stamps.nanoseconds, "offset": stamps.offset}
    for name, column in zip(("price", "ask"), columns.price, strict=False):
        part[name], unreadable = parse_numbers(block.cells[column], decimal)
        if unreadable.any():
            position = int(unreadable.argmax())
            cell = block.cells[column][position].as_py()[:60]
            other_mark = "," if decimal == "." else "."
            hint = f" The decimal mark is taken to be {decimal!r}: see --decimal." * (other_mark in cell)
            raise InputError(
                f"{table.name}, row {block.rows[position]}: {cell!r} in {table.label(column)} is not a "
                f"price.{hint}"
            )

    # These serve only to tell filler, so a cell that is no number does no harm.
    def rough(column: int) -> np.ndarray:
        return parse_numbers(block.cells[column], decimal)[0].clip(-1e30, 1e30)

    spread = np.subtract(*map(rough, columns.high_low)) if columns.high_low else np.zeros(count)
    volume = rough(*columns.volume) if columns.volume else np.full(count, np.nan)
    return part | {"range": spread.astype(np.float32), "volume": volume.astype(np.float32)}


def _complete_prices(rows: Rows, arrays: Arrays) -> None:
    """Average bid and ask, and drop the rows without a price."""
    name, missing = rows.table.name, np.isnan(arrays["price"])
    if "ask" in arrays:
        missing &= np.isnan(arrays["ask"])
        # A tick may give only the side that changed. A side that is not positive must not hide in a mean.
        bid, ask = (pd.Series(arrays.pop(side), copy=False).ffill().to_numpy() for side in ("price", "ask"))
        lower = np.minimum(bid, ask)
        arrays["price"] = np.where(lower > 0, (bid + ask) / 2, lower)
        missing |= np.isnan(lower)
    if missing.all():
        raise InputError(f"{name}: the column of prices is empty. Choose another with --price-column.")
    if missing.any():
        first, count = arrays["row"][missing].min(), int(missing.sum())
        warnings.warn(
            f"{name}, row {first}: no price. Such rows are left out: {count:,}.", DataWarning, stacklevel=2
        )
        rows.reading.dropped["no price"] += count
        keep(arrays, ~missing)


def _move_to_bar_ends(rows: Rows, times: np.ndarray, columns: PriceColumns) -> tuple[int | None, str]:
    """Shift the times in place. Gives the length of a bar, None for ticks, and the reading in words."""
    stamp = rows.reading.hints.stamp
    ticks = columns.quotes and stamp != "start"
    bar = None if ticks else bars.bar_length(times, has_range=bool(columns.high_low))
    if bar is None:
        return None, "ticks, each at its own stamp"
    if stamp is None and names_bar_end(rows.table, rows.stamp.columns[-1]):
        stamp = "end"
    shift, reading = bars.time_to_end(rows.table.name, times, bar, stamp)
    times += shift
    return bar, f"{bars.duration(bar)}, {reading}"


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
