"""Commands that need no workbook."""

from pathlib import Path
from typing import Annotated

import typer

from loadlens import core
from loadlens.dashboard.cli.output import Format, say, show
from loadlens.dashboard.cli.shared import Case, FormatOption, Slopes, app


@app.command()
def serve(
    path: Annotated[Path | None, typer.Argument(help="A workbook, or a folder of them. Default: the demo.")] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 5006,
    address: Annotated[str, typer.Option(metavar="A", help="Any but localhost needs --no-login.")] = "localhost",
    origin: Annotated[list[str] | None, typer.Option(metavar="HOST", help="Another host:port of this server.")] = None,
    no_login: Annotated[bool, typer.Option("--no-login", help="Let in all who can reach the address.")] = False,
    store: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: stat/ under the results.")] = None,
    no_build: Annotated[bool, typer.Option("--no-build", help="Use the stores as they are.")] = False,
    show: Annotated[bool, typer.Option("--show", help="Open a browser.")] = False,
) -> None:
    """Serve the dashboard."""
    from loadlens.dashboard.library import Library
    from loadlens.dashboard.server import is_local, run_server

    if not (no_login or is_local(address)):
        raise core.InputError(f"Anyone who can reach {address} could read your results. Add --no-login to allow that.")
    run_server(Library(path, store, not no_build), address, port, origin or (), show)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder of result files.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="WORKBOOK", help="The new .xlsx.")],
) -> None:
    """Write a first workbook for the runs in a folder."""
    for guess in core.init_workbook(folder, output):
        say(f"guessed: {guess}")
    say(f"Wrote {output}. Check the marked cells, then run: loadlens serve {output}")


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A result file.")],
    m: Slopes = None,
    case: Case = None,
    format: FormatOption = Format.table,
) -> None:
    """List a result file's channels, with statistics and 1 Hz DELs."""
    frame = core.inspect(file, m=m or (4, 10), case=case)
    for warning in frame.attrs.pop("warnings"):
        say(f"warning: {warning}")
    show(frame, format)


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="Ending in .csv, .sel (HAWC2) or .int (Flex).")],
    to: Annotated[str | None, typer.Option(help="csv, hawc2-binary, hawc2-ascii or flex. Default: by OUT.")] = None,
    case: Case = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a result file in another format."""
    for warning in core.convert(source, target, to=to, case=case, overwrite=overwrite):
        say(f"warning: {warning}")
    say(f"Wrote {target}.")
