# %% [markdown]
# # One race

# %% tags=["parameters"]
profile = "standard"
seed = 0
split = "2017-05-16"
end = "2019-12-31"
window = 1000

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from scipy import stats

from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.losses import daily_losses, plain_forecasts
from goldvol.evaluation.value_at_risk import coverage
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.measures.schedule import MARKS, marks
from goldvol.models.calendar_effects import CalendarEffects
from goldvol.models.extended_har import ExtendedHar
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.race import design as race
from goldvol.studies.race import scores as race_scores
from goldvol.studies.race.design import CANDIDATE, HOPED_GAIN, MARKETS

settings = begin(profile, seed)
course = race.Course(split=split, end=end, window=window)
days = {market: race.sample(market, end) for market in MARKETS}
design = {market: race.design_forecasts(market, settings, course) for market in MARKETS}
hold_out = {market: race.hold_out_forecasts(market, settings, course) for market in MARKETS}
headline = race_scores.headline(settings, course)
rehearsal = {market: race_scores.against_the_papers(design[market]) for market in MARKETS}
NAMES = {"gold": "gold", "wti": "WTI"}


def date(day):
    day = pd.Timestamp(day)
    return f"{day.day} {day:%B %Y}"


def where(holds):
    names = [NAMES[market] for market in holds.index[holds]]
    return ["in neither market", f"for {''.join(names)} only", "in both markets"][len(names)]


def gap(gain):
    return f"{abs(gain):.1%} {'below' if gain > 0 else 'above'}"


# %% tags=["prose"]
first_target = days["gold"].index[days["gold"].index > split][0]
say(f"""
The three papers never meet. Each has its own years, target and loss, so their tables cannot tell us which model to use. Here all their models
run on the same days under the same rule, for gold and WTI. We add some simple models that none of them tries.

On data up to {date(race.SPLIT)} we named one candidate, {CANDIDATE}, and a hope: a one-day QLIKE {HOPED_GAIN:.0%} below that of the best
of the papers' models, in both markets. From {date(first_target)} to {date(end)}, its loss is {gap(headline["gain"]["gold"])} their best for gold and
{gap(headline["gain"]["wti"])} it for WTI. **The hope is met {where(headline["met"])}.** The race still tells us what to use, and the chapter ends with that advice.
""")

# %% [markdown]
# ## The rules
#
# The target $y_t$ is the mean RV of the next $h$ days, for $h$ = 1, 5 and 22. A forecast $f_t$ is charged
#
# $$
# \text{QLIKE}_t = \frac{y_t}{f_t} - \log \frac{y_t}{f_t} - 1. \tag{9.1}
# $$
#
# This loss is lowest, on average, for the conditional mean, and noise in RV does not distort its ranking of forecasts
# ([Patton, 2011](cite:patton2011)). So every log model forecasts the mean, $\exp(m + s^2/2)$. The papers' models are not held to
# the plain $\exp(m)$ of the replication tables, which would be too low.

# %% tags=["prose"]
field = race.groups("gold", days["gold"], settings)
say(f"""
- **Days.** Exchange trading days from {date(race.START)} on which every entrant has its inputs. The short sessions of American holidays are left out, as in our replication of Luo et al.
- **Information.** Each model sees the {window:,} days that end at the origin and nothing later: the real-time rule of [chapter 6](06_out_of_sample.ipynb).
  Open interest is a day old, because an exchange publishes it the next morning. The sentiment index is the real-time one, with the same lag.
- **Design period.** We chose the models, the window, the candidate and the criterion on data up to {date(race.SPLIT)}, and committed them to the repository.
- **Hold-out.** Only then did we score the days to {date(race.END)}. No choice has changed since.

The book as a whole has seen those years. Earlier chapters estimate and score some of the papers' models on gold in them, in the samples of Lu and Geng and of
Abounoori and Zabol, and [chapter 8](08_robustness.ipynb) does so on other periods too. The calendar patterns that chapters 1 and 4 point out also draw on later gold days.
No other chapter scores a forecast of WTI in those years, or any of the regressions added here.
""")
if course != race.Course():
    say(
        "> **These parameters are not the committed design.** Read what follows as an exploration, not as a test."
    )

# %% [markdown]
# ## The entrants
#
# Two benchmarks estimate nothing. The *random walk* repeats the mean of the last $h$ days. *EWMA* is a mean of past RV whose weights
# shrink by 0.94 a day.
#
# From [Lu and Geng](cite:lugeng) come HAR-RV and HAR-CJ with their lags of 1, 6 and 25 days and, for gold, the versions with the
# sentiment index. Their models with the S&P 500's RV cannot enter, because our series starts in 2018. From
# [Luo et al. (2022)](cite:luo2022) come the predictor sets M1 to M5, by least squares and with regime switching, as direct forecasts.
#
# The five models of [Abounoori and Zabol](cite:abounoorizabol) forecast the variance $\sigma_t^2$ of the daily return, which is not on the scale of RV.
# We multiply their forecasts by a factor from the estimation window alone,
#
# $$
# c = \frac{1}{n} \sum_{t \in \text{window}} \frac{RV_t}{\sigma_t^2}. \tag{9.2}
# $$
#
# ### Four additions to HAR
#
# Write $RV_t^{(k)}$ and $r_t^{(k)}$ for means over the last $k$ days. Each addition starts from the log HAR model of [chapter 3](03_har.ipynb),
#
# $$
# \log y_t = \beta_0 + \beta_d \log RV_t + \beta_w \log RV_t^{(5)} + \beta_m \log RV_t^{(22)} + u_t. \tag{9.3}
# $$
#
# **Quarticity.** When a few large returns make up a day's RV, it is a poor reading of the day's variance. The HARQ model of
# [Bollerslev et al. (2016)](cite:bollerslev2016) gives such a day less weight. Theirs is in levels. The standard error of $\log RV_t$ is proportional to
# $\sqrt{RQ_t}/RV_t$, where $RQ_t$ is realized quarticity, so our version in logs adds
#
# $$
# \beta_q \, \frac{\sqrt{RQ_t}}{RV_t} \, \log \frac{RV_t}{RV_t^{(22)}}. \tag{9.4}
# $$
#
# **Semivariance.** After [Patton and Sheppard (2015)](cite:patton2015), the daily term is split into the logs of the parts of $RV_t$ that come from rises and from falls.
#
# **Leverage.** This is Lu and Geng's stated next step. After [Corsi and Renò (2012)](cite:corsi2012) we add the falls in price over a day, a week and a month.
# We measure them in recent standard deviations:
#
# $$
# \sum_{k \in \{1, 5, 22\}} \lambda_k \, \frac{\min\big(r_t^{(k)}, 0\big)}{\sqrt{RV_t^{(22)}}}. \tag{9.5}
# $$
#
# **Calendar.** Let $d_t$ hold the marks of a date: its weekday, whether it is a payroll day, the day before or after a holiday, or one of the last ten days of December.
# Regress $\log RV_t$, less its mean over the 21 days around it, on $d_t$, and call the coefficients $\delta$. Then fit (9.3) to $RV_t / a_t$, and
# multiply its forecast $\tilde f_t$ by the factors of the days ahead:
#
# $$
# a_t = \exp(d_t' \delta), \qquad f_t = \tilde f_t \cdot \frac{1}{h} \sum_{i=1}^{h} a_{t+i}. \tag{9.6}
# $$
#
# This does two jobs. It raises the forecast for a busy day, and it stops a quiet Christmas week from being read as lasting calm.
# The dates come from rules, never from which days later turn up in the data. A payroll day, when the American employment report is due, is the
# third Friday after the week that holds the 12th of the month, with a shift at New Year and Independence Day.
#
# There are two ways to use several ideas at once. The *combination* is the plain mean of the four models' forecasts. *HAR-CLQ* puts the
# calendar, leverage and quarticity into one model.

# %% tags=["hide-input"]
entrants = pd.DataFrame(
    [(group.source, ", ".join(group.models), group.refit_every) for group in field],
    columns=["Source", "Models", "Days between refits"],
)
table(
    entrants,
    "race_entrants",
    f"The entrants for gold in the `{profile}` profile, beside the combination. WTI has the same, less the two with the sentiment index.",
)

# %% [markdown]
# Every model forecasts from the latest day at every origin, but the profiles estimate less often. `standard` refits the regressions and the IHM models every
# 5 days and the GARCH family every 20. It carries short chains from one fit to the next, and runs IHM and IHMC on two predictor sets: M1 at every horizon,
# and at one day also M3, the best in the design period. `quick` thins further, and runs the GARCH family and M3 alone among the IHM sets, at one day only. `paper` refits everything daily, with all five sets and full-length chains.
#
# ## The candidate in a few lines
#
# Here is HAR-CLQ's forecast for gold on the last day of the design period: two regressions and one multiplication.

# %%
past = days["gold"].loc[:split].iloc[-window:]
d = marks(past.index.to_numpy()).astype(float)
excess = np.log(past["rv"]) - np.log(past["rv"]).rolling(21, center=True).mean()
delta = np.linalg.lstsq(d[10:-10], excess.dropna())[0]
rv = past["rv"] / np.exp(d @ delta)

month = rv.rolling(22).mean()
x = pd.DataFrame({"const": 1.0}, index=past.index)
x["noise"] = np.sqrt(past["rq"]) / past["rv"] * np.log(rv / month)
for k in (1, 5, 22):
    x[f"rv_{k}"] = np.log(rv.rolling(k).mean())
    fall = past["ret"].rolling(k).mean().clip(upper=0)
    x[f"fall_{k}"] = fall / np.sqrt(month)
x = x.dropna()
y = np.log(rv[x.index[1:]])
beta = np.linalg.lstsq(x[:-1], y)[0]
s2 = np.var(y.to_numpy() - x[:-1].to_numpy() @ beta, ddof=len(beta))
net = np.exp(x.iloc[-1] @ beta + s2 / 2)

fit = ExtendedHar(calendar=True, leverage=True, quarticity=True).fit(past)
tomorrow = fit.effects.ahead(past.index, 1)  # the next session's factor
assert np.allclose(delta, fit.effects.params)
assert np.isclose(net * tomorrow, fit.forecast(past).variance)

# %% [markdown]
# ## What the design period showed

# %% tags=["hide-input"]
effects = pd.DataFrame(
    {market: CalendarEffects.estimate(days[market].loc[:split]).params for market in MARKETS}
)
effects.iloc[:5] -= effects.iloc[:5].mean()
effects = 100 * np.expm1(effects.loc[[*MARKS[:5], *MARKS[-4:]]])
fig, ax = plt.subplots(figsize=(7.5, 3.8))
effects.rename(columns=MARKETS).plot.barh(
    ax=ax, color=[COLOURS[market] for market in MARKETS], width=0.75, linewidth=0
)
ax.invert_yaxis()
ax.set(xlabel="Effect on the day's variance (%)")
figure(
    fig,
    "calendar_effects",
    f"Calendar effects up to {date(split)}. Weekdays are relative to the average weekday. The other effects come on top of the weekday's.",
    alt="Horizontal bars for gold and WTI. Gold's longest bar is the rise on payroll days. Both markets are much quieter in late December.",
)

# %% tags=["prose"]
expect(effects["gold"].idxmax() == "Payroll day", "payroll days are gold's largest calendar effect")
expect((effects.iloc[-1] < -10).all(), "late December is quiet in both markets")
say(f"""
The calendar matters. Gold's variance is {effects["gold"]["Payroll day"]:.0f}% higher on a payroll day than on another Friday. The last ten days of December
have {-effects["gold"].iloc[-1]:.0f}% less variance for gold and {-effects["wti"].iloc[-1]:.0f}% less for WTI.

We made {CANDIDATE} the candidate because it was best or close to best at one day in both markets. On the design period's forecasts, which start in
{design["gold"]["origin"].min():%B %Y}, its loss is {gap(rehearsal["gold"]["gain"])} that of {rehearsal["gold"]["rival"]} for gold and {gap(rehearsal["wti"]["gain"])} that of
{rehearsal["wti"]["rival"]} for WTI. These were the best of the papers' models without regime switching.
""")

# %% [markdown]
# But it was the pick of 19 specifications, which mixed the four ideas with three forms of leverage and five sets of calendar marks. We also tried windows of 500 and
# 1,000 days and an expanding one. A winner picked from many owes part of its lead to luck. That is what the hold-out is for.
#
# ## The hold-out
#
# ### One day ahead
#
# The rival is whichever of the papers' models turns out best on the hold-out itself. It is picked with hindsight and the candidate is not, so the comparison leans toward the papers.

# %% tags=["hide-input"]
shown = pd.DataFrame(
    {
        "Days": headline["days"],
        CANDIDATE: headline["candidate_qlike"],
        "Rival": headline["rival"],
        "Its loss": headline["rival_qlike"],
        "Gain (%)": 100 * headline["gain"],
        "95% interval": [
            f"{100 * row.low:.1f} to {100 * row.high:.1f}".replace("-", "−") for row in headline.itertuples()
        ],
        "p": headline["p_value"],
    }
)
table(
    shown.rename(index=MARKETS).rename_axis("Market"),
    "race_headline",
    "One-day QLIKE on the hold-out. The interval and the two-sided p-value are from the test of [Diebold and Mariano (1995)](cite:diebold1995).",
    digits={"Gain (%)": 1, CANDIDATE: 4, "Its loss": 4},
    data=headline,
)
losses = {market: daily_losses(made[made["horizon"] == 1]) for market, made in hold_out.items()}
saved = {market: losses[market][headline["rival"][market]] - losses[market][CANDIDATE] for market in MARKETS}
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3), sharey=True)
for ax, market in zip(axes, MARKETS, strict=True):
    ax.plot(saved[market].cumsum(), color=COLOURS[market], label="Saved")
    ax.plot(
        HOPED_GAIN * losses[market][headline["rival"][market]].cumsum(),
        "--",
        color=COLOURS["muted"],
        label=f"{HOPED_GAIN:.0%} of the rival's loss",
    )
    ax.set(title=f"{MARKETS[market]}, against {headline['rival'][market]}")
axes[0].set(ylabel="Cumulative QLIKE")
axes[0].legend()
figure(
    fig,
    "race_cumulative",
    f"The loss that {CANDIDATE} saves as the hold-out goes on. To meet the hope, the solid line must end above the dashed one.",
    alt="For each market, a line of cumulative loss saved beside a dashed line that marks the hoped-for saving.",
)

# %% tags=["prose"]
expect(all(headline["gain"][m] < rehearsal[m]["gain"] for m in MARKETS), "the lead shrinks in both markets")
say(f"""
The lead of the design period shrank in both markets. The difference between {CANDIDATE} and its rival is significant at 5% {where(headline["p_value"] < 0.05)}, and the interval
rules out the hoped-for gain {where(headline["high"] < HOPED_GAIN)}. Adding the IHM models that a profile leaves out could only make the rival stronger.
The next table shows which ideas lasted.
""")

# %% tags=["hide-input"]
COMPARED = [*race.SINGLE_IDEAS, race.COMBINATION, CANDIDATE, "HAR-M2", "HAR-M3"]
periods = {}
for market, name in MARKETS.items():
    periods[name, "Design"] = daily_losses(design[market]).mean()
    periods[name, "Hold-out"] = losses[market].mean()
periods = pd.DataFrame(periods)
ideas = 100 * (1 - periods.loc[COMPARED] / periods.loc["HAR-M1"])
table(
    ideas.rename_axis("Model"),
    "race_ideas",
    "What each addition is worth: the percentage by which it lowers the one-day QLIKE of plain HAR (HAR-M1). The last two rows are Luo et al.'s additions.",
    digits=1,
)


# %% tags=["prose"]
def differ(market, one, other):
    return diebold_mariano(losses[market][one], losses[market][other]).p_value < 0.05


worth, before = (
    ideas.xs(period, axis=1, level=1).set_axis(list(MARKETS), axis=1) for period in ("Hold-out", "Design")
)
expect(
    worth["gold"]["HAR-Calendar"] > 0 and differ("gold", "HAR-Calendar", "HAR-M1"), "the calendar helps gold"
)
expect((worth["wti"][["HAR-Calendar", "HAR-Leverage"]] < 2).all(), "calendar and leverage fade for WTI")
expect(worth["wti"]["HAR-M2"] > 0 and differ("wti", "HAR-M2", "HAR-M1"), "M2 helps WTI")
expect(not any(differ(m, "HAR-M3", "HAR-M2") for m in MARKETS), "the ratios add nothing significant to M2")
expect(
    all(worth[m][race.COMBINATION] > 0 and differ(m, race.COMBINATION, "HAR-M1") for m in MARKETS),
    "the combination beats plain HAR in both markets",
)
say(f"""
- **The calendar lasts for gold.** It took {before["gold"]["HAR-Calendar"]:.1f}% off the loss of plain HAR in the design period, and takes {worth["gold"]["HAR-Calendar"]:.1f}% in the hold-out.
- **WTI's one-day gains fade.** Leverage was worth {before["wti"]["HAR-Leverage"]:.1f}% and the calendar {before["wti"]["HAR-Calendar"]:.1f}%. Neither is worth 2% afterwards. The design period's forecasts
  fall in one long slump in oil prices and its aftermath, and may have taught us about that episode more than about oil.
- **Luo et al.'s jumps, skewness and kurtosis hold up.** M2 takes {worth["wti"]["HAR-M2"]:.1f}% off WTI's loss. With open interest a day old, the trading ratios of M3 add nothing significant in either market.
- **The combination is modest and steady.** It gains {worth["gold"][race.COMBINATION]:.1f}% for gold and {worth["wti"][race.COMBINATION]:.1f}% for WTI.

The hold-out gains of gold's calendar, of WTI's M2 and of the combination are each significant at 5%. We picked these comparisons after seeing the results, so they are weaker evidence than the headline.
""")

# %% [markdown]
# ### The whole field
#
# With so many entrants, the lowest loss may be luck. The *model confidence set* of [Hansen et al. (2011)](cite:hansen2011), which
# [chapter 6](06_out_of_sample.ipynb) explains, keeps every model that the data cannot separate from the best.

# %% tags=["hide-input"]
scores = {market: race_scores.scores(hold_out[market], settings) for market in MARKETS}
SOURCES = dict(
    zip([race.BENCHMARKS, *race.PAPERS, race.ADDED], [PALETTE[k] for k in (6, 2, 3, 4, 0)], strict=True)
)
WORST = 50
for market, name in MARKETS.items():
    rows = scores[market]
    order = rows[rows["horizon"] == 1].sort_values("qlike")["model"].tolist()
    fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 5.8))
    for ax, (horizon, panel) in zip(axes, rows.groupby("horizon"), strict=True):
        for row in panel.itertuples():
            above, colour = 100 * (row.qlike / panel["qlike"].min() - 1), SOURCES[row.source]
            face = colour if row.p_value >= race_scores.IN_SET else "white"
            ax.plot(
                min(above, WORST),
                order.index(row.model),
                "o" if above <= WORST else ">",
                color=colour,
                markerfacecolor=face,
                markeredgecolor=colour,
                markeredgewidth=1.2,
            )
        ax.set(
            title=f"{name}, {horizon} day{'s' * (horizon > 1)}",
            yticks=range(len(order)),
            yticklabels=order,
            ylim=(len(order) - 0.4, -0.6),
        )
    axes[1].set(xlabel="QLIKE above the best model's (%)")
    keys = [
        Line2D([], [], marker="o", linestyle="", color=colour, label=source)
        for source, colour in SOURCES.items()
    ]
    fig.legend(handles=keys, loc="outside lower center", ncols=5, handletextpad=0, columnspacing=1)
    figure(
        fig,
        f"race_{market}_field",
        f"{name} on the hold-out, in order of one-day loss. Filled marks are in the 90% confidence set. Arrowheads lie beyond {WORST}%. A missing mark is a model that this profile leaves out.",
        alt=f"Three dot plots, one for each horizon, of each model's loss for {NAMES[market]} relative to the best, coloured by the paper that it comes from.",
    )
    wide = (
        rows.pivot(index="model", columns="horizon", values=["qlike", "p_value", "mse"])
        .swaplevel(axis=1)[list(race.HORIZONS)]
        .loc[order]
    )
    table(
        wide.rename(
            columns={"qlike": "QLIKE", "p_value": "p", "mse": "MSE", 1: "1 day", 5: "5 days", 22: "22 days"}
        ).rename_axis("Model"),
        f"race_{market}",
        f"{name} on the hold-out. The p-value is that of the confidence set by QLIKE.",
        digits={"p": 2, "QLIKE": 4},
        data=rows.reset_index(drop=True),
        fold=True,
    )

# %% tags=["prose"]
everything = pd.concat(scores, names=["market"]).set_index(["horizon", "model"], append=True).droplevel(1)
qlike = everything["qlike"].sort_index()
in_set = (everything["p_value"] >= race_scores.IN_SET).groupby(["market", "horizon"]).agg(["sum", "size"])
count = in_set["sum"].astype(str) + " of " + in_set["size"].astype(str)
garch = {
    m: qlike[m, 1][scores[m].query("horizon == 1 and source == @race.ABOUNOORI_ZABOL")["model"]]
    for m in MARKETS
}
behind = {m: 1 - garch[m].min() / qlike[m, 1, "HAR-M1"] for m in MARKETS}
longer = {(m, h): race_scores.against_the_papers(hold_out[m], h) for m in MARKETS for h in race.HORIZONS[1:]}
further = {key: result["gain"] for key, result in longer.items()}
expect(
    min(result["p_value"] for result in longer.values()) > 0.05,
    "no difference at a longer horizon is significant",
)
expect(qlike["wti", 22, "HAR-Leverage"] < 0.9 * qlike["wti", 22, "HAR-M1"], "leverage helps WTI at 22 days")
calm = days["gold"]["rv"][first_target:].mean() / past["rv"].mean()
sentiment = max(
    abs(qlike["gold", 1, f"{name}-I"] / qlike["gold", 1, name] - 1) for name in ("HAR-RV", "HAR-CJ")
)
expect(
    (in_set["sum"] > in_set["size"] * 2 / 3).xs(22, level="horizon").all(), "most models stay in at 22 days"
)
expect(
    (everything["p_value"].xs((22, "HAR-M1"), level=["horizon", "model"]) >= race_scores.IN_SET).all(),
    "plain HAR is in the set at 22 days",
)
expect(max(behind.values()) < 0 and calm < 0.7, "the GARCH family trails plain HAR, and gold was calm")
say(f"""
At one day the set keeps {count["gold", 1]} models for gold and {count["wti", 1]} for WTI. At 22 days it keeps {count["gold", 22]} and {count["wti", 22]}, plain HAR among them:
the hold-out holds only {len(losses["gold"]) // 22} separate months. Being in the set is not praise. A model with erratic losses can stay in while a steadier one with a lower mean is removed.

Further ahead, {CANDIDATE}'s loss for WTI is {gap(further["wti", 5])} the papers' best at 5 days and {gap(further["wti", 22])} it at 22, largely through leverage.
For gold it is {gap(further["gold", 5])} and {gap(further["gold", 22])}. None of these four differences is significant.

The GARCH family trails. The one-day loss of its best member is {gap(behind["gold"])} that of plain HAR for gold and {gap(behind["wti"])} it for WTI.
Gold's mean RV in the hold-out was {calm:.0%} of that in the first window, which is hard on a model that reverts to its window's level. These models are also estimated on returns, while HAR is fitted to the
very target that we score. Lu and Geng's sentiment index changes gold's one-day loss by {sentiment:.1%} at most.
""")
if "IHM-HAR-M1" in qlike["gold", 22]:
    switching, common = (
        {m: qlike[m, 22, name] / qlike[m, 22, "HAR-M1"] for m in MARKETS}
        for name in ("IHM-HAR-M1", "IHMC-HAR-M1")
    )
    expect(min(switching.values()) > 1.2, "IHM-HAR is far behind least squares at 22 days")
    say(f"""
    Letting the coefficients switch is costly a month ahead. IHM-HAR-M1 has {switching["gold"]:.1f} times the loss of least squares for gold and {switching["wti"]:.1f} times for WTI.
    When only the variance switches, the ratios are {common["gold"]:.2f} and {common["wti"]:.2f}.
    """)

# %% [markdown]
# ## A practical check: value at risk
#
# A risk manager wants a loss that tomorrow will exceed with probability $p$, say 1%. A variance forecast gives one:
#
# $$
# \text{VaR}_t = -q_p \sqrt{f_t}, \tag{9.7}
# $$
#
# where $q_p$ is the $p$-quantile of the standardised return $r_{t+1}/\sqrt{f_t}$. We estimate it from all earlier forecasts, starting with the design period's, in two ways.
# The *normal* tail takes only their scale from the data. The *empirical* tail takes their sample quantile.
#
# If the model is right, the number of breaches $x$ in $n$ days is binomial. [Kupiec (1995)](cite:kupiec1995) tests that with
#
# $$
# LR = 2 \Big[ x \log \frac{x}{np} + (n - x) \log \frac{n - x}{n(1 - p)} \Big] \sim \chi^2_1. \tag{9.8}
# $$
#
# [Christoffersen (1998)](cite:christoffersen1998) adds a test that breaches do not follow one another.

# %% tags=["hide-input"]
risk = pd.concat(
    {market: race_scores.risk_coverage(days[market], design[market], hold_out[market]) for market in MARKETS},
    names=["market"],
)
risk = risk.reset_index("market").reset_index(drop=True)
cells = risk.assign(
    cell=risk["breaches"].astype(str)
    + np.where(risk["unconditional_p"] < 0.05, "*", "")
    + np.where(risk["independence_p"] < 0.05, "†", ""),
    market=risk["market"].map(MARKETS),
    level=[f"{row.level:.0%}, expect {row.level * row.days:.1f}" for row in risk.itertuples()],
    tail=risk["tail"].str.capitalize(),
)
table(
    cells.pivot_table(
        index=["market", "model"], columns=["level", "tail"], values="cell", aggfunc="first", sort=False
    ).rename_axis(["Market", "Model"]),
    "race_value_at_risk",
    "Breaches of a long position's one-day value at risk on the hold-out. A star marks a rejection at 5% by Kupiec's test, and a dagger one by the test of independence.",
    data=risk,
)

# %% tags=["prose"]
rare = risk[risk["level"] == 0.01]
normal, empirical = (
    rare[(rare["market"] == "wti") & (rare["tail"] == tail)] for tail in ("normal", "empirical")
)
expect((risk.loc[risk["market"] == "gold", "unconditional_p"] > 0.05).all(), "every model covers gold")
expect(
    (normal["unconditional_p"] < 0.05).all() and normal["breaches"].min() > 0.01 * normal["days"].max(),
    "the normal tail is too thin for WTI",
)
expect(
    empirical["breaches"].sum() < normal["breaches"].sum(), "the empirical tail has fewer breaches for WTI"
)
expect(
    (risk.loc[risk["independence_p"] < 0.05, "repeats"] == 0).all(),
    "the daggers mark an absence of repeated breaches",
)
say(f"""
For gold every model has an acceptable number of breaches, even the random walk. The daggers do not mark clusters: in those cases no breach ever followed another.
For WTI the normal tail is too thin at 1% for every model, with {normal["breaches"].min()} to {normal["breaches"].max()} breaches where {0.01 * normal["days"].max():.1f} are expected. The empirical tail brings that to
between {empirical["breaches"].min()} and {empirical["breaches"].max()}, and Kupiec's test still rejects {(empirical["unconditional_p"] < 0.05).sum()} of the {len(empirical)} models.
A better variance forecast does not mend a tail, and a count of breaches is too blunt to rank variance models.
""")

# %% [markdown]
# ## What to use
#
# This advice draws on the hold-out, so it has not itself been tested on new data. It rests on two markets and one broker's quotes.
#
# - **Start with log HAR**, and forecast the mean, $\exp(m + s^2/2)$. If you have intraday prices, it is hard to beat and takes milliseconds.
# - **For tomorrow's gold variance, add the calendar.** It needs no data but the date. For oil, add Luo et al.'s jumps, skewness and kurtosis.
# - **If you cannot choose, average** a few simple models. That was steadier than putting the ideas into one equation.
# - **A month ahead, keep it plain.** The confidence set keeps log HAR in both markets.
# - **Regime switching, sentiment and open interest** bring no clear gain for their cost. If you do switch, switch only the variance.
# - **Use GARCH** when daily returns are all you have.
# - **For value at risk, estimate the tail** as well as the variance, and keep counting the breaches.
# - **Keep a hold-out.** Without ours, this chapter would have reported the design period's lead as a finding.
#
# These models are in the command line, for these markets or [your own](reference/own-data.md):
#
# ```sh
# goldvol forecast gold --model har har-calendar --window 1000
# goldvol forecast wti --model har har-moments --window 1000
# ```
#
# ## Exercises
#
# These fit and compare models on the design period only. Each further look at a hold-out makes it less of one.

# %% [markdown] tags=["exercise"]
# ### Exercise: What the mean is worth
#
# Score plain HAR for gold with $\exp(m)$ in the place of $\exp(m + s^2/2)$. Show first that, if $\log y_t$ is normal, the expected
# QLIKE rises by $e^{s^2/2} - s^2/2 - 1$.

# %% [markdown] tags=["solution"]
# The expected loss is $E y_t / f_t + \log f_t$ plus a term that is free of $f_t$, and $E y_t = e^{m + s^2/2}$. At $f_t = e^m$ that gives
# $e^{s^2/2} + m$. At the mean it gives $1 + m + s^2/2$.

# %% tags=["solution"]
gold = days["gold"].loc[:split]
made = walk_forward(gold, "har", window=window, refit_every=5)
mean = daily_losses(made)["har"].mean()
plain = daily_losses(plain_forecasts(made))["har"].mean()
half = made["log_variance"] / 2
theory = (np.exp(half) - half - 1).mean()
say(f"""
The loss goes from {mean:.4f} to {plain:.4f}, or by {plain / mean - 1:+.1%}.
Normal errors would give {theory / mean:+.1%}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Why averaging is safe
#
# Show that the QLIKE of the *geometric* mean of several forecasts is never above the mean of their QLIKEs. Check it on the four single ideas for WTI.
# Does the same hold for the plain mean?

# %% [markdown] tags=["solution"]
# With $g = \log f$ the loss is $y e^{-g} + g$ plus a constant. That is convex in $g$, so Jensen's inequality holds on every day. In $f$ itself the loss is
# convex only where $f < 2y$, so the plain mean can lose on a day that turns out very calm.

# %% tags=["solution"]
scored = design["wti"].dropna()
members = scored.pivot(index="origin", columns="model", values="forecast")
members = members[list(race.SINGLE_IDEAS)]
target = scored.groupby("origin")["realized"].first()


def loss(f):
    return target / f - np.log(target / f) - 1


average = members.apply(loss).mean(axis=1)
assert (loss(np.exp(np.log(members).mean(axis=1))) <= average + 1e-12).all()
worse = loss(members.mean(axis=1)) > average
say(f"The plain mean loses on {worse.sum()} of {len(worse)} days.")

# %% [markdown] tags=["exercise"]
# ### Exercise: How long must a hold-out be?
#
# Take the standard error of the loss difference between HAR-CLQ and HAR-M3 in the design period. How many days would a two-sided test at 5% need to
# find a true gain of 10% four times in five? And a gain of 3%?

# %% tags=["solution"]
z = stats.norm.ppf(0.975) + stats.norm.ppf(0.80)
for market, name in MARKETS.items():
    daily = daily_losses(design[market])
    test = diebold_mariano(daily[CANDIDATE], daily["HAR-M3"])
    spread = test.standard_error * np.sqrt(test.n) / daily["HAR-M3"].mean()
    large, small = (z * spread / np.array([0.10, 0.03])) ** 2
    say(f"{name}: {large:,.0f} days for 10%, {small:,.0f} for 3%.")

# %% [markdown] tags=["exercise"]
# ### Exercise: The power of a coverage test
#
# Write (9.8) yourself and check it against `coverage`. A value at risk that claims 1% is in truth breached on 2% of days. How often does Kupiec's test
# at 5% notice, in a sample as long as the hold-out?

# %% tags=["solution"]
n = len(losses["gold"])
x = np.arange(n + 1)
ratio = 2 * (stats.binom.logpmf(x, n, x / n) - stats.binom.logpmf(x, n, 0.01))
p_values = stats.chi2.sf(ratio, 1)
nine = coverage(np.arange(n) < 9, level=0.01)
assert np.isclose(p_values[9], nine.unconditional_p)
power = stats.binom.pmf(x, n, 0.02)[p_values < 0.05].sum()
say(f"In {n} days it notices with probability {power:.2f}.")
