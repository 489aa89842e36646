"""How much more or less variance a day has because of its place in the calendar."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from goldvol.errors import InputError
from goldvol.files.releases import Releases
from goldvol.measures.schedule import KINDS, MARKS, Dates, marks
from goldvol.models.days import Days, Floats, History, checked, unbroken
from goldvol.models.design import trailing_mean

NEIGHBOURS = 10
FEWEST_DAYS, FEWEST_DAYS_SHRUNK = 250, 100
# With a list of releases, each effect is estimated as if so many more days of its kind had shown none.
PRIOR_DAYS, PRIOR_DAYS_OF_KINDS = 10.0, 1.0
PAYROLL_RULE = MARKS.index("Payroll day")


@dataclass(frozen=True)
class CalendarEffects:
    """A factor for each date: the exponential of the sum of the effects of the marks that it bears.

    Attributes
    ----------
    coefficients
        The effect on log RV of each mark. It is zero for a mark that the sample lacks.
    shut
        For each of `KINDS`, whether the sample lacks most such days.
    releases
        Listed dates, which take the place of the rule for payroll days among `MARKS`.
    """

    coefficients: Floats
    shut: NDArray[np.bool_]
    releases: Releases | None = None

    @classmethod
    def estimate(cls, history: History, releases: Releases | None = None) -> "CalendarEffects":
        """Regress log RV, less its mean over the 21 days around it, on the marks; by ridge if `releases`."""
        days = checked(history, ("rv",))
        dates, fewest = _dates(days), FEWEST_DAYS_SHRUNK if releases else FEWEST_DAYS
        if len(dates) < fewest:
            raise InputError(f"Calendar effects need {fewest} days; the model was given {len(dates)}.")
        log_rv, inner = np.log(days.positive("rv")), slice(NEIGHBOURS, -NEIGHBOURS)
        whole = unbroken(days.times, NEIGHBOURS, NEIGHBOURS)[inner]
        excess = (log_rv[inner] - trailing_mean(log_rv, 2 * NEIGHBOURS + 1))[whole]
        # Counted within weeks that have a session, so that a hole does not pass for a closure.
        span = np.arange(dates[0], dates[-1] + 1)
        span = span[np.isin(span.astype("datetime64[W]"), dates.astype("datetime64[W]"))]
        shut = (2 * marks(dates).sum(axis=0) < marks(span).sum(axis=0))[: len(KINDS)]
        if shut[:7].all():
            raise InputError("Calendar effects need daily data; most days of every weekday are absent.")
        x = _marks(dates[inner][whole], releases)
        if releases is None:
            return cls(np.linalg.lstsq(x, excess)[0].astype(float), shut)
        prior = np.where(np.arange(x.shape[1]) < len(KINDS), PRIOR_DAYS_OF_KINDS, PRIOR_DAYS)
        return cls(np.linalg.solve(x.T @ x + np.diag(prior), excess @ x), shut, releases)

    @property
    def params(self) -> pd.Series:
        """The effects on log RV, by mark."""
        names = [*np.delete(MARKS, PAYROLL_RULE).tolist(), *self.releases.names] if self.releases else MARKS
        return pd.Series(self.coefficients, index=list(names))

    def factors(self, days: Days | pd.Index | Dates) -> Floats:
        """The factor of each of `days`."""
        return np.exp(_marks(_dates(days), self.releases) @ self.coefficients)

    def sessions(self, days: Days | pd.Index | Dates, horizon: int) -> Dates:
        """The `horizon` sessions that the rules schedule after the last of `days`."""
        # Enough dates even for a market that trades one day a week, and not on holidays.
        coming = _dates(days)[-1] + np.arange(1, 14 * (horizon + 1))
        return coming[~marks(coming)[:, : len(KINDS)][:, self.shut].any(axis=1)][:horizon]

    def ahead(self, days: Days | pd.Index | Dates, horizon: int) -> float:
        """The mean factor of those sessions."""
        return float(self.factors(self.sessions(days, horizon)).mean())


def _dates(days: Days | pd.Index | Dates) -> Any:
    if isinstance(days, Days):
        return days.derived("dates", lambda table: _dates(table.times))
    if isinstance(days, np.ndarray):
        return days
    if not isinstance(days, pd.DatetimeIndex):
        raise InputError("Calendar effects need a table that is indexed by date.")
    return (days.tz_localize(None) if days.tz else days).to_numpy().astype("datetime64[D]")


def _marks(dates: Dates, releases: Releases | None) -> Floats:
    if releases is None:
        return marks(dates).astype(float)
    ruled = marks(dates)
    return np.hstack([ruled[:, :PAYROLL_RULE], ruled[:, PAYROLL_RULE + 1 :], releases.on(dates)])
