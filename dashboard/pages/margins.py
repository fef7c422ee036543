"""Design loads against the certified ones, and along a blade or tower."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import param

from loadlens.dashboard.cards.columns import PLAIN_DLC, RUN, SENSOR, UNIT, WSP, dlc_column, numbers
from loadlens.dashboard.cards.conditions import fitted_columns
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tile, Tone, choose
from loadlens.dashboard.cards.conventions import fatigue_settings, state_cautions, state_sensor_cautions
from loadlens.dashboard.cards.extreme_loads import psf_convention
from loadlens.dashboard.cards.links import list_runs, open_run, run_of
from loadlens.dashboard.cards.marks import colours_of, dlc_legend, wind_axis
from loadlens.dashboard.cards.page import Page, Part, Section, figure_part
from loadlens.dashboard.cards.parts import LIFE, UTILISATION
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.cards.sensors import has_dlc, load_label, marked
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import OF_PARTS, covered_tile, margins_tile
from loadlens.dashboard.state.options import OF_WORKBOOK, Changes, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, INK
from loadlens.dashboard.style.text import exact, figure, plural, with_unit

_VERDICT_TONES: dict[bool, Tone] = {True: "error", False: "muted"}


class MarginsOptions(Options):
    component = param.String(metadata=OF_WORKBOOK, doc="The component whose stations are drawn.")


def _behind(row: Row) -> Changes:
    """An extreme opens its run, and a DEL lists the runs by damage."""
    return run_of(row) or list_runs(row["sensor"])


@card("Margins", look="bar")
def margins_bar(view: View, card: Card) -> None:
    fatigue_settings(view, card)
    state_cautions(view, card, "ultimate")
    card.note += " · extremes with PSF"
    if view.site and not view.design.conditions:
        card.say(
            "warning",
            f"The DELs follow the wind distribution of turbine {view.site.name}, and not its turbulence, shear or air "
            "density. The Sites page has the verdict on the site.",
        )


@card("Utilisation of the certified loads and the parts")
def utilisation(view: View, card: Card) -> Table:
    frame = view.project.margins()
    if frame.empty:
        raise Empty(
            "Nothing has a limit. Add Allowed_DEL, Allowed_min or Allowed_max to the Sensors sheet, or a sheet Details."
        )
    card.tiles = [margins_tile(frame)]
    if frame["quantity"].isin(("del", *OF_PARTS)).any():
        card.tiles.append(covered_tile(view.project.coverage))
    card.note = "Worst first"
    if view.sensors:
        card.note += ". The table has the chosen sensors, and the verdict is on all"
        frame = frame[frame["sensor"].isin(view.sensors)]
    card.frame = card.warn(frame)
    columns = [
        SENSOR,
        Column("quantity", "Quantity"),
        UNIT,
        *numbers(value="Design load", allowed="Allowed"),
        UTILISATION,
        Column(
            "exceeded",
            "Verdict",
            lambda over: "exceeded" if over else "ok",
            tone=lambda row: _VERDICT_TONES.get(row["exceeded"], "warning"),
            tip=lambda row: row["problem"] if isinstance(row["problem"], str) else "",
            blank="no verdict",
        ),
        *fitted_columns(card, frame),
        *([replace(LIFE, blank="")] if view.design.rated else []),
        dlc_column(view),
        RUN,
    ]

    def behind(row: Row) -> Changes:
        if row["quantity"] == "bearing":
            return {"page": "bearings", "bearing": row["sensor"]}
        return {"page": "damage", "detail": row["sensor"]} if row["quantity"] == "damage" else _behind(row)

    return Table(frame, columns, behind, rows=16)


def _clearances(view: View) -> list[str]:
    return marked(view, "clearance")


def _clearance_tiles(view: View, sensor: str, least: Row) -> list[Tile]:
    where = f"DLC {least['dlc_min']}, {least['run_min']} at {exact(least['t_min'])} s"
    tiles = [Tile("Least design clearance", f"{figure(least['min'])} {least['unit']}", where)]
    for row in view.windless.margins().query("sensor == @sensor and quantity == 'min'").to_dict("records"):
        verdict = {True: "Too small", False: "Enough", None: "No verdict"}[row["exceeded"]]
        spare = row["value"] - row["allowed"]
        note = f"{figure(abs(spare))} {row['unit']} {'under' if spare < 0 else 'above'} {exact(row['allowed'])}"
        tiles.append(Tile("Against the limit", verdict, note, _VERDICT_TONES.get(row["exceeded"], "warning")))
    return tiles


@card("Tip clearance")
def tip_clearance(view: View, card: Card) -> Plot:
    if not (names := _clearances(view)):
        raise Empty(
            f"No {'chosen ' if view.sensors else ''}sensor is a clearance. That is a MinDistance, or a length with an "
            "Allowed_min or an Unloaded above 0."
        )
    sensor, ink = view.sensor if view.sensor in names else names[0], INK[view.theme]
    card.controls = [choose("select", "Sensor", "sensor", sensor, {name: name for name in names})] * (len(names) > 1)
    factored = psf_convention(view.with_changes(psf=True), [sensor])
    card.note = f"{sensor}: the least in each DLC at each wind speed, {factored}. A click opens that instant"
    frame = view.windless.extremes(sensor, by="bin")
    frame = card.take_result(frame[frame["kind"] == "min"])
    whole = view.windless.extremes(sensor)
    state_sensor_cautions(view, card, whole)
    [least] = whole.to_dict("records")
    card.tiles, card.legend = _clearance_tiles(view, sensor, least), dlc_legend(view, frame["dlc"])
    wsp, values, runs, times = (frame[name].to_numpy() for name in ("wsp", "value", "run", "time"))
    if unplaced := int(np.isnan(wsp).sum()):
        card.say("warning", f"Not drawn for lack of a wind speed: {plural(unplaced, 'DLC')}.")
    by_dlc, x = dict(iter(frame.sort_values("wsp").groupby("dlc"))), wind_axis(wsp)
    [limit] = [each.allowed_min for each in view.design.basis.sensors if each.name == sensor]
    if limit is None:
        card.say("muted", f"For a verdict, give {sensor} an Allowed_min in the Sensors sheet.")
    else:
        card.legend.append(Key("Limit", ink, exact(limit), "dashed"))
    layers = [
        lines([x.include], [[np.nan if limit is None else limit] * 2], line_color=ink, line_dash="dashed"),
        lines(
            [rows["wsp"] for rows in by_dlc.values()],
            [rows["value"] for rows in by_dlc.values()],
            line_color=[view.design.colours[str(dlc)] for dlc in by_dlc],
            line_width=1,
        ),
        points(
            x=wsp,
            y=values,
            size=np.where(values == values.min(), 15.0, 9.0),
            fill_color=colours_of(view, frame["dlc"]),
            tips={"Run": runs, "Clearance": values, "Time [s]": times, "PSF": frame["psf"]},
            pick=lambda i: open_run(runs[i], sensor, times[i]) or {},
        ),
    ]
    return Plot(layers, x, Axis(load_label(view, sensor), include=(0,)), height=280)


def _along(view: View, rows: pd.DataFrame, quantities: list[str]) -> Plot:
    rows = rows[rows["quantity"].isin(quantities)]
    records, kinds = rows.to_dict("records"), rows["quantity"].to_numpy()
    x, y = rows["station"].to_numpy(), rows["value"].to_numpy()
    tips = {"Sensor": rows["sensor"], "Station": x, "Load": y, "DLC": rows["dlc"].fillna("")}
    colours = [view.design.colours.get(row["dlc"], GREY) for row in records]
    layers = [
        lines(
            [x[kinds == quantity] for quantity in quantities],
            [y[kinds == quantity] for quantity in quantities],
            line_color=GREY,
        ),
        points(x=x, y=y, fill_color=colours, size=12, fill_alpha=1, tips=tips, pick=lambda i: _behind(records[i])),
    ]
    label = with_unit("Lifetime DEL" if quantities == ["del"] else "Min and max", records[0]["unit"])
    return Plot(layers, Axis("Station"), Axis(label, include=(0,)), height=260)


@card("Along a component")
def stations(view: View, card: Card) -> list[Plot]:
    frame = view.project.stations()
    if frame.empty:
        raise Empty("No sensor has a place. Add the columns Component and Station to the Sensors sheet.")
    names = {name: name or "(unnamed)" for name in frame["component"].tolist()}
    component = view.component if view.component in names else next(iter(names))
    card.controls = [choose("select", "Component", "component", component, names)]
    rows = card.take_result(frame[frame["component"] == component])
    slopes = {f"m {exact(m)}, Neq {exact(neq)}" for m, neq in zip(rows["m"], rows["neq"], strict=True) if m > 0}
    card.note = " · ".join(["Coloured by the governing DLC", *sorted(slopes)])
    card.legend = dlc_legend(view, rows["dlc"])
    return [
        _along(view, rows[rows["unit"] == unit], quantities)
        for unit in dict.fromkeys(rows["unit"].tolist())
        for quantities in (["del"], ["min", "max"])
        if ((rows["unit"] == unit) & (rows["quantity"] == quantities[0])).any()
    ]


def _margins(view: View) -> Iterator[Part]:
    yield from (Part(margins_bar), Part(utilisation))
    columns = [PLAIN_DLC, WSP, *numbers(value="Clearance"), Column("run", "Run"), Column("time", "Time [s]", exact)]
    for sensor in _clearances(view) if has_dlc(view, "U") else ():
        yield figure_part(tip_clearance, sensor, columns=columns)


def _lacks(view: View) -> str:
    judged = marked(view, "allowed", "clearance") or view.design.rated
    return "" if judged else "no sensor has an Allowed_DEL, Allowed_min or Allowed_max"


PAGE = Page(
    "margins",
    "Margins",
    [margins_bar, utilisation, tip_clearance, stations],
    options=MarginsOptions,
    sections=[Section(90, "margins", "Margins", _margins, _lacks, optional=True)],
    script=lambda _: ["margins()", "stations()"],
)
