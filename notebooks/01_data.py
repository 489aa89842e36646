# %% [markdown]
# # From prices to realized measures
#
# A day's variance is never observed. This chapter estimates it from five-minute prices, separates jumps from
# ordinary movement, and asks whether our data are close enough to the three papers' for a replication to mean anything.

# %% tags=["parameters"]
profile = "standard"
seed = 0
level = 0.01  # size of the jump test
start = None  # first day of every table and figure of the papers; None is each paper's own
end = None  # last day, likewise

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from goldvol.files.shipped import load
from goldvol.measures import rolls as roll_rule
from goldvol.measures.jumps import split_jumps
from goldvol.measures.realized import realized_measures
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.common import descriptives
from goldvol.studies.common.recomputed import recompute
from goldvol.studies.lu_geng import design as lu_geng

settings = begin(profile, seed)
span = {name: str(day) for name, day in (("start", start), ("end", end)) if day}
MARKETS = {"gold": "Gold", "wti": "WTI", "sp500": "S&P 500"}
VARIABLES = {"rv": "RV", "rj": "RJ", "rsk": "RSK", "rku": "RKU", "spec": "Speculation", "hedge": "Hedge"}

measures = {market: load(market) for market in MARKETS}
lu_geng_days = lu_geng.sample(**span)
lu_geng_summary = descriptives.lu_geng_table1(**span)
return_summary = descriptives.abounoori_zabol_table1(**span)
luo_summary = descriptives.luo_table_a1(**span)
fresh = recompute(settings)

# %% tags=["prose"]
rv_ratio = (luo_summary["mean"] / luo_summary["published_mean"]).xs("rv", level="variable")
rj_ratio = (luo_summary["mean"] / luo_summary["published_mean"]).xs("rj", level="variable")
spread = return_summary.loc["std"]
expect(
    abs(spread["UTC days"] - spread["published"]) < abs(spread["trading days"] - spread["published"]),
    "UTC days match Abounoori and Zabol's standard deviation better than trading days",
)
expect((rj_ratio > 3).all(), "our jump measure is several times the published one")
say(f"""
**The papers** describe gold's and oil's variance as skewed, persistent and prone to jumps. Two of them use futures
trades that are sold under licence. We use brokers' quotes that anyone can download.

**We find** the same picture at somewhat different levels. Mean realized variance is {rv_ratio["gold"]:.2f} times
Luo et al.'s for gold and {rv_ratio["wti"]:.2f} times for WTI crude oil, and
{lu_geng_summary.at["rv", "mean"] / lu_geng_summary.at["rv", "published_mean"]:.2f} times Lu and Geng's.
Abounoori and Zabol's daily returns are matched when Sunday evening counts as a day of its own: their standard
deviation is {spread["published"]:.2f}% and ours {spread["UTC days"]:.2f}%. One figure is far off. Our mean jump
measure is {rj_ratio.min():.0f} to {rj_ratio.max():.0f} times Luo et al.'s, and we have not found out why.
""")
if fresh:
    expect(not fresh.differences, "the sources give the shipped numbers: " + "; ".join(fresh.differences))
    names = ", ".join(f"`{name}`" for name in fresh.tables)
    say(
        f"*The vendors' files are present. The tables {names} were recomputed from them and agree with `data/derived`.*"
    )
else:
    say(
        "*The vendors' files are absent, so every market statistic here is read from `data/derived`. "
        "After `goldvol data`, this page recomputes the daily measures and adds the figures of price levels.*"
    )

# %% [markdown]
# ## The method
#
# ### Realized variance
#
# Take the last price at each five-minute mark of day $t$. The $M$ returns between the marks are
# $r_{t,i} = 100 \log (P_{t,i} / P_{t,i-1})$, in percent. **Realized variance** is the sum of their squares:
#
# $$
# RV_t = \sum_{i=1}^{M} r_{t,i}^2 . \tag{1.1}
# $$
#
# Suppose that the log price diffuses with a volatility that may change at any moment, and sometimes jumps.
# As the marks get closer, $RV_t$ converges to the variance accumulated over the day plus the sum of the squared jumps
# ([Barndorff-Nielsen and Shephard (2004)](cite:barndorffnielsen2004)). No model of volatility is needed. That is why $RV_t$ can
# serve as the outcome against which models are scored ([Andersen and Bollerslev (1998)](cite:andersen1998)).
#
# ### Jumps
#
# To leave the jumps out, multiply each absolute return by its neighbour and not by itself. This is **bipower variation**:
#
# $$
# BV_t = \frac{\pi}{2} \sum_{i=2}^{M} |r_{t,i}|\,|r_{t,i-1}| . \tag{1.2}
# $$
#
# A jump now meets an ordinary return, which shrinks as the marks get closer. The factor $\pi/2$ is
# $1/(\mathrm{E}|Z|)^2$ for a standard normal $Z$. The gap between $RV_t$ and $BV_t$ estimates the squared jumps, but
# with noise, so we test it. The ratio statistic of [Huang and Tauchen (2005)](cite:huang2005) is
#
# $$
# z_t = \frac{\sqrt{M}\,(1 - BV_t/RV_t)}{\sqrt{(\pi^2/4 + \pi - 5)\max(1,\, TQ_t/BV_t^2)}} . \tag{1.3}
# $$
#
# The **tripower quarticity** $TQ_t$ allows for volatility that varies within the day. With $\mu = \mathrm{E}|Z|^{4/3}$,
#
# $$
# TQ_t = \frac{M^2}{(M-2)\,\mu^3} \sum_{i=3}^{M} |r_{t,i}\, r_{t,i-1}\, r_{t,i-2}|^{4/3} . \tag{1.4}
# $$
#
# On a day without jumps $z_t$ is about standard normal. When it exceeds the upper critical value $z^*$, the gap is
# the day's **jump part**. The rest is the **continuous part** ([Andersen et al. (2007)](cite:andersen2007)):
#
# $$
# J_t = (RV_t - BV_t)\,\mathbb{1}\{z_t > z^*\}, \qquad C_t = RV_t - J_t . \tag{1.5}
# $$
#
# Here is all of it on one simulated day. The continuous variance is 1, and a jump of 0.8% adds 0.64.

# %%
rng = np.random.default_rng(seed)
M = 275
r = rng.normal(0, np.sqrt(1 / M), M)
r[174] += 0.8

a = np.abs(r)
mu = stats.norm.expect(lambda x: abs(x) ** (4 / 3))
rv = np.sum(r**2)
bv = np.pi / 2 * np.sum(a[1:] * a[:-1])
tq = M**2 / (M - 2) / mu**3 * np.sum((a[2:] * a[1:-1] * a[:-2]) ** (4 / 3))
z = np.sqrt(M) * (1 - bv / rv) / np.sqrt((np.pi**2 / 4 + np.pi - 5) * max(1, tq / bv**2))
j = rv - bv if z > stats.norm.ppf(1 - level) else 0

# The package starts from prices: a session from 18:00 to 17:00 has 276 marks.
marks = pd.date_range("2024-01-08 18:05", "2024-01-09 17:00", freq="5min", tz="America/New_York")
prices = pd.Series(100 * np.exp(np.append(0, r.cumsum()) / 100), marks)
day = realized_measures(prices)
assert np.allclose([rv, bv, tq, z], day[["rv", "bv", "tq", "z"]].iloc[0])
assert np.isclose(j, split_jumps(day, level=level)["j"].iloc[0])

# %% tags=["hide-input"]
hours = np.arange(1, M + 1) / 12
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3))
left.plot(hours, r.cumsum(), color=COLOURS["ours"])
left.set(title="Simulated log price", xlabel="Hours since the open", ylabel="Change (%)")
right.plot(hours, (r**2).cumsum(), label="RV", color=PALETTE[1])
right.plot(hours[1:], np.pi / 2 * (a[1:] * a[:-1]).cumsum(), label="BV", color=PALETTE[0])
right.plot(hours, hours / hours[-1], "--", label="True continuous variance", color=COLOURS["muted"])
right.set(title="The sums so far", xlabel="Hours since the open", ylabel="Variance (%²)")
right.legend()
figure(
    fig,
    "simulated_jump",
    "One simulated day. Realized variance takes in the jump; bipower variation nearly ignores it.",
    alt="A simulated price path with one jump, and cumulative RV, which steps up at the jump while cumulative BV barely does.",
)

# %% tags=["prose"]
say(f"""
On this day $RV = {rv:.2f}$ and $BV = {bv:.2f}$. The statistic is $z = {z:.1f}$ against a critical value of
{stats.norm.ppf(1 - level):.2f} at the {100 * level:g}% level, so $J = {j:.2f}$. The package gives the same numbers.
""")

# %% [markdown]
# The papers differ in details. Abounoori and Zabol multiply (1.2) by $M/(M-1)$. Lu and Geng pair each return with the
# one two steps back, which guards against quotes that bounce. Luo et al. use $RJ_t = \max(RV_t - BV_t, 0)$ with no test.
# The package computes every version, and MedRV ([Andersen et al. (2012)](cite:andersen2012)), which squares the median of
# three neighbouring absolute returns. The [data dictionary](reference/provenance.md) lists them.
#
# ### Higher moments and trading activity
#
# Luo et al. add four predictors. **Realized skewness** and **kurtosis** ([Amaya et al. (2015)](cite:amaya2015)) are
#
# $$
# RSK_t = \frac{\sqrt{M} \sum_i r_{t,i}^3}{RV_t^{3/2}}, \qquad RKU_t = \frac{M \sum_i r_{t,i}^4}{RV_t^2} . \tag{1.6}
# $$
#
# The other two come from a futures market's volume $V_t$ and its open interest $OI_t$, the number of contracts still
# held at the close. Speculators trade often and hold little overnight. Hedgers open a position and keep it. Hence the
# **speculation ratio** and the **hedge ratio** ([Lucia and Pardo (2010)](cite:lucia2010)):
#
# $$
# \text{spec}_t = \frac{V_t}{OI_t}, \qquad \text{hedge}_t = \frac{OI_t - OI_{t-1}}{V_t} . \tag{1.7}
# $$
#
# An exchange publishes $OI_t$ the next morning, so neither ratio is known at the close of day $t$. We follow the papers
# in the replications, and lag open interest in [chapter 8](08_robustness.ipynb) and [chapter 9](09_race.ipynb).
#
# ## Three choices that come before any formula
#
# ### Why five minutes?
#
# More returns make $RV_t$ more precise. But each quote carries a little noise, from rounding and from the spread, and
# every return adds that noise to the sum once more. A **signature plot** shows the cost: mean $RV_t$ against the sampling
# interval. Without noise it would be flat.

# %% tags=["hide-input"]
signature = load("signature").set_index(["market", "minutes"])
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3))
for ax, market in zip(axes, ["gold", "wti"], strict=True):
    means = signature.loc[market]
    ax.plot(means["rv"], "o-", color=COLOURS[market], label="RV")
    ax.plot(means["bv"], "s--", color=COLOURS[market], markerfacecolor="white", label="BV")
    ax.axvline(5, color=COLOURS["muted"], linewidth=0.8)
    ax.set(title=MARKETS[market], xlabel="Sampling interval (minutes)", ylabel="Mean (%²)")
    ax.legend()
figure(
    fig,
    "signature_plot",
    "Signature plots, 2010 to 2019. The vertical axes do not start at zero.",
    alt="Mean RV and BV of gold and WTI fall gently as the sampling interval grows from 1 to 30 minutes.",
)

estimators = {"bv": "BV", "bv_lag2": "BV at lag 2", "medrv": "MedRV"}
jump_days = pd.DataFrame(
    [
        {"Market": MARKETS[market], "Minutes": minutes}
        | {
            label: 100 * (split_jumps(daily, level=level, estimator=name)["j"] > 0).mean()
            for name, label in estimators.items()
        }
        for market in ("gold", "wti")
        for minutes, suffix in ((1, "_1min"), (5, ""), (15, "_15min"))
        for daily in [load(market + suffix).loc[:"2019"]]
    ]
).set_index(["Market", "Minutes"])

# %% tags=["prose"]
excess = 100 * (signature["rv"].unstack(0) / signature["rv"].xs(30, level="minutes") - 1)
expect((excess.loc[1] > excess.loc[5]).all() and excess.loc[5].max() < 10, "the signature plots slope gently")
expect(
    (jump_days.xs(1, level="Minutes") > jump_days.xs(5, level="Minutes") + 10).all(axis=None),
    "the test rejects far more often at one minute",
)
say(f"""
The slope is gentle. Against thirty minutes, one-minute sampling raises mean $RV_t$ by {excess.at[1, "gold"]:.0f}% for gold
and {excess.at[1, "wti"]:.0f}% for WTI. Five-minute sampling raises it by {excess.at[5, "gold"]:.0f}% and
{excess.at[5, "wti"]:.0f}%. The jump test is much more sensitive. At one minute it finds a jump in WTI on
{jump_days.at[("WTI", 1), "BV"]:.0f}% of days, and at five minutes on {jump_days.at[("WTI", 5), "BV"]:.0f}%. A finer grid
does reveal smaller jumps. But it also holds more minutes in which the quote stands still, and each zero return wipes out
two terms of (1.2). Five minutes is a compromise, and it is the papers' choice.
""")
table(
    jump_days,
    "jump_days",
    f"Percent of days on which the test finds a jump at the {100 * level:g}% level, 2010 to 2019, by sampling interval and estimator.",
    digits=0,
)

# %% [markdown]
# ### Which clock?
#
# Our trading day ends at 17:00 in New York, when these markets pause. To cut the days there we must know the clock of the
# vendor's stamps. HistData documents a fixed offset from UTC, Eastern Standard Time all year. The prices can check this,
# because American economic news comes out at 8:30 New York time in every season. On a fixed clock, the burst would move
# to 7:30 in summer.

# %% tags=["hide-input"]
pattern = load("time_of_day").query("market == 'gold'")
# A time of day that few days have lies inside the daily pause.
pattern = pattern[pattern["days"] > 0.5 * pattern.groupby("period")["days"].transform("max")]
activity = pattern.pivot(index="minute", columns="period", values="mean_abs_return").reindex(
    range(0, 1440, 5)
)
fig, (top, bottom) = plt.subplots(2, 1, figsize=(7.5, 4.6), sharex=True, sharey=True)
top.plot(activity.index / 60, activity["winter"], color=PALETTE[0], label="Winter")
top.plot(activity.index / 60, activity["summer"], color=PALETTE[1], label="Summer")
top.set(title="2010 to 2018")
top.legend()
bottom.plot(activity.index / 60, activity["between"], color=PALETTE[2])
bottom.set(
    title="2019, while New York is on summer time and London is not", xlabel="Hour on the vendor's stamps"
)
bottom.set(xticks=range(0, 25, 2), xlim=(0, 24), ylim=(0, None))
for ax in (top, bottom):
    ax.axvline(8.5, color=COLOURS["muted"], linewidth=0.8, zorder=0)
    ax.axvspan(17, 18, color=COLOURS["muted"], alpha=0.2, linewidth=0)
fig.supylabel("Mean absolute 5-minute return (%)", fontsize=10)
figure(
    fig,
    "intraday_pattern",
    "Gold's intraday pattern on the vendor's own stamps. The line marks 8:30, and the band the pause from 17:00 to 18:00.",
    alt="Up to 2018 activity peaks just after 8:30 in winter and summer alike. In four weeks of 2019 the peak and the daily pause come an hour earlier.",
)

# %% tags=["prose"]
peak = {period: f"{minute // 60}:{minute % 60:02d}" for period, minute in activity.idxmax().items()}
expect(peak["winter"] == peak["summer"], "the burst comes at the same stamp in winter and summer")
expect(
    activity["winter"].idxmax() - activity["between"].idxmax() == 60, "the burst comes an hour early in 2019"
)
say(f"""
It does not move. Up to 2018 the busiest five minutes end at {peak["winter"]} in both seasons, so the stamps follow New
York's daylight saving. In 2019 something else happens. On the {pattern.query("period == 'between'")["days"].max()} days
when only America has changed its clocks, the peak is at {peak["between"]} and the pause comes an hour early too. That
year's stamps are London time less five hours. Believing the documentation would have put an hour of trading in the wrong
day for most of each year, and no formula would have complained. Draw this picture for any new file.
""")

# %% [markdown]
# ### What is not a return?
#
# Some price changes should not enter (1.1).
#
# - **Breaks.** After more than 30 minutes without a quote, the next change covers far more than five minutes. It counts in
#   the close-to-close return $r_t$ but not in $RV_t$. The S&P 500 is the exception: it is shut for most of the day, so its
#   overnight return counts in both.
# - **Missing days and changes of source.** A change that spans one counts in neither.
# - **Stubs.** A day with under a third of the usual number of returns is dropped. Holiday sessions that close early stay.
# - **Contract rolls.** The WTI quotes follow the nearest futures contract. Once a month they switch to the next one, which
#   trades at another price. Nobody earns that step.
#
# The vendor does not mark its rolls, so we look for them.

# %% tags=["hide-input"]
rolls = load("wti_rolls")
cleaning = load("cleaning")
counts = cleaning.set_index(["market", "item"])["count"]
inside_session = rolls["pause"] <= 30

# %% tags=["prose"]
wti_counts = counts["wti"]
worst = rolls.loc[inside_session, "ret"].abs().idxmax()
expect(rolls["ret"].sum() > 0, "the rolls add up to a gain")
say(f"""
The exchange's calendar gives each contract's expiry. The feed changes contract between the 14:30 settlement on the day
before and the evening's reopening (until June 2012, on the month's second Wednesday), and it pauses to do so. Among the
returns in those hours that follow a pause, we take out the one that stands furthest from the local volatility, if it exceeds
{roll_rule.THRESHOLD} standard deviations of the surrounding one-minute returns. That finds a roll at
{wti_counts["rolls taken out"]} of {wti_counts["contract expiries"]} expiries. The same search a week later, where there is
nothing to find, fires {wti_counts["false rolls when the search is moved a week"]} times. So a few of ours may be ordinary moves,
and small rolls stay in.

The steps add up to {rolls["ret"].sum():.0f} log points, which a careless backtest would book as profit. The
{inside_session.sum()} that fall within a session would also enter $RV_t$. The step of {worst.day} {worst:%B %Y} alone has a square of
{rolls.at[worst, "ret"] ** 2:.1f}, on a day whose $RV_t$ is {measures["wti"].at[worst, "rv"]:.1f} without it.
""")

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3))
for inside, label, colour in (
    (False, "Across a break", COLOURS["wti"]),
    (True, "Within a session", PALETTE[1]),
):
    chosen = rolls.loc[inside_session == inside, "ret"]
    ax.bar(chosen.index, chosen, width=20, color=colour, linewidth=0, label=label)
ax.set(ylabel="Step taken out (%)")
ax.legend()
figure(
    fig,
    "wti_roll_steps",
    "The contract rolls taken out of the WTI quotes.",
    alt="Monthly bars from 2010 to 2019, mostly positive and under 1%, with steps of several percent in 2011, 2015 and 2016.",
)
table(
    rolls.reset_index(drop=True).set_axis(
        ["New York time", "Step (%)", "Standard deviations", "Pause (minutes)"], axis=1
    ),
    "wti_rolls",
    "Each roll taken out, by the time of the new contract's first quote.",
    digits={"Step (%)": 2, "Standard deviations": 0, "Pause (minutes)": 0},
    data=rolls,
    fold=True,
)
by_market = counts.unstack("market").reindex(cleaning["item"].unique())[list(MARKETS)]
by_market = by_market[by_market.sum(axis=1) > 0].rename(
    index=lambda item: item[0].upper() + item[1:], columns=MARKETS
)
table(
    by_market.rename_axis(index="Count of", columns=None),
    "cleaning",
    "What cleaning kept and removed, for the five-minute measures and the ratios. The [provenance page](reference/provenance.md) gives each rule.",
    digits=0,
    data=cleaning,
    fold=True,
)

# %% [markdown]
# ## The replication
#
# ### Lu and Geng: Table 1 and Figures 1 to 3
#
# [Lu and Geng](cite:lugeng) study gold in a sample that ends with the first months of the pandemic. Their predictors are $S$, the
# realized variance of the S&P 500, and $I$, a sentiment index that [chapter 2](02_entropy.ipynb) builds.

# %% tags=["hide-input"]
first, last = lu_geng_days.index[[0, -1]]
dates = slice(f"{first:%Y-%m-%d}", f"{last:%Y-%m-%d}")
if fresh:
    fig, axes = plt.subplots(2, 1, figsize=(7.5, 4.2), sharex=True)
    for ax, market, colour, unit in zip(
        axes,
        ["gold", "sp500"],
        [COLOURS["gold"], COLOURS["ours"]],
        ["Dollars an ounce", "Dollars a share of SPY"],
        strict=True,
    ):
        ax.plot(fresh.prices[market].loc[dates], color=colour, linewidth=0.7)
        ax.set(title=MARKETS[market], ylabel=unit)
    figure(
        fig,
        "lu_geng_figure1",
        "Five-minute prices of gold (Lu and Geng's Figure 1), with the S&P 500 fund below.",
        alt="Gold climbs from mid-2019 to a peak in August 2020. The S&P 500 falls by a third in March 2020 and recovers.",
    )
else:
    fig, ax = plt.subplots(figsize=(7.5, 2.8))
    ax.plot(measures["gold"].loc[dates, "ret"].cumsum(), color=COLOURS["gold"])
    ax.set(ylabel="Cumulative return (%)")
    figure(
        fig,
        "lu_geng_figure1",
        "Gold's cumulative daily return, which stands in for the five-minute prices of Lu and Geng's Figure 1. It omits moves across missing days.",
        alt="Gold's cumulative return is flat until mid-2019 and then climbs to a peak in August 2020.",
    )

for market, number, colour in (("gold", 2, COLOURS["gold"]), ("sp500", 3, COLOURS["ours"])):
    fig, ax = plt.subplots(figsize=(7.5, 2.4))
    ax.plot(measures[market].loc[dates, "rv"], color=colour, linewidth=0.9)
    ax.set(ylabel="RV (%²)")
    figure(
        fig,
        f"lu_geng_figure{number}",
        f"{MARKETS[market]}: daily realized variance (Lu and Geng's Figure {number}).",
        alt=f"{MARKETS[market]} realized variance is low until February 2020 and spikes in March 2020.",
    )

columns = {
    ("Mean", "Ours"): "mean",
    ("Mean", "Paper"): "published_mean",
    ("Dispersion", "Our s.d."): "std",
    ("Dispersion", "Our variance"): "variance",
    ("Dispersion", "Paper"): "published_std",
    ("Minimum", "Ours"): "min",
    ("Minimum", "Paper"): "published_min",
    ("Maximum", "Ours"): "max",
    ("Maximum", "Paper"): "published_max",
}
shown = pd.DataFrame({label: lu_geng_summary[name] for label, name in columns.items()})
table(
    shown.rename({"rv": "RV", "rv_w": "RV, 6 days", "rv_m": "RV, 25 days"}).rename_axis(None),
    "lu_geng_table1",
    f"Lu and Geng's Table 1 beside ours, {first:%d %B %Y} to {last:%d %B %Y}. The paper heads its dispersion column “Std.dev”.",
    digits=3,
    data=lu_geng_summary,
)

# %% tags=["prose"]
ours = lu_geng_summary
stocks = measures["sp500"].loc[dates, "rv"]
lacking = stocks.index.difference(lu_geng_days.index)
distance = {name: np.log(ours[name] / ours["published_std"]).abs().mean() for name in ("std", "variance")}
expect(
    distance["variance"] < distance["std"],
    "the published dispersions are nearer our variances than our standard deviations",
)
expect(
    ours.at["rv_m", "published_max"] > ours.at["rv", "published_max"],
    "the published monthly maximum exceeds the daily one",
)
expect(stocks.mean() > ours.at["S", "mean"], "the days that gold lacks were turbulent")
say(f"""
We have {len(lu_geng_days)} days with all three series. Gold's range agrees well. Our means of $RV$ and $S$ are lower, in
part because our gold feed lacks {len(lacking)} of the stock market's days, {(lacking.strftime("%Y-%m") == "2020-03").sum()} of them in
March 2020. On all its own days $S$ has a mean of {stocks.mean():.2f}, against the paper's {ours.at["S", "published_mean"]:.2f}.

Two things in the published table need care. Its “Std.dev” column is nearer our variances than our standard deviations.
A series between 0 and {ours.at["S", "published_max"]:.1f} with a mean of {ours.at["S", "published_mean"]:.2f} cannot have a standard deviation above
{np.sqrt(ours.at["S", "published_mean"] * (ours.at["S", "published_max"] - ours.at["S", "published_mean"])):.0f}, and the table prints
{ours.at["S", "published_std"]:.1f}. And its monthly average peaks at {ours.at["rv_m", "published_max"]:.1f}, above the daily maximum of
{ours.at["rv", "published_max"]:.1f}, which no average of those days can do.
""")

# %% [markdown]
# ### Abounoori and Zabol: Table 1
#
# [Abounoori and Zabol](cite:abounoorizabol) use spot gold, as we do, and do not say when their day ends. We try two calendars:
# trading days, and days that end at midnight UTC. On the second, the hour or two after Sunday's opening is a day of its own.

# %% tags=["hide-input"]
labels = {
    "n": "Days",
    "min": "Smallest",
    "p05": "5th percentile",
    "mean": "Mean",
    "median": "Median",
    "p95": "95th percentile",
    "max": "Largest",
    "std": "Standard deviation",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
}
shown = return_summary.map("{:.2f}".format)
shown.loc["n"] = return_summary.loc["n"].map("{:,.0f}".format)
table(
    shown.rename(labels).rename_axis(None).set_axis(["Paper", "Trading days", "UTC days"], axis=1),
    "abounoori_zabol_table1",
    "Gold's daily return in percent: Abounoori and Zabol's Table 1 beside ours. As in the paper, skewness and kurtosis follow "
    "winsorizing at 1% and 99%. The paper prints its 5th percentile without the minus sign that its text gives.",
    data=return_summary,
)

# %% tags=["prose"]
days, kurtosis = return_summary.loc["n"], return_summary.loc["kurtosis"]
expect(days["published"] > 1.15 * days["trading days"], "the paper has more days than five a week give")
say(f"""
Five days a week give {days["trading days"]:,.0f} returns, and the paper has {days["published"]:,.0f}. UTC days give
{days["UTC days"]:,.0f}, with a standard deviation of {spread["UTC days"]:.3f} against the published {spread["published"]:.2f} and a
kurtosis of {kurtosis["UTC days"]:.2f} against {kurtosis["published"]:.2f}. So a calendar with Sunday stubs reproduces the table.
[Chapter 4](04_realized_garch.ipynb) shows what such short days do to a model, and reports both calendars.
""")

# %% [markdown]
# ### Luo et al.: Table A1 and Figure A1
#
# [Luo et al. (2022)](cite:luo2022) use exchange trading days, so here we leave out the short sessions on American holidays.

# %% tags=["hide-input"]
series = descriptives.luo_series(**span)
units = {"rv": "RV (%²)", "rj": "RJ (%²)"}
fig, axes = plt.subplots(7, 2, figsize=(7.5, 9.5), sharex=True)
for column, market in enumerate(["wti", "gold"]):
    axes[0, column].set_title(MARKETS[market])
    for ax, (name, label) in zip(axes[:, column], VARIABLES.items(), strict=False):
        ax.plot(series[market, name], color=COLOURS[market], linewidth=0.5)
        ax.set_ylabel(units.get(name, label))
for ax, name in zip(axes[-1], ["spec", "hedge"], strict=True):
    ax.plot(series["sp500", name], color=COLOURS["ours"], linewidth=0.5)
    ax.set(title="S&P 500 E-mini", ylabel=VARIABLES[name])
fig.align_ylabels()
figure(
    fig,
    "luo_figure_a1",
    "The series of Luo et al.'s Figure A1.",
    alt="Fourteen time series. WTI's variance rises from late 2014 and stays high; gold's spikes in 2013 and 2016. Skewness, kurtosis and the ratios are noisy.",
)


def beside(names):
    """Our column and the paper's for each statistic, with readable row labels."""
    pairs = {
        (label, side): luo_summary[prefix + name]
        for name, label in names.items()
        for side, prefix in (("Ours", ""), ("Paper", "published_"))
    }
    return pd.DataFrame(pairs).rename(MARKETS | VARIABLES).rename_axis(["Market", "Series"])


def starred(name, decimals):
    """A test statistic, ours and the paper's, with stars for 10%, 5% and 1%."""
    stars = luo_summary[f"{name}_p"].map(lambda p: "*" * sum(p < size for size in (0.1, 0.05, 0.01)))
    text = f"{{:,.{decimals}f}}".format
    published = luo_summary[f"published_{name}"].map(text) + luo_summary[f"published_{name}_stars"].fillna("")
    return {"Ours": luo_summary[name].map(text) + stars, "Paper": published}


table(
    beside({"mean": "Mean", "std": "Standard deviation", "skewness": "Skewness", "kurtosis": "Kurtosis"}),
    "luo_table_a1",
    "Luo et al.'s Table A1 beside ours: moments.",
    digits=2,
    data=luo_summary,
)
for name, caption, tests in (
    ("luo_table_a1_tests", "Jarque-Bera tests of normality, and augmented Dickey-Fuller tests of a unit root with a constant and one lag", {"jb": ("Jarque-Bera", 0), "adf": ("ADF", 1)}),
    ("luo_table_a1_ljung_box", "Ljung-Box tests of no autocorrelation", {f"q{lag}": (f"Q({lag})", 0) for lag in descriptives.LJUNG_BOX_LAGS}),
):  # fmt: skip
    cells = {
        (label, side): text
        for test, (label, decimals) in tests.items()
        for side, text in starred(test, decimals).items()
    }
    table(
        pd.DataFrame(cells).rename(MARKETS | VARIABLES).rename_axis(["Market", "Series"]),
        name,
        f"Table A1, continued: {caption}. One, two and three stars mark 10%, 5% and 1%.",
        data=luo_summary.filter(regex=f"^(published_)?({'|'.join(tests)})"),
        fold=True,
    )

# %% tags=["prose"]
mean, published = luo_summary["mean"], luo_summary["published_mean"]
commodities = ["wti", "gold"]
persistent = luo_summary.loc[commodities, "q20_p"].unstack()
unit_roots = [
    f"the {VARIABLES[name].lower()} series of {MARKETS[market]}"
    for market, name in luo_summary.query("adf_bic_p > 0.05").index
]
expect((luo_summary["jb_p"] < 0.01).all(), "every series fails the test of normality")
expect((luo_summary["adf_p"] < 0.01).all(), "a unit root is rejected for every series with one lag")
expect(
    (persistent["rv"] < 0.01).all() and (persistent["rsk"] > 0.05).all(),
    "RV is autocorrelated and RSK is not",
)
expect(
    all(abs(mean[m, "spec"] - published[m, "spec"]) < 0.05 for m in commodities),
    "the speculation ratios agree",
)
say(f"""
The commodities' ratios agree closely: mean speculation is {mean["wti", "spec"]:.2f} for WTI and {mean["gold", "spec"]:.2f} for gold,
against {published["wti", "spec"]:.2f} and {published["gold", "spec"]:.2f}. Mean realized kurtosis is {mean["wti", "rku"]:.1f} and
{mean["gold", "rku"]:.1f}, against {published["wti", "rku"]:.1f} and {published["gold", "rku"]:.1f}. As in the paper, no series is normal, $RV_t$ is
strongly autocorrelated, realized skewness is not at 20 lags, and a unit root is rejected throughout. The paper gives no lag length
for that test. One lag gives statistics of the published size. When the Schwarz criterion picks the lags, a unit root is rejected
at 5% for every series{" but " + " and ".join(unit_roots) if unit_roots else ""}.

Two differences are large. Our S&P 500 ratios are those of the E-mini contract, with a mean speculation ratio of
{mean["sp500", "spec"]:.2f} where the paper has {published["sp500", "spec"]:.2f}, a level that fits the full-size contract. And $RJ_t$ is
{100 * mean["gold", "rj"] / mean["gold", "rv"]:.0f}% of gold's variance in our data but
{100 * published["gold", "rj"] / published["gold", "rv"]:.0f}% in the paper's. The third exercise shows that sampling noise alone
would give more than that.
""")

# %% [markdown]
# ## What to take away
#
# Our data differ from the papers' in ways that no cleaning removes.
#
# | | The papers | This book | What follows |
# |---|---|---|---|
# | Gold | COMEX futures (Lu and Geng, Luo et al.); spot (Abounoori and Zabol) | Spot quotes from three feeds | Levels differ. August and September 2020 are sampled at 15 minutes, and part of March 2020 is missing |
# | WTI | NYMEX futures, rolled by activity | A broker's quotes of the nearest contract | Rolls are found by a rule |
# | S&P 500 variance | The index | The SPY fund, with the overnight return | It starts in 2018 |
# | S&P 500 ratios | S&P 500 futures | The E-mini | Panel C of Table A1 cannot match |
#
# So later chapters do not expect the published digits. They ask whether the conclusions hold, and they keep apart a number
# that differs because the data differ and a claim that fails.
#
# The wider lesson is that the formulas are the easy part. The clock, the calendar and the rolls each change the
# series, and none of them raises an error when it is wrong.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: Size and power of the jump test
# Simulate 2,000 days of 275 normal returns with a daily variance of 1. How often does (1.3) reject? Then add one jump of
# 0.25%, 0.5% or 1% to each day. Finally, with no jump, set a fifth of the returns to zero at random, as a stale quote would.

# %% [markdown] tags=["solution"]
# Without jumps the test rejects about as often as it should. A jump must be several times a five-minute standard deviation,
# here 0.06%, before it is found reliably. Stale quotes produce rejections with no jump at all.


# %% tags=["solution"]
def rejections(r):
    a, M = np.abs(r), r.shape[1]
    rv = (r**2).sum(axis=1)
    bv = np.pi / 2 * (a[:, 1:] * a[:, :-1]).sum(axis=1)
    tq = M**2 / (M - 2) / mu**3 * ((a[:, 2:] * a[:, 1:-1] * a[:, :-2]) ** (4 / 3)).sum(axis=1)
    z = np.sqrt(M) * (1 - bv / rv) / np.sqrt((np.pi**2 / 4 + np.pi - 5) * np.maximum(1, tq / bv**2))
    return np.mean(z > stats.norm.ppf(1 - level))


rng = np.random.default_rng(seed)
smooth = rng.normal(0, np.sqrt(1 / 275), (2000, 275))
for jump in (0, 0.25, 0.5, 1):
    print(
        f"jump of {jump:.2f}%: rejects on {rejections(smooth + jump * (np.arange(275) == 100)):.1%} of days"
    )
print(f"stale quotes:  rejects on {rejections(smooth * (rng.random(smooth.shape) > 0.2)):.1%} of days")

# %% [markdown] tags=["exercise"]
# ### Exercise: How noisy are the quotes?
# Let each log price carry independent noise with standard deviation $\omega$. Show that this adds $2M\omega^2$ to the mean of $RV_t$.
# Estimate $\omega$ for gold from the one-minute and five-minute tables, `load("gold_1min")` and `load("gold")`.

# %% [markdown] tags=["solution"]
# Each return gains the difference of two independent errors, which has variance $2\omega^2$ and is uncorrelated with the true
# return. There are $M$ returns. So the two means of $RV_t$ differ by $2\omega^2$ times the difference in $M$.

# %% tags=["solution"]
fine = load("gold_1min")
gap = (fine - load("gold").loc[fine.index])[["rv", "n_returns"]].mean()
omega = np.sqrt(gap["rv"] / (2 * gap["n_returns"]))
print(f"omega is {omega:.4f}%, or {100 * omega:.2f} basis points")

# %% [markdown] tags=["exercise"]
# ### Exercise: RJ without any jump
# $RJ_t = \max(RV_t - BV_t, 0)$ keeps the positive errors and discards the negative ones. What share of mean $RV_t$ is mean $RJ_t$ on
# simulated days with no jump and constant volatility? Compare the shares in Luo et al.'s Table A1.

# %% [markdown] tags=["solution"]
# With constant volatility, $(RV_t - BV_t)/RV_t$ is roughly normal with variance $(\pi^2/4 + \pi - 5)/M$, and the mean of its
# positive part is its standard deviation over $\sqrt{2\pi}$. Changing volatility and real jumps add to that. The published shares,
# though rounded, lie below even this floor, so the published series is probably not (1.1) less (1.2) on five-minute returns.

# %% tags=["solution"]
r = np.random.default_rng(seed).normal(size=(5000, 275))
rv = (r**2).sum(axis=1)
bv = np.pi / 2 * np.abs(r[:, 1:] * r[:, :-1]).sum(axis=1)
floor = np.maximum(rv - bv, 0).mean() / rv.mean()
print(f"simulated, no jumps: {floor:.1%}")
for market in ("wti", "gold"):
    row = luo_summary.loc[market]
    ours, paper = (row.at["rj", name] / row.at["rv", name] for name in ("mean", "published_mean"))
    print(f"{MARKETS[market]}: ours {ours:.1%}, published {paper:.1%}")
    assert paper < floor

# %% [markdown] tags=["exercise"]
# ### Exercise: The calendar in the variance
# Find the median of gold's $RV_t$ by weekday on both calendars. Then compare the first Friday of each month, when the American
# employment report usually comes out, with other Fridays.

# %% [markdown] tags=["solution"]
# A UTC Sunday has a small fraction of a weekday's variance. First Fridays are more volatile and jump more often, and their dates are
# known in advance. [Chapter 9](09_race.ipynb) puts that to use.

# %% tags=["solution"]
for name in ("gold", "gold_utc"):
    rv = load(name)["rv"]
    medians = rv.groupby(rv.index.day_name(), sort=False).median()
    print(f"{name}:", ", ".join(f"{weekday[:3]} {median:.2f}" for weekday, median in medians.items()))

gold = load("gold")
fridays = gold[gold.index.day_name() == "Friday"]
for is_first, rows in fridays.groupby(fridays.index.day <= 7):
    label = "first Fridays" if is_first else "other Fridays"
    print(f"{label}: median RV {rows['rv'].median():.2f}, jumps on {(rows['j'] > 0).mean():.0%}")
