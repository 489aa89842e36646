"""Keeping to one instrument, across all the files of a call."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from goldvol.errors import InputError
from goldvol.files.reading.names import key, quoted, role
from goldvol.files.reading.stamps import StampFormat, kind_of
from goldvol.files.reading.table import Table

JOINER = "\x1f"
SYMBOL_WORDS = re.compile("symbol|ticker|contract|instrument|expir|underlying|^name$|^market$|^名称$")


def symbol_columns(table: Table, stamp: StampFormat, wanted: str | None) -> list[int]:
    """The columns that say which instrument or contract a row belongs to."""
    others = [column for column in range(len(table.names)) if column not in stamp.columns]
    words = [column for column in others if table.filled(column) and not table.is_numeric(column)]
    if any(table.names):
        found = [column for column in others if table.roles[column] == "symbol"]
        found = found or [column for column in words if SYMBOL_WORDS.search(key(table.names[column]))]
    else:
        found = [column for column in words if not kind_of(table.filled(column)[0])][:1]
    # Whatever its name, a column in which the wanted symbol recurs is a column of symbols.
    holding = [
        column
        for column in others
        if wanted
        and table.roles[column] in (None, "symbol")
        and list(map(str.casefold, table.filled(column))).count(wanted.casefold()) > 2
    ]
    return found if set(found) & set(holding) else found + holding[:1]


def symbols_in_header(table: Table, stamp: StampFormat) -> dict[str, list[int]]:
    """The columns of each symbol, where a row of the header gives one above or below each name."""
    others = [column for column, name in enumerate(table.names) if name and column not in stamp.columns]
    others = [column for column in others if table.roles[column] or table.is_numeric(column)]
    known = [table.names[column] for column in others if table.roles[column]]
    repeats = len(set(known)) < len(known) or 2 * len({table.names[i] for i in others}) <= len(others)
    for row in table.other_headers:
        if any(row[column] for column in others) and (repeats or role(row[0]) == "symbol"):
            groups: dict[str, list[int]] = {}
            symbol = ""
            for column in others:
                symbol = row[column] or symbol  # a merged cell leaves its text in the first column only
                groups.setdefault(symbol, []).append(column)
            return groups
    return {}


def is_named_for(part: str, symbol: str) -> bool:
    """Whether the name of a sheet or of an archive's member holds a symbol as a whole word."""
    return bool(re.search(rf"(?<![^\W_]){re.escape(symbol)}(?![^\W_])", part, re.IGNORECASE))


@dataclass
class SymbolChoice:
    """Records the symbols met, and says which rows to keep. Rows of two symbols are never merged."""

    wanted: str | None
    seen: dict[str, str] = field(default_factory=dict)  # each symbol, and the file it was first met in
    kept: list[str] = field(default_factory=list)

    def matches(self, *parts: str) -> bool:
        """Whether a symbol is wanted. One given in several columns can be asked for whole or by any part."""
        spellings = {text.casefold() for text in (" ".join(filter(None, parts)), *parts)}
        return self.wanted is None or self.wanted.strip().casefold() in spellings

    def accepts(self, name: str, *parts: str) -> bool:
        """Record a symbol, and say whether to keep its rows."""
        symbol = " ".join(filter(None, parts))
        if not symbol:
            return self.wanted is None or len(self.seen) <= len(self.kept)
        self.seen.setdefault(symbol, name)
        accepted = self.matches(*parts)
        if accepted and symbol.casefold() not in map(str.casefold, self.kept[:2]):
            self.kept.append(symbol)
        return accepted

    def rows(self, name: str, columns: list[pa.Array]) -> np.ndarray:
        """Which rows of a block to keep."""
        distinct = pc.binary_join_element_wise(*columns, JOINER).dictionary_encode()
        accepted = [self.accepts(name, *text.split(JOINER)) for text in distinct.dictionary.to_pylist()]
        self.refuse_several()
        return np.array(accepted, dtype=bool)[distinct.indices.to_numpy()]

    def columns(self, name: str, groups: dict[str, list[int]]) -> list[int]:
        """Which columns to keep, of a table that has a group of them for each symbol."""
        chosen = [
            column for symbol, group in groups.items() if self.accepts(name, symbol) for column in group
        ]
        self.refuse_several()
        return chosen

    def refuse_several(self) -> None:
        if len(self.kept) > 1:
            symbols = list(dict.fromkeys(self.kept))
            files = " and ".join(list(dict.fromkeys(self.seen[symbol] for symbol in symbols))[:2])
            raise InputError(
                f"{files}: there are several symbols or contracts: {quoted(symbols)}. Choose one with "
                "--symbol."
            )

    def refuse_none(self) -> None:
        if self.seen and not self.kept:
            raise InputError(
                f"{next(iter(self.seen.values()))} has no symbol {self.wanted!r}. "
                f"Give --symbol one of {quoted(list(self.seen))}."
            )
