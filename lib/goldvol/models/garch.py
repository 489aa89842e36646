"""GARCH, GJR-GARCH and EGARCH, from arch, behind the model interface."""

import math
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from arch.univariate import EGARCH, GARCH
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_ndtr

from goldvol.errors import FitError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays
from goldvol.models.conditional import (
    MEAN_PARAMETERS,
    Mean,
    require_choice,
    require_days,
    require_estimable,
    resume,
)

Kind = Literal["garch", "gjr", "egarch"]
MEAN_ABS_NORMAL = math.sqrt(2 / math.pi)
ON_BOUND = 1e-6
STEP = math.sqrt(np.finfo(float).eps)


@dataclass(frozen=True, kw_only=True)
class Garch:
    r"""A (1,1) model of the GARCH family with normal errors :math:`\varepsilon_t = \sigma_t z_t`.

    .. math::

        \text{gjr:}\quad \sigma_{t+1}^2 &= \omega + (\alpha + \gamma 1_{z_t < 0}) \varepsilon_t^2
            + \beta\sigma_t^2 \\
        \text{egarch:}\quad \log\sigma_{t+1}^2 &= \omega + \alpha (|z_t| - \sqrt{2/\pi}) + \gamma z_t
            + \beta\log\sigma_t^2

    ``"garch"`` is ``"gjr"`` with :math:`\gamma = 0`.

    EGARCH is estimated under :math:`\alpha \ge 0`. With a negative :math:`\alpha`, a variance that is too low
    inflates :math:`|z_t|`, which lowers the next variance further: the filter amplifies its own errors,
    and forecasts collapse or explode although the optimiser reports success. Fits on the bound are flagged.

    Parameters
    ----------
    kind
        ``"garch"``, ``"gjr"`` or ``"egarch"``.
    mean
        ``"zero"``, ``"constant"`` or ``"ar1"``. The last uses the first day only as a lag.

    Examples
    --------
    >>> import goldvol
    >>> fit = goldvol.Garch(kind="gjr").fit(goldvol.load("gold").loc["2012":"2014"], horizon=5)
    >>> fit.params.index.tolist()
    ['mu', 'rho', 'omega', 'alpha', 'gamma', 'beta']
    >>> fit.forecast().variance > 0
    True
    """

    kind: Kind = "garch"
    mean: Mean = "ar1"
    columns: ClassVar[tuple[str, ...]] = ("ret",)
    block: ClassVar[int] = 100

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, ("garch", "gjr", "egarch"))
        require_choice("mean", self.mean, tuple(MEAN_PARAMETERS))

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "GarchFit":
        """Estimate on `history`. The estimates depend on none of the other arguments.

        A start from `previous` is not used: it saves little, and in some windows leads to a lower peak.
        """
        require_days("horizon", horizon)
        ret = column_arrays(history, self.columns)["ret"]
        require_estimable(ret, history.index)
        scale, lags, means = float(ret.std()), int(self.mean == "ar1"), MEAN_PARAMETERS[self.mean]
        standardised = ret / scale
        regressors = np.column_stack([np.ones(len(ret)), np.roll(standardised, 1)])[lags:, : len(means)]
        theta, variance = _maximise(self.kind, standardised[lags:], regressors)
        residual = scale * (standardised[lags:] - regressors @ theta[: len(means)])
        variance, days = scale**2 * variance, history.index[lags:]

        names = [*means, "omega", "alpha", *["gamma"] * (self.kind != "garch"), "beta"]
        values = dict(zip(names, theta.tolist(), strict=True))
        if "mu" in values:
            values["mu"] *= scale
        if self.kind == "egarch":
            values["omega"] += 2 * math.log(scale) * (1 - values["beta"])
        else:
            values["omega"] *= scale**2
        process = GarchProcess(kind=self.kind, **values)
        return GarchFit(
            process=process,
            params=pd.Series(values),
            loglikelihood=-float(np.sum(np.log(2 * np.pi * variance) + residual**2 / variance)) / 2,
            horizon=horizon,
            variance=pd.Series(variance, days),
            ahead=pd.Series(np.append(variance[1:], process.step(variance[-1], residual[-1])), days),
        )


@dataclass(frozen=True, kw_only=True)
class GarchProcess:
    """The variance recursion of `Garch` with known parameters."""

    kind: Kind
    mu: float = 0.0
    rho: float = 0.0
    omega: float
    alpha: float
    gamma: float = 0.0
    beta: float

    @property
    def persistence(self) -> float:
        """The autoregressive coefficient of the variance, or of its logarithm for EGARCH."""
        return self.beta if self.kind == "egarch" else self.alpha + self.gamma / 2 + self.beta

    def step(self, variance: float, residual: ArrayLike) -> Floats:
        """The next day's variance, from one day's variance and residual."""
        z = np.asarray(residual) / math.sqrt(variance)
        if self.kind == "egarch":
            news = self.alpha * (np.abs(z) - MEAN_ABS_NORMAL) + self.gamma * z
            return np.exp(self.omega + news + self.beta * math.log(variance))
        return self.omega + ((self.alpha + self.gamma * (z < 0)) * z**2 + self.beta) * variance

    def expected_variances(self, next_variance: float, horizon: int) -> Floats:
        """The mean of the variance on each of the next `horizon` days, given the first, in closed form."""
        decay = self.persistence ** np.arange(horizon)
        if self.kind != "egarch":
            return decay * next_variance + self.omega * np.append(0.0, np.cumsum(decay[:-1]))
        # The mean of exp(a |z| + g z) is one normal integral over each half of the line.
        up, down = (self.alpha + self.gamma) * decay[:-1], (self.alpha - self.gamma) * decay[:-1]
        shock = np.logaddexp(up**2 / 2 + log_ndtr(up), down**2 / 2 + log_ndtr(down))
        steps = (self.omega - self.alpha * MEAN_ABS_NORMAL) * decay[:-1] + shock
        return np.exp(decay * math.log(next_variance) + np.append(0.0, np.cumsum(steps)))


@dataclass(frozen=True, eq=False, kw_only=True)
class GarchFit:
    """An estimated GARCH-family model, in the units of the data.

    Attributes
    ----------
    variance, ahead
        On each day of the sample, the conditional variance of that day's return and of the next day's.
    """

    process: GarchProcess
    params: pd.Series = field(repr=False)
    loglikelihood: float
    horizon: int
    variance: pd.Series = field(repr=False)
    ahead: pd.Series = field(repr=False)

    @property
    def flag(self) -> str:
        """Says so if EGARCH's restriction binds."""
        return "at bound: alpha" if self.process.kind == "egarch" and self.process.alpha < ON_BOUND else ""

    def forecast(self, history: pd.DataFrame | None = None) -> Forecast:
        """The mean daily variance of returns over the fit's horizon, after `history` or the sample."""
        process, variance = self.process, float(self.ahead.iloc[-1])
        if history is not None:
            position, variance = resume(self.ahead, history.index)
            ret = column_arrays(history, Garch.columns)["ret"][position:]
            for residual in ret[1:] - process.mu - process.rho * ret[:-1]:
                variance = float(process.step(variance, residual))
        return Forecast(float(process.expected_variances(variance, self.horizon).mean()), flag=self.flag)


def _maximise(kind: Kind, ret: Floats, regressors: Floats) -> tuple[Floats, Floats]:
    """The estimates and the variance path, from arch's recursion, starting values and constraints.

    This is what arch's own `fit` maximises. That method leaves every derivative to SciPy's general-purpose
    differences and takes several times as long, which matters over thousands of windows.
    """
    volatility = EGARCH(1, 1, 1) if kind == "egarch" else GARCH(1, int(kind == "gjr"), 1)
    means = regressors.shape[1]
    coefficients = np.linalg.lstsq(regressors, ret)[0]
    residual = ret - regressors @ coefficients
    backcast, limits = volatility.backcast(residual), volatility.variance_bounds(residual)
    bounds = volatility.bounds(residual)
    if kind == "egarch":
        bounds[1] = (0.0, np.inf)
    loadings, floors = volatility.constraints()
    loadings = np.hstack([np.zeros((len(floors), means)), loadings])
    variance = np.empty(len(ret))

    def cost(theta: Floats) -> float:
        errors = ret - regressors @ theta[:means]
        volatility.compute_variance(theta[means:], errors, variance, backcast, limits)
        return float((np.log(variance) + errors**2 / variance).sum()) / len(ret)

    def gradient(theta: Floats) -> Floats:
        shifted = theta + STEP * np.eye(len(theta))
        return (np.array([cost(each) for each in shifted]) - cost(theta)) / STEP

    with np.errstate(all="ignore"):
        result = minimize(
            cost,
            np.append(coefficients, volatility.starting_values(residual)),
            jac=gradient,
            method="SLSQP",
            bounds=[(-np.inf, np.inf)] * means + bounds,
            constraints={
                "type": "ineq",
                "fun": lambda theta: loadings @ theta - floors,
                "jac": lambda _: loadings,
            },
            tol=4e-9,
        )
    if not (result.success and math.isfinite(cost(result.x))):
        raise FitError(f"The {kind} optimiser failed: {result.message}.")
    return result.x, variance
