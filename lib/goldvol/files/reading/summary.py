"""What the reader understood, in words."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from goldvol.errors import DataWarning
from goldvol.files.reading.columns import stamp_label
from goldvol.files.reading.dates import ORDER_WORDS
from goldvol.files.reading.names import quoted
from goldvol.files.reading.rows import Reading, Rows
from goldvol.files.reading.table import SEPARATORS


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The account that comes with every file read. `str()` gives it as text."""

    understood: dict[str, str]
    dropped: dict[str, int]
    doubts: list[str] = field(default_factory=list)

    @property
    def facts(self) -> dict[str, str]:
        """What was understood and what was dropped, in words."""
        dropped = "; ".join(f"{count:,} ({reason})" for reason, count in self.dropped.items())
        return self.understood | {"rows dropped": dropped or "none"}

    def __str__(self) -> str:
        return aligned(self.facts)


def aligned(facts: dict[str, str]) -> str:
    """One line for each fact, after its topic."""
    width = max(map(len, facts))
    return "\n".join(f"{topic:<{width}}  {fact}" for topic, fact in facts.items())


def describe_table(rows: Rows, date_order: str | None, decimal: str) -> dict[str, str]:
    """The facts that intraday and daily tables share."""
    table, layout = rows.table, [rows.format]
    if rows.format.endswith("text"):
        layout.append(f"separated by {SEPARATORS[table.separator]}")
        layout.append("decimal comma" if decimal == "," else "decimal point")
    if not any(table.names):
        layout.append("no header")
    time = " and ".join(stamp_label(table, column) for column in rows.stamp.columns)
    return {
        "file": table.name,
        "format": ", ".join(layout),
        "time": f"{time}, {ORDER_WORDS[date_order]}" if date_order else time,
    }


def combine(reading: Reading, tables: list[dict[str, str]]) -> dict[str, str]:
    """The facts of several tables, each distinct one stated once."""
    topics = dict.fromkeys(topic for table in tables for topic in table)
    facts = {topic: _listed(table[topic] for table in tables if topic in table) for topic in topics}
    if reading.skipped:
        facts["not a table"] = quoted(reading.skipped, 3)
    if reading.symbols.kept:
        facts["symbol"] = quoted(reading.symbols.kept)
    return facts


def warn_of_doubts(reading: Reading) -> list[str]:
    """Warn the caller's caller once for each kind of doubt, and give the sentences."""
    sentences = [
        first + f" The like holds in {len(others):,} more places." * bool(others)
        for first, *others in map(dict.fromkeys, reading.doubts.values())
    ]
    for sentence in sentences:
        warnings.warn(sentence, DataWarning, stacklevel=3)
    return sentences


def _listed(facts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(facts))
    return "; ".join(distinct) if len(distinct) <= 3 else f"{distinct[0]} and {len(distinct) - 1:,} more"
