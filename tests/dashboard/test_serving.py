import os
import socket

import numpy as np
import pytest

from loadlens.core import InputError
from loadlens.dashboard.charts.series import SAMPLES, visible
from loadlens.dashboard.cli import main
from loadlens.dashboard.library import Library
from support.campaigns import write_campaign
from support.workbooks import write_rows


def project(job):
    assert job.finished.wait(60) and not job.error
    return job.result


def test_workbooks_are_found_in_subfolders_and_opened_once(tmp_path):
    book = write_campaign(tmp_path / "team" / "a", ["dlc12_wsp08_s1"])
    write_rows(tmp_path / "team" / "costs.xlsx", Costs=[["Item"]])
    library = Library(tmp_path / "team")
    assert library.names == ["a/book.xlsx"]
    first = library.open("a/book.xlsx")
    assert project(first) is project(library.open("a/book.xlsx")) and library.is_current("a/book.xlsx", first)
    os.utime(book, ns=(0, 0))
    assert not library.is_current("a/book.xlsx", first)
    assert project(library.open("a/book.xlsx")) is not project(first)


def test_only_served_workbooks_open(tmp_path):
    outside = write_campaign(tmp_path / "other", ["dlc12_wsp08_s1"])
    library = Library(write_campaign(tmp_path / "team", ["dlc12_wsp08_s1"]).parent)
    for name in ("../other/book.xlsx", str(outside)):
        with pytest.raises(InputError, match="is served here"):
            library.open(name)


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
    assert "--origin" in refusal(capsys, book, "--origin", "a:b:c")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in refusal(capsys, book, "--address", "127.0.0.1", "--port", taken.getsockname()[1])


def test_a_spike_of_one_sample_is_always_drawn():
    time, signal = np.arange(1_000_000) / 50, np.random.default_rng(0).normal(size=1_000_000)
    signal[[123_457, 700_001]] = 9, -9
    chosen = visible(time, signal, 0, time[-1])
    assert len(chosen) <= SAMPLES + 2 and {0, 123_457, 700_001, 999_999} <= set(chosen)
    assert visible(time, signal, 10, 11).tolist() == list(range(499, 552))
