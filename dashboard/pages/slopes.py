"""DELs for every Wöhler slope, and for each channel of a sensor."""

import numpy as np
import pandas as pd

from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import INK, MAIN
from loadlens.dashboard.charts.layers import Axis, Plot, lines, points
from loadlens.dashboard.content import Card, Column, Key, Table
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import SENSOR, UNIT, focus
from loadlens.dashboard.text import exact, figure
from loadlens.dashboard.view import View

SLOPES = range(1, 13)

slopes_bar = card("Slopes", look="bar")(common.fatigue_bar)


@card("Lifetime DELs for m = 1 to 12")
def all_slopes(view: View, card: Card) -> Table:
    card.note = "A sensor's own slope is shaded. Type over Neq, or give an ultimate load Lult for Goodman's correction"
    card.options = common.undo_edits(view)
    names, sensors, current = common.affordable(view, card, 1_000_000), view.design.sensors, focus(view, "fatigue")
    head = {key: [sensors[name][key] for name in names] for key in ("sensor", "unit", "neq", "lult")}
    settings = [common.sensor_setting(view, "neq", "Neq"), common.sensor_setting(view, "lult", "Lult")]
    # The settings must stay in reach while their DELs are being computed, or cannot be.
    card.fallback = Table(pd.DataFrame(head), [SENSOR, UNIT, *settings], rows=10)
    loads = card.warn(view.project.fatigue(names, m=SLOPES))["del"].to_numpy().reshape(len(names), -1)
    card.frame = frame = pd.DataFrame(head | {f"del_m{m}": own for m, own in zip(SLOPES, loads.T, strict=True)})

    def slope(m: int) -> Column:
        return Column(f"del_m{m}", f"m = {m}", figure, shade=lambda row: 0.5 * (sensors[row["sensor"]]["m"] == m))

    columns = [SENSOR, UNIT, *settings, *map(slope, SLOPES)]
    return Table(frame, columns, common.focus_on, lambda row: row["sensor"] == current, rows=10)


@card("DEL against slope", 480)
def by_slope(view: View, card: Card) -> Plot:
    sensor, ink = focus(view, "fatigue"), INK[view.theme]
    card.note = f"{sensor} · Neq {exact(view.design.sensors[sensor]['neq'])}"
    frame = card.vouch(view.project.fatigue(sensor, m=SLOPES))
    m, load = frame["m"].to_numpy(), frame["del"].to_numpy()
    card.legend = [Key("This climate", MAIN, mark="line"), Key("The workbook's", ink, mark="dashed")]
    layers = [
        lines([m], [frame["reference"]], line_color=ink, line_dash="dashed", line_width=1.2),
        lines([m], [load], line_color=MAIN),
        points(
            x=m, y=load, fill_color=MAIN, tips={"m": m, "DEL": load, "Change [%]": 100 * frame["change"].to_numpy()}
        ),
    ]
    x = Axis("Wöhler slope m", ticks={float(own): str(own) for own in SLOPES})
    return Plot(layers, x, Axis(common.load_label(view, sensor, "Lifetime DEL"), include=(0,)), height=300)


@card("Each channel's DEL", 420)
def channels(view: View, card: Card) -> Table:
    takes_worst = view.project.settings["channels"] == "worst"
    card.note = "A sensor takes its worst channel" if takes_worst else "A sensor takes their mean damage"
    frame = card.vouch(view.project.fatigue(common.chosen(view, "fatigue"), by="channel"))
    owner, load = pd.factorize(frame["sensor"])[0], frame["del"].to_numpy()
    worst = np.zeros(owner.max() + 1)
    np.fmax.at(worst, owner, load)
    frame = frame.assign(part=load / np.where(worst > 0, worst, np.nan)[owner])
    part = Column("part", "Of the worst", common.percent, bar=lambda row: row["part"])
    columns = [SENSOR, Column("channel", "Channel"), UNIT, common.SLOPE, Column("del", "DEL", figure), part]
    return Table(frame, columns, common.focus_on)


CARDS = [slopes_bar, all_slopes, by_slope, channels]
