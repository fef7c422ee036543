from types import SimpleNamespace

import numpy as np
import pytest

from loadlens.dashboard.cards.plots import Axis, Plot, points
from loadlens.dashboard.charts.interactive.chart import Chart
from loadlens.dashboard.charts.interactive.dense import ScreenScale, shaded


def test_a_zoom_stays_until_the_subject_changes():
    chart, plot = Chart("", print), Plot([points(x=[0, 1], y=[0, 1])], Axis("x"), Axis("y", bounds=(0, 8)))
    chart.draw(plot, "one sensor")
    shown = chart.pane.object.y_range
    shown.end = 2
    chart.draw(plot, "one sensor")
    assert shown.end == 2
    chart.draw(plot, "another")
    assert shown.end == 8


def test_a_dense_scatter_keeps_its_outlier_and_its_clicks_and_fills_in_on_zooming():
    x, y = np.random.default_rng(0).uniform(size=(2, 100_000))
    x[777], y[777] = 1.5, 1.5
    picked = []
    chart = Chart("cloud", picked.append)
    layer = points({"Run": np.arange(len(x))}, lambda i: {"run": i}, x=x, y=y, fill_color=np.full(len(x), "red"))
    chart.draw(Plot([layer], Axis("x"), Axis("y")))
    figure = chart.pane.object
    picture, sent = (renderer.data_source for renderer in figure.renderers)
    assert len(sent.data["x"]) < 10_000 and 777 in sent.data["tip0"]
    assert sent.data["fill_alpha"][sent.data["tip0"].index(777)] == 0.8
    for size in ("inner_width", "inner_height"):
        figure.set_from_json(size, 500)
    chart._tapped(SimpleNamespace(x=1.49, y=1.5))
    assert picked == [{"run": 777}]
    chart._zoomed(SimpleNamespace(x0=0.2, x1=0.3, y0=0.2, y1=0.3))
    assert set(np.flatnonzero((abs(x - 0.25) < 0.05) & (abs(y - 0.25) < 0.05))) <= set(sent.data["tip0"])
    assert picture.data["image"] == [] and set(sent.data["fill_alpha"]) == {0.8}


@pytest.mark.parametrize("log", [False, True])
def test_a_crowd_is_shaded_where_it_is_in_its_colour_and_darker_where_denser(log):
    """4000 red points a quarter across and up, 40 blue ones at three quarters, and one at the top left."""
    parts = np.repeat([[0.251, 0.251], [0.751, 0.751], [0.101, 0.901], [np.nan, 0.5]], [4000, 40, 1, 1], axis=0)
    x, y = 8 * parts[:, 0], 10 ** (4 * parts[:, 1]) if log else 1 + 9999 * parts[:, 1]
    layer = points({"Run": np.arange(len(x))}, x=x, y=y, fill_color=np.repeat(["#ff0000", "#0000ff"], [4000, 42]))
    shown, picture = shaded(layer, ScreenScale(0, 8, False), ScreenScale(1, 10_000, log))
    assert [picture[name] for name in ("x", "y", "dw", "dh")] == [[0], [1], [8], [9999]]
    pixels = picture["image"][0].view(np.uint8).reshape(150, 300, 4)
    red, blue = pixels[37, 75], pixels[112, 225]
    assert red.tolist() == [255, 0, 0, 255] and blue[:3].tolist() == [0, 0, 255] and 90 < blue[3] < 200
    assert np.count_nonzero(pixels[..., 3]) == 3 * 9, "three spots, each three cells wide and high"
    assert shown.tips["Run"].tolist() == [3999, 4039, 4040] and shown.data["fill_alpha"].tolist() == [0, 0, 0.8]
