# %% [markdown]
# # Robustness

# %% tags=["parameters"]
profile = "standard"
seed = 0
end = "2020-09-26"  # of Lu and Geng's sample
loss = "qlike"  # or "mse"

# %% tags=["hide-input"]
from itertools import product

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.signal import lfilter

from goldvol import walk_forward
from goldvol.evaluation.comparison import newey_west_lags
from goldvol.files.shipped import load_published
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.specification_curve import specification_curves, tallies
from goldvol.studies.abounoori_zabol import robustness as robustness_abounoori_zabol
from goldvol.studies.common import robustness
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import robustness as robustness_lu_geng
from goldvol.studies.lu_geng.forecasts import WINDOW
from goldvol.studies.luo import robustness as robustness_luo

settings = begin(profile, seed)
curves = {
    **robustness_lu_geng.fit_curves(settings, end=end),
    **robustness_lu_geng.forecast_curves(settings, loss=loss, end=end),
    **robustness_abounoori_zabol.curves(settings, loss=loss),
    **robustness_luo.ratio_curves(settings, loss=loss),
    **robustness_luo.regime_curves(settings, loss=loss),
}
verdicts = robustness.verdicts(curves)
refits = robustness.refit_intervals(settings)
LOSS = loss.upper()


def show(names, name, caption, alt):
    figure(specification_curves([curves[each] for each in names]), name, caption, alt=alt)


def count(curve, condition="effect > 0"):
    return f"{len(curve.table.query(condition))} of {len(curve.table)}"


def span(period):
    return f"{pd.Timestamp(period['start']):%B %Y} to {pd.Timestamp(period['end']):%B %Y}"


def interval(estimate):
    return f"{estimate['effect']:.1f}% (interval {estimate['lower']:.1f} to {estimate['upper']:.1f})"


# %% tags=["prose"]
tally = (
    verdicts["verdict"].value_counts().reindex(["survives", "sign only", "depends", "fails"], fill_value=0)
)
firmest = verdicts.loc[verdicts["agreeing"].idxmax()]
expect(firmest.name == "garch_forecast", "Realized GARCH's forecasts are the firmest result")
say(f"""
A paper reports one path through many choices: how often to sample prices, when a day ends, how long a window is.
Would its conclusion hold on another path that is just as reasonable? We take {len(verdicts)} claims from the three papers and
estimate each under every choice that we could defend, {verdicts["specifications"].sum():,} estimates in all.

By a rule set beforehand, **{tally["survives"]} of the {len(verdicts)} {"survives" if tally["survives"] == 1 else "survive"}**{f", {tally['sign only']} more in sign only" if tally["sign only"] else ""}.
Another {tally["depends"]} depend on the choices, and {tally["fails"]} fail. The firmest claim is *{firmest["claim"]}*, which
{firmest["agreeing"]:.0f}% of its estimates support.{" Its sign is firmer than its significance, which is a close call." if abs(firmest["significant"] - robustness.SIGNIFICANT_PERCENT) < 10 else ""}
We also replicate Lu and Geng's own robustness check, their Table 6.
""")

# %% tags=["hide-input"]
figure(
    tallies(list(curves.values())),
    "robustness_tallies",
    "Which conclusions survive. Each bar divides the estimates of one claim by their side and their significance at 5%. No forecast has seen any part of its target.",
    alt="One stacked bar for each claim, grouped by paper, with its verdict. Only the bar for Realized GARCH's forecasts is almost wholly on the claimed side.",
)

# %% [markdown]
# ## Specification curves
#
# A *specification* is one full set of choices. A specification curve, from [Simonsohn et al. (2020)](cite:simonsohn2020),
# estimates the same effect under each, sorts the estimates, and marks beneath every one the choices that produced it.
#
# Most of our claims say that a model forecasts better than a benchmark. In specification $k$, let $L_t$ and $L_t^b$ be their
# losses at origin $t$, and $d_t = L_t^b - L_t$. The effect is the percentage fall in the mean loss:
#
# $$
# \theta_k = 100\, \frac{\bar d}{\bar L^b}, \qquad L_t = \frac{y_t}{f_t} - \log \frac{y_t}{f_t} - 1. \tag{8.1}
# $$
#
# This loss is QLIKE, from [chapter 6](06_out_of_sample.ipynb). A percentage lets us set a calm sample beside a wild one. The interval is
#
# $$
# \theta_k \pm 1.96\, e_k, \qquad e_k = 100\, \frac{\operatorname{se}(\bar d)}{\bar L^b}, \tag{8.2}
# $$
#
# with a Newey-West standard error. It excludes zero just when the test of [Diebold and Mariano (1995)](cite:diebold1995) rejects at 5%.
# It treats $\bar L^b$ as known, so read it as a test and not as a bound: its upper end can pass 100%.
#
# Two shares sum up a curve of $K$ specifications, those that *agree* with the claim and those that do so *significantly*:
#
# $$
# A = \frac{1}{K} \sum_k \mathbf 1(\theta_k > 0), \qquad B = \frac{1}{K} \sum_k \mathbf 1(\theta_k - 1.96\, e_k > 0). \tag{8.3}
# $$

# %% tags=["prose"]
most, half, few = robustness.AGREEING_PERCENT, robustness.SIGNIFICANT_PERCENT, robustness.FAILING_PERCENT
say(f"""
We fixed the choices and this rule before computing any curve, though we knew the results of the papers' own designs.

| A claim | if |
|---|---|
| **survives** | $A$ is at least {most}% and $B$ at least {half}% |
| holds in **sign only** | $A$ is at least {most}% and $B$ is below {half}% |
| **depends** | $A$ is from {few}% up to {most}% |
| **fails** | $A$ is below {few}% |

The rule is a summary and not a test. The specifications share their data, so a hundred that agree are not a hundred pieces of
evidence. The second exercise shows how often a useless regressor passes. And *fails* means that most estimates point the
other way, not that the opposite claim is proved.
""")

# %% [markdown]
# ### A small curve by hand
#
# Do S&P 500 volatility $S$ and sentiment $I$ improve HAR-RV's one-day forecast of gold? We make two choices in two ways each:
# whether to score 2020, and whether to turn the log forecast $m$, with variance $s^2$, into $\exp(m)$ or $\exp(m + s^2/2)$.

# %%
daily = lu_geng.sample(end=end, index="real_time")
pair = {name: lu_geng.models()[name] for name in ("HAR-RV", "HAR-RV-S-I")}
made = walk_forward(daily, pair, window=WINDOW, refit_every=refits["HAR"])


def fall_in_loss(made, share):
    made = made.dropna(subset="realized")
    y, f = made["realized"], np.exp(made["log_mean"] + share * made["log_variance"])
    losses = y / f - np.log(y / f) - 1 if loss == "qlike" else (y - f) ** 2
    benchmark, model = (losses[made["model"] == name].to_numpy() for name in pair)
    d = 100 * (benchmark - model) / benchmark.mean()
    hac = {"maxlags": newey_west_lags(len(d), 1)}
    mean = sm.OLS(d, np.ones(len(d))).fit(cov_type="HAC", cov_kwds=hac)
    return d.mean(), *mean.conf_int()[0]


periods = {"All days": made, "No 2020": made[made["origin"] < "2019-12-31"]}
shares = {"exp(m)": 0, "exp(m + s²/2)": 0.5}
small = {(p, s): fall_in_loss(periods[p], shares[s]) for p in periods for s in shares}

package = curves["additions"].table[["effect", "lower", "upper"]]
assert all(np.isclose(package, row).all(axis=1).any() for row in small.values())

# %% tags=["hide-input"]
small = pd.DataFrame(small, index=["Effect", "Lower", "Upper"]).T.rename_axis(["Period", "Forecast"])
table(
    small,
    "robustness_by_hand",
    f"Fall in {LOSS} from adding S and I, in percent, with its 95% interval.",
    digits=1,
)
say(f"""
Here $A$ is {(small["Effect"] > 0).mean():.0%} and $B$ is {(small["Lower"] > 0).mean():.0%}. These rows are four of the {len(package)} in the package's
[full curve](#curves_lu_geng_forecasts).
""")

# %% [markdown]
# ### The choices
#
# | Choice | Why it is open |
# |---|---|
# | Returns | One minute gives more returns and more noise, 15 minutes fewer of both. A day can end at 17:00 in New York or at midnight UTC. |
# | Lags | A week and a month have 5 and 22 days, or 6 and 25. Lu and Geng's horizons change with them. |
# | Jumps | The test needs a level and a jump-robust estimator. Luo et al. use no test. |
# | Window | The usual length, half of it, or one that expands. The same days are forecast in each case. |
# | Forecast | $\exp(m)$ is the median and $\exp(m + s^2/2)$ the mean. |
# | Index, open interest | A day's open interest is published the next day. An index weighted on the whole sample uses later days. |
# | Period | Earlier and later years. Where a sample reaches 2020, we also drop that year, or only August and September, for which we have 15-minute bars. |
# | Priors, seed | Priors that favour fewer or more regimes, and a second seed for the sampler. |
#
# Each claim meets every choice that applies to its model, as far as the data allow. One-minute prices end with 2019, $S$ starts in 2018, and WTI has no table of UTC days.
# WTI's years after Luo et al.'s sample are kept for [chapter 9](09_race.ipynb).

# %% tags=["prose"]
varied = settings.choose(
    quick="Of those that need new forecasts, only the period changes. So these verdicts are not those of the `standard` book.",
    standard="They change one at a time, each combined with the cheap ones: the horizon, the form of the forecast and the treatment of 2020. So the paper's own period weighs heavily in each curve.",
    paper="",
)
if varied:
    say(f"""
    The `{profile}` profile thins the work in three ways.

    - **Choices.** {varied}
    - **Refits.** HAR is refitted every {refits["HAR"]} days, the GARCH models every {refits["GARCH"]}, and IHM and its benchmark every {refits["IHM"]}.
      Between refits the forecasts still use the latest days. The last exercise shows what this can change.
    - **IHM** runs on the predictor set M1 with [short chains](#short_chains), and forecasts a month ahead only in the paper's own design.
    """)
say("""
The `paper` profile does it all. It refits every model daily, and runs IHM on all five predictor sets and three horizons with chains of full length.
It tries every combination of the choices, except that IHM's still change one at a time.
""")

# %% [markdown]
# ## Lu and Geng
#
# ### Table 6: the two halves
#
# [Lu and Geng](cite:lugeng) split their sample in two and estimate each regression on both halves. They call a model robust
# when its adjusted $R^2$ is about the same in each.

# %% tags=["hide-input"]
gold = lu_geng.sample(end=end)
table6 = lu_geng.beside_published(lu_geng.halves(gold), 6)
HORIZONS = dict(zip(lu_geng.LAGS, ("Day", "Week", "Month"), strict=True))
cells = table6.assign(cell=[f"{row.adj_r2:.2f} ({row.published_adj_r2:.2f})" for row in table6.itertuples()])
cells = cells.pivot(index="model", columns=["horizon", "half"], values="cell").loc[list(lu_geng.models())]
cells = cells.rename(columns=HORIZONS, level=0).rename(columns={1: "First half", 2: "Second half"}, level=1)
table(
    cells.rename_axis("Model"),
    "lu_geng_table6",
    "Lu and Geng's Table 6: adjusted R² on each half of the sample, with the published value in brackets.",
    data=table6,
)

# %% tags=["prose"]
fit = table6.pivot(index=["model", "horizon"], columns="half", values=["adj_r2", "published_adj_r2"])
with_s = fit[fit.index.get_level_values("model").str.contains("-S")]
gap, published_gap = ((with_s[name][2] - with_s[name][1]).abs() for name in ("adj_r2", "published_adj_r2"))
ours = fit["adj_r2"]
from_s = (ours.loc["HAR-RV-S"] - ours.loc["HAR-RV"]).abs().max(axis=None)
rows = lu_geng.models()["HAR-RV-S-I"].fit(gold).training
first = np.arange(len(rows.y)) < (len(rows.y) + 1) // 2
parts = [sm.OLS(rows.y[half], rows.x[half]).fit() for half in (first, ~first)]
target_sd, error_sd = [part.model.endog.std() for part in parts], [part.resid.std() for part in parts]
whole = load_published("lu_geng_table4").query("model == 'HAR-RV'")["adj_r2"]
expect(gap.max() > 2 * published_gap.max(), "our halves differ far more than the published ones")
expect(
    target_sd[1] / target_sd[0] > max(1, error_sd[1] / error_sd[0]),
    "the target's spread grows more than the errors'",
)
say(f"""
In the paper, the halves of the models with $S$ differ by at most {published_gap.max():.2f}. Ours differ by up to {gap.max():.2f}, and adding $S$ to
HAR-RV changes no entry by more than {from_s:.2f}. The levels are far below the published ones, as in [chapter 3](03_har.ipynb).
The published HAR-RV rows are also hard to square with the paper's Table 4, where the whole sample gives at most {whole.max():.2f}.

A gap in $R^2$ need not mean that a model has changed. $R^2$ compares the errors with the spread of the target, and the second half,
from {rows.days[~first][0]:%B %Y}, has more to explain. The standard deviation of the one-day log target goes from {target_sd[0]:.2f} to {target_sd[1]:.2f},
and that of HAR-RV-S-I's errors from {error_sd[0]:.2f} to {error_sd[1]:.2f}. The first exercise tests the coefficients themselves.
""")

# %% [markdown]
# ### The regressions
#
# The paper finds that $S$ and $I$ raise gold's volatility, and that with both the models explain over 90% of its variation.
# Here the effect is a slope, with a Newey-West interval, times the regressor's standard deviation. So 0.1 means about 10% more variance.
#
# To read a curve, pick a point and look straight down: the marks in its column are its choices. Then look along a row.
# If a row's marks gather at one end, that choice matters.

# %% tags=["hide-input"]
show(
    ["stocks", "sentiment", "high_fit"],
    "curves_lu_geng_fit",
    f"Lu and Geng's in-sample claims. The earlier period, which has no S, is {span(robustness_lu_geng.EARLIER)}. Vertical lines are 95% intervals; the adjusted R² has none. The horizontal line is the level that the claim must pass.",
    "Three specification curves. The slopes of S and I lie near zero without 2020 and are mostly positive with it. Every adjusted R² is far below 0.9.",
)

# %% tags=["prose"]
stocks, sentiment, high_fit = curves["stocks"], curves["sentiment"], curves["high_fit"]
expect(high_fit.agreeing == 0, "no specification reaches the published fit")
say(f"""
No choice comes near the published fit: the best adjusted $R^2$ in {len(high_fit.table)} specifications is {high_fit.table["effect"].max():.2f}.
The slope of $S$ is positive in {stocks.agreeing:.0f}% of the specifications and significantly so in {stocks.significant:.0f}%.
For $I$ the shares are {sentiment.agreeing:.0f}% and {sentiment.significant:.0f}%.
""")
if gold.index[-1].year >= 2020:
    (s_with, s_without), (i_with, i_without) = (
        [curve.where({"Period": period}) for period in ("paper's", "paper's, no 2020")]
        for curve in (stocks, sentiment)
    )
    hindsight, live = (i_with.where({"Index": index}) for index in ("whole sample", "real time"))
    expect(
        s_without.median < s_with.median / 3 and i_without.median < i_with.median / 3,
        "both slopes rest on 2020",
    )
    expect(live.median < hindsight.median, "the real-time index has the smaller slope")
    say(f"""
    **Both slopes rest on 2020.** Without that year the median effect of $S$ goes from {s_with.median:.2f} to {s_without.median:z.2f}, and that of $I$ from
    {i_with.median:.2f} to {i_without.median:z.2f}. The pandemic raised the volatility of stocks and of gold together, and the regressions record that one
    episode. Hindsight helps too: with 2020, the index as it was known at the time has a median effect of {live.median:.2f}, against {hindsight.median:.2f}
    for the one weighted on the whole sample.
    """)
if gold.index[-1] >= robustness.FIRST_COARSE_DAY:
    finer = stocks.where({"Period": "paper's, no 15-minute days"})
    say(f"""
    August and September 2020, with their 15-minute bars, matter too. The slope of $S$ is significant in {count(s_with, "lower > 0")} specifications with them and in
    {count(finer, "lower > 0")} without. We cannot tell whether that is the coarser bars or what happened in those months.
    """)

# %% [markdown]
# ### The forecasts
#
# These are true rolling forecasts with the real-time index. The paper's window leaves no days to forecast
# ([chapter 6](06_out_of_sample.ipynb)), so the shorter one is our choice.

# %% tags=["hide-input"]
show(
    ["additions", "jumps"],
    "curves_lu_geng_forecasts",
    "Lu and Geng's models out of sample. Where effects pass 100%, the axis is logarithmic beyond 10%.",
    "Two specification curves. Adding S and I gives effects on both sides of zero with wide intervals. HAR-CJ mostly does worse than HAR-RV, and far worse a month ahead.",
)

# %% tags=["prose"]
additions, jumps = curves["additions"], curves["jumps"]
day, month = (jumps.where({"Horizon": horizon}) for horizon in ("day", "month"))
expect(additions.significant < 10, "S and I hardly ever help significantly")
expect(month.median < min(day.median, -10), "HAR-CJ does far worse a month ahead")
say(f"""
Adding $S$ and $I$ lowers {LOSS} in {count(additions)} specifications. The median effect is {additions.median:.1f}%, and
the gain is significant in {(additions.table["lower"] > 0).sum() or "none"} of them. With so few days, the data cannot tell a small gain from a small loss.

In the paper's Table 5, splitting RV into $C$ and $J$ lowers the losses. Here it helps in only {count(jumps)}. The median effect is {day.median:.1f}% a day ahead and {month.median:.0f}% a month ahead.
A window of {WINDOW} days holds only {WINDOW // lu_geng.LAGS[-1]} separate months, and HAR-CJ asks them for {len(lu_geng.models()["HAR-CJ"].terms) + 1} coefficients.
What improves the fit can ruin the forecast.
""")

# %% [markdown]
# ## Abounoori and Zabol
#
# [Abounoori and Zabol](cite:abounoorizabol) find that Realized GARCH both fits and forecasts better than three GARCH models.
# We set each of its two versions against each of the three. For the fit, $d_t$ is the gain in the log density of the day's return,
# with no penalty for parameters. The fits are cheap, so every profile tries all their combinations.

# %% tags=["hide-input"]
show(
    ["garch_fit", "garch_forecast", "bipower"],
    "curves_abounoori_zabol",
    "Abounoori and Zabol's claims. The earlier period runs from 2010 to the paper's start, and the later one from its end to September 2020. Forecasts are scored against the paper's proxy.",
    "Three specification curves. The lead in fit changes sign with the period. The gain in forecasts is nearly always positive. BV against RV lies on both sides of zero.",
)

# %% tags=["prose"]
garch_fit, garch_forecast, bipower = curves["garch_fit"], curves["garch_forecast"], curves["bipower"]
full, trimmed = (garch_fit.where({"Period": period}) for period in ("paper's", "paper's, less 500 days"))
trading = garch_forecast.where({"Returns": "5 minutes"})
expect(full.agreeing < 10 and trimmed.agreeing > 90, "the first window decides the fit")
expect(trading.agreeing > 90, "Realized GARCH forecasts better on trading days")
say(f"""
**The period decides the fit.** Realized GARCH leads in {count(full)} specifications on the paper's whole sample, and in {count(trimmed)}
without its first 500 days. No sampling interval or calendar undoes what [chapter 4](04_realized_garch.ipynb) found.

**The forecasts hold up.** With five-minute returns on trading days, Realized GARCH has the lower {LOSS} in {count(trading)} comparisons,
by a median of {trading.median:.0f}%, and that includes the years after the paper's sample. Over the whole curve $A$ is {garch_forecast.agreeing:.0f}% and $B$ is
{garch_forecast.significant:.0f}%, where the rule asks for {most}% and {half}%.
Whether BV is the better measure is much less clear: it beats RV in {count(bipower)}.
""")
if profile != "quick":
    utc = garch_forecast.where({"Returns": "5 minutes, UTC days"})
    expect(utc.median < trading.median / 2, "the gain shrinks on UTC days")
    say(f"""
    The weak spot is the calendar. On UTC days, whose [short Sundays](#sunday_stubs) disturb the measurement equation, the median gain is {utc.median:.1f}%.
    """)
if profile == "standard":
    thinned_gain = trading.where({"Period": "paper's", "Window": "500 days"}).median
    daily_gain = robustness_abounoori_zabol.unthinned_gain(settings, loss=loss)
    expect(0 < daily_gain < thinned_gain, "daily refits shrink the gain and keep its sign")
    say(f"""
    **Thinning flatters this result.** In the paper's design the median gain is {thinned_gain:.1f}% with a refit every {refits["GARCH"]} days, and {daily_gain:.1f}% with the
    daily refits of [chapter 6](06_out_of_sample.ipynb). So read this verdict with care: the `paper` profile refits daily, and may find only the sign.
    """)

# %% [markdown]
# ## Luo et al.
#
# ### The ratios
#
# [Luo et al. (2022)](cite:luo2022) find that speculation and hedge ratios improve short forecasts, within a market and across markets.
# A market's own ratios take the predictor set M2 to M3. Those of the other commodity make M4, and the S&P 500's make M5.
# We estimate by least squares, and compare M3 with M2, and M4 and M5 with M3.

# %% tags=["hide-input"]
samples = robustness_luo.CHOICES["Period"]
show(
    ["own_ratios", "cross_ratios"],
    "curves_luo_ratios",
    f"The ratios, a day ahead. The earlier sample is {span(samples['earlier'])} and the later one {span(samples['later'])}. The last third of each is forecast. The diamond is WTI's.",
    "Two specification curves. A market's own ratios help for WTI and hardly for gold. Other markets' ratios help for gold in the paper's period and not for WTI.",
)

# %% tags=["prose"]
own, cross = curves["own_ratios"], curves["cross_ratios"]
wti_own, gold_own, wti_cross, gold_cross = (
    c.where({"Market": m}) for c, m in product((own, cross), ("WTI", "Gold"))
)
then, before, after = (gold_cross.where({"Period": period}) for period in ("paper's", "earlier", "later"))
expect(wti_own.median > max(gold_own.median, 0), "WTI gains more than gold from its own ratios")
expect(
    then.median > 0 > max(wti_cross.median, before.median, after.median),
    "other markets' ratios help gold, in the paper's period only",
)
plain, mean = (wti_own.where({"Forecast": form}) for form in robustness.RETRANSFORMATIONS)
expect(plain.median > mean.median, "WTI's gain is larger with the plain exponential")
say(rf"""
The verdicts pool the two markets, and the first rows of the figure show that they differ. We split them only after seeing this,
but the paper's best one-day models draw the same line: M3 for WTI and M4 for gold. **WTI's own ratios help** in {count(wti_own)} specifications, with a median effect of {wti_own.median:.1f}%. Gold's help in {count(gold_own)}.

The form of the forecast matters. WTI's gain is significant in {count(plain, "lower > 0")} specifications with $\exp(m)$, and in {count(mean, "lower > 0")} with
$\exp(m + s^2/2)$. The plain form is too low on average, so a regressor can earn credit just by raising it.

Other markets' ratios help WTI in {count(wti_cross)}. They help gold in {count(then)} on the paper's dates, by a median of {then.median:.1f}%.
But the median is {before.median:.1f}% in the earlier period and {after.median:.1f}% in the later one.
""")
if profile != "quick":
    lagged = {"Open interest": "lagged"}
    same_day, day_old = (
        then.where({"Predictors": "M5"}).nearest,
        then.where({"Predictors": "M5", **lagged}).nearest,
    )
    expect(
        day_old["effect"] < same_day["effect"]
        and wti_own.where(lagged).nearest["effect"] < wti_own.nearest["effect"],
        "lagging open interest shrinks both gains",
    )
    say(f"""
    **Timing matters as well.** A forecaster at the close does not yet know the day's open interest. Lag it by a day, change nothing else, and the gain from WTI's own
    ratios goes from {wti_own.nearest["effect"]:.1f}% to {wti_own.where(lagged).nearest["effect"]:.1f}%. Gold's gain from M5 goes from {same_day["effect"]:.1f}% to {day_old["effect"]:.1f}%.
    By contrast, no other sampling interval, set of lags or measure of jumps moves WTI's gain by more than {max(map(wti_own.shift, ("Returns", "Lags", "Jumps"))):.1f} percentage points.
    """)

# %% [markdown]
# ### The regimes
#
# The paper's largest gains come from IHM-HAR, a week and a month ahead. [Chapter 6](06_out_of_sample.ipynb) reproduces them when the training
# targets overlap the one being forecast. That protocol is not among our choices, because no forecaster could follow it.
# The question here is whether some other setting brings the gains back in real time. The benchmark is the same regression by least squares, and the fee is
# that of [chapter 7](07_economic_value.ipynb), with a risk aversion of one and a block-bootstrap interval.

# %% tags=["hide-input"]
show(
    ["regimes_day", "regimes_far", "regimes_fee"],
    "curves_luo_regimes",
    "IHM-HAR against least squares in real time. The diamond is WTI's. Fees are for the day and the week, where the paper mainly claims them.",
    "Three specification curves. A day ahead the effects are within a few percent of zero. Further ahead nearly all are negative, many significantly. Fees fall on both sides of zero with wide intervals.",
)

# %% tags=["prose"]
near, far, fee = curves["regimes_day"], curves["regimes_far"], curves["regimes_fee"]
published = (
    pd.concat(load_published(name) for name in ("luo_table1", "luo_table2"))
    .query("horizon > 1")
    .groupby("model")[loss]
)
published_gain = 100 * (
    1 - published.get_group("IHM-HAR-M1").to_numpy() / published.get_group("HAR-M1").to_numpy()
)
expect(far.table["effect"].max() < published_gain.min() / 2, "no setting comes near the published gains")
expect(far.median < 0 and abs(near.median) < 5, "regimes hurt further ahead and change little a day ahead")
expect(fee.significant < 20, "few fees are significant")
say(f"""
**None does.** A week and a month ahead, the paper's IHM-HAR-M1 lowers {LOSS} by {published_gain.min():.0f}% to {published_gain.max():.0f}%. Our best specification of {len(far.table)}
gains {far.table["effect"].max():.0f}%, the median one loses {-far.median:.0f}%, and {count(far, "upper < 0")} lose significantly. A day ahead the two models are close,
with a median effect of {near.median:z.1f}%.

The fee is positive in {count(fee)} specifications and significantly so in {(fee.table["lower"] > 0).sum() or "none"}. A fee depends on which returns happen to meet which
weights, so it can be positive for the worse forecast.
""")
if profile != "quick":
    shifts = {
        choice: max(near.where({"Market": m}).shift(choice) for m in ("WTI", "Gold"))
        for choice in ("Priors", "Seed")
    }
    say(f"""
    The two other priors change the stickiness, the top concentration and the spread of the coefficients together. They move the one-day effect by up to {shifts["Priors"]:.1f} percentage points, and another seed by up to {shifts["Seed"]:.1f}.
    The seed's part is simulation noise alone, so a gain of that size says nothing about the model. Read the one-day curve as a tie, whatever its verdict.
    """)

# %% [markdown]
# ## What survives

# %% tags=["hide-input"]
shown = verdicts.set_index("claim")[["specifications", "median", "agreeing", "significant", "verdict"]]
shown.columns = ["K", "Median", "A (%)", "B (%)", "Verdict"]
table(
    shown.rename_axis("Claim"),
    "robustness_verdicts",
    "The verdicts. K, A and B are those of equation (8.3). The median effect is in the unit of the claim's curve.",
    digits={"Median": 2, "A (%)": 0, "B (%)": 0},
    data=verdicts.reset_index(),
)
nearest = pd.DataFrame(
    [{"Claim": c.claim, "Unit": c.measure, **c.nearest.rename(str.capitalize)} for c in curves.values()]
)
table(
    nearest.set_index("Claim"),
    "robustness_specifications",
    "The specification closest to each paper's, with its 95% interval. The CSV file holds every specification.",
    digits=2,
    data=robustness.all_specifications(curves),
    fold=True,
)

# %% tags=["prose"]
MARGIN = 5
on_edge = verdicts[
    (verdicts["agreeing"] - most).abs().lt(MARGIN) | (verdicts["agreeing"] - few).abs().lt(MARGIN)
]
if len(on_edge):
    say(f"""
    Any rule has edges. $A$ is within {MARGIN} points of one for {"; ".join(f"*{claim}*" for claim in on_edge["claim"])}.
    A few more specifications could change such a verdict.
    """)

# %% [markdown]
# The [scorecard](#scorecard) asks whether we reproduce a paper in its own design. These verdicts ask whether the conclusion travels, so the two can differ.
#
# - Realized GARCH forecasts better than models of daily returns alone. That is the firmest result of the three papers, though the lead shrinks on UTC days and with daily refits.
# - Change the period first. It overturns the slopes of $S$ and $I$, the fit of Realized GARCH and the gain from other markets' ratios.
# - Ask when each number became known. A day's lag in open interest takes away part of what the ratios gain.
# - Read the intervals with the signs. A year or two of forecasts can seldom confirm a gain of one or two percent.
# - A curve covers only the choices that someone listed. Every point here uses spot gold and a broker's WTI quotes, so none shows what futures trades would give.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: Did the coefficients change?
#
# Table 6 compares two values of $R^2$. Test stability directly. In the one-day HAR-RV-S-I regression, add each regressor times a dummy for the
# second half, and test that the added terms are all zero, with Newey-West errors.

# %% tags=["solution"]
rows = lu_geng.models()["HAR-RV-S-I"].fit(gold).training
n, k = rows.x.shape
second_half = (np.arange(n) >= (n + 1) // 2)[:, None]
both = sm.OLS(rows.y, np.hstack([rows.x, rows.x * second_half])).fit(
    cov_type="HAC", cov_kwds={"maxlags": newey_west_lags(n, 1)}
)
test = both.wald_test(np.eye(2 * k)[k:], scalar=True)
say(f"""
The Wald statistic is {test.statistic:.1f} on {k} degrees of freedom, with a p-value of {test.pvalue:.3f}. At 5% the test
{"rejects" if test.pvalue < 0.05 else "does not reject"} equal coefficients. The gap in $R^2$ could not have told us either way.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: A curve for a useless regressor
#
# Replace $I$ by simulated noise with an autocorrelation of 0.95. Estimate its slope in HAR-RV-I for both sets of lags and three horizons, on
# the whole sample and on its first three quarters. Repeat 100 times. How often is some slope significantly positive? How often do 90% of the slopes come out positive?
# How often does the noise survive?

# %% tags=["solution"]
rng, placebos = np.random.default_rng(seed), []
for _ in range(100):
    noisy = gold[["rv"]].assign(I=lfilter([1], [1, -0.95], rng.standard_normal(len(gold))))
    slopes = []
    for lags, days in product([(1, 6, 25), (1, 5, 22)], [noisy, noisy.iloc[: 3 * len(noisy) // 4]]):
        for h in lags:
            rows = lu_geng.models(lags)["HAR-RV-I"].fit(days, h).training
            result = sm.OLS(rows.y, rows.x).fit(
                cov_type="HAC", cov_kwds={"maxlags": newey_west_lags(len(rows.y), h)}
            )
            slopes.append(robustness.estimate(result.params[-1], result.bse[-1]))
    placebos.append(robustness.Curve("", "", "", "", pd.DataFrame(slopes)))

some, agree, survive = np.mean(
    [(c.significant > 0, c.agreeing >= 90, c.verdict == "survives") for c in placebos], axis=0
)
expect(some > 0.025 and agree > max(0.1, survive), "noise often looks consistent, and survives less often")
say(f"""
One test finds a significantly positive slope 2.5% of the time, if its size is right. A search over {len(slopes)} specifications finds one for {some:.0%} of the
simulated series. For {agree:.0%}, nine slopes in ten are positive, because all the specifications see the same noise. So agreement in sign is
weak evidence. With the demand for significance, {survive:.0%} survive.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: The loss is a choice too
#
# Score Abounoori and Zabol's forecasts by QLIKE and by MSE. Which loss gives more significant results, and why?

# %% tags=["solution"]
by_qlike, by_mse = (
    robustness_abounoori_zabol.curves(settings, loss=name)["garch_forecast"] for name in ("qlike", "mse")
)
expect(by_mse.significant < by_qlike.significant, "QLIKE separates the models more often than MSE")
say(f"""
By QLIKE, $A$ is {by_qlike.agreeing:.0f}% and $B$ is {by_qlike.significant:.0f}%, and the verdict is *{by_qlike.verdict}*. By MSE they are {by_mse.agreeing:.0f}% and {by_mse.significant:.0f}%, and it is *{by_mse.verdict}*.
MSE squares the error in the variance, so a few wild days make up most of it and its mean is imprecise. QLIKE depends on the ratio of target to forecast, and
gives calm days their say.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: What does thinning cost?
#
# Repeat the first row of the small curve with a refit every day, every 5 days and every 22 days. Compare the changes with the width of the interval.

# %% tags=["solution"]
thinned = pd.DataFrame(
    {
        days: fall_in_loss(walk_forward(daily, pair, window=WINDOW, refit_every=days), 0)
        for days in (1, 5, 22)
    },
    index=["effect", "lower", "upper"],
)
moved = thinned.loc["effect", 5] - thinned.loc["effect", 1]
expect(
    abs(moved) < (thinned.loc["upper", 1] - thinned.loc["lower", 1]) / 2,
    "a weekly refit moves the effect by less than its margin of error",
)
say(f"""
The effect is {interval(thinned[1])} with daily refits, {interval(thinned[5])} with weekly ones and {interval(thinned[22])} with monthly ones.
Weekly refits move it by less than its margin of error. But an effect this close to zero can change its sign, so $A$ is a rough figure for any claim whose effects are small.
""")
