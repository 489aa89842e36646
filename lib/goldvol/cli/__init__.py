"""The `goldvol` command. Each subcommand is a module here that defines `command`."""

import signal
import sys
import threading
import warnings
from importlib import import_module

import click

from goldvol.errors import DataWarning, GoldvolError

COMMANDS = ("build", "notebooks", "data", "chains", "measures", "forecast", "report", "simulate")


class _Commands(click.Group):
    """Loads only the subcommand that is run, and turns a user's mistake into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"goldvol.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        if threading.current_thread() is threading.main_thread():
            # Unwind as after Ctrl-C, which stops kernels and removes scratch folders.
            before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, before))
        with warnings.catch_warnings():
            warnings.simplefilter("default", DataWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise
            except GoldvolError as error:
                raise click.ClickException(str(error)) from None
            except OSError as error:
                place = error.filename2 or error.filename
                raise click.ClickException(f"{place}: {error.strerror}." if place else str(error)) from None
            except MemoryError:
                raise click.ClickException("There is not enough memory for this input.") from None


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    click.echo(f"Warning: {message}", file=sys.stderr)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="goldvol")
def main() -> None:
    """Replicate three papers on gold and oil volatility, or run their methods on your own prices."""
