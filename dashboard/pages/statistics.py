"""Statistics over all runs, and any of them against any other, run by run."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.board import card
from loadlens.dashboard.charts.layers import Axis, Plot
from loadlens.dashboard.content import Card, Column, Option, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.cautions import state_cautions
from loadlens.dashboard.pages.common import SENSOR, UNIT, focus, plural
from loadlens.dashboard.pages.overview import extreme_columns
from loadlens.dashboard.text import exact
from loadlens.dashboard.view import View

_LOADS = {"min": "Min", "mean": "Mean", "max": "Max", "std": "Std", "del": "1 Hz DEL"}
_OTHERS = {
    "wsp": common.WIND_SPEED,
    "dlc": "DLC",
    "t_min": "Time of min [s]",
    "t_max": "Time of max [s]",
    "duration": "Duration [s]",
}
_PRESETS = ("min", "mean", "max", "std")
#: A tag with more text values than this has no tick for each.
_TICKS = 40


@card("Statistics", look="bar")
def statistics_bar(view: View, card: Card) -> None:
    common.state_edits(view, card)
    state_cautions(view, card)
    card.note = "All included runs, without PSF or weights"
    common.offer_sensor(view, card, "statistic")


def _axis(view: View, runs: pd.DataFrame, name: str, sensor: str) -> tuple[Any, Axis]:
    if name not in runs:
        raise InputError(f"The runs have no statistic or tag '{name}'. Choose one above.")
    values = runs[name]
    label = common.load_label(view, sensor, f"{sensor} {_LOADS[name]}") if name in _LOADS else _OTHERS.get(name, name)
    if name == "del":
        label = common.load_label(view, sensor, f"{sensor} {_LOADS[name]}, m {exact(view.design.sensors[sensor]['m'])}")
    if values.dtype.kind in "fiu":
        return values.to_numpy(float), Axis(label)
    codes, texts = pd.factorize(values, sort=name != "dlc")
    ticks = {float(i): exact(text) if isinstance(text, float) else str(text) for i, text in enumerate(texts)}
    axis = Axis(label, bounds=(-0.6, len(ticks) - 0.4), ticks=ticks if len(ticks) <= _TICKS else None)
    return np.where(codes < 0, np.nan, codes), axis


@card("One point per run")
def dataset(view: View, card: Card) -> Plot:
    sensor = focus(view, "statistic")
    sensors = {name: name for name, own in view.design.sensors.items() if not own["components"]}
    other = view.x_sensor if view.x_sensor in sensors and view.x in (*_LOADS, "t_min", "t_max") else sensor
    runs = view.windless.run_statistics(sensor)
    across = runs if other == sensor else view.windless.run_statistics(other)
    tags = {str(name): str(name) for name in runs if name not in ("run", *_LOADS, *_OTHERS)}
    choices = {**_LOADS, **{name: label.partition(" [")[0] for name, label in _OTHERS.items()}, **tags}
    presets = {name: _LOADS[name] for name in _PRESETS}
    card.options = [
        Option("segments", "Against wind", lambda y: {"x": "wsp", "y": y}, view.x == "wsp" and view.y, presets),
        choose("select", "y", "y", view.y, choices),
        choose("select", "x", "x", view.x, choices),
    ]
    if view.x in (*_LOADS, "t_min", "t_max"):
        card.options.append(choose("select", "of", "x_sensor", other, sensors))
    (x, x_axis), (y, y_axis) = _axis(view, across, view.x, other), _axis(view, runs, view.y, sensor)
    card.frame = runs if other == sensor else runs.assign(**{f"{other} {view.x}": x})
    card.note = f"{plural(len(runs), 'run')}. Click one to open it"
    if lacking := int((np.isnan(x) | np.isnan(y)).sum()):
        card.say("warning", f"Not drawn for lack of a value: {plural(lacking, 'run')}.")
    card.legend = common.dlc_legend(view, runs["dlc"].unique())
    layer = common.run_points(view, runs, (sensor, other), x, view.y, at=y)
    return Plot([layer, common.opened_run(view, layer)], x_axis, y_axis, height=340)


@card("Over all runs")
def statistics_table(view: View, card: Card) -> Table:
    frame, current = card.vouch(view.windless.statistics(common.chosen(view, "statistic"))), focus(view, "statistic")
    (low, low_run), (high, high_run) = extreme_columns("min"), extreme_columns("max")
    columns = [SENSOR, UNIT, low, *common.numbers(mean="Mean"), high, low_run, high_run, Column("runs", "Runs", exact)]
    return Table(frame, columns, common.focus_on, lambda row: row["sensor"] == current)


CARDS = [statistics_bar, dataset, statistics_table]
