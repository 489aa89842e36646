"""Stage executed notebooks and pages in a scratch folder, and render them with Jupyter Book."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from goldvol.errors import GoldvolError
from goldvol.files.locations import project_root
from goldvol.publish.myst import Page, elements, page_name
from goldvol.publish.notebooks import for_readers, for_students, tags

Files = dict[str, bytes]
TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


@dataclass(frozen=True)
class Book:
    """What to render.

    `pages` are further source files by relative path, `labels` the link targets that they define, and
    `config` replaces entries of `_config.yml`.
    """

    notebooks: Mapping[str, NotebookNode]
    toc: str
    pages: Mapping[str, bytes] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    config: Mapping[str, object] = field(default_factory=dict)
    offer_notebooks: bool = True


def render(book: Book) -> Files:
    """The finished files by relative path: `html/`, `results/` and the notebooks. Any warning is an error."""
    results = _results(book)
    notebooks = _editions(book) if book.offer_notebooks else {}
    with tempfile.TemporaryDirectory(prefix="goldvol-") as scratch:
        stage = Path(scratch).resolve()
        for path, content in _sources(book).items():
            (stage / path).parent.mkdir(parents=True, exist_ok=True)
            (stage / path).write_bytes(content)
        _run_jupyter_book(stage, book)
        site = stage / "_build" / "html"
        html = {
            path.relative_to(site).as_posix(): path.read_bytes() for path in site.rglob("*") if path.is_file()
        }
    html |= results | notebooks
    return {f"html/{path}": content for path, content in html.items()} | results | notebooks


def _sources(book: Book) -> Files:
    config = yaml.safe_load((project_root() / "_config.yml").read_text(encoding="utf-8")) | dict(book.config)
    sources = {"_config.yml": yaml.safe_dump(config).encode(), "_toc.yml": book.toc.encode(), **book.pages}
    homes = dict(book.labels)
    for chapter, notebook in book.notebooks.items():
        for element in elements(notebook):
            if element["name"] in homes:
                raise GoldvolError(f"Chapter {chapter} uses the name {element['name']!r} a second time.")
            homes[element["name"]] = page_name(chapter)
    for chapter, notebook in book.notebooks.items():
        page = Page(chapter, homes, _download_links(chapter, notebook) if book.offer_notebooks else "")
        sources[f"{page_name(chapter)}.ipynb"] = nbformat.writes(page.convert(notebook)).encode()
        sources |= page.pictures
    return sources


def _results(book: Book) -> Files:
    return {
        f"results/{element['name']}.{suffix}": element[form].encode()
        for notebook in book.notebooks.values()
        for element in elements(notebook)
        if element["kind"] == "table"
        for form, suffix in (("csv", "csv"), ("latex", "tex"))
    }


def _editions(book: Book) -> Files:
    files = {}
    for chapter, notebook in book.notebooks.items():
        files[f"notebooks/{chapter}.ipynb"] = nbformat.writes(for_readers(notebook)).encode()
        if _has_exercises(notebook):
            files[f"student/{chapter}.ipynb"] = nbformat.writes(for_students(notebook)).encode()
    return files


def _download_links(chapter: str, notebook: NotebookNode) -> str:
    links = f'Download <a href="notebooks/{chapter}.ipynb" download>this notebook</a>'
    if _has_exercises(notebook):
        links += f' or <a href="student/{chapter}.ipynb" download>the student edition</a>, without solutions'
    return f"{links}."


def _has_exercises(notebook: NotebookNode) -> bool:
    return any("exercise" in tags(cell) for cell in notebook.cells)


def _run_jupyter_book(stage: Path, book: Book) -> None:
    command = [
        sys.executable,
        "-c",
        JUPYTER_BOOK,
        "build",
        str(stage),
        "--all",
        "-W",
        "--keep-going",
        "-n",
        "-q",
    ]
    environment = {**os.environ, "PYTHONUTF8": "1"}
    run = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=environment, cwd=stage, check=False
    )
    if run.returncode == 0:
        return
    log = TERMINAL_COLOUR.sub("", run.stdout + run.stderr).replace(f"{stage}{os.sep}", "")
    for chapter in book.notebooks:
        log = re.sub(rf"(?m)^{page_name(chapter)}\.ipynb[:\d]*", f"Chapter {chapter}:", log)
    problems = [line for line in log.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
    raise GoldvolError("The book did not render:\n" + "\n".join(problems or log.splitlines()[-30:]))
