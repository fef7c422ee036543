"""Fitting a table to the page, for PDF and Word. No column is cut off: the type shrinks, and then the table splits."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from loadlens.dashboard.charts.static.lettering import ems, printable, wrapped
from loadlens.dashboard.report.document import WIDTH_CM, Element, PrintedCell

#: In points: the width of the text, the sizes of type to try, and the space on each side of a cell's text.
WIDTH, SIZES, PADDING = WIDTH_CM * 72 / 2.54, (8, 7, 6.5, 6), 2.5
#: In ems: a word may break beyond this width, and a column of text keeps at least that.
_LONGEST_WORD, _NARROWEST_TEXT = 22, 11
#: The most rows of a table that stays on one page.
_SHORT = 20
_BREAK = "\u200b"


class PrintedTable(NamedTuple):
    """The first row is the header, with units on a second line. `right` marks numbers; text after them indents."""

    size: float
    widths: list[float]
    right: list[bool]
    indents: list[float]
    rows: list[list[PrintedCell]]

    @property
    def is_short(self) -> bool:
        """Whether it is sure to take under half a page, and so is not to be split."""
        if len(self.rows) > _SHORT:
            return False
        room = (np.array(self.widths) - self.indents - 2 * PADDING) / self.size
        lines = (
            max(len(wrapped(cell.text, width)) for cell, width in zip(row, room, strict=True)) for row in self.rows
        )
        return sum(0.6 + max(line, 1) for line in lines) <= 2 * _SHORT


def breakable(text: str, most: float = _LONGEST_WORD) -> str:
    """With places to break in any word that is too long for a line."""
    return re.sub(r"\S+", lambda word: _BREAK.join(word[0]) if ems(word[0], True) > most else word[0], text)


def _needs(cells: list[PrintedCell], right: bool) -> tuple[float, float]:
    """A column's least width, and that at which only its header wraps."""

    def longest(cell: PrintedCell) -> float:
        return min(max(ems(word, cell.bold) for word in cell.text.split(" ")), _LONGEST_WORD)

    swatch = 1.4 * any(cell.swatch for cell in cells)
    whole = max((ems(cell.text, cell.bold) for cell in cells[1:]), default=0)
    least = max(*map(longest, cells), whole if right else min(whole, _NARROWEST_TEXT))
    return least + swatch + 0.1, max(least, whole) + swatch + 0.1


def grids(element: Element) -> Iterator[PrintedTable]:
    """The element's table, in as many pieces as its columns need. Each piece starts with the rows' names."""
    assert element.table
    columns = element.table.columns
    rows = [[PrintedCell(printable(column.label), bold=True) for column in columns], *element.rows()]
    right = [column.show is not str for column in columns]
    least, whole = np.array([_needs(list(cells), is_number) for *cells, is_number in zip(*rows, right, strict=True)]).T
    rows[0] = [heading._replace(text=heading.text.replace(" [", "\n[")) for heading in rows[0]]
    indents = 0.5 * np.array([False, *(before and not after for before, after in pairwise(right))])
    least, whole = least + indents, whole + indents

    def room(size: float, piece: list[int], needs: np.ndarray) -> float:
        return WIDTH - float((size * needs[piece] + 2 * PADDING).sum())

    every = list(range(len(columns)))
    size = next((size for size in SIZES if room(size, every, least) >= 0), SIZES[1])
    names = [0, 1] if any(column.key in ("kind", "quantity") for column in columns[1:2]) else [0]
    pieces = [list(names)]
    for column in every[len(names) :]:
        if room(size, [*pieces[-1], column], least) < 0:
            pieces.append(list(names))
        pieces[-1].append(column)
    for piece in pieces:
        # What is spare goes first to the text that would wrap, and then to all alike.
        spare, wanted = room(size, piece, least), size * (whole - least)[piece]
        widths = size * least[piece] + 2 * PADDING + wanted * min(1, spare / (wanted.sum() or 1))
        widths += (WIDTH - widths.sum()) / len(piece)
        cells = [[row[place] for place in piece] for row in rows]
        yield PrintedTable(
            size, widths.tolist(), [right[place] for place in piece], (size * indents[piece]).tolist(), cells
        )
