"""A folder of finished results. An entry is either whole or absent."""

import hashlib
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from goldvol.files.writing import write_atomically

CHECKSUM_BYTES = hashlib.sha256().digest_size


@dataclass(frozen=True)
class Store:
    folder: Path

    def read(self, key: str) -> Any:
        """The stored result. Raises `KeyError` if there is none or it is damaged."""
        try:
            content = self._path(key).read_bytes()
        except FileNotFoundError:
            raise KeyError(key) from None
        checksum, payload = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            raise KeyError(key)
        return pickle.loads(payload)

    def write(self, key: str, result: Any) -> None:
        payload = pickle.dumps(result)
        write_atomically(self._path(key), hashlib.sha256(payload).digest() + payload)

    def lock(self, keys: list[str]) -> FileLock:
        """Lets one process compute these results while others wait. It dies with its holder."""
        name = hashlib.sha256("".join(keys).encode()).hexdigest()
        (self.folder / "locks").mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "locks" / name)

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / key
