"""The log HAR model of Corsi (2009), with any further regressors, by least squares."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from goldvol.errors import FitError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays, normal_log_density
from goldvol.models.design import (
    Term,
    Training,
    cascade,
    longest_lag,
    require_iterable,
    term_columns,
    training_rows,
)

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

PATH_PAIRS = 500


@dataclass(frozen=True)
class Har:
    r"""Regress the log of mean RV over the next :math:`h` days on today's terms.

    .. math:: \log RV_{t+1:t+h} = \beta_0 + \beta_d \log RV_t + \beta_w \log RV_t^{(5)}
        + \beta_m \log RV_t^{(22)} + u_t

    Parameters
    ----------
    terms
        The regressors. The default is the equation above.
    iterated
        Fit the one-day equation and simulate it forward, instead of fitting each horizon directly.
        Only terms in ``log(rv)`` can be iterated.

    Examples
    --------
    >>> import goldvol
    >>> gold = goldvol.load("gold")
    >>> fit = goldvol.Har().fit(gold, horizon=5)
    >>> list(fit.params.index)
    ['const', 'log(rv)', 'log(rv_5)', 'log(rv_22)']
    >>> fit.forecast(gold).variance > 0
    True
    """

    terms: tuple[Term, ...] = cascade()
    iterated: bool = False

    def __post_init__(self) -> None:
        if self.iterated:
            require_iterable(self.terms)

    @property
    def columns(self) -> tuple[str, ...]:
        return term_columns(self.terms)

    @property
    def block(self) -> int:
        return 1000

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "HarFit":
        """Estimate on every row of `history` whose target is complete."""
        training = training_rows(history, self.terms, 1 if self.iterated else horizon)
        coefficients = np.asarray(np.linalg.lstsq(training.x, training.y)[0], dtype=np.float64)
        residuals = training.y - training.x @ coefficients
        variance = float(residuals @ residuals) / (len(residuals) - len(coefficients))
        if not math.isfinite(variance):
            raise FitError("The HAR regression has no finite solution.")
        return HarFit(training, coefficients, variance, horizon if self.iterated else 1, seed)


@dataclass(frozen=True)
class HarFit:
    """A fitted HAR model. ``training.dropped`` names any regressor that was constant or redundant."""

    training: Training
    coefficients: Floats
    residual_variance: float
    steps: int
    seed: int

    @property
    def params(self) -> pd.Series:
        """The coefficients, by regressor."""
        return pd.Series(self.coefficients, index=list(self.training.labels))

    def regression(self, hac_lags: int | None = None) -> "RegressionResults":
        """The statsmodels results, with ordinary errors or Newey-West ones over `hac_lags` lags."""
        # Imported here because forecasting workers never need it and it takes a second to load.
        from statsmodels.regression.linear_model import OLS

        rows = self.training
        ols = OLS(pd.Series(rows.y, rows.days), pd.DataFrame(rows.x, rows.days, list(rows.labels)))
        return ols.fit() if hac_lags is None else ols.fit(cov_type="HAC", cov_kwds={"maxlags": hac_lags})

    def forecast(self, history: pd.DataFrame) -> Forecast:
        """The mean of the target, :math:`\\exp(m + s^2/2)`, from the last day of `history`."""
        if self.steps == 1:
            mean, variance = float(self.training.latest(history) @ self.coefficients), self.residual_variance
        else:
            targets = self._simulated_log_targets(history)
            mean, variance = float(targets.mean()), float(targets.var())
        density = partial(normal_log_density, mean=mean, variance=variance) if variance > 0 else None
        return Forecast(float(np.exp(mean + variance / 2)), mean, variance, density, self.training.flag)

    def _simulated_log_targets(self, history: pd.DataFrame) -> Floats:
        """The log of a mean is not linear in past logs, so the recursion has no closed form."""
        terms = self.training.terms
        known = longest_lag(terms)
        paths = np.empty((known + self.steps, 2 * PATH_PAIRS))
        paths[:known] = column_arrays(history, ("rv",))["rv"][-known:, None]
        draws = np.random.default_rng(self.seed).standard_normal((self.steps, PATH_PAIRS))
        shocks = math.sqrt(self.residual_variance) * np.hstack([draws, -draws])
        for day, shock in enumerate(shocks, start=known):
            log_rv = self.coefficients[0] + shock
            for term, slope in zip(terms, self.coefficients[1:], strict=True):
                log_rv += slope * np.log(paths[day - term.days : day].mean(axis=0))
            paths[day] = np.exp(log_rv)
        return np.log(paths[known:].mean(axis=0))
