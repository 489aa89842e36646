# %% [markdown]
# # Regimes

# %% tags=["parameters"]
profile = "standard"
seed = 0
sample_file = "sample.json"
window = None

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

from goldvol.own_data import models as study
from goldvol.own_data.report_page import log_variance_axis, say_skipped
from goldvol.own_data.sample import Sample
from goldvol.page import begin, figure, say, table
from goldvol.page.style import COLOURS, PALETTE

settings = begin(profile, seed)
sample = Sample.load(sample_file)
rv = sample.measures["rv"]

# %% [markdown]
# Does one HAR equation hold throughout? The IHM-HAR model of [Luo et al. (2022)](cite:luo2022) lets the coefficients and the error variance
# depend on a hidden regime $s_t$. With $z_t$ for the HAR regressors,
#
# $$
# \log RV_{t+1} = z_t' \beta_{s_t} + u_t, \qquad u_t \sim N(0, \sigma_{s_t}^2). \tag{4.1}
# $$
#
# The regime follows a Markov chain that tends to stay where it is ([Fox et al. (2011)](cite:fox2011)), and the number of regimes is learned from the data.
# This page uses all the days at once, so it dates breaks with hindsight.

# %% [markdown]
# ## What the posterior says

# %% tags=["hide-input"]
reason = study.too_short(len(rv))
posterior = None if reason else study.regimes(sample, settings)

# %% tags=["prose"]
if posterior is None:
    say_skipped(study.Skipped({"regimes": reason}))
else:
    breaks, draws = posterior.breaks(), posterior.draws
    low, middle, high = draws["regimes"].quantile([0.05, 0.5, 0.95], interpolation="nearest").astype(int)
    count = {0: "no lasting break", 1: "one lasting break"}.get(len(breaks), f"{len(breaks)} lasting breaks")
    say(f"""
    The posterior median of the number of regimes is {middle}, with a 90% interval from {low} to {high}. That number depends on the prior, and a regime may hold only a few
    wild days. So we also ask how much of the month after each day is spent in other regimes than the month before, and call a peak above one half a break.
    By this rule your sample has **{count}**.

    A break is a change in the equation. A spell of high variance is not one if HAR's lags can follow it.
    """)

# %% tags=["hide-input"]
if posterior is not None:
    fig, axes = plt.subplots(3, sharex=True, figsize=(7.5, 5.2))
    axes[0].semilogy(rv, color=COLOURS["muted"], linewidth=0.5)
    axes[0].set(title=f"RV ({sample.unit})")
    log_variance_axis(axes[0])
    axes[1].plot(posterior.break_strength)
    axes[1].axhline(0.5, color=COLOURS["muted"], linestyle="--")
    axes[1].plot(breaks.index, breaks.to_numpy(), "o", color=PALETTE[1])
    axes[1].set(title="Strength of a break", ylim=(0, 1.05))
    axes[2].plot(posterior.coefficients["sigma"])
    axes[2].axhline(posterior.least_squares["sigma"], color=COLOURS["muted"], linestyle="--")
    axes[2].set(title="Standard deviation of the error", ylim=0)
    figure(
        fig,
        "regimes",
        "Posterior means by day. The dashed lines mark the threshold for a break, and the value by least squares.",
        alt="Three panels over time: realized variance, the strength of a break, and the standard deviation of the error.",
    )
    if len(breaks):
        table(
            breaks.rename("Strength").rename_axis("Date"),
            "breaks",
            "The breaks.",
            digits=2,
            fold=len(breaks) > 8,
        )

# %% tags=["prose"]
if posterior is not None:
    checks = posterior.convergence()
    worst = checks["r_hat"].max()
    verdict = (
        "so they agree well enough for this summary"
        if worst <= 1.1
        else "so they disagree: treat this page as a hint, and see whether another `--seed` changes it"
    )
    say(f"""
    The sampler ran {len(posterior.traces)} chains from different starts. Their largest R-hat ([Vehtari et al. (2021)](cite:vehtari2021)) is {worst:.2f}, against
    an ideal of 1 and our limit of 1.1, {verdict}.
    """)

# %% tags=["hide-input"]
if posterior is not None:
    checks = checks.set_axis(["Mean", "Std. dev.", "R-hat", "Effective draws"], axis=1)
    table(
        checks.rename(index=lambda name: name.replace("_", " ")).rename_axis("Quantity"),
        "convergence",
        "Convergence, for quantities that do not depend on how the regimes are numbered.",
        digits={"Effective draws": 0, "R-hat": 2},
        fold=True,
    )
