"""Keys that change whenever a result could: with its data, its settings or the code behind it."""

import ast
import dataclasses
import hashlib
import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from goldvol.files.locations import PACKAGE

NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "arch", "numba")


@dataclasses.dataclass(frozen=True)
class Fingerprint:
    """A call's key, and the modules whose code it depends on."""

    key: str
    modules: frozenset[str]

    @property
    def is_complete(self) -> bool:
        """False if the call involves code from outside goldvol, whose changes the key cannot see."""
        return all(_source_of(module) for module in self.modules)


def fingerprint(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Fingerprint:
    modules: set[str] = set()
    digest = hashlib.sha256()
    for part in _parts((function, arguments), modules):
        digest.update(len(part).to_bytes(8) + part)
    digest.update(code_digest(frozenset(modules)).encode())
    return Fingerprint(digest.hexdigest(), frozenset(modules))


@cache
def code_digest(modules: frozenset[str]) -> str:
    """A digest of these modules, all that they import from goldvol, and the numerical libraries' versions."""
    digest = hashlib.sha256(repr([version(name) for name in NUMERICAL_LIBRARIES]).encode())
    for module in sorted(_with_imports(modules)):
        digest.update(_text(module).encode())
    return digest.hexdigest()


def files_digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _parts(value: Any, modules: set[str]) -> Iterator[bytes]:
    """Equal values give equal bytes, which pickles of pandas objects do not promise."""
    yield type(value).__qualname__.encode()
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        layout = value.dtypes.to_dict() if isinstance(value, pd.DataFrame) else {value.name: value.dtype}
        yield repr(layout).encode()
        yield pd.util.hash_pandas_object(value).to_numpy().tobytes()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, tuple | list | dict):
        yield str(len(value)).encode()
        for item in value.items() if isinstance(value, dict) else value:
            yield from _parts(item, modules)
    elif inspect.isfunction(value):
        # A closure or lambda can hold values that its name does not reveal.
        modules.add("<local>" if "<" in value.__qualname__ else value.__module__)
        yield f"{value.__module__}.{value.__qualname__}".encode()
    elif dataclasses.is_dataclass(value):
        modules.add(type(value).__module__)
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)], modules)
    elif value is None or isinstance(value, str | int | float | range | pd.Timestamp | np.generic):
        yield repr(value).encode()
    else:
        if type(value).__module__.partition(".")[0] not in ("builtins", "datetime", *NUMERICAL_LIBRARIES):
            modules.add(type(value).__module__)
        yield joblib.hash(value).encode()


def _with_imports(modules: Iterable[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and _source_of(module):
            found.add(module)
            waiting.extend(_imports(module))
    return found


@cache
def _imports(module: str) -> tuple[str, ...]:
    names: list[str] = []
    for node in ast.walk(ast.parse(_text(module))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return tuple(names)


@cache
def _text(module: str) -> str:
    source = _source_of(module)
    return source.read_text(encoding="utf-8") if source else ""


@cache
def _source_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "goldvol" or not parts:
        return None
    path = PACKAGE.joinpath(*parts).with_suffix(".py")
    return path if path.is_file() else None
