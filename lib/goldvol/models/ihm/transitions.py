"""Gibbs steps for the sticky hierarchical Dirichlet process that moves the regimes.

Row j of the transition matrix is Dirichlet with parameters c ((1 - rho) weights + rho e_j), and the
weights are Dirichlet with every parameter eta / room. The first day's regime is drawn from the weights.
The steps integrate the matrix out and use the auxiliary counts of the Chinese restaurant franchise.
"""

import math

import numpy as np
from numpy.random import Generator

from goldvol.models.base import Floats
from goldvol.models.ihm.paths import fast_exp, step

# Added to every probability. It keeps products in single precision out of the slow subnormal range.
NEGLIGIBLE = 1e-15


@step
def count_transitions(regimes: np.ndarray, used: int) -> np.ndarray:
    """How often regime j is followed by regime k."""
    counts = np.zeros((used, used), np.int64)
    for t in range(1, len(regimes)):
        counts[np.uint64(regimes[t - 1]), np.uint64(regimes[t])] += 1
    return counts


@step
def draw_tables(
    rng: Generator, counts: np.ndarray, first: int, weights: Floats, concentration: float, stickiness: float
) -> tuple[np.ndarray, int, int]:
    """Split the transitions into those that copy an earlier one and fresh choices, called tables.

    A table either stays put because of stickiness, or is a vote: a draw from the shared weights.
    Returns the votes for each regime, with the first day's, and the numbers of sticky and other tables.
    """
    votes = np.zeros(len(counts), np.int64)
    sticky = voting = 0
    for j in range(len(counts)):
        for k in range(len(counts)):
            shared = concentration * (1 - stickiness) * weights[k]
            mass = shared + concentration * stickiness if j == k else shared
            for _ in range(_count_tables(rng, counts[j, k], mass) if counts[j, k] else 0):
                if j != k or rng.random() * mass <= shared:
                    votes[k] += 1
                    voting += 1
                else:
                    sticky += 1
    votes[first] += 1
    return votes, sticky, voting


@step
def draw_stickiness(rng: Generator, sticky: int, voting: int, prior: tuple[float, float]) -> float:
    """rho given the tables is beta: it is the chance that a table is sticky."""
    return math.exp(_log_beta_draw(rng, prior[0] + sticky, prior[1] + voting))


@step
def draw_concentration(
    rng: Generator, counts: np.ndarray, tables: int, concentration: float, prior: tuple[float, float]
) -> float:
    """c given the tables is gamma, after one auxiliary beta variable for each row."""
    rate = prior[1]
    for j in range(len(counts)):
        departures = 0.0
        for k in range(len(counts)):
            departures += counts[j, k]
        if departures > 0:
            rate -= _log_beta_draw(rng, concentration, departures)
    return rng.standard_gamma(prior[0] + tables) / rate


@step
def draw_top_concentration(
    rng: Generator, votes: np.ndarray, top_concentration: float, room: int, prior: tuple[float, float]
) -> float:
    """eta given the votes, by the same device one level up. It is exact for the truncated process."""
    shape, total = prior[0], 0.0
    for count in votes:
        total += count
        shape += _count_tables(rng, count, top_concentration / room)
    return rng.standard_gamma(shape) / (prior[1] - _log_beta_draw(rng, top_concentration, total))


@step
def draw_weights(rng: Generator, votes: np.ndarray, top_concentration: float, room: int) -> Floats:
    """The shared weights given the votes are Dirichlet. The regimes in use come first."""
    weights = np.empty(room)
    for k in range(room):
        weights[k] = top_concentration / room + (votes[k] if k < len(votes) else 0)
    _dirichlet_in_place(rng, weights, room)
    return weights


@step
def draw_candidates(rng: Generator, weights: Floats, used: int, threshold: float) -> Floats:
    """The weights of the regimes that this sweep may visit, followed by the total of all the others.

    An empty regime is a candidate with probability min(1, weight / threshold). Most have next to no
    weight, so this saves most of the filter's work. `accept_regimes` corrects for it exactly.
    """
    kept = np.empty(len(weights) + 1)
    size, others = 0, NEGLIGIBLE
    for k in range(len(weights)):
        if k < used or rng.random() * threshold < weights[k]:
            kept[size] = weights[k]
            size += 1
        else:
            others += weights[k]
    kept[size] = others
    return kept[: size + 1]


@step
def accept_regimes(
    rng: Generator, proposed: np.ndarray, used: int, weights: Floats, threshold: float
) -> bool:
    """The Metropolis-Hastings correction for `draw_candidates`.

    The ratio is the product of the chances of candidacy over the regimes that the proposal empties,
    divided by the same product over those that it opens. It is nearly always one.
    """
    visited = np.zeros(len(weights), np.int64)
    for regime in proposed:
        visited[regime] = 1
    ratio = 1.0
    for k in range(len(weights)):
        if weights[k] < threshold and (k < used) != (visited[k] == 1):
            ratio *= weights[k] / threshold if k < used else threshold / weights[k]
    return rng.random() < ratio


@step
def draw_transitions(
    rng: Generator, counts: np.ndarray, weights: Floats, concentration: float, stickiness: float
) -> Floats:
    """Each row of the transition matrix given the counts is Dirichlet."""
    size, used = len(weights), len(counts)
    transitions = np.empty((size, size))
    for j in range(size):
        for k in range(size):
            prior = concentration * ((1 - stickiness) * weights[k] + (stickiness if j == k else 0.0))
            transitions[j, k] = prior + (counts[j, k] if j < used and k < used else 0)
    _dirichlet_in_place(rng, transitions.ravel(), size)
    return transitions


@step
def _count_tables(rng: Generator, customers: int, mass: float) -> int:
    """A customer who has n before it opens a table with probability mass / (mass + n)."""
    if customers <= 1:
        return customers
    tables, none_opened, uniform = 1, 1.0, rng.random()
    for earlier in range(1, customers):
        # As in `sample_backwards`, one uniform number serves until the next table is opened.
        none_opened *= earlier / (mass + earlier)
        if none_opened < uniform:
            tables, none_opened, uniform = tables + 1, 1.0, rng.random()
    return tables


@step
def _dirichlet_in_place(rng: Generator, values: Floats, length: int) -> None:
    """Replace each run of `length` shapes by normalised gamma variables. For tiny shapes NumPy is slow.

    A shape below one is drawn by rejection, from the envelope x^(shape - 1) up to one and exp(-x) beyond.
    A proposal under the first part stands at once with probability 1 - x, which is below exp(-x).
    """
    proposals, stands = np.empty(len(values)), np.empty(len(values))
    for k in range(len(values)):
        stands[k] = rng.standard_exponential()
    for k in range(len(values)):
        proposals[k] = fast_exp(np.float32(-stands[k]) / np.float32(values[k] + NEGLIGIBLE))
        stands[k] = (1 - proposals[k]) / (1 + values[k] * (1 / math.e)) if values[k] < 1 else 1.0
    # As in `sample_backwards`, one uniform number serves until a proposal does not stand.
    all_stood, uniform = 1.0, rng.random()
    for k in range(len(values)):
        all_stood *= stands[k]
        if values[k] >= 1:
            proposals[k] = rng.standard_gamma(values[k])
        elif all_stood < uniform:
            proposals[k] = _second_look(rng, values[k], proposals[k])
            all_stood, uniform = 1.0, rng.random()
    for first in range(0, len(values), length):
        row, total = proposals[first : first + length], 0.0
        for value in row:
            total += value
        for k in range(length):
            values[np.uint64(first + k)] = row[k] * (1 / total) + NEGLIGIBLE


@step
def _second_look(rng: Generator, shape: float, x: float) -> float:
    """Finish a rejection step whose uniform level is known to exceed 1 - x."""
    level = 1 - x + rng.random() * (x + shape / math.e)
    if level <= math.exp(-x):
        return x
    if level > 1:
        x = 1 + rng.standard_exponential()
        if level <= 1 + shape / math.e * x ** (shape - 1):
            return x
    return rng.standard_gamma(shape)


@step
def _log_beta_draw(rng: Generator, a: float, b: float) -> float:
    """The log of a beta variable, which stays finite when `a` is so small that the variable underflows."""
    log_gamma = math.log(rng.standard_gamma(a + 1)) - rng.standard_exponential() / a
    return log_gamma - math.log(math.exp(log_gamma) + rng.standard_gamma(b))
