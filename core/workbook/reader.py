"""From a workbook's sheets to a design basis."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from loadlens.core.model.basis import DesignBasis, LoadCase
from loadlens.core.model.climate import WindTable
from loadlens.core.model.components import Bearing, Detail
from loadlens.core.model.errors import Cell, WorkbookError, suggestion
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.workbook import cases
from loadlens.core.workbook.components.bearings import BEARINGS, read_bearing
from loadlens.core.workbook.components.details import DETAILS, read_detail
from loadlens.core.workbook.components.rows import read_parts, sources_by_name
from loadlens.core.workbook.design_class import read_design_class
from loadlens.core.workbook.naming import tag_name
from loadlens.core.workbook.questions import read_questions
from loadlens.core.workbook.runs import read_runs, run_table
from loadlens.core.workbook.scatter.layouts import WrongCellError
from loadlens.core.workbook.scatter.table import is_scatter_sheet, read_scatter
from loadlens.core.workbook.sensors import pdap_bearings, read_sensors, sensor_table
from loadlens.core.workbook.settings import SETTINGS, read_settings, read_weibull, read_wind_sensor
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.spelling import near_miss
from loadlens.core.workbook.spreadsheet.files import read_grids, sheet_names
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.surface import design_conditions, read_thrust
from loadlens.core.workbook.tags import tag_columns
from loadlens.core.workbook.unread import remark_variables
from loadlens.core.workbook.variables import Variables
from loadlens.core.workbook.wind import read_wind

_REQUIRED = ("DLC", "Sensors", "Variables")
_SHEETS = (*_REQUIRED, "Runs", "Wind", "Questions", DETAILS.name, BEARINGS.name, "Scatter", "Thrust")
_OFTEN_MISSPELT = ("Runs", DETAILS.name, BEARINGS.name)


def read_workbook(path: Path, is_channel: Callable[[str], bool] | None = None) -> DesignBasis:
    """What a workbook says. It raises one `WorkbookError` for all wrong cells, and opens no result file.

    `is_channel` tells the names that the runs have. A basis that `needs_channels` must be read again with it.
    """
    path, report = Path(path), Problems()
    return read_basis(path, read_sheets(path, report), report, is_channel)


def read_basis(
    path: Path, sheets: Mapping[str, Grid], report: Problems, is_channel: Callable[[str], bool] | None = None
) -> DesignBasis:
    """`read_workbook` for sheets that are in memory."""
    variables = Variables(sheets["Variables"], report)
    design_class = read_design_class(variables)
    weibull = read_weibull(variables, design_class.vref)
    sensor_sheet = sensor_table(sheets["Sensors"], report)
    sensors, needs_channels = read_sensors(sensor_sheet, variables, is_channel)
    basis = read_settings(path, variables, [sensor.name for sensor in sensors])
    table = cases.case_table(sheets["DLC"], report)
    tags = [tag_name(key) for key in tag_columns(table)]
    runs = run_table(sheets.get("Runs", Grid("Runs")), report)
    listed, weighted = read_runs(runs, tags, basis.file_pattern, variables.number)
    load_cases = cases.read_cases(table, variables, weighted) if cases.check_header(table) else ()
    wind_table = _wind_table(sheets.get("Wind"), load_cases, variables)
    if weibull is None and not report.has_problems(variables.grid):
        for cell in _cells_of(("weibull", "rayleigh"), load_cases):
            report.problem(cell, "this needs a climate. Add the variable Vref, iec_wt_class or weibull_a.")
    wind_sensor = read_wind_sensor(variables, sensors, load_cases)
    questions = read_questions(sheets.get("Questions", Grid("Questions")), report)
    known: dict[str, Any] = {"known": sources_by_name(sensors), "number": variables.number}
    details = read_parts(path, sheets.get("Details"), DETAILS, Detail, partial(read_detail, **known), report)
    bearings = read_parts(path, sheets.get("Bearings"), BEARINGS, Bearing, partial(read_bearing, **known), report)
    scatter, scatter_sheets = _scatter_tables(path, sheets, load_cases, report)
    conditions = design_conditions(load_cases, design_class, variables)
    design_class = replace(design_class, thrust=read_thrust(sheets.get("Thrust"), variables))
    variables.check_spelling(SETTINGS)
    remark_variables(variables, SETTINGS, weibull)
    _raise_problems(path, report)
    return replace(
        basis,
        cases=load_cases,
        sensors=sensors,
        weibull=weibull,
        wind_table=wind_table,
        design_class=design_class,
        listed_runs=listed,
        wind_sensor=wind_sensor,
        questions=questions,
        conditions=conditions,
        details=details,
        bearings=_with_free_names(bearings, pdap_bearings(sensor_sheet, sensors)),
        scatter=scatter,
        scatter_sheets=scatter_sheets,
        needs_channels=needs_channels,
        operands=variables.operands(),
        findings=tuple(report.findings),
    )


def read_sheets(path: Path, report: Problems) -> dict[str, Grid]:
    """The sheets that loadlens reads, under their proper names."""
    proper = {name.casefold(): name for name in _SHEETS}

    def is_wanted(name: str) -> bool:
        return name.strip().casefold() in proper or is_scatter_sheet(name) or bool(near_miss(name, _OFTEN_MISSPELT))

    grids = read_grids(path, is_wanted)
    sheets: dict[str, Grid] = {}
    for grid in grids:
        name = proper.get(grid.name.strip().casefold(), grid.name.strip() if is_scatter_sheet(grid.name) else None)
        if name and sheets.setdefault(name, grid) is not grid:
            report.problem(Cell(grid.name, ""), f"another sheet is named {name} too. Rename one.")
    for grid in (grid for grid in grids if grid not in sheets.values()):
        meant = near_miss(grid.name, [name for name in _OFTEN_MISSPELT if name not in sheets])
        message = f"no such sheet is read. Did you mean '{meant}'? If not, rename it."
        if meant == "Runs" and "file" in run_table(grid, report).columns:
            report.problem(Cell(grid.name, ""), message)
        elif any(meant == sheet.name and sheet.is_meant(sheet.table(grid)) for sheet in (DETAILS, BEARINGS)):
            report.remark("unread", Cell(grid.name, ""), message)
    if missing := [name for name in _REQUIRED if name not in sheets]:
        others = [name for name in sheet_names(path) if name.strip().casefold() not in proper]
        for name in missing:
            hint = suggestion(name, others).replace("Did you mean", "Is it") or " Add it."
            report.problem(Cell(name, ""), f"the workbook has no sheet of this name.{hint}")
        _raise_problems(path, report)
    return sheets


def _cells_of(kinds: Collection[str], load_cases: Sequence[LoadCase]) -> list[Cell]:
    return [case.cells["wsp_dist"] for case in load_cases if (d := case.tag("wsp").dist) and d.kind in kinds]


def _wind_table(grid: Grid | None, load_cases: Sequence[LoadCase], variables: Variables) -> WindTable | None:
    users, report = _cells_of(("table",), load_cases), variables.report
    if grid is None:
        for cell in users:
            report.problem(cell, "there is no sheet 'Wind' with the frequencies. Add it, or mend its name.")
    elif users:
        return read_wind(grid, variables.number, report)
    else:
        report.remark("wind_table", Cell(grid.name, ""), "it is not used, as no WSP_dist says Table.", "info")
    return None


def _with_free_names(bearings: Sequence[Bearing], of_sensors: Sequence[Bearing]) -> tuple[Bearing, ...]:
    """All of them. One of a sensor that is named as a row of the sheet Bearings is gets a longer name."""
    taken = {bearing.name.casefold() for bearing in bearings}
    renamed = (replace(b, name=f"{b.name} (BearingDamage)") if b.name.casefold() in taken else b for b in of_sensors)
    return (*bearings, *renamed)


def _scatter_tables(
    path: Path, sheets: Mapping[str, Grid], load_cases: Sequence[LoadCase], report: Problems
) -> tuple[ScatterTable | None, dict[str, ScatterTable | str]]:
    """The table of the sheet Scatter, or else of the only such sheet; and each sheet's table or its fault."""
    grids = {name: grid for name, grid in sheets.items() if is_scatter_sheet(name)}
    users = [case.cells.get(f"{tag}_dist", case.cells["dlc"]) for case in load_cases for tag in case.scatter_tags[:1]]
    own = "Scatter" if len(grids) != 1 else next(iter(grids))
    if not users and own in grids:
        report.remark("scatter", Cell(grids[own].name, ""), "it is not used, as no _dist cell says Scatter.", "info")
    if users and own not in grids:
        report.problem(users[0], "there is no sheet 'Scatter' with the frequencies. Add it, or mend its name.")
    tables: dict[str, ScatterTable | str] = {}
    for name, grid in grids.items() if users else ():
        try:
            tables[name] = read_scatter(grid, load_cases, report)
        except WrongCellError as error:
            tables[name] = f"{path.name}, {error}"
            if name == own:
                report.problem(error.cell, error.message)
            else:
                report.remark("scatter", error.cell, error.message)
    table = tables.get(own)
    return table if isinstance(table, ScatterTable) else None, tables


def _place(problem: tuple[Cell, str]) -> tuple[str, int, int, str]:
    cell = problem[0]
    letters, digits = re.findall(r"(\D*)(\d*)", cell.address)[0]
    return cell.sheet.casefold(), int(digits or 0), len(letters), letters


def _raise_problems(path: Path, report: Problems) -> None:
    if report.problems:
        raise WorkbookError(path, sorted(report.problems, key=_place))
