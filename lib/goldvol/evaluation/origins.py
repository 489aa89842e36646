"""One model's fits and forecasts over a run of origins. Only this module hands data to a model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from goldvol.errors import FitError
from goldvol.models.base import Fit, Floats, Forecast, Model, day_label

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

    def history(self, daily: pd.DataFrame, day: int) -> pd.DataFrame:
        """The real-time rule: the window that ends on `day`, and nothing later."""
        return daily.iloc[0 if self.expanding else max(0, day + 1 - self.window) : day + 1]

    def overlapping_origins(self, day: int, last_day: int) -> range:
        """The origins that borrow the fit of `day`. The last fit also serves those that have no later one."""
        borrower = day - (self.horizon - 1)
        return range(max(borrower, self.first_origin), (day if day == last_day else borrower) + 1)


def forecast_days(
    model: Model, daily: pd.DataFrame, targets: Floats, schedule: Schedule, days: range
) -> pd.DataFrame:
    """Fit on each of `days` that is due, and make the forecasts that rest on those fits."""
    rows = []
    for day, fit, flag, forecast in _fits(model, daily, schedule, days):
        made = [(REAL_TIME, day)] if REAL_TIME in schedule.protocols else []
        if OVERLAPPING in schedule.protocols:
            made += [(OVERLAPPING, origin) for origin in schedule.overlapping_origins(day, len(daily) - 1)]
        for protocol, origin in made:
            each = forecast if origin == day else fit.forecast(schedule.history(daily, origin))
            flags = "; ".join(filter(None, [flag, each.flag]))
            rows.append(_row(origin, protocol, replace(each, flag=flags), targets[origin]))
    table = pd.DataFrame(rows, columns=list(COLUMNS))
    return table.assign(origin=daily.index[table["origin"].to_numpy(dtype=int)])


def _fits(
    model: Model, daily: pd.DataFrame, schedule: Schedule, days: range
) -> Iterator[tuple[int, Fit, str, Forecast]]:
    """Each day's fit and real-time forecast. A failed fit leaves the last good one in force."""
    fit: Fit | None = None
    flag = ""
    for day in days:
        history = schedule.history(daily, day)
        forecast = None
        if (day - days.start) % schedule.refit_every == 0:
            try:
                latest = _fit(model, history, schedule, fit)
                forecast = _usable(latest, history)
                fit, flag = latest, ""
            except FitError as failure:
                fit, flag = fit or _earlier_fit(model, daily, schedule, day, failure), EARLIER_FIT
        assert fit is not None
        yield day, fit, flag, forecast or _usable(fit, history)


def _earlier_fit(model: Model, daily: pd.DataFrame, schedule: Schedule, day: int, failure: FitError) -> Fit:
    for earlier in range(day - 1, max(day - FALLBACK_DAYS, 0), -1):
        try:
            return _fit(model, schedule.history(daily, earlier), schedule, None)
        except FitError:
            continue
    raise FitError(
        f"{type(model).__name__} could not be fitted on the window that ends on "
        f"{day_label(daily.index[day])}, or on those just before it: {failure}"
    )


def _fit(model: Model, history: pd.DataFrame, schedule: Schedule, previous: Fit | None) -> Fit:
    # Seeding by date makes a fit's draws independent of how the origins are shared among workers.
    seed = np.random.SeedSequence([schedule.seed, history.index[-1].toordinal()]).generate_state(1)[0]
    return model.fit(history, schedule.horizon, previous=previous, seed=int(seed))


def _usable(fit: Fit, history: pd.DataFrame) -> Forecast:
    forecast = fit.forecast(history)
    if not (math.isfinite(forecast.variance) and forecast.variance > 0):
        raise FitError(f"The forecast made on {day_label(history.index[-1])} is {forecast.variance}.")
    return forecast


def _row(origin: int, protocol: str, forecast: Forecast, target: float) -> tuple[object, ...]:
    score = forecast.log_density(math.log(target)) if forecast.log_density and target > 0 else math.nan
    moments = forecast.log_mean, forecast.log_variance
    return origin, forecast.variance, target, protocol, *moments, float(score), forecast.flag
