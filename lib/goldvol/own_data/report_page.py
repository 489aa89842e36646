"""Wording and formats that the pages of a report share."""

import math
from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from goldvol.own_data.models import Skipped
from goldvol.own_data.sample import Sample
from goldvol.page import say
from goldvol.page.text import plain


def say_skipped(*skipped: Skipped) -> None:
    """A sentence for each reason why something was left out."""
    for each in skipped:
        for sentence in each.sentences():
            say(f"> {plain(sentence)}")


def horizon_names(sample: Sample) -> dict[int, str]:
    return dict(zip(sample.spans, ("Day", "Week", "Month"), strict=True))


def variance_digits(sample: Sample) -> int:
    """Decimal places that give a typical day's variance three digits, whatever its unit."""
    return max(0, 2 - math.floor(math.log10(sample.measures["rv"].median())))


def extension_verdict(gains: pd.DataFrame, sample: Sample) -> str:
    """A sentence on the table of `extension_scores`."""
    better, names = gains[(gains["ratio"] < 1) & (gains["p_against_har"] < 0.05)], horizon_names(sample)
    found = [
        f"{model} for the next {listed(names[horizon].lower() for horizon in rows['horizon'])}"
        for model, rows in better.groupby("model", sort=False)
    ]
    if not found:
        return "No further series improves on HAR at the 5% level."
    return f"Further series improve on HAR at the 5% level: {'; '.join(found)}."


def log_variance_axis(ax: Axes) -> None:
    """A logarithmic axis with plain numbers, whether the variances span one power of ten or five."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()


def listed(items: Iterable[str]) -> str:
    """``a, b and c``."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
