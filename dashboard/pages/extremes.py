"""Design extremes, the runs behind them, and the extreme load table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import param

from loadlens.core.model.basis import SIX_COMPONENTS
from loadlens.core.results.ultimate.by_tag import MAX_VALUES, TooManyValuesError
from loadlens.dashboard.cards.columns import PLAIN_DLC, SENSOR, UNIT, WSP, extreme_columns, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Table, choose
from loadlens.dashboard.cards.conventions import state_sensor_cautions
from loadlens.dashboard.cards.damage_shares import tag_label
from loadlens.dashboard.cards.extreme_loads import psf_convention, simultaneous_table, ultimate_bar, ultimate_dlcs
from loadlens.dashboard.cards.links import focus_on, open_run
from loadlens.dashboard.cards.marks import WIND_SPEED, colours_of, dlc_legend, opened_run, run_points, wind_axis
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part, needs_sensors, side_by_side_plots
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, blocks, labels, points
from loadlens.dashboard.cards.sensors import chosen, focus, load_label, marked, offer_sensor
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import NAMES_SENSORS, OF_WORKBOOK, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, INK
from loadlens.dashboard.style.text import exact, figure, plural, sentence, with_unit

_MARKERS = {"max": "triangle", "mean": "circle", "min": "inverted_triangle"}


class ExtremesOptions(Options):
    table = param.String(metadata=NAMES_SENSORS, doc="The six-component sensor of the extreme load table.")
    tag = param.String(metadata=OF_WORKBOOK, doc="The tag that extremes are split by. By default it is the first.")


@card("Extremes", look="bar")
def extremes_bar(view: View, card: Card) -> None:
    ultimate_bar(view, card)
    offer_sensor(view, card, "ultimate")


@card("Design extremes")
def design_extremes(view: View, card: Card) -> Table:
    names = chosen(view, "ultimate")
    card.note = sentence(psf_convention(view, names))
    frame = card.take_result(view.windless.extremes(names, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    columns, current = [SENSOR, UNIT, *(extreme_columns(kind)[0] for kind in ("min", "max"))], focus(view, "ultimate")
    for kind in ("min", "max"):
        run = extreme_columns(kind)[1]
        time = Column(f"t_{kind}", f"Time of {kind} [s]", exact, pick=run.pick)
        columns += [run, time, Column(f"psf_{kind}", f"PSF of {kind}", exact)]
    return Table(frame, columns, focus_on, lambda row: row["sensor"] == current, rows=8)


def _runs(view: View, card: Card) -> tuple[str, pd.DataFrame]:
    sensor = focus(view, "ultimate")
    card.note = f"{sensor} · {psf_convention(view, [sensor])}"
    if any(dlc["characteristic"] != "max" for dlc in ultimate_dlcs(view)):
        card.note += " · single runs, not averaged"
    runs = card.take_result(view.windless.extremes(sensor, psf=view.psf, by="run"))
    if runs["max"].isna().all():
        raise Empty(f"No included run of an ultimate DLC has a value of {sensor}.")
    return sensor, runs.dropna(subset=["min", "max"])


def _markers(view: View, sensor: str, runs: pd.DataFrame) -> list[Layer]:
    sizes = {"max": 9, "mean": 5, "min": 9}
    layers = [
        run_points(view, runs, [sensor], runs["wsp"], kind, marker=marker, size=sizes[kind])
        for kind, marker in _MARKERS.items()
    ]
    return [*layers, opened_run(view, *layers)]


@card("Against wind speed", 440)
def against_wind(view: View, card: Card) -> Plot:
    sensor, runs = _runs(view, card)
    if lacking := int(runs["wsp"].isna().sum()):
        card.say("warning", f"Not drawn for lack of a wind speed: {plural(lacking, 'run')}.")
    kinds = [Key("Max", GREY, mark="up"), Key("Mean", GREY, mark="dot"), Key("Min", GREY, mark="down")]
    card.legend = [*dlc_legend(view, runs["dlc"].unique()), *kinds]
    return Plot(_markers(view, sensor, runs), wind_axis(runs["wsp"]), Axis(load_label(view, sensor)), height=330)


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
            fill_color=colours_of(view, runs["dlc"]),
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
    card.legend = dlc_legend(view, runs["dlc"].unique())
    y = Axis(load_label(view, sensor), bounds=Axis().span(runs[["min", "max"]].to_numpy().ravel()))
    return [
        Plot(_markers(view, sensor, of_group), Axis(WIND_SPEED), y, height=250, title=f"DLC {group}x")
        for group, of_group in runs.groupby(runs["dlc"].str[0])
    ]


@card("By any tag")
def by_tag(view: View, card: Card) -> Plot | None:
    tags = sorted(view.design.project.tags, key="s".__eq__)  # Seeds tell least.
    card.hidden = not tags
    if card.hidden:
        return None
    sensor, tag = focus(view, "ultimate"), view.tag if view.tag in tags else tags[0]
    card.controls = [choose("select", "Tag", "tag", tag, {name: name for name in tags})]
    card.note = f"{sensor} · the design extremes of the runs with each value, {psf_convention(view, [sensor])}"
    try:
        frame = card.take_result(view.windless.extremes(sensor, psf=view.psf, by=tag))
    except TooManyValuesError:
        raise Empty(f"The tag {tag} has over {MAX_VALUES} values, which are too many to draw.") from None
    place, values = pd.factorize(frame[f"tag_{tag}" if f"tag_{tag}" in frame else tag], use_na_sentinel=False)
    names = [tag_label(tag, value).removeprefix(f"{tag} ") for value in values]
    runs, times = frame["run"].to_numpy(), frame["time"].to_numpy()
    card.legend = [*dlc_legend(view, frame["dlc"]), Key("Max", GREY, mark="up"), Key("Min", GREY, mark="down")]
    marks = points(
        x=place,
        y=frame["value"],
        size=12,
        marker=frame["kind"].map(_MARKERS).to_numpy(),
        fill_color=colours_of(view, frame["dlc"]),
        tips={tag: [names[at] for at in place], "Value": frame["value"], "Run": runs},
        pick=lambda i: open_run(runs[i], sensor, times[i]) or {},
    )
    ticks = {float(at): names[at] for at in range(0, len(names), 1 + len(names) // 20)}
    return Plot([marks], Axis(tag, bounds=(-0.5, len(names) - 0.5), ticks=ticks), Axis(load_label(view, sensor)))


@card("Extreme load table")
def load_table(view: View, card: Card) -> Table:
    names = [name for name, sensor in view.design.sensors.items() if sensor["extreme_load"]]
    if not names:
        raise Empty("No sensor is marked ExtremeLoad. Mark one with six channels, Fx to Mz, in the Sensors sheet.")
    sensor = view.table if view.table in names else names[0]
    card.controls = [choose("select", "Section", "table", sensor, {name: name for name in names})]
    first, second = (axis for axis in "xyz" if axis != view.design.sensors[sensor]["axis"])
    card.note = (
        f"Simultaneous loads, {psf_convention(view, [sensor])}. Fres and Mres are the resultants of {first} and "
        f"{second}. A row opens its run at that instant"
    )
    frame = card.take_result(view.windless.extreme_table(sensor, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    units = dict(zip(SIX_COMPONENTS, view.windless.statistics(sensor)["unit"], strict=True))
    units |= {"Fres": units[f"F{first}"], "Mres": units[f"M{first}"]}
    loads = {name: with_unit(name, units[name]) for name in frame["component"].unique()}
    return simultaneous_table(card, frame, Column("component", "Component"), loads, lambda _: [sensor])


#: The letters of a run's name that fit beside its value in half a page's width.
_HALF_A_LINE = 40


@card("The ten highest and lowest")
def ranking(view: View, card: Card) -> list[Plot]:
    plots = side_by_side_plots(view, card, {"Highest": (highest, {}), "Lowest": (lowest, {})})
    assert card.frame is not None
    card.legend = dlc_legend(view, card.frame["dlc"])
    share = "100%" if card.frame["run"].str.len().max() > _HALF_A_LINE else plots[0].share
    return [replace(plot, height=410, share=share) for plot in plots]


def _extremes(view: View) -> Iterator[Part]:
    ranked = [Column("part", "List"), Column("run", "Run"), PLAIN_DLC, WSP]
    ranked += numbers(min="Min", max="Max", t_min="Time of min [s]", t_max="Time of max [s]", psf="PSF")
    yield from (Part(extremes_bar), Part(design_extremes))
    for sensor in marked(view, "ultimate"):
        yield figure_part(against_wind, sensor, "Extremes against wind speed")
        yield figure_part(ranking, sensor, columns=ranked)
        yield figure_part(by_group, sensor, "Extremes by main DLC group")


def _load_tables(view: View) -> Iterator[Part]:
    yield Part(card("", look="bar")(ultimate_bar))
    for sensor in marked(view, "extreme_load"):
        yield Part(load_table, sensor, "Extreme loads", {"table": sensor})


def _script(view: View) -> list[str]:
    return [call("extremes", chosen(view, "ultimate"), psf=view.psf)]


PAGE = Page(
    "extremes",
    "Extremes",
    [extremes_bar, design_extremes, against_wind, highest, lowest, by_group, by_tag, load_table],
    options=ExtremesOptions,
    sections=[
        Section(50, "extremes", "Extremes", _extremes, needs_sensors("U", ultimate="Ultimate"), paged=True),
        Section(60, "load-tables", "Extreme load tables", _load_tables, needs_sensors("U", extreme_load="ExtremeLoad")),
    ],
    script=_script,
)
