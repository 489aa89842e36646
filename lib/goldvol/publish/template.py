"""Kernels forked from one process that has loaded the libraries, which saves each chapter some seconds.

That process runs no cell, so no chapter sees anything of another.
"""

import json
import sys
import threading
from contextlib import suppress
from typing import Any

import psutil
from jupyter_client.provisioning import LocalProvisioner

# Windows cannot fork, and macOS's libraries may not survive it.
CAN_FORK = sys.platform == "linux"
TEMPLATE = ("-m", "goldvol.publish.kernel", "--template")
ONE_AT_A_TIME = threading.Lock()


class Forked(LocalProvisioner):
    template: Any = None

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        answer = ""
        with ONE_AT_A_TIME, suppress(OSError, ValueError):
            request = json.dumps([cmd[-2:], options["cwd"], options["env"]])
            print(request, file=self.template.stdin, flush=True)
            answer = self.template.stdout.readline()
        if not answer:
            raise RuntimeError("The process that starts the kernels has ended")
        self.process = _Child(int(answer))  # type: ignore[assignment]
        self.pid = self.pgid = int(answer)  # type: ignore[assignment]
        return self.connection_info


class _Child(psutil.Process):
    """As much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self.is_running() and self.status() != psutil.STATUS_ZOMBIE:
                return None
        return 1

    def wait(self, timeout: float | None = None) -> Any:
        return self.poll()

    def send_signal(self, sig: int) -> None:
        with suppress(psutil.NoSuchProcess):
            super().send_signal(sig)
