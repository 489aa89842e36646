import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from goldvol.errors import InputError
from goldvol.models.design import Term, cascade
from goldvol.models.har import Har
from goldvol.models.registry import MODELS

REFERENCE = Path(__file__).parents[1] / "fixtures" / "reference"


@pytest.fixture(scope="module")
def daily():
    return pd.read_csv(REFERENCE / "daily.csv", index_col="date", parse_dates=True)


def frame(rv):
    return pd.DataFrame({"rv": rv}, index=pd.bdate_range("2000-01-03", periods=len(rv)))


@pytest.mark.parametrize("horizon", [1, 5, 22])
def test_agrees_with_highfrequency(daily, horizon):
    expected = json.loads((REFERENCE / "expected.json").read_text())["log_har"][f"h{horizon}"]
    fit = Har().fit(daily, horizon)
    assert len(fit.training.y) == expected["n"]
    np.testing.assert_allclose(fit.params, expected["params"], atol=1e-9, rtol=0)
    np.testing.assert_allclose(fit.regression().params, expected["params"], atol=1e-9, rtol=0)


def test_forecast_is_the_lognormal_mean_at_the_last_days_regressors(daily):
    fit = Har().fit(daily)
    regressors = [1, *(np.log(daily["rv"].iloc[-days:].mean()) for days in (1, 5, 22))]
    log_rv = stats.norm(fit.params @ regressors, np.sqrt(fit.regression().scale))
    forecast = fit.forecast(daily)
    assert forecast.variance == pytest.approx(stats.lognorm(log_rv.std(), scale=np.exp(log_rv.mean())).mean())
    assert forecast.log_density(0.3) == pytest.approx(log_rv.logpdf(0.3))


@pytest.mark.parametrize("model", [Har(), Har(iterated=True)])
@pytest.mark.parametrize("horizon", [1, 5])
def test_independent_log_rv_is_forecast_by_its_mean_not_its_median(model, horizon):
    days = frame(np.exp(np.random.default_rng(1).normal(0, np.sqrt(0.5), 20_000)))
    assert model.fit(days, horizon).forecast(days).variance == pytest.approx(np.exp(0.25), rel=0.04)


def test_iterating_an_autoregression_matches_its_closed_form(daily):
    fit = Har(cascade(lags=(1,)), iterated=True).fit(daily, 5)
    constant, slope = fit.params
    mean, variance, means = np.log(daily["rv"].iloc[-1]), 0.0, []
    for _ in range(5):
        mean, variance = constant + slope * mean, slope**2 * variance + fit.residual_variance
        means.append(np.exp(mean + variance / 2))
    assert fit.forecast(daily).variance == pytest.approx(np.mean(means), rel=0.02)


def test_a_window_without_jumps_drops_the_jump_terms_and_says_so(daily):
    calm = daily.assign(c=daily["rv"], j=0.0)
    fit = MODELS["har-cj"].fit(calm)
    assert fit.training.dropped == ("log(1+j)", "log(1+j_5)", "log(1+j_22)")
    assert "log(1+j)" in fit.forecast(calm).flag
    assert fit.forecast(calm).variance == pytest.approx(Har().fit(daily).forecast(daily).variance)


def test_constant_and_repeated_regressors_are_dropped(daily):
    padded = daily.assign(level=7.0, twice=2 * daily["ret"])
    fit = Har((Term("level"), Term("ret"), Term("twice"), *cascade())).fit(padded)
    assert fit.training.dropped == ("level", "twice")
    np.testing.assert_allclose(fit.params, Har((Term("ret"), *cascade())).fit(daily).params)


def test_a_zero_variance_is_named(daily):
    broken = daily.copy()
    broken.loc["2011-03-01", "rv"] = 0
    with pytest.raises(InputError, match="2011-03-01"):
        Har().fit(broken)


def test_outside_regressors_cannot_be_iterated():
    with pytest.raises(InputError, match="iterated"):
        Har((Term("vix"),), iterated=True)
