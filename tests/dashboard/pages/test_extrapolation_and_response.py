"""The commands and pages for extremes beyond the simulated, without a browser."""

import gc
import json
import os
import sys
import weakref
from threading import Event

import numpy as np
import pandas as pd
import pytest

from loadlens.assets import DEMO
from loadlens.core import InputError
from loadlens.dashboard.cards.background import in_background
from loadlens.dashboard.cards.content import Card, Empty, Waiting
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.pages.response import cards as response
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection, Upload
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.ui.board import Board
from support.formats import netcdf

MARKUP = "<script>alert(1)</script>"
TIME = np.arange(3001.0)
NOISE = np.random.default_rng(0).normal(size=len(TIME))
CSV = pd.DataFrame({"time": TIME, MARKUP: NOISE}).to_csv(index=False).encode()


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as end:
        main([*map(str, arguments), "--format", "json"])
    out, err = capsys.readouterr()
    return end.value.code, json.loads(out or "null"), err


def test_extrapolate(capsys, demo):
    arguments = ("extrapolate", DEMO / "campaign.xlsx", "--sensor", "BladeFlap")
    status, rows, err = command(capsys, *arguments, "--weibull", 7, 2, "--seed", 3)
    assert status == 0 and "Too little data" in err
    assert list(rows[0])[:6] == ["sensor", "kind", "value", "lower", "upper", "converged"]
    expected = demo.what_if(weibull=(7, 2)).extrapolate("BladeFlap", seed=3)
    assert [[row[key] for key in ("kind", "upper", "converged")] for row in rows] == expected[
        ["kind", "upper", "converged"]
    ].to_numpy().tolist()
    assert command(capsys, *arguments, "--dlc", "9.9")[:2] == (2, None)
    assert "needs an azimuth" in command(capsys, *arguments, "--seed", 3, "--kind", "max", "--sector", 10, 50)[2]


def test_response(capsys, tmp_path):
    (tmp_path / "sea.csv").write_bytes(CSV)
    status, rows, err = command(capsys, "response", tmp_path / "sea.csv")
    assert status == 0 and "block maxima need 5" in err
    assert list(rows[0])[:7] == ["case", "response", "unit", "method", "expected", "p90", "p95"]
    peaks, blocks = (
        ["peaks_weibull", "peaks_weibull_tail_fit", "peaks_over_threshold"],
        ["block_maxima_gev", "block_maxima_gumbel"],
    )
    assert [row["method"] for row in rows] == peaks + blocks and rows[4]["p90"] is None
    assert command(capsys, "response", tmp_path / "sea.csv", "--period", 100)[1][4]["p90"] > 2
    assert command(capsys, "response", tmp_path / "none.csv")[:2] == (2, None)


def test_a_job_shows_its_progress_is_cancelled_and_starts_again():
    go, ended = Event(), []

    def work(progress):
        progress(1, 2)
        go.wait()
        try:
            progress(2, 2)
        except InputError:
            ended.append("cancelled")
            raise
        return "result"

    view, card = BaseView(catalogue=Catalogue(None)), Card("Fit")
    with pytest.raises(Waiting):
        in_background(view, card, "fit", 1, work)
    job = view.cache["fit"][1]
    stopped = view.with_changes(**card.controls[-1].apply(None))
    with pytest.raises(Empty, match="cancelled"):
        in_background(stopped, card, "fit", 1, work)
    go.set()
    assert job.finished.wait(60) and ended == ["cancelled"] and job.progress == (1, 2)
    again = stopped.with_changes(**card.controls[-1].apply(None))
    assert settled(lambda: in_background(again, card, "fit", 1, work)) == "result"


def settled(compute):
    while True:
        try:
            return compute()
        except Waiting:
            Event().wait(0.05)


def visit(name, data):
    """Upload a file, see every card, and download the report."""
    view = BaseView(catalogue=Catalogue(None), selection=Selection(period=100))
    view = view.with_changes(**response._take(Upload(name, data))(view))
    card = Card("Response")
    settled(lambda: response.response_bar.fill(view, card))
    board = Board(PAGES["response"].cards, print)
    board.prepare(view)()
    assert not [slot[0].shown["messages"] for slot in board.layout if slot[0].shown["messages"] or not slot.visible]
    return view, next(option for option in card.controls if option.kind == "download").apply(None).data.decode()


@pytest.mark.parametrize("name", ["sea.csv", "sea.nc"])
def test_an_upload_touches_no_disk_and_goes_with_its_user(tmp_path, name):
    variables = {"z": (("case", "time"), NOISE[None], {"name": MARKUP})}
    data = CSV if name == "sea.csv" else netcdf(tmp_path / name, {"case": [1], "time": TIME}, variables).read_bytes()
    references = sys.getrefcount(data)
    visit(name, data)  # Libraries write their caches of code and fonts on first use.
    written, watching = [], [True]

    def audit(event, arguments):
        if watching and (
            event.startswith("tempfile.") or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
        ):
            written.append(arguments[0])

    sys.addaudithook(audit)
    try:
        view, report = visit(name, data)
        assert not written
        (tmp_path / "control").write_text("")
        assert len(written) == 1
    finally:
        watching.clear()
    assert (
        "&lt;script&gt;" in report and "<script" not in report and "Block maxima, Gumbel" in report and "<img" in report
    )
    held = [weakref.ref(view.uploads[0]), weakref.ref(view.cache["response"][1].result)]
    del view
    gc.collect()
    assert [own() for own in held] == [None, None] and sys.getrefcount(data) == references


def test_each_of_two_uploads_can_be_shown_and_removed():
    view = BaseView(catalogue=Catalogue(None), selection=Selection(period=100))
    for name, level in (("calm.csv", 10), ("storm.csv", 20)):
        data = pd.DataFrame({"time": TIME, "heave": NOISE - NOISE.mean() + level}).to_csv(index=False).encode()
        view = view.with_changes(**response._take(Upload(name, data, "together"))(view))

    def shown(view):
        card = Card("Response")
        settled(lambda: response.response_bar.fill(view, card))
        return card.frame["mean"].iloc[0], {option.label: option for option in card.controls}

    mean, options = shown(view)
    assert mean == pytest.approx(20) and list(options["File"].choices) == ["calm.csv", "storm.csv"]
    view = view.with_changes(**options["File"].apply("calm.csv"))
    mean, options = shown(view)
    assert mean == pytest.approx(10)
    mean, options = shown(view.with_changes(**options["Remove the file"].apply(None)(view)))
    assert mean == pytest.approx(20) and "File" not in options


def test_a_response_that_stops_or_diverges_is_no_plain_number():
    columns = {"time": TIME, "stopped": NOISE * (TIME < 2000), "diverged": np.append(NOISE[:-1], 1e34), "sound": NOISE}
    view = BaseView(catalogue=Catalogue(None), selection=Selection(period=100))
    view = view.with_changes(
        **response._take(Upload("sea.csv", pd.DataFrame(columns).to_csv(index=False).encode()))(view)
    )
    card = Card("")
    table = settled(lambda: response.all_series.fill(view, card))
    stopped, diverged, sound = card.frame.to_dict("records")
    assert "stands still from 2000 to 3000 s" in stopped["caution"] and "stands still" not in str(sound["caution"])
    assert "has diverged" in diverged["problem"] and np.isnan(diverged["block_maxima_gumbel"])
    assert [table.columns[-1].suffix(row) for row in table.frame.to_dict("records")] == [" *", "", ""]
