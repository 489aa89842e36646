# %% [markdown]
# # Realized measures and jumps

# %% tags=["parameters"]
profile = "standard"
seed = 0
sample_file = "sample.json"
window = None

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import acf

from goldvol.own_data.models import Skipped
from goldvol.own_data.report_page import log_variance_axis, say_skipped, variance_digits
from goldvol.own_data.sample import Sample
from goldvol.page import begin, figure, say, table
from goldvol.page.style import COLOURS

settings = begin(profile, seed)
sample = Sample.load(sample_file)
daily, month, digits = sample.measures, sample.spans[-1], variance_digits(sample)
rv = daily["rv"]

# %% [markdown]
# A day's variance cannot be seen, but its $M$ intraday returns $r_{t,i}$ measure it. *Realized variance* counts every move
# ([Andersen et al. (2003)](cite:andersen2003)). *Bipower variation* multiplies neighbours, so a lone jump hardly enters it
# ([Barndorff-Nielsen and Shephard (2004)](cite:barndorffnielsen2004)).
#
# $$
# RV_t = \sum_{i=1}^{M} r_{t,i}^2, \qquad BV_t = \frac{\pi}{2} \sum_{i=2}^{M} |r_{t,i}\, r_{t,i-1}|. \tag{2.1}
# $$

# %% [markdown]
# ## Level and memory

# %% tags=["hide-input"]
lags = min(100, len(rv) // 4)
memory = acf(np.log(rv), nlags=lags)
band = 1.96 / np.sqrt(len(rv))
fig, (left, right) = plt.subplots(1, 2, width_ratios=(2.2, 1), figsize=(7.8, 3.3))
left.semilogy(rv, color=COLOURS["muted"], linewidth=0.5)
left.semilogy(rv.rolling(month).mean())
left.set(title=f"RV and its {month}-day mean", ylabel=f"Daily variance ({sample.unit})")
log_variance_axis(left)
right.axhspan(-band, band, color=COLOURS["muted"], alpha=0.25, linewidth=0)
right.plot(range(1, lags + 1), memory[1:])
right.set(title="Autocorrelation of log RV", xlabel="Lag (days)")
figure(
    fig,
    "realized_variance",
    "Realized variance and its memory. The grey band holds 95% of the autocorrelations of independent noise.",
    alt="Daily realized variance on a logarithmic axis, and the autocorrelation of its logarithm by lag.",
)
LABELS = {"ret": "Return", "rv": "RV", "bv": "BV", "c": "Continuous part", "j": "Jump part"}
shown = daily[[name for name in LABELS if name in daily]].rename(columns=LABELS)
summary = shown.agg(["mean", "median", "std", "min", "max"]).T
table(
    summary.set_axis(["Mean", "Median", "Std. dev.", "Least", "Most"], axis=1).rename_axis("Series"),
    "summary_statistics",
    f"Daily series, with variances in {sample.unit}.",
    digits=digits,
)

# %% tags=["prose"]
at = min(month, lags)
lasting = (
    "Variance this persistent can be forecast from its own past."
    if memory[1] > max(0.3, band)
    else "That is little memory, so expect little of any forecast."
)
say(
    f"The autocorrelation of log RV is {memory[1]:.2f} after one day and {memory[at]:.2f} after {at}. {lasting}"
)

# %% tags=["hide-input"]
largest = shown.loc[rv.nlargest(5).index].rename_axis("Date")
table(
    largest,
    "largest_days",
    "The five most volatile days. If you know of no news on one of them, look at its prices.",
    digits=digits,
)
table(
    shown.tail(5).rename_axis("Date"),
    "daily_measures",
    "The last five days. The CSV file holds every day and every measure.",
    digits=digits,
    data=daily.drop(columns="untested", errors="ignore"),
)

# %% [markdown]
# ## Jumps

# %% tags=["prose"]
if "jumps" in sample.skipped:
    say_skipped(Skipped({"jumps": sample.skipped["jumps"]}))
else:
    found = f"{(daily['j'] > 0).mean():.1%} of the days have a jump part, and it makes up {daily['j'].sum() / rv.sum():.1%} of all variance."
    if sample.from_prices:
        say(f"""
        The ratio test of [Huang and Tauchen (2005)](cite:huang2005) asks whether RV exceeds BV by more than chance allows. On days when it
        rejects at 1%, the jump part is $J_t = RV_t - BV_t$, and on the others zero. The continuous part is $C_t = RV_t - J_t$.

        Here {found} Without any jumps the test would flag about 1% of the days, and more if activity is very uneven within the day or the price often stands still.
        """)
    elif "untested" in daily:
        say(f"""
        The file has no test statistic, so the jump part is $J_t = \\max(RV_t - BV_t, 0)$ and the continuous part $C_t = RV_t - J_t$. Then {found}
        Both figures overstate the jumps: noise alone puts RV above BV on about half of all days.
        """)
    else:
        say(
            f"The continuous part $C_t$ and the jump part $J_t$ are the file's own, or follow from its test statistic at 1%. Here {found}"
        )

# %% tags=["hide-input"]
if "j" in daily and daily["j"].any():
    share = (100 * daily["j"] / rv)[daily["j"] > 0]
    fig, ax = plt.subplots(figsize=(7.5, 2.6))
    ax.vlines(share.index, 0, share, linewidth=0.7)
    ax.set(ylabel="Jump part (% of RV)", xlim=rv.index[[0, -1]], ylim=0)
    figure(
        fig,
        "jumps",
        "The jump part of each day's variance.",
        alt="A spike on each day that has a jump, as high as its share of that day's variance.",
    )

# %% [markdown]
# ## Further daily series

# %% tags=["prose"]
if "spec" in sample.names:
    say("""
    The *speculation ratio* is volume over open interest, and the *hedge ratio* is the change in open interest over volume
    ([Lucia and Pardo (2010)](cite:lucia2010)). Exchanges publish open interest the next morning, so it enters a day late.
    """)
if "index" in sample.names:
    say("""
    The *entropy index* scales each of its columns to run from zero to one, and gives more weight to those whose values are more unevenly spread.
    Each day's value is scaled and weighted on the days up to it alone. The weights do not look at RV, and every column enters with a plus sign.
    """)
if sample.names:
    say("""
    A value counts as known at the close of the day whose date it carries. If one of your columns is published later, shift it in the file, or the forecasts
    will look better than they could have been. A gap takes the last earlier value for up to a week.
    """)
say_skipped(
    Skipped({f"the {name}": sample.skipped[name] for name in ("ratios", "index") if name in sample.skipped})
)

# %% tags=["hide-input"]
if sample.names:
    series = sample.series
    varies = series.loc[:, series.nunique() > 1]
    described = pd.DataFrame(
        {
            "Series": sample.names,
            "Days": series.count(),
            "Mean": series.mean(),
            "Std. dev.": series.std(),
            "Correlation with next log RV": varies.corrwith(np.log(rv).shift(-1)),
        },
        index=series.columns,
    )
    table(described.reset_index(drop=True), "further_series", "The further series, as known at each close.")
