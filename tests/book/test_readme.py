"""The README repeats the book's headline figures, and they must stay those of a `standard` build."""

import re
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.book

ROOT = Path(__file__).parents[2]
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
# In percentage points, a little more than the spread between seeds. Another machine may draw other chains.
FIT_NOISE, GAIN_NOISE = 2.5, 0.3


def stated(sentence):
    """The numbers that the README has in place of each # of `sentence`."""
    found = re.search(re.escape(sentence).replace(r"\#", r"(\d+(?:\.\d+)?)"), README)
    assert found, sentence
    return [float(number) for number in found.groups()]


def result(name, *keys):
    return pd.read_csv(ROOT / "_build" / "results" / f"{name}.csv", index_col=list(keys))


def test_the_month_ahead_fit_of_gold():
    scores = result("luo_table2", "protocol", "model").query("horizon == 22")
    overlapping, plain = scores.loc["overlapping", "IHM-HAR-M1"], scores.loc["real-time", "HAR-M1"]
    assert stated("explain #% of gold's") == [round(100 * overlapping["published_mz_r2"])]
    assert stated("We get #% when") == pytest.approx([100 * overlapping["mz_r2"]], abs=FIT_NOISE)
    assert stated("plain HAR, which gets #%") == [round(100 * plain["mz_r2"])]


def test_what_the_stock_market_adds():
    fits = result("lu_geng_table4", "model").query("horizon == 1").loc[["HAR-RV", "HAR-RV-S"]]
    assert stated("R² from # to # with") == fits["published_adj_r2"].round(2).tolist()
    assert stated("We go from # to #") == fits["adj_r2"].round(3).tolist()


def test_the_race():
    gain = 100 * result("race_headline", "market")["gain"]
    ours = stated("it came #% below for gold and #% above for WTI")
    assert ours == pytest.approx([gain["gold"], -gain["wti"]], abs=GAIN_NOISE)


def test_the_number_of_claims():
    assert stated("all # claims") == [len(result("scorecard", "claim"))]
