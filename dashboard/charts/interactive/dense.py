"""Scatters of very many points. Datashader shades the crowd, and the points that stand apart are drawn as they are."""

from dataclasses import replace
from functools import cache
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.dashboard.cards.plots import Layer

#: Points that are drawn as they are: with tooltips, and without.
MOST_POINTS, MOST_DOTS = 3000, 20_000
#: The picture's cells across and up the plot.
CELLS = 300, 150
#: A point stands apart if no more than so many lie within a marker's width, itself included.
_FEW = 3

_LOADING = Lock()


def is_dense(layer: Layer) -> bool:
    return layer.glyph == "scatter" and len(layer.data.get("x", ())) > (MOST_POINTS if layer.tips else MOST_DOTS)


def _count(across: Floats, up: Floats, cells: tuple[int, int]) -> Any:
    import datashader

    canvas = datashader.Canvas(*cells, x_range=(0.0, 1.0), y_range=(0.0, 1.0))
    return canvas.points(pd.DataFrame({"x": across, "y": up}, dtype=float), "x", "y")


def _picture(across: Floats, up: Floats, colour: Ints, colours: list[str]) -> tuple[np.ndarray, Ints]:
    """RGBA by row and column, and the points within a marker's width of each cell. Where colours meet, they mix."""
    from datashader import transfer_functions as tf
    from scipy.ndimage import convolve

    # Datashader's own categories are compiled anew for each set of them, and its spreading takes seconds more.
    counts = [_count(across[colour == n], up[colour == n], CELLS) for n in range(len(colours))]
    near = convolve(np.stack(counts, axis=-1), np.ones((3, 3, 1)), mode="constant")
    planes = counts[0].expand_dims(colour=list(range(len(colours))), axis=-1).copy(data=near)
    total = near.sum(axis=-1, dtype=np.int64)
    span = (1, max(int(total.max()), 2))
    return tf.shade(planes, color_key=dict(enumerate(colours)), how="log", span=span, min_alpha=90).to_numpy(), total


@cache
def _compile() -> None:
    _picture(np.full(2, 0.5), np.full(2, 0.5), np.arange(2), ["red", "blue"])


def load() -> None:
    """Datashader takes seconds to import and compile. Call this in a thread before drawing on the event loop."""
    with _LOADING:
        _compile()


def counted(across: Floats, up: Floats, cells: tuple[int, int]) -> Ints:
    """The points in each row and column of a grid from 0 to 1."""
    load()
    return _count(across, up, cells).to_numpy().astype(np.int64)


class ScreenScale(NamedTuple):
    start: float
    end: float
    log: bool

    def part(self, values: Floats) -> Floats:
        """How far along it the values lie."""
        with np.errstate(all="ignore"):
            if self.log:
                return np.log(values / self.start) / np.log(self.end / self.start)
            return (values - self.start) / (self.end - self.start)


def shaded(layer: Layer, x: ScreenScale, y: ScreenScale) -> tuple[Layer, dict[str, Any]]:
    """Real points for tooltips and clicks, of which only those that stand apart are visible; and the picture."""
    across, up = x.part(layer.data["x"]), y.part(layer.data["y"])
    kept = np.flatnonzero((abs(across - 0.5) <= 0.5) & (abs(up - 0.5) <= 0.5))
    apart, picture = np.ones(len(kept), dtype=bool), {name: list[Any]() for name in ("image", "x", "y", "dw", "dh")}
    if len(kept) > MOST_POINTS:
        across, up = across[kept], up[kept]
        fill = layer.data["fill_color"][kept] if "fill_color" in layer.data else None
        colour, colours = (
            (np.zeros_like(kept), [layer.style.get("fill_color") or layer.style["line_color"]])
            if fill is None
            else pd.factorize(fill)
        )
        image, near = _picture(across, up, colour, list(colours))
        column, row = (np.minimum(place * n, n - 1).astype(int) for place, n in zip((across, up), CELLS, strict=True))
        apart = near[row, column] <= _FEW
        # The picture has every point, so markers are only added while they are few.
        apart &= apart.sum() <= MOST_POINTS
        chosen = apart | _one_a_cell(column, row, colour)
        kept, apart = kept[chosen], apart[chosen]
        place = {"x": x.start, "y": y.start, "dw": x.end - x.start, "dh": y.end - y.start}
        picture = {name: [column] for name, column in {"image": image, **place}.items()}
    return _some(layer, kept, apart), picture


def bare(layer: Layer) -> Layer:
    """What `shaded` gives for no points."""
    return _some(layer, np.arange(0), np.ones(0, dtype=bool))


def _some(layer: Layer, kept: Ints, visible: Bools) -> Layer:
    data = {name: column[kept] for name, column in layer.data.items()}
    data |= {name: visible * data.get(name, layer.style.get(name, 1.0)) for name in ("fill_alpha", "line_alpha")}
    tips, pick = {name: np.asarray(column[kept]) for name, column in layer.tips.items()}, layer.pick
    style = {name: column for name, column in layer.style.items() if name not in data}
    return replace(layer, data=data, style=style, tips=tips, pick=pick and (lambda i: pick(int(kept[i]))))


def _one_a_cell(column: Ints, row: Ints, colour: Ints) -> Bools:
    """One point of each colour in each cell, of a grid that is made coarser until they are few enough."""
    for size in (1, 2, 3, 4):
        chosen = ~pd.Series((colour * 1000 + column // size) * 1000 + row // size).duplicated(keep="last").to_numpy()
        if chosen.sum() <= 2 * MOST_POINTS:
            break
    return chosen
