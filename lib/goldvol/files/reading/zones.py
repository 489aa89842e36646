"""Which clock a table keeps, on the word of its stamps, its header or the user."""

import warnings

import numpy as np
import pandas as pd

from goldvol.errors import DataWarning, InputError
from goldvol.files.reading.arrays import Arrays, keep
from goldvol.files.reading.clock import UNPLACED, Clock, clock_in_header, parse_clock
from goldvol.files.reading.columns import stamp_header
from goldvol.files.reading.names import quoted
from goldvol.files.reading.rows import Rows
from goldvol.files.reading.stamps import MINUTE


def convert_to_utc(rows: Rows, arrays: Arrays) -> str | None:
    """Turn the times into UTC and say on what authority. None, with the times untouched, if there is none."""
    name, tz = rows.table.name, rows.reading.hints.tz
    given = parse_clock(tz) if tz else None
    stated = clock_in_header(stamp_header(rows.table, rows.stamp))
    offset, some = arrays.pop("offset"), arrays["time"][:1000].copy()
    zoned = ~np.isnan(offset)
    if zoned.all():
        arrays["time"] -= offset.astype(np.int64) * MINUTE
        if given and (given.wall(arrays["time"][:1000]) != some).any():
            _warn(f"{name}: the stamps give their own zone, so --tz {given.name} is not used.")
        return "UTC, as the stamps count from 1970" if rows.stamp.kind == "epoch" else "given in the stamps"
    source = "the header"
    if named := sorted(rows.parser.zones):
        if len(named) > 1:
            raise InputError(
                f"{name}: the stamps name the zones {quoted(named)}. Save each in a file of its own."
            )
        stated, source = clock_in_header(named[0]), "the stamps"
    clock = given or stated
    if clock is None:
        return None
    if given and stated and (given.wall(some) != stated.wall(some)).any():
        _warn(f"{name}: the zone in {source} is {stated.name}, but --tz {given.name} is used.")
    wall = arrays["time"]
    arrays["time"], skipped = clock.utc(wall)
    arrays["time"][zoned] = wall[zoned] - offset[zoned].astype(np.int64) * MINUTE
    skipped = skipped[~zoned[skipped]]
    if len(skipped):
        raise InputError(
            f"{name}, row {arrays['row'][skipped[0]]}: {pd.Timestamp(wall[skipped[0]])} does not exist in "
            f"{clock.name}, where the clocks went forward then. The file keeps another clock: check --tz."
        )
    _drop_unplaced(rows, arrays, wall, clock)
    return f"{clock.name}, from {'--tz' if given else source}"


def _drop_unplaced(rows: Rows, arrays: Arrays, wall: np.ndarray, clock: Clock) -> None:
    unplaced = arrays["time"] == UNPLACED
    if not unplaced.any():
        return
    first = unplaced.argmax()
    doubt = (
        f"{rows.table.name}, row {arrays['row'][first]}: {pd.Timestamp(wall[first])} comes twice in "
        f"{clock.name}, and the order of the rows does not say which is meant."
    )
    if unplaced.all():
        raise InputError(doubt)
    _warn(f"{doubt} Such rows are left out.")
    rows.reading.dropped["in the hour that the clock repeats"] += int(unplaced.sum())
    keep(arrays, ~unplaced)


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=2)
