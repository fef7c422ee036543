"""A CSV table with a row for each turbine, or for each of its sectors or wind speeds."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from loadlens.core.formats.text import cells
from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Sector, Turbine, Turbulence
from loadlens.core.sites import plain_turbulence, values
from loadlens.core.sites.cross_check import check_mean
from loadlens.core.sites.values import Reading
from loadlens.core.workbook.values import plain_number

#: The headings must be within this many rows.
_FIRST_ROWS = 50
_SEPARATORS = (";", "\t", ",", "|", cells.BLANKS)
#: Each column's headings, in letters and digits alone. Of two for the turbine, the earlier here wins.
_HEADINGS = {
    "turbine": "turbine turbineid turbinename wtg wtgid wt windturbine name id label siteid site",
    "a": "a weibulla aweibull scale weibullscale weibullscaleparameter aparameter",
    "k": "k weibullk kweibull shape weibullshape weibullshapeparameter kparameter",
    "mean": "mean meanwind meanwindspeed meanspeed vave vmean",
    "direction": "direction dir angle wdir",
    "frequency": "frequency freq f probability",
    "x": "x longitude lon long easting east",
    "y": "y latitude lat northing north",
    "hub_height": "hubheight",
    "rotor_diameter": "rotordiameter diameter",
    "v50": "v50 u50",
    "shear": "shear windshear",
    "inflow": "inflow inflowangle",
    "density": "density airdensity rho",
    "sector": "sector",
    "speed": "wsp windspeed speed ws v u vhub wind bin windspeedbin",
    "quantile": "quantile percentile",
    "m": "m wohler wöhler woehler wohlerexponent wöhlerexponent slope",
}
#: These say something only of turbulence.
_OF_TURBULENCE = ("speed", "quantile", "m")
_FIELDS = ("x", "y", "hub_height", "rotor_diameter", "v50", "shear", "inflow", "density")
_UNIT = re.compile(r"[\[(]([^\])]*)[\])]|[\s_,/]+(?:in )?(m/s|m_s|ms|mps|km/h|mph|knots|kg/m[3³]|deg|m|%)\s*$", re.I)
_OTHER_UNITS = {"direction": "degrees", "inflow": "degrees", "hub_height": "metres", "rotor_diameter": "metres"}
_METRES_A_SECOND = re.compile(r"(?i)|-|m\s*[/_p]?\s*s(ec)?(\^?-1|⁻¹)?")
#: A coordinate in metres whose mark groups thousands, unless the row has the same mark for its decimals.
_THOUSANDS = re.compile(r"-?[1-9]\d\d([.,])\d{3}")
_SUMMARY = re.compile(r"(?i)((grand|farm|park|site) )?(totals?|sum|average|mean)\W*")

Row = tuple[int, list[str]]


def _rows(file: str, text: str, separator: str) -> Iterator[Row]:
    """Each row that has anything in it, with its line."""
    if separator == cells.BLANKS:
        lines = (re.sub(r"\s+(?=[\[(])", "", line) for line in io.StringIO(text))
        yield from ((number, row) for number, line in enumerate(lines, 1) if (row := cells.split(line, separator)))
        return
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if any(row := [cell.strip() for cell in row]):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}, line {line}: the row cannot be read ({error}). Close its quotes.") from error


def _word(heading: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", heading[:200]).casefold())


def _columns(headings: list[str]) -> dict[str, list[int]]:
    words = list(map(_word, headings))
    found = {
        name: [index for word in known.split() for index, candidate in enumerate(words) if candidate == word]
        for name, known in _HEADINGS.items()
    }
    return {name: indices for name, indices in found.items() if indices}


def _header(file: str, text: str) -> tuple[str, Row] | None:
    """The separator, and the row that names the turbine, A or the mean, and k."""
    for separator in _SEPARATORS:
        for line, row in islice(_rows(file, text[:100_000], separator), _FIRST_ROWS):
            named = _columns(row).keys()
            if named >= {"turbine", "k"} and named & {"a", "mean"} and "time" not in map(_word, row):
                return separator, (line, row)
    return None


@dataclass(frozen=True)
class _SiteCsv:
    file: str
    headings: list[str]
    columns: dict[str, int]
    turbulence: dict[int, plain_turbulence.Heading]

    def text(self, row: Row, name: str) -> str:
        index = self.columns.get(name, len(row[1]))
        return row[1][index] if index < len(row[1]) else ""

    def name(self, row: Row) -> str:
        return " ".join(self.text(row, "turbine").split())

    def place(self, row: Row) -> str:
        return f"{self.file}, line {row[0]}, turbine {self.name(row)}"

    def given(self, row: Row, name: str) -> tuple[str, str]:
        text = self.text(row, name)
        if name in ("frequency", "quantile"):
            text = text.removesuffix("%").strip()
        heading = self.headings[self.columns[name]] if name in self.columns else name
        return f"{self.place(row)}: {heading}", "" if cells.is_missing(text) else text

    def optional(self, row: Row, name: str) -> float | None:
        place, text = self.given(row, name)
        if name in ("x", "y") and (grouped := _THOUSANDS.fullmatch(text)):
            in_metres = abs(plain_number(self.text(row, "y")) or 0) > 90
            if in_metres and grouped[1] not in self.text(row, "a") + self.text(row, "mean") + self.text(row, "k"):
                text = text.replace(grouped[1], "")
        return values.optional(place, name, text)

    def sector(self, row: Row, alone: bool) -> Sector:
        place, text = self.given(row, "frequency")
        frequency = 1.0 if alone and not text else values.number(place, "frequency", text)
        direction = self.optional(row, "direction")
        if "a" in self.columns or not frequency:
            return values.sector(direction, frequency, self.given(row, "a"), self.given(row, "k"))
        mean, k = (values.number(self.given(row, name)[0], name, self.given(row, name)[1]) for name in ("mean", "k"))
        return Sector(direction, frequency, Weibull.from_mean(mean, k).a, k)

    def once(self, rows: list[Row], name: str) -> float | None:
        """A number that holds for the whole turbine, in whichever of its rows give it."""
        given = [(row, value) for row in rows if (value := self.optional(row, name)) is not None]
        if other := next((row for row, value in given if value != given[0][1]), None):
            raise InputError(f"{self.given(other, name)[0]} differs from line {given[0][0][0]}. Give one value.")
        return given[0][1] if given else None

    def turbulence_of(self, rows: list[Row]) -> Turbulence | None:
        points = []
        for row, (index, heading) in product(rows, self.turbulence.items()):
            if not values.is_absent(text := "".join(row[1][index : index + 1])):
                place, speed = self.given(row, "speed")
                at = values.number(place, "speed", speed) if heading.speed is None else heading.speed
                points.append(plain_turbulence.Point(f"{self.place(row)}: {self.headings[index]}", heading, at, text))
        quantile = self.once(rows, "quantile")
        quantile = 100 * quantile if quantile and quantile <= 1 else quantile
        return plain_turbulence.turbulence(self.place(rows[0]), points, quantile, self.once(rows, "m"))

    def sector_rows(self, rows: list[Row]) -> list[Row]:
        """With a row for each wind speed, a sector's numbers may be repeated, or stand in one of its rows alone."""
        if "speed" not in self.columns:
            return rows
        names = ("a", "mean", "k", "frequency", "direction", "sector")
        found = {tuple(self.text(row, name) for name in names): row for row in reversed(rows)}
        return sorted(row for cells, row in found.items() if any(cells)) or rows[:1]

    def check_speeds(self, line: int, row: list[str]) -> None:
        """Refuse a heading, or a row of units, that gives a wind speed in anything but m/s."""
        for name in ("a", "mean", "v50", "speed"):
            text = self.text((line, row), name)
            found = _UNIT.search(text)
            unit = (found[1] or found[2] or "") if found else "" if row is self.headings else text
            if not _METRES_A_SECOND.fullmatch(unit.strip()):
                raise InputError(f"{self.file}, line {line}: {values.quoted(text)} is not in m/s. Convert the column.")


def _table(reading: Reading, line: int, headings: list[str]) -> _SiteCsv:
    columns = _columns(headings)
    parsed = {index: kind for index, text in enumerate(headings) if (kind := plain_turbulence.parse_heading(text))}
    turbulence = {index: kind for index, kind in parsed.items() if kind.speed is not None}
    if by_rows := "speed" in columns and len(turbulence) < len(parsed):
        turbulence = {index: kind for index, kind in parsed.items() if kind.speed is None}
    plain_turbulence.check_headings(f"{reading.file}, line {line}", {headings[i]: h for i, h in turbulence.items()})
    unused = () if by_rows else _OF_TURBULENCE[:1] if turbulence else _OF_TURBULENCE
    columns = {name: indices for name, indices in columns.items() if name not in unused}
    for name, indices in columns.items():
        if len(indices) > 1 and name not in ("turbine", "x", "y"):
            first, second = (values.quoted(headings[index]) for index in indices[:2])
            raise InputError(f"{reading.file}, line {line}: {first} and {second} are the same column. Remove one.")
    table = _SiteCsv(reading.file, headings, {name: indices[0] for name, indices in columns.items()}, turbulence)
    table.check_speeds(line, headings)
    for name, unit in _OTHER_UNITS.items():
        if re.search(r"(?i)[\[(]\s*(rad|ft|feet)", heading := table.text((line, headings), name)):
            raise InputError(f"{reading.file}, line {line}: {values.quoted(heading)} is not in {unit}. Convert it.")
    used = {*table.columns.values(), *turbulence}
    if unread := [values.quoted(heading) for index, heading in enumerate(headings) if heading and index not in used]:
        reading.warnings.append((None, f"{reading.file}: these columns are not read: {', '.join(unread[:20])}."))
    return table


def _turbine_rows(reading: Reading, table: _SiteCsv, rows: Iterator[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    most_rows = math.inf if "speed" in table.columns else values.MAX_SECTORS
    for row in rows:
        line, texts = row
        name, numbered = (
            table.name(row),
            any(cells.is_number(table.text(row, quantity)) for quantity in ("a", "mean", "k", "speed")),
        )
        if texts == table.headings or (not numbered and cells.is_comment(texts[0])):
            continue
        if not (found or numbered or name.strip("-[]() ")) or set("".join(texts)) <= set("-=:+"):
            table.check_speeds(line, [text.strip("-=:+") for text in texts])
        elif _SUMMARY.fullmatch(name) or name.startswith(("# ", "//")):
            reading.warnings.append((None, f"{table.file}, line {line}: {values.quoted(name)} is taken as no turbine."))
        elif any(texts[len(table.headings) :]):
            raise InputError(
                f"{table.file}, line {line} has {len(texts)} cells under {len(table.headings)} headings. "
                "With decimal commas, or commas or blanks in names, separate the columns by semicolons."
            )
        elif not name:
            raise InputError(f"{table.file}, line {line}: the turbine has no name. Give it in every row.")
        else:
            found.setdefault(name, []).append(row)
            if len(found) > values.MAX_TURBINES or len(found[name]) > most_rows:
                break  # Reading these rows now says which limit is passed.
    return found


def _turbine(reading: Reading, table: _SiteCsv, name: str, all_rows: list[Row]) -> Turbine:
    rows = table.sector_rows(all_rows)
    if len(rows) > 1 and "frequency" not in table.columns and "speed" in table.columns:
        raise InputError(f"{table.place(rows[1])} has another wind distribution than on line {rows[0][0]}. Give one.")
    if len(rows) > 1 and "frequency" not in table.columns:
        raise InputError(
            f"{table.place(rows[1])} is on line {rows[0][0]} too. Rename one, or add the columns direction and "
            "frequency if the rows are sectors."
        )
    sectors = [table.sector(row, len(rows) == 1) for row in rows]
    if len(rows) > 1 and any(sector.direction is None for sector in sectors):
        sectors = [
            s._replace(direction=direction) for s, direction in zip(sectors, _directions(table, rows), strict=True)
        ]
    fields: dict[str, Any] = {field: table.once(all_rows, field) for field in _FIELDS}
    checked = reading.sectors(table.place(rows[0]), name, sectors)
    turbine = Turbine(name, table.file, checked, table.turbulence_of(all_rows), **fields)
    return check_mean(reading, turbine, _stated_mean(table, rows, turbine), "its column of means")


def _stated_mean(table: _SiteCsv, rows: list[Row], turbine: Turbine) -> float | None:
    """The mean wind speed in m/s by a column beside A. It may hold each sector's mean, or repeat the turbine's."""
    if "a" not in table.columns:
        return None
    windy = [(row, sector) for row, sector in zip(rows, turbine.sectors, strict=True) if sector.frequency]
    means = [(table.optional(row, "mean"), sector.frequency) for row, sector in windy]
    if any(mean is None for mean, _ in means):
        return None
    return sum((mean or 0.0) * frequency for mean, frequency in means)


def _directions(table: _SiteCsv, rows: list[Row]) -> list[float]:
    """From the column `sector`, in degrees or as numbers; or else evenly from north, in the rows' order."""
    if "direction" in table.columns:
        return [values.number(place, "direction", text) for place, text in (table.given(r, "direction") for r in rows)]
    given = [table.given(row, "sector") for row in rows]
    if not all(cells.is_number(text) for _, text in given):
        return [360 * index / len(rows) for index in range(len(rows))]
    numbers = [values.number(place, "direction", text) for place, text in given]
    return numbers if max(numbers) > len(rows) else [360 * (number - min(numbers)) / len(rows) for number in numbers]


def recognises(head: str) -> bool:
    return _header("", head) is not None


def read(reading: Reading, text: str) -> None:
    found = _header(reading.file, text)
    if found is None:
        raise InputError(
            f"{reading.file} has no row of headings with turbine, A and k in its first {_FIRST_ROWS} rows. Add one, "
            "or give a windPRO export (XML), an IEC 61400-15-1 file (JSON or the form) or a WAsP table (.tab)."
        )
    separator, (line, headings) = found
    table = _table(reading, line, headings)
    rows = (row for row in _rows(reading.file, text, separator) if row[0] > line)
    for name, turbine_rows in _turbine_rows(reading, table, rows).items():
        reading.add(_turbine(reading, table, name, turbine_rows))
