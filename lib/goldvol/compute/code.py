"""The package's own source: which of it a module can reach, and whether it is still what Python loaded."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path

NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "arch", "numba")
_PACKAGE = Path(__file__).resolve().parents[1]


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


FILES = {
    ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in _PACKAGE.rglob("*.py")
    if "_project" not in path.relative_to(_PACKAGE).parts
}
# `import goldvol` takes this record before any other module is loaded.
_AT_IMPORT = {module: _stamp(path) for module, path in FILES.items()}


def code_digest(modules: Iterable[str]) -> str | None:
    """A digest of these modules, all of goldvol that they reach, and the numerical libraries' versions.

    It is None when the code that would run is in doubt: a module is not goldvol's, or its file has changed
    since the package was imported.
    """
    digest, waiting, seen = hashlib.sha256(_versions()), sorted(modules), set()
    while waiting:
        if (module := waiting.pop()) in seen:
            continue
        if module not in FILES or _stamp(FILES[module]) != _AT_IMPORT[module]:
            return None
        seen.add(module)
        code, imports = _read(module)
        digest.update(code)
        waiting += imports
    return digest.hexdigest()


@cache
def _versions() -> bytes:
    return repr([version(name) for name in NUMERICAL_LIBRARIES]).encode()


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """A digest of the module's code, apart from comments and docstrings, and the modules that it uses."""
    tree = ast.parse(FILES[module].read_bytes())
    is_package = FILES[module].stem == "__init__"
    uses: set[str] = set()
    for statement in _statements(tree):
        if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
            statement.value.value = ""
        elif isinstance(statement, ast.Import):
            uses |= {each.name if each.asname else each.name.partition(".")[0] for each in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            package = module if is_package else module.rpartition(".")[0]
            home = resolve_name("." * statement.level + (statement.module or ""), package)
            names = (f"{home}.{each.name}" for each in statement.names)
            uses |= {name if name in FILES else home for name in names}
    if is_package:
        # A package hands out its modules as attributes, or loads them on demand.
        uses |= {name for name in FILES if name.startswith(f"{module}.")}
    # A name without a file is an alias, which the package as a whole answers for.
    ours = {name if name in FILES else "goldvol" for name in uses if name.partition(".")[0] == "goldvol"}
    return hashlib.sha256(f"{module}{ast.dump(tree)}".encode()).digest(), sorted(ours)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
