import numpy as np
import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.models.ihm.chain import Chain
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import forecasts as luo_forecasts
from goldvol.studies.luo import short_chains


def test_the_gaps_recover_known_noise_and_its_cost_in_qlike():
    rng, days = np.random.default_rng(0), 200_000
    noise = {"carried_0": 0.2, "carried_1": 0.2, "full_0": 0.05, "full_1": 0.05}
    compared = pd.DataFrame({name: rng.normal(0, sd, days) for name, sd in noise.items()})
    compared = compared.assign(model="m", horizon=1, protocol="real-time", realized=1.0, extreme=False)
    compared.loc[days // 2 :, ["full_0", "full_1"]] = np.nan
    compared.loc[0, ["full_0", "extreme"]] = 1000.0, True
    gaps = short_chains.gaps(compared).iloc[0]
    assert gaps["origins"] == days // 2 - 1
    assert gaps["full_to_full"] == pytest.approx(np.hypot(0.05, 0.05), rel=0.01)
    assert gaps["carried_to_full"] == pytest.approx(np.hypot(0.2, 0.05), rel=0.01)
    assert gaps["carried_to_carried"] == pytest.approx(np.hypot(0.2, 0.2), rel=0.01)
    # Without its noise the forecast would be perfect, so the whole loss is the cost.
    assert gaps["extra_qlike"] == pytest.approx(gaps["qlike"], rel=0.03)


def test_the_full_chains_are_those_of_a_grid_that_starts_cold_at_every_origin(monkeypatch):
    cold = Chain(burn=10, draws=10, carried_draws=0)
    monkeypatch.setattr(short_chains, "CASES", (short_chains.Case("IHM-HAR", "M1", 5, 2),))
    monkeypatch.setattr(short_chains, "full_chain", lambda settings: cold)
    monkeypatch.setattr(luo_forecasts, "chain_for", lambda settings: cold)
    settings, daily = Settings("standard", 3, Runner()), luo.sample("gold", end="2012-07-31")

    compared = short_chains.compared_forecasts("gold", settings, end="2012-07-31").dropna()
    named = luo_forecasts.models("gold", settings, sets=("M1",), variants=("IHM-HAR",))
    grid = compared.merge(
        luo_forecasts.forecasts(daily, named, settings, horizon=5), on=["protocol", "origin"]
    )

    assert (~compared["extreme"]).groupby(compared["protocol"]).sum().tolist() == [2, 2]
    np.testing.assert_array_equal(grid["full_0"], grid["log_mean"])
    assert (grid["full_0"] != grid["full_1"]).all()
    assert (grid["carried_0"] != grid["carried_1"]).all()
