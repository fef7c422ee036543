"""The fast path for rows of numbers in text. It stops at any line that is not plain, for `table` to judge."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from loadlens.core.model.arrays import Bools, Bytes, Floats
from loadlens.core.model.kernels import kernel

_TAB, _LF, _CR, _BLANK, _QUOTE, _STAR, _PLUS, _MINUS, _ZERO = b'\t\n\r "*+-0'
_D, _E, _N, _A = b"dena"
_LOWER_CASE = 32
_MAX_DIGITS = 18
_MAX_POWER = 280
#: Powers of ten up to this one are exact as floats. Each is a multiplier and a divisor, one of them 1.
_EXACT = 22
_MULTIPLIERS = np.array([float(10 ** max(k, 0)) for k in range(-_EXACT, _EXACT + 1)])
_DIVISORS = _MULTIPLIERS[::-1].copy()
# Unsigned positions spare numba the test for an index counted from the end.
_ONE = np.uint64(1)
_signed: Callable[[Any], Any] = np.int64


def _two_doubles(power: int) -> tuple[float, float]:
    exact = Fraction(10) ** power
    return float(exact), float(exact - Fraction(float(exact)))


_POWERS = np.array([_two_doubles(k) for k in range(-_MAX_POWER, _MAX_POWER + 1)])


@kernel(inline="always")
def _halves(x: float) -> tuple[float, float]:
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


@kernel()
def _long_product(digits: int, power: int) -> float:
    """digits × 10^power in twice the precision (Dekker's product), so that it rounds as `float` does."""
    a = float(digits)
    b, b_rest = _POWERS[power + _MAX_POWER, 0], _POWERS[power + _MAX_POWER, 1]
    a1, a2 = _halves(a)
    b1, b2 = _halves(b)
    lost = ((a1 * b1 - a * b) + a1 * b2 + a2 * b1) + a2 * b2
    return a * b + (lost + (a * b_rest + float(digits - _signed(a)) * b))


@kernel(inline="always")
def _digits(text: Bytes, at: np.uint64, value: int) -> tuple[np.uint64, int]:
    while np.uint8(text[at] - _ZERO) < 10:
        value = value * 10 + (_signed(text[at]) - _ZERO)
        at += _ONE
    return at, value


@kernel()
def _leading_digits(text: Bytes, first: np.uint64, end: np.uint64) -> tuple[int, int]:
    """The first digits of a long number, still more than a float holds, and how many are dropped."""
    value = dropped = 0
    for character in text[first:end]:
        if character >= _ZERO and value < 10 ** (_MAX_DIGITS - 1):
            value = value * 10 + (_signed(character) - _ZERO)
        elif character >= _ZERO:
            dropped += 1
    return value, dropped


@kernel(inline="always")
def _number(text: Bytes, at: np.uint64, decimal: int) -> tuple[np.uint64, float]:
    """Where the number at `at` ends, and its value: NaN if there is none, or it is too extreme for this path."""
    sign = 1.0 - 2.0 * (text[at] == _MINUS)
    first = at + np.uint64((text[at] == _MINUS) | (text[at] == _PLUS))
    at, digits = _digits(text, first, 0)
    count, power = _signed(at - first), 0
    point = text[at] == decimal
    if point:
        end, digits = _digits(text, at + _ONE, digits)
        power = 1 - _signed(end - at)
        count, at = count - power, end
    plain = count > 0
    if count > _MAX_DIGITS:
        digits, dropped = _leading_digits(text, first, at)
        power += dropped
    letter = (text[at] | _LOWER_CASE) == _E or (text[at] | _LOWER_CASE) == _D
    if letter or text[at] == _MINUS or text[at] == _PLUS:
        at += np.uint64(letter)
        direction = 1 - 2 * (text[at] == _MINUS)
        first = at + np.uint64((text[at] == _MINUS) | (text[at] == _PLUS))
        at, exponent = _digits(text, first, 0)
        power += direction * exponent
        length = _signed(at - first)
        # Fortran drops the letter to make room for a third digit.
        plain &= (0 < length < 5) if letter else (point and length == 3 and exponent >= 100)
    if not plain or abs(power) > _MAX_POWER:
        return at, np.nan
    if digits >= 2**53 or abs(power) > _EXACT:
        return at, sign * _long_product(digits, power)
    index = np.uint64(power + _EXACT)
    return at, sign * digits * _MULTIPLIERS[index] / _DIVISORS[index]


@kernel(inline="always")
def _skip_blanks(text: Bytes, at: np.uint64, separator: int) -> np.uint64:
    while text[at] == _BLANK or text[at] == _CR or (text[at] == _TAB and separator != _TAB):
        at += _ONE
    return at


@kernel(inline="always")
def _skip_missing(text: Bytes, at: np.uint64) -> np.uint64:
    """Pass `NaN`, or the stars that Fortran prints for a number too wide for its field."""
    if (text[at] | _LOWER_CASE) == _N and (text[at + _ONE] | _LOWER_CASE) == _A:
        return at + np.uint64(3) if (text[at + _ONE + _ONE] | _LOWER_CASE) == _N else at
    while text[at] == _STAR:
        at += _ONE
    return at


@kernel(inline="always")
def _skip_words(text: Bytes, at: np.uint64, separator: int) -> np.uint64:
    quoted = False
    while text[at] != _LF and (quoted or not (text[at] == separator or text[at] <= separator == _BLANK)):
        quoted ^= text[at] == _QUOTE
        at += _ONE
    return at


# It allocates nothing, so it can do without counting references to arrays, which took a third of its time.
@kernel(error_model="numpy", _nrt=False)
def scan_rows(
    text: Bytes, start: int, separator: int, decimal: int, words: Bools, clock: int, out: Floats
) -> tuple[int, int]:
    """Fill rows of `out` from the lines at `start`; return how many, and where the next line starts.

    `text` ends in a line feed. A blank as `separator` stands for any white space. Columns marked in `words`
    hold text and become NaN. A line whose column `clock` has no number is not plain.
    """
    for row in range(len(out)):
        if start == len(text):
            return row, start
        at = np.uint64(start)
        for column in range(len(words)):
            before = at
            at = _skip_blanks(text, at, separator)
            if separator == _BLANK:
                if text[at] == _LF or (column > 0 and at == before):
                    return row, start
            elif column > 0:
                if text[at] != separator:
                    return row, start
                at = _skip_blanks(text, at + _ONE, separator)
            if words[column]:
                at, value = _skip_words(text, at, separator), np.nan
            else:
                quoted = text[at] == _QUOTE
                first = at + np.uint64(quoted)
                at, value = _number(text, first, decimal)
                if math.isnan(value):
                    at = _skip_missing(text, first)
                if quoted and text[at] != _QUOTE:
                    return row, start
                at += np.uint64(quoted)
            out[row, column] = value
        at = _skip_blanks(text, at, separator)
        while text[at] == separator:
            at = _skip_blanks(text, at + _ONE, separator)
        if text[at] != _LF or math.isnan(out[row, clock]):
            return row, start
        start = _signed(at) + 1
    return len(out), start
