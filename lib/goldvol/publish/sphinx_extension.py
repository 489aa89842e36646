"""What the book adds to Sphinx: its style sheet, tables for phones, and economists' citations."""

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from goldvol.page.tables import LONG_TEXT


def _round_brackets() -> BracketStyle:
    return BracketStyle(left="(", right=")")


@dataclass
class RoundAuthorYear(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round_brackets)
    bracket_textual: BracketStyle = field(default_factory=_round_brackets)


def _drop_live_code(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: object) -> None:
    """Jupyter Book always loads Thebe, which we do not use. It does so twice, which is a script error."""
    context["script_files"] = [
        script for script in context["script_files"] if "thebe" not in f"{script.filename}{script.attributes}"
    ]


def _mark_wordy_tables(app: Sphinx, page: nodes.Element, name: str) -> None:
    """On a phone, the rows of a Markdown table of sentences become cards, as those of a computed one do."""
    for table in page.findall(nodes.table):
        (_, *headings), *rows = (list(row.findall(nodes.entry)) for row in table.findall(nodes.row))
        cells = [pair for row in rows for pair in zip(headings, row[1:], strict=True)]
        if all(len(cell.astext()) <= LONG_TEXT for _, cell in cells):
            continue
        table["classes"].append("wordy")
        for heading, cell in cells:
            if len(headings) > 1 and cell.astext():
                label = f'<span data-column="{html.escape(heading.astext())}"></span>'
                cell.insert(0, nodes.raw("", label, format="html"))


def _letter_appendices(app: Sphinx, env: Any) -> list[str]:
    """Number the figures and equations of `a_name` as A.1, A.2, as its tables are."""
    for page, kinds in env.toc_fignumbers.items():
        if page[1:2] == "_":
            for numbers in kinds.values():
                numbers.update({label: (page[0].upper(), at) for at, label in enumerate(numbers, 1)})
    return []


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin(
        "sphinxcontrib.bibtex.style.referencing", "round_author_year", RoundAuthorYear, force=True
    )
    static = str(Path(__file__).with_name("static"))
    app.connect("config-inited", lambda _, config: config.html_static_path.append(static))
    app.connect("doctree-resolved", _mark_wordy_tables)
    app.connect("html-page-context", _drop_live_code, priority=900)
    app.connect("env-get-updated", _letter_appendices, priority=900)
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
