# %% [markdown]
# # HAR and GARCH models

# %% tags=["parameters"]
profile = "standard"
seed = 0
sample_file = "sample.json"
window = None

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd

from goldvol.errors import FitError, InputError
from goldvol.own_data import models as study
from goldvol.own_data.report_page import horizon_names, log_variance_axis, say_skipped
from goldvol.own_data.sample import Sample
from goldvol.page import begin, figure, say, table
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.common.coefficients import coefficient_table

settings = begin(profile, seed)
sample = Sample.load(sample_file)
daily, names = sample.measures, horizon_names(sample)

# %% [markdown]
# This page estimates each model on all the days. A good fit is not yet a good forecast, which [has a page of its own](05_forecasts.ipynb).

# %% [markdown]
# ## HAR
#
# The target $y_t$ is the mean RV over the $h$ days after day $t$. The HAR model of [Corsi (2009)](cite:corsi2009) explains its logarithm by
# the mean RV of the last day, week and month:
#
# $$
# \log y_t = \beta_0 + \beta_d \log RV_t + \beta_w \log RV_t^{(w)} + \beta_m \log RV_t^{(m)} + u_t. \tag{3.1}
# $$
#
# HAR-CJ, from [Andersen et al. (2007)](cite:andersen2007), gives the continuous part and the jumps three terms each, as $\log C$ and $\log(1 + J)$.

# %% tags=["hide-input"]
skipped = study.Skipped()
horizons = study.horizons(sample, len(daily), skipped, "the regressions")
models = study.har_models(sample, skipped)
fits = {name: {h: model.fit(daily, horizon=h) for h in horizons} for name, model in models.items()}

# %% tags=["hide-input"]
LABELS = {"const": "Constant"} | {
    term.label: f"{term.column.upper()}, {names[term.days].lower()}"
    for model in models.values()
    for term in model.terms
}
for name, by_horizon in fits.items():
    rows = pd.concat(
        {h: coefficient_table(fit, h).set_index("term") for h, fit in by_horizon.items()}, names=["horizon"]
    )
    cells = rows.apply(
        lambda row: f"{row['coefficient']:.3f} ({row['t_newey_west']:.1f})".replace("-", "−"), axis=1
    )
    cells = cells.unstack("horizon").loc[rows.index.unique("term")].rename(index=LABELS)
    cells.loc["Adjusted R²"] = [f"{fit.regression().rsquared_adj:.3f}" for fit in by_horizon.values()]
    table(
        cells.rename(columns=names).rename_axis("Term"),
        name.lower().replace("-", "_"),
        f"{name} for the next day, week and month, with Newey-West t-statistics in brackets.",
        data=rows,
    )

# %% tags=["prose"]
one_day = {name: by_horizon[1].regression() for name, by_horizon in fits.items()}
split = (
    f" With the jumps split off, the adjusted $R^2$ is {one_day['HAR-CJ'].rsquared_adj:.2f}."
    if "HAR-CJ" in fits
    else ""
)
say(f"""
For the next day HAR has an adjusted $R^2$ of {one_day["HAR"].rsquared_adj:z.2f}. Its three slopes add up to {one_day["HAR"].params.iloc[1:].sum():z.2f}:
the nearer to one, the more slowly variance returns to its usual level.{split}
""")
for name, by_horizon in fits.items():
    if dropped := by_horizon[1].training.dropped:
        say(
            f"{name} leaves out what is constant or redundant in these data: {'; '.join(LABELS[term] for term in dropped)}."
        )
say_skipped(skipped)

# %% [markdown]
# ## HAR with further series

# %% tags=["hide-input"]
skipped, rows = study.Skipped(), []
if not sample.names:
    say(
        "No further series were given. Add volume and open interest with `--daily`, and name other columns with `--regressor` or `--index`."
    )
for name, (model, days) in study.extensions(sample, skipped).items():
    fit = model.fit(days)
    gain = fit.regression().rsquared_adj - models["HAR"].fit(days).regression().rsquared_adj
    added = coefficient_table(fit, 1).set_index("term").reindex(days.columns[1:])
    for term, row in added.iterrows():
        rows.append(
            (
                name,
                sample.names[term],
                len(days),
                row["coefficient"] * days[term].std(),
                row["t_newey_west"],
                gain,
            )
        )
if rows:
    table(
        pd.DataFrame(
            rows, columns=["Model", "Series", "Days", "Effect", "t", "Gain in adjusted R²"]
        ).set_index("Model"),
        "har_extensions",
        "Each group of series added to the one-day HAR. The effect is that of one standard deviation on log RV, with its Newey-West t-statistic. "
        "It is empty for a series that is constant or redundant. Of twenty useless series, expect one to have a t-statistic beyond ±2.",
        digits={"t": 1},
    )
say_skipped(skipped)

# %% [markdown]
# ## The GARCH family and Realized GARCH
#
# These are models of $\sigma_t^2$, the variance of the daily return, around an AR(1) mean with shocks $\varepsilon_t$. GARCH
# ([Bollerslev (1986)](cite:bollerslev1986)) learns from the last squared shock, and Realized GARCH ([Hansen et al. (2012)](cite:hansen2012)) from the last RV:
#
# $$
# \sigma_t^2 = \omega + \alpha\, \varepsilon_{t-1}^2 + \beta\, \sigma_{t-1}^2, \tag{3.2}
# $$
#
# $$
# \log \sigma_t^2 = \omega + \beta \log \sigma_{t-1}^2 + \gamma \log RV_{t-1}. \tag{3.3}
# $$
#
# GJR-GARCH ([Glosten et al. (1993)](cite:glosten1993)) and EGARCH ([Nelson (1991)](cite:nelson1991)) let the sign of the shock matter. In them $\gamma$ is the asymmetry:
# falls raise the variance more than rises do if it is positive in GJR-GARCH, or negative in EGARCH.

# %% tags=["hide-input"]
skipped, fits = study.Skipped(), {}
for name, model in study.garch_models(sample, len(daily), skipped).items():
    try:
        fits[name] = model.fit(daily)
    except (FitError, InputError) as error:
        skipped.failed(name, error)

# %% tags=["hide-input"]
if fits:
    estimates = pd.DataFrame({name: fit.params for name, fit in fits.items()}).T
    estimates = estimates.reindex(columns=["omega", "alpha", "beta", "gamma"]).set_axis(list("ωαβγ"), axis=1)
    estimates["Persistence"] = [fit.process.persistence for fit in fits.values()]
    estimates["Log likelihood"] = [
        fit.partial_loglikelihood if name == "Realized GARCH" else fit.loglikelihood
        for name, fit in fits.items()
    ]
    table(
        estimates.rename_axis("Model"),
        "garch",
        "Gaussian quasi-maximum likelihood estimates. Each log likelihood is that of the returns alone, so they can be compared.",
        digits={"Log likelihood": 1},
    )

# %% tags=["prose"]
if len(fits) > 1:
    ranked = estimates["Log likelihood"].sort_values(ascending=False)
    say(f"""
    {ranked.index[0]} fits the returns best, {ranked.iloc[0] - ranked.iloc[1]:.1f} ahead of {ranked.index[1]} in log likelihood.
    A gap of two or less means little, and one extreme day can make a large one.
    """)
for name, fit in fits.items():
    if fit.flag:
        say(f"The estimates of {name} rest on a restriction ({fit.flag}).")
say_skipped(skipped)

# %% tags=["hide-input"]
if {"GARCH", "Realized GARCH"} <= set(fits):
    fig, ax = plt.subplots()
    ax.semilogy(daily["rv"].iloc[-250:], ".", color=COLOURS["muted"], label="RV")
    ax.semilogy(fits["GARCH"].variance.iloc[-250:], color=PALETTE[1], label="GARCH")
    ax.semilogy(
        fits["Realized GARCH"].filter()["variance"].iloc[-250:], color=PALETTE[0], label="Realized GARCH"
    )
    ax.set(ylabel=f"Daily variance ({sample.unit})")
    log_variance_axis(ax)
    ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    figure(
        fig,
        "fitted_variances",
        "Fitted variances of the latest days. They lie above RV if the price also moves in hours that RV leaves out.",
        alt="Daily realized variance as dots, with the fitted variances of GARCH and Realized GARCH as lines.",
    )
