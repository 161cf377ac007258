"""The entry point: gathers the commands, and turns bad input into a message."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from noisescope import __version__
from noisescope.errors import InputError

# Each is the name of a module of this package, and of the function in it.
COMMANDS = ("serve", "fit", "enhance", "features", "report", "train", "experiment", "lessons")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"noisescope {__version__}")
        raise typer.Exit


def _options(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """See and hear what noise does to speech, and what noise-robust methods do about it."""


def create_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for name in commands:
        app.command(name)(getattr(import_module(f"noisescope.cli.{name}"), name))
    return app


def main() -> None:
    # Importing only the command that was asked for keeps `serve` quick to start.
    asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    try:
        create_app(asked or COMMANDS)(prog_name="noisescope")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
