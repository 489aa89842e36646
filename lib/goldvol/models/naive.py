"""Benchmarks with nothing to estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays


@dataclass(frozen=True)
class RandomWalk:
    """Forecast the next :math:`h` days' mean RV by the last :math:`h` days' mean."""

    columns = ("rv",)
    block = 5000

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "WeightedMean":
        if len(history) < horizon:
            raise InputError(
                f"A random walk needs {horizon} days at this horizon; it was given {len(history)}."
            )
        return WeightedMean(np.ones(horizon))


@dataclass(frozen=True)
class Ewma:
    """Forecast every horizon by a mean of past RV whose weights shrink by `decay` a day."""

    decay: float = 0.94

    columns = ("rv",)
    block = 5000

    def __post_init__(self) -> None:
        if not 0 < self.decay < 1:
            raise InputError(f"The decay must lie between 0 and 1; it is {self.decay}.")

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "WeightedMean":
        needed = round(1 / (1 - self.decay))
        if len(history) < needed:
            raise InputError(
                f"This moving average needs at least {needed} days; it was given {len(history)}."
            )
        return WeightedMean(np.power(self.decay, np.arange(len(history), dtype=np.float64)[::-1]))


@dataclass(frozen=True)
class WeightedMean:
    """Weights on the latest days, oldest first."""

    weights: Floats

    def forecast(self, history: pd.DataFrame) -> Forecast:
        recent = column_arrays(history, ("rv",))["rv"][-len(self.weights) :]
        weights = self.weights[-len(recent) :]
        return Forecast(float(recent @ weights / weights.sum()))
