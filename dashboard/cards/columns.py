"""Columns that many tables share."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from loadlens.core.model.basis import Sensor
from loadlens.dashboard.cards.content import Column, Control, Row, Tone, button
from loadlens.dashboard.cards.links import open_run, run_of
from loadlens.dashboard.cards.marks import WIND_SPEED
from loadlens.dashboard.state.selection import Update, edit_to
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import change, exact, figure, small_percent, typed_number


def trend(share: float) -> Tone:
    """A rise in a load is bad news."""
    return "up" if share >= 5e-5 else "down" if share <= -5e-5 else "muted"


def change_column(key: str, is_life: Callable[[Row], bool] = lambda _: False) -> Column:
    """A longer life is good news."""
    return Column(key, "Change", change, tone=lambda row: trend(-row[key] if is_life(row) else row[key]))


SENSOR, UNIT = Column("sensor", "Sensor"), Column("unit", "Unit")
WSP = Column("wsp", WIND_SPEED.replace(" speed", ""), exact)
SLOPE, NEQ = Column("m", "m", exact), Column("neq", "Neq", exact)
CHANGE = change_column("change")
RUN = Column("run", "Run", pick=run_of)
SHARE = Column("share", "Share of damage", small_percent, bar=lambda row: row["share"])


def numbers(**labels: str) -> list[Column]:
    return [Column(key, label, figure) for key, label in labels.items()]


def dlc_column(view: View, key: str = "dlc", label: str = "DLC", **more: Any) -> Column:
    colours = view.design.colours
    return Column(key, label, colour=lambda row: colours.get(row[key]), **more)


def sensor_setting(view: View, name: str, label: str) -> Column:
    """A column in which a sensor's m, neq or lult can be typed over. A blank gives the workbook's, or no Lult."""
    sensors, edits = view.design.original.sensors, view.edits.get(name, {})

    def edit(row: Row, text: str) -> Update:
        original = sensors[row["sensor"]][name] if row["sensor"] in sensors else getattr(Sensor, name)
        original = None if pd.isna(original) else original
        blank = None if name == "lult" else original
        return edit_to(name, row["sensor"], typed_number(text) if text.strip() else blank, original)

    return Column(name, label, exact, edit=edit, tone=lambda row: "warning" if row["sensor"] in edits else "")


def undo_edits(view: View) -> list[Control]:
    return [button("Undo all edits", {"edits": {}})] if view.edits else []


def extreme_columns(kind: str) -> list[Column]:
    def pick(row: Row) -> dict | None:
        return open_run(row[f"run_{kind}"], row["sensor"], row.get(f"t_{kind}"))

    return [Column(kind, kind.capitalize(), figure, pick=pick), Column(f"run_{kind}", f"Run of {kind}", pick=pick)]


PLAIN_DLC = Column("dlc", "DLC")
