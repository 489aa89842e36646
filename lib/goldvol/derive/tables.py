"""The statistics of `data/derived`: computing them, and comparing them with a folder."""

from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from goldvol.derive.activity import futures_activity, ratio_table, sentiment_tables, yield_table
from goldvol.derive.later import later_tables
from goldvol.derive.markets import market_tables, read_market
from goldvol.derive.patterns import signature, time_of_day

MARKETS = ("gold", "wti", "sp500")
# Wider than the rounding to seven digits, and than the last bits in which platforms differ.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 2e-6, 1e-9


def derive_tables(*, progress: bool = False) -> dict[str, pd.DataFrame]:
    """Compute every table from the sources in the user's cache."""
    activity, activity_counts = futures_activity()
    tables = {"ratios": ratio_table(activity), **sentiment_tables(), "yields": yield_table()}
    dropped, counts, signatures, patterns = {}, {}, [], []
    for name in tqdm(
        MARKETS, desc="Measures", unit="market", disable=None if progress else True, leave=False
    ):
        market = read_market(name)
        measured, dropped[name], counted = market_tables(market)
        tables |= measured
        counts[name] = pd.Series(counted | activity_counts[name], name="count")
        if market.feeds[0].bar_minutes == 1:
            signatures.append(signature(market))
            patterns.append(time_of_day(market))
    return (
        tables
        | later_tables()
        | {
            "signature": pd.concat(signatures),
            "time_of_day": pd.concat(patterns),
            "dropped_days": pd.concat(dropped, names=["market", "date"]).to_frame(),
            "cleaning": pd.concat(counts, names=["market", "item"]).to_frame(),
        }
    )


def differences(tables: dict[str, pd.DataFrame], folder: Path) -> list[str]:
    """For each table that differs from its file in `folder`, a line that says where."""
    found = {name: _difference(table.reset_index(), folder / f"{name}.csv") for name, table in tables.items()}
    return [f"{name}.csv: {difference}" for name, difference in found.items() if difference]


def _difference(fresh: pd.DataFrame, path: Path) -> str | None:
    try:
        stored = pd.read_csv(path)
    except FileNotFoundError:
        return "the file is absent"
    except ValueError:
        return "the file is not a CSV table"
    if list(stored) != list(fresh):
        return f"the columns should be {', '.join(fresh)}"
    if len(stored) != len(fresh):
        return f"it has {len(stored)} rows and should have {len(fresh)}"
    for name, column in fresh.items():
        if column.dtype.kind in "fiu":
            numbers = pd.to_numeric(stored[name], errors="coerce")
            tolerance = RELATIVE_TOLERANCE if column.dtype.kind == "f" else 0
            same = np.isclose(numbers, column, rtol=tolerance, atol=ABSOLUTE_TOLERANCE, equal_nan=True)
        else:
            same = (stored[name].astype(str) == column.astype(str)).to_numpy()
        if not same.all():
            row = int(np.argmin(same))
            return (
                f"{name} in line {row + 2} ({stored.iloc[row, 0]}) is {stored[name][row]} "
                f"and should be {column[row]} ({(~same).sum()} such in the column)"
            )
    return None


def __getattr__(name: str) -> Any:
    """Earlier releases had `derive_data` here."""
    if name != "derive_data":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("goldvol.studies.derivation").derive_data
