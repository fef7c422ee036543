"""Charts as plain data: layers of marks between two axes."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.state.options import Changes

Pick = Callable[[int], Changes]
Tips = Mapping[str, Any]


@dataclass(frozen=True)
class Layer:
    """One Bokeh glyph. `data` has a value for each mark, and `style` one for all.

    `tips` are the lines of the tooltip, and `pick` turns a clicked mark's position into changes.
    """

    glyph: Literal["quad", "scatter", "multi_line", "patches", "text", "annular_wedge"]
    data: Mapping[str, Any]
    style: Mapping[str, Any]
    tips: Tips = field(default_factory=dict)
    pick: Pick | None = None

    @property
    def columns(self) -> dict[str, Any]:
        return {**self.data, **{f"tip{number}": tip for number, tip in enumerate(self.tips.values())}}

    def coordinates(self, axis: Literal["x", "y"]) -> Floats:
        names = ("x", "left", "right") if axis == "x" else ("y", "bottom", "top")
        parts = [self.data[name] for name in names if name in self.data] + list(self.data.get(f"{axis}s", ()))
        return np.concatenate([np.empty(0), *parts])

    @cached_property
    def extents(self) -> dict[str, Floats]:
        """By axis, all that it needs of the coordinates: the least, the least above zero and the greatest."""
        found = {}
        for axis in ("x", "y"):
            values = self.coordinates(axis)
            values = values[np.isfinite(values)]
            ends = (
                (values.min(), values.min(where=values > 0, initial=values.max()), values.max()) if len(values) else ()
            )
            found[str(axis)] = np.array(ends)
        return found


def _tip(values: Any) -> Any:
    """Many names stay in their frame's own array, which all users share."""
    many = isinstance(values, pd.Series) and values.dtype == "str" and len(values) > 10_000
    return values.array if many else np.asarray(values)


def _layer(glyph: Any, fixed: dict[str, Any], tips: Tips | None, pick: Pick | None, given: dict[str, Any]) -> Layer:
    """What is given as a single value becomes style."""
    single = {name: value for name, value in given.items() if value is None or np.isscalar(value)}
    data = {name: value for name, value in given.items() if name not in single}
    data = {name: value if name in ("xs", "ys") else np.asarray(value) for name, value in data.items()}
    style = {name: value for name, value in (fixed | single).items() if name not in data}
    return Layer(glyph, data, style, {name: _tip(tip) for name, tip in (tips or {}).items()}, pick)


def blocks(tips: Tips | None = None, pick: Pick | None = None, **given: Any) -> Layer:
    """Rectangles: `left`, `right`, `bottom`, `top` and `fill_color`."""
    return _layer("quad", {"line_color": None}, tips, pick, given)


def points(tips: Tips | None = None, pick: Pick | None = None, **given: Any) -> Layer:
    """Markers: `x`, `y` and `fill_color`."""
    return _layer("scatter", {"size": 8, "fill_alpha": 0.8, "line_color": None}, tips, pick, given)


def lines(xs: Iterable[Any], ys: Iterable[Any], glyph: str = "multi_line", **given: Any) -> Layer:
    """Lines with a `line_color`; as the glyph `patches`, filled shapes."""
    paths = {"xs": [np.asarray(x, dtype=float) for x in xs], "ys": [np.asarray(y, dtype=float) for y in ys]}
    return _layer(glyph, {"line_width": 2}, None, None, paths | given)


def labels(**given: Any) -> Layer:
    """`text` at `x` and `y`, with a `text_color`. It is never read as markup or mathematics."""
    style = {"text_font_size": "11px", "text_baseline": "middle", "text_align": "center"}
    return _layer("text", style, None, None, given)


def wedges(shares: Floats, colours: Sequence[str], tips: Tips, pick: Pick) -> Layer:
    """A ring of radius 1 about the origin, clockwise from the top."""
    ends = math.pi / 2 - 2 * math.pi * np.cumsum(np.append(0, shares))
    style = {"x": 0, "y": 0, "inner_radius": 0.52, "outer_radius": 1.0, "line_color": None}
    # A full turn is taken for none, and a slice too thin to see gets a hairline.
    span = np.where(shares > 0, np.clip(2 * math.pi * shares, 0.008, 2 * math.pi - 1e-6), 0)
    given = {"start_angle": ends[:-1] - span, "end_angle": ends[:-1], "fill_color": colours}
    return _layer("annular_wedge", style, tips, pick, given)


@dataclass(frozen=True)
class Axis:
    """Without a `label` it is not drawn. It spans `bounds`, or else the data and the values in `include`."""

    label: str | None = None
    log: bool = False
    include: tuple[float, ...] = ()
    bounds: tuple[float, float] | None = None
    ticks: Mapping[float, str] | None = None

    def span(self, values: Floats) -> tuple[float, float]:
        """The ends are rounded, so that the axis stands still through a slider's small steps."""
        if self.bounds:
            return self.bounds
        values = np.append(values, self.include)
        values = values[np.isfinite(values) & ((values > 0) | (not self.log))]
        low, high = (float(values.min()), float(values.max())) if len(values) else (1.0, 1.0)
        if self.log:
            return 10.0 ** math.floor(math.log10(low) - 0.05), 10.0 ** math.ceil(math.log10(high) + 0.05)
        width = high - low if high - low > 1e-12 * abs(high) else abs(high) or 1.0
        step = 2.0 ** math.floor(math.log2(width / 10))
        start, end = math.floor((low - width / 40) / step) * step, math.ceil((high + width / 40) / step) * step
        return low if low in self.include else start, high if high in self.include and high > low else end


@dataclass(frozen=True)
class Plot:
    """`square` keeps circles round. A `small` one has narrow borders and no zoom."""

    layers: Sequence[Layer]
    x: Axis
    y: Axis
    height: int = 270
    square: bool = False
    small: bool = False
    title: str = ""
    #: How much of its card it takes at least, where it shares one.
    share: str = "250px"
    #: For the layers whose style has the `y_range_name` "second".
    second: Axis | None = None
    #: For a plot that leaves its card, as a file.
    legend: Sequence[Key] = ()


class SampledLine(NamedTuple):
    name: str
    time: Floats
    values: Floats
    colour: str
    #: Whether it goes on the right-hand axis.
    second: bool = False


@dataclass(frozen=True, eq=False)
class Trace:
    """Signals that share a plot. `second` labels the right-hand axis, and `marks` are further layers."""

    label: str
    signals: Sequence[SampledLine]
    second: str = ""
    marks: Sequence[Layer] = ()


@dataclass(frozen=True)
class Traces:
    """Plots on one time axis, whose zoom is kept for as long as `key` stays. `instant` is marked in all.

    With `zoomed`, a zoom is a choice: that turns it into changes, and `window` is the one to show.
    """

    key: object
    traces: Sequence[Trace]
    instant: float | None
    ink: str
    height: int = 0
    columns: int = 1
    window: tuple[float | None, float | None] = (None, None)
    zoomed: Callable[[float | None, float | None], Changes] | None = None
