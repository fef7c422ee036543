import gc
import io
import os
import socket
import subprocess
import sys

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from loadlens.core import InputError, Project
from loadlens.dashboard.charts.interactive.series import SAMPLES, visible
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages.workbench.files import resolve
from loadlens.dashboard.runtime import catalogue as library_module
from loadlens.dashboard.runtime import update_loop
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.server.users import add_user, is_right, read_users
from loadlens.dashboard.state.view import BaseView
from support.campaigns import swing, write_campaign, write_run
from support.workbooks import write_rows


def project(job):
    assert job.finished.wait(60) and not job.error
    return job.result


def test_workbooks_are_found_in_subfolders_and_opened_once(tmp_path):
    book = write_campaign(tmp_path / "team" / "a", ["dlc12_wsp08_s1"])
    write_rows(tmp_path / "team" / "costs.xlsx", Costs=[["Item"]])
    catalogue = Catalogue(tmp_path / "team")
    assert catalogue.names == ["a/book.xlsx"]
    first = catalogue.open("a/book.xlsx")
    assert project(first) is project(catalogue.open("a/book.xlsx")) and catalogue.is_current("a/book.xlsx", first)
    os.utime(book, ns=(0, 0))
    assert not catalogue.is_current("a/book.xlsx", first)
    assert project(catalogue.open("a/book.xlsx")) is not project(first)


def test_a_running_server_notices_a_prune(tmp_path):
    book = write_campaign(tmp_path, ["dlc12_wsp08_s1", "dlc12_wsp08_s2"])
    Project(book)
    (tmp_path / "res/dlc12_wsp08_s2.outb").unlink()
    catalogue = Catalogue(tmp_path)
    opened = catalogue.open("book.xlsx")
    assert len(project(opened).weights()) == 2
    catalogue.watch("book.xlsx", now=True)
    assert catalogue.is_current("book.xlsx", opened)
    Project(book).prune()
    catalogue.watch("book.xlsx", now=True)
    assert not catalogue.is_current("book.xlsx", opened)
    assert len(project(catalogue.open("book.xlsx")).weights()) == 1


def test_only_served_workbooks_open(tmp_path):
    outside = write_campaign(tmp_path / "other", ["dlc12_wsp08_s1"])
    catalogue = Catalogue(write_campaign(tmp_path / "team", ["dlc12_wsp08_s1"]).parent)
    for name in ("../other/book.xlsx", str(outside)):
        with pytest.raises(InputError, match="is served here"):
            catalogue.open(name)


def test_no_workbook_or_link_leads_outside_unless_allowed(tmp_path):
    other = write_campaign(tmp_path / "other", ["dlc12_wsp08_s1"])
    team = write_campaign(tmp_path / "team" / "linked", ["dlc12_wsp08_s1"]).parents[1]
    (team / "linked" / "res" / "dlc12_wsp08_s2.outb").symlink_to(other.parent / "res" / "dlc12_wsp08_s1.outb")
    climbing = write_campaign(team / "climbing", [], variables={"res_path": "../../other/res"})
    (team / "alias.xlsx").symlink_to(other)
    catalogue = Catalogue(team)
    for name in ("linked/book.xlsx", "climbing/book.xlsx", "alias.xlsx"):
        job = catalogue.open(name)
        assert job.finished.wait(60) and "leads outside the served folders" in job.error and "--allow" in job.error
        assert catalogue.state(name).state == "cannot be opened"
    assert not (other.parent / "res" / "stat").exists()
    with pytest.raises(InputError, match="leads outside"):
        resolve(BaseView(catalogue=catalogue), "linked/res/dlc12_wsp08_s2.outb")
    assert len(project(Catalogue(team, allowed=[other.parent]).open("linked/book.xlsx")).weights()) == 2
    assert len(project(Catalogue(climbing).open("book.xlsx")).weights()) == 1


def test_a_run_that_becomes_a_link_to_outside_is_not_read(tmp_path):
    other = write_campaign(tmp_path / "other", ["dlc12_wsp08_s1"]).parent
    opened = project(Catalogue(write_campaign(tmp_path / "team", ["dlc12_wsp08_s1"]).parent).open("book.xlsx"))
    run, outside = (folder / "res" / "dlc12_wsp08_s1.outb" for folder in (tmp_path / "team", other))
    run.replace(outside)  # It keeps its size and time.
    run.symlink_to(outside)
    for read in (opened.recording, lambda name: opened.series(name, "Load")):
        with pytest.raises(InputError, match="leads outside the served folders"):
            read("dlc12_wsp08_s1")


def test_a_new_run_is_noticed_but_not_the_store_or_a_log(tmp_path, monkeypatch):
    catalogue = Catalogue(write_campaign(tmp_path, ["dlc12_wsp08_s1"]))
    monkeypatch.setattr(library_module, "WATCH_PAUSE", 0)
    assert catalogue.state("book.xlsx").state == "not opened yet"
    project(catalogue.open("book.xlsx"))
    (tmp_path / "res" / "solver.log").write_text("running")
    catalogue.watch("book.xlsx")
    assert catalogue.state("book.xlsx")[1:3] == ("ready", 1)
    write_run(tmp_path, "dlc12_wsp08_s2", swing(7))
    catalogue.watch("book.xlsx")
    assert catalogue.state("book.xlsx").state == "has changed"
    assert len(project(catalogue.open("book.xlsx")).weights()) == 2


def test_users_are_added_and_their_passwords_changed(tmp_path, monkeypatch):
    path = tmp_path / "users"
    for name, password in (("first", "old password"), ("second", " spaced out "), ("first", "new password")):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
        with pytest.raises(SystemExit, match="0"):
            main(["add-user", str(path), name])
    users = read_users(path)
    assert "password" not in path.read_text() and path.stat().st_mode & 0o077 == 0
    tries = (("first", "new password"), ("second", " spaced out "), ("first", "old password"), ("third", ""))
    assert [is_right(users, *both) for both in tries] == [True, True, False, False]


def test_a_file_that_holds_no_users_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("# Users\nfirst:secret\n")
    with pytest.raises(InputError, match="notes, line 2"):
        add_user(tmp_path / "notes", "second", "long enough")
    assert (tmp_path / "notes").read_text() == "# Users\nfirst:secret\n"


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["serve", *map(str, arguments)])
    assert stop.value.code == 2
    return capsys.readouterr().err


def test_serve_says_why_it_cannot(tmp_path, capsys):
    assert "does not exist" in refusal(capsys, tmp_path / "nowhere")
    assert "no workbook" in refusal(capsys, tmp_path)
    (tmp_path / "notes.txt").write_text("Dear all")
    assert "notes.txt" in refusal(capsys, tmp_path / "notes.txt")
    book = write_campaign(tmp_path, ["dlc12_wsp08_s1"])
    assert "--no-login" in refusal(capsys, book, "--address", "0.0.0.0")
    assert "--no-login" in refusal(capsys, book, "--origin", "loads.example.com")
    assert "--origin" in refusal(capsys, book, "--origin", "a:b:c", "--no-login")
    assert "--prefix" in refusal(capsys, book, "--prefix", "loads")
    assert "add-user" in refusal(capsys, book, "--users", tmp_path / "users")
    (tmp_path / "oauth.toml").write_text('provider = "github"\nkey = "k"\nsecret = "s"\nredirect_uri = "r"')
    assert "needs the setting allowed" in refusal(capsys, book, "--oauth", tmp_path / "oauth.toml")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in refusal(capsys, book, "--address", "127.0.0.1", "--port", taken.getsockname()[1])
    gc.collect()  # Tornado leaves open the socket that it could not bind. It would warn in some later test.


def test_a_spike_of_one_sample_is_always_drawn():
    time, signal = np.arange(1_000_000) / 50, np.random.default_rng(0).normal(size=1_000_000)
    signal[[123_457, 700_001]] = 9, -9
    chosen = visible(time, signal, 0, time[-1])
    assert len(chosen) <= SAMPLES + 2 and {0, 123_457, 700_001, 999_999} <= set(chosen)
    assert visible(time, signal, 10, 11).tolist() == list(range(499, 552))


def test_a_lanes_thread_never_sees_the_user_who_is_being_served():
    served = Document()
    served._session_context = lambda: "another user's"
    with patch_curdoc(served):
        assert pn.state.curdoc is served
        assert update_loop._THREADS.submit(lambda: pn.state.curdoc.session_context).result() is None


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_the_server_stops_even_if_the_signal_comes_where_python_ignores_exceptions(tmp_path, name):
    script = f"""
import signal, sys, webbrowser
from loadlens.dashboard.cli import main

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.{name})

webbrowser.open = lambda url: bool(Garbage())
main(["serve", sys.argv[1], "--port", "0", "--show"])
"""
    (tmp_path / "run.csv").write_text("Time,A\n0,1\n1,2\n")
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stderr) == (0, "")
