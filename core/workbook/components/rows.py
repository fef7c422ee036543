"""What the sheets Details and Bearings share: a wrong cell spoils only its own row, and rows name sensors."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from loadlens.core.analysis.units import USUAL_UNITS, Quantity, size_of
from loadlens.core.model.basis import SIX_COMPONENTS, Sensor
from loadlens.core.model.components import Bearing, Detail, Source
from loadlens.core.model.errors import Cell, Finding, InputError, suggestion
from loadlens.core.workbook.sheet_table import Problems, Row, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.values import plain_number

PartKind = TypeVar("PartKind", Detail, Bearing)

#: The most rows of either sheet.
MAX_PARTS = 2000
#: In place of the sensors that a finding bears on: it takes no sensor's verdict away.
NO_SENSOR = ("",)


@dataclass(frozen=True)
class PartSheet:
    """A sheet's columns. `numbers` are those by which a row of descriptions is told."""

    name: str
    columns: tuple[str, ...]
    numbers: tuple[str, ...]

    def table(self, grid: Grid) -> SheetTable:
        return SheetTable.find(grid, self.columns, Problems())

    def is_meant(self, table: SheetTable) -> bool:
        """A workbook may have notes of its own under this sheet's name."""
        return sum(name.casefold() in table.columns for name in self.columns if name != "Description") > 1

    def rows(self, table: SheetTable) -> Iterator[Row]:
        """The rows that are parts, without descriptions, headings and notes."""
        filled = [name.casefold() for name in self.columns if name not in ("Name", "Description")]
        for row in table.rows([name.casefold() for name in self.numbers]):
            if any(map(row.has, filled)):
                yield row
            elif row.has("name"):
                row.remark("skipped_row", "name", "the row has only a name, and is taken for a heading.", "info")


def part_name(row: Row) -> str:
    return " ".join(row.label("name").split())


def _messages(path: Path, report: Problems) -> list[str]:
    return [f"{path.name}, {cell}: {message}" for cell, message in report.problems]


def _remark_unread(sheet: PartSheet, table: SheetTable, rows: Sequence[Row]) -> None:
    for key in sorted(table.columns.keys() - {name.casefold() for name in sheet.columns}):
        if any(plain_number(row.text(key)) is not None for row in rows):
            message = f"this column is not read. Those that are: {', '.join(sheet.columns)}."
            table.report.remark("unread", table.heading(key), message)


def read_parts(
    path: Path,
    grid: Grid | None,
    sheet: PartSheet,
    kind: type[PartKind],
    read: Callable[[Row], PartKind],
    report: Problems,
) -> tuple[PartKind, ...]:
    """A part for each row. One with a wrong cell has a `problem`, which is also an error among the findings."""
    if grid is None or not grid.rows:
        return ()
    table = sheet.table(grid)
    if not sheet.is_meant(table):
        message = f"it is not read, as no row has headings such as {', '.join(sheet.columns[:4])}."
        report.remark("unread", Cell(grid.name, ""), message)
        return ()
    table.check_header(sheet.columns, [("Name",)])
    rows, of_header = list(sheet.rows(table)), _messages(path, table.report)
    if len(rows) > MAX_PARTS:
        report.problem(Cell(grid.name, ""), f"it has {len(rows):,} rows, and the limit is {MAX_PARTS:,}. Split it.")
        return ()
    if not of_header:
        _remark_unread(sheet, table, rows)
    parts: dict[str, PartKind] = {}
    for index in (row.index for row in rows):
        row = Row(replace(table, report=Problems(findings=table.report.findings)), index)
        name, part = part_name(row), None if of_header else read(row)
        if not name or name.casefold() in parts:
            row.problem("name", "another row has this name. Give each its own." if name else "give the row a name.")
            name = f"{name or sheet.name} ({row.cell('name').address})"
        wrong = of_header or _messages(path, row.table.report)
        report.findings |= {Finding("error", sheet.name.casefold(), text, sensors=NO_SENSOR): None for text in wrong}
        parts[name.casefold()] = part if part and not wrong else kind(name, problem=" ".join(wrong))
    report.findings |= table.report.findings
    return tuple(parts.values())


def sources_by_name(sensors: Sequence[Sensor]) -> dict[str, Source]:
    """What a row can name, in lower case: a sensor, or one component of a six-component sensor."""
    found, nowhere = {}, Cell("", "")
    for sensor in (sensor for sensor in sensors if sensor.extreme_load):
        for channel, component in enumerate(SIX_COMPONENTS[: len(sensor.signals)]):
            label, signals = f"{sensor.name} {component}", (sensor.signals[channel],)
            found[label.casefold()] = Source(sensor.name, label, signals, sensor.unit_of(channel) or "", nowhere)
    for sensor in (sensor for sensor in sensors if not sensor.extreme_load):
        found[sensor.name.casefold()] = Source(sensor.name, sensor.name, sensor.signals, sensor.unit, nowhere)
    return found


def wrong_unit(label: str, unit: str, quantity: Quantity) -> str | None:
    """The message for a sensor whose unit is not that of the quantity."""
    if size_of(unit, quantity):
        return None
    has = f"is in {unit}" if unit.strip("-[]() ") else "has no unit"
    return f"{label} {has}, but this takes a {USUAL_UNITS[quantity]}. Name such a sensor, or mend its Unit."


def read_source(row: Row, key: str, known: Mapping[str, Source], quantity: Quantity | None = None) -> Source | None:
    """The sensor that a cell names. A unit that only the runs state is checked once they are read."""

    def parse(text: str) -> Source:
        name = " ".join(text.split())
        if f"{name} Mx".casefold() in known and name.casefold() not in known:
            raise InputError(f"this sensor has six components. Name one, as in '{name} Mx'.")
        if name.casefold() not in known:
            hint = suggestion(name, (source.label for source in known.values()))
            raise InputError(f"the Sensors sheet has no such sensor.{hint or ' Add a row for it there.'}")
        source = known[name.casefold()]
        if quantity and source.unit and (fault := wrong_unit(source.label, source.unit, quantity)):
            raise InputError(fault)
        return replace(source, cell=row.cell(key))

    return row.read(key, parse, None)


def paired_sources(row: Row, sources: Mapping[str, Source | None]) -> tuple[Source, ...]:
    """Those that are given, by their columns. They must go together channel by channel."""
    given = {key: source for key, source in sources.items() if source}
    most = max(given.values(), key=lambda source: len(source.signals), default=None)
    for key, source in given.items():
        if most and len(source.signals) not in (1, len(most.signals)):
            counts = f"{source.label} has {len(source.signals)} channels, and {most.label} has {len(most.signals)}."
            row.problem(key, f"{counts} Name sensors with as many each, or with one.")
    return tuple(given.values())


def need(row: Row, column: str, message: str) -> None:
    """Note a blank cell that must be filled. The column may be absent too."""
    key = column.casefold()
    if not row.has(key):
        add = "" if key in row.table.columns else f" Add the column {column}."
        row.problem(key, message + add)
