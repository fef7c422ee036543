"""The Sensors sheet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from loadlens.core.model.basis import Axis, Sensor
from loadlens.core.model.components import Bearing
from loadlens.core.model.errors import Cell, InputError
from loadlens.core.model.signal import Formula, Signal
from loadlens.core.workbook.nested import BEARING_DAMAGE, NESTED, is_sound, nested_formulas, nested_kind, pdap_bearing
from loadlens.core.workbook.sensor_names import SensorNames
from loadlens.core.workbook.settings import read_despike
from loadlens.core.workbook.sheet_table import Problems, Row, SheetTable, exact_name
from loadlens.core.workbook.signals import parse_azimuth, parse_channels, parse_prepare
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.unread import remark_default
from loadlens.core.workbook.values import ANY, NO, POSITIVE, SLOPE, switch
from loadlens.core.workbook.variables import Variables

_TYPED = (
    *("Statistic", "Ultimate", "Fatigue", "ExtremeLoad", "M", "NeqL", "LDD", "Lult", "Circular", "NoPSF"),
    *("Station", "Allowed_DEL", "Allowed_min", "Allowed_max", "Extrapolate", "Unloaded", "Axis", *NESTED),
)
COLUMNS = ("Name", "Nr", "Expression", "Description", "Unit", "Prepare", "Pair", "Component", "Azimuth", *_TYPED)


def sensor_table(grid: Grid, report: Problems) -> SheetTable:
    return SheetTable.find(grid, COLUMNS, report)


def sensor_rows(table: SheetTable) -> Iterator[Row]:
    """The rows that are sensors, without descriptions, headings and notes."""
    typed = [name.casefold() for name in _TYPED]
    for row in table.rows(typed):
        if any(map(row.has, ("nr", "expression", *typed))):
            yield row
        elif row.has("name"):
            row.remark("skipped_row", "name", "the row has no channel, and is taken for a heading.", "info")


def read_sensors(
    table: SheetTable, variables: Variables, is_channel: Callable[[str], bool] | None = None
) -> tuple[tuple[Sensor, ...], bool]:
    """The sensors, and whether they rest on names of which it is not yet known if the runs have them as channels."""
    despike = read_despike(variables)
    if table.grid.rows and not table.check_header(COLUMNS, [("Name",), ("Nr", "Expression")]):
        return (), False

    def signals(row: Row) -> tuple[Signal, ...]:
        prepare = row.read("prepare", lambda text: parse_prepare(text, despike), ())
        return tuple(Signal(formula, prepare) for formula in _formulas(row, names))

    rows = list(filter(is_sound, sensor_rows(table)))
    names = SensorNames({row.text("name"): partial(signals, row) for row in rows}, is_channel)
    found: dict[str, tuple[Row, Sensor]] = {}
    for row in rows:
        sensor = _sensor(row, variables, signals(row))
        if not sensor.name:
            row.problem("name", "the sensor has no name. Give one, or clear the row.")
        elif (first := found.setdefault(sensor.name.casefold(), (row, sensor))[0]) is not row:
            row.problem("name", f"{first.cell('name').address} has the same name. Give each sensor its own.")
    if not found:
        table.report.remark("no_sensors", Cell(table.grid.name, ""), "there is no sensor to analyse.")
    fatigue, used = [row for row, sensor in found.values() if sensor.fatigue], [name.casefold() for name in COLUMNS]
    remark_default(fatigue, used, "M", f"{Sensor.m:g}")
    remark_default(fatigue, used, "NeqL", f"{Sensor.neq:,.0f}")
    sensors = {sensor.name: sensor for _, sensor in found.values()}
    for row, sensor in found.values() if names.shadowed else ():
        for remark in names.remarks(sensor.name, {name: other.signals for name, other in sensors.items()}):
            row.remark("shadowed", "expression", remark)
    paired = tuple(replace(sensor, pair=_pair(row, sensor, sensors)) for row, sensor in found.values())
    return paired, bool(names.doubtful) and is_channel is None


def _is_marked(row: Row, key: str) -> bool:
    return row.has(key) and row.text(key).casefold() not in NO


def _included(row: Row, key: str) -> bool:
    if row.text(key).casefold() in NO:
        row.remark("flag", key, "any entry includes the sensor, this one too. Clear the cell to leave it out.")
    return row.read(key, bool, False)


def _formulas(row: Row, names: SensorNames) -> tuple[Formula, ...]:
    if row.has("nr") == row.has("expression"):
        both = "give either Nr or Expression, not both."
        row.problem("nr", both if row.has("nr") else "the sensor has no channel. Give Nr or Expression.")
        return ()
    if kind := nested_kind(row):
        return nested_formulas(row, kind)
    key, parse = ("nr", parse_channels) if row.has("nr") else ("expression", partial(names.parse, row.text("name")))
    formulas = row.read(key, parse, ())
    if len(set(formulas)) < len(formulas):
        row.remark("repeated_channel", key, "the list has the same channel twice.")
    if formulas and len(formulas) != 6 and _is_marked(row, "extremeload"):
        row.problem(key, f"ExtremeLoad needs the six channels Fx, Fy, Fz, Mx, My, Mz, not {len(formulas)}.")
    return formulas


def _sensor(row: Row, variables: Variables, signals: tuple[Signal, ...]) -> Sensor:
    number = variables.number
    sensor = Sensor(
        name=row.read("name", lambda text: " ".join(text.split()), ""),
        signals=signals,
        description=row.label("description"),
        unit=row.label("unit") if row.text("unit") == "-" else row.read("unit", _unit, ""),
        statistic=_included(row, "statistic"),
        ultimate=_included(row, "ultimate"),
        fatigue=_included(row, "fatigue"),
        extreme_load=row.read("extremeload", lambda text: text.casefold() not in NO, False),
        m=row.read("m", SLOPE.parser(number), Sensor.m),
        neq=row.read("neql", POSITIVE.parser(number), Sensor.neq),
        circular=row.read("circular", switch, None),
        no_psf=row.read("nopsf", switch, False),
        ldd=row.read("ldd", switch, False),
        lult=row.read("lult", POSITIVE.parser(number), None),
        component=row.read("component", str, ""),
        station=row.read("station", ANY.parser(number), None),
        allowed_del=row.read("allowed_del", POSITIVE.parser(number), None),
        allowed_min=row.read("allowed_min", ANY.parser(number), None),
        allowed_max=row.read("allowed_max", ANY.parser(number), None),
        extrapolate=row.read("extrapolate", lambda text: text.casefold() not in NO, False),
        azimuth=tuple(map(Signal, row.read("azimuth", lambda text: parse_azimuth(text, len(signals)), ()))),
        unloaded=row.read("unloaded", ANY.parser(number), None),
        axis=row.read("axis", _axis, Sensor.axis),
        nested=nested_kind(row),
        cells=row.cells(),
    )
    _check(row, sensor)
    return _as_distance(row, sensor) if sensor.nested and sensor.nested != BEARING_DAMAGE else sensor


def _as_distance(row: Row, sensor: Sensor) -> Sensor:
    """Its mark asks for its extremes. A PSF does not factor a distance, unless the row says from what."""
    says = any(map(row.has, ("nopsf", "unloaded", "allowed_min", "allowed_max")))
    return replace(sensor, statistic=True, ultimate=True, no_psf=sensor.no_psf or not says)


def pdap_bearings(table: SheetTable, sensors: Sequence[Sensor]) -> tuple[Bearing, ...]:
    """One for each sensor that is marked BearingDamage."""
    marked = [sensor for sensor in sensors if sensor.nested == BEARING_DAMAGE]
    rows = {row.cell("nr"): row for row in sensor_rows(table)} if marked else {}
    return tuple(pdap_bearing(rows[sensor.cells["nr"]], sensor) for sensor in marked)


def _unit(text: str) -> str:
    return text[1:-1].strip() if text[0] + text[-1] == "[]" else text


def _axis(text: str) -> Axis:
    for axis in get_args(Axis):
        if text.casefold() == axis:
            return axis
    raise InputError("write x, y or z: the axis along which the part lies. A hub or shaft often lies along x.")


def _check(row: Row, sensor: Sensor) -> None:
    low, high = sensor.allowed_min, sensor.allowed_max
    if low is not None and high is not None and low >= high:
        row.problem("allowed_min", f"this must be below Allowed_max, {high:g}. A minimum keeps its sign.")
    if sensor.extreme_load and sensor.unloaded:
        message = "one value cannot hold for three forces and three moments."
        row.problem("unloaded", f"{message} Clear it, and give the component that needs it a row of its own.")
    if sensor.no_psf and sensor.unloaded:
        row.remark("unread", "unloaded", "this changes nothing beside NoPSF. Clear NoPSF if the PSF is to apply.")
    if row.has("axis") and not sensor.extreme_load:
        row.remark(
            "unread", "axis", "this changes nothing, since only a sensor marked ExtremeLoad has resultants.", "info"
        )


def _pair(row: Row, sensor: Sensor, sensors: Mapping[str, Sensor]) -> str | None:
    name = row.read("pair", lambda text: exact_name(" ".join(text.split()), sensors, "sensor"), None)
    if name is None:
        return None
    count, other = len(sensor.signals), len(sensors[name].signals)
    if name == sensor.name:
        row.problem("pair", "a sensor cannot be its own pair. Name the other component.")
    elif count and other and count != other:
        row.problem("pair", f"{name} has {other} channels and {sensor.name} has {count}. A pair needs as many.")
    return name
