"""The Wind sheet: frequencies by hand, in bins of 1 m/s."""

import re
from collections.abc import Sequence
from itertools import pairwise

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.model.climate import WindTable
from loadlens.core.model.errors import Cell
from loadlens.core.workbook.grid import Fault, Grid
from loadlens.core.workbook.table import Report
from loadlens.core.workbook.values import NOT_NEGATIVE, SPEED, Lookup, plain_number

#: How far rounding may take the frequencies' sum above the whole.
_ROUNDING = 1.01


def _layout(grid: Grid) -> tuple[list[int], int, int, str] | None:
    """The rows of the table, its columns of speeds and of frequencies, and the latter's heading."""
    rows = sorted(grid.rows)
    for index, row in enumerate(rows):
        numbers = sorted(c for c, text in grid.rows[row].items() if plain_number(text.rstrip("% ")) is not None)
        if len(numbers) < 2:
            continue
        above = [r for r in rows[:index] if not any(re.match(r"[-+]?\d", t) for t in grid.rows[r].values())]
        header = above[-1] if above else -1
        headings = sorted(grid.rows.get(header, {}).items())
        speed = next((c for c, text in headings if re.search("(?i)wsp|speed|m/s", text)), numbers[0])
        speed = speed if speed in numbers else numbers[0]
        others = [column for column in numbers if column != speed]
        named = (c for c, text in headings if c in others and re.search("(?i)freq|prob|hour|%", text))
        frequency = next(named, others[0])
        body = [r for r in rows if r > header and grid.text(r, frequency) + grid.text(r, speed)]
        return body, speed, frequency, grid.text(header, frequency)
    return None


def _is_bin(grid: Grid, row: int, speed: int, frequency: int) -> bool:
    """Whether a row is more than a total or a note."""
    text = grid.text(row, speed)
    if not text or re.match("(?i)total|sum", text):
        return False
    return bool(grid.text(row, frequency)) or isinstance(text, Fault) or plain_number(text) is not None


def read_wind(grid: Grid, variable: Lookup, report: Report) -> WindTable | None:
    layout = _layout(grid)
    if layout is None:
        report.problem(Cell(grid.name, ""), "there is no table. Give wind speeds, and beside them frequencies.")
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


def _check_spacing(speeds: Sequence[tuple[float, Cell]], report: Report) -> None:
    for (below, _), (speed, cell) in pairwise(speeds):
        if speed - below < 1 - 1e-9:
            report.problem(cell, f"bins are 1 m/s wide, so this overlaps the one at {below:g}. Join them.")
    gaps = [cell for (below, _), (speed, cell) in pairwise(speeds) if speed - below > 1 + 1e-9]
    if gaps:
        report.remark("wind_table", gaps[0], "bins are 1 m/s wide, so the winds between the rows never occur.")


def _check_sum(total: float, sheet: Cell, report: Report) -> None:
    message = f"the frequencies sum to {100 * total:.6g} %"
    if not 0 < total <= _ROUNDING:
        report.problem(sheet, f"{message}. Give fractions, or put % or hours in the column's heading.")
    elif abs(total - 1) > 1e-3:
        report.remark("percentages", sheet, f"{message}, not 100.")
