"""The two readings of Luo et al.'s data, and the returns of the sessions that their sample leaves out."""

import numpy as np
import pandas as pd
import pytest

from goldvol import InputError, load
from goldvol.measures.left_out import keep_days
from goldvol.studies.luo import design as luo


@pytest.mark.parametrize("market", luo.MARKETS)
@pytest.mark.parametrize(
    ("suffix", "options"), [("", {}), ("_15min", {"minutes": 15}), ("_midnight", {"reading": luo.MATCHING})]
)
def test_the_returns_add_up_to_every_session_that_traded(market, suffix, options):
    sample = luo.sample(market, **options)["ret"]
    every = load(market + suffix)["ret"].loc[sample.index[0] : sample.index[-1]]
    assert len(every) > len(sample)
    np.testing.assert_allclose(sample.iloc[1:].cumsum(), every.iloc[1:].cumsum()[sample.index[1:]], atol=1e-9)


def test_the_fall_of_oil_on_thanksgiving_2014_reaches_the_investor():
    assert luo.sample("wti").at["2014-11-28", "ret"] == pytest.approx(-10.84, abs=0.005)
    assert luo.sample("wti", carry_returns=False).at["2014-11-28", "ret"] == pytest.approx(-4.58, abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_any_choice_of_days_keeps_the_change_of_the_price_between_them(seed):
    rng = np.random.default_rng(seed)
    price = pd.Series(rng.normal(size=60).cumsum(), pd.date_range("2024-01-01", periods=60))
    days = price.index[rng.random(60) < 0.5]
    kept = keep_days(price.diff().to_frame("ret"), days)
    np.testing.assert_allclose(kept["ret"].iloc[1:], price[days].diff().iloc[1:])


def test_the_matching_reading_takes_medrv_on_exchange_days():
    sample = luo.sample("gold", reading=luo.MATCHING)
    table = load("gold_midnight").loc[sample.index]
    assert sample["rv"].equals(table["medrv"]) and sample["plain_rv"].equals(table["rv"])
    np.testing.assert_allclose(sample["rj"], np.maximum(table["medrv"] - table["bv"], 0))
    assert sample.index.equals(luo.sample("gold").index)


@pytest.mark.parametrize(("dropped", "column"), [([], "medrv"), (["medrv"], "rv")])
def test_a_folder_without_midnight_days_still_drives_the_sample(tmp_path, monkeypatch, dropped, column):
    own = (3 * load("gold")).drop(columns=dropped)
    own.to_csv(tmp_path / "gold.csv")
    assert "GOLDVOL_DATA" not in luo.reading_note()
    monkeypatch.setenv("GOLDVOL_DATA", str(tmp_path))
    sample = luo.sample("gold", reading=luo.MATCHING)
    np.testing.assert_allclose(sample["rv"], own.loc[sample.index, column])
    assert "no `gold_midnight`" in luo.reading_note() and "wti" not in luo.reading_note()


@pytest.mark.parametrize("options", [{"reading": "other"}, {"reading": luo.MATCHING, "minutes": 1}])
def test_a_reading_that_does_not_exist_is_refused(options):
    with pytest.raises(InputError, match="reading"):
        luo.sample("gold", **options)
