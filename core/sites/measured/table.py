"""A record's file as columns of text, under whatever title, headings and units stand above them."""

import re
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

import pyarrow as pa

from loadlens.core.formats.text.cells import BLANKS, split
from loadlens.core.formats.text.decoding import document_text
from loadlens.core.model.errors import InputError
from loadlens.core.sites.measured.stamps import starts_with_date
from loadlens.core.workbook.spreadsheet.files import looks_like_spreadsheet, spreadsheet_grids

#: The first record stands within so many lines, and at most so many lines above it head the columns.
_FIRST_LINES, _HEADING_LINES = 1000, 3
#: So many records tell the separator and the columns.
_SAMPLE = 200
_SEPARATORS = ("\t", ";", ",", "|", BLANKS)


class Layout(NamedTuple):
    """`first` is the number of lines above the first record, and `sample` has the first records' cells."""

    separator: str
    first: int
    headings: list[str]
    sample: list[list[str]]


def text_of(file: str, data: bytes) -> str:
    """A spreadsheet gives its longest sheet, with tabs between the cells."""
    if not looks_like_spreadsheet(data):
        return document_text(data)
    grid = max(spreadsheet_grids(file, data, lambda _: True), key=lambda grid: len(grid.rows))
    width = 1 + max((max(cells) for cells in grid.rows.values()), default=0)
    rows = (grid.rows.get(row, {}) for row in range(max(grid.rows, default=0) + 1))
    return "\n".join("\t".join(" ".join(cells.get(column, "").split()) for column in range(width)) for cells in rows)


def _is_record(cells: list[str]) -> bool:
    numbers = sum(bool(re.fullmatch(r"[-+−]?[\d.,]+(e[-+]?\d+)?|nan|n/?a", cell, re.IGNORECASE)) for cell in cells)
    dated = any(map(starts_with_date, cells[:6])) or (numbers > 5 and re.fullmatch(r"(19|20)\d\d", cells[0]))
    return bool(dated) and len(cells) > 1 and numbers > 0


def _headings(above: list[list[str]], width: int) -> list[str]:
    """The lines that name most of the columns, such as names, units and statistics, joined for each column."""
    lines: list[list[str]] = []
    for cells in reversed([cells for cells in above if any(cells) and not any(map(starts_with_date, cells))]):
        fits = abs(len(cells) - width) <= 1 or not any(cells[width:])
        if len(lines) == _HEADING_LINES or not fits or (lines and sum(map(bool, cells)) < max(2, width / 2)):
            break
        lines.insert(0, cells)
        if re.search(r"(?i)time|date|datum|zeit|year", " ".join(cells[:6])) and len(lines) > 1:
            break
    return [" ".join(cells[column] for cells in lines if column < len(cells)).strip("# ") for column in range(width)]


def find_layout(file: str, text: str) -> Layout:
    lines = text[: 400 * _FIRST_LINES].splitlines()[:_FIRST_LINES]

    def records(separator: str) -> list[int]:
        having = ((number, line) for number, line in enumerate(lines) if separator == BLANKS or separator in line)
        return list(islice((number for number, line in having if _is_record(split(line, separator))), _SAMPLE))

    found = {separator: records(separator) for separator in _SEPARATORS}
    most = max(map(len, found.values()))
    if not most:
        raise InputError(
            f"{file} has no line with a date and a wind speed among its first {_FIRST_LINES}. Give a table with "
            "a row for each ten minutes, such as: 2024-01-31 10:20, 8.4. Dates that a spreadsheet has saved as "
            "numbers, such as 45322.43, need a date's format."
        )
    separator = next(separator for separator, numbers in found.items() if len(numbers) >= 0.8 * most)
    rows = {number: split(lines[number], separator) for number in found[separator]}
    width = max(map(len, rows.values()), key=[len(cells) for cells in rows.values()].count)
    first = next(number for number, cells in rows.items() if len(cells) >= width - 1 and cells[0][:1] != "#")
    above = [split(line, separator) for line in lines[:first]]
    dated = next((column for column, cell in enumerate(rows[first]) if starts_with_date(cell)), None)
    for number in range(first - 1, -1, -1) if dated is not None else ():  # The first records may have no value.
        if any(cells := above[number]) and not (len(cells) <= width and any(map(starts_with_date, cells[dated:][:1]))):
            break
        first = number if any(cells) else first
    above = above[:first]
    sample = [cells for number, cells in rows.items() if number >= first and len(cells) == width]
    return Layout(separator, first, _headings(above, width), sample)


def read_columns(text: str, layout: Layout, wanted: Collection[int]) -> dict[int, pa.ChunkedArray]:
    """Each as texts with no blanks round them. Rows that are longer or shorter than the others come last."""
    import pyarrow.compute as pc
    from pyarrow import csv

    if layout.separator == BLANKS:
        text = re.sub(r"(?m)^\t|\t$", "", re.sub(r"[ \t]+", "\t", text))
    separator, names, ragged = (
        "\t" if layout.separator == BLANKS else layout.separator,
        len(layout.headings),
        list[str](),
    )
    above = re.match(rf"(?:[^\r\n]*(?:\r\n|\r|\n)){{{layout.first}}}", text)
    assert above

    def keep(row: csv.InvalidRow) -> str:
        ragged.append(row.text)
        return "skip"

    keys = list(map(str, wanted))
    table = csv.read_csv(
        pa.BufferReader(pa.py_buffer(text.encode(errors="replace"))[len(above[0].encode(errors="replace")) :]),
        csv.ReadOptions(column_names=list(map(str, range(names)))),
        csv.ParseOptions(delimiter=separator, invalid_row_handler=keep),
        csv.ConvertOptions(include_columns=keys, column_types=dict.fromkeys(keys, pa.string())),
    )
    rest = [[*split(line, separator), *[""] * names] for line in ragged]
    return {
        column: pc.utf8_trim_whitespace(
            pa.chunked_array([*table[str(column)].chunks, pa.array([cells[column] for cells in rest], pa.string())])
        )
        for column in wanted
    }
