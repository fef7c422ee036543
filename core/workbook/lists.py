"""Cells that hold several values: lists, ranges, distributions and wind bins."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from loadlens.core.model.basis import WIND_KINDS, Distribution, Kind, TagValue
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.workbook.values import NOT_NEGATIVE, Lookup, NumberRange, fraction, number, plain_number

MAX_VALUES = 10_000

Edges = tuple[tuple[float, float], ...]
_NAMED: tuple[Kind, ...] = (*WIND_KINDS, "scatter")
_AMOUNTS: tuple[tuple[Kind, str, NumberRange], ...] = (
    ("lifetime_events", r"#\s*(.*[\d)\s])[lL]", NOT_NEGATIVE),
    ("events", r"#\s*(.+)", NOT_NEGATIVE),
    ("hours", r"(.*[\d)\s])[hH]", NumberRange(0, 8784, closed=True)),
    ("share", r"(.+?)\s*%?", NumberRange(0, 100, closed=True)),
)


@dataclass(frozen=True)
class Values:
    """A list cell. `step` is that of a cell that is one range, and `remarks` tell of likely surprises."""

    items: tuple[TagValue, ...] = ()
    step: float | None = None
    remarks: tuple[str, ...] = ()

    @property
    def numbers(self) -> tuple[float, ...]:
        return tuple(item for item in self.items if not isinstance(item, str))


def split(text: str) -> list[str]:
    """A list's items. A comma separates, unless the cell has another separator or a range."""
    if re.fullmatch(r"\[[^\[\]]*\]|\([^()]*\)", text):
        text = text[1:-1]
    if re.fullmatch(r"[-+]?[\d.]+(\s+[-+]?[\d.]+)+", text) and plain_number(text) is None:
        raise InputError(f"blanks do not separate a list's items. Write {'/'.join(text.split())}.")
    items = re.split("[/;]", text) if re.search("[/;:]", text) else text.split(",")
    items = [item.strip() for item in items]
    if not all(items):
        raise InputError("the list has an empty item. Remove the extra separator.")
    return items


def parse_values(text: str, variable: Lookup, is_word: Callable[[str], bool] = lambda _: False) -> Values:
    """`0`, `0:15:345` or `Vr/Vr+2/Vr-2`. An item for which `is_word` holds stays text."""
    items: list[TagValue] = []
    remarks = []
    step = None
    parts = split(text)
    for part in parts:
        if ":" in part:
            start, step, stop = _range_ends(part, variable)
            items += _range(start, step, stop)
            if items[-1] != round(stop, 10):
                remarks.append(f"the range does not meet its stop {stop:g}, so it runs on to {items[-1]:g}.")
        else:
            items.append(part.casefold() if is_word(part) else round(number(part, variable), 10))
        if len(items) > MAX_VALUES:
            raise InputError(f"the list has more than {MAX_VALUES:,} values. Shorten it.")
    if (pair := re.fullmatch(r"(\d+),(\d)", text)) and float(pair[1]) > float(pair[2]):
        remarks.append(f"this is read as {pair[1]} and {pair[2]}. For one value, write {pair[1]}.{pair[2]}.")
    return Values(tuple(items), step if len(parts) == 1 else None, tuple(remarks))


def _range_ends(text: str, variable: Lookup) -> list[float]:
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError("a range is start:step:stop, such as 4:2:24. Put / between a range and other items.")
    return [number(part.strip(), variable) for part in parts]


def _range(start: float, step: float, stop: float) -> list[float]:
    steps = (stop - start) / step if step else -1.0
    if steps < -1e-9:
        raise InputError(f"steps of {step:g} never lead from {start:g} to {stop:g}. Write start:step:stop.")
    if steps >= MAX_VALUES:
        raise InputError(f"the range has more than {MAX_VALUES:,} values. Take a larger step.")
    return [round(start + index * step, 10) for index in range(math.ceil(steps - 1e-9) + 1)]


def parse_distribution(text: str, variable: Lookup, single: bool = False) -> Distribution:
    """`25/50/25`, `Weibull`, `#1000/#50`, `120h` or `#5000L`. In a `single` cell a comma marks decimals."""
    for kind in _NAMED:
        if text.casefold() == kind:
            return Distribution(kind)
    try:
        amounts = [_amount(item, variable) for item in ([text] if single else split(text))]
    except InputError as error:
        if re.search(r"[\d#]", text):
            raise
        hint = suggestion(text, [kind.title() for kind in _NAMED])
        forms = " Write percentages, #events, hours, Weibull, Rayleigh, Table or Scatter."
        raise InputError(f"there is no such distribution.{hint or forms}") from error
    if len({kind for kind, _ in amounts}) > 1:
        raise InputError("the items are of different kinds. Mark each alike: 25/75, #10/#50 or 10h/50h.")
    return Distribution(amounts[0][0], tuple(amount for _, amount in amounts))


def _amount(text: str, variable: Lookup) -> tuple[Kind, float]:
    for kind, pattern, bounds in _AMOUNTS:
        if match := re.fullmatch(pattern, text, re.DOTALL):
            amount = bounds.parser(variable)(match[1].strip())
            return kind, fraction(amount) if kind == "share" else amount
    raise InputError("write a percentage, #events or hours.")


def parse_edges(text: str, speeds: Sequence[float], variable: Lookup) -> Edges:
    """`0..3/25..28`: a bin for each speed, in the same order."""
    items = [re.split(r"\.\.\.?|…", item) for item in split(text)]
    if any(len(item) != 2 for item in items):
        raise InputError("write each bin as low..high, such as 0..3/25..28.")
    if len(items) != len(speeds):
        raise InputError(f"there are {len(items)} bins for {len(speeds)} wind speeds. Give one for each.")
    edges = [(number(low.strip(), variable), number(high.strip(), variable)) for low, high in items]
    for speed, (low, high) in zip(speeds, edges, strict=True):
        if not max(low, 0) < high:
            raise InputError(f"the bin {low:g}..{high:g} is empty. Write the lower edge first.")
        if not low - 1e-9 <= speed <= high + 1e-9:
            raise InputError(f"the bin {low:g}..{high:g} does not hold its speed {speed:g}. Keep WSP's order.")
    return tuple(_bin(low, high) for low, high in edges)


def default_edges(speeds: Sequence[float], step: float | None) -> Edges:
    """Speed ± step/2 for a range. For a list, midway to the neighbours and mirrored at the ends."""
    if step is not None:
        return tuple(_bin(speed - abs(step) / 2, speed + abs(step) / 2) for speed in speeds)
    if len(speeds) < 2:
        raise InputError("a lone wind speed has no bin width. Give its bin in a column WSP_edges, as 3..5.")
    rising = sorted(speeds)
    middles = [(low + high) / 2 for low, high in pairwise(rising)]
    borders = [2 * rising[0] - middles[0], *middles, 2 * rising[-1] - middles[-1]]
    bins = dict(zip(rising, pairwise(borders), strict=True))
    return tuple(_bin(*bins[speed]) for speed in speeds)


def _bin(low: float, high: float) -> tuple[float, float]:
    return max(round(low, 10), 0.0), round(high, 10)
