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

from goldvol.evaluation.losses import daily_losses
from goldvol.measures.schedule import MARKS, marks
from goldvol.models.calendar_effects import CalendarEffects
from goldvol.models.extended_har import ExtendedHar
from goldvol.publish.page import begin, expect, figure, say, table
from goldvol.publish.style import COLOURS, PALETTE
from goldvol.studies import race, race_scores
from goldvol.studies.race import CANDIDATE, HOPED_GAIN, MARKETS

settings = begin(profile, seed)
course = race.Course(split=split, end=end, window=window)
days = {market: race.sample(market, end) for market in MARKETS}
design = {market: race.design_forecasts(market, settings, course) for market in MARKETS}
hold_out = {market: race.hold_out_forecasts(market, settings, course) for market in MARKETS}
headline = race_scores.headline(settings, course)
NAMES = {"gold": "gold", "wti": "WTI"}


def date(day):
    day = pd.Timestamp(day)
    return f"{day.day} {day:%B %Y}"


def gap(gain):
    return f"{abs(gain):.1%} {'below' if gain > 0 else 'above'}"


def listed(words):
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


# %% tags=["prose"]
met = [NAMES[market] for market in headline.index[headline["met"]]]
verdict = [
    "The hope is met in neither market.",
    f"The hope is met for {''.join(met)} only.",
    "The hope is met in both markets.",
][len(met)]
say(f"""
The three papers never meet. Each has its own years, target and loss, so their tables cannot tell us which model to use. Here all their models
run on the same days under the same rule, for gold and WTI. We add some simple models that none of them tries.

Before scoring any day after {date(split)} we named one candidate, {CANDIDATE}, and a hope: a one-day QLIKE {HOPED_GAIN:.0%} below that of the best
of the papers' models, in both markets. On the days from then to {date(end)}, its loss is {gap(headline["gain"]["gold"])} the best for gold and
{gap(headline["gain"]["wti"])} for WTI. **{verdict}**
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
# This loss is lowest, on average, for the conditional mean, and noise in RV does not change the ranking that it expects
# ([Patton, 2011](cite:patton2011)). So every log model forecasts the mean, $\exp(m + s^2/2)$. The papers' models are not held to
# the plain $\exp(m)$ of the replication tables, which would be too low.

# %% tags=["prose"]
field = race.groups("gold", days["gold"], settings)
say(f"""
- **Days.** Exchange trading days from {date(race.START)} on which every entrant has its inputs. The short sessions of American holidays are left out, as in the papers.
- **Information.** Each model sees the {window:,} days that end at the origin and nothing later: the real-time rule of [chapter 6](06_out_of_sample.ipynb).
  Open interest is a day old, because an exchange publishes it the next morning. The sentiment index is the real-time one, with the same lag.
- **Design period.** We chose the models, the window, the candidate and the criterion on data up to {date(race.SPLIT)}, and committed them to the repository.
- **Hold-out.** Only then did we score the days to {date(race.END)}. No choice has changed since.

The hold-out is not untouched by the book as a whole. Chapters 3, 4 and 6 estimate or score some of the papers' models on gold in those years,
and so does [chapter 8](08_robustness.ipynb), which tries other periods. Chapter 1 describes the data, and its exercise on the calendar and the weekly rhythm found in
chapter 4 both draw on later gold days. No other chapter scores a forecast of WTI in those years, or any of the regressions added here.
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
x = pd.DataFrame({"const": 1.0, "noise": np.sqrt(past["rq"]) / past["rv"] * np.log(rv / month)})
for k in (1, 5, 22):
    x[f"rv_{k}"] = np.log(rv.rolling(k).mean())
    x[f"fall_{k}"] = past["ret"].rolling(k).mean().clip(upper=0) / np.sqrt(month)
x = x.dropna()
beta, (squares,), *_ = np.linalg.lstsq(x[:-1], np.log(rv[x.index[1:]]))
net = np.exp(x.iloc[-1] @ beta + squares / (len(x) - 1 - len(beta)) / 2)

fit = ExtendedHar(calendar=True, leverage=True, quarticity=True).fit(past)
tomorrow = fit.effects.ahead(past.index, horizon=1)  # exp(d @ delta) of the next scheduled session
assert np.allclose(delta, fit.effects.params) and np.isclose(net * tomorrow, fit.forecast(past).variance)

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
rehearsal = {market: race_scores.against_the_papers(design[market]) for market in MARKETS}
expect(effects["gold"].idxmax() == "Payroll day", "payroll days are gold's largest calendar effect")
expect(effects["wti"].iloc[:5].idxmax() == "Wednesday", "Wednesday is WTI's busiest weekday")
expect((effects.iloc[-1] < -10).all(), "late December is quiet in both markets")
say(f"""
The calendar matters. Gold's variance is {effects["gold"]["Payroll day"]:.0f}% higher on a payroll day than on another Friday. WTI's busiest weekday is Wednesday, when
American oil inventories are usually reported. Both markets are quiet in late December.

We tried 19 specifications on forecasts from 2015 to the end of the design period: three forms of leverage, five sets of calendar marks, and their mixtures and means.
We also tried windows of 500 and 1,000 days and an expanding one, which differed little. We made HAR-CLQ the candidate because it was best or close to best at one day in both markets.
On the {rehearsal["gold"]["days"]} days of forecasts in the design period, its loss is {gap(rehearsal["gold"]["gain"])} that of {rehearsal["gold"]["rival"]} for gold and {gap(rehearsal["wti"]["gain"])} that of
{rehearsal["wti"]["rival"]} for WTI, the best of the papers' models without regime switching. A winner picked from many owes part of its lead to luck. That is what the hold-out is for.
""")

# %% [markdown]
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

# %% tags=["hide-input"]
ADDED = [*race.SINGLE_IDEAS, race.COMBINATION, CANDIDATE]
periods = {}
for market, name in MARKETS.items():
    periods[name, "Design"] = daily_losses(design[market]).mean()
    periods[name, "Hold-out"] = losses[market].mean()
periods = pd.DataFrame(periods)
ideas = 100 * (1 - periods.loc[ADDED] / periods.loc["HAR-M1"])
table(
    ideas.rename_axis("Model"),
    "race_ideas",
    "What each addition is worth: the percentage by which it lowers the one-day QLIKE of plain HAR (HAR-M1).",
    digits=1,
)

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
        f"{name} on the hold-out, in order of one-day loss. Filled marks are in the 90% confidence set. Arrowheads lie beyond {WORST}%.",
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
        digits={"p": 2},
        data=rows.reset_index(drop=True),
        fold=True,
    )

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
