"""The command line. It imports pandas, numba and Panel only in the commands that use them."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from loadlens.core import InputError
from loadlens.dashboard.cli import building, components, extrapolation, files, report, results, serving, sites, surface
from loadlens.dashboard.cli.output import say
from loadlens.dashboard.cli.shared import app

__all__ = [
    "building",
    "components",
    "extrapolation",
    "files",
    "main",
    "report",
    "results",
    "serving",
    "sites",
    "surface",
]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"loadlens {metadata.version('loadlens')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The options that come before a command."""


def _start_quickly() -> None:
    """For a process that runs one command. Most of its objects are the libraries', and are never garbage."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)  # Python would walk through them all as it ends.
    # Typer prepares the options of every command that it knows.
    named = [own for own in app.registered_commands if [own.name or own.callback.__name__] == sys.argv[1:2]]  # type: ignore[union-attr]
    app.registered_commands = named or app.registered_commands


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A redirect on Windows would otherwise fail on a name like θ.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        _start_quickly()
    try:
        app(arguments, prog_name="loadlens")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
