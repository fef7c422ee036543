"""The draft's sensors, and the channels from which they are picked."""

from dataclasses import replace
from typing import Any

import pandas as pd

from loadlens.core import InputError
from loadlens.core.draft.guess_sensors import slope_for
from loadlens.core.draft.preview import channels_by_sensor
from loadlens.core.model.basis import Sensor
from loadlens.core.workbook.channels import camel_case
from loadlens.core.workbook.formula import channel_terms
from loadlens.core.workbook.new_file import text_of
from loadlens.dashboard.cards.columns import UNIT
from loadlens.dashboard.cards.content import Card, Column, Control, Row, Table
from loadlens.dashboard.cards.new_sensor import EXPRESSIONS, NewSensor, check_filled, form_fields
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.set_up.draft import (
    Drafted,
    cell_column,
    cell_frame,
    correct,
    drafted,
    set_cells,
    set_member,
    state_faults,
)
from loadlens.dashboard.state.selection import Update
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact

_MARKS = {"Statistic": "Statistics", "Ultimate": "Extremes", "Fatigue": "DELs"}


def _names(found: Drafted) -> set[str]:
    return {name.casefold() for row in found.draft.sensors for name in (row.key, text_of(row.cells["Name"]))}


def _add(name: str, **cells: str) -> Update:
    fatigue = {"M": exact(slope_for(name)), "NeqL": f"{Sensor.neq:.0f}"}

    def change(plain: dict[str, Any]) -> None:
        plain.setdefault("sensors", {})[name] = cells | dict.fromkeys(_MARKS, "x") | fatigue

    return correct(change)


@card("Sensors", 640)
def drafted_sensors(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    card.note = f"Add one by a tick under Channels, or here. {EXPRESSIONS}"

    def add(_: None) -> Update:
        check_filled(view)
        if view.new_name.casefold() in _names(found):
            raise InputError(f"There is a sensor {view.new_name} already. Give the new one another name.")
        update = _add(view.new_name, Expression=view.new_expression, Unit=view.new_unit)
        return lambda selection: update(selection) | NewSensor.defaults()

    card.controls = [*form_fields(view), Control("button", "Add", add)]
    state_faults(found, card, lambda sheet, _: sheet == "Sensors")
    rows = found.draft.sensors
    frame = cell_frame(
        [row.key for row in rows], [row.cells for row in rows], list(found.draft.sheets["Sensors"].columns)
    )
    frame = frame.assign(used=[row.used for row in rows], channels=frame["Nr"] + frame["Expression"])
    is_table = frame["ExtremeLoad"] != ""
    for column in _MARKS:
        frame[column] = (frame[column] != "").astype(object).mask(is_table, "table" * (column == "Ultimate"))
    nr, expression = (cell_column(found, "Sensors", column, "Channels", 20) for column in ("Nr", "Expression"))

    def own(row: Row) -> Any:
        return expression if "Expression" in row["cells"] else nr

    def mark(column: str, label: str) -> Column:
        return Column(
            column,
            label,
            edit=lambda row, on: set_cells("sensors", row["key"], **{column: "x" * on}),
            editable=lambda row: not row["ExtremeLoad"],
        )

    channels = replace(
        nr,
        key="channels",
        edit=lambda row, text: own(row).edit(row, text),
        tone=lambda row: own(row).tone(row),
        tip=lambda row: own(row).tip(row),
    )
    columns = [Column("used", "Use", edit=lambda row, on: set_member("dropped", [row["key"]], not on))]
    columns += [cell_column(found, "Sensors", "Name", "Name", 13), channels, *(mark(*each) for each in _MARKS.items())]
    columns.append(replace(cell_column(found, "Sensors", "M", "m", 3), editable=lambda row: row["Fatigue"]))
    return Table(frame, columns, rows=12, searched=True)


@card("Channels", 340)
def channel_picker(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    card.note = "A tick makes a channel a sensor"
    channels, taken = found.draft.channels, channels_by_sensor(found.draft)
    sensors = [row for row in found.draft.sensors if not row.cells.get("ExtremeLoad")]
    users = [[row for row in sensors if channel in taken[row.key]] for channel in channels]
    frame = pd.DataFrame(
        {
            "used": [any(row.used for row in rows) for rows in users],
            "name": [channel.name for channel in channels],
            "unit": [channel.unit for channel in channels],
            "description": [channel.description for channel in channels],
            "nr": [channel.nr for channel in channels],
            "term": channel_terms(channels),
            "sensors": [[row.key for row in rows] for rows in users],
        }
    )

    def tick(row: Row, on: bool) -> Update:
        if row["sensors"]:
            return set_member("dropped", row["sensors"][-1:] if on else row["sensors"], not on)
        name, taken_names = camel_case(row["name"]) or "Channel", _names(found)
        while name.casefold() in taken_names:
            name += f"_{row['nr']}"
        return _add(name, Nr=str(row["nr"]) if row["term"].startswith("ch(") else row["term"])

    name = Column("name", "Channel", tip=lambda row: f"Number {row['nr']}. {row['description']}")
    described = [Column("description", "Description")] * bool(frame["description"].any())
    return Table(frame, [Column("used", "Use", edit=tick), name, UNIT, *described], rows=14, searched=True)
