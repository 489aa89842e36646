"""These tests stay inside the design period, so that none of them scores the hold-out."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.files.shipped import load
from goldvol.studies.luo import design as luo
from goldvol.studies.race import design as race
from goldvol.studies.race import scores as race_scores

SETTINGS = Settings("quick", runner=Runner())
COURSE = race.Course(split="2012-06-29", end="2012-08-10", window=300)


@pytest.fixture(scope="module")
def hold_out():
    return race.hold_out_forecasts("gold", SETTINGS, COURSE)


def test_the_committed_design_is_the_default():
    assert race.Course() == race.Course(split="2017-05-16", end="2019-12-31", window=1000)
    assert (race.CANDIDATE, race.HOPED_GAIN) == ("HAR-CLQ", 0.10)


@pytest.mark.parametrize("market", race.MARKETS)
def test_the_measures_and_returns_are_the_plain_tables_own(market):
    daily, plain = race.sample(market, race.SPLIT), load(market)[["ret", "rv", "rj", "rq"]]
    pd.testing.assert_frame_equal(daily[plain.columns], plain.loc[daily.index])


def test_open_interest_and_sentiment_are_the_lagged_ones():
    daily = race.sample("gold", race.SPLIT)
    ratios = load("ratios").loc[daily.index]
    for name in ("spec_gold", "hedge_gold", "spec_wti", "hedge_wti", "spec_sp500", "hedge_sp500"):
        np.testing.assert_array_equal(daily[name], ratios[f"{name}_lagged"])
    np.testing.assert_array_equal(daily["I"], load("sentiment")["real_time_lagged"][daily.index])


@pytest.mark.parametrize(("market", "lu_geng"), [("gold", 4), ("wti", 2)])
def test_the_paper_profile_refits_every_model_daily(market, lu_geng):
    field = race.groups(market, race.sample(market, COURSE.end), Settings("paper"))
    counts = {source: sum(len(g.models) for g in field if g.source == source) for source in race.PAPERS}
    assert counts == {race.LU_GENG: lu_geng, race.ABOUNOORI_ZABOL: 5, race.LUO: 15}
    assert {(group.refit_every, group.horizons) for group in field} == {(1, (1, 5, 22))}


@pytest.mark.filterwarnings("ignore::goldvol.errors.DataWarning")
def test_no_forecast_depends_on_later_values_or_on_which_later_days_exist(hold_out, monkeypatch):
    origin = pd.Timestamp("2012-07-05")

    def tampered(name):
        table = load(name).astype(float)
        table.loc[table.index > origin] *= 100
        return table.drop(pd.to_datetime(["2012-07-06", "2012-07-10"]))

    for module in (race, luo):
        monkeypatch.setattr(module, "load", tampered)
    changed = race.hold_out_forecasts("gold", SETTINGS, replace(COURSE, end="2012-07-09"))
    both = hold_out.merge(changed, on=["model", "horizon", "origin"])
    before, after = both[both["origin"] <= origin], both[both["origin"] > origin]
    assert set(before["model"]) == set(after["model"]) == set(hold_out["model"])
    assert (before["forecast_x"] == before["forecast_y"]).all()
    assert (after["forecast_x"] != after["forecast_y"]).all()


def test_the_periods_share_no_target_day_and_leave_none_out(hold_out):
    design = race.design_forecasts("gold", SETTINGS, COURSE)
    one_day = pd.concat([design, hold_out]).query("horizon == 1 and model == 'EWMA'").dropna()
    np.testing.assert_array_equal(one_day["realized"], race.sample("gold", COURSE.end)["rv"].iloc[300:])
    assert design.dropna()["origin"].max() < hold_out["origin"].min() == pd.Timestamp(COURSE.split)


def test_the_combination_is_the_mean_of_the_four_single_ideas(hold_out):
    wide = hold_out.pivot(index=["horizon", "origin"], columns="model", values="forecast")
    total = wide["HARQ"] + wide["HAR-Semivariance"] + wide["HAR-Leverage"] + wide["HAR-Calendar"]
    np.testing.assert_allclose(wide["Combination"], total / 4)


def constant_forecasts(origins, **levels):
    sources = {"Random walk": race.BENCHMARKS, race.CANDIDATE: race.ADDED}
    return pd.concat(
        pd.DataFrame({"origin": origins}).assign(
            model=name, source=sources.get(name, race.LUO), horizon=1, forecast=level, realized=1.0
        )
        for name, level in levels.items()
    )


def test_the_rival_is_the_best_of_the_papers_models_alone():
    levels = {"Random walk": 1.0, "HAR-M1": 4.0, "HAR-M3": 2.0, race.CANDIDATE: 1.5}
    result = race_scores.against_the_papers(constant_forecasts(range(30), **levels))
    assert result["rival"] == "HAR-M3"
    assert result["gain"] == pytest.approx(1 - (np.log(1.5) - 1 / 3) / (np.log(2) - 1 / 2))


def test_value_at_risk_meets_the_return_of_the_day_after_the_origin():
    dates = pd.bdate_range("2020-01-01", periods=61)
    daily = pd.DataFrame({"ret": np.resize([1.0, -1.0], 61)}, dates)
    daily.loc[dates[[30, 50]], "ret"] = -20.0
    made = constant_forecasts(dates[:-1], **dict.fromkeys(race_scores.RISK_MODELS, 1.0))
    made.loc[(made["model"] == race.CANDIDATE) & (made["origin"] == dates[49]), "forecast"] = 1e4
    table = race_scores.risk_coverage(
        daily, made[made["origin"] < dates[40]], made[made["origin"] >= dates[40]]
    )
    normal = table.query("tail == 'normal' and level == 0.01").set_index("model")
    assert (table["days"] == 20).all()
    assert normal["breaches"][[race.CANDIDATE, "EWMA"]].tolist() == [0, 1]


def test_a_split_after_the_end_is_refused():
    with pytest.raises(InputError, match="must lie between"):
        race.Course(end="2016-12-31")
