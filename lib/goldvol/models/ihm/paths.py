"""The Gibbs step for the path of regimes: filter forwards, then sample backwards.

Nearly all the sampler's time is spent here, so the loops are laid out for the processor's vector units.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.random import Generator

from goldvol.models.base import Floats

LANES = 8
# A regime's density is at least exp(-180) times the day's best, which avoids slow subnormal numbers.
LOWEST_LOG_RATIO = -180.0

# Operations may fuse but not be reordered: a reordered sum would depend on the width of the vectors.
step = njit(cache=True, error_model="numpy", fastmath={"contract", "nnan", "nsz"})


@step
def renumber(regimes: np.ndarray, weights: Floats, variances: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """Number the regimes in use by first appearance, and keep only their weights and variances."""
    number = np.zeros(len(weights), np.int64)
    renumbered = np.empty(len(regimes), np.int64)
    kept_weights, kept_variances = np.empty(len(weights)), np.empty(len(weights))
    used = 0
    for t in range(len(regimes)):
        old = regimes[t]
        if number[old] == 0:
            kept_weights[used], kept_variances[used] = weights[old], variances[old]
            used += 1
            number[old] = used
        renumbered[t] = number[old] - 1
    return renumbered, kept_weights[:used], kept_variances[:used]


@step
def regime_densities(
    columns: Floats, y: Floats, coefficients: Floats, variances: Floats, size: int, common: bool
) -> Floats:
    """The density of each day's response in each of the first `size` regimes, relative to the day's best.

    `columns` has one row for each regressor. With `common`, all regimes have the same coefficients.
    """
    days = len(y)
    densities, residuals, best = np.empty((size, days)), np.empty(days), np.empty(days)
    for k in range(size):
        if k == 0 or not common:
            for t in range(days):
                residuals[t] = y[t]
            for j in range(len(columns)):
                coefficient = coefficients[k, j]
                for t in range(days):
                    residuals[t] -= coefficient * columns[j, t]
        height, curvature = -0.5 * math.log(variances[k]), -0.5 / variances[k]
        for t in range(days):
            value = height + curvature * residuals[t] * residuals[t]
            densities[k, t] = value
            best[t] = value if k == 0 or value > best[t] else best[t]
    for k in range(size):
        for t in range(days):
            densities[k, t] = _exp(densities[k, t] - best[t])
    return densities


@step
def filter_forwards(densities: Floats, weights: Floats, transitions: Floats) -> tuple[Floats, Floats]:
    """Each day's regime probabilities before and after its response is seen, each up to a factor.

    ``predicted[t] = filtered[t - 1] @ transitions``, over the regimes that `densities` covers.
    """
    size, days = densities.shape
    padded = (size + LANES - 1) // LANES * LANES
    moves = np.zeros((size, padded))
    predicted, filtered = np.empty((days + 1, padded)), np.empty((days, size))
    for j in range(size):
        predicted[0, j] = weights[j]
        for k in range(size):
            moves[j, k] = transitions[j, k]
    rescale = 1.0
    for t in range(days):
        total = 0.0
        for k in range(size):
            value = predicted[t, k] * (densities[k, t] * rescale)
            filtered[t, k] = value
            total += value
        rescale = 1 / total
        for first in range(0, padded, LANES):
            _row_times_matrix(filtered, t, moves, first, predicted, t + 1)  # type: ignore[call-arg]
    return predicted, filtered


@step
def sample_backwards(rng: Generator, predicted: Floats, filtered: Floats, transitions: Floats) -> np.ndarray:
    """Draw the last day's regime, then each earlier day's given the one that follows it."""
    days, size = filtered.shape
    regimes = np.empty(days, np.int64)
    total = 0.0
    for k in range(size):
        total += filtered[days - 1, k]
    regime = 0
    for t in range(days - 1, -1, -1):
        last, following = t == days - 1, regime
        left = rng.random() * (total if last else predicted[t + 1, following])
        # The search starts at the following day's regime, where it nearly always ends.
        for _ in range(size):
            left -= filtered[t, regime] * (1.0 if last else transitions[regime, following])
            if left <= 0:
                break
            regime = regime + 1 if regime + 1 < size else 0
        regimes[t] = regime
    return regimes


@step
def _exp(x: float) -> float:
    """exp(x) for x <= 0, as a Taylor series raised to the power 1024. Unlike `math.exp`, it vectorises."""
    u = (x if x > LOWEST_LOG_RATIO else LOWEST_LOG_RATIO) / 1024
    value = 1 / 24 + u * (1 / 120 + u * (1 / 720 + u * (1 / 5040 + u * (1 / 40320))))
    value = 1 + u * (1 + u * (1 / 2 + u * (1 / 6 + u * value)))
    for _ in range(10):
        value *= value
    return value


@intrinsic
def _row_times_matrix(_: Any, rows: Any, row: Any, matrix: Any, first: Any, out: Any, out_row: Any) -> Any:
    """``out[out_row, first:first + LANES] = rows[row] @ matrix[:, first:first + LANES]``.

    The compiler leaves loops this short scalar, so the vector instructions are spelled out.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def array(position: int) -> Any:
            return context.make_array(signature.args[position])(context, builder, values[position])

        def address(position: int, i: Any, j: Any) -> Any:
            return cgutils.get_item_pointer(
                context, builder, signature.args[position], array(position), [i, j]
            )

        total = cgutils.alloca_once_value(builder, vector([0.0] * LANES))
        with cgutils.for_range(builder, builder.extract_value(array(2).shape, 0)) as loop:
            factor = builder.load(address(0, values[1], loop.index))
            factors = vector(None)
            for lane in range(LANES):
                factors = builder.insert_element(factors, factor, ir.IntType(32)(lane))
            entries = builder.bitcast(address(2, loop.index, values[3]), vector.as_pointer())
            product = builder.fmul(factors, builder.load(entries, align=8))
            builder.store(builder.fadd(builder.load(total), product), total)
        target = builder.bitcast(address(4, values[5], values[3]), vector.as_pointer())
        builder.store(builder.load(total), target, align=8)

    return types.void(rows, types.intp, matrix, types.intp, out, types.intp), generate
