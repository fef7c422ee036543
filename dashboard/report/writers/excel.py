"""The report as a spreadsheet: a sheet for each table, with its header in the first row and numbers as numbers."""

import io
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import xlsxwriter
from pandas.api.types import is_string_dtype

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Column, Row, Table
from loadlens.dashboard.report.document import TONES, Element, Report, SectionHeading, cell
from loadlens.dashboard.style.text import records

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384


class ExcelSheet:
    """Text is only ever written as text, so that no name becomes a formula, a number or a link."""

    def __init__(self, book: Any, style: Callable[..., Any], title: str, labels: Sequence[str]) -> None:
        # A sheet's name has 31 characters, and some are barred. One named DLC would make this a workbook.
        title = title.partition(" [")[0] if len(title) > 31 else title
        stem = re.sub(r"[\\/:*?]", "_", title.translate({91: "(", 93: ")"}))
        taken = {"history", "dlc", *(sheet.name.casefold() for sheet in book.worksheets())}
        names = (
            stem[: 31 - len(end)].strip("' ") + end
            for n in range(len(taken) + 1)
            for end in [(f" {n + 1}" if n > 0 else "")]
        )
        self.sheet = book.add_worksheet(next(name for name in names if name.casefold() not in taken))
        self.sheet.freeze_panes(1, 1)
        self._style, self._row, self._widths = style, 0, [0] * len(labels)
        self.add(labels, [style(bold=True, bg_color="#e8eef3", bottom=1)] * len(labels))

    def add(self, values: Sequence[Any], styles: Sequence[Any] = ()) -> None:
        if self._row == MOST_ROWS or len(values) > MOST_COLUMNS:
            raise InputError(f"The sheet {self.sheet.name} is too large for Excel. Choose fewer sensors or bins.")
        for column, value in enumerate(values):
            if value is not None and value != "":
                text = isinstance(value, str)
                write = self.sheet.write_string if text else self.sheet.write_number
                write(self._row, column, value, styles[column] if styles else None)
                self._widths[column] = max(self._widths[column], len(value) if text else 9)
            elif styles:
                self.sheet.write_blank(self._row, column, None, styles[column])
        self._row += 1

    def add_table(self, table: Table) -> None:
        def style(column: Column, row: Row | None = None) -> Any:
            """A share stays a fraction, and is shown as a percentage. A cell keeps the marks it has on the page."""
            number = "0.00%" if column.key in numeric and column.show(0.5).endswith("%") else "General"
            if row is None:
                return self._style(num_format=number)
            printed, suffix = cell(column, row), column.suffix and column.suffix(row)
            look = {
                "font_color": f"#{printed.ink}",
                "bold": printed.bold,
                "bg_color": printed.fill and f"#{printed.fill}",
            }
            return self._style(
                num_format=number + (f'"{suffix}"' if suffix else ""), **{k: v for k, v in look.items() if v}
            )

        frame, columns = table.frame if table.order is None else table.frame.iloc[table.order], table.columns
        numeric = {column.key for column in columns if column.show is not str and frame[column.key].dtype.kind in "fiu"}
        worded = [column for column in columns if column.show is not str and is_string_dtype(frame[column.key])]
        shown = frame[[column.key for column in columns]].assign(
            **{column.key: frame[column.key].map(column.show) for column in worded}
        )
        styles = list(map(style, columns))
        marked = {place: column for place, column in enumerate(columns) if column.suffix or column.shade or column.tone}
        rows = frame.to_dict("records") if marked else []
        for number, row in enumerate(records(shown)):
            for place, column in marked.items():
                styles[place] = style(column, rows[number])
            self.add(row, styles)

    def finish(self) -> None:
        for column, width in enumerate(self._widths):
            self.sheet.set_column(column, column, min(width, 110) + 3)


def write(report: Report) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        style = cache(lambda **look: book.add_format(look))
        facts = ExcelSheet(book, style, "Conventions", ["Item", "Value"])
        for fact in report.facts:
            facts.add(fact, [style(valign="top"), style(text_wrap=True, valign="top")])
        contents = ExcelSheet(book, style, "Contents", ["Section", "Sheet", "Table", "Notes and warnings"])
        sheets: dict[str, ExcelSheet] = {}
        section = ""
        for block in report.blocks:
            if isinstance(block, SectionHeading):
                section = block.text if block.level == 1 else section
                continue
            if block.table:
                if block.sheet not in sheets:
                    sheets[block.sheet] = ExcelSheet(
                        book, style, block.sheet, [column.label for column in block.table.columns]
                    )
                sheets[block.sheet].add_table(block.table)
            _list(contents, style, section, block, sheets.get(block.sheet))
        for sheet in (facts, contents, *sheets.values()):
            sheet.finish()
    return file.getvalue()


def _list(
    contents: ExcelSheet, style: Callable[..., Any], section: str, element: Element, listing: ExcelSheet | None
) -> None:
    """A line of the contents for all that an element says. A warning also colours the tab of its sheet."""
    card = element.card
    tiles = [
        (tile.tone, f"{tile.label}: {tile.value}" + (f" ({tile.note})" if tile.note else "")) for tile in card.tiles
    ]
    for tone, text in [("", card.note), *tiles, *card.messages]:
        alarm = f"#{TONES[tone]}" if tone in ("warning", "error") else None
        styles = [None] * 3 + [style(font_color=alarm) if alarm else None]
        contents.add([section, listing and listing.sheet.name, card.title, text], styles)
        if alarm and listing:
            listing.sheet.set_tab_color(alarm)
