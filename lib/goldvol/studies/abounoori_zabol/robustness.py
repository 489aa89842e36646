"""Abounoori and Zabol's claims across sampling intervals, calendars, windows and periods."""

from itertools import product
from statistics import median

import pandas as pd
from scipy.stats import norm

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import diebold_mariano
from goldvol.models.garch import GarchFit
from goldvol.studies.abounoori_zabol.design import END, MODELS, START, WINDOW, forecasts, proxy_factor, sample
from goldvol.studies.common.robustness import (
    GOLD_TABLES,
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

PAPER = "Abounoori and Zabol"
MEASURES = ("RV-GARCH", "BV-GARCH")
RIVALS = ("GARCH", "EGARCH", "GJR-GARCH")
LAST_DAY = "2020-09-30"
FIT_CHOICES: Choices = {
    "Returns": GOLD_TABLES,
    "Period": {
        "paper's": (START, END, 0),
        f"paper's, less {WINDOW} days": (START, END, WINDOW),
        "earlier": ("2010-01-01", START, 0),
        "later": (END, LAST_DAY, 0),
    },
}
FORECAST_CHOICES: Choices = {
    "Returns": GOLD_TABLES,
    "Period": {"paper's": False, "later": True},
    "Window": {
        f"{WINDOW} days": {"window": WINDOW},
        f"{WINDOW // 2} days": {"window": WINDOW // 2},
        "expanding": {"window": WINDOW, "expanding": True},
    },
}


def curves(settings: Settings, *, loss: str = "qlike") -> dict[str, Curve]:
    """Realized GARCH fits returns better and forecasts better, and best with bipower variation."""
    realized, bipower = [], []
    for labels, design in designs(affordable(FORECAST_CHOICES, settings), crossed=crosses_choices(settings)):
        daily = _forecast_sample(design["Returns"], later=design["Period"])
        refits = refit_intervals(settings)["GARCH"]
        made = forecasts(
            daily, settings, start=daily.index[WINDOW - 1], refit_every=refits, **design["Window"]
        )
        for period, part in gold_periods(labels["Period"], daily):
            # Each period has its own proxy factor, so that 2020 leaves no trace where it is left out.
            proxy = made["realized"] * proxy_factor(part) / proxy_factor(daily)
            scored = losses_by_model(made.assign(realized=proxy), loss).loc[: part.index[-2]]
            view = {**labels, "Period": period}
            bipower.append({**view, **gain(scored, "BV-GARCH", "RV-GARCH")})
            for model, rival in product(MEASURES, RIVALS):
                realized.append({**view, "Model": model, "Against": rival, **gain(scored, model, rival)})
    measure = gain_label(loss)
    return {
        "garch_fit": Curve(
            PAPER, "Realized GARCH fits returns better", "Fit", "Log likelihood per 100 days", _fits(settings)
        ),
        "garch_forecast": Curve(
            PAPER, "Realized GARCH forecasts better", "Forecasts", measure, specifications(realized)
        ),
        "bipower": Curve(
            PAPER,
            "It forecasts better with BV than with RV",
            "BV against RV",
            measure,
            specifications(bipower),
        ),
    }


def unthinned_gain(settings: Settings, *, loss: str = "qlike") -> float:
    """Realized GARCH's median gain in the paper's design, with the refits of the paper's Table 3."""
    losses = losses_by_model(forecasts(sample(), settings), loss)
    return median(gain(losses, model, rival)["effect"] for model, rival in product(MEASURES, RIVALS))


def daily_likelihoods(daily: pd.DataFrame) -> pd.DataFrame:
    """Each model's Gaussian log density of each day's return, fitted on all of `daily`."""
    columns = {}
    for name, model in MODELS.items():
        fit = model.fit(daily)
        residual = daily["ret"] - fit.process.mu - fit.process.rho * daily["ret"].shift()
        variance = fit.variance if isinstance(fit, GarchFit) else fit.filter()["variance"]
        columns[name] = norm.logpdf(residual.dropna(), scale=variance**0.5)
    return pd.DataFrame(columns, index=daily.index[1:])


def _fits(settings: Settings) -> pd.DataFrame:
    labelled, tasks = [], []
    for labels, design in designs(FIT_CHOICES, crossed=True):
        start, end, skipped = design["Period"]
        daily = sample(design["Returns"], start=start, end=end).iloc[skipped:]
        for period, part in gold_periods(labels["Period"], daily):
            labelled.append({**labels, "Period": period})
            tasks.append((part,))
    rows = []
    for labels, days in zip(
        labelled, settings.runner.map(daily_likelihoods, tasks, label="fits"), strict=True
    ):
        for model, rival in product(MEASURES, RIVALS):
            test = diebold_mariano(days[model], days[rival])
            lead = estimate(100 * test.difference, 100 * test.standard_error)
            rows.append({**labels, "Model": model, "Against": rival, **lead})
    return specifications(rows)


def _forecast_sample(table: str, *, later: bool) -> pd.DataFrame:
    """The paper's sample, or its last window and all the days after it."""
    daily = sample(table)
    return sample(table, start=str(daily.index[-WINDOW].date()), end=LAST_DAY) if later else daily
