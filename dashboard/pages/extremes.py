"""Design extremes, the runs behind them, and the extreme load table."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from loadlens.core.model.basis import SIX_COMPONENTS
from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import GREY, INK
from loadlens.dashboard.charts.layers import Axis, Layer, Plot, blocks, labels
from loadlens.dashboard.content import Card, Column, Empty, Key, Row, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.cautions import state_cautions, state_sensor_cautions
from loadlens.dashboard.pages.common import SENSOR, UNIT, focus, load_label, open_run, psf_note
from loadlens.dashboard.pages.overview import extreme_columns
from loadlens.dashboard.text import exact, figure
from loadlens.dashboard.view import View

_MARKERS = {"max": "triangle", "mean": "circle", "min": "inverted_triangle"}


def _ultimate_dlcs(view: View) -> list[Row]:
    return [dlc for dlc in view.design.dlcs.values() if dlc["included"] and "U" in dlc["load"]]


def psf_convention(view: View, sensors: Sequence[str]) -> str:
    """Whether the PSF applies, and which of these sensors take it in a way of their own."""
    exceptions = []
    for name in sensors if view.psf else ():
        sensor = view.design.sensors[name]
        if sensor["no_psf"]:
            exceptions.append(f"none on {name}")
        elif abs(sensor["unloaded"]) > 0:
            exceptions.append(f"on {name}'s change from {exact(sensor['unloaded'])} {sensor['unit']}".strip())
    return f"{psf_note(view)} ({'; '.join(exceptions)})" if exceptions else psf_note(view)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def ultimate_bar(view: View, card: Card) -> None:
    common.state_edits(view, card)
    state_cautions(view, card, "ultimate")
    dlcs = _ultimate_dlcs(view)
    averaged = [
        f"DLC {own['dlc']}: {own['characteristic'].replace('_', ' ')}" for own in dlcs if own["characteristic"] != "max"
    ]
    method = f"Characteristic values of {', '.join(averaged)}" if averaged else "The worst single run governs"
    card.note = f"{common.plural(sum(dlc['runs'] for dlc in dlcs), 'ultimate run')} · {method}"
    common.offer_psf(view, card)


@card("Extremes", look="bar")
def extremes_bar(view: View, card: Card) -> None:
    ultimate_bar(view, card)
    common.offer_sensor(view, card, "ultimate")


@card("Design extremes")
def design_extremes(view: View, card: Card) -> Table:
    names = common.chosen(view, "ultimate")
    card.note = sentence(psf_convention(view, names))
    frame = card.vouch(view.windless.extremes(names, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    columns, current = [SENSOR, UNIT, *(extreme_columns(kind)[0] for kind in ("min", "max"))], focus(view, "ultimate")
    for kind in ("min", "max"):
        run = extreme_columns(kind)[1]
        time = Column(f"t_{kind}", f"Time of {kind} [s]", exact, pick=run.pick)
        columns += [run, time, Column(f"psf_{kind}", f"PSF of {kind}", exact)]
    return Table(frame, columns, common.focus_on, lambda row: row["sensor"] == current, rows=8)


def _runs(view: View, card: Card) -> tuple[str, pd.DataFrame]:
    sensor = focus(view, "ultimate")
    card.note = f"{sensor} · {psf_convention(view, [sensor])}"
    if any(dlc["characteristic"] != "max" for dlc in _ultimate_dlcs(view)):
        card.note += " · single runs, not averaged"
    runs = card.vouch(view.windless.extremes(sensor, psf=view.psf, by="run"))
    if runs["max"].isna().all():
        raise Empty(f"No included run of an ultimate DLC has a value of {sensor}.")
    return sensor, runs.dropna(subset=["min", "max"])


def _markers(view: View, sensor: str, runs: pd.DataFrame) -> list[Layer]:
    sizes = {"max": 9, "mean": 5, "min": 9}
    layers = [
        common.run_points(view, runs, [sensor], runs["wsp"], kind, marker=marker, size=sizes[kind])
        for kind, marker in _MARKERS.items()
    ]
    return [*layers, common.opened_run(view, *layers)]


@card("Against wind speed", 400)
def against_wind(view: View, card: Card) -> Plot:
    sensor, runs = _runs(view, card)
    if lacking := int(runs["wsp"].isna().sum()):
        card.say("warning", f"Not drawn for lack of a wind speed: {common.plural(lacking, 'run')}.")
    kinds = [Key("Max", GREY, mark="up"), Key("Mean", GREY, mark="dot"), Key("Min", GREY, mark="down")]
    card.legend = [*common.dlc_legend(view, runs["dlc"].unique()), *kinds]
    return Plot(_markers(view, sensor, runs), common.wind_axis(runs["wsp"]), Axis(load_label(view, sensor)), height=330)


def _ranking(view: View, card: Card, kind: str) -> Plot:
    sensor, runs = _runs(view, card)
    card.frame = runs = runs.sort_values(kind, ascending=kind == "min", kind="stable").head(10)
    names, values, times = (runs[name].to_numpy() for name in ("run", kind, f"t_{kind}"))
    place, ink = -np.arange(len(runs), dtype=float), INK[view.theme]
    x = Axis(load_label(view, sensor), include=(0,))
    left, right = x.span(values)
    layers = [
        blocks(
            left=np.minimum(values, 0),
            right=np.maximum(values, 0),
            bottom=place - 0.4,
            top=place - 0.05,
            fill_color=common.colours_of(view, runs["dlc"]),
            tips={"Run": names, kind.capitalize(): values, "PSF": runs["psf"]},
            pick=lambda i: open_run(names[i], sensor, times[i]) or {},
        ),
        labels(x=np.full(len(runs), left), y=place + 0.22, text=names, text_color=ink, text_align="left"),
        labels(
            x=np.full(len(runs), right),
            y=place + 0.22,
            text=list(map(figure, values)),
            text_color=ink,
            text_align="right",
        ),
    ]
    return Plot(layers, Axis(x.label, bounds=(left, right)), Axis(bounds=(-9.55, 0.55)), height=350)


@card("The ten highest", 290)
def highest(view: View, card: Card) -> Plot:
    return _ranking(view, card, "max")


@card("The ten lowest", 290)
def lowest(view: View, card: Card) -> Plot:
    return _ranking(view, card, "min")


@card("By group of DLCs")
def by_group(view: View, card: Card) -> list[Plot]:
    sensor, runs = _runs(view, card)
    card.legend = common.dlc_legend(view, runs["dlc"].unique())
    y = Axis(load_label(view, sensor), bounds=Axis().span(runs[["min", "max"]].to_numpy().ravel()))
    return [
        Plot(_markers(view, sensor, own), Axis(common.WIND_SPEED), y, height=250, title=f"DLC {group}x")
        for group, own in runs.groupby(runs["dlc"].str[0])
    ]


def simultaneous_table(
    card: Card, frame: pd.DataFrame, leader: Column, loads: dict[str, str], opened: Callable[[Row], Sequence[str]]
) -> Table:
    """Rows of loads at one instant, with the leading one shaded.

    `loads` has the columns' labels, and `opened` gives the sensors that a click on a row shows.
    """

    def pick(row: Row) -> dict | None:
        return open_run(row["run"], opened(row), row["time"])

    def load(key: str, name: str) -> Column:
        return Column(key, loads[key], figure, shade=lambda row: 0.5 * (row[leader.key] == name))

    columns = [leader, Column("kind", "Extreme"), *map(load, loads, frame[leader.key].unique())]
    columns += [Column("run", "Run", pick=pick), Column("time", "Time [s]", exact), Column("psf", "PSF", exact)]
    if (frame["scale"] != 1).any():
        columns.append(Column("scale", "Scale", lambda scale: f"{scale:.3f}"))
        card.say("muted", "Where extremes are averaged, a row is the nearest run's loads times its Scale and PSF.")
    return Table(frame, columns, pick, rows=24)


@card("Extreme load table")
def load_table(view: View, card: Card) -> Table:
    names = [name for name, sensor in view.design.sensors.items() if sensor["extreme_load"]]
    if not names:
        raise Empty("No sensor is marked ExtremeLoad. Mark one with six channels, Fx to Mz, in the Sensors sheet.")
    sensor = view.table if view.table in names else names[0]
    card.options = [choose("select", "Section", "table", sensor, {name: name for name in names})]
    first, second = (axis for axis in "xyz" if axis != view.design.sensors[sensor]["axis"])
    card.note = (
        f"Simultaneous loads, {psf_convention(view, [sensor])}. Fres and Mres are the resultants of {first} and "
        f"{second}. A row opens its run at that instant"
    )
    frame = card.vouch(view.windless.extreme_table(sensor, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    units = dict(zip(SIX_COMPONENTS, view.windless.statistics(sensor)["unit"], strict=True))
    units |= {"Fres": units[f"F{first}"], "Mres": units[f"M{first}"]}
    loads = {name: common.with_unit(name, units[name]) for name in frame["component"].unique()}
    return simultaneous_table(card, frame, Column("component", "Component"), loads, lambda _: [sensor])


CARDS = [extremes_bar, design_extremes, against_wind, highest, lowest, by_group, load_table]
