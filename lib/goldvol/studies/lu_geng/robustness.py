"""Lu and Geng's claims across sampling intervals, lags, jump tests, indices, windows and periods."""

import math
from typing import Any

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import newey_west_lags
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.studies.common.robustness import (
    GOLD_TABLES,
    RETRANSFORMATIONS,
    Choices,
    Curve,
    affordable,
    crosses_choices,
    designs,
    estimate,
    gain,
    gain_label,
    gold_periods,
    losses_by_model,
    refit_intervals,
    specifications,
)
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng.forecasts import WINDOW

PAPER = "Lu and Geng"
HIGH_FIT = 0.9
HORIZONS = ("day", "week", "month")
FAMILIES = ("HAR-RV", "HAR-CJ")
EARLIER = {"start": "2015-09-28", "end": "2018-03-27", "additions": ("I",)}
REAL_TIME_INDICES = {"real time": "real_time", "lagged open interest": "real_time_lagged"}
CHOICES: Choices = {
    "Returns": GOLD_TABLES,
    "Lags": {"6 and 25": lu_geng.LAGS, "5 and 22": (1, 5, 22)},
    "Jump level": {"1%": 0.01, "5%": 0.05, "0.1%": 0.001},
    "Jump estimator": {"BV, lag 2": "bv_lag2", "BV": "bv", "MedRV": "medrv"},
    "Period": {"paper's": {}, "earlier": EARLIER},
}
FIT_CHOICES: Choices = {**CHOICES, "Index": {"whole sample": "whole_sample", **REAL_TIME_INDICES}}
FORECAST_CHOICES: Choices = {
    **CHOICES,
    "Index": REAL_TIME_INDICES,
    "Window": {
        f"{WINDOW} days": {"window": WINDOW},
        f"{WINDOW // 2} days": {"window": WINDOW // 2},
        "expanding": {"window": WINDOW, "expanding": True},
    },
}


def fit_curves(settings: Settings, *, end: str = lu_geng.END) -> dict[str, Curve]:
    """The in-sample claims: S matters, I matters, and together they explain over 90% of the variation."""
    labelled, tasks = [], []
    for labels, design in designs(FIT_CHOICES, crossed=crosses_choices(settings)):
        if design["Period"] == EARLIER and design["Index"] == "whole_sample":
            # The whole-sample index exists on the paper's dates only.
            labels, design = {**labels, "Index": "real time"}, {**design, "Index": "real_time"}
        for period, daily in gold_periods(labels["Period"], _sample(design, end)):
            labelled.append({**labels, "Period": period})
            tasks.append((daily, design["Lags"]))
    rows: dict[str, list[dict[str, Any]]] = {"S": [], "I": [], "fit": []}
    for labels, found in zip(labelled, settings.runner.map(_regressions, tasks, label="fits"), strict=True):
        for name, family, horizon, values in found:
            rows[name].append({**_for_family(labels, family), "Horizon": horizon, **values})
    slope = "Slope × standard deviation"
    stocks = specifications(rows["S"], irrelevant=["Index"])
    return {
        "stocks": Curve(PAPER, "S&P 500 volatility has a positive slope", "Slope of S", slope, stocks),
        "sentiment": Curve(
            PAPER, "Sentiment has a positive slope", "Slope of I", slope, specifications(rows["I"])
        ),
        "high_fit": Curve(
            PAPER,
            f"With both, adjusted R² exceeds {HIGH_FIT}",
            "Fit with S and I",
            "Adjusted R²",
            specifications(rows["fit"]),
            HIGH_FIT,
        ),
    }


def forecast_curves(settings: Settings, *, loss: str = "qlike", end: str = lu_geng.END) -> dict[str, Curve]:
    """The out-of-sample claims: S and I improve real-time forecasts, and so does the split into C and J."""
    added, split = [], []
    for labels, design in designs(affordable(FORECAST_CHOICES, settings), crossed=crosses_choices(settings)):
        daily, lags = _sample(design, end), design["Lags"]
        made = _forecasts(daily, lags, design["Window"], settings)
        for name, horizon in zip(HORIZONS, lags, strict=True):
            for retransformation, half in RETRANSFORMATIONS.items():
                losses = losses_by_model(made[made["horizon"] == horizon], loss, half_variance=half)
                for period, part in gold_periods(labels["Period"], daily):
                    scored = losses.loc[: part.index[-1 - horizon]]
                    view = {**labels, "Period": period, "Horizon": name, "Forecast": retransformation}
                    split.append({**view, **gain(scored, "HAR-CJ", "HAR-RV", horizon)})
                    for family in FAMILIES if "S" in daily else ():
                        added.append(
                            {**_for_family(view, family), **gain(scored, f"{family}-S-I", family, horizon)}
                        )
    measure = gain_label(loss)
    both, jumps = specifications(added), specifications(split, irrelevant=["Index"])
    return {
        "additions": Curve(PAPER, "S and I together improve the forecasts", "Adding S and I", measure, both),
        "jumps": Curve(PAPER, "HAR-CJ forecasts better than HAR-RV", "HAR-CJ against HAR-RV", measure, jumps),
    }


def _sample(design: dict[str, Any], end: str) -> pd.DataFrame:
    return lu_geng.sample(
        gold=design["Returns"],
        level=design["Jump level"],
        estimator=design["Jump estimator"],
        index=design["Index"],
        **{"end": end, **design["Period"]},
    )


def _for_family(labels: dict[str, str], family: str) -> dict[str, str | None]:
    unused = () if family == "HAR-CJ" else ("Jump level", "Jump estimator")
    return {**labels, **dict.fromkeys(unused), "Model": family}


def _regressions(daily: pd.DataFrame, lags: tuple[int, ...]) -> list[tuple[str, str, str, dict[str, float]]]:
    """The slope of S and of I, each added alone, and the fit with both, by family and horizon."""
    found = []
    for name, days, fit in lu_geng.fits(daily, lags):
        family, added, horizon = name[: len("HAR-RV")], name[len("HAR-RV-") :], HORIZONS[lags.index(days)]
        if added == "S-I":
            found.append(("fit", family, horizon, estimate(fit.regression().rsquared_adj, math.nan)))
        elif added:
            result = fit.regression(hac_lags=newey_west_lags(len(fit.training.y), days))
            spread = daily.loc[fit.training.days, added].std()
            found.append(
                (added, family, horizon, estimate(spread * result.params[added], spread * result.bse[added]))
            )
    return found


def _forecasts(
    daily: pd.DataFrame, lags: tuple[int, ...], window: dict[str, Any], settings: Settings
) -> pd.DataFrame:
    """Forecasts without S and I and with both, from the same first origin whatever the window."""
    supported = lu_geng.supported_models(daily, lags)
    named = {name: model for name, model in supported.items() if name.removesuffix("-S-I") in FAMILIES}
    return walk_forward(
        daily,
        named,
        horizon=lags,
        start=daily.index[WINDOW - 1],
        refit_every=refit_intervals(settings)["HAR"],
        runner=settings.runner,
        **window,
    )
