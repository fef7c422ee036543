"""Finding a scatter table's cells in a sheet: in a list with a row for each, or in matrices."""

import math
import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from loadlens.core.model.errors import Cell, InputError
from loadlens.core.model.scatter import Level, Span
from loadlens.core.workbook.scatter.headings import is_total, numeric_level, tags_in, titled_level
from loadlens.core.workbook.sheet_table import HEADER_ROWS
from loadlens.core.workbook.spreadsheet.grid import Fault, Grid
from loadlens.core.workbook.values import is_blank, plain_number

_FREQUENCY = r"(?i)freq|prob|occur|count|hour|percent|share|weight|%|‰|^[pnf]\b"
_HOW = "Give a matrix with a corner such as 'Hs \\ Tp', or a list with a column for each tag and one headed Frequency."


class WrongCellError(InputError):
    def __init__(self, cell: Cell, message: str) -> None:
        super().__init__(f"{cell}: {message}")
        self.cell, self.message = cell, message


class Entry(NamedTuple):
    """A frequency's place in the sheet, and its level by tag."""

    levels: dict[str, Level]
    row: int
    column: int


def _listed_level(grid: Grid, row: int, column: int) -> Level:
    text = grid.text(row, column)
    if not text:
        raise WrongCellError(grid.cell(row, column), "the value is missing. Give it, or clear the row.")
    level = numeric_level(text)
    return text.casefold() if level is None else level


def _list_entries(grid: Grid, known: Collection[str]) -> list[Entry] | None:
    """None if no row has the headings of a list."""
    for header in sorted(grid.rows)[:HEADER_ROWS]:
        headings = {column: text for column, text in grid.rows[header].items() if text}
        named = {column: tags[0] for column, text in headings.items() if len(tags := tags_in(text, known)) == 1}
        others = [column for column in headings if column not in named]
        if not named or not others or any(numeric_level(text) is not None for text in headings.values()):
            continue
        frequencies = [c for c in others if re.search(_FREQUENCY, headings[c]) and not is_total(headings[c])]
        if not frequencies and (len(named) < 2 or len(others) > 1):
            continue
        if len(set(named.values())) < len(named):
            message = "a tag has two columns. Give each one column, with a value or a span such as 1..2."
            raise WrongCellError(grid.cell(header, min(named)), message)
        column = (frequencies or others)[0]
        rows = [row for row in sorted(grid.rows) if row > header and not any(map(is_total, grid.rows[row].values()))]
        rows = [row for row in rows if grid.text(row, column) and grid.rows[row] != grid.rows[header]]
        rows = [row for row in rows if not all(re.fullmatch(r"[\[(]\D*[\])]", t) for t in grid.rows[row].values())]
        if rows and not any(grid.text(rows[-1], place) for place in named):
            _check_total(grid, rows[-1], column, [(row, column) for row in rows[:-1]])
            rows.pop()
        return [Entry({tag: _listed_level(grid, row, c) for c, tag in named.items()}, row, column) for row in rows]
    return None


def _amount(grid: Grid, row: int, column: int) -> float:
    return plain_number(grid.text(row, column).rstrip("% ")) or 0.0


def _check_total(grid: Grid, row: int, column: int, summed: list[tuple[int, int]]) -> None:
    """A number with no heading can only be a total."""
    total = sum(_amount(grid, *place) for place in summed)
    if not math.isclose(_amount(grid, row, column), total, rel_tol=0.05, abs_tol=0.06 if total < 1 else 0.6):
        message = "this has no value of a tag to go with it, and is no total. Give it one, or head it Total."
        raise WrongCellError(grid.cell(row, column), message)


def _levels_by_row(grid: Grid) -> dict[int, dict[int, float | Span]]:
    """The rows that start with a number, after any labels, with all their numbers. Totals are left out."""
    found = {}
    for row in sorted(grid.rows):
        cells = sorted(grid.rows[row].items())
        levels = {column: level for column, text in cells if (level := numeric_level(text.rstrip("% "))) is not None}
        if levels and not any(is_total(text) for column, text in cells if column < min(levels)):
            found[row] = levels
    return found


def _span(low: Level, high: Level) -> Span | None:
    return Span(low, high) if isinstance(low, float) and isinstance(high, float) and low < high else None


class _Matrix(NamedTuple):
    """`columns` has each column's level. `top` is the first row that may hold the matrix's own labels."""

    top: int
    header: int
    columns: dict[int, float | Span]
    rows: list[int]


def _matrices(grid: Grid, known: Collection[str]) -> Iterator[_Matrix]:
    """A header is a row whose numbers start further right than those of the next, which has a row's level first."""
    numbers = _levels_by_row(grid)
    titles = {row for row in numbers if len(numbers[row]) == 1 and _title_of(grid, row, known)}
    rows = [row for row in numbers if row not in titles]
    starts = [at for at, (row, below) in enumerate(pairwise(rows)) if min(numbers[row]) > min(numbers[below])]
    blocks = []
    for at in starts:
        upper, lower = numbers[rows[at]], numbers[rows[at - 1]] if at else {}
        edges = {column: span for column in upper if (span := _span(lower.get(column, ""), upper[column]))}
        has_edges = lower.keys() == edges.keys() == upper.keys() and [*lower.values()][1:] == [*upper.values()][:-1]
        blocks.append((at - has_edges, at, {**upper, **edges} if has_edges else upper))
    for number, (first, at, columns) in enumerate(blocks):
        end = blocks[number + 1][0] if number + 1 < len(blocks) else len(rows)
        yield _Matrix(rows[first - 1] + 1 if number else 0, rows[at], columns, rows[at + 1 : end])


def _title_of(grid: Grid, row: int, tags: Collection[str]) -> dict[str, Level]:
    """What a row such as `WSP = 8` says of all the cells below it. A corner with two tags says nothing."""
    title = " ".join(text for _, text in sorted(grid.rows[row].items()) if text)
    if len(tags_in(title, tags)) > 1 and len(grid.rows[row]) > 1:
        return {}
    return {tag: level for tag in tags if (level := titled_level(title, tag)) is not None}


def _axes(grid: Grid, matrix: _Matrix, known: Collection[str], fixed: Collection[str]) -> tuple[str, str]:
    """The tags of a matrix's rows and of its columns."""
    left, free = min(matrix.columns), [tag for tag in known if tag not in fixed]
    places: dict[str, set[str]] = {"corner": set(), "above": set(), "beside": set()}
    for row in (row for row in grid.rows if matrix.top <= row <= matrix.rows[-1]):
        for column, text in grid.rows[row].items():
            tags = tags_in(text, free)
            if len(tags) == 2 and column < left and row == matrix.header:
                return tags[0], tags[1]
            place = "above" if column >= left else "beside" if row > matrix.header else "corner"
            places[place].update(tags if len(tags) == 1 else ())
    of_columns = places["above"] or (places["corner"] - places["beside"] if places["beside"] else set())
    of_rows = places["beside"] or (places["corner"] - of_columns if of_columns else set())
    if len(of_rows) == len(of_columns) == 1 and of_rows != of_columns:
        return of_rows.pop(), of_columns.pop()
    example = " \\ ".join([*(tag for tag in free if tag != "wsp"), "wsp", "…"][:2])
    message = f"it is not clear which tags the rows and the columns have. Write them here, rows first: {example}."
    raise WrongCellError(grid.cell(matrix.header, left - 1), message)


def _row_level(grid: Grid, row: int, left: int) -> float | Span | None:
    """A value or a span, which may stand in two cells."""
    cells = sorted((column, text) for column, text in grid.rows[row].items() if column < left)
    levels = [level for _, text in cells if (level := numeric_level(text)) is not None]
    if len(levels) == 2 and (span := _span(*levels)):
        return span
    if len(levels) > 1 or (cells and not levels):
        message = "this is no value of the rows' tag. Write one number, a span such as 1..2, or Total."
        raise WrongCellError(grid.cell(row, cells[-1][0]), message)
    return levels[0] if levels else None


def _matrix_entries(grid: Grid, matrix: _Matrix, known: Collection[str]) -> Iterator[Entry]:
    left, fixed = min(matrix.columns), dict[str, Level]()
    for row in (row for row in grid.rows if matrix.top <= row < matrix.header):
        fixed |= _title_of(grid, row, known)
    of_rows, of_columns = _axes(grid, matrix, known, fixed)
    above = [grid.rows[row] for row in grid.rows if matrix.top <= row <= matrix.header]
    totals = {column for cells in above for column, text in cells.items() if is_total(text)} - matrix.columns.keys()
    for row in matrix.rows:
        level = _row_level(grid, row, left)
        for column, text in sorted(grid.rows[row].items()):
            heading = grid.text(matrix.header, column)
            if column < left or is_blank(text) or column in totals:
                continue
            if heading and column not in matrix.columns:
                message = "this is no value of the columns' tag. Write a number, a span such as 1..2, or Total."
                raise WrongCellError(grid.cell(matrix.header, column), message)
            if level is None:
                _check_total(grid, row, column, [(other, column) for other in matrix.rows if other != row])
            elif not heading:
                _check_total(grid, row, column, [(row, other) for other in matrix.columns])
            else:
                yield Entry({**fixed, of_rows: level, of_columns: matrix.columns[column]}, row, column)


def find_entries(grid: Grid, known: Collection[str]) -> list[Entry]:
    """Every filled cell of the table. `known` are the tags that it may have."""
    for row, cells in grid.rows.items():
        for column, text in cells.items():
            if isinstance(text, Fault) and text:
                raise WrongCellError(grid.cell(row, column), text.reason)
    entries = _list_entries(grid, known)
    if entries is None:
        entries = [entry for matrix in _matrices(grid, known) for entry in _matrix_entries(grid, matrix, known)]
    if not entries:
        raise WrongCellError(Cell(grid.name, ""), f"there is no table of {' and '.join(known)} here. {_HOW}")
    return entries
