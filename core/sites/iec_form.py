"""The spreadsheet form of IEC 61400-15-1. Its sheets are turned into the standard's JSON, and read as that is."""

import math
import re
from collections.abc import Collection, Iterator
from statistics import median
from typing import Any

from loadlens.core.model.errors import InputError
from loadlens.core.sites import iec_def, values
from loadlens.core.sites.values import Reading
from loadlens.core.workbook.spreadsheet.grid import Fault, Grid, address

LAYOUT, WEIBULL = "Turbine Layout Summary", "WS Weibull"
_SHEETS = (LAYOUT, WEIBULL, "WS Frequency", "Ambient Mean TI", "SD TI", "Shear", "Inflow Angle", "CcT")
#: The header of a sheet stands within this many filled rows.
_FIRST_ROWS = 20
#: How the layout's headings start, with the key of each in the JSON and its quantity.
_LAYOUT_COLUMNS = {
    "easting": ("Easting or Longitude", "x"),
    "northing": ("Northing or Latitude", "y"),
    "(wind turbine )?rated power": ("Rated Power", "rated_power"),
    "rotor diameter": ("Rotor Diameter", "rotor_diameter"),
    "hub height": ("Hub Height", "hub_height"),
    "v50": ("V50", "v50"),
    "air density": ("Air Density", "density"),
    "annual average wind speed": ("Annual Average Wind Speed", "mean"),
    "turbulence structure": ("CCT", "factor"),
    "annual mean wind shear": ("Annual Mean Wind Shear", "shear"),
    "inflow angle": ("Inflow Angle", "inflow"),
}


def _words(text: str) -> str:
    return " ".join(text.split()).casefold()


def is_sheet(name: str) -> bool:
    return _words(name) in map(_words, _SHEETS)


def is_form(sheet_names: Collection[str]) -> bool:
    return bool({_words(LAYOUT), _words(WEIBULL)} & set(map(_words, sheet_names)))


class _Sheet:
    """A sheet with a column for each mast and turbine. The cells left of those say what each row holds."""

    def __init__(self, file: str, grid: Grid, turbines: Collection[str]) -> None:
        self.file, self.grid = file, grid
        wanted = set(map(_words, turbines))
        first = sorted(grid.rows)[:_FIRST_ROWS]
        # A turbine may be named 1, so a row of numbers can hold names too. The header has the most, and comes first.
        self.header = max(first, key=lambda row: len(wanted & set(map(_words, grid.rows[row].values()))), default=0)
        self.left = min((min(cells) for cells in grid.rows.values()), default=0)
        self._columns = sorted(grid.rows.get(self.header, {}).items())

    def place(self, row: int, column: int) -> str:
        return f"{self.file}, {self.grid.name}!{address(row, column)}"

    def number(self, row: int, column: int, quantity: str) -> float | None:
        """A percentage gives the number before its sign."""
        text = self.grid.text(row, column)
        if isinstance(text, Fault) and not values.is_absent(text):
            raise InputError(f"{self.place(row, column)} '{text}': {text.reason}")
        return values.optional(self.place(row, column), quantity, text.removesuffix("%").strip())

    def rows(self, turbine: str) -> Iterator[tuple[int, int, str, str]]:
        """The row and column of each of a turbine's cells, with the first two cells of its row, in lower case."""
        columns = [column for column, text in self._columns if _words(text) == _words(turbine)]
        if len(columns) > 1:
            raise InputError(f"{self.place(self.header, columns[1])}: turbine {turbine} has two columns. Remove one.")
        for row in sorted(self.grid.rows) if columns else ():
            if row > self.header and self.grid.text(row, self.left):
                first, second = (_words(self.grid.text(row, self.left + i)) for i in (0, 1))
                yield row, columns[0], first, second

    def direction(self, row: int) -> float:
        return values.number(self.place(row, self.left), "direction", self.grid.text(row, self.left)) % 360

    def speed(self, row: int) -> float:
        return values.number(self.place(row, self.left + 1), "speed", self.grid.text(row, self.left + 1))

    def put(self, found: dict[float, Any], key: float, row: int, value: object) -> None:
        if key in found:
            raise InputError(f"{self.place(row, self.left)}: an earlier row is for the same wind. Remove one.")
        found[key] = value

    def by_sector(self, found: dict[float, Any], what: str) -> list[Any]:
        directions = sorted(found)
        if any(abs(direction - 360 * i / len(found)) > 0.06 for i, direction in enumerate(directions)):
            listed = ", ".join(f"{direction:g}" for direction in directions)
            raise InputError(
                f"{self.file}, sheet {self.grid.name}: the directions of {what} ({listed}) are not evenly spread from "
                "0°. Give a row for every sector."
            )
        return [found[direction] for direction in directions]


def _layout(file: str, grid: Grid) -> dict[str, dict[str, float | None]]:
    sheet = _Sheet(file, grid, ["Wind Turbine ID"])
    headings = {column: _words(text) for column, text in grid.rows.get(sheet.header, {}).items()}
    ids = next((column for column, heading in headings.items() if heading == "wind turbine id"), None)
    if ids is None:
        raise InputError(f"{file}, sheet {grid.name} has no column 'Wind Turbine ID'. Restore the form's headings.")
    columns = {
        column: meaning
        for start, meaning in _LAYOUT_COLUMNS.items()
        for column, heading in headings.items()
        if re.match(start, heading)
    }
    turbines: dict[str, dict[str, float | None]] = {}
    for row in (row for row in sorted(grid.rows) if row > sheet.header):
        fields = {key: sheet.number(row, column, quantity) for column, (key, quantity) in columns.items()}
        name = " ".join(grid.text(row, ids).split())
        if name in turbines or (not name and any(fields.values())):
            fault = f"turbine {name} is listed twice" if name else "the turbine has no ID"
            raise InputError(f"{sheet.place(row, ids)}: {fault}. Give each its own.")
        if name:
            turbines[name] = fields
    return turbines


def _weibull(sheet: _Sheet, turbine: str) -> dict[str, object]:
    parameters = {"scale": ("scale parameter", "speed"), "shape": ("shape parameter", "speed")}
    parameters["frequency"] = ("frequency", "frequency")
    sectors: dict[str, dict[float, float | None]] = {key: {} for key, _ in parameters.values()}
    whole = {}
    for row, column, direction, label in sheet.rows(turbine):
        for key, quantity in (meaning for word, meaning in parameters.items() if word in label):
            if direction == "all":
                whole[f"WS Weibull {key} all directions"] = sheet.number(row, column, quantity)
            else:
                sheet.put(sectors[key], sheet.direction(row), row, sheet.number(row, column, quantity))
    if any(sectors["scale parameter"].values()):
        return {f"WS Weibull {key}": sheet.by_sector(found, f"the {key}") for key, found in sectors.items()}
    if not any(whole.values()):
        raise InputError(f"{sheet.file}, sheet {sheet.grid.name} has no values for turbine {turbine}. Add its column.")
    return dict(whole)


def _intensities(sheet: _Sheet, turbine: str, largest_fraction: float) -> dict[float, float | None]:
    """In percent by wind speed, for all directions. Without a percent sign, their size tells if they are fractions."""
    found: dict[float, float | None] = {}
    bare = {}
    for row, column, direction, _ in sheet.rows(turbine):
        if direction == "all":
            sheet.put(found, sheet.speed(row), row, value := sheet.number(row, column, "turbulence"))
            if value and not sheet.grid.text(row, column).endswith("%"):
                bare[sheet.speed(row)] = value
    if bare and median(bare.values()) < largest_fraction:
        found |= {speed: 100 * value for speed, value in bare.items()}
    return found


def _frequencies(sheet: _Sheet, turbine: str) -> list[dict[float, float | None]]:
    sectors: dict[float, dict[float, float | None]] = {}
    for row, column, direction, _ in sheet.rows(turbine):
        if direction[0].isdigit():
            share = sheet.number(row, column, "frequency")
            sheet.put(sectors.setdefault(sheet.direction(row), {}), sheet.speed(row), row, share)
    return sheet.by_sector(sectors, "the frequencies")


def _labelled(sheet: _Sheet, turbine: str, quantity: str, *labels: str) -> float | None:
    """The number in the row that starts with these cells."""
    rows = (cell for cell in sheet.rows(turbine) if cell[2 : 2 + len(labels)] == labels)
    return next((sheet.number(row, column, quantity) for row, column, _, _ in rows), None)


def _inflow(sheet: _Sheet, turbine: str) -> dict[str, object]:
    angles = [sheet.number(row, column, "inflow") for row, column, _, _ in sheet.rows(turbine)]
    return {
        "Inflow angle all directions": _labelled(sheet, turbine, "inflow", "all"),
        "Directional Inflow angle": angles,
    }


def read(reading: Reading, grids: list[Grid]) -> None:
    file, named = reading.file, {_words(grid.name): grid for grid in grids}
    for name in (LAYOUT, WEIBULL):
        if _words(name) not in named:
            raise InputError(f"{file} has no sheet '{name}', as the form of IEC 61400-15-1 has. Restore its name.")
    layout = _layout(file, named[_words(LAYOUT)])
    sheets = {name: _Sheet(file, named.get(_words(name), Grid(name)), layout) for name in _SHEETS[1:]}
    frequencies = {name: _frequencies(sheets["WS Frequency"], name) for name in layout}
    means = {name: _intensities(sheets["Ambient Mean TI"], name, 1.0) for name in layout}
    deviations = {name: _intensities(sheets["SD TI"], name, 0.25) for name in layout}
    for name in layout:
        if any(means[name].values()) != any(deviations[name].values()):
            lacking = "SD TI" if any(means[name].values()) else "Ambient Mean TI"
            raise InputError(f"{file}, sheet {lacking} has no values for turbine {name} under ALL. Add its column.")

    # The JSON has no speeds: its lists start at 0 and go by one step.
    tables = (*means.values(), *deviations.values(), *(sector for found in frequencies.values() for sector in found))
    hundredths = {round(100 * speed) for table in tables for speed in table}
    step = math.gcd(*hundredths) or 100

    def by_speed(table: dict[float, float | None]) -> list[float | None]:
        known = {round(100 * speed): value for speed, value in table.items()}
        return [known.get(speed) for speed in range(0, max(hundredths, default=0) + 1, step)]

    content = {
        "Meta Data": {"Wind turbine IDs": list(layout), "Wind speed bin width": step / 100},
        LAYOUT: layout,
        WEIBULL: {name: _weibull(sheets[WEIBULL], name) for name in layout},
        "WS frequency": {name: {"WS frequency": list(map(by_speed, frequencies[name]))} for name in layout},
        "Ambient Mean TI": {name: {"Ambient mean TI all directions": by_speed(means[name])} for name in layout},
        "SD TI": {name: {"SD TI all directions": by_speed(deviations[name])} for name in layout},
        "Shear": {
            name: {"Shear all directions": _labelled(sheets["Shear"], name, "shear", "all", "all")} for name in layout
        },
        "Inflow Angle": {name: _inflow(sheets["Inflow Angle"], name) for name in layout},
        "CcT": {name: {"CcT": _labelled(sheets["CcT"], name, "factor", "cct")} for name in layout},
    }
    iec_def.read_content(reading, content)
