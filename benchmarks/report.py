"""Time and peak memory of `goldvol report` on five years of simulated one-minute bars, with an empty cache.

The first run also compiles the samplers, as the first report after an install does.
"""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import goldvol

SERIES = ["--regressor", "fear", "--index", "fear", "--index", "volume"]


def measure(folder: Path, run: int) -> tuple[float, float, float]:
    """Wall seconds, processor seconds and peak gigabytes of the command and all its kernels."""
    command = [sys.executable, "-m", "goldvol", "report", "prices.csv", "--daily", "daily.csv", "--jobs", "2"]
    caches = {"GOLDVOL_CACHE": str(folder / f"cache{run}"), "NUMBA_CACHE_DIR": str(folder / "compiled")}
    began, peak, processor = time.perf_counter(), 0, {}
    child = psutil.Popen([*command, *SERIES], cwd=folder, env=os.environ | caches, stdout=sys.stderr)
    while child.poll() is None:
        with suppress(psutil.Error):
            family = [child, *child.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
            processor |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
        time.sleep(0.1)
    if child.returncode:
        sys.exit("goldvol report failed")
    return time.perf_counter() - began, sum(processor.values()), peak / 1e9


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        goldvol.simulate_market(days=1300, minutes=1).write(folder / "prices.csv", folder / "daily.csv")
        results = {name: measure(folder, run) for run, name in enumerate(("first report", "later reports"))}
    print(f"{'':16}{'wall s':>8}{'CPU s':>8}{'peak GB':>9}")
    for name, (wall, processor, peak) in results.items():
        print(f"{name:16}{wall:8.1f}{processor:8.1f}{peak:9.2f}")


if __name__ == "__main__":
    main()
