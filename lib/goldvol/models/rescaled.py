"""Forecasts of the variance of returns, put on the scale of realized variance."""

from dataclasses import dataclass

from goldvol.models.base import Fit, Forecast
from goldvol.models.days import History, checked
from goldvol.models.garch import Garch, GarchFit
from goldvol.models.realized_garch import RealizedGarch, RealizedGarchFit


@dataclass(frozen=True)
class Rescaled:
    r"""A GARCH-type model whose forecasts are multiplied by the window's mean of :math:`RV_t / \sigma_t^2`.

    Of all constant factors, this one gives the lowest one-day QLIKE in the window.
    """

    model: Garch | RealizedGarch

    block = 250
    reads_days = True

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.model.columns, "rv")))

    def fit(
        self, history: History, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "RescaledFit":
        """Estimate the model and then the factor, both on `history`."""
        days = checked(history, self.columns)
        fit = self.model.fit(days, horizon)
        variances = fit.path[1:-1]
        return RescaledFit(fit, float((days["rv"][-len(variances) :] / variances).mean()))


@dataclass(frozen=True)
class RescaledFit:
    """A fitted GARCH-type model and its factor."""

    fit: GarchFit | RealizedGarchFit
    factor: float

    def forecast(self, history: "History | None" = None) -> Forecast:
        of_returns = self.fit.forecast(history)
        return Forecast(self.factor * of_returns.variance, flag=of_returns.flag)
