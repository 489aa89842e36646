import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from statsmodels.regression.linear_model import OLS

from goldvol.errors import InputError
from goldvol.files.shipped import load
from goldvol.measures.days import exchange_holidays
from goldvol.models.calendar_effects import CalendarEffects
from goldvol.models.extended_har import ExtendedHar
from goldvol.models.har import Har

WEEKDAYS = pd.bdate_range("2013-01-01", "2016-12-31")
HOLIDAYS = exchange_holidays("NYSE", 2013, 2016)
CALENDAR = ExtendedHar(calendar=True)


@pytest.fixture(scope="module")
def wti():
    return load("wti").loc["2013":"2015"]


def simulated(days):
    """RV of about 1, twice that on Fridays, and a quarter on holidays."""
    noise = np.exp(0.01 * np.random.default_rng(0).standard_normal(len(days)))
    factors = np.where(days.day_of_week == 4, 2, 1) * np.where(days.isin(HOLIDAYS), 0.25, 1)
    return pd.DataFrame({"rv": noise * factors}, days)


def test_without_additions_it_is_har(wti):
    ours, plain = (model.fit(wti, 5).forecast(wti).variance for model in (ExtendedHar(), Har()))
    assert ours == pytest.approx(plain)


def test_leverage_and_quarticity_agree_with_pandas_and_statsmodels(wti):
    rv, month = wti["rv"], wti["rv"].rolling(22).mean()
    columns = [np.log(rv.rolling(k).mean()) for k in (1, 5, 22)]
    columns += [wti["ret"].rolling(k).mean().clip(upper=0) / month**0.5 for k in (1, 5, 22)]
    x = pd.concat([rv**0, *columns, wti["rq"] ** 0.5 / rv * np.log(rv / month)], axis=1, ignore_index=True)
    ols = OLS(np.log(rv.rolling(5).mean().shift(-5)), x, missing="drop").fit()
    fit = ExtendedHar(leverage=True, quarticity=True).fit(wti, 5)
    np.testing.assert_allclose(fit.har.params, ols.params)
    assert fit.forecast(wti).variance == pytest.approx(np.exp(x.iloc[-1] @ ols.params + ols.scale / 2))


@pytest.mark.parametrize(
    ("days", "origin", "horizon", "expected"),
    [
        (WEEKDAYS.difference(HOLIDAYS), "2016-06-16", 1, 2),
        (WEEKDAYS.difference(HOLIDAYS), "2016-06-17", 1, 1),
        (WEEKDAYS.difference(HOLIDAYS), "2016-06-17", 5, 6 / 5),
        (WEEKDAYS.difference(HOLIDAYS), "2016-11-23", 1, 2),  # skips Thanksgiving
        (WEEKDAYS, "2016-11-23", 1, 0.25),  # trades on it
        (pd.date_range("2013", "2017"), "2016-06-17", 7, 8 / 7),  # trades at weekends
    ],
)
def test_the_forecast_is_for_the_sessions_that_the_market_keeps(days, origin, horizon, expected):
    history = simulated(days).loc[:origin]
    assert CALENDAR.fit(history, horizon).forecast(history).variance == pytest.approx(expected, rel=0.08)


def test_the_log_moments_and_density_include_the_calendar(wti):
    made = CALENDAR.fit(wti).forecast(wti.loc[:"2015-12-23"])
    assert made.variance == pytest.approx(np.exp(made.log_mean + made.log_variance / 2))
    assert made.log_density(0.3) == pytest.approx(norm.logpdf(0.3, made.log_mean, made.log_variance**0.5))


def test_dates_with_a_zone_keep_their_local_day(wti):
    zoned = CalendarEffects.estimate(wti.tz_localize("Asia/Tokyo"))
    pd.testing.assert_series_equal(zoned.params, CalendarEffects.estimate(wti).params)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda days: days.reset_index(drop=True), "indexed by date"),
        (lambda days: days.iloc[:100], "given 100"),
        (lambda days: days.iloc[::3], "need daily data"),
        (lambda days: days.drop(columns="rq"), "needs the columns rq"),
        (lambda days: days.assign(rq=-days["rq"]), "rq is zero or negative on 2013-01-02"),
    ],
)
def test_bad_data_are_refused_with_the_cause(wti, change, message):
    with pytest.raises(InputError, match=message):
        ExtendedHar(calendar=True, quarticity=True).fit(change(wti))
