"""How much more or less variance a day has because of its place in the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from goldvol.errors import InputError
from goldvol.measures.schedule import KINDS, MARKS, Dates, marks
from goldvol.models.base import Floats, column_arrays, require_positive
from goldvol.models.design import trailing_mean

NEIGHBOURS = 10
FEWEST_DAYS = 250


@dataclass(frozen=True)
class CalendarEffects:
    """A factor for each date: the exponential of the sum of the effects of the marks that it bears.

    Attributes
    ----------
    coefficients
        The effect on log RV of each of `MARKS`. It is zero for a mark that the sample lacks.
    shut
        For each of `KINDS`, whether the sample lacks most such days.
    """

    coefficients: Floats
    shut: NDArray[np.bool_]

    @classmethod
    def estimate(cls, history: pd.DataFrame) -> "CalendarEffects":
        """Regress log RV, less its mean over the 21 days around it, on the marks."""
        dates = _dates(history.index)
        if len(dates) < FEWEST_DAYS:
            raise InputError(
                f"Calendar effects need a year of {FEWEST_DAYS} days; the model was given {len(dates)}."
            )
        rv = column_arrays(history, ("rv",))["rv"]
        require_positive(rv, "rv", history.index)
        inner, borne = slice(NEIGHBOURS, -NEIGHBOURS), marks(dates)
        excess = np.log(rv[inner]) - trailing_mean(np.log(rv), 2 * NEIGHBOURS + 1)
        possible = marks(np.arange(dates[0], dates[-1] + 1))
        shut = 2 * borne.sum(axis=0) < possible.sum(axis=0)
        if shut[:7].all():
            raise InputError("Calendar effects need daily data; most days of every weekday are absent.")
        return cls(np.linalg.lstsq(borne[inner].astype(float), excess)[0], shut[: len(KINDS)])

    @property
    def params(self) -> pd.Series:
        """The effects on log RV, by mark."""
        return pd.Series(self.coefficients, index=list(MARKS))

    def factors(self, days: pd.Index) -> Floats:
        """The factor of each of `days`."""
        return np.exp(marks(_dates(days)) @ self.coefficients)

    def ahead(self, days: pd.Index, horizon: int) -> float:
        """The mean factor of the `horizon` sessions that the rules schedule after the last of `days`."""
        # Enough dates even for a market that trades one day a week, and not on holidays.
        coming = marks(_dates(days)[-1] + np.arange(1, 14 * (horizon + 1)))
        sessions = coming[~coming[:, : len(KINDS)][:, self.shut].any(axis=1)][:horizon]
        return float(np.exp(sessions @ self.coefficients).mean())


def _dates(days: pd.Index) -> Dates:
    if not isinstance(days, pd.DatetimeIndex):
        raise InputError("Calendar effects need a table that is indexed by date.")
    return (days.tz_localize(None) if days.tz else days).to_numpy().astype("datetime64[D]")
