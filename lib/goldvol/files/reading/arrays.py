"""Named arrays of one length, changed one at a time so that a large table is never held twice."""

from collections.abc import Iterable

import numpy as np

Arrays = dict[str, np.ndarray]


def keep(arrays: Arrays, selection: np.ndarray | slice) -> None:
    """Select rows, in place."""
    for name in arrays:
        arrays[name] = arrays[name][selection]


def sort_by_time(arrays: Arrays) -> None:
    """Sort in place, keeping rows of equal time in their order."""
    if (arrays["time"][1:] < arrays["time"][:-1]).any():
        keep(arrays, np.argsort(arrays["time"], kind="stable"))


def split(arrays: Arrays, by: str) -> dict[int, Arrays]:
    """The rows of each value of the array `by`, which is removed. Without that array, the value is -1."""
    codes = arrays.pop(by, np.array([-1]))
    if codes.min() == codes.max():
        return {int(codes[0]): arrays}
    keep(arrays, order := np.argsort(codes, kind="stable"))
    distinct, starts = np.unique(codes[order], return_index=True)
    pieces = {name: np.split(arrays.pop(name), starts[1:]) for name in list(arrays)}
    return {int(code): {name: pieces[name][i] for name in pieces} for i, code in enumerate(distinct)}


def concatenate(parts: list[Arrays]) -> Arrays:
    """Join the parts, emptying them on the way. What a part lacks is NaN."""
    if len(parts) == 1:
        return parts[0]
    absent = [np.broadcast_to(np.nan, len(part["time"])) for part in parts]
    names = {name for part in parts for name in part}
    return {
        name: np.concatenate([part.pop(name, absent[i]) for i, part in enumerate(parts)]) for name in names
    }


def gather(parts: Iterable[Arrays]) -> Arrays:
    """Join parts as they are made. Many small arrays, freed only at the end, would fragment the memory."""
    buffers: dict[str, tuple[bytearray, np.dtype]] = {}
    for part in parts:
        for name, values in part.items():
            buffer, dtype = buffers.setdefault(name, (bytearray(), values.dtype))
            buffer.extend(values.astype(dtype, "C", casting="safe", copy=False).data)
    return {name: np.frombuffer(buffer, dtype) for name, (buffer, dtype) in buffers.items()}
