"""`goldvol notebooks`."""

from pathlib import Path

import click

from goldvol.cli.common import FOLDER
from goldvol.publish.notebooks import copy_notebooks


@click.command("notebooks")
@click.argument("folder", type=FOLDER)
@click.option("--students", is_flag=True, help="Take the solutions out.")
def command(folder: Path, students: bool) -> None:
    """Copy the chapters to FOLDER as notebooks to run and edit."""
    written = copy_notebooks(folder, students=students)
    click.echo(f"Wrote {len(written)} notebooks to {folder}. Any that were there are untouched.", err=True)
