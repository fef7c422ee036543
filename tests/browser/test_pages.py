"""Every page, edits, defects, and names that look like markup."""

import shutil

import pytest
from playwright.sync_api import expect

from loadlens.core import Project
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.state.scenarios import Scenario, Scenarios
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.style.text import figure, page_title
from support.campaigns import LOAD, STEADY, Mixed, damage, swing, write_campaign

MARKUP = "<img src=x onerror=console.error(1)>$$x$$"


def test_every_page_of_the_demo_in_the_dark(visit):
    screen = visit("theme=dark&a=9")
    for name, page in PAGES.items():
        screen.go(page_title(name))
        expect(screen.page.locator(".main .slot")).to_have_count(len(page.cards))
        expect(screen.page.locator(".message.fault, progress, .badge")).to_have_count(0)
    assert screen.page.locator(".mui-dark").count()


def test_names_stay_text(tmp_path, serve, visit):
    sensor = LOAD | {"Name": MARKUP, "Unit": MARKUP, "Description": MARKUP, "Pair": MARKUP + "2", "Allowed_DEL": 1}
    sensors = [sensor | {"Component": MARKUP, "Station": 1}, LOAD | {"Name": MARKUP + "2", "Unit": MARKUP}]
    run = f"dlc12_wsp08_s1_{MARKUP}"
    book = write_campaign(
        tmp_path, [run], [STEADY | {"Description": MARKUP, "WSP_dist": "Weibull", "WSP_edges": "7..9"}], sensors
    )
    Scenarios(book.rename(tmp_path / f"{MARKUP}.xlsx")).save([Scenario(f"{MARKUP} scenario", Selection(a=7))])
    (tmp_path / "farm.csv").write_text(f"turbine,A,k\n{MARKUP} turbine,8,2\n")
    screen = visit(f"page={MARKUP}&sensors={MARKUP}&sensors={MARKUP}2", serve(tmp_path))
    expect(screen.page.locator(".banner")).to_contain_text(MARKUP)
    screen.cell("weights", run, "Run").click()
    expect(screen.card("time_series").locator("h2")).to_have_text(run)
    for name in PAGES:
        screen.go(page_title(name))
        if name == "sites":
            screen.row("indices", f"{MARKUP} turbine").click()
            expect(screen.card("climate").first).to_contain_text(f"turbine {MARKUP} turbine's")
        if name == "scenarios":
            expect(screen.card("side_by_side").locator("thead")).to_contain_text(f"{MARKUP} scenario")
        assert screen.page.locator("img[src=x], mjx-container").count() == 0, name
    screen.go("Statistics")
    screen.page.mouse.move(*screen.pixel("dataset", 8, 100))
    expect(screen.page.locator(".bk-Tooltip:visible")).to_contain_text(run)
    screen.page.get_by_role("combobox", name="Sensors").click()
    expect(screen.page.locator(".picker .list label").last).to_have_text(MARKUP + "2")
    assert screen.page.locator("img[src=x], mjx-container").count() == 0


def test_edits_are_live_and_download_as_a_workbook(tmp_path, serve, visit):
    mixed = Mixed(tmp_path)
    original = mixed.path.read_bytes()
    screen = visit("page=edit", serve(mixed.path))
    screen.cell("dlc_edits", "41", "Included").locator("input").click()
    screen.type(screen.cell("dlc_edits", "12", "Share of the lifetime [%]").locator("input"), "45")
    screen.type(screen.cell("sensor_edits", "My", "m").locator("input"), "4.5")  # Not stored: it is read anew.
    screen.type(screen.cell("sensor_edits", "My", "NeqL").locator("input"), "2e6")
    weights = {run: weight / 2 for run, weight in mixed.weights().items() if run.startswith("dlc12")}
    load = (sum(w * damage(mixed.runs[run]["My"], 4.5) for run, w in weights.items()) / 2e6) ** (1 / 4.5)
    expect(screen.cell("sensor_edits", "My", "DEL")).to_have_text(figure(load))

    shutil.copy(screen.download("edit_bar", "Download").path(), tmp_path / "new.xlsx")
    assert Project(tmp_path / "new.xlsx").fatigue("My")["del"][0] == pytest.approx(load, rel=1e-4)
    assert mixed.path.read_bytes() == original

    screen.type(screen.cell("sensor_edits", "Mx", "Lult").locator("input"), "1")
    screen.go("Fatigue")
    expect(screen.card("dels").locator(".message.fault")).to_contain_text("reaches its Lult of 1")
    expect(screen.cell("dels", "My", "DEL")).to_have_text(figure(load))
    expect(screen.page.locator(".bar")).to_contain_text("5 edits")


def test_defects_get_a_badge_and_open_their_run(tmp_path, serve, visit):
    runs = {"dlc12_wsp08_s1": swing(100), "dlc12_wsp08_s2": swing(100), "dlc12_wsp08_s3": swing(90)}
    write_campaign(tmp_path, runs, [STEADY | {"WSP": "8/10", "WSP_dist": "50/50"}])
    (tmp_path / "res" / "dlc12_wsp08_s3.outb").write_bytes(b"crashed")
    screen = visit("page=fatigue", serve(tmp_path))
    expect(screen.page.locator(".badge")).to_have_text("3 errors")
    expect(screen.card("dels")).to_contain_text("1 run is left out")
    screen.go("Quality")
    expect(screen.cell("case_matrix", "12", "10")).to_have_attribute("title", "1 case missing")
    screen.row("findings", "duplicate").click()
    expect(screen.card("time_series").locator("h2")).to_have_text("dlc12_wsp08_s2")
    screen.card("time_series").get_by_role("button", name="Exclude").click()
    expect(screen.page.locator(".badge")).to_have_text("2 errors")


def test_a_wrong_workbook_lists_its_cells_and_opens_once_mended(tmp_path, serve, visit):
    write_campaign(tmp_path, ["dlc12_wsp08_s1"], [STEADY | {"PSF": "high", "Load": "X"}])
    screen = visit("", serve(tmp_path))
    for words in ("2 problems", "'high'", "'X'"):
        expect(screen.page.locator(".banner")).to_contain_text(words)
    write_campaign(tmp_path, [])
    screen.page.get_by_role("button", name="Try again").click()
    expect(screen.cell("governing", "Load", "Max")).to_have_text("100.0")


def test_tables_filter_sort_and_turn(visit):
    screen = visit()
    table = screen.card("weights")
    table.get_by_label("Next rows").click()
    expect(table.locator(".foot")).to_contain_text("13–24 of 71")
    screen.type(table.get_by_label("Filter"), "DLC41", then=None)
    expect(table.locator("tbody tr")).to_have_count(3)
    for first in ("20000", "1000"):  # 1000 and 50 shutdowns a year.
        table.get_by_role("button", name="Weight", exact=False).last.click()
        expect(table.locator("tbody td:last-child").first).to_have_text(first)
