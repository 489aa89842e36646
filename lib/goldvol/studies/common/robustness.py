"""Specification curves: one claim, estimated under each defensible choice, and the rule that judges it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.losses import LOSSES

# Each choice maps its labels to what they mean in code. The first label is the one closest to the paper.
Choices = Mapping[str, Mapping[str, Any]]

ESTIMATES = ["effect", "lower", "upper"]
CRITICAL_VALUE = float(ndtri(0.975))
AGREEING_PERCENT, SIGNIFICANT_PERCENT, FAILING_PERCENT = 90, 50, 50
RETRANSFORMATIONS = {"exp(m)": 0.0, "exp(m + s²/2)": 0.5}
ROBUST_LOSSES = ("qlike", "mse")
GOLD_TABLES = {
    "5 minutes": "gold",
    "1 minute": "gold_1min",
    "15 minutes": "gold_15min",
    "5 minutes, UTC days": "gold_utc",
}
FIRST_COARSE_DAY = pd.Timestamp("2020-08-01")


@dataclass(frozen=True)
class Curve:
    """A claim that an effect exceeds `threshold`, and its estimate under each specification.

    Attributes
    ----------
    title, measure
        A short name for the claim, and the unit of its effect.
    table
        One column of labels for each choice, empty where a choice does not apply, then `effect` and its
        95% interval, `lower` to `upper`. The first row is the specification closest to the paper's.
    """

    paper: str
    claim: str
    title: str
    measure: str
    table: pd.DataFrame
    threshold: float = 0.0

    @property
    def choices(self) -> list[str]:
        return [name for name in self.table if name not in ESTIMATES]

    @property
    def nearest(self) -> pd.Series:
        """The estimate and interval of the specification closest to the paper's."""
        return self.table[ESTIMATES].iloc[0]

    @property
    def median(self) -> float:
        return float(self.table["effect"].median())

    @property
    def agreeing(self) -> float:
        """The percentage of specifications whose effect is on the claimed side."""
        return 100 * float((self.table["effect"] > self.threshold).mean())

    @property
    def significant(self) -> float:
        """The percentage whose whole interval is on the claimed side; NaN if there are no intervals."""
        return 100 * float((self.table["lower"].dropna() > self.threshold).mean())

    @property
    def contradicting(self) -> float:
        """The percentage whose whole interval is on the other side."""
        return 100 * float((self.table["upper"].dropna() < self.threshold).mean())

    @property
    def verdict(self) -> str:
        if self.agreeing < FAILING_PERCENT:
            return "fails"
        if self.agreeing < AGREEING_PERCENT:
            return "depends"
        return "sign only" if self.significant < SIGNIFICANT_PERCENT else "survives"

    def where(self, labels: Mapping[str, str]) -> "Curve":
        """The part of the curve that makes the given choices."""
        kept = self.table
        for choice, label in labels.items():
            if choice not in kept or not (kept[choice] == label).any():
                raise InputError(f"The curve {self.title!r} has no specification with {choice} = {label!r}.")
            kept = kept[kept[choice] == label]
        return replace(self, table=kept)

    def shift(self, choice: str) -> float:
        """How far the `nearest` estimate moves, at most, when `choice` alone is changed."""
        effects = self.table.groupby(choice, sort=False)["effect"].first()
        return float((effects - effects.iloc[0]).abs().max())


def all_specifications(curves: Mapping[str, Curve]) -> pd.DataFrame:
    """Every row of every curve in one table."""
    table = pd.concat({name: curve.table for name, curve in curves.items()}, names=["curve"])
    return table[[*table.columns.drop(ESTIMATES), *ESTIMATES]].droplevel(-1).reset_index()


def verdicts(curves: Mapping[str, Curve]) -> pd.DataFrame:
    """One row for each curve: its size, median effect, percentages and verdict."""
    rows = {
        name: {
            "paper": curve.paper,
            "claim": curve.claim,
            "measure": curve.measure,
            "specifications": len(curve.table),
            "median": curve.median,
            "agreeing": curve.agreeing,
            "significant": curve.significant,
            "contradicting": curve.contradicting,
            "verdict": curve.verdict,
        }
        for name, curve in curves.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("curve")


def designs(choices: Choices, *, crossed: bool) -> Iterator[tuple[dict[str, str], dict[str, Any]]]:
    """The labels and the values of each design, the paper's first.

    With `crossed`, every combination; without, those that change at most one of the paper's choices.
    """
    for places in product(*(range(len(options)) for options in choices.values())):
        if crossed or np.count_nonzero(places) <= 1:
            labels = {name: list(choices[name])[place] for name, place in zip(choices, places, strict=True)}
            yield labels, {name: choices[name][label] for name, label in labels.items()}


def crosses_choices(settings: Settings) -> bool:
    """Whether the choices that need new forecasts are combined, or changed one at a time."""
    return settings.choose(quick=False, standard=False, paper=True)


def affordable(choices: Choices, settings: Settings) -> Choices:
    """The choices that need new forecasts. The ``quick`` profile changes only the period."""
    if settings.profile != "quick":
        return choices
    return {
        name: options if name == "Period" else dict([next(iter(options.items()))])
        for name, options in choices.items()
    }


def refit_intervals(settings: Settings) -> dict[str, int]:
    """The days between refits of each family of models.

    An interval above a week saves nothing for IHM, whose forecasts must filter every day since the fit.
    """
    return settings.choose(
        quick={"HAR": 10, "GARCH": 63, "IHM": 5},
        standard={"HAR": 5, "GARCH": 22, "IHM": 5},
        paper={"HAR": 1, "GARCH": 1, "IHM": 1},
    )


def gold_periods(label: str, daily: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """A sample of gold and, if it reaches 2020, its versions without the 15-minute days and without 2020.

    One-minute prices end with 2019, so such a sample can only be the last of the three.
    """
    last = daily.index[-1]
    if last < pd.Timestamp("2019-12-31"):
        yield label, daily
        return
    if last.year >= 2020:
        yield label, daily
    if last >= FIRST_COARSE_DAY:
        yield f"{label}, no 15-minute days", daily[daily.index < FIRST_COARSE_DAY]
    yield f"{label}, no 2020", daily.loc[:"2019"]


def specifications(rows: Iterable[Mapping[str, Any]], *, irrelevant: Iterable[str] = ()) -> pd.DataFrame:
    """A curve's table. Rows that differ only in an `irrelevant` choice count once, under its first label."""
    table = pd.DataFrame(rows).drop(columns=list(irrelevant))
    choices = table.columns.drop(ESTIMATES).tolist()
    return table.drop_duplicates(choices, ignore_index=True)[[*choices, *ESTIMATES]]


def losses_by_model(made: pd.DataFrame, loss: str, *, half_variance: float | None = None) -> pd.DataFrame:
    """Daily losses of one horizon's forecasts. Log models forecast ``exp(m + half_variance * s²)``."""
    if loss not in ROBUST_LOSSES:
        raise InputError(f"loss must be {' or '.join(ROBUST_LOSSES)}; it is {loss!r}.")
    made = made.dropna(subset="realized")
    forecast = made["forecast"]
    if half_variance is not None:
        forecast = np.exp(made["log_mean"] + half_variance * made["log_variance"])
    made = made.assign(loss=LOSSES[loss](made["realized"], forecast))
    return made.pivot(index="origin", columns="model", values="loss")


def gain(losses: pd.DataFrame, model: str, benchmark: str, horizon: int = 1) -> dict[str, float]:
    """How much lower the mean loss of `model` is than that of `benchmark`, in percent of the latter.

    The interval is the Diebold-Mariano one on the same scale: it excludes zero when that test rejects.
    """
    test = diebold_mariano(losses[benchmark], losses[model], horizon=horizon)
    scale = 100 / losses[benchmark].mean()
    return estimate(scale * test.difference, scale * test.standard_error)


def estimate(effect: float, standard_error: float) -> dict[str, float]:
    """An effect with its 95% normal interval."""
    margin = CRITICAL_VALUE * standard_error
    return {"effect": effect, "lower": effect - margin, "upper": effect + margin}


def gain_label(loss: str) -> str:
    return f"Fall in {loss.upper()} (%)"
