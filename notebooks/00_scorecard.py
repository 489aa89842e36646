# %% [markdown]
# # The scorecard
#
# Each claim of the three papers has a criterion with several cases, such as one for each horizon. The claim is **reproduced** if all
# of them hold, **partly** reproduced if at least half do, and **not reproduced** otherwise. Code gives the verdicts at every build.
#
# For Luo et al.'s small gains and fees, one case asks for the right sign and another for significance. *Partly* then means "the right sign,
# but it could be chance". Their gains at a week and a month are published as large, so there a sign alone does not count. Abounoori and Zabol
# claim ranks, so we judge ranks, and *partly* means "on one of two calendars". Where a claim says that something is absent, *reproduced* means that a test does not find it,
# which is weaker than proof.
#
# Our prices are not the authors', so three kinds of miss are kept apart:
#
# - *our data differ*: a number that describes the sample is off, which says nothing against a conclusion;
# - *another size*: the conclusion holds, with an effect more than 10% from the published one;
# - *the conclusion fails*, in most cases or in all.
#
# [Notation and terms](reference/notation.md) explains the models' names.

# %% tags=["parameters"]
profile = "standard"
seed = 0

# %% tags=["hide-input"]
import pandas as pd

from goldvol.page import begin, plain, say, table
from goldvol.studies.common.findings import PARTLY, VERDICTS
from goldvol.studies.luo import design as luo
from goldvol.studies.luo import full_chains
from goldvol.studies.scorecard import scorecard

settings = begin(profile, seed)
card = scorecard(settings)

# %% [markdown]
# ## The verdicts

# %% tags=["prose"]
say(luo.reading_note(luo.MATCHING) + " [Chapter 1](01_data.ipynb) explains it.")
say(
    full_chains.note(settings, reading=luo.MATCHING)
    + " [Chapter 6](#chain_lengths) compares the two lengths."
)

# %% tags=["hide-input"]
MISSES = {"data": "our data differ", "size": "another size", "conclusion": "the conclusion fails"}
counts = pd.crosstab(card["paper"], card["verdict"])
counts = counts.reindex(card["paper"].unique(), columns=VERDICTS, fill_value=0)
table(counts.rename(columns=str.capitalize).rename_axis("Paper"), "scorecard_counts", "Verdicts by paper.")


def described(claim):
    in_part = claim.differs == "conclusion" and claim.verdict == PARTLY
    miss = f": {MISSES[claim.differs]}" if claim.differs and not in_part else ""
    ours = f" *Ours:* {plain(claim.replicated)}." if claim.replicated else ""
    link = f" [Evidence](#{claim.evidence})" if pd.notna(claim.evidence) else ""
    return {
        "Claim": f"{plain(claim.claim)} *({claim.paper}, {claim.source})*",
        "Verdict": f"**{claim.verdict.capitalize()}**{miss}" + " †" * pd.notna(claim.revised),
        "Why": f"*Published:* {plain(claim.published)}.{ours} {plain(claim.reason)}{link}",
    }


shown = pd.DataFrame(map(described, card.itertuples()))
caption = (
    "The papers' claims and our verdicts. A dagger marks a criterion that changed after results were seen."
)
table(shown, "scorecard", caption, data=card, markdown=list(shown))

# %% [markdown]
# ## How far to trust them
#
# A criterion that passes whatever the data say, or fails whatever they say, is no evidence. So the package's tests give each judge
# two cases, one where its claim is true and one where it is false, and require both verdicts. Where the criterion is statistical,
# the cases are simulated data.
#
# The criteria were not set blind: we knew rough estimates of the main tables. Several changed after we had seen the book's own results,
# and the last table gives each reason. A verdict that rests on a Markov chain can also move with the seed; `goldvol build --seed 1` tries another, with short chains throughout.

# %% tags=["hide-input"]
criteria = card[["claim", "criterion"]].rename(columns=str.capitalize)
table(criteria, "scorecard_criteria", "The criterion of each claim.", fold=True)
revised = card.dropna(subset="revised")[["claim", "revised"]].set_axis(
    ["Claim", "What changed, and why"], axis=1
)
table(
    revised.reset_index(drop=True),
    "scorecard_revisions",
    "The criteria that changed after results were seen.",
)
