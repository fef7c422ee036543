"""A sheet as text, whatever kind of file it came from."""

import datetime
import re
from dataclasses import dataclass, field

from loadlens.core.model.errors import Cell, InputError

#: A sheet's last filled row times its last filled column.
MAX_CELLS = 20_000_000
#: The cells of a sheet that large merged or repeated blocks may fill. A block of a few cells does not count.
MAX_SPREAD, _SMALL_BLOCK = 250_000, 100

#: First row, first column, last row and last column, all from 0.
Area = tuple[int, int, int, int]

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u2060\ufeff")
_ERRORS = frozenset(("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"))


class Fault(str):
    """What a cell shows, where that cannot be used. It is a problem only if the cell is needed."""

    reason: str

    def __new__(cls, text: str, reason: str) -> "Fault":
        fault = super().__new__(cls, text)
        fault.reason = reason
        return fault


def usable(text: str) -> str:
    if isinstance(text, Fault):
        raise InputError(text.reason)
    return text


def error_value(text: str) -> Fault:
    return Fault(text, "the cell's formula gives an error. Mend the formula, or type the value.")


def not_calculated(formula: str) -> Fault:
    return Fault(
        f"={formula.removeprefix('=')}",
        "the formula has no saved result. Open the workbook in a spreadsheet program, recalculate and save "
        "it, or type the value.",
    )


def date_value(shown: str) -> Fault:
    return Fault(
        shown,
        "the spreadsheet program turned this entry into a date or a time, as it does with 4/6/8, 4:2:24 and "
        "1.2. Format the cell as Text, and type it again.",
    )


def is_percent(number_format: str) -> bool:
    """Whether a number format shows 100 times the stored value. A quoted or escaped % does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def as_text(value: object, percent: bool = False) -> str:
    """What a cell holds, as a person would type it: 0.975 formatted as percent is `97.5%`."""
    if isinstance(value, str):
        text = (value if value.isascii() else value.translate(_INVISIBLE)).strip()
        return error_value(text) if text in _ERRORS else text
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return f"{value * 100:.15g}%" if percent else f"{value:.15g}"
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return date_value(str(value))
    return ""


def address(row: int, column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def check_size(sheet: str, row: int, column: int) -> None:
    if (row + 1) * (column + 1) > MAX_CELLS:
        raise InputError(
            f"sheet {sheet} reaches to {address(row, column)}, past the limit of {MAX_CELLS:,} cells. "
            "Delete the stray cells below and beside its table."
        )


@dataclass
class Grid:
    """The filled cells of one sheet, by row and column from 0. `formulas` are the cells of an .xlsx that have one.

    A sheet from YAML has `lines`: each value's line in the file, and under the column −1 that of its row.
    """

    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    formulas: list[tuple[int, int]] = field(default_factory=list, compare=False)
    lines: dict[tuple[int, int], int] | None = field(default=None, compare=False)
    _spread: int = field(default=0, compare=False, repr=False)

    def allow_block(self, area: Area) -> None:
        """Refuse a block of cells that would take too much memory, before one value is spread over it."""
        top, left, bottom, right = area
        check_size(self.name, bottom, right)
        cells = (bottom - top + 1) * (right - left + 1)
        self._spread += cells if cells > _SMALL_BLOCK else 0
        if self._spread > MAX_SPREAD:
            raise InputError(
                f"sheet {self.name} has one value merged or repeated over {address(top, left)}:{address(bottom, right)}"
                f", past the limit of {MAX_SPREAD:,} such cells. Unmerge or clear those outside its table."
            )

    def put(self, row: int, column: int, text: str) -> None:
        if text or isinstance(text, Fault):
            self.rows.setdefault(row, {})[column] = text

    def text(self, row: int, column: int) -> str:
        return self.rows.get(row, {}).get(column, "")

    def cell(self, row: int, column: int) -> Cell:
        text = " ".join(self.text(row, column).split())
        line = self.lines and self.lines.get((row, column), self.lines.get((row, -1)))
        place = f"line {line}" if line else address(row, column)
        return Cell(self.name, place, text if len(text) <= 80 else f"{text[:77]}...")

    def merge(self, area: Area) -> None:
        """A value merged downwards holds in each row. Merged sideways, it is unclear which column has it."""
        top, left, bottom, right = area
        text = self.text(top, left)
        if not text:
            return
        self.allow_block(area)
        covered = Fault("", f"the cell is merged with {address(top, left)}. Unmerge them, and fill in each.")
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                self.put(row, column, text if column == left else covered)
