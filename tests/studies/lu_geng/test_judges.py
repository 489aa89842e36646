"""Lu and Geng's judges on simulated markets: one where the claim is true, and one where it is false."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.studies.lu_geng import chance, claims, design, forecasts

SETTINGS = Settings("quick", runner=Runner())
DAYS, BURN_IN = 600, 100
HAR, NO_MEMORY = (0.3, 0.4, 0.2), (0, 0, 0)


def market(seed, *, slopes=HAR, later_slopes=None, s=0, i=0, j=0, jumps_persist=False, then=None):
    """A one-day log HAR with slopes `s`, `i` and `j` on yesterday's S, I and share of jumps.

    It drives the continuous part, or all of RV if `jumps_persist`. `then` edits the finished table.
    """
    rng, n = np.random.default_rng(seed), DAYS + BURN_IN
    stocks, mood = (lfilter([np.sqrt(1 - p**2)], [1, -p], rng.standard_normal(n)) for p in (0.9, 0.95))
    stocks, mood = np.exp(0.8 * stocks), 0.3 + 0.1 * mood
    share = (rng.random(n) < 0.2) * rng.uniform(0.2, 0.6, n)
    push = s * (stocks - 1.4) + i * (mood - 0.3) + j * (share - 0.08) + 0.45 * rng.standard_normal(n) - 0.08
    level = np.ones(n)
    for day in range(25, n):
        now = later_slopes if later_slopes and day > n - DAYS / 2 else slopes
        past = np.log([level[day - k : day].sum() / k for k in design.LAGS])
        level[day] = np.exp(past @ now + push[day - 1])
    rv = level if jumps_persist else level / (1 - share)
    columns = {"rv": rv, "c": rv * (1 - share), "j": rv * share, "S": stocks, "I": mood}
    daily = pd.DataFrame(columns, pd.bdate_range(end="2020-09-25", periods=n)).iloc[BURN_IN:]
    return then(daily) if then else daily


def with_means(factor):
    printed = load_published("lu_geng_table1").set_index("variable")["mean"]
    return lambda daily: daily.assign(
        **{name: daily[name] * factor * printed[name] / daily[name].mean() for name in ("rv", "S", "I")}
    )


def with_panic(day):
    return lambda daily: daily.assign(I=daily["I"] + (daily.index == day))


def with_foresight(daily):
    """Only a stock market that sees gold's future can add as much as the paper prints."""
    targets = [np.log(daily["rv"].rolling(h).mean().shift(-h)) for h in design.LAGS]
    return daily.assign(S=sum((y - y.mean()) / y.std() for y in targets).fillna(0))


def with_two_signals(daily):
    """S and I see gold's future through errors that cancel, so a forecast needs both."""
    future, error = with_foresight(daily)["S"], np.random.default_rng(1).normal(0, 3, DAYS)
    return daily.assign(S=future + error, I=future - error)


MARKOV = {"slopes": (0.75, 0, 0), "jumps_persist": True}
CASES = {
    "lg_means": ({"then": with_means(1.05)}, {"then": with_means(1.3)}),
    "lg_sentiment_peak": ({"then": with_panic("2020-03-16")}, {"then": with_panic("2019-03-15")}),
    "lg_time_scales": ({}, MARKOV),
    "lg_s_significant": ({"s": 0.1}, {}),
    "lg_s_improves_fit": ({"s": 0.1}, {}),
    "lg_s_explains_most": ({"slopes": (0.3, 0, 0), "then": with_foresight}, {"s": 0.1}),
    "lg_sentiment_adds_little": ({}, {"i": 2}),
    "lg_split_improves_fit": ({}, {"jumps_persist": True}),
    "lg_jumps_uninformative": ({}, {"j": 1.5}),
    "lg_best_fit": ({"s": 0.1, "i": 1, "jumps_persist": True}, {"jumps_persist": True}),
    "lg_best_forecast": ({"slopes": NO_MEMORY, "then": with_two_signals}, {}),
    "lg_stable_halves": ({"s": 0.1}, {"slopes": NO_MEMORY, "later_slopes": (0.6, 0.35, 0)}),
}


def verdict(claim, daily):
    losses = None
    if claim == "lg_best_forecast":
        made = forecasts.rolling_forecasts(daily, SETTINGS, window=500, refit_every=50)
        losses = forecasts.losses(made)
    return getattr(claims, claim)(claims.Results(daily, losses, SETTINGS)).verdict


@pytest.mark.parametrize("claim", [judge.__name__ for judge in claims.JUDGES])
def test_a_judge_tells_a_true_claim_from_a_false_one(claim, monkeypatch):
    monkeypatch.setattr(chance, "DRAWS", 39)
    assert [verdict(claim, market(0, **case)) for case in CASES[claim]] == ["reproduced", "not reproduced"]


def test_the_papers_own_losses_meet_the_criterion_for_forecasts():
    printed = claims.Results(None, load_published("lu_geng_table5"), SETTINGS)
    assert claims.lg_best_forecast(printed).verdict == "reproduced"


@pytest.mark.parametrize("horizon", design.LAGS)
def test_the_statistics_of_every_sample_are_those_of_statsmodels(horizon, monkeypatch):
    monkeypatch.setattr(chance, "DRAWS", 1)
    null, model = claims.MODELS_AND_NULLS["HAR-C"], claims.MODELS["HAR-CJ-S"]
    daily = market(1)
    samples = chance.simulate(daily, null, seed=0)
    drawn = pd.DataFrame({name: runs[1] for name, runs in samples.items()}, daily.index)
    for row, table in enumerate([daily, drawn]):
        small, large = (each.fit(table, horizon).regression(max(5, 2 * horizon)) for each in (null, model))
        halves = design.halves(table).query("model == 'HAR-CJ-S' and horizon == @horizon")["adj_r2"]
        expected = {
            chance.wald: large.wald_test(np.eye(8)[4:], use_f=False, scalar=True).statistic,
            chance.gain: large.rsquared_adj - small.rsquared_adj,
            chance.gap: np.ptp(halves),
        }
        for statistic, value in expected.items():
            assert statistic(samples, null, model, horizon)[row] == pytest.approx(value)


def test_the_joint_test_keeps_its_size_where_the_chi_squared_table_does_not():
    null, model = claims.MODELS_AND_NULLS["AR"], claims.MODELS["HAR-RV"]
    critical = np.quantile(chance.wald(chance.simulate(market(0, **MARKOV), null, 0), null, model, 25), 0.95)
    fresh = np.array([market(seed, **MARKOV)["rv"] for seed in range(1, 81)])
    statistics = chance.wald({"rv": fresh}, null, model, 25)
    assert (statistics > critical).mean() < 0.11 < (statistics > 5.99).mean()
