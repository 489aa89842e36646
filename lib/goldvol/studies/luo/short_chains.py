"""What it costs to carry a short chain from origin to origin, instead of running a full one at each."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.losses import LOSSES
from goldvol.evaluation.origins import forecast_days
from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.model import IhmHar
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import forecasts as luo_forecasts
from goldvol.studies.luo.full_chains import cold_fit, distinct_protocols
from goldvol.studies.luo.regimes import SWITCHING, chain_for, full_chain, with_short_chains


class Case(NamedTuple):
    """A model and horizon of the grid, and the number of origins that get full chains in ``standard``."""

    variant: str
    predictor_set: str
    horizon: int
    origins: int

    @property
    def name(self) -> str:
        return f"{self.variant}-{self.predictor_set}"


# The largest model at one day, and at longer horizons the one that the paper ranks first for WTI.
CASES = (
    Case("IHM-HAR", "M5", 1, 5),
    Case("IHMC-HAR", "M5", 1, 3),
    Case("IHM-HAR", "M1", 5, 2),
    Case("IHM-HAR", "M1", 22, 2),
)
KEYS = ["model", "horizon", "protocol"]


def carried_chain(settings: Settings) -> Chain:
    """The profile's short chain."""
    return chain_for(with_short_chains(settings))


def compared_forecasts(market: str, settings: Settings, **sample: Any) -> pd.DataFrame:
    """Two seeds' log forecasts: `carried_0` and `carried_1` at all origins, `full_0` and `full_1` at a few.

    Those few are evenly spaced. One more, marked `extreme`, is the first case on the origin with the
    highest RV. `sample` goes to `luo.sample`.
    """
    daily = luo.sample(market, **sample)
    chain = carried_chain(settings)
    models = {
        case: IhmHar(luo.predictors(case.predictor_set, market), SWITCHING[case.variant], chain)
        for case in settings.choose(quick=(CASES[0], CASES[-1]), standard=CASES, paper=CASES)
    }
    carried, full = _carried(daily, models, settings), _full(daily, models, settings)
    compared = carried.join(full, on=[*KEYS, "origin"])
    return compared.assign(extreme=compared["extreme"].eq(True))


def gaps(compared: pd.DataFrame) -> pd.DataFrame:
    """Root mean squared gaps between log forecasts, and what the carried chain's noise adds to QLIKE.

    `full_to_full` and `carried_to_full` use the evenly spaced `origins`; the rest use all origins. Noise with
    variance v in a log forecast adds about v / 2 to QLIKE, and two seeds differ by 2 v in mean square.
    """
    carried, full = compared[["carried_0", "carried_1"]], compared[["full_0", "full_1"]]
    full = full.mask(compared["extreme"], axis=0)
    squares = compared[KEYS].assign(
        full_to_full=(full["full_0"] - full["full_1"]) ** 2,
        carried_to_full=sum((carried[short] - full[long]) ** 2 for short, long in product(carried, full)) / 4,
        carried_to_carried=(carried["carried_0"] - carried["carried_1"]) ** 2,
        qlike=LOSSES["qlike"](compared["realized"], np.exp(carried["carried_0"])),
    )
    groups = squares.groupby(KEYS, sort=False)
    means = groups.mean()
    return (means.drop(columns="qlike") ** 0.5).assign(
        origins=groups["full_to_full"].count(),
        qlike=means["qlike"],
        extra_qlike=means["carried_to_carried"] / 4,
    )


def _carried(daily: pd.DataFrame, models: dict[Case, IhmHar], settings: Settings) -> pd.DataFrame:
    tables = []
    for case, model in models.items():
        first, second = (
            luo_forecasts.forecasts(
                daily, {case.name: model}, replace(settings, seed=seed), horizon=case.horizon
            )
            for seed in (settings.seed, settings.seed + 1)
        )
        both = first[[*KEYS, "origin", "realized"]].assign(
            carried_0=first["log_mean"], carried_1=second["log_mean"]
        )
        tables.append(both[both["protocol"].isin(distinct_protocols(case.horizon))].dropna())
    return pd.concat(tables, ignore_index=True)


def _full(daily: pd.DataFrame, models: dict[Case, IhmHar], settings: Settings) -> pd.DataFrame:
    window, labels, tasks = luo.window(daily), [], []
    for case, model in models.items():
        horizon, count = case.horizon, settings.choose(quick=1, standard=case.origins, paper=30)
        evenly = np.linspace(window + horizon, len(daily) - 1 - horizon, 2 * count + 1)[1::2]
        is_extreme = dict.fromkeys(evenly.astype(int).tolist(), False)
        if case == CASES[0]:
            is_extreme[window + int(daily["rv"].iloc[window:-1].argmax())] = True
        long = replace(model, chain=full_chain(settings))
        label = {"model": case.name, "horizon": horizon}
        for day, run in product(is_extreme, (0, 1)):
            labels.append(label | {"extreme": is_extreme[day], "run": f"full_{run}"})
            tasks.append(cold_fit(long, daily, horizon, day, settings.seed + run))
    done = settings.runner.map(forecast_days, tasks, label="full chains")
    made = pd.concat([rows.assign(**label) for rows, label in zip(done, labels, strict=True)])
    return made.pivot(index=[*KEYS, "origin", "extreme"], columns="run", values="log_mean").reset_index(
        "extreme"
    )
