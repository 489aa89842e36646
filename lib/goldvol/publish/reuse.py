"""Keep a chapter's outputs until its code, the package or the data change. Editing its prose keeps them."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from goldvol.compute.code import code_digest
from goldvol.compute.store import Store
from goldvol.files.locations import cache_folder, derived_tables, project_root, published_tables
from goldvol.publish.notebooks import read_notebook


class StoredOutputs:
    def __init__(self, parameters: Mapping[str, object]) -> None:
        self._store = Store(cache_folder() / "chapters")
        tables = [*derived_tables().values(), *published_tables().values()]
        tables += sorted((project_root() / "data").glob("*.*"))
        data = [(path.name, hashlib.sha256(path.read_bytes()).digest()) for path in tables]
        # Two chapters show more once the raw sources have been fetched.
        sources = sorted((path.name, path.stat().st_size) for path in (cache_folder() / "sources").glob("*"))
        self._context = repr([dict(parameters), code_digest(["goldvol"]), data, sources])
        self._keys: dict[Path, str] = {}

    def recall(self, source: Path) -> NotebookNode | None:
        """The chapter's current prose around its stored code cells, if they are still valid."""
        notebook = read_notebook(source)
        code = [(cell.source, cell.metadata) for cell in notebook.cells if cell.cell_type == "code"]
        self._keys[source] = hashlib.sha256(repr([self._context, code]).encode()).hexdigest()
        if (stored := self._store.read_many({source: self._keys[source]}).get(source)) is None:
            return None
        executed = (cell for cell in stored.cells if cell.cell_type == "code")
        stored.cells = [next(executed) if cell.cell_type == "code" else cell for cell in notebook.cells]
        for position, cell in enumerate(stored.cells):
            cell.id = f"cell-{position}"
        return stored

    def keep(self, source: Path, executed: NotebookNode) -> None:
        """Store under the key taken before the run, and nothing if the package has been edited meanwhile."""
        if code_digest(["goldvol"]):
            self._store.write(self._keys[source], executed)
