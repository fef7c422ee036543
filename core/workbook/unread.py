"""Warnings for what a workbook holds that is not read, but looks as if it was meant to change a result."""

import math
import re
from collections.abc import Collection, Iterable

from loadlens.core.model.climate import Weibull
from loadlens.core.workbook.sheet_table import Row, SheetTable
from loadlens.core.workbook.spelling import letters
from loadlens.core.workbook.values import plain_number
from loadlens.core.workbook.variables import Variables

#: Columns, with their sheets, that people also try as a variable or in the Runs sheet.
_COLUMNS = {
    **dict.fromkeys(("psf", "settling", "duration", "characteristic"), "DLC"),
    **dict.fromkeys(("m", "neq", "neql", "lult"), "Sensors"),
}
#: Other names for the climate's numbers. A design basis may well hold them for its own use.
_MEANS = ("vave", "vavg", "vmean", "uave", "umean", "meanwind", "meanwindspeed", "annualmeanwindspeed")
_SCALES, _SHAPES = ("a", "scale"), ("k", "shape")
#: Numeric columns of Pdap's workbooks, which are not read.
_PDAP = ("seeds", "shear", "t", "time", "files", "wdir", "turb")


def _unread(table: SheetTable, used: Collection[str]) -> list[str]:
    return [key for key in table.columns if key not in used]


def remark_default(rows: Collection[Row], used: Collection[str], column: str, default: str) -> None:
    """Where rows need a column that is absent, name any unread column of numbers, which may have been meant."""
    table = next((row.table for row in rows), None)
    if table is None or column.casefold() in table.columns:
        return
    for key in _unread(table, (*used, *_PDAP)):
        if any(plain_number(row.text(key)) is not None for row in rows):
            message = f"this column is not read, and there is no column {column}, so {column} is {default}."
            table.report.remark("unread", table.heading(key), f"{message} Rename it, or add {column}.")


def remark_distributions(rows: Iterable[Row], used: Collection[str]) -> None:
    """A fatigue DLC's percentages or counts, under a heading that does not end in `_dist`."""
    for row in rows:
        for key in _unread(row.table, used):
            items = [plain_number(item.strip(" %#")) for item in re.split("[/;]", row.text(key))]
            if None not in items and ("#" in row.text(key) or _are_shares([item or 0.0 for item in items])):
                message = "this looks like a distribution, but its column is not read. Head it as in Wdir_dist."
                row.remark("unread", key, message)


def _are_shares(items: list[float]) -> bool:
    return len(items) > 1 and min(items) > 0 and any(abs(sum(items) / whole - 1) < 0.011 for whole in (1, 100))


def remark_run_columns(table: SheetTable) -> None:
    for key in table.columns:
        if _COLUMNS.get(key) == "DLC":
            message = "here this is a tag, and changes no load. It takes effect in the DLC sheet, for a whole DLC."
            message += " For single runs, head it run_settling." if key == "settling" else ""
            table.report.remark("unread", table.heading(key), message)


def remark_variables(variables: Variables, settings: Iterable[str], weibull: Weibull | None) -> None:
    """Call this last, when every variable that has a use has been read."""
    grid, report = variables.grid, variables.report
    for row, name in variables.unused().items():
        cell, word = grid.cell(row, variables.name_column), letters(name)
        value = plain_number(grid.text(row, variables.value_column))
        if word in _COLUMNS:
            report.remark("unread", cell, f"as a variable this changes nothing. Make it a column of {_COLUMNS[word]}.")
        if weibull is None or value is None:
            continue
        for words, implied, mend in (
            (_MEANS, weibull.mean, "Set Vref to 5 times it, or give weibull_a"),
            (_SCALES, weibull.a, "Name it weibull_a"),
            (_SHAPES, weibull.k, "Name it weibull_k"),
        ):
            if word in words and not math.isclose(value, implied, rel_tol=0.005):
                report.remark("unread", cell, f"this is not read, and the climate has {implied:.4g} instead. {mend}.")
    for name in settings:
        for row in () if variables.has(name) else variables.rows(name):
            if plain_number(grid.text(row, variables.value_column + 1)) is not None:
                message = f"{name} has no value here, and the number beside it is not read. Move it to this cell."
                report.remark("unread", variables.cell(name), message)
