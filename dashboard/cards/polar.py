"""Rings and spokes for roses."""

from collections.abc import Sequence

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, labels, lines
from loadlens.dashboard.style.colours import GREY
from loadlens.dashboard.style.text import exact

_CIRCLE = np.radians(np.arange(0, 361, 5))
_DEGREES = [f"{angle}°" for angle in range(0, 360, 30)]


def polar(radii: Floats, layers: Sequence[Layer], spokes: Sequence[str] = _DEGREES, size: int = 320) -> Plot:
    """`spokes` are labelled anticlockwise from the right."""
    largest = float(np.nanmax(radii)) or 1.0
    step = 10.0 ** np.floor(np.log10(largest / 5))
    step *= next(factor for factor in (1, 2, 2.5, 5, 10) if 5 * step * factor >= largest)
    rings = step * np.arange(1, np.ceil(largest / step) + 1)
    outer, angles = rings[-1], np.linspace(0, 2 * np.pi, len(spokes), endpoint=False)
    xs = [*np.outer(rings, np.cos(_CIRCLE)), *np.outer(np.cos(angles), [0, outer])]
    ys = [*np.outer(rings, np.sin(_CIRCLE)), *np.outer(np.sin(angles), [0, outer])]
    grid = [
        lines(xs, ys, line_color=GREY, line_alpha=0.35, line_width=1),
        labels(x=1.13 * outer * np.cos(angles), y=1.1 * outer * np.sin(angles), text=spokes, text_color=GREY),
        labels(x=-0.26 * rings, y=-0.97 * rings, text=list(map(exact, rings)), text_color=GREY, text_font_size="10px"),
    ]
    axis = Axis(bounds=(-1.25 * outer, 1.25 * outer))
    return Plot([*grid, *layers], axis, axis, height=size, square=True)
