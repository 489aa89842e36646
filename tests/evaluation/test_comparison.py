import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS

from goldvol.errors import InputError
from goldvol.evaluation.comparison import diebold_mariano, model_confidence_set


def noise(columns, days=300, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).chisquare(3, (days, len(columns))), columns=list(columns))


def test_diebold_mariano_is_a_newey_west_test_of_the_mean():
    losses = noise("ab").rolling(5).mean().dropna()
    test = diebold_mariano(losses["a"], losses["b"], horizon=5)
    regression = sm.OLS(losses["a"] - losses["b"], np.ones(len(losses)))
    peer = regression.fit(cov_type="HAC", cov_kwds={"maxlags": 10})
    assert (test.statistic, test.p_value) == pytest.approx((peer.tvalues.item(), peer.pvalues.item()))
    assert diebold_mariano(losses["b"], losses["a"], horizon=5).statistic == pytest.approx(-test.statistic)


def test_diebold_mariano_keeps_its_size_when_targets_overlap():
    shocks = np.random.default_rng(1).normal(size=(400, 600))
    differences = [np.convolve(row, np.ones(5), "valid") for row in shocks]

    def rejections(**options):
        return np.mean([diebold_mariano(d, 0 * d, **options).p_value < 0.05 for d in differences])

    assert 0.03 < rejections(horizon=5) < 0.12
    assert rejections(lags=0) > 0.3


@pytest.mark.parametrize("rounding", [0, 1e-14])
def test_identical_forecasts_are_reported_as_identical(rounding):
    loss = noise("a")["a"]
    test = diebold_mariano(loss, loss * (1 + rounding))
    assert (test.identical, test.statistic, test.p_value) == (True, 0, 1)


@pytest.mark.parametrize("lags", [None, 1])
def test_alternating_differences_have_a_positive_variance(lags):
    test = diebold_mariano(np.tile([2.1, 0.1], 50), np.ones(100), horizon=2, lags=lags)
    assert test.standard_error > 0
    assert np.isfinite(test.statistic)


def test_a_constant_advantage_is_certain():
    losses = noise("ac").assign(b=lambda frame: frame["a"] + 0.01)
    test = diebold_mariano(losses["a"], losses["b"])
    assert (test.statistic, test.p_value, test.identical) == (-np.inf, 0, False)
    assert model_confidence_set(losses, draws=100)["b"] == 0


def test_series_are_compared_on_shared_days():
    losses = noise("ab")
    assert diebold_mariano(losses["a"], losses["b"][100:]) == diebold_mariano(*losses[100:].to_numpy().T)


def test_confidence_set_p_values_are_arch_s_in_column_order():
    losses = noise("abcd") + np.array([0.3, 2, 0, 0.1])
    peer = MCS(losses, size=0.1, reps=300, block_size=22, seed=4)
    peer.compute()
    p_values = model_confidence_set(losses, horizon=22, draws=300, seed=4)
    assert list(p_values.items()) == list(peer.pvalues["Pvalue"][list("abcd")].items())
    assert (p_values["b"], p_values.max()) == (0, 1)


@pytest.mark.parametrize("seed", range(5))
def test_an_array_of_many_close_models_gets_arch_s_p_values(seed):
    losses = noise(range(9), seed=seed).to_numpy() + np.linspace(0, 0.6, 9)
    peer = MCS(losses, size=0.1, reps=200, block_size=16, seed=0)
    peer.compute()
    assert model_confidence_set(losses, draws=200).tolist() == peer.pvalues["Pvalue"].sort_index().tolist()


def test_identical_columns_stay_in_the_set_together():
    losses = noise(["best", "poor"]) + np.array([0, 2])
    losses = losses.assign(twin=losses["best"], poor_twin=losses["poor"])
    assert model_confidence_set(losses, draws=200).tolist() == [1, 0, 1, 0]
    assert model_confidence_set(losses[["best", "twin"]], draws=200).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: diebold_mariano(np.ones(13), np.arange(13)), "at least 20 shared days; there are 13"),
        (lambda: diebold_mariano(np.ones(30), np.ones(31)), "equally long"),
        (lambda: diebold_mariano(np.ones(30), np.arange(30), lags=30), "lags must be"),
        (lambda: diebold_mariano(np.ones(30), np.arange(30), horizon=0), "horizon must be"),
        (lambda: model_confidence_set(noise("ab", days=30), horizon=22), "at least 45"),
        (lambda: model_confidence_set(noise("a").assign(b=np.inf)), "loss of b is infinite"),
        (lambda: model_confidence_set(noise("ab"), block=0), "block must be"),
        (lambda: model_confidence_set(noise("ab"), draws=0), "draws must be"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
