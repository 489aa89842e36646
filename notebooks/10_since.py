# %% [markdown]
# # Since the papers
#
# The papers' data end in 2020, and so did ours. Five more years have passed, and no model in this book was chosen with them in sight.
# That makes them a rare thing: a test that nobody has studied for.
#
# They also give us a second try. The [race](09_race.ipynb) missed its goal with models that knew little beyond past prices. Yet two things
# about tomorrow are known tonight: which statistics will be released, and what traders pay for options.

# %% tags=["parameters"]
profile = "standard"
seed = 0

# %% tags=["hide-input"]
from goldvol.files.locations import own_tables
from goldvol.page import begin, expect, say, table
from goldvol.studies.common import confidence_sets
from goldvol.studies.later import forecasts, scores
from goldvol.studies.later.design import CANDIDATE, GOAL, HOPE, MARKETS, RIVAL, TRIED

headline = scores.headline(begin(profile, seed))
tomorrow = headline[headline["horizon"] == 1].set_index("market")


def span(row):
    return f"{row['gain']:z.1%} (95% interval {row['low']:z.1%} to {row['high']:z.1%})"


def cells(rows):
    return rows.apply(
        lambda row: "{:z.1f} [{:z.1f}, {:z.1f}]".format(*100 * row[["gain", "low", "high"]]), axis=1
    )


# %% tags=["prose"]
expect(HOPE < tomorrow.at["gold", "gain"] < GOAL, "gold meets the hope and misses the goal")
expect(tomorrow.at["wti", "low"] < 0 < tomorrow.at["wti", "gain"] < HOPE, "WTI's gain is small and unproven")
say(f"""
**What we find.** A model that uses both, and recent rises and falls too, has a one-day loss below that of the papers' best model: by {span(tomorrow.loc["gold"])} for gold,
and by {span(tomorrow.loc["wti"])} for WTI. We had hoped for {HOPE:.0%} and aimed at {GOAL:.0%}. Gold meets the hope and misses the goal.
WTI meets neither, and its gain may be chance. [About half](#later_steps) of gold's gain needs only past prices, and most of the rest comes from options.
""")
if ignored := sorted(own_tables() & {"gold_15min", "wti_15min", "gold_later", "wti_later", forecasts.TABLE}):
    say(
        f"> **This chapter does not use your tables** `{', '.join(ignored)}`: its shipped forecasts belong to the shipped prices."
    )

# %% alt="Annualised volatility of gold and WTI from 2010 to 2025. The years from 2021 are shaded. WTI has no line from 2020 to 2023."
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import goldvol as gv
from goldvol.studies.later import design as later
from goldvol.studies.later import forecasts, scores

settings = gv.Settings()
daily = {market: later.sample(market) for market in ("gold", "wti")}

fig, ax = plt.subplots()
for market, colour in [("gold", "#C98A00"), ("wti", "#33475B")]:
    weekly = daily[market]["rv"].resample("W").mean()
    ax.plot(np.sqrt(252 * weekly), color=colour, label=later.MARKETS[market])
ax.axvspan("2021-01-01", "2025-12-31", color="grey", alpha=0.15)
ax.set(ylabel="Volatility, % a year", title="The shaded years are the test")
ax.legend()
plt.show()

# %% [markdown]
# The later prices come in 15-minute bars, so this chapter uses 15-minute measures throughout, on exchange trading days.
# [Provenance](reference/provenance.md#the-later-prices) has our checks of them.
#
# WTI has a hole from 2020 to 2023, and no return, lag or target crosses it. Its first forecast is made on the 22nd trading day of 2024, when
# the monthly lag is whole again, with coefficients from the years to 2019. Later fits add the rows of 2024 and 2025 to those.

# %% [markdown]
# ## The rules came first
#
# Try enough models and one will win by luck. The cure is to search on some years, write the choice down, and score it once on others.

# %% tags=["prose"]
say(f"""
On 2014 to 2020 we scored about {round(TRIED["candidate"], -1)} versions of our models, and {TRIED["rival"]} of the papers' models and windows. Then we
committed these rules (`studies/later/design.py`, commit `d931cdc`). Until then we had only cleaned the later prices, and checked their
clocks against the hours of releases. No model, day or criterion has changed since.

- **The candidate** is {CANDIDATE}, which we build below.
- **The rival** is {RIVAL}, Luo et al.'s HAR with jumps, skewness and kurtosis. Over the two markets it was the best of those that we tried,
  level with M3, whose inputs we lack after 2020. [Chassot and Audrino (2026)](cite:chassot2026) find HAR hard to beat once its window
  and refits are chosen well. So the rival has the window that served it best, all days to date, and is refitted daily.
- **The loss** is QLIKE, one day ahead.
- **The test** is a 95% bootstrap interval. A comparison *holds* if the interval lies above zero, is *reversed* if it lies below, and is
  otherwise *undecided*.
""")

# %% [markdown]
# With $y_t$ the target and $f_t$ a forecast, the gain of model $A$ over model $B$ is
#
# $$
# G = 1 - \frac{\sum_t L_t^A}{\sum_t L_t^B}, \qquad L_t = \frac{y_t}{f_t} - \log \frac{y_t}{f_t} - 1. \tag{10.1}
# $$
#
# Losses come in clusters, so the bootstrap of [Politis and Romano (1994)](cite:politis1994) draws runs of days and not single ones. It
# starts on a random day and walks on. Each day, with probability 1/22, it jumps to another random day. Here it is for the headline.
# `forecasts.field` walks five models through the later years, which takes a few seconds a market.

# %%
made = {market: forecasts.field(market, settings) for market in daily}
losses = {m: gv.daily_losses(made[m].query("horizon == 1")) for m in daily}
a, b = losses["gold"][["HAR-Forward", "HAR-M2"]].to_numpy().T

rng, n = np.random.default_rng(0), len(a)
day, sum_a, sum_b = rng.integers(n, size=5000), 0, 0  # 5,000 walks at once
for _ in range(n):
    sum_a, sum_b = sum_a + a[day], sum_b + b[day]
    jump = rng.random(5000) < 1 / 22
    day = np.where(jump, rng.integers(n, size=5000), (day + 1) % n)

low, high = np.quantile(1 - sum_a / sum_b, [0.025, 0.975])
by_hand = [1 - a.sum() / b.sum(), low, high]
package = scores.gains(losses["gold"], [("HAR-Forward", "HAR-M2")])
package = package.loc[0, ["gain", "low", "high"]].astype(float)
pd.DataFrame({"by hand": by_hand, "package": package}).round(3)

# %% [markdown]
# The two intervals differ only by their random draws.

# %% [markdown]
# ## Do the papers' conclusions hold?
#
# We can test those that need only prices. For most of these years we lack volume, open interest and the intraday S&P 500, so sentiment, the stock market and the
# trading ratios stay untested. Each conclusion becomes a comparison of two real-time forecasts of RV, at the paper's horizons. Of Luo et al.'s
# three we take the day and the month. This is the chapter's slowest call, at about ten seconds.

# %%
conclusions = scores.conclusions(settings)
pd.crosstab(conclusions["paper"], conclusions["verdict"])

# %% tags=["hide-input"]
shown = conclusions.assign(gain=cells(conclusions), market=conclusions["market"].map(MARKETS))
shown = shown.sort_values(["paper", "conclusion"], key=lambda column: column.factorize()[0], kind="stable")
shown = shown.set_index(["paper", "conclusion"])[["market", "horizon", "gain", "verdict"]]
table(
    shown.rename(columns=str.capitalize).rename_axis(["Paper", "Conclusion"]),
    "later_conclusions",
    "The papers' conclusions on the later years: the gain in QLIKE, in percent, with its 95% interval. The horizon is in days. Lu and Geng's first is "
    "judged against yesterday's RV alone. GARCH forecasts are put on the scale of RV as in chapter 9. WTI starts in April 2024.",
    data=conclusions,
)

# %% tags=["prose"]
garch = conclusions[conclusions["candidate"] == "RV-GARCH"]
regimes = conclusions[conclusions["candidate"] == "IHM-HAR-M1"]
expect((garch["verdict"] == "holds").all(), "Realized GARCH beats the three others")
expect((regimes["verdict"] != "holds").all(), "regime switching helps nowhere")
expect(
    (conclusions.query("paper == 'Lu and Geng'")["verdict"] == "undecided").all(),
    "Lu and Geng's are undecided",
)
month = regimes[regimes["horizon"] == 22].set_index("market")["gain"]
say(f"""
Abounoori and Zabol's main conclusion holds: Realized GARCH has {garch["gain"].min():.0%} to {garch["gain"].max():.0%} less loss than the models
that see daily returns only. Regime switching shows no gain in real time, as in [chapter 6](06_out_of_sample.ipynb). A month ahead its direct forecast changes the
loss by {-month["gold"]:+.0%} for gold and {-month["wti"]:+.0%} for WTI. Lu and Geng's comparisons are undecided. That is no refutation: look at the
width of the intervals. And with {len(conclusions)} of them, one that barely clears zero may be chance.
""")

# %% [markdown]
# Chapter 6 showed that the direct forecast is regime switching's weakest version, and the iterated one its strongest. So we add that for gold
# a month ahead. **This comparison was added after the scoring**, and is no part of the fixed design. It takes a few seconds.

# %%
from goldvol.studies.luo.regimes import chain_for

pair = {"iterated IHM": gv.IhmHar(chain=chain_for(settings), iterated=True), "HAR": gv.Har()}
paper = later.Paper(pair, markets=("gold",), horizons=(22,), window=900, conclusions={})
monthly = gv.daily_losses(later.paper_forecasts(paper, "gold", settings))
stepped = scores.gains(monthly, [("iterated IHM", "HAR")])
stepped.round(3)

# %% tags=["prose"]
say(f"""
Iterated, its gain is {span(stepped.iloc[0])}, so the comparison is {stepped["verdict"].item()}.
Read the direct forecast's loss as a fault of that method, and not as harm done by regimes.
""")
expect(stepped["gain"].item() > month["gold"], "iterating repairs the monthly forecast")

# %% [markdown]
# ## What a release day looks like
#
# The employment report ("payrolls") and consumer prices come out at 08:30 in New York, and the Federal Reserve's FOMC statement at 14:00.
# Oil inventories come weekly, mostly on Wednesday at 10:30. The [dates](reference/provenance.md#the-calendar-of-releases) are announced in advance.

# %% alt="Mean size of 15-minute returns through the day. Gold's is several times its usual size at 08:30 on payroll and consumer-price days, and from 14:00 on FOMC days. WTI's lines stay much closer together."
sizes = gv.load("later_release_days")
sizes["hour"] = (sizes["minute"] - 15) / 60  # when the bar begins
KINDS = {"payrolls": "Payrolls", "cpi": "Consumer prices", "fomc": "FOMC"}
KINDS |= {"oil_inventories": "Oil inventories", "none": "No release"}

fig, axes = plt.subplots(2, sharex=True, figsize=(7.5, 5))
for ax, (market, rows) in zip(axes, sizes.groupby("market"), strict=True):
    lines = rows.set_index(["hour", "release"])["mean_abs_return"].unstack()
    lines = lines.loc[6:16.75, list(KINDS)].rename(columns=KINDS)
    lines.iloc[:, :-1].plot(ax=ax, legend=False)
    ax.plot(lines["No release"], color="black", label="No release")
    ax.set(title=later.MARKETS[market], ylabel="Mean |return|, %")
axes[1].set(xlabel="Hour in New York")
axes[0].legend(loc="upper left")
plt.show()

# %% [markdown]
# A release is a burst of minutes, at a known time. HAR gets it wrong twice. It does not see the burst coming, and the next day it takes the
# burst for a rise in volatility that will last.
#
# So we give each day a factor $a_t$, as [chapter 9](09_race.ipynb) did, but now from a list of dates. The vector $d_t$ marks the weekday, holidays,
# late December, and each release on day $t$ and on the working day before. Let $e_t$ be log RV less its mean over the 21 days around $t$. Then
#
# $$
# a_t = \exp(d_t' \delta), \qquad \delta = \Big( \sum_t d_t d_t' + K \Big)^{-1} \sum_t d_t e_t. \tag{10.2}
# $$
#
# Without the diagonal matrix $K$ this is least squares. With it, each release's effect is estimated as if ten more such days had shown none.
# That shrinks a rare release toward zero, and leaves a frequent one almost alone. The mean around $t$ uses later days, but only days inside the
# training window, so no forecast sees its future.

# %%
from goldvol.files.releases import release_dates
from goldvol.measures.schedule import MARKS, marks

past = daily["gold"].loc[:"2020"]
log_rv = np.log(past["rv"])
e = (log_rv - log_rv.rolling(21, center=True).mean()).dropna()

d = pd.DataFrame(marks(e.index.to_numpy()), e.index, MARKS)
d = d.drop(columns="Payroll day")  # chapter 9's rule: we have the true dates
for name, dates in release_dates().groupby("release")["date"]:
    d[name] = e.index.isin(dates)
    d[f"after {name}"] = e.index.isin(dates + pd.offsets.BDay())
d = d.astype(float)
K = np.diag([1] * 9 + [10] * (d.shape[1] - 9))  # 1 for weekdays and holidays
delta = pd.Series(np.linalg.solve(d.T @ d + K, d.T @ e), d.columns)

fit = gv.EventHar().fit(past)
both = pd.DataFrame({"by hand": delta, "package": fit.params})
both.loc[d.columns[-8:]].round(3)

# %% tags=["prose"]
expect(np.allclose(delta, fit.params[delta.index]), "the effects by hand are the package's")
oil = gv.EventHar().fit(daily["wti"].loc[:"2020"]).params
releases = list(KINDS)[:-1]
expect(oil[releases].max() < delta[["fomc", "payrolls"]].min(), "releases matter less for WTI")
say(f"""
Up to 2020, an FOMC statement raised gold's variance by {np.expm1(delta["fomc"]):.0%} and payrolls by {np.expm1(delta["payrolls"]):.0%}. Consumer prices
added only {np.expm1(delta["cpi"]):.0%}. In the plot, which is of the later years, they rival payrolls. A growing window is slow to
learn such a change. No release added more than {np.expm1(oil[releases].max()):.0%} for WTI, beyond its weekday's effect.
""")

# %% [markdown]
# **HAR-Events** divides RV by these factors, forecasts what is left, and multiplies by the factors of the days ahead:
#
# $$
# \log \tilde y_t = x_t' \beta + u_t, \qquad f_t = \exp\big(x_t' \beta + s^2 / 2\big) \cdot \frac{1}{h} \sum_{i=1}^{h} a_{t+i}. \tag{10.3}
# $$
#
# Here $\tilde y_t$ is the mean of $RV / a$ over the next $h$ days, and $s^2$ the variance of $u_t$. The effects are always estimated on single days, so
# a monthly forecast needs no further coefficients. The days ahead come from the calendar, never from the table's later rows.
#
# The regressors $x_t$ are the logs of $RV / a$ over 1, 5 and 22 days, and two additions. One is MedRV's share of RV, which is low after a jump. The
# other is the mean return over the same three spans, in daily standard deviations and capped at four. Falls and rises have separate slopes, since oil
# grows nervous after a fall, and gold after a rise too. Unlike in chapter 9, a fall enters as a positive number.

# %%
net = past["rv"] / fit.effects.factors(past.index)
x = pd.DataFrame({k: np.log(net.rolling(k).mean()) for k in (1, 5, 22)})
x["const"], x["share"] = 1.0, past["medrv"] / past["rv"]
for k in (1, 5, 22):
    move = past["ret"].rolling(k).mean() / np.sqrt(net.rolling(22).mean())
    x[f"fall {k}"], x[f"rise {k}"] = (-move).clip(0, 4), move.clip(0, 4)

rows, target = x.iloc[21:-1], np.log(net).iloc[22:]  # today, and tomorrow
beta, squares, *_ = np.linalg.lstsq(rows, target)
s2 = squares[0] / (len(rows) - len(beta))
factor = np.exp(delta["Monday"] + delta["After a holiday"])  # 4 January 2021
by_hand = np.exp(x.iloc[-1] @ beta + s2 / 2) * factor
print(f"By hand {by_hand:.4f}, package {fit.forecast().variance:.4f}")

# %% tags=["prose"]
expect(np.isclose(by_hand, fit.forecast().variance), "the forecast by hand is the package's")
say("The package's fit lists the regression first, and then the calendar's effects.")

# %%
fit.summary()

# %% alt="Gold's realized and fitted daily volatility in 2019. The fitted line has short peaks on release days."
fit.plot().axes[0].set(xlim=pd.to_datetime(["2019", "2020"]), ylim=(0, 2))
plt.show()

# %% [markdown]
# Many of the fitted line's short peaks are release days. The same fit forecasts from any later day:

# %%
for day in ["2021-06-14", "2021-06-15"]:  # the FOMC spoke on the 16th
    variance = fit.forecast(daily["gold"].loc[:day]).variance
    print(f"Made on {day}, for the next day: {variance:.2f}")

# %% [markdown]
# For another market, pass its own dates: `gv.EventHar(calendar="dates.csv")`. Past a calendar's end the model does not take the days for
# quiet ones. It counts each release at its usual rate for that weekday, and says so:

# %%
fit.forecast(daily["gold"]).flag

# %% [markdown]
# ## What option prices add
#
# An option is worth more when its buyer expects larger moves. The *implied volatility* $IV_t$ is the volatility that would justify its price. Cboe's
# indices GVZ and OVX measure it for the next 30 days, from options on a gold fund and an oil fund, and are known before our day ends.
#
# Implied volatility is a biased forecast, since sellers of options charge for their risk. A regression takes the bias out. **HAR-Forward** adds four
# terms to $x_t$. They are $v_t = \log IV_t$, its mean over 22 days, and its day's rise and fall:
#
# $$
# v_t, \quad v_t^{(22)}, \quad \max(v_t - v_{t-1}, 0), \quad \max(v_{t-1} - v_t, 0). \tag{10.4}
# $$
#
# On a table with a column `iv`, it is `gv.EventHar(implied=True)`, or `"har-forward"` by name. We may not redistribute the indices, so the book
# ships this model's forecasts instead, rounded to steps of 10% [so that they do not give away the quotes](reference/provenance.md#rights). Every table here scores the rounded ones.

# %% tags=["prose"]
if (exact := forecasts.recomputed(settings)) is None:
    say(
        "GVZ and OVX are not on this machine, so HAR-Forward's forecasts were read from `data/derived`; `goldvol data` fetches them."
    )
else:
    stored = later.shipped(forecasts.TABLE).set_index("date", append=True)
    steps = np.log(exact / stored).abs() / np.log(later.GRID)
    expect(
        steps.count().equals(exact.count()) and steps.max(axis=None) < 0.5 + forecasts.TIE,
        "the sources give the shipped forecasts",
    )
    ratio = daily["gold"]["rv"].shift(-1) / exact.loc["gold", "h1"]
    unrounded = 1 - (ratio - np.log(ratio) - 1).mean() / b.mean()
    say(
        f"We have just computed all {exact.count().sum():,} again from GVZ and OVX, and they round to the shipped ones. Unrounded, gold's gain is {unrounded:.1%}."
    )

# %% [markdown]
# To see what each idea is worth, add them one at a time. HAR-Moves is HAR-Events without its calendar: it has recent moves and MedRV's share
# in the place of the rival's higher moments.

# %% alt="Gains in QLIKE with 95% intervals for three steps and three horizons. For gold, moves and option prices give gains near 10% and the calendar less. For WTI only option prices gain, and all intervals reach zero."
STEPS = {
    "Recent moves": ("HAR-Moves", "HAR-M2"),
    "The calendar": ("HAR-Events", "HAR-Moves"),
    "Option prices": ("HAR-Forward", "HAR-Events"),
}
pairs = list(STEPS.values())
ladder = {m: scores.by_horizon(made[m], pairs, settings) for m in daily}

fig, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, (market, found) in zip(axes, ladder.items(), strict=True):
    for shift, (h, rows) in enumerate(found.groupby("horizon")):
        gain, low, high = 100 * rows[["gain", "low", "high"]].to_numpy().T
        place = np.arange(3) + (shift - 1) / 5
        error = [gain - low, high - gain]
        ax.errorbar(gain, place, xerr=error, fmt="o", label=f"{h}-day")
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set(title=later.MARKETS[market], xlabel="Gain over the step before, %")
ax.set(yticks=range(3), yticklabels=list(STEPS), ylim=(2.5, -0.5))
ax.legend()
plt.show()

# %% tags=["prose"]
steps = pd.concat(ladder, names=["market"]).droplevel(-1).reset_index()
step = steps.set_index(["market", "candidate", "horizon"]).sort_index()
options, calendar = (step.xs(name, level="candidate") for name in (CANDIDATE, "HAR-Events"))
from_moves = step.at[("gold", "HAR-Moves", 1), "gain"] / tomorrow.at["gold", "gain"]
expect(0.4 < from_moves < 0.6, "about half of gold's gain needs only past prices")
expect((options["gain"] > 0).all(), "option prices help everywhere")
expect((options.loc["gold", "verdict"][[1, 5]] == "holds").all(), "for gold, clearly so at a day and a week")
expect(
    (calendar.xs(1, level="horizon")["gain"] < options.xs(1, level="horizon")["gain"]).all(),
    "the calendar is worth less",
)
say(f"""
Option prices are the one step that lowers the loss in both markets at every horizon. For gold they give {options.at[("gold", 1), "gain"]:.0%} at a day,
{options.at[("gold", 5), "gain"]:.0%} at a week and {options.at[("gold", 22), "gain"]:.0%} at a month, and the first two are clear of zero. For WTI they give
{options.loc["wti", "gain"].min():.0%} to {options.loc["wti", "gain"].max():.0%}, but two years leave wide intervals.

The calendar is worth less than its picture suggests. At one day it gives {span(calendar.loc["gold", 1])} for gold, and {span(calendar.loc["wti", 1])} for WTI.
The next section shows where it gains and loses. Note too that recent moves, which are no news from the future, give {step.at[("gold", "HAR-Moves", 1), "gain"]:.0%} for gold.
""")

# %% tags=["hide-input"]
shown = steps.assign(gain=cells(steps), Step=list(STEPS) * 6, Market=steps["market"].map(MARKETS))
shown = shown.pivot_table("gain", ["Market", "Step"], "horizon", "first", sort=False).add_suffix("-day")
table(
    shown,
    "later_steps",
    "The gain of each step over the one before, in percent, with its 95% interval.",
    data=steps,
    fold=True,
)

# %% [markdown]
# ## What to use for tomorrow's variance

# %% tags=["hide-input"]
shown = headline.assign(gain=cells(headline), market=headline["market"].map(MARKETS))
table(
    shown.rename(columns=str.capitalize).set_index(["Market", "Horizon"])[["Days", "Gain"]],
    "later_headline",
    f"The fall in mean QLIKE of {CANDIDATE} against {RIVAL}, in percent, with its 95% interval. One day is the test that we fixed.",
    data=headline,
)

# %% [markdown]
# A mean can hide one lucky week. The running sum of the differences in loss cannot: a steady advantage is a steady slope.

# %% alt="Cumulative QLIKE saved against HAR-M2. For gold, HAR-Forward climbs steadily through all five years, and the two models without a calendar jump in August 2021. For WTI it is flat in 2024 and rises in 2025."
from matplotlib.dates import YearLocator

fig, axes = plt.subplots(1, 2, width_ratios=[5, 3])
for ax, (market, loss) in zip(axes, losses.items(), strict=True):
    saved = loss.drop(columns="HAR-M2").rsub(loss["HAR-M2"], axis=0).cumsum()
    ax.plot(saved, label=saved.columns)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set(title=later.MARKETS[market])
    ax.xaxis.set_major_locator(YearLocator())
axes[0].set(ylabel="QLIKE saved against HAR-M2")
axes[0].legend()
plt.show()

# %% tags=["hide-input"]
# From here on, a loss is dated by the day that was forecast.
on_day = {m: loss.set_axis(daily[m].index[-len(loss) :]) for m, loss in losses.items()}
listed, parts = release_dates(), {}
for market, loss in on_day.items():
    groups = {str(year): loss.index.year == year for year in loss.index.year.unique()}
    groups |= {KINDS[name]: loss.index.isin(listed["date"][listed["release"] == name]) for name in releases}
    for label, chosen in (groups | {KINDS["none"]: ~loss.index.isin(listed["date"])}).items():
        mean = loss[chosen].mean()
        parts[MARKETS[market], label] = {
            "Days": chosen.sum(),
            "The calendar's gain": 100 * (1 - mean["HAR-Events"] / mean["HAR-Moves"]),
            "The candidate's gain": 100 * (1 - mean[CANDIDATE] / mean[RIVAL]),
        }
parts = pd.DataFrame(parts.values(), pd.MultiIndex.from_tuples(parts, names=["Market", "Part"]))
caption = "One-day gains in percent, by year and by kind of day: HAR-Events over HAR-Moves, and the candidate over the rival. A day may have two releases. Small groups are noisy."
table(parts, "later_parts", caption, digits=0)

# %% tags=["prose"]
gold_parts, worst = parts.loc["Gold"], on_day["gold"][RIVAL].idxmax()
years = gold_parts["The candidate's gain"].iloc[:5]
rest, mean = on_day["gold"].drop(worst).mean(), on_day["gold"].mean()
expect(
    on_day["wti"].loc[:"2025-03"].eval("`HAR-M2` - `HAR-Forward`").sum() <= 0,
    "WTI had gained nothing by March 2025",
)
expect(years.min() > 100 * HOPE, "gold's gain is there in every year")
expect(
    worst - pd.offsets.BDay() in set(listed.query("release == 'payrolls'")["date"]),
    "the worst day followed payrolls",
)
expect(
    mean["HAR-M1"] < mean[RIVAL] and rest["HAR-M1"] > rest[RIVAL], "that day puts the rival behind plain HAR"
)
say(f"""
Gold's gain lies between {years.min():.0f}% and {years.max():.0f}% in each of the five years. The calendar does its job on the days that it was built for: it cuts
the loss by {gold_parts.at["FOMC", "The calendar's gain"]:.0f}% on FOMC days and {gold_parts.at["Payrolls", "The calendar's gain"]:.0f}% on payroll days. For WTI it is no help, and the
candidate's gain comes in a few days of the spring of 2025.

We saw the next point only after scoring. One day, {worst.day} {worst:%B %Y}, holds {on_day["gold"].at[worst, RIVAL] / b.sum():.0%} of the rival's five-year loss for gold. It was a
wild Monday after payrolls, when the calendar expects calm, and QLIKE punishes a low forecast hardest. Without that day the calendar's gain would be
{1 - rest["HAR-Events"] / rest["HAR-Moves"]:.0%} and the candidate's {1 - rest[CANDIDATE] / rest[RIVAL]:.0%}. We leave it in, since such days are what a forecast of risk is for. It also puts the rival
behind plain HAR-M1, over which the candidate gains {1 - mean[CANDIDATE] / mean["HAR-M1"]:.1%}.

The model confidence set of [chapter 6](06_out_of_sample.ipynb) asks which of the five could be the best. A model stays in if its p-value is at least {later.IN_SET:.2f}.
""")

# %% tags=["hide-input"]
sets = {MARKETS[m]: confidence_sets.p_values(made[m].assign(protocol=""), settings)[""] for m in daily}
sets = pd.concat(sets, names=["market"])
shown = sets.unstack(["market", "horizon"]).loc[list(later.FIELD)].rename_axis("Model")
caption = "P-values of the model confidence set by QLIKE, at each horizon."
table(
    shown.rename(columns="{}-day".format, level=1),
    "later_confidence_sets",
    caption,
    digits=2,
    data=sets.reset_index(),
)

# %% tags=["prose"]
inside = (sets >= later.IN_SET).xs(1, level="horizon")
expect(
    list(inside["Gold"].index[inside["Gold"]]) == [CANDIDATE],
    "for gold the candidate is alone in the one-day set",
)
say(
    f"One day ahead, {CANDIDATE} is alone in gold's set. WTI's holds {inside['WTI'].sum()} of the {len(later.FIELD)} models."
)

# %% [markdown]
# ### Does it improve value at risk?
#
# The value at risk at level $p$ is the loss that should be exceeded on a share $p$ of days. As in [chapter 9](09_race.ipynb), it is $\sqrt{f_t}$ times a
# quantile of the earlier days' $r_{t+1} / \sqrt{f_t}$, and the first 250 days only serve to estimate that. Counting breaches cannot rank two models that both
# have the right count. The *quantile loss* can, since the true quantile makes its mean smallest:
#
# $$
# Q_t = \big(r_{t+1} + \text{VaR}_t\big) \big(p - \mathbf{1}\{r_{t+1} < -\text{VaR}_t\}\big). \tag{10.5}
# $$

# %%
f = made["gold"].query("horizon == 1 and model == 'HAR-Forward'")
f = f.set_index("origin")["forecast"]
r = daily["gold"]["ret"].shift(-1)[f.index]
quantile = (r / np.sqrt(f)).expanding().quantile(0.01).shift()
var = (-quantile * np.sqrt(f)).iloc[250:]
breaches = (r[var.index] < -var).sum()
print(f"By hand: {breaches} breaches, mean {var.mean():.3f}")

found = scores.risk(daily["gold"], made["gold"], level=0.01)
found.set_index("candidate")[["days", "breaches", "mean_var", "gain"]].round(3)

# %% tags=["hide-input"]
risks = {(m, p): scores.risk(daily[m], made[m], p, seed) for m in daily for p in later.RISK_LEVELS}
risks = pd.concat(risks, names=["market", "level"]).droplevel(-1).reset_index()
pair = risks[risks["candidate"].isin([RIVAL, CANDIDATE])]
columns = {
    "Market": pair["market"].map(MARKETS),
    "Level": pair["level"].map("{:.0%}".format),
    "Model": pair["candidate"],
    "Expected": pair["level"] * pair["days"],
    "Breaches": pair["breaches"],
    "Coverage p": pair["conditional_p"],
    "Gain": cells(pair).where(pair["candidate"] == CANDIDATE, ""),
}
table(
    pd.DataFrame(columns).set_index(["Market", "Level", "Model"]),
    "later_value_at_risk",
    "One-day value at risk of a long position. The p-value is that of Christoffersen's joint test. The gain is in quantile loss, in percent, with its 95% interval. The download has all five models.",
    digits={"Expected": 1, "Coverage p": 2},
    data=risks,
)

# %% tags=["prose"]
ours = risks[risks["candidate"] == CANDIDATE].set_index(["market", "level"])
failed = ours.loc["wti", 0.01]
expect((ours["verdict"] == "undecided").all(), "no gain in value at risk is clear of zero")
expect(list(ours.index[ours["conditional_p"] < 0.05]) == [("wti", 0.01)], "coverage fails only for WTI at 1%")
say(f"""
Not by our test. The gains in quantile loss run from {ours["gain"].min():z.1%} to {ours["gain"].max():.1%}, and every interval holds zero. The candidate passes the coverage test
for gold. It fails for WTI at 1%, with {failed["breaches"]} breaches where {0.01 * failed["days"]:.1f} were due, although that test is rough on so few. A day's
return says far less about its variance than its RV does, so a better variance forecast is much harder to see in returns.

## What to take away

- For gold, use HAR-Forward if you have implied volatility. If not, HAR-Events still gains {1 - mean["HAR-Events"] / mean[RIVAL]:.0%} on the rival.
- For WTI, option prices point the same way, but two years do not prove it. Without them, nothing here improves on HAR-M2.
- Recent moves and the calendar helped one market. Only option prices helped both.
- Do not expect the gain to show in value at risk.

> **On computation.** Our three models are refitted every 20 days, and HAR-M1 and HAR-M2 daily, in every profile. The profile sets only the confidence sets' draws
> and the table of the papers' conclusions. There all models are refitted every 20 days, or daily under `paper`, and `quick` shortens the regime model's chain.
> With so few sweeps its monthly gains can move by ten points or more from one chain to another. The sampler was made faster after the scoring,
> which acts on them as another seed would; the headline uses no chain.

## Exercises
""")
expect(
    on_day["wti"].mean().drop(CANDIDATE).idxmin() == RIVAL, "without option prices, HAR-M2 is best for WTI"
)

# %% [markdown] tags=["exercise"]
# ### Exercise: The factor by hand
#
# Use `delta` to compute the factor of Wednesday 16 June 2021, which had an FOMC statement and oil inventories, and that of the Tuesday before. How much of the
# rise between the two forecasts above does their ratio explain?

# %% tags=["solution"]
wednesday = np.exp(delta[["Wednesday", "fomc", "oil_inventories"]].sum())
tuesday = np.exp(delta["Tuesday"])
first, second = (fit.forecast(daily["gold"].loc[:day]).variance for day in ["2021-06-14", "2021-06-15"])
assert np.allclose(fit.effects.factors(pd.to_datetime(["2021-06-15", "2021-06-16"])), [tuesday, wednesday])
say(
    f"The factors rise by a multiple of {wednesday / tuesday:.2f}, and the forecasts by {second / first:.2f}. The rest is Tuesday's own news, in $x_t$."
)

# %% [markdown] tags=["exercise"]
# ### Exercise: A placebo calendar
#
# Move every date of `release_dates()` two weeks later, and fit `gv.EventHar(calendar=...)` to gold up to 2020. What should become of the effects of payrolls and the FOMC?
# Why would this be a poor placebo for oil inventories?

# %% tags=["solution"]
moved = release_dates()
moved["date"] += pd.Timedelta(weeks=2)
placebo = gv.EventHar(calendar=moved).fit(past).params
say(f"""
The FOMC's effect goes from {delta["fomc"]:.2f} to {placebo["fomc"]:.2f}, and that of payrolls from {delta["payrolls"]:.2f} to {placebo["payrolls"]:.2f}. Expect zero or a little
less, since the true release days now count among the ordinary ones. A weekly release, moved by whole weeks, mostly lands on itself.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Does a biased options market matter?
#
# Simulate 1,500 days on which log variance is an AR(1), and RV measures the variance with noise. Let `iv` know tomorrow's variance, with some noise of its own. Compare
# `"har-events"` and `"har-forward"` with `gv.walk_forward`. Then raise `iv` by half, as a large risk premium would. Use (10.4) to predict what happens to the forecasts.

# %% tags=["solution"]
rng, level = np.random.default_rng(seed), np.zeros(1501)
for t in range(1500):
    level[t + 1] = 0.95 * level[t] + 0.2 * rng.standard_normal()
rv = np.exp(level[:-1] + 0.4 * rng.standard_normal(1500))
iv = np.sqrt(252 * np.exp(level[1:] + 0.1 * rng.standard_normal(1500)))
simulated = pd.DataFrame({"rv": rv, "iv": iv}, pd.bdate_range("2012", periods=1500))

walk = {"window": 1000, "refit_every": 100}
fair = gv.walk_forward(simulated, ["har-events", "har-forward"], **walk)
dear = gv.walk_forward(simulated.assign(iv=1.5 * iv), "har-forward", **walk)
assert np.allclose(fair["forecast"].tail(len(dear)), dear["forecast"])
qlike = gv.daily_losses(fair).mean()
say(f"""
On these simulated days implied volatility gains {1 - qlike["har-forward"] / qlike["har-events"]:.0%}. The premium changes no forecast: in logs it is a constant, which the
intercept absorbs. Only a premium that varies does harm.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: How long would WTI need?
#
# An interval's width falls with the square root of the number of days. If WTI's true one-day gain is the one that we measured, and the interval keeps its shape, after how
# many years would its lower end reach zero?

# %% tags=["solution"]
row = scores.gains(losses["wti"], [("HAR-Forward", "HAR-M2")], seed).iloc[0]
needed = row["days"] * ((row["gain"] - row["low"]) / row["gain"]) ** 2
say(
    f"After about {needed / 252:.0f} years, and then only half the time, since the measured gain would vary too."
)
