"""`goldvol chains`: Luo et al.'s forecasts from chains of the paper's length."""

from dataclasses import replace
from pathlib import Path

import click

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.studies.luo.full_chains import EVERY, run_full_chains


@click.command("chains")
@click.option(
    "--every",
    type=click.IntRange(1, 22),
    default=EVERY,
    show_default=True,
    help="Origins between the fits at 5 and 22 days.",
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of the two tables.  [default: GOLDVOL_DATA, or else the package's data/stored]",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--jobs", type=click.IntRange(min=1), help="Cores to use.  [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on.")
def command(every: int, out: Path | None, seed: int, jobs: int | None, scheduler: str | None) -> None:
    """Run Luo et al.'s ten switching models with chains of the paper's length, and store the forecasts.

    It takes an hour or more, and resumes if interrupted. Parts that the folder holds are not run again.
    """
    runner = Runner.from_environment()
    runner = replace(runner, jobs=jobs or runner.jobs, scheduler=scheduler or runner.scheduler, progress=True)
    folder = run_full_chains(Settings(seed=seed, runner=runner), every=every, out=out)
    click.echo(f"The tables in {folder} are complete.", err=True)
