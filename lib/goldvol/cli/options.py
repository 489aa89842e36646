"""The options that several commands share. Each is named as the keyword argument that it feeds."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import click

from goldvol.files.reading.hints import CHOICES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def keywords_for(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's options that `function` takes."""
    return {name: options[name] for name in inspect.signature(function).parameters if name in options}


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


file_options = _together(
    click.option("--tz", metavar="ZONE", help="Clock of stamps that state none, as in America/New_York+7h."),
    click.option("--symbol", help="Symbol or contract to read, where there are several."),
    click.option("--time-column", metavar="COLUMN", help="Name or number of the column of stamps."),
    click.option("--date-order", type=click.Choice(CHOICES["date_order"]), help="Order of 03/04/2024."),
    click.option("--decimal", type=click.Choice(CHOICES["decimal"]), help="Decimal mark."),
    click.option("--encoding", help="Text encoding, as in cp1252."),
)
price_options = _together(
    click.option(
        "--stamp",
        type=click.Choice(CHOICES["stamp"]),
        help="End of its bar that a stamp marks.  [default: start]",
    ),
    click.option("--price-column", metavar="COLUMN", help="Name or number of the column of prices."),
    click.option("--drop-nonpositive", is_flag=True, help="Leave out days with a zero or negative price."),
)
daily_options = click.option(
    "--rename",
    metavar="OLD=NEW",
    multiple=True,
    callback=_new_names,
    help="Rename a daily column, as in rv5=rv.",
)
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
