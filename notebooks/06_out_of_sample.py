# %% [markdown]
# # Out-of-sample loss

# %% tags=["parameters"]
profile = "standard"
seed = 0
lu_geng_window = 250
garch_window = 500
end = "2017-05-16"  # of Luo et al.'s sample

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.dates import YearLocator
from matplotlib.lines import Line2D

from goldvol.evaluation.comparison import diebold_mariano
from goldvol.evaluation.losses import LOSSES, daily_losses, plain_forecasts, score_table
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.evaluation.walk_forward import walk_forward
from goldvol.models.design import Term, cascade
from goldvol.models.har import Har
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.protocol_figure import ALT, CAPTION, protocol_figure
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import forecasts as lu_geng_forecasts
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import forecasts as luo_forecasts
from goldvol.studies.luo import overlap as luo_overlap

settings = begin(profile, seed)
NAMES = {"mae": "MAE", "mape": "MAPE", "rmse": "RMSE", "theil": "Theil", "mse": "MSE", "qlike": "QLIKE"}
NAMES |= {
    "mz_r2": "R²",
    "p_stat": "P",
    "log_score": "Log score",
    REAL_TIME: "Real time",
    OVERLAPPING: "Overlapping",
}
NAMES |= {"trading days": "Trading days", **luo.MARKETS}
REALIZED, CLASSIC = ["RV-GARCH", "BV-GARCH"], ["GARCH", "EGARCH", "GJR-GARCH"]
HAR, IHM, IHMC = ([f"{variant}-{name}" for name in luo.PREDICTOR_SETS] for variant in luo.VARIANTS)

table5 = lu_geng_forecasts.table5(settings, window=lu_geng_window)
table3 = abounoori_zabol.table3(settings, window=garch_window)
luo_tables = {market: luo_forecasts.scores(market, settings, end=end) for market in luo.MARKETS}
benchmarks = luo_overlap.protocol_scores(settings, end=end)

rolling = table5[table5["reading"] == "rolling"].set_index(["horizon", "model"])
garch_scores = table3.set_index(["calendar", "model"]).sort_index()
m1 = benchmarks.set_index(["protocol", "horizon", "model", "market"]).sort_index()


def both(values, form=".2f"):
    return f"{values['wti']:{form}} for WTI and {values['gold']:{form}} for gold"


# %% tags=["prose"]
r2, paper_r2 = m1["mz_r2"], m1["published_mz_r2"][REAL_TIME]
rmse = rolling["rmse"].unstack()
on_trading_days = garch_scores.loc["trading days"]
expect((rmse["HAR-RV-S-I"] > rmse["HAR-RV"]).all(), "S and I raise HAR-RV's rolling RMSE at each horizon")
expect(
    (on_trading_days.loc[REALIZED, "qlike_rank"] <= 2).all(), "Realized GARCH has the two lowest QLIKE losses"
)
expect(on_trading_days.loc["GARCH", "qlike_p"] >= 0.05, "GARCH is not rejected at 5%")
expect(
    (r2[OVERLAPPING, 22, "IHM-HAR-M1"] > 0.85).all(),
    "the overlapping protocol comes close to the published R²",
)
expect(
    (r2[REAL_TIME, 22, "IHM-HAR-M1"] < r2[REAL_TIME, 22, "HAR-M1"] + 0.03).all(),
    "in real time IHM gains nothing",
)
say(f"""
A model that fits the past need not forecast the future. All three papers therefore end with a contest of forecasts.
This chapter shows how to run such a contest, and then runs theirs.

- [Lu and Geng](cite:lugeng) find that stock-market variance and sentiment improve forecasts of gold's variance.
  In our rolling forecasts the pair raises the root mean squared error at every horizon.
- [Abounoori and Zabol](cite:abounoorizabol) find that Realized GARCH forecasts best. On trading days we agree, but its lead
  over plain GARCH could be chance.
- [Luo et al.](cite:luo2022) find that regime switching explains nearly all of next month's variance, with an $R^2$ of
  {both(paper_r2[22, "IHM-HAR-M1"])}. We get {both(r2[OVERLAPPING, 22, "IHM-HAR-M1"])}, but only if the model trains on targets that run past the day
  of the forecast. On the data known that day, it does no better than plain HAR, which has {both(r2[REAL_TIME, 22, "HAR-M1"])}.

The last result is the book's central lesson. If you have time for one figure, make it [the two protocols side by side](#protocols).
""")

# %% [markdown]
# ## Scoring a forecast of something unobserved
#
# At the close of day $t$, the *origin*, we make a forecast $f_t$ of the variance over the next $h$ days. The variance is
# never observed, not even afterwards. So we score $f_t$ against a proxy, the *target*
#
# $$
# y_t = \frac{1}{h}\,\big(RV_{t+1} + \dots + RV_{t+h}\big). \tag{6.1}
# $$
#
# The target is right on average and wrong on every single day. A score is the mean, over all origins, of a *loss*.
# The papers use four:
#
# $$
# \text{MAE: } |y_t - f_t|, \qquad \text{MAPE: } \frac{|y_t - f_t|}{y_t}, \tag{6.2}
# $$
#
# $$
# \text{MSE: } (y_t - f_t)^2, \qquad \text{QLIKE: } \frac{y_t}{f_t} - \log \frac{y_t}{f_t} - 1. \tag{6.3}
# $$
#
# The least we can ask of a loss is that it favours a forecaster who knows the true variance. Let us try that on
# simulated data. One forecaster knows it exactly. The other always reports 15% less.

# %%
rng = np.random.default_rng(seed)
variance = rng.lognormal(sigma=0.5, size=100_000)
noise = rng.lognormal(sigma=0.5, size=100_000) / np.exp(0.5**2 / 2)  # its mean is one
proxy = variance * noise


def mean_losses(y, f):
    return {
        "mae": np.mean(np.abs(y - f)),
        "mape": np.mean(np.abs(y - f) / y),
        "mse": np.mean((y - f) ** 2),
        "qlike": np.mean(y / f - np.log(y / f) - 1),
    }


right, too_low = mean_losses(proxy, variance), mean_losses(proxy, 0.85 * variance)
for name, loss in right.items():
    assert np.isclose(loss, LOSSES[name](proxy, variance).mean())

# %% tags=["hide-input"]
shares = np.linspace(0.5, 1.3, 81)
curves = pd.DataFrame([mean_losses(proxy, share * variance) for share in shares], index=shares) / pd.Series(
    right
)
fig, ax = plt.subplots(figsize=(7.5, 3.3))
for name, style, colour in zip(
    curves, ("--", "--", "-", "-"), [PALETTE[k] for k in (3, 4, 2, 0)], strict=True
):
    ax.plot(curves[name], style, color=colour, label=NAMES[name])
    ax.plot(
        curves[name].idxmin(), curves[name].min(), "o", color=colour, markersize=8 if name == "mse" else 5
    )
ax.axvline(1, color=COLOURS["muted"], zorder=1)
ax.set(
    xlabel="Forecast, as a share of the true variance",
    ylabel="Loss, relative to the truth's",
    ylim=(0.72, 1.3),
)
ax.legend(loc="lower right")
figure(
    fig,
    "loss_simulation",
    "Four losses on simulated data with an unbiased, noisy proxy. A dot marks the forecast that each loss likes best.",
    alt="Four U-shaped curves. MSE and QLIKE are lowest at the true variance. MAE and MAPE are lowest well below it.",
)

# %% tags=["prose"]
change = pd.Series(too_low) / pd.Series(right) - 1
expect(
    (change[["mae", "mape"]] < 0).all() and (change[["mse", "qlike"]] > 0).all(),
    "only MSE and QLIKE favour the truth",
)
say(f"""
The wrong forecaster wins by MAE, with a loss {-change["mae"]:.1%} lower, and by MAPE, with one {-change["mape"]:.0%} lower. MSE and QLIKE
choose correctly: they charge {change["mse"]:.0%} and {change["qlike"]:.0%} more for the error.
""")

# %% [markdown]
# More data would not help. MAE is smallest at the *median* of the target, and MAPE lower still. A variance proxy is
# skewed to the right, so its median lies below its mean. For MSE, write $\bar y_t$ for the mean of $y_t$ given what
# is known at $t$. Then
#
# $$
# E_t (y_t - f_t)^2 = (\bar y_t - f_t)^2 + \operatorname{Var}_t(y_t). \tag{6.4}
# $$
#
# The noise adds the same amount to every forecaster's loss, and leaves the ranking alone.
# [Patton (2011)](cite:patton2011) finds the whole family of losses with this property, and QLIKE belongs to it.
# We prefer QLIKE. It depends on the ratio $y_t/f_t$ alone, so a calm year counts as much as a wild one, where MSE
# can be decided by a few days.
#
# We shall meet a few more scores.
#
# | Score | Definition | Best | Watch for |
# |---|---|---|---|
# | RMSE | the root of the MSE | 0 | |
# | Theil | RMSE over the sum of the root mean squares of $y_t$ and $f_t$ | 0 | A forecast of zero scores 1. |
# | $R^2$ | that of the regression of $y_t$ on $f_t$, from [Mincer and Zarnowitz (1969)](cite:mincer1969) | 1 | It forgives any bias in level or scale. |
# | P | one less the ratio of the MSE to that of a constant, from [Blair et al. (2001)](cite:blair2001) | 1 | It depends on the constant. |
# | Log score | the mean log predictive density of $\log y_t$ | high | It judges the whole distribution. |
#
# ## Walking forward
#
# To imitate a forecaster, we move the origin through the sample a day at a time. At each origin we estimate the model
# on a window of past days and forecast. One rule governs it all: **a forecast made on day $t$ uses nothing dated after $t$.**
#
# The rule has a consequence that is easy to miss. Row $j$ of the regression pairs the regressors of day $j$ with the
# target $y_j$, which is not complete until day $j + h$. So the rows that we may train on are those with
#
# $$
# j \le t - h. \tag{6.5}
# $$
#
# Here is the whole procedure for the HAR model of [chapter 3](03_har.ipynb), five days ahead.

# %%
gold = luo.sample("gold", end=end)
h, window, rv = 5, luo.window(gold), gold["rv"]
y = rv.rolling(h).mean().shift(-h).to_numpy()
means = [rv.rolling(days).mean() for days in (1, 5, 22)]
x = np.column_stack([np.ones(len(rv)), *np.log(means)])
rows = window - 21 - h  # the first 21 days have no monthly mean, the last h no target
origins = np.arange(window - 1, len(rv) - h)


def forecast(t, last_row):
    train = slice(last_row + 1 - rows, last_row + 1)
    beta = np.linalg.lstsq(x[train], np.log(y[train]))[0]
    return np.exp(x[t] @ beta)


f = np.array([forecast(t, last_row=t - h) for t in origins])
package = plain_forecasts(walk_forward(gold, "har", horizon=h, window=window))
assert np.allclose(f, package["forecast"][:-h])

# %% [markdown]
# The exponential of a forecast of $\log y_t$ is about its median, and so too low. The papers appear to use it, and so do the
# replication tables here, through `plain_forecasts`. The package's default is the mean. The first exercise compares the two.
#
# ### Is a difference real?
#
# One of two models always has the lower loss. [Diebold and Mariano (1995)](cite:diebold1995) test whether the daily
# differences in loss, $d_t$, have a mean of zero. Neighbouring targets share days, so the $d_t$ are correlated, and the
# standard error is that of [Newey and West (1987)](cite:newey1987):
#
# $$
# DM = \frac{\bar d}{\sqrt{\hat v / n}}, \qquad
# \hat v = \hat c_0 + 2 \sum_{k=1}^{L} \Big(1 - \frac{k}{L + 1}\Big)\, \hat c_k. \tag{6.6}
# $$
#
# Here $\hat c_k$ is the autocovariance of $d_t$ at lag $k$, and $L$ is at least $2h$. If the models are equally good,
# $DM$ is about standard normal. Let us test HAR against the mean of the last five days.

# %%
har_loss = LOSSES["qlike"](y[origins], f)
naive_loss = LOSSES["qlike"](y[origins], y[origins - h])
d, n, lags = har_loss - naive_loss, len(origins), 2 * h
e = d - d.mean()
c = [e[k:] @ e[: n - k] / n for k in range(lags + 1)]
v = c[0] + 2 * sum((1 - k / (lags + 1)) * c[k] for k in range(1, lags + 1))
dm = d.mean() / np.sqrt(v / n)
test = diebold_mariano(har_loss, naive_loss, lags=lags)
assert np.isclose(dm, test.statistic)

# %% tags=["prose"]
say(f"""
Over {n} origins HAR has a QLIKE of {har_loss.mean():.3f}, and last week's mean {naive_loss.mean():.3f}. The statistic is {dm:.2f}, with a p-value of
{test.p_value:.3f}. That took a gap of {abs(d.mean()) / naive_loss.mean():.0%}. The gaps between serious models are usually far smaller.
""")

# %% [markdown]
# With fifteen models there are 105 pairs, and some will differ by chance. The *model confidence set* of
# [Hansen et al. (2011)](cite:hansen2011) allows for that. It takes the largest standardised difference among all pairs
# in the set $\mathcal M$,
#
# $$
# T = \max_{a,\, b \,\in\, \mathcal M} \; |\bar d_{ab}| \,/\, \operatorname{se}(\bar d_{ab}), \tag{6.7}
# $$
#
# and asks a block bootstrap whether $T$ is too large for models that are equally good. If so, the worst model leaves and
# the test is repeated. What remains holds the best model with the chosen confidence. A model is in the 90% set if its p-value
# is at least 0.10, and in the smaller 75% set if it is at least 0.25. Our tables mark these with one star and two.
# A large set does not say that the models are equal. It says that the sample cannot tell them apart.
#
# ## Lu and Geng's Table 5
#
# The paper calls its forecasts rolling, but its window is as long as its evaluation period, and both cover nearly the
# whole sample. Our reading is that the table scores in-sample fitted values. We give that version, and beside it true rolling
# forecasts. In the models' names, S is the S&P 500's RV and I the sentiment index; the rolling forecasts use the real-time index of
# [chapter 2](02_entropy.ipynb). A forecast of zero serves as a yardstick.

# %% tags=["hide-input"]
FOUR = list(lu_geng_forecasts.SCORES)
in_sample = table5[table5["reading"] == "in-sample"].set_index(["horizon", "model"])
readings = {
    "Published": in_sample[[f"published_{name}" for name in FOUR]].set_axis(FOUR, axis=1),
    "In sample": in_sample[FOUR],
    "Rolling": rolling[FOUR],
}
fig, axes = plt.subplots(1, 3, sharey=True, sharex=True, figsize=(7.5, 3.4))
markers = {
    "Published": ("D", COLOURS["published"]),
    "In sample": ("s", COLOURS["muted"]),
    "Rolling": ("o", COLOURS["ours"]),
}
for ax, horizon in zip(axes, lu_geng.LAGS, strict=True):
    for label, (marker, colour) in markers.items():
        theil = readings[label].loc[horizon, "theil"].drop(lu_geng_forecasts.ZERO)
        ax.plot(
            theil,
            theil.index,
            marker,
            color=colour,
            markersize=4.5 if label == "Published" else 6,
            label=label,
        )
    ax.axvline(1, color=PALETTE[1], zorder=1, label="A forecast of zero")
    ax.set(title=f"{horizon} day{'s' * (horizon > 1)} ahead", xlabel="Theil coefficient", xlim=(0, 1.08))
axes[0].invert_yaxis()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
figure(
    fig,
    "lu_geng_theil",
    "One of the four losses in Lu and Geng's Table 5. Zero is a perfect forecast.",
    alt="Published Theil coefficients all lie near one. Ours lie near 0.4, except the rolling forecasts of models with S, which approach one at 6 and 25 days.",
)
table(
    pd.concat(readings, axis=1).rename(columns=NAMES).rename_axis(["Days", "Model"]),
    "lu_geng_table5",
    f"Lu and Geng's Table 5, with our in-sample reading and with rolling forecasts from a {lu_geng_window}-day window. "
    "The rolling forecasts cover later and wilder days, so compare models within a column.",
    digits={"Rolling": 2},
    data=table5,
    fold=True,
)

# %% tags=["prose"]
daily = lu_geng.sample(index="real_time")
made = plain_forecasts(lu_geng_forecasts.rolling_forecasts(daily, settings, window=lu_geng_window))
wildest = made.loc[made["forecast"].idxmax()]
wild_day = wildest["origin"]
trained_on = daily["S"].loc[:wild_day].iloc[-lu_geng_window : -wildest["horizon"]]
fitted_theil = in_sample["theil"].drop(lu_geng_forecasts.ZERO, level="model")
winners = rolling[FOUR].groupby("horizon").idxmin().stack().str[1]
one_day = daily_losses(made[made["horizon"] == 1])
tests = {name: diebold_mariano(one_day[name], one_day["HAR-RV"]) for name in one_day.columns[1:]}
better = sum(each.statistic < -1.96 for each in tests.values())
expect(fitted_theil.max() < 0.5, "the fitted values are far better than a forecast of zero")
expect(
    "-S" in wildest["model"] and daily["S"][wild_day] > 3 * trained_on.max(),
    "S left the range of its training rows",
)
expect(
    (rmse["HAR-RV-S"] > rmse["Zero"]).all(),
    "HAR-RV-S loses to zero",
)
say(f"""
**Neither version gives the published levels.** The paper's Theil coefficients are all above {readings["Published"]["theil"].min():.2f}, close to
[what a forecast of zero scores](#lu_geng_zero_forecast). Those of our fitted values lie between {fitted_theil.min():.2f} and {fitted_theil.max():.2f}.

**Out of sample, the ranking does not hold either.** In the paper, a model with both $S$ and $I$ is best for every loss and horizon.
In our rolling forecasts that is so in {winners.str.endswith("S-I").sum() or "none"} of the {len(winners)} cases. At one day, {better or "none"} of the seven larger models
{"have" if better > 1 else "has"} a significantly lower QLIKE than HAR-RV.

At every horizon HAR-RV-S has a higher RMSE than a forecast of zero. The cause is worth remembering: $S$ enters in
levels, and the target in logs. On {wild_day.day} {wild_day:%B %Y} the S&P 500's RV was {daily["S"][wild_day]:.0f}, and no training row had more than {trained_on.max():.0f}.
{wildest["model"]} extended a straight line that far, took the exponential, and forecast a variance of {wildest["forecast"]:,.0f}. The outcome was
{wildest["realized"]:.1f}. An in-sample fit hides this, because it has seen the extreme days and flattened the line to suit them.
""")

# %% [markdown]
# ## Abounoori and Zabol's Table 3
#
# The five models of [chapter 4](04_realized_garch.ipynb) forecast the variance of tomorrow's close-to-close return.
# RV does not measure quite that, because it leaves out the breaks in trading. So the paper's target is $c\,RV_{t+1}$, where $c$ is the
# variance of the daily returns over the mean of RV. The factor enters no forecast. The paper's QLIKE is $\log f_t + y_t/f_t$. That differs from (6.3) by
# terms without $f_t$, and ranks alike.

# %% tags=["hide-input"]
garch_forecasts = abounoori_zabol.calendar_forecasts(settings, window=garch_window)
interval = abounoori_zabol.refit_interval(settings)


def stars(p_value):
    return "**" if p_value >= 0.25 else "*" if p_value >= 0.10 else ""


shown = {}
for calendar, scores in table3.set_index("model").groupby("calendar", sort=False):
    for loss in ("mse", "qlike"):
        shown["Published rank", NAMES[loss]] = scores[f"published_{loss}_rank"]
    for loss in ("mse", "qlike"):
        cells = scores[[loss, f"{loss}_rank", f"{loss}_p"]].itertuples(index=False)
        shown[NAMES.get(calendar, calendar), NAMES[loss]] = [
            f"{mean:.3f} ({rank}){stars(p)}" for mean, rank, p in cells
        ]
table(
    pd.DataFrame(shown).rename_axis("Model"),
    "abounoori_zabol_table3",
    f"Abounoori and Zabol's Table 3: mean loss and rank, from a {garch_window}-day window refitted "
    f"{'daily' if interval == 1 else f'every {interval} days'}. One star marks the 90% confidence set and two the 75% set. "
    "The paper does not state its units, so we compare ranks.",
    data=table3,
)
best = garch_forecasts["trading days"].query("model == 'BV-GARCH'").set_index("origin")
fig, ax = plt.subplots(figsize=(7.5, 3.2))
ax.plot(best["realized"], color=COLOURS["muted"], linewidth=0.6, label="Scaled RV of the next day")
ax.plot(best["forecast"], color=COLOURS["ours"], label="BV-GARCH forecast")
ax.set(yscale="log", ylabel="Daily variance (percent squared)")
ax.yaxis.set_major_formatter("{x:g}")
fig.legend(loc="outside upper center", ncols=2)
figure(
    fig,
    "abounoori_zabol_figure1",
    "Abounoori and Zabol's Figure 1, on trading days and a logarithmic scale. The forecast follows the level, and cannot foresee the spikes.",
    alt="A jagged line of daily realized variance, with a smoother forecast running through its middle.",
)

# %% tags=["prose"]
differences = abounoori_zabol.differences(settings, window=garch_window)
pairs = differences.set_index(["calendar", "loss", "model", "against"]).sort_index()
by_qlike, by_mse = (
    pairs.loc["trading days", "qlike", "BV-GARCH"],
    pairs.loc["trading days", "mse", "BV-GARCH"],
)
gain = daily_losses(garch_forecasts["trading days"]).eval("GARCH - `BV-GARCH`")
utc_rank = garch_scores.loc["UTC days", "qlike_rank"]
expect((on_trading_days.loc[REALIZED, "mse_rank"] <= 2).all(), "Realized GARCH has the two lowest MSE losses")
expect(
    (by_qlike.loc[["EGARCH", "GJR-GARCH"], "statistic"] < -1.96).all(), "BV-GARCH beats EGARCH and GJR-GARCH"
)
expect(
    by_mse.loc["GARCH", "p_value"] > 0.1 and by_qlike.loc["GARCH", "p_value"] > 0.01,
    "the lead over GARCH is weak",
)
expect(utc_rank["GARCH"] < utc_rank["RV-GARCH"], "on UTC days GARCH is ahead of RV-GARCH")
say(f"""
**On trading days the paper's result holds:** the two Realized GARCH models come first by both losses. The paper does not test
the differences. We find that BV-GARCH has a significantly lower QLIKE than EGARCH and GJR-GARCH. Against plain GARCH the evidence is weak, with p-values of
{by_qlike.loc["GARCH", "p_value"]:.2f} for QLIKE and {by_mse.loc["GARCH", "p_value"]:.2f} for MSE.

On UTC days, the calendar that fits the paper's own summary statistics, the lead is gone. By QLIKE, BV-GARCH ranks {utc_rank["BV-GARCH"]} and RV-GARCH
{utc_rank["RV-GARCH"]} of five. [Two-hour Sundays](#sunday_stubs) spoil the realized measure that these models live on.

A mean hides when a model earned its lead. The running sum of the loss differences shows it. BV-GARCH's five best trading days
give it {gain.nlargest(5).sum():.1f} over GARCH, and all the other {len(gain) - 5:,} together {gain.sum() - gain.nlargest(5).sum():.1f}.
""")

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.4))
for ax, (calendar, each) in zip(axes, garch_forecasts.items(), strict=True):
    losses = daily_losses(each)
    gains = losses.rsub(losses.pop("GARCH"), axis=0).cumsum()
    for name, colour in zip(gains, [PALETTE[k] for k in (3, 4, 2, 0)], strict=True):
        ax.plot(gains[name], color=colour, label=name)
    ax.axhline(0, color=COLOURS["muted"], zorder=1)
    ax.set(title=NAMES.get(calendar, calendar))
    ax.xaxis.set_major_locator(YearLocator())
axes[0].set(ylabel="Cumulative QLIKE,\nGARCH's less the model's")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
figure(
    fig,
    "cumulative_losses",
    "A line rises while its model beats GARCH. A steady climb is a lasting advantage, and a step is one lucky or unlucky day.",
    alt="On trading days the two Realized GARCH lines end above zero and the EGARCH and GJR-GARCH lines below. On UTC days no line ends clearly above zero.",
)
tested = differences.assign(
    cell=[f"{row.statistic:z.2f} ({row.p_value:.3f})" for row in differences.itertuples()]
)
tested = tested.set_index(["model", "against", "calendar", "loss"])["cell"].unstack(
    ["calendar", "loss"], sort=False
)
table(
    tested.rename(columns=NAMES).rename_axis(["Model", "Against"]).replace("-", "−", regex=True),
    "garch_diebold_mariano",
    "Diebold-Mariano statistics for every pair, with p-values. A negative statistic favours the first model.",
    data=differences,
    fold=True,
)

# %% [markdown]
# ### Windows that needed a rule
#
# Among thousands of fits some go wrong, and to drop those days would flatter the model. We keep every day, under
# two rules that use no later data. Estimates obey the bounds of [chapter 4](04_realized_garch.ipynb), without which
# [EGARCH explodes](#egarch_failure). And where an optimiser fails, the last good fit makes the forecast.

# %% tags=["hide-input"]
flagged = abounoori_zabol.flagged_windows(settings, window=garch_window)
counts = flagged.set_index(["calendar", "model"])
titles = {"windows": "Windows", "at_bound": "On a bound", "earlier_fit": "Failed"}
table(
    pd.concat({NAMES.get(name, name): counts.loc[name] for name in garch_forecasts}, axis=1)
    .rename(columns=titles)
    .rename_axis("Model"),
    "garch_flagged_windows",
    "Forecasts that rest on an estimate at a bound, or on an earlier fit because the optimiser failed. "
    "We count EGARCH's bound on α and all of Realized GARCH's.",
    data=flagged,
)

# %% tags=["prose"]
share = counts["at_bound"] / counts["windows"]
expect(
    share["UTC days", "RV-GARCH"] > 3 * share["trading days", "RV-GARCH"],
    "Sundays drive RV-GARCH to its bounds",
)
say(f"""
EGARCH's bound binds in {share["trading days", "EGARCH"]:.0%} of the windows of trading days, so its scores belong to the restricted model. RV-GARCH meets a
bound in {share["trading days", "RV-GARCH"]:.0%} of them, and in {share["UTC days", "RV-GARCH"]:.0%} once Sundays count as days.
""")

# %% [markdown]
# ## Luo et al.'s Tables 1 and 2
#
# Each of the five predictor sets of [chapter 5](05_ihm.ipynb), M1 to M5, is estimated by least squares (HAR), with
# switching coefficients and variance (IHM-HAR), and with a switching variance alone (IHMC-HAR).
# The ratios use the same day's open interest, which the exchange reports only after the close;
# [chapter 8](08_robustness.ipynb) lags it.
#
# ### Two protocols
#
# The paper does not say which row is the last in each training window. There are two natural answers.
#
# - **Real time:** row $t - h$, as (6.5) requires.
# - **Overlapping:** row $t - 1$. This is what results if one builds the table of targets and regressors once, and
#   then trains on all rows above the one to be forecast.
#
# At one day the two are the same. So code that is right at one day is easily carried over to longer horizons,
# where it is not.

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.5, 3.4))
steps = range(-h - 2, 1)
for s in steps:
    colour = "#333333" if s == 0 else COLOURS[REAL_TIME] if s <= -h else COLOURS[OVERLAPPING]
    ax.bar(range(s + 1, s + h + 1), 0.66, 1, s - 0.33, color=colour, edgecolor="white")
    ax.plot(s, s, "o", color=colour, markerfacecolor="white")
notes = {
    -h: ("last row in real time", COLOURS[REAL_TIME], 0.7),
    -1: ("last row if overlapping", COLOURS[OVERLAPPING], h - 0.3),
    0: ("to be forecast", "#333333", h + 0.7),
}
for s, (note, colour, position) in notes.items():
    ax.text(position, s, note, color=colour, va="center")
ax.axvspan(0.5, h + 4, color=COLOURS["muted"], alpha=0.14, linewidth=0, zorder=0)
ax.axvline(0.5, color="#333333")
ax.text(0.7, steps[0], "Not yet known on day $t$", va="center", color="#666666")
day_names = {s: f"$t{s:+d}$" if s else "$t$" for s in range(steps[0], h + 1)}
ax.set_xticks(list(day_names), day_names.values())
ax.set_yticks(steps, [day_names[s] for s in steps])
ax.set(xlabel="Day", ylabel="Row of the regression", xlim=(steps[0] - 0.6, h + 4), ylim=(0.7, steps[0] - 0.7))
ax.grid(visible=False)
figure(
    fig,
    "overlap_timeline",
    f"The last rows of a {h}-day regression. A circle is the day of a row's regressors, and the cells are the days in its target. "
    "The orange rows have regressors from the past and targets that reach into the future.",
    alt="A staircase of five-day targets. Those up to row t minus 5 end by day t. The next four cross into the future and share days with the target to be forecast.",
)

# %% [markdown]
# In code the difference is one character. The overlapping fit for origin $t$ is also the fit that real time reaches
# $h - 1$ days later, so the package makes one chain of fits serve both.

# %%
f_overlapping = np.array([forecast(t, last_row=t - 1) for t in origins])
package = walk_forward(gold, "har", horizon=h, window=window, protocol="overlapping")
assert np.allclose(f_overlapping, plain_forecasts(package)["forecast"][:-h])

# %% [markdown]
# ### All fifteen models

# %% tags=["prose"]
grid = (
    pd.concat(luo_tables, names=["market"])
    .droplevel(-1)
    .set_index(["protocol", "horizon", "model"], append=True)
)
grid = grid.reorder_levels(["protocol", "horizon", "market", "model"]).sort_index()
interval = luo_forecasts.refit_interval(settings, "M5")
refits = (
    "every model at every origin"
    if interval == 1
    else f"M1 at every origin and, in this profile, the other sets every {interval} days, which blunts their overlap"
)
chains = (
    "Each fit runs the paper's full chain."
    if profile == "paper"
    else "Each fit continues the sampler's chain from the fit before; [chapter 5 measures what that costs](#short_chains)."
)
first = luo.first_origin(gold)
say(f"""
We forecast the last third of the sample, from {first:%B %Y} to {gold.index[-1]:%B %Y}, with a rolling window of the other two thirds ({window} days
for gold). We re-estimate {refits}. {chains}
""")

# %% tags=["hide-input"]
ORDER = [*HAR, *IHM, *IHMC]
fig, axes = plt.subplots(2, 3, sharey=True, sharex="col", figsize=(7.5, 7.2))
for row, market in zip(axes, luo.MARKETS, strict=True):
    for ax, horizon in zip(row, luo.HORIZONS, strict=True):
        panels = {
            protocol: grid.loc[protocol, horizon, market].loc[ORDER] for protocol in (OVERLAPPING, REAL_TIME)
        }
        for protocol, panel in panels.items():
            if horizon > 1 or protocol == REAL_TIME:
                faces = np.where(panel["qlike_p"] >= 0.10, COLOURS[protocol], "white")
                ratio = panel["qlike"] / panels[REAL_TIME]["qlike"]["HAR-M1"]
                ax.scatter(ratio, ORDER, 36, faces, edgecolors=COLOURS[protocol], zorder=3)
        printed = panels[REAL_TIME]["published_qlike"]
        ax.scatter(
            printed / printed["HAR-M1"], ORDER, 11, COLOURS["published"], marker="D", linewidths=0, zorder=4
        )
        ax.axvline(1, color=COLOURS["muted"], zorder=1)
        ax.set_title(f"{NAMES[market]}, {horizon} day{'s' * (horizon > 1)}")
        if horizon > 1:
            ax.set_xscale("log")
            ax.set_xticks([0.03, 0.1, 0.3, 1, 3] if horizon == 22 else [0.2, 0.5, 1])
            ax.minorticks_off()
            ax.xaxis.set_major_formatter("{x:g}")
axes[0, 0].invert_yaxis()
axes[1, 1].set_xlabel("QLIKE, relative to HAR-M1 (lower is better)")
keys = {
    "Published": ("D", "published", 4),
    "Overlapping": ("o", OVERLAPPING, 7),
    "Real time": ("o", REAL_TIME, 7),
}
handles = [
    Line2D([], [], marker=mark, ls="", color=COLOURS[name], ms=size) for mark, name, size in keys.values()
]
fig.legend(handles, keys, loc="outside upper center", ncols=3)
figure(
    fig,
    "luo_losses",
    "The QLIKE columns of Luo et al.'s Tables 1 and 2. Published losses are relative to the published HAR-M1, and ours to our real-time one. "
    "A filled circle is in its protocol's 90% confidence set. The scales differ: at one day the gaps are small.",
    alt="Six dot plots of fifteen models. At 5 and 22 days the published and overlapping IHM-HAR losses lie far below one, and the real-time ones near or above it.",
)


def luo_table(scores):
    ours = {protocol: rows.set_index(["horizon", "model"]) for protocol, rows in scores.groupby("protocol")}
    columns = {}
    for score in ("mz_r2", "qlike", "mse", "p_stat", "log_score"):
        sources = {
            "Paper": ours[REAL_TIME]
            .filter(like="published_")
            .rename(columns=lambda name: name.removeprefix("published_"))
        }
        sources |= {NAMES[protocol]: ours[protocol] for protocol in (OVERLAPPING, REAL_TIME)}
        for source, rows in sources.items():
            if score in ("mse", "qlike"):
                marks = (
                    rows[f"{score}_stars"].fillna("") if source == "Paper" else rows[f"{score}_p"].map(stars)
                )
                columns[NAMES[score], source] = rows[score].map("{:.3f}".format) + marks
            elif score in rows:
                columns[NAMES[score], source] = rows[score]
    return (
        pd.DataFrame(columns).sort_index(level="horizon", sort_remaining=False).rename_axis(["Days", "Model"])
    )


for number, (market, scores) in enumerate(luo_tables.items(), start=1):
    table(
        luo_table(scores),
        luo_forecasts.PUBLISHED_TABLES[market],
        f"Luo et al.'s Table {number}, for {'gold' if market == 'gold' else 'WTI'}, under both protocols. One star marks the 90% confidence set and two the 75% set; "
        "the CSV file has the p-values. P compares with the mean of the first two thirds. The paper prints no log scores.",
        digits=2,
        data=scores,
        fold=True,
    )

# %% tags=["prose"]
day = grid.loc[REAL_TIME, 1]
qlike, paper_qlike = (day[name].unstack() for name in ("qlike", "published_qlike"))
own, paper_own = (1 - each.loc["wti", "HAR-M3"] / each.loc["wti", "HAR-M2"] for each in (qlike, paper_qlike))
cross, paper_cross = (
    1 - each.loc["gold", "HAR-M4"] / each.loc["gold", "HAR-M3"] for each in (qlike, paper_qlike)
)
in_set = (day["qlike_p"] >= 0.10).groupby("market").sum()
log_score = day["log_score"].unstack()
density_gain = log_score[IHM + IHMC] - log_score[HAR + HAR].to_numpy()
gold_m1 = luo_forecasts.grid("gold", settings, sets=("M1",), end=end)
har_day = gold_m1.query("model == 'HAR-M1' and horizon == 1 and protocol == @REAL_TIME").dropna(
    subset="realized"
)
squared = (har_day["realized"] - har_day["forecast"]) ** 2
calm = score_table(har_day.drop(squared.nlargest(2).index)).iloc[0]


def lower(gain):
    return f"{abs(gain):.1%} {'lower' if gain > 0 else 'higher'}"


expect((qlike.max(axis=1) / qlike.min(axis=1) < 1.2).all(), "the one-day losses are close together")
expect(squared.nlargest(2).sum() > 0.3 * squared.sum(), "two days make much of the squared error")
expect((density_gain.mean(axis=1) > 0).all(), "switching improves the one-day log score")
say(f"""
**At one day the fifteen models are close, as in the paper.** WTI's own ratios make its QLIKE {lower(own)} (HAR-M3 against HAR-M2), where the paper has
{lower(paper_own)}. For gold, adding WTI's ratios makes it {lower(cross)} (HAR-M4 against HAR-M3), where the paper has {lower(paper_cross)}. The 90% set keeps
{in_set["wti"]} of the models for WTI and {in_set["gold"]} for gold. Switching does help the forecast *density*. It raises the log score in
{(density_gain > 0).sum(axis=None)} of {density_gain.size} cases: a mixture of regimes can have the fat tails that HAR's normal errors lack.

Our MSE and $R^2$ lie further from the paper's than our QLIKE, because they hang on a few days, on which broker quotes and futures trades may differ. Two days make
{squared.nlargest(2).sum() / squared.sum():.0%} of HAR-M1's squared error for gold. Without them its $R^2$ rises from {day.loc[("gold", "HAR-M1"), "mz_r2"]:.2f} to {calm["mz_r2"]:.2f};
the paper has {day.loc[("gold", "HAR-M1"), "published_mz_r2"]:.2f}.
""")

# %% tags=["prose"]
long = grid.drop(1, level="horizon")
losses, paper_losses = long["qlike"].unstack(), long.loc[REAL_TIME, "published_qlike"].unstack()
ratios = losses[IHM] / losses[HAR].to_numpy()
paper_ratios = paper_losses[IHM] / paper_losses[HAR].to_numpy()
densities = long.loc[REAL_TIME, "log_score"].unstack()
in_real_time_set = (long.loc[(REAL_TIME, 22), "qlike_p"] >= 0.10).mean()
expect(in_real_time_set > 0.5, "the real-time confidence sets at 22 days are large")
survivors = long[long["qlike_p"] >= 0.10].loc[OVERLAPPING].index.get_level_values("model")
expect((ratios.loc[OVERLAPPING] < 1).all(axis=None), "with overlap, IHM-HAR beats HAR in every case")
expect((ratios.loc[REAL_TIME] > 1).mean(axis=None) > 0.5, "in real time IHM-HAR mostly loses to HAR")
say(f"""
**At 5 and 22 days the protocol decides.** Take the {paper_ratios.size} comparisons of IHM-HAR with HAR on the same predictors. In the paper, IHM-HAR lowers QLIKE by
{1 - paper_ratios.mean(axis=None):.0%} on average. With overlapping targets it wins all of ours, by {1 - ratios.loc[OVERLAPPING].mean(axis=None):.0%} on average, and takes
{survivors.isin(IHM).sum()} of the {len(survivors)} places in QLIKE's 90% sets. In real time it wins {(ratios.loc[REAL_TIME] < 1).sum(axis=None) or "none"} of them, and its log score is below HAR's
in {(densities[IHM] < densities[HAR].to_numpy()).sum(axis=None)}. At 22 days the real-time sets keep most models, because the evaluation period holds only {long.loc[(REAL_TIME, 22), "n"].max() // 22} months that do not overlap.
""")

# %% [markdown]
# ## What the overlap does
#
# From here on we follow M1, the set that the paper ranks first at these horizons. One feature of its results should give
# any reader pause. By $R^2$, every other model forecasts a month worse than a day. IHM-HAR forecasts it far better.

# %% tags=["hide-input"]
figure(protocol_figure(benchmarks), "protocols", CAPTION, alt=ALT)

# %% [markdown]
# We have not seen the authors' code, so we cannot say what they did. We can say that the overlapping protocol
# comes close to their numbers, and that nothing we tried in real time does. The forecasts themselves show why.

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, figsize=(7.5, 5))
for ax, market in zip(axes, luo.MARKETS, strict=True):
    month = (
        luo_forecasts.grid(market, settings, sets=("M1",), end=end)
        .query("horizon == 22")
        .dropna(subset="realized")
    )
    paths = month.pivot(index="origin", columns=["model", "protocol"], values="forecast")
    ax.plot(month.groupby("origin")["realized"].first(), color="black", linewidth=1.8, label="Target")
    ax.plot(paths["IHM-HAR-M1", OVERLAPPING], color=COLOURS[OVERLAPPING], label="IHM-HAR, overlapping")
    ax.plot(paths["HAR-M1", REAL_TIME], color=COLOURS["muted"], linewidth=1, label="HAR, real time")
    ax.plot(paths["IHM-HAR-M1", REAL_TIME], color=COLOURS[REAL_TIME], linewidth=1, label="IHM-HAR, real time")
    ax.set(title=NAMES[market], ylabel="Variance (percent squared)", ylim=0)
axes[1].set(xlabel="Origin")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, columnspacing=1.2)
figure(
    fig,
    "overlap_paths",
    "Forecasts of the mean variance over the next 22 days. The target jumps 22 days before a turbulent day, when that day enters it. "
    "The overlapping forecast follows at once, still weeks before the event. Real-time forecasts can only react afterwards.",
    alt="For WTI and gold, the overlapping forecast lies almost on the target. The real-time forecasts rise about a month after each rise in the target.",
)

# %% [markdown]
# ### Repeat the last target
#
# From one target to the next, one day enters and one leaves:
#
# $$
# y_t - y_{t-1} = (RV_{t+h} - RV_t) \,/\, h. \tag{6.8}
# $$
#
# So whoever is shown $y_{t-1}$ nearly knows $y_t$. Suppose that RV were independent from day to day, and could not be
# forecast at all. The two targets would still share $h - 1$ days, and the "forecast" $f_t = y_{t-1}$ would have
#
# $$
# R^2 = \Big(\frac{h - 1}{h}\Big)^2, \tag{6.9}
# $$
#
# which is 0.64 at five days and 0.91 at 22. Let us enter that forecast, which has no model and no parameter.

# %% tags=["hide-input"]
ENTRANTS = ["HAR-M1", "IHM-HAR-M1", luo_overlap.LAST_TARGET]
entered = benchmarks[(benchmarks["horizon"] > 1) & benchmarks["model"].isin(ENTRANTS)]
by_protocol = entered.pivot(
    index=["market", "horizon", "model"], columns="protocol", values=["mz_r2", "qlike"]
)
printed = entered.groupby(["market", "horizon", "model"])[["published_mz_r2", "published_qlike"]].first()
shown = {
    (NAMES[score], source): column
    for score in ("mz_r2", "qlike")
    for source, column in {
        "Paper": printed[f"published_{score}"],
        **by_protocol[score].rename(columns=NAMES),
    }.items()
}
table(
    pd.DataFrame(shown)
    .loc[list(luo.MARKETS)]
    .rename(index=NAMES)
    .rename_axis(["Market", "Days", "Forecast"]),
    "last_target",
    "HAR and IHM-HAR beside the forecast that repeats the last training target: that of row $t-1$ if overlapping, and of row $t-h$ in real time.",
    digits={"R²": 2, "QLIKE": 3},
    data=benchmarks,
)

# %% tags=["prose"]
leaky = m1.loc[OVERLAPPING].drop(1, level="horizon")["qlike"].unstack("model")
har_gain = (
    1 - leaky["HAR-M1"] / m1.loc[REAL_TIME].drop(1, level="horizon")["qlike"].unstack("model")["HAR-M1"]
)
ihm = luo_forecasts.models("gold", settings, sets=("M1",))["IHM-HAR-M1"]
regimes = {horizon: ihm.fit(gold.iloc[:window], horizon, seed=seed).state.regimes for horizon in (1, 22)}
used = {horizon: len(set(path)) for horizon, path in regimes.items()}
spell = len(regimes[22]) / (1 + np.count_nonzero(np.diff(regimes[22])))
expect(
    (leaky[luo_overlap.LAST_TARGET] < 1.1 * leaky["IHM-HAR-M1"]).all(),
    "the last target does as well as IHM-HAR",
)
expect(used[22] > used[1] and spell < 22, "at 22 days the regimes are many and short")
say(f"""
With overlapping targets it does as well as IHM-HAR, or better. Its $R^2$ at 22 days is {both(r2[OVERLAPPING, 22, luo_overlap.LAST_TARGET], ".3f")}.

Why does plain HAR not profit as much? It sees the same rows, but least squares gives the newest of some {round(rows, -1)} no more weight than any other.
The overlap lowers its QLIKE by {har_gain.max():.0%} at most. IHMC-HAR is in the same position, since its coefficients are constant.

IHM-HAR is built to favour recent rows. It also assumes that errors are independent within a regime, and the errors of overlapping
targets are far from that. So it explains each run of similar errors by a regime. On gold's first window, one posterior draw has {used[1]} regimes at one day.
At 22 days it has {used[22]}, and a spell lasts {spell:.0f} days on average. To know the current regime is then to know the level of the last few targets.
""")

# %% [markdown]
# ### A placebo
#
# If the gain came from structural breaks, it should vanish where there are none. We simulate two series as long as gold's,
# with fixed parameters fitted to it. In the first, the days are independent. The second follows a HAR equation.

# %% tags=["hide-input"]
placebo = luo_overlap.placebo(settings, end=end)
placebo_r2 = placebo.pivot_table("mz_r2", ["process", "horizon"], ["protocol", "model"], sort=False)
count = placebo["series"].max()
table(
    placebo_r2[[OVERLAPPING, REAL_TIME]].rename(columns=NAMES).rename_axis(["Simulated process", "Days"]),
    "overlap_placebo",
    f"The $R^2$ of forecasts of simulated series without a break: {'one series' if count == 1 else f'the mean over {count} series'} of each process.",
    digits=2,
    data=placebo,
)

# %% tags=["prose"]
noise = placebo_r2.loc["Independent days", 22]
placebo_qlike = placebo.pivot_table("qlike", ["protocol", "process", "horizon"], "model")
placebo_ratio = placebo_qlike["IHM-HAR-M1"] / placebo_qlike["HAR-M1"]
expect(noise[OVERLAPPING, "IHM-HAR-M1"] > 0.6, "IHM-HAR appears to forecast independent days")
expect(
    placebo_ratio[OVERLAPPING].max() < 0.7 < placebo_ratio[REAL_TIME].min(),
    "the gain needs the overlap",
)
say(f"""
The gain is all there. Under the overlapping protocol IHM-HAR "explains" {noise[OVERLAPPING, "IHM-HAR-M1"]:.0%} of next month's variance in a series that is
pure noise. A test that a model passes on noise is no evidence of breaks, or of skill.
""")

# %% [markdown]
# ### Can regime switching win in real time?
#
# Our real-time forecast may be hard on the model. The last complete target is $h$ days old, so the regime must be carried forward $h$ steps.
# With short spells the model forgets where it was, and drifts to the average of its window. We give it two more chances.
#
# - **Iterated.** Estimate the one-day equation, whose targets do not overlap, and simulate it $h$ days forward
#   ([Marcellino et al., 2006](cite:marcellino2006)). The forecasts so far were *direct*, with a regression for each horizon.
#   Only M1 can be iterated, because nothing forecasts the other sets' regressors.
# - **Delayed.** Use the overlapping forecast, but $h - 1$ days later, when all that it was trained on is known.
#   This all but holds the regime where it was last seen.

# %% tags=["hide-input"]
methods = luo_overlap.real_time_methods(settings, end=end)
shown = methods.set_index(["horizon", "model", "method", "market"])[["mz_r2", "qlike", "statistic"]].unstack(
    sort=False
)
shown = shown.swaplevel(axis=1)[list(luo.MARKETS)].rename(columns={**NAMES, "statistic": "DM"})
table(
    shown.sort_index(level=["horizon", "model"], sort_remaining=False).rename_axis(
        ["Days", "Model", "Method"]
    ),
    "iterated_and_direct",
    "Real-time forecasts by each method, on the days that all share. DM compares QLIKE with that of the direct HAR forecast, and is negative where the row is better.",
    digits={"R²": 2, "QLIKE": 3, "DM": 1},
    data=methods,
)

# %% tags=["prose"]
month = methods[methods["horizon"] == 22].set_index(["model", "method", "market"]).sort_index()
switching = methods[methods["model"] != "HAR-M1"]
wins = (switching["statistic"] < -1.96).sum()
direct_r2 = grid.loc[(REAL_TIME, 22, "wti"), "mz_r2"][IHM]
ihm_qlike = month.loc["IHM-HAR-M1", "qlike"]
expect(
    ihm_qlike["direct", "wti"] > max(ihm_qlike["iterated", "wti"], ihm_qlike["delayed", "wti"]),
    "both methods help for WTI",
)
expect(
    (ihm_qlike / month.loc[("HAR-M1", "direct"), "qlike"]).groupby("market").min().between(0.85, 1.15).all(),
    "the best real-time method brings IHM-HAR about level with HAR",
)
expect(month["mz_r2"].max() < 0.7, "no real-time method comes near the published R²")
say(f"""
Both help for WTI, where the direct forecast is poor and erratic: its 22-day $R^2$ runs from {direct_r2.min():.2f} to {direct_r2.max():.2f} over the five
predictor sets. At that horizon IHM-HAR's QLIKE falls from {ihm_qlike["direct", "wti"]:.3f} to {ihm_qlike["iterated", "wti"]:.3f} when iterated and
{ihm_qlike["delayed", "wti"]:.3f} when delayed. Plain HAR has {month.loc[("HAR-M1", "direct", "wti"), "qlike"]:.3f}. So the size of IHM-HAR's real-time loss depends on the method, and the conclusion does not.
Of the {len(switching)} switching forecasts in the table, {wins or "none"} {"are" if wins > 1 else "is"} significantly better than direct HAR. The best 22-day $R^2$ of any
method is {both(month["mz_r2"].groupby("market").max())}.
""")

# %% [markdown]
# ## What to take away
#
# - Rank variance forecasts by QLIKE or MSE. MAE and MAPE reward forecasts that are too low.
# - Enter a forecast that needs no skill, such as zero or the last target. It shows what a score is worth.
# - Test the differences. A few years of daily data seldom separate two sensible models.
# - Date a training row by the end of its target, and not by its regressors. The faster a model adapts, the more a leak flatters it.
# - When a result looks too good, run the same code on noise.
#
# [Chapter 7](07_economic_value.ipynb) asks what these forecasts are worth to an investor, and
# [chapter 9](09_race.ipynb) lets the three papers' models meet.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: The median or the mean?
#
# Forecast gold one day ahead with HAR, once with $\exp(m)$ and once with $\exp(m + s^2/2)$, where $m$ and $s^2$ are the
# predictive mean and variance of the log. Which version does each of the four losses in (6.2) and (6.3) prefer?

# %% tags=["solution"]
mean = walk_forward(gold, {"Mean": Har()}, window=window)
median = plain_forecasts(mean).assign(model="Median")
scored = score_table(pd.concat([mean, median]), scores=list(right)).set_index("model")[list(right)]
table(
    scored.rename(columns=NAMES).rename_axis("Forecast"), "exercise_median", "One-day HAR forecasts of gold."
)
expect(
    (scored[["mae", "mape"]].idxmin() == "Median").all() and scored["qlike"].idxmin() == "Mean",
    "the losses disagree",
)
say(f"""
MAE and MAPE prefer the median and QLIKE the mean, as in the simulation. MSE prefers the {scored["mse"].idxmin().lower()}. The model is the same,
so a contest by MAE can be won by the way back from logs alone.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Catch a leak without reading the code
#
# Multiply every RV after some origin by 100 and forecast again. What must happen to the forecast made at that origin?
# Try both protocols at 22 days.

# %% tags=["solution"]
days = gold.iloc[: window + 30][["rv"]]
origin = days.index[window]
tampered = days.mul(np.where(days.index > origin, 100, 1), axis=0)
before, after = (
    walk_forward(each, "har", horizon=22, window=window, protocol=[REAL_TIME, OVERLAPPING])
    .set_index(["origin", "protocol"])["forecast"]
    .loc[origin]
    for each in (days, tampered)
)
expect(
    after[REAL_TIME] == before[REAL_TIME] and after[OVERLAPPING] != before[OVERLAPPING],
    "only one protocol leaks",
)
say(f"""
Nothing must happen, and in real time nothing does. The overlapping forecast moves from {before[OVERLAPPING]:.3f} to {after[OVERLAPPING]:.3f}.
The check works on any forecasting code, and the package's tests apply it to every model.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: How much does one leaked day buy?
#
# Generalise (6.9) to the forecast $f_t = y_{t-k}$, for $k$ from 1 to $h$. Compare your formula with gold at 22 days.

# %% tags=["solution"]
target = gold["rv"].rolling(22).mean().shift(-22)[luo.first_origin(gold) :]
back = np.arange(1, 23)
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(22 - back, [target.autocorr(k) ** 2 for k in back], "o", color=COLOURS["gold"], label="Gold")
ax.plot(22 - back, ((22 - back) / 22) ** 2, color="black", label="Independent days")
ax.set(xlabel="Days leaked, $h - k$", ylabel="$R^2$")
ax.legend()
figure(
    fig,
    "exercise_leak",
    "With independent days the two targets share $h - k$ of $h$ terms, so $R^2 = (1 - k/h)^2$. Gold's own persistence adds to that.",
    alt="R-squared rises from near zero with no leaked day to near one with 21, for gold and for independent days.",
)

# %% [markdown] tags=["exercise"]
# ### Exercise: Forget the overlap in the test
#
# Repeat the Diebold-Mariano test of HAR against last week's mean with $L = 0$. How wrong is the standard error, and why?

# %% tags=["solution"]
careless = diebold_mariano(har_loss, naive_loss, lags=0)
expect(careless.standard_error < test.standard_error, "ignoring the overlap understates the standard error")
say(f"""
The right standard error is {test.standard_error / careless.standard_error:.1f} times as large, and the careless statistic is {careless.statistic:.2f} in place of {test.statistic:.2f}.
One surprising day enters {h} targets in a row, so the {n} differences hold much less than {n} independent pieces of evidence.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Tame the stock market
#
# Let $S$ enter Lu and Geng's HAR-RV-S in logs. Do the rolling six-day forecasts still explode? Do they now beat HAR-RV?

# %% tags=["solution"]
terms = cascade("rv", lu_geng.LAGS)
rivals = {
    "plain": Har(terms),
    "levels": Har((*terms, Term("S"))),
    "logs": Har((*terms, Term("S", transform="log"))),
}
week = plain_forecasts(walk_forward(daily, rivals, horizon=6, window=lu_geng_window))
errors, losses = score_table(week).set_index("model")["rmse"], daily_losses(week)
verdict = diebold_mariano(losses["logs"], losses["plain"], horizon=6)
expect(errors["logs"] < 1.5 * errors["plain"] < errors["levels"], "logs cure the explosion")
say(f"""
The RMSE falls from {errors["levels"]:.1f} to {errors["logs"]:.2f}, against {errors["plain"]:.2f} without $S$. QLIKE is now
{lower(1 - losses["logs"].mean() / losses["plain"].mean())} than HAR-RV's, with a p-value of {verdict.p_value:.2f}. Bear in mind that we chose this repair after seeing the failure,
so these days can no longer test it fairly.
""")
