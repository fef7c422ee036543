"""Logging in through an OAuth provider. Panel talks to it; loadlens keeps the user's name, and none of the tokens."""

import base64
import json
import logging
import os
import secrets
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any, cast

import panel as pn
from bokeh.server.auth_provider import AuthProvider
from cachetools import LRUCache
from panel.auth import AUTH_COOKIES, AUTH_PROVIDERS, OAuthLoginHandler
from tornado.web import HTTPError, RequestHandler

from loadlens.core import InputError
from loadlens.dashboard.server.login import LOGIN_PAGE, Logins, auth_provider

#: The provider is asked again after this long, so that is how soon a removal there takes effect.
DAYS = 1
#: The links of so many unfinished logins are remembered.
_MOST_UNDER_WAY = 500

_SETTINGS = {"provider": str, "key": str, "secret": str, "redirect_uri": str, "allowed": list, "extra_params": dict}
#: The `extra_params` without which Panel has no address for a provider, or a made-up one.
_NEEDED = {
    "auth0": ["subdomain"],
    "auth_code": ["AUTHORIZE_URL", "TOKEN_URL"],
    "generic": ["AUTHORIZE_URL", "TOKEN_URL"],
    "okta": ["url"],
}

log = logging.getLogger("loadlens")


def read_settings(path: Path) -> dict[str, Any]:
    """From a TOML file, so that the secret is on no command line."""
    try:
        settings: dict[str, Any] = {"extra_params": {}} | tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None
    for name in settings | _SETTINGS:
        if name not in _SETTINGS:
            raise InputError(f"{path} has an unknown setting '{name}'. The settings are {', '.join(_SETTINGS)}.")
        if not isinstance(settings.get(name), _SETTINGS[name]):
            kind = _SETTINGS[name].__name__
            raise InputError(f"{path} needs the setting {name}, as a {kind}. See docs/deployment.md.")
    return settings


def _check_provider(path: Path, provider: str, parameters: dict[str, Any]) -> None:
    providers = sorted(AUTH_PROVIDERS.keys() - {"password", "pam"})  # Those two need a form of their own.
    if provider not in providers:
        raise InputError(f"{path}: the provider '{provider}' is none of {', '.join(providers)}.")
    for name in _NEEDED.get(provider, ()):
        if name not in parameters and f"PANEL_OAUTH_{name}" not in os.environ:
            raise InputError(f"{path}: the provider '{provider}' needs {name} under [extra_params].")
    if provider.startswith("azure") and "tenant" not in parameters and "AAD_TENANT_ID" not in os.environ:
        log.warning("%s has no tenant under [extra_params], so any organisation can vouch for a name.", path)


@dataclass
class Allowed:
    """The patterns of the names that may come in. They follow the file, as long as it can be read."""

    path: Path
    patterns: list[object]
    _logged: str = ""

    def fits(self, name: str) -> bool:
        try:
            self.patterns, self._logged = read_settings(self.path)["allowed"], ""
        except InputError as error:
            if str(error) != self._logged:
                log.error("The same users as before are allowed. %s", error)
            self._logged = str(error)
        return any(fnmatchcase(name.casefold(), str(pattern).casefold()) for pattern in self.patterns)


def oauth_login(path: Path, logins: Logins) -> AuthProvider:
    settings = read_settings(path)
    _check_provider(path, settings["provider"], settings["extra_params"])
    allowed = Allowed(path, settings.pop("allowed"))
    for name, value in settings.items():
        setattr(pn.config, f"oauth_{name}", value)
    links: LRUCache[str, str] = LRUCache(_MOST_UNDER_WAY)
    provider = cast(type[OAuthLoginHandler], AUTH_PROVIDERS[settings["provider"]])

    class LogIn(provider):  # type: ignore[valid-type,misc]
        logged_in = False

        def set_secure_cookie(self, name: str, *arguments: Any, **options: Any) -> None:
            """Tokens in cookies would outgrow what browsers and proxies take, and nothing here uses them."""
            if name not in AUTH_COOKIES:
                super().set_secure_cookie(name, *arguments, **options)

        def get_state(self) -> str:
            """The link that was asked for is kept here. Panel would put it in the state, which has to fit a cookie."""
            state = base64.urlsafe_b64encode(json.dumps({"id": secrets.token_hex(16)}).encode()).decode()
            links[state] = self.get_argument("next", "")
            return state

        async def get_authenticated_user(self, *arguments: Any, **options: Any) -> str | None:
            """Send the browser to the provider, or when it is back from there, begin its login."""
            try:
                name = await super().get_authenticated_user(*arguments, **options)
            except OSError as error:
                raise HTTPError(502, f"The login provider cannot be reached: {error}.") from None
            if name is None:
                return None
            name = str(name)
            if not allowed.fits(name):
                raise HTTPError(403, f"{name} is not among this server's users. Ask its keeper to add you.")
            logins.begin(self, name, DAYS, partial(allowed.fits, name))
            self.logged_in = True
            return name

        def redirect(self, url: str, *arguments: Any, **options: Any) -> None:
            if self.logged_in:
                url = logins.dashboard_address(links.pop(self.get_state_cookie(), ""))
            super().redirect(url, *arguments, **options)

        def write_error(self, status_code: int, **details: Any) -> None:
            """Panel's own page would fetch styles from outside."""
            error = details["exc_info"][1]
            known = error.get_message() if isinstance(error, HTTPError) else None
            self.write(LOGIN_PAGE.render(error=known or "The login failed. The server's log says why."))

    class LogOut(RequestHandler):
        def get(self) -> None:
            """It does not go on to /login, where the provider would vouch for the user again at once."""
            logins.sign_out(self)
            self.write(LOGIN_PAGE.render())

    return auth_provider(logins, LogIn, LogOut)
