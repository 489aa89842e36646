import numpy as np
import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.studies.abounoori_zabol import design as study
from goldvol.studies.abounoori_zabol.egarch_failure import unrestricted_windows

SHORT = {"start": "2013-01-01", "end": "2013-06-30", "window": 105}


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    return Settings("quick", runner=Runner(cache=tmp_path_factory.mktemp("cache")))


def test_proxy_factor_of_a_small_case():
    assert study.proxy_factor(pd.DataFrame({"ret": [3.0, -1.0], "rv": [1.0, 3.0]})) == 2


def test_a_span_without_days_is_refused():
    with pytest.raises(InputError, match="no days between 1990"):
        study.sample(start="1990", end="1991")


def test_table2_compares_likelihoods_of_the_same_returns(settings):
    table = study.table2(settings, start="2013", end="2014", window=100)
    assert (table.groupby(["calendar", "sample"])["days"].nunique() == 1).all()
    days = table.groupby(["calendar", "sample"])["days"].first().unstack()
    assert (days["full"] - days["later"] == 100).all()
    loglik = table.pivot(index=["calendar", "sample"], columns="model", values="loglik")
    assert (loglik["GJR-GARCH"] >= loglik["GARCH"] - 1e-3).all()
    best = table.loc[table.groupby(["calendar", "sample"])["loglik"].idxmax()]
    assert (best["rank"] == 1).all()


def test_table3_and_its_tests_follow_equations_16_to_18(settings):
    daily = study.sample(start=SHORT["start"], end=SHORT["end"])
    made = study.forecasts(daily, settings, window=SHORT["window"])
    forecast = made.pivot(index="origin", columns="model", values="forecast").iloc[:-1]
    proxy = (daily["rv"] * np.var(daily["ret"]) / daily["rv"].mean()).to_numpy()[SHORT["window"] :, None]
    qlike = (np.log(forecast) + proxy / forecast).mean()

    table = study.table3(settings, **SHORT).set_index(["calendar", "model"]).loc["trading days"]
    assert table["qlike"].to_dict() == pytest.approx(qlike.to_dict())
    assert table["mse"].to_dict() == pytest.approx(((proxy - forecast) ** 2).mean().to_dict())
    tests = study.differences(settings, **SHORT).set_index(["calendar", "loss", "model", "against"])
    gap = tests["difference"]["trading days", "qlike", "BV-GARCH", "GARCH"]
    assert gap == pytest.approx(qlike["BV-GARCH"] - qlike["GARCH"])
    counts = study.flagged_windows(settings, **SHORT).set_index(["calendar", "model"]).loc["trading days"]
    assert counts["at_bound"].sum() == (made["flag"] != "").sum()


def test_unrestricted_egarch_goes_wild_only_with_a_negative_alpha(settings):
    windows = unrestricted_windows(study.sample(start="2015-06-01"), settings)
    wild = windows[windows["wild"] & windows["converged"]]
    assert len(wild) > 0
    assert (wild["alpha"] < 0).all()
