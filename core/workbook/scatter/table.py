"""From the cells of a sheet or a file to a scatter table that the DLCs can be weighted by."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from loadlens.core.formats.text.cells import BLANKS, split
from loadlens.core.formats.text.decoding import document_text
from loadlens.core.model.basis import LoadCase
from loadlens.core.model.errors import Cell, InputError
from loadlens.core.model.scatter import Level, ScatterTable, Span, show_level
from loadlens.core.workbook.naming import is_direction, tag_key
from loadlens.core.workbook.scatter.headings import numeric_level
from loadlens.core.workbook.scatter.layouts import Entry, WrongCellError, find_entries
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.spreadsheet.files import looks_like_spreadsheet, spreadsheet_grids
from loadlens.core.workbook.spreadsheet.grid import Grid, as_text
from loadlens.core.workbook.values import is_blank, plain_number

#: The most filled cells of a sheet with a table, and the most bytes of a file.
MAX_CELLS, MAX_BYTES = 100_000, 10**7
#: The most values of one tag.
MAX_LEVELS = 500
#: Sums that stand for all the time: in fractions, percent, per mille, hours a year and parts in 100,000.
_WHOLES = (1, 100, 1000, 8760, 1e5)


def is_scatter_sheet(name: str) -> bool:
    return name.strip().casefold().startswith("scatter")


def _known_tags(cases: Iterable[LoadCase]) -> list[str]:
    return list(dict.fromkeys([*(tag for case in cases for tag in case.scatter_tags), "wsp"]))


def _frequencies(grid: Grid, entries: Sequence[Entry]) -> list[float]:
    texts = [grid.text(entry.row, entry.column) for entry in entries]
    values = [0.0 if is_blank(text) else plain_number(text.rstrip("%‰ ")) for text in texts]
    for entry, value in zip(entries, values, strict=True):
        if value is None or value < 0:
            message = "a frequency is a number from 0 up. For one that never occurs, leave the cell blank."
            raise WrongCellError(grid.cell(entry.row, entry.column), message)
    filled = [text for text, value in zip(texts, values, strict=True) if value]
    if len({text.endswith("%") for text in filled}) > 1:
        raise WrongCellError(Cell(grid.name, ""), "some frequencies are in % and some are not. Write them all alike.")
    for mark in ".,":
        marked = [text for text in filled if mark in text]
        doubtful = marked and all(re.fullmatch(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+", text) for text in marked)
        if doubtful and len(marked) < len(filled):
            entry = entries[texts.index(marked[0])]
            message = f"'{mark}' may mark decimals or thousands. Write the frequencies without a mark for thousands."
            raise WrongCellError(grid.cell(entry.row, entry.column), message)
    return [value or 0.0 for value in values]


def holds(tag: str, level: Level, value: float | str) -> bool:
    """Whether a run's value of a tag lies at a level of the table."""
    if not isinstance(level, Span):
        return tag_key(tag, level) == tag_key(tag, value)
    if isinstance(value, str):
        return False
    if is_direction(tag) and abs(level.high - level.low) < 360:
        return (value - level.low) % 360 < (level.high - level.low) % 360
    return level.low <= value < level.high


def _check_levels(grid: Grid, tag: str, entries: Sequence[Entry]) -> None:
    first = {entry.levels[tag]: entry for entry in reversed(entries)}
    if len(first) > MAX_LEVELS:
        message = f"{tag} has {len(first):,} values, and the limit is {MAX_LEVELS}. Sum the table over wider spans."
        raise WrongCellError(Cell(grid.name, ""), message)
    for level, entry in first.items():
        if isinstance(level, Span) and level.low >= level.high and not is_direction(tag):
            raise WrongCellError(grid.cell(entry.row, entry.column), f"its span of {tag} is empty. Write it low..high.")
    for pair in combinations(first, 2):
        if any(holds(tag, a, b.low if isinstance(b, Span) else b) for a, b in (pair, pair[::-1])):
            message = (
                f"the values {show_level(pair[1])} and {show_level(pair[0])} of {tag} overlap. Mend one, or a heading."
            )
            raise WrongCellError(grid.cell(first[pair[0]].row, first[pair[0]].column), message)


def _check_fit(grid: Grid, table: ScatterTable, cases: Iterable[LoadCase]) -> None:
    """The table must have each DLC's tags. Its own wind speeds must include those of a DLC that they do not weight."""
    for case in (case for case in cases if case.scatter_tags):
        if not set(case.scatter_tags) <= set(table.tags) <= {*case.scatter_tags, "wsp"}:
            message = (
                f"its tags are {', '.join(table.tags)}, but DLC {case.id} has Scatter for "
                f"{', '.join(case.scatter_tags)}. Make them agree."
            )
            raise WrongCellError(Cell(grid.name, ""), message)
        if "wsp" in table.tags and "wsp" not in case.scatter_tags:
            if not case.tag("wsp").values:
                message = f"it has wind speeds, and DLC {case.id} has none. Write Scatter under that DLC's WSP_dist."
                raise WrongCellError(Cell(grid.name, ""), message)
            levels = {cell[table.tags.index("wsp")] for cell in table.cells}
            for speed in case.tag("wsp").values:
                if not any(holds("wsp", level, speed) for level in levels):
                    message = f"it has no frequency at {show_level(speed)} m/s, which DLC {case.id} has. Add some."
                    raise WrongCellError(Cell(grid.name, ""), message)


def read_scatter(grid: Grid, cases: Collection[LoadCase], report: Problems) -> ScatterTable:
    """The frequencies are divided by their sum. It raises `WrongCellError` for the first fault."""
    sheet, known = Cell(grid.name, ""), _known_tags(cases)
    if sum(map(len, grid.rows.values())) > MAX_CELLS:
        raise WrongCellError(sheet, f"it has over {MAX_CELLS:,} cells, which is the limit. Sum it over wider spans.")
    entries = find_entries(grid, known)
    tags = tuple(tag for tag in known if tag in entries[0].levels)
    seen: dict[tuple[Level, ...], Entry] = {}
    for entry in entries:
        cell = grid.cell(entry.row, entry.column)
        if entry.levels.keys() != set(tags):
            raise WrongCellError(
                cell, f"its matrix has other tags than the first, which has {', '.join(tags)}. Title it."
            )
        if (first := seen.setdefault(tuple(entry.levels[tag] for tag in tags), entry)) is not entry:
            other = grid.cell(first.row, first.column).address
            raise WrongCellError(
                cell, f"{other} is for the same {' and '.join(tags)}. Remove one, or mend its heading."
            )
    for tag in tags:
        _check_levels(grid, tag, entries)
    frequencies = _frequencies(grid, entries)
    if not 0 < (total := sum(frequencies)) < 1e300:
        raise WrongCellError(sheet, "its frequencies are all 0. Fill them in.")
    if not any(abs(total / whole - 1) < 0.005 for whole in _WHOLES):
        counts = total > 100 and all(value.is_integer() for value in frequencies)
        message = f"the frequencies sum to {total:.6g}, which is taken for all the time."
        report.remark("percentages", sheet, message, "info" if counts else "warning")
    filled = {cell: value / total for cell, value in zip(seen, frequencies, strict=True) if value}
    table = ScatterTable(grid.name, tags, tuple(filled), tuple(filled.values()))
    _check_fit(grid, table, cases)
    return table


def _text_grid(name: str, text: str) -> tuple[Grid, bool]:
    """A table of text, split at the separator that gives the most numbers; and whether that is blanks.

    Blanks also stand in titles and in spans such as `1 - 2`, so they must give twice as many as any other.
    """
    lines = text.splitlines()[:MAX_CELLS]

    def numbers(separator: str) -> float:
        cells = (cell for line in lines[:200] for cell in split(line, separator)[:200])
        return sum(numeric_level(cell.rstrip("% ")) is not None for cell in cells) / (1 + (separator == BLANKS))

    grid, separator = Grid(name), max(("\t", ";", ",", BLANKS), key=numbers)
    for row, line in enumerate(lines):
        for column, cell in enumerate(split(line, separator)):
            grid.put(row, column, as_text(cell))
    return grid, separator == BLANKS


def _check_no_gaps(grid: Grid, cases: Collection[LoadCase]) -> None:
    """Where blanks part the cells, an empty cell would move the rest of its row to the left."""
    lengths = Counter(entry.row for entry in find_entries(grid, _known_tags(cases)))
    if min(lengths.values()) < max(lengths.values()):
        message = "blanks part its cells, and this row is short. Write 0 in the empty cells, or part them with tabs."
        raise WrongCellError(grid.cell(min(lengths, key=lengths.__getitem__), 0), message)


def _file_grid(name: str, data: bytes) -> tuple[Grid, bool]:
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than {MAX_BYTES // 10**6} MB, which is the limit. Give the table alone.")
    if not looks_like_spreadsheet(data):
        return _text_grid(name, document_text(data))
    filled = [grid for grid in spreadsheet_grids(name, data, lambda _: True) if grid.rows]
    grids = [grid for grid in filled if is_scatter_sheet(grid.name)][:1] or filled
    if len(grids) != 1:
        raise InputError(f"{name} has {len(grids)} filled sheets. Name the one with the table Scatter.")
    return grids[0], False


def read_scatter_file(name: str, data: bytes, cases: Collection[LoadCase]) -> ScatterTable:
    """From text, or from a spreadsheet's only sheet or the first whose name starts with Scatter."""
    grid, by_blanks = _file_grid(name, data)
    try:
        table = read_scatter(grid, cases, report := Problems())
        if by_blanks:
            _check_no_gaps(grid, cases)
    except WrongCellError as error:
        place = " ".join(filter(None, (error.cell.address, error.cell.text and f"'{error.cell.text}'")))
        raise InputError(f"{name}{f', cell {place}' if place else ''}: {error.message}") from None
    return replace(table, name=name, remarks=tuple(report.findings))


def as_pasted(name: str, data: bytes, cases: Collection[LoadCase]) -> str:
    """A file's table with tabs between its cells, which a link or a scenario can hold. A wrong one is refused."""
    read_scatter_file(name, data, cases)
    grid = _file_grid(name, data)[0]
    rows = ((row, max(grid.rows.get(row) or [0])) for row in range(max(grid.rows) + 1))
    return "\n".join("\t".join(" ".join(grid.text(row, c).split()) for c in range(last + 1)) for row, last in rows)
