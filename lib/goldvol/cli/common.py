"""The options of a run, and the kinds of path, that several commands share."""

from pathlib import Path

import click

from goldvol.compute.settings import PROFILES

FILE, FOLDER = click.Path(dir_okay=False, path_type=Path), click.Path(file_okay=False, path_type=Path)
profile_option = click.option(
    "--profile", type=click.Choice(PROFILES), default="standard", help="How much to compute."
)
seed_option = click.option("--seed", type=click.IntRange(min=0), default=0, help="Seeds every random draw.")
jobs_option = click.option("--jobs", type=click.IntRange(min=1), help="Cores to use.  [default: all]")
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="A Dask scheduler for the costly work."
)
