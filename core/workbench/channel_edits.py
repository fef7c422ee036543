"""Edits that make, change or remove channels and leave the time alone."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from loadlens.core.analysis import filters, signals
from loadlens.core.analysis.expressions import make_signal
from loadlens.core.analysis.units import unit_key
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.model.signal import FILTERS, FUNCTIONS, Signal, calls, refs
from loadlens.core.workbench import arguments
from loadlens.core.workbench.lazy import Lazy, summary
from loadlens.core.workbench.sheet import Sheet, SheetColumn, refuse_missing
from loadlens.core.workbook.formula import parse_formula

OPERATORS = ("+", "-", "*", "/", "**")
STATISTICS = ("min", "mean", "max", "std")
#: What is subtracted, and what the rest is divided by.
NORMS: dict[str, Callable[[dict[str, float]], tuple[float, float]]] = {
    "std": lambda statistics: (statistics["mean"], statistics["std"]),
    "range": lambda statistics: (statistics["min"], statistics["max"] - statistics["min"]),
    "peak": lambda statistics: (0.0, max(-statistics["min"], statistics["max"])),
    "mean": lambda statistics: (0.0, statistics["mean"]),
}


def _editable(sheet: Sheet, channels: object) -> list[SheetColumn]:
    columns = sheet.chosen(arguments.several(channels))
    if not columns:
        raise InputError("no channel is chosen. Choose at least one.")
    if sheet.clock in columns:
        raise InputError(f"'{sheet.clock.key}' is the time axis, which stays as it is. Edit a copy of it.")
    return columns


def _swap(sheet: Sheet, changed: Iterable[SheetColumn]) -> Sheet:
    by_number = {column.channel.nr: column for column in changed}
    return replace(sheet, columns=tuple(by_number.get(column.channel.nr, column) for column in sheet.columns))


def _free_name(sheet: Sheet, name: object) -> str:
    key = arguments.text("name", name)
    if not key:
        raise InputError("the name is blank. Give the channel a name.")
    if any(key in (column.key, column.channel.name) for column in sheet.columns):
        raise InputError(f"there is already a channel '{key}'. Choose another name.")
    return key


def _add(sheet: Sheet, key: str, unit: str, description: str, lazy: Lazy, group: str = "") -> Sheet:
    channel = Channel(max(column.channel.nr for column in sheet.columns) + 1, key, unit, description)
    return replace(sheet, columns=(*sheet.columns, SheetColumn(key, channel, lazy, group)))


def _mapped(
    sheet: Sheet, column: SheetColumn, function: Callable[..., Floats], unit: str, *others: Lazy
) -> SheetColumn:
    lazy = sheet.made(column.key, function, sheet.lazy(column), *others)
    return replace(column, channel=replace(column.channel, unit=unit), lazy=lazy)


def _statistics(sheet: Sheet, column: SheetColumn) -> dict[str, float]:
    """They are refused if a value is missing."""
    found = summary(sheet.lazy(column))
    if np.isnan(found["mean"]):
        refuse_missing(column, sheet.time, sheet.values(column))
    if not np.isfinite(found["std"]):
        raise InputError(f"the values of '{column.key}' are too large to work with. Scale them down.")
    return found


def derive(sheet: Sheet, name: object, expression: object, unit: object = None) -> Sheet:
    key = _free_name(sheet, name)
    if not isinstance(expression, str):
        raise arguments.wrong("expression", expression, "text, such as 'hypot(Mx, My)'")
    signal, time = Signal(parse_formula(expression)), sheet.time
    used = {ref: sheet.lazy(sheet.column(ref.key)) for ref in refs(signal.formula)}
    in_degrees = sheet.layout.with_degrees(signal)
    if calls(signal.formula) & set(FILTERS):
        sheet.timeline.even(sheet.timeline.window(), "A filter")

    def work_out(*rows: Floats) -> Floats:
        return make_signal(in_degrees, dict(zip(used, rows, strict=True)), time)

    label = sheet.layout.unit(signal) if unit is None else arguments.text("unit", unit)
    return _add(sheet, key, label, expression.strip(), sheet.made(key, work_out, *used.values()))


def _unit_after(channel_unit: str, operator: str, other: SheetColumn | None, number: float | None) -> str:
    """A channel's unit where arithmetic is sure to keep it, and else none."""
    if operator in ("+", "-"):
        return channel_unit if other is None or unit_key(other.channel.unit) == unit_key(channel_unit) else ""
    return channel_unit if operator != "**" and number in (1, -1) else ""


def _with_operand(operation: Callable[[Floats, float], Floats], operand: float, values: Floats) -> Floats:
    return operation(values, operand)


def calculate(
    sheet: Sheet,
    channels: object,
    operator: object,
    number: object = None,
    statistic: object = None,
    channel: object = None,
    unit: object = None,
) -> Sheet:
    sign = arguments.choice("operator", operator, OPERATORS)
    if (number is None) == (statistic is None and channel is None):
        raise InputError("give one thing to calculate with: a number, a statistic, a channel or a channel's statistic.")
    operation = getattr(np, FUNCTIONS[sign][0])
    given = None if number is None else arguments.number("number", number)
    other = None if channel is None else sheet.column(channel)
    changed = []
    for column in _editable(sheet, channels):
        label = _unit_after(column.channel.unit, sign, other, given) if unit is None else arguments.text("unit", unit)
        if other and statistic is None:
            changed.append(_mapped(sheet, column, operation, label, sheet.lazy(other)))
            continue
        operand = given
        if operand is None:
            operand = _statistics(sheet, other or column)[arguments.choice("statistic", statistic, STATISTICS)]
        if sign == "/" and operand == 0:
            raise InputError(f"'{column.key}' would be divided by zero. Divide by something else.")
        changed.append(_mapped(sheet, column, partial(_with_operand, operation, operand), label))
    return _swap(sheet, changed)


def _scaled(offset: float, scale: float, values: Floats) -> Floats:
    return (values - offset) / scale


def normalise(sheet: Sheet, channels: object, by: object = "std") -> Sheet:
    norm, changed = NORMS[arguments.choice("by", by, NORMS)], []
    for column in _editable(sheet, channels):
        statistics = _statistics(sheet, column)
        offset, scale = norm(statistics)
        if abs(scale) <= 1e-14 * max(-statistics["min"], statistics["max"]):
            raise InputError(f"the {by} of '{column.key}' is zero. Normalise it by something else, or leave it out.")
        changed.append(_mapped(sheet, column, partial(_scaled, offset, scale), "-"))
    return _swap(sheet, changed)


def rename(
    sheet: Sheet, channel: object, name: object = None, unit: object = None, description: object = None
) -> Sheet:
    [column] = _editable(sheet, [channel])
    given = {"unit": unit, "description": description}
    inherited = {"unit": column.channel.unit, "description": column.channel.description}
    labels = inherited | {
        field: arguments.text(field, text) for field, text in given.items() if text not in (None, inherited[field])
    }
    key, called = column.key, column.channel.name
    if name not in (None, key, called):
        key = called = _free_name(sheet, name)
    return _swap(sheet, [replace(column, key=key, channel=Channel(column.channel.nr, called, **labels))])


def copy(sheet: Sheet, channel: object, name: object) -> Sheet:
    column = sheet.column(channel)
    source = column.channel
    return _add(sheet, _free_name(sheet, name), source.unit, source.description, sheet.lazy(column), column.group)


def delete(sheet: Sheet, channels: object) -> Sheet:
    gone = set(_editable(sheet, channels))
    if len(gone) == len(sheet.signals):
        raise InputError("no channel would be left but the time. Keep at least one.")
    return replace(sheet, columns=tuple(column for column in sheet.columns if column not in gone))


def group(sheet: Sheet, channels: object, name: object) -> Sheet:
    label = arguments.text("name", name)
    return _swap(sheet, (replace(column, group=label) for column in _editable(sheet, channels)))


def _step(sheet: Sheet) -> float:
    return sheet.timeline.even(sheet.timeline.window(), "a filter")


def _filtered(sheet: Sheet, channels: object, function: Callable[[Floats], Floats]) -> Sheet:
    columns = _editable(sheet, channels)
    for column in columns:
        _statistics(sheet, column)  # A filter would spread one missing value over the others.
    return _swap(sheet, (_mapped(sheet, column, function, column.channel.unit) for column in columns))


def _first_order(function: Callable[..., Floats], sheet: Sheet, channels: object, frequency: object) -> Sheet:
    corner, step = arguments.positive("frequency", frequency), _step(sheet)
    if corner * step > 0.5 + 1e-9:
        raise InputError(f"steps of {step:g} s hold frequencies up to {0.5 / step:g} Hz. Choose one below that.")
    return _filtered(sheet, channels, partial(function, step=step, frequency=corner))


def low_pass(sheet: Sheet, channels: object, frequency: object) -> Sheet:
    return _first_order(filters.low_pass, sheet, channels, frequency)


def high_pass(sheet: Sheet, channels: object, frequency: object) -> Sheet:
    return _first_order(filters.high_pass, sheet, channels, frequency)


def remove_band(sheet: Sheet, channels: object, low: object, high: object) -> Sheet:
    ends = arguments.interval(("low", "high"), arguments.number("low", low, 0), arguments.number("high", high, 0))
    step, samples = _step(sheet), len(sheet.time)
    terms = filters.band(samples, step, *ends)
    if not terms.any():
        raise InputError(
            f"the signal has no frequency from {ends[0]:g} to {ends[1]:g} Hz: they lie {1 / (samples * step):g} Hz "
            f"apart, up to {0.5 / step:g} Hz. Choose a wider or lower band."
        )
    return _filtered(sheet, channels, partial(filters.remove_terms, terms=terms))


def moving_average(sheet: Sheet, channels: object, n: object) -> Sheet:
    _step(sheet)
    return _filtered(sheet, channels, partial(signals.moving_average, n=arguments.whole("n", n, 1, 10**9)))


def despike(
    sheet: Sheet, channels: object, sigma: object = 5, tolerance: object = 0.01, iterations: object = 10
) -> Sheet:
    _step(sheet)
    function = partial(
        signals.despike,
        sigma=arguments.number("sigma", sigma, 0.1, 1000),
        tolerance=arguments.number("tolerance", tolerance, 0),
        iterations=arguments.whole("iterations", iterations, 1, 100),
    )
    return _filtered(sheet, channels, function)
