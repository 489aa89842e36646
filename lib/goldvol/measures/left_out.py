"""Leaving days out of a sample without losing what an investor earned on them."""

import pandas as pd


def keep_days(daily: pd.DataFrame, days: pd.Index) -> pd.DataFrame:
    """The rows of `daily` that are among `days`, each with the `ret` of those left out since the last.

    Rows before the first kept day and after the last lie outside the sample, and their returns with them.

    Examples
    --------
    >>> daily = pd.DataFrame({"ret": [1.0, -6.0, -4.0]}, pd.date_range("2014-11-26", periods=3))
    >>> keep_days(daily, daily.index[[0, 2]])["ret"].tolist()
    [1.0, -10.0]
    """
    kept = daily[daily.index.isin(days)]
    if "ret" not in daily or kept.empty:
        return kept
    returns = daily.loc[kept.index[0] : kept.index[-1], "ret"]
    carried = returns.groupby(kept.index.searchsorted(returns.index)).sum()
    return kept.assign(ret=carried.set_axis(kept.index).where(kept["ret"].notna()))
