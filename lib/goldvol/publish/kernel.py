"""The kernel that runs a chapter: IPython without the user's configuration and start-up files."""

import gc
import json
import os
import sys
from importlib import import_module

from ipykernel.kernelapp import IPKernelApp

from goldvol.compute.code import code_digest

SHARED_MODULES = (
    "arch.bootstrap",
    "seaborn",
    "statsmodels.api",
    "goldvol.page",
    "goldvol.models.registry",
    "goldvol.studies.later.scores",
    "goldvol.studies.scorecard",
)


class PlainKernel(IPKernelApp):
    def load_config_file(self, *arguments: object, **options: object) -> None:
        pass

    def init_code(self) -> None:
        pass


def fork_on_request() -> list[str]:
    """Serve `goldvol.publish.template`. Only the forks return, each with its kernel's arguments."""
    for name in SHARED_MODULES:
        import_module(name)
    import_module("numba").njit(lambda: 0)()  # The first use loads the rest of numba.
    code_digest(["goldvol"])  # It parses the package, for the keys of the cache.
    gc.freeze()
    parent = os.getpid()
    for request in sys.stdin:
        if child := os.fork():
            print(child, flush=True)
            continue
        arguments, folder, environment = json.loads(request)
        os.setsid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        os.chdir(folder)
        os.environ.update(environment)
        return [*arguments, f"--IPKernelApp.parent_handle={parent}"]
    sys.exit()


if __name__ == "__main__":
    # By default the collector walks the libraries' objects again and again while they load.
    gc.set_threshold(100_000)
    arguments = fork_on_request() if sys.argv[1:] == ["--template"] else sys.argv[1:]
    PlainKernel.launch_instance(["--log-level=ERROR", "--HistoryManager.enabled=False", *arguments])
