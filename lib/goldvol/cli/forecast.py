"""`goldvol forecast`: walk-forward forecasts from a daily table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import pandas as pd

from goldvol.cli.common import jobs_option, scheduler_option, seed_option
from goldvol.cli.options import calendar_option, daily_options, file_options, output_option, write_table
from goldvol.compute.runner import Runner
from goldvol.errors import FitError, InputError
from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.evaluation.walk_forward import PROTOCOLS, walk_forward
from goldvol.files.daily import read_daily
from goldvol.files.keywords import keywords_for
from goldvol.files.shipped import load
from goldvol.files.writing import refuse_to_replace
from goldvol.models.event_har import EventHar
from goldvol.models.registry import MODELS, model_named
from goldvol.own_data.measures import days_with_variance

SHIPPED = ("gold", "wti", "gold_later", "wti_later")
COLUMNS = ["model", "origin", "horizon", "forecast", "realized"]
DAYS = click.IntRange(min=1)


class _ModelList(click.Command):
    """Reads `--model har garch` as `--model har --model garch`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled_out: list[str] = []
        for word in args:
            if spelled_out[-2:-1] == ["--model"] and not _ends_list(word):
                spelled_out.append("--model")
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)


def _ends_list(word: str) -> bool:
    return word.lower() not in MODELS and (word.startswith("-") or word in SHIPPED or Path(word).exists())


@click.command("forecast", cls=_ModelList, epilog=f"\b\nModels: {', '.join(MODELS)}")
@click.argument("daily")
@click.option(
    "--model", "models", metavar="NAME...", multiple=True, required=True, help="One or more models."
)
@click.option("--horizon", type=DAYS, default=1, help="Days ahead.")
@click.option("--window", type=DAYS, default=500, help="Days that end at the origin.")
@click.option("--expanding", is_flag=True, help="Let the window grow.")
@click.option("--protocol", type=click.Choice(PROTOCOLS), default=REAL_TIME)
@click.option("--refit-every", type=DAYS, default=1, help="Days between estimations.")
@seed_option
@jobs_option
@scheduler_option
@calendar_option
@output_option
@file_options
@daily_options
def command(daily: str, output: Path | None, jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Forecast mean daily variance from every origin of DAILY, as CSV.

    DAILY is gold, wti, or a file with date, rv and whatever else the models read.
    """
    if output:
        refuse_to_replace(output, filter(None, [daily, options["calendar"]]))
    models = options["models"] = {name: model_named(name) for name in options["models"]}
    if calendar := options["calendar"]:
        takers = {name: model for name, model in models.items() if isinstance(model, EventHar)}
        if not takers:
            raise InputError("--calendar is for har-events and har-forward, and neither was asked for.")
        models |= {name: replace(model, calendar=calendar) for name, model in takers.items()}
    table = load(daily) if daily in SHIPPED else _read(daily, options)
    runner = Runner.from_environment(jobs=jobs, scheduler=scheduler, progress=True)
    try:
        forecasts = walk_forward(table, runner=runner, **keywords_for(walk_forward, options))
    except (InputError, FitError) as error:
        raise InputError(f"{daily}: {error}") from None

    if options["protocol"] == OVERLAPPING and options["horizon"] > 1:
        click.echo("Note: overlapping forecasts have seen most of their own target.", err=True)
    for (model, flag), rows in forecasts[forecasts["flag"] != ""].groupby(["model", "flag"]):
        click.echo(f"{model}: {len(rows)} flagged '{flag}', from {rows['origin'].min():%Y-%m-%d}", err=True)
    write_table(forecasts[COLUMNS], output)


def _read(path: str, options: dict[str, Any]) -> pd.DataFrame:
    read = read_daily(path, **keywords_for(read_daily, options))
    click.echo(f"{read}\n", err=True)
    days, left_out, doubts = days_with_variance(read.table, path)
    if "the first day has no return" in left_out.values():
        click.echo("The first day has no return and is left out.", err=True)
    for doubt in doubts:
        click.echo(f"Warning: {doubt}", err=True)
    return days if "iv" in days else days.rename(columns={"IV": "iv"})
