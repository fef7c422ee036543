"""Changing cells in a copy of a workbook."""

import re
import warnings
from collections.abc import Container, Iterable
from io import BytesIO
from pathlib import Path

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment

from loadlens.core.workbook.new_file import typed
from loadlens.core.workbook.sheet_table import SheetTable
from loadlens.core.workbook.spelling import name_key
from loadlens.core.workbook.spreadsheet.files import is_xlsx, read_grids
from loadlens.core.workbook.spreadsheet.grid import Grid, as_text, is_percent

Value = str | float | bool | None


class Editor:
    """A workbook in memory. An .xlsx or .xlsm file keeps its formatting; any other gives its values."""

    def __init__(self, path: Path) -> None:
        data = path.read_bytes()
        if is_xlsx(data):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # They tell of Excel's extensions being left out.
                self.book = openpyxl.load_workbook(BytesIO(data))
            return
        self.book = openpyxl.Workbook()
        self.book.remove(self.book.worksheets[0])
        for grid in read_grids(path, lambda _: True):
            self.add_sheet(grid)

    def add_sheet(self, grid: Grid) -> None:
        """Add a sheet with the grid's values, under a name that .xlsx allows."""
        grid.name = self.book.create_sheet(re.sub(r"[\\*?:/\[\]]", " ", grid.name)[:31]).title
        for row, cells in grid.rows.items():
            for column, text in cells.items():
                self._store(grid, row, column, typed(text))

    def set(self, grid: Grid, row: int, column: int, value: Value) -> None:
        self._unmerge(grid, row, column)
        self._store(grid, row, column, value)
        grid.rows.setdefault(row, {})[column] = as_text(value)

    def comment(self, grid: Grid, row: int, column: int, text: str) -> None:
        cell = self.book[grid.name].cell(row + 1, column + 1)
        cell.comment = Comment(f"{cell.comment.text}\n{text}" if cell.comment else text, "loadlens")

    def column(self, table: SheetTable, name: str) -> int:
        """A column's position. One that is missing is added right of everything."""
        key = name_key(name)
        if key not in table.columns:
            table.columns[key] = 1 + max((max(cells) for cells in table.grid.rows.values()), default=-1)
            self.set(table.grid, table.header, table.columns[key], name)
        return table.columns[key]

    def freeze(self, grid: Grid, columns: Iterable[int], spared: Container[int] = ()) -> None:
        """Outside the `spared` rows, replace formulas by their results, which saving would lose."""
        sheet, frozen = self.book[grid.name], set(columns)
        for row, column in grid.formulas:
            if column in frozen and row not in spared and sheet.cell(row + 1, column + 1).data_type == "f":
                self._store(grid, row, column, typed(grid.text(row, column)))

    def save(self) -> bytes:
        data = BytesIO()
        self.book.template = False
        self.book.save(data)
        return data.getvalue()

    def _store(self, grid: Grid, row: int, column: int, value: Value) -> None:
        cell = self.book[grid.name].cell(row + 1, column + 1)
        if isinstance(value, str):
            cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) or None
            cell.data_type = "s" if cell.value else "n"
            return
        cell.value = value
        if is_percent(cell.number_format) or cell.is_date:
            cell.number_format = "General"

    def _unmerge(self, grid: Grid, row: int, column: int) -> None:
        """Give each row of a merged block its own cell, so that one can change alone."""
        sheet = self.book[grid.name]
        for area in list(sheet.merged_cells.ranges):
            if area.min_row <= row + 1 <= area.max_row and area.min_col <= column + 1 <= area.max_col:
                sheet.unmerge_cells(area.coord)
                for other in range(area.min_row - 1, area.max_row):
                    self._store(grid, other, area.min_col - 1, typed(grid.text(other, area.min_col - 1)))
