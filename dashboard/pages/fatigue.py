"""Lifetime DELs, and where their damage comes from."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from loadlens.core import Project
from loadlens.dashboard.cards.all_slopes import all_slopes
from loadlens.dashboard.cards.columns import CHANGE, NEQ, PLAIN_DLC, SENSOR, SLOPE, UNIT, WSP, numbers
from loadlens.dashboard.cards.conditions import fitted_columns
from loadlens.dashboard.cards.content import Card, Column, Key, Table
from loadlens.dashboard.cards.conventions import fatigue_bar, slope_note
from loadlens.dashboard.cards.damage_shares import offer_split, share_ring, shares_by_wind
from loadlens.dashboard.cards.links import focus_on, list_runs
from loadlens.dashboard.cards.marks import (
    dlc_legend,
    opened_run,
    run_points,
    wind_axis,
)
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part, needs_sensors, side_by_side_plots
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, points
from loadlens.dashboard.cards.sensors import chosen, focus, load_label, marked
from loadlens.dashboard.cards.spec import Body, CardSpec, card
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import INK
from loadlens.dashboard.style.text import exact, percent

#: Runs that get a ring for their share of the damage.
RINGED = 60

BAR = card("Fatigue", look="bar")(fatigue_bar)


@card("Lifetime DELs", 560)
def dels(view: View, card: Card) -> Table:
    card.note = "Change is against the workbook's climate and lifetime, with the same edits"
    frame, current = card.take_result(view.project.fatigue(chosen(view, "fatigue"))), focus(view, "fatigue")
    sensors = view.design.sensors
    columns = [SENSOR, Column("channel", "Channel"), UNIT, SLOPE, NEQ, *numbers(**{"del": "DEL"}), CHANGE]
    if any(sensor["lult"] > 0 for sensor in sensors.values()):
        frame = frame.assign(lult=[sensors[name]["lult"] for name in frame["sensor"]])
        columns.insert(5, Column("lult", "Goodman Lult", exact))
    columns[-1:-1] = fitted_columns(card, frame)
    if np.ptp(frame["coverage"].to_numpy()) > 1e-9:
        columns.append(Column("coverage", "Covers", percent))
    return Table(frame, columns, focus_on, lambda row: row["sensor"] == current, rows=8)


@card("Share of the damage", 400, "beside")
def pie(view: View, card: Card) -> Plot:
    sensor, by = focus(view, "fatigue"), offer_split(view, card)
    card.note = slope_note(view, sensor)
    frame = card.take_result(view.project.fatigue(sensor, by=by))
    return share_ring(view, card, frame, by, sensor, partial(list_runs, sensor))


@card("Damage by wind speed", 420)
def stacked(view: View, card: Card) -> Plot:
    sensor = focus(view, "fatigue")
    frame = card.take_result(view.project.fatigue(sensor, by="bin"))
    return shares_by_wind(view, card, frame, sensor, partial(list_runs, sensor), 350)


def _fatigue_runs(project: Project, sensor: str, dlcs: list[str]) -> pd.DataFrame:
    runs = project.run_statistics(sensor)
    return runs[runs["dlc"].isin(dlcs)]


def _run_points(view: View) -> tuple[Layer, list[str]]:
    sensor = focus(view, "fatigue")
    dlcs = [dlc for dlc, row in view.design.dlcs.items() if row["included"] and "F" in row["load"]]
    runs = _fatigue_runs(view.windless, sensor, dlcs)
    return run_points(view, runs, [sensor], runs["wsp"], "del", size=6), dlcs


def _opened(view: View) -> Layer:
    return opened_run(view, cached(view, _run_points)[0])


@card("Short-term DEL against wind speed", 420)
def short_term(view: View, card: Card) -> Plot:
    sensor, ink, project = focus(view, "fatigue"), INK[view.theme], view.project
    card.note = (
        f"A point per run, at 1 Hz{', in its own conditions' * bool(view.design.conditions)}. Click one to open it"
    )
    most = card.warn(project.fatigue(sensor, by="run", top=RINGED))["share"]
    order = np.argsort(places := most.index.to_numpy())
    layer, dlcs = cached(view, _run_points)
    card.make_frame = lambda: _fatigue_runs(project, sensor, dlcs).assign(
        share=project.fatigue(sensor, by="run")["share"].to_numpy()
    )
    card.legend = [*dlc_legend(view, dlcs), Key("Share of the lifetime damage", ink, mark="ring")]
    shares = np.nan_to_num(most.to_numpy()[order])
    sizes = np.round(44 * np.sqrt(shares / shares.max(initial=0.2)), 1)
    x, y = (layer.data[name][places[order]] for name in "xy")
    rings = points(x=x, y=y, size=sizes, fill_color=None, line_color=ink, line_alpha=0.55)
    highest = layer.extents["y"].max(initial=0)
    loads = Axis(load_label(view, sensor, f"{sensor}: 1 Hz DEL"), include=(0, 1.1 * highest))
    return Plot([rings, layer, cached(view, _opened)], wind_axis(layer.extents["x"]), loads, height=350)


@card("Share of the damage")
def pies(view: View, card: Card) -> list[Plot]:
    both = {"By DLC": (pie, {"pie": "dlc"}), "By wind speed": (pie, {"pie": "wsp"})}
    plots = side_by_side_plots(view, card, both)
    card.legend = []
    return plots


def with_slope(spec: CardSpec) -> CardSpec:
    """On a page the slope stands in the next card, but a figure may be read alone. Neq plays no part in these."""

    def fill(view: View, card: Card) -> Body:
        body = spec.fill(view, card)
        slope = re.sub(r" · Neq \S+", "", slope_note(view, view.sensor))
        card.note = f"{slope}. {card.note}"
        return body

    return replace(spec, fill=fill)


def _fatigue(view: View) -> Iterator[Part]:
    yield from (Part(BAR), Part(dels), Part(all_slopes, name="DELs for all slopes"))
    shares = [PLAIN_DLC, WSP, SLOPE, Column("share", "Share of damage", percent)]
    for sensor in marked(view, "fatigue"):
        yield figure_part(pies, sensor, columns=[Column("part", "Split"), *shares])
        yield figure_part(with_slope(short_term), sensor)
        yield figure_part(with_slope(stacked), sensor, "Damage by DLC and wind speed", shares)


def _script(view: View) -> list[str]:
    return [call("fatigue", chosen(view, "fatigue")), call("fatigue", focus(view, "fatigue"), by="bin")]


PAGE = Page(
    "fatigue",
    "Fatigue",
    [BAR, dels, pie, stacked, short_term],
    sections=[Section(70, "fatigue", "Fatigue", _fatigue, needs_sensors("F", fatigue="Fatigue"), paged=True)],
    script=_script,
)
