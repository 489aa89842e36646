"""Abounoori and Zabol's claims across sampling intervals, calendars, windows and periods."""

from collections import defaultdict
from itertools import product

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.studies.abounoori_zabol.design import END, MODELS, START, WINDOW, proxy_factor, sample
from goldvol.studies.common import robustness
from goldvol.studies.common.robustness import GAIN, GOLD_TABLES, Choices, Curve, Row, gain, gold_periods

CLAIMS = {
    "garch_fit": ("Realized GARCH fits returns better", "Fit", "Log likelihood per 100 days"),
    "garch_forecast": ("Realized GARCH forecasts better", "Forecasts", GAIN),
    "bipower": ("Realized GARCH does better with BV than RV", "BV against RV", GAIN),
}
MEASURES, RIVALS = ("RV-GARCH", "BV-GARCH"), ("GARCH", "EGARCH", "GJR-GARCH")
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
    "Window": robustness.windows(WINDOW),
}


def curves(settings: Settings, *, loss: str = "qlike") -> dict[str, Curve]:
    """Realized GARCH fits returns better and forecasts better, and best with bipower variation."""
    rows = defaultdict(list, garch_fit=_fits(settings))
    for labels, design in robustness.designs(FORECAST_CHOICES, crossed=True, settings=settings):
        daily, made = _forecasts(design, settings)
        for period, part in gold_periods(labels["Period"], daily):
            # Each period has its own proxy factor, so that 2020 leaves no trace where it is left out.
            proxy = proxy_factor(part) * part["rv"].shift(-1)
            losses = robustness.losses_by_model(made.assign(realized=made["origin"].map(proxy)), loss)
            view = labels | {"Period": period}
            rows["bipower"].append(view | gain(losses, "BV-GARCH", "RV-GARCH"))
            for model, rival in product(MEASURES, RIVALS):
                pair = {"Model": model, "Against": rival}
                rows["garch_forecast"].append(view | pair | gain(losses, model, rival))
    return robustness.collect("Abounoori and Zabol", CLAIMS, rows, loss)


def unthinned_gain(settings: Settings, *, loss: str = "qlike") -> float:
    """Realized GARCH's median gain in the paper's design, with the refits of the paper's Table 3."""
    papers = {name: next(iter(options)) for name, options in FORECAST_CHOICES.items()}
    return curves(settings, loss=loss)["garch_forecast"].where(papers).median


def daily_likelihoods(daily: pd.DataFrame) -> pd.DataFrame:
    """Each model's Gaussian log density of each day's return, fitted on all of `daily`."""
    return pd.DataFrame({name: model.fit(daily).daily_loglikelihood for name, model in MODELS.items()})


def _fits(settings: Settings) -> list[Row]:
    views, tasks, rows = [], [], []
    for labels, design in robustness.designs(FIT_CHOICES, crossed=True):
        start, end, skipped = design["Period"]
        daily = sample(design["Returns"], start=start, end=end).iloc[skipped:]
        for period, part in gold_periods(labels["Period"], daily):
            views.append(labels | {"Period": period})
            tasks.append((part,))
    fitted = zip(views, settings.runner.map(daily_likelihoods, tasks, label="fits"), strict=True)
    for (view, days), model, rival in product(fitted, MEASURES, RIVALS):
        test = diebold_mariano(days[model], days[rival])
        lead = robustness.estimate(100 * test.difference, 100 * test.standard_error)
        rows.append(view | {"Model": model, "Against": rival} | lead)
    return rows


def _forecasts(design: Row, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The paper's sample, or its last window and all the days after it, with each model's forecasts."""
    later = {"start": str(sample(design["Returns"]).index[-WINDOW].date()), "end": LAST_DAY}
    span = later if design["Period"] else {}
    daily, usual = sample(design["Returns"], **span), sample(**span)
    # The rivals read only daily returns, so one cached run of them serves every sampling interval.
    tables = {MEASURES: daily, RIVALS: usual if usual["ret"].equals(daily["ret"]) else daily}
    options = {"start": daily.index[WINDOW - 1], "seed": settings.seed, "runner": settings.runner}
    options |= {"refit_every": robustness.refit_intervals(settings)["GARCH"], **design["Window"]}
    made = (walk_forward(table, {n: MODELS[n] for n in names}, **options) for names, table in tables.items())
    return daily, pd.concat(made)
