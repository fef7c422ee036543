"""The Wind sheet: frequencies by hand, in bins of 1 m/s."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.model.climate import WindTable
from loadlens.core.model.errors import Cell
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.spreadsheet.grid import Fault, Grid
from loadlens.core.workbook.values import NOT_NEGATIVE, SPEED, Lookup, plain_number

#: How far rounding may take the frequencies' sum above the whole.
_ROUNDING = 1.01
#: Headings of a bin's edge, and of other numbers that stand in wind tables.
_OTHER_QUANTITY = r"(?<![a-z])(from|to|low(er)?|high(er)?|upper|min|max|edges?|cum\w*|cdf|exceed\w*|ti)(?![a-z])"


def _layout(grid: Grid, report: Problems) -> tuple[list[int], int, int, str] | None:
    """The rows of the table, its columns of speeds and of frequencies, and the latter's heading."""
    rows = sorted(grid.rows)
    for index, row in enumerate(rows):
        numbers = sorted(c for c, text in grid.rows[row].items() if plain_number(text.rstrip("% ")) is not None)
        if len(numbers) < 2:
            continue
        above = [r for r in rows[:index] if not any(re.match(r"[-+]?\d", t) for t in grid.rows[r].values())]
        header = above[-1] if above else -1
        speeds, frequencies = _candidates({column: grid.text(header, column) for column in numbers})
        if len(speeds) != 1 or not frequencies:
            mend = "Give a column WSP with each bin's centre, not its edges, and beside it a column Frequency."
            report.problem(grid.cell(row, numbers[0]), f"it is not clear which numbers are which. {mend}")
            return None
        speed, frequency = speeds[0], frequencies[0]
        if len(frequencies) > 1:
            message = f"the frequencies are taken from this column, not from {grid.cell(header, frequencies[1])}."
            report.remark("wind_table", grid.cell(header, frequency), message)
        body = [r for r in rows if r > header and grid.text(r, frequency) + grid.text(r, speed)]
        return body, speed, frequency, grid.text(header, frequency)
    report.problem(Cell(grid.name, ""), "there is no table. Give wind speeds, and beside them frequencies.")
    return None


def _candidates(headings: dict[int, str]) -> tuple[list[int], list[int]]:
    """The columns that may hold the bins' centres, and their frequencies. Only two columns need no headings."""

    def named(pattern: str, among: Iterable[int]) -> list[int]:
        return [column for column in among if re.search(pattern, headings[column], re.IGNORECASE)]

    plain = [column for column in headings if column not in named(_OTHER_QUANTITY, headings)]
    speeds = named(r"wsp|speed|m/s|cent|^[uv]\b", set(plain) - set(named("percent", plain)))
    if len(headings) == len(plain) == 2:
        speed = min(speeds or plain)
        return [speed], [column for column in plain if column != speed]
    others = [column for column in plain if column not in speeds]
    return speeds, named("freq|prob|hour", others) or named("%|percent", others) or (others if len(others) == 1 else [])


def _is_bin(grid: Grid, row: int, speed: int, frequency: int) -> bool:
    """Whether a row is more than a total or a note."""
    text = grid.text(row, speed)
    if not text or re.match("(?i)total|sum", text):
        return False
    return bool(grid.text(row, frequency)) or isinstance(text, Fault) or plain_number(text) is not None


def read_wind(grid: Grid, variable: Lookup, report: Problems) -> WindTable | None:
    layout = _layout(grid, report)
    if layout is None:
        return None
    rows, speed_column, column, heading = layout
    bins = []
    for row in rows:
        if _is_bin(grid, row, speed_column, column):
            speed = report.read(grid, row, speed_column, SPEED.parser(variable), None)
            if not grid.text(row, column):
                report.problem(grid.cell(row, column), "the frequency is missing. Write 0 if there is none.")
            frequency = report.read(grid, row, column, NOT_NEGATIVE.parser(variable), 0.0)
            if speed is not None:
                bins.append((speed, frequency, row))
        elif row != rows[-1] and not grid.text(row, speed_column):
            report.problem(grid.cell(row, speed_column), "the wind speed is missing. Give it, or clear the row.")
    bins.sort()
    _check_spacing([(speed, grid.cell(row, speed_column)) for speed, _, row in bins], report)
    marked = [grid.text(row, column).endswith("%") for _, frequency, row in bins if frequency]
    sheet = Cell(grid.name, "")
    if any(marked) and not all(marked):
        report.problem(sheet, "some frequencies are in % and some are not. Write them all alike.")
    frequencies = [frequency for _, frequency, _ in bins]
    whole = 1.0 if any(marked) else _whole(heading, frequencies)
    _check_sum(sum(frequencies) / whole, sheet, report)
    return WindTable(tuple(speed for speed, _, _ in bins), tuple(value / whole for value in frequencies))


def _whole(heading: str, frequencies: Sequence[float]) -> float:
    """The number that stands for all the time: in hours, in percent or as a fraction."""
    if re.search(r"(?i)hour|[\[(]h\b", heading):
        return HOURS_A_YEAR
    return 100.0 if re.search("(?i)%|percent", heading) or max(frequencies, default=0) > 1 else 1.0


def _check_spacing(speeds: Sequence[tuple[float, Cell]], report: Problems) -> None:
    for (below, _), (speed, cell) in pairwise(speeds):
        if speed - below < 1 - 1e-9:
            report.problem(cell, f"bins are 1 m/s wide, so this overlaps the one at {below:g}. Join them.")
    gaps = [cell for (below, _), (speed, cell) in pairwise(speeds) if speed - below > 1 + 1e-9]
    if gaps:
        report.remark("wind_table", gaps[0], "bins are 1 m/s wide, so the winds between the rows never occur.")


def _check_sum(total: float, sheet: Cell, report: Problems) -> None:
    message = f"the frequencies sum to {100 * total:.6g} %"
    if not 0 < total <= _ROUNDING:
        report.problem(sheet, f"{message}. Give fractions, or put % or hours in the column's heading.")
    elif abs(total - 1) > 1e-3:
        report.remark("percentages", sheet, f"{message}, not 100.")
