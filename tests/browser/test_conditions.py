"""Other air on the sliders, and the life that a measured wind has left."""

import re

import numpy as np
from playwright.sync_api import expect

from support.conditions import as_file, record, true_del, write_scattered


def test_a_condition_a_wrong_one_a_run_and_a_record(tmp_path, serve, visit):
    screen = visit("page=fatigue", serve(write_scattered(tmp_path)))

    def shows(load):
        expect(screen.cell("dels", "Load", "DEL")).to_contain_text(f"{int(load)}.")

    shows(true_del())
    screen.type("iref", "0.1")
    shows(true_del(iref=0.1))
    screen.type("density", "1225")
    expect(screen.page.locator(".refusal:visible")).to_contain_text("kg")
    expect(screen.page).to_have_url(re.compile("iref"))
    screen.page.reload()
    shows(true_del(iref=0.1))

    screen.go("Surface")
    expect(screen.row("fits", "Load")).to_contain_text("60")
    run = next(layer for layer in screen.data("along_wind")[0] if len(layer.get("x", ())) == 60)
    screen.click("along_wind", run["x"][0], run["y"][0])
    expect(screen.card("time_series").locator("h2")).to_contain_text("run00")

    screen.go("Lifetime")
    name, data = as_file(record(np.tile([8.1, 11.9, -999, 12.2], 36)))
    screen.card("lifetime_bar").locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "", "buffer": data}
    )
    expect(screen.card("lifetime_bar")).to_contain_text("36 records have an impossible speed")
    screen.card("lifetime_bar").get_by_role("button", name="Use as the climate").click()
    expect(screen.page).to_have_url(re.compile("site="))
