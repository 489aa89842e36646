"""`goldvol data`: from the vendors' files to `data/derived`."""

from pathlib import Path

import click

from goldvol.cli.common import FOLDER
from goldvol.studies.derivation import derive_data


@click.command("data")
@click.option(
    "--mirror",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Take the source files from this folder, and download nothing.",
)
@click.option(
    "--check", is_flag=True, help="Compare with the derived tables, write none, and fail on a difference."
)
@click.option(
    "--out",
    metavar="DIR",
    type=FOLDER,
    help="The folder of the derived tables.  [default: the package's data/derived]",
)
def command(mirror: Path | None, check: bool, out: Path | None) -> None:
    """Download and verify the source files, and derive the daily statistics from them."""
    files = derive_data(mirror=mirror, check=check, out=out, progress=True)
    done = "agree with the sources" if check else "were written"
    click.echo(f"{len(files)} tables in {files[0].parent} {done}.", err=True)
