"""Run tasks on this machine or on a Dask cluster, and hand back each result as it finishes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from goldvol.compute.code import code_digest
from goldvol.errors import GoldvolError

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Task:
    position: int
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    modules: frozenset[str]


def run_locally(tasks: list[Task], jobs: int) -> Iterator[tuple[int, Any]]:
    if jobs == 1 or len(tasks) == 1:
        return map(_run, tasks)
    parallel = joblib.Parallel(n_jobs=jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    return parallel(joblib.delayed(_run)(task) for task in tasks)


def run_on_cluster(tasks: list[Task], scheduler: str) -> Iterator[tuple[int, Any]]:
    """Data travel with each task and results return here, so the workers need no shared files."""
    with connect(scheduler) as client:
        from distributed import as_completed

        digests = [code_digest(task.modules) for task in tasks]
        futures = client.map(_run_if_same_code, tasks, digests, pure=False)
        for future in as_completed(futures, loop=client.loop):
            yield future.result()


def connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise GoldvolError("A scheduler needs Dask. Install goldvol with its extra: goldvol[dask].") from None
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GoldvolError(f"No Dask scheduler answers at {scheduler}: {error}") from None


def _run(task: Task) -> tuple[int, Any]:
    # Threaded linear algebra sums in a different order, and the last digits would depend on the workers.
    with threadpool_limits(1):
        return task.position, task.function(*task.arguments)


def _run_if_same_code(task: Task, digest: str | None) -> tuple[int, Any]:
    if code_digest(task.modules) != digest:
        raise GoldvolError(
            "A Dask worker has another version of goldvol or of a numerical library. "
            "Install the same wheel with the same constraints on every machine."
        )
    return _run(task)
