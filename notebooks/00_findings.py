# %% [markdown]
# # Forecasting gold and oil volatility: what replicates

# %% tags=["parameters"]
profile = "standard"
seed = 0

# %% tags=["hide-input"]
import pandas as pd

from goldvol.files.shipped import load_published
from goldvol.page import begin, expect, figure, plain, say, table
from goldvol.page.protocol_figure import ALT, CAPTION, protocol_figure
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.common.findings import NOT_REPRODUCED, VERDICTS
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.luo.overlap import protocol_scores
from goldvol.studies.race import design as race
from goldvol.studies.race import scores as race_scores
from goldvol.studies.scorecard import scorecard

settings = begin(profile, seed)
card = scorecard(settings)
scores = protocol_scores(settings)

# %% tags=["prose"]
verdict = card.set_index("id")["verdict"]
tally = card["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
say(f"""
This book repeats three papers on public five-minute prices, teaches their methods, and judges {len(card)} of their claims.
**{tally.iloc[0]} are reproduced, {tally.iloc[1]} partly, and {tally.iloc[2]} are not.** Our data cannot test the other {tally.iloc[3]}.
Start with the [introduction](introduction.md) if the subject is new to you.
""")

month = scores.query("market == 'gold' and horizon == 22").set_index(["model", "protocol"])
switching, plain_har = month.loc["IHM-HAR-M1", "mz_r2"], month.loc[("HAR-M1", "real-time"), "mz_r2"]
printed = month.loc[("IHM-HAR-M1", "real-time"), "published_mz_r2"]
expect(verdict["luo_ihm_month"] == NOT_REPRODUCED, "regime switching does not help a month ahead")
expect(
    switching["overlapping"] > 0.8 and switching["real-time"] < 0.2,
    "the monthly gain needs overlapping targets",
)
say(f"""
**We find the large gain from regime switching only when training sees the future.** A month ahead,
[Luo et al. (2022)](cite:luo2022) explain {printed:.0%} of the variation in gold's variance. We get {switching["overlapping"]:.0%} if the
model trains on targets that overlap the one being forecast. In real time we get {switching["real-time"]:.0%}, and a plain regression
gets {plain_har:.0%} ([chapter 6](06_out_of_sample.ipynb)).
""")

fit, published_fit = (
    rows.query("horizon == 1").set_index("model")["adj_r2"]
    for rows in (lu_geng.adjusted_r2(lu_geng.sample()), load_published("lu_geng_table4"))
)
expect(verdict["lg_s_explains_most"] == NOT_REPRODUCED, "the S&P 500 does not give the published fit")
say(f"""
**Stock-market variance adds little to gold's own past.** In [Lu and Geng](cite:lugeng) it lifts the one-day adjusted $R^2$ from
{published_fit["HAR-RV"]:.2f} to {published_fit["HAR-RV-S"]:.2f}. We go from {fit["HAR-RV"]:.3f} to {fit["HAR-RV-S"]:.3f}. The published
coefficients have the pattern of an identity ([chapter 3](03_har.ipynb)).
""")

qlike = abounoori_zabol.table3(settings).query("calendar == 'trading days'").set_index("model")["qlike"]
expect(set(qlike.nsmallest(2).index) == {"RV-GARCH", "BV-GARCH"}, "Realized GARCH has the lowest QLIKE")
say("""
**Realized GARCH has the lowest forecast loss of five GARCH models**, as [Abounoori and Zabol](cite:abounoorizabol) say, provided
that days are trading days. [Chapter 6](06_out_of_sample.ipynb) asks how much of that lead could be chance. Its lead in fit depends on
the sample ([chapter 4](04_realized_garch.ipynb)).
""")

held_out = race_scores.headline(settings)
gain = {
    market: f"{abs(value):.1%} {'below' if value > 0 else 'above'}"
    for market, value in held_out["gain"].items()
}
expect(not held_out["met"].any(), "our own model misses its goal in both markets")
say(f"""
**Our own extension missed its goal.** We hoped for a one-day QLIKE {race.HOPED_GAIN:.0%} below that of the papers' best model. On years
that we had held out, it came {gain["gold"]} for gold and {gain["wti"]} for WTI ([chapter 9](09_race.ipynb)).
""")
figure(protocol_figure(scores), "headline", CAPTION, alt=ALT)

# %% [markdown]
# ## The scorecard
#
# Each claim has a criterion with several cases, such as one for each horizon. It is **reproduced** if all of them hold,
# **partly** reproduced if at least half do, and **not reproduced** otherwise. Code gives the verdicts at every build.
# We fixed the criteria before the book's results were computed, but not blind: we knew rough estimates of the main tables.
# A verdict can move with the seed. Over seeds 0 to 3 of the `standard` profile only one did: that WTI's ratios improve gold's forecast
# is *partly* reproduced with seed 0 and *reproduced* with the other three, because the MSE of a short Markov chain is noisy.
#
# Our prices are not the authors', so three kinds of miss are kept apart:
#
# - *our data differ*: a number that describes the sample is off, which says nothing against a conclusion;
# - *another size*: the conclusion holds, with an effect more than 10% from the published one;
# - *the conclusion fails*, in some cases or in all.

# %% tags=["hide-input"]
MISSES = {"data": "our data differ", "size": "another size", "conclusion": "the conclusion fails"}
counts = pd.crosstab(card["paper"], card["verdict"]).reindex(
    card["paper"].unique(), columns=VERDICTS, fill_value=0
)
table(counts.rename(columns=str.capitalize).rename_axis("Paper"), "scorecard_counts", "Verdicts by paper.")


def described(claim):
    miss = MISSES.get(claim.differs, "") + (
        " in part" if claim.differs == "conclusion" and claim.verdict != NOT_REPRODUCED else ""
    )
    ours = f" *Ours:* {plain(claim.replicated)}." if claim.replicated else ""
    link = f" [Evidence](#{claim.evidence})" if pd.notna(claim.evidence) else ""
    return {
        "Claim": f"{plain(claim.claim)} *({claim.paper}, {claim.source})*",
        "Verdict": f"**{claim.verdict.capitalize()}**" + (f": {miss}" if miss else ""),
        "Why": f"*Published:* {plain(claim.published)}.{ours} {plain(claim.reason)}{link}",
    }


shown = pd.DataFrame(map(described, card.itertuples()))
table(shown, "scorecard", "The papers' claims and our verdicts.", data=card, markdown=list(shown))
table(
    card[["claim", "criterion"]].rename(columns=str.capitalize),
    "scorecard_criteria",
    "The criterion of each claim.",
    fold=True,
)
