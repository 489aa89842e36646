"""Luo et al.'s claims about regimes. Each function judges the row of the ledger that has its name.

They rest on `lasting_breaks`, not on the sampler, whose regimes also stand in for fat tails.
"""

from functools import partial

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.studies.common.findings import Finding
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.lasting_breaks import LEVEL, Scan, scan, within

NAMES = {"wti": "WTI", "gold": "gold"}


def results(settings: Settings) -> dict[str, Scan]:
    series = {name: luo.sample(name, reading=luo.MATCHING)["rv"] for name in NAMES}
    return {name: settings.runner.call(partial(scan, seed=settings.seed), rv) for name, rv in series.items()}


def periods(market: str) -> list[tuple[str, str]]:
    """The first and last months of the periods that the paper names for either model, each once."""
    named = load_published("luo_breaks").query("market == @market")
    return sorted(set(zip(named["start"], named["end"], strict=True)))


def luo_regimes(scans: dict[str, Scan]) -> Finding:
    p_values = pd.Series({market: each.p_value() for market, each in scans.items()})
    return Finding(
        "There is a lasting break",
        (p_values <= LEVEL).rename(NAMES),
        _listed(p_values, "p = {:.3f}"),
        remark="The models find several regimes in any series with fat tails. "
        "Only a large break shows in this test, so finding none does not show that there is none.",
    )


def luo_gold_breaks_more(scans: dict[str, Scan]) -> Finding:
    counts = pd.Series({market: len(each.breaks) for market, each in scans.items()})
    more = counts["gold"] > counts["wti"]
    test = f"Gold has {'more' if more else 'no more'} lasting breaks than WTI"
    remark = "The counts are small, and a break is harder to show in the more persistent series."
    return Finding(test, pd.Series([more]), _listed(counts, "{}"), remark=remark)


def luo_break_dates(scans: dict[str, Scan]) -> Finding:
    p_values = pd.Series({market: each.p_value(periods(market)) for market, each in scans.items()})
    named = pd.Series([one for m, each in scans.items() for one in within(each.breaks.index, periods(m))])
    return Finding(
        "The named periods hold more lasting change than chance gives",
        (p_values <= LEVEL).rename(NAMES),
        _listed(p_values, "p = {:.3f}"),
        remark=f"They hold {named.sum()} of our {len(named)} lasting breaks. "
        "The paper chose them from much the same data, which favours the claim.",
    )


def _listed(values: pd.Series, form: str) -> str:
    return ", ".join(f"{form.format(value)} ({NAMES[market]})" for market, value in values.items())


JUDGES = (luo_regimes, luo_gold_breaks_more, luo_break_dates)
