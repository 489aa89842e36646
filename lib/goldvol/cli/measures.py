"""`goldvol measures`: intraday prices to a daily table of realized measures."""

from pathlib import Path
from typing import Any

import click

from goldvol.cli.options import day_options, file_options, price_options
from goldvol.errors import InputError
from goldvol.files.keywords import keywords_for
from goldvol.files.prices import read_prices
from goldvol.files.writing import csv_text, refuse_to_replace, write_atomically
from goldvol.measures.realized import measure_days

DATES_NAMED = 8


@click.command("measures")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@file_options
@price_options
@day_options
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write here, not to standard output.",
)
def command(files: tuple[Path, ...], output: Path | None, **options: Any) -> None:
    """Turn the intraday prices in FILE... into a CSV table with one row for each trading day.

    What was understood and what was left out go to standard error.
    """
    if output:
        refuse_to_replace(output, files)
    read = read_prices(files, progress=True, **keywords_for(read_prices, options))
    try:
        measured = measure_days(read.prices, **keywords_for(measure_days, options))
    except InputError as error:
        raise InputError(f"{read.understood['file']}: {error}") from None

    click.echo(f"{read}\n", err=True)
    for what, count in measured.counts[measured.counts > 0].items():
        click.echo(f"{what}: {count:,}", err=True)
    for reason, days in measured.dropped.groupby(measured.dropped):
        dates = ", ".join(days.index[:DATES_NAMED].strftime("%Y-%m-%d"))
        click.echo(f"left out ({reason}): {dates}{', ...' if len(days) > DATES_NAMED else ''}", err=True)
    for doubt in measured.doubts():
        click.echo(f"Warning: {doubt}", err=True)

    text = csv_text(measured.daily.reset_index())
    if output:
        write_atomically(output, text)
    else:
        click.echo(text, nl=False)
