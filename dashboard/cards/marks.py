"""Axes, legends and layers that many plots share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.links import open_run
from loadlens.dashboard.cards.plots import Axis, Layer, points
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT

WIND_SPEED = "Wind speed [m/s]"


def dlc_legend(view: View, dlcs: Iterable[str], pick: Callable[[str], Changes] | None = None) -> list[Key]:
    shown = set(dlcs)
    colours = view.design.colours
    return [
        Key(f"DLC {dlc}", colours[dlc], pick=pick(dlc) if pick else None) for dlc in view.design.dlcs if dlc in shown
    ]


def colours_of(view: View, dlcs: pd.Series) -> np.ndarray:
    codes, names = pd.factorize(dlcs.array)
    return np.array([view.design.colours[name] for name in names.tolist()], dtype=object)[codes]


def half_width(speeds: np.ndarray) -> float:
    """Of bars at these wind speeds, so that none touch."""
    gaps = np.diff(np.unique(speeds))
    return 0.43 * (gaps.min() if len(gaps) else 1.0)


def wind_axis(speeds: Any) -> Axis:
    """From 0, and past the highest speed."""
    return Axis(WIND_SPEED, include=(0.0, float(np.nan_to_num(np.asarray(speeds, dtype=float)).max(initial=1.0)) + 1))


def run_points(view: View, runs: pd.DataFrame, sensors: Sequence[str], x: Any, y: str, **style: Any) -> Layer:
    """A point for each run, which opens it. At a minimum or maximum, it marks that instant."""
    names, times = runs["run"], runs.get(f"t_{y}")
    return points(
        x=x,
        y=style.pop("at", runs[y]),
        fill_color=colours_of(view, runs["dlc"]),
        tips={"Run": names, y.upper() if y == "del" else y.capitalize(): runs[y]},
        pick=lambda i: open_run(names.iloc[i], sensors, None if times is None else times.iloc[i]) or {},
        **style,
    )


def opened_run(view: View, *layers: Layer) -> Layer:
    """A ring round the points of the run that is open beside the page."""
    opened = [(layer, layer.tips["Run"] == view.run if view.run else slice(0)) for layer in layers]
    x, y = (np.concatenate([layer.data[name][chosen] for layer, chosen in opened]) for name in "xy")
    return points(x=x, y=y, size=16, fill_color=None, line_color=ACCENT, line_width=2)
