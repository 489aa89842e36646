"""Keeping to one instrument, across all the files of a call."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from goldvol.errors import InputError
from goldvol.files.reading.names import quoted

JOINER = "\x1f"


@dataclass
class SymbolChoice:
    """Records the symbols met, and says which rows to keep. Rows of two symbols are never merged."""

    wanted: str | None
    seen: dict[str, str] = field(default_factory=dict)  # each symbol, and the file it was first met in
    kept: list[str] = field(default_factory=list)

    def accepts(self, name: str, *parts: str) -> bool:
        """Whether to keep a symbol. One given in several columns can be asked for whole or by any part."""
        symbol = " ".join(filter(None, parts))
        spellings = {text.casefold() for text in (symbol, *parts)}
        if not symbol:
            return self.wanted is None or len(self.seen) <= len(self.kept)
        self.seen.setdefault(symbol, name)
        accepted = self.wanted is None or self.wanted.strip().casefold() in spellings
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
