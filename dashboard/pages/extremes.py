"""Design extremes, the runs behind them, and the extreme load table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import GREY, INK
from loadlens.dashboard.charts.layers import Axis, Layer, Plot, blocks, labels
from loadlens.dashboard.content import Card, Column, Empty, Key, Row, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import SENSOR, UNIT, focus, load_label, open_run, psf_note
from loadlens.dashboard.pages.overview import extreme_columns
from loadlens.dashboard.text import exact, figure
from loadlens.dashboard.view import View

_MARKERS = {"max": "triangle", "mean": "circle", "min": "inverted_triangle"}


def ultimate_bar(view: View, card: Card) -> None:
    common.state_edits(view, card)
    dlcs = [dlc for dlc in view.design.dlcs.values() if dlc["included"] and "U" in dlc["load"]]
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
    card.note = psf_note(view).replace("w", "W", 1)
    frame = card.vouch(view.windless.extremes(common.chosen(view, "ultimate"), psf=view.psf))
    columns, current = [SENSOR, UNIT, *(extreme_columns(kind)[0] for kind in ("min", "max"))], focus(view, "ultimate")
    for kind in ("min", "max"):
        columns += extreme_columns(kind)[1:]
        columns += [Column(f"t_{kind}", f"Time of {kind} [s]", exact), Column(f"psf_{kind}", f"PSF of {kind}", exact)]
    return Table(frame, columns, common.focus_on, lambda row: row["sensor"] == current, rows=8)


def _runs(view: View, card: Card) -> tuple[str, pd.DataFrame]:
    sensor = focus(view, "ultimate")
    card.note = f"{sensor} · {psf_note(view)}"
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


def simultaneous_table(frame: pd.DataFrame, leader: Column, loads: dict[str, str], sensors: Sequence[str]) -> Table:
    """Rows of loads at one instant, with the leading one shaded. `loads` has the columns' labels."""

    def pick(row: Row) -> dict | None:
        return open_run(row["run"], sensors, row["time"])

    def load(key: str) -> Column:
        return Column(key, loads[key], figure, shade=lambda row: 0.5 * (row[leader.key] == key))

    tail = [Column("run", "Run", pick=pick), Column("time", "Time [s]", exact), Column("psf", "PSF", exact)]
    return Table(frame, [leader, Column("kind", "Extreme"), *map(load, loads), *tail], pick, rows=24)


@card("Extreme load table")
def load_table(view: View, card: Card) -> Table:
    names = [name for name, sensor in view.design.sensors.items() if sensor["extreme_load"]]
    if not names:
        raise Empty("No sensor is marked ExtremeLoad. Mark one with six channels, Fx to Mz, in the Sensors sheet.")
    sensor = view.table if view.table in names else names[0]
    card.options = [choose("select", "Section", "table", sensor, {name: name for name in names})]
    card.note = f"Simultaneous loads, {psf_note(view)}. A row opens its run at that instant"
    frame = card.vouch(view.windless.extreme_table(sensor, psf=view.psf))
    units = view.design.sensors[sensor]["unit"].split(", ")
    force, moment = units if len(units) == 2 else [", ".join(units)] * 2
    loads = {name: common.with_unit(name, force if name[0] == "F" else moment) for name in frame.columns[4:12]}
    return simultaneous_table(frame, Column("component", "Component"), loads, [sensor])


CARDS = [extremes_bar, design_extremes, against_wind, highest, lowest, by_group, load_table]
