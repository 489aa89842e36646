"""Realized GARCH: estimation, inference, filtering and forecasts."""

import math
from dataclasses import astuple, dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.stats import norm

from goldvol.errors import FitError, InputError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays, require_positive
from goldvol.models.conditional import (
    MEAN_PARAMETERS,
    Mean,
    require_choice,
    require_days,
    require_estimable,
    resume,
)
from goldvol.models.realized_likelihood import (
    MU,
    NAMES,
    OMEGA,
    at_bounds,
    likelihood_and_scores,
    log_variance_path,
    maximise,
)
from goldvol.models.realized_process import RealizedGarchProcess
from goldvol.models.units import warn_if_units_differ


@dataclass(frozen=True, kw_only=True)
class RealizedGarch:
    r"""Log-linear Realized GARCH(1,1), estimated by joint Gaussian quasi-maximum likelihood.

    `RealizedGarchProcess` gives the equations. The first variance is the mean squared residual.
    Estimates satisfy :math:`\beta \ge 0`, :math:`\gamma \ge 0`, :math:`0 \le \phi \le 10` and
    :math:`\beta + \phi\gamma \le 0.999`; a fit's `flag` names any of these that binds.
    Forecasts are of the variance of `ret`, whatever the level and units of the measure.

    Parameters
    ----------
    measure
        The column that holds the realized measure :math:`x_t`. Returns are read from `ret`.
    mean
        ``"zero"``, ``"constant"`` or ``"ar1"``. The last uses the first day only as a lag.

    Examples
    --------
    >>> import goldvol
    >>> truth = goldvol.RealizedGarchProcess(omega=0.08, beta=0.55, gamma=0.4, xi=-0.2, phi=1.0, sigma_u=0.4)
    >>> daily = truth.simulate(5000, seed=1)
    >>> fit = goldvol.RealizedGarch(mean="zero").fit(daily)
    >>> bool(abs(fit.params["gamma"] - 0.4) < 3 * fit.standard_errors()["gamma"])
    True
    >>> fit.expected_variances(22).shape
    (22,)
    """

    measure: str = "rv"
    mean: Mean = "ar1"
    block: ClassVar[int] = 100

    def __post_init__(self) -> None:
        require_choice("mean", self.mean, tuple(MEAN_PARAMETERS))

    @property
    def columns(self) -> tuple[str, ...]:
        return ("ret", self.measure)

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "RealizedGarchFit":
        """Estimate on `history`. The estimates depend on none of the other arguments."""
        require_days("horizon", horizon)
        series = column_arrays(history, self.columns)
        require_estimable(series["ret"], history.index)
        ret, lagged, log_x = _sample(self, history)
        if np.ptp(log_x) == 0:
            raise InputError(
                f"{self.measure} is the same on every day, so it says nothing about the variance."
            )
        if previous is None:
            warn_if_units_differ(series["ret"], series[self.measure], self.measure)
        theta = maximise(ret, lagged, log_x, _free(self))
        process = RealizedGarchProcess(**dict(zip(NAMES, theta.tolist(), strict=True)))
        ahead = np.exp(_log_variances(process, ret, lagged, log_x)[1:])
        return RealizedGarchFit(
            self, process, horizon, history.copy(), pd.Series(ahead, history.index[-len(ret) :])
        )


@dataclass(frozen=True, eq=False)
class RealizedGarchFit:
    """An estimated Realized GARCH model.

    Attributes
    ----------
    process
        The estimated process, with its persistence, news impact curve and simulator.
    ahead
        On each day of the sample, the variance of the next day's return.
    """

    model: RealizedGarch
    process: RealizedGarchProcess
    horizon: int
    history: pd.DataFrame = field(repr=False)
    ahead: pd.Series = field(repr=False)

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(_vector(self.process), NAMES).iloc[_free(self.model)]

    @property
    def flag(self) -> str:
        """The restrictions that bind, if any. Standard errors are not valid on a bound."""
        names = at_bounds(_vector(self.process))
        return f"at bound: {', '.join(names)}" if names else ""

    @property
    def joint_loglikelihood(self) -> float:
        """The log likelihood of the returns and the log measure together."""
        return likelihood_and_scores(_vector(self.process), *_sample(self.model, self.history))[0]

    @property
    def partial_loglikelihood(self) -> float:
        """The log likelihood of the returns alone: the one to compare with a GARCH model's."""
        return float(self.filter()["loglikelihood"].sum())

    def filter(self, daily: pd.DataFrame | None = None) -> pd.DataFrame:
        """Run the estimated model over `daily`, by default the sample of the fit.

        Returns each day's conditional `variance`, the shocks `z` and `u`, and the return's `loglikelihood`.
        The start uses the residuals of all the days, so take real-time values from `forecast`.
        """
        daily = self.history if daily is None else daily
        if len(daily) < 2:
            raise InputError(f"Filtering needs at least 2 days; it was given {len(daily)}.")
        process = self.process
        ret, lagged, log_x = _sample(self.model, daily)
        log_variance = _log_variances(process, ret, lagged, log_x)[:-1]
        z = (ret - process.mu - process.rho * lagged) * np.exp(-log_variance / 2)
        columns = {
            "variance": np.exp(log_variance),
            "z": z,
            "u": log_x - process.xi - process.phi * log_variance - process.leverage(z),
            "loglikelihood": norm.logpdf(z) - log_variance / 2,
        }
        return pd.DataFrame(columns, index=daily.index[-len(ret) :])

    def covariance(self, *, robust: bool = True) -> pd.DataFrame:
        r"""The covariance of the estimates: :math:`H^{-1} S H^{-1}` if `robust`, else :math:`-H^{-1}`.

        :math:`S` sums the outer products of the daily scores. The Hessian :math:`H` is the central
        difference of the exact gradient. The robust form does not need normal shocks.
        """
        theta, free, sample = _vector(self.process), _free(self.model), _sample(self.model, self.history)

        def scores(at: Floats) -> Floats:
            return likelihood_and_scores(at, *sample)[1][:, free]

        steps = 1e-6 * np.eye(len(NAMES))
        steps[MU] *= sample[0].std()
        hessian = np.array(
            [
                (scores(theta + steps[k]) - scores(theta - steps[k])).sum(axis=0) / (2 * steps[k, k])
                for k in free
            ]
        )
        information = -(hessian + hessian.T) / 2
        try:
            np.linalg.cholesky(information)
        except np.linalg.LinAlgError:
            reason = self.flag or "a parameter is not identified"
            raise FitError(
                f"There are no standard errors: the likelihood is not concave here ({reason})."
            ) from None
        covariance = np.linalg.inv(information)
        if robust:
            influence = scores(theta) @ covariance
            covariance = influence.T @ influence
        return pd.DataFrame(covariance, self.params.index, self.params.index)

    def standard_errors(self, *, robust: bool = True) -> pd.Series:
        """The square roots of the diagonal of `covariance`."""
        return pd.Series(np.sqrt(np.diag(self.covariance(robust=robust))), self.params.index)

    def expected_variances(self, horizon: int, history: pd.DataFrame | None = None) -> Floats:
        """The mean of the variance on each of the `horizon` days after `history`, by default the sample."""
        history = self.history if history is None else history
        position, variance = resume(self.ahead, history.index)
        if position + 1 < len(history):
            later = _log_measure(self.model, history.iloc[position + 1 :])
            variance = math.exp(log_variance_path(_vector(self.process), math.log(variance), later)[-1])
        return self.process.expected_variances(variance, horizon)

    def forecast(self, history: pd.DataFrame | None = None) -> Forecast:
        """The mean daily variance of returns over the fit's horizon."""
        return Forecast(float(self.expected_variances(self.horizon, history).mean()), flag=self.flag)


def _vector(process: RealizedGarchProcess) -> Floats:
    return np.array(astuple(process), dtype=float)


def _free(model: RealizedGarch) -> list[int]:
    return [*range(len(MEAN_PARAMETERS[model.mean])), *range(OMEGA, len(NAMES))]


def _log_measure(model: RealizedGarch, daily: pd.DataFrame) -> Floats:
    measure = column_arrays(daily, model.columns)[model.measure]
    require_positive(measure, model.measure, daily.index)
    return np.log(measure)


def _sample(model: RealizedGarch, daily: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """The returns, their lags and the log measure on the days that enter the likelihood."""
    ret, log_x = np.array(column_arrays(daily, model.columns)["ret"]), _log_measure(model, daily)
    return (ret[1:], ret[:-1], log_x[1:]) if model.mean == "ar1" else (ret, np.zeros(len(ret)), log_x)


def _log_variances(process: RealizedGarchProcess, ret: Floats, lagged: Floats, log_x: Floats) -> Floats:
    start = np.mean((ret - process.mu - process.rho * lagged) ** 2)
    return log_variance_path(_vector(process), math.log(start), log_x)
