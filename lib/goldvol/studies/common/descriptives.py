"""The three papers' tables of summary statistics, each beside the published one."""

from typing import Any

import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

from goldvol.files.shipped import load_published
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.common.tables import with_published
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.luo import design as luo

LJUNG_BOX_LAGS = (5, 10, 20)
WINSORIZED_SHARE = 0.01


def lu_geng_table1(*, start: str = lu_geng.START, end: str = lu_geng.END) -> pd.DataFrame:
    """By `variable`: ``days, mean, std, variance, min, max`` and the ``published_*`` figures."""
    daily = lu_geng.sample(start=start, end=end)
    _, week, month = lu_geng.LAGS
    series = daily[["rv", "S", "I"]].assign(
        rv_w=daily["rv"].rolling(week).mean(), rv_m=daily["rv"].rolling(month).mean()
    )
    ours = series.agg(["count", "mean", "std", "var", "min", "max"]).T.rename_axis("variable")
    ours = ours.rename(columns={"count": "days", "var": "variance"}).astype({"days": int})
    return with_published(ours, "lu_geng_table1", "variable")


def abounoori_zabol_table1(
    *, start: str = abounoori_zabol.START, end: str = abounoori_zabol.END
) -> pd.DataFrame:
    """Gold's daily return, by `statistic`: a column ``published``, and one for each calendar."""
    ours = {
        calendar: _describe_returns(abounoori_zabol.sample(name, start=start, end=end)["ret"])
        for calendar, name in abounoori_zabol.CALENDARS.items()
    }
    published = load_published("abounoori_zabol_table1").set_index("statistic")["value"]
    return pd.DataFrame({"published": published, **ours}, index=published.index)


def luo_series(**sample: Any) -> dict[tuple[str, str], pd.Series]:
    """The series of Table A1 and Figure A1, by market and variable; `sample` goes to `luo.sample`."""
    series: dict[tuple[str, str], pd.Series] = {}
    for market in luo.MARKETS:
        daily = luo.sample(market, **sample)
        series |= {(market, name): daily[name] for name in ("rv", "rj", "rsk", "rku")}
        series |= {(market, name): daily[f"{name}_{market}"] for name in ("spec", "hedge")}
    return series | {("sp500", name): daily[f"{name}_sp500"] for name in ("spec", "hedge")}


def luo_table_a1(**sample: Any) -> pd.DataFrame:
    """By `market` and `variable`: the columns of `summary_tests`, and the ``published_*`` figures."""
    ours = pd.DataFrame({key: summary_tests(x) for key, x in luo_series(**sample).items()}).T
    return with_published(ours.rename_axis(["market", "variable"]), "luo_table_a1", "market", "variable")


def summary_tests(series: pd.Series) -> dict[str, float]:
    """Four moments, and three kinds of test with their p-values (``*_p``).

    The nulls are normality (Jarque-Bera, ``jb``), no autocorrelation up to a lag (Ljung-Box, ``q5``,
    ``q10``, ``q20``), and a unit root (augmented Dickey-Fuller with a constant: ``adf`` with one lag,
    ``adf_bic`` with the lags that the Schwarz criterion picks). Kurtosis is 3 for a normal distribution.
    """
    values = series.to_numpy()
    tests = {"jb": stats.jarque_bera(values)}
    tests |= {f"q{lag}": row.to_numpy() for lag, row in acorr_ljungbox(values, LJUNG_BOX_LAGS).iterrows()}
    tests["adf"] = adfuller(values, maxlag=1, autolag=None, result_object=False)[:2]
    tests["adf_bic"] = adfuller(values, autolag="BIC", result_object=False)[:2]
    summary = {"days": len(values), "mean": series.mean(), "std": series.std(), **_shape(series)}
    for name, (statistic, p_value) in tests.items():
        summary |= {name: statistic, f"{name}_p": p_value}
    return summary


def _describe_returns(returns: pd.Series) -> dict[str, float]:
    winsorized = returns.clip(*returns.quantile([WINSORIZED_SHARE, 1 - WINSORIZED_SHARE]))
    return {
        "n": len(returns),
        "p05": returns.quantile(0.05),
        "p95": returns.quantile(0.95),
        **returns.agg(["min", "mean", "median", "max", "std"]),
        **_shape(winsorized),
    }


def _shape(series: pd.Series) -> dict[str, float]:
    return {"skewness": stats.skew(series), "kurtosis": stats.kurtosis(series, fisher=False)}
