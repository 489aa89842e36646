"""Which trading day a moment belongs to, and which days a market should have had."""

from functools import cache

import holidays
import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.files.reading.clock import Clock, parse_day_end

DAY = pd.Timedelta(days=1)
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6
NIGHT_SESSION_SHARE = 0.9


def day_ends(times: pd.DatetimeIndex, day_end: str, clock: Clock) -> pd.Series:
    """The moment, in UTC, at which each calendar date around the sorted `times` ends.

    A day that ends at midnight carries the date that is ending.
    """
    dates = pd.date_range(times[0].date() - 3 * DAY, times[-1].date() + 3 * DAY, name="date", unit="us")
    ends = (dates + pd.Timedelta(parse_day_end(day_end) - clock.shift)).tz_localize(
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


def thin_days(returns: pd.DataFrame, minutes: int, exchange: str) -> pd.DataFrame:
    """The days that lack over an hour, or over a tenth, of their weekday's usual returns: `n_returns, usual`.

    A holiday is short by schedule, and so is a day beside one that only opens late or closes early.
    """
    days = returns["across_break"].groupby(returns["date"]).agg(["size", "sum", "first"])
    length, breaks, dates = days["size"] - days["sum"], days["sum"] - days["first"], days.index
    weekdays = length.groupby(dates.day_of_week)
    usual = weekdays.transform(usual_length).where(weekdays.transform("size") > 1, usual_length(length))
    usual = usual.clip(upper=usual_length(length)).astype(int)
    closed = exchange_holidays(exchange, dates[0].year - 1, dates[-1].year + 1)
    beside = [np.busday_offset(closed.to_numpy("M8[D]"), step, "forward") for step in (-1, 1)]
    scheduled = dates.isin(closed) | dates.isin(np.concatenate(beside)) & (breaks <= breaks.median())
    thin = usual - length > np.clip(usual / 10, 1, max(1, 60 / minutes))
    return pd.DataFrame({"n_returns": length, "usual": usual})[thin & ~scheduled]


@cache
def exchange_holidays(exchange: str, first_year: int, last_year: int) -> pd.DatetimeIndex:
    """The days on which `exchange`, a market code of the `holidays` package, was shut."""
    try:
        closed = holidays.financial_holidays(exchange, years=range(first_year, last_year + 1))
    except NotImplementedError:
        known = ", ".join(holidays.list_supported_financial())
        raise InputError(f"No holidays are known for {exchange!r}. Choose from: {known}.") from None
    return pd.DatetimeIndex(sorted(closed))
