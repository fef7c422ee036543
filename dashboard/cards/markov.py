"""The Markov matrix, of a lifetime or of one run."""

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.content import Card, Empty, Key
from loadlens.dashboard.cards.plots import Axis, Plot, blocks
from loadlens.dashboard.cards.sensors import load_label
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ramp
from loadlens.dashboard.style.text import exact


def decade_colours(card: Card, counts: Floats) -> np.ndarray:
    """A colour for each power of ten, or of two where the counts are few. The lowest takes in all that are fewer."""
    counts = np.maximum(counts, 1e-300)
    base, power = (10.0, np.log10(counts)) if counts.max() > 1000 else (2.0, np.log2(counts))
    step = np.floor(power).astype(int)
    least = max(step.min(), min(0, step.max()), step.max() - 8)
    colours = ramp(step.max() - least + 1)
    card.legend = [Key(f"≥ {exact(base ** (least + i))}", colour) for i, colour in enumerate(colours)]
    if step.min() < least:
        card.legend[0] = Key(f"< {exact(base ** (least + 1))}", colours[0])
    return np.array(colours)[np.maximum(step - least, 0)]


def markov_plot(view: View, card: Card, sensor: str, cells: pd.DataFrame, height: int) -> Plot:
    if cells.empty:
        raise Empty(f"{sensor} has no load cycles.")
    cycles = cells["cycles"].to_numpy()
    layer = blocks(
        left=cells["mean_lower"],
        right=cells["mean_upper"],
        bottom=cells["range_lower"],
        top=cells["range_upper"],
        fill_color=decade_colours(card, cycles),
        tips={"Cycles": cycles, "Range from": cells["range_lower"], "Mean from": cells["mean_lower"]},
    )
    return Plot(
        [layer], Axis(load_label(view, sensor, "Mean")), Axis(load_label(view, sensor, "Range"), include=(0,)), height
    )
