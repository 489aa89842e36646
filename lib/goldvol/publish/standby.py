"""A second Python that loads its libraries while other work goes on, and then waits for its input."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def standby(*arguments: str, **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """The process. It must end when its input closes, which happens even if we are killed."""
    options |= {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    process = subprocess.Popen([sys.executable, *arguments], encoding="utf-8", **options)
    try:
        yield process
    finally:
        with suppress(BrokenPipeError), process:
            process.kill()
