"""Commands for the server."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from loadlens.dashboard.cli.output import say
from loadlens.dashboard.cli.shared import app


@app.command()
def serve(
    path: Annotated[Path | None, typer.Argument(help="A workbook, result file or folder. Default: the demo.")] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 5006,
    address: Annotated[str, typer.Option(metavar="A", help="Any but localhost needs a login.")] = "localhost",
    origin: Annotated[list[str] | None, typer.Option(metavar="HOST", help="Another host:port of this server.")] = None,
    prefix: Annotated[str, typer.Option(metavar="/PATH", help="The path under which a proxy serves it.")] = "",
    users: Annotated[Path | None, typer.Option(metavar="FILE", help="Log in by a file from `add-user`.")] = None,
    oauth: Annotated[Path | None, typer.Option(metavar="FILE", help="Log in by OAuth, as this TOML file says.")] = None,
    no_login: Annotated[bool, typer.Option("--no-login", help="Let in all who can reach the address.")] = False,
    allow: Annotated[list[Path] | None, typer.Option(metavar="DIR", help="Another folder that may be read.")] = None,
    store: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: stat/ under the results.")] = None,
    no_build: Annotated[bool, typer.Option("--no-build", help="Use the stores as they are.")] = False,
    show: Annotated[bool, typer.Option("--show", help="Open a browser.")] = False,
) -> None:
    """Serve the dashboard."""
    from loadlens.dashboard.runtime.catalogue import Catalogue
    from loadlens.dashboard.server.serving import Listening, run_server

    options = Listening(address, port, origin or (), prefix.rstrip("/"), users, oauth, no_login)
    run_server(Catalogue(path, store, not no_build, allow or ()), options, show)


@app.command("add-user")
def add_user(
    file: Annotated[Path, typer.Argument(help="The file of users. It is made if need be.")],
    name: Annotated[str, typer.Argument()],
) -> None:
    """Add a user, or change a password. It asks for the password, or reads it from a pipe."""
    from loadlens.dashboard.server import users

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    users.add_user(file, name, password)
    say(f"{name} can log in to: loadlens serve --users {file}")
