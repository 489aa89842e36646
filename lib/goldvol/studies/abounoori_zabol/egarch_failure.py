"""What happens to rolling EGARCH without the restriction that `Garch` puts on it."""

import warnings

import numpy as np
import pandas as pd
from arch import arch_model

from goldvol.compute.settings import Settings
from goldvol.models.base import Floats
from goldvol.studies.abounoori_zabol.design import WINDOW

WILD_RATIO = 10.0


def unrestricted_windows(daily: pd.DataFrame, settings: Settings, *, window: int = WINDOW) -> pd.DataFrame:
    r"""Fit and forecast with arch's defaults on a regular selection of the rolling windows.

    `error_growth` is the mean of :math:`\log|\beta - (\alpha |z_t| + \gamma z_t) / 2|`, the daily rate
    at which an error in the log variance grows. Where it is positive the filter never forgets its start.
    A forecast is `wild` if it is more than `WILD_RATIO` times above or below the variance of its window.
    """
    ends = np.arange(window, len(daily) + 1, settings.choose(quick=20, standard=5, paper=1))
    windows = np.array([daily["ret"].to_numpy()[end - window : end] for end in ends])
    table = settings.runner.call(_fit_each, windows).set_axis(daily.index[ends - 1].rename("origin"))
    ratio = table["forecast"] / windows.var(axis=1)
    return table.assign(wild=~ratio.between(1 / WILD_RATIO, WILD_RATIO))


def _fit_each(windows: Floats) -> pd.DataFrame:
    rows = []
    for ret in windows:
        with warnings.catch_warnings(action="ignore"):
            model = arch_model(ret, mean="ar", lags=1, vol="egarch", o=1, rescale=False)
            result = model.fit(disp="off", show_warning=False)
            alpha, gamma, beta = result.params.iloc[-3:]
            z = np.asarray(result.std_resid)[1:]
            growth = np.log(np.abs(beta - (alpha * np.abs(z) + gamma * z) / 2)).mean()
            rows.append((result.convergence_flag == 0, alpha, growth, result.forecast().variance.iloc[-1, 0]))
    return pd.DataFrame(rows, columns=["converged", "alpha", "error_growth", "forecast"])
