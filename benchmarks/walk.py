"""`walk_forward` with six models beside the first release, in processor time.

Usage: python benchmarks/walk.py [MARKET FIRST_YEAR LAST_YEAR]. The default is gold, 2012 to 2015.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from release import RELEASE, libraries

import goldvol

MODELS = ["har", "har-cj", "garch", "gjr", "egarch", "rgarch-rv"]


def walk(folder: Path) -> None:
    """Time whichever goldvol is on the path, after a short walk that compiles its code."""
    daily = pd.read_pickle(folder / "daily.pickle")
    goldvol.walk_forward(daily.iloc[:501], MODELS)
    seconds, forecasts = {}, {}
    for model in MODELS:
        began = time.process_time()
        forecasts[model] = goldvol.walk_forward(daily, model)["forecast"]
        seconds[model] = time.process_time() - began
    (folder / "result.pickle").write_bytes(pickle.dumps((pd.Series(seconds), pd.DataFrame(forecasts))))


def measured(lib: Path, folder: Path) -> tuple[pd.Series, pd.DataFrame]:
    one_core = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(
        [sys.executable, __file__, folder], env={**os.environ, **one_core, "PYTHONPATH": str(lib)}, check=True
    )
    return pickle.loads((folder / "result.pickle").read_bytes())


def main(market: str = "gold", first: str = "2012", last: str = "2015") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        goldvol.load(market).loc[first:last].to_pickle(folder / "daily.pickle")
        (before, old), (after, new) = (measured(lib, folder) for lib in libraries(folder).values())
    table = pd.DataFrame({f"{RELEASE} (s)": before, "now (s)": after})
    table.loc["all six"] = table.sum()
    table["times as fast"] = table.iloc[:, 0] / table.iloc[:, 1]
    change = (new / old - 1).abs()
    table["median change"], table["largest change"] = change.median(), change.max()
    table["changes over 1%"] = (change > 0.01).sum()
    print(f"{len(new)} daily refits on windows of 500 days; changes are relative, in the forecasts")
    print(table.to_string(float_format="{:.3g}".format, na_rep=""))


if __name__ == "__main__":
    walk(Path(sys.argv[1])) if len(sys.argv) == 2 else main(*sys.argv[1:])
