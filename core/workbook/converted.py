"""A workbook in another format: a spreadsheet as YAML, or YAML as a spreadsheet."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from loadlens.core.model.basis import DesignBasis
from loadlens.core.workbook import cases, questions, runs, sensors
from loadlens.core.workbook.components.bearings import BEARINGS
from loadlens.core.workbook.components.details import DETAILS
from loadlens.core.workbook.new_file import NewSheet, Record, typed
from loadlens.core.workbook.sheet_table import Problems, Row, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.values import NO, is_blank
from loadlens.core.workbook.variables import Variables
from loadlens.core.workbook.yaml_sheets import MARKS

_PARTS = {"details": DETAILS, "bearings": BEARINGS}


def moved_results(basis: DesignBasis, target: Path) -> dict[str, str]:
    """The `res_path` that a copy of the workbook needs at `target`, if it needs another."""
    folder = target.parent.resolve()
    given = basis.cells["res_path"].text if "res_path" in basis.cells else ""
    if folder == basis.path.parent.resolve() or Path(given).is_absolute():
        return {}
    same_drive = folder.anchor == basis.results.anchor
    return {"res_path": Path(os.path.relpath(basis.results, folder) if same_drive else basis.results).as_posix()}


def as_new_sheets(grids: Iterable[Grid], variables: Mapping[str, str]) -> list[NewSheet]:
    """A sound workbook's sheets with their values, and with these `variables` set."""
    sheets, report = [], Problems()
    for grid in grids:
        match grid.name.strip().casefold():
            case "dlc":
                sheets.append(_table("DLC", table := cases.case_table(grid, report), cases.case_rows(table)))
            case "sensors":
                sheets.append(
                    _table("Sensors", table := sensors.sensor_table(grid, report), sensors.sensor_rows(table))
                )
            case "runs":
                sheets.append(_table("Runs", table := runs.run_table(grid, report), runs.run_rows(table)))
            case "questions" if "confirmed" in (table := SheetTable.find(grid, questions.COLUMNS, report)).columns:
                sheets.append(_table("Questions", table, table.rows()))
            case "details" | "bearings" as name if (sheet := _PARTS[name]).is_meant(table := sheet.table(grid)):
                sheets.append(_table(sheet.name, table, sheet.rows(table)))
            case "variables":
                sheets.append(_variables(Variables(grid, report), variables))
            case _:
                rows = [grid.rows[row] for row in sorted(grid.rows)]
                cells = [[str(row.get(column, "")) for column in range(max(row) + 1)] for row in rows]
                sheets.append(NewSheet(grid.name, {}, (), cells))
    return sheets


def _remarks(grid: Grid, kept: Iterable[int]) -> list[str]:
    """The rows that are titles, descriptions and totals."""
    others = sorted(grid.rows.keys() - set(kept))
    return [" | ".join(filter(None, (text for _, text in sorted(grid.rows[row].items())))) for row in others]


def _table(name: str, table: SheetTable, rows: Iterable[Row]) -> NewSheet:
    headings = {key: " ".join(table.grid.text(table.header, column).split()) for key, column in table.columns.items()}
    records: dict[int, Record] = {}
    for row in rows:
        # Any entry marks a sensor, even `no`. YAML would take that at its word.
        marked = {key: "x" for key in MARKS if name == "Sensors" and row.text(key).casefold() in NO}
        records[row.index] = {heading: marked.get(key) or typed(row.text(key)) for key, heading in headings.items()}
    remarks = _remarks(table.grid, [table.header, *records])
    return NewSheet(name, dict.fromkeys(headings.values(), ""), list(records.values()), remarks=remarks)


def _variables(sheet: Variables, changed: Mapping[str, str]) -> NewSheet:
    grid, records = sheet.grid, dict[str, Record]()
    for row, name in sheet.names.items():
        value = changed.get(name.casefold(), grid.text(row, sheet.value_column))
        others = [text for column, text in sorted(grid.rows[row].items()) if column > sheet.value_column]
        record: Record = {
            "Name": name,
            "Value": "" if is_blank(value) else typed(value),
            "Description": " ".join(others),
        }
        records.setdefault(name, record)
    given = {name.casefold() for name in records}
    records |= {name: {"Name": name, "Value": value} for name, value in changed.items() if name not in given}
    return NewSheet("Variables", dict.fromkeys(("Name", "Value", "Description"), ""), list(records.values()))
