"""The realized measures of a report: computed from prices, or taken from a daily table and checked."""

import inspect
import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from goldvol.errors import DataWarning
from goldvol.files.keywords import keywords_for
from goldvol.files.reading.clock import parse_clock
from goldvol.files.reading.stamps import DAY, HOUR
from goldvol.measures.jumps import split_jumps
from goldvol.measures.realized import measure_days
from goldvol.measures.sampling import sample_returns
from goldvol.models.units import warn_if_units_differ
from goldvol.own_data.sample import Sample

FULL_DAY_SHARE = 0.9
USUAL_MARK_SHARE = 0.2


def measured(prices: pd.Series, options: Mapping[str, Any]) -> Sample:
    """The sample that intraday prices give under the options of `measure_days`."""
    call = inspect.signature(measure_days).bind(prices, **keywords_for(measure_days, options))
    call.apply_defaults()
    used, result = call.arguments, measure_days(*call.args, **call.kwargs)
    daily, doubts = result.daily, result.doubts()
    last, usual = daily["n_returns"].iloc[-1], daily["n_returns"].median()
    if last < FULL_DAY_SHARE * usual:
        doubts.append(
            f"The last day has {last} returns, against the usual {usual:.0f}. If the file stops before that "
            "day's close, its variance is too low, and so are the forecasts that start from it."
        )
    return Sample(
        measures=daily,
        series=daily[[]],
        left_out={f"{day:%Y-%m-%d}": reason for day, reason in result.dropped.items()},
        doubts=doubts,
        counts={what: int(count) for what, count in result.counts.items()},
        settings={
            "sampling interval": f"{used['minutes']} min",
            "a trading day ends at": used["day_end"],
            "on the clock of": used["day_zone"],
            "holidays of": used["exchange"],
            "returns across a break": "in the measures" if used["overnight"] else "in the daily return only",
        },
        pattern=_pattern(sample_returns(**keywords_for(sample_returns, used)).returns, used["day_zone"]),
    )


def ready_made(table: pd.DataFrame) -> Sample:
    """The days of `table` that have a variance, and those of its measures that the models can use."""
    reasons = pd.Series("zero variance", table.index).where(table["rv"].notna(), "no rv")[~(table["rv"] > 0)]
    days = table.drop(reasons.index)
    if "ret" in days and days["ret"].isna().tolist() == [True] + [False] * (len(days) - 1):
        reasons[days.index[0]] = "the first day has no return"
        days = days.iloc[1:]
    jumps, about_jumps = _jumps(days)
    about_returns = _objection_to_returns(days)
    measures = days[["rv"] if about_returns else ["rv", "ret"]].join(jumps)
    return Sample(
        measures=measures,
        series=measures[[]],
        left_out={f"{day:%Y-%m-%d}": reason for day, reason in reasons.sort_index().items()},
        counts={"days kept": len(days), "days left out": len(reasons)},
        skipped={name: why for name, why in (("jumps", about_jumps), ("returns", about_returns)) if why},
    )


def _pattern(returns: pd.DataFrame, zone: str) -> list[tuple[float, float]]:
    within = returns[~returns["across_break"]]
    hour = parse_clock(zone).wall(within.index.as_unit("ns").asi8) % DAY / HOUR
    marks = within["ret"].abs().groupby(hour).agg(["mean", "size"])
    return list(marks["mean"][marks["size"] >= USUAL_MARK_SHARE * marks["size"].max()].items())


def _jumps(days: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The file's own split, else the tested one, else the untested excess of RV over BV."""
    complete = days.dropna(axis="columns")
    if {"c", "j"} <= set(complete):
        parts = complete[["c", "j"]]
    elif {"bv", "z"} <= set(complete):
        parts = split_jumps(complete)
    elif "bv" in complete:
        excess = (days["rv"] - days["bv"]).clip(lower=0)
        parts = pd.DataFrame({"c": days["rv"] - excess, "j": excess, "untested": True})
    else:
        return days[[]], "the file has neither a column bv nor columns c and j with a value on every day"
    if (wrong := (parts["c"] <= 0) | (parts["j"] < 0)).any():
        return days[[]], f"on {wrong.idxmax():%Y-%m-%d} the continuous part is zero, or a part is negative"
    return parts, ""


def _objection_to_returns(days: pd.DataFrame) -> str:
    if "ret" not in days:
        return "the file has no column ret of daily returns"
    if (absent := days["ret"].isna()).any():
        return f"ret is missing on {absent.sum():,} of the days, first on {absent.idxmax():%Y-%m-%d}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        warn_if_units_differ(days["ret"].to_numpy(), days["rv"].to_numpy())
    return str(caught[0].message).rstrip(".") if caught else ""
