"""Rings and spokes for roses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.core.model.site import Turbine
from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, labels, lines, points
from loadlens.dashboard.style.colours import ACCENT, GREY, MAIN
from loadlens.dashboard.style.text import exact

_CIRCLE = np.radians(np.arange(0, 361, 5))
_DEGREES = [f"{angle}°" for angle in range(0, 360, 30)]
COMPASS = ["E", "NE", "N", "NW", "W", "SW", "S", "SE"]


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


def outline(angles: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """The x and y of angles in degrees, anticlockwise from the right."""
    return radii * np.cos(np.radians(angles)), radii * np.sin(np.radians(angles))


def circle(radius: float, **style: Any) -> Layer:
    return lines([radius * np.cos(_CIRCLE)], [radius * np.sin(_CIRCLE)], **style)


def petals(directions: Floats, widths: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """The outlines of a wind rose's sectors, whose directions are in degrees clockwise from north."""
    arcs = np.radians(90 - directions)[:, None] + np.radians(0.45 * widths)[:, None] * np.linspace(-1, 1, 7)
    xs, ys = (np.column_stack([0 * radii, radii[:, None] * wave(arcs)]) for wave in (np.cos, np.sin))
    return xs, ys


def on_wind_rose(site: Turbine, bearings: Floats, values: Floats, one_direction: float, ink: str, label: str) -> Plot:
    """Values by compass bearing over a site's wind rose, which has no scale, inside the value for one direction."""
    directions, frequencies = np.array([sector[:2] for sector in site.sectors], dtype=float).T
    widths = np.full(len(directions), min(360 / len(directions), 45))
    (x, y), worst = outline(90 - bearings, values), [int(np.argmax(values))]
    layers = [
        lines(
            *petals(directions, widths, one_direction * frequencies / frequencies.max()),
            "patches",
            fill_color=GREY,
            fill_alpha=0.3,
            line_color=None,
        ),
        circle(one_direction, line_color=ink, line_dash="dashed", line_width=1),
        lines([x], [y], "patches", fill_color=MAIN, fill_alpha=0.25, line_color=MAIN),
        points(x=x, y=y, size=5, fill_color=MAIN, tips={"Bearing [°]": bearings, label: values}),
        points(x=x[worst], y=y[worst], size=11, fill_color=ACCENT),
    ]
    return polar(np.append(values, one_direction), layers, COMPASS)


def wind_rose_legend(ink: str) -> list[Key]:
    return [Key("By bearing", MAIN), Key("All wind from one direction", ink, mark="dashed"), Key("Wind", f"{GREY}66")]
