"""The ledger of claims with a verdict on each."""

from collections.abc import Mapping

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.errors import GoldvolError
from goldvol.files.shipped import load_published
from goldvol.studies.abounoori_zabol import claims as abounoori_zabol
from goldvol.studies.common.findings import NOT_TESTABLE, REPRODUCED, Finding, close
from goldvol.studies.lu_geng import claims as lu_geng
from goldvol.studies.luo import claims as luo
from goldvol.studies.luo import regime_claims as luo_regimes

STUDIES = (lu_geng, abounoori_zabol, luo, luo_regimes)
COLUMNS = ["paper", "claim", "published", "replicated", "verdict", "reason", "differs"]


def scorecard(settings: Settings) -> pd.DataFrame:
    """Judge every claim of `data/published/claims.csv` on the results of the studies."""
    findings: dict[str, Finding] = {}
    for study in STUDIES:
        results = study.results(settings)
        findings |= {judge.__name__: judge(results) for judge in study.JUDGES}
    return graded(load_published("claims"), findings)


def graded(ledger: pd.DataFrame, findings: Mapping[str, Finding]) -> pd.DataFrame:
    """Add ``replicated, verdict, reason`` and ``differs`` to the `ledger`.

    ``differs`` keeps three kinds of miss apart. ``"data"``: a number that describes the sample is off,
    and our sample is not the paper's. ``"size"``: the conclusion holds with an effect of another size.
    ``"conclusion"``: it fails in some or all cases.
    """
    testable = set(ledger.loc[ledger["kind"] != "untestable", "id"])
    if unmatched := sorted(testable ^ set(findings)):
        raise GoldvolError(
            f"Each testable claim needs one judge. These have no partner: {', '.join(unmatched)}."
        )
    outcomes = [_outcome(claim, findings.get(claim["id"])) for _, claim in ledger.iterrows()]
    table = ledger.join(pd.DataFrame(outcomes, ledger.index, ["replicated", "verdict", "reason", "differs"]))
    return table[[*COLUMNS, "source", "criterion", "evidence", "id", "label", "revised"]]


def _outcome(claim: pd.Series, finding: Finding | None) -> tuple[str, str, str, str]:
    if finding is None:
        return "", NOT_TESTABLE, claim["criterion"], ""
    if finding.verdict != REPRODUCED:
        differs = "data" if claim["kind"] == "number" else "conclusion"
    else:
        differs = "" if pd.isna(claim["effect"]) or close(finding.effect, claim["effect"]) else "size"
    return finding.replicated, finding.verdict, finding.reason, differs
