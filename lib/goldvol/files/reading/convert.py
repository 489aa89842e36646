"""Tables of other formats written out as CSV text, so that one set of rules reads them all."""

import csv
import datetime
import io
import json
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from goldvol.errors import InputError
from goldvol.files.reading import limits

BATCH_CELLS = 400_000
CELL_CHARACTERS = 200
# Each gives the byte order, the number of columns and the number of rows.
STATA_HEADERS = (
    rb"<stata_dta>.{,60}?<byteorder>([LM])SF</byteorder><K>(.{2,4}?)</K><N>(.{4,8}?)</N>",
    rb"[\x68-\x73]([\x01\x02])\x01[\x00\x01](..)(....)",
)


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
    limits.check_shape(name, parquet.metadata.num_rows, parquet.metadata.num_columns)
    for group in range(parquet.num_row_groups):
        limits.check(name, parquet.metadata.row_group(group).total_byte_size, limits.TEXT_BYTES, "bytes")
    return _arrow_text(parquet.iter_batches(BATCH_CELLS // max(1, parquet.metadata.num_columns)))


def stata_shape(head: bytes) -> tuple[int, int] | None:
    """The rows and columns that a Stata file states. None for any other file."""
    header = next(filter(None, (re.match(pattern, head, re.DOTALL) for pattern in STATA_HEADERS)), None)
    if header is None:
        return None
    step = -1 if header[1] in b"L\x02" else 1
    return int.from_bytes(header[3][::step]), int.from_bytes(header[2][::step])


def stata_text(stream: IO[bytes], columns: int) -> Iterator[str]:
    """The text of a Stata file."""
    with pd.read_stata(stream, chunksize=BATCH_CELLS // max(1, columns)) as reader:
        for number in count():
            # As objects, the rows share a long text. The warnings are about labels that some values lack.
            with warnings.catch_warnings(action="ignore"), pd.option_context("future.infer_string", False):
                frame = next(reader, None)
            if frame is None:
                return
            yield from _arrow_text(_batches(frame), header=number == 0)


def frame_text(frame: pd.DataFrame) -> Iterator[str]:
    """The text of a pandas table, with its index unless that only counts the rows."""
    counts_rows = frame.index.name is None and frame.index.dtype.kind == "i"
    if frame.columns.nlevels > 1:
        yield frame.to_csv(lineterminator="\n")
    else:
        yield from _arrow_text(_batches(frame if counts_rows else frame.reset_index(allow_duplicates=True)))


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
        yield str(title), _arrow_text(_batches(frame))


def _batches(frame: pd.DataFrame) -> list[pa.RecordBatch]:
    # A long text that many rows share takes little room until it is written out for each.
    columns = [
        column.map(lambda cell: str(cell)[:CELL_CHARACTERS], na_action="ignore")
        if column.dtype.kind == "O" and not isinstance(column.dtype, pd.PeriodDtype)
        else column
        for _, column in frame.items()
    ]
    table = pa.table([pa.array(column) for column in columns], names=list(map(str, frame.columns)))
    return table.to_batches(BATCH_CELLS // max(1, table.num_columns))


def _arrow_text(batches: Iterable[pa.RecordBatch], header: bool = True) -> Iterator[str]:
    for batch in batches:
        columns = [
            _writable(field, column) for field, column in zip(batch.schema, batch.columns, strict=True)
        ]
        text, options = io.BytesIO(), pyarrow.csv.WriteOptions(include_header=header)
        pyarrow.csv.write_csv(pa.record_batch(columns, names=batch.schema.names), text, options)
        header = False
        yield text.getvalue().decode().replace("\r", " ")


def _writable(field: pa.Field, column: pa.Array) -> pa.Array:
    """A column in a type whose text says what it means. One that has no text is left empty."""
    about = field.metadata or {}
    if about.get(b"ARROW:extension:name") == b"pandas.period" or "pandas.period" in str(field.type):
        step = getattr(field.type, "freq", None) or json.loads(about[b"ARROW:extension:metadata"])["freq"]
        ordinals = getattr(column, "storage", column).fill_null(pd.NaT.value).to_numpy()
        return pa.array(pd.PeriodIndex.from_ordinals(ordinals, freq=step).start_time)
    try:
        if pa.types.is_float64(field.type) and (pc.min(column).as_py() or 0) > 1e8:
            return column.cast(pa.decimal128(38, 6))  # a count from 1970 would be written as 1.7e+12
        if pa.types.is_primitive(field.type):
            return column
        return pc.replace_substring(column.cast(pa.string()), "\0", " ")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return column if pa.types.is_primitive(field.type) else pa.nulls(len(column), pa.string())
