"""What a rule says about a date, years ahead: its weekday, American holidays and payroll days."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries import holiday

from goldvol.measures.days import DAY, SATURDAY

Dates = NDArray[np.datetime64]

# Rules only. A list of past closures would also hold storms and funerals, which nobody could foresee.
WORLD_HOLIDAYS = (
    holiday.Holiday("New Year's Day", month=1, day=1, observance=holiday.sunday_to_monday),
    holiday.GoodFriday,
    holiday.Holiday("Christmas Day", month=12, day=25, observance=holiday.nearest_workday),
)
AMERICAN_HOLIDAYS = (
    holiday.USMartinLutherKingJr,
    holiday.USPresidentsDay,
    holiday.USMemorialDay,
    holiday.Holiday("Juneteenth", month=6, day=19, start_date="2022", observance=holiday.nearest_workday),
    holiday.Holiday("Independence Day", month=7, day=4, observance=holiday.nearest_workday),
    holiday.USLaborDay,
    holiday.USThanksgivingDay,
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# A market trades on some of these kinds of day and not on others.
KINDS = (*WEEKDAYS, "World holiday", "American holiday")
MARKS = (*KINDS, "Payroll day", "Before a holiday", "After a holiday", "22 to 31 December")


def payroll_day(month: pd.Period) -> pd.Timestamp:
    """The usual date of the American employment report on `month`.

    It is the third Friday after the week that holds the 12th. It comes a week later if that is one of the
    first three days of January, and a day earlier if that Friday is the Independence Day holiday.
    The rule misses releases that were moved, as in a government shutdown.

    Examples
    --------
    >>> str(payroll_day(pd.Period("2017-02")).date())
    '2017-03-10'
    """
    twelfth = month.start_time.replace(day=12)
    friday = twelfth + ((SATURDAY - twelfth.day_of_week) % 7 + 20) * DAY
    if friday.month == 1 and friday.day <= 3:
        return friday + 7 * DAY
    return friday - DAY if friday.month == 7 and friday.day in (3, 4) else friday


def marks(dates: Dates) -> NDArray[np.bool_]:
    """For each date, which of `MARKS` it bears."""
    days = dates.astype("datetime64[D]")
    first = days.min()
    table = _marks_of_years(first.item().year, days.max().item().year)
    return table.take((days - first.astype("datetime64[Y]")).astype(int), axis=0)


@cache
def _marks_of_years(first: int, last: int) -> NDArray[np.bool_]:
    return np.vstack([_marks_of_year(year) for year in range(first, last + 1)])


@cache
def _marks_of_year(year: int) -> NDArray[np.bool_]:
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    world, american = (
        [day for rule in rules for day in rule.dates(days[0] - 7 * DAY, days[-1] + 7 * DAY)]
        for rules in (WORLD_HOLIDAYS, AMERICAN_HOLIDAYS)
    )
    working = days.day_of_week < SATURDAY
    months = pd.period_range(f"{year - 1}-12", periods=12, freq="M")
    return np.column_stack(
        [
            *(days.day_of_week == weekday for weekday in range(7)),
            days.isin(world),
            days.isin(american),
            days.isin([payroll_day(month) for month in months]),
            working & (days + pd.offsets.BDay()).isin(world + american),
            working & (days - pd.offsets.BDay()).isin(world + american),
            (days.month == 12) & (days.day >= 22),
        ]
    )
