"""Two loads in one plane: the roses of DEL and extreme, and the envelope."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import param

from loadlens.core import InputError, NotStoredError
from loadlens.core.model.arrays import Floats
from loadlens.core.results.directions import OWN_ANGLES
from loadlens.dashboard.cards.columns import dlc_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Key, Row, Table, choose
from loadlens.dashboard.cards.conventions import fatigue_note, offer_psf, psf_note, state_cautions, state_edits
from loadlens.dashboard.cards.links import open_run
from loadlens.dashboard.cards.marks import colours_of, dlc_legend
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.cards.polar import on_wind_rose, outline, polar, wind_rose_legend
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import NAMES_SENSORS, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, GREY, INK, MAIN
from loadlens.dashboard.style.text import change, exact, figure, with_unit


class DirectionsOptions(Options):
    first = param.String(metadata=NAMES_SENSORS, doc="The sensor along x.")
    second = param.String(metadata=NAMES_SENSORS, doc="The sensor along y. By default it is the first one's Pair.")


class SensorPair(NamedTuple):
    """`y` is None for the two bending moments of a six-component sensor."""

    x: str
    y: str | None

    @property
    def sensors(self) -> list[str]:
        return [name for name in self if name]


def _bending_moments(view: View, name: str) -> list[str]:
    """A six-component sensor's two moments that are not about its own axis."""
    return [f"M{axis}" for axis in "xyz" if axis != view.design.sensors[name].get("axis", "z")]


def _partner(view: View, name: str) -> str | None:
    pair = view.design.sensors[name]["pair"]
    return pair if isinstance(pair, str) else None


def _first(view: View) -> str:
    sensors = view.design.sensors
    ready = [name for name in sensors if _partner(view, name) or sensors[name]["extreme_load"]]
    return view.first or (ready or list(sensors))[0]


def plane_of(view: View) -> SensorPair:
    x = _first(view)
    y = view.second or _partner(view, x)
    if not y and not view.design.sensors[x]["extreme_load"]:
        raise Empty(f"Choose a second sensor above, to go with {x}.")
    return SensorPair(x, y)


def _load_names(view: View, plane: SensorPair) -> list[str]:
    return plane.sensors if plane.y else [f"{plane.x} {moment}" for moment in _bending_moments(view, plane.x)]


@card("Directions", look="bar")
def directions_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card)
    card.note = f"x·cos θ + y·sin θ, in the turbine's own axes · {fatigue_note(view)}"
    x, names = _first(view), {name: name for name in view.design.sensors}
    unset = _partner(view, x) or "Choose…"
    if view.design.sensors[x]["extreme_load"] and not _partner(view, x):
        unset = f"Its {' and '.join(_bending_moments(view, x))}"
    card.controls = [
        Control("select", "x", lambda name: {"first": name, "second": ""}, x, names),
        choose("select", "y", "second", view.second, {"": unset, **names}),
    ]
    offer_psf(view, card)


def _rose(view: View, card: Card, column: str, load: str) -> tuple[pd.DataFrame, Floats, Floats, int]:
    plane = plane_of(view)
    project = view.project if column == "del" else view.windless
    frame = card.take_result(project.rose(plane.x, plane.y, psf=view.psf))
    angles, values = frame["angle"].to_numpy(), frame[column].to_numpy()
    if np.isnan(values).all():
        raise Empty(f"No included run is in a DLC with {load} under Load.")
    worst = int(np.nanargmax(values))
    card.note = f"Worst at {exact(angles[worst])}°: {figure(values[worst])} {frame['unit'].iloc[0]}"
    return frame, angles, values, worst


@card("DEL by direction", 340)
def fatigue_rose(view: View, card: Card) -> Plot:
    frame, angles, loads, worst = _rose(view, card, "del", "F")
    card.note += f" · m {exact(frame['m'].iloc[0])} · Neq {exact(frame['neq'].iloc[0])}"
    if view.site:
        card.say("warning", OWN_ANGLES)
    reference, ink = frame["reference"].to_numpy(), INK[view.theme]
    (x, y), before = outline(angles, loads), outline(angles, reference)
    card.legend = [Key("This climate", MAIN), Key("The workbook's", ink, mark="dashed")]
    layers = [
        lines([x], [y], "patches", fill_color=MAIN, fill_alpha=0.2, line_color=MAIN),
        lines([before[0]], [before[1]], "patches", fill_color=None, line_color=ink, line_dash="dashed", line_width=1),
        points(x=x, y=y, size=5, fill_color=MAIN, tips={"θ [°]": angles, "DEL": loads}),
        points(x=x[[worst]], y=y[[worst]], size=11, fill_color=ACCENT),
    ]
    return polar(np.append(loads, reference), layers)


@card("DEL by compass bearing", 340)
def compass_rose(view: View, card: Card) -> Plot | None:
    card.hidden = not view.site
    if card.hidden:
        return None
    plane, ink = card.needs(plane_of, view), INK[view.theme]
    try:
        frame = view.project.compass_rose(plane.x, plane.y)
    except NotStoredError:
        raise
    except InputError as error:
        raise Empty(str(error)) from None
    bearings, loads, safe = (card.take_result(frame)[name].to_numpy() for name in ("angle", "del", "one_direction"))
    card.note = f"Turbine {view.site.name} · worst at {exact(bearings[loads.argmax()])}°: {figure(loads.max())} "
    card.note += f"{frame['unit'].iloc[0]}, {change(loads.max() / (safe[0] or 1) - 1)} against one direction"
    card.legend = wind_rose_legend(ink)
    return on_wind_rose(view.site, bearings, loads, safe[0], ink, "DEL")


@card("Extreme by direction", 340)
def extreme_rose(view: View, card: Card) -> Plot:
    frame, angles, loads, worst = _rose(view, card, "max", "U")
    card.note += f" · {psf_note(view)}"
    runs, times, sensors = frame["run"].to_numpy(), frame["time"].to_numpy(), plane_of(view).sensors
    dlcs = view.design.runs["dlc"].loc[runs]
    card.legend = dlc_legend(view, dlcs)
    if (loads < 0).any():
        card.say("muted", "In some directions the load is never positive. Those are drawn at the centre.")
    x, y = outline(angles, np.maximum(loads, 0))
    layers = [
        lines([x], [y], "patches", fill_color=GREY, fill_alpha=0.15, line_color=GREY),
        points(
            x=x,
            y=y,
            size=np.where(np.arange(len(x)) == worst, 13.0, 8.0),
            fill_color=colours_of(view, dlcs),
            tips={"θ [°]": angles, "Max": loads, "Run": runs},
            pick=lambda i: open_run(runs[i], sensors, times[i]) or {},
        ),
    ]
    return polar(np.maximum(loads, 0), layers)


def _hull(view: View, card: Card) -> tuple[SensorPair, pd.DataFrame, list[str]]:
    plane = plane_of(view)
    frame = card.take_result(view.windless.envelope(plane.x, plane.y, psf=view.psf))
    units = [view.design.sensors[name or plane.x]["unit"].split(", ")[-1] for name in (plane.x, plane.y)]
    return plane, frame, list(map(with_unit, _load_names(view, plane), units))


@card("Load envelope", 380)
def envelope(view: View, card: Card) -> Plot:
    card.note = f"Round every instant of all ultimate runs, {psf_note(view)}"
    plane, frame, (x_label, y_label) = _hull(view, card)
    x, y, runs, times = (frame[name].to_numpy() for name in ("x", "y", "run", "time"))
    card.legend = dlc_legend(view, frame["dlc"])
    layers = [
        lines([x], [y], "patches", fill_color=GREY, fill_alpha=0.15, line_color=GREY),
        points(
            x=x,
            y=y,
            fill_color=colours_of(view, frame["dlc"]),
            tips={"Run": runs, "x": x, "y": y, "Time [s]": times},
            pick=lambda i: open_run(runs[i], plane.sensors, times[i]) or {},
        ),
    ]
    return Plot(layers, Axis(x_label), Axis(y_label), height=330)


@card("The governing runs on the envelope")
def corners(view: View, card: Card) -> Table:
    plane, frame, (x_label, y_label) = _hull(view, card)

    def pick(row: Row) -> dict | None:
        return open_run(row["run"], plane.sensors, row["time"])

    columns = [Column("run", "Run", pick=pick), dlc_column(view), *numbers(x=x_label, y=y_label)]
    return Table(frame, [*columns, Column("time", "Time [s]", exact), Column("psf", "PSF", exact)], pick, rows=8)


def _script(view: View) -> list[str]:
    return [call(method, *plane_of(view), psf=view.psf) for method in ("rose", "envelope")]


PAGE = Page(
    "directions",
    "Extremes",
    [directions_bar, fatigue_rose, compass_rose, extreme_rose, envelope, corners],
    options=DirectionsOptions,
    script=_script,
)
