"""Out-of-sample forecasts from any model, under one rule about what it may see."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from goldvol.compute.runner import Runner
from goldvol.errors import DataWarning, InputError
from goldvol.evaluation.origins import COLUMNS, OVERLAPPING, REAL_TIME, Schedule, forecast_days
from goldvol.models.base import Model, require_days
from goldvol.models.days import Floats, checked, day_label, hole_note, holes
from goldvol.models.design import longest_lag, trailing_mean
from goldvol.models.units import warn_if_units_differ

PROTOCOLS = (REAL_TIME, OVERLAPPING)
SPANS_HOLE = "spans a hole"
USUAL_LAG = 22


def walk_forward(
    daily: pd.DataFrame | pd.Series,
    models: str | Model | Iterable[str | Model] | Mapping[str, str | Model],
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
    Where the dates skip more than 20 days, the rows whose target or lags (a month, or the model's longest)
    reach across are flagged ``spans a hole``, with one `DataWarning`.

    Parameters
    ----------
    daily
        One row per day, indexed by date, with ``rv`` and the columns that the models read.
        A Series is taken as ``rv``.
    models
        One or several models or names of registered models, or a mapping from your own labels to either.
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
    horizons = list(dict.fromkeys(horizon if isinstance(horizon, Iterable) else [horizon]))
    protocols = (protocol,) if isinstance(protocol, str) else tuple(dict.fromkeys(protocol))
    _check_options(horizons, protocols, window, refit_every, seed)
    daily = _dated(daily, named.values())
    rv = checked(daily, ("rv",)).positive("rv")
    if "ret" in daily and pd.api.types.is_numeric_dtype(daily["ret"]):
        warn_if_units_differ(daily["ret"].to_numpy(dtype=float), rv)
    first = _first_origin(pd.DatetimeIndex(daily.index), window, start)

    labels, tasks = [], []
    for label, model in named.items():
        names = (*model.columns, *(name for name in getattr(model, "optional", ()) if name in daily))
        try:
            days = checked(daily, names)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        visible = pd.DataFrame({name: days[name] for name in names}, index=daily.index)
        span = model.block * refit_every
        for ahead in map(int, horizons):
            schedule = Schedule(ahead, int(window), expanding, protocols, first, int(refit_every), int(seed))
            targets = forward_mean(rv, ahead)
            for day in range(first, len(daily), span):
                labels.append((label, ahead))
                tasks.append((model, visible, targets, schedule, range(day, min(day + span, len(daily)))))

    blocks = (runner or Runner()).map(forecast_days, tasks, label="forecasts")
    made = pd.concat([block for block in blocks if len(block)], ignore_index=True)
    owners = pd.DataFrame(labels).take(np.repeat(range(len(blocks)), list(map(len, blocks))))
    made["model"], made["horizon"] = owners[0].array, owners[1].array
    made = pd.concat([made[made["protocol"] == name] for name in protocols], ignore_index=True)
    made["flag"] = _flag_holes(made, daily.index, named, whole_sample=start is None)
    return made[["model", "origin", "horizon", *COLUMNS[1:]]]


def forward_mean(values: Floats, horizon: int) -> Floats:
    """At each position, the mean of the `horizon` values after it; NaN where they run out."""
    means = np.full(len(values), np.nan)
    if horizon < len(values):
        means[:-horizon] = trailing_mean(values[1:], horizon)
    return means


def _named(models: Any) -> dict[str, Model]:
    if not isinstance(models, Mapping):
        several = isinstance(models, Iterable) and not isinstance(models, str)
        given = list(models) if several else [models]
        models = {_label(each): each for each in given}
        if any(models[_label(each)] != each for each in given):
            raise InputError('Two models have one name. Label them, as in {"short": ..., "long": ...}.')
    if not models:
        raise InputError("Name at least one model.")
    for label, model in models.items():
        if isinstance(model, type) or not (isinstance(model, str) or hasattr(model, "fit")):
            raise InputError(f'{label} is not a model. Pass a name such as "har", or a model such as Har().')
    return {label: _registry().model_named(it) if isinstance(it, str) else it for label, it in models.items()}


def _label(model: Any) -> str:
    if isinstance(model, str):
        return model
    names = (name for name, known in _registry().MODELS.items() if known == model)
    return next(names, getattr(model, "__name__", type(model).__name__))


def _registry() -> Any:
    """It loads every model's libraries, which a caller with its own labels and models can skip."""
    from goldvol.models import registry

    return registry


def _check_options(
    horizons: list[int], protocols: tuple[str, ...], window: int, refit_every: int, seed: int
) -> None:
    for horizon in horizons or [0]:
        require_days("horizon", horizon)
    require_days("window", window)
    require_days("refit interval", refit_every)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed must not be negative, and must be a whole number; it is {seed!r}.")
    if not protocols or not set(protocols) <= set(PROTOCOLS):
        raise InputError(f"The protocol must be {' or '.join(PROTOCOLS)}; it is {', '.join(protocols)!r}.")


def _dated(given: pd.DataFrame | pd.Series, models: Iterable[Model]) -> pd.DataFrame:
    """The rows that every model can use, on a DatetimeIndex."""
    days = checked(given, ("rv",), gaps=("rv",))
    if not isinstance(days.times, pd.DatetimeIndex):
        raise InputError("The daily table must be indexed by date, as in pandas.Series(rv, index=dates).")
    daily = days.frame.set_axis(days.times)
    for model in models:
        daily = model.usable(daily) if hasattr(model, "usable") else daily
    return daily


def _flag_holes(
    made: pd.DataFrame, days: pd.Index, named: dict[str, Model], *, whole_sample: bool
) -> pd.Series:
    """The flags, with holes marked. A hole that lies well before a chosen start draws no warning."""
    if not len(ends := holes(days)):
        return made["flag"]
    lags = {label: max(USUAL_LAG, longest_lag(getattr(model, "terms", ()))) for label, model in named.items()}
    distance = ends[:, None] - days.get_indexer(pd.Index(made["origin"]))
    spans = (distance > -made["model"].map(lags).to_numpy()) & (distance < made["horizon"].to_numpy())
    flagged = spans.any(axis=0)
    if whole_sample or flagged.any():
        warnings.warn(
            f"{hole_note(days)} The {flagged.sum():,} forecasts whose lags or target reach across are "
            f"flagged '{SPANS_HOLE}'.",
            DataWarning,
            stacklevel=3,
        )
    return made["flag"].mask(flagged, (made["flag"] + f"; {SPANS_HOLE}").str.removeprefix("; "))


def _first_origin(days: pd.DatetimeIndex, window: int, start: Any) -> int:
    if len(days) < window:
        raise InputError(
            f"The sample is too short: it has {len(days)} days and the window needs {window}. "
            "Use a shorter window or more data."
        )
    if start is None:
        return window - 1
    try:
        day = start.start_time if isinstance(start, pd.Period) else pd.Timestamp(start)
    except (TypeError, ValueError):
        raise InputError(f'start must be a date such as "2020-01-02"; it is {start!r}.') from None
    # A date without a zone is read on the clock of the other.
    first = int(
        (days if day.tz else days.tz_localize(None)).searchsorted(day if days.tz else day.tz_localize(None))
    )
    if not window - 1 <= first < len(days):
        raise InputError(
            f"With a window of {window} days the first origin must lie between {day_label(days[window - 1])} "
            f"and {day_label(days[-1])}; it is {day_label(day)}."
        )
    return first
