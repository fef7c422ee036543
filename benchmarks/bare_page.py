"""The peer of the Fatigue page: its table and four charts in plain Bokeh, with nothing round them.

bokeh serve benchmarks/bare_page.py --args WORKBOOK
"""

import sys

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource, Div, Slider
from bokeh.plotting import figure

from loadlens.core import Project

project = Project(sys.argv[1])
sensor = project.fatigue()["sensor"][0]
runs = project.run_statistics(sensor).set_index("run").loc[project.fatigue(sensor, by="run")["run"]]
table, slider = Div(width=640, height=280), Slider(start=3, end=16, value=11.28, step=0.01, title="Weibull A")
sources = {name: ColumnDataSource() for name in ("wind", "pie", "bars", "runs")}


def update(*_: object) -> None:
    what_if = project.what_if(weibull=(slider.value, 2.0))
    bins, dels = what_if.wind_bins(), what_if.fatigue()
    pie, bars, shares = (what_if.fatigue(sensor, by=by) for by in ("dlc", "bin", "run"))
    ends = 2 * np.pi * pie["share"].to_numpy().cumsum()
    wsp, share = bars["wsp"].to_numpy(), bars["share"].to_numpy()
    top = np.tril(wsp[:, None] == wsp) @ share
    cells = zip(dels["sensor"], dels["del"], dels["change"], strict=True)
    curdoc().hold("combine")
    table.text = f"<table>{''.join(f'<tr><td>{s}<td>{load:.4g}<td>{change:.2%}' for s, load, change in cells)}</table>"
    sources["wind"].data = {name: bins[name].tolist() for name in ("lower", "upper", "probability")}
    sources["pie"].data = {"start": [0, *ends[:-1].tolist()], "end": ends.tolist()}
    sources["bars"].data = {"x": wsp.tolist(), "bottom": (top - share).tolist(), "top": top.tolist()}
    sizes = 4 + 40 * np.sqrt(shares["share"].to_numpy())
    sources["runs"].data = {"x": runs["wsp"].tolist(), "y": runs["del"].tolist(), "size": sizes.tolist()}
    curdoc().unhold()


update()
slider.on_change("value", lambda attr, old, new: update())
wind = figure(width=250, height=190, toolbar_location=None, x_axis_label="Wind speed", y_axis_label="Probability")
wind.quad(left="lower", right="upper", bottom=0, top="probability", source=sources["wind"])
ring = figure(width=200, height=200, toolbar_location=None, x_range=(-1, 1), y_range=(-1, 1))
ring.annular_wedge(0, 0, 0.5, 1, "start", "end", source=sources["pie"])
ring.axis.visible = ring.grid.visible = False
stacked = figure(width=550, height=350, x_axis_label="Wind speed", y_axis_label="Share")
stacked.vbar("x", 1.7, "top", "bottom", source=sources["bars"])
scatter = figure(width=550, height=350, x_axis_label="Wind speed", y_axis_label="DEL")
scatter.scatter("x", "y", size="size", source=sources["runs"])
curdoc().add_root(row(column(slider, wind), column(row(table, ring), row(stacked, scatter))))
