"""The regressors and the target that all HAR-type models share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.models.base import Floats, column_arrays, require_positive

SPARE_ROWS = 10
COLLINEAR = 1e-7


@dataclass(frozen=True)
class Term:
    """One regressor: the mean of `column` over the last `days` days, then transformed.

    ``"log1p"`` is for jump variation, which can be zero. It is taken in percent squared.
    """

    column: str
    days: int = 1
    transform: Literal["log", "log1p", "level"] = "level"

    @property
    def label(self) -> str:
        mean = self.column if self.days == 1 else f"{self.column}_{self.days}"
        return {"log": f"log({mean})", "log1p": f"log(1+{mean})", "level": mean}[self.transform]


def cascade(
    column: str = "rv",
    lags: tuple[int, ...] = (1, 5, 22),
    transform: Literal["log", "log1p", "level"] = "log",
) -> tuple[Term, ...]:
    """The daily, weekly and monthly terms of one column."""
    return tuple(Term(column, days, transform) for days in lags)


@dataclass(frozen=True)
class Training:
    """The rows of a sample whose regressors and target are both complete.

    `x` starts with a constant and lacks the `dropped` regressors. `latest` forms the same columns later.
    """

    x: Floats
    y: Floats
    days: pd.Index
    labels: tuple[str, ...]
    dropped: tuple[str, ...]
    terms: tuple[Term, ...]
    unit: float

    def latest(self, history: pd.DataFrame) -> Floats:
        """The regressors on the last day of `history`."""
        series = column_arrays(history, term_columns(self.terms))
        if len(history) < longest_lag(self.terms):
            raise InputError(f"A forecast needs {longest_lag(self.terms)} days; there are {len(history)}.")
        return self.regressors(series, len(history) - 1)

    def regressors(self, series: dict[str, Floats], row: int) -> Floats:
        """The regressors on one `row` of the columns in `series`."""
        x = np.ones(len(self.terms) + 1)
        for position, term in enumerate(self.terms, start=1):
            values, days = series[term.column], term.days
            mean = values[row] if days == 1 else values[row + 1 - days : row + 1].sum() / days
            x[position] = _transformed(mean, term, self.unit)
        return x

    @property
    def flag(self) -> str:
        return f"dropped {', '.join(self.dropped)}" if self.dropped else ""


def term_columns(terms: tuple[Term, ...]) -> tuple[str, ...]:
    """`rv` and the columns that the terms read, each once."""
    return tuple(dict.fromkeys(("rv", *(term.column for term in terms))))


def require_iterable(terms: tuple[Term, ...]) -> None:
    if any((term.column, term.transform) != ("rv", "log") for term in terms):
        raise InputError("Only terms in log(rv) can be iterated: the model does not forecast the others.")


def longest_lag(terms: tuple[Term, ...]) -> int:
    return max((term.days for term in terms), default=1)


def trailing_mean(values: Floats, days: int) -> Floats:
    """The mean of every run of `days` values; the first run ends at position ``days - 1``."""
    return values if days == 1 else np.convolve(values, np.ones(days), mode="valid") / days


def training_rows(history: pd.DataFrame, terms: tuple[Term, ...], horizon: int) -> Training:
    """Pair each day's regressors with the log of mean RV over the `horizon` days after it.

    The last row is `horizon` days before the end of `history`, because later targets are incomplete.
    A regressor that is constant, or a combination of those before it, is dropped and reported.
    """
    series = column_arrays(history, term_columns(terms))
    first = longest_lag(terms) - 1
    rows = len(history) - first - horizon
    needed = len(terms) + 1 + SPARE_ROWS
    if rows < needed:
        raise InputError(
            f"This model needs at least {needed + first + horizon} days at a horizon of {horizon}; "
            f"it was given {len(history)}."
        )
    for name in dict.fromkeys(["rv", *(term.column for term in terms if term.transform == "log")]):
        require_positive(series[name], name, history.index)
    unit = _percent_squared(series["rv"])
    x = np.ones((rows, len(terms) + 1), order="F")
    for position, term in enumerate(terms, start=1):
        means = trailing_mean(series[term.column], term.days)[first - term.days + 1 :]
        x[:, position] = _transformed(means[:rows], term, unit)
    keep = _independent_columns(x)
    kept = tuple(term for term, independent in zip(terms, keep[1:], strict=True) if independent)
    return Training(
        x=np.ascontiguousarray(x[:, keep]),
        y=np.log(trailing_mean(series["rv"], horizon)[first + 1 :]),
        days=history.index[first : first + rows],
        labels=("const", *(term.label for term in kept)),
        dropped=tuple(
            term.label for term, independent in zip(terms, keep[1:], strict=True) if not independent
        ),
        terms=kept,
        unit=unit,
    )


def _transformed(means: Floats, term: Term, unit: float) -> Floats:
    if term.transform == "log":
        return np.log(means)
    return np.log1p(means / unit) if term.transform == "log1p" else means


def _percent_squared(rv: Floats) -> float:
    """One percent squared in the units of `rv`: 1e-4 (decimals), 1 (percent) or 1e4 (basis points)."""
    return float(1e4 ** np.round(np.log10(rv).mean() / 4))


def _independent_columns(x: Floats) -> np.ndarray:
    """Mark the columns that add something to those before them."""
    products = x.T @ x
    norms = np.sqrt(products.diagonal())
    keep = norms > 0
    # The usual case needs no factorisation of x itself.
    if keep.all() and np.linalg.eigvalsh(products / np.outer(norms, norms))[0] > COLLINEAR:
        return keep
    while True:
        # After a dependent column the rest of the factorisation is arbitrary, so drop one at a time.
        novelty = np.abs(np.diag(np.linalg.qr(x[:, keep] / norms[keep], mode="r")))
        if (novelty > COLLINEAR).all():
            return keep
        keep[np.flatnonzero(keep)[np.argmax(novelty <= COLLINEAR)]] = False
