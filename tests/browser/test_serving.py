"""Logins, nginx, working offline, the list of projects, and runs that arrive while a page is open."""

import base64
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from loadlens.dashboard.server.users import add_user
from support.campaigns import swing, write_campaign, write_run


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture
def nginx(tmp_path_factory):
    """Starts nginx on a port, with the block from the docs, in front of a server."""
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    folder, started = tmp_path_factory.mktemp("nginx"), []
    block = re.search(r"```nginx\n(.*?)```", (Path(__file__).parents[2] / "docs" / "deployment.md").read_text(), re.S)[
        1
    ]

    def start(port, behind):
        paths = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        server = f"server {{ listen 127.0.0.1:{port}; {block.replace('5006', str(urlsplit(behind).port))} }}"
        whole = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {paths} {server} }}"
        (folder / "nginx.conf").write_text(whole)
        started.append(subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "errors"]))
        while started[0].poll() is None and not (folder / "pid").exists():
            threading.Event().wait(0.05)

    yield start
    for process in started:
        process.terminate()
        process.wait()


def status(port, path, **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", path, headers=headers)
    return connection.getresponse().status


def cookie_of(page):
    return "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in page.context.cookies())


def log_in_as(name, password="right password"):
    def log_in(page):
        page.get_by_label("Name").click()
        page.keyboard.type(name)
        page.keyboard.press("Tab")
        page.keyboard.type(password)
        page.keyboard.press("Enter")

    return log_in


def expect_ended(screen):
    expect(screen.page.locator("html")).to_have_class(re.compile("lost"))


def test_a_team_logs_in_behind_nginx_and_is_offered_new_runs(tmp_path, nginx, serve, visit):
    for name in ("north", "south"):
        write_campaign(tmp_path / "projects" / name, {"dlc12_wsp08_s1": swing(100)})
    add_user(tmp_path / "users", "first", "right password")
    port = free_port()
    options = ("--address", "127.0.0.1", "--prefix", "/loads", "--origin", f"Loads.LOCALHOST:{port}")
    nginx(port, serve(tmp_path / "projects", *options, "--users", tmp_path / "users"))
    socket_headers = {"Upgrade": "websocket", "Connection": "Upgrade"}
    assert status(port, "/loads/health") == 200
    assert status(port, "/loads/ws", **socket_headers) == 403
    assert [status(port, f"/loads/{route}") for route in ("", "metadata", "autoload.js", "first-screen/a")] == [302] * 4

    def log_in(page):
        log_in_as("first", "wrong password")(page)
        expect(page.get_by_role("alert")).to_contain_text("Wrong name or password")
        log_in_as("first")(page)

    screen = visit("", f"http://loads.localhost:{port}/loads/", log_in=log_in)
    screen.faults[:] = [fault for fault in screen.faults if "403" not in fault]
    expect(screen.cell("workbooks", "north/book.xlsx", "State")).to_have_text("not opened yet")
    screen.row("workbooks", "south/book.xlsx").click()
    expect(screen.cell("governing", "Load", "Max")).to_have_text("100.0")
    write_run(tmp_path / "projects" / "south", "dlc12_wsp08_s2", swing(120))
    screen.page.get_by_role("button", name="Refresh").click()
    expect(screen.cell("governing", "Load", "Max")).to_have_text("120.0")
    assert screen.download("governing", "CSV").suggested_filename == "governing_results.csv"

    (tmp_path / "users").write_text("# Nobody is left.\n")
    expect_ended(screen)
    screen.page.reload()
    expect(screen.page.get_by_label("Password")).to_be_visible()


def test_signing_out_or_a_new_password_ends_the_pages_of_that_user_alone(tmp_path, serve, visit):
    book, users = write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}), tmp_path / "users"
    for name in ("first", "second"):
        add_user(users, name, "right password")
    address = serve(book, "--address", "127.0.0.1", "--prefix", "/loads", "--users", users)
    port = urlsplit(address).port
    office, home = (visit("", address, log_in=log_in_as("first")) for _ in range(2))
    colleague = visit("", address.rstrip("/"), log_in=log_in_as("second"))
    cookies = [cookie_of(screen.page) for screen in (office, home, colleague)]

    def statuses():
        return [status(port, "/loads/metadata", Cookie=cookie) for cookie in cookies]

    assert statuses() == [200, 200, 200]
    office.page.goto(f"{address}logout")
    expect(office.page.get_by_label("Password")).to_be_visible()
    expect_ended(home)
    assert statuses() == [302, 302, 200]

    assert colleague.download("governing", "CSV").suggested_filename == "governing_results.csv"
    add_user(users, "second", "another password")
    expect_ended(colleague)
    assert statuses() == [302, 302, 302]


def token(size, **claims):
    """A JSON web token of about so many characters, which do not compress."""
    parts = {"alg": "none"}, claims | {"groups": secrets.token_urlsafe(size * 9 // 16)}, "signature"
    return ".".join(base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=") for part in parts)


class Provider(BaseHTTPRequestHandler):
    """An OAuth provider that vouches for `user` at once: in an ID token, or else when it is asked for the user."""

    user, gives_id_token = "", True

    def answer(self, code, body=None, **headers):
        self.send_response(code)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        asked = {name: values[0] for name, values in parse_qs(urlsplit(self.path).query).items()}
        if self.path.startswith("/authorize"):
            self.answer(302, Location=f"{asked['redirect_uri']}?{urlencode({'code': 'c', 'state': asked['state']})}")
        else:
            self.answer(200, {"email": self.user})

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        tokens = {"access_token": token(2500), "refresh_token": token(1500), "expires_in": 3600}
        self.answer(200, tokens | ({"id_token": token(4500, email=self.user)} if self.gives_id_token else {}))

    def log_message(self, *_):
        pass


@pytest.fixture
def provider():
    """The mock provider's address."""
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_oauth_behind_nginx_lets_in_only_those_allowed(tmp_path, nginx, provider, serve, visit, monkeypatch):
    book, port = write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}), free_port()
    address, settings = f"http://127.0.0.1:{port}/loads/", tmp_path / "oauth.toml"
    urls = "\n".join(f'{name}_URL = "{provider}{name.lower()}"' for name in ("AUTHORIZE", "TOKEN", "USER"))
    settings.write_text(
        f'provider = "generic"\nkey = "k"\nsecret = "s"\nredirect_uri = "{address}"\n'
        f'allowed = ["*@example.com"]\n[extra_params]\n{urls}'
    )
    options = ("--address", "127.0.0.1", "--prefix", "/loads", "--origin", address, "--oauth", settings)
    nginx(port, serve(book, *options))
    monkeypatch.setattr(Provider, "user", "Loads@example.com")
    long_link = f"page=extremes&note={secrets.token_urlsafe(9000)}"
    screen = visit(long_link, address, also=[provider])
    expect(screen.cell("design_extremes", "Load", "Max")).to_have_text("100.0")
    cookie = cookie_of(screen.page)
    assert len(cookie) < 200 and status(port, "/loads/metadata", Cookie=cookie) == 200

    other_tab = screen.page.context.new_page()
    other_tab.goto(f"{address}logout")
    expect_ended(screen)
    assert status(port, "/loads/metadata", Cookie=cookie) == 302

    monkeypatch.setattr(Provider, "gives_id_token", False)
    monkeypatch.setattr(Provider, "user", "loads@example.org")
    other_tab.get_by_role("link", name="Log in").click()
    expect(other_tab.get_by_role("alert")).to_contain_text("loads@example.org is not among this server's users")

    monkeypatch.setattr(Provider, "user", "loads@example.com")
    screen.page.goto(f"{address}?page=extremes")
    expect(screen.cell("design_extremes", "Load", "Max")).to_have_text("100.0")
    settings.write_text(settings.read_text().replace("*@", "others@"))
    expect_ended(screen)


#: A server that discards a document as soon as no socket uses it, and says so.
_IMPATIENT = """
import functools, sys
import panel.io.server
from loadlens.dashboard.cli import main

panel.io.server.get_server = functools.partial(
    panel.io.server.get_server, unused_session_lifetime_milliseconds=1, check_unused_sessions_milliseconds=50
)
panel.state.on_session_destroyed(lambda context: print("discarded", flush=True))
main(["serve", sys.argv[1], "--port", "0", "--prefix", "/loads"])
"""


def test_no_page_asks_another_host_even_if_its_scripts_come_late(tmp_path, browser, provider):
    command = [sys.executable, "-c", _IMPATIENT, write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)})]
    environment = os.environ | {"BOKEH_RESOURCES": "cdn"}
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server,
        browser.new_context() as context,
    ):
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            page, errors = context.new_page(), []
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            context.route(lambda url: not url.startswith(address), lambda route: route.abort())

            def after_discarding(route):
                assert server.stdout.readline() == "discarded\n"
                route.continue_()

            page.route("**/bokeh.min.js*", after_discarding)
            page.goto(address, timeout=150_000)
            expect(page.locator(".slot-governing")).to_contain_text("100.0", timeout=150_000)
            assert not errors
            with page.expect_console_message(lambda message: "Content Security Policy" in message.text):
                page.evaluate("(url) => fetch(url).catch(() => null)", provider)
        finally:
            server.terminate()
