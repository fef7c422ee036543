"""A layer's marks as SVG elements, as Bokeh draws them on the page."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.plots import Layer
from loadlens.dashboard.charts.static.lettering import written
from loadlens.dashboard.charts.static.scales import Scale
from loadlens.dashboard.style.colours import INK, MAIN

_POINTS_PER_PIXEL = 0.75
_DASHES = {"solid": (), "dashed": (4, 2), "dotted": (1, 2), "dotdash": (1, 2, 4, 2), "dashdot": (4, 2, 1, 2)}
#: The strokes of each marker of radius 1, with y downwards.
_OUTLINES: dict[str, list[list[tuple[float, float]]]] = {
    "triangle": [[(0, -1.15), (1, 0.75), (-1, 0.75)]],
    "inverted_triangle": [[(0, 1.15), (1, -0.75), (-1, -0.75)]],
    "square": [[(-1, -1), (1, -1), (1, 1), (-1, 1)]],
    "diamond": [[(0, -1), (0.7, 0), (0, 1), (-0.7, 0)]],
    "x": [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]],
    "cross": [[(-1, 0), (1, 0)], [(0, -1), (0, 1)]],
}


@lru_cache(maxsize=1024)
def paint(part: str, colour: str | None, alpha: float = 1) -> str:
    """The attributes of a `fill` or a `stroke`. Paper is white, whatever the page's theme."""
    if not colour:
        return f'{part}="none"'
    if colour.startswith("#") and len(colour) == 9:
        colour, alpha = colour[:7], alpha * int(colour[7:], 16) / 255
    colour = INK["light"] if colour in (INK["dark"], "currentColor") else colour
    return f'{part}="{escape(colour)}"' + (f' {part}-opacity="{alpha:.3g}"' if alpha < 1 else "")


def stroke(colour: str | None, alpha: float = 1, pixels: float = 1, dash: Any = "solid") -> str:
    if not colour:
        return ""
    width = pixels * _POINTS_PER_PIXEL
    lengths = " ".join(f"{length * width:.3g}" for length in (_DASHES[dash] if isinstance(dash, str) else dash))
    ends = f'stroke-dasharray="{lengths}"' if lengths else 'stroke-linecap="round"'
    return f'{paint("stroke", colour, alpha)} stroke-width="{width:.3g}" {ends}'


def marker(name: str, x: float, y: float, radius: float, look: str) -> str:
    if name == "circle":
        return f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:.2f}" {look}/>'
    strokes = (
        " ".join(f"{x + radius * dx:.2f},{y + radius * dy:.2f}" for dx, dy in corner) for corner in _OUTLINES[name]
    )
    return f'<path d="{"".join(f"M{path}z" for path in strokes)}" {look}/>'


class Marks:
    """A layer's properties, each with a value for every mark, and the scales that place them."""

    def __init__(self, layer: Layer, x: Scale, y: Scale, font: float) -> None:
        self.layer, self.x, self.y, self.font = layer, x, y, font
        self.count = len(next(iter(layer.data.values()))) if layer.data else 1

    def __call__(self, name: str, default: Any = None) -> Any:
        data = self.layer.data
        return data[name] if name in data else [self.layer.style.get(name, default)] * self.count

    def paints(self, name: str, default: str) -> list[str]:
        pairs = zip(self(f"{name}_color", default), self(f"{name}_alpha", 1), strict=True)
        return [paint("fill", *pair) for pair in pairs]

    def strokes(self) -> list[str]:
        looks = self("line_color", MAIN), self("line_alpha", 1), self("line_width", 1), self("line_dash", "solid")
        return [stroke(*look) for look in zip(*looks, strict=True)]

    def looks(self) -> list[str]:
        return [f"{fill} {line}" for fill, line in zip(self.paints("fill", MAIN), self.strokes(), strict=True)]

    def elements(self) -> Iterator[str]:
        return _GLYPHS[self.layer.glyph](self)


def _path(x: Floats, y: Floats, end: str) -> str:
    """It breaks where a value is missing. Each piece finishes with `end`."""
    corners = [f"{across:.2f},{up:.2f}" for across, up in zip(x.tolist(), y.tolist(), strict=True)]
    edges = np.flatnonzero(np.diff(np.isfinite(x + y), prepend=False, append=False)).reshape(-1, 2)
    return "".join(f"M{' '.join(corners[start:stop])}{end}" for start, stop in edges.tolist())


def _quads(marks: Marks) -> Iterator[str]:
    """Those of one look are one shape, and so have no seams."""
    x, y = (
        np.sort([scale(marks(side)) for side in sides], axis=0)
        for scale, sides in ((marks.x, ("left", "right")), (marks.y, ("bottom", "top")))
    )
    shapes = defaultdict(list)
    for look, (left, right, top, bottom) in zip(marks.looks(), np.vstack([x, y]).T.tolist(), strict=True):
        if math.isfinite(left + right + top + bottom):
            shapes[look].append(f"M{left:.2f},{top:.2f}H{right:.2f}V{bottom:.2f}H{left:.2f}z")
    return (f'<path d="{"".join(outlines)}" {look}/>' for look, outlines in shapes.items())


def _patches(marks: Marks) -> Iterator[str]:
    for x, y, look in zip(marks("xs"), marks("ys"), marks.looks(), strict=True):
        yield f'<path d="{_path(marks.x(x), marks.y(y), "z")}" {look}/>'


def _lines(marks: Marks) -> Iterator[str]:
    """A lone sample between two gaps is a dot."""
    for x, y, look in zip(marks("xs"), marks("ys"), marks.strokes(), strict=True):
        yield f'<path d="{_path(marks.x(x), marks.y(y), "h0.01")}" fill="none" {look}/>'


def _wedges(marks: Marks) -> Iterator[str]:
    names = ("x", "y", "inner_radius", "outer_radius", "start_angle", "end_angle")
    for x, y, inner, outer, start, end, look in zip(*map(marks, names), marks.looks(), strict=True):
        arc = np.exp(1j * np.linspace(start, end, 2 + int(30 * np.nan_to_num(abs(end - start)))))
        ring = np.concatenate([outer * arc, inner * arc[::-1]])
        yield f'<path d="{_path(marks.x(x + ring.real), marks.y(y + ring.imag), "z")}" {look}/>'


def _points(marks: Marks) -> Iterator[str]:
    shrink = min(1, marks.font / 10)  # Small type goes with small plots.
    radii = np.asarray(marks("size", 4), dtype=float) * _POINTS_PER_PIXEL * shrink / 2
    places = np.column_stack([marks.x(marks("x")), marks.y(marks("y")), radii]).tolist()
    for name, (x, y, radius), look in zip(marks("marker", "circle"), places, marks.looks(), strict=True):
        if math.isfinite(x + y + radius):
            yield marker(name, x, y, radius, look)


def _texts(marks: Marks) -> Iterator[str]:
    """On the page 11 px is the size of the axes' labels, and so it is here. One outside the frame is left out."""
    places = zip(marks.x(marks("x")), marks.y(marks("y")), marks("x_offset", 0), marks("y_offset", 0), strict=True)
    looks = marks("text_font_size", "11px"), marks("text_align", "left"), marks("text_baseline", "bottom")
    for text, (x, y, dx, dy), size, across, up, angle, fill in zip(
        marks("text"), places, *looks, marks("angle", 0), marks.paints("text", INK["light"]), strict=True
    ):
        if marks.x.start - 0.1 <= x <= marks.x.end + 0.1 and marks.y.end - 0.1 <= y <= marks.y.start + 0.1:
            place = x + dx * _POINTS_PER_PIXEL, y + dy * _POINTS_PER_PIXEL
            points = marks.font * float(size.removesuffix("px")) / 11
            yield written(text, *place, points, across, up, math.degrees(angle), fill)


_GLYPHS: dict[str, Callable[[Marks], Iterator[str]]] = {
    "quad": _quads,
    "scatter": _points,
    "multi_line": _lines,
    "patches": _patches,
    "text": _texts,
    "annular_wedge": _wedges,
}
