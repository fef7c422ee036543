"""Design loads against the certified ones, and along a blade or tower."""

from collections.abc import Iterator

import pandas as pd
import param

from loadlens.dashboard.cards.columns import RUN, SENSOR, UNIT, dlc_column, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Row, Table, Tone, choose
from loadlens.dashboard.cards.conventions import fatigue_settings, state_cautions
from loadlens.dashboard.cards.links import list_runs, run_of
from loadlens.dashboard.cards.marks import dlc_legend
from loadlens.dashboard.cards.page import Page, Part, Section
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.cards.sensors import marked
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile, margins_tile
from loadlens.dashboard.state.options import OF_WORKBOOK, Changes, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY
from loadlens.dashboard.style.text import exact, percent, with_unit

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
    if view.site:
        card.say(
            "warning",
            f"The DELs follow the wind distribution of turbine {view.site.name}, and not its turbulence, shear or air "
            "density. The Sites page has the verdict on the site.",
        )


@card("Utilisation of the certified loads")
def utilisation(view: View, card: Card) -> Table:
    frame = view.project.margins()
    if frame.empty:
        raise Empty("No sensor has a certified load. Add Allowed_DEL, Allowed_min or Allowed_max to the Sensors sheet.")
    card.tiles = [margins_tile(frame)]
    if (frame["quantity"] == "del").any():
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
        Column(
            "utilisation",
            "Utilisation",
            percent,
            bar=lambda row: row["utilisation"],
            tone=lambda row: "error" if row["exceeded"] else "",
        ),
        Column(
            "exceeded",
            "Verdict",
            lambda over: "exceeded" if over else "ok",
            tone=lambda row: _VERDICT_TONES.get(row["exceeded"], "warning"),
            tip=lambda row: row["problem"] if isinstance(row["problem"], str) else "",
            blank="no verdict",
        ),
        dlc_column(view),
        RUN,
    ]
    return Table(frame, columns, _behind, rows=16)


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


def _lacks(view: View) -> str:
    return "" if marked(view, "allowed") else "no sensor has an Allowed_DEL, Allowed_min or Allowed_max"


PAGE = Page(
    "margins",
    "Margins",
    [margins_bar, utilisation, stations],
    options=MarginsOptions,
    sections=[Section(90, "margins", "Margins", _margins, _lacks, optional=True)],
    script=lambda _: ["margins()", "stations()"],
)
