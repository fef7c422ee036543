"""Loads by wind bin with their scatter: of measured records alone, or beside simulations."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core import Project
from loadlens.dashboard.cards.columns import WSP, numbers
from loadlens.dashboard.cards.content import Card, Column, Key, Table, choose
from loadlens.dashboard.cards.marks import WIND_SPEED, wind_axis
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, lines, points
from loadlens.dashboard.cards.sensors import load_label
from loadlens.dashboard.state.options import OneOf, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, MAIN
from loadlens.dashboard.style.text import change, exact, percent

QUANTITIES = {"mean": "Mean", "std": "Std", "del": "1 Hz DEL"}
THIN = Column("thin", "", lambda thin: "thin" if thin else "", tone=lambda _: "warning")


class WindBinOptions(Options):
    """Loads by wind bin"""

    binned = OneOf("del", "mean", "std", doc="What the table of measured beside simulated loads shows.")


def has_records(project: Project) -> bool:
    return bool(project.dlcs()["measured"].any())


def has_both(view: View) -> bool:
    """Whether the workbook has measured records, and simulations to hold them against."""
    dlcs = view.design.dlcs.values()
    return any(dlc["measured"] for dlc in dlcs) and any("F" in dlc["load"] and not dlc["measured"] for dlc in dlcs)


def quantity_axis(view: View, sensor: str, quantity: str) -> Axis:
    slope = f", m {exact(view.design.sensors[sensor]['m'])}" if quantity == "del" else ""
    return Axis(load_label(view, sensor, QUANTITIES[quantity] + slope), include=() if quantity == "mean" else (0,))


def bin_layers(wind: Any, values: Any, scatter: Any, counts: Any, thin: Any, colour: str) -> list[Layer]:
    """A line through the bins, with a bar of one standard deviation to either side. A thin bin is a ring."""
    known = np.isfinite(np.asarray(values, dtype=float))
    x, y, spread, counts, thin = (np.asarray(column)[known] for column in (wind, values, scatter, counts, thin))
    bars = np.isfinite(spread)
    tips = {WIND_SPEED: x, "Bin": y, "Scatter": spread, "Runs": counts}
    return [
        lines([x], [y], line_color=colour, line_width=1.5),
        lines(np.column_stack([x, x])[bars], np.column_stack([y - spread, y + spread])[bars], line_color=colour),
        points(tips, x=x, y=y, fill_color=colour, line_color=colour, line_width=2, fill_alpha=np.where(thin, 0.0, 1.0)),
    ]


def _kinds(view: View, other: Project, frame: pd.DataFrame) -> dict[str, str]:
    """What each side's DLC holds: Measured or Simulated."""
    kinds = {}
    for side, project in (("base", view.design.project), ("other", other)):
        is_measured = project.dlcs().set_index("dlc")["measured"][frame[f"dlc_{side}"].iloc[0]]
        kinds[side] = "Measured" if is_measured else "Simulated"
    return kinds


def side_by_side(
    view: View, card: Card, other: Project, sensor: str, names: tuple[str, str] = ("", ""), dlc: str | None = None
) -> list[Plot]:
    frame = card.take_result(view.windless.compare_bins(other, sensor, dlc=dlc, align=view.align))
    card.note = f"{sensor}, without PSF. Bars are one standard deviation between runs, and a ring is a thin bin"
    colours = {"base": MAIN, "other": ACCENT}
    kinds = _kinds(view, other, frame)
    card.legend = [
        Key(f"{kinds[side]}: {name}{', ' * bool(name)}DLC {frame[f'dlc_{side}'].iloc[0]}", colour, mark="dot")
        for (side, colour), name in zip(colours.items(), names, strict=True)
    ]
    plots = []
    for quantity in ("mean", "del"):
        own, layers = frame[frame["quantity"] == quantity], []
        for side, colour in colours.items():
            thin = own["thin"] & (kinds[side] == "Measured")
            layers += bin_layers(
                own[f"wind_{side}"], own[side], own[f"scatter_{side}"], own[f"runs_{side}"], thin, colour
            )
        plots.append(
            Plot(layers, wind_axis(own["wsp"]), quantity_axis(view, sensor, quantity), height=290, share="380px")
        )
    return plots


def ratio_table(view: View, card: Card, other: Project, sensor: str, dlc: str | None = None) -> Table:
    frame = view.windless.compare_bins(other, sensor, dlc=dlc, align=view.align)
    card.controls.append(choose("segments", "Quantity", "binned", view.binned, QUANTITIES))
    frame = card.take_result(frame[frame["quantity"] == view.binned])
    card.note = (
        f"{load_label(view, sensor)}. Loads follow the turbulence, so hold the two sides' TI against each other too"
    )
    kinds = list(_kinds(view, other, frame).values())
    kinds = ["Base", "Other"] if kinds[0] == kinds[1] else kinds
    columns = [WSP]
    for side, kind in zip(("base", "other"), kinds, strict=True):
        columns += numbers(**{side: kind, f"scatter_{side}": "Scatter"})
        columns += [Column(f"runs_{side}", "Runs", exact), Column(f"ti_{side}", "TI", lambda ti: percent(ti, 3))]
    label = f"{kinds[1]} against {kinds[0].lower()}"
    columns += [Column("change", label, change, tone=lambda row: "muted" if row["thin"] else "strong"), THIN]
    return Table(frame.assign(change=frame["ratio"] - 1), columns, rows=30)
