"""The workbench, on a project's runs and on a lone file."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest
import weio
from playwright.sync_api import expect

from loadlens.dashboard.style.text import figure
from support.results import write_outb

_THEMED = """() => [...Bokeh.documents[0].all_models].filter((own) => own.name === "plotted")
  .every((figure) => figure.below[0].major_label_text_color !== "#444444")"""


def test_from_a_run_to_its_seeds_and_neighbours(visit):
    screen = visit("run=dlc12_wsp12_wdir000_s1001&run_sensors=TowerForeAft")
    screen.card("time_series").get_by_role("button", name="Workbench").click()
    screen.page.get_by_role("button", name="Add 1 seed").click()
    expect(screen.card("plotted").locator(".key")).to_have_text([f"dlc12_wsp12_wdir000_s100{n}" for n in (1, 2)])
    screen.row("channel_list", "Wind1VelX").get_by_role("checkbox").click()
    screen.data("plotted", "figures.length == 2")
    assert screen.page.evaluate(_THEMED), "the figures that were built anew have the page's theme"
    screen.card("plotted").get_by_role("button", name="Spectrum").click()
    screen.card("plotted").get_by_label("Kaimal").select_option("iec")
    expect(screen.card("plotted")).to_contain_text("m, fitted")
    marks = screen.data("plotted", "figures.length == 2")[0][-1]
    assert marks["text"] == ["1P", "3P", "6P"] and marks["x"][0] == pytest.approx(12.1 / 60, rel=0.03)
    screen.page.get_by_role("button", name="Next ›").click()
    expect(screen.page.locator(".bar .note")).to_contain_text("dlc12_wsp12_wdir000_s1002 ·")


def test_a_lone_file_is_zoomed_edited_and_taken_away(tmp_path, serve, visit):
    time = np.arange(10_001) / 100
    wave = np.where(time < 50, 1, 3) * np.sin(2 * np.pi * time)
    path = tmp_path / "data" / "run.csv"
    path.parent.mkdir()
    np.savetxt(path, np.column_stack([time, wave]), delimiter=",", header="Time [s],Mx [kNm]", comments="")
    original = path.read_bytes()
    screen = visit("", serve(path))
    peak = screen.cell("window_statistics", "Mx", "Max")
    expect(peak).to_have_text("3.000")
    (left, y), (right, _) = (screen.pixel("plotted", at, 0) for at in (10, 30))
    screen.page.mouse.move(left, y)
    screen.page.mouse.down()
    screen.page.mouse.move(right, y, steps=4)
    screen.page.mouse.up()
    expect(peak).to_have_text("1.000")

    change = screen.card("change")
    change.get_by_label("Edit").select_option("moving_average")
    before, after = screen.data("plotted", "figures[0].length == 2")[0]
    assert (
        max(after["y"]) == pytest.approx(np.sin(0.21 * np.pi) / (21 * np.sin(0.01 * np.pi))) and max(before["y"]) == 1
    )
    change.get_by_label("Edit").select_option("derive")
    screen.type(change.get_by_label("Name"), "Twice", then=None)
    screen.type(change.get_by_label("Expression"), "2 * Mx + 1", then=None)
    change.get_by_role("button", name="Apply").click()
    expect(screen.cell("window_statistics", "Twice", "Max")).to_have_text("3.000")

    screen.card("take_data").get_by_role("button", name="Copy as Python").click()
    script = screen.page.get_by_label("Script").input_value()
    screen.page.keyboard.press("Escape")
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=path.parent, capture_output=True, text=True, check=True
    )
    spread = next(line for line in printed.stdout.splitlines() if "Twice" in line).split()[6]
    expect(screen.cell("window_statistics", "Twice", "Std")).to_have_text(figure(float(spread)))

    screen.card("take_data").get_by_label("As").select_option("hawc2-ascii")
    screen.page.wait_for_url("**data=hawc2-ascii*")
    zipfile.ZipFile(screen.download("take_data", "Download").path()).extractall(tmp_path)
    saved = weio.read(str(tmp_path / "run.sel")).toDataFrame().to_numpy()
    assert saved[[0, -1], 0] == pytest.approx([10, 30], abs=0.3) and saved[:, 2].max() == pytest.approx(3)
    assert screen.download("picture", "Download").path().read_bytes().startswith(b"\x89PNG")
    change.get_by_role("button", name="Undo").click()
    expect(screen.card("window_statistics").locator("tbody tr")).to_have_count(1)
    assert path.read_bytes() == original and list(path.parent.iterdir()) == [path]

    other = write_outb(tmp_path / "other.outb", time, {"Mx": 7 * wave}, {"Mx": "kNm"})
    screen.card("workbench_bar").locator("input[type=file]").set_input_files(other)
    expect(peak).to_have_text("21.00")
