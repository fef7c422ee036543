"""Logins, the file of users, and the names by which a browser may reach the server."""

import os
import time
from functools import partial
from unittest.mock import Mock

import pytest
from bokeh.server.util import check_allowlist
from tornado.websocket import WebSocketHandler

from loadlens.core import InputError
from loadlens.dashboard.server.login import Logins
from loadlens.dashboard.server.login_oauth import Allowed, oauth_login
from loadlens.dashboard.server.serving import hosts
from loadlens.dashboard.server.users import add_user, is_unchanged, read_users

HASH = f"scrypt$14${'0' * 32}${'1' * 64}"
OAUTH = 'key = "k"\nsecret = "s"\nredirect_uri = "r"\nallowed = ["*@example.com"]\n'


def open_page(logins, is_allowed=lambda: True):
    """The socket of a browser that has logged in for a day."""
    socket = Mock(WebSocketHandler, request=Mock(protocol="https"))
    logins.begin(socket, "first", 1, is_allowed)
    socket.get_cookie.return_value = socket.set_cookie.call_args.args[1]
    assert logins.admit(socket) == "first"
    return socket


def test_a_page_ends_when_its_login_is_too_old(monkeypatch):
    logins, start = Logins(""), time.time()
    socket = open_page(logins)
    for hours, is_closed in ((23, False), (25, True)):
        monkeypatch.setattr(time, "time", lambda hours=hours: start + 3600 * hours)
        logins.close_ended()
        assert socket.close.called == is_closed
    assert logins.admit(socket) is None


def test_no_cookie_outlives_a_restart():
    assert Logins("").admit(open_page(Logins(""))) is None


def test_a_removed_user_who_is_put_back_must_log_in_again(tmp_path):
    users, logins = tmp_path / "users", Logins("")
    users.write_text(f"first:{HASH}\n")
    socket = open_page(logins, partial(is_unchanged, users, "first", HASH))
    users.write_text(f"first:{HASH}\nsecond: a slip\n")
    logins.close_ended()
    assert not socket.close.called
    users.write_text(f"# first:{HASH}\n")
    logins.close_ended()
    users.write_text(f"first:{HASH}\n")
    assert socket.close.called and logins.admit(socket) is None


@pytest.mark.parametrize(
    ("asked", "address"),
    [
        ("/loads/?page=sites&a=b%26c+d", "/loads/?page=sites&a=b%26c+d"),
        ("///example.org/", "/loads/"),
        ("/loads/?sensor=θ\n", "/loads/?sensor=%CE%B8%0A"),
    ],
)
def test_a_login_only_leads_to_the_dashboard(asked, address):
    assert Logins("/loads").dashboard_address(asked) == address


@pytest.mark.skipif(not hasattr(os, "chown"), reason="files have no owner here")
def test_the_file_of_users_keeps_its_owner_and_its_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "users"
    real.write_text(f"first:{HASH}\n")
    real.chmod(0o660)
    link.symlink_to(real)
    if os.getuid() == 0:
        os.chown(real, 1234, 5678)
    before = real.stat()
    add_user(link, "second", "long enough")
    after = real.stat()
    assert link.is_symlink() and list(read_users(real)) == ["first", "second"]
    assert (after.st_uid, after.st_gid, after.st_mode) == (before.st_uid, before.st_gid, before.st_mode)


@pytest.mark.parametrize(
    ("provider", "message"), [("generic", "needs AUTHORIZE_URL"), ("okta", "needs url"), ("pam", "is none of")]
)
def test_a_provider_that_cannot_work_is_refused_at_the_start(tmp_path, provider, message):
    (tmp_path / "oauth.toml").write_text(f'provider = "{provider}"\n{OAUTH}')
    with pytest.raises(InputError, match=message):
        oauth_login(tmp_path / "oauth.toml", Logins(""))


def test_a_slip_in_the_oauth_file_is_logged_once_and_changes_nothing(tmp_path, caplog):
    (tmp_path / "oauth.toml").write_text('allowed = ["*"')
    allowed = Allowed(tmp_path / "oauth.toml", ["*@example.com"])
    assert allowed.fits("Loads@Example.com") and not allowed.fits("loads@example.org")
    assert caplog.text.count("oauth.toml cannot be read") == 1


@pytest.mark.parametrize(
    ("origin", "in_browser", "is_taken"),
    [
        ("Loads.Example.com", "loads.example.com", True),
        ("loads.example.com", "loads.example.com:8443", True),
        ("loads.example.com:443", "loads.example.com", True),
        ("https://loads.example.com/loads/", "loads.example.com", True),
        ("*.example.com", "loads.example.com", True),
        ("Mølle.example.com", "xn--mlle-gra.example.com", True),
        ("[2001:DB8:0::1]", "[2001:db8::1]:5006", True),
        ("loads.example.com:8443", "loads.example.com:8444", False),
        ("loads.example.com", "other.example.com", False),
        ("loads.example.com", "wind-pc.example.com:5006", True),
        ("loads.example.com", "wind-pc:5006", True),
        ("loads.example.com", "wind-pc:5007", False),
    ],
)
def test_bokeh_takes_a_host_however_it_was_typed(monkeypatch, origin, in_browser, is_taken):
    monkeypatch.setattr("socket.gethostname", lambda: "WIND-PC.Example.com")
    assert check_allowlist(in_browser, hosts("0.0.0.0", 5006, [origin])) == is_taken


@pytest.mark.parametrize("origin", ["", "a:b", "a.example.com,b.example.com", "a b", "a..b"])
def test_an_origin_that_no_browser_can_have_is_refused(origin):
    with pytest.raises(InputError, match="--origin"):
        hosts("localhost", 5006, [origin])
