"""Cells that hold one value: a number, a switch or a word."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.workbook.formula import evaluate, plain_signs
from loadlens.core.workbook.spelling import name_key

Lookup = Callable[[str], float]
Word = TypeVar("Word", bound=str)

_BLANKS = frozenset(("", "none", "-", "–", "—"))
YES = frozenset(("x", "yes", "y", "true", "1", "on", "✓", "✔"))
NO = frozenset(("no", "n", "false", "0", "off", "n/a"))

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
#: A cell that holds a number never gives a trailing zero, so `1.200` was typed as text.
_DECIMALS_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3}|\.\d\d0)")


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def fraction(percent: float) -> float:
    return float(f"{percent / 100:.15g}")


def plain_number(text: str) -> float | None:
    """The number that a text spells, with a decimal point or comma and any thousands marks, or None."""
    if not _PLAIN.fullmatch(text):
        text = plain_signs(text)
        if _PLAIN.fullmatch(pointed := text.replace(",", ".")):
            text = pointed
        elif grouped := _GROUPED.fullmatch(text):
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        else:
            return None
    value = float(text)
    return value if math.isfinite(value) else None


def number(text: str, variable: Lookup) -> float:
    """One number, or arithmetic on variables. `135%` is 1.35."""
    if text.endswith("%"):
        return fraction(number(text.rstrip("% "), variable))
    value = plain_number(text)
    if value is not None:
        return value
    if "/" in text or ":" in text:
        raise InputError("this takes one number, not a list or a range. A slash never divides.")
    if re.fullmatch(r"[-+]?[\d.,]+\s*[^\W\d][\w°]*", text):
        raise InputError("this is not a number. Give the number alone, without a unit.")
    return evaluate(re.sub(r"(?<=\d),(?=\d)", ".", text), variable)


@dataclass(frozen=True)
class NumberRange:
    """What a number may be: above `low`, or equal to it if `closed`, and at most `high`."""

    low: float = -math.inf
    high: float = math.inf
    closed: bool = False
    whole: bool = False

    def check(self, value: float) -> float:
        if value < self.low or (value == self.low and not self.closed):
            raise InputError(f"{value:g} must be {'at least' if self.closed else 'above'} {self.low:g}.")
        if value > self.high:
            raise InputError(f"{value:g} must be at most {self.high:g}.")
        if self.whole and not value.is_integer():
            raise InputError(f"{value:g} must be a whole number.")
        return value

    def parser(self, variable: Lookup) -> Callable[[str], float]:
        def parse(text: str) -> float:
            if self.high > 1000 and _DECIMALS_OR_THOUSANDS.fullmatch(text):
                raise InputError(
                    f"the {'comma' if ',' in text else 'point'} may mark decimals or thousands. "
                    f"Write {float(text.replace(',', '.')):g} or {re.sub('[.,]', '', text)}."
                )
            return self.check(number(text, variable))

        return parse


ANY = NumberRange()
POSITIVE = NumberRange(0)
NOT_NEGATIVE = NumberRange(0, closed=True)
FACTOR = NumberRange(0, 100)
SLOPE = NumberRange(0, 30)
SPEED = NumberRange(0, 1000, closed=True)


def switch(text: str) -> bool:
    if text.casefold() not in YES | NO:
        raise InputError("write yes (or x) or no.")
    return text.casefold() in YES


def choice(options: Sequence[Word]) -> Callable[[str], Word]:
    def parse(text: str) -> Word:
        for option in options:
            if option == name_key(text):
                return option
        raise InputError(f"write {', '.join(options[:-1])} or {options[-1]}.{suggestion(text, options)}")

    return parse
