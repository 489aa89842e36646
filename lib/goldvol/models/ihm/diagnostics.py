"""The rank-normalised split R-hat and effective sample size of Vehtari et al. (2021)."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import fft, stats

from goldvol.errors import InputError
from goldvol.models.base import Floats

FEWEST_DRAWS = 8


def convergence(traces: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The mean, standard deviation, R-hat and effective sample size of each column, over several chains."""
    if len({len(trace) for trace in traces}) != 1 or len(traces[0]) < FEWEST_DRAWS:
        raise InputError(f"Diagnostics need chains of equal length, with at least {FEWEST_DRAWS} draws each.")
    rows = {}
    for name in traces[0]:
        chains = np.array([trace[name] for trace in traces], dtype=float)
        rows[name] = (chains.mean(), chains.std(), r_hat(chains), effective_size(chains))
    return pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "sd", "r_hat", "effective_size"])


def r_hat(chains: Floats) -> float:
    """The larger of R-hat for the draws and for their distances from the median. NaN for a constant.

    `chains` has one row a chain. Values near one mean that the chains, and their halves, agree.
    """
    ratios = []
    for values in (chains, np.abs(chains - np.median(chains))):
        if np.ptp(values) > 0:
            within, pooled = _variances(_normal_halves(values))
            ratios.append(math.sqrt(pooled / within) if within > 0 else math.inf)
    return max(ratios, default=math.nan)


def effective_size(chains: Floats) -> float:
    """How many independent draws would locate the bulk of the distribution as well. NaN for a constant.

    Autocorrelations are summed in pairs, for as long as the pairs stay positive, and made to fall.
    """
    if np.ptp(chains) == 0:
        return math.nan
    halves = _normal_halves(chains)
    length = halves.shape[1]
    within, pooled = _variances(halves)
    power = np.abs(fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = fft.irfft(power)[:, :length].mean(axis=0) / (length - 1)
    correlations = 1 - (within - covariances) / pooled
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(min=0).sum() - 1
    return float(halves.size / max(time, 1 / math.log10(halves.size)))


def _normal_halves(chains: Floats) -> Floats:
    half = chains.shape[1] // 2
    halves = np.vstack([chains[:, :half], chains[:, -half:]])
    ranks = stats.rankdata(halves).reshape(halves.shape)
    return stats.norm.ppf((ranks - 3 / 8) / (halves.size + 1 / 4))


def _variances(chains: Floats) -> tuple[float, float]:
    """The variance within chains, and the estimate that adds the variance between them."""
    within = chains.var(axis=1, ddof=1).mean()
    return within, chains.var(axis=1).mean() + chains.mean(axis=1).var(ddof=1)
