"""Luo et al.'s claims. Each function judges the row of the ledger that has its name."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.files.shipped import load_published
from goldvol.studies.common import descriptives
from goldvol.studies.common.findings import Finding, close, count, in_days
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import economic_value
from goldvol.studies.luo import forecasts as luo_forecasts

LEVEL = 0.01
NAMES = {"wti": "WTI", "sp500": "S&P 500", "rv": "RV", "rj": "jumps", "rsk": "skewness", "rku": "kurtosis"}
NAMES |= {"spec": "speculation"}
LEAST_SQUARES = [f"HAR-{name}" for name in luo.PREDICTOR_SETS]
SWITCHING = [f"IHM-{name}" for name in LEAST_SQUARES]
DAY, WEEK, MONTH = luo.HORIZONS


@dataclass(frozen=True)
class Results:
    """Table A1, Tables 1 and 2 stacked by `market`, and Tables 3 and 4 with intervals for their fees."""

    summary: pd.DataFrame
    scores: pd.DataFrame
    fees: pd.DataFrame
    fee_intervals: pd.DataFrame


def results(settings: Settings) -> Results:
    return Results(
        summary=descriptives.luo_table_a1(),
        scores=pd.concat(luo_forecasts.scores(name, settings).assign(market=name) for name in luo.MARKETS),
        fees=economic_value.economic_tables(settings),
        fee_intervals=economic_value.fee_intervals(settings),
    )


def luo_means(ours: Results) -> Finding:
    rows = [(market, name) for market in luo.MARKETS for name in ("rv", "rj", "rku", "spec")]
    published = load_published("luo_table_a1").set_index(["market", "variable"]).loc[rows, "mean"]
    means = ours.summary.loc[rows, "mean"].rename(NAMES)
    return Finding(
        "The mean is within 10%",
        close(means, published.rename(NAMES)),
        f"RV {_by_market(means[:, 'RV'], 2)}",
        remark="Our prices are broker quotes, and the paper's are futures trades.",
    )


def luo_stationary(ours: Results) -> Finding:
    cases = (ours.summary[["adf_p", "jb_p"]] < LEVEL).all(axis=1).rename(NAMES)
    return Finding("Both tests reject at 1%", cases, f"{count(cases)} series")


def luo_benchmark(ours: Results) -> Finding:
    published = pd.concat(
        load_published(name).assign(market=market) for market, name in luo_forecasts.PUBLISHED_TABLES.items()
    )
    found, printed = (
        in_days(table[table["model"] == "HAR-M1"]).set_index(["market", "horizon"])["qlike"].rename(NAMES)
        for table in (ours.scores[ours.scores["protocol"] == REAL_TIME], published)
    )
    return Finding(
        "QLIKE is within 10%",
        close(found, printed),
        f"one-day QLIKE {_by_market(found[:, 'at 1 day'], 3)}",
        remark=f"The largest gap is {(found / printed - 1).abs().max():.0%}.",
    )


def luo_own_ratios(ours: Results) -> Finding:
    gain = _gains(ours, ["HAR-M3", "HAR-M3"], ["HAR-M1", "HAR-M2"], "WTI")
    effect = gain["QLIKE", "HAR-M2"]
    cases = (gain > 0).rename(lambda name: f"against {name}", level=1)
    return Finding("HAR-M3 has the lower loss", cases, f"QLIKE {_change(effect)}", effect)


def luo_cross_market(ours: Results) -> Finding:
    with_wti, without = ([f"{variant}-{name}" for variant in luo.VARIANTS] for name in ("M4", "M3"))
    gain = _gains(ours, with_wti, without, "gold")
    effect = gain["QLIKE"].mean()
    cases = (gain > 0).rename(lambda name: f"for {name.removesuffix('-M3')}", level=1)
    return Finding("M4 has a lower loss than M3", cases, f"QLIKE {_change(effect)}", effect)


def luo_ratios_short_lived(ours: Results) -> Finding:
    day, month = (_gain(ours, ["HAR-M4"], ["HAR-M2"], horizon)["HAR-M2"] for horizon in (DAY, MONTH))
    return Finding(
        "The ratios gain at one day, and more than at 22,",
        (day > 0) & (day > month),
        f"QLIKE {_change(day.mean())} at 1 day, {_change(month.mean())} at 22",
        day.mean(),
    )


def luo_ihm_day(ours: Results) -> Finding:
    gain = _gain(ours, SWITCHING, LEAST_SQUARES, DAY).loc["gold"]
    return Finding("IHM beats least squares", gain > 0, f"QLIKE {_change(gain.mean())}", gain.mean())


def luo_ihm_week(ours: Results) -> Finding:
    return _switching_gain(ours, WEEK)


def luo_ihm_month(ours: Results) -> Finding:
    return _switching_gain(ours, MONTH)


def luo_fee_regimes(ours: Results) -> Finding:
    overlapping = _fees(ours.fees, "ev1", SWITCHING, WEEK, OVERLAPPING)
    remark = f"With overlapping targets the fee is positive in {count(overlapping > 0)}."
    return _positive_fees(ours, "ev1", SWITCHING, WEEK, remark)


def luo_fee_ratios(ours: Results) -> Finding:
    return _positive_fees(ours, "ev2", LEAST_SQUARES[2:], DAY)


def _switching_gain(ours: Results, horizon: int) -> Finding:
    gain, overlapping = (
        _gain(ours, SWITCHING, LEAST_SQUARES, horizon, protocol=protocol).stack()
        for protocol in (REAL_TIME, OVERLAPPING)
    )
    return Finding(
        "In real time IHM beats least squares",
        gain > 0,
        f"QLIKE {_change(gain.mean())}",
        gain.mean(),
        f"With overlapping targets it does in {count(overlapping > 0)}, "
        f"and QLIKE is {_change(overlapping.mean())}.",
    )


def _positive_fees(ours: Results, fee: str, models: Sequence[str], horizon: int, remark: str = "") -> Finding:
    fees = _fees(ours.fees, fee, models, horizon)
    lower = _fees(ours.fee_intervals, "lower", models, horizon)
    means = fees.groupby("market").mean()
    return Finding(
        "In real time the fee is positive",
        fees > 0,
        f"mean fee {_by_market(means, 2)}",
        means["WTI"],
        f"Its 95% interval lies above zero in {count(lower > 0)}. {remark}",
    )


def _panel(table: pd.DataFrame, column: str, horizon: int, protocol: str) -> pd.DataFrame:
    rows = table[(table["horizon"] == horizon) & (table["protocol"] == protocol)]
    return rows.pivot(index="market", columns="model", values=column).rename(index=NAMES)


def _fees(
    table: pd.DataFrame, column: str, models: Sequence[str], horizon: int, protocol: str = REAL_TIME
) -> pd.Series:
    return _panel(table[table["gamma"] == 1], column, horizon, protocol)[list(models)].stack()


def _gain(
    ours: Results,
    models: list[str],
    benchmarks: list[str],
    horizon: int,
    *,
    loss: str = "qlike",
    protocol: str = REAL_TIME,
) -> pd.DataFrame:
    """By market and benchmark: the percentage by which each model's loss is below its benchmark's."""
    losses = _panel(ours.scores, loss, horizon, protocol)
    return 100 * (1 - losses[models].to_numpy() / losses[benchmarks])


def _gains(ours: Results, models: list[str], benchmarks: list[str], market: str) -> pd.Series:
    """One market's one-day `_gain` under each loss."""
    gains = {loss.upper(): _gain(ours, models, benchmarks, DAY, loss=loss) for loss in ("mse", "qlike")}
    return pd.concat({loss: gain.loc[market] for loss, gain in gains.items()})


def _change(gain: float) -> str:
    return f"{abs(gain):.1f}% {'lower' if gain > 0 else 'higher'}"


def _by_market(values: pd.Series, digits: int) -> str:
    return ", ".join(f"{values[market]:z.{digits}f} ({market})" for market in ("WTI", "gold"))


JUDGES = (
    luo_means,
    luo_stationary,
    luo_benchmark,
    luo_own_ratios,
    luo_cross_market,
    luo_ratios_short_lived,
    luo_ihm_day,
    luo_ihm_week,
    luo_ihm_month,
    luo_fee_regimes,
    luo_fee_ratios,
)
