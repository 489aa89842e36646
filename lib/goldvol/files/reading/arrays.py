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


def concatenate(parts: list[Arrays]) -> Arrays:
    """Join the parts, emptying them on the way."""
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}


def gather(parts: Iterable[Arrays]) -> Arrays:
    """Join parts as they are made. Many small arrays, freed only at the end, would fragment the memory."""
    buffers: dict[str, tuple[bytearray, np.dtype]] = {}
    for part in parts:
        for name, values in part.items():
            buffer, dtype = buffers.setdefault(name, (bytearray(), values.dtype))
            buffer.extend(values.astype(dtype, casting="safe", copy=False).tobytes())
    return {name: np.frombuffer(buffer, dtype) for name, (buffer, dtype) in buffers.items()}
