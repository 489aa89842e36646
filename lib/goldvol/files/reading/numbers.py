"""Numbers as people write them: decimal commas, grouped thousands, `210.50K`, marks for a missing value."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING = ["", ".", "..", "-", "--", "–", "—", "na", "n/a", "#n/a", "#n/a n/a", "nan", "null", "none", "<na>"]
POWERS = {"k": 3, "m": 6, "b": 9, "万": 4, "亿": 8}
CURRENCY = "$€£¥"


def _pattern(decimal: str) -> str:
    point, group = re.escape(decimal), "[,' ’]" if decimal == "." else "[.' ’]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)"
    ending = rf"(?:e[+-]?\d+| ?[{''.join(POWERS)}%{CURRENCY}])?"
    return rf"^[+−-]?(?:[{CURRENCY}] ?)?(?:{whole}(?:{point}\d*)?|{point}\d+){ending}$"


PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_COMPILED = {decimal: re.compile(pattern, re.IGNORECASE) for decimal, pattern in PATTERNS.items()}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or holds a mark for a missing value."""
    return cell.lower() in MISSING


def decimal_marks(cell: str) -> set[str]:
    """The decimal marks under which a cell is a number: none for text, both for `12` or `1,234`."""
    spaced = " ".join(cell.split())
    return {decimal for decimal, pattern in _COMPILED.items() if pattern.match(spaced)}


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells show, or None if no cell tells."""
    telling = [mark for cell in set(cells) if len(marks := decimal_marks(cell)) == 1 for mark in marks]
    return max(".,", key=telling.count) if telling else None


def parse_numbers(cells: pa.Array, decimal: str) -> tuple[np.ndarray, np.ndarray]:
    """The values, NaN where there is none, and a mask of the cells that are neither numbers nor missing."""
    try:
        values = _plain(cells, decimal)
        unreadable = np.isinf(values)
    except pa.ArrowInvalid:
        distinct = cells.dictionary_encode()
        values, unreadable = (
            part[distinct.indices.to_numpy()] for part in _written(distinct.dictionary, decimal)
        )
    return (np.where(unreadable, np.nan, values) if unreadable.any() else values), unreadable


def _plain(cells: pa.Array, decimal: str) -> np.ndarray:
    if decimal == ",":
        # A point is made unreadable here, so that grouped thousands go the careful way.
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "_"), ",", ".")
    return cells.cast(pa.float64()).to_numpy()


def _written(cells: pa.Array, decimal: str) -> tuple[np.ndarray, np.ndarray]:
    cells = pc.utf8_lower(pc.utf8_normalize(cells, "NFKC"))
    cells = pc.replace_substring_regex(cells, r"^\((.+)\)$|^(.*\d)-$", r"-\1\2")  # accountants' negatives
    valid = pc.match_substring_regex(cells, PATTERNS[decimal])
    missing = pc.is_in(cells, pa.array(MISSING))
    digits = pc.replace_substring_regex(cells, rf"[{',' if decimal == '.' else '.'}' ’%{CURRENCY}]", "")
    for written, plain in {
        ",": ".",
        "−": "-",
        **{unit: f"e{power}" for unit, power in POWERS.items()},
    }.items():
        digits = pc.replace_substring(digits, written, plain)
    values = pc.if_else(valid, digits, "nan").cast(pa.float64()).to_numpy()
    return values, ~pc.or_(valid, missing).to_numpy(zero_copy_only=False) | np.isinf(values)
