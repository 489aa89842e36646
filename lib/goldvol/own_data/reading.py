"""From a user's files to the sample of the report."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from goldvol.errors import DataWarning, InputError
from goldvol.files.daily import is_daily, read_daily
from goldvol.files.keywords import keywords_for
from goldvol.files.prices import read_prices
from goldvol.files.reading.names import quoted
from goldvol.own_data.measures import measured, ready_made
from goldvol.own_data.sample import Sample
from goldvol.own_data.series import further_series

FEWEST_DAYS = 60
DAILY_OPTION = re.compile(r"--(?=(symbol|time-column|date-order|decimal|encoding|tz|rename)\b)")


def read_sample(
    paths: Sequence[Path],
    *,
    daily: Sequence[Path] = (),
    regressors: Sequence[str] = (),
    index: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
    daily_options: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> Sample:
    """Read the files that `goldvol.report` was given. Warnings about them become the sample's `doubts`."""
    if not paths:
        raise InputError("No file was given.")
    options, daily_options = dict(options or {}), dict(daily_options or {})
    intraday = [path for path in paths if not _has_daily_rows(path, options, daily_options)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        if intraday:
            # The only daily files are then those beside the prices, so they alone can be meant.
            daily_options["rename"] = daily_options.get("rename") or options.get("rename")
            daily = [*(path for path in paths if path not in intraday), *daily]
        beside, accounts = _read_beside(daily, daily_options)
        sample, columns = (
            _from_prices(intraday, options, progress) if intraday else _from_daily(paths, options)
        )
        _require_enough_days(sample)
        taken = beside.columns.intersection(columns.columns)
        beside = beside.rename(columns={name: f"daily_{name}" for name in taken})
        if len(taken):
            accounts[-1]["renamed"] = f"{quoted(list(taken))}, with the prefix daily_, as the measures use it"
        sample = replace(sample, files=sample.files + accounts)
        sample = further_series(sample, columns, beside, regressors=regressors, index=index)
    doubts = [str(each.message) for each in caught if issubclass(each.category, DataWarning)]
    return replace(sample, doubts=[*doubts, *sample.doubts])


def _has_daily_rows(path: Path, options: Mapping[str, Any], daily_options: Mapping[str, Any]) -> bool:
    try:
        return is_daily(path, **keywords_for(is_daily, options))
    except InputError as error:
        # The options for the prices need not fit a daily file that came with them.
        try:
            if is_daily(path, **keywords_for(is_daily, daily_options)):
                return True
        except InputError:
            pass
        raise error from None


def _from_prices(
    paths: list[Path], options: Mapping[str, Any], progress: bool
) -> tuple[Sample, pd.DataFrame]:
    read = read_prices(paths, progress=progress, **keywords_for(read_prices, options))
    try:
        sample = measured(read.prices, options)
    except InputError as error:
        raise InputError(f"{read.understood['file']}: {error}") from None
    return replace(sample, files=[_printable(read.facts)]), sample.measures


def _from_daily(paths: Sequence[Path], options: Mapping[str, Any]) -> tuple[Sample, pd.DataFrame]:
    table, accounts = _read_tables(paths, options)
    if "rv" not in table:
        raise InputError(
            f"{_named(accounts)} has one row a day but no column rv. A report needs intraday prices or a "
            f"daily realized variance. If one of {quoted(list(table.columns))} is that, say so with "
            "--rename OLD=rv."
        )
    return replace(ready_made(table), files=accounts), table


def _read_beside(
    paths: Sequence[Path], options: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[dict[str, str]]]:
    try:
        return _read_tables(paths, options)
    except InputError as error:
        raise InputError(DAILY_OPTION.sub("--daily-", str(error))) from None


def _read_tables(
    paths: Sequence[Path], options: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[dict[str, str]]]:
    """One table from files that hold other days, other columns or both. Any overlap must agree."""
    table = pd.DataFrame(index=pd.DatetimeIndex([], name="date"))
    accounts: list[dict[str, str]] = []
    for path in paths:
        read = read_daily(path, **keywords_for(read_daily, options))
        old, new = table.align(read.table, join="inner")
        if (differ := old.notna() & new.notna() & ~np.isclose(old, new, rtol=1e-9, atol=0)).any(axis=None):
            day, column = differ.stack().idxmax()
            raise InputError(
                f"{path} and {_named(accounts)} give different values of {column!r} for {day:%Y-%m-%d}. If "
                "these are two series, give one of them another name in its header."
            )
        table = table.combine_first(read.table) if accounts else read.table
        accounts.append(_printable(read.facts))
    return table, accounts


def _require_enough_days(sample: Sample) -> None:
    days, rv = sample.measures.index, sample.measures["rv"]
    if len(days) < FEWEST_DAYS:
        span = f", from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}" if len(days) else ""
        raise InputError(
            f"{_named(sample.files)}: the sample is too short. A report needs {FEWEST_DAYS} trading days, "
            f"and there are {len(days)}{span}."
        )
    if rv.nunique() == 1:
        raise InputError(
            f"{_named(sample.files)}: rv is {rv.iloc[0]:g} on every day, so nothing can be fitted."
        )


def _named(accounts: list[dict[str, str]]) -> str:
    return ", ".join(account["file"] for account in accounts)


def _printable(facts: Mapping[str, str]) -> dict[str, str]:
    """A file's name may hold bytes that are no text in any encoding, and a page cannot."""
    return {topic: fact.encode(errors="replace").decode() for topic, fact in facts.items()}
