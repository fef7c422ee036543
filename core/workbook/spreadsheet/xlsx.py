"""Sheets of .xlsx and .xlsm files.

calamine gives the values. It does not tell of number formats, and it returns an error value or a formula
without a result as an empty cell, so those come from the file's XML. It also sets memory aside for every cell
up to the last row and column, so a sheet that is nearly all empty is read by openpyxl, which is slower.
"""

import posixpath
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from loadlens.core.workbook.spreadsheet.grid import (
    Area,
    Grid,
    as_text,
    check_size,
    error_value,
    is_percent,
    not_calculated,
)

_BUILT_IN_PERCENT = {"9", "10"}
#: A sheet is nearly all empty if it spans more cells than the first, and the second times as many as it fills.
_SPARSE_CELLS, _SPARSE_RATIO = 500_000, 20

Values = Iterator[tuple[int, int, object]]


@dataclass
class _Marks:
    percent: set[tuple[int, int]] = field(default_factory=set)
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    formulas: list[tuple[int, int]] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    filled: int = 0
    last_row: int = 0
    last_column: int = 0


def read_xlsx(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    archive = ZipFile(BytesIO(data))
    book = _xml(archive, "xl/workbook.xml")
    # Programs that cannot calculate save 0 for each formula, and ask for a calculation on opening.
    stale = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iterfind("{*}calcPr"))
    styles = _percent_styles(archive)
    calamine = CalamineWorkbook.from_filelike(BytesIO(data))
    grids = []
    for name, part in _sheet_parts(archive, book).items():
        if wanted(name):
            marks = _marks(archive.open(part), styles, stale)
            check_size(name, marks.last_row, marks.last_column)
            spanned = (marks.last_row + 1) * (marks.last_column + 1)
            is_sparse = spanned > max(_SPARSE_CELLS, _SPARSE_RATIO * marks.filled)
            grids.append(_grid(name, _sparse_values(data, name) if is_sparse else _values(calamine, name), marks))
    return grids


def _values(calamine: CalamineWorkbook, name: str) -> Values:
    sheet = calamine.get_sheet_by_name(name, load_merged_cells=False)  # Merges are read from the XML.
    for row, cells in enumerate(sheet.to_python(skip_empty_area=False)):
        for column, value in enumerate(cells):
            if value != "":
                yield row, column, value


def _sparse_values(data: bytes, name: str) -> Values:
    import openpyxl

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Of Excel's extensions being left out.
        sheet = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        rows = [(row, cells) for row, cells in enumerate(sheet.iter_rows(values_only=True)) if cells]
    return ((row, column, value) for row, cells in rows for column, value in enumerate(cells) if value is not None)


def _grid(name: str, values: Values, marks: _Marks) -> Grid:
    grid = Grid(name, formulas=marks.formulas)
    for row, column, value in values:
        grid.put(row, column, as_text(value, (row, column) in marks.percent))
    for (row, column), fault in marks.faults.items():
        grid.put(row, column, fault)
    for area in marks.merges:
        grid.merge(area)
    return grid


def _xml(archive: ZipFile, part: str) -> Element:
    return parse(archive.open(part)).getroot()


def _sheet_parts(archive: ZipFile, book: Element) -> dict[str, str]:
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in _xml(archive, "xl/_rels/workbook.xml.rels")
        if link.get("Type", "").endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _percent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = _xml(archive, "xl/styles.xml")
    formats = _BUILT_IN_PERCENT | {
        item.get("numFmtId")
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
        if is_percent(item.get("formatCode", ""))
    }
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(used) if style.get("numFmtId") in formats}


def _marks(part: IO[bytes], percent_styles: set[str], stale: bool) -> _Marks:
    marks = _Marks()
    row = -1
    for _, element in iterparse(part):
        if not element.tag.endswith("}row"):
            if element.tag.endswith("}mergeCell"):
                first, _, last = element.attrib["ref"].partition(":")
                marks.merges.append((*_position(first), *_position(last or first)))
            continue
        row = int(element.get("r", row + 2)) - 1
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if len(cell):
                marks.filled += 1
                if cell[0].tag.endswith("}f"):
                    marks.formulas.append((row, column))
                marks.last_row, marks.last_column = max(row, marks.last_row), max(column, marks.last_column)
                if cell.get("s", "0") in percent_styles:
                    marks.percent.add((row, column))
                if fault := _fault(cell, stale):
                    marks.faults[row, column] = fault
        element.clear()
    return marks


def _position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _fault(cell: Element, stale: bool) -> str | None:
    if cell.get("t") == "e":
        return error_value(cell.findtext("{*}v") or "#N/A")
    if not cell[0].tag.endswith("}f"):
        return None
    result = cell.findtext("{*}v")
    empty_text = result == "" and cell.get("t") == "str"
    if (not result and not empty_text) or (stale and result == "0"):
        return not_calculated(cell[0].text or "")
    return None
