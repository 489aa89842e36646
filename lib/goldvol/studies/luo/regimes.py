"""The regimes of Luo et al.'s Figures 1 and 2, and the chain lengths of each profile."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, Literal

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.posterior import Posterior, pool, sample_chain
from goldvol.models.ihm.priors import Priors
from goldvol.studies.luo import design as luo

PAPER_CHAIN = Chain(burn=5000, draws=10_000, carried_burn=0, carried_draws=0)
SWITCHING: dict[str, Literal["all", "variance"]] = {"IHM-HAR": "all", "IHMC-HAR": "variance"}
OTHER_PRIORS = {
    "Less sticky": Priors(stickiness=(1, 1)),
    "Much stickier": Priors(stickiness=(1000, 1)),
    "More regimes": Priors(top_concentration=(5, 1)),
    "Regimes alike": Priors(spread=0.1, variance_shape=10),
    "Regimes far apart": Priors(spread=10, variance_shape=1.5),
    "Room for 20": Priors(room=20),
}


def chain_for(settings: Settings) -> Chain:
    """The chain for out-of-sample forecasts: carried between origins, except in the ``paper`` profile."""
    return settings.choose(
        quick=Chain(burn=150, draws=30, carried_burn=2, carried_draws=6),
        standard=Chain(burn=600, draws=100, carried_burn=8, carried_draws=32),
        paper=PAPER_CHAIN,
    )


def with_short_chains(settings: Settings) -> Settings:
    """The ``paper`` profile has no short chains, so it examines those of ``standard``."""
    return replace(settings, profile="standard") if settings.profile == "paper" else settings


def full_chain(settings: Settings) -> Chain:
    """The paper's chain, or a fifth of it in the ``quick`` profile."""
    shortened = Chain(burn=1000, draws=2000, carried_burn=0, carried_draws=0)
    return settings.choose(quick=shortened, standard=PAPER_CHAIN, paper=PAPER_CHAIN)


def long_chain(settings: Settings) -> Chain:
    """Four times the paper's draws. The number of regimes takes about 200 sweeps to forget its past."""
    long = Chain(burn=5000, draws=40_000)
    return settings.choose(quick=full_chain(settings), standard=long, paper=long)


def posteriors(
    settings: Settings, *, predictor_set: str = "M5", chain: Chain | None = None, **sample: Any
) -> dict[tuple[str, str], Posterior]:
    """The one-day models on the whole sample, by market and model name; `sample` goes to `luo.sample`."""
    cases = {
        (market, f"{variant}-{predictor_set}"): (
            luo.sample(market, **sample),
            IhmHar(luo.predictors(predictor_set, market), switching, chain or full_chain(settings)),
        )
        for market, (variant, switching) in product(luo.MARKETS, SWITCHING.items())
    }
    return pooled(cases, settings.choose(quick=2, standard=3, paper=8), settings)


def pooled(
    cases: Mapping[Any, tuple[pd.DataFrame, IhmHar]], chains: int, settings: Settings
) -> dict[Any, Posterior]:
    """For each sample and model, the one-day posterior from so many chains, run side by side and cached."""
    tasks = [(*case, 1, settings.seed, number) for case in cases.values() for number in range(chains)]
    done = settings.runner.map(sample_chain, tasks, label="regimes")
    return {key: pool(done[i * chains : (i + 1) * chains]) for i, key in enumerate(cases)}


def describe(posterior: Posterior) -> dict[str, float]:
    """The posterior mean numbers of regimes and switches, the stickiness, and how many breaks there are."""
    means = posterior.draws[["regimes", "switches", "stickiness"]].mean()
    return {
        **means.to_dict(),
        "most_regimes": posterior.draws["regimes"].max(),
        "breaks": len(posterior.breaks()),
        "strongest": posterior.break_strength.max(),
    }


def named_periods(found: dict[tuple[str, str], Posterior]) -> pd.DataFrame:
    """Each period in which the paper names a break, with our strongest day in it and the breaks we find.

    `rank` is the share of all equally long periods whose strongest day is weaker than this one's.
    Periods outside the sample are left out.
    """
    rows = []
    for (market, model), posterior in found.items():
        published = load_published("luo_breaks")
        variant = model.rsplit("-", 1)[0]
        named = published[(published["market"] == market) & (published["model"] == f"{variant}-M5")]
        for start, end in zip(named["start"], named["end"], strict=True):
            inside = posterior.break_strength.loc[start:end]
            if len(inside):
                others = posterior.break_strength.rolling(len(inside)).max().dropna()
                peak = inside.idxmax(), inside.max(), (others < inside.max()).mean()
                rows.append((market, model, start, end, *peak, len(posterior.breaks().loc[start:end])))
    return pd.DataFrame(
        rows, columns=["market", "model", "start", "end", "day", "strength", "rank", "breaks"]
    )


def under_other_priors(
    settings: Settings, *, predictor_set: str = "M5", **sample: Any
) -> dict[tuple[str, str], Posterior]:
    """IHM-HAR under each of `OTHER_PRIORS`, by market and prior, from one chain each."""
    chain = settings.choose(
        quick=Chain(burn=700, draws=300), standard=Chain(burn=2000, draws=4000), paper=PAPER_CHAIN
    )
    cases = {
        (market, name): (
            luo.sample(market, **sample),
            IhmHar(luo.predictors(predictor_set, market), "all", chain, priors),
        )
        for market, (name, priors) in product(luo.MARKETS, OTHER_PRIORS.items())
    }
    return pooled(cases, 1, settings)
