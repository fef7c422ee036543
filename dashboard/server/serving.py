"""The web server."""

import asyncio
import contextlib
import gc
import ipaddress
import logging
import re
import secrets
import signal
import socket
import sys
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from loadlens.core import InputError
from loadlens.dashboard.runtime.catalogue import Catalogue

#: Seconds that a page's scripts may take to arrive. Its socket is refused after that.
_LONGEST_LOAD = 86_400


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
        for origin in self.origins:
            _origin_hosts(origin)


def is_local(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"


def _in_address_bar(host: str) -> str:
    """A host as a browser writes it: in lower case, in ASCII, and in brackets if it is an IPv6 address."""
    return f"[{ipaddress.ip_address(host)}]" if ":" in host else host.encode("idna").decode().lower()


def _origin_hosts(origin: str) -> list[str]:
    """What Bokeh must allow for one --origin, which may also be a whole address, pasted from a browser."""
    any_port = origin.removesuffix(":*")
    try:
        parts = urlsplit(any_port if "//" in origin else f"//{any_port}")
        host, port = _in_address_bar(parts.hostname or ""), parts.port
    except ValueError:
        host, port = "", None
    if not re.fullmatch(r"[\w.*-]+|\[[\w:.]+\]", host):
        raise InputError(f"--origin is '{origin}', but takes one HOST or HOST:PORT, as in the browser's address.")
    if port is None:
        return [host, f"{host}:*"]
    # A browser leaves out the port of https, and Bokeh takes a missing port for 80.
    return [f"{host}:{port}", f"{host}:80"] if port == 443 else [f"{host}:{port}"]


def hosts(address: str, port: int, origins: Sequence[str]) -> list[str]:
    """The names by which a browser may reach the server. A page from any other cannot open its socket."""
    names = ["localhost", "127.0.0.1", "::1", address]
    if not is_local(address):
        names += [socket.gethostname(), socket.gethostname().partition(".")[0]]
    local = [f"{_in_address_bar(name)}:{port}" for name in names if name]
    return local + [host for origin in origins for host in _origin_hosts(origin)]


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


def _tune_process() -> None:
    import pandas as pd

    gc.freeze()  # The libraries are no garbage, and each full collection would walk through them.
    # A full collection stops the server for 20 ms a user. By default, twenty busy users would set one off every 10 s.
    gc.set_threshold(10_000)
    sys.setswitchinterval(0.001)  # After each write to a socket, the event loop waits this long for a busy thread.
    pd.set_option("mode.string_storage", "python")  # Arrow, if it is installed, is slower for small tables.


async def _serve(catalogue: Catalogue, options: Listening, show: bool) -> None:
    import panel as pn
    from panel.io.server import get_server
    from tornado.ioloop import PeriodicCallback
    from tornado.web import RedirectHandler, RequestHandler

    from loadlens.dashboard.runtime.patches import application_of, patch_libraries
    from loadlens.dashboard.server import offline
    from loadlens.dashboard.server.login import CHECK_SECONDS, Logins
    from loadlens.dashboard.server.login_oauth import oauth_login
    from loadlens.dashboard.server.login_password import password_login
    from loadlens.dashboard.ui.app import create
    from loadlens.dashboard.ui.first_screen import ROUTE, FirstScreenHandler

    address, port, prefix = options.address, options.port, options.prefix
    logins = Logins(prefix)
    login: dict[str, Any] = {}
    if options.users:
        login["auth_provider"] = password_login(options.users, logins)
    elif options.oauth:
        login["auth_provider"] = oauth_login(options.oauth, logins)

    def page() -> Any:
        offline.use_own_styles(pn.state.curdoc)
        return create(catalogue)

    class Health(RequestHandler):
        def get(self) -> None:
            self.write({"status": "ok"})

    try:
        server = get_server(
            {"/": page},
            port=port,
            address=address,
            prefix=prefix,
            title="loadlens",
            location=False,
            extra_patterns=[("/health", Health), (rf"/{ROUTE}/([\w-]+)", FirstScreenHandler)],
            use_xheaders=True,
            cookie_secret=secrets.token_urlsafe(32),
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            session_token_expiration=_LONGEST_LOAD,
            # Bokeh would copy them into the page, and from there into a header of its socket.
            include_cookies=[],
            include_headers=[],
            **login,
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Choose another with --port or --address."
        ) from None
    application = application_of(server)
    # The port is only known now, if any free one was asked for.
    application.websocket_origins.update(hosts(address, server.port or port, options.origins))
    if prefix:  # Without its last slash, the address would get no cookie, and lead to a /login outside the prefix.
        application.add_handlers(".*", [(prefix, RedirectHandler, {"url": f"{prefix}/", "permanent": False})])
    offline.forbid_other_hosts(application)
    PeriodicCallback(logins.close_ended, 1000 * CHECK_SECONDS).start()
    stopped = _stop_on_signals()
    patch_libraries()
    _tune_process()
    server.start()
    for first in catalogue.names[: not catalogue.has_landing]:
        catalogue.open(first)
    host = socket.gethostname() if address in ("", "0.0.0.0", "::") else address
    url = f"http://{_in_address_bar(host)}:{server.port}{prefix}/"
    print(f"loadlens serves {catalogue.path} at {url}  (Ctrl+C stops it)", flush=True)
    if show:
        webbrowser.open(url)
    await stopped.wait()


def run_server(catalogue: Catalogue, options: Listening, show: bool) -> None:
    options.check()
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(catalogue, options, show))
