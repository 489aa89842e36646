"""`goldvol build`."""

from pathlib import Path

import click

from goldvol.compute.settings import PROFILES
from goldvol.publish.build import build


@click.command("build")
@click.option("--profile", type=click.Choice(PROFILES), default="standard", help="How much to compute.")
@click.option("--chapter", "chapters", metavar="NAME", multiple=True, help="Run only this one. Repeatable.")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="_build", help="[_build]")
@click.option("--jobs", type=click.IntRange(min=1), help="Cores to use. [all]")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler for the costly work.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Seeds every random draw. [0]")
def command(
    profile: str, chapters: tuple[str, ...], out: Path, jobs: int | None, scheduler: str | None, seed: int
) -> None:
    """Run the notebooks and render the book."""
    page = build(profile=profile, chapters=chapters, out=out, jobs=jobs, scheduler=scheduler, seed=seed)
    click.echo(f"The book is at {page.resolve()}")
