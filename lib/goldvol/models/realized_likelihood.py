"""The likelihood of the log-linear Realized GARCH model, its exact gradient and its maximum.

Parameters come as one vector in the order of `NAMES`. A mean without a constant or a lag has zeros there.
"""

import math

import numpy as np
from numba import njit
from scipy.optimize import minimize

from goldvol.errors import FitError
from goldvol.models.base import Floats

NAMES = ("mu", "rho", "omega", "beta", "gamma", "xi", "phi", "tau1", "tau2", "sigma_u")
MU, RHO, OMEGA, BETA, GAMMA, XI, PHI, TAU1, TAU2, SIGMA_U = range(len(NAMES))
LOG_2PI = math.log(2 * math.pi)

MAX_PERSISTENCE = 0.999
# Where the measure says little about the next day, the likelihood climbs without end along a ridge on which
# gamma goes to zero and phi to infinity. Theory puts phi near one.
BOUNDS = {BETA: (0.0, MAX_PERSISTENCE), GAMMA: (0.0, np.inf), PHI: (0.0, 10.0)}
# A precise measure and a noisy one put the peak in different places, and some samples have both peaks.
STARTS_OF_BETA_AND_GAMMA = ((0.6, 0.35), (0.95, 0.03))


@njit(cache=True)
def log_variance_path(theta: Floats, first: float, log_x: Floats) -> Floats:
    """The log variance of each day and, last, of the day after."""
    path = np.empty(len(log_x) + 1)
    path[0] = first
    for t in range(len(log_x)):
        path[t + 1] = theta[OMEGA] + theta[BETA] * path[t] + theta[GAMMA] * log_x[t]
    return path


@njit(cache=True)
def likelihood_and_scores(theta: Floats, ret: Floats, lagged: Floats, log_x: Floats) -> tuple[float, Floats]:
    """The joint log likelihood, and the exact gradient of each day's term as one row per day."""
    mu, rho, omega, beta, gamma, xi, phi, tau1, tau2, sigma_u = theta
    residual = ret - mu - rho * lagged
    start = np.mean(residual**2)
    log_variance = math.log(start)
    # The derivatives of the log variance by mu, rho, omega, beta and gamma. The mean acts through the start.
    slope = np.zeros(GAMMA + 1)
    slope[MU] = -2 * np.mean(residual) / start
    slope[RHO] = -2 * np.mean(residual * lagged) / start
    scores = np.empty((len(ret), len(theta)))
    total = -len(ret) * (LOG_2PI + math.log(sigma_u))
    for t in range(len(ret)):
        precision = math.exp(-log_variance / 2)
        z = residual[t] * precision
        u = log_x[t] - xi - phi * log_variance - tau1 * z - tau2 * (z * z - 1)
        pull = u / sigma_u**2
        total -= (log_variance + z * z + u * pull) / 2

        by_z = pull * (tau1 + 2 * tau2 * z) - z
        by_log_variance = pull * phi - (1 + by_z * z) / 2
        for k in range(GAMMA + 1):
            scores[t, k] = by_log_variance * slope[k]
            slope[k] *= beta
        scores[t, MU] -= by_z * precision
        scores[t, RHO] -= by_z * precision * lagged[t]
        scores[t, XI] = pull
        scores[t, PHI] = pull * log_variance
        scores[t, TAU1] = pull * z
        scores[t, TAU2] = pull * (z * z - 1)
        scores[t, SIGMA_U] = (u * pull - 1) / sigma_u

        slope[OMEGA] += 1
        slope[BETA] += log_variance
        slope[GAMMA] += log_x[t]
        log_variance = omega + beta * log_variance + gamma * log_x[t]
    return total, scores


def maximise(ret: Floats, lagged: Floats, log_x: Floats, free: list[int]) -> Floats:
    """Maximise over the `free` parameters, on standardised data so that units cannot matter."""
    scale, centre = float(np.sqrt(np.mean(ret**2))), float(log_x.mean())
    sample = (ret / scale, lagged / scale, log_x - centre)
    peaks = [_climb(sample, free, beta, gamma) for beta, gamma in STARTS_OF_BETA_AND_GAMMA]
    cost, theta = min(peaks, key=lambda peak: peak[0])
    if not math.isfinite(cost):
        raise FitError("The Realized GARCH likelihood has no maximum that the optimiser could reach.")
    theta[MU] *= scale
    theta[OMEGA] += 2 * math.log(scale) * (1 - theta[BETA]) - centre * theta[GAMMA]
    theta[XI] += centre - 2 * math.log(scale) * theta[PHI]
    return theta


def at_bounds(theta: Floats) -> tuple[str, ...]:
    """The names of the restrictions that bind."""
    names = [NAMES[k] for k, ends in BOUNDS.items() if min(abs(theta[k] - end) for end in ends) < 1e-6]
    if theta[BETA] + theta[PHI] * theta[GAMMA] > MAX_PERSISTENCE - 1e-6:
        names.append("persistence")
    return tuple(names)


def _climb(
    sample: tuple[Floats, Floats, Floats], free: list[int], beta: float, gamma: float
) -> tuple[float, Floats]:
    """One run of the optimiser: minus the mean log likelihood (infinite on failure) and the parameters."""
    days = len(sample[0])
    theta = np.zeros(len(NAMES))
    theta[[BETA, GAMMA, PHI, SIGMA_U]] = beta, gamma, 1.0, sample[2].std()
    chosen, average = np.array(free), np.full(days, -1 / days)
    b, g, p = (free.index(k) for k in (BETA, GAMMA, PHI))

    def cost(values: Floats) -> tuple[float, Floats]:
        theta[chosen] = values
        total, scores = likelihood_and_scores(theta, *sample)
        return -total / days, (average @ scores)[chosen]

    def slack_gradient(values: Floats) -> Floats:
        gradient = np.zeros(len(free))
        gradient[b], gradient[g], gradient[p] = -1.0, -values[p], -values[g]
        return gradient

    limits = {**BOUNDS, SIGMA_U: (1e-4, np.inf)}
    # The line search may try points where the variance overflows; it then steps back.
    with np.errstate(over="ignore", invalid="ignore"):
        result = minimize(
            cost,
            theta[chosen],
            jac=True,
            method="SLSQP",
            bounds=[limits.get(k, (-np.inf, np.inf)) for k in free],
            constraints={
                "type": "ineq",
                "fun": lambda values: MAX_PERSISTENCE - values[b] - values[p] * values[g],
                "jac": slack_gradient,
            },
            options={"ftol": 1e-11, "maxiter": 300},
        )
    theta[chosen] = result.x
    return (result.fun if result.success and math.isfinite(result.fun) else math.inf), theta
