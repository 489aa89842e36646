"""Time and peak memory of `goldvol measures` as a file grows, beside pandas merely loading the same file.

The files are simulated ten-second bars in New York time. Give other row counts as arguments.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from processes import measure

ROWS = (3_500_000, 35_000_000)
PEER_ROWS = 5_000_000  # beyond this, pandas needs more memory than the benchmark should assume
BARS_A_DAY = 17 * 360
DAYS_A_CHUNK = 100
MEASURES = ["measures", "--tz", "America/New_York", "-o", "daily.csv"]
PANDAS = (
    "import sys, pandas; "
    "pandas.read_csv(sys.argv[1], index_col='time', parse_dates=True).tz_localize('America/New_York')"
)


def write_bars(path: Path, rows: int) -> None:
    """Bars from midnight to 17:00 on weekdays, written a chunk at a time."""
    noise, level = np.random.default_rng(0), np.log(2000)
    with path.open("wb") as stream:
        for start in range(0, rows, BARS_A_DAY * DAYS_A_CHUNK):
            day, bar = np.divmod(np.arange(start, min(rows, start + BARS_A_DAY * DAYS_A_CHUNK)), BARS_A_DAY)
            path_of_logs = level + np.r_[0, noise.normal(0, 1e-4, len(bar)).cumsum()]
            level, prices = path_of_logs[-1], np.exp(path_of_logs).round(2)
            columns = {
                "time": np.busday_offset("2001-01-02", day) + bar * np.timedelta64(10, "s"),
                "open": prices[:-1],
                "high": np.maximum(prices[:-1], prices[1:]),
                "low": np.minimum(prices[:-1], prices[1:]),
                "close": prices[1:],
                "volume": noise.integers(2, 900, len(bar)),
            }
            pyarrow.csv.write_csv(
                pa.table(columns), stream, pyarrow.csv.WriteOptions(include_header=not start)
            )


def main() -> None:
    print(
        f"{'':18}{'rows':>12}{'file GB':>9}{'wall s':>8}{'CPU s':>8}"
        f"{'CPU µs a row':>14}{'peak GB':>9}{'vs pandas':>11}"
    )
    for rows in map(int, sys.argv[1:] or ROWS):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "bars.csv")
            write_bars(path, rows)
            results = {"goldvol measures": measure([*MEASURES, path.name], path.parent, {})}
            if rows <= PEER_ROWS:
                results["pandas read_csv"] = measure([path.name], path.parent, {}, program=("-c", PANDAS))
            for name, (wall, processor, peak) in results.items():
                ratio = f"{processor / results['pandas read_csv'][1]:.2f}" if rows <= PEER_ROWS else ""
                print(
                    f"{name:18}{rows:12,}{path.stat().st_size / 1e9:9.2f}{wall:8.1f}{processor:8.1f}"
                    f"{1e6 * processor / rows:14.2f}{peak:9.2f}{ratio:>11}"
                )


if __name__ == "__main__":
    main()
