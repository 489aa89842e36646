"""Bars that a vendor writes while the market is closed."""

import numpy as np

from goldvol.files.reading.bars import BREAK
from goldvol.files.reading.stamps import DAY, HOUR

# What a bar shows by itself, before it is compared with its neighbours.
TRADED, UNKNOWN, UNTRADED = 0, 1, 2


def activity(spread: np.ndarray, volume: np.ndarray) -> np.ndarray:
    """Class the sorted bars of one file by high less low (zero if it has neither) and by volume.

    Filler is flat, or else a copy of the bar before. Volume counts only if the file has any, and a single
    lot counts as none where bars usually have ten or more.
    """
    traded = volume[volume > 0]
    state = np.full(len(spread), UNKNOWN, dtype=np.int8)
    if len(traded):
        negligible = 1 if np.median(traded[:: 1 + len(traded) // 100_000]) >= 10 else 0
        state[volume <= negligible] = UNTRADED
        state[volume > negligible] = TRADED
    copied = np.r_[False, spread[1:] == spread[:-1]] & (spread != 0)
    state[copied & (state == TRADED) & np.r_[False, volume[1:] == volume[:-1]]] = UNKNOWN
    state[(spread != 0) & ~copied] = TRADED
    return state


def find_filler(times: np.ndarray, prices: np.ndarray, state: np.ndarray, bar: int) -> np.ndarray:
    """Which bars are filler: those that only repeat the last price, in a stretch that amounts to a closure.

    With no volume, the stretch must put more than 30 minutes between two real bars. If volume is unknown, it
    must hold an hour of bars or stand alone between two breaks, since a quiet market repeats its price too.
    A bar with no volume that stands alone is filler at any price.
    """
    repeats = np.r_[len(prices) > 1 and prices[0] == prices[1], prices[1:] == prices[:-1]]
    stale = np.flatnonzero(repeats & (state != TRADED))
    pause = max(BREAK, 2 * bar)
    breaks = np.r_[True, np.diff(times) > pause, True]
    alone = breaks[:-1] & breaks[1:]
    filler = alone & (state == UNTRADED)
    if not len(stale):
        return filler
    begins = np.r_[True, np.diff(stale) > 1]
    run = np.cumsum(begins) - 1
    first, last = stale[begins], stale[np.r_[begins[1:], True]]

    def time_at(positions: np.ndarray) -> np.ndarray:
        beyond = np.where(positions < 0, -DAY, np.where(positions >= len(times), DAY, 0))
        return times[np.clip(positions, 0, len(times) - 1)] + beyond

    closure = (time_at(last + 1) - time_at(first - 1) > pause)[run]
    lasting = ((last - first + 1) * bar >= max(HOUR, 4 * bar))[run]
    filler[stale] = np.where(state[stale] == UNTRADED, closure, lasting | alone[stale])
    return filler


def frozen_weekdays(times: np.ndarray, filler: np.ndarray) -> list[str]:
    """The weekdays (UTC) that are nearly all filler: holidays, or days on which the feed was stuck."""
    days, counts = np.unique(times[filler] // DAY, return_counts=True)
    rows = np.searchsorted(times, (days + 1) * DAY) - np.searchsorted(times, days * DAY)
    dates = days[(counts >= 0.9 * rows) & (counts >= 10)].astype("M8[D]")
    return [str(date) for date in dates[np.is_busday(dates)]]
