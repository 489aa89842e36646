from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.evaluation.losses import score_table
from goldvol.files.shipped import load, load_published
from goldvol.models.base import Forecast
from goldvol.models.design import training_rows
from goldvol.models.har import Har
from goldvol.page.protocol_figure import protocol_figure
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import forecasts as luo_forecasts
from goldvol.studies.luo import overlap as luo_overlap

SETTINGS = Settings("quick", runner=Runner())
SHORT_START = "2016-04-25"


@pytest.fixture(scope="module")
def cached(tmp_path_factory):
    return Settings("quick", runner=Runner(cache=tmp_path_factory.mktemp("cache")))


@pytest.mark.parametrize("market", luo.MARKETS)
def test_the_sample_is_the_paper_s_exchange_days(market):
    daily = luo.sample(market)
    assert (daily.index[0], daily.index[-1]) == (pd.Timestamp("2012-01-03"), pd.Timestamp("2017-05-16"))
    assert (
        pd.Timestamp("2015-01-19") not in daily.index
    )  # Martin Luther King Day has quotes but no settlement
    assert daily.notna().all().all()
    assert (daily.index > luo.first_origin(daily)).mean() == pytest.approx(1 / 3, abs=1e-3)


def test_options_choose_other_columns_under_the_same_names():
    daily = luo.sample("gold", start="2016", end="2016", minutes=15, lagged=True)
    assert daily["spec_wti"].equals(load("ratios").loc[daily.index, "spec_wti_lagged"])
    assert daily["rv"].equals(load("gold_15min").loc[daily.index, "rv"])


def test_predictor_sets_are_nested_and_m3_is_the_market_s_own():
    sets = [set(luo.predictors(name, "gold")) for name in luo.PREDICTOR_SETS]
    assert [len(terms) for terms in sets] == [3, 6, 8, 10, 12]
    assert all(sets[k] < sets[k + 1] for k in range(4))
    assert {term.column for term in sets[2] - sets[1]} == {"spec_gold", "hedge_gold"}


def test_models_are_named_and_ordered_as_published():
    named = luo_forecasts.models("wti", SETTINGS)
    assert list(named) == load_published("luo_table1")["model"].unique().tolist()
    assert (named["IHM-HAR-M2"].switching, named["IHMC-HAR-M2"].switching) == ("all", "variance")


def test_the_benchmark_knows_only_the_first_two_thirds():
    daily = pd.DataFrame({"rv": np.append(np.arange(1.0, 61), np.full(30, 1e6))})
    assert luo.benchmark(daily) == pytest.approx({1: 30.5, 5: 30.5, 22: 30.5})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: luo.sample("silver"), "no market 'silver'"),
        (lambda: luo.sample("wti", start="1990", end="1991"), "no WTI data"),
        (lambda: luo.predictors("M6", "wti"), "no predictor set 'M6'"),
        (lambda: luo_forecasts.models("wti", SETTINGS, variants=("IHM",)), "The variants are"),
    ],
)
def test_unknown_choices_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@dataclass(frozen=True)
class LastTrainingTarget:
    log_target: float = np.nan
    columns = ("rv",)
    block = 1000

    def fit(self, history, horizon=1, *, previous=None, seed=0):
        return LastTrainingTarget(training_rows(history, (), horizon).y[-1])

    def forecast(self, history):
        return Forecast(np.exp(self.log_target))


def test_last_target_is_the_last_row_that_each_protocol_trains_on():
    daily = luo.sample("gold").iloc[:90]
    made = luo_forecasts.forecasts(daily, {"engine": LastTrainingTarget()}, SETTINGS, horizon=5)
    both = made.merge(luo_overlap.last_target(daily, (5,)), on=["protocol", "origin"]).dropna(
        subset="realized_x"
    )
    assert len(both) == 2 * 26
    assert np.allclose(both["forecast_x"], both["forecast_y"])


def test_on_independent_days_the_last_target_explains_the_squared_share_of_overlap():
    rv = np.random.default_rng(0).gamma(4, size=60_000)
    daily = pd.DataFrame({"rv": rv}, pd.date_range("1900", periods=len(rv)))
    r2 = score_table(luo_overlap.last_target(daily, (5, 22))).set_index(["protocol", "horizon"])["mz_r2"]
    assert r2["overlapping"].tolist() == pytest.approx([(4 / 5) ** 2, (21 / 22) ** 2], abs=0.02)
    assert r2["real-time"].max() < 0.01


@pytest.mark.parametrize("model", luo_overlap.PLACEBOS.values())
def test_placebo_series_follow_the_fitted_equation(model):
    gold = load("gold").loc[:"2017-05-16"]
    truth, refit = Har().fit(gold), Har().fit(luo_overlap.simulate(model, gold, np.random.default_rng(0)))
    expected = truth.coefficients[1:] if model.terms else np.zeros(3)
    assert (np.abs(refit.coefficients[1:] - expected) < 3 * refit.regression().bse.iloc[1:]).all()
    assert refit.residual_variance == pytest.approx(model.fit(gold).residual_variance, rel=0.1)


def test_scores_hold_every_cell_of_the_table(cached):
    scores = luo_forecasts.scores("gold", cached, sets=("M1",), start=SHORT_START)
    assert len(scores) == 2 * 3 * 3
    assert scores.filter(regex="^(?!.*stars)").notna().all().all()
    one_day = scores[scores["horizon"] == 1].set_index(["protocol", "model"])
    assert one_day.loc["real-time"].equals(one_day.loc["overlapping"])
    best = scores.loc[scores.groupby(["protocol", "horizon"])["qlike"].idxmin()]
    assert (best["qlike_p"] == 1).all()


def test_half_the_mse_and_its_p_stand_beside_the_true_ones():
    days = pd.bdate_range("2020", periods=60)
    made = pd.DataFrame(
        {"model": "a", "origin": days[:2], "horizon": 1, "forecast": 2.0, "realized": [1.0, 5.0]}
    )
    row = luo_forecasts.scored(made, pd.DataFrame({"rv": 1.0}, days)).squeeze()
    assert row[["mse", "half_mse", "p_stat", "half_p_stat"]].tolist() == pytest.approx(
        [5, 2.5, 1 - 5 / 8, 1 - 2.5 / 4]
    )


def test_the_figure_draws_both_real_time_methods(monkeypatch, cached):
    with monkeypatch.context() as patch:
        patch.setattr(luo, "MARKETS", {"gold": "Gold"})
        scores = luo_overlap.protocol_scores(cached, start=SHORT_START)
    figure = protocol_figure(pd.concat([scores.assign(market=market) for market in luo.MARKETS]))
    drawn = {line.get_label(): line.get_ydata().tolist() for line in figure.axes[-1].lines}
    plt.close(figure)
    r2 = scores.set_index(["model", "protocol", "horizon"]).sort_index()["mz_r2"]
    direct, iterated = (r2[model, "real-time"].tolist() for model in ("IHM-HAR-M1", "IHM-HAR-M1 iterated"))
    assert drawn == {
        "IHM-HAR, Luo et al.": [0.2534, 0.7613, 0.9488],
        "IHM-HAR, overlapping": r2["IHM-HAR-M1", "overlapping"].tolist(),
        "IHM-HAR, real time, direct": direct,
        "IHM-HAR, real time, iterated": iterated,
        "Plain HAR, real time": r2["HAR-M1", "real-time"].tolist(),
    }
    assert np.equal(direct, iterated).tolist() == [True, False, False]


def test_a_delayed_forecast_knows_nothing_after_its_origin():
    daily = luo.sample("gold").iloc[:150][["rv"]]
    cut = daily.index[120]
    tampered = daily.mul(np.where(daily.index > cut, 100, 1), axis=0)
    before, after = (
        luo_overlap.delayed(luo_forecasts.forecasts(each, {"har": Har()}, SETTINGS, horizon=5))
        .set_index("origin")["forecast"]
        .dropna()
        for each in (daily, tampered)
    )
    assert before.index[0] == daily.index[99 + 4]
    assert (before == after).tolist() == (before.index <= cut).tolist()


def test_real_time_methods_are_scored_on_the_same_days_against_direct_har(monkeypatch, cached):
    monkeypatch.setattr(luo, "MARKETS", {"gold": "Gold"})
    table = luo_overlap.real_time_methods(cached, start=SHORT_START)
    assert table["method"].value_counts().to_dict() == {"direct": 6, "iterated": 6, "delayed": 2}
    table = table[table["horizon"] == 22]
    assert table["n"].nunique() == 1
    har = table.query("model == 'HAR-M1' and method == 'direct'").squeeze()
    assert np.sign(table["statistic"]).tolist() == np.sign(table["qlike"] - har["qlike"]).tolist()


def test_on_noise_only_the_overlapping_protocol_lets_regimes_win(monkeypatch):
    monkeypatch.delitem(luo_overlap.PLACEBOS, "Constant HAR")
    table = luo_overlap.placebo(SETTINGS, start="2016-01-01")
    qlike = table.query("horizon == 22").pivot(index="protocol", columns="model", values="qlike")
    ratio = qlike["IHM-HAR-M1"] / qlike["HAR-M1"]
    assert ratio["overlapping"] < 0.6 < ratio["real-time"]
