"""Headline figures that several pages and the report's summary show."""

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Tile, Tone
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import change, figure, percent, plural

#: The quantities of the margins of details and of bearings.
OF_PARTS = ("damage", "bearing")


def covered_tile(covered: float) -> Tile:
    doubt = "the rest has no runs" if covered < 0.95 else "counted twice in part" if covered > 1.01 else ""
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
    note = "as in the workbook" if abs(gain) < 5e-5 else change(gain)
    return Tile("Energy a year", f"{figure(energy / 1e3)} GWh", note, tone)  # type: ignore[arg-type]


def wind_tiles(view: View) -> list[Tile]:
    try:
        return [covered_tile(view.project.coverage), energy_tile(view)]
    except InputError:  # The Production page says why there is no energy.
        return [covered_tile(view.project.coverage)]


def margins_tile(frame: pd.DataFrame) -> Tile:
    """The verdict on all the certified loads and parts. One excess decides it, and a pass needs every one of them."""
    verdicts = frame["exceeded"].tolist()
    exceeded, unknown = verdicts.count(True), verdicts.count(None)
    parts = int(frame["quantity"].isin(OF_PARTS).sum())
    counts = {"certified load": len(verdicts) - parts, "part": parts}
    loads = " and ".join(plural(count, word) for word, count in counts.items() if count)
    if exceeded:
        undecided = f", and no verdict on {unknown}" if unknown else ""
        return Tile("Margins", "Exceeded", f"{exceeded} of {loads}{undecided}", "error")
    if unknown:
        return Tile("Margins", "No verdict", f"on {unknown} of {loads}", "warning")
    return Tile("Margins", "Not exceeded", f"in {loads}")


SEVERITIES: dict[str, tuple[str, str, Tone]] = {
    "error": ("Errors", "change results", "error"),
    "warning": ("Warnings", "may change results", "warning"),
    "info": ("Remarks", "good to know", "muted"),
}


def quality_tiles(view: View) -> list[Tile]:
    found = view.project.check(verify=False)["severity"].tolist()
    return [
        Tile(label, f"{found.count(severity):,}", note if severity in found else "", tone)
        for severity, (label, note, tone) in SEVERITIES.items()
    ]
