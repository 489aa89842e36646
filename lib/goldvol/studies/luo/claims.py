"""Luo et al.'s claims. Each function judges the row of the ledger that has its name.

Of two equally good forecasts one has the lower loss, so a sign alone never reproduces a claim. Where the
published gain is too small for this sample to be sure of detecting it, the sign is half of the cases and
significance the other half. Where the published gain is large, only significance counts.
"""

from dataclasses import dataclass

import pandas as pd
from scipy.special import ndtr

from goldvol.compute.settings import Settings
from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.losses import daily_losses, score_table
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.files.shipped import load_published
from goldvol.studies.common.descriptives import luo_table_a1
from goldvol.studies.common.findings import Finding, close, count, in_days
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import full_chains
from goldvol.studies.luo.economic_value import fee_intervals, panel
from goldvol.studies.luo.forecasts import beside_published, grid, iterated

LEVEL = 0.05
ROUNDING = 0.005  # Table A1 prints two decimals
NAMES = {"wti": "WTI", "rv": "RV", "rj": "jumps", "rsk": "skewness", "rku": "kurtosis", "spec": "speculation"}
SEARCHED = "The reading was chosen because it gives such numbers, so this is no independent test."
DAY, WEEK, MONTH = luo.HORIZONS


@dataclass(frozen=True)
class Results:
    """Table A1, each market's direct and iterated forecasts, and the fees with their intervals."""

    summary: pd.DataFrame
    forecasts: dict[str, pd.DataFrame]
    fees: pd.DataFrame


def results(settings: Settings, *, stored: bool = True) -> Results:
    """With `stored`, full chains take the place of short ones where they cover every origin."""
    made, cases = {}, {}
    for market in luo.MARKETS:
        daily, direct = luo.sample(market, reading=luo.MATCHING), grid(market, settings, reading=luo.MATCHING)
        if stored and settings.profile != "paper":
            full = full_chains.stored(market, settings, reading=luo.MATCHING)
            direct = full_chains.in_place_of(direct, full[full["every"] == 1])
        made[market] = pd.concat([direct, iterated(market, settings, reading=luo.MATCHING)])
        for horizon, rows in direct[direct["protocol"] == REAL_TIME].groupby("horizon"):
            cases[market, REAL_TIME, horizon] = panel(daily, rows)
    return Results(luo_table_a1(reading=luo.MATCHING), made, fee_intervals(settings, cases))


def luo_means(ours: Results) -> Finding:
    rows = [(market, name) for market in luo.MARKETS for name in ("rv", "rj", "rku", "spec")]
    published = load_published("luo_table_a1").set_index(["market", "variable"]).loc[rows, "mean"]
    means = ours.summary.loc[rows, "mean"]
    cases = (close(means, published) | ((means - published).abs() <= ROUNDING)).rename(NAMES)
    return Finding("The mean is close", cases, f"RV {_by_market(means[:, 'rv'], 2)}", remark=SEARCHED)


def luo_stationary(ours: Results) -> Finding:
    cases = (ours.summary[["adf_p", "jb_p"]] < 0.01).all(axis=1).rename(NAMES | {"sp500": "S&P 500"})
    return Finding("Both tests reject at 1%", cases, f"{count(cases)} series")


def luo_benchmark(ours: Results) -> Finding:
    tables = [
        beside_published(score_table(made[made["model"] == "HAR-M1"]), market).assign(market=market)
        for market, made in ours.forecasts.items()
    ]
    table = in_days(pd.concat(tables).query("protocol == @REAL_TIME")).set_index(["market", "horizon"])
    found, printed = table["qlike"], table["published_qlike"]
    remark = f"The largest gap is {(found / printed - 1).abs().max():.0%}. {SEARCHED}"
    replicated = f"one-day QLIKE {_by_market(found[:, 'at 1 day'], 3)}"
    return Finding("QLIKE is within 10%", close(found, printed).rename(NAMES), replicated, remark=remark)


def luo_own_ratios(ours: Results) -> Finding:
    return _small_gain("HAR-M3 beats HAR-M2", _gains(ours, "HAR-M3", "HAR-M2", DAY).loc["wti"])


def luo_cross_market(ours: Results) -> Finding:
    return _small_gain("M4 beats M3", _gains(ours, ".*-M4", ".*-M3", DAY).loc["gold"])


def luo_ratios_short_lived(ours: Results) -> Finding:
    day, month = (_gains(ours, "HAR-M4", "HAR-M2", horizon) for horizon in (DAY, MONTH))
    fading = day["gain"] > month["gain"].clip(lower=0)
    cases = _both_halves(fading, day["p"] < LEVEL)
    gain = day["gain"].mean()
    replicated = f"QLIKE {_change(gain)} at 1 day, {_change(month['gain'].mean())} at 22"
    return Finding("The ratios gain at one day, and more than at 22,", cases, replicated, gain)


def luo_ihm_day(ours: Results) -> Finding:
    return _small_gain("IHM beats least squares", _gains(ours, "IHM-HAR-M.", "HAR-M.", DAY).loc["gold"])


def luo_ihm_week(ours: Results) -> Finding:
    return _switching_gain(ours, WEEK)


def luo_ihm_month(ours: Results) -> Finding:
    return _switching_gain(ours, MONTH)


def luo_fee_regimes(ours: Results) -> Finding:
    return _positive_fees(ours, "IHM-HAR-M.", WEEK)


def luo_fee_ratios(ours: Results) -> Finding:
    return _positive_fees(ours, "HAR-M[345]", DAY)


def _gains(ours: Results, models: str, rivals: str, horizon: int, protocol: str = REAL_TIME) -> pd.DataFrame:
    """By market: the percentage `gain` in QLIKE, and its one-sided Diebold-Mariano `p`.

    Losses are averaged over the names that each pattern matches: one test, and a more powerful one.
    """
    found = {}
    for market, made in ours.forecasts.items():
        losses = daily_losses(made[(made["horizon"] == horizon) & (made["protocol"] == protocol)])
        first, second = (losses.filter(regex=f"^{names}$").mean(axis=1) for names in (models, rivals))
        test = diebold_mariano(first, second, horizon=horizon)
        found[market] = {"gain": -100 * test.difference / second.mean(), "p": ndtr(test.statistic)}
    return pd.DataFrame(found).T


def _small_gain(test: str, found: pd.Series) -> Finding:
    gain, p = found
    cases = pd.Series({"in sign": gain > 0, "significantly": p < LEVEL})
    return Finding(test, cases, f"QLIKE {_change(gain)}", gain, f"The one-sided p-value is {p:.2f}.")


def _switching_gain(ours: Results, horizon: int) -> Finding:
    """IHM may win by either method, against least squares by the same method."""
    direct, leaky = (_gains(ours, "IHM-HAR-M.", "HAR-M.", horizon, each) for each in (REAL_TIME, OVERLAPPING))
    stepped = _gains(ours, "IHM-HAR-M1 iterated", "HAR-M1 iterated", horizon)
    gains = direct["gain"].mean(), stepped["gain"].mean()
    return Finding(
        "In real time IHM, direct or iterated, beats least squares significantly",
        ((direct["p"] < LEVEL) | (stepped["p"] < LEVEL)).rename(NAMES),
        f"QLIKE {_change(gains[0])} if direct, {_change(gains[1])} if iterated",
        max(gains),
        f"With overlapping targets it does in {count(leaky['p'] < LEVEL)}, "
        f"and QLIKE is {_change(leaky['gain'].mean())}.",
    )


def _positive_fees(ours: Results, models: str, horizon: int) -> Finding:
    fees = ours.fees.query("protocol == @REAL_TIME and horizon == @horizon and gamma == 1")
    fees = fees[fees["model"].str.fullmatch(models)].eval("above = lower > 0")
    means = fees.groupby("market", sort=False)[["fee", "above"]].mean()
    cases = _both_halves(means["fee"] > 0, means["above"] > 0.5)
    remark = f"The 95% interval lies above zero for {count(fees['above'])} fees."
    replicated = f"mean fee {_by_market(means['fee'], 2)}"
    return Finding("In real time the fee is positive", cases, replicated, means["fee"]["wti"], remark)


def _both_halves(sign: pd.Series, significant: pd.Series) -> pd.Series:
    return pd.concat({"the sign for": sign, "significance for": sign & significant}).rename(NAMES)


def _change(gain: float) -> str:
    return f"{abs(gain):.1f}% {'lower' if gain > 0 else 'higher'}"


def _by_market(values: pd.Series, digits: int) -> str:
    return f"{values['wti']:z.{digits}f} (WTI), {values['gold']:z.{digits}f} (gold)"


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
