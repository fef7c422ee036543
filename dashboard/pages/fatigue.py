"""Lifetime DELs, and where their damage comes from."""

import numpy as np
import pandas as pd

from loadlens.core import Project
from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import INK, ramp
from loadlens.dashboard.charts.layers import Axis, Layer, Plot, blocks, points, wedges
from loadlens.dashboard.content import Card, Column, Empty, Key, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import CHANGE, NEQ, SENSOR, SLOPE, UNIT, focus, list_runs
from loadlens.dashboard.text import exact, percent
from loadlens.dashboard.view import View, steady

#: Runs that get a ring for their share of the damage.
RINGED = 60

fatigue_bar = card("Fatigue", look="bar")(common.fatigue_bar)


@card("Lifetime DELs", 560)
def dels(view: View, card: Card) -> Table:
    card.note = "Change is against the workbook's climate and lifetime, with the same edits"
    frame, current = card.vouch(view.project.fatigue(common.chosen(view, "fatigue"))), focus(view, "fatigue")
    sensors = view.design.sensors
    columns = [SENSOR, Column("channel", "Channel"), UNIT, SLOPE, NEQ, *common.numbers(**{"del": "DEL"}), CHANGE]
    if any(sensor["lult"] > 0 for sensor in sensors.values()):
        frame = frame.assign(lult=[sensors[name]["lult"] for name in frame["sensor"]])
        columns.insert(5, Column("lult", "Goodman Lult", exact))
    if np.ptp(frame["coverage"].to_numpy()) > 1e-9:
        columns.append(Column("coverage", "Covers", percent))
    return Table(frame, columns, common.focus_on, lambda row: row["sensor"] == current, rows=8)


@card("Share of the damage", 400, "beside")
def pie(view: View, card: Card) -> Plot:
    sensor, by = focus(view, "fatigue"), view.pie
    card.options = [choose("segments", "Pie by", "pie", by, {"dlc": "DLC", "wsp": "Wind speed"})]
    card.note = common.slope_note(view, sensor)
    frame = card.vouch(view.project.fatigue(sensor, by=by))
    keys, shares = frame[by].tolist(), frame["share"].to_numpy()
    if not shares.any():
        raise Empty(f"{sensor} has no load cycles, and so no damage to share out.")
    names = [f"DLC {key}" if by == "dlc" else f"{exact(key)} m/s" for key in keys]
    colours = [view.design.colours[key] for key in keys] if by == "dlc" else ramp(len(keys))
    picks = [list_runs(sensor, **{by: key}) for key in keys]
    parts = zip(names, colours, shares, picks, strict=True)
    card.legend = [Key(name, colour, common.small_percent(share), pick=pick) for name, colour, share, pick in parts]
    ring = wedges(shares, colours, {"Part": names, "Share [%]": 100 * shares}, picks.__getitem__)
    return Plot([ring], Axis(bounds=(-1.1, 1.1)), Axis(bounds=(-1.1, 1.1)), height=190, square=True)


@card("Damage by wind speed", 420)
def stacked(view: View, card: Card) -> Plot:
    sensor = focus(view, "fatigue")
    card.note = "Click a bar to list its runs"
    frame = card.vouch(view.project.fatigue(sensor, by="bin"))
    dlc, wsp, share = frame["dlc"].to_numpy(), frame["wsp"].to_numpy(), 100 * frame["share"].to_numpy()
    top = np.tril(wsp[:, None] == wsp) @ share
    half = common.half_width(wsp)
    card.legend = common.dlc_legend(view, dlc, lambda own: list_runs(sensor, own))
    bars = blocks(
        left=wsp - half,
        right=wsp + half,
        bottom=top - share,
        top=top,
        fill_color=common.colours_of(view, frame["dlc"]),
        tips={"DLC": dlc, common.WIND_SPEED: wsp, "Share [%]": share},
        pick=lambda i: list_runs(sensor, dlc[i], wsp[i]),
    )
    return Plot([bars], common.wind_axis(wsp), Axis(f"{sensor}: share of damage [%]", include=(0,)), height=350)


def _fatigue_runs(project: Project, sensor: str, dlcs: list[str]) -> pd.DataFrame:
    runs = project.run_statistics(sensor)
    return runs[runs["dlc"].isin(dlcs)]


def _run_points(view: View) -> tuple[Layer, list[str]]:
    sensor = focus(view, "fatigue")
    dlcs = [dlc for dlc, own in view.design.dlcs.items() if own["included"] and "F" in own["load"]]
    runs = _fatigue_runs(view.windless, sensor, dlcs)
    return common.run_points(view, runs, [sensor], runs["wsp"], "del", size=6), dlcs


def _opened(view: View) -> Layer:
    return common.opened_run(view, steady(view, _run_points)[0])


@card("Short-term DEL against wind speed", 420)
def short_term(view: View, card: Card) -> Plot:
    sensor, ink, project = focus(view, "fatigue"), INK[view.theme], view.project
    card.note = "A point per run, at 1 Hz. Click one to open it"
    most = card.warn(project.fatigue(sensor, by="run", top=RINGED))["share"]
    order = np.argsort(places := most.index.to_numpy())
    layer, dlcs = steady(view, _run_points)
    card.make_frame = lambda: _fatigue_runs(project, sensor, dlcs).assign(
        share=project.fatigue(sensor, by="run")["share"].to_numpy()
    )
    card.legend = [*common.dlc_legend(view, dlcs), Key("Share of the lifetime damage", ink, mark="ring")]
    shares = np.nan_to_num(most.to_numpy()[order])
    sizes = np.round(44 * np.sqrt(shares / shares.max(initial=0.2)), 1)
    x, y = (layer.data[name][places[order]] for name in "xy")
    rings = points(x=x, y=y, size=sizes, fill_color=None, line_color=ink, line_alpha=0.55)
    highest = layer.extents["y"].max(initial=0)
    loads = Axis(common.load_label(view, sensor, f"{sensor}: 1 Hz DEL"), include=(0, 1.1 * highest))
    return Plot([rings, layer, steady(view, _opened)], common.wind_axis(layer.extents["x"]), loads, height=350)


CARDS = [fatigue_bar, dels, pie, stacked, short_term]
