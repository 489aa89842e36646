"""Lu and Geng's sample, their eight HAR models, and the regressions of their Tables 2, 3, 4 and 6."""

from collections.abc import Iterator

import pandas as pd

from goldvol.errors import InputError
from goldvol.files.shipped import load, load_published
from goldvol.measures.jumps import split_jumps
from goldvol.measures.left_out import keep_days
from goldvol.models.design import Term, cascade, longest_lag
from goldvol.models.har import Har, HarFit
from goldvol.studies.common.coefficients import coefficient_table
from goldvol.studies.common.tables import stacked

START, END = "2018-03-28", "2020-09-26"
LAGS = (1, 6, 25)
ADDITIONS = ((), ("I",), ("S",), ("S", "I"))


def sample(
    *,
    start: str = START,
    end: str = END,
    gold: str = "gold",
    level: float = 0.01,
    estimator: str = "bv_lag2",
    index: str = "whole_sample",
    additions: tuple[str, ...] = ("S", "I"),
) -> pd.DataFrame:
    """Gold's measures with ``c`` and ``j``, the S&P 500's RV ``S`` and the sentiment index ``I``.

    A day is kept if all of them are known on it. `gold` names the table of measures, and `level` and
    `estimator` set the jump test. `index` is ``"whole_sample"``, which exists on the paper's dates only,
    ``"real_time"`` or ``"real_time_lagged"``. Leave ``"S"`` out of `additions` to reach years before 2018.
    """
    measures = load(gold)
    sentiment = load("sentiment")
    if index not in sentiment:
        raise InputError(f"There is no index named {index!r}. Choose from: {', '.join(sentiment.columns)}.")
    available = {"S": load("sp500")["rv"], "I": sentiment[index]}
    daily = measures.assign(**split_jumps(measures, level=level, estimator=estimator))
    daily = daily.assign(**{name: available[name] for name in additions})
    daily = keep_days(daily, daily.loc[start:end].dropna(subset=list(additions)).index)
    if daily.empty:
        raise InputError(f"No day from {start} to {end} has all of Lu and Geng's variables.")
    return daily


def models(lags: tuple[int, ...] = LAGS) -> dict[str, Har]:
    """HAR-RV and HAR-CJ, each plain and with ``I``, ``S`` or both, in the order of Table 4."""
    families = {
        "HAR-RV": cascade("rv", lags),
        "HAR-CJ": cascade("c", lags) + cascade("j", lags, "log1p"),
    }
    return {
        "-".join((family, *added)): Har(terms + tuple(Term(name) for name in added))
        for family, terms in families.items()
        for added in ADDITIONS
    }


def supported_models(daily: pd.DataFrame, lags: tuple[int, ...] = LAGS) -> dict[str, Har]:
    """Those of the eight models whose columns `daily` has."""
    return {name: model for name, model in models(lags).items() if set(model.columns) <= set(daily.columns)}


def fits(daily: pd.DataFrame, lags: tuple[int, ...] = LAGS) -> Iterator[tuple[str, int, HarFit]]:
    """Each model's name, horizon and fit. As in the paper, the horizons are the lags."""
    for name, model in supported_models(daily, lags).items():
        for horizon in lags:
            yield name, horizon, model.fit(daily, horizon)


def estimates(daily: pd.DataFrame, *, lags: tuple[int, ...] = LAGS) -> pd.DataFrame:
    """Tables 2 and 3: ``model, horizon, term, coefficient, t, t_newey_west``.

    Terms are named as in the published tables: ``const``, ``rv_d``, ``c_w``, ``j_m``, ``S``, ``I``.
    """
    tables = {
        (name, horizon): coefficient_table(fit, horizon).assign(
            term=["const", *(_term_name(term, lags) for term in fit.training.terms)]
        )
        for name, horizon, fit in fits(daily, lags)
    }
    return stacked(tables, "model", "horizon")


def adjusted_r2(daily: pd.DataFrame, *, lags: tuple[int, ...] = LAGS) -> pd.DataFrame:
    """Table 4: ``model, horizon, rows, adj_r2``."""
    rows = [(name, horizon, *_size_and_fit(fit)) for name, horizon, fit in fits(daily, lags)]
    return pd.DataFrame(rows, columns=["model", "horizon", "rows", "adj_r2"])


def halves(daily: pd.DataFrame, *, lags: tuple[int, ...] = LAGS) -> pd.DataFrame:
    """Table 6: ``model, horizon, half, first, last, rows, adj_r2``.

    Each regression's rows are split in two, the first half taking an odd row, as in the paper.
    """
    rows = []
    for name, model in supported_models(daily, lags).items():
        warm_up = longest_lag(model.terms) - 1
        for horizon in lags:
            first_half = (len(daily) - warm_up - horizon + 1) // 2
            parts = daily.iloc[: warm_up + first_half + horizon], daily.iloc[first_half:]
            for half, part in enumerate(parts, start=1):
                fit = model.fit(part, horizon)
                rows.append((name, horizon, half, *fit.training.days[[0, -1]], *_size_and_fit(fit)))
    return pd.DataFrame(rows, columns=["model", "horizon", "half", "first", "last", "rows", "adj_r2"])


def beside_published(ours: pd.DataFrame, table: int, *, lags: tuple[int, ...] = LAGS) -> pd.DataFrame:
    """Add the numbers of the paper's `table` as ``published_*`` columns, and its ``note``.

    With other `lags`, the day, the week and the month still meet their published namesakes.
    """
    published = load_published(f"lu_geng_table{table}")
    published["horizon"] = published["horizon"].map(dict(zip(LAGS, lags, strict=True)))
    keys = [key for key in ("model", "horizon", "term", "half") if key in published]
    names = {name: f"published_{name}" for name in published.columns.difference([*keys, "note"])}
    return ours.merge(published.rename(columns=names), on=keys, how="left")


def _size_and_fit(fit: HarFit) -> tuple[int, float]:
    return len(fit.training.y), float(1 - fit.residual_variance / fit.training.y.var(ddof=1))


def _term_name(term: Term, lags: tuple[int, ...]) -> str:
    return term.column if term.transform == "level" else f"{term.column}_{'dwm'[lags.index(term.days)]}"
