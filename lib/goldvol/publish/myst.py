"""Turn an executed notebook, which is plain Jupyter, into the MyST page that the book renders."""

import base64
import copy
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from goldvol.errors import GoldvolError
from goldvol.publish.notebooks import tags

CITATION = re.compile(r"(?<![\\`])\[[^\[\]]+\]\(cite:([\w-]+)\)")
IN_BRACKETS = re.compile(r"\(\{cite:t\}(`[\w-]+`)\)")
FENCE = ":" * 6
OWN_PAGES = {"00_quick_start": "quick_start", "00_scorecard": "scorecard"}
# What Python echoes when a cell ends in a call of matplotlib.
PLOT_ECHO = re.compile(r"(array)?[\[(]*(<matplotlib\.|<Axes|<seaborn\.|Text\()")


def page_name(chapter: str) -> str:
    """The notebook numbered 00 opens the book, but for those that have a page of their own."""
    return OWN_PAGES.get(chapter, "index" if chapter.startswith("00_") else chapter)


def chapter_number(chapter: str) -> str:
    """`3` for a chapter, `A` for an appendix, and nothing for the opening pages."""
    return chapter.partition("_")[0].lstrip("0").upper()


def elements(notebook: NotebookNode) -> Iterator[dict[str, Any]]:
    """The notebook's named tables and figures."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "name" in (element := _element(output)):
                yield element


def book_links(markdown: str) -> str:
    cited = IN_BRACKETS.sub(r"{cite:p}\1", CITATION.sub(r"{cite:t}`\1`", markdown))
    return re.sub(r"(\]\((?:\.\./)?)(00_\w+)(?=\.ipynb)", lambda link: link[1] + page_name(link[2]), cited)


@dataclass
class Page:
    """One chapter's conversion. `homes` maps each table and figure of the book to its page."""

    chapter: str
    homes: Mapping[str, str]
    downloads: str = ""
    pictures: dict[str, bytes] = field(default_factory=dict)
    tables: int = 0
    exercises: int = 0

    def convert(self, notebook: NotebookNode) -> NotebookNode:
        page = copy.deepcopy(notebook)
        cells = []
        for is_solution, run in groupby(page.cells, lambda cell: "solution" in tags(cell)):
            converted = [part for cell in run for part in self._cells(cell)]
            cells += self._solution(converted) if is_solution else converted
        # A reader should meet the question first, not the set-up that the opening paragraphs need.
        page.cells = self._with_setup_after_opening(cells)
        for position, cell in enumerate(page.cells):
            cell.id = f"cell-{position}"
        return page

    def _cells(self, cell: NotebookNode) -> Iterator[NotebookNode]:
        if cell.cell_type == "markdown":
            text = book_links(cell.source)
            yield new_markdown_cell(self._exercise(text) if "exercise" in tags(cell) else text)
            return
        shown = [output for output in cell.outputs if _element(output)]
        cell.outputs = [
            output
            for output in cell.outputs
            if not (_element(output) or PLOT_ECHO.match(output.get("data", {}).get("text/plain", "")))
        ]
        for data in (output.data for output in cell.outputs if "text/html" in output.get("data", {})):
            # Browsers ignore `scoped`, so the style that pandas sends would reach every table of the page.
            data["text/html"] = re.sub(r"(?s)<style scoped>.*?</style>", "", data["text/html"])
        if "parameters" in tags(cell):
            cell.metadata.tags.append("hide-input")
        if "hide-input" in cell.metadata.tags:
            subject = "parameters" if "parameters" in tags(cell) else "code"
            cell.metadata.mystnb = {
                "code_prompt_show": f"Show {subject}",
                "code_prompt_hide": f"Hide {subject}",
            }
        if "prose" not in tags(cell):
            yield cell
        for output in shown:
            if markdown := self._markdown(output, cell.metadata.get("alt")):
                yield new_markdown_cell(markdown)

    def _markdown(self, output: NotebookNode, alt: str | None) -> str:
        element = _element(output)
        match element["kind"]:
            case "prose":
                return book_links(output.data["text/markdown"])
            case "profile":
                return f"{FENCE}{{div}} page-note\n{output.data['text/markdown']} {self.downloads}\n{FENCE}"
            case "table":
                return self._table(element, output.data["text/html"])
            case "figure":
                return self._figure(element, output.data["text/html"])
            case "plot":
                return self._figure(element | {"alt": alt or element["alt"]}, output.data["text/html"])
        return ""

    def _table(self, element: dict[str, Any], html: str) -> str:
        self.tables += 1
        number = f"{chapter_number(self.chapter)}.{self.tables}".lstrip(".")
        name = element["name"]
        html = re.sub(r'<a href="([^"]*)"', lambda link: f'<a href="{self._target(link[1])}"', html)
        body = f'<div class="scroller" tabindex="0">{html}</div>'
        if element["fold"]:
            body = f'<details class="rows"><summary>Show the {element["rows"]} rows</summary>{body}</details>'
        links = " · ".join(
            f'<a href="results/{name}.{suffix}" download>{label}</a>'
            for suffix, label in (("csv", "CSV"), ("tex", "LaTeX"))
        )
        return (
            f"({name})=\n{FENCE}{{div}} result-table\n"
            f"**Table {number}.** {book_links(element['caption'])}\n\n"
            f'{body}<p class="table-downloads">Download: {links}</p>\n{FENCE}'
        )

    def _figure(self, element: dict[str, Any], html: str) -> str:
        name = element.get("name", f"{self.chapter}-{len(self.pictures) + 1}")
        file = f"figures/{name}.png"
        self.pictures[file] = base64.b64decode(html.split("base64,", 1)[1].split('"', 1)[0])
        alt = element["alt"].replace("'", "''")
        options = f":alt: '{alt}'\n:width: {element['width']}px"
        if element["kind"] == "plot":
            return f"{FENCE}{{image}} {file}\n:class: plot\n{options}\n{FENCE}"
        return (
            f"{FENCE}{{figure}} {file}\n:name: {name}\n{options}\n\n{book_links(element['caption'])}\n{FENCE}"
        )

    def _target(self, link: str) -> str:
        """Sphinx does not see the links inside a table's HTML, so they are resolved and checked here."""
        file, _, label = link.partition("#")
        if not label:
            return re.sub(r"(.*)\.(ipynb|md)$", lambda found: f"{page_name(found[1])}.html", file)
        if label not in self.homes:
            raise GoldvolError(f"Chapter {self.chapter} links to {label!r}, which is no table or figure.")
        return f"{self.homes[label]}.html#{label.replace('_', '-')}"

    def _exercise(self, markdown: str) -> str:
        self.exercises += 1
        heading, _, task = markdown.partition("\n")
        title = re.sub(r"^#+ *Exercise[^:]*:? *", "", heading)
        return f"{FENCE}{{exercise}} {title}\n:label: {self._exercise_label()}\n\n{task}\n{FENCE}"

    def _solution(self, cells: list[NotebookNode]) -> list[NotebookNode]:
        start = f"```{{solution-start}} {self._exercise_label()}\n:class: dropdown\n```"
        return [new_markdown_cell(start), *cells, new_markdown_cell("```{solution-end}\n```")]

    def _exercise_label(self) -> str:
        return f"exercise-{self.chapter.replace('_', '-')}-{self.exercises}"

    @staticmethod
    def _with_setup_after_opening(cells: list[NotebookNode]) -> list[NotebookNode]:
        first_section = next(
            (
                at
                for at, cell in enumerate(cells)
                if cell.cell_type == "markdown" and cell.source.startswith("## ")
            ),
            0,
        )
        opening = sorted(
            cells[:first_section],
            key=lambda cell: "hide-input" in tags(cell) or "{div} page-note" in cell.source,
        )
        return opening + cells[first_section:]


def _element(output: NotebookNode) -> dict[str, Any]:
    return dict(output.get("metadata", {}).get("goldvol", {}))
