"""A campaign with more runs than a chart draws or a table shows."""

import numpy as np
from playwright.sync_api import expect

from loadlens.dashboard.charts.interactive.dense import MOST_POINTS
from support.campaigns import swing, write_campaign


def test_a_dense_plot_and_a_long_table_open_the_right_run(tmp_path, serve, visit):
    """The server reads so many runs in another process."""
    sizes = np.linspace(100, 200, MOST_POINTS + 200)
    sizes[1234] = 300
    runs = {f"dlc12_wsp08_s{seed:04d}": swing(size) for seed, size in enumerate(sizes)}
    screen = visit("page=statistics", serve(write_campaign(tmp_path, runs)))
    [[picture, drawn, _]] = screen.data("dataset")
    assert len(picture["image"]) == 1
    assert len(drawn["y"]) < 200 and round(max(drawn["y"])) == 300
    screen.click("dataset", 8, 300)
    expect(screen.card("time_series").locator("h2")).to_have_text("dlc12_wsp08_s1234")

    screen.go("Overview")
    table = screen.card("weights")
    expect(table.locator("tbody tr")).to_have_count(12)
    screen.type(table.get_by_label("Filter"), "s3199", then=None)
    expect(table.locator("tbody tr")).to_have_count(1)
    screen.cell("weights", "dlc12_wsp08_s3199", "Run").click()
    expect(screen.card("time_series").locator("h2")).to_have_text("dlc12_wsp08_s3199")
