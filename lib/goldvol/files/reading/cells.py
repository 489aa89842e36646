"""Cutting a block of text into the cells of the columns that are needed, one for each line."""

import io
from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from goldvol.errors import InputError
from goldvol.files.reading import limits
from goldvol.files.reading.table import PADDING, Table, split_line

Cells = dict[int, pa.Array]  # by column


def even_cells(table: Table, text: str, columns: list[int], rows: range) -> Cells | None:
    """Arrow's quick parser. None unless every line has the table's width."""
    if table.separator == " ":
        return None
    names, wanted = list(map(str, range(len(table.names)))), list(map(str, columns))
    try:
        parsed = pyarrow.csv.read_csv(
            io.BytesIO(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 26),
            pyarrow.csv.ParseOptions(delimiter=table.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, "string")),
        )
    except pa.ArrowInvalid:
        return None
    if parsed.num_rows != len(rows):
        return None
    return {column: pc.utf8_trim(parsed[str(column)].combine_chunks(), PADDING) for column in columns}


def ragged_cells(
    table: Table, text: str, columns: list[int], rows: range, is_dated: Callable[[list[str]], bool]
) -> Cells:
    """Line by line. A dated row of the wrong width is an error, since its cells may have shifted."""
    width = len(table.names)
    found: dict[int, list[str]] = {column: [] for column in columns}
    for row, line in zip(rows, text.split("\n"), strict=False):
        if len(line) > limits.LINE_CHARACTERS:
            limits.check(table.name, len(line), limits.LINE_CHARACTERS, "characters in a line")
        cells = split_line(line, table.separator)
        if len(cells) != width:
            short = len(cells) < table.least_width
            if (short or any(cells[width:])) and is_dated(cells):
                cause = "The file is truncated or damaged there" if short else "A cell may hold a separator"
                raise InputError(
                    f"{table.name}, row {row}: the table has {width} columns, but {line[:80]!r} has "
                    f"{len(cells)}. {cause}."
                )
            cells += [""] * (width - len(cells))
        for column, values in found.items():
            values.append(cells[column])
    return {column: pa.array(values, pa.string()) for column, values in found.items()}
