"""Working out a formula on a run's channels."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from loadlens.core.analysis import filters
from loadlens.core.analysis.sampling import even_step
from loadlens.core.analysis.signals import despike, moving_average
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import CONDITIONS, FUNCTIONS, OVER_TIME, Call, Formula, Ref, Signal


def _rotate_x(x: Any, y: Any, degrees: Any) -> Any:
    return x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees))


def _where(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


_OF_SAMPLES: dict[str, Callable[..., Any]] = {
    "rotate_x": _rotate_x,
    "rotate_y": lambda x, y, degrees: _rotate_x(y, -x, degrees),
    "if": _where,
}


def apply_to_samples(function: str, *args: Any) -> Any:
    """A function that takes each sample alone. A condition is 1 or 0, and NaN where a value is missing."""
    if function in _OF_SAMPLES:
        return _OF_SAMPLES[function](*args)
    if function in CONDITIONS:
        return np.where(np.isnan(args[0]) | np.isnan(args[-1]), np.nan, getattr(np, CONDITIONS[function][0])(*args))
    return getattr(np, FUNCTIONS[function][0])(*args)


def _derivative(values: Floats, time: Floats) -> Floats:
    """Central differences, and one-sided ones at the ends. A file's rounded times would add noise to them."""
    return np.gradient(values, even_step(time) or time) if len(time) > 1 else np.full(len(time), np.nan)


def _filtered(function: str, values: Floats, time: Floats, *hertz: float) -> Floats:
    step = even_step(time)
    if step is None:
        raise InputError(f"{function} needs even time steps, which the run lacks. Resample it, or use average.")
    if function in ("lowpass", "highpass"):
        return (filters.low_pass if function == "lowpass" else filters.high_pass)(values, step, *hertz)
    band = filters.band(len(values), step, *hertz)
    return filters.remove_terms(values, band if function == "bandstop" else ~band)


def _over_time(function: str, values: Floats, time: Floats, *settings: float) -> Floats:
    match function:
        case "derivative":
            return _derivative(values, time)
        case "integral":
            return np.concatenate([[0.0], np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2)])
        case "mean":
            return np.full(len(values), values.mean())
        case "average":
            return moving_average(values, int(settings[0]))
        case "despike":
            return despike(values, settings[0], settings[1], int(settings[2]))
    return _filtered(function, values, time, *settings)


def _evaluate(formula: Formula, channels: Mapping[Ref, Floats], time: Floats) -> Any:
    if isinstance(formula, Ref):
        return channels[formula]
    if not isinstance(formula, Call):
        return formula
    first, *rest = (_evaluate(arg, channels, time) for arg in formula.args)
    if formula.function in OVER_TIME:
        return _over_time(formula.function, np.broadcast_to(first, len(time)), time, *rest)
    return apply_to_samples(formula.function, first, *rest)


def make_signal(signal: Signal, channels: Mapping[Ref, Floats], time: Floats) -> Floats:
    """The signal's samples at these times, in s. Arithmetic such as 0/0 gives NaN, which callers report."""
    with np.errstate(all="ignore"):
        values = np.broadcast_to(np.asarray(_evaluate(signal.formula, channels, time), dtype=np.float64), len(time))
        for step in signal.prepare:
            values = np.zeros(len(time)) if step.name == "zero" else _over_time(step.name, values, time, *step.args)
    return values
