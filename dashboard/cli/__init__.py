"""The command line. It imports pandas, numba and Panel only in the commands that use them."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from loadlens.core import InputError
from loadlens.dashboard.cli import shared
from loadlens.dashboard.cli.output import say

#: Importing one registers its commands.
_MODULES = ("results", "building", "components", "extrapolation", "files", "report", "serving", "sites", "surface")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"loadlens {metadata.version('loadlens')}")
        raise typer.Exit


@shared.app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The options that come before a command."""


def _start_quickly() -> None:
    """For a process that runs one command. Most of its objects are the libraries', and are never garbage."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)  # Python would walk through them all as it ends.
    for module in _MODULES:
        import_module(f"{__name__}.{module}")
        for command in shared.app.registered_commands:
            if command.callback and [command.name or command.callback.__name__] == sys.argv[1:2]:
                shared.app.registered_commands = [command]  # Typer prepares the options of all that it knows.
                return


def application() -> typer.Typer:
    """With every command."""
    for module in _MODULES:
        import_module(f"{__name__}.{module}")
    return shared.app


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A redirect on Windows would otherwise fail on a name like θ.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        _start_quickly()
    try:
        (shared.app if arguments is None else application())(arguments, prog_name="loadlens")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
