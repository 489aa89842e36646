"""Gibbs steps for each regime's regression, and for the base distribution that the regimes share.

The steps see the data through each regime's moments: the lower triangle of Z'Z, where Z holds the
regressors and, last, the response, on that regime's days.
"""

# mypy: disable-error-code="call-arg, var-annotated"

import math

import numpy as np
from numpy.random import Generator

from goldvol.models.base import Floats
from goldvol.models.ihm import vectors
from goldvol.models.ihm.paths import NARROW, compiled, step

SPREAD_SHAPE = 2.0
SCALE_SHAPE = 2.0
# Added to each squared residual. Without it, a run of identical days would drive a variance to zero.
ROUNDING = 1e-6


@compiled
def running_moments(x: Floats, y: Floats) -> Floats:
    """Row t is the lower triangle of Z'Z over the days before t, flattened and padded with zeros."""
    days, width = x.shape
    running = np.zeros((days + 1, -(-(width + 1) * (width + 2) // (2 * NARROW)) * NARROW))
    for t in range(days):
        cell = 0
        for i in range(width + 1):
            left = x[t, i] if i < width else y[t]
            for j in range(i):
                running[t + 1, cell + j] = running[t, cell + j] + left * x[t, j]
            running[t + 1, cell + i] = running[t, cell + i] + left * left
            cell += i + 1
    return running


@compiled
def regime_moments(running: Floats, regimes: np.ndarray, used: int) -> Floats:
    """Each regime's flattened moments. A whole spell in a regime costs one subtraction."""
    moments = np.zeros((used, running.shape[1]))
    start = 0
    for end in range(1, len(regimes) + 1):
        regime = regimes[start]
        if end == len(regimes) or regimes[end] != regime:
            cell = 0
            while cell < running.shape[1]:
                spell = vectors.add(vectors.zeros(running, NARROW), 1, running, end, cell)
                spell = vectors.add(spell, -1, running, start, cell)
                vectors.store(vectors.add(spell, 1, moments, regime, cell), moments, regime, cell)
                cell += NARROW
            start = end
    return moments


@step
def draw_coefficients(
    rng: Generator, moments: Floats, variances: Floats, centre: Floats, spread: Floats
) -> Floats:
    """Each regime's coefficients given its days and its variance are normal, N(A^-1 a, A^-1).

    Here A = X'X / variance + V^-1 and a = X'y / variance + V^-1 centre, with the `spread` in V. Factorising
    A = LL' with `a` as an extra row leaves L^-1 a in that row. The regimes are factorised side by side,
    which at these sizes is many times faster than calls to LAPACK.
    """
    used, width = len(moments), len(centre)
    lower, coefficients = np.empty((width + 1, width, used)), np.empty((used, width))
    for k in range(used):
        for i in range(width + 1):
            for j in range(min(i + 1, width)):
                lower[i, j, k] = moments[k, i * (i + 1) // 2 + j] * (1 / variances[k])
    for j in range(width):
        for k in range(used):
            lower[j, j, k] += 1 / spread[j]
            lower[width, j, k] += centre[j] / spread[j]
        for i in range(j, width + 1):
            for m in range(j):
                for k in range(used):
                    lower[i, j, k] -= lower[i, m, k] * lower[j, m, k]
            for k in range(used):  # The diagonal holds its own inverse.
                lower[i, j, k] = lower[i, j, k] * lower[j, j, k] if i > j else 1 / math.sqrt(lower[j, j, k])
    for k in range(used):
        for j in range(width - 1, -1, -1):
            value = lower[width, j, k] + rng.standard_normal()
            for i in range(j + 1, width):
                value -= lower[i, j, k] * coefficients[k, i]
            coefficients[k, j] = value * lower[j, j, k]
    return coefficients


@step
def draw_common_coefficients(
    rng: Generator, moments: Floats, variances: Floats, width: int, prior_variance: float
) -> Floats:
    """Coefficients that all regimes share are normal, as in weighted least squares. One row a regime."""
    pooled, coefficients = np.zeros((1, moments.shape[1])), np.empty((len(moments), width))
    for k in range(len(moments)):
        for cell in range(moments.shape[1]):
            pooled[0, cell] += moments[k, cell] / variances[k]
    common = draw_coefficients(rng, pooled, np.full(1, 1.0), np.zeros(width), np.full(width, prior_variance))
    for k in range(len(moments)):
        for j in range(width):
            coefficients[k, j] = common[0, j]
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
