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
import pandas as pd

from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import economic_value

settings = begin(profile, seed)
REAL, LEAKY = "real-time", "overlapping"
NAMES = {
    "paper": "Paper",
    LEAKY: "Overlapping",
    REAL: "Real-time",
    "ev1": "EV1",
    "ev2": "EV2",
    "ret": "Return",
}
NAMES |= {"sharpe": "Sharpe, with interest", "excess_sharpe": "Sharpe, usual", **luo.MARKETS}
SPANS = {1: "Day", 5: "Week", 22: "Month"}
cases = economic_value.panels(settings, mean_days=mean_days, start=start, end=end, reading=luo.MATCHING)
results = economic_value.economic_tables(settings, cases)
intervals = economic_value.fee_intervals(settings, cases)
paper = results[results["protocol"] == REAL].assign(protocol="paper", excess_sharpe=float("nan"))
paper = paper.assign(**{name: paper[f"published_{name}"] for name in ("ret", "sharpe", "ev1", "ev2")})
sources = pd.concat([paper, results])
tested = intervals.query("gamma == 1").eval("positive = fee > 0\nabove = lower > 0\nbelow = upper < 0")


def of(rows, models, protocol=REAL):
    return rows[rows["model"].str.match(models) & (rows["protocol"] == protocol) & (rows["gamma"] == 1)]


def mean(rows, column):
    return rows.groupby(["market", "horizon"], sort=False)[column].mean()


def labelled(frame, *levels):
    return frame.rename(index=NAMES | SPANS, columns=NAMES | SPANS).rename_axis(levels)


def both(values, form="z.1f", unit=""):
    return f"{values['wti']:{form}}{unit} for WTI and {values['gold']:{form}}{unit} for gold"


# %% tags=["prose"]
ihm, har = of(tested, "IHM-"), of(results, "HAR-M1").set_index(["market", "horizon"])
expect(ihm["above"].mean() < 1 / 3, "few real-time fees for IHM are significantly positive")
say(f"""
**The paper reports** that regime switching and the trading ratios pay, above all a day and a week ahead.
**We find** no reliable gain in real time. Of the {len(ihm)} fees for IHM against least squares, the 95% interval lies above zero for {ihm["above"].sum() or "none"}
and below it for {ihm["below"].sum() or "none"}. Nor do we get the published returns. The paper's rule asks for positions of up to {har["peak_leverage"].max():.0f} times wealth, and its profit depends
far more on the forecast of the mean return than on any forecast of the variance.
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
# So the models agree on whether to buy or to sell, and differ only on how much. Let us compare two forecasts for gold: HAR, made as in
# [chapter 6](06_out_of_sample.ipynb), and the mean of the last 66 days.

# %% tags=["prose"]
say(f"{luo.reading_note()} It matches their forecast losses but not, as we shall see, their returns.")

# %% alt="Both positions are short until early 2016 and mostly long afterwards, and reach ten or more times wealth. HAR's is the more jagged."
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq

import goldvol as gv
from goldvol.studies.luo import design as luo

gold = luo.sample("gold", reading=luo.MATCHING)
made = gv.walk_forward(gold, "har", window=luo.window(gold))[:-1]
f = pd.DataFrame({"HAR": np.exp(made.set_index("origin")["log_mean"])})
f["66-day mean"] = gold["rv"].rolling(66).mean()

gamma = 1
simple = np.exp(gold["ret"] / 100) - 1
m = simple.rolling(256).mean()
w = (1e4 / f).mul(m[f.index] / gamma, axis=0)  # f is in percent squared
w.plot(title="Position in gold", ylabel="Multiple of wealth")

# %% [markdown]
# These are large bets. A mean return of 0.05% a day and a daily standard deviation of 1% already call for five times one's wealth.
# The contracts are kept for $h$ days. With log returns $r_t$ in percent, the portfolio earns
#
# $$
# R_t = \frac{h}{252}\, r^f + w_t \left[\exp\Bigl(\sum_{i=1}^{h} r_{t+i}/100\Bigr) - 1\right]. \tag{7.2}
# $$
#
# A weekly strategy can start on any of five days, and a monthly one on any of 22. We run each and average
# over them. Every period starts with the same wealth: gains are paid out and losses made good.

# %% alt="Both strategies lose more than the investor's whole wealth over the period, along almost the same path."
risk_free = 1.5  # percent a year
R = risk_free / 100 / 252 + w.mul(simple.shift(-1)[f.index], axis=0)
print("Percent a year:", (100 * 252 * R.mean()).round(1).to_dict())
R.cumsum().plot(title="Cumulative profit", ylabel="Multiple of wealth")

# %% [markdown]
# ## The fee
#
# A mean return ignores risk. Following [Fleming et al. (2001)](cite:fleming2001), outcomes are valued by quadratic utility,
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
# At equal variances the fee is the difference in mean return. A model can also earn its fee by cutting the variance.
# If its variance is so large that the root does not exist, no payment could make up for it, and the fee is $-\infty$.
# Here is HAR's fee three times: from (7.4) by a root finder, from (7.5), and from the package.


# %%
def utility(R):
    return np.sum((1 + R) - gamma / (2 * (1 + gamma)) * (1 + R) ** 2)


def fee(R, Rb):
    best = 1 / gamma
    square = (best - Rb.mean()) ** 2 + np.var(Rb) - np.var(R)
    return np.sqrt(square) - (best - R.mean())


ours, benchmark = R["HAR"].to_numpy(), R["66-day mean"].to_numpy()
root = brentq(lambda d: utility(ours - d) - utility(benchmark), -0.1, 0.1)
investor = gv.Investor(risk_aversion=gamma, risk_free=risk_free)
result = gv.backtest(gold["ret"], f, investor=investor)

print(f"Root finder {100 * 252 * root:.3f}% a year")
print(f"Formula     {100 * 252 * fee(ours, benchmark):.3f}% a year")
print(f"Package     {result.fees('66-day mean')['HAR']:.3f}% a year")

# %% tags=["prose"]
expect(np.allclose([root, fee(ours, benchmark)], result.fees("66-day mean")["HAR"] / 25200), "the fees agree")

# %% [markdown]
# A fee is an estimate, and needs an interval. The stationary bootstrap of [Politis and Romano (1994)](cite:politis1994) draws new samples of the
# pairs $(R_t, R_t^b)$ in blocks of random length, so that turbulent spells stay together, and solves (7.5) again for each. The mean block is 16 origins, or
# $2h$ if that is longer. The forecasts are held fixed.

# %%
rng, n, draws = np.random.default_rng(0), len(ours), []
for _ in range(1000):
    lengths = rng.geometric(1 / 16, size=n // 4)
    blocks = [rng.integers(n) + np.arange(length) for length in lengths]
    days = np.concatenate(blocks)[:n] % n  # a block may wrap around
    draws.append(100 * 252 * fee(ours[days], benchmark[days]))
print("95% interval by hand:", np.percentile(draws, [2.5, 97.5]).round(1))
result.fee_intervals({"HAR": "66-day mean"}).round(1)

# %% [markdown]
# The two intervals differ only by their random draws. The same `result` describes each strategy.

# %%
result.performance().T.round(2)

# %% [markdown]
# | Figure | From the $h$-day returns $R_t$ |
# |---|---|
# | Return and fee, in percent a year | the mean, or $\Delta$, times $252/h$, with no compounding |
# | Sharpe ratio, usual | the mean less interest, over the standard deviation, times $\sqrt{252/h}$ |
# | Sharpe ratio, with interest | the same, with the interest left in the mean |
# | Turnover | the mean amount traded at an origin, times $252/h$ |
# | Leverage, and its peak | the mean and the largest of $\lvert w_t \rvert$ |
# | Worst | the lowest $R_t$, in percent. A loss above 100 would have closed a real account. |
#
# ## Which returns, and which variance?
#
# A loss function needs only the targets. A portfolio also needs every move of the price that the investor lives through, and no other.
#
# - **Holidays.** The paper's sample has only exchange trading days, but prices also move in holiday sessions and on Sunday evenings. The investor holds
#   the position through them, so their returns go into the next day's.
# - **Rolls.** Our WTI quotes move on to the next contract once a month, and jump by the gap between the two. Nobody earns that jump, so
#   [chapter 1](01_data.ipynb) takes [these rolls](#wti_rolls) out.
# - **Jumps.** MedRV is built to leave jumps out, but the investor bears them.
#
# Here is WTI's daily HAR strategy with each of these changed in turn. We start from the paper as written, with plain RV.


# %%
def daily_har(daily):
    made = gv.walk_forward(daily, "har", window=luo.window(daily))
    f = np.exp(made.set_index("origin")["log_mean"])
    run = gv.backtest(daily["ret"], f.to_frame("HAR"), investor=investor)
    outcome = run.performance()[["mean_return", "sharpe", "leverage"]]
    variance = daily["ret"].shift(-1)[f.index].var()
    return outcome.assign(variance_to_forecast=variance / f.mean()).iloc[0]


wti = luo.sample("wti", reading=luo.AS_WRITTEN)
lossy = luo.sample("wti", reading=luo.AS_WRITTEN, carry_returns=False)
rolls = gv.load("wti_rolls")["ret"].reindex(wti.index, fill_value=0)
versions = {
    "Plain RV": wti,
    "Holidays' returns lost": lossy,
    "Rolls left in": wti.assign(ret=wti["ret"] + rolls),
    "MedRV": luo.sample("wti", reading=luo.MATCHING),
}
versions = pd.DataFrame(map(daily_har, versions.values()), list(versions))
versions.round(2)

# %% tags=["prose"]
moved, medrv = (versions - versions.loc["Plain RV"])["mean_return"].abs(), versions.loc["MedRV"]
expect(moved.iloc[1:3].min() > paper[["ev1", "ev2"]].max(axis=None), "holidays and rolls outweigh the fees")
expect(medrv["leverage"] > versions["leverage"]["Plain RV"], "MedRV enlarges the positions")
say(f"""
Losing the holidays' returns moves the yearly return by {moved.iloc[1]:.0f} percentage points, and leaving the rolls in by {moved.iloc[2]:.0f}. Each is more than any published fee.
A return that is lost or invented is not only booked wrongly: it also stays in $m_t$, and so in the position, for a year.

**MedRV makes the investor bolder than $\\gamma$ says.** Its forecasts are lower, so the mean position is {medrv["leverage"] / versions["leverage"]["Plain RV"] - 1:.0%} larger. The variance of the returns is
{medrv.iloc[-1]:.2f} times the mean forecast, partly also because $\\exp$ of a log forecast is too low. In (7.1) that is like a risk aversion of {1 / medrv.iloc[-1]:.2f} in place of 1.
A common factor leaves the usual Sharpe ratio alone, but it scales up returns and losses, and it tilts the fee toward any model whose forecasts happen to be higher.
We keep MedRV below, because its forecasts are the ones that match the paper's. To size real positions, forecast the whole variance.
""")

# %% [markdown]
# ## Luo et al.'s Tables 3 and 4
#
# Each table has 15 models at three horizons, for $\gamma = 1$ and $\gamma = 10$, and two fees: **EV1** against the same predictors by least squares,
# and **EV2** against HAR-M1. For $r^f$ we take the mean five-year Treasury yield of the evaluation period. We trade on chapter 6's forecasts under both
# protocols, although nobody could have traded on an overlapping one. The call takes a few minutes if those forecasts are not yet cached.

# %%
from goldvol.studies.luo import economic_value

settings = gv.Settings()
panels = economic_value.panels(settings, reading=luo.MATCHING)
tables = economic_value.economic_tables(settings, panels)
week = tables.query("market == 'gold' and horizon == 5 and gamma == 1")
week = week[week["protocol"] == "real-time"].set_index("model")
week[["ret", "published_ret", "ev1", "published_ev1"]].head(6).round(2)

# %% [markdown]
# Those are the first rows for gold, a week ahead. Here is a digest of both markets, and then the tables in full.

# %% tags=["hide-input"]
digest = {("Return of HAR-M1", x): mean(of(sources, "HAR-M1", x), "ret") for x in ("paper", REAL)}
digest |= {
    ("Its Sharpe, with interest", x): mean(of(sources, "HAR-M1", x), "sharpe") for x in ("paper", REAL)
}
digest |= {("Mean EV1 of IHM", x): mean(of(sources, "IHM-", x), "ev1") for x in ("paper", LEAKY, REAL)}
caption = r"Tables 3 and 4 in brief, for $\gamma = 1$. Returns and fees are in percent a year. The last three columns average over the five predictor sets."
table(labelled(pd.DataFrame(digest), "Market", "Horizon"), "economic_digest", caption, digits=2)

for number, market in enumerate(luo.MARKETS, start=3):
    rows = sources[sources["market"] == market].sort_values(["gamma", "horizon"], kind="stable")
    rows = rows.set_index(["gamma", "horizon", "model"]).rename_axis(["γ", "h", "Model"])
    wide = pd.concat({x: rows[rows["protocol"] == x] for x in ("paper", LEAKY, REAL)}, axis=1)
    wide = wide.swaplevel(axis=1).dropna(axis=1, how="all")
    earned = wide[["ret", "sharpe", "excess_sharpe"]].rename(columns=NAMES)
    title, data = f"Luo et al.'s Table {number}, {NAMES[market]}", results[results["market"] == market]
    caption = f"{title}: returns in percent a year, and Sharpe ratios. The CSV file holds the fees too."
    table(earned, f"luo_table{number}", caption, digits={"Return": 2}, data=data.iloc[:, 1:], fold=True)
    fees = wide[["ev1", "ev2"]].rename(columns=NAMES | {LEAKY: "Overlap"})
    table(fees, f"luo_table{number}_fees", f"{title}, continued: fees in percent a year.", fold=True)

# %% tags=["prose"]
day = har.xs(1, level="horizon")
luck = day["ret"] / day["sharpe"] / np.sqrt(len(cases["gold", REAL, 1].forecasts) / 252)
our_fees, their_fees = (of(sources, "IHM-", x)["ev1"].abs().median() for x in (REAL, "paper"))
expect(day["ret"]["gold"] < 0 and our_fees > 3 * their_fees, "gold loses money, and our fees are much larger")
say(f"""
**The levels do not replicate.** With daily HAR-M1 forecasts our investor's yearly return is {both(day["ret"], ".0f", "%")},
against the published {both(day["published_ret"], unit="%")}. For gold even the sign differs, and the direction of each position comes from $m_t$ alone.
As a guide to other years our figures say little: their standard errors are about {luck.mean():.0f} percentage points.
The median absolute fee for IHM is {our_fees:.1f}% a year, against {their_fees:.2f}% in the paper.

The published Sharpe ratio changes with $\\gamma$, which the usual one cannot, so we give both versions. It also appears not to be annualised.
The [appendix](a_published_numbers.ipynb) recovers nearly all of the published fees from the paper's own returns and Sharpe ratios, and offers a conjecture about the returns.
""")

# %% [markdown]
# ## Are the fees more than luck?
#
# The paper gives no standard errors. Here is the fee for IHM-HAR-M1 against HAR-M1 with ours, and then a picture for all five predictor sets.
# A month ahead the sample holds only about ten blocks, so those intervals are rough.

# %%
rows = {}
for market in luo.MARKETS:
    for h in luo.HORIZONS:
        run = panels[market, "real-time", h].invest(risk_aversion=1)
        interval = run.fee_intervals({"IHM-HAR-M1": "HAR-M1"}, draws=1000)
        rows[market, h] = interval.iloc[0]
pd.DataFrame(rows).T.rename_axis(["market", "days"]).round(1)

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(8, 4.8), sharex=True, sharey=True)
each = tested.groupby(["market", "horizon"], sort=False)
for ax, ((market, horizon), case) in zip(axes.flat, each, strict=True):
    for shift, protocol in ((-0.2, REAL), (0.2, LEAKY))[: 1 + (horizon > 1)]:
        fees, places = of(case, "IHM-", protocol), np.arange(5) + shift
        ax.vlines(places, fees["lower"].clip(lower=-1e4), fees["upper"], color=COLOURS[protocol])
        ax.plot(places, fees["fee"], "o", markersize=4, color=COLOURS[protocol], label=NAMES[protocol])
    printed = of(paper, "IHM-", "paper").query("market == @market and horizon == @horizon")
    ax.plot(luo.PREDICTOR_SETS, printed["ev1"], "kx", markersize=5, label="Paper")
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_yscale("symlog", linthresh=10)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set_title(f"{NAMES[market]}, a {SPANS[horizon].lower()} ahead")
fig.supylabel("Fee (% a year)", size=10)
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
caption = r"The fee for IHM against least squares (EV1), for each predictor set and $\gamma = 1$, with 95% intervals. The scale is linear up to 10 and logarithmic beyond."
alt = "Six panels of fees. The real-time intervals are wide and mostly cover zero. The published fees lie close to zero on this scale."
figure(fig, "fee_intervals", caption, alt=alt)

FAMILIES = {"IHM-": "IHM against least squares", "IHMC-": "IHMC against least squares"}
FAMILIES |= {"HAR-M[345]": "Ratios against HAR-M1"}
distinct = tested.query("protocol == 'real-time' or horizon > 1").assign(fees=1)
titles = {
    "fees": "Fees",
    "positive": "Positive",
    "above": "Interval above zero",
    "below": "Interval below zero",
}
counts = {(FAMILIES[k], x): of(distinct, k, x)[list(titles)].sum() for k in FAMILIES for x in (REAL, LEAKY)}
counts = labelled(pd.DataFrame(counts).T.rename(columns=titles), "Comparison", "Protocol")
caption = r"How many fees differ from zero, for $\gamma = 1$. The overlapping rows leave out the one-day horizon. The CSV file lists every interval."
table(counts, "fee_counts", caption, data=intervals)

# %% tags=["prose"]
ihmc, ratios = of(tested, "IHMC-"), of(tested, "HAR-M[345]").query("horizon == 1")
higher = of(distinct, "IHM-", LEAKY)["fee"].to_numpy() > ihm.query("horizon > 1")["fee"]
expect(ihmc["below"].sum() > ihmc["above"].sum(), "IHMC does worse than least squares")
say(f"""
In real time the median interval for IHM is {(ihm["upper"] - ihm["lower"]).median():.0f} percentage points wide, and the largest published fee for it is {of(paper, "IHM-", "paper")["ev1"].max():.1f}.
The overlapping protocol raises its fee in {higher.sum()} of {len(higher)} cases. **IHMC does worse than least squares:** its interval lies below zero in {ihmc["below"].sum()} of {len(ihmc)} cases,
and above it in {ihmc["above"].sum() or "none"}. For the ratios a day ahead, {ratios["positive"].sum()} of {len(ratios)} fees are positive, and the interval lies above zero
for {ratios["above"].sum() or "none"}. The five predictor sets trade the same days in the same direction, so they are far from five separate tests.
""")

# %% [markdown]
# ## Size or timing?
#
# The paper compares forecasts with each other. Is any of them better than no forecast, and how good could one be? We add two yardsticks: a
# **constant variance**, the mean of the first two thirds of the sample, and **perfect foresight**, which puts the realized target in place of $f_t$.
# For gold at one day they are made like this. The table has both markets and all horizons.

# %%
yardsticks = f[["HAR"]].assign(
    constant=gold["rv"].iloc[: luo.window(gold)].mean(),
    foresight=gold["rv"].shift(-1),
)
run = gv.backtest(gold["ret"], yardsticks, investor=investor)
run.fees({"HAR": "constant", "foresight": "HAR"}).round(1).to_frame()

# %% tags=["hide-input"]
YARDSTICKS = {"HAR-M1": "HAR-M1 against a constant variance", "Perfect": "Perfect foresight against HAR-M1"}
shown = {title: mean(of(tested, model), ["fee", "lower", "upper"]) for model, title in YARDSTICKS.items()}
shown = pd.concat(shown, axis=1).rename(columns=str.capitalize, level=1)
caption = (
    r"Real-time fees against the two yardsticks, in percent a year, with 95% intervals, for $\gamma = 1$."
)
table(labelled(shown, "Market", "Horizon"), "fee_yardsticks", caption, digits=0)

# %% tags=["prose"]
foresight, constant = of(tested, "Perfect"), of(tested, "HAR-M1")
expect(foresight["above"].mean() <= 0.5, "the test has little power")
say(f"""
Even perfect foresight is hard to tell from HAR-M1: its interval lies above zero in {foresight["above"].sum() or "none"} of the {len(foresight)} cases.
That shows how little this sample can say about two imperfect forecasts. Against the constant, HAR-M1 wins significantly in {constant["above"].sum()} cases
and loses significantly in {constant["below"].sum()}. But the constant comes from other years, so the two do not bet the same amounts.
""")

# %% [markdown]
# A forecast can also earn a fee with no skill at all. In gold the bet on the past year's trend lost money, so any forecast that is too high does well, by betting less.
# To separate size from timing, we multiply each forecast by the constant that makes its mean absolute position equal to HAR's. This uses hindsight,
# so it is a diagnosis and not a strategy.

# %%
rivals = f.assign(**{"Twice HAR": 2 * f["HAR"]})
run = gv.backtest(gold["ret"], rivals)
size = run.weights.abs().mean()
equal = gv.backtest(gold["ret"], rivals * size / size["HAR"])
fees = {"fee": run.fees("HAR"), "fee at equal size": equal.fees("HAR")}
pd.DataFrame({"position": size} | fees).round(1)

# %% tags=["hide-input"]
resized = {key: economic_value.equally_sized(case) for key, case in cases.items() if REAL in key}
timing = economic_value.fee_intervals(settings, resized).query("gamma == 1")
titles = {"HAR-M1": YARDSTICKS["HAR-M1"], "IHM-": "Mean EV1 of IHM", "IHMC-": "Mean EV1 of IHMC"}
parts = {"As forecast": tested, "At equal size": timing}
sizes = pd.DataFrame({(titles[k], x): mean(of(parts[x], k), "fee") for k in titles for x in parts})
caption = r"Real-time fees before and after the positions are made equally large, in percent a year, for $\gamma = 1$. The CSV file has the intervals at equal size."
table(labelled(sizes, "Market", "Horizon"), "fee_timing", caption, digits=0, data=timing)

# %% tags=["prose"]
shrinkage = 1 - sizes.abs().mean().unstack().eval("`At equal size` / `As forecast`")
expect(shrinkage.min() > 0.2 and shrinkage[titles["IHMC-"]] > 0.5, "size accounts for much of the fees")
say(f"""
At equal size the fees against the constant shrink by {shrinkage[titles["HAR-M1"]]:.0%} on average, IHM's by {shrinkage[titles["IHM-"]]:.0%} and IHMC's by {shrinkage[titles["IHMC-"]]:.0%}.
The number of IHMC's intervals below zero goes from {ihmc["below"].sum()} to {(of(timing, "IHMC-")["upper"] < 0).sum()}. So it loses mainly by betting more, and much of what looks like the value of a forecast is the size of the bet.
""")

# %% [markdown]
# ## A cap and a cost
#
# No broker would allow these positions, and trading is not free. `Investor` takes a cap on $\lvert w_t \rvert$, and a charge in basis points on each amount traded.
# Our charge is an illustration and not an estimate. It covers the opening trade and each rebalancing, but not the monthly roll.

# %%
rules = {"Paper's": {}, "Costs": {"cost": 2}, "Cap": {"cap": 1}}
rules["Cap and costs"] = {"cap": 1, "cost": 2}
columns, outcomes = ["leverage", "turnover", "mean_return", "worst"], {}
for name, rule in rules.items():
    restricted = gv.Investor(risk_free=risk_free, **rule)
    run = gv.backtest(gold["ret"], f, investor=restricted)
    outcomes[name] = run.performance().loc["HAR", columns]
    outcomes[name]["fee"] = run.fees("66-day mean")["HAR"]
print(f"A cap of 1 binds on {(w['HAR'].abs() > 1).mean():.0%} of days")
pd.DataFrame(outcomes).T.round(1)

# %% tags=["hide-input"]
frictions = economic_value.frictions(settings, cases, cap=cap, cost=cost)
ruled = frictions.assign(rule=np.array(list(rules))[2 * frictions["capped"] + frictions["costly"]])
fees = of(ruled, "IHM-").pivot_table("ev1", ["market", "rule"], "horizon", sort=False)
caption = rf"""The mean real-time EV1 of IHM, in percent a year for $\gamma = 1$, with a cap of {cap:g} and a cost of {cost:g} basis points.
The CSV file has returns, positions and turnover for all 15 models."""
table(labelled(fees, "Market", "Rule"), "portfolio_frictions", caption, digits=1, data=frictions)

# %% tags=["prose"]
typical = fees.abs().groupby("rule").mean().mean(axis=1)
expect(typical["Cap"] < typical["Paper's"] / 2 < typical["Costs"], "the cap matters more than the costs")
say(f"""
Costs hardly move IHM's fees, because it trades about as much as its benchmark. The cap matters more, since the variance forecast plays no part on a day when it binds.
The mean absolute fee in the table falls from {typical["Paper's"]:.1f}% to {typical["Cap"]:.1f}% a year.
""")

# %% [markdown]
# ## What to take away
#
# - A portfolio test judges the variance forecast together with a forecast of the mean. When the mean is mostly noise,
#   so is the fee. The losses of [chapter 6](06_out_of_sample.ipynb) are the sharper tool.
# - Book every return that the investor lives through, and forecast all of the variance that the investor bears.
# - Report a fee with its interval, its weights and a naive benchmark, and check that it is more than a smaller bet.
# - On our data, the real-time forecasts give no reliable evidence that regimes are worth paying for. That is not
#   evidence that they are worthless. [Chapter 8](08_robustness.ipynb) tries other samples and settings.

# %% tags=["prose"]
say(f"""
**A note on computing.** In the `{profile}` profile the intervals of the paper's models rest on {economic_value.bootstrap_draws(settings):,} bootstrap samples.
The forecasts' refits and chains are those of chapter 6.
""")

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: The mean matters more than the variance
# The paper describes $m_t$ both as a one-year mean and as a mean over the whole estimation window. `panels["gold", "real-time", 1].invest(mean_days=64)`
# is the backtest of all 15 models, and the two yardsticks, with a 64-day mean. Compute the daily strategy's return in each market for means over
# 64, 256 and 512 days and over the window. Compare the spread across these with the spread across the models.

# %% tags=["solution"]
spreads = {}
for market, name in luo.MARKETS.items():
    case = panels[market, "real-time", 1]
    window = len(case.returns.loc[: case.forecasts.index[0]])
    for days in (64, 256, 512, window):
        earned = case.invest(mean_days=days).performance().loc[case.models, "mean_return"]
        spreads[name, days] = earned["HAR-M1"], earned.min(), earned.max()
spreads = pd.DataFrame(spreads, ["HAR-M1", "Worst model", "Best model"]).T
spreads = spreads.rename_axis(["Market", "Days in the mean"])

# %% tags=["solution", "prose"]
table(spreads, "exercise_mean_days", "Return in percent a year, by the length of the mean.", digits=0)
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
# If $f_t$ is the expected $r^2$, that is $1/n$ a day. A forecast that is too low, as MedRV's is, makes it more.

# %% tags=["solution"]
slip = (m.shift(-1) - m) * simple.shift(-1) / (f["HAR"] / 1e4)
print(f"The slip adds {25200 * slip.mean():.0f} points a year; the formula gives {25200 / 256:.0f}.")

# %% [markdown] tags=["exercise"]
# ### Exercise: Log returns are not profits
# Many studies book $w_t r_{t+1}$ with a log return in place of (7.2). Show that this overstates the profit by about
# $-w_t r_{t+1}^2/2$, so that it flatters a short seller. How large is the error for gold, on the days when HAR is short?

# %% [markdown] tags=["solution"]
# In decimal units $e^r - 1 \approx r + r^2/2$, so $w r$ exceeds the true profit by about $-w r^2/2$.

# %% tags=["solution"]
short = w["HAR"][w["HAR"] < 0]
r = gold["ret"].shift(-1)[short.index] / 100
error, approximation = short * (r - np.expm1(r)), -short * r**2 / 2
print(
    f"{25200 * error.mean():.1f} points a year; the approximation gives {25200 * approximation.mean():.1f}."
)

# %% [markdown] tags=["exercise"]
# ### Exercise: How long a sample would it take?
# An interval shrinks with the square root of the sample. How many years would the one-day test of IHM-HAR-M1 against HAR-M1 need, for gold, before
# its half-width fell to the size of the published fee? That fee is `published_ev1` in `tables`.

# %% tags=["solution"]
case = panels["gold", "real-time", 1]
interval = case.invest().fee_intervals({"IHM-HAR-M1": "HAR-M1"}).iloc[0]
half_width = (interval["upper"] - interval["lower"]) / 2
row = tables.query("market == 'gold' and horizon == 1 and gamma == 1 and model == 'IHM-HAR-M1'").iloc[0]
years = len(case.forecasts) / 252 * (half_width / row["published_ev1"]) ** 2
print(
    f"Half-width {half_width:.1f}, published fee {row['published_ev1']:.2f}: about {round(years, -1):,.0f} years."
)
