"""The sidebar's answer to the sliders: the bins' probabilities, the lifetime covered and the energy."""

import numpy as np

from loadlens.core import InputError
from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import INK, MAIN
from loadlens.dashboard.charts.layers import Axis, Plot, blocks, lines
from loadlens.dashboard.content import Card, Empty, Key, Option, Tile
from loadlens.dashboard.pages.common import WIND_SPEED, plural
from loadlens.dashboard.pages.script import page_script
from loadlens.dashboard.text import change, figure, percent
from loadlens.dashboard.view import View


def coverage_tile(view: View) -> Tile:
    covered = view.project.coverage
    doubt = "under the lifetime" if covered < 0.95 else "counted twice in part" if covered > 1.01 else ""
    return Tile("Lifetime covered", percent(covered), doubt, "warning")


def energy_tile(view: View) -> Tile:
    """Raises `InputError` for a workbook that names no usable power sensor."""
    frame = view.project.production()
    energy, reference = frame["energy"].to_numpy().sum(), frame["reference"].to_numpy().sum()
    gain = energy / reference - 1 if reference else np.nan
    if left_out := int(frame["left_out"].to_numpy().max(initial=0)):
        return Tile("Energy a year", f"{figure(energy / 1e3)} GWh", f"{plural(left_out, 'run')} left out", "warning")
    if "caution" in frame:
        return Tile("Energy a year", f"{figure(energy / 1e3)} GWh", "the runs are incomplete", "warning")
    tone = "down" if gain >= 5e-5 else "up" if gain <= -5e-5 else "muted"
    return Tile("Energy a year", f"{figure(energy / 1e3)} GWh", change(gain), tone)  # type: ignore[arg-type]


def wind_tiles(view: View) -> list[Tile]:
    try:
        return [coverage_tile(view), energy_tile(view)]
    except InputError:  # The Production page says why there is no energy.
        return [coverage_tile(view)]


def _side_by_side(bins: np.ndarray) -> np.ndarray:
    """Of bins that overlap, as those of two DLCs can, the narrowest. Each row starts with its edges."""
    kept: list[list[float]] = []
    for own in sorted(bins.tolist(), key=lambda own: own[1] - own[0]):
        if all(min(own[1], other[1]) - max(own[0], other[0]) < 1e-9 for other in kept):
            kept.append(own)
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
        card.note = (
            f"The wind is turbine {view.site.name}'s, summed over its sectors. The sliders show the nearest Weibull"
        )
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
    card.options = [Option("copy", "Copy this page as Python", lambda _: text)]


CARDS = [climate, outcome, python]
