import pandas as pd

from goldvol.measures.days import exchange_holidays
from goldvol.measures.schedule import MARKS, marks


def marked(first, last, *names):
    days = pd.date_range(first, last)
    return days[pd.DataFrame(marks(days.to_numpy()), columns=MARKS)[list(names)].any(axis=1)]


def test_the_holidays_are_the_stock_exchanges_less_the_closures_that_no_rule_foresaw():
    ours = marked("2010-01-01", "2024-12-31", "World holiday", "American holiday")
    theirs = exchange_holidays("NYSE", 2010, 2024)
    differences = ours[ours.day_of_week < 5].symmetric_difference(theirs[theirs.day_of_week < 5])
    assert differences.strftime("%Y-%m-%d").tolist() == ["2012-10-29", "2012-10-30", "2018-12-05"]


def test_the_payroll_days_of_2015_include_second_fridays_and_a_thursday():
    days = marked("2015-01-01", "2015-12-31", "Payroll day")
    assert days.month.tolist() == list(range(1, 13))
    assert days.day.tolist() == [9, 6, 6, 3, 8, 5, 2, 7, 4, 2, 6, 4]


def test_the_payroll_days_are_those_that_the_bureau_of_labor_statistics_scheduled():
    # From its "Schedule of Releases for the Employment Situation", for October 2021 to November 2022.
    days = marked("2021-11-01", "2022-12-31", "Payroll day")
    assert days.month.tolist() == [11, 12, *range(1, 13)]
    assert days.day.tolist() == [5, 3, 7, 4, 4, 1, 6, 3, 8, 5, 2, 7, 4, 2]


def test_a_holidays_neighbours_skip_the_weekend_and_cross_the_year():
    before, after = (
        marked("2015-12-28", "2016-01-25", name) for name in ("Before a holiday", "After a holiday")
    )
    assert before.strftime("%m-%d").tolist() == ["12-31", "01-15"]
    assert after.strftime("%m-%d").tolist() == ["12-28", "01-04", "01-19"]
