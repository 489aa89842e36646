# %% [markdown]
# # Economic value
#
# A lower loss is not yet money. What would an investor pay for a better variance forecast?
# [Luo et al. (2022)](cite:luo2022) hand each of their 15 forecasts to an investor who sizes a futures position
# by it, and turn the difference in outcomes into a yearly fee.

# %% tags=["parameters"]
profile = "standard"
seed = 0
start = "2012-01-03"
end = "2017-05-16"
mean_days = 256  # past returns behind the investor's expected return
cap = 1.0  # the largest position, as a multiple of wealth, where we impose one
cost = 2.0  # basis points of each amount traded, where we charge for trading

# %% tags=["hide-input"]
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import StrMethodFormatter
from scipy.optimize import brentq

from goldvol.evaluation.portfolio import Investor, backtest
from goldvol.files.shipped import load
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.luo import economic_value
from goldvol.studies.luo.design import HORIZONS, MARKETS
from goldvol.studies.luo.economic_value import CONSTANT, FORESIGHT

settings = begin(profile, seed)
SPANS = dict(zip(HORIZONS, ["Day", "Week", "Month"], strict=True))
SOURCES = {"published": "Paper", "overlapping": "Overlapping", "real-time": "Real-time"}
STATISTICS = {"ret": "Return", "sharpe": "Sharpe, with interest", "ev1": "EV1", "ev2": "EV2"}

panels = economic_value.panels(settings, mean_days=mean_days, start=start, end=end)
results = economic_value.economic_tables(settings, panels)
intervals = economic_value.fee_intervals(settings, panels).eval("above = lower > 0\nbelow = upper < 0")

printed = results[results["protocol"] == "real-time"].assign(protocol="published", excess_sharpe=np.nan)
printed = printed.assign(**{name: printed[f"published_{name}"] for name in STATISTICS})
sources = pd.concat([printed, results])
mild = sources[sources["gamma"] == 1]
har = mild[mild["model"] == "HAR-M1"].set_index(["protocol", "market", "horizon"]).sort_index()
ihm = mild[mild["model"].str.startswith("IHM-")]
ihm_fee = ihm.groupby(["protocol", "market", "horizon"])["ev1"].mean()
tested = intervals[(intervals["gamma"] == 1) & (intervals["protocol"] == "real-time")]
ihm_tested = tested[tested["model"].str.startswith("IHM-")]


def signed(value, digits=1):
    return f"{value:z,.{digits}f}".replace("-", "−")


def both(values, digits=1, unit=""):
    """A number for each market, as a phrase."""
    return (
        f"{signed(values['wti'], digits)}{unit} for WTI and {signed(values['gold'], digits)}{unit} for gold"
    )


# %% tags=["prose"]
daily_har = har.loc["real-time"].xs(1, level="horizon")
expect(ihm_tested["above"].mean() < 1 / 3, "few real-time fees for IHM are significantly positive")
expect(daily_har["leverage"].min() > 2, "the investor holds several times their wealth")
say(f"""
**The paper reports** that regime switching and the speculation and hedge ratios pay, above all a day and a
week ahead. For weekly IHM forecasts its mean yearly fee is {both(ihm_fee["published"][:, 5], 2, "%")}.

**We find** no reliable gain in real time. Of the {len(ihm_tested)} fees for IHM against least squares, {(ihm_tested["fee"] > 0).sum()} are
positive, and the 95% interval lies above zero for {ihm_tested["above"].sum()} and below it
for {ihm_tested["below"].sum()}. Nor do we reproduce the published returns. With mild risk aversion the rule asks for positions of up to
{daily_har["peak_leverage"].max():.0f} times wealth, and its profit depends far more on the forecast of the mean
return than on any forecast of the variance.
""")

# %% [markdown]
# ## The investor
#
# The investor keeps all wealth in cash, which earns the risk-free rate $r^f$, and also holds futures worth $w_t$
# times that wealth. A futures contract costs nothing to enter, so its return is already an excess return.
# Maximising the portfolio's mean less $\gamma/2$ times its variance, where $\gamma$ is risk aversion, gives
#
# $$
# w_t = \frac{1}{\gamma}\,\frac{m_t}{f_t}. \tag{7.1}
# $$
#
# Here $f_t$ is a model's forecast of daily variance and $m_t$ is the mean daily return over the past year, both in
# decimal units. Every model gets the same $m_t$, as in [Campbell and Thompson (2008)](cite:campbell2008).
# So the models agree on whether to buy or to sell, and differ only on how much.
#
# The contracts are kept for $h$ days. With log returns $r_t$ in percent, the portfolio earns
#
# $$
# R_t = \frac{h}{252}\, r^f + w_t \left[\exp\Bigl(\sum_{i=1}^{h} r_{t+i}/100\Bigr) - 1\right]. \tag{7.2}
# $$
#
# A weekly strategy can start on any of five days, and a monthly one on any of 22. We run each and average
# over them. Every period starts with the same wealth: gains are paid out and losses made good.
#
# ### The fee
#
# Following [Fleming et al. (2001)](cite:fleming2001), outcomes are valued by quadratic utility,
#
# $$
# U(R) = (1 + R) - \frac{\gamma}{2(1 + \gamma)}\,(1 + R)^2. \tag{7.3}
# $$
#
# The **fee** is the deduction $\Delta$ from each period's return that makes a model only as good as a benchmark $b$:
#
# $$
# \sum_t U(R_t - \Delta) = \sum_t U(R_t^b). \tag{7.4}
# $$
#
# Complete the square in (7.3), and utility is a constant less a multiple of $(1/\gamma - R)^2$. So (7.4) is a
# quadratic in $\Delta$. With means $\bar R$ and $\bar R^b$, and variances $V$ and $V^b$, its relevant root is
#
# $$
# \Delta = \sqrt{(1/\gamma - \bar R^b)^2 + V^b - V} \;-\; (1/\gamma - \bar R). \tag{7.5}
# $$
#
# At equal variances the fee is the difference in mean return. A model can also earn its fee by cutting the
# variance. The sums run over all start days at once. The paper uses two benchmarks: **EV1** is the fee against the same predictors by least squares,
# and **EV2** the fee against HAR-M1.
#
# ### How each figure is annualised
#
# | Figure | From the $h$-day returns $R_t$ |
# |---|---|
# | Return, in percent a year | the mean, times $252/h$, with no compounding |
# | Fee, in percent a year | $\Delta$, times $252/h$ |
# | Sharpe ratio, usual | the mean less interest, over the standard deviation, times $\sqrt{252/h}$ |
# | Sharpe ratio, with interest | the same, with the interest left in the mean |
# | Turnover | the mean amount traded at an origin, times $252/h$ |
#
# ### The calculation
#
# Here are (7.1) to (7.4) for gold at one day, with $\gamma = 1$, and with a root finder in place of (7.5).

# %%
gold = panels["gold", "real-time", 1]
forecasts = gold.forecasts[["HAR-M1", "IHM-HAR-M1"]]
gamma, risk_free = 1, gold.investor.risk_free

simple = np.exp(gold.returns / 100) - 1
m = simple.rolling(mean_days).mean()
w = (1e4 / forecasts).mul(m[forecasts.index] / gamma, axis=0)
tomorrow = simple.shift(-1)[forecasts.index]
R = risk_free / 100 / 252 + w.mul(tomorrow, axis=0)


def utility(R):
    return np.sum((1 + R) - gamma / (2 * (1 + gamma)) * (1 + R) ** 2)


ours, benchmark = R["IHM-HAR-M1"], R["HAR-M1"]
delta = brentq(lambda d: utility(ours - d) - utility(benchmark), -0.1, 0.1)

investor = Investor(mean_days=mean_days, risk_free=risk_free)
packaged = backtest(gold.returns, forecasts, investor=investor)
assert np.allclose(packaged.returns, R)
assert np.isclose(packaged.fees("HAR-M1")["IHM-HAR-M1"], 100 * 252 * delta)

# %% tags=["prose"]
say(f"""
The package agrees: the fee is {signed(100 * 252 * delta, 2)}% a year. The {len(forecasts)} origins run from
{forecasts.index[0]:%B %Y} to {forecasts.index[-1]:%B %Y}. For $r^f$ we take the mean five-year Treasury yield of
those months, {risk_free:.2f}%. The forecasts are those of [chapter 6](06_out_of_sample.ipynb), and the returns are
those of the exchange trading days on which it scores them.
""")

# %% [markdown]
# ### A contract roll is not a return
#
# Our WTI quotes follow the nearest contract. Once a month they move on to the next, and the price jumps by the gap
# between the two. Nobody earns that jump: the holder sells one contract and buys the other.
# [Chapter 1](01_data.ipynb) finds [these rolls](#wti_rolls) and takes them out of the returns. Putting them back
# shows what is at stake.

# %% tags=["prose"]
wti = panels["wti", "real-time", 1]
unadjusted = economic_value.with_rolls(wti)
gaps = (unadjusted.returns - wti.returns).shift(-1)[wti.forecasts.index]
false_profit = 252 * (wti.invest().weights["HAR-M1"] * gaps).mean()
roll_days = load("wti_rolls")["ret"].reindex(wti.returns.index).dropna()
left_in = (wti.returns[roll_days.index] @ roll_days) / (roll_days @ roll_days)
expect(abs(false_profit) > results["published_ev1"].max(), "the rolls would outweigh every published fee")
expect(abs(left_in) < 0.5, "the returns on roll days do not carry the gaps")
say(f"""
The evaluation period holds {(gaps != 0).sum()} rolls, which add up to {gaps.sum():.0f}% of the price. Booked on
HAR-M1's positions, they would move its return by {signed(false_profit, 0)} percentage points a year, more than any
published fee. The rolls that we found are not in our figures. As a check, regress our returns on the gaps, over the
sample's {len(roll_days)} roll days. If the gaps were still in the returns, the slope would be about one. It is {signed(left_in, 2)}.
""")

# %% [markdown]
# ## Tables 3 and 4
#
# Each of the paper's tables has 15 models at three horizons, for $\gamma = 1$ and $\gamma = 10$. We compute both
# under both protocols. Recall that an overlapping forecast has seen most of its own target, so nobody could have
# traded on it. At one day the two protocols are the same. First comes a digest, and then the tables in full.

# %% tags=["hide-input"]
digest = pd.concat(
    {
        "Return of HAR-M1": har["ret"].unstack("protocol")[["published", "real-time"]],
        "Its Sharpe, with interest": har["sharpe"].unstack("protocol")[["published", "real-time"]],
        "Mean EV1 of IHM": ihm_fee.unstack("protocol")[list(SOURCES)],
    },
    axis=1,
).loc[list(MARKETS)]
table(
    digest.rename(index=MARKETS | SPANS, columns=SOURCES).rename_axis(index=["Market", "Horizon"]),
    "economic_digest",
    r"Tables 3 and 4 in brief, for $\gamma = 1$. Returns and fees are in percent a year. The last three columns average over the five predictor sets.",
    digits=2,
)

# %% tags=["hide-input"]
for number, market in enumerate(MARKETS, start=3):
    rows = sources[sources["market"] == market]
    panel_keys = ["gamma", "horizon"]
    order = pd.MultiIndex.from_frame(rows.sort_values(panel_keys, kind="stable")[[*panel_keys, "model"]])
    wide = rows.pivot(index=order.names, columns="protocol", values=[*STATISTICS, "excess_sharpe"])
    wide = wide.loc[order.unique()].rename_axis(index=["γ", "h", "Model"]).dropna(axis=1, how="all")
    wide = wide.reindex(columns=list(SOURCES), level="protocol")
    wide = wide.rename(
        columns=STATISTICS | {"excess_sharpe": "Sharpe, usual"} | SOURCES | {"overlapping": "Overlap"}
    )
    earnings = wide[["Return", "Sharpe, with interest", "Sharpe, usual"]]
    table(
        earnings,
        f"luo_table{number}",
        f"Luo et al.'s Table {number}, {MARKETS[market]}: returns in percent a year, and Sharpe ratios. The CSV file holds the fees too.",
        digits={column: 2 if column[0] == "Return" else 3 for column in earnings},
        data=results[results["market"] == market].drop(columns="market"),
        fold=True,
    )
    table(
        wide[["EV1", "EV2"]],
        f"luo_table{number}_fees",
        f"Luo et al.'s Table {number}, {MARKETS[market]}, continued: fees in percent a year.",
        fold=True,
    )

# %% tags=["prose"]
their_har = sources[(sources["protocol"] == "published") & (sources["model"] == "HAR-M1")]
their_har = their_har.set_index(["market", "gamma", "horizon"]).sort_index()
implied_rate = (10 * their_har["ret"]["gold", 10, 1] - their_har["ret"]["gold", 1, 1]) / 9
sharpe_growth = their_har["sharpe"][:, 1, 22] / their_har["sharpe"][:, 1, 1]
their_fees = ihm[ihm["protocol"] == "published"]["ev1"].abs().median()
our_fees = ihm[ihm["protocol"] == "real-time"]["ev1"].abs().median()
luck = daily_har["ret"] / daily_har["sharpe"] / np.sqrt(len(forecasts) / 252)
gold_day = their_har.xs(("gold", 1), level=("market", "horizon"))
implied_sharpe = gold_day["sharpe"][1] * 10 * gold_day["ret"][10] / gold_day["ret"][1]
expect(daily_har["ret"]["gold"] < 0, "the strategy loses money in gold")
expect(our_fees > 3 * their_fees, "our fees are much larger in size than the published ones")
expect(
    abs(implied_sharpe / gold_day["sharpe"][10] - 1) < 0.01, "the published Sharpe ratio keeps the interest"
)
say(f"""
**The levels do not replicate.** With daily HAR-M1 forecasts our investor's yearly return is {both(daily_har["ret"], 0, "%")},
against the published {both(their_har["ret"][:, 1, 1], 1, "%")}. For gold even the sign differs, and the direction
of each position comes from $m_t$ alone. As a guide to other years our figures say little, since their standard errors are about
{luck.mean():.0f} percentage points.

The fees differ in size too. The median absolute fee for IHM is {our_fees:.1f}% a year, against {their_fees:.2f}% in the
paper. We have found no reading of the rule that gives the published levels. The first exercise tries the other mean that the
paper mentions.

**The published tables do reveal some of their conventions.**

- *The interest rate.* The excess return in (7.2) is proportional to $1/\\gamma$, so the two panels imply a risk-free rate.
  It is {implied_rate:.2f}%.
- *The Sharpe ratio.* The usual one cannot depend on $\\gamma$, yet gold's published one-day ratio rises from
  {gold_day["sharpe"][1]:.3f} to {gold_day["sharpe"][10]:.3f}. With the interest left in the mean it should rise to
  {implied_sharpe:.3f}. So we give both versions.
- *Its scale.* From a day to a month the published ratio grows by a factor of {both(sharpe_growth)}. A ratio that was not
  annualised would grow by about $\\sqrt{{22}} = {22**0.5:.1f}$, so the paper's ratios may not be on our scale.
""")

# %% [markdown]
# ## Are the fees more than luck?
#
# The paper gives no standard errors. We resample the pairs $(R_t, R_t^b)$ with the stationary bootstrap of
# [Politis and Romano (1994)](cite:politis1994) and solve (7.5) again for each sample. The mean block is 16 origins, or
# $2h$ if that is longer, so overlapping periods stay together. The forecasts are held fixed. A month ahead the paper's
# sample holds only about ten blocks, so those intervals are rough.

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(8, 4.8), sharex=True, sharey="row")
for (market, horizon), ax in zip(((m, h) for m in MARKETS for h in HORIZONS), axes.flat, strict=True):
    case = intervals.query("market == @market and horizon == @horizon and gamma == 1")
    case = case[case["model"].str.startswith("IHM-")]
    for shift, protocol in ((-0.2, "real-time"), (0.2, "overlapping"))[: 1 + (horizon > 1)]:
        fees = case[case["protocol"] == protocol]
        places = np.arange(len(fees)) + shift
        ax.vlines(places, fees["lower"].clip(lower=-1e4), fees["upper"], color=COLOURS[protocol])
        ax.plot(places, fees["fee"], "o", markersize=4, color=COLOURS[protocol], label=SOURCES[protocol])
    paper = ihm.query("market == @market and horizon == @horizon and protocol == 'published'")
    ax.plot(range(len(paper)), paper["ev1"], "x", markersize=5, color=COLOURS["published"], label="Paper")
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_yscale("symlog", linthresh=10)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set_xticks(range(len(paper)), paper["model"].str[-2:])
    ax.set_title(f"{MARKETS[market]}, a {SPANS[horizon].lower()} ahead")
    ax.grid(False, axis="x")
for ax in axes[:, 0]:
    ax.set_ylabel("Fee (% a year)")
    ax.autoscale_view()
fig.legend(*axes[0, 1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
figure(
    fig,
    "fee_intervals",
    r"The fee for IHM against least squares (EV1), for each predictor set and $\gamma = 1$, with 95% intervals. The scale is linear up to 10 and logarithmic beyond.",
    alt="Six panels of fees with intervals. The real-time intervals are wide and mostly cover zero. A week and a month ahead the overlapping fees tend to lie higher. The published fees lie close to zero on this scale.",
)

# %% tags=["hide-input"]
FAMILIES = {
    "IHM-": "IHM against least squares",
    "IHMC-": "IHMC against least squares",
    "HAR-M[345]": "Ratios against HAR-M1",
}
distinct = intervals.query("gamma == 1 and (protocol == 'real-time' or horizon > 1)")
counts = pd.DataFrame.from_dict(
    {
        (label, SOURCES[protocol]): {
            "Fees": len(fees),
            "Positive": (fees["fee"] > 0).sum(),
            "Interval above zero": fees["above"].sum(),
            "Interval below zero": fees["below"].sum(),
        }
        for pattern, label in FAMILIES.items()
        for protocol, fees in distinct[distinct["model"].str.match(pattern)].groupby("protocol", sort=False)
    },
    orient="index",
).rename_axis(["Comparison", "Protocol"])
table(
    counts,
    "fee_counts",
    r"How many fees differ from zero, for $\gamma = 1$. The overlapping rows leave out the one-day horizon. The CSV file lists every interval.",
    data=intervals.drop(columns=["above", "below"]),
)

# %% tags=["prose"]
longer = ihm[ihm["horizon"] > 1].pivot(index=["market", "horizon", "model"], columns="protocol", values="ev1")
higher = longer["overlapping"] > longer["real-time"]
ratios = tested[tested["model"].str.match("HAR-M[345]") & (tested["horizon"] == 1)]
ihmc = tested[tested["model"].str.startswith("IHMC-")]
expect(ihmc["above"].sum() <= ihmc["below"].sum(), "IHMC does no better")
expect(higher.mean() > 0.5, "the overlapping protocol mostly raises IHM's fee")
say(f"""
A week and a month ahead, the overlapping protocol raises IHM's fee in {higher.sum()} of {len(higher)} cases. An
investor who has seen most of next week's variance can step aside before a large move.

In real time the median
interval is {(ihm_tested["upper"] - ihm_tested["lower"]).median():.0f} percentage points wide, and the largest published
fee for IHM is {ihm[ihm["protocol"] == "published"]["ev1"].max():.1f}. IHMC does no better: {(ihmc["fee"] > 0).sum()} of its {len(ihmc)} fees are positive.
For the ratios a day ahead (HAR-M3 to HAR-M5),
{(ratios["fee"] > 0).sum()} of {len(ratios)} fees are positive and the interval lies above zero for {ratios["above"].sum()}.
The five predictor sets trade the same days in the same direction, so they are far from five separate tests.
""")

# %% [markdown]
# ## Two yardsticks
#
# The paper compares forecasts with each other. Is any of them better than no forecast? Our first yardstick is a
# **constant variance**, the mean of the first two thirds of the sample. The second is **perfect foresight**, which
# puts the realized target itself in place of $f_t$.

# %% tags=["hide-input"]
yardsticks = tested[tested["model"].isin(["HAR-M1", FORESIGHT])].set_index(["model", "market", "horizon"])
shown = pd.concat(
    {
        "HAR-M1 against a constant variance": yardsticks.loc["HAR-M1", ["fee", "lower", "upper"]],
        "Perfect foresight against HAR-M1": yardsticks.loc[FORESIGHT, ["fee", "lower", "upper"]],
    },
    axis=1,
)
table(
    shown.rename(
        index=MARKETS | SPANS, columns={"fee": "Fee", "lower": "Lower", "upper": "Upper"}
    ).rename_axis(index=["Market", "Horizon"]),
    "fee_yardsticks",
    r"Real-time fees against the two yardsticks, in percent a year, with 95% intervals, for $\gamma = 1$.",
    digits=0,
)

# %% tags=["prose"]
size = {
    market: panels[market, "real-time", 1]
    .invest()
    .performance()["leverage"]
    .pipe(lambda x: x["HAR-M1"] / x[CONSTANT])
    for market in MARKETS
}
against_constant, foresight = yardsticks.loc["HAR-M1"], yardsticks.loc[FORESIGHT]
expect(
    size["wti"] < 1 < size["gold"],
    "HAR-M1 takes smaller positions than the constant in WTI, and larger in gold",
)
expect(against_constant["fee"]["gold"].max() < 0, "the constant variance does better in gold")
expect(foresight["above"].mean() <= 0.5, "the test has little power")
say(f"""
Even perfect foresight is hard to tell from HAR-M1: its interval lies above zero in {foresight["above"].sum() or "none"} of the {len(foresight)} cases.
That shows how little this sample can say about two imperfect forecasts.

HAR-M1 beats the constant significantly in {against_constant["above"].sum()} of {len(against_constant)} cases and loses
significantly in {against_constant["below"].sum()}. But the two do not bet the same amounts. The ratio of their mean positions
is {both(size, 2)}. In gold the bet on the past year's trend lost money, so the forecast that bet less did better.

### Size or timing?

A forecast can earn a fee in two ways: by moving at the right times, or by being too high or too low on average in the
lucky direction. To tell them apart, we multiply each forecast by a constant that makes its mean absolute position equal
to HAR-M1's. This uses hindsight, so it is a diagnosis and not a strategy.
""")

# %% tags=["hide-input"]
resized = {key: economic_value.equally_sized(case) for key, case in panels.items() if "real-time" in key}
timing = economic_value.fee_intervals(settings, resized).query("gamma == 1")
ihm_timing = timing[timing["model"].str.startswith("IHM-")]
parts = {
    "HAR-M1 against a constant variance": (
        tested.query("model == 'HAR-M1'"),
        timing.query("model == 'HAR-M1'"),
    ),
    "Mean EV1 of IHM": (ihm_tested, ihm_timing),
}
sizes = pd.DataFrame(
    {
        (comparison, label): rows.groupby(["market", "horizon"], sort=False)["fee"].mean()
        for comparison, pair in parts.items()
        for label, rows in zip(("As forecast", "At equal size"), pair, strict=True)
    }
)
table(
    sizes.rename(index=MARKETS | SPANS).rename_axis(index=["Market", "Horizon"]),
    "fee_timing",
    r"Real-time fees before and after the positions are made equally large, in percent a year, for $\gamma = 1$. The CSV file has the intervals at equal size.",
    digits=0,
    data=timing,
)

# %% tags=["prose"]
shrinkage = 1 - sizes.abs().mean().unstack().eval("`At equal size` / `As forecast`")
expect((shrinkage > 0.2).all(), "size accounts for much of the fees")
say(f"""
At equal size the fees against the constant shrink by {shrinkage["HAR-M1 against a constant variance"]:.0%} on average, and IHM's by
{shrinkage["Mean EV1 of IHM"]:.0%}. The number of IHM's {len(ihm_tested)} intervals that lie above zero goes from {ihm_tested["above"].sum()}
to {(ihm_timing["lower"] > 0).sum()}. Much of what looks like the value of a forecast is the size of the bet.
""")

# %% [markdown]
# ## Leverage, turnover and costs
#
# With $\gamma = 1$, a mean return of 0.05% a day and a daily standard deviation of 1%, (7.1) asks for five times
# one's wealth. The paper does not report its weights. Here are ours.

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.3), sharex=True)
for market, name in MARKETS.items():
    run = panels[market, "real-time", 1].invest()
    left.plot(run.weights["HAR-M1"], color=COLOURS[market], linewidth=0.9)
    right.plot(run.returns["HAR-M1"].cumsum(), color=COLOURS[market], label=f"{name}, HAR-M1")
    right.plot(
        run.returns["IHM-HAR-M1"].cumsum(), color=COLOURS[market], linestyle=":", label=f"{name}, IHM-HAR-M1"
    )
left.axhspan(-cap, cap, color=PALETTE[5], alpha=0.25, linewidth=0)
left.set(title="Position with HAR-M1", ylabel="Multiple of wealth")
right.set(title="Cumulative profit", ylabel="Multiple of wealth")
right.xaxis.set_major_locator(mdates.MonthLocator([1, 7]))
fig.legend(loc="outside lower center", ncols=4)
figure(
    fig,
    "portfolio_weights",
    r"Daily rebalancing with $\gamma = 1$. The band marks the cap that we impose below. With $\gamma = 10$ every position is a tenth as large.",
    alt="Left: positions swing between large short and large long multiples of wealth, far outside a narrow band. Right: cumulative profits of HAR and IHM almost coincide in each market, and gold's fall below minus one.",
)

# %% tags=["prose"]
worst = har.loc["real-time"]["worst"]
say(f"""
In multiples of wealth, the mean absolute position is {both(daily_har["leverage"])}. As a share of wealth, the worst day costs {both(-daily_har["worst"], 0, "%")},
and the worst month {both(-worst[:, 22], 0, "%")}. A loss above 100% would have closed a real account.
The daily strategy trades {daily_har["turnover"].min():.0f} to {daily_har["turnover"].max():.0f} times its wealth a year.

So we rerun it with positions capped at {cap:.0%} of wealth, and with a charge of {cost:g} basis points on each amount
traded. The charge is an illustration and not an estimate. It covers the opening trade and each rebalancing, but not
the monthly roll.
""")

# %% tags=["hide-input"]
frictions = economic_value.frictions(settings, panels, cap=cap, cost=cost)
RULES = {
    (False, False): "Paper's",
    (False, True): "Costs",
    (True, False): "Cap",
    (True, True): "Cap and costs",
}
ruled = frictions.assign(
    rule=[RULES[key] for key in zip(frictions["capped"], frictions["costly"], strict=True)]
)
plain_har = ruled.query("model == 'HAR-M1' and horizon == 1").set_index(["market", "rule"])
mean_fees = ruled[ruled["model"].str.startswith("IHM-")].pivot_table("ev1", ["market", "rule"], "horizon")
outcomes = {"leverage": "Position", "turnover": "Turnover", "ret": "Return", "excess_sharpe": "Usual Sharpe"}
shown = pd.concat(
    {
        "HAR-M1, daily": plain_har[list(outcomes)].rename(columns=outcomes),
        "Mean EV1 of IHM": mean_fees.rename(columns=SPANS),
    },
    axis=1,
)
table(
    shown.rename(index=MARKETS).rename_axis(index=["Market", "Rule"]),
    "portfolio_frictions",
    r"Real-time results under a cap and trading costs, for $\gamma = 1$. Position and turnover are multiples of wealth; returns and fees are in percent a year. The CSV file has all 15 models.",
    digits={column: 2 if column[1] == "Usual Sharpe" else 1 for column in shown},
    data=frictions,
)

# %% tags=["prose"]
binding = {
    market: 100 * (panels[market, "real-time", 1].invest().weights["HAR-M1"].abs() > cap).mean()
    for market in MARKETS
}
charged = plain_har["ret"][:, "Paper's"] - plain_har["ret"][:, "Costs"]
typical_fee = mean_fees.abs().groupby("rule").mean().mean(axis=1)
moved = (mean_fees.xs("Costs", level="rule") - mean_fees.xs("Paper's", level="rule")).abs()
expect(moved[1].max() < charged.min(), "costs move the fees less than the returns")
expect(typical_fee["Cap"] < typical_fee["Paper's"], "the cap shrinks the fees")
say(f"""
Costs lower the daily strategy's yearly return by {both(charged, 1, " points")}. They move its fees less, because every model
trades a lot. The cap matters more. The share of days on which it binds is {both(binding, 0, "%")}, and on those days the
variance forecast plays no part. The mean absolute fee in the table falls from {typical_fee["Paper's"]:.1f}% to
{typical_fee["Cap"]:.1f}% a year.
""")

# %% [markdown]
# ## What to take away
#
# - A portfolio test judges the variance forecast together with a forecast of the mean. When the mean is mostly noise,
#   so is the fee. The losses of [chapter 6](06_out_of_sample.ipynb) are the sharper tool.
# - Report a fee with its interval, its weights and a naive benchmark, and check that it is more than a smaller bet.
# - On our data, the real-time forecasts give no reliable evidence that regimes are worth paying for. That is not
#   evidence that they are worthless. [Chapter 8](08_robustness.ipynb) tries other samples and settings.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: The mean matters more than the variance
# The paper describes $m_t$ both as a one-year mean and as a mean over the whole estimation window. Compute the daily
# strategy's return for means over 64, 256 and 512 days and over that window. Compare the spread across these with the spread across
# the 15 variance models.

# %% tags=["solution"]
spreads = {}
for market, name in MARKETS.items():
    case = panels[market, "real-time", 1]
    window = len(case.returns.loc[: case.forecasts.index[0]])
    for days in (min(each, window) for each in (64, 256, 512, window)):
        outcome = case.invest(mean_days=days).performance()
        earned = outcome.loc[case.models, "mean_return"]
        spreads[name, days] = earned["HAR-M1"], earned.min(), earned.max()
spreads = pd.DataFrame(spreads, ["HAR-M1", "Worst model", "Best model"]).T.rename_axis(
    ["Market", "Days in the mean"]
)
table(spreads, "exercise_mean_days", "Return in percent a year, by the length of the mean.", digits=0)

# %% tags=["solution", "prose"]
across_means = spreads["HAR-M1"].groupby("Market").agg(np.ptp)
across_models = (spreads["Best model"] - spreads["Worst model"]).groupby("Market").max()
expect((across_means > across_models).all(), "the mean moves the return more than the variance model does")
expect(spreads.loc["Gold", "Best model"].max() < 0, "gold loses money with every mean")
say(f"""
The length of the mean moves the return by {across_means.min():.0f} points or more, and the variance model by
{across_models.max():.0f} at most. None of these means turns gold's loss into the published gain.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: One day of look-ahead in the mean
# Suppose that a slip of one row lets $m_t$ include tomorrow's return. Show that, with a good variance forecast, a mean
# over $n$ days and $\gamma = 1$, this adds about $252/n$ to the yearly return. Check it on gold.

# %% [markdown] tags=["solution"]
# Tomorrow's return $r$ enters $m_t$ with weight $1/n$. The position grows by $r/(n f_t)$ and earns $r^2/(n f_t)$.
# If $f_t$ is the expected $r^2$, that is $1/n$ a day.

# %% tags=["solution"]
slip = (m.shift(-1) - m) * simple.shift(-1) / (forecasts["HAR-M1"] / 1e4)

# %% tags=["solution", "prose"]
say(
    f"The slip adds {25200 * slip.mean():.0f} percentage points a year; the formula gives {25200 / mean_days:.0f}."
)

# %% [markdown] tags=["exercise"]
# ### Exercise: Log returns are not profits
# Many studies book $w_t r_{t+1}$ with a log return in place of (7.2). Show that this overstates the profit by about
# $-w_t r_{t+1}^2/2$, so that it flatters a short seller. How large is the error for WTI?

# %% [markdown] tags=["solution"]
# In decimal units $e^r - 1 \approx r + r^2/2$, so $w r$ exceeds the true profit by about $-w r^2/2$.

# %% tags=["solution"]
position = wti.invest().weights["HAR-M1"]
log_return = wti.returns.shift(-1)[position.index] / 100
error = 25200 * (position * (log_return - np.expm1(log_return))).mean()
approximation = 25200 * (-position * log_return**2 / 2).mean()

# %% tags=["solution", "prose"]
say(
    f"The error is {signed(error)} percentage points a year, and the approximation gives {signed(approximation)}."
)

# %% [markdown] tags=["exercise"]
# ### Exercise: How long a sample would it take?
# An interval shrinks with the square root of the sample. How many years would the one-day test for gold need before
# its half-width fell to the size of the published fee for IHM-HAR-M1?

# %% tags=["solution"]
interval = packaged.fee_intervals({"IHM-HAR-M1": "HAR-M1"}, seed=seed).iloc[0]
half_width = (interval["upper"] - interval["lower"]) / 2
published = results.query("market == 'gold' and horizon == 1 and gamma == 1 and model == 'IHM-HAR-M1'")
target = abs(published["published_ev1"].iloc[0])
years = len(forecasts) / 252 * (half_width / target) ** 2

# %% tags=["solution", "prose"]
say(
    f"The half-width is {half_width:.1f} and the published fee is {target:.2f} in size, so it would take about {float(f'{years:.2g}'):,.0f} years."
)
