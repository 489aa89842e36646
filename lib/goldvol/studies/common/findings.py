"""What our results say about one claim, and the one rule that turns that into a verdict."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

VERDICTS = REPRODUCED, PARTLY, NOT_REPRODUCED, NOT_TESTABLE = (
    "reproduced",
    "partly",
    "not reproduced",
    "not testable",
)
TOLERANCE = 0.10
LISTED_CASES = 3


@dataclass(frozen=True)
class Finding:
    """The cases of a claim's criterion, each of which holds or does not.

    Parameters
    ----------
    test
        What is true in a case that holds, as the start of a sentence.
    cases
        Booleans, labelled by what distinguishes the cases.
    replicated
        Our counterpart of the published value.
    effect
        The first number of `replicated`, where the ledger has an `effect` to compare it with.
    remark
        What a reader needs to weigh the verdict. It does not change the verdict.
    """

    test: str
    cases: pd.Series
    replicated: str
    effect: float = np.nan
    remark: str = ""

    @property
    def verdict(self) -> str:
        if self.cases.all():
            return REPRODUCED
        return PARTLY if self.cases.mean() >= 0.5 else NOT_REPRODUCED

    @property
    def reason(self) -> str:
        held, failed = self.cases.index[self.cases], self.cases.index[~self.cases]
        exceptions = ""
        if 0 < len(failed) <= min(len(held), LISTED_CASES):
            exceptions = f" (exceptions: {_listed(failed)})"
        elif 0 < len(held) <= min(len(failed), LISTED_CASES):
            exceptions = f" (only {_listed(held)})"
        extent = f" in {count(self.cases)} cases{exceptions}" if len(self.cases) > 1 else ""
        return f"{self.test}{extent}. {self.remark}".strip()


def close(ours: pd.Series | float, published: pd.Series | float) -> pd.Series:
    """Whether our numbers lie within the tolerance of the published ones."""
    return abs(ours / published - 1) <= TOLERANCE


def count(cases: pd.Series) -> str:
    return f"{cases.sum()} of {len(cases)}"


def numbers(values: Iterable[float], digits: int) -> str:
    return ", ".join(f"{value:z.{digits}f}" for value in values)


def in_days(table: pd.DataFrame) -> pd.DataFrame:
    """Spell out the horizons, so that they can label cases, and keep their order."""
    names = {days: f"at {days} day{'s' * (days > 1)}" for days in sorted(set(table["horizon"]))}
    return table.assign(horizon=pd.Categorical(table["horizon"].map(names), list(names.values())))


def _listed(labels: pd.Index) -> str:
    return ", ".join(" ".join(label) if isinstance(label, tuple) else label for label in labels)
