"""Run tasks on a Dask cluster. Data travel with each task, so the workers need no shared files."""

import pickle
import sys
import traceback
from collections.abc import Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from goldvol.compute.code import FILES, code_digest
from goldvol.compute.workers import Task
from goldvol.errors import GoldvolError

CONNECT_SECONDS = 10
MOST_TASKS_SENT = 2000
OTHER_VERSION = (
    "A Dask worker has another version of goldvol, of Python or of a numerical library, or cannot load a "
    "task. Install the same code with the same constraints on every machine, and restart after an edit."
)


def run_on_cluster(tasks: list[Task], scheduler: str) -> Iterator[tuple[int, Any]]:
    modules = sorted({module for task in tasks for module in task.modules if module in FILES})
    with connect(scheduler, modules) as client:
        import cloudpickle
        from distributed import as_completed

        parcels = (_Parcel.sealed(modules, cloudpickle.dumps(task)) for task in tasks)
        futures = (client.submit(pickle.loads, parcel, pure=False) for parcel in parcels)
        finished = as_completed(list(islice(futures, MOST_TASKS_SENT)), loop=client.loop)
        for future in finished:
            if isinstance(outcome := future.result(), Exception):
                break
            yield outcome
            finished.update(list(islice(futures, 1)))
        else:
            return
    raise outcome


@contextmanager
def connect(scheduler: str, modules: Collection[str]) -> Iterator[Any]:
    """A client whose workers all have our code for `modules`. Whatever befalls it becomes one message."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise GoldvolError("A scheduler needs Dask. Install goldvol with its extra: goldvol[dask].") from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GoldvolError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            for reply in client.run(pickle.loads, _Parcel.sealed(modules), on_error="return").values():
                # A worker that has just left is no fault: Dask does without it.
                if isinstance(reply, Exception) and not isinstance(reply, OSError):
                    raise reply
            yield client
        except KilledWorker:
            raise GoldvolError("Several Dask workers died on one task, perhaps for lack of memory.") from None
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or client.status != "running":
                raise GoldvolError(
                    f"The Dask scheduler at {scheduler} was lost. Run again to resume."
                ) from None
            raise GoldvolError(f"{OTHER_VERSION} It reported: {error!r}") from None


@dataclass(frozen=True)
class _Parcel:
    """Bytes that check the worker's code and run a task when `pickle.loads` opens them.

    Dask unpickles what it is sent on its connection to the scheduler, and a worker that fails there shuts
    down in silence. Any worker can receive bytes, so a failure to open them is a task's ordinary error.
    Every task carries the check, which therefore covers the workers that join later.
    """

    contents: tuple[object, ...]

    @classmethod
    def sealed(cls, modules: Collection[str], task: bytes = b"") -> bytes:
        return pickle.dumps(cls((list(modules), sys.version_info[:2], code_digest(modules), task)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _open, self.contents


def _open(modules: list[str], python: tuple[int, int], digest: str | None, parcel: bytes) -> object:
    if digest is None or (python, digest) != (sys.version_info[:2], code_digest(modules)):
        raise RuntimeError("the code differs")
    task = pickle.loads(parcel) if parcel else None
    try:
        return task and task.run()
    except Exception as error:
        # Returned, so that the task's own error is told from one of the cluster.
        error.add_note(f"On a Dask worker:\n{traceback.format_exc()}")
        return error
