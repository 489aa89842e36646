"""Time stamps: which cells are stamps, and their values block by block."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from goldvol.files.reading import dates
from goldvol.files.reading.arrays import Arrays

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
# The day from which each program counts, in days from 1970.
ORIGINS = {"excel": -25_569, "excel1904": -24_107, "stata": -3_653, "sas": -3_653, "r": 0}

# These patterns are read both by Python, for a sample, and by Arrow, for the whole file.
_HALF = r"(?P<half>[AaPp])\.?[Mm]\.?"
_ZONE = (
    r"(?P<utc>Z|z|UTC|GMT)? ?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>00|30|45)?)?"
    r"(?: ?\(?[A-Z]{2,4}\)?| ?\([A-Za-z ]+\)| ?\[[A-Za-z_/]+\]| [A-Za-z]+/[A-Za-z_/]+)?"
)
_FRACTION = r"(?:[.,: ](?P<fraction>\d{1,9}))?"
_NAMED_ZONE = r"^[ TD_,:-]*\d[\d:. APMapm]* \[?(?P<name>[A-Za-z]+/[A-Za-z_/]+)\]?$"
_LEAD = r"^[ TD_,:-]*"
CLOCKS = {
    "colons": rf"{_LEAD}(?P<hour>\d\d?)[:.h](?P<minute>\d\d)"
    rf"(?:[:.](?P<second>\d\d){_FRACTION})? ?(?:{_HALF})? ?{_ZONE}$",
    "digits": rf"{_LEAD}(?P<hour>\d\d)(?P<minute>\d\d)"
    rf"(?:(?P<second>\d\d)[., ]?(?P<fraction>\d{{0,9}}))? ?(?:{_HALF})? ?{_ZONE}$",
}
SPLITS = (
    r"^(?P<date>[12]\d{7})(?P<clock>[ T_-]?\d{4}.*)$",
    r"^(?P<date>\d.{5,}?|\D+\d.{3,}?)(?P<clock>[ TD_]+\d\d?[:.h]\d\d.*)$",
    r"^(?P<date>\d\d[A-Za-z]{3}\d{4})(?P<clock>:\d\d:\d\d.*)$",
    r"^(?P<date>[\d./-]{8,10})(?P<clock>[ T_]\d{4}.*)$",
)
EPOCH_NUMBER = r"^(?:[3-9]\d{8}|[12]\d{9})(?:\d{3}){0,3}(?:\.\d*)?$|^[12]\.\d{7,}[eE]\+?(?:0?9|12|15|18)$"
SERIAL_NUMBER = r"^[1-6]\d{4}(?:[.,]\d+)?$"


def split(cell: str) -> tuple[str, str]:
    """The date and the clock time in a cell. The time is empty if there is none."""
    match = next(filter(None, (re.match(pattern, cell) for pattern in SPLITS)), None)
    return (match["date"], match["clock"]) if match else (cell, "")


def kind_of(cell: str) -> str | None:
    """How a cell gives a time: as `datetime`, `date`, `clock` or `epoch`. None if it does not."""
    if not 4 <= len(cell) <= 80:
        return None
    date, clock = split(cell)
    if dates.readings(date):
        return "datetime" if clock else "date"
    if ":" in cell and re.match(CLOCKS["colons"], cell):
        return "clock"
    return "epoch" if re.match(EPOCH_NUMBER, cell) else None


@dataclass(frozen=True)
class StampFormat:
    """Where a table keeps its stamps, and how."""

    kind: str  # "datetime", "date", "epoch" or "serial"
    columns: tuple[int, ...]  # one, or the date's and the clock's
    clock_digits: int = 0  # of a clock written as a whole number, which may have lost its leading zeros


@dataclass
class StampParser:
    """Parses the stamps of one table. Each distinct date and clock time is worked out once."""

    format: StampFormat
    origin: str | None = None  # of a count, as a key of ORIGINS
    first_rows: dict[str, int] = field(default_factory=dict)
    zones: set[str] = field(default_factory=set)  # those that the stamps name, as in 09:30:00 US/Eastern
    _codes: dict[str, int] = field(default_factory=dict)
    _clocks: tuple = ()

    def parse(self, columns: list[pa.Array], rows: np.ndarray) -> tuple[Arrays, np.ndarray]:
        """Stamps whose dates wait for the file's order of day and month, and which of them are valid.

        `date` is a position among the file's distinct dates, and -1 for a stamp that is a single number.
        `time` is in nanoseconds since that date's midnight, or since 1970. `offset` is in minutes ahead of
        UTC, and NaN if the stamp does not say.
        """
        if self.format.kind in ("epoch", "serial"):
            return _counted(columns[0], self.format.kind, self.origin)
        if len(columns) == 1:
            date, clock = _split_all(columns[0])
        else:
            date = columns[0] if self.format.kind == "date" else _split_all(columns[0])[0]
            clock = _padded(columns[1], self.format.clock_digits)
        nanoseconds, offset, valid = self._times_of_day(clock)
        if len(columns) == 1:  # spreadsheets write midnight as the date alone
            valid |= pc.equal(clock, "").to_numpy(zero_copy_only=False)
        codes = self._date_codes(date, rows, valid)
        return {"date": codes, "time": nanoseconds, "offset": offset}, valid & (codes >= 0)

    def _times_of_day(self, clock: pa.Array) -> list[np.ndarray]:
        """Bars come at the same times every day, so one block's usually serve the next."""
        positions = pc.index_in(clock, self._clocks[0]) if self._clocks else None
        if positions is None or positions.null_count:
            distinct = clock.dictionary_encode()
            named = pc.extract_regex(distinct.dictionary, _NAMED_ZONE).drop_null()
            self.zones.update(pc.struct_field(named, "name").unique().to_pylist())
            positions, parts = distinct.indices, _clocks(distinct.dictionary)
            self._clocks = (distinct.dictionary, *parts) if 2 * len(distinct.dictionary) < len(clock) else ()
        else:
            parts = self._clocks[1:]
        return [part[positions.to_numpy()] for part in parts]

    def _date_codes(self, date: pa.Array, rows: np.ndarray, valid: np.ndarray) -> np.ndarray:
        distinct = date.dictionary_encode()
        indices, texts = distinct.indices.to_numpy(), distinct.dictionary.to_pylist()
        first = np.zeros(len(texts), dtype=np.int64)
        first[indices[valid][::-1]] = rows[valid][::-1]
        for text, row in zip(texts, first.tolist(), strict=True):
            if row and text not in self._codes and len(text) <= 80 and dates.readings(text):
                self._codes[text] = len(self._codes)
                self.first_rows[text] = row
        return np.array([self._codes.get(text, -1) for text in texts], dtype=np.int32)[indices]


def add_dates(stamps: Arrays, days: np.ndarray) -> None:
    """Make `time` count from 1970 on the file's own clock, given the day of each distinct date."""
    date = stamps.pop("date")
    if len(days):
        stamps["time"] += (days * DAY)[date]


def _split_all(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    date, clock = split(cells[0].as_py())
    # Most files put the time at one position in every row, and slicing is far quicker than matching.
    if clock[:1] in (" ", "T") and pc.all(pc.string_is_ascii(cells)).as_py():
        raw, cut = cells.view(pa.binary()), len(date)
        lengths = pc.min_max(pc.binary_length(cells))
        if (
            lengths["min"] == lengths["max"]
            and pc.all(pc.equal(pc.binary_slice(raw, cut, cut + 1), clock[0].encode())).as_py()
        ):
            first, second = pc.binary_slice(raw, 0, cut), pc.binary_slice(raw, cut, cut + len(clock))
            return first.view(pa.string()), second.view(pa.string())
    parts = pc.coalesce(*(pc.extract_regex(cells, pattern) for pattern in SPLITS))
    return pc.coalesce(pc.struct_field(parts, "date"), cells), pc.struct_field(parts, "clock").fill_null("")


def _padded(clock: pa.Array, digits: int) -> pa.Array:
    if not digits:
        return clock
    fits = pc.match_substring_regex(clock, rf"^\d{{1,{digits}}}$")
    return pc.if_else(fits, pc.utf8_lpad(clock, digits, "0"), "")


def _clocks(texts: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nanoseconds since midnight, the offset from UTC, and whether each text is a time of day."""
    texts = pc.replace_substring_regex(texts, "[\u00a0\u202f]", " ")
    if pc.any(pc.match_substring_regex(texts, r" \(?\pL")).as_py():
        texts = pc.replace_substring_regex(texts, rf"(?i),? {dates.WEEKDAY}$", "")
    matches = [pc.extract_regex(texts, pattern) for pattern in CLOCKS.values()]

    def text(group: str) -> pa.Array:
        found = [pc.struct_field(match, group) for match in matches if group in match.type.names]
        return pc.coalesce(*found, "")

    def number(digits: pa.Array) -> np.ndarray:
        return pc.utf8_lpad(digits, 1, "0").cast(pa.int64()).to_numpy()

    def among(group: str, *values: str) -> np.ndarray:
        return pc.is_in(text(group), pa.array(values)).to_numpy(zero_copy_only=False)

    hour, minute, second, zone_hour, zone_minute = (
        number(text(group)) for group in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    twelve_hour = ~among("half", "")
    valid = (
        ~among("hour", "") & (minute < 60) & (second < 60) & (zone_hour < 15) & ~(twelve_hour & (hour > 12))
    )
    hour = np.where(twelve_hour, hour % 12 + 12 * among("half", "P", "p"), hour)
    nanoseconds = (
        hour * HOUR + minute * MINUTE + second * SECOND + number(pc.utf8_rpad(text("fraction"), 9, "0"))
    )
    offset = np.where(among("sign", "-"), -1, 1) * (60 * zone_hour + zone_minute)
    zoned = ~(among("sign", "") & among("utc", ""))
    return nanoseconds, np.where(zoned, offset, np.nan).astype(np.float32), valid & (nanoseconds <= DAY)


def _counted(cells: pa.Array, kind: str, origin: str | None) -> tuple[Arrays, np.ndarray]:
    """Stamps that are one number: days, or seconds to nanoseconds. Only a count from 1970 is in UTC."""
    valid = pc.match_substring_regex(cells, SERIAL_NUMBER if kind == "serial" else EPOCH_NUMBER)
    digits = pc.if_else(valid, pc.replace_substring(cells, ",", "."), "1")
    values = digits.cast(pa.float64()).to_numpy()
    if kind == "serial":
        nanoseconds = np.round(values * (DAY / SECOND)).astype(np.int64) * SECOND
    else:
        unit = 1000 ** (3 - np.searchsorted([1e11, 1e14, 1e17], values))
        try:
            nanoseconds = digits.cast(pa.int64()).to_numpy() * unit
        except pa.ArrowInvalid:
            nanoseconds = np.round(values * (unit / 1000)).astype(np.int64) * 1000
    start = ORIGINS[origin or ("excel" if kind == "serial" else "r")] * DAY
    offset = np.full(len(cells), np.nan if kind == "serial" or start else 0, dtype=np.float32)
    stamps = {"date": np.full(len(cells), -1, dtype=np.int32), "time": nanoseconds + start, "offset": offset}
    return stamps, valid.to_numpy(zero_copy_only=False)
