"""Logins, nginx, the list of projects, and runs that arrive while a page is open."""

import json
import os
import re
import shutil
import socket
import subprocess
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from loadlens.dashboard.users import add_user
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


def test_a_team_logs_in_behind_nginx_and_is_offered_new_runs(tmp_path, nginx, serve, visit):
    for name in ("north", "south"):
        write_campaign(tmp_path / "projects" / name, {"dlc12_wsp08_s1": swing(100)})
    add_user(tmp_path / "users", "first", "right password")
    port = free_port()
    options = ("--address", "127.0.0.1", "--prefix", "/loads", "--origin", f"127.0.0.1:{port}")
    nginx(port, serve(tmp_path / "projects", *options, "--users", tmp_path / "users"))
    socket_headers = {"Upgrade": "websocket", "Connection": "Upgrade"}
    assert [status(port, "/loads/health"), status(port, "/loads/"), status(port, "/loads/ws", **socket_headers)] == [
        200,
        302,
        403,
    ]

    def log_in(page):
        for password in ("wrong password", "right password"):
            page.get_by_label("Name").fill("first")
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Log in").click()
            if password.startswith("wrong"):
                expect(page.get_by_role("alert")).to_contain_text("Wrong name or password")

    screen = visit("", f"http://127.0.0.1:{port}/loads/", log_in=log_in)
    screen.faults[:] = [fault for fault in screen.faults if "403" not in fault]
    expect(screen.cell("workbooks", "north/book.xlsx", "State")).to_have_text("not opened yet")
    screen.row("workbooks", "south/book.xlsx").click()
    expect(screen.cell("governing", "Load", "Max")).to_have_text("100.0")
    write_run(tmp_path / "projects" / "south", "dlc12_wsp08_s2", swing(120))
    screen.page.get_by_role("button", name="Refresh").click()
    expect(screen.cell("governing", "Load", "Max")).to_have_text("120.0")
    assert screen.download("governing", "CSV").suggested_filename == "governing_results.csv"

    (tmp_path / "users").write_text("# Nobody is left.\n")
    screen.page.reload()
    expect(screen.page.get_by_label("Password")).to_be_visible()


class Provider(BaseHTTPRequestHandler):
    """An OAuth provider that vouches for `user` at once."""

    user = ""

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
        self.answer(200, {"access_token": "token", "token_type": "Bearer"})

    def log_message(self, *_):
        pass


def test_oauth_lets_in_only_those_allowed(tmp_path, serve, visit, monkeypatch):
    book, port = write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}), free_port()
    with HTTPServer(("127.0.0.1", 0), Provider) as provider:
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        at = f"http://127.0.0.1:{provider.server_port}/"
        urls = "\n".join(f'{name}_URL = "{at}{name.lower()}"' for name in ("AUTHORIZE", "TOKEN", "USER"))
        (tmp_path / "oauth.toml").write_text(
            f'provider = "generic"\nkey = "k"\nsecret = "s"\nredirect_uri = "http://localhost:{port}/loads/"\n'
            f'allowed = ["*@example.com"]\n[extra_params]\n{urls}'
        )
        address = serve(book, "--port", port, "--prefix", "/loads", "--oauth", tmp_path / "oauth.toml")
        monkeypatch.setattr(Provider, "user", "Loads@example.com")
        expect(visit("page=extremes", address, also=[at]).cell("design_extremes", "Load", "Max")).to_have_text("100.0")
        monkeypatch.setattr(Provider, "user", "loads@example.org")
        expect(visit("", address, also=[at]).page.locator("pre")).to_contain_text("not among this server's users")
        provider.shutdown()
