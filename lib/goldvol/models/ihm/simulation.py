"""Simulated variances with known regimes, for tests and teaching."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

SLOPES = {1: 0.3, 5: 0.2, 22: 0.1}


class Spell(NamedTuple):
    """A run of days on which log RV reverts to `level`, with shocks of standard deviation `sigma`."""

    days: int
    level: float
    sigma: float


def simulate_spells(spells: Sequence[Spell], *, seed: int = 0) -> pd.DataFrame:
    """A log HAR process whose intercept and variance change from spell to spell, on made-up dates.

    Spells with the same level and sigma are one regime. The columns are ``rv``, ``regime`` and ``sigma``.
    """
    rng, lead = np.random.default_rng(seed), max(SLOPES)
    kinds = list(dict.fromkeys(spell[1:] for spell in spells))
    regimes = np.repeat([kinds.index(spell[1:]) for spell in spells], [spell.days for spell in spells])
    levels, sigmas = np.array(kinds)[regimes].T
    innovations = (1 - sum(SLOPES.values())) * levels + sigmas * rng.standard_normal(len(regimes))
    rv = np.full(lead + len(regimes), np.exp(levels[0]))
    for day, innovation in enumerate(innovations, start=lead):
        past = sum(slope * np.log(rv[day - lag : day].mean()) for lag, slope in SLOPES.items())
        rv[day] = np.exp(innovation + past)
    days = pd.bdate_range("2001-01-01", periods=len(regimes), name="date")
    return pd.DataFrame({"rv": rv[lead:], "regime": regimes, "sigma": sigmas}, days)
