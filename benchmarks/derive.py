"""Time and peak memory of `goldvol data` from a mirror, beside pandas merely parsing the one-minute files.

Usage: python benchmarks/derive.py MIRROR
"""

import argparse
import tempfile
import time
import zipfile
from pathlib import Path

import pandas as pd
from processes import measure

from goldvol.files.sources import list_sources


def derive(mirror: Path) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command, with an empty cache and a scratch output folder."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = ["data", "--mirror", str(mirror.resolve()), "--out", scratch]
        seconds, _, gigabytes = measure(arguments, Path(scratch), {"GOLDVOL_CACHE": Path(scratch)})
    return seconds, 1000 * gigabytes


def parse_with_pandas(mirror: Path) -> float:
    """Seconds to read the stamps and closes of the one-minute files, and compute nothing."""
    began = time.perf_counter()
    for source in list_sources():
        if not source.file.endswith(".zip"):
            continue
        with zipfile.ZipFile(mirror / source.file) as archive:
            stream = archive.open(next(name for name in archive.namelist() if name.endswith(".csv")))
            if source.series == "gold":
                rows = pd.read_csv(stream, sep=";", header=None, usecols=[0, 4])
                pd.to_datetime(rows[0], format="%Y%m%d %H%M%S")
            else:
                rows = pd.read_csv(stream, header=None, usecols=[0, 1, 5])
                pd.to_datetime(rows[0] + rows[1], format="%Y.%m.%d%H:%M")
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mirror", type=Path, help="a folder with the source files")
    mirror = parser.parse_args().mirror
    seconds, megabytes = derive(mirror)
    parsing = parse_with_pandas(mirror)
    print(f"{'':24}{'seconds':>10}{'vs pandas':>12}{'peak MB':>10}")
    print(f"{'pandas, parsing only':24}{parsing:10.1f}{1:12.2f}")
    print(f"{'goldvol data':24}{seconds:10.1f}{seconds / parsing:12.2f}{megabytes:10.0f}")


if __name__ == "__main__":
    main()
