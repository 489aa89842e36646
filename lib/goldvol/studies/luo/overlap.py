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
from goldvol.studies.luo.forecasts import beside_published, forecasts, grid, iterated, models, scored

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
    """By `market`: the M1 models, direct and `iterated`, and `last_target`, beside the published scores."""
    tables = []
    for market in luo.MARKETS:
        daily = luo.sample(market, **sample)
        direct = grid(market, settings, sets=("M1",), **sample)
        made = pd.concat([direct, iterated(market, settings, **sample), last_target(daily)])
        tables.append(beside_published(scored(made, daily), market).assign(market=market))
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

    All are scored on the same days. `statistic` is Diebold and Mariano's, for QLIKE against direct HAR.
    """
    tables = []
    for market in luo.MARKETS:
        made = grid(market, settings, sets=("M1",), **sample)
        direct = made[made["protocol"] == REAL_TIME].assign(model=made["model"] + " direct")
        late = delayed(made[made["model"] == "IHM-HAR-M1"]).assign(model="IHM-HAR-M1 delayed")
        together = pd.concat([direct, iterated(market, settings, **sample), late])
        for horizon, rows in together[together["horizon"] > 1].groupby("horizon"):
            table, losses = score_table(rows, scores=("mz_r2", "mse", "qlike")), daily_losses(rows)
            benchmark = losses["HAR-M1 direct"]
            tests = [diebold_mariano(losses[name], benchmark, horizon=horizon) for name in table["model"]]
            table[["model", "method"]] = table["model"].str.split(expand=True)
            tables.append(table.join(pd.DataFrame(tests)[["statistic", "p_value"]]).assign(market=market))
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
    horizons = luo.HORIZONS[settings.choose(quick=2, standard=1, paper=1) :]
    tables = []
    for number, (process, model) in enumerate(PLACEBOS.items()):
        for series in range(1, 1 + settings.choose(quick=1, standard=1, paper=5)):
            daily = simulate(model, gold, np.random.default_rng([settings.seed, number, series]))
            made = [forecasts(daily, named, settings, horizon=horizons), last_target(daily, horizons)]
            tables.append(scored(pd.concat(made), daily).assign(process=process, series=series))
    return pd.concat(tables, ignore_index=True)
