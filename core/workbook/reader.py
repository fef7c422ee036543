"""From a workbook's sheets to a design basis."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from loadlens.core.model.basis import DesignBasis, LoadCase
from loadlens.core.model.climate import WindTable
from loadlens.core.model.errors import Cell, WorkbookError, suggestion
from loadlens.core.workbook import cases
from loadlens.core.workbook.design_class import read_design_class
from loadlens.core.workbook.naming import tag_name
from loadlens.core.workbook.questions import read_questions
from loadlens.core.workbook.runs import read_runs, run_table
from loadlens.core.workbook.sensors import read_sensors, sensor_table
from loadlens.core.workbook.settings import SETTINGS, read_settings, read_weibull, read_wind_sensor
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.spelling import near_miss
from loadlens.core.workbook.spreadsheet.files import read_grids, sheet_names
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.tags import tag_columns
from loadlens.core.workbook.unread import remark_variables
from loadlens.core.workbook.variables import Variables
from loadlens.core.workbook.wind import read_wind

_REQUIRED = ("DLC", "Sensors", "Variables")
_SHEETS = (*_REQUIRED, "Runs", "Wind", "Questions")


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
    sensors, needs_channels = read_sensors(sensor_table(sheets["Sensors"], report), variables, is_channel)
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
        needs_channels=needs_channels,
        operands=variables.operands(),
        findings=tuple(report.findings),
    )


def read_sheets(path: Path, report: Problems) -> dict[str, Grid]:
    """The sheets that loadlens reads, under their proper names."""
    proper = {name.casefold(): name for name in _SHEETS}
    grids = read_grids(path, lambda name: name.strip().casefold() in proper or bool(near_miss(name, ["Runs"])))
    sheets: dict[str, Grid] = {}
    for grid in grids:
        name = proper.get(grid.name.strip().casefold())
        if name and sheets.setdefault(name, grid) is not grid:
            report.problem(Cell(grid.name, ""), f"another sheet is named {name} too. Rename one.")
    for grid in grids:
        misspelt = "Runs" not in sheets and grid not in sheets.values()
        if misspelt and "file" in run_table(grid, report).columns:
            report.problem(Cell(grid.name, ""), "no such sheet is read. Did you mean 'Runs'? If not, rename it.")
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


def _place(problem: tuple[Cell, str]) -> tuple[str, int, int, str]:
    cell = problem[0]
    letters, digits = re.findall(r"(\D*)(\d*)", cell.address)[0]
    return cell.sheet.casefold(), int(digits or 0), len(letters), letters


def _raise_problems(path: Path, report: Problems) -> None:
    if report.problems:
        raise WorkbookError(path, sorted(report.problems, key=_place))
