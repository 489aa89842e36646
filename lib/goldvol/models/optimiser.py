"""Climb a likelihood by sequential quadratic programming, compiled.

The steps are those of SciPy's SLSQP, which arch uses, so both reach the same peak where there are several.
SciPy returns to Python at every step, which costs several times as much as the likelihood itself.
Numba's cache of this file does not see an edit of `likelihood`: save this file again after one.
"""

import math

import numpy as np
from numba import njit

from goldvol.models.days import Floats
from goldvol.models.likelihood import GAMMA, PHI, REALIZED, log_likelihoods

MOST_STEPS = 300
MOST_CUTS = 10


@njit(cache=True, error_model="numpy")
def climb(
    kind: int, starts: Floats, free: Floats, limits: Floats, sample: Floats, backcast: float, tolerance: float
) -> tuple[float, Floats]:
    """From the best row of `starts`: the least cost (infinite on failure), and the parameters there.

    `free` is one where a parameter may move. Each row of `limits` holds loadings and, last, a constant, whose
    sum may not be negative. From the last row, that of the persistence, phi times gamma is taken off.
    """
    theta, value, gradient = starts[0], math.inf, starts[0]
    for row in range(len(starts)):
        cost, slope = _cost(kind, starts[row], sample, backcast)
        if cost < value:
            theta, value, gradient = starts[row], cost, slope
    inverse, fine, afresh = np.diag(free), 0.0, True
    slack, normals = _restrictions(theta, limits)
    for _ in range(MOST_STEPS):
        prices = _prices(normals @ inverse @ normals.T, slack - normals @ (inverse @ gradient))
        push = prices @ normals - gradient
        step, excess = inverse @ push, max(-slack[-1], 0.0)
        fine = max(prices[-1], (fine + prices[-1]) / 2)
        descent = gradient @ step - fine * excess
        feasible = (slack + normals @ step).min() > -1e-8
        if feasible and max(abs(gradient @ step) + prices[-1] * abs(slack[-1]), excess) < tolerance:
            return value, theta.copy()
        if not (feasible and descent < 0):
            if afresh:
                # Not even the gradient leads down: this is a corner of the restrictions.
                return value if feasible and excess < 1e-8 else math.inf, theta.copy()
            # Rounding may have spoilt the curvature learnt so far.
            inverse, fine, afresh = np.diag(free), 0.0, True
            continue
        length, old_value = 1.0, value
        for cut in range(MOST_CUTS + 1):
            trial = theta + length * step
            value, gradient = _cost(kind, trial, sample, backcast)
            slack, normals = _restrictions(trial, limits)
            change = value - old_value + fine * (max(-slack[-1], 0.0) - excess)
            if change <= length * descent / 10 or cut == MOST_CUTS:
                break
            length *= max(length * descent / (2 * (length * descent - change)), 0.1)
        theta, afresh = trial, False
        if not math.isfinite(value):
            break
        if abs(value - old_value) < tolerance and -slack[-1] < tolerance:
            return value, theta
        _learn(inverse, length * step, gradient - prices @ normals + push, length * push)
    return math.inf, theta.copy()


@njit(cache=True)
def _cost(kind: int, theta: Floats, sample: Floats, backcast: float) -> tuple[float, Floats]:
    """Minus the mean log likelihood; twice that for the GARCH family."""
    terms, gradient = log_likelihoods(kind, theta, sample, backcast)
    weight = (-1 if kind == REALIZED else -2) / sample.shape[1]
    value = weight * terms.sum()
    return value if math.isfinite(value) else math.inf, weight * gradient


@njit(cache=True)
def _restrictions(theta: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Each restriction's slack and its gradient."""
    normals = limits[:, :-1].copy()
    slack = normals @ theta + limits[:, -1]
    slack[-1] -= theta[PHI] * theta[GAMMA]
    normals[-1, PHI] -= theta[GAMMA]
    normals[-1, GAMMA] -= theta[PHI]
    return slack, normals


@njit(cache=True, error_model="numpy")
def _prices(response: Floats, slack: Floats) -> Floats:
    """The multipliers p >= 0 that make ``slack + response @ p`` nonnegative, and zero where p is not.

    Raise the price of the most violated restriction until it holds, releasing any other whose price reaches
    zero on the way. Each pivot exchanges a price with its slack, in place.
    """
    size = len(slack)
    binds, entering = np.zeros(size), -1
    for _ in range(10 * size):
        if entering < 0:
            entering = int(np.argmin(slack))
            if not slack[entering] < -1e-12:
                break
        pivot, room = entering, -slack[entering] / max(response[entering, entering], 1e-300)
        for k in range(size):
            if binds[k] and response[k, entering] < 0 and -slack[k] / response[k, entering] < room:
                pivot, room = k, -slack[k] / response[k, entering]
        row, level = response[pivot] / -response[pivot, pivot], slack[pivot] / -response[pivot, pivot]
        row[pivot] = 1 / response[pivot, pivot]
        for k in range(size):
            weight, response[k, pivot] = response[k, pivot], 0.0
            slack[k] = level if k == pivot else slack[k] + weight * level
            for j in range(size):
                response[k, j] = row[j] if k == pivot else response[k, j] + weight * row[j]
        binds[pivot] = 1 - binds[pivot]
        entering = -1 if pivot == entering else entering
    return slack * binds


@njit(cache=True, error_model="numpy")
def _learn(inverse: Floats, step: Floats, change: Floats, expected: Floats) -> None:
    """The BFGS update of the inverse Hessian. Powell's damping keeps it positive definite."""
    found, foreseen = step @ change, step @ expected
    share = 0.8 * foreseen / (foreseen - found) if found < 0.2 * foreseen else 1.0
    change = share * change + (1 - share) * expected
    found, image = step @ change, inverse @ change
    stretch = 1 + change @ image / found
    for i in range(len(step)):
        for j in range(len(step)):
            inverse[i, j] += (stretch * step[i] * step[j] - step[i] * image[j] - image[i] * step[j]) / found
