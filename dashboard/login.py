"""Who may come in: those in a file of users, those whom an OAuth provider vouches for, or all."""

import asyncio
import hashlib
import logging
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from jinja2 import Template
from tornado.web import RequestHandler

from loadlens.assets import ASSETS
from loadlens.core import InputError
from loadlens.dashboard.users import is_right, read_users

_PAGE = ASSETS / "web" / "login.html"
_COOKIE, _DAYS = "loadlens_user", 7

log = logging.getLogger("loadlens")


@dataclass(frozen=True)
class Login:
    """`options` are for Panel's server. `admits` is given the name of an OAuth user."""

    options: dict[str, Any] = field(default_factory=dict)
    admits: Callable[[str | None], bool] = lambda _: True


def _ticket(name: str, hashed: str) -> str:
    """It lapses when the user is removed or gets a new password."""
    return f"{name}:{hashlib.sha256(hashed.encode()).hexdigest()[:16]}"


def password_login(path: Path, prefix: str) -> Login:
    if not read_users(path):
        raise InputError(f"{path} has no users. Add one with: loadlens add-user {path} NAME")
    page, one_at_a_time = Template(_PAGE.read_text(encoding="utf-8")), asyncio.Lock()

    def users() -> dict[str, str]:
        try:
            return read_users(path)
        except InputError as error:
            log.error("Nobody can log in. %s", error)
            return {}

    def user_of(handler: RequestHandler) -> str | None:
        ticket = (handler.get_signed_cookie(_COOKIE, max_age_days=_DAYS) or b"").decode()
        name = ticket.partition(":")[0]
        return name if name and ticket == _ticket(name, users().get(name, "")) else None

    class In(RequestHandler):
        def get(self, wrong: bool = False) -> None:
            self.write(page.render(form=self.xsrf_form_html(), error="Wrong name or password." * wrong))

        async def post(self) -> None:
            self.check_xsrf_cookie()
            name, known = self.get_body_argument("name", ""), users()
            async with one_at_a_time:  # A hash takes 128 MB and a third of a second, which also slows guessing.
                right = await asyncio.to_thread(is_right, known, name, self.get_body_argument("password", "", False))
            if not right:
                log.warning("Failed login from %s", self.request.remote_ip)
                self.set_status(403)
                return self.get(wrong=True)
            flags: Any = {"httponly": True, "samesite": "Lax", "secure": self.request.protocol == "https"}
            self.set_signed_cookie(_COOKIE, _ticket(name, known[name]), _DAYS, path=f"{prefix}/", **flags)
            _, mark, query = self.get_query_argument("next", "").partition("?")  # Only ever back to the dashboard.
            return self.redirect(f"{prefix}/{mark}{query}")

    class Out(RequestHandler):
        def get(self) -> None:
            self.clear_cookie(_COOKIE, path=f"{prefix}/")
            self.redirect(f"{prefix}/login")

    class Provider(AuthProvider):
        get_user = property(lambda _: user_of)
        login_url, login_handler = property(lambda _: "/login"), property(lambda _: In)
        logout_url, logout_handler = property(lambda _: "/logout"), property(lambda _: Out)

    return Login({"auth_provider": Provider()})


def oauth_login(path: Path) -> Login:
    """From a TOML file, so that the secret is on no command line."""
    from panel.auth import AUTH_PROVIDERS

    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None
    kinds = {"provider": str, "key": str, "secret": str, "redirect_uri": str, "allowed": list, "extra_params": dict}
    given = {"extra_params": {}} | given
    for name in given | kinds:
        if name not in kinds:
            raise InputError(f"{path} has an unknown setting '{name}'. The settings are {', '.join(kinds)}.")
        if not isinstance(given.get(name), kinds[name]):
            raise InputError(f"{path} needs the setting {name}, as a {kinds[name].__name__}. See docs/deployment.md.")
    providers = sorted(AUTH_PROVIDERS.keys() - {"password"})
    if given["provider"] not in providers:
        raise InputError(f"{path}: the provider '{given['provider']}' is none of {', '.join(providers)}.")
    patterns = [str(pattern).casefold() for pattern in given.pop("allowed")]
    # Panel's own pages would fetch styles from outside.
    pages = dict.fromkeys(("login_template", "logout_template", "oauth_error_template"), str(_PAGE))
    return Login(
        {f"oauth_{name}": value for name, value in given.items()} | pages,
        lambda user: user is not None and any(fnmatchcase(user.casefold(), pattern) for pattern in patterns),
    )
