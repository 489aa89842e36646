# %% [markdown]
# # Realized GARCH

# %% tags=["parameters"]
profile = "standard"
seed = 0
start = "2012-04-01"
end = "2018-04-30"
window = 500

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from goldvol.files.shipped import load_published
from goldvol.models.garch import Garch
from goldvol.models.realized_garch import RealizedGarch
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.abounoori_zabol import design as study
from goldvol.studies.abounoori_zabol.egarch_failure import WILD_RATIO, unrestricted_windows

settings = begin(profile, seed)
gold = study.sample("gold", start=start, end=end)
fits = {name: model.fit(gold) for name, model in study.MODELS.items()}
table2 = study.table2(settings, start=start, end=end, window=window)
loglik = table2.pivot(index="model", columns=["calendar", "sample"], values="loglik")
REALIZED, CLASSIC = ["RV-GARCH", "BV-GARCH"], ["GARCH", "EGARCH", "GJR-GARCH"]
lead = loglik.loc[REALIZED].max() - loglik.loc[CLASSIC].max()
published = table2.groupby("model", sort=False)[["published_loglik", "published_rank"]].first()
published_lead = published["published_loglik"][REALIZED].max() - published["published_loglik"][CLASSIC].max()

# %% tags=["prose"]
expect((lead.xs("full", level="sample") < 0).all(), "Realized GARCH trails on the full sample")
expect((lead.xs("later", level="sample") > 0).all(), "Realized GARCH leads without the first window")
say(f"""
A GARCH model learns about today's variance from one number, the day's return. Does it do better when it also
sees the day's five-minute returns? [Abounoori and Zabol](cite:abounoorizabol) ask this of gold, and report that
Realized GARCH fits daily returns better than GARCH, EGARCH and GJR-GARCH. Its better version leads by
{published_lead:.1f} in log likelihood.

We find that the answer depends on the sample. On all {len(gold):,} trading days from {gold.index[0]:%B %Y} to
{gold.index[-1]:%B %Y}, the better Realized GARCH *trails* the best of the three by {-lead["trading days", "full"]:.1f}.
Without the first {window} days it leads by {lead["trading days", "later"]:.1f}, and the pattern of the paper's table appears.
This chapter is about fit. The paper's forecasts are in [chapter 6](06_out_of_sample.ipynb).
""")

# %% [markdown]
# ## From ARCH to Realized GARCH
#
# All five models share one equation for the daily return:
#
# $$
# r_t = \mu + \rho\, r_{t-1} + \varepsilon_t, \qquad \varepsilon_t = \sigma_t z_t, \qquad z_t \sim N(0, 1). \tag{4.1}
# $$
#
# They differ in how the conditional variance $\sigma_t^2$ follows from the past. The ARCH model of
# [Engle (1982)](cite:engle1982) makes it a weighted sum of past squared shocks. That takes many weights.
# The GARCH model of [Bollerslev (1986)](cite:bollerslev1986) lets them decay geometrically, which takes two:
#
# $$
# \sigma_t^2 = \omega + \alpha\, \varepsilon_{t-1}^2 + \beta\, \sigma_{t-1}^2. \tag{4.2}
# $$
#
# A fall and a rise of the same size have the same effect in (4.2). GJR-GARCH, from
# [Glosten et al. (1993)](cite:glosten1993), gives a fall the weight $\alpha + \gamma$. EGARCH, from
# [Nelson (1991)](cite:nelson1991), allows for the sign in an equation for the logarithm:
#
# $$
# \log \sigma_t^2 = \omega + \alpha \big(|z_{t-1}| - \sqrt{2/\pi}\big) + \gamma\, z_{t-1} + \beta \log \sigma_{t-1}^2. \tag{4.3}
# $$
#
# One squared return is a very noisy reading of a day's variance. A market can swing all day and close where it
# opened. So these models must average over many days, and they adapt slowly.
#
# Realized GARCH, from [Hansen et al. (2012)](cite:hansen2012), puts a realized measure $x_t$ in the place of the
# squared return. With $x_t = RV_t$ the paper calls it RV-GARCH, and with $x_t = BV_t$, BV-GARCH.
#
# $$
# \log \sigma_t^2 = \omega + \beta \log \sigma_{t-1}^2 + \gamma \log x_{t-1}. \tag{4.4}
# $$
#
# To look further than a day ahead we must forecast $x_t$ as well. The *measurement equation* does that:
#
# $$
# \log x_t = \xi + \phi \log \sigma_t^2 + \tau(z_t) + u_t, \qquad \tau(z) = \tau_1 z + \tau_2 (z^2 - 1), \tag{4.5}
# $$
#
# with $u_t \sim N(0, \sigma_u^2)$. It says that the measure is the variance, seen with a bias $\xi$, a response to
# the day's return, and noise. Put (4.5) into (4.4), and $\log \sigma_t^2$ is a first-order autoregression with
# *persistence* $\beta + \phi\gamma$. In this chapter $\gamma$ is a coefficient, as in the literature, and not risk aversion.

# %% tags=["hide-input"]
paths = pd.DataFrame({"GARCH": fits["GARCH"].variance, "RV-GARCH": fits["RV-GARCH"].filter()["variance"]})
wildest = gold["ret"].abs().idxmax()
episode = slice(wildest - pd.Timedelta(days=60), wildest + pd.Timedelta(days=130))
fig, ax = plt.subplots()
ax.plot(gold["rv"][episode], ".", color=COLOURS["muted"], label="RV")
for name, colour in zip(paths, (PALETTE[1], PALETTE[0]), strict=True):
    ax.plot(paths[name][episode], color=colour, label=name)
ax.set(yscale="log", ylabel="Daily variance (percent squared)")
ax.yaxis.set_major_formatter("{x:g}")
ax.legend()
figure(
    fig,
    "garch_paths",
    f"Fitted variances around the sample's largest move, {gold['ret'][wildest]:.1f}% on {wildest.day} {wildest:%B %Y}. "
    "GARCH leaps on a large return and then decays at a set pace. RV-GARCH follows the measure both up and down.",
    alt="Daily RV as dots and two fitted variance lines. After a spike the GARCH line falls slowly and the RV-GARCH line tracks the dots.",
)

# %% [markdown]
# ## The likelihood in a few lines
#
# Each day brings two observations, so the log likelihood has two parts:
#
# $$
# \ell = \underbrace{-\tfrac12 \sum_t \big(\log 2\pi + \log \sigma_t^2 + z_t^2\big)}_{\text{returns}}
# \; \underbrace{-\tfrac12 \sum_t \big(\log 2\pi + \log \sigma_u^2 + u_t^2 / \sigma_u^2\big)}_{\text{measure, given returns}}. \tag{4.6}
# $$
#
# The whole is the *joint* likelihood, and the estimates maximise it. The first part is the *partial* likelihood.
# To evaluate both, start the variance at the mean squared residual and run (4.4) forward.


# %%
def log_likelihoods(p, ret, x):
    residual = ret[1:] - p.mu - p.rho * ret[:-1]
    log_variance = np.log(np.mean(residual**2))
    returns = measure = 0.0
    for e, log_x in zip(residual, np.log(x[1:]), strict=True):
        z = e / np.exp(log_variance / 2)
        u = log_x - p.xi - p.phi * log_variance - p.tau1 * z - p.tau2 * (z**2 - 1)
        returns -= (np.log(2 * np.pi) + log_variance + z**2) / 2
        measure -= (np.log(2 * np.pi * p.sigma_u**2) + (u / p.sigma_u) ** 2) / 2
        log_variance = p.omega + p.beta * log_variance + p.gamma * log_x
    return returns, returns + measure


fit = RealizedGarch(measure="rv", mean="ar1").fit(gold)
partial, joint = log_likelihoods(fit.params, gold["ret"].to_numpy(), gold["rv"].to_numpy())
assert np.allclose([partial, joint], [fit.partial_loglikelihood, fit.joint_loglikelihood])

# %% tags=["prose"]
say(f"""
These lines and the package agree: the partial likelihood is {partial:,.1f} and the joint one {joint:,.1f}.
The package compiles the same loop, adds its exact gradient, and climbs from two starting points.
""")

# %% [markdown]
# ## Estimates

# %% tags=["hide-input"]
SYMBOLS = {"mu": "μ", "rho": "ρ", "omega": "ω", "alpha": "α", "beta": "β", "gamma": "γ"}
SYMBOLS |= {"xi": "ξ", "phi": "φ", "tau1": "τ₁", "tau2": "τ₂", "sigma_u": "σᵤ"}
estimates = {(name, "Estimate"): fits[name].params for name in REALIZED}
for name in REALIZED:
    estimates[name, "Ordinary s.e."] = fits[name].standard_errors(robust=False)
    estimates[name, "Robust s.e."] = fits[name].standard_errors()
estimates = pd.DataFrame(estimates)[REALIZED]
table(
    estimates.rename(index=SYMBOLS).rename_axis("Parameter"),
    "realized_garch_estimates",
    "Realized GARCH on trading days. Robust standard errors do not assume normal shocks. The paper prints no estimates.",
)
classic = pd.DataFrame(
    {name: {**fits[name].params, "Persistence": fits[name].process.persistence} for name in CLASSIC}
).T[["mu", "rho", "omega", "alpha", "gamma", "beta", "Persistence"]]
table(
    classic.rename(columns=SYMBOLS).rename_axis("Model"),
    "garch_estimates",
    "The three GARCH models on the same days.",
)

# %% tags=["prose"]
rv_garch, garch = fit.process, fits["GARCH"].process
expect(rv_garch.gamma > 2 * garch.alpha, "RV-GARCH gives the latest day far more weight than GARCH does")
expect(
    abs(rv_garch.phi - 1) < 2 * fit.standard_errors()["phi"],
    "phi is within two robust standard errors of one",
)
expect(fits["BV-GARCH"].process.sigma_u < rv_garch.sigma_u, "BV is the less noisy measure")
say(rf"""
GARCH gives the latest squared return a weight of {garch.alpha:.2f}. RV-GARCH gives the latest measure {rv_garch.gamma:.2f}:
a better reading earns more trust. Its persistence is {rv_garch.persistence:.3f}, so half of a shock to the log variance is gone in
{np.log(0.5) / np.log(rv_garch.persistence):.0f} days. The slope $\phi$ is {rv_garch.phi:.2f}, within two robust standard errors of one, as it
should be if RV is proportional to the variance. The noise $\sigma_u$ falls from {rv_garch.sigma_u:.2f} to
{fits["BV-GARCH"].process.sigma_u:.2f} with bipower variation, which leaves jumps out.
""")

# %% [markdown]
# ### Diagnostics
#
# If the model is right, $z_t$ and $u_t$ are normal and have no memory.

# %% tags=["hide-input"]
shocks = fit.filter()
fig, axes = plt.subplots(1, 3, figsize=(7.8, 2.9))
for ax, name in zip(axes, ("z", "u"), strict=False):
    normal, ordered = stats.probplot(stats.zscore(shocks[name]), fit=False)
    ax.plot(normal, ordered, ".", markersize=3)
    ax.axline((0, 0), slope=1, color=COLOURS["muted"])
    ax.set(title=f"Quantiles of ${name}_t$", xlabel="Normal", ylabel="Observed, standardised")
lags, band = np.arange(1, 21), 1.96 / np.sqrt(len(shocks))
memory = acf(shocks["u"], nlags=20)
axes[2].axhspan(-band, band, color=COLOURS["muted"], alpha=0.25, linewidth=0)
axes[2].bar(lags, memory[1:], linewidth=0)
axes[2].set(title="Autocorrelation of $u_t$", xlabel="Lag (days)", xticks=[1, 5, 10, 15, 20])
figure(
    fig,
    "realized_garch_diagnostics",
    "The shocks of RV-GARCH. The grey band holds 95% of the autocorrelations of independent noise.",
    alt="Two quantile plots that bend away from the normal line in the tails, and a bar chart of autocorrelations with peaks at multiples of five days.",
)

# %% tags=["prose"]
kurtosis = stats.kurtosis(shocks["z"], fisher=False)
p_of_u = acorr_ljungbox(shocks["u"], [10])["lb_pvalue"].item()
inflation = (fit.standard_errors() / fit.standard_errors(robust=False)).max()
expect(kurtosis > 4 and shocks["u"].skew() > 0, "z has fat tails and u is skewed to the right")
expect(p_of_u < 0.01 and (memory[[5, 10, 15, 20]] > 0).all(), "u has a weekly pattern")
say(f"""
Neither is normal. The return shock has a kurtosis of {kurtosis:.1f}, and the measurement error is skewed to the right.
So the estimates are *quasi*-maximum likelihood, and the robust standard errors, up to {inflation:.1f} times the ordinary ones,
are the ones to use. The measurement error also has memory: a Ljung-Box test on ten lags rejects at 1%, and the
autocorrelation is positive at 5, 10, 15 and 20 days. That is a weekly rhythm, which none of the three papers models.
[Chapter 9](09_race.ipynb) puts it to use.
""")

# %% [markdown]
# ### News impact
#
# A news impact curve shows how today's standardised return moves tomorrow's variance. In Realized GARCH the return
# acts through the measure, so the effect on the log variance is $\gamma\,\tau(z)$.

# %% tags=["hide-input"]
z, typical = np.linspace(-3, 3, 121), gold["ret"].var()
curves = {}
for name in CLASSIC:
    step = fits[name].process.step
    curves[name] = step(typical, z * np.sqrt(typical)) / step(typical, 0)
for name in REALIZED:
    impact = fits[name].process.news_impact
    curves[name] = np.exp(impact(z) - impact(0))
curves = 100 * (pd.DataFrame(curves, index=z) - 1)
fig, ax = plt.subplots()
curves.plot(ax=ax, style=["--", "--", "--", "-", "-"])
ax.set(xlabel="Today's standardised return, $z$", ylabel="Rise in tomorrow's variance (%)")
figure(
    fig,
    "news_impact",
    "News impact curves, relative to a day with no price change, when today's variance is at the sample's level.",
    alt="Five U-shaped curves. Those of GJR-GARCH and EGARCH are steeper for falls; those of the Realized GARCH models are flatter and nearly symmetric.",
)

# %% tags=["prose"]
fall, rise = curves.iloc[0], curves.iloc[-1]
expect(fall["GJR-GARCH"] > 1.5 * rise["GJR-GARCH"], "GJR-GARCH reacts more to a fall")
expect(rv_garch.tau1 > 0, "RV-GARCH does not react more to a fall")
say(f"""
The models disagree about the sign. After a fall of three standard deviations GJR-GARCH raises the variance by
{fall["GJR-GARCH"]:.0f}%, and after a rise by {rise["GJR-GARCH"]:.0f}%. RV-GARCH gives {fall["RV-GARCH"]:.0f}% and {rise["RV-GARCH"]:.0f}%.
The last exercise shows how much of the asymmetry rests on the early part of the sample.
""")

# %% [markdown]
# ## The paper's Table 2
#
# The paper compares the five models by their log likelihoods. Two choices are open. Its count of days fits UTC
# calendar days better than trading days ([chapter 1](01_data.ipynb)), so we use both calendars. And although the
# table is headed "full sample", we also estimate on the days that remain after the first forecasting window.

# %% tags=["hide-input"]
SAMPLES = {"full": "All days", "later": f"Less first {window}"}
cells = table2.assign(cell=[f"{row.loglik:.1f} ({row.rank})" for row in table2.itertuples()])
shown = {
    ("Published", "Full sample"): published.apply(
        lambda row: f"{row.iloc[0]:.1f} ({row.iloc[1]:.0f})", axis=1
    )
}
for (calendar, part), rows in cells.groupby(["calendar", "sample"], sort=False):
    shown[calendar[0].upper() + calendar[1:], SAMPLES[part]] = rows.set_index("model")["cell"]
table(
    pd.DataFrame(shown).rename_axis("Model"),
    "abounoori_zabol_table2",
    "Abounoori and Zabol's Table 2: log likelihood of the returns, with its rank in brackets. For Realized GARCH ours is the partial likelihood.",
    data=table2,
)

# %% tags=["prose"]
panels = table2.set_index(["calendar", "sample", "model"]).sort_index()
later = panels.loc["trading days", "later"]
days = panels["days"].groupby(["calendar", "sample"]).first()
paper_days = int(load_published("abounoori_zabol_table1").set_index("statistic")["value"]["n"])
per_day = loglik.loc["GARCH"] / days
gjr_gain = loglik.loc["GJR-GARCH"] - loglik.loc["GARCH"]
paper_gain = published["published_loglik"]["GJR-GARCH"] - published["published_loglik"]["GARCH"]
expect((later["rank"] == later["published_rank"]).all(), "the later trading days give the published ranking")
expect((gjr_gain.xs("later", level="sample") < 0.1).all(), "GJR-GARCH and GARCH tie on the later days")
say(f"""
On the full sample the paper's ranking does not hold: on both calendars a model of daily returns alone comes first.
On the later trading days **all five ranks are the paper's**. Two more things point to a shorter sample.

- *The near-tie.* In the paper GJR-GARCH gains {paper_gain:.3f} over GARCH. We find {gjr_gain["UTC days", "full"]:.1f} on all UTC days
  and {gjr_gain["UTC days", "later"]:.3f} on the later ones.
- *The level.* A log likelihood grows with the number of days. At our GARCH model's rate per UTC day, the paper's {paper_days:,} days would give about
  {paper_days * per_day["UTC days", "full"]:,.0f}, and the last {paper_days - window:,} about {(paper_days - window) * per_day["UTC days", "later"]:,.0f}.
  The published figure is {published["published_loglik"]["GARCH"]:,.0f}.

So the published table is closer to what the sample gives without its first {window} days. Even there our lead is smaller than the
paper's: {lead["trading days", "later"]:.1f} on trading days and {lead["UTC days", "later"]:.1f} on UTC days, against {published_lead:.1f}.
""")

# %% tags=["hide-input"]
gjr = fits["GJR-GARCH"]
residual = (gold["ret"] - gjr.process.mu - gjr.process.rho * gold["ret"].shift()).dropna()
advantage = fit.filter()["loglikelihood"] - stats.norm.logpdf(residual, scale=np.sqrt(gjr.variance))
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.axvspan(gold.index[0], gold.index[window - 1], color=COLOURS["muted"], alpha=0.2, linewidth=0)
ax.plot(advantage.cumsum())
ax.set(ylabel="Cumulative log likelihood,\nRV-GARCH less GJR-GARCH")
figure(
    fig,
    "likelihood_gap",
    f"Where the full-sample gap arises, on trading days. The first {window} days are shaded.",
    alt="A cumulative difference that drops sharply in April 2013 and recovers only in part.",
)

# %% tags=["prose"]
worst = advantage.idxmin()
expect(
    worst < gold.index[window] and advantage.min() < advantage.sum() / 2,
    "one early day makes most of the gap",
)
say(f"""
RV-GARCH trails GJR-GARCH by {-advantage.sum():.1f} in all, and it loses {-advantage.min():.1f} on {worst.day} {worst:%B %Y} alone, when gold moved by
{gold["ret"][worst]:.1f}%. A normal likelihood punishes a surprise by its square, so a day or two can decide a ranking over six years.
""")

# %% [markdown]
# ## Why the joint likelihood cannot be compared
#
# A likelihood is the density of some data. GARCH's is the density of the returns. The joint likelihood is the density
# of the returns *and* a second series, and its level depends on how that series is written. Give the model realized
# volatility, $\sqrt{RV_t}$, in the place of $RV_t$. It is the same model with rescaled coefficients.

# %%
same_model = RealizedGarch(measure="volatility").fit(gold.assign(volatility=np.sqrt(gold["rv"])))

# %% tags=["prose"]
gain = same_model.joint_loglikelihood - joint
expect(abs(same_model.partial_loglikelihood - partial) < 0.01, "the partial likelihood does not change")
expect(abs(gain - len(shocks) * np.log(2)) < 0.01, "the joint likelihood gains log 2 a day")
say(rf"""
The partial likelihood is still {same_model.partial_loglikelihood:,.1f}. The joint one has risen by {gain:,.1f}, which is $\log 2$ for each of
the {len(shocks):,} days, because $u_t$ is half as wide. Nothing was learned. For the same reason the joint likelihoods of RV-GARCH and BV-GARCH
cannot be compared with each other. The paper does not say which likelihood it reports, but figures so close to GARCH's fit the partial one.

The partial comparison leans the other way. GARCH's estimates maximise the likelihood of the returns. Realized GARCH's must serve the
measure as well, so it can lose in sample and still forecast better.
""")

# %% [markdown]
# ## What a two-hour Sunday does
#
# Gold opens for the week on Sunday evening in New York, an hour or two before midnight UTC. On a UTC calendar that
# stub is a day of its own. Its RV is small because it is short, but (4.5) knows nothing of length.

# %%
utc = study.sample("gold_utc", start=start, end=end)
utc_fit = RealizedGarch().fit(utc)

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.3))
for ax, (title, each) in zip(axes, {"Trading days": fit, "UTC days": utc_fit}.items(), strict=True):
    variance = each.filter()["variance"]
    sunday = variance.index.day_of_week == 6
    rv = each.history["rv"][variance.index]
    ax.loglog(variance[~sunday], rv[~sunday], ".", markersize=2.5, alpha=0.6, label="Monday to Friday")
    ax.loglog(variance[sunday], rv[sunday], ".", markersize=2.5, label="Sunday")
    ax.set(title=title, xlabel="Fitted variance (percent squared)")
    ax.set_xticks([0.3, 0.5, 1, 2], ["0.3", "0.5", "1", "2"])
    ax.minorticks_off()
axes[0].set(ylabel="RV (percent squared)")
axes[0].yaxis.set_major_formatter("{x:g}")
fig.legend(*axes[1].get_legend_handles_labels(), markerscale=4, loc="outside lower center", ncols=2)
figure(
    fig,
    "sunday_stubs",
    "The measurement equation of RV-GARCH on the two calendars.",
    alt="Two scatter plots of RV against fitted variance. Trading days form one rising cloud. On UTC days, Sundays form a second cloud far below the first.",
)
calendars = pd.DataFrame(
    {
        title: {**each.params[["beta", "gamma", "phi", "sigma_u"]], "Persistence": each.process.persistence}
        for title, each in {"Trading days": fit, "UTC days": utc_fit}.items()
    }
)
table(
    calendars.rename(index=SYMBOLS).T.rename_axis("Calendar"),
    "realized_garch_calendars",
    "RV-GARCH on the two calendars.",
)

# %% tags=["prose"]
stub = utc_fit.process
is_sunday = utc.index.day_of_week == 6
expect(
    stub.sigma_u > 2 * rv_garch.sigma_u and stub.gamma < rv_garch.gamma / 3,
    "stubs make the measure look noisy",
)
say(rf"""
The median Sunday has {utc["rv"][is_sunday].median() / utc["rv"][~is_sunday].median():.0%} of the RV of the median weekday. The model can only read that as noise.
So $\sigma_u$ rises from {rv_garch.sigma_u:.2f} to {stub.sigma_u:.2f}, and the weight $\gamma$ on the latest measure falls from {rv_garch.gamma:.2f} to
{stub.gamma:.2f}. Realized GARCH becomes as slow as GARCH, and loses its reason to exist.

In short windows it is worse. The likelihood can climb without end along a ridge on which $\gamma$ goes to zero and $\phi$ to infinity.
We therefore estimate under $\beta \ge 0$, $\gamma \ge 0$, $0 \le \phi \le 10$ and a persistence of at most 0.999, and flag each fit that
ends on a bound. [Chapter 6](06_out_of_sample.ipynb) counts them.
""")

# %% [markdown]
# ## Why rolling EGARCH explodes
#
# EGARCH has a trap of its own. Refit it on rolling windows with arch's defaults, and some forecasts are absurd although
# the optimiser reports success. To see why, suppose that the log variance in (4.3) is wrong by a small amount. Then
# $z_t = \varepsilon_t / \sigma_t$ is wrong too, and the next day's error is today's times
#
# $$
# \beta - \tfrac12 \big(\alpha |z_t| + \gamma z_t\big). \tag{4.7}
# $$
#
# With $\alpha > 0$ the model corrects itself: a variance that is too low makes shocks look large, which raises it.
# With $\alpha < 0$ the large shocks lower it further. If $\beta$ is also near one, the factor exceeds one on average, and
# errors grow. The filter is then not *invertible*: it never forgets its starting value.

# %% tags=["hide-input"]
free = unrestricted_windows(gold, settings, window=window)
success = free[free["converged"]]
fig, axes = plt.subplots(2, sharex=True, figsize=(7.5, 4.4))
groups = {
    "Errors die out": success[success["error_growth"] <= 0],
    "Errors grow": success[success["error_growth"] > 0],
}
for label, rows in groups.items():
    axes[0].plot(rows["alpha"].clip(-0.3, 0.3), ".", label=label)
    axes[1].semilogy(rows["forecast"].clip(1e-3, 1e3), ".")
axes[0].axhline(0, color=COLOURS["muted"])
axes[0].set(ylabel=r"Estimate of $\alpha$")
axes[0].legend()
axes[1].set(ylabel="Forecast (percent squared)", xlabel="Last day of the window")
axes[1].yaxis.set_major_formatter("{x:g}")
figure(
    fig,
    "egarch_failure",
    f"Unrestricted EGARCH on {window}-day windows of trading days, where the optimiser reports success. Estimates beyond ±0.3, and forecasts beyond 0.001 and 1,000, are drawn at those values.",
    alt="Estimates of alpha fall below zero in the last windows. In those windows the forecasts jump to the top and bottom of a logarithmic axis.",
)

# %% tags=["prose"]
wild = success[success["wild"]]
grows, negative = wild["error_growth"] > 0, wild["alpha"] < 0
expect(
    len(wild) > 0 and (grows & negative).mean() >= 0.5,
    "wild forecasts go with a negative alpha and growing errors",
)
say(rf"""
We fitted {len(free):,} evenly spaced windows. The optimiser gave up in {len(free) - len(success)}. In another {len(wild)} it reported success, and the
forecast was more than {WILD_RATIO:.0f} times above or below the variance of the window. Errors grow in {grows.sum()} of those, and $\alpha$ is negative in {negative.sum()}.
Such a fit balances on an edge, so these counts can differ from one computer to the next. arch's forecast runs the filter again from a slightly different start, and the path runs away.

**Our rule:** estimate EGARCH under $\alpha \ge 0$ in every window, step on from the fitted path, and flag the windows in which the bound binds.
The rule uses no later data and changes nothing where the peak has a positive $\alpha$.
""")

# %% [markdown]
# ## What to take away
#
# - A realized measure lets a variance model react in days where GARCH takes weeks.
# - The paper's ranking by fit holds on the later part of its sample and not on the whole. One crash is enough to turn it.
# - Compare Realized GARCH with GARCH by the partial likelihood or, better, by forecasts.
# - Define the trading day before you estimate. Stub days ruin the measurement equation.
# - An optimiser's report of success is not a check. Look at the parameters and the forecasts.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: The mean is not the exponential of the mean log
#
# Start RV-GARCH at a variance of 2 and simulate (4.4) and (4.5) to the 22nd day. Compare the mean of the simulated
# variances with `fit.process.expected_variances`, and with the exponential of the mean log variance.

# %% tags=["solution"]
p, rng = fit.process, np.random.default_rng(seed)
log_variance = np.full(100_000, np.log(2.0))
for _ in range(21):
    z, u = rng.standard_normal((2, len(log_variance)))
    log_x = p.xi + p.phi * log_variance + p.leverage(z) + p.sigma_u * u
    log_variance = p.omega + p.beta * log_variance + p.gamma * log_x

simulated, shortcut = np.exp(log_variance).mean(), np.exp(log_variance.mean())
exact = p.expected_variances(2.0, 22)[-1]
expect(abs(simulated / exact - 1) < 0.01, "the closed form agrees with the simulation")
say(
    f"The simulation gives {simulated:.3f} and the closed form {exact:.3f}. The shortcut gives {shortcut:.3f}, which is {1 - shortcut / exact:.0%} too low."
)

# %% [markdown] tags=["exercise"]
# ### Exercise: How much does one window tell you?
#
# Simulate 100 samples, each one window long, from the fitted RV-GARCH, and estimate the model on each. Which is pinned
# down better, $\phi$ or the persistence? Why?

# %% tags=["solution"]
draws = [RealizedGarch().fit(fit.process.simulate(window, seed=seed + k)).process for k in range(100)]
spread = np.std([[each.phi, each.persistence] for each in draws], axis=0)
expect(spread[0] > spread[1], "persistence is estimated more precisely than phi")
say(rf"""
On these simulated samples the standard deviation is {spread[0]:.3f} for $\phi$ and {spread[1]:.3f} for the persistence. The precise measure reveals
the persistence. But $\phi$ links the measure to the variance of returns, and only the noisy daily returns speak to that.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Mend the Sundays
#
# On the UTC calendar, add each Sunday's return and RV to the next day's, and refit. Do $\gamma$ and $\sigma_u$ recover?

# %% tags=["solution"]
next_day = utc.index + pd.to_timedelta((utc.index.day_of_week == 6).astype(int), unit="D")
mended = RealizedGarch().fit(utc[["ret", "rv"]].groupby(next_day).sum()).process
expect(
    abs(mended.sigma_u / fit.process.sigma_u - 1) < 0.2, "merging the Sundays restores the measurement error"
)
say(rf"""
They do: $\gamma$ is {mended.gamma:.2f} and $\sigma_u$ is {mended.sigma_u:.2f}, against {fit.process.gamma:.2f} and {fit.process.sigma_u:.2f} on
trading days. The harm comes from the stubs, and not from ending the day at midnight.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Does gold have a leverage effect?
#
# Estimate GJR-GARCH on the first window and on the days after it. Compare the weights on a fall and on a rise.

# %% tags=["solution"]
early, late = (Garch(kind="gjr").fit(days).process for days in (gold.iloc[:window], gold.iloc[window:]))
expect(early.gamma > 0.1 > abs(late.gamma), "the asymmetry belongs to the first window")
say(f"""
In the first window a fall has the weight {early.alpha + early.gamma:.3f} and a rise {abs(early.alpha):.3f}. Afterwards the weights are
{late.alpha + late.gamma:.3f} and {late.alpha:.3f}. The asymmetry belongs to one episode, and is not a steady feature of these years.
""")
