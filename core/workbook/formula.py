"""Arithmetic in cells, parsed into a tree. Nothing here is ever evaluated as Python."""

import math
import re
from collections.abc import Callable

import numpy as np

from loadlens.core.model.advice import SEE_CHANNELS
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.signal import FUNCTIONS, Call, Formula, Ref

MAX_LENGTH = 4000
MAX_DEPTH = 100
MAX_CHANNEL = 1_000_000

NAME = r"[^\W\d]\w*"
QUOTED = r""""(?:[^"]|"")+"|'(?:[^']|'')+'"""
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?P<comma>(?=,\d))?"
    rf"|(?P<name>{NAME})|(?P<quoted>{QUOTED})|(?P<sign>\*\*|\S))"
)
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "**": 4}
_NAMED = [name for name in FUNCTIONS if name not in _PRECEDENCE]
_ANY_COUNT = ("min", "max", "hypot")
_TOO_DEEP = f"the expression is more than {MAX_DEPTH} operations deep. Simplify it."


def parse_formula(text: str) -> Formula:
    """Arithmetic on channels: `hypot(TwrBsMxt, TwrBsMyt)`, `0.001*ch(17)`, `abs("Mx coo: tower")`.

    Parts that hold no channel are worked out at once.
    """
    return _Parser(text, Ref).whole()


def evaluate(text: str, variable: Callable[[str], float]) -> float:
    """Arithmetic on variables, such as `0.7*Vref`."""
    try:
        value = _Parser(text, variable).whole()
    except RecursionError as error:  # Each variable in a chain may be deep too.
        raise InputError(_TOO_DEEP) from error
    if not isinstance(value, float):
        raise InputError("a channel cannot stand here. Give a number, or arithmetic on variables.")
    return value


def show_formula(formula: Formula) -> str:
    """The text that parses to this formula."""
    if isinstance(formula, Ref):
        return f"ch({formula.key})" if isinstance(formula.key, int) else quote(formula.key)
    if not isinstance(formula, Call):
        return repr(float(formula)).removesuffix(".0")
    name, args = formula.function, formula.args
    if name not in _PRECEDENCE:
        return f"{name}({', '.join(map(show_formula, args))})"
    rank = _PRECEDENCE[name]
    if name == "neg":
        return f"-{_operand(args[0], rank)}"
    left, right = (rank + 1, rank) if name == "**" else (rank, rank + 1)
    return f"{_operand(args[0], left)} {name} {_operand(args[1], right)}"


def _operand(formula: Formula, least: int) -> str:
    text = show_formula(formula)
    if isinstance(formula, Call):
        rank = _PRECEDENCE.get(formula.function, least)
    else:
        rank = _PRECEDENCE["neg"] if text.startswith("-") else least
    return text if rank >= least else f"({text})"


def quote(name: str) -> str:
    """A channel's name as a cell must spell it: in quotes, unless it is one plain word."""
    return name if re.fullmatch(NAME, name) and name != "pi" else '"' + name.replace('"', '""') + '"'


def unquote(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])


def plain_signs(text: str) -> str:
    """The text with the signs of a keyboard in place of those of a word processor."""
    return text.translate(str.maketrans("−–×“”„‘’", '--*"""\'\''))


def channel_number(text: str) -> Ref:
    number = float(text)
    if not (number.is_integer() and 1 <= number <= MAX_CHANNEL):
        raise InputError(f"{text} is no channel number. They are whole numbers from 1. {SEE_CHANNELS}")
    return Ref(int(number))


def _depth(formula: Formula) -> int:
    return 1 + max(map(_depth, formula.args)) if isinstance(formula, Call) else 0


def _apply(function: str, *args: Formula) -> Formula:
    call = Call(function, args)
    if function == "/" and args[1] == 0:
        raise InputError(f"{show_formula(call)} divides by zero.")
    if all(isinstance(arg, float) for arg in args):
        with np.errstate(all="ignore"):
            return _finite(float(getattr(np, FUNCTIONS[function][0])(*args)), show_formula(call))
    if _depth(call) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    return call


def _finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise InputError(f"{text} is too large, or has no value.")
    return value


class _Parser:
    """Precedence climbing over one text. `resolve` says what a bare name stands for."""

    def __init__(self, text: str, resolve: Callable[[str], Formula]) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression has {len(text)} characters, and the limit is {MAX_LENGTH}.")
        self.resolve = resolve
        self.tokens: list[tuple[str, str]] = []
        for match in _TOKEN.finditer(plain_signs(text).strip()):
            if match.lastgroup == "comma":
                raise InputError(
                    f"the comma after {match['number']} is ambiguous. Write decimals with a point, and put "
                    "a space after a comma that separates."
                )
            token = match[0].strip()
            self.tokens.append((str(match.lastgroup), "**" if token == "^" else token))
        self.tokens = [("end", ""), *reversed(self.tokens)]

    def whole(self) -> Formula:
        formula = self.expression(0, 0)
        self.expect("", "an operator")
        return formula

    def accept(self, token: str) -> bool:
        return self.tokens[-1][1] == token and bool(self.tokens.pop())

    def expect(self, token: str, wanted: str) -> None:
        if not self.accept(token):
            raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> InputError:
        found = self.tokens[-1][1]
        return InputError(f"expected {wanted} " + (f"in place of '{found}'." if found else "at the end."))

    def expression(self, least: int, depth: int) -> Formula:
        if depth > 2 * MAX_DEPTH:  # An operation and its brackets take two levels here.
            raise InputError(_TOO_DEEP)
        left = self.operand(depth + 1)
        while self.tokens[-1][0] == "sign" and _PRECEDENCE.get(self.tokens[-1][1], 0) > least:
            sign = self.tokens.pop()[1]
            rank = _PRECEDENCE[sign] - (sign == "**")
            left = _apply(sign, left, self.expression(rank, depth + 1))
        return left

    def operand(self, depth: int) -> Formula:
        if self.accept("-"):
            return _apply("neg", self.expression(_PRECEDENCE["neg"], depth))
        if self.accept("+"):
            return self.expression(_PRECEDENCE["neg"], depth)
        if self.accept("("):
            inner = self.expression(0, depth)
            self.expect(")", "')'")
            return inner
        if self.tokens[-1][0] in ("sign", "end"):
            raise self.unexpected("a number or a name")
        kind, token = self.tokens.pop()
        if kind == "number":
            return _finite(float(token), token)
        if kind == "quoted":
            return Ref(unquote(token))
        if self.accept("("):
            return self.channel() if token.casefold() == "ch" else self.call(token.casefold(), depth + 1)
        return math.pi if token == "pi" else self.resolve(token)

    def channel(self) -> Ref:
        if self.tokens[-1][0] in ("sign", "end"):
            raise self.unexpected("a channel's number or name")
        kind, token = self.tokens.pop()
        self.expect(")", "')'")
        if kind == "number":
            return channel_number(token)
        return Ref(unquote(token) if kind == "quoted" else token)

    def call(self, name: str, depth: int) -> Formula:
        if name not in _NAMED:
            hint = suggestion(name, _NAMED) or f" There are {', '.join(_NAMED)}."
            raise InputError(f"there is no function '{name}'.{hint}")
        args = [self.expression(0, depth)]
        while self.accept(",") or self.accept(";"):
            args.append(self.expression(0, depth))
        self.expect(")", "')'")
        while name in _ANY_COUNT and len(args) > 2:
            args[:2] = [_apply(name, *args[:2])]
        count = FUNCTIONS[name][1]
        if len(args) != count:
            raise InputError(f"{name} takes {count} argument{'s' if count > 1 else ''}, not {len(args)}.")
        return _apply(name, *args)
