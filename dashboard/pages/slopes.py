"""DELs for every Wöhler slope, and for each channel of a sensor."""

import numpy as np
import pandas as pd

from loadlens.dashboard.cards.all_slopes import SLOPES, all_slopes
from loadlens.dashboard.cards.columns import SENSOR, SLOPE, UNIT
from loadlens.dashboard.cards.content import Card, Column, Key, Table
from loadlens.dashboard.cards.conventions import fatigue_bar
from loadlens.dashboard.cards.links import focus_on
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.cards.sensors import chosen, focus, load_label
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import INK, MAIN
from loadlens.dashboard.style.text import exact, figure, percent

slopes_bar = card("Slopes", look="bar")(fatigue_bar)


@card("DEL against slope", 480)
def by_slope(view: View, card: Card) -> Plot:
    sensor, ink = focus(view, "fatigue"), INK[view.theme]
    card.note = f"{sensor} · Neq {exact(view.design.sensors[sensor]['neq'])}"
    frame = card.take_result(view.project.fatigue(sensor, m=SLOPES))
    m, load = frame["m"].to_numpy(), frame["del"].to_numpy()
    card.legend = [Key("This climate", MAIN, mark="line"), Key("The workbook's", ink, mark="dashed")]
    layers = [
        lines([m], [frame["reference"]], line_color=ink, line_dash="dashed", line_width=1.2),
        lines([m], [load], line_color=MAIN),
        points(
            x=m, y=load, fill_color=MAIN, tips={"m": m, "DEL": load, "Change [%]": 100 * frame["change"].to_numpy()}
        ),
    ]
    x = Axis("Wöhler slope m", ticks={float(slope): str(slope) for slope in SLOPES})
    return Plot(layers, x, Axis(load_label(view, sensor, "Lifetime DEL"), include=(0,)), height=300)


@card("Each channel's DEL", 420)
def channels(view: View, card: Card) -> Table:
    takes_worst = view.project.settings["channels"] == "worst"
    card.note = "A sensor takes its worst channel" if takes_worst else "A sensor takes their mean damage"
    frame = card.take_result(view.project.fatigue(chosen(view, "fatigue"), by="channel"))
    owner, load = pd.factorize(frame["sensor"])[0], frame["del"].to_numpy()
    worst = np.zeros(owner.max() + 1)
    np.fmax.at(worst, owner, load)
    frame = frame.assign(part=load / np.where(worst > 0, worst, np.nan)[owner])
    part = Column("part", "Of the worst", percent, bar=lambda row: row["part"])
    columns = [SENSOR, Column("channel", "Channel"), UNIT, SLOPE, Column("del", "DEL", figure), part]
    return Table(frame, columns, focus_on)


def _script(view: View) -> list[str]:
    names = chosen(view, "fatigue")
    return [call("fatigue", names, m=list(SLOPES)), call("fatigue", names, by="channel")]


PAGE = Page("slopes", "Fatigue", [slopes_bar, all_slopes, by_slope, channels], script=_script)
