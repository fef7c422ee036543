"""The power curve and the energy, so that a what-if shows gain beside load."""

import numpy as np
import pandas as pd

from loadlens.dashboard.cards.columns import WSP, dlc_column, numbers
from loadlens.dashboard.cards.conditions import fitted_columns
from loadlens.dashboard.cards.content import Card, Column, Key, Table, Tile
from loadlens.dashboard.cards.conventions import state_cautions, state_edits, wind_note
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.marks import WIND_SPEED, colours_of, dlc_legend, half_width, wind_axis
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines, points
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile, energy_tile
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, INK, MAIN
from loadlens.dashboard.style.text import change, figure, with_unit


def _list_power_runs(frame: pd.DataFrame, dlc: str, wsp: float) -> Changes:
    """List the runs at a wind speed, of one DLC or of all. Each opens with its power."""
    return {**list_runs("", dlc, wsp), "run_sensors": (frame["sensor"].iloc[0],)}


@card("Production", look="bar")
def production_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    card.note = "From the mean power of the fatigue runs, with their DLCs' shares of the time. Events are left out"
    card.note += wind_note(view)
    frame = view.project.production()
    hours, energy = frame["hours"].to_numpy().sum(), frame["energy"].to_numpy().sum()
    card.tiles = [
        energy_tile(view),
        Tile("Mean power", f"{figure(energy / 8760)} MW", f"over the year, with {figure(hours)} h covered"),
    ]
    if names := [name for name, sensor in view.design.sensors.items() if sensor["fatigue"]]:
        dels = card.warn(view.project.fatigue([name for name in view.sensors if name in names] or names))
        worst = int(np.nan_to_num(dels["change"].to_numpy(), nan=-np.inf).argmax())
        rise = dels["change"].iloc[worst]
        card.tiles.append(Tile("Worst change of a DEL", change(rise), dels["sensor"].iloc[worst] if rise else ""))
    card.tiles.append(covered_tile(view.project.coverage))


@card("Power curve", 420)
def power_curve(view: View, card: Card) -> Plot:
    card.note = "The surface at each bin's centre" if view.design.conditions else "The mean over each wind bin's runs"
    frame = card.take_result(view.project.production())
    dlc, wsp, power = (frame[name].to_numpy() for name in ("dlc", "wsp", "power"))
    card.legend = dlc_legend(view, dlc)
    main = np.flatnonzero(dlc == dlc[frame["energy"].to_numpy().argmax()])
    main = main[np.argsort(wsp[main])]
    layers = [
        lines([wsp[main]], [power[main]], line_color=GREY),
        points(
            x=wsp,
            y=power,
            size=9,
            fill_alpha=1,
            fill_color=colours_of(view, frame["dlc"]),
            tips={"DLC": dlc, WIND_SPEED: wsp, "Power": power},
            pick=lambda i: _list_power_runs(frame, dlc[i], wsp[i]),
        ),
    ]
    return Plot(layers, wind_axis(wsp), Axis(with_unit("Power", frame["unit"].iloc[0])))


@card("Energy by wind speed", 420)
def energy(view: View, card: Card) -> Plot:
    card.note = "In a year"
    frame, ink = card.take_result(view.project.production()), INK[view.theme]
    wsp, group = np.unique(frame["wsp"].to_numpy(), return_inverse=True)
    now, before = (np.bincount(group, frame[name].to_numpy()) for name in ("energy", "reference"))
    half = half_width(wsp)
    card.legend = [Key("This climate", MAIN), Key("The workbook's", ink, mark="line")]
    tips = {WIND_SPEED: wsp, "Energy [MWh]": now, "The workbook's [MWh]": before}
    sides = {"left": wsp - half, "right": wsp + half}
    layers = [
        blocks(
            **sides, bottom=0, top=now, fill_color=MAIN, tips=tips, pick=lambda i: _list_power_runs(frame, "", wsp[i])
        ),
        lines(np.column_stack(list(sides.values())), np.column_stack([before] * 2), line_color=ink, line_width=1.5),
    ]
    return Plot(layers, wind_axis(wsp), Axis("Energy [MWh]", include=(0,)))


@card("By wind bin")
def production_table(view: View, card: Card) -> Table:
    frame = card.take_result(view.project.production())
    power = Column("power", with_unit("Power", frame["unit"].iloc[0]), figure)
    loads = numbers(hours="Hours a year", energy="Energy [MWh]", reference="In the workbook's climate [MWh]")
    columns = [dlc_column(view), WSP, power, *fitted_columns(card, frame), *loads]
    return Table(frame, columns, lambda row: _list_power_runs(frame, row["dlc"], row["wsp"]), rows=16)


PAGE = Page(
    "production", "Margins", [production_bar, power_curve, energy, production_table], script=lambda _: ["production()"]
)
