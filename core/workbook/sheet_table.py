"""Finding the table in a sheet, and collecting what is wrong with it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from loadlens.core.model.errors import Cell, Finding, InputError, Severity, suggestion
from loadlens.core.workbook.spelling import name_key, near_miss
from loadlens.core.workbook.spreadsheet.grid import Fault, Grid, usable
from loadlens.core.workbook.values import is_blank

T = TypeVar("T")
D = TypeVar("D")

#: How many filled rows are searched for the header.
HEADER_ROWS = 50

_PROSE = re.compile(r"[^\W\d]{2}[\s:]+[^\W\d]{2}|[\[(]\D*[\])]$|^(m/s|%|deg)$")
_VALUE = re.compile(r"(?i)[-+#(\[]*\d|[(\[]?(x|yes|true|[uf][\s/,+&]*[uf]?)[)\]]?$")


@dataclass
class Problems:
    """The problems and remarks of one workbook, each once."""

    problems: dict[tuple[Cell, str], None] = field(default_factory=dict)
    findings: dict[Finding, None] = field(default_factory=dict)

    def problem(self, cell: Cell, message: str) -> None:
        self.problems[cell, message] = None

    def has_problems(self, grid: Grid) -> bool:
        return any(cell.sheet == grid.name for cell, _ in self.problems)

    def remark(self, kind: str, cell: Cell, message: str, severity: Severity = "warning") -> None:
        self.findings[Finding(severity, kind, f"{cell}: {message}")] = None

    def read(self, grid: Grid, row: int, column: int, parse: Callable[[str], T], default: D) -> T | D:
        """A cell's value. A blank cell gives the default, and so does a wrong one, which is noted."""
        text = grid.text(row, column)
        try:
            return default if is_blank(usable(text)) else parse(text)
        except InputError as error:
            if not isinstance(error, AlreadyReported):
                self.problem(grid.cell(row, column), str(error))
            return default


class AlreadyReported(InputError):
    """A cell cannot be read because another, whose problem is noted, is wrong."""


@dataclass(frozen=True)
class SheetTable:
    """A sheet's header row, and its columns by `name_key`, from left to right."""

    grid: Grid
    header: int
    columns: dict[str, int]
    report: Problems

    @classmethod
    def find(cls, grid: Grid, known: Sequence[str], report: Problems) -> "SheetTable":
        """The header is the first of the rows that have the most known names."""
        keys = {name.casefold() for name in known}
        header = max(
            sorted(grid.rows)[:HEADER_ROWS],
            key=lambda row: (
                len(keys & {name_key(text) for text in grid.rows[row].values()}),
                sum(map(bool, grid.rows[row].values())) > 1,
            ),
            default=0,
        )
        columns: dict[str, int] = {}
        for column, text in sorted(grid.rows.get(header, {}).items()):
            if text:
                columns.setdefault(name_key(text), column)
        return cls(grid, header, columns, report)

    def heading(self, key: str) -> Cell:
        return self.grid.cell(self.header, self.columns[key])

    def check_header(self, known: Sequence[str], required: Iterable[Sequence[str]]) -> bool:
        """Note doubled, misspelt and missing columns. Of each group in `required`, one must be there."""
        keys = {name.casefold() for name in known}
        absent = [name for name in known if name.casefold() not in self.columns and name != "Description"]
        meant = set()
        for column, text in sorted(self.grid.rows.get(self.header, {}).items()):
            key, cell = name_key(text), self.grid.cell(self.header, column)
            if key in keys and self.columns[key] != column:
                self.report.problem(cell, f"{self.heading(key).address} has the same name. Remove one.")
            elif key not in keys and (name := near_miss(text, absent)) and self._has_content(column):
                meant.add(name)
                self.report.problem(cell, f"no such column is read. Did you mean '{name}'? If not, rename it.")
        missing = [names for names in required if not any(n.casefold() in self.columns for n in names)]
        for names in missing:
            if not meant & set(names):
                if self.grid.lines:
                    first = replace(self.grid.cell(1, -1), text="")
                    self.report.problem(first, f"no row has the key '{names[0]}'. Add it.")
                else:
                    message = f"there is no column '{names[0]}' in row {self.header + 1}. Add it."
                    self.report.problem(Cell(self.grid.name, ""), message)
        return not missing

    def _has_content(self, column: int) -> bool:
        return any(cells.get(column) for row, cells in self.grid.rows.items() if row > self.header)

    def rows(self, typed: Sequence[str] = ()) -> Iterator["Row"]:
        """The rows below the header, without its repeats and any descriptions straight under it.

        Descriptions are told by the columns `typed`, which hold numbers, switches and the like.
        """
        header = self.grid.rows.get(self.header, {})
        leading = self.grid.lines is None  # YAML has comments for its descriptions.
        for index in sorted(self.grid.rows):
            row = Row(self, index)
            if index <= self.header or self.grid.rows[index].items() <= header.items():
                continue
            leading = leading and _describes([row.text(key) for key in typed if row.text(key)])
            if leading:
                first = self.grid.cell(index, min(self.grid.rows[index]))
                if first.text.casefold() != "dlcxxx":
                    self.report.remark("skipped_row", first, "the row is taken for descriptions.", "info")
            else:
                yield row


def _describes(texts: Sequence[str]) -> bool:
    """Whether some of the texts are prose or units, and none looks like a value."""
    return any(map(_PROSE.search, texts)) and not any(map(_VALUE.match, texts))


@dataclass(frozen=True)
class Row:
    """One row of a table. A column that the table lacks is blank."""

    table: SheetTable
    index: int

    def text(self, key: str) -> str:
        return self.table.grid.text(self.index, self.table.columns.get(key, -1))

    def has(self, key: str) -> bool:
        return not is_blank(self.text(key))

    def cell(self, key: str) -> Cell:
        """The cell in a column, or the row's first if there is no such column."""
        grid = self.table.grid
        return grid.cell(self.index, self.table.columns.get(key, min(grid.rows[self.index])))

    def cells(self) -> dict[str, Cell]:
        return {key: self.cell(key) for key in self.table.columns}

    def read(self, key: str, parse: Callable[[str], T], default: D) -> T | D:
        column = self.table.columns.get(key, -1)
        return self.table.report.read(self.table.grid, self.index, column, parse, default)

    def label(self, key: str) -> str:
        """Text that changes no result, and so is never wrong."""
        text = self.text(key)
        return "" if text.casefold() == "none" else str(text)

    def problem(self, key: str, message: str) -> None:
        fault = self.text(key)
        self.table.report.problem(self.cell(key), fault.reason if isinstance(fault, Fault) else message)

    def remark(self, kind: str, key: str, message: str, severity: Severity = "warning") -> None:
        self.table.report.remark(kind, self.cell(key), message, severity)


def exact_name(name: str, names: Iterable[str], what: str) -> str:
    """The one of `names` that a cell means, in any letter case."""
    known = {other.casefold(): other for other in names}
    if name.casefold() not in known:
        raise InputError(f"there is no {what} of this name.{suggestion(name, known.values())}")
    return known[name.casefold()]
