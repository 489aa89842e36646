"""The page that records what produced this copy of the book."""

import hashlib
import platform
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version

from nbformat import NotebookNode

from goldvol.compute.code import NUMERICAL_LIBRARIES
from goldvol.files.locations import derived_tables, published_tables
from goldvol.page.text import plain

PACKAGES = ("goldvol", *NUMERICAL_LIBRARIES, "seaborn", "jupyter-book", "jupytext", "papermill")


def status_page(notebooks: Mapping[str, NotebookNode], *, jobs: int) -> str:
    runs = {name: notebook.metadata["goldvol"] for name, notebook in notebooks.items()}
    chapters = [
        (f"`{name}`", run["profile"], run["seed"], f"{run['seconds']:.0f}", run["origin"])
        for name, run in runs.items()
    ]
    software = [("Python", platform.python_version()), *((name, version(name)) for name in PACKAGES)]
    files = [
        (plain(f"{kind}/{path.name}"), f"`{hashlib.sha256(path.read_bytes()).hexdigest()[:16]}`")
        for kind, tables in (("derived", derived_tables()), ("published", published_tables()))
        for path in tables.values()
    ]
    return "\n\n".join(
        [
            "# Build status",
            f"This copy was built on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC, on {platform.system()} "
            f"({platform.machine()}), with `--jobs {jobs}`.",
            "## Chapters",
            "Chapters run side by side and share cached results, so a run time includes waiting for another "
            "chapter's work and leaves out work that was already done.",
            _table(("Chapter", "Profile", "Seed", "Seconds", "Outputs"), chapters),
            "## Software",
            _table(("Package", "Version"), software),
            "## Data",
            _table(("File", "SHA-256, first 16 digits"), files),
        ]
    )


def _table(header: tuple[str, ...], rows: Iterable[tuple[object, ...]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ("---",) * len(header), *rows])
