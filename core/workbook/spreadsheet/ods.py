"""Sheets of .ods files, read from their XML, since calamine hides percent formats, errors and merges."""

from collections.abc import Callable
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from loadlens.core.workbook.spreadsheet.grid import Area, Grid, as_text, date_value, error_value, not_calculated

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read_ods(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    content = fromstring(ZipFile(BytesIO(data)).read("content.xml"))
    tables = content.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    return [_grid(table) for table in tables if wanted(table.get(f"{_TABLE}name", ""))]


def _count(element: Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _grid(table: Element) -> Grid:
    grid = Grid(table.get(f"{_TABLE}name", ""))
    merges: list[Area] = []
    top = 0
    for line in table.iter(f"{_TABLE}table-row"):
        height, left = _count(line, "rows-repeated"), 0
        for cell in line:
            width, text = _count(cell, "columns-repeated"), _text(cell)
            if text:
                grid.allow_block((top, left, top + height - 1, left + width - 1))
                for index in range(height * width):
                    grid.put(top + index // width, left + index % width, text)
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    merges.append((top, left, top + down - 1, left + across - 1))
            left += width
        top += height
    for area in merges:
        grid.merge(area)
    return grid


def _words(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)


def _text(cell: Element) -> str:
    shown = "\n".join(_words(paragraph) for paragraph in cell.iterfind(f"{_TEXT}p"))
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error":
        return error_value(shown or "#N/A")
    if kind in ("float", "currency", "percentage"):
        return as_text(float(cell.attrib[f"{_OFFICE}value"]), kind == "percentage")
    if kind in ("date", "time"):
        return date_value(shown or cell.get(f"{_OFFICE}{kind}-value", kind))
    if kind == "boolean":
        return as_text(cell.get(f"{_OFFICE}boolean-value") == "true")
    if formula and kind is None and not len(cell):
        return not_calculated(formula.removeprefix("of:"))
    return as_text(cell.get(f"{_OFFICE}string-value") or shown)
