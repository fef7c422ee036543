"""The command line. It imports pandas, numba and Panel only in the commands that use them."""

import io
import sys
from collections.abc import Sequence

from loadlens.core import InputError
from loadlens.dashboard.cli import beyond, files, report, results, serving, sites
from loadlens.dashboard.cli.output import say
from loadlens.dashboard.cli.shared import app

__all__ = ["beyond", "files", "main", "report", "results", "serving", "sites"]


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A redirect on Windows would otherwise fail on a name like θ.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(arguments, prog_name="loadlens")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
