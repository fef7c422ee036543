"""The cells that say how a sensor's signals are made: `Nr`, `Expression` and `Prepare`."""

import re
from collections.abc import Callable

from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.signal import Call, Formula, Ref, Step, refs
from loadlens.core.workbook.formula import QUOTED, channel_number, parse_formula, plain_signs, unquote
from loadlens.core.workbook.functions import MAX_AVERAGE

MAX_SIGNALS = 1000

#: Gives the formulas that a name stands for. It is also told whether the name is written as `sensor(name)`.
Lookup = Callable[[str, bool], tuple[Formula, ...]]

_PIECES = re.compile(rf"(?<!\w)(?:{QUOTED})|.", re.DOTALL)
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")


def _split(text: str, separators: str) -> list[str]:
    """The parts between those separators that stand outside quotes and brackets."""
    parts, depth = [""], 0
    for piece in _PIECES.findall(text):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if depth < 0:
            break
        if depth == 0 and len(piece) == 1 and piece in separators:
            parts.append("")
        else:
            parts[-1] += piece
    if depth:
        raise InputError("the brackets do not match.")
    return [part.strip() for part in parts]


def _inside(text: str) -> str | None:
    """What stands in a pair of brackets that enclose the whole text."""
    depth = 0
    pieces = _PIECES.findall(text)
    for index, piece in enumerate(pieces):
        depth += (piece in ("(", "[")) - (piece in (")", "]"))
        if depth <= 0:
            return text[1:-1] if 0 < index == len(pieces) - 1 else None
    return None


def _items(text: str) -> list[str]:
    items = _split(text, ",;")
    if len(items) > 1 and not items[-1]:
        items.pop()
    if not all(items):
        raise InputError("the list has an empty item. Remove the extra separator.")
    if len(items) > MAX_SIGNALS:
        raise InputError(f"the list has {len(items)} channels, and the limit is {MAX_SIGNALS}.")
    return items


def is_nested(text: str) -> bool:
    return bool(re.match(r"[(\[]\s*[(\[]", text))


def parse_azimuth(text: str, blades: int) -> tuple[Formula, ...]:
    """One channel, or one for each blade."""
    formulas = parse_channels(text)
    if blades and len(formulas) not in (1, blades):
        raise InputError(f"there are {len(formulas)} azimuths for {blades} channel(s). Give one, or one for each.")
    return formulas


def parse_channels(text: str) -> tuple[Formula, ...]:
    """`17`, `(26,32,38)`, `TwrBsMyt`, or `17:18` for the magnitude of two channels."""
    text = plain_signs(text) if re.search("[“„‘]", text) else text
    if re.fullmatch(r"-[\d.]+|\d+\.\d*[1-9]\d*", text):
        raise InputError(
            "this is no channel number. If it was a list such as (26,32), the spreadsheet program turned it "
            "into a number: format the cell as Text, and type it again."
        )
    text = _inside(text) or text
    if re.fullmatch(r"\d+([\s/]+\d+)+", text):
        text = re.sub(r"[\s/]+", ",", text)
    return tuple(map(_channel_or_magnitude, _items(text)))


def parse_channel_groups(text: str) -> list[tuple[Formula, ...]]:
    """`((4,26),(6,32))`, or the same without its outer brackets."""
    inside = _inside(text)
    return [parse_channels(group) for group in _items(text if inside is None else inside)]


def _channel_or_magnitude(item: str) -> Formula:
    if _inside(item) is not None:
        raise InputError(
            "lists within a list need a mark under BearingDamage, MinDistance or MaxDistance. Otherwise give one "
            "list, such as (26,32,38)."
        )
    parts = _split(item, ":")
    exact = all(_NUMBER.fullmatch(part) or re.fullmatch(QUOTED, part) for part in parts)
    if len(parts) == 1 or (re.search(r"\s", item) and not exact):  # HAWC2 has names like "Mx coo: tower".
        return _channel(item)
    if len(parts) > 2 or not all(parts):
        raise InputError("a:b is the magnitude of two channels. For more, use hypot under Expression.")
    return Call("hypot", tuple(map(_channel, parts)))


def _channel(text: str) -> Ref:
    if _NUMBER.fullmatch(text):
        return channel_number(text)
    return Ref(unquote(text) if re.fullmatch(QUOTED, text) else text)


def _each_channel(text: str, lookup: Lookup) -> list[Formula]:
    """A formula that names sensors of several channels holds for each of those in turn."""
    counts: dict[str, int] = {}

    def parse(index: int) -> Formula:
        def resolve(name: str, forced: bool) -> Formula:
            found = lookup(name, forced)
            if len(found) > 1:
                counts[name] = len(found)
            return found[index % len(found)]

        return parse_formula(text, resolve)

    first = parse(0)
    if len(set(counts.values())) > 1:
        listed = " and ".join(f"{name} has {count}" for name, count in counts.items())
        raise InputError(f"its sensors must have one channel, or as many as each other, but {listed}.")
    return [first, *map(parse, range(1, max(counts.values(), default=1)))]


def parse_expressions(text: str, lookup: Lookup = lambda name, _: (Ref(name),)) -> tuple[Formula, ...]:
    """One formula, or several in brackets: `(hypot(Mx1, My1), hypot(Mx2, My2))`."""
    text = plain_signs(text)
    inside = _inside(text)
    if inside is not None and re.search(r"(?<![\w.])[\d.]+,\d", inside):
        inside = None  # The parser explains that this comma is ambiguous.
    items = [text] if inside is None else _items(inside)
    formulas = tuple(formula for item in items for formula in _each_channel(item, lookup))
    if len(formulas) > MAX_SIGNALS:
        raise InputError(f"the expression gives {len(formulas)} signals, and the limit is {MAX_SIGNALS}.")
    if not all(any(refs(formula)) for formula in formulas):
        raise InputError("the expression uses no channel. Write a channel by its name, or as ch(17).")
    return formulas


def parse_prepare(text: str, despike: Step) -> tuple[Step, ...]:
    """`despike, average(5)`. `despike` is that step with the workbook's settings."""
    words = re.findall(r"[^\s,;/+>(]+(?:\s*\([^)]*\)?)?|\(", text.casefold())
    return tuple(_step(re.sub(r"\s", "", word).removesuffix("()"), despike) for word in words)


def _step(word: str, despike: Step) -> Step:
    if word in ("despike", "zero"):
        return despike if word == "despike" else Step("zero")
    if not word.startswith("average"):
        hint = suggestion(word, ("despike", "average(n)", "zero"))
        raise InputError(f"'{word}' is none of despike, average(n) and zero.{hint}")
    match = re.fullmatch(r"average\((\d+)\)", word)
    if not match or not 1 <= float(match[1]) <= MAX_AVERAGE:
        raise InputError(f"write average(n), with n from 1 to {MAX_AVERAGE:,} samples on either side.")
    return Step("average", (float(match[1]),))
