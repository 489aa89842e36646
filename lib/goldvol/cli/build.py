"""`goldvol build`."""

from pathlib import Path
from typing import Any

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
@click.option("--pdf", is_flag=True, help="Also print the book to html/goldvol.pdf.")
def command(**options: Any) -> None:
    """Run the notebooks and render the book."""
    click.echo(f"The book is at {build(**options).resolve()}")
