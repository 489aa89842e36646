import itertools

import numba
import numpy as np
import pytest
from scipy import stats

from goldvol.models.ihm import paths, regressions, transitions
from goldvol.models.ihm.predictive import carry_forward
from goldvol.models.ihm.sampler import Draws


def small_problem(rng, size, days):
    columns = np.vstack([np.ones(days), rng.normal(size=days)])
    parameters = rng.normal(size=(size, 2)), rng.uniform(0.5, 2, size)
    return columns, rng.normal(size=days), *parameters, rng.dirichlet(np.ones(size), size + 1)


def test_sampled_paths_follow_the_exact_posterior():
    rng, size, days, draws = np.random.default_rng(0), 3, 4, 30_000
    columns, y, betas, variances, chances = small_problem(rng, size, days)
    weights, matrix = chances[0], chances[1:]
    every = np.array(list(itertools.product(range(size), repeat=days)))
    likelihood = stats.norm.pdf(y, betas @ columns, np.sqrt(variances)[:, None])
    exact = weights[every[:, 0]] * matrix[every[:, :-1], every[:, 1:]].prod(axis=1)
    exact *= likelihood[every, np.arange(days)].prod(axis=1)
    exact /= exact.sum()

    densities = paths.regime_densities(columns, y, betas, variances, size, False)
    predicted, filtered = paths.filter_forwards(densities, weights, matrix)
    np.testing.assert_allclose(
        filtered[-1] / filtered[-1].sum(), np.bincount(every[:, -1], exact), rtol=1e-10
    )

    drawn = np.array([paths.sample_backwards(rng, predicted, filtered, matrix) for _ in range(draws)])
    counts = np.bincount(drawn @ size ** np.arange(days)[::-1], minlength=len(every))
    common = exact * draws >= 10
    observed, expected = ([*each[common], each[~common].sum()] for each in (counts, exact * draws))
    assert stats.chisquare(observed, expected).pvalue > 0.001


@pytest.mark.parametrize("size", [1, 7, 8, 9, 12, 13, 15, 16, 20])
def test_the_vector_filter_equals_a_plain_one_at_every_width(size):
    columns, y, betas, variances, chances = small_problem(np.random.default_rng(size), size, 3000)
    densities = paths.regime_densities(columns, y, betas, variances, size, False)
    _, filtered = paths.filter_forwards(densities, chances[0], chances[1:])
    plain = chances[0]
    for likelihood in stats.norm.pdf(y, betas @ columns, np.sqrt(variances)[:, None]).T:
        updated = plain * likelihood / (plain @ likelihood)
        plain = updated @ chances[1:]
    np.testing.assert_allclose(filtered[-1] / filtered[-1].sum(), updated, rtol=1e-9)


def test_densities_keep_their_accuracy_far_into_the_tail():
    gaps = np.linspace(0, 18.9, 200)
    betas = np.column_stack([gaps])
    densities = paths.regime_densities(np.ones((1, 1)), np.zeros(1), betas, np.ones(200), 200, False)
    np.testing.assert_allclose(densities[:, 0], np.exp(-(gaps**2) / 2), rtol=1e-9)


def test_an_impossible_day_does_not_stop_the_filter():
    y, betas = np.array([0.0, 1e6, 0.0]), np.array([[0.0], [1e6]])
    matrix = np.array([[1, 1e-80], [1e-80, 1]])
    densities = paths.regime_densities(np.ones((1, 3)), y, betas, np.ones(2), 2, False)
    _, filtered = paths.filter_forwards(densities, np.full(2, 0.5), matrix)
    assert np.isfinite(filtered).all() and (filtered.sum(axis=1) > 0).all()


def test_moments_by_spell_equal_moments_by_day():
    rng = np.random.default_rng(0)
    z, regimes = rng.normal(size=(60, 4)), rng.integers(3, size=60)
    running = regressions.running_moments(z[:, :-1].copy(), z[:, -1].copy())
    expected = [(z[regimes == k].T @ z[regimes == k])[np.tril_indices(4)] for k in range(3)]
    np.testing.assert_allclose(regressions.regime_moments(running, regimes, 3)[:, :10], expected, atol=1e-12)


@pytest.mark.parametrize("size", [1, 8, 12, 15, 16, 17, 40, 41, 48, 49, 70])
def test_single_precision_and_skipped_regimes_leave_the_probabilities_as_they_were(size):
    """The sampler's own precision, with regimes so tight that most are skipped on most days."""
    rng, days = np.random.default_rng(size), 500
    columns, _, betas, variances, chances = small_problem(rng, size, days)
    variances, truth = variances / 100, rng.integers(size, size=days)
    y = (betas[truth] * columns.T).sum(axis=1) + rng.normal(0, np.sqrt(variances[truth]))
    single = columns.astype(np.float32), y.astype(np.float32)
    densities = paths.regime_densities(*single, betas, variances, size, False)
    predicted, filtered = paths.filter_forwards(densities, chances[0], chances[1:])
    assert size == 1 or (densities == 0).mean() > 0.3
    ahead = chances[0]
    for t, likelihood in enumerate(stats.norm.pdf(y, betas @ columns, np.sqrt(variances)[:, None]).T):
        updated = ahead * likelihood / (ahead @ likelihood)
        np.testing.assert_allclose(filtered[t] / filtered[t].sum(), updated, atol=1e-4)
        ahead = updated @ chances[1:]
    # Backward sampling needs both tables on one scale, through every rescaling.
    np.testing.assert_allclose(predicted[1:, :size], filtered @ chances[1:], rtol=1e-5)


def test_the_fast_exponential_is_good_to_single_precision():
    x = np.linspace(-35, 0, 1001, dtype=np.float32)
    np.testing.assert_allclose([paths.fast_exp(each) for each in x], np.exp(x.astype(float)), rtol=3e-6)


@pytest.mark.parametrize("mass", [0.5, 1.9, 6.0])
def test_dirichlet_draws_have_beta_margins(mass):
    rng, weights, nothing = np.random.default_rng(0), np.array([0.5, 0.5]), np.zeros((0, 0), int)
    drawn = [transitions.draw_transitions(rng, nothing, weights, mass, 0.0)[:, 0] for _ in range(2000)]
    assert stats.kstest(np.ravel(drawn), stats.beta(mass / 2, mass / 2).cdf).pvalue > 0.001


def test_tables_have_the_mean_and_variance_of_the_chinese_restaurant():
    rng, chances = np.random.default_rng(0), 2 / (2 + np.arange(30))
    counts, weights = np.array([[30]]), np.ones(1)
    tables = [sum(transitions.draw_tables(rng, counts, 0, weights, 2.0, 0.7)[1:]) for _ in range(3000)]
    assert np.mean(tables) == pytest.approx(chances.sum(), rel=0.02)
    assert np.var(tables) == pytest.approx(chances @ (1 - chances), rel=0.1)


def test_every_cell_of_a_large_dirichlet_draw_has_its_beta_margin():
    """One uniform number serves many cells, so neighbours must not disturb each other."""
    rng, shapes = np.random.default_rng(0), np.array([0.02, 0.9, 0.3, 3.0, 0.1, 0.6, 1.0])
    drawn = np.tile(shapes, 20_000)
    numba.njit(transitions._dirichlet_in_place)(rng, drawn, len(shapes))
    for values, shape in zip(drawn.reshape(-1, len(shapes)).T, shapes, strict=True):
        margin, floor = stats.beta(shape, shapes.sum() - shape), 1e-12
        assert stats.binomtest((values < floor).sum(), len(values), margin.cdf(floor)).pvalue > 0.001
        uniform = margin.sf(values[values >= floor]) / margin.sf(floor)
        assert stats.kstest(uniform, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("size", "days"), [(1, 47), (5, 47), (4, 48), (7, 101)])
@pytest.mark.parametrize("common", [False, True])
def test_densities_are_normal_ones_whatever_the_regimes_and_days_left_over(size, days, common):
    columns, y, betas, variances, _ = small_problem(np.random.default_rng(days), size, days)
    betas = np.tile(betas[0], (len(betas), 1)) if common else betas
    expected = stats.norm.pdf(y, betas @ columns, np.sqrt(variances)[:, None])
    densities = paths.regime_densities(columns, y, betas, variances, size, common)
    np.testing.assert_allclose(densities, expected / expected.max(axis=0), rtol=1e-9, atol=1e-200)


def test_regimes_factorised_side_by_side_each_get_their_own_posterior():
    rng = np.random.default_rng(0)
    z, regimes, variances = rng.normal(size=(60, 4)), rng.integers(3, size=60), np.array([0.5, 1.0, 3.0])
    centre, spread = rng.normal(size=3), rng.uniform(0.5, 2, 3)
    running = regressions.running_moments(z[:, :-1].copy(), z[:, -1].copy())
    moments = regressions.regime_moments(running, regimes, 3)
    drawn = regressions.draw_coefficients(np.random.default_rng(1), moments, variances, centre, spread)
    for k, shocks in enumerate(np.random.default_rng(1).standard_normal((3, 3))):
        x, y = z[regimes == k, :-1], z[regimes == k, -1]
        precision = x.T @ x / variances[k] + np.diag(1 / spread)
        mean = np.linalg.solve(precision, x.T @ y / variances[k] + centre / spread)
        np.testing.assert_allclose(np.linalg.cholesky(precision).T @ (drawn[k] - mean), shocks[::-1])


@pytest.mark.parametrize("steps", [0, 1, 22])
def test_carrying_regimes_forward_is_a_power_of_the_transition_matrix(steps):
    rng = np.random.default_rng(0)
    chances, matrices = rng.dirichlet(np.ones(5), 3), rng.dirichlet(np.ones(5), (3, 5))
    expected = np.einsum("dj,djk->dk", chances, np.linalg.matrix_power(matrices, steps))
    draws = Draws(np.zeros(3, int), np.zeros((3, 5, 1)), np.ones((3, 5)), matrices)
    np.testing.assert_allclose(carry_forward(draws, chances, steps), expected)
