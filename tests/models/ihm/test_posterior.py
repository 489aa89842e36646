import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from goldvol.errors import InputError
from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.diagnostics import convergence, effective_size, r_hat
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.posterior import sample_regimes
from goldvol.models.ihm.simulation import SLOPES, Spell, simulate_spells

MODEL = IhmHar(chain=Chain(burn=1500, draws=3000))
CALM, HIGH, WILD = (0.0, 0.25), (2.5, 0.25), (0.0, 0.9)
DAILY = simulate_spells([Spell(250, *CALM), Spell(200, *HIGH), Spell(200, *CALM), Spell(200, *WILD)])


@pytest.fixture(scope="module")
def posterior():
    return sample_regimes(DAILY, MODEL)


def test_simulated_regimes_are_recovered(posterior):
    assert posterior.regime_counts().idxmax() == 3
    truth = DAILY["regime"].shift(-1).loc[posterior.same_regime.index].to_numpy()
    assert np.abs(posterior.same_regime.to_numpy() - (truth[:, None] == truth)).mean() < 0.03
    np.testing.assert_allclose(DAILY.index.get_indexer(posterior.breaks().index), [249, 449, 649], atol=5)
    assert posterior.switch_probability.sum() == pytest.approx(posterior.draws["switches"].mean())


def test_simulated_parameters_are_recovered(posterior):
    for day in DAILY.index[[120, 350, 750]]:
        level = HIGH[0] if DAILY.loc[day, "regime"] == 1 else 0.0
        truth = [(1 - sum(SLOPES.values())) * level, *SLOPES.values(), DAILY.loc[day, "sigma"]]
        errors = (posterior.coefficients.loc[day] - truth) / posterior.coefficient_sd.loc[day]
        assert errors.abs().max() < 3.5
    assert posterior.coefficients["sigma"].iloc[[120, 750]].tolist() == pytest.approx([0.25, 0.9], rel=0.15)


def test_chains_from_different_starts_agree(posterior):
    table = posterior.convergence().drop("lasting_regimes")
    assert table["r_hat"].max() < 1.05
    assert table["effective_size"].min() > 100


def test_variance_regimes_are_recovered_with_constant_coefficients():
    daily = simulate_spells([Spell(300, *CALM), Spell(300, *WILD)], seed=1)
    found = sample_regimes(daily, replace(MODEL, switching="variance"), chains=1)
    # Regimes with nearly equal variances cannot be told apart, so brief copies of the two come and go.
    assert found.draws["lasting_regimes"].mode().item() == found.draws["regimes"].min() == 2
    assert found.coefficients["sigma"].iloc[[120, 450]].tolist() == pytest.approx([0.25, 0.9], rel=0.15)
    np.testing.assert_allclose(daily.index.get_indexer(found.breaks().index), [299], atol=8)
    assert np.ptp(found.coefficients.drop(columns="sigma"), axis=0).max() < 1e-12


@pytest.mark.parametrize("switching", ["all", "variance"])
def test_one_regime_is_found_when_nothing_breaks(switching):
    daily = simulate_spells([Spell(800, 0.0, 0.4)], seed=2)
    found = sample_regimes(daily, replace(MODEL, switching=switching), chains=1)
    assert found.regime_counts().idxmax() == 1
    assert found.breaks().empty


def test_the_seed_fixes_every_draw():
    short = replace(MODEL, chain=Chain(burn=20, draws=20))
    first, again, other = (sample_regimes(DAILY, short, chains=2, seed=seed).draws for seed in (3, 3, 4))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first.equals(other)


def test_no_path_is_stored_for_each_draw():
    daily, peaks = simulate_spells([Spell(3000, *CALM)]), []
    for draws in (10, 210):
        tracemalloc.start()
        sample_regimes(daily, replace(MODEL, chain=Chain(burn=50, draws=draws)), chains=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 3000 * 200  # less than one byte for each day of each further draw


@pytest.mark.parametrize("phi", [0.0, 0.5, 0.9])
def test_effective_size_of_an_autoregression(phi):
    chains = signal.lfilter([1], [1, -phi], np.random.default_rng(0).normal(size=(4, 100_000)))
    assert effective_size(chains) == pytest.approx(chains.size * (1 - phi) / (1 + phi), rel=0.1)
    assert r_hat(chains) < 1.01


def test_r_hat_notices_a_shift_a_drift_and_a_wider_chain():
    chains = np.random.default_rng(0).normal(size=(4, 1000))
    odd_one = np.array([[1], [0], [0], [0]])
    for faulty in (chains + odd_one, chains + np.linspace(0, 2, 1000), chains * (1 + 2 * odd_one)):
        assert r_hat(faulty) > 1.05


def test_diagnostics_of_constant_stuck_and_uneven_chains():
    assert np.isnan([r_hat(np.ones((2, 20))), effective_size(np.ones((2, 20)))]).all()
    assert r_hat(np.repeat([[1.0], [2.0]], 20, axis=1)) > 10
    with pytest.raises(InputError, match="equal length"):
        convergence([pd.DataFrame({"a": range(20)}), pd.DataFrame({"a": range(21)})])
