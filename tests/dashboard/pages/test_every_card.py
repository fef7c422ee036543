"""Every card on campaigns of odd shapes, without a browser."""

import shutil

import numpy as np
import pytest

from loadlens.core import Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cards.other_design import other_design, other_opening
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages import PAGES, margins
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.scenarios import Scenario, Scenarios
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui import run_panel, sidebar
from loadlens.dashboard.ui.board import Board
from support.campaigns import LOAD, STEADY, swing, write_campaign

RUN = "dlc12_wsp08_s1"
PAIRED = [LOAD | {"Pair": "Twin", "Allowed_DEL": 5, "Allowed_max": 0, "Station": 0}, LOAD | {"Name": "Twin"}]
WINDY = STEADY | {"WSP": "8/10", "WSP_dist": "Weibull"}
ODD = {
    "one run": {},
    "only fatigue": {"dlc": [STEADY | {"Load": "F"}]},
    "only ultimate": {"dlc": [{"DLC": "12", "Load": "U", "WSP": 8}]},
    "no load at all": {"dlc": [{"DLC": "12", "Load": "", "WSP": 8}]},
    "only events": {"dlc": [STEADY | {"WSP_dist": "#10"}]},
    "no share": {"dlc": [WINDY | {"DLC_dist": 0}]},
    "a bin and a DLC with no run": {"dlc": [WINDY, STEADY | {"DLC": "41"}]},
    "a constant load": {"runs": {RUN: [3.0, 3.0, 3.0]}, "dlc": [WINDY]},
    "no value": {"runs": {RUN: [3.0, np.nan, 3.0]}},
    "a value in one run": {"runs": {RUN: [3.0, np.nan, 3.0], "dlc12_wsp10_s1": swing(5)}, "dlc": [WINDY]},
    "no marked sensor": {"sensors": [{"Name": "Load", "Nr": "M"}]},
    "measured": {"dlc": [WINDY | {"Measured": "x"}], "variables": {"wind_sensor": "Load"}, "runs": {RUN: [7.0, 9, 8]}},
    "measured beyond the bins": {"dlc": [WINDY | {"Measured": "x"}], "variables": {"wind_sensor": "Load"}},
    "power": {"sensors": [LOAD | {"Unit": "kW"}], "variables": {"power_sensor": "Load"}, "dlc": [WINDY]},
}


def said(project, selection, pages=None, folder=None):
    """Draw the cards, and give what their headings show."""
    view, _, problems = Viewer(project, Catalogue(folder, build=False)).view(selection)
    assert not problems
    headings = {}
    for specs in pages or (*(page.cards for page in PAGES.values()), sidebar.CARDS, run_panel.CARDS):
        board = Board(specs, print)
        board.prepare(view)()
        headings |= {spec.fill.__name__: slot[0].shown for spec, slot in zip(specs, board.layout, strict=True)}
    return headings


@pytest.mark.parametrize("shape", ODD)
@pytest.mark.parametrize("edits", [{}, {"runs": {RUN: False}}], ids=["whole", "excluded"])
def test_no_card_fails(tmp_path, caplog, shape, edits):
    project = Project(write_campaign(tmp_path, **{"runs": [RUN], "sensors": PAIRED, **ODD[shape]}))
    (tmp_path / "farm.csv").write_text("turbine,A,k\nT1,8,2\n")
    shutil.copy(tmp_path / "book.xlsx", tmp_path / "other.xlsx")
    Scenarios(tmp_path / "book.xlsx").save([Scenario("Calm", Selection(a=5))])
    selection = Selection(workbook="book.xlsx", a=7, edits=edits, run=RUN, list_sensor="Load", list_dlc="12", pie="wsp")
    headings = said(project, selection, folder=tmp_path)
    assert not [record.exc_info for record in caplog.records]
    assert headings["time_series"]["title"] == RUN


def test_every_card_takes_an_added_sensor(tmp_path):
    project = Project(write_campaign(tmp_path, [RUN], [WINDY]))
    Scenarios(tmp_path / "book.xlsx").save([Scenario("Calm", Selection(a=5))])
    selection = Selection(workbook="book.xlsx", edits={"sensors": {"Half": "Load / 2"}}, sensor="Half")
    plain, added = (said(project, each, folder=tmp_path) for each in (Selection(workbook="book.xlsx"), selection))
    errors = [{name for name, card in page.items() if "error" in dict(card["messages"])} for page in (plain, added)]
    assert errors[1] <= errors[0] and "Half" in added["added_sensors"]["messages"][0][1]


def test_a_rose_of_two_units_leaves_the_envelope_standing(demo):
    headings = said(demo, Selection(first="BladeFlap", second="TipDeflection"), [PAGES["directions"].cards])
    assert "BladeFlap is in kNm and TipDeflection is in m" in headings["fatigue_rose"]["messages"][0][1]
    assert headings["envelope"]["messages"] == [] and headings["envelope"]["csv"]


def test_what_is_not_stored_is_said_where_nothing_may_be_built(tmp_path):
    project = Project(write_campaign(tmp_path, [RUN]), on_demand=False)
    [(tone, message)] = said(project, Selection(rainflow="windap"), [PAGES["fatigue"].cards])["dels"]["messages"]
    assert tone == "error" and "Ask whoever runs the server" in message


def test_only_cards_that_read_a_changed_choice_are_computed_again(demo):
    calls = []

    @card("")
    def windy(view, card):
        calls.append(view.project.settings["years"])

    @card("")
    def still(view, card):
        calls.append(view.windless and view.psf)

    viewer, board, first = Viewer(demo, Catalogue(None)), Board([windy, still], print), Selection()
    for selection in (first, first.with_changes(years=25), first.with_changes(years=25, psf=False, sensor="Wind")):
        board.prepare(viewer.view(selection)[0])()
    assert calls == [20, True, 25, False]


def test_a_refused_choice_keeps_its_last_value_and_the_others_hold(demo):
    viewer = Viewer(demo, Catalogue(None))
    viewer.view(Selection(a=9, edits={"psf": {"12": 1.5}}))
    view, undone, problems = viewer.view(Selection(a=900, years=30, edits={"psf": {"12": -1, "99": 1.5, "13": 2}}))
    assert undone == {"a": 9, "edits": {"psf": {"12": 1.5, "13": 2}}} and len(problems) == 3
    assert view.project.settings["weibull"] == (9, 2) and view.project.settings["years"] == 30


def test_margins_give_no_verdict_that_they_cannot_stand_by(demo):
    edited = demo.edit(neq={"BladeFlap": 1e9}, m={"YawTilt": 3}, lult={"YawTorsion": 1})
    rows = edited.margins().query("quantity == 'del'").set_index("sensor")
    assert rows.loc["BladeFlap", "utilisation"] == pytest.approx(10259.055 / 10800)
    assert set(rows.index[:2]) == {"YawTilt", "YawTorsion"} and rows["exceeded"].tolist()[:3] == [None, None, False]
    assert "for m = 4" in rows.loc["YawTilt", "problem"]
    verdict = said(edited, Selection(), [PAGES["margins"].cards])["utilisation"]["tiles"][0]
    assert verdict[1] == "No verdict" and verdict[2].startswith("on 2 of")


def test_a_reload_reads_the_other_design_again(tmp_path):
    base, _ = (write_campaign(tmp_path / name, {RUN: swing(100)}) for name in "ab")
    catalogue = Catalogue(tmp_path)

    def peak():
        view = Viewer(Project(base), catalogue).view(Selection(workbook="a/book.xlsx"))[0]
        assert cached(view, other_opening).finished.wait(60)
        return other_design(view).extremes()["max"].item()

    assert peak() == pytest.approx(100, rel=1e-4)
    write_campaign(tmp_path / "scratch", {RUN: [0.0, 145.0, 0.0, 0.0]})
    (tmp_path / "scratch" / "res" / f"{RUN}.outb").replace(tmp_path / "b" / "res" / f"{RUN}.outb")
    assert peak() == pytest.approx(145, rel=1e-4)


def test_a_bug_in_a_card_is_logged_and_told_plainly_to_its_user_alone(demo, caplog):
    @card("")
    def faulty(view, card):
        card.note = str(1 / (view.a - 9))

    page = [[faulty, *PAGES["fatigue"].cards]]
    unlucky, other = (said(demo, Selection(a=a), page) for a in (9, 10))
    [(tone, message)] = unlucky["faulty"]["messages"]
    assert tone == "error" and "ZeroDivisionError" in message and "Traceback" not in message
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]
    assert unlucky["dels"]["csv"] and other["faulty"]["note"] == "1.0"


def test_the_wind_chart_draws_no_bin_over_another(tmp_path):
    dlcs = [WINDY | {"WSP": "4:4:12"}, WINDY | {"DLC": "24", "WSP": "4/12/20"}]
    project = Project(write_campaign(tmp_path, [RUN], dlcs))
    bars = sidebar.climate.fill(Viewer(project, Catalogue(None)).view(Selection())[0], Card("")).layers[0]
    edges = zip(bars.tips["From [m/s]"], bars.tips["To [m/s]"], strict=True)
    assert list(edges) == [(2, 6), (6, 10), (10, 14), (16, 24)]


def test_only_an_exceeded_margin_is_red(demo):
    board = Board([margins.utilisation], print)
    board.prepare(Viewer(demo, Catalogue(None)).view(Selection(years=100))[0])()
    verdicts = {(row["cells"][6]["text"], row["cells"][6]["tone"]) for row in board.layout[0][1].shown["rows"]}
    assert verdicts == {("exceeded", "error"), ("ok", "muted")}
