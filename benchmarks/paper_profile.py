"""Project the processor time of the ``paper`` profile: time a few full chains, and count the rest."""

import time
from itertools import product

import pandas as pd
from threadpoolctl import threadpool_limits

from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.model import IhmHar
from goldvol.studies.common import robustness
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import robustness as robustness_luo
from goldvol.studies.luo.overlap import PLACEBOS
from goldvol.studies.luo.regimes import PAPER_CHAIN, SWITCHING
from goldvol.studies.race import design as race

MIDDLE_SET = "M3"
PLACEBO_SERIES = 5
SETS = len(luo.PREDICTOR_SETS)


def chain_seconds(daily: pd.DataFrame, market: str) -> pd.Series:
    """One full chain of each variant at each horizon, on the middle window."""
    window = luo.window(daily)
    middle = daily.iloc[(len(daily) - window) // 2 :][:window]
    IhmHar(chain=Chain(burn=1, draws=1)).fit(middle)  # Loads the compiled code.
    seconds = {}
    for variant, horizon in product(SWITCHING, luo.HORIZONS):
        began = time.process_time()
        model = IhmHar(luo.predictors(MIDDLE_SET, market), SWITCHING[variant], PAPER_CHAIN)
        model.fit(middle, horizon).forecast(middle)
        seconds[variant, horizon] = time.process_time() - began
    return pd.Series(seconds)


def workload(daily: pd.DataFrame, market: str, seconds: pd.Series) -> pd.DataFrame:
    """Each study's chains in one market, and their hours."""
    origins, ihm = len(daily) - luo.window(daily) + 1, seconds["IHM-HAR"]
    choices = {**robustness_luo.CHOICES, **robustness_luo.SAMPLER_CHOICES}
    designs = len(list(robustness.designs(choices, crossed=False)))
    race_origins = len(race.sample(market).loc[race.SPLIT :])
    studies = {
        "chapter 6, the grid": (SETS * origins, seconds),
        "chapter 6, iterated": (len(luo.HORIZONS[1:]) * origins, seconds[:, 1]),
        "chapter 6, placebo": ((market == "gold") * len(PLACEBOS) * PLACEBO_SERIES * origins, ihm.drop(1)),
        "chapter 8, at most": (designs * SETS * origins, ihm),
        "chapter 9": (SETS * race_origins, seconds * race.WINDOW / luo.window(daily)),
    }
    rows = {name: (runs * len(each), runs * each.sum() / 3600) for name, (runs, each) in studies.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["chains", "core-hours"])


def main() -> None:
    samples = {market: luo.sample(market, reading=luo.MATCHING) for market in luo.MARKETS}
    with threadpool_limits(1):
        seconds = {market: chain_seconds(daily, market) for market, daily in samples.items()}
    print(f"Measured: seconds for one full chain of {MIDDLE_SET}, by horizon")
    print(pd.concat(seconds).unstack().round(1))
    first, second = (workload(daily, market, seconds[market]) for market, daily in samples.items())
    total = first + second
    total.loc["total"] = total.sum()
    print("\nProjected, not run")
    print(total.round().astype(int).map("{:,}".format))


if __name__ == "__main__":
    main()
