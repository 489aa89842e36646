"""Stand-in pages for the chapters that a partial build has not run."""

import ast
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from goldvol.publish.notebooks import read_notebook

LINK_TO_LABEL = re.compile(r"(?:#|<|\{ref\}`)([a-z0-9_]+)[)>`\\\"]")


def linked_labels(texts: Iterable[str]) -> set[str]:
    return {label for text in texts for label in LINK_TO_LABEL.findall(text)}


def labels_named_in(source: Path, candidates: Collection[str]) -> set[str]:
    """The candidates that this chapter's code spells out or could format. Any other link is truly broken."""
    patterns = set()
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        pattern = "".join(re.escape(str(p.value)) if isinstance(p, ast.Constant) else r"\w+" for p in parts)
        if re.match(r"[a-z][a-z_]{2}|\\w\+_[a-z]{3}", pattern):
            patterns.add(pattern)
    return {label for label in candidates if any(re.fullmatch(pattern, label) for pattern in patterns)}


def placeholder(source: Path, labels: Collection[str]) -> str:
    title = read_notebook(source).cells[0].source.splitlines()[0]
    targets = "".join(f"({label})=\n" for label in sorted(labels))
    return f"{targets}{title}\n\nThis chapter has not been built. `goldvol build` builds them all.\n"
