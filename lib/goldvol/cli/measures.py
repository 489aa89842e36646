"""`goldvol measures`: intraday prices to a daily table of realized measures."""

from pathlib import Path
from typing import Any

import click

from goldvol.cli.options import day_options, file_options, output_option, price_options, write_table
from goldvol.files.reading.names import some
from goldvol.files.reading.summary import aligned
from goldvol.files.writing import refuse_to_replace
from goldvol.own_data.measures import measured


@click.command("measures")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@file_options
@price_options
@day_options
@output_option
def command(files: tuple[Path, ...], output: Path | None, **options: Any) -> None:
    """Turn the intraday prices in FILE... into a CSV table with one row for each trading day.

    What was understood and what was left out go to standard error.
    """
    if output:
        refuse_to_replace(output, files)
    sample = measured(files, options, progress=True)
    lines = [aligned(sample.files[0]), "", *(f"{what}: {n:,}" for what, n in sample.counts.items() if n)]
    for reason in sorted(set(sample.left_out.values())):
        lines.append(
            f"left out ({reason}): {some([day for day, why in sample.left_out.items() if why == reason], 8)}"
        )
    click.echo("\n".join([*lines, *(f"Warning: {doubt}" for doubt in sample.doubts)]), err=True)
    write_table(sample.measures.reset_index(), output)
