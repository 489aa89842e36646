"""The build's short chains beside the stored full ones, on the same origins."""

import math
from typing import Any

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import FEWEST_DAYS, diebold_mariano
from goldvol.evaluation.losses import LOSSES
from goldvol.studies.luo import claims, full_chains
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.economic_value import least_squares
from goldvol.studies.luo.forecasts import grid
from goldvol.studies.luo.regimes import with_short_chains

PANEL = ["market", "horizon", "protocol"]
VERSIONS = ["qlike_full", "qlike_short", "qlike_har"]
TESTS = ["full_to_short", "full_to_har", "short_to_har"]


def paired_losses(settings: Settings, **sample: Any) -> pd.DataFrame:
    """At each stored origin: QLIKE by the full chain, the short one, and least squares on the same terms.

    It has no rows if nothing stored belongs to this sample and seed; `sample` goes to `luo.sample`.
    """
    tables, keys = [], ["model", "horizon", "protocol", "origin"]
    for market in luo.MARKETS:
        full = full_chains.stored(market, settings, **sample)
        made = grid(market, with_short_chains(settings), **sample).dropna(subset="realized").set_index(keys)
        rows = full.merge(made[["forecast", "realized"]], on=keys, suffixes=("_full", ""))
        rivals = rows[keys].assign(model=rows["model"].map(least_squares)).join(made["forecast"], on=keys)
        forecasts = zip(VERSIONS, (rows["forecast_full"], rows["forecast"], rivals["forecast"]), strict=True)
        losses = {name: LOSSES["qlike"](rows["realized"], values) for name, values in forecasts}
        tables.append(rows[[*keys, "every"]].assign(market=market, **losses))
    return pd.concat(tables, ignore_index=True)


def by_model(paired: pd.DataFrame) -> pd.DataFrame:
    """``market, horizon, protocol, model, origins, qlike_full, qlike_short``."""
    means = {name: (name, "mean") for name in VERSIONS[:2]}
    return paired.groupby([*PANEL, "model"]).agg(origins=("origin", "size"), **means).reset_index()


def by_variant(paired: pd.DataFrame) -> pd.DataFrame:
    """IHM and IHMC, each averaged over its `sets` of predictors, with three Diebold-Mariano statistics."""
    rows = {}
    for key, losses in paired.groupby([*PANEL, paired["model"].str[:-3].rename("variant")]):
        full, short, har = (losses.groupby("origin")[name].mean() for name in VERSIONS)
        # The horizon in steps between origins: how many neighbouring losses share days.
        steps = math.ceil(losses["horizon"].iloc[0] / losses["every"].min())
        pairs = zip(TESTS, ((full, short), (full, har), (short, har)), strict=True)
        tests = {
            name: diebold_mariano(*pair, horizon=steps).statistic if len(full) >= FEWEST_DAYS else math.nan
            for name, pair in pairs
        }
        rows[key] = {
            "sets": losses["model"].nunique(),
            "origins": len(full),
            **losses[VERSIONS].mean(),
            **tests,
        }
    index = pd.MultiIndex.from_tuples(rows, names=[*PANEL, "variant"])
    return pd.DataFrame(rows.values(), index, ["sets", "origins", *VERSIONS, *TESTS])


def verdicts(settings: Settings) -> pd.DataFrame:
    """Each of `claims.JUDGES`, by its name: the verdict and its grounds with `short` and `full` chains."""
    versions = {
        "short": claims.results(with_short_chains(settings), stored=False),
        "full": claims.results(settings),
    }
    rows = {
        (version, judge.__name__): (found.verdict, found.replicated, found.remark)
        for version, results in versions.items()
        for judge in claims.JUDGES
        for found in [judge(results)]
    }
    return pd.DataFrame(rows, ["verdict", "replicated", "remark"]).T
