# %% [markdown]
# # IHM-HAR
#
# Does one HAR equation hold for five years, or does the market pass through regimes with equations of their own?
# [Luo et al. (2022)](cite:luo2022) let the data decide how many regimes there are. Their infinite hidden Markov
# (IHM) model lets the coefficients and the error variance switch. A second version, IHMC, holds the coefficients
# constant. This chapter builds both and looks at the regimes. [Chapter 6](06_out_of_sample.ipynb) scores the forecasts.

# %% tags=["parameters"]
profile = "standard"
seed = 0
start = "2012-01-03"
end = "2017-05-16"
predictor_set = "M5"  # "M1" to "M5"

# %% tags=["hide-input"]
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from scipy import stats

from goldvol.models.design import training_rows
from goldvol.models.ihm import paths
from goldvol.models.ihm.chain import Chain
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.posterior import sample_regimes
from goldvol.models.ihm.priors import Priors
from goldvol.models.ihm.simulation import Spell, simulate_spells
from goldvol.page import begin, expect, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import regimes, short_chains

settings = begin(profile, seed)
IHM, IHMC = f"IHM-HAR-{predictor_set}", f"IHMC-HAR-{predictor_set}"
sample = {"start": start, "end": end}
chain = regimes.full_chain(settings)
found = regimes.posteriors(settings, predictor_set=predictor_set, **sample)
summary = pd.DataFrame({key: regimes.describe(each) for key, each in found.items()}).T.sort_index()
periods = regimes.named_periods(found)


def heat_map(axis, posterior):
    """The probability that two days share a regime, with dates on both axes."""
    first, last = mdates.date2num(posterior.same_regime.index[[0, -1]])
    image = axis.imshow(
        posterior.same_regime, "magma", vmin=0, vmax=1, origin="lower", extent=(first, last) * 2
    )
    for side in (axis.xaxis, axis.yaxis):
        side.set(major_locator=mdates.YearLocator(), major_formatter=mdates.DateFormatter("%Y"))
    axis.grid(False)
    axis.figure.colorbar(image, label="Probability of the same regime", shrink=0.9)


def count_bars(axis, posterior, colour):
    """The posterior distribution of the number of regimes."""
    shares = posterior.regime_counts()
    axis.bar(shares.index, shares, color=colour)
    axis.set(
        xlabel="Regimes in use", ylabel="Posterior probability", xlim=(0.3, max(shares.index.max(), 6) + 0.7)
    )
    axis.xaxis.set_major_locator(MaxNLocator(8, integer=True))


def dated(days):
    return ", ".join(f"{day.day} {day:%B %Y}" for day in days) or "none"


# %% tags=["prose"]
wti, gold = summary.loc["wti", IHM], summary.loc["gold", IHM]
matched = periods[periods["breaks"] > 0]
expect(all(each.regime_counts().idxmax() > 1 for each in found.values()), "every model finds several regimes")
expect(gold["switches"] > wti["switches"], "gold switches more often than WTI")
expect(gold["strongest"] < wti["strongest"], "gold's changes last less than WTI's")
say(f"""
**The paper reports** distinct regimes in both markets, more breaks in gold than in WTI crude oil, and
{len(periods)} periods in our sample in which one of the models finds a break.

**We find** several regimes too: on average {wti["regimes"]:.1f} for WTI and {gold["regimes"]:.1f} for gold under
IHM. Gold does switch more often, about {gold["switches"]:.0f} times against {wti["switches"]:.0f}. But its regimes
alternate every few days, so they describe kinds of day more than eras. We count {wti["breaks"]:.0f} lasting
breaks for WTI and {gold["breaks"]:.0f} for gold. We find one in {len(matched)} of the paper's periods, and
more change than usual in {(periods["rank"] > 0.5).sum()}.
""")

# %% [markdown]
# ## The model
#
# Start from the HAR regression of [chapter 3](03_har.ipynb). The target $y_t$ is the mean of RV over the next $h$ days,
# and $z_t$ holds the regressors known on day $t$. Now give each day an unobserved regime $s_t$, and each regime its
# own parameters:
#
# $$
# \log y_t = z_t' \beta_{s_t} + u_t, \qquad u_t \sim N\bigl(0, \sigma^2_{s_t}\bigr), \qquad
# \Pr(s_t = k \mid s_{t-1} = j) = p_{jk}. \tag{5.1}
# $$
#
# Here $\sigma_k^2$ is the variance of the regression's error in regime $k$, and not a variance of returns.
# This is **IHM-HAR**. With one $\beta$ for all regimes it is **IHMC-HAR**. An ordinary Markov-switching model would
# fix the number of regimes at two or three. This one has infinitely many, and the prior makes sure that a
# finite sample uses only a few.
#
# ### Breaking a stick
#
# Give the regimes weights $\pi_1, \pi_2, \dots$ that add up to one. Take a stick of length one, break off a
# random share for the first regime, a random share of the rest for the second, and go on for ever
# ([Sethuraman (1994)](cite:sethuraman1994)):
#
# $$
# \pi_k = v_k \prod_{i<k} (1 - v_i), \qquad v_k \sim \operatorname{Beta}(1, \eta). \tag{5.2}
# $$
#
# The paper calls $\eta$ gamma, a letter that it also uses for risk aversion.

# %%
rng = np.random.default_rng(seed)


def break_stick(eta, pieces=60):
    shares = rng.beta(1, eta, pieces)
    left_before = np.cumprod(np.append(1, 1 - shares[:-1]))
    return shares * left_before


# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 3, figsize=(7.5, 2.3), sharey=True)
for axis, eta in zip(axes, (0.5, 2, 8), strict=True):
    for row in range(1, 6):
        weights = break_stick(eta)
        axis.barh(row, weights, left=weights.cumsum() - weights, color=PALETTE[:6], linewidth=0.5)
    axis.set(title=f"η = {eta}", xlabel="Share of the stick", xlim=(0, 1), yticks=range(1, 6))
    axis.grid(False)
axes[0].set_ylabel("Draw")
figure(
    fig,
    "stick_breaking",
    "Five simulated sticks for each $\\eta$. A piece is a regime's weight.",
    alt="Bars cut into pieces: a few long pieces when eta is small, many short ones when it is large.",
)

# %% [markdown]
# A small $\eta$ leaves nearly all the weight on two or three regimes. A large one spreads it over many.
#
# ### Making regimes last
#
# Each row $p_j$ of the transition matrix is a draw from a Dirichlet process centred on the same weights, so all
# rows lead to the same popular regimes ([Teh et al. (2006)](cite:teh2006)). Nothing in that makes a regime last.
# [Fox et al. (2011)](cite:fox2011) therefore move a share $\rho$ of the weight to the regime that the chain is in:
#
# $$
# p_j \sim DP\bigl(c,\ (1 - \rho)\pi + \rho\,\delta_j\bigr), \qquad
# E(p_{jj} \mid \pi) = \rho + (1 - \rho)\pi_j. \tag{5.3}
# $$
#
# Here $\delta_j$ puts all its weight on $j$. The **stickiness** is $\rho$. The **concentration** $c$ says how closely
# each row follows its centre.

# %% tags=["hide-input"]
weights = np.sort(break_stick(3, 12))[::-1]
weights /= weights.sum()
fig, axes = plt.subplots(3, 1, figsize=(7.5, 3.8), sharex=True, sharey=True)
for axis, rho in zip(axes, (0, 0.7, 0.97), strict=True):
    rows = [rng.dirichlet(100 * ((1 - rho) * weights + rho * own)) for own in np.eye(12)]
    path = [0]
    for _ in range(299):
        path.append(rng.choice(12, p=rows[path[-1]]))
    axis.step(range(300), np.add(path, 1), color=COLOURS["ours"], linewidth=0.9)
    axis.set(title=f"ρ = {rho}", ylabel="Regime", yticks=[1, 5, 9])
axes[-1].set_xlabel("Day")
figure(
    fig,
    "stickiness",
    "Simulated paths of $s_t$ with the same weights, $c = 100$, and three values of the stickiness.",
    alt="Three paths of regimes. The first jumps almost daily and the last stays put for weeks.",
)

# %% [markdown]
# ### Priors
#
# A regime that has never been visited needs parameters too. All regimes draw theirs from one base distribution:
#
# $$
# \beta_{ki} \sim N(b_i, \tau_i^2), \qquad \sigma_k^2 \sim \text{inverse gamma}(\nu, S). \tag{5.4}
# $$
#
# The centres $b_i$, the spreads $\tau_i^2$ and the scale $S$ are learned, so a new regime resembles those already
# seen. We learn $\eta$, $c$ and $\rho$ from the data too.

# %% tags=["prose"]
priors = Priors()
say(f"""
The paper gives no values for its priors. Ours apply to a standardised regression: each regressor has mean zero
and variance one in the window, and the response is the least-squares residual over its standard deviation.
No result can then depend on units.

| Parameter | Prior | Reading |
|---|---|---|
| $\\rho$ | Beta{tuple(map(round, priors.stickiness))} | regimes tend to last |
| $c$ | gamma, shape {priors.concentration[0]:g} and rate {priors.concentration[1]:g} | rows may differ a good deal |
| $\\eta$ | gamma, shape {priors.top_concentration[0]:g} and rate {priors.top_concentration[1]:g} | a handful of regimes |
| $b_i$, and IHMC's $\\beta_i$ | normal, mean 0 and variance {priors.centre_variance:g} | near least squares |
| $\\tau_i^2$ | inverse gamma, shape 2, with mean {priors.spread:g} for the intercept and for the slopes in total | a new regime moves the fit by about the size of a residual |
| $S$ | gamma, shape 2, with $\\nu$ = {priors.variance_shape:g} and $E\\sigma_k^2 = 1$ | variances lie around that of least squares |
""")

# %% [markdown]
# ## The sampler
#
# The posterior has no closed form, but each unknown has a simple distribution once the others are given. A Gibbs
# sampler draws them in turn. One pass is a *sweep*, and the function `sweep` in `goldvol.models.ihm.sampler` calls
# these steps by name.
#
# | Step | Draws | From |
# |---|---|---|
# | `draw_tables` | which transitions were fresh choices, and which of those were sticky | coin flips |
# | `draw_stickiness` | $\rho$ | a beta |
# | `draw_concentration`, `draw_top_concentration` | $c$ and $\eta$ | gammas |
# | `draw_weights`, `draw_transitions` | $\pi$ and each $p_j$ | Dirichlets |
# | `draw_coefficients`, `draw_variances` | $\beta_k$ and $\sigma_k^2$, from regime $k$'s days | a normal, an inverse gamma |
# | `draw_centre`, `draw_spread`, `draw_variance_scale` | $b$, $\tau^2$ and $S$ | a normal, inverse gammas, a gamma |
# | `draw_empty_regimes` | the parameters of unused regimes | (5.4) |
# | `filter_forwards`, `sample_backwards` | the whole path $s_1, \dots, s_T$ | (5.5) and (5.6) |
#
# A computer cannot hold infinitely many regimes. We allow $L$ of them and replace (5.2) by a Dirichlet distribution
# with every parameter $\eta / L$, which tends to the same process as $L$ grows. To save time, a sweep offers an unused
# regime of tiny weight only now and then. A Metropolis-Hastings step corrects for that exactly.
#
# ### The calculation
#
# The heart of the sampler is the last step. Going forwards, update the probability $q_t(k)$ of each regime given
# the data so far, where $\phi$ is the normal density:
#
# $$
# q_t(k) \propto \phi\bigl(\log y_t;\ z_t'\beta_k,\ \sigma_k^2\bigr) \sum_j q_{t-1}(j)\, p_{jk}. \tag{5.5}
# $$
#
# Then draw $s_T$ from $q_T$ and go backwards:
#
# $$
# \Pr(s_t = j \mid s_{t+1}, \text{data}) \propto q_t(j)\, p_{j, s_{t+1}}. \tag{5.6}
# $$
#
# Here are both on six days and two regimes that differ only in their means.

# %%
log_y = np.array([0.1, -0.4, 0.9, 2.2, 1.1, 1.9])
means, first = np.array([0.0, 2.0]), np.array([0.5, 0.5])
P = np.array([[0.9, 0.1], [0.2, 0.8]])

q, ahead = [], first
for value in log_y:
    joint = ahead * stats.norm.pdf(value, means)
    q.append(joint / joint.sum())
    ahead = q[-1] @ P


def draw_path():
    path = [int(rng.random() < q[-1][1])]
    for q_t in q[-2::-1]:
        joint = q_t * P[:, path[0]]
        path.insert(0, int(rng.random() < joint[1] / joint.sum()))
    return path


paths_drawn = [draw_path() for _ in range(5000)]

# %% tags=["hide-input"]
densities = paths.regime_densities(np.ones((1, 6)), log_y, means.reshape(2, 1), np.ones(2), 2, False)
predicted, filtered = paths.filter_forwards(densities, first, P)
np.testing.assert_allclose(q, filtered / filtered.sum(axis=1, keepdims=True))

plain = np.mean(paths_drawn, axis=0)
package = np.mean([paths.sample_backwards(rng, predicted, filtered, P) for _ in range(5000)], axis=0)
np.testing.assert_allclose(plain, package, atol=0.05)
say(f"""
The package's filter gives the same $q_t$. On day 3 the filter gives the high regime a probability of {q[2][1]:.2f}.
The paths also know the high values that follow, and {plain[2]:.0%} of ours are in it that day, against {package[2]:.0%}
of the package's.
""")

# %% [markdown]
# A wrong sampler still produces plausible pictures, so the package's tests go further. They compare the sampled
# paths with an exact enumeration. They also run the test of [Geweke (2004)](cite:geweke2004), which checks all the
# steps together, and confirm that it fails when one step is broken on purpose.
#
# ### A series with known breaks
#
# Regime labels mean nothing: swap two and the fit is the same. So we report only what survives a swap.
#
# - The **number of regimes** in use.
# - The **heat map**: for each pair of days, the probability that they share a regime.
# - The **break strength** of a day: the expected share of the next 22 days that is spent in other regimes than the
#   22 days before. A clean break scores one, and a single odd day almost nothing. We call a peak of one half or
#   more a **lasting break**.
#
# The simulated series below is calm, then high, then calm again, then erratic: three breaks and three regimes.

# %%
calm, high, erratic = (0.0, 0.25), (2.5, 0.25), (0.0, 0.9)  # level, σ
spells = [Spell(210, *kind) for kind in (calm, high, calm, erratic)]
simulated = simulate_spells(spells, seed=seed)

model = IhmHar(chain=Chain(burn=2000, draws=2000))
recovered = sample_regimes(simulated, model, chains=2, seed=seed)

# %% tags=["hide-input"]
true_breaks = simulated.index[np.flatnonzero(np.diff(simulated["regime"]))]
fig, axes = plt.subplot_mosaic("AA;BB;CD", figsize=(7.5, 6.2), height_ratios=[1, 0.7, 2])
axes["A"].plot(np.log(simulated["rv"]), color=COLOURS["muted"], linewidth=0.7)
axes["A"].set(title="Simulated series", ylabel="log RV")
axes["B"].plot(recovered.break_strength, color=COLOURS["ours"])
axes["B"].set(title="Break strength", ylim=(0, 1.05), ylabel="Share of a month")
axes["B"].sharex(axes["A"])
for name in "AB":
    for day in true_breaks:
        axes[name].axvline(day, color="black", linestyle=":", linewidth=1)
count_bars(axes["C"], recovered, COLOURS["ours"])
heat_map(axes["D"], recovered)
figure(
    fig,
    "ihm_simulated",
    "IHM-HAR on simulated data. Dotted lines mark the true breaks.",
    alt="A simulated series, three peaks of break strength at its true breaks, a bar at three regimes and a heat map of blocks.",
)

# %% tags=["prose"]
misses = [
    abs(simulated.index.get_indexer(recovered.breaks().index) - simulated.index.get_loc(day)).min()
    for day in true_breaks
]
counts = recovered.regime_counts()
calm_again = recovered.same_regime.asof(simulated.index[100]).asof(simulated.index[550])
expect(max(misses) <= 10 and counts.index.min() >= 3, "the sampler finds the three regimes and their breaks")
expect(calm_again > 0.5, "the calm regime is recognised")
say(f"""
The sampler was not told the number. It gives three regimes a probability of {counts.get(3, 0):.2f}, never uses fewer, and dates
each break to within {f"{max(misses)} days" if max(misses) > 1 else "a day"}. A spare regime can linger as a copy of a true one,
so the count errs upwards.

The light blocks off the diagonal show that it recognises the calm regime when it returns: days from the middle of the two
calm spells share a regime with probability {calm_again:.2f}. A model of breaks alone would have to learn that regime afresh.
""")

# %% [markdown]
# ### Forecasting
#
# Each posterior draw $d$ holds a transition matrix $P^{(d)}$ and the regime $s^{(d)}$ of the last training row.
# That row is $h$ days old, because later targets are not yet complete. So the regime is carried $h$ steps forward,
# and the forecast is a mixture over $D$ draws and all regimes, the unused ones included:
#
# $$
# p(\log y_t \mid \text{data}) = \frac{1}{D} \sum_{d} \sum_k \bigl[(P^{(d)})^h\bigr]_{s^{(d)}, k}\
# \phi\bigl(\log y_t;\ z_t'\beta_k^{(d)},\ \sigma_k^{2(d)}\bigr). \tag{5.7}
# $$
#
# Its tails are Student-t, so RV itself has no mean. The point forecast is $\exp(m + s^2/2)$, or plain $\exp(m)$ in the
# replication tables, where $m$ and $s^2$ are the mean and variance of (5.7). Here is $m$, five days ahead, for the simulated series.

# %%
model = IhmHar(chain=Chain(burn=300, draws=200))
fit = model.fit(simulated, horizon=5, seed=seed)

five_steps = np.linalg.matrix_power(fit.draws.transitions, 5)
chances = five_steps[np.arange(200), fit.draws.last_regime]
betas = fit.scaling.coefficients(fit.draws.coefficients)
z = fit.training.latest(simulated)
m = (chances * (betas @ z)).sum(axis=1).mean()

np.testing.assert_allclose(m, fit.forecast(simulated).log_mean)

# %% [markdown]
# ## Replication
#
# The paper has five sets of predictors. M1 is the HAR cascade of 1, 5 and 22 days. M2 adds jumps, realized skewness and
# realized kurtosis. M3 adds the market's own speculation and hedge ratios, M4 the other commodity's, and M5 those of
# the S&P 500. [Chapter 1](01_data.ipynb) defines them. The paper's Figures 1 and 2 use M5, which we fit one day ahead.

# %% tags=["prose"]
fitted_days = found["gold", IHM].coefficients.index
say(f"""
We use {predictor_set} on {len(fitted_days):,} days of gold and {len(found["wti", IHM].coefficients):,} of WTI, from
{fitted_days[0]:%B %Y} to {fitted_days[-1]:%B %Y}. Each model gets {len(found["gold", IHM].traces)} chains from
different starts. A chain discards {chain.burn:,} sweeps and samples {chain.draws:,}, of which we store
{len(found["gold", IHM].traces[0]):,}. The paper discards {regimes.PAPER_CHAIN.burn:,} and samples
{regimes.PAPER_CHAIN.draws:,}. Our copy of the manuscript lacks the pictures, so we compare ours with its text.
""")

# %% tags=["hide-input"]
for number, (market, label) in enumerate({"wti": "WTI", "gold": "gold"}.items(), start=1):
    fig, axes = plt.subplots(2, 2, figsize=(7.5, 6), width_ratios=[1, 1.25])
    for (left, right), panel, model in zip(axes, "AB", (IHM, IHMC), strict=True):
        count_bars(left, found[market, model], COLOURS[market])
        left.set_title(f"{panel}. {model}")
        heat_map(right, found[market, model])
    figure(
        fig,
        f"luo_figure{number}",
        f"Luo et al.'s Figure {number}, for {label}: the number of regimes, and the probability that two days share one.",
        alt=f"For {label} and each model, bars of the number of regimes beside a heat map of pairs of days.",
    )

# %% tags=["hide-input"]
SUMMARY = {
    "regimes": "Regimes, mean",
    "most_regimes": "Regimes, most",
    "switches": "Switches, mean",
    "stickiness": "Stickiness",
    "breaks": "Lasting breaks",
    "strongest": "Highest break strength",
}
DIGITS = dict(zip(SUMMARY.values(), (1, 0, 0, 2, 0, 2), strict=True))
table(
    summary.loc[list(found), list(SUMMARY)]
    .rename(index=luo.MARKETS | {IHM: "IHM", IHMC: "IHMC"}, columns=SUMMARY)
    .rename_axis(["Market", "Model"]),
    "ihm_regimes",
    "The regimes in numbers. A switch is a day in another regime than the day before.",
    digits=DIGITS,
)

# %% tags=["prose"]
spell = len(fitted_days) / (gold["switches"] + 1)
expect(spell < 10, "gold's spells last a few days")
spread = {key: each.draws["regimes"].std() for key, each in found.items()}
expect(wti["breaks"] > 0, "WTI's regimes form blocks")
expect(
    all(spread[market, IHMC] > spread[market, IHM] for market in luo.MARKETS),
    "IHMC's count is the less certain",
)
expect(summary["most_regimes"].max() < priors.room / 2, "the truncation does not bind")
say(f"""
WTI's IHM map has blocks: stretches of months that belong together. Gold's is a fine plaid, because a spell in
one regime lasts only {spell:.1f} days on average. The model is using regimes to mix a few kinds of day.
A mixture of normals can be skewed and heavy-tailed, which one normal cannot.

IHMC's count is the less certain. Two regimes with nearly the same variance fit as well as one, so the data
cannot rule out duplicates. No stored draw uses more than {summary["most_regimes"].max():.0f} of the $L$ = {priors.room}
regimes allowed, so the truncation does not bind. The last exercise checks it at the longest horizon.
""")

# %% [markdown]
# ### The breaks
#
# The paper reads its breaks off the heat maps and names them in the text. Where it says "the end of" a year, we take
# the last quarter.

# %% tags=["hide-input"]
fig, axes = plt.subplots(4, 1, figsize=(7.5, 6), sharex=True, sharey=True)
for axis, ((market, model), posterior) in zip(axes, found.items(), strict=True):
    for period in periods[(periods["market"] == market) & (periods["model"] == model)].itertuples():
        axis.axvspan(pd.Timestamp(period.start), pd.Period(period.end).end_time, color="0.85", linewidth=0)
    axis.plot(posterior.break_strength, color=COLOURS[market])
    axis.plot(posterior.breaks(), "o", color=PALETTE[1], markersize=4)
    axis.axhline(0.5, color=COLOURS["muted"], linestyle=":")
    axis.set(title=f"{luo.MARKETS[market]}, {model}", ylim=(0, 1))
fig.supylabel("Break strength (share of a month)", fontsize=10)
figure(
    fig,
    "ihm_break_strength",
    "Break strength. Dots are our lasting breaks, and grey bands the periods that the paper names.",
    alt="Four lines of break strength over time. Only WTI under IHM has tall peaks.",
)

table(
    pd.DataFrame(
        {
            "Market": periods["market"].map(luo.MARKETS),
            "Model": periods["model"],
            "The paper's period": periods["start"].where(
                periods["start"] == periods["end"], periods["start"] + " to " + periods["end"]
            ),
            "Our strongest day": periods["day"].dt.strftime("%Y-%m-%d"),
            "Strength": periods["strength"],
            "Percentile": 100 * periods["rank"],
            "Lasting breaks": periods["breaks"],
        }
    ),
    "luo_breaks",
    "The paper's breaks beside ours. The percentile ranks the period's strongest day among those of all periods of its length.",
    digits={"Strength": 2, "Percentile": 0, "Lasting breaks": 0},
    data=periods,
)

# %% tags=["prose"]
say(f"""
Our lasting breaks, dated by the day of the regressors:

- WTI, IHM: {dated(found["wti", IHM].breaks().index)}.
- WTI, IHMC: {dated(found["wti", IHMC].breaks().index)}.
- Gold, IHM: {dated(found["gold", IHM].breaks().index)}.
- Gold, IHMC: {dated(found["gold", IHMC].breaks().index)}.

We find a lasting break in {len(matched)} of the paper's {len(periods)} periods. A weaker test is kinder to the paper:
{(periods["rank"] > 0.5).sum()} of its periods rank above the median for their length, where chance would give
about half. These are not separate tests, since the two models share their data. Our prices, our priors and our definition of a break all differ from the authors', and a peak near one
half can come and go with the seed.
""")

# %% [markdown]
# ## What we add
#
# ### What changes between regimes
#
# Averaging $\beta_{s_t}$ and $\sigma_{s_t}$ over the draws gives each day its own parameters. The top row shows
# what they do together: how far they move the fitted value from that of least squares.

# %% tags=["hide-input"]
SHOWN = {
    "log(rv)": "Daily slope",
    "log(rv_5)": "Weekly slope",
    "log(rv_22)": "Monthly slope",
    "sigma": "Error s.d.",
}
fig, axes = plt.subplots(5, 2, figsize=(7.5, 7.4), sharex=True, sharey="row")
for column, market in zip(axes.T, luo.MARKETS, strict=True):
    posterior = found[market, IHM]
    regressors = training_rows(luo.sample(market, **sample), luo.predictors(predictor_set, market), 1).x
    shift = ((posterior.coefficients - posterior.least_squares).drop(columns="sigma") * regressors).sum(
        axis=1
    )
    column[0].plot(shift, color=COLOURS[market], linewidth=0.6)
    for axis, name in zip(column[1:], SHOWN, strict=True):
        mean, sd = posterior.coefficients[name], posterior.coefficient_sd[name]
        axis.fill_between(mean.index, mean - sd, mean + sd, color=COLOURS[market], alpha=0.2, linewidth=0)
        axis.plot(mean, color=COLOURS[market], linewidth=0.6)
        axis.axhline(posterior.least_squares[name], color="black", linestyle="--", linewidth=0.9)
    column[0].set_title(luo.MARKETS[market])
for axis, label in zip(axes[:, 0], ["Shift (log RV)", *SHOWN.values()], strict=True):
    axis.set_ylabel(label)
figure(
    fig,
    "ihm_coefficients",
    f"Parameters of {IHM} by day: the posterior mean, with a band of one standard deviation. Dashed lines are least squares.",
    alt="Paths of the shift in the fit, three slopes and the error's standard deviation. The slopes are nearly flat. The shift and the error spike on single days, most often for gold.",
)

# %% tags=["prose"]
slopes = list(SHOWN)[:3]
movement = max(
    (found[market, IHM].coefficients[slopes].std() / found[market, IHM].coefficient_sd[slopes].mean()).max()
    for market in luo.MARKETS
)
expect(movement < 1, "the slopes move by less than their uncertainty")
say(f"""
The three HAR slopes hardly move. The standard deviation of a slope's path is at most {movement:.0%} of the uncertainty
about it on an average day. The regimes act mainly on the level of the fit and on the size of the error.

These paths use the whole sample, each day's own target included. A day with a large surprise is put in a
volatile regime *because* of the surprise. A forecaster does not have that knowledge the evening before.
""")

# %% [markdown]
# ### Have the chains converged?
#
# Successive sweeps are correlated, and a chain can be stuck without showing it. $\hat R$ compares the spread within
# chains with the spread between them, and is one when they agree. The effective sample size is the number of
# independent draws that would be as informative. We use the rank-based forms of
# [Vehtari et al. (2021)](cite:vehtari2021), who ask for $\hat R$ below 1.01 and an effective size above 400.

# %% tags=["hide-input"]
TRACED = {
    "regimes": "Regimes",
    "switches": "Switches",
    "stickiness": "Stickiness ρ",
    "concentration": "Concentration c",
    "top_concentration": "Concentration η",
    "log_likelihood": "Log likelihood",
    "last_fitted": "Last fitted value",
    "last_sigma": "Last error s.d.",
}
checks = pd.concat(
    {key: each.convergence().loc[list(TRACED)] for key, each in found.items()},
    names=["market", "model", "quantity"],
)
wide = pd.DataFrame(
    {
        (f"{luo.MARKETS[market]}, {model.split('-')[0]}", label): rows[name].droplevel(["market", "model"])
        for (market, model), rows in checks.groupby(["market", "model"], sort=False)
        for name, label in {"r_hat": "R-hat", "effective_size": "Size"}.items()
    }
)
table(
    wide.rename(index=TRACED).rename_axis("Quantity"),
    "ihm_convergence",
    "$\\hat R$ and the effective sample size, over all chains.",
    digits={column: 2 if column[1] == "R-hat" else 0 for column in wide},
    data=checks,
)

fig, axes = plt.subplots(1, 2, figsize=(7.5, 2.6))
for axis, market in zip(axes, luo.MARKETS, strict=True):
    for trace in found[market, IHM].traces:
        axis.plot(trace["log_likelihood"], linewidth=0.4, alpha=0.8)
    axis.set(title=luo.MARKETS[market], xlabel="Stored draw", ylabel="Log likelihood")
figure(
    fig,
    "ihm_traces",
    f"The log likelihood of {IHM} given the path of regimes, one line for each chain.",
    alt="Overlapping traces that wander around a common level.",
)

# %% tags=["prose"]
passed = (checks["r_hat"] < 1.01) & (checks["effective_size"] > 400)
counted, fitted = (checks.xs(name, level="quantity") for name in ("regimes", "last_fitted"))
expect(
    counted["effective_size"].median() < fitted["effective_size"].median(),
    "the count mixes more slowly than the fit",
)
say(f"""
Of the {len(checks)} cases in the table, {passed.sum()} meet both standards, and the largest $\\hat R$ is {checks["r_hat"].max():.2f}.
The number of regimes moves slowly, with an effective size as low as {counted["effective_size"].min():.0f}. Read the
bars for [WTI](#luo_figure1) and [gold](#luo_figure2) as rough. The fitted value, which is what a forecast depends on, does better: its lowest
effective size is {fitted["effective_size"].min():.0f}.
""")

# %% [markdown]
# ### Do the priors matter?
#
# We change one part of the prior at a time and fit IHM-HAR again, with one chain.


# %% tags=["hide-input"]
def changes(other):
    return ", ".join(
        f"{name} {value}".replace("_", " ")
        for name, value in vars(other).items()
        if value != getattr(priors, name)
    )


others = regimes.under_other_priors(settings, predictor_set=predictor_set, **sample)
fits = {
    (market, name): others.get((market, name), found[market, IHM])
    for market in luo.MARKETS
    for name in ("Ours", *regimes.OTHER_PRIORS)
}
sensitivity = pd.DataFrame(
    {
        key: regimes.describe(each)
        | {"agreement": each.break_strength.corr(found[key[0], IHM].break_strength)}
        for key, each in fits.items()
    }
).T.rename_axis(["Market", "Prior"])
LABELS = {name: SUMMARY[name] for name in ("regimes", "switches", "stickiness", "breaks")} | {
    "agreement": "Agreement"
}
table(
    sensitivity[list(LABELS)].rename(index=luo.MARKETS, columns=LABELS),
    "ihm_priors",
    "IHM-HAR under other priors. Agreement is the correlation of the break strength with ours. The changes to `Priors` are, in order: "
    + "; ".join(changes(other) for other in regimes.OTHER_PRIORS.values())
    + ".",
    digits={label: DIGITS.get(label, 2) for label in LABELS.values()} | {"Stickiness": 3},
)

# %% tags=["prose"]
lowest, highest = sensitivity.groupby("Market").min(), sensitivity.groupby("Market").max()
expect(lowest["regimes"].min() > 1.5, "every prior finds more than one regime")
expect(lowest["switches"].min() > 30, "switches are frequent under every prior")
say(f"""
Every prior finds more than one regime, and frequent switches: at least {lowest.loc["wti", "switches"]:.0f} for WTI
and {lowest.loc["gold", "switches"]:.0f} for gold, even when it expects regimes to last for years. The details are less
firm. The mean number of regimes runs from {lowest["regimes"].min():.1f} to {highest["regimes"].max():.1f}, and
WTI's lasting breaks from {lowest.loc["wti", "breaks"]:.0f} to {highest.loc["wti", "breaks"]:.0f}. A list of break dates
is a statement about the prior as well as the market.
""")

# %% [markdown]
# ### What do short chains cost?
#
# [Chapter 6](06_out_of_sample.ipynb) refits the models at every forecast origin. The `paper` profile runs a full chain each
# time, which [calls for a cluster](reference/cluster.md). The other profiles use the fact that tomorrow's window is
# almost today's. They carry the chain from one origin to the next and run it only briefly at each.
#
# We measure what that costs in two ways, on gold. At a few evenly spaced origins we run two full chains with
# different seeds. If short chains lost nothing, they would be as close to a full chain as two full chains are to each
# other. We also run the carried chain again with another seed, at every origin. Noise of variance $v$ in a log
# forecast adds about $v/2$ to the QLIKE loss of chapter 6, and two seeds differ by $2v$ in mean square. That prices the noise.

# %% tags=["hide-input"]
compared = short_chains.compared_forecasts("gold", settings, **sample)
gaps = short_chains.gaps(compared)
gaps["extra_share"] = 100 * gaps["extra_qlike"] / gaps["qlike"]
GAPS = {
    "origins": ("A few origins", "Origins"),
    "full_to_full": ("A few origins", "Full to full"),
    "carried_to_full": ("A few origins", "Carried to full"),
    "carried_to_carried": ("All origins", "Carried to carried"),
    "extra_share": ("All origins", "Cost, % of QLIKE"),
}
table(
    pd.DataFrame({label: gaps[name] for name, label in GAPS.items()})
    .rename(index=lambda name: name.replace("-HAR-", ", "), level="model")
    .rename_axis(["Model", "Days", "Protocol"]),
    "short_chains",
    "Short carried chains against full ones: root mean squared gaps between log forecasts, where 0.01 is one percent, and what the noise costs.",
    digits=dict(zip(GAPS.values(), (0, 3, 3, 3, 1), strict=True)),
    data=gaps,
)

# %% tags=["prose"]
short = short_chains.carried_chain(settings)
extreme = compared[compared["extreme"]].iloc[0]
day, longer = gaps.xs(1, level="horizon"), gaps.drop(1, level="horizon")
cost = longer["extra_share"].groupby("protocol").max()
expect(day["extra_share"].max() < cost.min(), "short chains cost more at long horizons")
say(f"""
A carried chain runs {short.carried_burn} + {short.carried_draws} sweeps at each origin, against {chain.burn:,} +
{chain.draws:,}. It is further from a full chain than another full chain is in
{(gaps["carried_to_full"] > gaps["full_to_full"]).sum()} of the {len(gaps)} rows. Those gaps rest on very few origins, so
they show only the order of magnitude: up to {day["carried_to_full"].max():.0%} of the forecast at one day, and
{longer["carried_to_full"].max():.0%} further ahead.

At one day the noise makes up at most {day["extra_share"].max():.1f}% of QLIKE. At longer horizons it makes up as much as
{cost["real-time"]:.1f}% in real time, and {cost["overlapping"]:.0f}% of the much smaller loss under the overlapping
protocol. This handicaps the IHM models, since least squares has no such noise. Do not read anything into differences of that size in
chapter 6. A bias that both seeds share would not show in the last two columns.

Extreme days are harder. The evaluation period's highest RV came on {dated([extreme["origin"]])}. That evening the two full
chains of {extreme["model"]} forecast a variance of {np.exp(extreme["full_0"]):.1f} and {np.exp(extreme["full_1"]):.1f}, and the
two carried chains {np.exp(extreme["carried_0"]):.1f} and {np.exp(extreme["carried_1"]):.1f}. One such day can dominate a mean
squared error.
""")

# %% [markdown]
# ## What to take away
#
# - A sticky Dirichlet process lets the data choose the number of regimes, and it recovers regimes that are there.
# - Both markets have more than one regime, as the paper says. A regime need not be an era, though. The model
#   will use regimes to repair anything that (5.1) gets wrong, such as errors that are not normal.
# - The number of regimes and the list of breaks are the least certain outputs. Report them with diagnostics and
#   under several priors.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# ### Exercise: How many regimes does the prior expect?
#
# If $n$ days choose regimes independently with the weights (5.2), the expected number of different regimes is
# $\sum_{i=0}^{n-1} \eta / (\eta + i)$. Check this by simulation for $\eta = 2$ and $n = 1{,}000$. How many more would
# ten times the data bring?


# %% tags=["solution"]
def expected_regimes(n, eta=2):
    return (eta / (eta + np.arange(n))).sum()


used = [len(set(np.searchsorted(break_stick(2).cumsum(), rng.random(1000)))) for _ in range(1000)]

# %% tags=["solution", "prose"]
expect(abs(np.mean(used) - expected_regimes(1000)) < 0.5, "the simulation agrees with the formula")
say(f"""
The simulation gives {np.mean(used):.1f} and the formula {expected_regimes(1000):.1f}. Ten times the data gives
{expected_regimes(10_000):.1f}: the number grows like $\\eta \\log n$.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Regimes without breaks
#
# Simulate a HAR series with constant parameters and fit IHM-HAR. Then multiply RV by eight on one day in twenty,
# chosen at random, and fit it again. Compare the number of regimes, the switches and the lasting breaks.

# %% tags=["solution"]
steady = simulate_spells([Spell(900, 0.0, 0.3)], seed=seed)
spiky = steady.assign(rv=steady["rv"] * np.where(rng.random(900) < 0.05, 8, 1))
model = IhmHar(chain=Chain(burn=2000, draws=1000))
without = regimes.describe(sample_regimes(steady, model, chains=1, seed=seed))
with_spikes = regimes.describe(sample_regimes(spiky, model, chains=1, seed=seed))

# %% tags=["solution", "prose"]
expect(with_spikes["regimes"] > without["regimes"] and with_spikes["switches"] > 50, "spikes add regimes")
say(f"""
The steady series has {without["regimes"]:.1f} regimes on average. With spikes it has {with_spikes["regimes"]:.1f},
with {with_spikes["switches"]:.0f} switches and {with_spikes["breaks"]} lasting breaks. Nothing changed over time. Finding
several regimes is not in itself evidence of structural change.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Overlapping targets
#
# Fit IHM-HAR to the steady series of the previous exercise at a horizon of 22 days, with two chains. How many regimes
# does it find, and how large is the error within them beside that of least squares? Do the chains agree?

# %% tags=["solution"]
steady = simulate_spells([Spell(900, 0.0, 0.3)], seed=seed)
model = IhmHar(chain=Chain(burn=1500, draws=500))
monthly = sample_regimes(steady, model, horizon=22, chains=2, seed=seed)
count = monthly.convergence().loc["regimes"]
ratio = monthly.coefficients["sigma"].median() / monthly.least_squares["sigma"]

# %% tags=["solution", "prose"]
expect(count["mean"] > 8 and ratio < 0.5, "overlap creates many tight regimes")
say(f"""
It finds about {count["mean"]:.0f} regimes in a series that has one, and their errors are {ratio:.0%} the size of
those of least squares. Neighbouring targets share 21 of their 22 days, so the errors are strongly correlated. Equation
(5.1) assumes that they are independent, and its only way to follow them is to step from regime to regime.
[Chapter 6](06_out_of_sample.ipynb) shows what this does to forecasts.

$\\hat R$ for the count is {count["r_hat"]:.2f}. With so many tight regimes the sampler opens and closes them slowly,
so at this horizon the count itself should not be trusted.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise: Is there enough room?
#
# The previous exercise suggests that the truncation $L$ matters most at 22 days. Fit IHM-HAR-M1 at that horizon to
# gold's first forecasting window, with `Priors(room=L)` for $L$ = 20, 100 and 400. When does the limit bind?

# %% tags=["solution"]
days = luo.sample("gold", **sample)
days = days.iloc[: luo.window(days)]
in_use = {}
for room in (20, 100, 400):
    model = IhmHar(chain=Chain(burn=1500, draws=300), priors=Priors(room=room))
    posterior = sample_regimes(days, model, horizon=22, chains=1, seed=seed)
    in_use[room] = posterior.draws["regimes"]

# %% tags=["solution", "prose"]
expect(in_use[20].mean() > 16, "room for 20 regimes binds")
expect(max(in_use[100].max(), in_use[400].max()) < 70, "room for 100 regimes does not bind")
say(f"""
With room for 20, the sampler uses {in_use[20].mean():.1f} on average: the limit binds. With room for 100 it uses
{in_use[100].mean():.0f} and never more than {in_use[100].max()}, and four times that room gives {in_use[400].mean():.0f}.
The chains are short, so the counts are rough, but they stay far from either limit.
This is why the package allows {priors.room}, although 20 is enough for IHM at one day. It flags any forecast from a chain that ends
with no room left.
""")
