"""A report as plain data, which each format writes in its own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

from loadlens.dashboard.cards.content import Card, Column, Row, Table, shown_cell
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.charts.static.export import render
from loadlens.dashboard.charts.static.lettering import printable

#: By extension: a format's name, which is also that of its module.
FORMATS = {"pdf": "PDF", "docx": "Word", "xlsx": "Excel", "html": "HTML"}
#: The width of the text on paper.
WIDTH_CM = 17.4
INK = "1f2933"
TONES = {"muted": "5f6b76", "warning": "9a4f00", "error": "b3261e", "gap": "b3261e", "up": "b3261e", "down": "1b6e45"}


class SectionHeading(NamedTuple):
    level: int
    text: str
    new_page: bool = True


class PrintedCell(NamedTuple):
    """Colours are six hexadecimal digits. `swatch` is that of a DLC."""

    text: str
    ink: str = INK
    fill: str = ""
    bold: bool = False
    swatch: str = ""


def cell(column: Column, row: Row) -> PrintedCell:
    """As the page shows it."""
    shown = shown_cell(column, row)
    if isinstance(shown, str):
        return PrintedCell(printable(shown))
    tone = shown.get("tone", "")
    shade = -1 if tone == "gap" else shown.get("shade", 0)
    colour = (42, 127, 184) if shade > 0 else (214, 60, 50)
    fill = bytes(round(255 - 0.4 * abs(shade) * (255 - part)) for part in colour).hex() if shade else ""
    return PrintedCell(
        printable(shown["text"]), TONES.get(tone, INK), fill, tone == "strong", shown.get("colour", "")[1:7]
    )


@dataclass
class Element:
    """A table, a figure, or only the words of its card. A figure's `table` has its numbers, for a spreadsheet.

    Elements of one `sheet` share it. A document prints no more than the `most` first rows of a table.
    """

    card: Card
    sheet: str
    table: Table | None = None
    plots: Sequence[Plot] = ()
    most: int | None = None
    label: str = ""

    @property
    def caption(self) -> str:
        return ": ".join(filter(None, (self.label, self.card.title)))

    @property
    def messages(self) -> list[tuple[str, str]]:
        """For a document: the colour and the text of each."""
        messages = list(self.card.messages)
        if self.table and self.most and len(self.table.frame) > self.most:
            rest = f"These are {self.most} of {len(self.table.frame):,} rows. The Excel report has them all."
            messages.append(("warning", rest))
        return [(TONES.get(tone, INK), printable(text)) for tone, text in messages]

    def rows(self) -> list[list[PrintedCell]]:
        assert self.table
        frame = self.table.frame if self.table.order is None else self.table.frame.iloc[self.table.order]
        records = frame.iloc[: self.most].to_dict("records")
        return [[cell(column, row) for column in self.table.columns] for row in records]

    @property
    def tiles_across(self) -> int:
        return {2: 2, 3: 3, 5: 5, 6: 3, 9: 3}.get(len(self.card.tiles), 4)

    @property
    def across(self) -> int:
        """How many plots stand side by side."""
        if self.plots[0].share == "100%":
            return 1
        return 3 if len(self.plots) == 3 or len(self.plots) > 4 else min(len(self.plots), 2)

    @property
    def height_cm(self) -> float:
        rows, first = -(-len(self.plots) // self.across), self.plots[0]
        keys = max(len(plot.legend) for plot in self.plots)
        least = 8 if first.square and first.x.label else 4.4
        in_grid = 3.6 if first.small else 4.6
        each = max(first.height / 54, least, 0.38 * min(keys, 20)) if 1 in (rows, self.across) else in_grid
        return min(rows * each + 0.45 * -(-len(self.card.legend) // 9), 21)

    def picture(self, format: str, dpi: int = 300) -> bytes:
        size: dict[str, Any] = {"width_cm": WIDTH_CM, "height_cm": self.height_cm, "font_size": 7.5}
        return render(self.plots, format, columns=self.across, shared=self.card.legend, dpi=dpi, **size)


@dataclass
class Report:
    """`blocks` are computed as they are taken, once. Meanwhile `problems` collects their errors.

    `stamp` is the one line at the foot of every page. A report of one element `alone` has no title page.
    """

    title: str
    workbook: str
    stamp: str
    facts: list[tuple[str, str]]
    blocks: Iterable[SectionHeading | Element] = ()
    alone: bool = False
    problems: list[str] = field(default_factory=list)


def write(report: Report, format: str) -> bytes:
    return bytes(import_module(f"{__package__}.writers.{FORMATS[format].lower()}").write(report))
