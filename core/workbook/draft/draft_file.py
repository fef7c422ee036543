"""A first workbook, and writing it with its comments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from loadlens.core.model.errors import InputError

if TYPE_CHECKING:
    from xlsxwriter import Workbook

GUESS_COLOUR = "#FFF2B3"


@dataclass(frozen=True)
class Guess:
    """A cell's value that the runs do not tell, and the reason for choosing it."""

    value: str | float
    why: str


Record = dict[str, str | float | Guess]


@dataclass(frozen=True)
class DraftSheet:
    """`columns` has each heading with its explanation."""

    name: str
    columns: Mapping[str, str]
    rows: Sequence[Record]


@dataclass(frozen=True)
class Draft:
    """A workbook that is not yet written. `guesses` are sentences for its user to check."""

    sheets: tuple[DraftSheet, ...]
    guesses: tuple[str, ...]


def write_draft(draft: Draft, target: Path) -> None:
    """Write a new .xlsx file, with each guess on yellow and explained in a comment. It replaces no file."""
    from xlsxwriter import Workbook

    check_xlsx(target)
    data = BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        for sheet in draft.sheets:
            _write_sheet(book, sheet)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(data.getvalue())
    except OSError as error:
        raise InputError(f"{target}: cannot write the workbook ({error.strerror}). Give another name.") from error


def check_xlsx(target: Path) -> None:
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: workbooks are written as .xlsx. Give a name with that extension.")


def _write_sheet(book: "Workbook", sheet: DraftSheet) -> None:
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 1)
    heading = book.add_format({"bold": True, "bottom": 1})
    # As Text, a cell keeps a list such as 4/6/8 that Excel would turn into a date.
    plain = book.add_format({"num_format": "@"})
    guessed = book.add_format({"num_format": "@", "bg_color": GUESS_COLOUR})
    for column, (name, explanation) in enumerate(sheet.columns.items()):
        page.write_string(0, column, name, heading)
        if explanation:
            page.write_comment(0, column, explanation, {"x_scale": 2, "y_scale": 1.5})
        width = len(name)
        for row, record in enumerate(sheet.rows, 1):
            cell = record.get(name, "")
            value, style = (cell.value, guessed) if isinstance(cell, Guess) else (cell, plain)
            if isinstance(cell, Guess) and cell.why:
                page.write_comment(row, column, f"A guess. {cell.why}", {"x_scale": 2})
            if value != "":
                (page.write_string if isinstance(value, str) else page.write_number)(row, column, value, style)
            width = max(width, len(str(value)))
        page.set_column(column, column, min(width + 2, 50 if len(sheet.columns) > 1 else 150), plain)
