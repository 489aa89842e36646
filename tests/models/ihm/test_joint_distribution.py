"""Geweke's (2004) test: alternating sweeps with fresh data must leave the prior unchanged.

Each replicate starts from its own prior draw, so replicates are independent and the z-scores need
no allowance for autocorrelation. The prior is simulated here from its definition, in plain NumPy.
"""

import numpy as np
import pytest

from goldvol.models.ihm import regressions, sampler, transitions
from goldvol.models.ihm.priors import Priors

DAYS, WIDTH, ROUNDS, SWEEPS = 10, 3, 3, 2
PRIORS = Priors(
    stickiness=(3, 2), concentration=(4, 1), top_concentration=(3, 1), spread=1.5, variance_shape=3, room=5
)
# Far above the default, so that leaving regimes out of a sweep, and the correction for it, matter.
THRESHOLD = 0.5
LIMIT = 4.0
X = np.column_stack([np.ones(DAYS), np.random.default_rng(0).normal(0.5, 1, (DAYS, WIDTH - 1))])


def prior_draw(rng, common):
    room, nu = PRIORS.room, PRIORS.variance_shape
    rho = rng.beta(*PRIORS.stickiness)
    c = rng.gamma(PRIORS.concentration[0], 1 / PRIORS.concentration[1])
    eta = rng.gamma(PRIORS.top_concentration[0], 1 / PRIORS.top_concentration[1])
    weights = rng.dirichlet(np.full(room, eta / room))
    matrix = np.array([rng.dirichlet(c * ((1 - rho) * weights + rho * own)) for own in np.eye(room)])
    regimes, chances = np.empty(DAYS, np.int64), weights
    for day, uniform in enumerate(rng.random(DAYS)):
        regimes[day] = chances.cumsum().searchsorted(uniform)
        chances = matrix[regimes[day]]
    centre = rng.normal(0, np.sqrt(PRIORS.centre_variance), WIDTH)
    spread = PRIORS.spread * np.array([1, 0.5, 0.5]) / rng.gamma(2, size=WIDTH) * (not common)
    scale = rng.gamma(2, (nu - 1) / 2)
    betas = rng.normal(centre, np.sqrt(spread), (room, WIDTH))
    variances = scale / rng.gamma(nu, size=room)
    return sampler.State(regimes, betas, variances, matrix, weights, rho, c, eta, centre, spread, scale)


def means(state):
    return (X * state.coefficients[state.regimes]).sum(axis=1)


def response(rng, state):
    return means(state) + np.sqrt(state.variances[state.regimes]) * rng.standard_normal(DAYS)


def statistics(state, y):
    path, first, last = state.regimes, state.regimes[0], state.regimes[-1]
    return {
        "stickiness": state.stickiness,
        "concentration": np.log(state.concentration),
        "top concentration": np.log(state.top_concentration),
        "regimes": len(set(path.tolist())),
        "switches": np.count_nonzero(path[1:] != path[:-1]),
        "returns to the first regime": float(first == last),
        "first weight": state.weights[first],
        "last weight": state.weights[last],
        "chance of staying": state.transitions[first, first],
        "chance of the moves made": state.transitions[path[:-1], path[1:]].mean(),
        "centre": state.centre[1],
        "centre squared": state.centre @ state.centre,
        "intercept's spread": np.log(state.spread[0] + 0.01),
        "slope's spread": np.log(state.spread[-1] + 0.01),
        "distance from the centre": np.log1p(np.abs(state.coefficients[last] - state.centre).sum()),
        "variance scale": np.log(state.variance_scale),
        "variance": np.log(state.variances[last]),
        "variance over scale": np.log(state.variances[first] / state.variance_scale),
        "residuals": np.log(((y - means(state)) ** 2 / state.variances[path]).mean()),
    }


def compiled_sweeps(rng, sample, state):
    return sampler.run(rng, sample, state, PRIORS.values, burn=SWEEPS, threshold=THRESHOLD)[0]


def interpreted_sweeps(rng, sample, state):
    """The same sweep, run by Python so that one of its steps can be replaced."""
    for _ in range(SWEEPS):
        state = sampler.sweep(rng, sample, state, PRIORS.values, THRESHOLD)
    return state


def z_scores(sweeps, replicates, common=False):
    rng, changes = np.random.default_rng(1), []
    for _ in range(replicates):
        state = prior_draw(rng, common)
        for round_ in range(ROUNDS):
            y = response(rng, state)
            if round_ == 0:
                before = statistics(state, y)
            state = sweeps(rng, sampler.prepare(X, y, common=common), state)
        changes.append(np.subtract(list(statistics(state, y).values()), list(before.values())))
    errors = np.std(changes, axis=0) / np.sqrt(replicates)
    scores = zip(before, np.mean(changes, axis=0), errors, strict=True)
    return {name: abs(change / error) for name, change, error in scores if error > 0}


@pytest.mark.parametrize("common", [False, True], ids=["IHM", "IHMC"])
def test_sweeps_preserve_the_joint_distribution(common):
    scores = z_scores(compiled_sweeps, 5000, common)
    assert max(scores.values()) < LIMIT, scores


def test_the_control_for_the_broken_samplers_passes():
    assert max(z_scores(interpreted_sweeps, 600).values()) < LIMIT


def let_sticky_tables_vote(draw_tables):
    def broken(rng, counts, first, *rest):
        votes, sticky, voting = draw_tables(rng, counts, first, *rest)
        votes[first] += sticky
        return votes, sticky, voting

    return broken


MISTAKES = {
    "no correction for the candidates": (transitions, "accept_regimes", lambda _: lambda *_: True),
    "sticky tables vote too": (transitions, "draw_tables", let_sticky_tables_vote),
    "two sticky tables too many": (
        transitions,
        "draw_stickiness",
        lambda step: lambda rng, sticky, *rest: step(rng, sticky + 2, *rest),
    ),
    "a variance's shape off by a half": (
        regressions,
        "draw_variances",
        lambda step: lambda rng, moments, betas, shape, scale: step(rng, moments, betas, shape + 0.5, scale),
    ),
    "standard deviations for variances": (
        regressions,
        "draw_coefficients",
        lambda step: lambda rng, moments, variances, *rest: step(rng, moments, np.sqrt(variances), *rest),
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_broken_conditional_is_caught(monkeypatch, mistake):
    module, name, break_step = MISTAKES[mistake]
    monkeypatch.setattr(module, name, break_step(getattr(module, name)))
    assert max(z_scores(interpreted_sweeps, 600).values()) > LIMIT
