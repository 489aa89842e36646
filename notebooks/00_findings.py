# %% [markdown]
# # Forecasting gold and oil volatility: what replicates
#
# Nobody knows whether gold will rise or fall tomorrow. But we can say a good deal about *how far* it will move, because calm days
# follow calm days and wild days follow wild ones. The typical size of a move is called **volatility**, and its square is the **variance**.
# Anyone who sets a margin, prices an option or sizes a position needs a forecast of it.
#
# Three published papers each claim to make that forecast better. **Do they?** This book teaches their methods, repeats their work on
# public prices, and judges each claim.

# %% tags=["parameters"]
profile = "standard"
seed = 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import goldvol as gv
from goldvol.page import begin, expect, figure, say
from goldvol.page.protocol_figure import ALT, CAPTION, protocol_figure
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.common.findings import NOT_REPRODUCED, VERDICTS
from goldvol.studies.later import design as later
from goldvol.studies.later import scores as later_scores
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.overlap import protocol_scores
from goldvol.studies.race import design as race
from goldvol.studies.race import scores as race_scores
from goldvol.studies.scorecard import scorecard

settings = begin(profile, seed)
card = scorecard(settings)
verdict = card.set_index("id")["verdict"]
scores = protocol_scores(settings, reading=luo.MATCHING)

# %% tags=["prose"]
fig, ax = plt.subplots(figsize=(7.5, 3))
for market, name in {"wti": "Oil (WTI)", "gold": "Gold"}.items():
    weekly = gv.load(market)["rv"].rolling(5).mean()
    ax.plot(np.sqrt(252 * weekly), color=COLOURS[market], linewidth=0.9, label=name)
ax.set(ylabel="Volatility (% a year)", ylim=(0, None))
ax.legend(loc="upper left")
caption = "The volatility of oil and gold over each five days, measured from five-minute prices. It moves in long waves."
alt = "Gold's volatility lies mostly between 10 and 20 percent. Oil's is about twice that, and high in 2015 and 2016."
figure(fig, "volatility", caption, alt=alt)

# %% [markdown]
# ## What we find
#
# The model to beat is **HAR**, a plain regression of coming variance on that of the last day, week and month.

# %% tags=["prose"]
month = scores.query("horizon == 22").set_index(["market", "model", "protocol"])
r2, printed = month["mz_r2"], month.at[("wti", "IHM-HAR-M1", "real-time"), "published_mz_r2"]
overlapping, direct = r2["wti", "IHM-HAR-M1", "overlapping"], r2["wti", "IHM-HAR-M1", "real-time"]
iterated, plain_har = r2["wti", "IHM-HAR-M1 iterated", "real-time"], r2["wti", "HAR-M1", "real-time"]
expect(verdict["luo_ihm_month"] == NOT_REPRODUCED, "regime switching does not help a month ahead")
expect(overlapping > 0.8 and direct < iterated < 0.65, "the monthly gain needs overlapping targets")
say(f"""
**We find the large gain from regime switching only when training sees the future.** [Luo et al. (2022)](cite:luo2022) let HAR switch among
*regimes*, each with its own coefficients, and explain {printed:.0%} of the variation in oil's variance a month ahead. We get {overlapping:.0%} if the model is
trained on months that overlap the one being forecast. With only what was known at the time, the same forecast gets {direct:.0%}. The model's strongest
version, which runs its one-day forecast forward, gets {iterated:.0%} to HAR's {plain_har:.0%}, and its forecast errors are not significantly smaller.
Gold shows no gain either ([chapter 6](06_out_of_sample.ipynb)). We measure variance by a [reading of the paper](01_data.ipynb) that gives its summary statistics.
We have not seen the authors' code or data, so this shows how such a gain can arise, and not what they did.
""")
figure(protocol_figure(scores), "headline", CAPTION, alt=ALT)

fit, published_fit = (
    rows.query("horizon == 1").set_index("model")["adj_r2"]
    for rows in (lu_geng.adjusted_r2(lu_geng.sample()), gv.load_published("lu_geng_table4"))
)
expect(verdict["lg_s_explains_most"] == NOT_REPRODUCED, "the S&P 500 does not give the published fit")
say(f"""
**Stock-market variance adds little to gold's own past.** In [Lu and Geng (2021)](cite:lugeng) it lifts the share of gold's log variance that HAR explains from
{published_fit["HAR-RV"]:.0%} to {published_fit["HAR-RV-S"]:.0%}. We go from {fit["HAR-RV"]:.1%} to {fit["HAR-RV-S"]:.1%} ([chapter 3](03_har.ipynb)). A regression with no stock data in it gives
many of the published numbers ([appendix](a_published_numbers.ipynb)).
""")

qlike = abounoori_zabol.table3(settings).query("calendar == 'trading days'").set_index("model")["qlike"]
expect(set(qlike.nsmallest(2).index) == {"RV-GARCH", "BV-GARCH"}, "Realized GARCH has the lowest QLIKE")
say("""
**Five-minute prices improve GARCH.** GARCH forecasts variance from daily returns alone, and Realized GARCH adds the variance
measured within the day. It has the lowest forecast loss of five such models, as [Abounoori and Zabol (2020)](cite:abounoorizabol) say, provided that days are
trading days. On the paper's own years the lead could be chance (chapters [6](06_out_of_sample.ipynb) and [8](08_robustness.ipynb)). On 2021 to 2025 it is
clear ([chapter 10](10_since.ipynb)).
""")

held_out = race_scores.headline(settings)
expect(not held_out["met"].any(), "our first model misses its goal in both markets")
since = later_scores.headline(settings).query("horizon == 1").set_index("market")
gold, wti = (
    f"{row.gain:.0%} (95% interval {row.low:.0%} to {row.high:.0%})"
    for row in since.loc[["gold", "wti"]].itertuples()
)
expect(
    since.at["gold", "low"] > later.HOPE and since.at["wti", "low"] < 0,
    "gold's gain is clear and oil's is not",
)
expect((since["gain"] < later.GOAL).all(), "neither market reaches the goal")
say(f"""
**Option prices add to what the past tells.** Our first refinements of HAR missed their goal of a loss {race.HOPED_GAIN:.0%} below that of the papers' best model
([chapter 9](09_race.ipynb)). Our second try also reads recent rises and falls, the dates of economic news, and the prices of options. We scored it once, on years that no paper saw,
against the papers' best model for those data, a HAR with jumps. Its one-day loss is lower by {gold} for gold, where about half of the gain comes from past prices alone.
For oil the gain is {wti}, which could be chance. Both fall short of the {later.GOAL:.0%} that we had set as our goal ([chapter 10](10_since.ipynb)).
""")

# %% [markdown]
# ## Three ways in
#
# - **Read.** Begin with the [introduction](introduction.md) and [chapter 1](01_data.ipynb). Each chapter teaches a method, and then checks a paper with it.
# - **Run.** The [quick start](00_quick_start.ipynb) goes from the install to a scored forecast in ten lines, on our data or yours.
# - **Teach.** The [course plan](teaching.md) has meetings, exercises and notebooks for students.
#
# ## The scorecard
#
# <span id="scorecard"></span>

# %% tags=["prose"]
tally = card["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
say(f"""
We judge {len(card)} claims. **{tally.iloc[0]} are reproduced, {tally.iloc[1]} partly, and {tally.iloc[2]} are not.** Our data cannot test the other {tally.iloc[3]}.
The [full scorecard](00_scorecard.ipynb) gives each claim's criterion, numbers and evidence.
""")
papers = card.groupby("paper", sort=False)
marks = dict(
    zip(
        VERDICTS,
        zip("oDXs", [PALETTE[2], PALETTE[3], PALETTE[1], COLOURS["muted"]], strict=True),
        strict=True,
    )
)
fig, axes = plt.subplots(len(papers), figsize=(6.6, 8.6), sharex=True, height_ratios=papers.size())
for ax, (paper, claims) in zip(axes, papers, strict=True):
    for row, outcome in enumerate(claims["verdict"]):
        ax.plot(VERDICTS.index(outcome), row, marks[outcome][0], color=marks[outcome][1], markersize=7)
    ax.set(title=paper, xlim=(-0.5, 3.5), ylim=(len(claims) - 0.5, -0.5))
    ax.set_yticks(range(len(claims)), claims["label"])
    ax.set_xticks(range(4), VERDICTS)
    ax.tick_params(labelbottom=True)
alt = "A mark for each claim, under its verdict. " + ", ".join(
    f"{count} {name}" for name, count in tally.items()
)
figure(fig, "scorecard_figure", "The verdict on each claim of the three papers.", alt=alt + ".")
