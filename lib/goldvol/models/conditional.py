"""What the GARCH family and Realized GARCH share: the mean equation, and picking up a fitted recursion."""

from typing import Literal

import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.models.base import Floats, day_label
from goldvol.models.base import require_days as require_days

Mean = Literal["zero", "constant", "ar1"]
MEAN_PARAMETERS = {"zero": (), "constant": ("mu",), "ar1": ("mu", "rho")}
FEWEST_DAYS = 50


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; it was {value!r}.")


def require_estimable(ret: Floats, days: pd.Index) -> None:
    """Refuse a sample from which no variance recursion can be estimated."""
    if len(ret) < FEWEST_DAYS:
        raise InputError(f"A GARCH-type model needs at least {FEWEST_DAYS} days; it was given {len(ret)}.")
    if not (days.is_monotonic_increasing and days.is_unique):
        day = days[1 + int(np.argmax(days[1:] <= days[:-1]))]
        raise InputError(f"The days must run forward, each once; {day_label(day)} is out of order.")
    if np.ptp(ret) == 0:
        raise InputError(f"ret is the same on every day from {day_label(days[0])} to {day_label(days[-1])}.")


def resume(ahead: pd.Series, days: pd.Index) -> tuple[int, float]:
    """The last of `days` that a fit has seen, as a position, and its variance for the day after.

    `ahead` holds the fitted variance of the next day, by day. Stepping on from there continues the very path
    that the likelihood scored. If the fit has seen none of the days, its last value starts the recursion.
    """
    if len(days) == 0:
        raise InputError("A forecast needs at least one day of history.")
    places = ahead.index.get_indexer(days)
    seen = np.flatnonzero(places >= 0)
    if len(seen) == 0:
        return 0, float(ahead.iloc[-1])
    return int(seen[-1]), float(ahead.iloc[places[seen[-1]]])
