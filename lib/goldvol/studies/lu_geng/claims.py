"""Lu and Geng's claims. Each function judges the row of the ledger that has its name."""

from dataclasses import dataclass

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.models.har import Har
from goldvol.studies.common.findings import Finding, close, count, in_days, numbers
from goldvol.studies.lu_geng import chance, design, forecasts

LEVEL, CRITICAL_T = 0.05, 1.96
OUTBREAK = (pd.Timestamp("2020-02-01"), pd.Timestamp("2020-04-30"))
SMALL_GAIN, SMALL_GAP = 0.02, 0.10
FAMILIES = ("HAR-RV", "HAR-CJ")
MODELS = design.models()
MODELS_AND_NULLS = MODELS | {"AR": Har(MODELS["HAR-RV"].terms[:1]), "HAR-C": Har(MODELS["HAR-CJ"].terms[:3])}


@dataclass(frozen=True)
class Results:
    """The paper's sample, and the losses of the real-time forecasts in the layout of its Table 5."""

    daily: pd.DataFrame
    rolling_losses: pd.DataFrame
    settings: Settings

    def test(self, statistic: chance.Statistic, null: str, model: str) -> pd.DataFrame:
        """`chance.p_values` for two models given by name."""
        pair = MODELS_AND_NULLS[null], MODELS_AND_NULLS[model]
        found = self.settings.runner.call(chance.p_values, self.daily, statistic, *pair, self.settings.seed)
        return in_days(found).set_index("horizon")

    def gains(self, addition: str) -> pd.DataFrame:
        return pd.concat({name: self.test(chance.gain, name, f"{name}-{addition}") for name in FAMILIES})


def results(settings: Settings) -> Results:
    return Results(design.sample(), forecasts.table5(settings).query("reading == 'rolling'"), settings)


def lg_means(ours: Results) -> Finding:
    means = ours.daily[["rv", "S", "I"]].mean()
    published = load_published("lu_geng_table1").set_index("variable").loc[means.index, "mean"]
    cases = close(means, published).rename({"rv": "RV"})
    remark = "We use spot gold and the SPY fund, and our gold quotes lack some days of March 2020."
    return Finding("The mean is within 10%", cases, numbers(means, 2), remark=remark)


def lg_sentiment_peak(ours: Results) -> Finding:
    peak = ours.daily["I"].idxmax()
    during = OUTBREAK[0] <= peak <= OUTBREAK[1]
    test = f"The index peaks {'during' if during else 'outside'} the outbreak"
    return Finding(test, pd.Series({"peak": during}), f"{peak:%Y-%m-%d}")


def lg_time_scales(ours: Results) -> Finding:
    wald = ours.test(chance.wald, "AR", "HAR-RV")
    found = f"Wald statistics {numbers(wald['value'], 0)}"
    remark = f"The simulated p-values are {numbers(wald['p'], 3)}."
    return Finding("The two terms are jointly significant", wald["p"] <= LEVEL, found, remark=remark)


def lg_s_significant(ours: Results) -> Finding:
    rows = in_days(design.estimates(ours.daily)).query("model == 'HAR-CJ-S' and term == 'S'")
    t = rows.set_index("horizon")["t_newey_west"]
    remark = f"With the paper's ordinary standard errors: {count(rows['t'] > CRITICAL_T)}."
    return Finding("S is positive and significant", t > CRITICAL_T, f"t {numbers(t, 1)}", remark=remark)


def lg_s_improves_fit(ours: Results) -> Finding:
    gains = ours.gains("S")
    cases, mean = gains.groupby(level=0, group_keys=False).apply(_improves), gains["value"].mean()
    return Finding("S raises the fit beyond chance", cases, f"mean gain in adjusted R² {mean:z.3f}", mean)


def lg_s_explains_most(ours: Results) -> Finding:
    fit, printed = _fit(design.adjusted_r2(ours.daily)), _fit(load_published("lu_geng_table4"))
    share = pd.concat({m: (fit[f"{m}-S"] - fit[m]) / (printed[f"{m}-S"] - printed[m]) for m in FAMILIES})
    test, with_s = "S gains half the published amount or more", fit["HAR-RV-S"]
    found = f"HAR-RV-S: adjusted R² {numbers(with_s, 2)}"
    return Finding(test, share >= 0.5, found, with_s.iloc[0], f"At best it gains {share.max():.1%} of it.")


def lg_sentiment_adds_little(ours: Results) -> Finding:
    gains = ours.gains("I")
    cases = (gains["value"] < SMALL_GAIN) | ~_real(gains)
    test = f"The index's gain is below {SMALL_GAIN} or within chance"
    return Finding(test, cases, f"largest gain in adjusted R² {gains['value'].max():z.3f}")


def lg_split_improves_fit(ours: Results) -> Finding:
    gains = ours.test(chance.gain, "HAR-RV", "HAR-CJ")
    found = f"gain in adjusted R² {numbers(gains['value'], 3)}"
    remark = f"The simulated p-values are {numbers(gains['p'], 3)}."
    return Finding("HAR-CJ fits better", _improves(gains), found, gains["value"].iloc[0], remark)


def lg_jumps_uninformative(ours: Results) -> Finding:
    slopes = in_days(design.estimates(ours.daily)).query("model == 'HAR-CJ' and term.str.startswith('c_')")
    t, jumps = slopes.groupby("horizon")["t_newey_west"].max(), ours.test(chance.wald, "HAR-C", "HAR-CJ")
    found = f"largest t {t.max():.1f} (continuous), smallest p {jumps['p'].min():.2f} (jumps)"
    return Finding("Only the continuous part is significant", (t > CRITICAL_T) & (jumps["p"] > LEVEL), found)


def lg_best_fit(ours: Results) -> Finding:
    best, fit = "HAR-RV-S-I", _fit(design.adjusted_r2(ours.daily))
    needs_s, needs_i = (_improves(ours.test(chance.gain, less, best)) for less in ("HAR-RV-I", "HAR-RV-S"))
    return Finding(
        "It gains beyond chance from both S and I, and not from the split,",
        needs_s & needs_i & ~_real(ours.test(chance.gain, best, "HAR-CJ-S-I")),
        f"rank {numbers(fit.rank(axis=1, ascending=False)[best], 0)} of {fit.shape[1]}",
        remark=f"The best fit is by {' or '.join(fit.idxmax(axis=1).unique())}.",
    )


def lg_best_forecast(ours: Results) -> Finding:
    losses = in_days(ours.rolling_losses).set_index(["horizon", "model"])[list(forecasts.SCORES)]
    losses = losses.rename(columns={"mae": "MAE", "mape": "MAPE", "rmse": "RMSE", "theil": "Theil"})
    winners = losses.stack().unstack("model").swaplevel()[list(MODELS)].idxmin(axis=1)
    cases, remark = winners.str.endswith("-S-I"), f"The most frequent winner is {winners.mode()[0]}."
    test = "In real time one of the two has the lowest loss"
    return Finding(test, cases, f"best in {count(cases)}", remark=remark)


def lg_stable_halves(ours: Results) -> Finding:
    gaps = pd.concat({name: ours.test(chance.gap, name, name) for name in MODELS if "-S" in name})
    small = gaps["value"] < SMALL_GAP
    test = f"The gap is below {SMALL_GAP:.2f} or within what an unchanging model gives"
    found = f"largest gap in adjusted R² {gaps['value'].max():.2f}"
    remark = f"The first is true in {count(small)}. This is a weak test, and not one of equal slopes."
    return Finding(test, small | ~_real(gaps), found, gaps["value"].max(), remark)


def _real(tested: pd.DataFrame) -> pd.Series:
    return (tested["value"] > 0) & (tested["p"] <= LEVEL)


def _improves(gains: pd.DataFrame) -> pd.Series:
    """Tomorrow is part of every target, so the one-day test, which has most power, vouches for any gain."""
    return _real(gains) | ((gains["value"] > 0) & _real(gains).iloc[0])


def _fit(table: pd.DataFrame) -> pd.DataFrame:
    return in_days(table).pivot(index="horizon", columns="model", values="adj_r2")


JUDGES = tuple(judge for name, judge in dict(globals()).items() if name.startswith("lg_"))
