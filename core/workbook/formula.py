"""Arithmetic in cells, parsed into a tree. Nothing here is ever evaluated as Python."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from loadlens.core.analysis.expressions import apply_to_samples
from loadlens.core.model.advice import SEE_CHANNELS
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import Channel
from loadlens.core.model.signal import ARGUMENT_COUNTS, OVER_TIME, ROTATIONS, Call, Formula, Ref
from loadlens.core.workbook.functions import DESPIKE, FORMS, check_settings

MAX_LENGTH = 4000
MAX_DEPTH = 100
MAX_CHANNEL = 1_000_000
#: The operations in a formula, with the sensors that it names written out.
MAX_SIZE = 5000

#: Points join a module's prefix to its channel, as in `MD.FairTen1`.
NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
QUOTED = r""""(?:[^"]|"")+"|'(?:[^']|'')+'"""
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?P<comma>(?=,\d))?"
    rf"|(?P<name>{NAME})|(?P<quoted>{QUOTED})|(?P<sign>\*\*|[<>=!]=|<>|\S))"
)
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(_COMPARISONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "neg": 6, "**": 7}
_SYNONYMS = {"^": "**", "=": "==", "<>": "!=", "≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "|": "or"}
_NAMED = [name for name in ARGUMENT_COUNTS if name not in _PRECEDENCE]
#: What shows that an angle is in radians.
_IN_RADIANS = ("pi", "radians", "asin", "acos", "atan", "atan2")
_ANY_COUNT = ("min", "max", "hypot")
_TOO_DEEP = f"the expression is more than {MAX_DEPTH} operations deep. Simplify it."


#: Says what a name stands for. It is also told whether the name is written as `sensor(name)`.
Resolve = Callable[[str, bool], Formula]


def _channel_only(name: str, forced: bool) -> Formula:
    if forced:
        raise InputError(f"there are no sensors here. Write the channels of {name}.")
    return Ref(name)


def parse_formula(text: str, resolve: Resolve = _channel_only) -> Formula:
    """Arithmetic on channels: `hypot(TwrBsMxt, TwrBsMyt)`, `0.001*ch(17)`, `abs("Mx coo: tower")`.

    Parts that hold no channel are worked out at once.
    """
    return _Parser(text, resolve, resolve).whole()


def evaluate(text: str, variable: Callable[[str], float]) -> float:
    """Arithmetic on variables, such as `0.7*Vref`."""
    try:
        value = _Parser(text, lambda name, _: variable(name), _channel_only).whole()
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
    left, right = (rank + 1, rank) if name == "**" else (rank + (name in _COMPARISONS), rank + 1)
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


def channel_terms(channels: Sequence[Channel]) -> list[str]:
    """How an expression names each of a run's channels: by its name where that is unique, and else by its number."""
    uses = Counter(channel.name.casefold() for channel in channels)
    return [show_formula(Ref(c.name if c.name and uses[c.name.casefold()] == 1 else c.nr)) for c in channels]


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


def _extent(formula: Formula) -> tuple[int, int]:
    """Its depth, and its number of operations."""
    if not isinstance(formula, Call):
        return 0, 0
    depths, sizes = zip(*map(_extent, formula.args), strict=True)
    return 1 + max(depths), 1 + sum(sizes)


def _apply(function: str, *args: Formula) -> Formula:
    call = Call(function, args)
    check_settings(function, args)
    if function == "/" and args[1] == 0:
        raise InputError(f"{show_formula(call)} divides by zero.")
    if all(isinstance(arg, float) for arg in args) and function not in OVER_TIME:
        with np.errstate(all="ignore"):
            return _finite(float(apply_to_samples(function, *args)), show_formula(call))
    depth, size = _extent(call)
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if size > MAX_SIZE:
        raise InputError(f"with its sensors written out, the expression has over {MAX_SIZE} operations. Simplify it.")
    return call


def _finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise InputError(f"{text} is too large, or has no value.")
    return value


class _Parser:
    """Precedence climbing over one text. `bare` and `quoted` say what a name stands for, without and within quotes."""

    def __init__(self, text: str, bare: Resolve, quoted: Resolve) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression has {len(text)} characters, and the limit is {MAX_LENGTH}.")
        self.bare, self.quoted = bare, quoted
        #: The words so far that have given an angle in radians, outside any call of `degrees`.
        self.radians: list[str] = []
        self.tokens: list[tuple[str, str]] = []
        for match in _TOKEN.finditer(plain_signs(text).strip()):
            if match.lastgroup == "comma":
                raise InputError(
                    f"the comma after {match['number']} is ambiguous. Write decimals with a point, and put "
                    "a space after a comma that separates."
                )
            token = match[0].strip()
            self.tokens.append((str(match.lastgroup), _SYNONYMS.get(token, token)))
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
        compared = False
        while (sign := self.tokens[-1][1].casefold()) != "neg" and _PRECEDENCE.get(sign, 0) > least:
            self.tokens.pop()
            if compared and sign in _COMPARISONS:
                raise InputError("comparisons cannot be chained. Write a < b and b < c.")
            compared = sign in _COMPARISONS
            left = _apply(sign, left, self.expression(_PRECEDENCE[sign] - (sign == "**"), depth + 1))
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
            return self.quoted(unquote(token), False)
        if not self.accept("("):
            if token != "pi":
                return self.bare(token, False)
            self.radians.append(token)
            return math.pi
        name = token.casefold()
        return self.channel() if name == "ch" else self.sensor() if name == "sensor" else self.call(name, depth + 1)

    def sensor(self) -> Formula:
        if self.tokens[-1][0] not in ("name", "quoted"):
            raise self.unexpected("a sensor's name")
        kind, token = self.tokens.pop()
        self.expect(")", "')'")
        return self.quoted(unquote(token) if kind == "quoted" else token, True)

    def channel(self) -> Ref:
        if self.tokens[-1][0] in ("sign", "end"):
            raise self.unexpected("a channel's number or name")
        kind, token = self.tokens.pop()
        self.expect(")", "')'")
        if kind == "number":
            return channel_number(token)
        return Ref(unquote(token) if kind == "quoted" else token)

    def call(self, name: str, depth: int) -> Formula:
        name = "if" if name == "where" else name
        if name not in _NAMED:
            hint = suggestion(name, _NAMED) or f" There are {', '.join(_NAMED)}."
            raise InputError(f"there is no function '{name}'.{hint}")
        at_start = at_last_argument = len(self.radians)
        args = [self.expression(0, depth)]
        while self.accept(",") or self.accept(";"):
            at_last_argument = len(self.radians)
            args.append(self.expression(0, depth))
        self.expect(")", "')'")
        if name in ROTATIONS and (words := self.radians[at_last_argument:]):
            raise InputError(
                f"{name} takes its angle in degrees, and {words[-1]} gives radians. Write degrees(…) round it."
            )
        if name in ("degrees", "sin", "cos", "tan"):
            del self.radians[at_start:]
        elif name in _IN_RADIANS:
            self.radians.append(name)
        while name in _ANY_COUNT and len(args) > 2:
            args[:2] = [_apply(name, *args[:2])]
        if name == "despike" and len(args) == 1:
            args += DESPIKE
        if len(args) != (count := ARGUMENT_COUNTS[name]):
            form = f" Write {FORMS[name]}." if name in FORMS else ""
            raise InputError(f"{name} takes {count} argument{'s' if count > 1 else ''}, not {len(args)}.{form}")
        return _apply(name, *args)
