import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.evaluation.losses import daily_losses, plain_forecasts
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.files.shipped import load
from goldvol.models.har import Har
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.abounoori_zabol import robustness as robustness_abounoori_zabol
from goldvol.studies.common import robustness
from goldvol.studies.common.robustness import Curve, designs, gain, gold_periods, losses_by_model
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import robustness as robustness_lu_geng
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import robustness as robustness_luo

SETTINGS = Settings("quick", runner=Runner())
STANDARD = Settings("standard", runner=Runner())


def only_first(choices, **kept):
    """`choices` cut to the paper's, except for the labels in `kept`."""
    return {
        name: {label: options[label] for label in [next(iter(options)), *kept.get(name, [])]}
        for name, options in choices.items()
    }


@pytest.mark.parametrize(
    ("significant", "positive", "margin", "verdict"),
    [
        (5, 4, 1, "survives"),
        (4, 6, 1, "sign only"),
        (8, 0, 1, "depends"),
        (0, 5, 1, "depends"),
        (4, 0, 1, "fails"),
        (0, 9, math.nan, "survives"),
    ],
)
def test_verdict_at_the_edges_of_the_rule(significant, positive, margin, verdict):
    effect = np.array([2.0] * significant + [0.5] * positive + [-0.5] * (10 - significant - positive))
    table = pd.DataFrame({"effect": effect, "lower": effect - margin, "upper": effect + margin})
    assert Curve("", "", "", "", table).verdict == verdict
    assert Curve("", "", "", "", table + 3, threshold=3).verdict == verdict


def test_designs_start_with_the_papers_and_change_one_choice_or_all():
    choices = {"a": {"x": 1, "y": 2, "z": 3}, "b": {"p": 4, "q": 5}}
    single = list(designs(choices, crossed=False))
    assert single[0] == ({"a": "x", "b": "p"}, {"a": 1, "b": 4})
    assert sorted("".join(labels.values()) for labels, _ in single) == ["xp", "xq", "yp", "zp"]
    assert len({tuple(values.values()) for _, values in designs(choices, crossed=True)}) == 6


def test_a_curve_is_cut_by_its_choices_and_measured_from_the_papers():
    table = pd.DataFrame({"a": list("xxyy"), "b": list("pqpq"), "effect": [1.0, 3.0, -4.0, 20.0]})
    curve = Curve("", "", "", "", table.assign(lower=table["effect"] - 2, upper=table["effect"] + 2))
    assert (curve.agreeing, curve.significant, curve.contradicting) == (75, 50, 25)
    assert curve.where({"b": "q"}).nearest.tolist() == [3, 1, 5]
    assert (curve.shift("a"), curve.shift("b"), curve.where({"a": "y"}).shift("b")) == (5, 2, 24)
    with pytest.raises(InputError, match="no specification with a = 'z'"):
        curve.where({"a": "z"})


def test_gain_covers_the_true_gain_about_as_often_as_it_should():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(200):
        base = 2 + rng.normal(0, 0.1, 300)
        found = gain(pd.DataFrame({"old": base, "new": base - rng.normal(0.2, 0.5, 300)}), "new", "old")
        covered += found["lower"] < 10 < found["upper"]
    assert 180 <= covered <= 197


def test_retransformations_match_the_packages_two_forecasts():
    made = walk_forward(load("gold").loc["2015"], {"har": Har()}, window=200, refit_every=100)
    for half, expected in zip(
        robustness.RETRANSFORMATIONS.values(), (plain_forecasts(made), made), strict=True
    ):
        pd.testing.assert_frame_equal(
            losses_by_model(made, "qlike", half_variance=half), daily_losses(expected)
        )
    with pytest.raises(InputError, match="qlike or mse"):
        losses_by_model(made, "mae")


def test_shorter_periods_drop_exactly_the_coarse_days_and_2020():
    gold = load("gold").loc["2018":]
    whole, fine, before = (part for _, part in gold_periods("p", gold))
    assert len(whole) == len(gold)
    assert fine.index.equals(gold.query("minutes == 5").index)
    assert before.index[-1] == pd.Timestamp("2019-12-31")
    assert [label for label, _ in gold_periods("p", load("gold_1min"))] == ["p, no 2020"]
    assert [label for label, _ in gold_periods("p", gold.loc[:"2020-06"])] == ["p", "p, no 2020"]


def test_lu_geng_slope_is_that_of_a_regression_built_from_scratch(monkeypatch):
    choices = only_first(robustness_lu_geng.FIT_CHOICES, **{"Jump level": ["5%"], "Index": ["real time"]})
    monkeypatch.setattr(robustness_lu_geng, "FIT_CHOICES", choices)
    curves = robustness_lu_geng.fit_curves(SETTINGS)
    daily = lu_geng.sample()
    x = pd.DataFrame({k: np.log(daily["rv"].rolling(k).mean()) for k in (1, 6, 25)}).assign(S=daily["S"])
    x = x.iloc[24:-1]
    slope = sm.OLS(np.log(daily["rv"]).shift(-1)[x.index], sm.add_constant(x / x.std())).fit().params["S"]
    assert curves["stocks"].table["effect"].iloc[0] == pytest.approx(slope)
    # Three periods and three horizons of HAR-RV, and of HAR-CJ at two levels. The index does not enter.
    assert len(curves["stocks"].table) == 27
    assert len(curves["sentiment"].table) == 45


def test_lu_geng_forecasts_without_2020_equal_those_from_a_sample_that_ends_before_it(monkeypatch):
    monkeypatch.setattr(
        robustness_lu_geng, "FORECAST_CHOICES", only_first(robustness_lu_geng.FORECAST_CHOICES)
    )
    table = robustness_lu_geng.forecast_curves(SETTINGS)["jumps"].table
    row = table.query("Period.str.endswith('2020') and Horizon == 'month' and Forecast != 'exp(m)'")
    named = {name: lu_geng.models()[name] for name in ("HAR-RV", "HAR-CJ")}
    refits = robustness.refit_intervals(SETTINGS)["HAR"]
    made = walk_forward(lu_geng.sample(end="2019-12-31"), named, horizon=25, window=250, refit_every=refits)
    mean = daily_losses(made).mean()
    assert row["effect"].item() == pytest.approx(100 * (1 - mean["HAR-CJ"] / mean["HAR-RV"]))


def test_daily_likelihoods_add_up_to_the_fits_own():
    daily = abounoori_zabol.sample(end="2014-12-31")
    totals = abounoori_zabol.likelihoods(daily).set_index("model")["loglik"]
    np.testing.assert_allclose(robustness_abounoori_zabol.daily_likelihoods(daily).sum(), totals)


def test_abounoori_zabol_curves_agree_with_their_tables(monkeypatch):
    monkeypatch.setattr(robustness_abounoori_zabol, "refit_intervals", lambda settings: {"GARCH": 100})
    for name in ("FIT_CHOICES", "FORECAST_CHOICES"):
        monkeypatch.setattr(
            robustness_abounoori_zabol, name, only_first(getattr(robustness_abounoori_zabol, name))
        )
    curves = robustness_abounoori_zabol.curves(SETTINGS)
    fitted = abounoori_zabol.likelihoods(abounoori_zabol.sample()).set_index("model")
    lead = (fitted["loglik"]["RV-GARCH"] - fitted["loglik"]["GARCH"]) / fitted["days"]["GARCH"]
    assert curves["garch_fit"].table["effect"].iloc[0] == pytest.approx(100 * lead)
    monkeypatch.setattr(abounoori_zabol, "refit_interval", lambda settings: 100)
    assert robustness_abounoori_zabol.unthinned_gain(SETTINGS) == pytest.approx(
        curves["garch_forecast"].median
    )
    rv, bv = 1 - curves["garch_forecast"].table.query("Against == 'GARCH'")["effect"] / 100
    assert curves["bipower"].table["effect"].item() == pytest.approx(100 * (1 - bv / rv))


@pytest.fixture
def requests(monkeypatch):
    """Record what each of Luo et al.'s designs asks for, and answer with random forecasts."""
    asked, rng = [], np.random.default_rng(0)

    def forecasts(daily, named, settings, *, horizon, **options):
        asked.append((daily, named, settings.seed, options))
        keys = {
            "model": named,
            "horizon": np.ravel(horizon),
            "origin": daily.loc[options["start"] :].index[:90],
        }
        rows = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
        return rows.assign(realized=1.0, forecast=1.0, log_mean=rng.random(len(rows)), log_variance=0.1)

    monkeypatch.setattr(robustness_luo, "forecasts", forecasts)
    monkeypatch.setattr(robustness_luo, "RETRANSFORMATIONS", {"exp(m)": 0.0})
    monkeypatch.setattr(robustness_luo, "bootstrap_draws", lambda settings: 2)
    return asked


def assert_all_differ(requests):
    def described(daily, named, seed, options):
        columns = sorted({column for model in named.values() for column in model.columns})
        return daily[columns].to_numpy().tobytes(), repr(named), seed, repr(options)

    assert len({described(*request) for request in requests}) == len(requests) > 20


def test_each_regime_design_changes_something_and_none_reaches_later_wti(requests):
    table = robustness_luo.regime_curves(STANDARD)["regimes_day"].table
    assert_all_differ(requests)
    for market, (daily, _, _, options) in zip(table["Market"], requests, strict=True):
        assert options["protocol"] == "real-time"
        assert market == "Gold" or daily.index[-1] <= pd.Timestamp(luo.END)


def test_each_ratio_design_changes_something_and_none_reaches_later_wti(requests):
    table = robustness_luo.ratio_curves(STANDARD)["own_ratios"].table
    assert_all_differ(requests)
    for market, (daily, *_) in zip(table["Market"], requests, strict=True):
        assert market == "Gold" or daily.index[-1] <= pd.Timestamp(luo.END)


@pytest.mark.parametrize(
    ("profile", "designs_of_gold", "refit"), [("quick", 2, 10), ("standard", 3, 5), ("paper", 4, 1)]
)
def test_only_the_paper_profile_combines_choices_and_refits_daily(
    requests, monkeypatch, profile, designs_of_gold, refit
):
    choices = only_first(robustness_luo.CHOICES, Period=["earlier"], Window=["expanding"])
    monkeypatch.setattr(robustness_luo, "CHOICES", choices)
    curve = robustness_luo.ratio_curves(Settings(profile, runner=Runner()))["own_ratios"]
    assert len(curve.where({"Market": "Gold"}).table) == designs_of_gold
    assert {options["refit_every"] for *_, options in requests} == {refit}
