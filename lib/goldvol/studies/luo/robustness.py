"""Luo et al.'s claims across sampling intervals, lags, jumps, windows, periods, priors and seeds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.origins import REAL_TIME
from goldvol.files.shipped import load
from goldvol.measures.jumps import split_jumps
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.priors import Priors
from goldvol.studies.common.robustness import (
    RETRANSFORMATIONS,
    Choices,
    Curve,
    affordable,
    crosses_choices,
    designs,
    gain,
    gain_label,
    losses_by_model,
    refit_intervals,
    specifications,
)
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.economic_value import Panel, bootstrap_draws, panel
from goldvol.studies.luo.forecasts import forecasts, models

PAPER = "Luo et al."
HORIZONS = dict(zip(luo.HORIZONS, ("day", "week", "month"), strict=True))
UTC_DAYS = "5 minutes, UTC days"
LATER = "later"
CHOICES: Choices = {
    "Returns": {"5 minutes": 5, "1 minute": 1, "15 minutes": 15, UTC_DAYS: 5},
    "Lags": {"5 and 22": luo.LAGS, "6 and 25": (1, 6, 25)},
    "Period": {
        "paper's": {},
        "earlier": {"start": "2010-11-15", "end": "2015-07-27"},
        LATER: {"start": "2014-08-01", "end": "2019-12-31"},
    },
    "Window": {"two thirds": (1, False), "one third": (2, False), "expanding": (1, True)},
    "Open interest": {"same day": False, "lagged": True},
    "Jumps": {
        "RV − BV": None,
        "tested, BV": {"estimator": "bv", "level": 0.01},
        "tested, MedRV": {"estimator": "medrv", "level": 0.01},
    },
}
SAMPLER_CHOICES: Choices = {
    "Priors": {
        "default": Priors(),
        "fewer regimes": Priors(stickiness=(100, 1), top_concentration=(1, 5), spread=0.25),
        "more regimes": Priors(stickiness=(2, 1), top_concentration=(5, 1), spread=4),
    },
    "Seed": {"first": 0, "second": 1},
}


def ratio_curves(settings: Settings, *, loss: str = "qlike") -> dict[str, Curve]:
    """A market's own ratios improve one-day forecasts by least squares, and so do the other markets'."""
    own, cross = [], []
    for market in luo.MARKETS:
        for labels, design in _designs(
            market, affordable(CHOICES, settings), crossed=crosses_choices(settings)
        ):
            daily = _sample(market, labels, design)
            named = models(
                market, settings, sets=luo.PREDICTOR_SETS[1:], variants=("HAR",), lags=design["Lags"]
            )
            made = forecasts(daily, named, settings, horizon=1, **_schedule(daily, design, "HAR", settings))
            for retransformation, half in RETRANSFORMATIONS.items():
                losses = losses_by_model(made, loss, half_variance=half)
                view = {**labels, "Forecast": retransformation}
                own.append({**view, **gain(losses, "HAR-M3", "HAR-M2")})
                cross += [
                    {**view, "Predictors": m, **gain(losses, f"HAR-{m}", "HAR-M3")} for m in ("M4", "M5")
                ]
    measure = gain_label(loss)
    return {
        "own_ratios": Curve(
            PAPER, "A market's own ratios help a day ahead", "Own ratios", measure, specifications(own)
        ),
        "cross_ratios": Curve(
            PAPER,
            "Other markets' ratios help as well",
            "Other markets' ratios",
            measure,
            specifications(cross),
        ),
    }


def regime_sets(settings: Settings) -> tuple[str, ...]:
    """The predictor sets on which IHM is compared with least squares."""
    return settings.choose(quick=("M1",), standard=("M1",), paper=luo.PREDICTOR_SETS)


def regime_horizons(settings: Settings, *, papers_design: bool) -> tuple[int, ...]:
    """Short of the ``paper`` profile, only the paper's own design forecasts a month ahead."""
    return luo.HORIZONS if papers_design or settings.profile == "paper" else luo.HORIZONS[:2]


def regime_curves(settings: Settings, *, loss: str = "qlike") -> dict[str, Curve]:
    """In real time IHM beats least squares a day ahead and further ahead, and an investor would pay for it.

    Every profile changes one choice at a time: each design is a forecast grid of its own.
    """
    near: list[dict[str, Any]] = []
    far: list[dict[str, Any]] = []
    fees = []
    for labels, daily, made in _regime_forecasts(settings):
        horizon, name = int(made["horizon"].iloc[0]), labels["Predictors"]
        pair = f"IHM-HAR-{name}", f"HAR-{name}"
        for retransformation, half in RETRANSFORMATIONS.items():
            view = {**labels, "Forecast": retransformation, "Horizon": HORIZONS[horizon]}
            rows = near if horizon == 1 else far
            rows.append({**view, **gain(losses_by_model(made, loss, half_variance=half), *pair, horizon)})
            # The paper claims economic gains mainly for the day and the week.
            if horizon < max(luo.HORIZONS):
                traded = made.assign(forecast=np.exp(made["log_mean"] + half * made["log_variance"]))
                fee = settings.runner.call(
                    _fee, panel(daily, traded), pair, bootstrap_draws(settings), settings.seed
                )
                fees.append({**view, **fee})
    measure = gain_label(loss)
    return {
        "regimes_day": Curve(PAPER, "Regimes help a day ahead", "A day ahead", measure, specifications(near)),
        "regimes_far": Curve(
            PAPER,
            "Regimes help a week and a month ahead",
            "A week or month ahead",
            measure,
            specifications(far),
        ),
        "regimes_fee": Curve(
            PAPER, "An investor would pay for regimes", "Fee", "Percent a year", specifications(fees)
        ),
    }


def _regime_forecasts(settings: Settings) -> Iterator[tuple[dict[str, str], pd.DataFrame, pd.DataFrame]]:
    """The labels, the sample and the forecasts of IHM and least squares, for each design and horizon."""
    for market, name in product(luo.MARKETS, regime_sets(settings)):
        unused = {"M1": ("Open interest", "Jumps"), "M2": ("Open interest",)}.get(name, ())
        choices = {
            key: options for key, options in {**CHOICES, **SAMPLER_CHOICES}.items() if key not in unused
        }
        for place, (labels, design) in enumerate(
            _designs(market, affordable(choices, settings), crossed=False)
        ):
            daily = _sample(market, labels, design)
            named = models(market, settings, sets=(name,), variants=("HAR", "IHM-HAR"), lags=design["Lags"])
            named = {
                label: replace(model, priors=design["Priors"]) if isinstance(model, IhmHar) else model
                for label, model in named.items()
            }
            seeded = replace(settings, seed=settings.seed + design["Seed"])
            schedule = _schedule(daily, design, "IHM", settings)
            horizons = regime_horizons(settings, papers_design=place == 0)
            made = forecasts(daily, named, seeded, horizon=horizons, **schedule)
            for _, rows in made.groupby("horizon"):
                yield {**labels, "Predictors": name}, daily, rows


def _designs(
    market: str, choices: Choices, *, crossed: bool
) -> Iterator[tuple[dict[str, str], dict[str, Any]]]:
    """WTI has no table of UTC days, and its years after the paper's are kept for the last chapter."""
    for labels, design in designs(choices, crossed=crossed):
        if market == "gold" or (labels["Returns"] != UTC_DAYS and labels["Period"] != LATER):
            yield {"Market": luo.MARKETS[market], **labels}, design


def _sample(market: str, labels: dict[str, str], design: dict[str, Any]) -> pd.DataFrame:
    lagged = design.get("Open interest", False)
    daily = luo.sample(market, minutes=design["Returns"], lagged=lagged, **design["Period"])
    if labels["Returns"] == UTC_DAYS:
        daily = daily.assign(**load("gold_utc")).dropna(subset="rv")
    if design.get("Jumps"):
        daily = daily.assign(rj=split_jumps(daily, **design["Jumps"])["j"])
    return daily


def _schedule(daily: pd.DataFrame, design: dict[str, Any], family: str, settings: Settings) -> dict[str, Any]:
    """Real-time forecasts of the last third of the sample, whatever the window."""
    divisor, expanding = design["Window"]
    return {
        "window": luo.window(daily) // divisor,
        "expanding": expanding,
        "start": luo.first_origin(daily),
        "protocol": REAL_TIME,
        "refit_every": refit_intervals(settings)[family],
    }


def _fee(case: Panel, pair: tuple[str, str], draws: int, seed: int) -> dict[str, float]:
    interval = case.invest().fee_intervals(dict([pair]), draws=draws, seed=seed)
    return interval.rename(columns={"fee": "effect"}).iloc[0].to_dict()
