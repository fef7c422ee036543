"""Fewer points for a plot of very many runs, so that a report's size does not follow theirs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Floats, Ints
from loadlens.dashboard.cards.plots import Layer


def _cells(values: Floats, count: int) -> Ints:
    return ((values - values.min()) / (np.ptp(values) or 1) * (count - 1)).astype(np.int64)


def is_dense(layer: Layer, most: int) -> bool:
    return layer.glyph == "scatter" and len(layer.tips.get("Run", ())) > most


def thinned(layer: Layer, most: int) -> Layer:
    """One point of each colour in each cell of a grid, which is made coarser until about `most` are left.

    In each column of the grid, the highest and the lowest point of each colour always stay.
    """
    if not is_dense(layer, most):
        return layer
    kept = np.flatnonzero(np.isfinite(layer.data["x"]) & np.isfinite(layer.data["y"]))
    if len(kept):
        x, y = (layer.data[name][kept] for name in "xy")
        colour = pd.factorize(layer.data["fill_color"][kept])[0] if "fill_color" in layer.data else 0
        across = 128 if len(pd.unique(x)) > 128 else 2048  # Wind bins stay apart, and a scatter of speeds does not.
        column = pd.Series(y).groupby(colour * across + _cells(x, across))
        ends, numbers = np.union1d(column.idxmin(), column.idxmax()), column.ngroup().to_numpy()
        inner = np.arange(len(kept))
        rows = _cells(y, 256)
        for shift in range(9):
            inner = inner[~pd.Series(numbers[inner] * 256 + (rows[inner] >> shift)).duplicated().to_numpy()]
            if len(inner) + len(ends) <= most:
                break
        kept = kept[np.union1d(ends, inner)]
    data, tips = (
        {name: np.asarray(column[kept]) for name, column in columns.items()} for columns in (layer.data, layer.tips)
    )
    return replace(layer, data=data, tips=tips)
