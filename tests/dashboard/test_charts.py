from types import SimpleNamespace

import numpy as np

from loadlens.dashboard.charts.chart import Chart
from loadlens.dashboard.charts.layers import Axis, Plot, points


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
    sent = figure.renderers[0].data_source
    assert len(sent.data["x"]) < 10_000 and 777 in sent.data["tip0"]
    for size in ("inner_width", "inner_height"):
        figure.set_from_json(size, 500)
    chart._tapped(SimpleNamespace(x=1.49, y=1.5))
    assert picked == [{"run": 777}]
    chart._zoomed(SimpleNamespace(x0=0.2, x1=0.3, y0=0.2, y1=0.3))
    assert set(np.flatnonzero((abs(x - 0.25) < 0.05) & (abs(y - 0.25) < 0.05))) <= set(sent.data["tip0"])
