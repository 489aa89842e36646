"""Abounoori and Zabol's claims. Each function judges the row of the ledger that has its name."""

from dataclasses import dataclass

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published
from goldvol.studies.abounoori_zabol import design as abounoori_zabol
from goldvol.studies.common import descriptives
from goldvol.studies.common.findings import Finding, close, count

REALIZED = ["RV-GARCH", "BV-GARCH"]
LEVEL = 0.05
CALENDARS = {name: f"on {name}" for name in abounoori_zabol.CALENDARS}
SAMPLES = {"full": "in the full sample", "later": f"without the first {abounoori_zabol.WINDOW}"}


@dataclass(frozen=True)
class Results:
    """Table 1 on UTC days, Tables 2 and 3 on both calendars, and the tests of each pair of forecasts."""

    returns: pd.Series
    likelihoods: pd.DataFrame
    losses: pd.DataFrame
    differences: pd.DataFrame


def results(settings: Settings) -> Results:
    return Results(
        returns=descriptives.abounoori_zabol_table1()["UTC days"],
        likelihoods=abounoori_zabol.table2(settings),
        losses=abounoori_zabol.table3(settings),
        differences=abounoori_zabol.differences(settings),
    )


def az_returns(ours: Results) -> Finding:
    names = {"n": "count", "std": "standard deviation", "p95": "95th percentile", "kurtosis": "kurtosis"}
    published = load_published("abounoori_zabol_table1").set_index("statistic").loc[list(names), "value"]
    found = ours.returns[list(names)]
    return Finding(
        "On UTC days the statistic is within 10%",
        close(found, published).rename(names),
        f"{found['n']:,.0f} days, standard deviation {found['std']:.2f}, kurtosis {found['kurtosis']:.2f}",
    )


def az_fit(ours: Results) -> Finding:
    loglik = _likelihoods(ours)
    lead = loglik[REALIZED].min(axis=1) - loglik.drop(columns=REALIZED).max(axis=1)
    return _lead_in_likelihood("Both lead in the likelihood of returns", lead)


def az_rv_fits_best(ours: Results) -> Finding:
    loglik = _likelihoods(ours)
    return _lead_in_likelihood("RV-GARCH leads BV-GARCH", loglik["RV-GARCH"] - loglik["BV-GARCH"])


def az_qlike(ours: Results) -> Finding:
    return _realized_forecast_best(ours, "qlike")


def az_mse(ours: Results) -> Finding:
    return _realized_forecast_best(ours, "mse")


def az_bv_forecasts_best(ours: Results) -> Finding:
    ranks = pd.DataFrame({loss.upper(): _ranks(ours, loss)["BV-GARCH"] for loss in ("mse", "qlike")}).T
    tests = ours.differences.query("model == 'BV-GARCH' and against == 'RV-GARCH'")
    return Finding(
        "BV-GARCH has the lowest loss",
        ranks.stack() == 1,
        "; ".join(f"ranks {mse:.0f} and {qlike:.0f} {name}" for name, (mse, qlike) in ranks.T.iterrows()),
        remark=f"It beats RV-GARCH at the 5% level in {count(_significant_wins(tests))}.",
    )


def _likelihoods(ours: Results) -> pd.DataFrame:
    table = ours.likelihoods.pivot(index=["calendar", "sample"], columns="model", values="loglik")
    return table.loc[list(CALENDARS)].rename(index=CALENDARS | SAMPLES)


def _lead_in_likelihood(test: str, lead: pd.Series) -> Finding:
    lowest = lead.min()
    return Finding(test, lead > 0, f"lead in log-likelihood {lowest:z.1f} to {lead.max():z.1f}", lowest)


def _ranks(ours: Results, loss: str) -> pd.DataFrame:
    table = ours.losses.pivot(index="calendar", columns="model", values=loss)
    return table.loc[list(CALENDARS)].rename(index=CALENDARS).rank(axis=1)


def _realized_forecast_best(ours: Results, loss: str) -> Finding:
    ranks = _ranks(ours, loss)[REALIZED]
    pairs = ours.differences[ours.differences["loss"] == loss]
    tests = pairs[pairs["model"].isin(REALIZED) & ~pairs["against"].isin(REALIZED)]
    return Finding(
        "They take the first two places",
        ranks.max(axis=1) <= len(REALIZED),
        "; ".join(f"ranks {row.min():.0f} and {row.max():.0f} {name}" for name, row in ranks.iterrows()),
        remark=f"They win at the 5% level in {count(_significant_wins(tests))} Diebold-Mariano tests.",
    )


def _significant_wins(tests: pd.DataFrame) -> pd.Series:
    return (tests["statistic"] < 0) & (tests["p_value"] < LEVEL)


JUDGES = (az_returns, az_fit, az_rv_fits_best, az_qlike, az_mse, az_bv_forecasts_best)
