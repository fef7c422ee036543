"""A copy of a visitor's first cards, which their browser shows while it starts the live page."""

import secrets
from collections.abc import Awaitable, Callable
from typing import Any

from bokeh.server.views.auth_request_handler import AuthRequestHandler
from cachetools import TTLCache
from tornado.web import authenticated

from loadlens.dashboard.ui.board import Board
from loadlens.dashboard.ui.shell import palette
from loadlens.dashboard.ui.widgets.heading import Heading
from loadlens.dashboard.ui.widgets.table import TableView

Copy = dict[str, Any]

ROUTE = "first-screen"
#: By a secret that only the visitor's page knows. A browser asks within moments, or never.
_OFFERED: TTLCache[str, Callable[[], Awaitable[Copy | None]]] = TTLCache(100, 30)


def copy_of(board: Board, dark: bool) -> Copy:
    styles = {kind.__name__: kind._stylesheets[0] for kind in (Heading, TableView)}
    return {"cards": board.copy(), "styles": styles, "colours": palette(dark)}


def offer(copy: Callable[[], Awaitable[Copy | None]]) -> str:
    """The address at which it can be had once, from the page's own."""
    _OFFERED[secret := secrets.token_urlsafe()] = copy
    return f"{ROUTE}/{secret}"


class FirstScreenHandler(AuthRequestHandler):
    @authenticated
    async def get(self, secret: str) -> None:
        copy = _OFFERED.pop(secret, None)
        self.set_header("Cache-Control", "no-store")
        self.write({"screen": await copy() if copy else None})
