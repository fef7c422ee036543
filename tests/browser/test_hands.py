"""Slips, second thoughts and quick clicks."""

import csv
import re

import pytest
from playwright.sync_api import expect

from loadlens.core import Project
from loadlens.dashboard.state.scenarios import Scenario, Scenarios
from loadlens.dashboard.state.selection import Selection
from support.browser import serving
from support.campaigns import LOAD, STEADY, swing, write_campaign

RUN = "dlc12_wsp08_s1"


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    """Two small workbooks, a/book.xlsx and b/book.xlsx. The first has the scenarios A, B and C."""
    folder = tmp_path_factory.mktemp("hands")
    for name in "ab":
        write_campaign(folder / name, {RUN: swing(100)}, [STEADY], [LOAD, LOAD | {"Name": "Twin"}])
    scenarios = [Scenario(name, Selection(years=years)) for name, years in zip("ABC", (10, 30, 40), strict=True)]
    Scenarios(folder / "a" / "book.xlsx").save(scenarios)
    with serving(tmp_path_factory.mktemp("server") / "log", folder) as served:
        yield served


def press(screen, name):
    screen.page.get_by_role("button", name=name, exact=True).click()


def saved_del(download):
    with download.path().open(encoding="utf-8-sig") as file:
        return float(next(csv.DictReader(file))["del"])


def test_a_value_typed_without_enter_counts_for_the_next_click(address, visit, tmp_path):
    screen = visit("page=fatigue", address)
    plain = saved_del(screen.download("dels", "CSV"))
    screen.type(screen.page.get_by_label("Fatigue PSF"), "2", then=None)
    assert saved_del(screen.download("dels", "CSV")) == pytest.approx(2 * plain)

    screen.type("years", "25", then=None)
    press(screen, "Copy this page as Python")
    expect(screen.page.get_by_label("Script")).to_have_value(re.compile("years=25"))
    screen.page.keyboard.press("Escape")

    screen.go("Edit")
    screen.type(screen.cell("dlc_edits", "12", "PSF").locator("input"), "1.7", then=None)
    with screen.page.expect_download() as event:  # A slow click, during which "Undo all edits" must not appear.
        screen.card("edit_bar").get_by_role("button", name="Download").click(delay=300)
    write_campaign(tmp_path, {RUN: swing(100)})
    event.value.save_as(tmp_path / "new.xlsx")
    assert Project(tmp_path / "new.xlsx").dlcs()["psf"].tolist() == [1.7]


def test_a_refused_value_is_not_kept_and_stops_the_click_that_entered_it(address, visit):
    screen, downloads = visit("page=edit&slope=-1", address), []
    screen.page.on("download", lambda download: downloads.append(download.suggested_filename))
    expect(screen.page.locator(".banner")).to_contain_text("m is -1, but must be a number from 0.1 to 100")
    slope = screen.cell("sensor_edits", "Load", "m").locator("input")
    screen.type(slope, "-1", then=None)
    screen.card("edit_bar").get_by_role("button", name="Download").click()
    expect(screen.card("sensor_edits").locator(".refusal:visible")).to_contain_text("m is -1")
    expect(slope).to_have_value("4")
    expect(screen.page.locator(".banner")).to_be_hidden()
    screen.download("sensor_edits", "CSV")
    assert downloads == ["fatigue_sensors.csv"]
    expect(screen.page.locator(".refusal:visible, [aria-invalid]")).to_have_count(0)

    screen.go("Extrapolation")
    window = screen.page.get_by_label("Peak window [s]")
    screen.type(window, "-1")
    expect(screen.card("tail_settings").locator(".refusal:visible")).to_contain_text("The peak window is -1")
    expect(window).to_have_value("10")
    screen.type(window, "20")
    screen.page.wait_for_url("**peak_window=20*")
    expect(screen.page.locator(".refusal:visible")).to_have_count(0)


def test_the_cursor_stays_with_its_row_when_the_rows_move(address, visit):
    screen = visit("page=edit", address)
    table = screen.card("sensor_edits")
    table.get_by_role("button", name="NeqL").click()
    expect(table.locator("th[aria-sort=descending]")).to_have_count(1)
    screen.type(screen.cell("sensor_edits", "Twin", "NeqL").locator("input"), "1e12", then="Tab")
    expect(table.locator("tbody td:first-child")).to_have_text(["Twin", "Load"])
    screen.page.keyboard.type("5000\n")
    expect(screen.cell("sensor_edits", "Twin", "Lult").locator("input")).to_have_value("5000")
    expect(screen.cell("sensor_edits", "Load", "Lult").locator("input")).to_have_value("")


def test_delete_asks_on_its_own_scenario_and_a_sort_stays_with_its_column(address, visit):
    screen = visit("page=scenarios", address)
    screen.card("side_by_side").get_by_role("button", name="B", exact=True).click()
    screen.cell("saved_scenarios", "A", "Compare").locator("input").click()
    expect(screen.card("side_by_side").get_by_role("button", name="A", exact=True)).to_have_count(0)
    expect(screen.card("side_by_side").locator("th[aria-sort=descending]")).to_have_text("B")

    remove = [screen.cell("saved_scenarios", name, "Remove") for name in "AC"]
    remove[1].dblclick(delay=100)
    expect(remove[1]).to_have_text("Delete for all users?")
    expect(remove[0]).to_have_text("Delete")
    press(screen, "Keep C")
    expect(remove[1]).to_have_text("Delete")
    remove[1].click()
    screen.card("saved_scenarios").get_by_text("Delete for all users?").click()
    expect(screen.card("saved_scenarios").locator("tbody td:first-child")).to_have_text(["B", "A"])


def test_an_open_list_and_its_run_follow_the_sensor(address, visit):
    screen = visit(f"page=fatigue&list_sensor=Load&run={RUN}&run_sensors=Load", address)
    notes = [screen.card(name).locator(".note").first for name in ("run_list", "run_markov")]
    screen.row("dels", "Twin").click()
    for note in notes:
        expect(note).to_contain_text("Twin")
    screen.type(screen.page.get_by_role("combobox", name="Sensors"), "load")
    for note in notes:
        expect(note).to_contain_text("Load")


def test_edits_are_not_discarded_unasked(address, visit):
    screen = visit('page=scenarios&edits={"psf":{"12":1.7}}', address)
    banner, workbook = screen.page.locator(".banner"), screen.page.get_by_label("Workbook", exact=True)
    screen.cell("saved_scenarios", "B", "Use").click()
    expect(banner).to_contain_text("1 edit to a/book.xlsx")
    press(screen, "Restore")
    screen.go("Edit")
    psf = screen.cell("dlc_edits", "12", "PSF").locator("input")

    workbook.press("ArrowDown")
    expect(banner).to_contain_text("Opening b/book.xlsx discards your 1 edit")
    press(screen, "Stay")
    expect(banner).to_be_hidden()
    expect(workbook).to_have_value("a/book.xlsx")
    expect(psf).to_have_value("1.7")
    workbook.press("ArrowDown")
    press(screen, "Discard and open")
    expect(workbook).to_have_value("b/book.xlsx")
    expect(screen.card("edit_bar")).to_contain_text("0 edits")


def test_back_shows_each_entry_as_it_was_left(address, visit):
    screen = visit("page=fatigue&years=25", address)
    page, title, years = screen.page, screen.page.locator(".bar h2"), screen.page.locator(".typed-years")
    screen.go("Quality")
    screen.type("years", "30")
    page.wait_for_url("**years=30*")
    page.go_back()
    expect(title).to_have_text("Fatigue")
    expect(years).to_have_value("25")
    expect(page.locator(".banner")).to_contain_text("Set aside: the what-if")
    page.go_forward()
    expect(years).to_have_value("30")
    expect(page.locator(".banner")).to_be_hidden()

    # Back, and a click before the server can have answered.
    page.locator("nav button", has_text="Edit").evaluate("""(tab) => {
      addEventListener("popstate", () => tab.click(), {once: true})
      history.back()
    }""")
    expect(title).to_have_text("Edit")
    press(screen, "Restore")
    expect(years).to_have_value("30")
    page.go_back()
    expect(title).to_have_text("Fatigue")
    assert "years=25" in page.url
    expect(page.get_by_role("link", name="Sign out")).to_have_count(0)


@pytest.mark.parametrize("width", [768, 1024])
def test_in_a_narrow_window_all_stays_in_reach_beside_a_run(visit, width):
    screen = visit("page=fatigue&a=9&list_sensor=BladeFlap", width=width)
    expect(screen.cell("run_list", "dlc12_wsp20_wdir010_s1001", "Share of damage")).to_be_in_viewport(ratio=0.99)
    for column in ("DEL", "Change"):
        expect(screen.cell("dels", "BladeFlap", column)).to_be_in_viewport(ratio=0.99)
    for tab in screen.page.locator(".tabs nav button").all():
        expect(tab).to_be_in_viewport(ratio=0.99)
    press(screen, "Close")
    expect(screen.page.locator(".typed-years")).to_be_in_viewport(ratio=0.99)
    expect(screen.cell("dels", "BladeFlap", "Change")).to_be_in_viewport(ratio=0.99)
