"""Statistics over all runs, and any of them against any other, run by run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import param

from loadlens.core import InputError
from loadlens.dashboard.cards.background import first_rows
from loadlens.dashboard.cards.columns import SENSOR, UNIT, extreme_columns, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Table, choose
from loadlens.dashboard.cards.conventions import state_cautions, state_edits
from loadlens.dashboard.cards.links import focus_on
from loadlens.dashboard.cards.marks import WIND_SPEED, dlc_legend, opened_run, run_points
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part, needs_sensors, side_by_side_plots
from loadlens.dashboard.cards.plots import Axis, Plot
from loadlens.dashboard.cards.sensors import chosen, focus, load_label, marked, offer_sensor
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import NAMES_SENSORS, OF_WORKBOOK, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, plural

_LOADS = {"min": "Min", "mean": "Mean", "max": "Max", "std": "Std", "del": "1 Hz DEL"}
_OTHERS = {
    "wsp": WIND_SPEED,
    "dlc": "DLC",
    "t_min": "Time of min [s]",
    "t_max": "Time of max [s]",
    "duration": "Duration [s]",
}
_PRESETS = ("min", "mean", "max", "std")
#: A tag with more text values than this has no tick for each.
_TICKS = 40


class StatisticsOptions(Options):
    x = param.String("wsp", metadata=OF_WORKBOOK, doc="The statistic or tag across the plot.")
    y = param.String("max", metadata=OF_WORKBOOK, doc="The statistic or tag up the plot.")
    x_sensor = param.String(metadata=NAMES_SENSORS, doc="The sensor of `x`, if it is another.")


@card("Statistics", look="bar")
def statistics_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card)
    card.note = "All included runs, without PSF or weights"
    offer_sensor(view, card, "statistic")


def _axis(view: View, runs: pd.DataFrame, name: str, sensor: str) -> tuple[Any, Axis]:
    if name not in runs:
        raise InputError(f"The runs have no statistic or tag '{name}'. Choose one above.")
    values = runs[name]
    label = load_label(view, sensor, f"{sensor} {_LOADS[name]}") if name in _LOADS else _OTHERS.get(name, name)
    if name == "del":
        label = load_label(view, sensor, f"{sensor} {_LOADS[name]}, m {exact(view.design.sensors[sensor]['m'])}")
    if values.dtype.kind in "fiu":
        return values.to_numpy(float), Axis(label)
    codes, texts = pd.factorize(values, sort=name != "dlc")
    ticks = {float(i): exact(text) if isinstance(text, float) else str(text) for i, text in enumerate(texts)}
    axis = Axis(label, bounds=(-0.6, len(ticks) - 0.4), ticks=ticks if len(ticks) <= _TICKS else None)
    return np.where(codes < 0, np.nan, codes), axis


@card("One point per run")
def dataset(view: View, card: Card) -> Plot:
    sensor = focus(view, "statistic")
    sensors = {name: name for name, row in view.design.sensors.items() if not row["components"]}
    other = view.x_sensor if view.x_sensor in sensors and view.x in (*_LOADS, "t_min", "t_max") else sensor
    runs = view.windless.run_statistics(sensor)
    across = runs if other == sensor else view.windless.run_statistics(other)
    tags = {str(name): str(name) for name in runs if name not in ("run", *_LOADS, *_OTHERS)}
    choices = {**_LOADS, **{name: label.partition(" [")[0] for name, label in _OTHERS.items()}, **tags}
    presets = {name: _LOADS[name] for name in _PRESETS}
    card.controls = [
        Control("segments", "Against wind", lambda y: {"x": "wsp", "y": y}, view.x == "wsp" and view.y, presets),
        choose("select", "y", "y", view.y, choices),
        choose("select", "x", "x", view.x, choices),
    ]
    if view.x in (*_LOADS, "t_min", "t_max"):
        card.controls.append(choose("select", "of", "x_sensor", other, sensors))
    (x, x_axis), (y, y_axis) = _axis(view, across, view.x, other), _axis(view, runs, view.y, sensor)
    card.frame = runs if other == sensor else runs.assign(**{f"{other} {view.x}": x})
    card.note = f"{plural(len(runs), 'run')}. Click one to open it"
    if lacking := int((np.isnan(x) | np.isnan(y)).sum()):
        card.say("warning", f"Not drawn for lack of a value: {plural(lacking, 'run')}.")
    card.legend = dlc_legend(view, runs["dlc"].unique())
    layer = run_points(view, runs, (sensor, other), x, view.y, at=y)
    return Plot([layer, opened_run(view, layer)], x_axis, y_axis, height=340)


@card("Over all runs")
def statistics_table(view: View, card: Card) -> Table:
    names = first_rows(view, card, chosen(view, "statistic"), view.windless.statistics)
    frame, current = card.take_result(view.windless.statistics(names)), focus(view, "statistic")
    (low, low_run), (high, high_run) = extreme_columns("min"), extreme_columns("max")
    columns = [SENSOR, UNIT, low, *numbers(mean="Mean"), high, low_run, high_run, Column("runs", "Runs", exact)]
    return Table(frame, columns, focus_on, lambda row: row["sensor"] == current)


@card("Min, mean, max and std against wind speed")
def four_statistics(view: View, card: Card) -> list[Plot]:
    kinds = ("min", "mean", "max", "std")
    plots = side_by_side_plots(view, card, {kind: (dataset, {"x": "wsp", "y": kind}) for kind in kinds})
    return [
        replace(plot, title="", y=replace(plot.y, label=load_label(view, view.sensor, kind.capitalize())))
        for kind, plot in zip(kinds, plots, strict=True)
    ]


def _statistics(view: View) -> Iterator[Part]:
    yield from (Part(statistics_bar), Part(statistics_table, name="Statistics"))
    yield from (figure_part(four_statistics, sensor) for sensor in marked(view, "statistic"))


def _script(view: View) -> list[str]:
    return [call("statistics", chosen(view, "statistic")), call("run_statistics", focus(view, "statistic"))]


PAGE = Page(
    "statistics",
    "Statistics",
    [statistics_bar, dataset, statistics_table],
    options=StatisticsOptions,
    sections=[Section(40, "statistics", "Statistics", _statistics, needs_sensors("", statistic="Statistic"))],
    script=_script,
)
