"""The table of lifetime DELs for every whole Wöhler slope."""

import pandas as pd

from loadlens.dashboard.cards.columns import SENSOR, UNIT, sensor_setting, undo_edits
from loadlens.dashboard.cards.content import Card, Column, Table
from loadlens.dashboard.cards.links import focus_on
from loadlens.dashboard.cards.sensors import affordable, focus
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import figure

SLOPES = range(1, 13)


@card("Lifetime DELs for m = 1 to 12")
def all_slopes(view: View, card: Card) -> Table:
    card.note = "A sensor's own slope is shaded. Type over Neq, or give an ultimate load Lult for Goodman's correction"
    card.controls = undo_edits(view)
    names, sensors, current = affordable(view, card, 1_000_000), view.design.sensors, focus(view, "fatigue")
    head = {key: [sensors[name][key] for name in names] for key in ("sensor", "unit", "neq", "lult")}
    settings = [sensor_setting(view, "neq", "Neq"), sensor_setting(view, "lult", "Lult")]
    # The settings must stay in reach while their DELs are being computed, or cannot be.
    card.fallback = Table(pd.DataFrame(head), [SENSOR, UNIT, *settings], rows=10)
    loads = card.warn(view.project.fatigue(names, m=SLOPES))["del"].to_numpy().reshape(len(names), -1)
    card.frame = frame = pd.DataFrame(
        head | {f"del_m{m}": slope_loads for m, slope_loads in zip(SLOPES, loads.T, strict=True)}
    )

    def slope(m: int) -> Column:
        return Column(f"del_m{m}", f"m = {m}", figure, shade=lambda row: 0.5 * (sensors[row["sensor"]]["m"] == m))

    columns = [SENSOR, UNIT, *settings, *map(slope, SLOPES)]
    return Table(frame, columns, focus_on, lambda row: row["sensor"] == current, rows=10)
