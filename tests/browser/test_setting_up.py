"""From a served folder to its DELs, and on to added sensors and measured records."""

from playwright.sync_api import expect

from loadlens.core import init_workbook
from loadlens.dashboard.style.text import figure, percent
from support.campaigns import wind_probability
from support.folders import CASES, tower_del, weis_folder, write_record


def test_a_folder_is_set_up_corrected_and_opened(tmp_path, serve, visit):
    weis_folder(tmp_path, None)
    (tmp_path / "Loads.xlsx").mkdir()
    screen = visit("", serve(tmp_path))
    page, state = screen.page, screen.card("draft_state")
    page.get_by_role("button", name="Set up").click()
    expect(screen.card("questions")).to_contain_text("Nothing tells the DLC of 7 runs")
    page.get_by_role("button", name="Save and open").click()
    expect(page.locator(".banner")).to_contain_text("2 questions still open")

    screen.type(page.get_by_label("Paths with"), "_06")
    screen.type(page.get_by_label("Set DLC"), "1.3")
    expect(screen.cell("drafted_matrix", "13", "12")).to_have_text("1")
    expect(state).to_contain_text(percent(wind_probability(5, 11)))
    share = screen.row("drafted_shares", "12").get_by_label("Share", exact=True)
    screen.type(share, "half")
    expect(state).to_contain_text("DLC 12, DLC_dist")
    page.get_by_role("button", name="Undo").click()
    expect(state).to_contain_text("Lifetime covered")
    screen.type(page.get_by_label("or Weibull A"), "8")
    expect(state).to_contain_text(percent(wind_probability(5, 11, 8)))

    screen.go("Projects")
    screen.go("Set up")  # The runs are surveyed anew, under the same corrections.
    expect(state).to_contain_text(percent(wind_probability(5, 11, 8)))

    screen.type(screen.card("channel_picker").get_by_label("Filter"), "vely", None)
    expect(screen.card("channel_picker").locator("tbody tr")).to_have_count(1)
    screen.row("channel_picker", "Wind1VelY").locator("input").click()
    expect(state.locator(".tile", has_text="Sensors")).to_contain_text("2")
    for box in screen.card("questions").locator("tbody input").all():
        box.click()
        expect(box).to_be_checked()
    page.get_by_role("button", name="Save and open").click()
    expect(page.locator(".banner")).to_contain_text("never overwrites")
    screen.type(screen.card("save_workbook").get_by_label("Name"), "first.yaml", None)
    page.get_by_role("button", name="Save and open").click()
    expect(screen.cell("governing", "TowerBaseMy", "DEL")).to_have_text(figure(tower_del(a=8)))
    expect(screen.card("overview_bar").locator(".message")).to_have_count(0)
    assert (tmp_path / "first.yaml").is_file()

    screen.go("Edit")
    screen.type(screen.card("added_sensors").get_by_label("Name"), "Twice", "Tab")
    page.keyboard.type("2 * TowerBase\n")
    expect(screen.card("added_sensors")).to_contain_text("TowerBase'")
    screen.type(page.get_by_label("Expression"), "2 * TowerBaseMy", None)
    page.get_by_role("button", name="Add", exact=True).click()
    expect(screen.cell("sensor_edits", "Twice", "DEL")).to_have_text(figure(2 * tower_del(a=8)))
    screen.go("Fatigue")
    screen.row("dels", "Twice").click()
    screen.go("Edit")
    page.get_by_text("Remove", exact=True).click()
    expect(screen.card("sensor_edits")).not_to_contain_text("Twice")
    expect(page.locator(".banner .message")).to_have_count(0)


def test_records_are_binned_and_set_beside_simulations(tmp_path, serve, visit):
    for number, wind in enumerate([5.6, 5.8, 6.0, 6.1, 6.2, 6.4, 7.0]):
        write_record(tmp_path / "proto", number, wind)
    init_workbook(tmp_path / "proto", tmp_path / "measured.yaml")
    init_workbook(weis_folder(tmp_path / "sim", cases=CASES[:6]), tmp_path / "simulated.xlsx")
    screen = visit("workbook=measured.yaml&page=measured", serve(tmp_path))
    expect(screen.cell("capture_matrix", "9 to 11 %", "6")).to_have_text("6")
    expect(screen.card("capture_matrix").locator("td.gap")).to_have_text("1")
    screen.click("binned_plots", 5.6, 55 * 5.6)
    expect(screen.card("time_series").locator("h2")).to_have_text("proto_0000")
    screen.go("Compare")
    expect(screen.card("measured_plots")).to_contain_text("Simulated: simulated.xlsx, DLC 12")
    expect(screen.card("measured_ratios").locator("tbody tr")).to_have_count(3)
