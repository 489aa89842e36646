"""Out-of-sample forecasts from any model, under one rule about what it may see."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from goldvol.compute.runner import Runner
from goldvol.errors import InputError
from goldvol.evaluation.origins import COLUMNS, OVERLAPPING, REAL_TIME, Schedule, forecast_days
from goldvol.models.base import Floats, Model, column_arrays, day_label, require_positive
from goldvol.models.design import trailing_mean
from goldvol.models.units import warn_if_units_differ

PROTOCOLS = (REAL_TIME, OVERLAPPING)


def walk_forward(
    daily: pd.DataFrame,
    models: str | Iterable[str] | Mapping[str, Model],
    *,
    horizon: int | Iterable[int] = 1,
    window: int = 500,
    expanding: bool = False,
    protocol: str | Iterable[str] = REAL_TIME,
    start: str | pd.Timestamp | None = None,
    refit_every: int = 1,
    seed: int = 0,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """Refit each model at every origin and forecast the mean daily variance of the next `horizon` days.

    A model is handed the window that ends at the origin and nothing later. Where an estimation fails,
    the latest earlier fit that worked makes the forecast, and the row is flagged ``earlier fit``.

    Parameters
    ----------
    daily
        One row per day, indexed by date, with ``rv`` and the columns that the models read.
    models
        Names of registered models, or a mapping from your own labels to models.
    horizon
        Days ahead; one or several.
    window
        The number of days that end at the origin. With `expanding`, the length of the first window.
    protocol
        ``"real-time"``, ``"overlapping"`` or both. An overlapping forecast borrows the fit that real time
        reaches ``horizon - 1`` days later, so it has seen most of its target. It exists to be studied.
    start
        The first origin. By default, the first day with a full window.
    refit_every
        Estimate at every so many origins. The forecasts in between still use the latest days.
    seed
        Seeds the models that draw random numbers.
    runner
        Workers, cache and progress. The numbers do not depend on it.

    Returns
    -------
    pandas.DataFrame
        ``model, origin, horizon, forecast, realized, protocol, log_mean, log_variance, log_score, flag``.
        ``realized`` is empty where the target runs past the data, and the last origin is the last day.

    Examples
    --------
    >>> import goldvol
    >>> gold = goldvol.load("gold").loc["2015"]
    >>> forecasts = goldvol.walk_forward(gold, ["har", "ewma"], horizon=5, window=200)
    >>> forecasts.groupby("model")["realized"].apply(lambda realized: realized.isna().sum()).tolist()
    [5, 5]
    """
    named = _named(models)
    horizons = [int(horizon)] if isinstance(horizon, int | np.integer) else list(dict.fromkeys(horizon))
    protocols = (protocol,) if isinstance(protocol, str) else tuple(dict.fromkeys(protocol))
    _check_options(horizons, protocols, window, refit_every, seed)
    rv = _checked_rv(daily)
    first = _first_origin(daily.index, window, start)

    labels, tasks = [], []
    for label, model in named.items():
        try:
            visible = pd.DataFrame(column_arrays(daily, model.columns), index=daily.index)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        span = model.block * refit_every
        for days_ahead in horizons:
            schedule = Schedule(days_ahead, window, expanding, protocols, first, refit_every, seed)
            targets = forward_mean(rv, days_ahead)
            for day in range(first, len(daily), span):
                labels.append({"model": label, "horizon": days_ahead})
                tasks.append((model, visible, targets, schedule, range(day, min(day + span, len(daily)))))

    blocks = (runner or Runner()).map(forecast_days, tasks, label="forecasts")
    ordered = [
        block[block["protocol"] == name].assign(**label)
        for name in protocols
        for label, block in zip(labels, blocks, strict=True)
        if len(block)
    ]
    return pd.concat(ordered, ignore_index=True)[["model", "origin", "horizon", *COLUMNS[1:]]]


def forward_mean(values: Floats, horizon: int) -> Floats:
    """At each position, the mean of the `horizon` values after it; NaN where they run out."""
    means = np.full(len(values), np.nan)
    if horizon < len(values):
        means[:-horizon] = trailing_mean(values[1:], horizon)
    return means


def _named(models: str | Iterable[str] | Mapping[str, Model]) -> dict[str, Model]:
    if not isinstance(models, Mapping):
        # The registry loads every model's libraries, which a caller with its own models can skip.
        from goldvol.models.registry import model_named

        models = {name: model_named(name) for name in ([models] if isinstance(models, str) else models)}
    if not models:
        raise InputError("Name at least one model.")
    return dict(models)


def _check_options(
    horizons: list[int], protocols: tuple[str, ...], window: int, refit_every: int, seed: int
) -> None:
    counts = {"horizon": min(horizons, default=0), "window": window, "refit interval": refit_every}
    for name, count in counts.items():
        if count < 1:
            raise InputError(f"The {name} must be at least 1 day; it is {count}.")
    if seed < 0:
        raise InputError(f"The seed must not be negative; it is {seed}.")
    if not protocols or not set(protocols) <= set(PROTOCOLS):
        raise InputError(f"The protocol must be {' or '.join(PROTOCOLS)}; it is {', '.join(protocols)!r}.")


def _checked_rv(daily: pd.DataFrame) -> Floats:
    if not isinstance(daily.index, pd.DatetimeIndex):
        raise InputError("The daily table must be indexed by date.")
    out_of_order = np.flatnonzero(~(daily.index[1:] > daily.index[:-1]))
    if len(out_of_order):
        day = day_label(daily.index[out_of_order[0] + 1])
        raise InputError(f"Dates must rise from row to row; {day} is repeated or out of order.")
    rv = column_arrays(daily, ("rv",))["rv"]
    require_positive(rv, "rv", daily.index)
    if "ret" in daily and pd.api.types.is_numeric_dtype(daily["ret"]):
        warn_if_units_differ(daily["ret"].to_numpy(dtype=float), rv)
    return rv


def _first_origin(days: pd.DatetimeIndex, window: int, start: str | pd.Timestamp | None) -> int:
    if len(days) < window:
        raise InputError(
            f"The sample is too short: it has {len(days)} days and the window needs {window}. "
            "Use a shorter window or more data."
        )
    if start is None:
        return window - 1
    first = int(days.searchsorted(pd.Timestamp(start)))
    if not window - 1 <= first < len(days):
        raise InputError(
            f"With a window of {window} days the first origin must lie between {day_label(days[window - 1])} "
            f"and {day_label(days[-1])}; it is {day_label(pd.Timestamp(start))}."
        )
    return first
