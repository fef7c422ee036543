"""Conditions and consumed life, as the commands, the links, the pages and the report give them."""

import json

import numpy as np
import openpyxl
import pytest
from pytest import approx

from loadlens.core import Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.url import from_query, to_query
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui import sidebar
from loadlens.dashboard.ui.board import Board
from support.conditions import LOAD, record, true_damage, true_del, true_range, write_scattered

WINDS = np.tile([8.1, 11.9, 12.1, 12.2], 36)


def campaign(folder, **how):
    record(WINDS).to_csv(folder / "wind.csv", index=False)
    rows = "".join(f"T{n},8,2,{500_000 + 400 * n},0,100,0.15,0.13,0.12\n" for n in range(3))
    (folder / "farm.csv").write_text(f"turbine,A,k,x,y,diameter,TI90_6,TI90_12,TI90_20\n{rows}")
    plate = {"Name": "Plate", "Curve": "EN-71", "Sensor": "Load", "Factor": 0.02}
    return write_scattered(folder, sensors=[LOAD | {"Statistic": "x", "Allowed_DEL": 900}], Details=[plate], **how)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return campaign(tmp_path_factory.mktemp("scattered"))


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code, *capsys.readouterr()


def rows(capsys, *arguments):
    return json.loads(command(capsys, *arguments, "--format", "json")[1])


def test_the_commands(book, capsys):
    [row] = rows(capsys, "fatigue", book, "--iref", 0.11, "--density", 1.1, "--condition", "shear=0.3")
    assert row["del"] == approx(true_del(iref=0.11, density=1.1, shear=0.3), rel=2e-3)
    assert rows(capsys, "surface", book)[0]["condition"] == "iref"
    assert len(rows(capsys, "next-runs", book, "--iref", 0.1, "--runs", 3)) == 3
    assert len(rows(capsys, "plan", "--range", "iref=0.1..0.2", "--runs", 25)) == 25
    [row] = rows(capsys, "consumed", book, book.parent / "wind.csv", "--sensor", "Load")
    assert row["consumed"] == approx((true_range(WINDS.round(), 0.14, 0.2, 1.225) ** 4).sum() / true_damage(), rel=0.01)
    causes = rows(capsys, "sites", book, book.parent / "farm.csv", "--by", "cause")
    wakes = {row["turbine"]: row["factor"] for row in causes if row["cause"] == "wakes"}
    assert wakes["T1"] > wakes["T0"] > 1
    status, _, said = command(capsys, "fatigue", book, "--iref", 14)
    assert status == 2 and "0.14" in said


def test_a_link_holds_the_conditions():
    selection, faults = from_query(to_query(Selection(conditions={"iref": 0.11, "shear": 0.3})))
    assert (selection.conditions, faults) == ({"iref": 0.11, "shear": 0.3}, [])


@pytest.mark.parametrize(
    "how",
    [{}, {"listed": lambda plan: plan.assign(density=1.2)}, {"factors": 0}, {"factors": 1 + 30 * np.eye(60)[3]}],
    ids=["sound", "no fit", "no load", "a wild run"],
)
def test_no_card_fails(tmp_path, caplog, how):
    selection = Selection(workbook="book.xlsx", conditions={"iref": 0.1})
    view, _, problems = Viewer(Project(campaign(tmp_path, **how)), Catalogue(tmp_path, build=False)).view(selection)
    for specs in (*(page.cards for page in PAGES.values()), sidebar.CARDS):
        Board(specs, print).prepare(view)()
    assert not problems and not [record.exc_info for record in caplog.records]


def test_the_report_states_the_conditions_and_the_life_left(book, tmp_path, capsys):
    sections = [word for name in ("fatigue", "surface", "lifetime") for word in ("--section", name)]
    more = "--iref", 0.11, "--record", book.parent / "wind.csv", *sections
    assert command(capsys, "report", book, "-o", tmp_path / "report.xlsx", *more)[0] == 0
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in sheet.values for cell in row]
    assert approx(true_del(iref=0.11), rel=2e-3) in cells and "Left [years]" in cells
    assert any("Iref" in cell and "0.11" in cell for cell in cells if isinstance(cell, str))


@pytest.mark.parametrize("page", ["sites", "climate", "lifetime"])
def test_a_verdict_on_some_sensors_says_that_it_leaves_the_parts_out(demo, page):
    def said(sensors):
        selection = Selection(workbook="campaign.xlsx", sensors=sensors)
        PAGES[page].cards[0].fill(Viewer(demo, Catalogue(None)).view(selection)[0], card := Card(""))
        return [text for _, text in card.messages if "chosen sensors only, with no detail" in text]

    assert said(("BladeFlap",)) and not said(())
