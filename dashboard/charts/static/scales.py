"""An axis on paper: where its values lie, and which of them are labelled."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.plots import Axis, Layer

Ticks = dict[float, str]

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: In points. What lies further outside the frame is drawn here, and so is zero on a log axis.
_FAR = 1e5


class Scale(NamedTuple):
    """The values from `low` to `high` lie from `start` to `end`, in points."""

    axis: Axis
    low: float
    high: float
    start: float = 0.0
    end: float = 1.0

    @classmethod
    def of(cls, axis: Axis, name: Literal["x", "y"], layers: Sequence[Layer]) -> "Scale":
        low, high = axis.span(np.concatenate([np.empty(0), *(layer.coordinates(name) for layer in layers)]))
        if low == high:
            low, high = (low / 2, 2 * high) if axis.log else (low - (abs(low) or 1) / 2, high + (abs(low) or 1) / 2)
        return cls(axis, low, high)

    def __call__(self, values: Any) -> Floats:
        with np.errstate(all="ignore"):
            places, low, high = (
                np.log(np.maximum(each, 0)) if self.axis.log else each
                for each in (np.asarray(values, dtype=float), self.low, self.high)
            )
            return np.clip(self.start + (places - low) / (high - low) * (self.end - self.start), -_FAR, _FAR)

    def ticks(self, length: float, room: Callable[[str], float]) -> Ticks:
        """As many as fit on an axis of this length, if a label needs so much `room`. At least two."""
        low, high = sorted((self.low, self.high))
        if self.axis.label is None:
            return {}
        if self.axis.ticks is not None:
            return {at: text for at, text in self.axis.ticks.items() if low <= at <= high}
        best: Ticks = {}
        for ticks in (_decades if self.axis.log and high >= 10 * low else _steps)(low, high):
            gaps = length * abs(np.diff(self._replace(start=0, end=1)(list(ticks))))
            needed = max(map(room, ticks.values()))
            if len(ticks) > 11 or gaps.min(initial=np.inf) < needed:
                stride = min(math.ceil(needed / max(gaps.min(), 1e-3)), len(ticks) - 1)
                return best if len(best) > 1 else dict(list(ticks.items())[::stride])
            best = ticks if len(ticks) > len(best) else best
        return best


def _numbers(values: Sequence[float], decade: int) -> Ticks:
    """Multiples of 10 to the power `decade`, with all the digits that tell them apart."""
    top = math.floor(math.log10(max(map(abs, values), default=0) or 1))
    if -4 <= top < 7:
        texts = [f"{value:.{max(0, -decade)}f}" for value in values]
    else:
        texts = [f"{value / 10.0**top:.{max(0, top - decade)}f}e{top}" for value in values]
    return {value: text.replace("-", "−") if value else "0" for value, text in zip(values, texts, strict=True)}


def _steps(low: float, high: float) -> Iterator[Ticks]:
    """Round numbers at ever smaller steps."""
    first = math.floor(math.log10(high - low))
    for decade in (first, first - 1, first - 2):
        for factor in (5, 2, 1):
            step = factor * 10.0**decade
            counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
            if counts:
                yield _numbers([count * step for count in counts], decade)


def _decades(low: float, high: float) -> Iterator[Ticks]:
    """Ever more of the powers of ten, and at last their doubles and fivefolds."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high) + 1e-9) + 1)
    plain = low > 0.9e-4 and high < 1.1e5

    def named(pairs: list[tuple[int, int]]) -> Ticks:
        texts = {
            n * 10.0**power: f"{n * 10.0**power:g}"
            if plain
            else (f"{n}·" if n > 1 else "") + f"10{str(power).translate(_RAISED)}"
            for n, power in pairs
        }
        return {value: text for value, text in texts.items() if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)}

    for stride in (100, 50, 20, 10, 5, 3, 2, 1):
        if ticks := named([(1, power) for power in powers if power % stride == 0]):
            yield ticks
    yield named([(n, power) for power in powers for n in (1, 2, 5)])
