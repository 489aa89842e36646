"""How much the reader accepts, and the refusal past it."""

from collections.abc import Callable
from dataclasses import dataclass

from goldvol.errors import InputError

MEGABYTE = 10**6
ROWS = 50_000_000
DAILY_ROWS = 2_000_000
DAILY_CELLS = 20_000_000
TEXT_BYTES = 8_000 * MEGABYTE
WHOLE_BYTES = 500 * MEGABYTE  # for what must be held in memory at once
LINE_CHARACTERS = 100_000
COLUMNS = 2_000
MEMBERS = 20_000
CONTRACTS = 2_000
NESTING = 2
# Prices pack at 5 to 30 to one. Small files may do better by chance, so the ratio counts only past a size.
PACKING_RATIO = 200
PACKING_GRACE = 20 * MEGABYTE


def check(name: str, amount: float, limit: int, unit: str) -> None:
    """Refuse `name` if it has more than `limit` of `unit`."""
    if amount > limit:
        shown = f"{limit // MEGABYTE:,} MB" if unit == "bytes" else f"{limit:,} {unit}"
        raise InputError(
            f"{name} is too large: the limit is {shown}. Export a shorter span, fewer symbols or coarser "
            "bars."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table from the size that it states."""
    check(name, rows, ROWS, "rows")
    check(name, columns, COLUMNS, "columns")


def check_packing(name: str, unpacked: int, packed: int) -> None:
    """Refuse an archive that expands far more than any table of prices does."""
    if unpacked > max(PACKING_GRACE, PACKING_RATIO * packed):
        raise InputError(
            f"{name} unpacks to more than {PACKING_RATIO} times its size, which is the limit. "
            "If it does hold prices, unpack it first."
        )


@dataclass
class Budget:
    """The rows and text that all the files of one call have used."""

    row_limit: int
    report: Callable[[int], object] | None = None  # told of each further count of rows
    rows: int = 0
    characters: int = 0

    def spend(self, name: str, rows: int, characters: int) -> None:
        self.rows += rows
        self.characters += characters
        check(name, self.rows, self.row_limit, "rows in all")
        check(name, self.characters, TEXT_BYTES, "bytes")
        if self.report:
            self.report(rows)
