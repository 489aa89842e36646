"""A folder of finished results. An entry is either whole or absent."""

import hashlib
import pickle
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout

from goldvol.files.writing import write_atomically

CHECKSUM_BYTES = hashlib.sha256().digest_size
Label = TypeVar("Label")


@dataclass(frozen=True)
class Store:
    folder: Path

    def read_many(self, keys: Mapping[Label, str]) -> dict[Label, Any]:
        """The stored results under the labels of their keys, without those that are absent or damaged."""
        found = {}
        for label, key in keys.items():
            with suppress(FileNotFoundError):
                content = self._path(key).read_bytes()
                checksum, payload = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    found[label] = pickle.loads(payload)
        return found

    def write(self, key: str, result: Any) -> None:
        payload = pickle.dumps(result)
        # No need to wait for the disk: an entry that a crash cuts short fails its checksum.
        write_atomically(self._path(key), hashlib.sha256(payload).digest() + payload, sync=False)

    @contextmanager
    def claim(self, keys: Collection[str], *, wait: bool) -> Iterator[bool]:
        """Whether this process alone is to compute these results. A claim dies with its holder."""
        with ExitStack() as held:
            claimed = not keys
            if keys:
                (self.folder / "locks").mkdir(parents=True, exist_ok=True)
                lock = FileLock(self.folder / "locks" / hashlib.sha256("".join(keys).encode()).hexdigest())
                with suppress(Timeout):
                    claimed = bool(held.enter_context(lock.acquire(blocking=wait)))
            yield claimed

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / key
