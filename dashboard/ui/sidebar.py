"""The sidebar's answer to the sliders: the bins' probabilities, the lifetime covered and the energy."""

import numpy as np

from loadlens.dashboard.cards.content import Card, Control, Empty, Key
from loadlens.dashboard.cards.marks import WIND_SPEED
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import wind_tiles
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import INK, MAIN
from loadlens.dashboard.ui.script import page_script


def _side_by_side(bins: np.ndarray) -> np.ndarray:
    """Of bins that overlap, as those of two DLCs can, the narrowest. Each row starts with its edges."""
    kept: list[list[float]] = []
    for row in sorted(bins.tolist(), key=lambda row: row[1] - row[0]):
        if all(min(row[1], other[1]) - max(row[0], other[0]) < 1e-9 for other in kept):
            kept.append(row)
    return np.array(sorted(kept))


@card("", look="plain")
def climate(view: View, card: Card) -> Plot:
    bins = view.project.wind_bins()
    rows = np.column_stack([bins[name].to_numpy() for name in ("lower", "upper", "probability", "reference")])
    rows = rows[np.isfinite(rows[:, 2])]
    if not len(rows):
        raise Empty("No fatigue DLC has a wind distribution, so the wind changes nothing.")
    lower, upper, now, before = _side_by_side(rows).T
    ink = INK[view.theme]
    if view.site:
        source = "a table of frequencies" if view.site.table else "summed over its sectors"
        card.note = f"The wind is turbine {view.site.name}'s, {source}. The sliders show the nearest Weibull"
    card.legend = [Key("This climate", MAIN), Key("The workbook's", ink, mark="line")]
    gap = 0.06 * (upper - lower)
    tips = {"From [m/s]": lower, "To [m/s]": upper, "Probability [%]": 100 * now, "The workbook's [%]": 100 * before}
    layers = [
        blocks(left=lower + gap, right=upper - gap, bottom=0, top=100 * now, fill_color=MAIN, tips=tips),
        lines(np.column_stack([lower, upper]), np.column_stack([100 * before] * 2), line_color=ink, line_width=1.5),
    ]
    return Plot(layers, Axis(WIND_SPEED, include=(0,)), Axis("Probability [%]", include=(0,)), height=190, small=True)


@card("", look="plain")
def outcome(view: View, card: Card) -> None:
    card.tiles = wind_tiles(view)


@card("", look="plain")
def python(view: View, card: Card) -> None:
    text = page_script(view)
    card.controls = [Control("copy", "Copy this page as Python", lambda _: text)]


CARDS = [climate, outcome, python]
