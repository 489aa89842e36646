"""Put a finished book in its folder, touching only files that an earlier build wrote there."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from goldvol.errors import InputError
from goldvol.files.writing import refuse_to_replace, write_atomically

MANIFEST = ".goldvol-files.json"


def check_folder(out: Path, paths: Iterable[str] = ("html/index.html",)) -> None:
    """Refuse a folder in which one of `paths` would replace a file that goldvol did not write."""
    ours = _manifest(out)
    for path in paths:
        target = out / path
        blocker = next((parent for parent in target.parents if parent.is_file()), None)
        if blocker or target.is_dir() or (target.exists() and path not in ours):
            raise InputError(
                f"{blocker or target} is in the way, and goldvol did not write it. "
                "Move it, or choose another folder with --out."
            )


def deliver(files: Mapping[str, bytes], out: Path, *, inputs: Iterable[str | Path] = ()) -> None:
    """Write `files`, and remove those of the last build that are no longer made and have not been edited."""
    check_folder(out, files)
    sources = list(inputs)
    for path in files:
        refuse_to_replace(out / path, sources)
    before = _manifest(out)
    now = {path: _checksum(content) for path, content in files.items()}
    out.mkdir(parents=True, exist_ok=True)
    # Claim the new names first, so that a build that is cut short can be run again.
    write_atomically(out / MANIFEST, json.dumps(now | before))
    for path, content in files.items():
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        (out / path).unlink(missing_ok=True)
        (out / path).write_bytes(content)
    for path in before.keys() - now.keys():
        with suppress(InputError):
            refuse_to_replace(out / path, sources)
            _remove_if_unchanged(out, path, before[path])
    write_atomically(out / MANIFEST, json.dumps(now))


def _remove_if_unchanged(out: Path, path: str, checksum: str) -> None:
    stale = out / path
    inside = stale.resolve().is_relative_to(out.resolve())
    if inside and stale.is_file() and _checksum(stale.read_bytes()) == checksum:
        stale.unlink()


def _manifest(out: Path) -> dict[str, str]:
    try:
        return dict(json.loads((out / MANIFEST).read_text(encoding="utf-8")))
    except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        return {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
