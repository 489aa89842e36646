"""Which trading day a moment belongs to, and which days a market should have had."""

import re

import holidays
import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.files.reading.clock import Clock

DAY = pd.Timedelta(days=1)
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6
NIGHT_SESSION_SHARE = 0.9


def day_ends(times: pd.DatetimeIndex, day_end: str, clock: Clock) -> pd.Series:
    """The moment, in UTC, at which each calendar date around the sorted `times` ends.

    A day that ends at midnight carries the date that is ending.
    """
    time = re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)", day_end.strip())
    if time is None:
        raise InputError(f"--day-end {day_end!r} is not a time of day such as 17:00.")
    offset = pd.Timedelta(hours=int(time[1]), minutes=int(time[2])) or DAY
    dates = pd.date_range(times[0].date() - 3 * DAY, times[-1].date() + 3 * DAY, name="date", unit="us")
    ends = (dates + offset - pd.Timedelta(clock.shift)).tz_localize(
        clock.zone, ambiguous=np.zeros(len(dates), dtype=bool), nonexistent="shift_forward"
    )
    return pd.Series(ends.tz_convert("UTC").as_unit("ns"), index=dates)


def usual_length(lengths: pd.Series) -> float:
    """The number of returns in the market's usual day: the upper quartile, which stubs do not move."""
    return float(lengths.quantile(0.75, interpolation="higher"))


def join_friday_nights(lengths: pd.Series, opens: pd.Series) -> pd.Series:
    """Map each date to its trading day: itself, or Monday for a Friday night session.

    That is a short Saturday which opens on Friday, by the calendar, and has no Sunday after it.

    Parameters
    ----------
    lengths
        Number of returns, by date.
    opens
        Local time of each date's first price, without a zone.
    """
    dates = pd.DatetimeIndex(lengths.index)
    own = dates.to_series()
    opens_on_friday = (dates.day_of_week == SATURDAY) & (opens < own)
    short = lengths < NIGHT_SESSION_SHARE * usual_length(lengths)
    night = opens_on_friday & short & ~(dates + DAY).isin(dates)
    # A last Saturday may only be cut short by the sample's end: it follows the others.
    night.iloc[-1] &= night.iloc[:-1].any()
    return own.mask(night, own + 2 * DAY)


def missing_days(dates: pd.DatetimeIndex, exchange: str) -> pd.DatetimeIndex:
    """Days between the first and last of `dates` on which the market should have traded, and are absent.

    The market's week is Monday to Friday, plus a weekend day that it trades in most weeks. A market
    that trades all seven days has no holidays; any other has those of `exchange`.
    """
    span = pd.date_range(dates[0], dates[-1], name="date", unit=dates.unit)
    traded = pd.Series(span.isin(dates)).groupby(span.day_of_week).mean()
    week = {*range(SATURDAY), *traded.index[traded > 0.5]}
    if SUNDAY in week and traded.get(FRIDAY, 0) == 0:
        week.remove(FRIDAY)
    absent = span[span.day_of_week.isin(week)].difference(dates)
    if len(week) == 7:
        return absent
    return absent.difference(exchange_holidays(exchange, span[0].year, span[-1].year))


def exchange_holidays(exchange: str, first_year: int, last_year: int) -> pd.DatetimeIndex:
    """The days on which `exchange`, a market code of the `holidays` package, was shut."""
    try:
        closed = holidays.financial_holidays(exchange, years=range(first_year, last_year + 1))
    except NotImplementedError:
        known = ", ".join(holidays.list_supported_financial())
        raise InputError(f"No holidays are known for {exchange!r}. Choose from: {known}.") from None
    return pd.DatetimeIndex(sorted(closed))
