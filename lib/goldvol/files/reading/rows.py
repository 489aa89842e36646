"""Reading a table's dated rows block by block. Each other row is counted, or else it is an error."""

import io
import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from goldvol.errors import InputError
from goldvol.files.reading import limits
from goldvol.files.reading.columns import find_stamp, symbol_columns, symbols_in_header
from goldvol.files.reading.hints import Hints
from goldvol.files.reading.numbers import decimal_marks
from goldvol.files.reading.stamps import StampParser, Stamps
from goldvol.files.reading.symbols import SymbolChoice
from goldvol.files.reading.table import PADDING, NoTableError, Table, find_table, split_line
from goldvol.files.reading.unpack import Source, sources


@dataclass(frozen=True)
class Block:
    """Some dated rows of one symbol."""

    rows: np.ndarray  # their numbers in the file
    stamps: Stamps
    cells: dict[int, pa.Array]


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
        for source in sources(path, self.hints.encoding):
            head = next(source.blocks, "")
            try:
                table = find_table(source.name, head)
            except NoTableError as error:
                if not source.optional:
                    raise
                self.skipped.append(source.part)
                refusals.append(error)
                continue
            if source.size:  # a low estimate, to refuse at once
                estimate = 0.9 * source.size * head.count("\n") / (len(head.encode()) + head.count("\n"))
                limits.check(source.name, estimate, self.budget.row_limit, "rows")
            found = True
            yield Rows(self, source, table, head)
        if not found:
            raise refusals[0] if refusals else InputError(f"{path} is an empty archive.")


class Rows:
    """The rows of one table."""

    def __init__(self, reading: Reading, source: Source, table: Table, head: str) -> None:
        self.reading, self.source, self.table = reading, source, table
        self.stamp = find_stamp(table, reading.hints)
        self.parser = StampParser(self.stamp)
        self.symbols = symbol_columns(table, self.stamp)
        self._texts = chain([head.split("\n", table.first_row - 1)[-1]], source.blocks)
        self._total_row: InputError | None = None

    def value_columns(self) -> list[int]:
        """The columns besides stamp and symbol. Of a table with columns for each symbol, the chosen one's."""
        if groups := symbols_in_header(self.table, self.stamp):
            return self.reading.symbols.columns(self.table.name, groups)
        return [i for i in range(len(self.table.names)) if i not in (*self.stamp.columns, *self.symbols)]

    def blocks(self, columns: Iterable[int], *, vital: Iterable[int]) -> Iterator[Block]:
        """The cells of `columns`. A last line that seems cut off inside a `vital` column is an error."""
        columns, vital = list(columns), list(vital)
        needed = sorted({*columns, *self.stamp.columns, *self.symbols})
        first = self.table.first_row
        for text in filter(None, self._texts):
            count = text.count("\n") + (not text.endswith("\n"))
            self.reading.budget.spend(self.table.name, count, len(text))
            rows = np.arange(first, first + count, dtype=np.int32)
            first += count
            cells = self._quick_cells(text, needed, count) or self._careful_cells(text, needed, rows)
            stamps = self.parser.parse([cells[column] for column in self.stamp.columns], rows)
            self._account_for_undated(text, rows, stamps.valid, columns)
            if not text.endswith("\n"):
                self._refuse_cut_line(
                    text, rows[-1], stamps.valid, [cells[i] for i in vital if i == len(self.table.names) - 1]
                )
            block = _select(Block(rows, stamps, cells), stamps.valid)
            if self.symbols and len(block.rows):
                keep = self.reading.symbols.rows(
                    self.table.name, [block.cells[column] for column in self.symbols]
                )
                self.reading.dropped["of another symbol"] += int((~keep).sum())
                block = _select(block, keep)
            if len(block.rows):
                yield block

    def _quick_cells(self, text: str, needed: list[int], count: int) -> dict[int, pa.Array] | None:
        """Arrow's parser, for a block in which every line has the table's width."""
        if self.table.separator == " ":
            return None
        wanted = [str(column) for column in needed]
        try:
            parsed = pyarrow.csv.read_csv(
                io.BytesIO(text.encode()),
                pyarrow.csv.ReadOptions(
                    column_names=list(map(str, range(len(self.table.names)))),
                    use_threads=False,
                    block_size=1 << 26,
                ),
                pyarrow.csv.ParseOptions(delimiter=self.table.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        if parsed.num_rows != count:
            return None
        return {column: pc.utf8_trim(parsed[str(column)].combine_chunks(), PADDING) for column in needed}

    def _careful_cells(self, text: str, needed: list[int], rows: np.ndarray) -> dict[int, pa.Array]:
        table, width = self.table, len(self.table.names)
        columns: dict[int, list[str]] = {column: [] for column in needed}
        for row, line in zip(rows.tolist(), text.split("\n"), strict=False):
            limits.check(table.name, len(line), limits.LINE_CHARACTERS, "characters in a line")
            cells = split_line(line, table.separator)
            if len(cells) != width:
                if (len(cells) < table.least_width or any(cells[width:])) and self._is_dated(cells):
                    cause = (
                        "The file is truncated or damaged there."
                        if len(cells) < width
                        else "A cell may hold a stray separator."
                    )
                    raise InputError(
                        f"{table.name}, row {row}: {line[:80]!r} has {len(cells)} of the table's {width} "
                        f"cells. {cause}"
                    )
                cells += [""] * (width - len(cells))
            for column, values in columns.items():
                values.append(cells[column])
        return {column: pa.array(values, pa.string()) for column, values in columns.items()}

    def _is_dated(self, cells: list[str]) -> bool:
        """Whether a row's stamp begins as the table's stamps do, whether or not it can be read."""
        column = self.stamp.columns[0]
        if column >= len(cells):
            return False
        example = self.table.sample[0][column]
        return bool(
            re.match(r"\d[\d./-]{2}" if example[:1].isdigit() else r"[^\W\d]{3,9}\.?,? \d", cells[column])
        )

    def _account_for_undated(
        self, text: str, rows: np.ndarray, valid: np.ndarray, columns: list[int]
    ) -> None:
        if self._total_row and valid.any():
            raise self._total_row
        if valid.all():
            return
        lines, last_dated = text.split("\n"), np.flatnonzero(valid).max(initial=-1)
        for position in np.flatnonzero(~valid).tolist():
            cells = split_line(lines[position], self.table.separator) if lines[position] else []
            if not any(cells):
                self.reading.dropped["blank"] += 1
                continue
            has_numbers = any(decimal_marks(cells[column]) for column in columns if column < len(cells))
            if has_numbers or self._is_dated(cells):
                stamp = " ".join(cells[column] for column in self.stamp.columns if column < len(cells))
                error = InputError(
                    f"{self.table.name}, row {rows[position]}: {stamp[:60]!r} is not a valid date or time."
                )
                if position < last_dated or self._is_dated(cells):
                    raise error
                self._total_row = (
                    self._total_row or error
                )  # numbers without a date may stand below the table only
            self.reading.dropped["a note, a total or a repeated header"] += 1

    def _refuse_cut_line(self, text: str, row: int, valid: np.ndarray, last_column: list[pa.Array]) -> None:
        """A last line without a line end is common. It is suspect if it is also unlike the lines before."""
        *_, before, last = ["", *text.rsplit("\n", 2)]
        cut = not valid[-1] and bool(last.strip()) and before.startswith(last) and before != last
        if valid[-1] and last_column and valid.sum() > 20:
            lengths = pc.utf8_length(last_column[0]).to_numpy()[valid]
            cut = lengths[-1] < lengths[:-1].min()
        if cut:
            raise InputError(
                f"{self.table.name}, row {row}: the file stops in the middle of a row, at {last[-60:]!r}. "
                "It looks truncated. If that row is complete, end it with a line break."
            )


def _select(block: Block, keep: np.ndarray) -> Block:
    if keep.all():
        return block
    stamps, mask = block.stamps, pa.array(keep)
    return Block(
        block.rows[keep],
        Stamps(stamps.date[keep], stamps.nanoseconds[keep], stamps.offset[keep], stamps.valid[keep]),
        {column: cells.filter(mask) for column, cells in block.cells.items()},
    )
