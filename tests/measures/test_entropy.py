import numpy as np
import pandas as pd
import pytest
from scipy import stats

from goldvol.errors import InputError
from goldvol.measures.entropy import entropy_index, entropy_weights, real_time_entropy_index


@pytest.fixture
def table():
    return pd.DataFrame(np.random.default_rng(0).lognormal(0, [0.2, 0.6, 1], (60, 3)), columns=list("abc"))


def test_small_case():
    table = pd.DataFrame({"a": [0, 0, 1], "b": [0, 0.5, 1], "c": [3, 3, 3]})
    np.testing.assert_allclose(entropy_weights(table), [0.70392, 0.29608, 0], atol=5e-6)
    np.testing.assert_allclose(entropy_index(table), [0, 0.14804, 1], atol=5e-6)


def test_agrees_with_scipy_in_any_units(table):
    redundancy = 1 - stats.entropy(table - table.min(), base=len(table))
    np.testing.assert_allclose(entropy_weights(1000 * table - 7), redundancy / redundancy.sum())


def test_real_time_index_uses_the_rows_so_far_and_no_others(table):
    index = real_time_entropy_index(table, warm_up=10)
    assert index[30] == pytest.approx(entropy_index(table.loc[:30]).iloc[-1])
    table.loc[31:] *= 100
    changed = real_time_entropy_index(table, warm_up=10)
    pd.testing.assert_series_equal(changed.loc[:30], index.loc[:30])
    assert changed[31] != index[31]


def test_bad_tables_are_refused(table):
    with pytest.raises(InputError, match="'b' has no number at 4"):
        entropy_weights(table.assign(b=table["b"].drop(4)))
    with pytest.raises(InputError, match="constant"):
        entropy_index(table * 0)
    with pytest.raises(InputError, match="warm-up of 252"):
        real_time_entropy_index(table)
    with pytest.raises(InputError, match="order"):
        real_time_entropy_index(table[::-1], warm_up=10)
