"""Logging in by name and password, against a file of users."""

import asyncio
import logging
from functools import partial
from pathlib import Path

from bokeh.server.auth_provider import AuthProvider
from tornado.web import HTTPError, RequestHandler

from loadlens.core import InputError
from loadlens.dashboard.server.login import LOGIN_PAGE, Logins, auth_provider
from loadlens.dashboard.server.users import is_right, is_unchanged, read_users

DAYS = 7

log = logging.getLogger("loadlens")


def password_login(path: Path, logins: Logins) -> AuthProvider:
    if not read_users(path):
        raise InputError(f"{path} has no users. Add one with: loadlens add-user {path} NAME")
    one_at_a_time = asyncio.Lock()

    class LogIn(RequestHandler):
        def get(self, error: str = "") -> None:
            self.write(LOGIN_PAGE.render(form=self.xsrf_form_html(), error=error))

        def refuse(self, status: int, error: str) -> None:
            self.set_status(status)
            self.get(error)

        async def post(self) -> None:
            try:
                self.check_xsrf_cookie()
                users = read_users(path)
            except HTTPError:
                return self.refuse(403, "The form was out of date. Allow cookies for this site, and try again.")
            except InputError as error:
                log.error("Nobody can log in. %s", error)
                return self.refuse(503, "The server cannot read its list of users. Tell its keeper.")
            name, password = self.get_body_argument("name", ""), self.get_body_argument("password", "", strip=False)
            async with one_at_a_time:  # A hash takes 128 MB and a third of a second, which also slows guessing.
                right = await asyncio.to_thread(is_right, users, name, password)
            if not right:
                log.warning("Failed login from %s", self.request.remote_ip)
                return self.refuse(403, "Wrong name or password.")
            logins.begin(self, name, DAYS, partial(is_unchanged, path, name, users[name]))
            return self.redirect(logins.dashboard_address(self.get_query_argument("next", "")))

    class LogOut(RequestHandler):
        def get(self) -> None:
            logins.sign_out(self)
            self.redirect(f"{logins.home}login")

    return auth_provider(logins, LogIn, LogOut)
