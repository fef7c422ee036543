"""Checks of arguments, which may come from a stranger's JSON."""

import math
import reprlib
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from loadlens.core.model.errors import InputError

MAX_TEXT = 200
LARGEST = 1e300


def wrong(name: str, value: object, wanted: str) -> InputError:
    shown = "too large" if isinstance(value, int) and abs(value) > LARGEST else reprlib.repr(value)
    return InputError(f"{name} is {shown}, but must be {wanted}.")


def number(name: str, value: Any, low: float = -LARGEST, high: float = LARGEST) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= plain(value) <= high:
        limits = (f" from {low:g}" if low > -LARGEST else "") + (f" up to {high:g}" if high < LARGEST else "")
        raise wrong(name, value, f"a number{limits}" if limits else "a finite number")
    return float(value)


def positive(name: str, value: Any) -> float:
    return number(name, value, 1e-12, 1e15)


def whole(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= plain(value) <= high or value % 1:
        raise wrong(name, value, f"a whole number from {low:,} to {high:,}")
    return int(float(value))


def interval(names: tuple[str, str], low: Any, high: Any) -> tuple[float, float]:
    """Two ends in order. None leaves an end open."""
    ends = -math.inf if low is None else number(names[0], low), math.inf if high is None else number(names[1], high)
    if ends[0] > ends[1]:
        raise InputError(f"{names[0]} is {ends[0]:g}, which is above {names[1]}, {ends[1]:g}. Swap them.")
    return ends


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise wrong(name, value, f"one of {', '.join(choices)}")
    return value


def text(name: str, value: Any) -> str:
    if not isinstance(value, str) or len(value) > MAX_TEXT or not value.isprintable():
        raise wrong(name, value, f"one line of text, of up to {MAX_TEXT} characters")
    return value.strip()


def several(given: Any) -> list[Any]:
    """One value or many, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | dict) else [given]


def plain(value: Any) -> Any:
    """A number or a text as Python's own type, which JSON and `repr` can write. Anything else stays as it is."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value) if isinstance(value, str) else value
