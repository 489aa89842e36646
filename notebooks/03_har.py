# %% [markdown]
# # HAR-RV and HAR-CJ
#
# Does the stock market, or the mood of investors, tell us about tomorrow's gold volatility once we know
# gold's own past? [Lu and Geng (n.d.)](cite:lugeng) add two regressors to the heterogeneous autoregressive
# (HAR) model: the realized variance of the S&P 500, $S_t$, and the sentiment index $I_t$ of
# [chapter 2](02_entropy.ipynb).

# %% tags=["parameters"]
profile = "standard"
seed = 0
start = "2018-03-28"
end = "2020-09-26"
lags = [1, 6, 25]  # days in the daily, weekly and monthly terms; also the three horizons
level = 0.01  # of the jump test
index = "whole_sample"  # or "real_time", "real_time_lagged"

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm

from goldvol.evaluation.comparison import newey_west_lags
from goldvol.files.shipped import load, load_published
from goldvol.models.design import Term, cascade
from goldvol.models.har import Har
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.common.coefficients import coefficient_table
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import forecasts as lu_geng_forecasts

settings = begin(profile, seed)
lags = tuple(lags)
day, week, month = lags
HORIZONS = dict(zip(lags, ["Day", "Week", "Month"], strict=True))
PUBLISHED_HORIZONS = dict(zip(lu_geng.LAGS, HORIZONS.values(), strict=True))
TERMS = {"const": "Constant", "S": "S", "I": "I"} | {
    f"{column}_{span[0]}": f"{label}, {span}"
    for column, label in {"rv": "log RV", "c": "log C", "j": "log(1 + J)"}.items()
    for span in ("day", "week", "month")
}

daily = lu_geng.sample(start=start, end=end, level=level, index=index)
estimates = lu_geng.estimates(daily, lags=lags)
is_rv = estimates["model"].str.startswith("HAR-RV")
table2 = lu_geng.beside_published(estimates[is_rv], 2, lags=lags)
table3 = lu_geng.beside_published(estimates[~is_rv], 3, lags=lags)
table4 = lu_geng.beside_published(lu_geng.adjusted_r2(daily, lags=lags), 4, lags=lags)
ours = estimates.set_index(["model", "term", "horizon"]).sort_index()
r2 = table4.set_index(["model", "horizon"])["adj_r2"]
their_r2 = table4.set_index(["model", "horizon"])["published_adj_r2"]


def three(values, digits=2):
    """One number for each horizon, as a phrase."""
    return "{}, {} and {}".format(*(f"{value:z.{digits}f}".replace("-", "−") for value in values))


# %% tags=["prose"]
gain_s, gain_i = r2["HAR-RV-S"] - r2["HAR-RV"], r2["HAR-RV-I"] - r2["HAR-RV"]
expect(gain_s.max() < 0.03, "adding S barely raises the fit")
say(f"""
**The paper reports** that $S_t$ lifts the adjusted $R^2$ of the one-day model from {their_r2["HAR-RV", day]:.2f}
to {their_r2["HAR-RV-S", day]:.2f}, and that both regressors together reach {their_r2["HAR-RV-S-I", day]:.3f}.

**We find** {r2["HAR-RV", day]:.3f} without them, {r2["HAR-RV-S", day]:.3f} with $S_t$ and
{r2["HAR-RV-S-I", day]:.3f} with both. The plain HAR model works well for gold, and the large gain from
$S_t$ does not replicate. The published coefficients have the pattern of an identity, in which the left side is
built from the right.
""")

# %% [markdown]
# ## The model
#
# Volatility is persistent. A calm week is usually followed by another, and a turbulent month casts a long
# shadow. [Corsi (2009)](cite:corsi2009) captures this with three regressors, as if three kinds of trader each
# watched their own horizon: the last day, the last week and the last month.
#
# Write the mean of the last $k$ days and the mean of the next $h$ days as
#
# $$
# RV_t^{(k)} = \frac{1}{k}\sum_{i=0}^{k-1} RV_{t-i}, \qquad
# y_t = RV_{t+1:t+h} = \frac{1}{h}\sum_{i=1}^{h} RV_{t+i}. \tag{3.1}
# $$
#
# They have no day in common. **HAR-RV** regresses the second on the first, in logs, because $\log RV_t$ is
# far closer to normal than $RV_t$ is:
#
# $$
# \log RV_{t+1:t+h} = \beta_0 + \beta_d \log RV_t + \beta_w \log RV_t^{(w)} + \beta_m \log RV_t^{(m)} + u_t. \tag{3.2}
# $$
#
# Most authors take $w = 5$ and $m = 22$. Lu and Geng take 6 and 25, and use 1, 6 and 25 days as horizons too.
# Each horizon gets its own regression.
#
# **HAR-CJ**, after [Andersen et al. (2007)](cite:andersen2007), splits each day's $RV_t$ into the continuous part
# $C_t$ and the jump part $J_t$ of [chapter 1](01_data.ipynb), so that the two can fade at different speeds.
# Most days have no jump, so jumps enter as $\log(1 + J)$:
#
# $$
# \log RV_{t+1:t+h} = \beta_0 + \sum_{k \in \{1, w, m\}}
# \left[\beta_{C,k} \log C_t^{(k)} + \beta_{J,k} \log\bigl(1 + J_t^{(k)}\bigr)\right] + u_t. \tag{3.3}
# $$
#
# Adding $\beta_I I_t$, $\beta_S S_t$ or both to (3.2) and (3.3) gives the eight models. Both enter in levels.
#
# ### The calculation
#
# HAR is ordinary least squares. The only care needed is in the alignment: regressors look back from day $t$ and
# the target looks forward. Here is (3.2) for the weekly horizon.

# %%
rv = daily["rv"]
rows = pd.DataFrame({k: np.log(rv.rolling(k).mean()) for k in lags})
rows["target"] = np.log(rv.rolling(week).mean().shift(-week))
rows = rows.dropna()

X = np.column_stack([np.ones(len(rows)), rows[list(lags)]])
y = rows["target"].to_numpy()
beta = np.linalg.solve(X.T @ X, X.T @ y)

fit = Har(cascade("rv", lags)).fit(daily, horizon=week)
np.testing.assert_allclose(beta, fit.params)

# %% [markdown]
# ### Standard errors when targets overlap
#
# Today's weekly target and tomorrow's share all their days but one. Their errors are therefore correlated, even if
# the model is right. The ordinary formula counts every row as fresh evidence and overstates the precision.
#
# [Newey and West (1987)](cite:newey1987) repair this by adding the covariances of the scores $g_t = X_t u_t$ up to
# lag $L$, where $X_t$ is day $t$'s row of the regressor matrix $X$, written as a column:
#
# $$
# \widehat{\operatorname{Var}}(\hat\beta) = (X'X)^{-1}
# \left[\sum_{|\ell| \le L} \Bigl(1 - \frac{|\ell|}{L+1}\Bigr) \sum_t g_t g_{t-\ell}'\right] (X'X)^{-1}. \tag{3.4}
# $$
#
# With $n$ rows we take $L = 4(n/100)^{2/9}$, rounded down, or $2h$ if that is more.

# %%
L = newey_west_lags(len(y), week)
g = X * (y - X @ beta)[:, None]
middle = g.T @ g
for lag in range(1, L + 1):
    cross = g[lag:].T @ g[:-lag]
    middle += (1 - lag / (L + 1)) * (cross + cross.T)
outer = np.linalg.inv(X.T @ X)
t_newey_west = beta / np.sqrt(np.diag(outer @ middle @ outer))

np.testing.assert_allclose(t_newey_west, fit.regression(hac_lags=L).tvalues)

# %% tags=["hide-input"]
small_case = pd.DataFrame(
    {
        "Coefficient": beta,
        "Package": fit.params.to_numpy(),
        "Ordinary t": fit.regression().tvalues.to_numpy(),
        "Newey-West t": t_newey_west,
    },
    index=pd.Index([TERMS[term] for term in ("const", "rv_d", "rv_w", "rv_m")], name="Term"),
)
table(
    small_case,
    "har_calculation",
    f"HAR-RV at {week} days from the lines above, beside the package's coefficients.",
    digits={"Ordinary t": 1, "Newey-West t": 1},
)

# %% [markdown]
# ## Replication
#
# ### The sample

# %% tags=["prose"]
stocks = load("sp500").loc[daily.index[0] : daily.index[-1], "rv"]
lost = stocks.drop(daily.index)
gaps = (
    f" Our gold quotes lack {len(lost)} days on which stocks traded, and $S_t$ averaged {lost.mean():.1f} on them "
    f"against {daily['S'].mean():.1f} on the rest. So our test of $S_t$ misses some of its most extreme days."
    if len(lost) and lost.mean() > 2 * daily["S"].mean()
    else ""
)
say(f"""
We have gold, $S_t$ and $I_t$ together on {len(daily)} days from {daily.index[0]:%Y-%m-%d} to
{daily.index[-1]:%Y-%m-%d}; the paper has 606. It uses COMEX futures and the S&P 500 index. We use spot quotes and the
SPY fund, so exact agreement is not to be expected.{gaps}

Jumps are tested with the paper's bipower variation at lag 2. The paper gives no level; at {100 * level:g}% the test finds a
jump on {(daily["j"] > 0).mean():.0%} of days, and jumps make up {daily["j"].sum() / rv.sum():.0%} of all variance.
The index $I_t$ is the shipped `{index}` series. Another span selects from it and does not recompute it.
""")

# %% [markdown]
# ### Table 2: the HAR-RV models


# %% tags=["hide-input"]
def show_coefficients(both, name, caption):
    labels = {
        "published_coefficient": ("Published", "Estimate"),
        "published_t": ("Published", "t"),
        "coefficient": ("Ours", "Estimate"),
        "t": ("Ours", "t"),
        "t_newey_west": ("Ours", "NW t"),
    }
    terms = both["term"].map(TERMS) + np.where(both["note"].notna(), " †", "")
    shown = both.assign(Model=both["model"], Horizon=both["horizon"].map(HORIZONS), Term=terms)
    shown = shown.set_index(["Model", "Horizon", "Term"])[list(labels)]
    shown.columns = pd.MultiIndex.from_tuples(labels.values())
    key = "NW is Newey-West. † marks a doubtful printed cell; the CSV file says why."
    table(shown, name, f"{caption} {key}", digits={"t": 1, "NW t": 1}, data=both, fold=True)


def plot_terms(rows, our_column, published_column, label):
    fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 3.0))
    for ax, (horizon, name) in zip(axes, HORIZONS.items(), strict=True):
        part = rows[(rows["horizon"] == horizon) & ~rows["term"].isin(["const", "I"])]
        terms = part["term"].map(TERMS)
        ax.axvline(0, color=COLOURS["muted"], linewidth=0.8)
        ax.plot(part[our_column], terms, "o", color=COLOURS["ours"], label="Ours")
        ax.plot(part[published_column], terms, "x", color=COLOURS["published"], label="Published")
        ax.set(title=f"Horizon: {name.lower()}", xlabel=label)
    axes[0].set_ylim(len(terms) - 0.5, -0.5)
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return fig


figure(
    plot_terms(table2.query("model == 'HAR-RV-S-I'"), "coefficient", "published_coefficient", "Slope"),
    "har_rv_slopes",
    "The slopes of HAR-RV-S-I on the three $RV$ terms and on $S$.",
    alt="Three panels of slopes. The published ones are all near zero or one, with S at one. "
    "Ours are spread over the three RV terms, with S at zero.",
)
show_coefficients(table2, "lu_geng_table2", "Lu and Geng's Table 2 beside ours.")

# %% tags=["prose"]
plain_slopes = ours.loc["HAR-RV", "coefficient"].drop("const").unstack()
s_alone, i_alone = ours.loc["HAR-RV-S", "S"], ours.loc["HAR-RV-I", "I"]
expect((plain_slopes > 0).all(axis=None), "every slope of HAR-RV is positive")
expect(
    plain_slopes.loc["rv_d", day] > plain_slopes.loc["rv_d", month], "the last day matters less at a month"
)
expect(s_alone["coefficient"].abs().max() < 0.1, "the slope on S is far below the published one")
expect((i_alone["coefficient"] > 0).all(), "the slope on I is positive")
say(f"""
Our plain HAR-RV looks as HAR models usually do. Every slope is positive, the one-day slopes add up to
{plain_slopes[day].sum():.2f}, and the last day matters less as the horizon grows: its slope falls from
{plain_slopes.loc["rv_d", day]:.2f} to {plain_slopes.loc["rv_d", month]:.2f}.

In HAR-RV-S the slope on $S_t$ is {three(s_alone["coefficient"], 3)} at the three horizons, where the published
HAR-RV-S-I has slopes near one. Its Newey-West $t$-statistics are {three(s_alone["t_newey_west"], 1)}. In HAR-RV-I
the slope on $I_t$ is positive, with $t$-statistics of {three(i_alone["t"], 1)} by the ordinary formula and
{three(i_alone["t_newey_west"], 1)} by Newey-West.
""")

# %% [markdown]
# ### Table 3: the HAR-CJ models

# %% tags=["hide-input"]
figure(
    plot_terms(table3.query("model == 'HAR-CJ'"), "t", "published_t", "Ordinary t"),
    "har_cj_t_statistics",
    "The $t$-statistics of HAR-CJ, with the published ones under their printed labels.",
    alt="Three panels of t-statistics. Ours are large for the continuous terms and near zero for jumps. "
    "Several published ones are large for the terms labelled as jumps.",
)
show_coefficients(table3, "lu_geng_table3", "Lu and Geng's Table 3, under its printed labels, beside ours.")

# %% tags=["prose"]
jump_terms = table3[table3["term"].str.startswith("j_")]
jumps_found = (jump_terms[["t", "t_newey_west"]].abs() > 1.96).sum()
expect((ours.loc[("HAR-CJ", "c_d"), "t_newey_west"] > 1.96).all(), "the continuous part is significant")
expect(jumps_found["t_newey_west"] <= 0.1 * len(jump_terms), "jumps carry little information")
say(f"""
Here we agree with the paper's text: the continuous part predicts volatility and jumps add little. In HAR-CJ the last
day's $C_t$ has Newey-West $t$-statistics of {three(ours.loc[("HAR-CJ", "c_d"), "t_newey_west"], 1)}. Of the
{len(jump_terms)} jump coefficients, {jumps_found["t"]} are significant at 5% by the ordinary formula and
{jumps_found["t_newey_west"] or "none"} by Newey-West.
""")

# %% [markdown]
# ### Table 4: the fit

# %% tags=["hide-input"]
fits = pd.concat({"Published": their_r2, "Ours": r2}, axis=1).unstack().swaplevel(axis=1)
fits = fits.loc[list(lu_geng.models()), list(lags)].rename(columns=HORIZONS).rename_axis("Model")
table(fits, "lu_geng_table4", "Lu and Geng's Table 4 beside ours: adjusted $R^2$.", data=table4)

# %% tags=["prose"]
gain_cj, their_gain_cj = r2["HAR-CJ"] - r2["HAR-RV"], their_r2["HAR-CJ"] - their_r2["HAR-RV"]
expect(gain_i.mean() > gain_s.mean(), "I adds more to the fit than S does")
expect(0 < gain_cj.mean() < their_gain_cj.mean(), "splitting off jumps helps, by less than in the paper")
say(f"""
Adding $S_t$ to HAR-RV changes adjusted $R^2$ by {three(gain_s, 3)}. Adding $I_t$ changes it by {three(gain_i, 3)}.
So the two additions trade places: in the paper $S_t$ does nearly everything and $I_t$ alone nothing. Splitting off
jumps gains {three(gain_cj, 3)}, against {three(their_gain_cj, 3)} in the paper.
""")

# %% [markdown]
# ## Why an adjusted $R^2$ of 0.99 does not replicate
#
# Our prices are not the authors' prices, and we have seen neither their data nor their code. We cannot say what
# they computed. We can ask two narrower questions. Could any forecast fit so well? And what kind of regression
# gives numbers like the published ones?
#
# ### No forecast can fit that well
#
# $RV_t$ is an estimate. Even if volatility were constant within the day, with no jumps, the sampling error of
# $\log RV_t$ from $M$ returns would have a variance of about $2/M$. That error comes from tomorrow's returns, and
# nobody can predict it. A forecaster who knew tomorrow's true variance exactly would therefore reach at most
#
# $$
# R^2 \le 1 - \frac{2/M}{\operatorname{Var}(\log RV_t)}. \tag{3.5}
# $$
#
# We can also be generous to $S_t$. We take it in logs, then with its own weekly and monthly terms, and at last we
# cheat, and give the model the stock market's variance on the very days that it is asked to forecast.


# %%
def fit_with(terms, data, horizon):
    model = Har((*cascade("rv", lags), Term("I"), *terms))
    return model.fit(data, horizon).regression().rsquared_adj


log_s = [Term("S", transform="log")]
attempts = {}
for h in lags:
    future_s = daily["S"].rolling(h).mean().shift(-h)
    cheat = daily.assign(S=future_s.ffill())  # the filled rows have no target
    attempts[h] = {
        "I and log S": fit_with(log_s, daily, h),
        "I and three terms in log S": fit_with(cascade("S", lags), daily, h),
        "I and log S of the target's days": fit_with(log_s, cheat, h),
    }
attempts = pd.DataFrame(attempts)

ceiling = 1 - (2 / daily["n_returns"]).mean() / np.log(rv).var()

# %% tags=["hide-input"]
ladder = {
    "Nothing": r2["HAR-RV"].tolist(),
    "I and S": r2["HAR-RV-S-I"].tolist(),
    **attempts.T.to_dict("list"),
    "The true future variance, at most": [ceiling, np.nan, np.nan],
    "I and S, as published": their_r2["HAR-RV-S-I"].tolist(),
}
table(
    pd.DataFrame(ladder, index=list(HORIZONS.values())).T.rename_axis("Added to HAR-RV"),
    "lu_geng_ceiling",
    "Adjusted $R^2$ under ever more generous readings, and the ceiling (3.5) for one day.",
)

# %% tags=["prose"]
best_attempt = attempts.max(axis=None)
printed = load_published("lu_geng_table1").set_index("variable")
needed = (2 / 276) / (1 - their_r2["HAR-RV-S-I", day])
expect(best_attempt < 0.9, "no reading of S comes near the published fit")
expect(ceiling < their_r2["HAR-RV-S-I", day], "the published fit is above the ceiling")
say(f"""
Even the cheat reaches only {best_attempt:.2f}. The ceiling is {ceiling:.3f}, and the published
{their_r2["HAR-RV-S-I", day]:.4f} lies above it. To make room for that figure, $\\log RV_t$ would need a variance of
{needed:.1f} with five-minute returns over 23 hours. Ours has {np.log(rv).var():.2f}.
""")

# %% [markdown]
# ### The published slopes look like an identity
#
# In the published HAR-RV-S-I, the regressor whose window equals the horizon has a slope of one, and the other two
# have slopes of zero. The slope on $S$ is also one. A forecast would not behave so: last month's variance is not a
# perfect guide to next month's, with last week's of no use at all.
#
# A regression does behave so when its left side is the sum of two of its regressors. We can build such a left side
# from our own data: the *past* mean $\log RV_t^{(h)}$, plus a second series $Z_t$. We take $Z_t = \log S_t$.

# %%
windows = {"rv_d": day, "rv_w": week, "rv_m": month}
past = pd.DataFrame({term: rv.rolling(k).mean() for term, k in windows.items()})
past = sm.add_constant(np.log(past.assign(S=daily["S"])).dropna())

identity = {}
for term, h in windows.items():
    left_side = past[term] + past["S"]  # nothing here is dated after t
    identity["with", h] = sm.OLS(left_side, past).fit()
    identity["without", h] = sm.OLS(left_side, past.drop(columns="S")).fit()

# %% tags=["hide-input"]
published = load_published("lu_geng_table2").assign(horizon=lambda t: t["horizon"].map(PUBLISHED_HORIZONS))
printed_slopes = published.set_index(["model", "horizon", "term"])["coefficient"].sort_index()
SLOPES = ["rv_d", "rv_w", "rv_m", "S"]
blocks = {}
for source, model, variant in [("With S", "HAR-RV-S-I", "with"), ("Without S", "HAR-RV", "without")]:
    for horizon, name in HORIZONS.items():
        built = identity[variant, horizon]
        blocks[source, "Published", name] = [
            *printed_slopes[model, name].reindex(SLOPES),
            their_r2[model, horizon],
        ]
        blocks[source, "Identity", name] = [*built.params.reindex(SLOPES), built.rsquared_adj]
pattern = pd.DataFrame(blocks, index=[*(TERMS[term] for term in SLOPES), "Adjusted R²"]).T
pattern = pattern.loc[["With S", "Without S"], ["Published", "Identity"], :]
table(
    pattern.rename_axis(["Regression", "Source", "Horizon"]),
    "lu_geng_identity",
    "The published slopes of HAR-RV-S-I and HAR-RV, beside those of a left side built from the regressors.",
    digits=2,
)

# %% tags=["prose"]
less_one = pattern.loc["Without S"].loc["Published"].to_numpy()[:, :3] - np.eye(3)
built_less_one = pattern.loc["Without S"].loc["Identity"].to_numpy()[:, :3] - np.eye(3)
expect(np.ptp(less_one, axis=0).max() < 0.03, "the published slopes less one agree across horizons")
expect(np.allclose(built_less_one, built_less_one[0]), "the identity's slopes less one agree across horizons")
say(f"""
The upper half matches by construction. The lower half is a test that the idea could have failed. If $Z_t$ is left
out of the regression, each horizon must give *the same three slopes*, those of $Z_t$ on the three terms, with one
added to the term whose window equals the horizon.

Take that one away from the published HAR-RV. At a day there remain {three(less_one[0])}; at a week,
{three(less_one[1])}; at a month, {three(less_one[2])}. They agree to within {np.ptp(less_one, axis=0).max():.3f}.
Three separate forecasting regressions have no reason to do that. The common slopes differ from our identity's, so the
series in the paper's left side would not be our $\\log S_t$, and we have not found out what it is.
""")

# %% [markdown]
# ### The intercepts do not fit the paper's own $S$
#
# A least-squares line passes through the means: $\bar y = \beta_0 + \sum_k \beta_k \bar X_k$. The mean of the left side
# is the same with and without $S$. So the published one-day coefficients tell us the mean of the regressor called $S$,
# once we supply rough means for the three $\log RV$ terms. Ours will do, because their slopes change little.

# %%
without_s = printed_slopes["HAR-RV", "Day"]
with_s = printed_slopes["HAR-RV-S", "Day"]
means = past.drop(columns="S").mean()

mean_left_side = without_s @ means
implied_mean_s = (mean_left_side - with_s.drop("S") @ means) / with_s["S"]

# %% tags=["prose"]
expect(implied_mean_s < 0, "the intercepts imply a negative mean of S")
expect(mean_left_side < np.log(printed.loc["rv", "min"]), "the mean left side is below the smallest log RV")
say(f"""
Adding $S$ moves the intercept by ${with_s["const"] - without_s["const"]:+.1f}$. That requires $S$ to have a mean of
about ${implied_mean_s:.1f}$. But $S_t$ is a variance: the paper's Table 1 gives it a mean of
{printed.loc["S", "mean"]:.2f} and a minimum of {printed.loc["S", "min"]:.2f}. With that $S$ the intercept should
*fall*. And a slope of {with_s["S"]:.2f} on its maximum of {printed.loc["S", "max"]:.0f} would multiply the forecast by
$e^{{{with_s["S"] * printed.loc["S", "max"]:.0f}}}$.

The left side has a mean of about ${mean_left_side:.1f}$. It cannot be the log of Table 1's $RV$, whose *smallest* value
has a log of ${np.log(printed.loc["rv", "min"]):.1f}$.
""")

# %% [markdown]
# ### Table 5 has the scores of a forecast of zero
#
# If the fitted left side is that far below zero, its exponential is almost nothing. A forecast of exactly zero has
# scores that we can work out from Table 1 alone. Its mean absolute error (MAE) is the mean of $RV_t$. Its root mean
# squared error (RMSE) is the root of the squared mean plus the variance. Its mean absolute percentage error (MAPE) and
# Theil coefficient are both one. [Chapter 6](06_out_of_sample.ipynb) defines these losses.

# %% tags=["hide-input"]
LOSSES = {"mae": "MAE", "mape": "MAPE", "rmse": "RMSE", "theil": "Theil"}
their_losses = load_published("lu_geng_table5").query("horizon == 1")[list(LOSSES)]
fitted = lu_geng_forecasts.fitted_values(daily, lags=lags, start=start, end=end)
our_losses = lu_geng_forecasts.losses(fitted).query("horizon == @day").set_index("model")[list(LOSSES)]
mean_rv, spread_rv = printed.loc["rv", ["mean", "std"]]
zero = pd.DataFrame(
    {
        ("Published", "Best of the eight models"): their_losses.min(),
        ("Published", "Worst of the eight models"): their_losses.max(),
        ("Published", "Zero, from Table 1"): dict(
            zip(LOSSES, [mean_rv, 1, np.sqrt(mean_rv**2 + spread_rv), 1], strict=True)
        ),
        ("Ours", "HAR-RV, fitted values"): our_losses.loc["HAR-RV"],
        ("Ours", "Zero"): our_losses.loc["Zero"],
    }
).T.rename(columns=LOSSES)
table(
    zero.rename_axis(["Data", "Forecast"]),
    "lu_geng_zero_forecast",
    "One-day losses in Lu and Geng's Table 5, beside those of a forecast of zero.",
)

# %% tags=["prose"]
distance = (their_losses / zero.loc["Published", "Zero, from Table 1"].to_numpy() - 1).abs().max(axis=None)
expect(our_losses.loc["HAR-RV", "mape"] < 0.6, "a working HAR model is far from a forecast of zero")
say(f"""
All {their_losses.size} published one-day losses lie within {distance:.1%} of those of a forecast of zero. That fits the
intercept, since $e^{{{without_s["const"]:.2f}}} = {np.exp(without_s["const"]):.3f}$. It does not fit an $R^2$ of
{their_r2["HAR-RV-S-I", day]:.3f} for $\\log RV$, which would leave errors of a few percent. Our own HAR-RV, with its lower $R^2$, has a MAPE of
{our_losses.loc["HAR-RV", "mape"]:.2f}.
""")

# %% [markdown]
# ### Some printed cells are out of place
#
# These smaller points matter to anyone who compares numbers with the paper. The [errata](reference/errata.md) list them
# all, with the readings that we chose.
#
# **Displaced cells.** When one regressor is added, its ordinary $t$-statistic follows from the rise in fit. With $\nu$
# residual degrees of freedom in the larger model, and adjusted $R^2$ rising from $R_0^2$ to $R_1^2$,
#
# $$
# t^2 = 1 + (\nu + 1)\,\frac{R_1^2 - R_0^2}{1 - R_1^2}. \tag{3.6}
# $$


# %%
def implied_t(r2_before, r2_after, freedom):
    return np.sqrt(1 + (freedom + 1) * (r2_after - r2_before) / (1 - r2_after))


our_rows = table4.query("model == 'HAR-RV-S'")["rows"].to_numpy()
our_t = implied_t(r2["HAR-RV"], r2["HAR-RV-S"], our_rows - 5)
np.testing.assert_allclose(our_t, s_alone["t"].abs())

their_rows = 583
their_t = implied_t(their_r2["HAR-RV"], their_r2["HAR-RV-S"], their_rows - 5)

# %% tags=["prose"]
printed_t = published.query("model == 'HAR-RV-S' and term == 'S'")["t"].to_numpy()
printed_cj = (
    load_published("lu_geng_table3").query("model == 'HAR-CJ'").set_index(["term", "horizon"])["coefficient"]
)
diagonal = {
    part: [printed_cj[f"{part}_{span}", h] for span, h in zip("dwm", lu_geng.LAGS, strict=True)]
    for part in "jc"
}
weights = {"C": np.log(daily["c"]), "J": np.log1p(daily["j"])}
explained = {part: np.corrcoef(values, np.log(rv))[0, 1] ** 2 for part, values in weights.items()}
expect(explained["C"] > 0.9 > 0.3 > explained["J"], "the continuous part, not the jump, tracks RV")
say(f"""
The published fits imply $t$-statistics for $S$ in HAR-RV-S of {three(their_t, 1)}. The table prints
{three(printed_t, 1)}. The first agrees. The monthly value appears in the weekly column, and the monthly column's
{printed_t[2]:.1f} cannot go with a rise in fit from {their_r2["HAR-RV", month]:.2f} to {their_r2["HAR-RV-S", month]:.2f}.

**Table 3's labels.** In the published HAR-CJ, the slopes that move with the horizon, as in Table 2, are in the rows
labelled $J$: {three(diagonal["j"])}. Yet only the continuous part can stand in for $RV_t$. In our data $\\log C_t$ explains
{explained["C"]:.0%} of the variance of the same day's $\\log RV_t$, and $\\log(1 + J_t)$ explains {explained["J"]:.0%}. The paper's
text, too, says that the continuous terms matter and the jumps do not. The labels look swapped.

**Equation 19** gives the mean absolute value of a standard normal as $\\sqrt{{\\pi/2}} = {np.sqrt(np.pi / 2):.3f}$. It is
$\\sqrt{{2/\\pi}} = {np.sqrt(2 / np.pi):.3f}$. Taken as printed, it would shrink bipower variation to
{(2 / np.pi) ** 2:.0%} of its value. We use the usual constant.
""")

# %% [markdown]
# ## What we add: standard errors that allow for overlap
#
# The paper reports ordinary $t$-statistics. The figure sets each of ours against its Newey-West counterpart.

# %% tags=["hide-input"]
slopes = estimates[estimates["term"] != "const"].assign(
    ordinary=lambda t: t["t"].abs(), robust=lambda t: t["t_newey_west"].abs()
)
fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 3.0))
for ax, (horizon, name) in zip(axes, HORIZONS.items(), strict=True):
    part = slopes[slopes["horizon"] == horizon]
    lost_stars = (part["ordinary"] > 1.96) & (part["robust"] <= 1.96)
    ax.axline((0, 0), slope=1, color=COLOURS["muted"], linewidth=0.8)
    ax.axhline(1.96, color="black", linewidth=0.8, linestyle=":")
    ax.plot("ordinary", "robust", "o", data=part[~lost_stars], markersize=4, label="Other slopes")
    ax.plot("ordinary", "robust", "x", data=part[lost_stars], color=PALETTE[1], label="No longer significant")
    ax.set(title=f"Horizon: {name.lower()}", xlabel="Ordinary |t|")
axes[0].set_ylabel("Newey-West |t|")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
figure(
    fig,
    "har_t_statistics",
    "Every slope of the eight models. The dotted line is the 5% critical value.",
    alt="Three scatter plots. At one day the two t-statistics are close; at a month most Newey-West ones are far smaller.",
)

# %% tags=["prose"]
shrinkage = (slopes["robust"] / slopes["ordinary"]).groupby(slopes["horizon"]).median()
significant = (slopes[["ordinary", "robust"]] > 1.96).groupby(slopes["horizon"]).sum()
expect(shrinkage[month] < shrinkage[day], "overlap matters more at a month than at a day")
say(f"""
The median ratio of the two is {three(shrinkage)} at the three horizons. At a month, {significant.loc[month, "ordinary"]}
slopes are significant by the ordinary formula and {significant.loc[month, "robust"]} by Newey-West. The sample holds only
{len(daily) // month} months that do not overlap, and the second exercise shows that even Newey-West is too confident with so few.
""")

# %% [markdown]
# ## What to take away
#
# - Gold's own past explains much of its future log variance, through three regressors and least squares.
# - In our data the S&P 500's variance adds almost nothing to that. Jumps add little beyond being taken out of $C_t$.
# - Sentiment adds some fit in sample. But the paper's index is scaled and weighted with the whole sample, and a better
#   fit is not a better forecast. [Chapter 6](06_out_of_sample.ipynb) tests the models out of sample, and
#   [chapter 8](08_robustness.ipynb) varies the choices made here.
# - When a volatility regression fits almost perfectly, check three things: that the target lies wholly in the future, that
#   the fitted values have the target's scale, and that the losses beat a forecast of zero.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: A target that is not in the future
#
# A common slip is to forget the shift, or to shift by one day whatever the horizon. Fit HAR-RV at the monthly horizon with
# the target shifted by 0, 1, 5 and the full number of days. How does $R^2$ depend on the days that the target shares
# with the monthly regressor?

# %% tags=["solution"]
regressors = past.drop(columns="S")
slips = {}
for shift in sorted({0, 1, 5, month}):
    target = np.log(rv.rolling(month).mean().shift(-shift)).loc[past.index]
    slipped = sm.OLS(target, regressors, missing="drop").fit()
    slips[shift] = {"Days shared": month - shift, "R²": slipped.rsquared}
slips = pd.DataFrame.from_dict(slips, orient="index").rename_axis("Shift")

table(slips, "har_exercise_shift", "The monthly HAR-RV under each shift.")
say(f"""
A shift of one day gives {slips.loc[1, "R²"]:.3f}, and the right shift
{slips.loc[month, "R²"]:.3f}. The difference is arithmetic, not forecasting.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: A useless regressor
#
# Simulate a persistent series that has nothing to do with gold, an AR(1) with coefficient 0.97, and add it to HAR-RV.
# Repeat 200 times at the daily and at the monthly horizon. How often does a 5% test call it significant, with each kind of
# standard error?

# %% tags=["solution"]
from scipy.signal import lfilter

rng = np.random.default_rng(seed)
model = Har((*cascade("rv", lags), Term("useless")))
trials = []
for _ in range(200):
    useless = lfilter([1], [1, -0.97], rng.standard_normal(len(daily)))
    for h in (day, month):
        trial = model.fit(daily[["rv"]].assign(useless=useless), h)
        t = coefficient_table(trial, h).iloc[-1]
        trials.append([h, abs(t["t"]) > 1.96, abs(t["t_newey_west"]) > 1.96])
trials = pd.DataFrame(trials, columns=["Horizon", "Ordinary", "Newey-West"])
rates = trials.groupby("Horizon").mean()

table(rates, "har_exercise_size", "Rejection rates in the simulation.", digits=2)
say(f"""
At a month the ordinary test is wrong {rates.loc[month, "Ordinary"]:.0%} of the
time, and Newey-West {rates.loc[month, "Newey-West"]:.0%}. Read a monthly
statistic of 2 or 3 with that in mind.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Sentiment as it was known at the time
#
# Refit HAR-RV-I with the real-time index of chapter 2, and then with the one whose open interest is a day old. How much of
# the index's contribution is left?

# %% tags=["solution"]
gains = {}
for variant in ("whole_sample", "real_time", "real_time_lagged"):
    data = lu_geng.sample(start=start, end=end, index=variant)
    fitted = lu_geng.adjusted_r2(data, lags=lags).set_index(["model", "horizon"])
    gains[variant] = fitted["adj_r2"]["HAR-RV-I"] - fitted["adj_r2"]["HAR-RV"]
gains = pd.DataFrame(gains).T.rename(columns=HORIZONS).rename_axis("Index")

table(gains, "har_exercise_index", "Gain in adjusted $R^2$ from each index.")
say(f"""
At a month the gain is {gains.loc["whole_sample", "Month"]:.3f} with hindsight,
and {gains.loc["real_time_lagged", "Month"]:.3f} with what was known at the close.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Back from logs
#
# If the error of (3.2) is normal with variance $s^2$, the mean of the target is $\exp(\hat y + s^2/2)$, where $\hat y$ is the fitted
# log. Compare the mean of $\exp(\hat y)$, and of the corrected value, with the mean of the one-day target.

# %% tags=["solution"]
regression = Har(cascade("rv", lags)).fit(daily, horizon=1).regression()
target_mean = np.exp(regression.model.endog).mean()
plain_mean = np.exp(regression.fittedvalues).mean()
corrected_mean = plain_mean * np.exp(regression.scale / 2)
say(f"""
The target's mean is {target_mean:.3f}. The plain exponential estimates the median
and averages {plain_mean:.3f}. The correction gives {corrected_mean:.3f}. The
package applies it by default. The replication tables do not, since the papers do
not appear to.
""")
