"""A copy of a workbook with a user's edits."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, BinaryIO, TypeVar

from loadlens.core.model.basis import DesignBasis, Edits, Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.workbook import cases, runs, sensors
from loadlens.core.workbook.components.details import DETAILS, OWN_CURVE_COLUMNS
from loadlens.core.workbook.components.rows import part_name
from loadlens.core.workbook.converted import as_new_sheets, moved_results
from loadlens.core.workbook.formula import show_formula
from loadlens.core.workbook.naming import dlc_id
from loadlens.core.workbook.new_file import check_suffix, workbook_bytes, write_new
from loadlens.core.workbook.reader import read_sheets
from loadlens.core.workbook.scatter.table import is_scatter_sheet
from loadlens.core.workbook.sheet_table import Problems, SheetTable
from loadlens.core.workbook.spreadsheet.files import is_yaml, spreadsheet_grids
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.variables import Variables

if TYPE_CHECKING:
    from loadlens.core.workbook.editor import Editor, Value

T = TypeVar("T")


def write_edited(
    basis: DesignBasis,
    edits: Edits,
    target: Path | BinaryIO,
    run_files: Mapping[str, str] = MappingProxyType({}),
    variables: Mapping[str, float | bool | str] = MappingProxyType({}),
    azimuths: Mapping[str, str] = MappingProxyType({}),
) -> None:
    """Write the basis's workbook as .xlsx, or to a path so named as YAML, with the edits made and the `variables` set.

    `run_files` names each edited run as its row of the Runs sheet does, or else by its file. `azimuths` has new
    Azimuth cells by sensor. Formulas in cells that loadlens reads give way to their results. A copy in another folder
    gets a `res_path` to the same runs.
    """
    from loadlens.core.workbook.editor import Editor

    if used := sorted(basis.operands.intersection(variables)):
        raise InputError(
            f"{basis.path}: other cells compute with {used[0]}. They do not follow a what-if, but would once it is "
            f"saved, and give other loads. Save with the workbook's own {used[0]}, or write numbers in those cells."
        )
    if isinstance(target, Path):
        check_copy_target(basis.path, target)
        variables = {**moved_results(basis, target), **variables}
    report = Problems()
    sheets = read_sheets(basis.path, report)
    editor = Editor(basis.path)
    try:
        _edit_cases(editor, cases.case_table(sheets["DLC"], report), edits)
        _edit_sensors(editor, sensors.sensor_table(sheets["Sensors"], report), basis, edits, azimuths)
        _edit_details(editor, sheets.get("Details"), edits)
        _edit_runs(editor, sheets.get("Runs"), edits, run_files)
    except InputError as error:
        raise InputError(f"{basis.path}: {error}") from error
    _edit_variables(editor, Variables(sheets["Variables"], report), variables)
    for grid in (
        sheets[name] for name in sheets if name in ("Wind", "Thrust", "Details", "Bearings") or is_scatter_sheet(name)
    ):
        editor.freeze(grid, {column for cells in grid.rows.values() for column in cells})
    if basis.scatter and edits.scatter:
        _replace_scatter(editor, basis.scatter.name, edits.scatter)
    _write(editor.save(), target)


def check_copy_target(source: Path, target: Path) -> None:
    if target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target}: loadlens never changes your workbook. Give the copy another name.")
    check_suffix(target)


def _write(data: bytes, target: Path | BinaryIO) -> None:
    if not isinstance(target, Path):
        target.write(data)
    else:
        write_new(as_yaml(data) if is_yaml(target) else data, target, overwrite=True)


def as_yaml(xlsx: bytes) -> bytes:
    """An edited copy, as YAML."""
    return workbook_bytes(as_new_sheets(spreadsheet_grids("The copy", xlsx, lambda _: True), {}), "copy.yaml")


def _find(found: Mapping[str, T], key: str, what: str) -> T:
    if key not in found:
        raise InputError(f"there is no {what} '{key}' to edit. If the workbook has changed, open it again.")
    return found[key]


def _edit_cases(editor: "Editor", table: SheetTable, edits: Edits) -> None:
    rows = {dlc_id(row.text(cases.id_column(table))): row.index for row in cases.case_rows(table)}
    totals = {row for row in table.grid.rows if row > table.header} - set(rows.values())
    editor.freeze(table.grid, _columns(table, ("description", "type", *cases.used_columns(table))), totals)
    editor.freeze(table.grid, _columns(table, (cases.id_column(table), "load", "wsp")))
    shares = {dlc: float(f"{100 * share:.15g}") for dlc, share in edits.share.items()}
    changes: dict[str, Mapping[str, Value]] = {
        "Load": dict.fromkeys(edits.excluded_dlcs),
        "PSF": edits.psf,
        "DLC_dist": shares,
    }
    _set_columns(editor, table, rows, changes, "DLC")


def _edit_sensors(
    editor: "Editor", table: SheetTable, basis: DesignBasis, edits: Edits, azimuths: Mapping[str, str]
) -> None:
    rows = {" ".join(row.text("name").split()): row.index for row in sensors.sensor_rows(table)}
    editor.freeze(table.grid, _columns(table, map(str.casefold, sensors.COLUMNS)))
    for name, expression in edits.sensors.items():
        rows[name] = max(table.grid.rows, default=0) + 1
        cells = {"Name": name, "Expression": expression, "Unit": edits.units.get(name)}
        for column, value in (cells | dict.fromkeys(("Statistic", "Ultimate", "Fatigue"), "x")).items():
            editor.set(table.grid, rows[name], editor.column(table, column), value)
    changed = {*edits.m, *edits.neq, *edits.lult, *azimuths}
    for sensor in basis.sensors:
        for component in sensor.components:
            if component.whole and component.name in changed:
                rows[component.name] = _add_component(editor, table, component, edits)
    _set_columns(editor, table, rows, {"M": edits.m, "NeqL": edits.neq, "Lult": edits.lult}, "sensor")
    _set_columns(editor, table, rows, {"Azimuth": azimuths}, "sensor")
    for sensor in basis.sensors:
        if sensor.allowed_del is not None and not sensor.whole:
            _restate_allowed(editor, table, rows, sensor, edits)


def _add_component(editor: "Editor", table: SheetTable, component: Sensor, edits: Edits) -> int:
    """Give a component, such as `TowerBase Mx`, a row of its own to hold its edits. Returns the row's index."""
    grid, whole = table.grid, component.whole or ""
    index = max(grid.rows) + 1
    cells: dict[str, Value] = {
        "Name": component.name,
        "Expression": show_formula(component.signals[0].formula),
        "Unit": component.unit,
        "Description": component.description,
        "Component": component.component,
        "M": edits.m.get(whole, component.m),
        "NeqL": edits.neq.get(whole, component.neq),
        "Lult": edits.lult.get(whole, component.lult),
        "Station": component.station,
        "Unloaded": component.unloaded,
    }
    for column in ("Statistic", "Ultimate", "Fatigue", "LDD", "Extrapolate", "Prepare", "Circular", "NoPSF"):
        if cell := component.cells.get(column.casefold()):
            cells[column] = cell.text
    if len(component.azimuth) == 1:
        cells["Azimuth"] = show_formula(component.azimuth[0].formula)
    for column, value in cells.items():
        if value not in (None, ""):
            editor.set(grid, index, editor.column(table, column), value)
    return index


def _restate_allowed(
    editor: "Editor", table: SheetTable, rows: Mapping[str, int], sensor: Sensor, edits: Edits
) -> None:
    """A certified DEL holds for its own M and NeqL. It converts to another NeqL, but to no other slope."""
    m, neq = edits.m.get(sensor.name, sensor.m), edits.neq.get(sensor.name, sensor.neq)
    if (m, neq) == (sensor.m, sensor.neq):
        return
    allowed = (sensor.allowed_del or 0.0) * (sensor.neq / neq) ** (1 / m) if m == sensor.m else None
    _set_columns(editor, table, rows, {"Allowed_DEL": {sensor.name: allowed}}, "sensor")
    note = f"This was {sensor.allowed_del:.15g}, for M {sensor.m:g} and NeqL {sensor.neq:g}."
    editor.comment(table.grid, rows[sensor.name], table.columns["allowed_del"], note)


def _columns(table: SheetTable, keys: Iterable[str]) -> set[int]:
    return {table.columns[key] for key in keys if key in table.columns}


def _set_columns(
    editor: "Editor",
    table: SheetTable,
    rows: Mapping[str, int],
    changes: Mapping[str, Mapping[str, "Value"]],
    what: str,
) -> None:
    for column, values in changes.items():
        for key, value in values.items():
            editor.set(table.grid, _find(rows, key, what), editor.column(table, column), value)


def _edit_details(editor: "Editor", grid: Grid | None, edits: Edits) -> None:
    if not edits.details:
        return
    table = DETAILS.table(grid or Grid(DETAILS.name))
    rows = {part_name(row): row.index for row in DETAILS.rows(table)}
    columns = {name.casefold(): name for name in DETAILS.columns}
    for name, values in edits.details.items():
        cells = {columns[key]: value.name if key == "curve" else value for key, value in values.items()}
        if "curve" in values:  # It takes the place of any curve of the row's own.
            cells |= {column: None for column in OWN_CURVE_COLUMNS if column.casefold() in table.columns}
        _set_columns(editor, table, rows, {column: {name: value} for column, value in cells.items()}, "detail")


def _replace_scatter(editor: "Editor", sheet: str, table: ScatterTable) -> None:
    """The workbook's own table stays, as one that can be swapped in."""
    editor.book[sheet].title = "Scatter before"
    grid = Grid("Scatter", dict(enumerate(dict(enumerate(row)) for row in table.rows())))
    editor.add_sheet(grid)


def _edit_runs(editor: "Editor", grid: Grid | None, edits: Edits, run_files: Mapping[str, str]) -> None:
    if grid is None:
        if all(edits.runs.values()):
            return
        grid = Grid("Runs")
        editor.add_sheet(grid)
    table = runs.run_table(grid, Problems())
    editor.freeze(grid, table.columns.values())
    listed = defaultdict(list)
    for row in table.rows():
        if row.has("file"):
            listed[runs.file_path(row.text("file"))].append(row.index)
    end = max(grid.rows, default=0)
    for run, included in edits.runs.items():
        file = _find(run_files, run, "run")
        rows = listed[file]
        if not rows and not included:
            end += 1
            rows = [end]
            editor.set(grid, end, editor.column(table, "file"), file)
        for index in rows:
            editor.set(grid, index, editor.column(table, "exclude"), None if included else "x")


def _edit_variables(editor: "Editor", sheet: Variables, values: Mapping[str, "Value"]) -> None:
    grid = sheet.grid
    editor.freeze(grid, (sheet.name_column, sheet.value_column))
    for name, value in values.items():
        rows = sheet.rows(name)
        if not rows:
            rows = [max(grid.rows, default=-1) + 1]
            editor.set(grid, rows[0], sheet.name_column, name)
        for row in rows:
            editor.set(grid, row, sheet.value_column, value)
