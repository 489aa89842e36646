"""The options that several commands share. Each is named as the keyword argument that it feeds."""

from collections.abc import Callable
from typing import Any

import click

from goldvol.files.reading.hints import CHOICES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _new_names(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    split = [pair.rpartition("=") for pair in pairs]
    if not all(old and new for old, _, new in split):
        raise click.BadParameter("write it as OLD=NEW, such as rv5=rv.")
    return {old: new for old, _, new in split}


def _about_a_file(prefix: str) -> list[Decorator]:
    order, mark = click.Choice(CHOICES["date_order"]), click.Choice(CHOICES["decimal"])
    return [
        click.option(
            f"--{prefix}tz",
            metavar="ZONE",
            help="Clock of stamps that state none, as in America/New_York+7h.",
        ),
        click.option(f"--{prefix}symbol", help="Symbol or contract to read, where there are several."),
        click.option(
            f"--{prefix}time-column", metavar="COLUMN", help="Name or number of the column of stamps."
        ),
        click.option(f"--{prefix}date-order", type=order, help="Order of 03/04/2024."),
        click.option(f"--{prefix}decimal", type=mark, help="Decimal mark."),
        click.option(f"--{prefix}encoding", help="Text encoding, as in cp1252."),
    ]


def _rename(prefix: str) -> Decorator:
    return click.option(
        f"--{prefix}rename",
        metavar="OLD=NEW",
        multiple=True,
        callback=_new_names,
        help="Rename a daily column, as in rv5=rv.",
    )


file_options = _together(*_about_a_file(""))
price_options = _together(
    click.option(
        "--stamp",
        type=click.Choice(CHOICES["stamp"]),
        help="End of its bar that a stamp marks.  [default: start]",
    ),
    click.option("--price-column", metavar="COLUMN", help="Name or number of the column of prices."),
    click.option("--drop-nonpositive", is_flag=True, help="Leave out days with a zero or negative price."),
)
daily_options = _rename("")
second_file_options = _together(*_about_a_file("daily-"), _rename("daily-"))
day_options = _together(
    click.option("--minutes", default=5, show_default=True, help="Sampling interval."),
    click.option(
        "--day-end", metavar="HH:MM", default="17:00", show_default=True, help="End of a trading day."
    ),
    click.option(
        "--day-zone", metavar="ZONE", default="America/New_York", show_default=True, help="Zone of --day-end."
    ),
    click.option(
        "--exchange",
        metavar="CODE",
        default="NYSE",
        show_default=True,
        help="Whose holidays the market keeps.",
    ),
    click.option("--overnight", is_flag=True, help="Count returns across breaks in the realized measures."),
)
