"""The formulas that turn a day's intraday returns into realized measures."""

import math

import numpy as np
import pandas as pd

from goldvol.measures.jumps import BIPOWER_VARIANCE, MEDIAN_VARIANCE, ratio_statistic, split_jumps

# Each factor makes its estimator unbiased for Gaussian returns of constant variance.
BIPOWER = math.pi / 2
TRIPOWER = (2 ** (2 / 3) * math.gamma(7 / 6) / math.gamma(1 / 2)) ** -3
MEDIAN_SQUARE = math.pi / (6 - 4 * math.sqrt(3) + math.pi)
MEDIAN_FOURTH = 3 * math.pi / (9 * math.pi + 72 - 52 * math.sqrt(3))


def estimate(returns: np.ndarray, days: np.ndarray) -> pd.DataFrame:
    """Every realized measure, one row per day.

    `days` labels each return, in order. A day needs at least five returns, not all zero.
    """
    firsts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    m = np.diff(firsts, append=len(returns))

    def total(terms: np.ndarray) -> np.ndarray:
        return np.add.reduceat(terms, firsts)

    def lagged(terms: np.ndarray, lag: int) -> np.ndarray:
        shifted = np.roll(terms, lag)
        shifted[firsts[:, None] + np.arange(lag)] = 0
        return shifted

    size, square = np.abs(returns), returns**2
    power = size * np.cbrt(size)
    previous, second = lagged(size, 1), lagged(size, 2)
    median = np.maximum(np.minimum(size, previous), np.minimum(np.maximum(size, previous), second))
    median[firsts + 1] = 0
    median_square = median**2
    rv, fourth, bv = total(square), total(square**2), BIPOWER * total(size * previous)
    daily = pd.DataFrame(
        {
            "n_returns": m,
            "rv": rv,
            "bv": bv,
            "bv_scaled": bv * m / (m - 1),
            "bv_lag2": BIPOWER * m / (m - 2) * total(size * second),
            "medrv": MEDIAN_SQUARE * m / (m - 2) * total(median_square),
            "tq": TRIPOWER * m**2 / (m - 2) * total(power * lagged(power, 1) * lagged(power, 2)),
            "tq_lag2": TRIPOWER * m**2 / (m - 4) * total(power * lagged(power, 2) * lagged(power, 4)),
            "rq": m / 3 * fourth,
            "rs_down": total(square * (returns < 0)),
            "rs_up": total(square * (returns > 0)),
            "rsk": np.sqrt(m) * total(square * returns) / rv**1.5,
            "rku": m * fourth / rv**2,
        },
        index=pd.Index(days[firsts], name="date"),
    )
    median_quarticity = pd.Series(MEDIAN_FOURTH * m**2 / (m - 2) * total(median_square**2), daily.index)
    for statistic, robust, quarticity, variance in (
        ("z", "bv", daily["tq"], BIPOWER_VARIANCE),
        ("z_lag2", "bv_lag2", daily["tq_lag2"], BIPOWER_VARIANCE),
        ("z_medrv", "medrv", median_quarticity, MEDIAN_VARIANCE),
    ):
        daily[statistic] = ratio_statistic(
            daily["n_returns"], daily["rv"], daily[robust], quarticity, variance
        )
    return daily.join(split_jumps(daily)).assign(rj=np.maximum(rv - bv, 0))
