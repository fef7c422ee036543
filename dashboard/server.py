"""The web server."""

import asyncio
import contextlib
import gc
import ipaddress
import logging
import socket
import webbrowser
from collections.abc import Sequence
from typing import Any

from loadlens.core import InputError
from loadlens.dashboard.library import Library


def is_local(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"


def hosts(address: str, port: int, origins: Sequence[str]) -> list[str]:
    """The names by which a browser may reach the server. A page from any other cannot open its socket."""
    names = ["localhost", "127.0.0.1", address] + ([] if is_local(address) else [socket.gethostname()])
    return [f"{name}:{port}" for name in dict.fromkeys(names) if ":" not in name] + list(origins)


async def _serve(library: Library, address: str, port: int, origins: Sequence[str], show: bool) -> None:
    from bokeh.server.util import create_hosts_allowlist
    from panel.io.server import get_server

    from loadlens.dashboard.app import create

    def page() -> Any:
        return create(library)

    try:
        create_hosts_allowlist(list(origins), port)
    except ValueError as error:
        raise InputError(f"--origin takes HOST or HOST:PORT, as in the browser's address. {error}") from None
    try:
        server = get_server({"/": page}, port=port, address=address, title="loadlens", location=False)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Choose another with --port or --address."
        ) from None
    # The port is only known now, if any free one was asked for.
    server._tornado.websocket_origins.update(hosts(address, server.port or port, origins))
    gc.freeze()  # Panel collects garbage whenever a user leaves. This spares it the libraries.
    server.start()
    url = f"http://{socket.gethostname() if address in ('0.0.0.0', '::') else address}:{server.port}/"
    print(f"loadlens serves {library.path} at {url}  (Ctrl+C stops it)", flush=True)
    if show:
        webbrowser.open(url)
    await asyncio.Event().wait()


def run_server(library: Library, address: str, port: int, origins: Sequence[str] = (), show: bool = False) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    for first in library.names[:1]:
        library.open(first)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(library, address, port, origins, show))
