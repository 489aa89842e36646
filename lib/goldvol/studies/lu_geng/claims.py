"""Lu and Geng's claims. Each function judges the row of the ledger that has its name."""

from dataclasses import dataclass

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.studies.common import descriptives
from goldvol.studies.common.findings import Finding, close, count, in_days, numbers
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import forecasts as lu_geng_forecasts

CRITICAL_T = 1.96
T_STATISTICS = ("t_newey_west", "t")
OUTBREAK = (pd.Timestamp("2020-02-01"), pd.Timestamp("2020-04-30"))
SMALL_GAIN = 0.02
STABLE_GAP = 0.10
FAMILIES = ["HAR-RV", "HAR-CJ"]


@dataclass(frozen=True)
class Results:
    """The means of Table 1, the date of Figure 4's peak, and Tables 2 to 6 in the published layout."""

    means: pd.Series
    sentiment_peak: pd.Timestamp
    estimates: pd.DataFrame
    fit: pd.DataFrame
    rolling_losses: pd.DataFrame
    halves: pd.DataFrame


def results(settings: Settings) -> Results:
    daily = lu_geng.sample()
    return Results(
        means=descriptives.lu_geng_table1()["mean"],
        sentiment_peak=daily["I"].idxmax(),
        estimates=lu_geng.estimates(daily),
        fit=lu_geng.adjusted_r2(daily),
        rolling_losses=lu_geng_forecasts.table5(settings).query("reading == 'rolling'"),
        halves=lu_geng.halves(daily),
    )


def lg_means(ours: Results) -> Finding:
    published = load_published("lu_geng_table1").set_index("variable").loc[["rv", "S", "I"], "mean"]
    means = ours.means[published.index]
    return Finding(
        "The mean is within 10%",
        close(means, published).rename({"rv": "RV"}),
        numbers(means, 2),
        remark="We use spot gold and the SPY fund, and our gold quotes lack some days of March 2020.",
    )


def lg_sentiment_peak(ours: Results) -> Finding:
    during = OUTBREAK[0] <= ours.sentiment_peak <= OUTBREAK[1]
    return Finding(
        f"The index peaks {'during' if during else 'outside'} the outbreak",
        pd.Series({"peak": during}),
        f"{ours.sentiment_peak:%Y-%m-%d}",
    )


def lg_time_scales(ours: Results) -> Finding:
    t, ordinary = (_t(ours, "HAR-RV", kind)[["rv_w", "rv_m"]].abs().max(axis=1) for kind in T_STATISTICS)
    return _significant("One of the two is significant", t, ordinary, "largest t")


def lg_s_significant(ours: Results) -> Finding:
    t, ordinary = (_t(ours, "HAR-CJ-S", kind)["S"] for kind in T_STATISTICS)
    return _significant("S is positive and significant", t, ordinary, "t")


def lg_s_improves_fit(ours: Results) -> Finding:
    gain = _gain(ours.fit, "S")
    return Finding(
        "S raises the fit",
        gain > 0,
        f"mean gain in adjusted R² {gain.mean():z.3f}",
        gain.mean(),
        f"The largest gain is {gain.max():z.3f}.",
    )


def lg_s_explains_most(ours: Results) -> Finding:
    with_s = _fit(ours.fit)["HAR-RV-S"]
    share = _gain(ours.fit, "S") / _gain(load_published("lu_geng_table4"), "S")
    return Finding(
        "S gains half the published amount or more",
        share >= 0.5,
        f"HAR-RV-S: adjusted R² {numbers(with_s, 2)}",
        with_s.iloc[0],
        f"At best it gains {share.max():.1%} of it.",
    )


def lg_sentiment_adds_little(ours: Results) -> Finding:
    gain = _gain(ours.fit, "I")
    return Finding(
        f"The index gains less than {SMALL_GAIN}",
        gain < SMALL_GAIN,
        f"largest gain in adjusted R² {gain.max():z.3f}",
    )


def lg_split_improves_fit(ours: Results) -> Finding:
    fit = _fit(ours.fit)
    gain = fit["HAR-CJ"] - fit["HAR-RV"]
    return Finding("HAR-CJ fits better", gain > 0, f"gain in adjusted R² {numbers(gain, 3)}", gain.iloc[0])


def lg_jumps_uninformative(ours: Results) -> Finding:
    t = _t(ours, "HAR-CJ")
    continuous, jumps = t.filter(regex="^c_").max(axis=1), t.filter(regex="^j_").abs().max(axis=1)
    return Finding(
        "Only the continuous part is significant",
        (continuous > CRITICAL_T) & (jumps <= CRITICAL_T),
        f"largest t {continuous.max():.1f} (continuous), {jumps.max():.1f} (jumps)",
    )


def lg_best_fit(ours: Results) -> Finding:
    fit = _fit(ours.fit)
    rank = fit.rank(axis=1, ascending=False)["HAR-RV-S-I"]
    return Finding(
        "It fits best",
        rank == 1,
        f"rank {numbers(rank, 0)} of {fit.shape[1]}",
        remark=f"The best fit is by {' or '.join(fit.idxmax(axis=1).unique())}.",
    )


def lg_best_forecast(ours: Results) -> Finding:
    losses = in_days(ours.rolling_losses).set_index(["horizon", "model"])[list(lu_geng_forecasts.SCORES)]
    names = {"mae": "MAE", "mape": "MAPE", "rmse": "RMSE", "theil": "Theil"}
    by_model = losses.rename(columns=names).stack().unstack("model").swaplevel()
    winners = by_model[list(lu_geng.models())].idxmin(axis=1)
    cases = winners.str.endswith("-S-I")
    return Finding(
        "In real time one of the two has the lowest loss",
        cases,
        f"best in {count(cases)}",
        remark=f"The most frequent winner is {winners.value_counts().idxmax()}.",
    )


def lg_stable_halves(ours: Results) -> Finding:
    halves = in_days(ours.halves).pivot(index=["model", "horizon"], columns="half", values="adj_r2")
    gap = (halves[2] - halves[1]).abs().loc[[name for name in lu_geng.models() if "-S" in name]]
    return Finding(
        f"The halves differ by less than {STABLE_GAP:.2f}",
        gap < STABLE_GAP,
        f"largest gap in adjusted R² {gap.max():.2f}",
    )


def _significant(test: str, t: pd.Series, ordinary: pd.Series, label: str) -> Finding:
    remark = f"With the paper's ordinary standard errors: {count(ordinary > CRITICAL_T)}."
    return Finding(test, t > CRITICAL_T, f"{label} {numbers(t, 1)}", remark=remark)


def _t(ours: Results, model: str, kind: str = "t_newey_west") -> pd.DataFrame:
    rows = ours.estimates[ours.estimates["model"] == model]
    return in_days(rows).pivot(index="horizon", columns="term", values=kind)


def _fit(table: pd.DataFrame) -> pd.DataFrame:
    return in_days(table).pivot(index="horizon", columns="model", values="adj_r2")


def _gain(table: pd.DataFrame, addition: str) -> pd.Series:
    fit = _fit(table)
    return pd.concat({family: fit[f"{family}-{addition}"] - fit[family] for family in FAMILIES})


JUDGES = (
    lg_means,
    lg_sentiment_peak,
    lg_time_scales,
    lg_s_significant,
    lg_s_improves_fit,
    lg_s_explains_most,
    lg_sentiment_adds_little,
    lg_split_improves_fit,
    lg_jumps_uninformative,
    lg_best_fit,
    lg_best_forecast,
    lg_stable_halves,
)
