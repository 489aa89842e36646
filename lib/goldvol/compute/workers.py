"""Run tasks on this machine, and hand back each result as it finishes."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import joblib
import psutil
from threadpoolctl import ThreadpoolController

from goldvol.errors import GoldvolError


@dataclass(frozen=True)
class Task:
    position: int
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    modules: frozenset[str]

    def run(self) -> tuple[int, Any]:
        # Threaded linear algebra sums in a different order, and the last digits would depend on the workers.
        with _thread_pools(len(sys.modules)).limit(limits=1):
            return self.position, self.function(*self.arguments)


def run_locally(tasks: list[Task], jobs: int) -> Iterator[tuple[int, Any]]:
    if jobs == 1 or len(tasks) <= 1:
        yield from map(Task.run, tasks)
        return
    with joblib.parallel_config("loky", initializer=exit_with, initargs=(os.getpid(),)):
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    try:
        yield from parallel(joblib.delayed(task.run)() for task in tasks)
    except BrokenProcessPool:
        raise GoldvolError(
            "A worker process died or could not load its task. If memory ran out, use fewer jobs."
        ) from None


def exit_with(parent: int) -> None:
    """End this process when its parent is gone. One that is killed cannot stop its children itself."""

    def watch() -> None:
        while getattr(psutil.Process().parent(), "pid", None) == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding the pools takes longer than a small task, and only an import can add one."""
    return ThreadpoolController()
