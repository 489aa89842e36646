"""The interface that every model meets, so that one walk-forward routine can drive them all."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from goldvol.errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Forecast:
    """A forecast of the mean daily variance over the days of the horizon.

    Attributes
    ----------
    variance
        The point forecast. Log models give ``exp(log_mean + log_variance / 2)``.
    log_mean, log_variance
        Predictive moments of the log of the target, where the model has them.
    log_density
        The log predictive density of the log of the target, where the model has one.
    flag
        A few words on anything unusual about this forecast, such as a dropped regressor.
    """

    variance: float
    log_mean: float = math.nan
    log_variance: float = math.nan
    log_density: Callable[[float], float] | None = None
    flag: str = ""


class Fit(Protocol):
    """An estimated model, for the horizon that it was fitted for."""

    def forecast(self, history: pd.DataFrame) -> Forecast:
        """Forecast from the last day of `history`, which need not be the last day of the fit's sample."""


class Model(Protocol):
    """A model's settings, as a frozen dataclass. It holds no data and no state."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the daily table that the model reads."""

    @property
    def block(self) -> int:
        """How many consecutive fits make one task. Within a task each fit is handed the one before."""

    def fit(
        self,
        history: pd.DataFrame,
        horizon: int = 1,
        *,
        previous: Fit | None = None,
        seed: int = 0,
    ) -> Fit:
        """Estimate on `history`. Raise `InputError` if it is too short and `FitError` if estimation fails."""


def column_arrays(daily: pd.DataFrame, names: tuple[str, ...]) -> dict[str, Floats]:
    """The named columns as arrays, refusing missing columns and missing values by name."""
    if tuple(daily.columns.tolist()) != names:
        absent = [name for name in names if name not in daily]
        if absent:
            raise InputError(
                f"The model needs the columns {', '.join(absent)}; "
                f"the data have {', '.join(map(str, daily.columns))}."
            )
        # Several times faster than selecting the columns as a table, and this runs at every origin.
        values = np.array([daily[name].to_numpy(dtype=float) for name in names]).T
    else:
        values = daily.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"{names[column]} is missing or infinite on {day_label(daily.index[row])}.")
    return dict(zip(names, values.T, strict=True))


def require_positive(values: Floats, name: str, days: pd.Index) -> None:
    """Refuse a variance that has no logarithm, naming its day."""
    if (values <= 0).any():
        day = day_label(days[int(np.argmax(values <= 0))])
        raise InputError(f"{name} is zero or negative on {day}, so it has no logarithm. Leave that day out.")


def day_label(day: object) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"row {day}"


def normal_log_density(value: float, mean: Floats | float, variance: Floats | float) -> Any:
    """Written out because SciPy's checks cost more than the sum, and every forecast calls it."""
    return -0.5 * (np.log(2 * np.pi * variance) + (value - mean) ** 2 / variance)
