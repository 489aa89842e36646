"""What overlapping targets do to a forecast comparison: on Luo et al.'s sample, and on simulated series."""

from typing import Any

import numpy as np
import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.losses import daily_losses, score_table
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.evaluation.walk_forward import forward_mean
from goldvol.models.design import longest_lag
from goldvol.models.har import Har
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.forecasts import SCORES, beside_published, forecasts, grid, models, thinned_refits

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


def delayed(made: pd.DataFrame) -> pd.DataFrame:
    """Each overlapping forecast, used ``horizon - 1`` days later, when all that it was trained on is known.

    The result is a real-time forecast. It stays in the regime of the last complete target, or nearly so,
    where the direct one lets the regime drift for `horizon` days.
    """
    overlapping = made[made["protocol"] == OVERLAPPING]
    late = [
        rows[["model", "origin", "horizon", "realized"]].assign(forecast=rows["forecast"].shift(horizon - 1))
        for (_, horizon), rows in overlapping.groupby(["model", "horizon"], sort=False)
    ]
    return pd.concat(late, ignore_index=True).assign(protocol=REAL_TIME)


def real_time_methods(settings: Settings, **sample: Any) -> pd.DataFrame:
    """Real-time scores of the M1 models by `market` and `method`: direct, iterated or `delayed`.

    All are scored on the same days. `statistic` is Diebold and Mariano's, for QLIKE against the direct
    HAR forecast. The other predictor sets cannot be iterated: nothing forecasts their extra regressors.
    """
    horizons, every = _long_horizons(settings), thinned_refits(settings)
    tables = []
    for market in luo.MARKETS:
        made = grid(market, settings, sets=("M1",), **sample)
        named = models(market, settings, sets=("M1",), iterated=True)
        daily = luo.sample(market, **sample)
        methods = {
            "direct": made[made["protocol"] == REAL_TIME],
            "iterated": forecasts(
                daily, named, settings, horizon=horizons, protocol=REAL_TIME, refit_every=every
            ),
            "delayed": delayed(made[made["model"] == "IHM-HAR-M1"]),
        }
        together = pd.concat(rows.assign(model=rows["model"] + f" {name}") for name, rows in methods.items())
        for horizon in horizons:
            tables.append(_against_direct_har(together[together["horizon"] == horizon]).assign(market=market))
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
    """Scores beyond one day on simulated series that have no break, by `process` and `series`.

    Both processes are calibrated to gold. With independent days nothing can be forecast at all.
    """
    gold = luo.sample("gold", **sample)
    named = models("gold", settings, sets=("M1",), variants=("HAR", "IHM-HAR"))
    tables = []
    for number, (process, model) in enumerate(PLACEBOS.items()):
        for series in range(1, 1 + settings.choose(quick=1, standard=1, paper=5)):
            daily = simulate(model, gold, np.random.default_rng([settings.seed, number, series]))
            made = forecasts(daily, named, settings, horizon=_long_horizons(settings))
            tables.append(_scores_with_last_target(made, daily).assign(process=process, series=series))
    return pd.concat(tables, ignore_index=True)


def _long_horizons(settings: Settings) -> tuple[int, ...]:
    return luo.HORIZONS[settings.choose(quick=2, standard=1, paper=1) :]


def _scores_with_last_target(made: pd.DataFrame, daily: pd.DataFrame) -> pd.DataFrame:
    horizons = tuple(made["horizon"].unique())
    together = pd.concat([made, last_target(daily, horizons)], ignore_index=True)
    return score_table(together, scores=SCORES, benchmark=luo.benchmark(daily, horizons))


def _against_direct_har(made: pd.DataFrame) -> pd.DataFrame:
    table, losses = score_table(made, scores=("mz_r2", "mse", "qlike")), daily_losses(made)
    horizon = int(made["horizon"].iloc[0])
    tests = [
        diebold_mariano(losses[name], losses["HAR-M1 direct"], horizon=horizon) for name in table["model"]
    ]
    table[["model", "method"]] = table["model"].str.split(expand=True)
    return table.assign(
        statistic=[test.statistic for test in tests], p_value=[test.p_value for test in tests]
    )
