"""Run notebooks side by side with papermill, each in a kernel of this very Python."""

import json
import logging
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.client import KernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from goldvol.errors import GoldvolError
from goldvol.publish.notebooks import read_notebook, tags, tidy_metadata

Tell = Callable[[str], None]
HEARTBEAT_SECONDS = 30
FOLDERS = ("GOLDVOL_CACHE", "GOLDVOL_DATA")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Manager(KernelManager):
    """Closes the connection that papermill opens but leaves to whoever owns the kernel."""

    connection: KernelClient | None = None

    def client(self, **options: Any) -> Any:
        self.connection = super().client(**options)
        return self.connection

    def close(self) -> None:
        if self.connection is not None:
            self.connection.stop_channels()
        self.shutdown_kernel(now=True)


@dataclass
class _Kernel:
    """One notebook's kernel, which the main thread can look in on and stop."""

    name: str
    folder: Path
    manager: _Manager | None = None
    stopped: bool = False
    started: float = field(default_factory=time.monotonic)

    def start(self, environment: Mapping[str, str]) -> _Manager:
        # An installed "python3" kernel may belong to another environment, so describe our own.
        # It starts in a scratch folder, where a relative path would lead nowhere.
        folders = {name: os.path.abspath(os.environ[name]) for name in FOLDERS if os.environ.get(name)}
        spec = {
            "argv": [
                sys.executable,
                "-m",
                "ipykernel_launcher",
                "--log-level=ERROR",
                "-f",
                "{connection_file}",
            ],
            "display_name": "Python 3",
            "language": "python",
            "env": {
                **ONE_THREAD,
                "MPLBACKEND": "module://matplotlib_inline.backend_inline",
                **folders,
                **environment,
                "GOLDVOL_PROGRESS_FILE": str(self.folder / "progress"),
            },
        }
        (self.folder / "python3").mkdir(parents=True)
        (self.folder / "python3" / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        self.started = time.monotonic()
        manager = _Manager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(self.folder)]),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=str(self.folder / "connection.json"),
        )
        manager.start_kernel(cwd=str(self.folder))
        self.manager = manager
        return manager

    def status(self) -> str:
        progress = self.folder / "progress"
        lines = progress.read_text(encoding="utf-8").strip().splitlines() if progress.exists() else []
        return f"{self.name}: running for {time.monotonic() - self.started:.0f} s" + "".join(
            f"; {line.strip()}" for line in lines[-1:]
        )

    def kill(self) -> None:
        self.stopped = True
        if self.manager is not None:
            with suppress(RuntimeError, OSError):
                self.manager.signal_kernel(getattr(signal, "SIGKILL", signal.SIGTERM))


def execute(
    sources: Mapping[str, Path],
    parameters: Mapping[str, object],
    *,
    environment: Mapping[str, str],
    side_by_side: int,
    tell: Tell,
) -> Iterator[tuple[str, NotebookNode]]:
    """Yield each notebook as it finishes, with its run time in ``metadata["goldvol"]``.

    They start in the order given. The first failure stops the rest, and its error names the chapter.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    logging.getLogger("papermill.translators").setLevel(logging.CRITICAL)
    with (
        tempfile.TemporaryDirectory(prefix="goldvol-", ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(side_by_side) as pool,
    ):
        kernels = [_Kernel(name, Path(scratch) / name) for name in sources]
        running = {
            pool.submit(_run, kernel, sources[kernel.name], parameters, environment, tell): kernel
            for kernel in kernels
        }
        try:
            while running:
                finished, _ = wait(running, HEARTBEAT_SECONDS, FIRST_COMPLETED)
                for future in finished:
                    name, notebook = running.pop(future).name, future.result()
                    count = f"{len(sources) - len(running)} of {len(sources)}"
                    tell(f"{name}: done in {notebook.metadata['goldvol']['seconds']:.0f} s ({count})")
                    yield name, notebook
                for kernel in running.values():
                    if kernel.manager and not finished:
                        tell(kernel.status())
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for kernel in running.values():
                kernel.kill()


def _run(
    kernel: _Kernel,
    source: Path,
    parameters: Mapping[str, object],
    environment: Mapping[str, str],
    tell: Tell,
) -> NotebookNode:
    tell(f"{kernel.name}: started")
    notebook = read_notebook(source)
    metadata = notebook.metadata
    manager = kernel.start(environment)
    try:
        if kernel.stopped:
            raise DeadKernelError
        nbformat.write(notebook, kernel.folder / "input.ipynb")
        executed = papermill.execute_notebook(
            kernel.folder / "input.ipynb",
            None,
            dict(parameters),
            km=manager,
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=180,
        )
    except papermill.PapermillExecutionError as error:
        raise GoldvolError(_failure(kernel.name, error)) from None
    except DeadKernelError:
        raise GoldvolError(
            f"Chapter {kernel.name} failed: its kernel died, perhaps for lack of memory."
        ) from None
    finally:
        seconds = time.monotonic() - kernel.started
        kernel.manager = None
        manager.close()
    # Papermill's own metadata holds paths of the machine that ran it.
    executed.metadata = nbformat.from_dict({**metadata, "goldvol": {"seconds": seconds}})
    _fold_in_parameters(executed, parameters)
    for cell in executed.cells:
        tidy_metadata(cell)
        _move_warnings_to_console(cell, kernel.name, tell)
    return executed


def _fold_in_parameters(notebook: NotebookNode, parameters: Mapping[str, object]) -> None:
    """Leave one parameters cell, with the values that were used, so that a download can be run again."""
    notebook.cells = [cell for cell in notebook.cells if "injected-parameters" not in tags(cell)]
    for cell in notebook.cells:
        if "parameters" in tags(cell):
            for name in {"profile", "seed"} & set(parameters):
                value = json.dumps(parameters[name])
                cell.source = re.sub(rf"(?m)^{name} = \S+", f"{name} = {value}", cell.source)


def _move_warnings_to_console(cell: NotebookNode, name: str, tell: Tell) -> None:
    for output in [each for each in cell.get("outputs", []) if each.get("name") == "stderr"]:
        cell.outputs.remove(output)
        tell(f"{name} warned: {output.text.strip()}")


def _failure(name: str, error: papermill.PapermillExecutionError) -> str:
    opening = "\n".join(f"    {line}" for line in error.source.splitlines()[:4])
    return f"Chapter {name} failed with {error.ename}: {error.evalue}\nThe cell begins:\n{opening}"
