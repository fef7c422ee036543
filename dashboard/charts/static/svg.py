"""Plots laid out on a sheet, as SVG. Lengths are in points, from the top left corner."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Layer, Plot
from loadlens.dashboard.charts.static.lettering import LINE, ems, printable, wrapped, written
from loadlens.dashboard.charts.static.scales import Scale
from loadlens.dashboard.charts.static.svg_marks import Marks, marker, paint, stroke
from loadlens.dashboard.style.colours import GREY

#: In ems: the space beside a tick's label, between plots, and for a legend's mark. A legend's type is `_SMALL`.
_GAP, _BETWEEN, _MARK, _SMALL = 0.55, 1.0, 1.9, 0.9
_EDGE = 1.0
_KEYS = {"box": "square", "ring": "circle", "dot": "circle", "up": "triangle", "down": "inverted_triangle"}
_FRAME, _GRID = stroke(GREY, pixels=0.8), stroke("#e3e6e9", pixels=0.8)


class NoRoom(Exception):
    """The labels take all of the sheet."""


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


def _label(key: Key) -> str:
    return printable(": ".join(filter(None, (key.label, key.value))))


def _key_width(key: Key, size: float) -> float:
    return size * (_MARK + ems(_label(key)) + 1)


def _key(key: Key, x: float, y: float, size: float) -> str:
    if key.mark in ("line", "dashed"):
        look = stroke(key.colour, 1, 1.6, "solid" if key.mark == "line" else "dashed")
        mark = f'<path d="M{x:.2f},{y:.2f}h{1.4 * size:.2f}" {look}/>'
    else:
        look = f'fill="none" {stroke(key.colour)}' if key.mark == "ring" else paint("fill", key.colour)
        mark = marker(_KEYS[key.mark], x + size, y, 0.4 * size, look)
    return mark + written(_label(key), x + _MARK * size, y, size, "left")


def _above(keys: Sequence[Key], width: float, size: float) -> tuple[list[str], float]:
    """A legend in centred rows, and its height."""
    rows: list[list[Key]] = []
    for key in keys:
        if not rows or sum(_key_width(entry, size) for entry in (*rows[-1], key)) > width:
            rows.append([])
        rows[-1].append(key)
    drawn = []
    for number, row in enumerate(rows):
        starts = np.cumsum([0, *(_key_width(key, size) for key in row)])
        y = _EDGE + (1.5 * number + 0.6) * size
        drawn += [_key(key, x, y, size) for key, x in zip(row, starts[:-1] + (width - starts[-1]) / 2, strict=True)]
    return drawn, 1.5 * size * len(rows)


def _on_second(layer: Layer) -> bool:
    return layer.style.get("y_range_name") == "second"


class _Panel:
    """One plot in a cell. `margins` is what its labels need on each side of the frame, its legend included."""

    def __init__(self, plot: Plot, width: float, height: float, font: float, keys: Sequence[Key]) -> None:
        self.plot, self.font, self.keys = plot, font, keys
        self.x = Scale.of(plot.x, "x", plot.layers)
        self.ys = [Scale.of(plot.y, "y", [layer for layer in plot.layers if not _on_second(layer)])]
        self.ys += [Scale.of(plot.second, "y", list(filter(_on_second, plot.layers)))] if plot.second else []
        self.depth = math.ceil(len(keys) / math.ceil(len(keys) / max(1, height // (1.25 * font)))) if keys else 1
        self.column = max((_key_width(key, _SMALL * font) for key in keys), default=0)
        beside = self.column * math.ceil(len(keys) / self.depth)

        inner = height - font * ((0 if plot.x.label is None else 3.2) + (1.6 if plot.title else 0))
        self.y_ticks = [scale.ticks(inner, lambda _: 2 * font) for scale in self.ys]
        self.y_labels = [wrapped(scale.axis.label or "", max(height / font - 2, 8)) for scale in self.ys]
        self.sides = [
            font * (max(map(ems, ticks.values()), default=0) + (2 * _GAP if ticks else 0) + LINE * len(label))
            for ticks, label in zip(self.y_ticks, self.y_labels, strict=True)
        ]
        room = width - sum(self.sides) - beside
        inner = min(inner, room) if plot.square else room
        self.x_ticks = self.x.ticks(inner, lambda text: font * (ems(text) + 1.2))
        self.x_label, self.title = (wrapped(label or "", max(room / font, 8)) for label in (plot.x.label, plot.title))
        places, halves = self.x(list(self.x_ticks)), font * np.array(list(map(ems, self.x_ticks.values()))) / 2
        self.upright = bool((inner * abs(np.diff(places)) < halves[1:] + halves[:-1] + font / 3).any())
        deep, halves = (2 * halves.max(), 0 * halves + font / 2) if self.upright else (font * LINE, halves)
        self.below = _GAP * font + deep if self.x_ticks else 0

        overhang = font / 2 if any(self.y_ticks) else 0
        self.margins = _Box(
            max(self.sides[0], (halves - inner * places).max(initial=0)),
            max(overhang, font * (LINE * len(self.title) + (0.3 if self.title else 0))),
            max(sum(self.sides[1:]), (halves - inner * (1 - places)).max(initial=0)) + beside,
            max(overhang, self.below + font * (LINE * len(self.x_label) + (0.2 if self.x_label else 0))),
        )

    def _grid(self, box: _Box) -> Iterator[str]:
        across = self.x(list(self.x_ticks)) if self.plot.x.ticks is None else ()
        up = self.ys[0](list(self.y_ticks[0])) if self.plot.y.ticks is None else ()
        lines = [f"M{x:.2f},{box.top:.2f}V{box.bottom:.2f}" for x in across]
        lines += [f"M{box.left:.2f},{y:.2f}H{box.right:.2f}" for y in up]
        yield f'<path d="{"".join(lines)}" {_GRID}/>'

    def _x_axis(self, box: _Box) -> Iterator[str]:
        font, y = self.font, box.bottom + _GAP * self.font
        for x, text in zip(self.x(list(self.x_ticks)), self.x_ticks.values(), strict=True):
            yield f'<path d="M{x:.2f},{box.bottom:.2f}v{font / 3:.2f}" {_FRAME}/>'
            yield written(text, x, y, font, "right", turn=90) if self.upright else written(text, x, y + font / 2, font)
        for number, line in enumerate(self.x_label):
            yield written(
                line, (box.left + box.right) / 2, box.bottom + self.below + font * (LINE * number + 0.7), font
            )

    def _y_axis(self, box: _Box, side: int, middle: float) -> Iterator[str]:
        font, ticks, label = self.font, self.y_ticks[side], self.y_labels[side]
        edge, outwards = (box.right, 1) if side else (box.left, -1)
        for y, text in zip(self.ys[side](list(ticks)), ticks.values(), strict=True):
            yield f'<path d="M{edge:.2f},{y:.2f}h{outwards * font / 3:.2f}" {_FRAME}/>'
            yield written(text, edge + outwards * _GAP * font, y, font, "left" if side else "right")
        start = edge + outwards * self.sides[side] - side * font * LINE * len(label)
        for number, line in enumerate(label):
            yield written(line, start + font * LINE * (number + 0.5), middle, font, turn=90)

    def drawn(self, cell: _Box, margins: _Box, name: str) -> Iterator[str]:
        left, top, font = cell.left + margins.left, cell.top + margins.top, self.font
        width, height = cell.right - margins.right - left, cell.bottom - margins.bottom - top
        if min(width, height) < font:
            raise NoRoom
        if self.plot.square:
            side = min(width, height)
            left, top, width, height = left + (width - side) / 2, top + (height - side) / 2, side, side
        box = _Box(left, top, left + width, top + height)
        self.x = self.x._replace(start=box.left, end=box.right)
        self.ys = [scale._replace(start=box.bottom, end=box.top) for scale in self.ys]
        self.sides[0] = margins.left  # The labels of plots above one another are in line.
        frame = f'x="{left:.2f}" y="{top:.2f}" width="{width:.2f}" height="{height:.2f}"'
        yield from self._grid(box)
        yield f'<clipPath id="{name}"><rect {frame}/></clipPath>'
        for layer in self.plot.layers:
            marks = "".join(Marks(layer, self.x, self.ys[-_on_second(layer)], font).elements())
            yield marks if layer.glyph == "text" else f'<g clip-path="url(#{name})">{marks}</g>'
        if self.plot.y.label is not None:
            yield f'<rect {frame} fill="none" {_FRAME}/>'
        elif self.plot.x.label is not None:
            yield f'<path d="M{left:.2f},{box.bottom:.2f}h{width:.2f}" {_FRAME}/>'
        yield from self._x_axis(box)
        for number, label in enumerate(self.y_labels):
            half = font * max(map(ems, label), default=0) / 2
            yield from self._y_axis(box, number, max(top + height / 2, cell.top + half))
        for number, line in enumerate(reversed(self.title)):
            yield written(line, left, top - font * (LINE * number + 0.8), font, "left")
        for number, key in enumerate(self.keys):
            column, row = divmod(number, self.depth)
            x = box.right + sum(self.sides[1:]) + font / 2 + column * self.column
            yield _key(key, x, (cell.top + cell.bottom) / 2 + 1.25 * font * (row - (self.depth - 1) / 2), _SMALL * font)


def sheet(
    plots: Sequence[Plot], columns: int, width: float, height: float, font: float, legends: bool, shared: Sequence[Key]
) -> str:
    """A grid, filled row by row, under one legend. Only a square plot has room for its own beside it."""
    keys = dict.fromkeys(
        key[:4] for key in (*shared, *(key for plot in plots if not plot.square for key in plot.legend))
    )
    parts, top = _above(([Key(*key) for key in keys] if legends else []), width, _SMALL * font)
    rows, between = math.ceil(len(plots) / columns), _BETWEEN * font
    across, down = (width - 2 * _EDGE + between) / columns, (height - top - 2 * _EDGE + between / 2) / rows
    size = across - between, down - between / 2
    panels = [_Panel(plot, *size, font, plot.legend if legends and plot.square else ()) for plot in plots]
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        x, y = _EDGE + column * across, _EDGE + top + row * down
        # Frames are in line with those above and beside them.
        above = [neighbour.margins for neighbour in panels[column::columns]]
        beside = [neighbour.margins for neighbour in panels[row * columns : (row + 1) * columns]]
        margins = _Box(*(max(neighbour[side] for neighbour in (beside if side % 2 else above)) for side in range(4)))
        parts += panel.drawn(_Box(x, y, x + size[0], y + size[1]), margins, f"frame{number}")
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round" '
        f'xml:space="preserve"><rect width="{width:g}" height="{height:g}" fill="white"/>{"".join(parts)}</svg>'
    )
