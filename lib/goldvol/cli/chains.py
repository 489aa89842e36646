"""`goldvol chains`: Luo et al.'s forecasts from chains of the paper's length."""

from pathlib import Path

import click

from goldvol.cli.common import FOLDER, jobs_option, scheduler_option, seed_option
from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.studies.luo.full_chains import EVERY, run_full_chains


@click.command("chains")
@click.option(
    "--every", type=click.IntRange(1, 22), default=EVERY, help="Origins between the fits at 5 and 22 days."
)
@click.option(
    "--out",
    metavar="DIR",
    type=FOLDER,
    help="The folder of the two tables.  [default: GOLDVOL_DATA, or else the package's data/stored]",
)
@seed_option
@jobs_option
@scheduler_option
def command(every: int, out: Path | None, seed: int, jobs: int | None, scheduler: str | None) -> None:
    """Run Luo et al.'s ten switching models with chains of the paper's length, and store the forecasts.

    It takes an hour or more, and resumes if interrupted. Parts that the folder holds are not run again.
    """
    runner = Runner.from_environment(jobs=jobs, scheduler=scheduler, progress=True)
    folder = run_full_chains(Settings(seed=seed, runner=runner), every=every, out=out)
    click.echo(f"The tables in {folder} are complete.", err=True)
