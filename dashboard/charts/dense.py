"""Scatters of very many points. Those that others would cover are not drawn until the user zooms in."""

from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.dashboard.charts.layers import Layer

#: Points that are drawn as they are.
MOST_POINTS = 3000
#: The cells across and up the plot, of which each shows one point of each colour. Fewer, if that is still too many.
_CELLS = 320, 110


def is_dense(layer: Layer) -> bool:
    return layer.glyph == "scatter" and len(layer.data.get("x", ())) > MOST_POINTS


def thinned(layer: Layer, x: tuple[float, float], y: tuple[float, float]) -> Layer:
    """Real points, each with its own tooltip and click. One that stands apart is always among them."""
    across, up = ((layer.data[name] - low) / (high - low) for name, (low, high) in (("x", x), ("y", y)))
    inside = np.flatnonzero((abs(across - 0.5) <= 0.52) & (abs(up - 0.5) <= 0.52))
    colour = pd.factorize(layer.data["fill_color"][inside])[0] if "fill_color" in layer.data else 0
    kept, coarseness = inside, 1.0
    while len(kept) > (MOST_POINTS if coarseness == 1 else 3 * MOST_POINTS) and coarseness < 5:
        column, row = (
            np.floor((own[inside] + 1) * n / coarseness) for own, n in zip((across, up), _CELLS, strict=True)
        )
        cell = pd.Series((colour * 1000 + column) * 1000 + row)
        kept, coarseness = inside[~cell.duplicated(keep="last").to_numpy()], coarseness * 1.5
    pick = layer.pick
    return replace(
        layer,
        data={name: column[kept] for name, column in layer.data.items()},
        tips={name: np.asarray(column[kept]) for name, column in layer.tips.items()},
        pick=pick and (lambda i: pick(int(kept[i]))),
    )
