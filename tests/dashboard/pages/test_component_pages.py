"""The parts' lives as the commands, the pages and the report give them."""

import io
import json

import numpy as np
import openpyxl
import panel
import pytest
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import InputError, Project, read_sites
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import PAGES, margins, scatter, scenarios
from loadlens.dashboard.pages.bearings import supplier
from loadlens.dashboard.pages.damage import charts, tables
from loadlens.dashboard.pages.sites import cards as site_cards
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection, Upload, climate_of
from loadlens.dashboard.state.url import from_query, to_query
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui import run_panel
from loadlens.dashboard.ui.board import Board
from support import DATA
from support.campaigns import LOAD, swing, write_campaign
from support.components import GEARBOX, PLATE, RUNS, SLEWING, SPAR, WELD, eurocode, round_the_tube, weights, write_tower

LIVES = json.loads((DATA / "demo_expected.json").read_text())["lives"]


def filled(spec, project, folder=None, **selection):
    card = Card("")
    return spec.fill(Viewer(project, Catalogue(folder)).view(Selection(**selection))[0], card), card


def control(card, label):
    return next(control for control in card.controls if control.label == label)


def status(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code


def test_the_demos_lives(demo):
    table, _ = filled(scenarios.side_by_side, demo, workbook="campaign.xlsx", quantity="life")
    assert dict(zip(table.frame["sensor"], table.frame["now"], strict=True)) == approx(LIVES, rel=1e-3)
    assert [tile.value for tile in filled(tables.damage_bar, demo)[1].tiles[:2]] == ["Yes", "22.5 years"]
    assert filled(tables.damage_bar, demo, years=25)[1].tiles[0][1:3] == ("No", "1 of 3 details exceeded")


def test_the_commands_exit_statuses(tmp_path, capsys):
    damage = round_the_tube(eurocode(71)).max()
    book = write_tower(tmp_path, [WELD | {"DFF": 0.5 / damage}], [GEARBOX])
    assert status("damage", book, "--format", "json") == 0
    [row] = json.loads(capsys.readouterr().out)
    assert list(row)[:6] == ["detail", "curve", "damage", "utilisation", "life", "angle"]
    assert row["life"] == approx(40, rel=2e-3)
    assert (status("damage", book, "--years", 41), status("margins", book, "--years", 41)) == (1, 1)
    assert (status("bearings", book), status("lrd", book, "--bearing", "gearbox"), status("wall", book)) == (0, 0, 0)
    assert status("damage", book, "--detail", "Wled") == 2 and "Weld" in capsys.readouterr().err
    assert status("damage", write_tower(tmp_path / "wrong", [SPAR, WELD | {"Curve": "EN-70"}])) == 2
    assert status("damage", write_tower(tmp_path / "none")) == 2


def test_a_turbine_in_a_link_keeps_what_withholds_its_verdict(demo):
    chosen = Selection(**climate_of(read_sites(DEMO / "park.xml")["T1"]))
    linked, problems = from_query(to_query(chosen))
    assert linked == chosen and not problems
    assert filled(tables.damage_bar, demo, site=linked.site)[1].tiles[0].value == "No verdict"
    assert not filled(margins.utilisation, demo, site=linked.site)[1].tiles[0].value.startswith("Not ex")


def test_a_life_with_no_verdict_is_marked_on_sites(demo):
    table, card = filled(site_cards.part_lives, demo, DEMO, workbook="campaign.xlsx")
    assert card.messages[0][1].startswith("* No verdict")
    assert table.columns[1].suffix(table.frame.iloc[0]) == " *" and not table.columns[1].shade(table.frame.iloc[0])


def test_typing_over_a_setting(demo):
    table, _ = filled(tables.lives, demo)
    edit = {column.label: column.edit for column in table.columns}
    row, nothing = {"detail": "TowerWeld"}, Selection()
    assert edit["Curve"](row, "dnv f (cp)")(nothing) == {"edits": {"curve": {"TowerWeld": "DNV-F-CP"}}}
    assert edit["Wall [mm]"](row, "47,7 mm")(nothing) == {"edits": {"thickness": {"TowerWeld": 0.0477}}}
    for text in ("", "1.1"):
        assert edit["SCF"](row, text)(Selection(edits={"scf": {"TowerWeld": 2}})) == {"edits": {}}
    for label, text, message in (("Wall [mm]", "0.046", "in mm"), ("Curve", "D", "known ones"), ("DFF", "0", "dff")):
        with pytest.raises(InputError, match=message):
            edit[label](row, text)


def test_the_clearance_card_opens_the_instant_of_the_least(demo):
    plot, card = filled(margins.tip_clearance, demo)
    clearances = plot.layers[-1].data["y"]
    opened = plot.layers[-1].pick(int(clearances.argmin()))
    least = demo.series(opened["run"], "TipClearance").loc[opened["run_time"]].min()
    assert clearances.min() == approx(13.2 - 1.35 * (13.2 - least)) and card.tiles[1].value == "Enough"


def test_a_slice_of_a_tag_lists_just_its_runs(tmp_path):
    project = Project(write_tower(tmp_path, [PLATE]))
    _, card = filled(charts.detail_shares, project, pie="wdir")
    assert [key.label for key in card.legend] == ["wdir -10", "wdir 10"]
    listed, _ = filled(run_panel.run_list, project, **card.legend[0].pick)
    assert set(listed.frame["run"]) == {run for run in RUNS if run.endswith("350")}


def test_the_suppliers_spreadsheet_has_all_the_revolutions_and_hours(tmp_path):
    write_tower(tmp_path, bearings=[GEARBOX, SLEWING])
    catalogue = Catalogue(tmp_path)
    assert catalogue.open("book.xlsx").finished.wait(60)
    view, card = (
        Viewer(catalogue.open("book.xlsx").result, catalogue).view(Selection(workbook="book.xlsx"))[0],
        Card(""),
    )
    supplier.bearings_bar.fill(view, card)
    book = openpyxl.load_workbook(io.BytesIO(control(card, "For the supplier").apply(None).data))
    head, *rows = book["Load revolution distribution"].values
    turns = sum(times * np.trapezoid(abs(RUNS[run]["Speed"]), dx=2) / 60 for run, times in weights().items())
    assert sum(row[head.index("Revolutions")] for row in rows) == approx(turns, rel=1e-4)
    hours = sum(sum(row[2:]) for row in list(book["Hours, as a matrix"].values)[1:])
    assert hours == approx(sum(weights().values()) / 6)


@pytest.fixture
def sea(tmp_path):
    runs = {f"dlc12_wsp{wsp}_hs{hs}_tp6": [*swing(10 * hs), *[0.0] * wsp] for wsp in (6, 10) for hs in (1, 2)}
    waves = {"DLC": "12", "Load": "U/F", "DLC_dist": 100, "WSP": None, "Hs": None, "Tp": None}
    waves |= dict.fromkeys(("WSP_dist", "Hs_dist", "Tp_dist"), "Scatter")
    cells = [
        {"WSP": wsp, "Hs": hs, "Tp": "5..7", "Frequency": 20} for wsp, hs in ((6, 1), (6, 2), (10, 1), (10, 2), (10, 3))
    ]
    plate = {"Name": "Plate", "Curve": "EN-71", "Sensor": "Load", "Factor": 1}
    return write_campaign(tmp_path, runs, [waves], [LOAD], Scatter=cells, Details=[plate])


def test_the_scatter_page_marks_a_cell_with_no_run_and_swaps_the_table(sea):
    project = Project(sea)
    plot, _ = filled(scatter.scatter_map, project)
    assert (plot.layers[2].data["y"].tolist(), plot.y.ticks[2.0]) == ([2], "3")
    listed, _ = filled(
        run_panel.run_list, project, **filled(scatter.scatter_map, project, layer="10")[0].layers[0].pick(1)
    )
    assert listed.frame["run"].tolist() == ["dlc12_wsp10_hs2_tp6"]
    _, bar = filled(scatter.scatter_bar, project)
    assert bar.tiles[0][1:3] == ("1 of 5", "20.00 % of the time")
    swap = control(bar, "Upload another").apply(Upload("calm.csv", b"WSP;Hs;Tp;Freq\n6;1;6;0,5\n10;1;6;0,5\n"))
    table, _ = filled(scatter.swap_effect, project, **swap(Selection()))
    assert table.frame["change"][0] == approx((1 / (0.4 + 0.4 * 2**4)) ** 0.25 - 1)
    assert filled(scatter.scatter_bar, project, **swap(Selection()))[1].note.startswith("calm.csv")


@pytest.mark.parametrize("name", ["report.html", "report.xlsx", "report.pdf", "report.docx"])
def test_the_report_has_the_parts(tmp_path, name):
    book = write_tower(tmp_path, [WELD, SPAR], [GEARBOX, SLEWING])
    assert status("report", book, "-o", tmp_path / name, "--section", "details", "--section", "bearings") == 0
    if name.endswith("html"):
        assert "EN 1993-1-9:2005" in (tmp_path / name).read_text()
    if name.endswith("xlsx"):
        head, *rows = openpyxl.load_workbook(tmp_path / name)["Round the section"].values
        assert [row[head.index("Damage")] for row in rows] == approx(round_the_tube(eurocode(71)), rel=2e-3)


def test_the_report_names_a_swapped_table(sea, tmp_path):
    (tmp_path / "calm.csv").write_text("WSP,Hs,Tp,Freq\n6,1,6,1\n")
    arguments = "--scatter", tmp_path / "calm.csv", "--section", "scatter"
    assert status("report", sea, "-o", tmp_path / "report.html", *arguments) == 0
    assert "calm.csv: scatter table in place of" in (tmp_path / "report.html").read_text()


ODD = {
    "every kind": {},
    "wrong rows": {"details": [WELD | {"Curve": "X"}], "bearings": [GEARBOX | {"Load": "X"}]},
    "a mean beyond the strength": {"details": [SPAR | {"Tension": 1}]},
    "nothing moves": {"runs": {name: dict.fromkeys(run, np.zeros(9)) for name, run in RUNS.items()}},
    "a run is missing": {"runs": dict(list(RUNS.items())[1:])},
    "no fatigue": {"dlc": [{"DLC": "12", "Load": "U", "WSP": "6/18"}]},
}


@pytest.mark.parametrize("shape", ODD)
def test_no_card_fails(tmp_path, caplog, shape):
    parts = {"details": [WELD, SPAR], "bearings": [GEARBOX | {"Capacity": 1e5}, SLEWING | {"Capacity": 1e5}]}
    project = Project(write_tower(tmp_path, **parts | ODD[shape]))
    (tmp_path / "farm.csv").write_text("turbine,direction,frequency,A,k\nT1,0,30,8,2\nT1,180,70,9,2\n")
    (tmp_path / "other.xlsx").write_bytes((tmp_path / "book.xlsx").read_bytes())
    for choices in ({}, {"detail": "Spar", "bearing": "Slewing"}, climate_of(read_sites(tmp_path / "farm.csv")["T1"])):
        selection = Selection(workbook="book.xlsx", quantity="life", list_sensor="", list_detail="Weld", **choices)
        view = Viewer(project, Catalogue(tmp_path, build=False)).view(selection)[0]
        for specs in (
            *(PAGES[page].cards for page in PAGES if page not in ("set-up", "extrapolation")),
            run_panel.CARDS,
        ):
            Board(specs, print).prepare(view)()
    assert not [record.exc_info for record in caplog.records]


@pytest.mark.parametrize("page", ["overview", "fatigue", "spectra", "damage", "bearings", "margins", "production"])
def test_a_step_of_the_wind_builds_no_figure_anew(demo, page):
    viewer, board, figures = Viewer(demo, Catalogue(None)), Board(PAGES[page].cards, print), []
    for a in (9.0, 9.01, 9.02, 9.03, 9.04):
        board.prepare(viewer.view(Selection(a=a))[0])()
        figures.append([pane.object for pane in board.layout.select(panel.pane.Bokeh)])
    assert figures[0] and all(each == figures[0] for each in figures)
