"""Model confidence sets for each panel of a table of forecasts, computed side by side and cached."""

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import model_confidence_set
from goldvol.evaluation.losses import KEYS, daily_losses
from goldvol.studies.common.tables import run_cases


def bootstrap_draws(settings: Settings) -> int:
    return settings.choose(quick=1000, standard=10_000, paper=10_000)


def p_values(forecasts: pd.DataFrame, settings: Settings, *, loss: str = "qlike") -> pd.Series:
    """Each model's p-value among those of its protocol and horizon, indexed by the three."""
    bootstrap = bootstrap_draws(settings), settings.seed
    panels = {
        (protocol, horizon): (daily_losses(rows, loss=loss), horizon, *bootstrap)
        for (protocol, horizon), rows in forecasts.groupby(["protocol", "horizon"], sort=False)
    }
    return pd.concat(run_cases(_p_values, panels, settings, "confidence sets"), names=KEYS)


def _p_values(losses: pd.DataFrame, horizon: int, draws: int, seed: int) -> pd.Series:
    return model_confidence_set(losses, horizon=horizon, draws=draws, seed=seed)
