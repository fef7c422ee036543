"""A new workbook, as a spreadsheet or as YAML, with what its reader should know of each value."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING

from loadlens.core.model.errors import InputError
from loadlens.core.workbook.spreadsheet.grid import Grid, as_text
from loadlens.core.workbook.yaml_sheets import SUFFIXES as YAML_SUFFIXES

if TYPE_CHECKING:
    from xlsxwriter import Workbook

GUESS_COLOUR = "#FFF2B3"

#: Text that any reader of YAML takes for itself, without quotes: a name or a path, or a plain number.
_PLAIN = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null)$)[A-Za-z][\w./+-]*|-?(0|[1-9]\d*)(\.\d+)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Guess:
    """A cell's value that the runs do not tell, and the reason for choosing it."""

    value: str | float
    why: str


Record = dict[str, str | float | Guess]


@dataclass(frozen=True)
class NewSheet:
    """`columns` has each heading with its explanation. A sheet that is no table has `cells` instead, row by row.

    `remarks` stand above it in YAML.
    """

    name: str
    columns: Mapping[str, str]
    rows: Sequence[Record]
    cells: Sequence[Sequence[str]] = ()
    remarks: Sequence[str] = ()

    def grid(self) -> Grid:
        """As it would be read from its file."""
        grid = Grid(self.name)
        for column, heading in enumerate(self.columns):
            grid.put(0, column, heading)
            for row, record in enumerate(self.rows, 1):
                grid.put(row, column, text_of(record.get(heading, "")))
        return grid


def text_of(cell: str | float | Guess) -> str:
    return as_text(cell.value if isinstance(cell, Guess) else cell)


def check_suffix(target: Path) -> None:
    if target.suffix.lower() not in (".xlsx", *YAML_SUFFIXES):
        raise InputError(f"{target}: a workbook is written as .xlsx or .yaml. Give its name one of those endings.")


def workbook_bytes(sheets: Sequence[NewSheet], name: str, notes: Sequence[str] = ()) -> bytes:
    """In the format of the name's ending. `notes` go into a sheet of their own, or at the top of YAML."""
    check_suffix(Path(name))
    if name.lower().endswith(YAML_SUFFIXES):
        lines = [*_comments(notes, ""), *(line for sheet in sheets for line in _yaml_sheet(sheet))]
        return ("\n".join(lines).lstrip() + "\n").encode()
    from xlsxwriter import Workbook

    data = BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        for sheet in [*sheets, NewSheet("Notes", {}, (), [[note] for note in notes])][: len(sheets) + bool(notes)]:
            _xlsx_sheet(book, sheet)
    return data.getvalue()


def write_new(data: bytes, target: Path, overwrite: bool = False) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb" if overwrite else "xb") as file:
            file.write(data)
    except OSError as error:
        raise InputError(f"{target}: cannot write the workbook ({error.strerror}). Give another name.") from error


def typed(text: str) -> str | float:
    """A number where it reads back as the same text."""
    is_number = re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text) and as_text(float(text)) == text
    return float(text) if is_number else str(text)


def _xlsx_sheet(book: "Workbook", sheet: NewSheet) -> None:
    name = re.sub(r"[\\*?:/\[\]]", " ", sheet.name)[:31].strip("' ")
    page = book.add_worksheet(None if name.lower() in map(str.lower, book.sheetnames) else name)
    heading = book.add_format({"bold": True, "bottom": 1})
    # As Text, a cell keeps a list such as 4/6/8 that Excel would turn into a date.
    plain = book.add_format({"num_format": "@"})
    guessed = book.add_format({"num_format": "@", "bg_color": GUESS_COLOUR})

    def write(row: int, column: int, cell: str | float | Guess) -> int:
        value, style = (cell.value, guessed) if isinstance(cell, Guess) else (cell, plain)
        if isinstance(cell, Guess) and cell.why:
            page.write_comment(row, column, f"A guess. {cell.why}", {"x_scale": 2})
        if value != "":
            value = _CONTROL.sub(" ", value) if isinstance(value, str) and not value.isprintable() else value
            (page.write_string if isinstance(value, str) else page.write_number)(row, column, value, style)
        return len(str(value))

    for row, cells in enumerate(sheet.cells):
        for column, text in enumerate(cells):
            write(row, column, typed(text))
    if sheet.columns:
        page.freeze_panes(1, 1)
    for column, (name, explanation) in enumerate(sheet.columns.items()):
        page.write_string(0, column, name, heading)
        if explanation:
            page.write_comment(0, column, explanation, {"x_scale": 2, "y_scale": 1.5})
        widths = [write(row, column, record.get(name, "")) for row, record in enumerate(sheet.rows, 1)]
        page.set_column(
            column, column, min(max([len(name), *widths]) + 2, 50 if len(sheet.columns) > 2 else 120), plain
        )


@lru_cache(maxsize=4096)
def _scalar(text: str, in_brackets: bool = False) -> str:
    """The text, with quotes where YAML needs them."""
    if _PLAIN.fullmatch(text):
        return text
    import yaml

    style = '"' if _CONTROL.search(text) else None
    dumped = yaml.safe_dump(
        [text], allow_unicode=True, width=2**30, default_flow_style=in_brackets, default_style=style
    )
    return dumped.strip()[1 : -1 if in_brackets else None].strip()


def _comments(texts: Sequence[str], indent: str) -> Iterator[str]:
    for text in texts:
        yield from wrap(_CONTROL.sub(" ", text), 118, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}#   ")


def _entry(key: str, cell: str | float | Guess, description: str = "") -> str:
    remarks = [description.rstrip(".") + "." * isinstance(cell, Guess)] if description else []
    remarks += [f"A guess. {cell.why}".strip()] if isinstance(cell, Guess) else []
    value = f" {_scalar(text)}" if (text := text_of(cell)) else " ~" * bool(remarks)
    return f"{_scalar(key)}:{value}" + (f"  # {_CONTROL.sub(' ', ' '.join(remarks))}" if remarks else "")


def _yaml_sheet(sheet: NewSheet) -> Iterator[str]:
    yield from ("", *_comments(sheet.remarks, ""), f"{_scalar(sheet.name)}:")
    for cells in sheet.cells:
        yield f"  - [{', '.join(_scalar(text, True) for text in cells)}]"
    if sheet.name == "Variables":
        for row in sheet.rows:
            yield "  " + _entry(text_of(row["Name"]), row.get("Value", ""), text_of(row.get("Description", "")))
        return
    # A distribution's column makes a tag even if it is blank, and their order matters. So the first row has them all.
    headings = [heading.casefold() for heading in sheet.columns]
    always = {
        "load",
        "wsp",
        "confirmed",
        *(key for h in headings if "dist" in h for key in (h, re.sub(r"[\s_-]*dist.*", "", h))),
    }
    for number, row in enumerate(sheet.rows):
        keys = [
            k
            for k in sheet.columns
            if text_of(row.get(k, "")) or (not number and sheet.name != "Runs" and k.casefold() in always)
        ]
        if sheet.name in ("Runs", "Wind"):
            yield f"  - {{{', '.join(f'{_scalar(k, True)}: {_scalar(text_of(row[k]), True)}' for k in keys)}}}"
        else:
            yield from (f"  {' ' if place else '-'} {_entry(k, row.get(k, ''))}" for place, k in enumerate(keys))
