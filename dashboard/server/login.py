"""Who is logged in. The server keeps the logins, so it can end one, and with it the pages that it opened."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote
from weakref import WeakSet

from bokeh.server.auth_provider import AuthProvider
from jinja2 import Template
from tornado.web import RequestHandler
from tornado.websocket import WebSocketHandler

from loadlens.assets import ASSETS

COOKIE = "loadlens_user"
#: Seconds between checks of the logins that have a page open.
CHECK_SECONDS = 1
_DAY = 86_400
_POLICY_VIOLATION = 1008  # A WebSocket's reason for closing, from RFC 6455.

LOGIN_PAGE = Template((ASSETS / "web" / "login.html").read_text(encoding="utf-8"))


@dataclass
class Login:
    """One browser's login. `ends` is in seconds since 1970, and `is_allowed` says if its user still may come in."""

    name: str
    ends: float
    is_allowed: Callable[[], bool]
    sockets: WeakSet[WebSocketHandler] = field(default_factory=WeakSet)

    def holds(self) -> bool:
        """Once it has ended, it stays so, even if its user is put back."""
        if self.ends and (time.time() >= self.ends or not self.is_allowed()):
            self.ends = 0
        return bool(self.ends)


class Logins:
    """The logins, each by the random ticket in its browser's cookie. A restart forgets them all."""

    def __init__(self, prefix: str) -> None:
        self.home = f"{prefix}/"
        self._logins: dict[str, Login] = {}

    def begin(self, handler: RequestHandler, name: str, days: int, is_allowed: Callable[[], bool]) -> None:
        ticket = secrets.token_urlsafe(32)
        self._logins[ticket] = Login(name, time.time() + days * _DAY, is_allowed)
        secure = handler.request.protocol == "https"
        handler.set_cookie(
            COOKIE, ticket, expires_days=days, path=self.home, httponly=True, samesite="Lax", secure=secure
        )

    def dashboard_address(self, asked: str) -> str:
        """Where to go after logging in: to the query that was asked for, but only ever on this dashboard."""
        _, mark, query = asked.partition("?")
        return self.home + mark + quote(query, safe="%&=+")

    def name_of(self, ticket: str | None) -> str | None:
        login = self._logins.get(ticket or "")
        return login.name if login and login.holds() else None

    def admit(self, handler: RequestHandler) -> str | None:
        """The user who makes this request, if any. A page's socket is noted, to be closed when the login ends."""
        ticket = handler.get_cookie(COOKIE) or ""
        name = self.name_of(ticket)
        if name and isinstance(handler, WebSocketHandler):
            self._logins[ticket].sockets.add(handler)
        return name

    def sign_out(self, handler: RequestHandler) -> None:
        """End the logins of the request's user, in every browser."""
        name = self.name_of(handler.get_cookie(COOKIE))
        for login in self._logins.values():
            if login.name == name:
                login.ends = 0
        handler.clear_cookie(COOKIE, path=self.home)
        self.close_ended()

    def close_ended(self) -> None:
        """Close the pages of the logins that have ended. A login is kept while a socket may still be opening."""
        for ticket, login in list(self._logins.items()):
            if (login.sockets or time.time() >= login.ends) and not login.holds():
                for socket in login.sockets:
                    socket.close(_POLICY_VIOLATION, "The login has ended")
                if not login.sockets:
                    del self._logins[ticket]


def auth_provider(logins: Logins, log_in: type[RequestHandler], log_out: type[RequestHandler]) -> Any:
    """What Bokeh's server asks for the user of each request, with the handlers of /login and /logout."""

    class Provider(AuthProvider):
        get_user = property(lambda _: logins.admit)
        login_url, login_handler = property(lambda _: "/login"), property(lambda _: log_in)
        logout_url, logout_handler = property(lambda _: "/logout"), property(lambda _: log_out)

    return Provider()
