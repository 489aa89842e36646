import runpy
from pathlib import Path

import pandas as pd
import pytest

from goldvol.errors import GoldvolError
from goldvol.files.shipped import load_published
from goldvol.studies.common.findings import Finding
from goldvol.studies.scorecard import STUDIES, graded

LEDGER = load_published("claims")


def finding(*cases, effect=float("nan")):
    return Finding("It holds", pd.Series(cases, list("abcd")[: len(cases)]), "ours", effect)


@pytest.mark.parametrize(
    ("cases", "verdict", "reason"),
    [
        ((True, True, True), "reproduced", "It holds in 3 of 3 cases."),
        ((True, False, True), "partly", "It holds in 2 of 3 cases (exceptions: b)."),
        ((True, False), "partly", "It holds in 1 of 2 cases (exceptions: b)."),
        ((False, False, True), "not reproduced", "It holds in 1 of 3 cases (only c)."),
    ],
)
def test_the_share_of_cases_gives_the_verdict(cases, verdict, reason):
    assert (finding(*cases).verdict, finding(*cases).reason) == (verdict, reason)


@pytest.mark.parametrize(
    ("kind", "found", "differs"),
    [
        ("number", finding(False), "data"),
        ("conclusion", finding(False, effect=2.0), "conclusion"),
        ("conclusion", finding(True, effect=1.0), "size"),
        ("conclusion", finding(True, effect=2.1), ""),
    ],
)
def test_other_data_another_size_and_a_failed_conclusion_are_kept_apart(kind, found, differs):
    ledger = LEDGER.head(1).assign(id="only", kind=kind, effect=2.0)
    assert graded(ledger, {"only": found})["differs"].item() == differs


def test_every_testable_claim_has_one_judge():
    judges = [judge.__name__ for study in STUDIES for judge in study.JUDGES]
    assert sorted(judges) == sorted(LEDGER.query("kind != 'untestable'")["id"])
    with pytest.raises(GoldvolError, match=judges[0]):
        graded(LEDGER, dict.fromkeys(judges[1:], finding(True)))


def test_every_judge_is_tried_on_a_true_and_a_false_case():
    files = Path(__file__).parent.glob("*/test_*judges.py")
    tried = [claim for path in files for claim in runpy.run_path(str(path))["CASES"]]
    assert sorted(tried) == sorted(LEDGER.query("kind != 'untestable'")["id"])
