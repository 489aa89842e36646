"""Reading the dated rows of a file's tables, block by block. Any other row is counted or is an error."""

import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from goldvol.errors import InputError
from goldvol.files.reading import limits
from goldvol.files.reading.bars import spaced_daily
from goldvol.files.reading.cells import even_cells, ragged_cells
from goldvol.files.reading.columns import find_stamp, sample_times
from goldvol.files.reading.hints import Hints
from goldvol.files.reading.names import role
from goldvol.files.reading.numbers import decimal_marks
from goldvol.files.reading.stamps import StampParser, Stamps, kind_of
from goldvol.files.reading.symbols import SymbolChoice, is_named_for, symbol_columns, symbols_in_header
from goldvol.files.reading.table import NoTableError, Table, find_table, split_line
from goldvol.files.reading.unpack import Source, sources

STAMP_OPENING = re.compile(r"\d+[-/.年]\w|\d{6}|\d\d? [^\W\d]{3,9} \d")


@dataclass(frozen=True)
class Block:
    """Some dated rows of one symbol."""

    rows: np.ndarray  # their numbers in the file
    stamps: Stamps
    cells: dict[int, pa.Array]

    def select(self, keep: np.ndarray) -> "Block":
        if keep.all():
            return self
        stamps = Stamps(**{name: values[keep] for name, values in vars(self.stamps).items()})
        return Block(self.rows[keep], stamps, {i: cells.filter(keep) for i, cells in self.cells.items()})


@dataclass
class Reading:
    """What the tables of one call share."""

    hints: Hints
    budget: limits.Budget
    symbols: SymbolChoice = field(init=False)
    dropped: Counter[str] = field(default_factory=Counter)
    skipped: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.symbols = SymbolChoice(self.hints.symbol)

    def tables(self, path: Path) -> Generator["Rows", None, None]:
        """The tables in a file. Notes that came in the same archive or workbook are skipped and listed."""
        found, refusals = False, []
        for source in self._sources(path):
            head = next(source.blocks, "")
            try:
                table = find_table(source.name, head)
            except NoTableError as error:
                if not source.optional:
                    raise
                self.skipped.append(source.part)
                refusals.append(error)
                continue
            if source.size:  # a low estimate, so as to refuse at once
                lines = head.count("\n")
                estimate = 0.9 * source.size * lines / (len(head.encode()) + lines)
                limits.check(source.name, estimate, self.budget.row_limit, "rows")
            found = True
            yield Rows(self, source, table, head)
        if not found:
            raise refusals[0] if refusals else InputError(f"{path} is an empty archive.")

    def _sources(self, path: Path) -> Iterator[Source]:
        """All the texts in a file, or those named after the chosen symbol if there are such."""
        symbol, encoding = self.hints.symbol, self.hints.encoding
        if symbol and any(is_named_for(source.part, symbol) for source in sources(path, encoding)):
            return (source for source in sources(path, encoding) if is_named_for(source.part, symbol))
        return sources(path, encoding)


class Rows:
    """The rows of one table."""

    def __init__(self, reading: Reading, source: Source, table: Table, head: str) -> None:
        self.reading, self.format, self.table = reading, source.format, table
        self.stamp = find_stamp(table, reading.hints)
        self.parser = StampParser(self.stamp)
        self._symbols = symbol_columns(table, self.stamp, reading.hints.symbol)
        self._texts = chain([head.split("\n", table.first_row - 1)[-1]], source.blocks)
        self._unless_last: InputError | None = None  # about a row that may stand below the table only
        if self._symbols and reading.hints.symbol:
            own = [row for row in table.sample if reading.symbols.matches(*(row[i] for i in self._symbols))]
            self.table = replace(table, sample=own or table.sample)

    def is_daily(self) -> bool:
        """Whether the table has one row a day, going by its sample."""
        return spaced_daily(np.sort(sample_times(self.table, self.stamp)))

    def value_columns(self) -> list[int]:
        """The columns besides stamp and symbol. Of a table with columns for each symbol, the chosen one's."""
        table, symbols = self.table, self.reading.symbols
        if self._symbols:  # ask for the symbol first: the prices of several make no sense together
            symbols.rows(table.name, [pa.array([row[i] for row in table.sample]) for i in self._symbols])
        elif groups := symbols_in_header(table, self.stamp):
            return symbols.columns(table.name, groups)
        return [i for i in range(len(table.names)) if i not in (*self.stamp.columns, *self._symbols)]

    def blocks(self, columns: Iterable[int], *, vital: Iterable[int]) -> Iterator[Block]:
        """The cells of `columns`. A last line that seems cut off inside a `vital` column is an error."""
        table, columns = self.table, list(columns)
        needed = sorted({*columns, *self.stamp.columns, *self._symbols})
        last_column = len(table.names) - 1
        rows = range(table.first_row)
        for text in filter(None, self._texts):
            rows = range(rows.stop, rows.stop + text.count("\n") + (not text.endswith("\n")))
            self.reading.budget.spend(table.name, len(rows), len(text))
            if "\0" in text:
                row = rows[text.count("\n", 0, text.index("\0"))]
                raise InputError(f"{table.name}, row {row}: the text turns binary. The file is damaged.")
            cells = even_cells(table, text, needed, rows) or ragged_cells(
                table, text, needed, rows, self._is_dated
            )
            numbers = np.arange(rows.start, rows.stop, dtype=np.int32)
            stamps = self.parser.parse([cells[column] for column in self.stamp.columns], numbers)
            if not text.endswith("\n"):
                self._refuse_cut_line(
                    text, rows, stamps.valid, cells[last_column] if last_column in vital else None
                )
            self._account_for_undated(text, rows, stamps.valid, columns)
            block = Block(numbers, stamps, cells).select(stamps.valid)
            if self._symbols:
                keep = self.reading.symbols.rows(table.name, [block.cells[i] for i in self._symbols])
                self.reading.dropped["of another symbol"] += int((~keep).sum())
                block = block.select(keep)
            if len(block.rows):
                yield block

    def _is_dated(self, cells: list[str]) -> bool:
        """Whether a row's stamp begins as stamps do, whether or not it can be read."""
        cell = "".join(cells[self.stamp.columns[0] :][:1])
        return bool(STAMP_OPENING.match(cell) or kind_of(cell))

    def _account_for_undated(self, text: str, rows: range, valid: np.ndarray, columns: list[int]) -> None:
        if self._unless_last and valid.any():
            raise self._unless_last
        if valid.all():
            return
        lines, last_dated = text.split("\n"), np.flatnonzero(valid).max(initial=-1)
        for position in np.flatnonzero(~valid).tolist():
            cells = split_line(lines[position], self.table.separator) if lines[position] else []
            if not any(cells):
                self.reading.dropped["blank"] += 1
                continue
            if objection := self._objection(cells, columns):
                error = InputError(f"{self.table.name}, row {rows[position]}: {objection}")
                if position < last_dated or self._is_dated(cells):
                    raise error
                self._unless_last = self._unless_last or error
            self.reading.dropped["a note, a total or a repeated header"] += 1

    def _objection(self, cells: list[str], columns: list[int]) -> str | None:
        """Why a row without a valid stamp cannot be passed over as a note."""
        if self._is_dated(cells) or any(decimal_marks(cells[i]) for i in columns if i < len(cells)):
            stamp = " ".join(cells[i] for i in self.stamp.columns if i < len(cells))
            return f"{stamp[:60]!r} is not a valid date or time."
        roles = list(map(role, cells))
        headers = [list(map(role, header)) for header in (self.table.names, *self.table.other_headers)]
        if len(set(roles) - {None}) > 1 and not any(
            roles[: len(old)] == old[: len(roles)] for old in headers
        ):
            return "a second table with other columns begins here. Save each table in a file of its own."
        return None

    def _refuse_cut_line(self, text: str, rows: range, valid: np.ndarray, ending: pa.Array | None) -> None:
        """A last line without a line end is common. It is suspect if it is also unlike the lines before."""
        *_, before, last = ["", *text.rsplit("\n", 2)]
        cut = not valid[-1] and bool(last.strip(",; \t")) and before.startswith(last) and before != last
        if valid[-1] and ending is not None and valid.sum() > 20:
            lengths = pc.utf8_length(ending).to_numpy()[valid]
            cut = lengths[-1] < lengths[:-1].min()
        if cut:
            raise InputError(
                f"{self.table.name}, row {rows[-1]}: the file stops in the middle of a row, at "
                f"{last[-60:]!r}. It looks truncated. If that row is complete, end it with a line break."
            )
