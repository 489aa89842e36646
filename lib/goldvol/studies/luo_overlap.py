"""What overlapping targets do to a forecast comparison: on Luo et al.'s sample, and on simulated series."""

from typing import Any

import numpy as np
import pandas as pd

from goldvol.evaluation.losses import score_table
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.evaluation.walk_forward import forward_mean
from goldvol.models.design import longest_lag
from goldvol.models.har import Har
from goldvol.studies import luo
from goldvol.studies.luo_forecasts import SCORES, beside_published, forecasts, grid, models
from goldvol.studies.settings import Settings

LAST_TARGET = "Last target"
PLACEBOS = {"Independent days": Har(terms=()), "Constant HAR": Har()}
WARM_UP = 250


def last_target(daily: pd.DataFrame, horizons: tuple[int, ...] = luo.HORIZONS) -> pd.DataFrame:
    """The forecast that repeats the last target that each protocol trains on, in `walk_forward`'s layout.

    In real time that is the target of row ``t - h``. Under the overlapping protocol it is that of ``t - 1``.
    """
    tables = []
    for horizon in horizons:
        target = pd.Series(forward_mean(daily["rv"].to_numpy(), horizon), daily.index.rename("origin"))
        for protocol, rows_back in ((REAL_TIME, horizon), (OVERLAPPING, 1)):
            table = pd.DataFrame({"forecast": target.shift(rows_back), "realized": target})
            table = table.loc[luo.first_origin(daily) :].reset_index()
            tables.append(table.assign(model=LAST_TARGET, horizon=horizon, protocol=protocol))
    return pd.concat(tables, ignore_index=True)


def protocol_scores(settings: Settings, **sample: Any) -> pd.DataFrame:
    """Scores of the M1 models and of `last_target`, by `market` and protocol, beside the published ones."""
    tables = []
    for market in luo.MARKETS:
        made = grid(market, settings, sets=("M1",), **sample)
        table = _scores_with_last_target(made, luo.sample(market, **sample))
        tables.append(beside_published(table, market).assign(market=market))
    return pd.concat(tables, ignore_index=True)


def simulate(model: Har, daily: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """RV on the dates of `daily` from the one-day equation fitted to it: fixed parameters, normal shocks."""
    fit = model.fit(daily)
    terms, days = fit.training.terms, WARM_UP + len(daily)
    rv = np.full(longest_lag(terms) + days, daily["rv"].mean())
    shocks = rng.normal(scale=np.sqrt(fit.residual_variance), size=days)
    for day, shock in enumerate(shocks, start=longest_lag(terms)):
        regressors = [1, *(np.log(rv[day - term.days : day].mean()) for term in terms)]
        rv[day] = np.exp(regressors @ fit.coefficients + shock)
    return pd.DataFrame({"rv": rv[-len(daily) :]}, index=daily.index)


def placebo(settings: Settings, **sample: Any) -> pd.DataFrame:
    """Scores at 5 and 22 days on simulated series that have no break, by `process` and `series`.

    Both processes are calibrated to gold. With independent days nothing can be forecast at all.
    """
    gold, horizons = luo.sample("gold", **sample), luo.HORIZONS[1:]
    named = models("gold", settings, sets=("M1",), variants=("HAR", "IHM-HAR"))
    tables = []
    for number, (process, model) in enumerate(PLACEBOS.items()):
        for series in range(1, 1 + settings.choose(quick=1, standard=2, paper=5)):
            daily = simulate(model, gold, np.random.default_rng([settings.seed, number, series]))
            table = _scores_with_last_target(forecasts(daily, named, settings, horizon=horizons), daily)
            tables.append(table.assign(process=process, series=series))
    return pd.concat(tables, ignore_index=True)


def _scores_with_last_target(made: pd.DataFrame, daily: pd.DataFrame) -> pd.DataFrame:
    horizons = tuple(made["horizon"].unique())
    together = pd.concat([made, last_target(daily, horizons)], ignore_index=True)
    return score_table(together, scores=SCORES, benchmark=luo.benchmark(daily, horizons))
