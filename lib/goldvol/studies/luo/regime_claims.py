"""Luo et al.'s claims about regimes. Each function judges the row of the ledger that has its name."""

from dataclasses import dataclass

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.studies.common.findings import Finding
from goldvol.studies.luo import regimes

CONCENTRATION = 2
NAMES = {"wti": "WTI", "IHM-HAR-M5": "IHM", "IHMC-HAR-M5": "IHMC"}


@dataclass(frozen=True)
class Results:
    """By market and model: the modal number of regimes, lasting breaks, and daily chances of a change."""

    regimes: pd.Series
    lasting: pd.Series
    changes: dict[tuple[str, str], pd.Series]


def results(settings: Settings) -> Results:
    found = regimes.posteriors(settings)
    return Results(
        regimes=pd.Series({key: posterior.regime_counts().idxmax() for key, posterior in found.items()}),
        lasting=pd.Series({key: len(posterior.breaks()) for key, posterior in found.items()}),
        changes={key: posterior.switch_probability for key, posterior in found.items()},
    )


def luo_regimes(ours: Results) -> Finding:
    modes = ours.regimes.rename(NAMES)
    return Finding("The mode is above one", modes > 1, f"{modes.min()} to {modes.max()} regimes")


def luo_gold_breaks_more(ours: Results) -> Finding:
    changes = pd.Series({key: daily.sum() for key, daily in ours.changes.items()}).rename(NAMES).unstack(0)
    counts = (f"{row['gold']:.0f} against {row['WTI']:.0f} ({model})" for model, row in changes.iterrows())
    lasting = ours.lasting.groupby(level=0).sum()
    return Finding(
        "Gold changes regime more often",
        changes["gold"] > changes["WTI"],
        ", ".join(counts),
        remark="The criterion counts every change, however brief. Of lasting breaks, the two models find "
        f"{lasting['gold']} for gold and {lasting['wti']} for WTI.",
    )


def luo_break_dates(ours: Results) -> Finding:
    periods = load_published("luo_breaks").groupby(["market", "model"])
    ratios = pd.Series({key: _ratio(daily, periods.get_group(key)) for key, daily in ours.changes.items()})
    return Finding(
        "A change is twice as likely in those periods",
        ratios.rename(NAMES) >= CONCENTRATION,
        f"{ratios.min():.1f} to {ratios.max():.1f} times as likely",
    )


def _ratio(daily: pd.Series, periods: pd.DataFrame) -> float:
    named = pd.Series(False, daily.index)
    for start, end in zip(periods["start"], periods["end"], strict=True):
        named.loc[start:end] = True
    return float(daily[named].mean() / daily[~named].mean())


JUDGES = (luo_regimes, luo_gold_breaks_more, luo_break_dates)
