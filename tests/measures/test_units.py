from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from goldvol.files.shipped import load
from goldvol.measures.units import unit_doubt

DAILY = pd.read_csv(Path(__file__).parents[1] / "fixtures" / "cases" / "daily.csv")


@pytest.mark.parametrize("level", [0.01, 0.3, 1, 4, 16])
@pytest.mark.parametrize(
    ("convert", "unit"),
    [
        (np.sqrt, "a daily volatility."),
        (lambda rv: np.sqrt(252 * rv), "an annualised volatility."),
        (lambda rv: np.sqrt(252 * rv) / 100, "an annualised volatility in decimals"),
        (lambda rv: 252 * rv, "an annualised variance."),
        (lambda rv: rv / 1e4, "a daily variance in decimals"),
        (lambda rv: rv * 1e4, "a daily variance in percent"),
    ],
)
def test_the_unit_is_named_and_its_formula_gives_the_variance(level, convert, unit):
    returns, variance = level * DAILY["ret"].to_numpy(), level**2 * DAILY["rv"].to_numpy()
    assert unit_doubt(returns, variance) == ""
    doubt = unit_doubt(returns, convert(variance))
    assert f"looks like {unit}" in doubt
    assert eval(doubt.rpartition(" is ")[2][:-1], {"rv": convert(variance)}) == pytest.approx(variance)


@pytest.mark.parametrize("market", ["gold", "wti", "sp500"])
def test_real_variances_pass_in_every_year_and_their_roots_do_not(market):
    days = load(market)
    for _, year in days.groupby(days.index.year):
        assert unit_doubt(year["ret"].to_numpy(), year["rv"].to_numpy()) == ""
    assert "a daily volatility" in unit_doubt(days["ret"].to_numpy(), np.sqrt(days["rv"].to_numpy()))
