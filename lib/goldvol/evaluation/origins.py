"""One model's fits and forecasts over a run of origins. Only this module hands data to a model."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from goldvol.errors import FitError
from goldvol.models.base import Fit, Forecast, Model
from goldvol.models.days import Days, Floats, checked

REAL_TIME, OVERLAPPING = "real-time", "overlapping"
EARLIER_FIT = "earlier fit"
FALLBACK_DAYS = 20
COLUMNS = ("origin", "forecast", "realized", "protocol", "log_mean", "log_variance", "log_score", "flag")


@dataclass(frozen=True)
class Schedule:
    """When a model is fitted and what it is shown. Days are positions in the daily table."""

    horizon: int
    window: int
    expanding: bool
    protocols: tuple[str, ...]
    first_origin: int
    refit_every: int
    seed: int

    def history(self, daily: Days, day: int) -> Days:
        """The real-time rule: the window that ends on `day`, and nothing later."""
        return daily.window(0 if self.expanding else max(0, day + 1 - self.window), day + 1)

    def overlapping_origins(self, day: int, last_day: int) -> range:
        """The origins that borrow the fit of `day`. The last fit also serves those that have no later one."""
        borrower = day - (self.horizon - 1)
        return range(max(borrower, self.first_origin), (day if day == last_day else borrower) + 1)


def forecast_days(
    model: Model, daily: pd.DataFrame, targets: Floats, schedule: Schedule, days: range
) -> pd.DataFrame:
    """Fit on each of `days` that is due, and make the forecasts that rest on those fits."""
    walk = _Walk(model, checked(daily, tuple(daily.columns)), schedule, pd.DatetimeIndex(daily.index).date)
    rows = []
    for day, fit, flag, forecast in walk.fits(days):
        made = [(REAL_TIME, day)] if REAL_TIME in schedule.protocols else []
        if OVERLAPPING in schedule.protocols:
            made += [(OVERLAPPING, origin) for origin in schedule.overlapping_origins(day, len(daily) - 1)]
        for protocol, origin in made:
            each, target = forecast if origin == day else fit.forecast(walk.history(origin)), targets[origin]
            score = float(each.log_density(math.log(target))) if each.log_density and target > 0 else math.nan
            flags = "; ".join(filter(None, [flag, each.flag]))
            rows.append(
                (origin, each.variance, target, protocol, each.log_mean, each.log_variance, score, flags)
            )
    table = pd.DataFrame(rows, columns=list(COLUMNS))
    return table.assign(origin=daily.index[table["origin"].to_numpy(dtype=int)])


@lru_cache(maxsize=20_000)
def _seed(run: int, date: int) -> int:
    """Seeding by date makes a fit's draws independent of how the origins are shared among workers."""
    return int(np.random.SeedSequence([run, date]).generate_state(1)[0])


@dataclass(frozen=True)
class _Walk:
    model: Model
    daily: Days
    schedule: Schedule
    dates: np.ndarray

    def history(self, day: int) -> Any:
        window = self.schedule.history(self.daily, day)
        # Not inherited, because a user's subclass of one of our models expects a DataFrame.
        return window if vars(type(self.model)).get("reads_days") else window.frame

    def fits(self, days: range) -> Iterator[tuple[int, Fit, str, Forecast]]:
        """Each day's fit and real-time forecast. A failed fit leaves the last good one in force."""
        fit: Fit | None = None
        flag = ""
        for day in days:
            history, forecast = self.history(day), None
            if (day - days.start) % self.schedule.refit_every == 0:
                try:
                    latest = self._fit(history, day, fit)
                    fit, flag, forecast = latest, "", self._usable(latest, history, day)
                except FitError as failure:
                    fit, flag = fit or self._earlier_fit(day, failure), EARLIER_FIT
            assert fit is not None
            yield day, fit, flag, forecast or self._usable(fit, history, day)

    def _earlier_fit(self, day: int, failure: FitError) -> Fit:
        for earlier in range(day - 1, max(day - FALLBACK_DAYS, 0), -1):
            with suppress(FitError):
                return self._fit(self.history(earlier), earlier, None)
        raise FitError(
            f"{type(self.model).__name__} could not be fitted on the window that ends on "
            f"{self.dates[day]}, or on those just before it: {failure}"
        )

    def _fit(self, history: Any, day: int, previous: Fit | None) -> Fit:
        seed = _seed(self.schedule.seed, self.dates[day].toordinal())
        return self.model.fit(history, self.schedule.horizon, previous=previous, seed=seed)

    def _usable(self, fit: Fit, history: Any, day: int) -> Forecast:
        forecast = fit.forecast(history)
        if not (math.isfinite(forecast.variance) and forecast.variance > 0):
            raise FitError(f"The forecast made on {self.dates[day]} is {forecast.variance}.")
        return forecast
