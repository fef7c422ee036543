"""The web server."""

import asyncio
import contextlib
import ipaddress
import logging
import re
import secrets
import signal
import socket
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loadlens.core import InputError
from loadlens.dashboard.library import Library


@dataclass(frozen=True)
class Listening:
    """The options of `serve` that are about the network."""

    address: str
    port: int
    origins: Sequence[str]
    prefix: str
    users: Path | None
    oauth: Path | None
    no_login: bool

    def check(self) -> None:
        ways = [self.users, self.oauth, self.no_login]
        if sum(map(bool, ways)) > 1:
            raise InputError("--users, --oauth and --no-login exclude one another. Give one.")
        if not (any(ways) or (is_local(self.address) and not self.origins)):
            raise InputError(
                "Anyone who can reach this server could read your results. Give --users or --oauth for a login, "
                "or --no-login to do without."
            )
        if not re.fullmatch(r"(/[\w-]+)*", self.prefix, re.ASCII):
            raise InputError(f"--prefix is '{self.prefix}', but must be a path such as /loads.")


def is_local(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"


def hosts(address: str, port: int, origins: Sequence[str]) -> list[str]:
    """The names by which a browser may reach the server. A page from any other cannot open its socket."""
    names = ["localhost", "127.0.0.1", address] + ([] if is_local(address) else [socket.gethostname()])
    default_ports = [f"{origin}:80" for origin in origins if ":" not in origin]  # Bokeh says 80 for https too.
    return [f"{name}:{port}" for name in dict.fromkeys(names) if ":" not in name] + [*origins, *default_ports]


def _stop_on_signals() -> asyncio.Event:
    """An orderly end, which deletes the uploads' folders. A second signal ends it at once.

    Panel's own handler gives a traceback, and an exception would be lost if it met the garbage collector.
    """
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()

    def stop(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        loop.call_soon_threadsafe(stopped.set)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    return stopped


async def _serve(library: Library, options: Listening, show: bool) -> None:
    import panel as pn
    from bokeh.server.util import create_hosts_allowlist
    from panel.io.server import get_server
    from tornado.web import RequestHandler

    from loadlens.dashboard.app import create
    from loadlens.dashboard.login import Login, oauth_login, password_login
    from loadlens.dashboard.mends import mend
    from loadlens.dashboard.tuning import tune

    address, port, prefix = options.address, options.port, options.prefix
    login = password_login(options.users, prefix) if options.users else Login()
    login = oauth_login(options.oauth) if options.oauth else login

    def page() -> Any:
        if not login.admits(pn.state.user):
            return pn.pane.Str(f"{pn.state.user} is not among this server's users. Ask its keeper to add you.")
        return create(library)

    class Health(RequestHandler):
        def get(self) -> None:
            self.write({"status": "ok"})

    try:
        create_hosts_allowlist(list(options.origins), port)
    except ValueError as error:
        raise InputError(f"--origin takes HOST or HOST:PORT, as in the browser's address. {error}") from None
    try:
        server = get_server(
            {"/": page},
            port=port,
            address=address,
            prefix=prefix,
            title="loadlens",
            location=False,
            extra_patterns=[("/health", Health)],
            use_xheaders=True,
            cookie_secret=secrets.token_urlsafe(32),
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            **login.options,
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Choose another with --port or --address."
        ) from None
    # The port is only known now, if any free one was asked for.
    server._tornado.websocket_origins.update(hosts(address, server.port or port, options.origins))
    stopped = _stop_on_signals()
    mend()
    tune()
    server.start()
    for first in library.names[: not library.has_landing]:
        library.open(first)
    url = f"http://{socket.gethostname() if address in ('0.0.0.0', '::') else address}:{server.port}{prefix}/"
    print(f"loadlens serves {library.path} at {url}  (Ctrl+C stops it)", flush=True)
    if show:
        webbrowser.open(url)
    await stopped.wait()


def run_server(library: Library, options: Listening, show: bool) -> None:
    options.check()
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(library, options, show))
