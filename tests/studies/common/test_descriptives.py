import numpy as np
import pandas as pd
import pytest

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load
from goldvol.studies.common import descriptives
from goldvol.studies.common.recomputed import recompute


def test_summary_tests_tell_noise_from_a_random_walk():
    noise = pd.Series(np.random.default_rng(0).normal(size=600))
    white, walk = descriptives.summary_tests(noise), descriptives.summary_tests(noise.cumsum())
    assert white["kurtosis"] == pytest.approx(3, abs=0.5)
    assert white["jb"] == pytest.approx(600 / 6 * (white["skewness"] ** 2 + (white["kurtosis"] - 3) ** 2 / 4))
    assert white["adf_p"] < 0.01 < white["q10_p"]
    assert walk["q10_p"] < 0.01 < walk["adf_p"]


def test_tables_follow_the_dates_given_and_meet_their_published_rows():
    span = {"start": "2019-01-01", "end": "2019-04-30"}
    gold = load("gold").loc[span["start"] : span["end"]]
    returns = descriptives.abounoori_zabol_table1(**span)
    assert returns.at["std", "trading days"] == pytest.approx(gold["ret"].std())
    assert returns.at["n", "UTC days"] > returns.at["n", "trading days"] == len(gold)
    for table in (descriptives.lu_geng_table1(**span), descriptives.luo_table_a1(**span)):
        assert table[["mean", "published_mean"]].notna().all(axis=None)
        assert table["days"].max() < len(gold)


def test_nothing_is_recomputed_without_the_sources(tmp_path, monkeypatch):
    monkeypatch.setenv("GOLDVOL_CACHE", str(tmp_path))
    assert recompute(Settings()) is None
