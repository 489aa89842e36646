import pandas as pd
import pytest

from goldvol.errors import InputError
from goldvol.measures.ratios import trading_ratios

DAYS = pd.bdate_range("2024-01-08", periods=3)
VOLUME, OPEN_INTEREST = pd.Series([40, 50, 20], DAYS), pd.Series([90, 100, 80], DAYS)


def test_ratios():
    assert trading_ratios(VOLUME, OPEN_INTEREST).to_dict("list") == {"spec": [0.5, 0.25], "hedge": [0.2, -1]}


@pytest.mark.parametrize("latest", [80, 999])
def test_lagged_ratios_ignore_the_days_own_open_interest(latest):
    ratios = trading_ratios(VOLUME, OPEN_INTEREST.replace(80, latest), lagged=True)
    assert ratios.to_dict("index") == {DAYS[2]: {"spec": 0.2, "hedge": 0.2}}


def test_a_zero_is_named():
    with pytest.raises(InputError, match="Open interest is 0 at 2024-01-09"):
        trading_ratios(VOLUME, OPEN_INTEREST.replace(100, 0))
