"""The judges of Luo et al.'s claims about regimes, on simulated markets with and without breaks."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from goldvol.studies.luo import regime_claims
from goldvol.studies.luo.lasting_breaks import LEVEL, scan

DAYS = pd.bdate_range("2012-01-03", "2017-05-16")
SLOPES = {"wti": (0.35, 0.35, 0.25), "gold": (0.15, 0.35, 0.33)}
NAMED = {
    "wti": ["2014-11-17", "2015-11-16"],
    "gold": ["2013-05-15", "2014-12-15", "2016-01-15", "2016-11-15"],
}
ELSEWHERE = {"wti": ["2012-08-15", "2013-04-15", "2014-03-14", "2016-05-16"], "gold": ["2014-04-15"]}


def steady(market, rng):
    """One HAR equation in logs, with Student-t errors."""
    weights = sum(
        slope * (np.arange(22) < lag) / lag for slope, lag in zip(SLOPES[market], (1, 5, 22), strict=True)
    )
    log_rv = lfilter([1], np.append(1, -weights), 0.28 * rng.standard_t(6, len(DAYS) + 300))
    return pd.Series(np.exp(log_rv[300:]), DAYS)


def planted(rv, days):
    """RV rises sixfold on the first of `days`, falls back on the second, and so on."""
    return rv * 6.0 ** (pd.DatetimeIndex(days).searchsorted(DAYS, side="right") % 2)


@cache
def markets(kind):
    rng, scans = np.random.default_rng(0), {}
    for market in SLOPES:
        rv = planted(
            steady(market, rng), (ELSEWHERE if kind == "elsewhere" else NAMED)[market] * (kind != "steady")
        )
        scans[market] = scan(pd.Series(rng.permutation(rv), DAYS) if kind == "shuffled" else rv, copies=199)
    return scans


# For each claim: a case in which it is true, then those in which it is false.
CASES = {
    "luo_regimes": ("named", "steady", "shuffled"),
    "luo_gold_breaks_more": ("named", "steady", "shuffled", "elsewhere"),
    "luo_break_dates": ("named", "steady", "shuffled", "elsewhere"),
}


@pytest.mark.parametrize("judge", regime_claims.JUDGES)
def test_a_judge_tells_true_from_false(judge):
    true, *false = (judge(markets(kind)).verdict for kind in CASES[judge.__name__])
    assert (true, set(false)) == ("reproduced", {"not reproduced"})


def test_planted_breaks_are_dated_and_sized():
    breaks = markets("named")["gold"].breaks
    assert abs(breaks.index - pd.DatetimeIndex(NAMED["gold"])).days.max() <= 3
    np.testing.assert_allclose(np.log(breaks["factor"]), np.log(6) * np.array([1, -1, 1, -1]), atol=0.9)


def test_a_lasting_change_in_the_size_of_the_errors_is_a_break():
    rv = steady("gold", np.random.default_rng(0))
    rv["2015":] **= 4
    assert "errors" in scan(rv, copies=199).breaks.loc["2014-12":"2015-01", "kind"].tolist()


def test_series_with_fat_tails_and_no_break_seldom_show_one():
    rng = np.random.default_rng(0)
    p_values = [scan(steady(market, rng), copies=39).p_value() for market in [*SLOPES] * 40]
    assert np.mean(np.array(p_values) <= LEVEL) < 0.125
    assert 0.4 < np.mean(p_values) < 0.65
