"""The Variables sheet: names in one column, values in the next."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from loadlens.core.model.errors import Cell, InputError, suggestion
from loadlens.core.workbook.sheet_table import HEADER_ROWS, AlreadyReported, Problems
from loadlens.core.workbook.spelling import name_key, near_miss
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.values import ANY, is_blank

T = TypeVar("T")
D = TypeVar("D")

#: How many variables may be defined by one another in a chain.
MAX_CHAIN = 20


def _layout(grid: Grid) -> tuple[int, int, int]:
    """The header's row (−1 if there is none), and the columns of the names and of the values."""
    for row in sorted(grid.rows)[:HEADER_ROWS]:
        keys = {name_key(text): column for column, text in grid.rows[row].items()}
        names = [keys[key] for key in ("name", "variable", "parameter") if key in keys]
        if names and "value" in keys:
            return row, names[0], keys["value"]
    first = min((min(cells) for cells in grid.rows.values() if sum(map(bool, cells.values())) > 1), default=0)
    return -1, first, first + 1


class Variables:
    """Values by name. A variable is parsed when it is needed, so the sheet may hold anything else too."""

    def __init__(self, grid: Grid, report: Problems) -> None:
        self.grid, self.report = grid, report
        header, self.name_column, self.value_column = _layout(grid)
        names = {row: grid.text(row, self.name_column) for row in sorted(grid.rows) if row != header}
        self.names = {row: name for row, name in names.items() if name}
        #: Values that follow from other variables, by lower-case name.
        self.implied: dict[str, float] = {}
        self._used: set[int] = set()
        self._open: list[int] = []
        self._numbers: dict[str, float] = {}

    def rows(self, name: str) -> list[int]:
        """Where a variable stands. Letter case decides only between several."""
        rows = [row for row, other in self.names.items() if other.casefold() == name.casefold()]
        self._used.update(rows)
        return [row for row in rows if self.names[row] == name] or rows

    def row(self, name: str) -> int | None:
        rows = self.rows(name)
        for other in rows[1:]:
            if self.grid.text(other, self.value_column) != self.grid.text(rows[0], self.value_column):
                first = self.grid.cell(rows[0], self.name_column).address
                self.report.problem(
                    self.grid.cell(other, self.name_column),
                    f"{first} gives {name} another value. Remove one.",
                )
        return rows[0] if rows else None

    def has(self, name: str) -> bool:
        row = self.row(name)
        return row is not None and not is_blank(self.grid.text(row, self.value_column))

    def cell(self, name: str) -> Cell:
        row = self.row(name)
        return Cell(self.grid.name, "") if row is None else self.grid.cell(row, self.value_column)

    def cells(self) -> dict[str, Cell]:
        return {name.casefold(): self.grid.cell(row, self.value_column) for row, name in self.names.items()}

    def read(self, name: str, parse: Callable[[str], T], default: D) -> T | D:
        row = self.row(name)
        return default if row is None else self.report.read(self.grid, row, self.value_column, parse, default)

    def number(self, name: str) -> float:
        """The value of a name in another cell's arithmetic."""
        if name not in self._numbers:
            self._numbers[name] = self._number(name)
        return self._numbers[name]

    def _number(self, name: str) -> float:
        row = self.row(name)
        if row is None or not self.has(name):
            if name.casefold() in self.implied:
                return self.implied[name.casefold()]
            if row is not None:
                raise InputError(f"the variable {name} has no value. Fill in {self.cell(name)}.")
            hint = suggestion(name, self.names.values()) or " Write a number, or add the variable."
            raise InputError(f"'{name}' is neither a number nor on the sheet {self.grid.name}.{hint}")
        if row in self._open or len(self._open) >= MAX_CHAIN:
            raise InputError(f"{name} depends on itself, or on too many variables in a chain. Give a number.")
        self._open.append(row)
        value = self.read(name, ANY.parser(self.number), None)
        self._open.pop()
        if value is None:
            raise AlreadyReported(name)
        return value

    def operands(self) -> frozenset[str]:
        """The names, in lower case, that other cells' arithmetic has used so far."""
        return frozenset(name.casefold() for name in self._numbers)

    def unused(self) -> dict[int, str]:
        """The names, by row, that have a value and that nothing has asked for yet."""
        return {
            row: name
            for row, name in self.names.items()
            if row not in self._used and not is_blank(self.grid.text(row, self.value_column))
        }

    def check_spelling(self, settings: Iterable[str]) -> None:
        """Refuse a name that nothing has used, if it looks like a setting that is not given."""
        absent = [name for name in settings if not self.has(name)]
        for row, name in self.unused().items():
            if meant := near_miss(name, absent):
                self.report.problem(
                    self.grid.cell(row, self.name_column),
                    f"no such variable is read. Did you mean '{meant}'? If not, rename it.",
                )
