import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from goldvol.errors import InputError
from goldvol.measures.estimators import estimate
from goldvol.measures.jumps import split_jumps

REFERENCE = Path(__file__).parents[1] / "fixtures" / "reference"
ESTIMATORS = ["bv", "bv_lag2", "medrv"]


def measures_of(returns):
    days, m = returns.shape
    return estimate(returns.ravel(), np.arange(days).repeat(m))


@pytest.fixture(scope="module")
def diffusion():
    """Simulated days whose variance differs from day to day and is U-shaped within each."""
    rng = np.random.default_rng(0)
    shape = 1 + 2 * np.linspace(-1, 1, 275) ** 2
    variance = rng.lognormal(0, 0.7, (4000, 1))
    return rng.normal(size=(4000, 275)) * np.sqrt(variance * shape / shape.sum()), variance[:, 0]


def test_agrees_with_highfrequency():
    returns = pd.read_csv(REFERENCE / "intraday_returns.csv")
    expected = pd.DataFrame(json.loads((REFERENCE / "expected.json").read_text(encoding="utf-8"))["measures"])
    expected = expected.set_index("day").rename(columns={"skew": "rsk", "kurt": "rku", "z_ratio_max": "z"})
    ours = estimate(returns["ret"].to_numpy(), returns["day"].to_numpy())
    np.testing.assert_allclose(ours[expected.columns], expected, rtol=1e-9)


def test_variants_agree_with_their_definitions_on_days_of_unequal_length():
    rng = np.random.default_rng(1)
    days = [rng.standard_t(4, m) for m in (5, 40, 7, 276)]
    ours = estimate(np.concatenate(days), np.repeat(range(4), [len(r) for r in days]))
    mu = stats.norm.expect(lambda x: abs(x) ** (4 / 3))
    for r, (_, row) in zip(days, ours.iterrows(), strict=True):
        m, a = len(r), np.abs(r)
        bv2 = np.pi / 2 * m / (m - 2) * a[2:] @ a[:-2]
        tq2 = m**2 / (m - 4) / mu**3 * ((a[4:] * a[2:-2] * a[:-4]) ** (4 / 3)).sum()
        medians = np.median([a[2:], a[1:-1], a[:-2]], axis=0)
        medrv = 1.4193583020 * m / (m - 2) * (medians**2).sum()
        medrq = 0.9233015714 * m**2 / (m - 2) * (medians**4).sum()
        expected = {
            "bv_scaled": np.pi / 2 * m / (m - 1) * a[1:] @ a[:-1],
            "bv_lag2": bv2,
            "tq_lag2": tq2,
            "rq": m / 3 * (r**4).sum(),
            "z_lag2": np.sqrt(m) * (1 - bv2 / (r @ r)) / np.sqrt(0.6089937539 * max(1, tq2 / bv2**2)),
            "z_medrv": np.sqrt(m) * (1 - medrv / (r @ r)) / np.sqrt(0.96 * max(1, medrq / medrv**2)),
            "rj": max(r @ r - np.pi / 2 * a[1:] @ a[:-1], 0),
        }
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)


def test_variance_estimators_are_unbiased_without_jumps(diffusion):
    returns, variance = diffusion
    ratios = measures_of(returns)[["rv", "bv_scaled", "bv_lag2", "medrv"]].div(variance, axis=0).mean()
    np.testing.assert_allclose(ratios, 1, atol=0.015)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("level", "low", "high"), [(0.01, 0.005, 0.02), (0.05, 0.035, 0.075)])
def test_jump_test_has_about_its_nominal_size(estimator, level, low, high):
    rng = np.random.default_rng(0)
    returns = rng.normal(size=(4000, 275)) * rng.lognormal(0, 0.35, (4000, 1))
    jumps = split_jumps(measures_of(returns), level=level, estimator=estimator)["j"]
    assert low < (jumps > 0).mean() < high


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_intraday_pattern_makes_the_jump_test_reject_somewhat_too_often(diffusion, estimator):
    jumps = split_jumps(measures_of(diffusion[0]), level=0.01, estimator=estimator)["j"]
    assert 0.01 < (jumps > 0).mean() < 0.03


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_jump_test_finds_a_jump_and_its_size(diffusion, estimator):
    returns, variance = diffusion[0][:500].copy(), diffusion[1][:500]
    rng = np.random.default_rng(2)
    returns[np.arange(500), rng.integers(275, size=500)] += rng.choice([-1, 1], 500) * np.sqrt(variance)
    daily = measures_of(returns)
    parts = split_jumps(daily, estimator=estimator)
    assert (parts["j"] > 0).mean() > 0.98
    assert 0.8 < (parts["j"] / variance).mean() < 1.05
    np.testing.assert_allclose(parts["c"] + parts["j"], daily["rv"])


def test_measures_scale_with_the_returns_and_mirror_with_their_sign():
    returns = np.random.default_rng(3).standard_t(3, (20, 78))
    plain, changed = measures_of(returns), measures_of(-10 * returns)
    for columns, factor in ((["rv", "bv", "medrv", "j"], 100), (["tq", "rq"], 1e4), (["z", "rku"], 1)):
        np.testing.assert_allclose(changed[columns], factor * plain[columns])
    np.testing.assert_allclose(changed["rsk"], -plain["rsk"])
    np.testing.assert_allclose(changed["rs_up"], 100 * plain["rs_down"])


def test_a_day_of_mostly_stale_quotes_stays_finite():
    assert np.isfinite(measures_of(np.array([[0, 0, 0.1, 0.2, 0, 0, 0, 0]]))).all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"level": 5}, "level"), ({"estimator": "minrv"}, "medrv"), ({"estimator": "medrv"}, "z_medrv")],
)
def test_bad_options_of_the_split_are_named(options, message):
    with pytest.raises(InputError, match=message):
        split_jumps(pd.DataFrame({"rv": [1.0], "bv": [1.0], "z": [0.0]}), **options)
