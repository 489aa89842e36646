"""Abounoori and Zabol's comparison of Realized GARCH with three GARCH models, in and out of sample."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.evaluation.comparison import diebold_mariano, model_confidence_set
from goldvol.evaluation.losses import daily_losses
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.files.shipped import load
from goldvol.models.garch import Garch
from goldvol.models.realized_garch import RealizedGarch
from goldvol.studies.common.confidence_sets import bootstrap_draws
from goldvol.studies.common.tables import run_cases, stacked, with_published

START, END = "2012-04-01", "2018-04-30"
WINDOW = 500
CALENDARS = {"trading days": "gold", "UTC days": "gold_utc"}
MODELS: dict[str, Garch | RealizedGarch] = {
    "GARCH": Garch(kind="garch"),
    "EGARCH": Garch(kind="egarch"),
    "GJR-GARCH": Garch(kind="gjr"),
    "RV-GARCH": RealizedGarch(measure="rv"),
    "BV-GARCH": RealizedGarch(measure="bv_scaled"),
}
# The paper's QLIKE, its equation 18, is the form with the logarithm of the forecast.
LOSSES = {"mse": "mse", "qlike": "qlike_log"}


def sample(table: str = "gold", *, start: str = START, end: str = END) -> pd.DataFrame:
    """The paper's dates from a derived table, such as ``"gold"``, ``"gold_utc"`` or ``"gold_1min"``."""
    daily = load(table).loc[start:end]
    if daily.empty:
        raise InputError(f"The table {table} has no days between {start} and {end}.")
    return daily


def likelihoods(daily: pd.DataFrame) -> pd.DataFrame:
    """Each model's log likelihood of the returns, its rank, and the joint likelihood where there is one."""
    rows = []
    for name, model in MODELS.items():
        fit = model.fit(daily)
        joint = getattr(fit, "joint_loglikelihood", np.nan)
        rows.append((name, len(fit.ahead), fit.loglikelihood, joint, fit.flag))
    table = pd.DataFrame(rows, columns=["model", "days", "loglik", "joint", "flag"])
    return table.assign(rank=table["loglik"].rank(ascending=False, method="min").astype(int))


def table2(settings: Settings, *, start: str = START, end: str = END, window: int = WINDOW) -> pd.DataFrame:
    """Table 2 on each calendar: the ``"full"`` sample, and the ``"later"`` one without the first window."""
    samples = {
        (calendar, part): (sample(name, start=start, end=end).iloc[skipped:],)
        for calendar, name in CALENDARS.items()
        for part, skipped in (("full", 0), ("later", window))
    }
    table = stacked(run_cases(likelihoods, samples, settings, "likelihoods"), "calendar", "sample")
    return with_published(table, "abounoori_zabol_table2", "model")


def proxy_factor(daily: pd.DataFrame) -> float:
    """The paper's :math:`c`, equation 16: the variance of the returns over the mean of RV."""
    return float(daily["ret"].var(ddof=0) / daily["rv"].mean())


def forecasts(
    daily: pd.DataFrame, settings: Settings, *, window: int = WINDOW, **options: Any
) -> pd.DataFrame:
    """Rolling one-day forecasts of the five models, with the proxy :math:`c \\times RV` as `realized`.

    The factor comes from all of `daily`. It enters the scores, and no forecast.
    `options` go to `walk_forward`. The models are refitted daily, except in the quick profile.
    """
    options.setdefault("refit_every", refit_interval(settings))
    made = walk_forward(daily, MODELS, window=window, seed=settings.seed, runner=settings.runner, **options)
    return made.assign(realized=proxy_factor(daily) * made["realized"])


def refit_interval(settings: Settings) -> int:
    """The days between refits."""
    return settings.choose(quick=20, standard=1, paper=1)


def calendar_forecasts(
    settings: Settings, *, start: str = START, end: str = END, window: int = WINDOW
) -> dict[str, pd.DataFrame]:
    """`forecasts` on each calendar."""
    return {
        calendar: forecasts(sample(name, start=start, end=end), settings, window=window)
        for calendar, name in CALENDARS.items()
    }


def table3(settings: Settings, **design: Any) -> pd.DataFrame:
    """Table 3 on each calendar: mean losses, ranks and confidence-set p-values, beside the published table.

    `design` goes to `calendar_forecasts`.
    """
    made, draws = calendar_forecasts(settings, **design), bootstrap_draws(settings)
    cases = {calendar: (rows, draws, settings.seed) for calendar, rows in made.items()}
    table = stacked(run_cases(_scores, cases, settings, "confidence sets"), "calendar")
    return with_published(table, "abounoori_zabol_table3", "model")


def differences(settings: Settings, **design: Any) -> pd.DataFrame:
    """Diebold-Mariano tests for every pair. A negative statistic favours `model` over `against`."""
    rows = []
    for calendar, made in calendar_forecasts(settings, **design).items():
        for label, loss in LOSSES.items():
            losses = daily_losses(made, loss=loss)
            for against, model in combinations(MODELS, 2):
                test = diebold_mariano(losses[model], losses[against])
                rows.append((calendar, label, model, against, test.difference, test.statistic, test.p_value))
    return pd.DataFrame(
        rows, columns=["calendar", "loss", "model", "against", "difference", "statistic", "p_value"]
    )


def flagged_windows(settings: Settings, **design: Any) -> pd.DataFrame:
    """How many forecasts rest on a fit at a bound, or on an earlier fit because the optimiser failed."""
    made = stacked(calendar_forecasts(settings, **design), "calendar")
    counts = made.assign(
        windows=1,
        at_bound=made["flag"].str.contains("at bound"),
        earlier_fit=made["flag"].str.contains("earlier fit"),
    )
    return (
        counts.groupby(["calendar", "model"], sort=False)[["windows", "at_bound", "earlier_fit"]]
        .sum()
        .reset_index()
    )


def _scores(made: pd.DataFrame, draws: int, seed: int) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for label, loss in LOSSES.items():
        losses = daily_losses(made, loss=loss)
        columns["days"] = len(losses)
        columns[label] = losses.mean()
        columns[f"{label}_rank"] = losses.mean().rank(method="min").astype(int)
        columns[f"{label}_p"] = model_confidence_set(losses, draws=draws, seed=seed)
    return pd.DataFrame(columns).rename_axis("model").reset_index()
