"""The demo's verdicts and losses, as the command line, the pages and the report give them."""

import shutil

import pytest

from loadlens.assets import DEMO
from loadlens.core import Project
from loadlens.dashboard.cards.answers import answers
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import edit, margins, overview, statistics
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.ui import run_panel
from loadlens.dashboard.ui.board import Board
from support.campaigns import LOAD, write_campaign


@pytest.fixture(scope="module")
def without_two_speeds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gaps") / "demo"
    shutil.copytree(DEMO, folder, ignore=shutil.ignore_patterns("dlc12_wsp14*", "dlc12_wsp16*", "stat"))
    return folder / "campaign.xlsx"


def status(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code


def filled(spec, project, **selection):
    card = Card("")
    spec.fill(Viewer(project, Catalogue(None)).view(Selection(**selection))[0], card)
    return card


def test_margins_do_not_pass_with_wind_speeds_missing(without_two_speeds, capsys):
    assert status("margins", without_two_speeds) == 2
    assert "No verdict: 6 planned cases have no usable run: DLC 12 at 14, 16 m/s" in capsys.readouterr().err


def test_the_page_gives_no_pass_either(without_two_speeds, demo):
    assert filled(margins.utilisation, Project(without_two_speeds)).tiles[0].value == "No verdict"
    assert filled(margins.utilisation, demo).tiles[0].value == "Not exceeded"
    assert filled(margins.utilisation, demo, years=100).tiles[0].value == "Exceeded"


def test_nor_does_the_report(without_two_speeds, tmp_path):
    target = tmp_path / "report.html"
    assert status("report", without_two_speeds, "-o", target, "--section", "summary", "--section", "margins") == 2
    text = target.read_text()
    assert "No verdict" in text and "DLC 12 at 14, 16 m/s" in text and "Not exceeded" not in text


@pytest.mark.parametrize("spec", [edit.run_edits, run_panel.time_series])
def test_excluding_a_cases_last_run_says_what_is_lost(demo, spec):
    last = "dlc64_wsp02_wdir000_s1001"
    card = filled(spec, demo, edits={"runs": {last: False}}, run=last)
    assert any("DLC 64" in text and "from 13240 to 1287 h" in text for _, text in card.messages)


def test_excluding_one_seed_of_two_loses_nothing_and_an_ultimate_case_its_extremes(demo):
    assert filled(edit.run_edits, demo, edits={"runs": {"dlc12_wsp04_wdir000_s1001": False}}).messages == []
    [(_, text)] = filled(edit.run_edits, demo, edits={"runs": {"dlc14_wsp10_wdir000": False}}).messages
    assert text == "DLC 14 has a case at 10 m/s with no run left. Its extremes there are unknown."


def settled(specs, view):
    """What each card's heading shows at first, and once its work in the background is done."""
    board, shown, waiting = Board(specs, print), [], True
    while waiting:
        waiting = board.prepare(view)()
        shown.append([slot[0].shown for slot in board.layout])
    return shown[0], shown[-1]


def test_overview_passes_nothing_while_runs_are_missing(without_two_speeds):
    view = Viewer(Project(without_two_speeds), Catalogue(without_two_speeds)).view(Selection())[0]
    [first], [last] = settled([answers], view)
    assert [tile[1] for tile in first["tiles"]] == ["Checking…"]
    assert [tile[1] for tile in last["tiles"]][:2] == ["No", "No verdict"]


def test_a_large_table_says_that_it_is_not_yet_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("loadlens.dashboard.cards.background._AT_ONCE", 1)
    sensors = [LOAD | {"Name": f"L{number}"} for number in range(15)]
    view = Viewer(Project(write_campaign(tmp_path, ["dlc12_wsp08_s1"], sensors=sensors)), Catalogue(tmp_path)).view(
        Selection()
    )[0]
    assert len(overview.governing.fill(view, Card("")).frame) == 15  # As for a report.
    for first, last in zip(*settled([overview.governing, statistics.statistics_table], view), strict=True):
        assert "the first 12 of 15 sensors" in first["messages"][0][1] and not first["csv"]
        assert not last["messages"] and last["csv"]
