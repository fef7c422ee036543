"""How a signal is made from a run's channels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Ref:
    """A channel, by number or by name."""

    key: int | str


@dataclass(frozen=True)
class Call:
    """An operator or a function, named as in `ARGUMENT_COUNTS`, applied to its arguments."""

    function: str
    args: tuple[Formula, ...]


Formula: TypeAlias = float | Ref | Call

#: Each function's NumPy name and its number of arguments.
FUNCTIONS: dict[str, tuple[str, int]] = {
    "+": ("add", 2),
    "-": ("subtract", 2),
    "*": ("multiply", 2),
    "/": ("divide", 2),
    "**": ("power", 2),
    "neg": ("negative", 1),
    "abs": ("abs", 1),
    "sqrt": ("sqrt", 1),
    "exp": ("exp", 1),
    "log": ("log", 1),
    "sin": ("sin", 1),
    "cos": ("cos", 1),
    "tan": ("tan", 1),
    "asin": ("arcsin", 1),
    "acos": ("arccos", 1),
    "atan": ("arctan", 1),
    "radians": ("radians", 1),
    "degrees": ("degrees", 1),
    "atan2": ("arctan2", 2),
    "hypot": ("hypot", 2),
    "min": ("minimum", 2),
    "max": ("maximum", 2),
    "sign": ("sign", 1),
    "mod": ("mod", 2),
}
#: The same for those that give 1 where they hold, and 0 where not.
CONDITIONS: dict[str, tuple[str, int]] = {
    "<": ("less", 2),
    "<=": ("less_equal", 2),
    ">": ("greater", 2),
    ">=": ("greater_equal", 2),
    "==": ("equal", 2),
    "!=": ("not_equal", 2),
    "and": ("logical_and", 2),
    "or": ("logical_or", 2),
    "not": ("logical_not", 1),
}
#: These turn the axes of a pair of loads by an angle in degrees, and give the load along the new x or y.
ROTATIONS = ("rotate_x", "rotate_y")
#: The functions that take a signal as a whole, by their number of arguments. All but the first are numbers.
FILTERS = {"lowpass": 2, "highpass": 2, "bandpass": 3, "bandstop": 3}
OVER_TIME = {"derivative": 1, "integral": 1, "mean": 1, "average": 2, "despike": 4, **FILTERS}
ARGUMENT_COUNTS = {
    **{name: count for name, (_, count) in (FUNCTIONS | CONDITIONS).items()},
    **dict.fromkeys((*ROTATIONS, "if"), 3),
    **OVER_TIME,
}


@dataclass(frozen=True)
class Step:
    """One step of preparation. `despike` takes (sigma, tolerance, iterations), `average` (n,), `zero` ()."""

    name: Literal["despike", "average", "zero"]
    args: tuple[float, ...] = ()


@dataclass(frozen=True)
class Signal:
    """One series of a sensor: a channel or arithmetic on channels, then its preparation."""

    formula: Formula
    prepare: tuple[Step, ...] = ()


def refs(formula: Formula) -> Iterator[Ref]:
    """The channels that a formula uses, from left to right."""
    if isinstance(formula, Ref):
        yield formula
    elif isinstance(formula, Call):
        for arg in formula.args:
            yield from refs(arg)


def calls(formula: Formula) -> set[str]:
    """The operators and functions that a formula uses."""
    return {formula.function}.union(*map(calls, formula.args)) if isinstance(formula, Call) else set()
