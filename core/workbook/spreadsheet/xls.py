"""Sheets of .xls files, the format of Excel 97 to 2003."""

from collections.abc import Callable
from io import StringIO

import xlrd

from loadlens.core.model.errors import InputError
from loadlens.core.workbook.spreadsheet.grid import Grid, as_text, date_value, error_value, is_percent


def read_xls(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("it is protected by a password. Save a copy without one.")
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from error
    return [_grid(book, sheet) for sheet in book.sheets() if wanted(sheet.name)]


def _grid(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Grid:
    grid = Grid(sheet.name)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            grid.put(row, column, _text(book, cell))
    for top, below, left, beside in sheet.merged_cells:
        grid.merge((top, left, below - 1, beside - 1))
    return grid


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return as_text(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value % 2_900_000, book.datemode)  # Dates end in the year 9999.
        return date_value(str(moment.time() if cell.value < 1 else moment))
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return as_text(cell.value, style is not None and is_percent(style.format_str or ""))
