"""Workbooks, Parquet and R data written out as CSV text, so that one set of rules reads every format."""

import csv
import datetime
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from goldvol.errors import InputError
from goldvol.files.reading import limits

BATCH_CELLS = 400_000


def workbook_sheets(stream: IO[bytes]) -> Iterator[tuple[str, Iterator[str]]]:
    """The title and text of each sheet of an xlsx workbook."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
        workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some writers state a wrong size, which would cut the table short
        yield sheet.title, _sheet_text(sheet.iter_rows(values_only=True))


def _sheet_text(rows: Iterator[tuple[Any, ...]]) -> Iterator[str]:
    width = 0
    while batch := [[_cell_text(cell) for cell in row] for row in islice(rows, 2_000)]:
        width = max(width, *map(len, batch))
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in batch)
        yield text.getvalue()


def _cell_text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        # Times made by adding fractions of a day drift by a few milliseconds.
        nearest = (cell + datetime.timedelta(milliseconds=500)).replace(microsecond=0)
        cell = nearest if abs(cell - nearest) <= datetime.timedelta(milliseconds=2) else cell
    return "" if cell is None else " ".join(str(cell).splitlines())


def parquet_text(name: str, stream: IO[bytes]) -> Iterator[str]:
    """The text of a Parquet file."""
    import pyarrow.parquet

    parquet = pyarrow.parquet.ParquetFile(stream)
    limits.check(name, parquet.metadata.num_rows, limits.ROWS, "rows")
    limits.check(name, parquet.metadata.num_columns, limits.COLUMNS, "columns")
    for group in range(parquet.num_row_groups):
        limits.check(name, parquet.metadata.row_group(group).total_byte_size, limits.TEXT_BYTES, "bytes")
    return _arrow_text(parquet.iter_batches(BATCH_CELLS // max(1, parquet.metadata.num_columns)))


def r_frames(name: str, content: bytes) -> Iterator[tuple[str, Iterator[str]]]:
    """The name and text of each data frame in an .rda or .rds file."""
    import rdata

    def instants(seconds: Any, attributes: Any) -> Any:
        return pd.to_datetime(seconds, unit="s", utc=True).round("us").array

    def dates(days: Any, attributes: Any) -> Any:
        return pd.to_datetime(days, unit="D").array

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "POSIXct": instants, "Date": dates}
    with warnings.catch_warnings(action="ignore"):  # about R classes that hold no table
        objects = rdata.conversion.convert(rdata.parser.parse_data(content), classes)
    named = objects if isinstance(objects, dict) else {"": objects}
    frames = {title: frame for title, frame in named.items() if isinstance(frame, pd.DataFrame)}
    if not frames:
        raise InputError(f"{name} holds no data frame. Save the table from R with write.csv().")
    for title, frame in frames.items():
        table = pa.Table.from_pandas(frame.rename(columns=str), preserve_index=False)
        yield str(title), _arrow_text(iter(table.to_batches(BATCH_CELLS // max(1, table.num_columns))))


def _arrow_text(batches: Iterator[pa.RecordBatch]) -> Iterator[str]:
    for number, batch in enumerate(batches):
        flat = batch.select([i for i, field in enumerate(batch.schema) if not pa.types.is_nested(field.type)])
        text = io.BytesIO()
        pyarrow.csv.write_csv(flat, text, pyarrow.csv.WriteOptions(include_header=number == 0))
        yield text.getvalue().decode().replace("\r", " ")
