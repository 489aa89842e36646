from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from goldvol.errors import FitError, InputError
from goldvol.models.design import Term, cascade
from goldvol.models.har import Har
from goldvol.models.ihm.chain import Chain, carried_state
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.priors import Priors
from goldvol.models.ihm.sampler import Draws
from goldvol.models.ihm.simulation import Spell, simulate_spells

DAILY = simulate_spells([Spell(250, 0.0, 0.25), Spell(250, 0.0, 0.8)])
SHORT = IhmHar(chain=Chain(burn=100, draws=50))
MATRIX = np.array([[0.9, 0.1], [0.3, 0.7]])


def two_regime_fit(end, horizon):
    """One known draw: regime 0 is least squares, and regime 1 lies two residual deviations above it."""
    fit = SHORT.fit(DAILY.iloc[:end], horizon)
    coefficients = np.array([[[0.0, 0, 0, 0], [2.0, 0, 0, 0]]])
    return replace(fit, draws=Draws(np.array([1]), coefficients, np.array([[1.0, 4.0]]), MATRIX[None]))


def regime_densities(fit, end):
    sd, mean = fit.scaling.residual_sd, fit.training.latest(DAILY.iloc[:end]) @ fit.scaling.least_squares
    return stats.norm(mean + sd * np.array([0, 2]), sd * np.array([1, 2]))


@pytest.mark.parametrize(("horizon", "end", "steps"), [(1, 400, 1), (5, 400, 5), (5, 396, 1), (22, 400, 22)])
def test_the_regime_is_carried_over_the_incomplete_targets(horizon, end, steps):
    fit = two_regime_fit(400, horizon)
    chances, regimes = np.linalg.matrix_power(MATRIX, steps)[1], regime_densities(fit, end)
    forecast = fit.forecast(DAILY.iloc[:end])
    mean = chances @ regimes.mean()
    assert forecast.log_mean == pytest.approx(mean)
    assert forecast.log_variance == pytest.approx(chances @ regimes.moment(2) - mean**2)
    assert forecast.variance == pytest.approx(np.exp(mean + forecast.log_variance / 2))
    assert forecast.log_density(0.3) == pytest.approx(np.log(chances @ regimes.pdf(0.3)))


def test_a_target_completed_since_the_fit_updates_the_regime():
    fit = two_regime_fit(400, 5)
    target = np.log(DAILY["rv"].iloc[396:401].mean())
    updated = MATRIX[1] * regime_densities(fit, 396).pdf(target)
    chances = updated / updated.sum() @ np.linalg.matrix_power(MATRIX, 5)
    assert fit.forecast(DAILY.iloc[:401]).log_mean == pytest.approx(
        chances @ regime_densities(fit, 401).mean()
    )


def test_the_predictive_follows_the_current_regime_and_allows_for_new_ones():
    calm = simulate_spells([Spell(250, 0.0, 0.8), Spell(250, 0.0, 0.2)])
    forecast = IhmHar().fit(calm).forecast(calm)
    assert 0.2**2 < forecast.log_variance < 0.3**2 < Har().fit(calm).residual_variance
    grid = forecast.log_mean + np.linspace(-6, 6, 601)
    assert np.trapezoid(np.exp([forecast.log_density(y) for y in grid]), grid) == pytest.approx(1, abs=1e-3)

    steady = simulate_spells([Spell(500, 0.0, 0.2)])
    forecast = IhmHar().fit(steady).forecast(steady)
    assert forecast.log_density(forecast.log_mean + 2) > stats.norm.logpdf(2, scale=0.2) + 20


@pytest.mark.parametrize(("iterated", "horizon"), [(False, 1), (True, 10)])
def test_without_breaks_it_forecasts_like_har(iterated, horizon):
    daily = simulate_spells([Spell(1500, 0.5, 0.4)])
    ihm, har = (m(iterated=iterated).fit(daily, horizon).forecast(daily) for m in (IhmHar, Har))
    assert ihm.log_mean == pytest.approx(har.log_mean, abs=0.02)
    assert ihm.log_variance == pytest.approx(har.log_variance, rel=0.25)


@pytest.mark.parametrize("switching", ["all", "variance"])
def test_units_and_origins_of_regressors_do_not_matter(switching):
    daily = DAILY.assign(other=np.random.default_rng(0).normal(size=len(DAILY)))
    changed = daily.assign(rv=daily["rv"] * 37, other=500 + 1e4 * daily["other"])
    model = replace(SHORT, terms=(*cascade(), Term("other")), switching=switching)
    plain, scaled = (model.fit(each, 5).forecast(each).variance for each in (daily, changed))
    assert scaled == pytest.approx(37 * plain, rel=1e-6)


def test_a_carried_state_is_aligned_by_date():
    fit = SHORT.fit(DAILY.iloc[:400])
    days = fit.training.days
    state = fit.state._replace(regimes=np.arange(len(days)))
    later = DAILY.index[DAILY.index.get_loc(days[3]) :][: len(days)]
    assert carried_state(state, days, later).regimes.tolist() == [*range(3, len(days))] + [len(days) - 1] * 3
    assert carried_state(state, days, days + pd.DateOffset(years=5)) is None


def test_only_a_fit_of_the_same_model_is_continued():
    def draws_after(model, previous):
        return len(model.fit(DAILY.iloc[2:402], previous=previous).draws.last_regime)

    previous = SHORT.fit(DAILY.iloc[:400])
    assert draws_after(SHORT, previous) == SHORT.chain.carried_draws
    assert draws_after(replace(SHORT, switching="variance"), previous) == SHORT.chain.draws
    assert draws_after(SHORT, SHORT.fit(DAILY.iloc[:400], 5)) == SHORT.chain.draws
    cold = replace(SHORT, chain=Chain(burn=10, draws=50, carried_draws=0))
    assert draws_after(cold, cold.fit(DAILY.iloc[:400])) == 50


def test_a_fit_is_changed_neither_by_forecasting_nor_by_being_continued():
    fit = replace(SHORT, iterated=True).fit(DAILY.iloc[:400], 5)
    regimes, before = fit.state.regimes.copy(), fit.forecast(DAILY.iloc[:403]).variance
    fit.model.fit(DAILY.iloc[:401], 5, previous=fit)
    assert fit.forecast(DAILY.iloc[:403]).variance == before
    assert (fit.state.regimes == regimes).all()


def test_a_dropped_regressor_and_a_binding_truncation_are_flagged():
    daily = DAILY.assign(flat=1.0)
    model = replace(SHORT, terms=(*cascade(), Term("flat")), priors=Priors(room=2))
    assert model.fit(daily).forecast(daily).flag == "dropped flat; no room for more regimes"


@pytest.mark.parametrize("seed", range(12))
def test_awkward_samples_give_finite_forecasts(seed):
    rng = np.random.default_rng(seed)
    days = int(rng.integers(60, 200))
    log_rv = rng.standard_t(1.5, days).clip(-12, 12) * rng.choice([1e-4, 1])
    log_rv[: rng.integers(days // 2)] = 0
    daily = pd.DataFrame({"rv": np.exp(log_rv)}, DAILY.index[:days])
    model = replace(SHORT, switching=("all", "variance")[seed % 2], iterated=seed % 3 == 0)
    forecast = model.fit(daily, int(rng.integers(1, 23)), seed=seed).forecast(daily)
    assert np.isfinite([forecast.log_mean, forecast.log_variance, forecast.log_density(50.0)]).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: IhmHar(switching="mean"), "switching"),
        (lambda: IhmHar((Term("rsk"),), iterated=True), "iterated"),
        (lambda: Chain(draws=0), "draws"),
        (lambda: Priors(stickiness=(10, 0)), "stickiness"),
        (lambda: Priors(variance_shape=1), "variance_shape"),
        (lambda: SHORT.fit(DAILY.iloc[:13]), "at least"),
        (lambda: SHORT.fit(DAILY[::-1]), "out of order"),
        (lambda: SHORT.fit(DAILY).forecast(DAILY[::-1]), "out of order"),
        (lambda: SHORT.fit(DAILY).forecast(DAILY["rv"].to_numpy()), "both be indexed"),
        (lambda: SHORT.fit(DAILY).forecast(DAILY.iloc[:300]), "trained up to"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_constant_series_is_a_failed_fit():
    with pytest.raises(FitError, match="exactly"):
        SHORT.fit(DAILY.assign(rv=2.0))


def test_a_fit_shows_the_regime_that_it_ends_in():
    fit = IhmHar().fit(DAILY["rv"])
    estimates = fit.summary().estimates
    assert estimates.loc["sigma", "2.5%"] < 0.8 < estimates.loc["sigma", "97.5%"] < 1
    assert estimates.loc["regimes", "2.5%"] == 2
    assert repr(fit) == "<IHM-HAR, 1-day horizon: 500 days, 2001-01-01 to 2002-11-29>"
    realized, fitted = (np.log(line.get_ydata()) for line in fit.plot().axes[0].lines)
    assert 0.2 < 2 * (realized - fitted)[:200].std() < 0.3


@pytest.mark.parametrize(
    "same", [DAILY["rv"], DAILY["rv"].to_numpy(), DAILY.to_period("D"), DAILY.tz_localize("Asia/Tokyo")]
)
def test_ordinary_inputs_give_the_same_forecast(same):
    fit = SHORT.fit(same[:400], 5)
    assert fit.forecast().variance == SHORT.fit(DAILY[:400], 5).forecast(DAILY[:400]).variance
    assert fit.forecast(same).variance == SHORT.fit(DAILY[:400], 5).forecast(DAILY).variance
    assert len(fit.summary().estimates) == 9 and fit.plot().axes


def test_the_seed_fixes_every_bit_wherever_the_arrays_lie():
    fits = [SHORT.fit(DAILY, 5) for _ in range(12)]
    for fit in fits:
        for ours, first in zip(fit.draws, fits[0].draws, strict=True):
            np.testing.assert_array_equal(ours, first)
