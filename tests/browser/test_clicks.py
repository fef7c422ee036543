"""From a point, bar, slice or row to the simulation behind it."""

import pytest
from playwright.sync_api import expect

from support.campaigns import write_campaign, write_run

GOVERNING = "dlc13_wsp16_wdir000_s1002"


def opened(screen):
    return screen.card("time_series").locator("h2")


def test_a_point_opens_its_run_with_the_extreme_marked(visit):
    screen = visit("page=statistics&sensor=BladeFlap")
    peak = 19787.47 / 1.35
    screen.page.mouse.move(*screen.pixel("dataset", 16, peak))
    expect(screen.page.locator(".bk-Tooltip:visible")).to_contain_text(GOVERNING)
    screen.click("dataset", 16, peak)
    expect(opened(screen)).to_have_text(GOVERNING)
    *blades, marks = screen.data("time_series")[0]
    assert len(blades) == 3
    assert marks["y"][0] == pytest.approx(peak) == max(max(blade["y"]) for blade in blades)

    screen.card("time_series").get_by_label("Add a channel").select_option("Wind1VelX")
    assert len(screen.data("time_series", "figures.length == 2")[1]) == 2
    screen.card("time_series").get_by_role("button", name="Close").click()
    expect(opened(screen)).not_to_be_in_viewport()


def test_zooming_in_gives_every_sample_in_all_plots(visit):
    screen = visit(f"run={GOVERNING}&run_sensors=TowerForeAft&run_channels=Wind1VelX")
    whole = screen.data("time_series", "figures.length == 2")[0][0]
    assert len(whole["x"]) < 3000 < 6001
    screen.wait_for_panel()
    (left, y), (right, _) = (screen.pixel("time_series", time, whole["y"][0]) for time in (300, 400))
    screen.page.mouse.move(left, y)
    screen.page.mouse.down()
    screen.page.mouse.move(right, y, steps=4)
    screen.page.mouse.up()
    for line, _ in screen.data("time_series", "figures[1][0].x[0] > 200"):
        assert line["x"][0] == pytest.approx(300, abs=3)
        assert len(line["x"]) == round((line["x"][-1] - line["x"][0]) * 10) + 1


def test_a_bar_and_a_slice_list_their_runs_by_damage(visit):
    screen = visit("page=fatigue")
    screen.go("Quality")
    screen.go("Fatigue")  # A page that is come back to takes clicks too.
    screen.click("stacked", 24, 10)
    runs = screen.card("run_list")
    expect(runs.locator("h2")).to_have_text("Runs of DLC 12 at 24 m/s")
    shares = [float(text.split()[0]) for text in runs.locator("tbody td:last-child").all_inner_texts()]
    assert len(shares) == 4 and shares == sorted(shares, reverse=True)
    screen.wait_for_panel()
    expect(screen.card("stacked")).to_be_in_viewport(ratio=0.8)
    runs.locator("tbody tr").first.click()
    expect(opened(screen)).to_contain_text("dlc12_wsp24")
    expect(screen.card("run_markov").locator("canvas").first).to_be_visible()

    screen.click("pie", 0.75, 0, delay=600)  # A slow click counts too.
    expect(runs.locator("h2")).to_have_text("Runs of DLC 12")
    screen.card("pie").get_by_role("button", name="DLC 41").click()
    expect(runs.locator("tbody tr")).to_have_count(3)


def test_bars_and_rows_of_extremes_open_their_instant(visit, expected):
    screen = visit("page=extremes")
    screen.click("lowest", -9000, -0.2)
    expect(opened(screen)).to_have_text("dlc14_wsp14_wdir000")
    screen.cell("design_extremes", "BladeEdge", "Run of max").click()
    expect(opened(screen)).to_have_text("dlc23_wsp24_wdir000")
    first = expected["tower_base_table"][0]
    screen.row("load_table", "Fx").click()
    expect(opened(screen)).to_have_text(first["run"])
    fx = screen.data("time_series", "figures.length == 6")[0][-1]
    assert fx["y"][0] * first["psf"] == pytest.approx(first["Fx"])
    expect(screen.card("time_series").locator(".legend")).to_contain_text(f"At {fx['x'][0]:g} s")


def test_a_run_whose_file_has_gone_says_so_and_keeps_its_statistics(tmp_path, serve, visit):
    screen = visit("page=statistics", serve(write_campaign(tmp_path, ["dlc12_wsp08_s1", "dlc12_wsp08_s2"])))
    screen.row("statistics_table", "Load").wait_for()
    (tmp_path / "res" / "dlc12_wsp08_s2.outb").unlink()
    screen.page.locator("button.reload").click()
    screen.cell("statistics_table", "Load", "Run of max").click()
    expect(screen.card("time_series")).to_contain_text("has gone")
    expect(screen.cell("statistics_table", "Load", "Max")).to_have_text("101.0")


def test_an_open_run_that_was_simulated_again_is_shown_whole(tmp_path, serve, visit):
    path = write_campaign(tmp_path, ["dlc12_wsp08_s1"])
    write_run(tmp_path, "dlc12_wsp08_s1", [0.0, 1.0, 0.0], seconds=100)
    screen = visit("run=dlc12_wsp08_s1", serve(path))
    assert screen.data("time_series")[0][0]["x"][-1] == 100
    write_run(tmp_path, "dlc12_wsp08_s1", [0.0, 1.0, 0.0, 2.0, 0.0, 3.0, 0.0])
    screen.page.locator("button.reload").click()
    assert screen.data("time_series", "figures[0][1].y[0] > 2.5")[0][0]["x"][-1] == 600


def test_in_a_narrow_window_the_dels_stay_in_view_beside_a_run(visit):
    screen = visit(f"page=fatigue&run={GOVERNING}", width=1100)
    expect(opened(screen)).to_have_text(GOVERNING)
    screen.wait_for_panel()
    expect(screen.cell("dels", "BladeFlap", "DEL")).to_be_in_viewport(ratio=0.95)
