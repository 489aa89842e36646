"""Time and peak memory of `goldvol report` on five years of simulated one-minute bars, with an empty cache.

The first run also compiles the samplers, as the first report after an install does. The first release
does the same beside this tree.
"""

import tempfile
from pathlib import Path

from processes import measure, show
from release import libraries

import goldvol

REPORT = ["report", "prices.csv", "--daily", "daily.csv", "--jobs", "2"]
SERIES = ["--regressor", "fear", "--index", "fear", "--index", "volume"]


def main() -> None:
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        goldvol.simulate_market(days=1300, minutes=1).write(folder / "prices.csv", folder / "daily.csv")
        for version, lib in libraries(folder).items():
            for name in (f"{version}, first", f"{version}, later"):
                places = {"GOLDVOL_CACHE": folder / name, "NUMBA_CACHE_DIR": folder / f"{version}, compiled"}
                command = [*REPORT, *SERIES, "--out", f"{name} report"]
                results[name] = measure(command, folder, places | {"PYTHONPATH": lib})
    show(results)


if __name__ == "__main__":
    main()
