import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from goldvol.errors import InputError
from goldvol.evaluation.losses import LOSSES, daily_losses, plain_forecasts, score_table


def forecasts(realized, horizon=1, protocol="real-time", **models):
    origins = pd.bdate_range("2020-01-01", periods=len(realized))
    shared = {"origin": origins, "horizon": horizon, "realized": realized, "protocol": protocol}
    return pd.concat(pd.DataFrame({"model": name, "forecast": f, **shared}) for name, f in models.items())


def test_scores_equal_their_closed_forms():
    scores = score_table(forecasts([1.0, 4.0], a=[2.0, 2.0]), benchmark=1.0).iloc[0]
    expected = {
        "n": 2,
        "mae": 1.5,
        "mape": 0.75,
        "mse": 2.5,
        "rmse": 2.5**0.5,
        "theil": 2.5**0.5 / (8.5**0.5 + 2),
        "qlike": 0.25,
        "qlike_log": np.log(2) + 1.25,
        "mz_r2": 0,
        "p_stat": 1 - 5 / 9,
    }
    assert scores[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_invariants_on_random_forecasts(seed):
    rng = np.random.default_rng(seed)
    y = rng.lognormal(size=80)
    rows = forecasts(y, a=y * rng.lognormal(size=80), b=rng.lognormal(size=80), perfect=y)
    scores = score_table(rows).set_index("model")
    regression = sm.OLS(y, sm.add_constant(rows.query("model == 'a'")["forecast"].to_numpy())).fit()
    assert scores.loc["a", "mz_r2"] == pytest.approx(regression.rsquared)
    assert (scores["p_stat"] <= scores["mz_r2"] + 1e-12).all()
    assert np.allclose(scores["qlike_log"] - scores["qlike"], np.log(y).mean() + 1)
    assert scores.loc["perfect", ["mse", "qlike", "theil"]].tolist() == [0, 0, 0]
    for loss in LOSSES:
        assert np.allclose(daily_losses(rows, loss=loss).mean(), scores[loss])
    rescaled = score_table(rows.assign(forecast=rows["forecast"] / 1e4, realized=rows["realized"] / 1e4))
    unitless = ["mape", "theil", "qlike", "mz_r2", "p_stat"]
    assert np.allclose(rescaled[unitless], scores[unitless])


def test_a_forecast_of_zero_has_the_mean_as_its_mae():
    scores = score_table(forecasts([1.0, 2.0, 6.0], zero=0.0), scores=["mae", "mape", "theil"])
    assert scores.loc[0, ["mae", "mape", "theil"]].tolist() == [3, 1, 1]


@pytest.mark.parametrize("loss", ["qlike", "qlike_log"])
@pytest.mark.parametrize("bad", [0.0, -1.0])
def test_qlike_refuses_a_forecast_that_is_not_positive(loss, bad):
    rows = forecasts([1.0, 2.0, 3.0], a=1.0, b=[1.0, bad, 1.0])
    with pytest.raises(InputError, match=r"positive forecast.* b at origin 2020-01-02"):
        score_table(rows, scores=[loss])
    with pytest.raises(InputError, match="b at origin 2020-01-02"):
        daily_losses(rows, loss=loss)


def test_models_are_scored_on_the_same_days():
    rows = forecasts([1.0, 100.0, 3.0, 50.0, np.nan], full=2.0, gappy=[2.0, np.nan, 2.0, 2.0, 2.0])
    rows = rows[(rows["model"] == "full") | (rows["realized"] != 50)]
    assert score_table(rows)[["n", "mse"]].to_numpy().tolist() == [[2, 1], [2, 1]]
    assert daily_losses(rows).shape == (2, 2)


def test_protocols_share_their_days_and_horizons_do_not():
    rows = pd.concat(
        [
            forecasts([1.0, 2.0, 3.0], a=1.0),
            forecasts([1.0, 2.0, 3.0], horizon=5, a=1.0),
            forecasts([1.0, 2.0], horizon=5, protocol="overlapping", a=1.0),
        ]
    )
    scores = score_table(rows, benchmark={1: 1.0, 5: 0.0})
    assert scores["n"].tolist() == [3, 2, 2]
    assert scores["p_stat"].tolist() == pytest.approx([0, 0.8, 0.8])
    with pytest.raises(InputError, match="one horizon at a time"):
        daily_losses(rows)
    with pytest.raises(InputError, match="no value for horizon 5"):
        score_table(rows, benchmark={1: 1.0})


def test_log_score_is_a_mean_over_all_days_or_missing():
    rows = forecasts([1.0, 2.0], a=1.0, b=1.0).assign(log_score=[-1.0, -2.0, -1.0, np.nan])
    assert score_table(rows)["log_score"].tolist() == pytest.approx([-1.5, np.nan], nan_ok=True)


def test_plain_forecasts_leave_other_models_alone():
    rows = forecasts([1.0], log=3.0, level=3.0).assign(log_mean=[0.0, np.nan])
    assert plain_forecasts(rows)["forecast"].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (forecasts([1.0], a=1.0).drop(columns="realized"), "lacks the columns realized"),
        (forecasts([1.0], a=1.0).iloc[:0], "no rows"),
        (forecasts([1.0], a=1.0).iloc[[0, 0]], "two forecasts for a at origin 2020-01-01"),
        (forecasts([1.0], a=np.inf), "infinite value for a"),
        (forecasts([1.0], a=1.0, b=np.nan), "no origin has"),
        (forecasts([0.0], a=1.0), "positive realized"),
    ],
)
def test_bad_tables_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        score_table(rows)
