"""Sheets of .xlsx and .xlsm files.

calamine gives the values. It does not tell of number formats, and it returns an error value or a formula
without a result as an empty cell, so those come from the file's XML.
"""

import posixpath
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from loadlens.core.workbook.grid import (
    Grid,
    as_text,
    check_size,
    error_value,
    is_percent,
    not_calculated,
)

_BUILT_IN_PERCENT = {"9", "10"}


@dataclass
class _Marks:
    percent: set[tuple[int, int]] = field(default_factory=set)
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    last_row: int = 0
    last_column: int = 0


def read_xlsx(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    archive = ZipFile(BytesIO(data))
    book = _xml(archive, "xl/workbook.xml")
    # Programs that cannot calculate save 0 for each formula, and ask for a calculation on opening.
    stale = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iterfind("{*}calcPr"))
    styles = _percent_styles(archive)
    values = CalamineWorkbook.from_filelike(BytesIO(data))
    grids = []
    for name, part in _sheet_parts(archive, book).items():
        if wanted(name):
            marks = _marks(archive.open(part), styles, stale)
            check_size(name, marks.last_row, marks.last_column)
            grids.append(_grid(values, name, marks))
    return grids


def _grid(values: CalamineWorkbook, name: str, marks: _Marks) -> Grid:
    sheet = values.get_sheet_by_name(name)
    grid = Grid(name)
    for row, cells in enumerate(sheet.to_python(skip_empty_area=False)):
        for column, value in enumerate(cells):
            if value != "":
                grid.put(row, column, as_text(value, (row, column) in marks.percent))
    for (row, column), fault in marks.faults.items():
        grid.put(row, column, fault)
    for first, last in sheet.merged_cell_ranges or ():
        grid.merge((*first, *last))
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
            continue
        row = int(element.get("r", row + 2)) - 1
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if len(cell):
                marks.last_row, marks.last_column = max(row, marks.last_row), max(column, marks.last_column)
                if cell.get("s", "0") in percent_styles:
                    marks.percent.add((row, column))
                if fault := _fault(cell, stale):
                    marks.faults[row, column] = fault
        element.clear()
    return marks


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
