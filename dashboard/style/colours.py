"""Colours that readers with a colour deficiency can tell apart, on light and on dark."""

from collections.abc import Mapping, Sequence

from bokeh.palettes import Viridis256

#: Okabe and Ito's set without black and yellow, then the middle tones of Paul Tol's muted set.
DISTINCT = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8172d5"),
    *("#999933", "#aa4499", "#44aa99", "#ddcc77", "#b24a6b", "#3f8f4f", "#8c7b6b"),
)
MAIN, ACCENT, GREY = "#2a7fb8", "#d55e00", "#8a949e"
INK = {"light": "#1f2933", "dark": "#e6eaee"}


def fatigue_first_colours(loads: Mapping[str, str]) -> dict[str, str]:
    """`loads` has each DLC's Load. The fatigue DLCs come first, since they share the most charts."""
    return dlc_colours(sorted(loads, key=lambda dlc: "F" not in loads[dlc]))


def dlc_colours(dlcs: Sequence[str]) -> dict[str, str]:
    """In the order given. Past the distinct colours, they come round again, paler."""
    colours = {}
    for number, dlc in enumerate(dlcs):
        turn, colour = divmod(number, len(DISTINCT))
        kept = 0.6 ** (turn % 3)
        colours[dlc] = "#" + bytes(round(255 - kept * (255 - c)) for c in bytes.fromhex(DISTINCT[colour][1:])).hex()
    return colours


def ramp(count: int) -> list[str]:
    """Colours for ordered classes, from the lowest to the highest."""
    return [Viridis256[round(30 + 215 * i / max(count - 1, 1))] for i in range(count)]


def distinct(number: int) -> str:
    return DISTINCT[number % len(DISTINCT)]


#: Load indices: the bounds of the classes, and their colours from well within the design to well beyond it.
INDEX_BOUNDS = (0.8, 0.9, 0.95, 1.0, 1.05, 1.1, 1.2)
INDEX_COLOURS = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
