"""Luo et al.'s claims across readings, sampling, lags, jumps, windows, periods, priors and seeds."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.evaluation.origins import REAL_TIME
from goldvol.files.shipped import load
from goldvol.measures.jumps import split_jumps
from goldvol.measures.left_out import keep_days
from goldvol.models.ihm.model import IhmHar
from goldvol.models.ihm.priors import Priors
from goldvol.studies.common import robustness
from goldvol.studies.common.robustness import GAIN, UTC_DAYS, Choices, Curve, Row, gain, losses_by_model
from goldvol.studies.luo import design as luo
from goldvol.studies.luo.economic_value import Panel, bootstrap_draws, panel
from goldvol.studies.luo.forecasts import forecasts, models, refit_interval

PAPER = "Luo et al."
CLAIMS = {
    "own_ratios": ("A market's own ratios help a day ahead", "Own ratios", GAIN),
    "cross_ratios": ("Other markets' ratios help as well", "Other markets' ratios", GAIN),
    "regimes_day": ("Regimes help a day ahead", "A day ahead", GAIN),
    "regimes_far": ("Regimes help a week and a month ahead", "A week or month ahead, direct", GAIN),
    "regimes_iterated": ("Iterated, regimes help that far ahead", "A week or month ahead, iterated", GAIN),
    "regimes_fee": ("An investor would pay for regimes", "Fee", "Percent a year"),
}
CHOICES: Choices = {
    "Returns": {"5 minutes": 5, "1 minute": 1, "15 minutes": 15, UTC_DAYS: 5},
    "Lags": {"5 and 22": luo.LAGS, "6 and 25": (1, 6, 25)},
    "Period": {
        "paper's": {},
        "earlier": {"start": "2010-11-15", "end": "2015-07-27"},
        "later": {"start": "2014-08-01", "end": "2019-12-31"},
    },
    "Window": {"two thirds": (1, False), "one third": (2, False), "expanding": (1, True)},
    "Open interest": {"same day": False, "lagged": True},
    "Jumps": {"RV − BV": None, "tested, BV": "bv", "tested, MedRV": "medrv"},
    "Reading": {name: name for name in luo.READINGS},
}
SAMPLER_CHOICES: Choices = {
    "Priors": {
        "default": Priors(),
        "fewer regimes": Priors(stickiness=(100, 1), top_concentration=(1, 5), spread=0.25),
        "more regimes": Priors(stickiness=(2, 1), top_concentration=(5, 1), spread=4),
    },
    "Seed": {"first": 0, "second": 1},
}
ITERATED, AGAINST = "IHM-HAR-M1 iterated", {"iterated HAR": "HAR-M1 iterated", "direct HAR": "HAR-M1"}
UNUSED = {"M1": ("Open interest", "Jumps"), "M2": ("Open interest",)}


def ratio_curves(
    settings: Settings, *, loss: str = "qlike", reading: str = luo.AS_WRITTEN
) -> dict[str, Curve]:
    """A market's own ratios improve one-day forecasts, and so do the others'. `reading` is the baseline's."""
    rows, every = defaultdict(list), robustness.refit_intervals(settings)["HAR"]
    for labels, design, daily in _designs(CHOICES, reading, settings, crossed=True):
        sets = luo.PREDICTOR_SETS[1:]
        named = models(design["Market"], settings, sets=sets, variants=("HAR",), lags=design["Lags"])
        made = forecasts(daily, named, settings, horizon=1, refit_every=every, **design["schedule"])
        for form, _, each in robustness.forms(made, luo.HORIZONS):
            losses, view = losses_by_model(each, loss), labels | {"Forecast": form["Forecast"]}
            rows["own_ratios"].append(view | gain(losses, "HAR-M3", "HAR-M2"))
            for name in ("M4", "M5"):
                found = gain(losses, f"HAR-{name}", "HAR-M3")
                rows["cross_ratios"].append(view | {"Predictors": name} | found)
    return robustness.collect(PAPER, CLAIMS, rows, loss)


def regime_curves(
    settings: Settings, *, loss: str = "qlike", reading: str = luo.AS_WRITTEN
) -> dict[str, Curve]:
    """In real time IHM beats least squares, and an investor would pay for it. One choice at a time."""
    rows, bootstrap = defaultdict(list), (bootstrap_draws(settings), settings.seed)
    for name in luo.PREDICTOR_SETS if settings.profile == "paper" else ("M1",):
        choices = {k: v for k, v in {**CHOICES, **SAMPLER_CHOICES}.items() if k not in UNUSED.get(name, ())}
        pair = f"IHM-HAR-{name}", f"HAR-{name}"
        for labels, design, daily in _designs(choices, reading, settings, crossed=False):
            made = _regime_forecasts(daily, name, design, settings)
            for form, horizon, each in robustness.forms(made, luo.HORIZONS):
                losses, view = losses_by_model(each, loss), labels | {"Predictors": name} | form
                direct = gain(losses, *pair, horizon)
                rows["regimes_day" if horizon == 1 else "regimes_far"].append(view | direct)
                for against, benchmark in AGAINST.items() if ITERATED in losses else ():
                    iterated = gain(losses, ITERATED, benchmark, horizon)
                    rows["regimes_iterated"].append(view | {"Against": against} | iterated)
                # The paper claims economic gains mainly for the day and the week.
                if horizon < luo.HORIZONS[-1]:
                    case = panel(daily, each[each["model"].isin(pair)])
                    rows["regimes_fee"].append(view | settings.runner.call(_fee, case, pair, *bootstrap))
    return robustness.collect(PAPER, CLAIMS, rows, loss)


def _regime_forecasts(daily: pd.DataFrame, name: str, design: Row, settings: Settings) -> pd.DataFrame:
    """Real-time forecasts by IHM and least squares on one predictor set: direct and, for M1, iterated."""
    complete, changed = settings.profile == "paper", design["changed"]
    horizons = luo.HORIZONS if complete or not changed else luo.HORIZONS[:2]
    seeded = replace(settings, seed=settings.seed + design["Seed"])

    def run(iterated: bool, **as_tables: object) -> pd.DataFrame:
        form: Row = {
            "sets": (name,),
            "variants": ("HAR", "IHM-HAR"),
            "lags": design["Lags"],
            "iterated": iterated,
        }
        named, priors = models(design["Market"], settings, **form), design["Priors"]
        named = {key: replace(m, priors=priors) if isinstance(m, IhmHar) else m for key, m in named.items()}
        # With nothing changed, ask just as Tables 1 and 2 do, so that their cached forecasts serve.
        own = {"refit_every": robustness.refit_intervals(settings)["IHM"], **design["schedule"]}
        ahead = horizons[1:] if iterated else horizons
        made = forecasts(daily, named, seeded, horizon=ahead, **(own if changed else as_tables))
        return made.assign(model=made["model"] + " iterated") if iterated else made

    made = [run(False, refit_every=refit_interval(settings, name))]
    if name == "M1" and (complete or changed <= {"Period", "Reading"}):
        made.append(run(True, refit_every=refit_interval(settings), protocol=REAL_TIME))
    return pd.concat(made).query("protocol == @REAL_TIME")


def _designs(
    choices: Choices, reading: str, settings: Settings, *, crossed: bool
) -> Iterator[tuple[Row, Row, pd.DataFrame]]:
    """Each design's labels, values and sample. Whatever the window, the last third is forecast."""
    choices = {**choices, "Reading": {reading: reading, **choices["Reading"]}}
    for market, market_name in luo.MARKETS.items():
        for labels, design in robustness.designs(choices, crossed=crossed, settings=settings):
            # WTI has no table of UTC days, and its years after the paper's are kept for the race.
            if market == "wti" and (labels["Returns"] == UTC_DAYS or labels["Period"] == "later"):
                continue
            changed = robustness.changes(choices, labels)
            # The matching reading fixes the sampling, the day and the jumps, so these vary on the other.
            if changed & {"Returns", "Jumps"}:
                labels["Reading"] = luo.AS_WRITTEN
            options = {"lagged": design.get("Open interest", False), "reading": labels["Reading"]}
            daily = luo.sample(market, minutes=design["Returns"], **options, **design["Period"])
            if labels["Returns"] == UTC_DAYS:
                daily = daily.assign(**keep_days(load("gold_utc"), daily.index)).dropna(subset="rv")
            if design.get("Jumps"):
                daily = daily.assign(rj=split_jumps(daily, estimator=design["Jumps"], level=0.01)["j"])
            divisor, expanding = design["Window"]
            schedule = {"window": luo.window(daily) // divisor, "expanding": expanding}
            schedule |= {"start": luo.first_origin(daily), "protocol": REAL_TIME}
            design |= {"Market": market, "changed": changed, "schedule": schedule}
            yield {"Market": market_name, **labels}, design, daily


def _fee(case: Panel, pair: tuple[str, str], draws: int, seed: int) -> Row:
    interval = case.invest().fee_intervals(dict([pair]), draws=draws, seed=seed)
    return interval.rename(columns={"fee": "effect"}).iloc[0].to_dict()
