"""`goldvol build`."""

from typing import Any

import click

from goldvol.cli.common import FOLDER, jobs_option, profile_option, scheduler_option, seed_option
from goldvol.publish.build import build


@click.command("build")
@profile_option
@click.option("--chapter", "chapters", metavar="NAME", multiple=True, help="Run only this one. Repeatable.")
@click.option("--out", type=FOLDER, default="_build")
@jobs_option
@scheduler_option
@seed_option
@click.option("--pdf", is_flag=True, help="Also print the book to html/goldvol.pdf.")
def command(**options: Any) -> None:
    """Run the notebooks and render the book."""
    click.echo(f"The book is at {build(**options).resolve()}")
