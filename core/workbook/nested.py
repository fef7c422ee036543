"""Pdap's sensors whose `Nr` is a list of lists: BearingDamage, MinDistance and MaxDistance."""

from functools import reduce

from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Bearing, Source
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Call, Formula, Signal
from loadlens.core.workbook.sheet_table import Row
from loadlens.core.workbook.signals import is_nested, parse_channel_groups
from loadlens.core.workbook.values import NO

BEARING_DAMAGE, MIN_DISTANCE, MAX_DISTANCE = NESTED = ("BearingDamage", "MinDistance", "MaxDistance")
#: Each other point deepens the formula by one step.
_MOST_POINTS = 40
_FORMS = {
    BEARING_DAMAGE: "pairs of an angle and a moment, such as ((4,26),(6,32))",
    **dict.fromkeys(NESTED[1:], f"2 to {_MOST_POINTS} points of x, y and z, such as ((50,51,52),(62,63,64))"),
}


def nested_kind(row: Row) -> str | None:
    """The column that says what the row's lists of channels mean. Any entry marks it."""
    return next((kind for kind in NESTED if row.has(kind.casefold()) and is_nested(row.text("nr"))), None)


def _groups(kind: str, text: str) -> list[tuple[Formula, ...]]:
    groups = parse_channel_groups(text)
    is_bearing = kind == BEARING_DAMAGE
    if {len(group) for group in groups} != {2 if is_bearing else 3} or not (
        is_bearing or 1 < len(groups) <= _MOST_POINTS
    ):
        raise InputError(f"{kind} takes {_FORMS[kind]}.")
    return groups


def is_sound(row: Row) -> bool:
    """Whether the row can be read as a sensor. Many workbooks keep these rows of a template, so a fault only warns."""
    kind, marked = nested_kind(row), [kind for kind in NESTED if row.has(kind.casefold())]
    for other in (other for other in marked if other != kind and row.text(other.casefold()).casefold() not in NO):
        why = f"the row is read as {kind}" if kind else f"Nr would need {_FORMS[other]}"
        row.remark("unread", other.casefold(), f"{other} is not computed: {why}.")
    try:
        return not kind or bool(_groups(kind, row.text("nr")))
    except InputError as error:
        row.remark("unread", "nr", f"{error} The sensor {row.text('name')} is left out.")
        return False


def _distance(first: tuple[Formula, ...], other: tuple[Formula, ...]) -> Formula:
    dx, dy, dz = (Call("-", pair) for pair in zip(other, first, strict=True))
    return Call("hypot", (Call("hypot", (dx, dy)), dz))


def nested_formulas(row: Row, kind: str) -> tuple[Formula, ...]:
    """A bearing's moments; or at each sample the least or greatest distance from the first point to the others."""
    first, *others = groups = _groups(kind, row.text("nr"))
    if kind == BEARING_DAMAGE:
        return tuple(moment for _, moment in groups)
    choose = "min" if kind == MIN_DISTANCE else "max"
    return (reduce(lambda a, b: Call(choose, (a, b)), (_distance(first, other) for other in others)),)


def pdap_bearing(row: Row, sensor: Sensor) -> Bearing:
    """The bearing of a sensor that is marked BearingDamage. Its exponent is M, or else 3."""
    cell, angles = row.cell("nr"), tuple(Signal(angle) for angle, _ in _groups(BEARING_DAMAGE, row.text("nr")))
    sources = (
        Source(sensor.name, f"the angle of {sensor.name}", angles, "", cell),
        Source(sensor.name, sensor.name, sensor.signals, sensor.unit, cell),
    )
    exponent = sensor.m if row.has("m") else 3.0
    return Bearing(sensor.name, sources, True, exponent, by_stretches=True, description=sensor.description)
