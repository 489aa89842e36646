"""Writing files whole or not at all, with text that a spreadsheet will not run."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from goldvol.errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_atomically(path: Path, content: str | bytes, *, sync: bool = True) -> None:
    """Write beside `path` and rename, so that no reader meets half a file; if `sync`, even after a crash."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            if sync:
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def refuse_to_replace(output: Path, inputs: Iterable[str | Path]) -> None:
    """Raise if `output` is one of `inputs`, under any name."""
    for source in inputs:
        if output.exists() and Path(source).exists() and output.samefile(source):
            raise InputError(f"The output {output} is also an input. Choose another name for it.")


def csv_text(table: pd.DataFrame, *, float_format: str | None = None) -> str:
    """The table's columns as CSV. Text that a spreadsheet would run as a formula gets a leading quote."""
    inert = table.rename(columns=_inert)
    for position, dtype in enumerate(inert.dtypes):
        if dtype.kind == "O":
            inert.isetitem(position, inert.iloc[:, position].astype(object).map(_inert))
    return inert.to_csv(index=False, float_format=float_format, lineterminator="\n")


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or not cell.startswith(FORMULA_STARTS):
        return cell
    try:
        float(cell.rstrip("*%"))
    except ValueError:
        return f"'{cell}"
    return cell
