"""What a draft would give as a workbook, with no run read: its faults, its case matrix and the lifetime it covers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.campaign.campaign import channel_cell
from loadlens.core.campaign.cases import Runs
from loadlens.core.campaign.matching import Matching, match_runs, with_binned_records
from loadlens.core.campaign.weights import Bins, base_weights
from loadlens.core.draft.drafting import Draft
from loadlens.core.draft.glimpses import Glimpse
from loadlens.core.draft.sensors_sheet import sensors_sheet
from loadlens.core.draft.survey import Survey
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import DesignBasis
from loadlens.core.model.errors import Cell, WorkbookError
from loadlens.core.model.series import Channel
from loadlens.core.results.checks.defects import listed
from loadlens.core.store.channels import Layout, any_has, fault_in_all
from loadlens.core.workbook.new_file import NewSheet, text_of
from loadlens.core.workbook.reader import read_basis
from loadlens.core.workbook.sensors import read_sensors, sensor_table
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.spreadsheet.grid import Grid, address
from loadlens.core.workbook.variables import Variables


class Fault(NamedTuple):
    """What is wrong with a cell. `row` is its row's first cell, such as a DLC's id, and `column` its heading."""

    sheet: str
    row: str
    column: str
    message: str

    def __str__(self) -> str:
        noun = {"DLC": "DLC ", "Sensors": "The sensor "}.get(self.sheet, "")
        place = ", ".join(filter(None, [self.row and noun + self.row, self.column * (self.column != "Value")]))
        return f"{place or self.sheet}: {self.message}"


@dataclass(frozen=True, eq=False)
class Preview:
    """With `faults`, the draft would not open, and nothing else may be known.

    `bins` has a row for each `dlc` and `wsp`, with its `runs`, its `missing` cases and its `hours` a year. `warnings`
    say why some runs would be missing from results.
    """

    faults: Sequence[Fault] = ()
    bins: pd.DataFrame | None = None
    warnings: Sequence[str] = ()

    @property
    def coverage(self) -> float:
        """The share of the lifetime that the fatigue runs cover."""
        return math.nan if self.bins is None else float(self.bins["hours"].sum()) / HOURS_A_YEAR


def preview(survey: Survey, draft: Draft, workbook: Path) -> Preview:
    """`workbook` is where the draft would be saved. The readers and the weights are those of any workbook."""
    layouts = [Layout(draft.channels)]
    layouts += map(Layout, {glimpse.channels for glimpse in survey.glimpses.seen()} - {tuple(draft.channels)})
    grids = {name: sheet.grid() for name, sheet in draft.sheets.items()}
    try:
        basis = read_basis(workbook, grids, Problems(), partial(any_has, layouts))
        matching = match_runs(basis, survey.listing.members, ())
        if any(case.measured for case in basis.cases):
            matching = with_binned_records(basis, matching, _record_winds(survey, basis, matching))
        runs = Runs(basis, matching)
    except WorkbookError as error:
        return Preview([_fault(draft.sheets, *problem) for problem in error.problems])
    faults = [
        _fault(draft.sheets, channel_cell(sensor), message)
        for sensor in basis.sensors
        if (message := fault_in_all(layouts, sensor.signals))
    ]
    if not basis.sensors:
        faults.append(Fault("Sensors", "", "", "there is none. Tick a channel."))
    if not len(runs):
        return Preview([*faults, Fault("DLC", "", "", "no row claims a run. Give one the runs' wind speeds.")])
    samples = _samples(survey, matching)
    bins, duration = Bins(basis, runs), _durations(samples, basis, matching)
    lacking = _lacking_channels(samples, basis) if not faults else []
    faults += [fault for fault in lacking if fault.column]
    faults += [
        Fault("DLC", basis.cases[row].id, "Settling", "that leaves nothing of its runs. Give fewer seconds.")
        for row in np.unique(runs.row[duration <= 0])
    ]
    used = ~runs.excluded & bins.fatigue[runs.bin] & (duration > 0)
    hours = base_weights(runs, used, bins.timed[runs.bin], np.where(used, duration, 1.0))[1]
    columns = {"dlc": runs.bin_dlc, "wsp": runs.bin_wsp, "hours": hours * bins.factor(basis, None) / basis.years}
    counted = {run.file for run in draft.runs if not run.excluded}
    unclaimed = [
        finding.message
        for finding in matching.findings
        if finding.kind == "unclaimed" and finding.message.partition(" is in no result")[0] in counted
    ]
    more = f" {len(unclaimed) - 1:,} more runs are in none." * (len(unclaimed) > 1)
    warnings = [*(message + more for message in unclaimed[:1]), *(str(fault) for fault in lacking if not fault.column)]
    return Preview(faults, pd.DataFrame(columns | runs.count_cases(~runs.excluded)), warnings)


def _fault(sheets: Mapping[str, NewSheet], cell: Cell, message: str) -> Fault:
    sheet = sheets[cell.sheet]
    number = int(cell.address.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ") or 0) - 1
    columns = [column for place, column in enumerate(sheet.columns) if address(number, place) == cell.address]
    row = text_of(sheet.rows[number - 1].get(next(iter(sheet.columns)), "")) if 0 < number <= len(sheet.rows) else ""
    return Fault(cell.sheet, row, "".join(columns), message)


def _record_winds(survey: Survey, basis: DesignBasis, matching: Matching) -> Floats:
    measured = np.array([bool(case.measured) for case in basis.cases])[matching.row]
    winds = [survey.glimpses.mean_wind(file) if on else None for file, on in zip(matching.files, measured, strict=True)]
    return np.array(winds, dtype=float)


def _samples(survey: Survey, matching: Matching) -> dict[int, Glimpse]:
    """By a DLC's row, the one run that stands for its others."""
    rows = np.unique(matching.row[~matching.excluded]).tolist()
    files = {row: matching.files[(matching.row == row) & ~matching.excluded].tolist() for row in rows}
    return {row: glimpse for row in rows for glimpse in survey.glimpses.sample(files[row], 1)}


def _durations(samples: Mapping[int, Glimpse], basis: DesignBasis, matching: Matching) -> Floats:
    """Each run's seconds after its settling."""
    lengths = np.full(len(matching.ids), np.nan)
    for row, glimpse in samples.items():
        own, case = (matching.row == row) & ~matching.excluded, basis.cases[row]
        settling = np.where(np.isnan(matching.settling[own]), case.settling or 0.0, matching.settling[own])
        lengths[own] = np.minimum(glimpse.t_end - glimpse.t0 - settling, case.duration or math.inf)
    return lengths


def _lacking_channels(samples: Mapping[int, Glimpse], basis: DesignBasis) -> list[Fault]:
    """Of DLCs whose runs have other channels than most. Only one with a `column` keeps the draft from being used."""
    faults = []
    for row, glimpse in samples.items():
        case, layout = basis.cases[row], Layout(glimpse.channels)
        if names := [sensor.name for sensor in basis.sensors if layout.fault(sensor.signals)]:
            column = "Measured" if case.measured and basis.wind_sensor in names else ""
            mend = "If they are named otherwise, give those runs' folder a workbook of its own."
            faults.append(Fault("DLC", case.id, column, f"its runs lack the channels of {listed(names)}. {mend}"))
    return faults


def channels_by_sensor(draft: Draft) -> dict[str, set[Channel]]:
    """The channels that each sensor takes, used or not, by its `key`. One whose cells are wrong has none."""
    layout, report = Layout(draft.channels), Problems()
    table = sensor_table(sensors_sheet(draft.sensors).grid(), report)
    sensors = {
        sensor.name: sensor for sensor in read_sensors(table, Variables(Grid("Variables"), report), layout.has)[0]
    }
    found: dict[str, set[Channel]] = {}
    for row in draft.sensors:
        sensor = sensors.get(text_of(row.cells["Name"]))
        signals = sensor.signals if sensor and not layout.fault(sensor.signals) else ()
        found[row.key] = {channel for signal in signals for channel in layout.used(signal)}
    return found
