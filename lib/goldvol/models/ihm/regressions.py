"""Gibbs steps for each regime's regression, and for the base distribution that the regimes share.

The steps see the data through each regime's moments: the lower triangle of Z'Z, where Z holds the
regressors and, last, the response, on that regime's days.
"""

import math

import numpy as np
from numpy.random import Generator

from goldvol.models.base import Floats
from goldvol.models.ihm.paths import compiled, step

SPREAD_SHAPE = 2.0
SCALE_SHAPE = 2.0
# Added to each squared residual. Without it, a run of identical days would drive a variance to zero.
ROUNDING = 1e-6


@compiled
def running_moments(x: Floats, y: Floats) -> Floats:
    """Row t is the lower triangle of Z'Z over the days before t, flattened. `x` has one row a day."""
    days, width = x.shape
    running = np.zeros((days + 1, (width + 1) * (width + 2) // 2))
    for t in range(days):
        cell = 0
        for i in range(width + 1):
            left = x[t, i] if i < width else y[t]
            for j in range(i):
                running[t + 1, cell + j] = running[t, cell + j] + left * x[t, j]
            running[t + 1, cell + i] = running[t, cell + i] + left * left
            cell += i + 1
    return running


@step
def regime_moments(running: Floats, regimes: np.ndarray, used: int) -> Floats:
    """Each regime's flattened moments. A whole spell in a regime costs one subtraction."""
    moments = np.zeros((used, running.shape[1]))
    start = 0
    for end in range(1, len(regimes) + 1):
        regime = regimes[start]
        if end == len(regimes) or regimes[end] != regime:
            for cell in range(running.shape[1]):
                moments[regime, cell] += running[end, cell] - running[start, cell]
            start = end
    return moments


@step
def draw_coefficients(
    rng: Generator, moments: Floats, variances: Floats, centre: Floats, spread: Floats
) -> Floats:
    """Each regime's coefficients given its days and its variance are normal."""
    coefficients = np.empty((len(moments), len(centre)))
    for k in range(len(moments)):
        _draw_regression(rng, moments[k], variances[k], centre, spread, coefficients[k])
    return coefficients


@step
def draw_common_coefficients(
    rng: Generator, moments: Floats, variances: Floats, width: int, prior_variance: float
) -> Floats:
    """Coefficients that all regimes share are normal, as in weighted least squares. One row a regime."""
    pooled = np.zeros(moments.shape[1])
    for k in range(len(moments)):
        for cell in range(len(pooled)):
            pooled[cell] += moments[k, cell] / variances[k]
    coefficients, prior = np.empty((len(moments), width)), np.empty(width)
    for j in range(width):
        prior[j] = prior_variance
    _draw_regression(rng, pooled, 1.0, np.zeros(width), prior, coefficients[0])
    for k in range(1, len(moments)):
        for j in range(width):
            coefficients[k, j] = coefficients[0, j]
    return coefficients


@step
def draw_variances(
    rng: Generator, moments: Floats, coefficients: Floats, shape: float, scale: float
) -> Floats:
    """Each regime's variance given its residuals is inverse gamma."""
    used, width = coefficients.shape
    variances = np.empty(used)
    for k in range(used):
        squares, cell = 0.0, 0
        for i in range(width + 1):
            left = coefficients[k, i] if i < width else -1.0
            for j in range(i):
                squares += 2 * left * coefficients[k, j] * moments[k, cell + j]
            squares += left * left * moments[k, cell + i]
            cell += i + 1
        days = moments[k, 0]  # The constant's sum of squares.
        variances[k] = (scale + (squares + days * ROUNDING) / 2) / rng.standard_gamma(shape + days / 2)
    return variances


@step
def draw_centre(rng: Generator, coefficients: Floats, spread: Floats, prior_variance: float) -> Floats:
    """The mean of the regimes' coefficients is normal."""
    used, width = coefficients.shape
    centre = np.empty(width)
    for j in range(width):
        total = 0.0
        for k in range(used):
            total += coefficients[k, j]
        precision = 1 / prior_variance + used / spread[j]
        centre[j] = total / spread[j] / precision + rng.standard_normal() / math.sqrt(precision)
    return centre


@step
def draw_spread(rng: Generator, coefficients: Floats, centre: Floats, prior_mean: float) -> Floats:
    """The variance of each coefficient across regimes is inverse gamma."""
    used, width = coefficients.shape
    spread = np.empty(width)
    for j in range(width):
        scale = (SPREAD_SHAPE - 1) * prior_mean / (1 if j == 0 else width - 1)
        for k in range(used):
            gap = coefficients[k, j] - centre[j]
            scale += gap * gap / 2
        spread[j] = scale / rng.standard_gamma(SPREAD_SHAPE + used / 2)
    return spread


@step
def draw_variance_scale(rng: Generator, variances: Floats, shape: float) -> float:
    """The scale of the regimes' variances is gamma."""
    rate = SCALE_SHAPE / (shape - 1)
    for variance in variances:
        rate += 1 / variance
    return rng.standard_gamma(SCALE_SHAPE + shape * len(variances)) / rate


@step
def draw_empty_regimes(
    rng: Generator,
    coefficients: Floats,
    variances: Floats,
    size: int,
    centre: Floats,
    spread: Floats,
    shape: float,
    scale: float,
) -> tuple[Floats, Floats]:
    """Extend the coefficients and variances to `size` regimes, with draws from the base distribution."""
    used, width = coefficients.shape
    all_coefficients, all_variances = np.empty((size, width)), np.empty(size)
    for k in range(size):
        all_variances[k] = variances[k] if k < used else scale / rng.standard_gamma(shape)
        for j in range(width):
            if k < used:
                all_coefficients[k, j] = coefficients[k, j]
            else:
                all_coefficients[k, j] = centre[j] + math.sqrt(spread[j]) * rng.standard_normal()
    return all_coefficients, all_variances


@step
def _draw_regression(
    rng: Generator, moments: Floats, variance: float, mean: Floats, prior_variance: Floats, out: Floats
) -> None:
    """Draw from N(A^-1 a, A^-1), with A = X'X / variance + V^-1 and a = X'y / variance + V^-1 mean.

    Factorising A = LL' with `a` as an extra row leaves L^-1 a in that row. At these sizes the loops
    are several times faster than a call to LAPACK.
    """
    width = len(out)
    lower = np.empty((width + 1, width))
    for i in range(width + 1):
        for j in range(min(i + 1, width)):
            lower[i, j] = moments[i * (i + 1) // 2 + j] * (1 / variance)
    for j in range(width):
        lower[j, j] += 1 / prior_variance[j]
        lower[width, j] += mean[j] / prior_variance[j]
    for j in range(width):
        for m in range(j):
            factor = lower[j, m]
            for i in range(np.uint64(j), np.uint64(width + 1)):
                lower[i, j] -= lower[i, m] * factor
        lower[j, j] = inverse = 1 / math.sqrt(lower[j, j])  # The diagonal holds its own inverse.
        for i in range(np.uint64(j + 1), np.uint64(width + 1)):
            lower[i, j] *= inverse
    for j in range(width - 1, -1, -1):
        value = lower[width, j] + rng.standard_normal()
        for i in range(j + 1, width):
            value -= lower[i, j] * out[i]
        out[j] = value * lower[j, j]
