"""The load index over mean wind speed and Weibull k."""

from functools import partial
from typing import Any

import contourpy
import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.core.model.arrays import Floats
from loadlens.core.model.climate import IEC_VREF, Weibull
from loadlens.dashboard.cards.columns import SLOPE
from loadlens.dashboard.cards.conditions import air_note
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tone
from loadlens.dashboard.cards.conventions import state_cautions, state_edits
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, blocks, labels, lines, points
from loadlens.dashboard.cards.sensors import marked
from loadlens.dashboard.cards.site_files import (
    NO_VERDICT_COLOUR,
    farm_of,
    judged_sensors,
    lifetimes,
    offer_site_files,
    state_judged,
    verdict_colours,
    verdict_legend,
)
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import climate_of, weibull_climate
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View, weibull_of
from loadlens.dashboard.style.colours import INDEX_BOUNDS, INDEX_COLOURS
from loadlens.dashboard.style.text import exact, figure, plural, rough_percent

#: The map is light in both themes, so its ink is dark in both.
_INK = "#15202b"
#: More turbines than this are not named on the map.
_NAMED = 12
_STATUS_TONES: dict[str, Tone] = {"none allowed": "error", "no verdict": "warning", "no index": "warning"}


def _at(mean: float, k: float) -> Changes:
    return {**weibull_climate(Weibull.from_mean(float(mean), float(k)).a, float(k)), "scale": "mean"}


@card("Climate", look="bar")
def climate_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    state_judged(view, card)
    card.note = "The map covers the wind distribution only: it takes the design's turbulence, shear and air density"
    if view.design.conditions:
        card.note = f"Each climate is in the sliders' air: {air_note(view.with_changes(site=None))}"
    asked, design = lifetimes(view)
    if asked != design:
        card.say("muted", f"Colours and allowed winds hold {asked} years at the site against the design's {design}.")
    offer_site_files(view, card)


def _filled(contours: contourpy.ContourGenerator) -> Layer:
    """A shape with holes is drawn as one path, which goes back to its start after each hole."""
    paths, colours = [], []
    for low, high, colour in zip((-np.inf, *INDEX_BOUNDS), (*INDEX_BOUNDS, np.inf), INDEX_COLOURS, strict=True):
        for corners, starts in zip(*contours.filled(low, high), strict=True):
            paths.append(np.vstack([part for ring in np.split(corners, starts[1:-1]) for part in (ring, corners[:1])]))
            colours.append(colour)
    return lines([p[:, 0] for p in paths], [p[:, 1] for p in paths], "patches", fill_color=colours, line_color=None)


def _withheld(worst: pd.DataFrame, dx: float, dy: float) -> Layer:
    """Grey over the cells with no verdict, as one block for each unbroken stretch of a k."""
    grid = worst.pivot(index="k", columns="mean", values="withheld")
    means, ks = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    steps = np.diff(grid.to_numpy(int), axis=1, prepend=0, append=0)
    (rows, starts), (_, ends) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    left, right = means[starts] - dx, means[ends - 1] + dx
    colour: dict[str, Any] = {"fill_color": NO_VERDICT_COLOUR, "fill_alpha": 1, "line_color": NO_VERDICT_COLOUR}
    return blocks(left=left, right=right, bottom=ks[rows] - dy, top=ks[rows] + dy, **colour)


def _map(view: View) -> tuple[pd.DataFrame, list[str], list[Layer], Floats, Floats]:
    """The first of each sensor's rows, the reasons for cells with no verdict, the layers, and the grid."""
    frame = view.design_wind.climate_map(judged_sensors(view))
    count = int(((frame["mean"] == frame["mean"].iloc[0]) & (frame["k"] == frame["k"].iloc[0])).sum())
    worst = frame[frame["governs"]]
    if worst.empty:
        raise InputError(next(iter(frame["problem"].dropna()), "No chosen sensor has any damage, and so no index."))
    undecided = (frame["verdict"] == "no verdict").to_numpy().reshape(-1, count)
    withheld = np.asarray(undecided.any(axis=1))[worst.index // count] & (worst["verdict"] != "exceeded").to_numpy()
    worst = worst.assign(withheld=withheld, verdict=worst["verdict"].mask(withheld, "no verdict"))
    reasons = list(frame.loc[undecided.ravel(), "reason"].unique()) if withheld.any() else []
    grid = worst.pivot(index="k", columns="mean", values="utilisation")
    means, ks = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    contours = contourpy.contour_generator(
        means, ks, grid.to_numpy() - 1e-9, fill_type="OuterOffset", line_type="Separate"
    )
    edge: list[Floats] = contours.lines(1.0)  # type: ignore[assignment]
    x, y = worst["mean"].to_numpy(), worst["k"].to_numpy()
    dx, dy = (means[1] - means[0]) / 2, (ks[1] - ks[0]) / 2
    tips = {"Mean [m/s]": x, "k": y, "Load index": worst["load_index"], "Worst": worst["sensor"]}
    tips |= {"Utilisation": worst["utilisation"], "Verdict": worst["verdict"]}
    classes = np.array([0.2 * vref for vref in IEC_VREF.values()])
    names = [f"IEC {'I' * number}" for number in IEC_VREF]
    layers = [
        _filled(contours),
        _withheld(worst, dx, dy),
        lines([line[:, 0] for line in edge], [line[:, 1] for line in edge], line_color=_INK, line_width=2.5),
        blocks(
            left=x - dx,
            right=x + dx,
            bottom=y - dy,
            top=y + dy,
            fill_color=None,
            tips=tips,
            pick=lambda i: _at(x[i], y[i]),
        ),
        points(x=classes, y=[2.0] * 3, marker="square", size=10, fill_color=_INK, pick=lambda i: _at(classes[i], 2)),
        labels(x=classes, y=[2.0] * 3, text=names, text_color=_INK, y_offset=18),
    ]
    return frame.head(count).copy(), reasons, layers, means, ks


def _turbines(view: View) -> tuple[list[Layer], pd.DataFrame]:
    """A turbine has the colour of its own verdict, which knows its sectors and its checks, and the map does not."""
    sites, frame = farm_of(view)
    tips = {"Turbine": frame["turbine"], "Mean [m/s]": frame["mean"], "k": frame["k"], "Verdict": frame["verdict"]}
    colours = verdict_colours(frame["utilisation"].to_numpy(), frame["verdict"].to_numpy())
    style = {
        "x": frame["mean"],
        "y": frame["k"],
        "fill_color": colours,
        "fill_alpha": 1,
        "line_color": _INK,
        "size": 12,
    }
    named = frame.head(_NAMED if len(frame) <= _NAMED else 0)
    names = labels(x=named["mean"], y=named["k"], text=named["turbine"], text_color=_INK, y_offset=-12)
    return [names, points(tips, lambda i: climate_of(sites[sites.names[i]]), **style)], frame


@card("Load index by climate", 600)
def climate_map(view: View, card: Card) -> Plot:
    names, parts = marked(view, "fatigue"), 0 if judged_sensors(view) else len(view.design.rated)
    judged = plural(len(names), "sensor") + (f" and {plural(parts, 'part')}" if parts else "")
    card.note = f"{names[0] if len(names) == 1 and not parts else f'The worst of {judged}'}. A click sets the sliders"
    asked, design = lifetimes(view)
    if asked != design:
        card.title = f"Utilisation in {asked} years by climate"
    firsts, reasons, layers, means, ks = cached(view, _map)
    card.warn(firsts)
    for reason in reasons[:2]:
        card.say("muted", f"Grey has no verdict. {reason}")
    card.make_frame = partial(view.design_wind.climate_map, judged_sensors(view))
    limit = Key(f"Lasts {asked} years", "currentColor", mark="line")
    card.legend = [*verdict_legend(with_no_verdict=True), limit, Key("Now", "#f0b545", mark="dot")]
    try:
        marks, turbines = cached(view, _turbines)
        card.legend.append(
            Key("Turbines, at their nearest Weibull and with their own verdict", "currentColor", mark="ring")
        )
        if off := int((~turbines["mean"].between(means[0], means[-1]) | ~turbines["k"].between(ks[0], ks[-1])).sum()):
            card.say("warning", f"Off the map: {plural(off, 'turbine')}.")
    except Empty:
        marks = []
    except InputError as error:
        marks = []
        card.say("error", str(error))
    now = Weibull(*weibull_of(view, view.design.original.project))
    here = points(x=[now.mean], y=[now.k], size=19, fill_color="#f0b545", fill_alpha=1, line_color=_INK, line_width=2)
    x, y = Axis("Mean wind speed [m/s]", bounds=(means[0], means[-1])), Axis("Weibull k", bounds=(ks[0], ks[-1]))
    return Plot([*layers, here, *marks], x, y, height=560)


def _allowed(view: View) -> pd.DataFrame:
    return view.design_wind.allowed_wind(judged_sensors(view), view.shape)


@card("The highest mean wind speed that each allows", 400)
def allowed(view: View, card: Card) -> Table:
    frame = card.take_result(cached(view, _allowed))
    card.note = f"At k = {exact(view.shape, 4)}, for {lifetimes(view)[0]} years. A row sets the sliders"
    for note, sensors in list(frame.groupby("note", sort=False)["sensor"])[:6]:
        named = ", ".join(sensors) if len(sensors) <= 3 else f"{sensors.iloc[0]} and {len(sensors) - 1} others"
        card.say("muted", f"{named}: {note}")

    def pick(row: Row) -> Changes | None:
        return _at(row["highest"], row["k"]) if row["highest"] > 0 else None

    columns = [
        Column("sensor", "Sensor or part" if frame["detail"].any() else "Sensor"),
        SLOPE,
        Column("highest", "Mean [m/s]", figure, tone=lambda row: "strong" if row["governs"] else ""),
        Column("status", "Status", tone=lambda row: _STATUS_TONES.get(row["status"], ""), tip=lambda row: row["note"]),
        Column("outside", "Not simulated", rough_percent),
    ]
    strictest = frame["highest"].mask(frame["status"] == "none allowed", 0.0)
    return Table(frame, columns, pick, rows=16, order=np.argsort(strictest.to_numpy(), kind="stable"))


def _script(view: View) -> list[str]:
    names = judged_sensors(view)
    return [call("climate_map", names), call("allowed_wind", names)]


PAGE = Page("climate", "Sites", [climate_bar, climate_map, allowed], script=_script)
