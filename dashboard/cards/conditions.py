"""Turbulence, shear and density on the pages: their names, their current values, and what qualifies a fitted result."""

from collections.abc import Callable

import pandas as pd

from loadlens.core.results.fatigue.assessed import MOST_OUTSIDE
from loadlens.core.results.surface.air import OF_SITES, Air
from loadlens.dashboard.cards.content import Card, Column, Row, Tone
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure, percent

_LABELS = {"iref": ("Turbulence Iref", ""), "shear": ("Shear", ""), "density": ("Air density", "kg/m³")}
_LABELS |= {"inflow": ("Inflow angle", "°"), "wsp": ("Wind speed", "m/s")}
#: With more of a result's damage than this from beyond the simulated conditions, its card says so.
NOTABLE = 0.05


def condition_label(name: str) -> tuple[str, str]:
    """With its unit."""
    return _LABELS.get(name, (name, ""))


def air_note(view: View) -> str:
    """The conditions that the results are for. Nothing for a workbook with no surface."""
    if not view.design.conditions:
        return ""
    air, said = Air(view.site, view.conditions), []
    for name, row in view.design.conditions.items():
        value = exact(view.conditions.get(name, row["design"]), 4)
        said.append(f"its {OF_SITES[name]}" if air.of_turbine(name) else f"{name} {value}")
    return ", ".join(said)


def outside_tone(row: Row) -> Tone:
    return "error" if row["outside"] > MOST_OUTSIDE else "warning" if row["outside"] > NOTABLE else "muted"


def state_outside(card: Card, frame: pd.DataFrame) -> None:
    if (most := frame["outside"].max()) > NOTABLE:
        beyond = "is from conditions beyond those that were simulated, where the surface only guesses"
        card.say("warning", f"Up to {percent(most, 2)} of a result {beyond}.")


def fitted_columns(card: Card, frame: pd.DataFrame, show: Callable[[float], str] = figure) -> list[Column]:
    """The interval and the share outside, for a result that has them."""
    if "outside" not in frame:
        return []
    state_outside(card, frame)
    return [
        Column("lower", "90 % interval", show, suffix=lambda row: f" to {show(row['upper'])}", tone=lambda _: "muted"),
        Column("outside", "Outside", lambda share: f"{100 * share:.0f} %", tone=outside_tone),
    ]
