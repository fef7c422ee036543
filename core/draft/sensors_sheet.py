"""The Sensors sheet of a draft: the proposed sensors under a user's corrections."""

from collections.abc import Sequence
from typing import NamedTuple

from loadlens.core.draft.corrections import Corrections
from loadlens.core.draft.guess_sensors import COMPOSITE, Proposal, channel_list
from loadlens.core.model.series import Channel
from loadlens.core.workbook.new_file import Guess, NewSheet, Record, text_of, typed

_SENSOR_COLUMNS = {
    "Name": "",
    "Nr": "A channel's name or number. Several alike stand in brackets.",
    "Description": "",
    "Unit": "Blank: the unit in the result files. Loads are never converted.",
    "Statistic": "x includes the sensor in the statistics.",
    "Ultimate": "x includes the sensor in the extremes.",
    "Fatigue": "x includes the sensor in the DELs.",
    "M": "The Wöhler slope.",
    "NeqL": "The number of cycles that the lifetime DEL stands for.",
    "ExtremeLoad": "x makes an extreme load table of the six channels Fx, Fy, Fz, Mx, My, Mz.",
    "Axis": "For that table: x, y or z, along which the part lies. Fres and Mres are of the other two.",
    "NoPSF": "x keeps the PSF off a sensor that is no load, such as a speed or an angle.",
    "Unloaded": "The value under no load, such as a clearance at rest. The PSF acts on the change from it. Blank: 0.",
    "Expression": "In place of Nr: arithmetic on channels, such as hypot(TwrBsMxt, TwrBsMyt).",
}
_FLAGS = {"S": "Statistic", "U": "Ultimate", "F": "Fatigue", "T": "ExtremeLoad"}


class SensorRow(NamedTuple):
    """`key` is the name that it was proposed or added under. One that is not `used` is not in the workbook."""

    key: str
    cells: Record
    used: bool


def sensor_rows(
    proposals: Sequence[Proposal], channels: Sequence[Channel], corrections: Corrections
) -> list[SensorRow]:
    """Those that the user has added come first."""
    proposed = {proposal.name: _sensor_row(proposal, channels) for proposal in proposals}
    changes = corrections.sensors
    # Cells with no channel are of a sensor that is no longer proposed.
    added = [key for key, cells in changes.items() if key not in proposed and cells.keys() & {"Nr", "Expression"}]
    return [
        SensorRow(
            key,
            proposed.get(key, {"Name": key}) | {column: typed(text) for column, text in changes.get(key, {}).items()},
            key not in corrections.dropped,
        )
        for key in (*reversed(added), *proposed)
    ]


def sensors_sheet(rows: Sequence[SensorRow]) -> NewSheet:
    return NewSheet("Sensors", _SENSOR_COLUMNS, [row.cells for row in rows])


def name_now(rows: Sequence[SensorRow], key: str) -> str:
    """The name of the sensor that was proposed as `key`. Empty if the workbook does not have it."""
    return next((text_of(row.cells["Name"]) for row in rows if row.key == key and row.used), "")


def _sensor_row(sensor: Proposal, channels: Sequence[Channel]) -> Record:
    first = sensor.channels[0]
    description = "Horizontal wind speed" if sensor.magnitude else " ".join((first.description or first.name).split())
    row: Record = {
        "Name": sensor.name,
        "Nr": Guess(channel_list(sensor, channels), "Chosen by name or unit."),
        "Description": "Forces and moments" if sensor.analyses == "T" else description,
    }
    row |= {_FLAGS[letter]: "x" for letter in sensor.analyses}
    if sensor.axis:
        row["Axis"] = Guess(sensor.axis, f"By the channels' names, M{sensor.axis} is the torsion.")
    if "F" in sensor.analyses:
        material = "glass fibre" if sensor.m == COMPOSITE else "welded steel"
        row |= {"M": Guess(sensor.m, f"Usual for {material}."), "NeqL": Guess(1e7, "A usual count.")}
    return row
