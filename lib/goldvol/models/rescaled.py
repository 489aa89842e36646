"""Forecasts of the variance of returns, put on the scale of realized variance."""

from dataclasses import dataclass

import pandas as pd

from goldvol.models.base import Fit, Forecast, column_arrays
from goldvol.models.garch import Garch, GarchFit
from goldvol.models.realized_garch import RealizedGarch, RealizedGarchFit


@dataclass(frozen=True)
class Rescaled:
    r"""A GARCH-type model whose forecasts are multiplied by the window's mean of :math:`RV_t / \sigma_t^2`.

    Of all constant factors, this one gives the lowest one-day QLIKE in the window.
    """

    model: Garch | RealizedGarch

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.model.columns, "rv")))

    @property
    def block(self) -> int:
        return self.model.block

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "RescaledFit":
        """Estimate the model and then the factor, both on `history`."""
        rv = column_arrays(history, self.columns)["rv"]
        fit = self.model.fit(history, horizon)
        variances = fit.ahead.to_numpy()[:-1]
        return RescaledFit(fit, float((rv[-len(variances) :] / variances).mean()))


@dataclass(frozen=True)
class RescaledFit:
    """A fitted GARCH-type model and its factor."""

    fit: GarchFit | RealizedGarchFit
    factor: float

    def forecast(self, history: pd.DataFrame) -> Forecast:
        of_returns = self.fit.forecast(history)
        return Forecast(self.factor * of_returns.variance, flag=of_returns.flag)
