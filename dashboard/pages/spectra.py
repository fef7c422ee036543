"""The Markov matrix, the load collective and the load duration distribution."""

import math

import numpy as np
import pandas as pd

from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import GREY, INK, MAIN, ramp
from loadlens.dashboard.charts.layers import Axis, Plot, blocks, lines, points
from loadlens.dashboard.content import Card, Empty, Key, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import list_runs, load_label
from loadlens.dashboard.text import exact
from loadlens.dashboard.view import View

#: Fewer cycles than this in a lifetime are off the logarithmic axis.
FEWEST = 0.1


def _offered(view: View) -> list[str]:
    """Any sensor of one quantity has a distribution of load durations, and so can be chosen here."""
    sensors = view.design.sensors
    names = list(view.sensors or sensors)
    return [name for name in names if not sensors[name]["components"]] or names


def _sensor(view: View) -> str:
    names = _offered(view)
    return view.sensor if view.sensor in names else common.first_load(view, names)


@card("Spectra", look="bar")
def spectra_bar(view: View, card: Card) -> None:
    common.fatigue_settings(view, card)
    names = {name: name for name in _offered(view)}
    counts = sorted({16, 32, 64, 128, view.bins or 16})
    bins = {count: str(count or "Workbook's") for count in (None, *counts)}
    own = [
        choose("select", "Sensor", "sensor", _sensor(view), names),
        choose("select", "Bins", "bins", view.bins, bins),
    ]
    card.options = own + card.options


def markov_plot(view: View, card: Card, sensor: str, cells: pd.DataFrame, height: int) -> Plot:
    """A colour for each power of ten, or of two where the counts are few. The lowest takes in all that are fewer."""
    if cells.empty:
        raise Empty(f"{sensor} has no load cycles.")
    cycles = cells["cycles"].to_numpy()
    base, power = (10.0, np.log10(cycles)) if cycles.max() > 1000 else (2.0, np.log2(cycles))
    step = np.floor(power).astype(int)
    least = max(step.min(), min(0, step.max()), step.max() - 8)
    colours = ramp(step.max() - least + 1)
    card.legend = [Key(f"≥ {exact(base ** (least + i))}", colour) for i, colour in enumerate(colours)]
    if step.min() < least:
        card.legend[0] = Key(f"< {exact(base ** (least + 1))}", colours[0])
    layer = blocks(
        left=cells["mean_lower"],
        right=cells["mean_upper"],
        bottom=cells["range_lower"],
        top=cells["range_upper"],
        fill_color=np.array(colours)[np.maximum(step - least, 0)],
        tips={"Cycles": cycles, "Range from": cells["range_lower"], "Mean from": cells["mean_lower"]},
    )
    return Plot(
        [layer], Axis(load_label(view, sensor, "Mean")), Axis(load_label(view, sensor, "Range"), include=(0,)), height
    )


@card("Markov matrix", 440)
def markov(view: View, card: Card) -> Plot:
    sensor = _sensor(view)
    card.note = f"{sensor} · cycles in the lifetime"
    return markov_plot(view, card, sensor, card.vouch(view.project.markov(sensor, bins=view.bins)), 300)


def _stairs(cumulative: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the largest range down. Each bin's cycles are drawn at its upper edge, on the safe side."""
    counts = np.append(cumulative, 0)[::-1].clip(min=FEWEST / 10)
    return np.repeat(counts, 2)[1:], np.repeat(np.append(upper[::-1], lower[0]), 2)[:-1]


@card("Load collective", 440)
def collective(view: View, card: Card) -> Plot:
    sensor, ink = _sensor(view), INK[view.theme]
    card.note = f"{sensor} · cycles of at least each range"
    frame = card.vouch(view.project.collective(sensor, by="dlc", bins=view.bins))
    dlcs = list(dict.fromkeys(frame["dlc"].tolist()))
    lower, upper, now, before = (
        frame[name].to_numpy().reshape(len(dlcs), -1) for name in ("lower", "upper", "cumulative", "reference")
    )
    if not now.any():
        raise Empty(f"{sensor} has no load cycles.")
    total = now.sum(axis=0)
    parts, whole, behind = (
        zip(*(_stairs(own, lower[0], upper[0]) for own in counts), strict=True)
        for counts in (now, [total], [before.sum(axis=0)])
    )
    card.legend = [Key("All", ink, mark="line"), *common.dlc_legend(view, dlcs, lambda dlc: list_runs(sensor, dlc))]
    card.legend.append(Key("All, in the workbook's climate", f"{GREY}55"))
    (xs,), (ys,) = behind
    layers = [
        lines(
            [np.append(xs, xs[0])],
            [np.append(ys, 0)],
            "patches",
            fill_color=GREY,
            fill_alpha=0.25,
            line_color=None,
        ),
        lines(*whole, line_color=ink, line_width=3),
        lines(*parts, line_color=[view.design.colours[dlc] for dlc in dlcs], line_width=1.6),
        points(x=total, y=upper[0], fill_alpha=0, tips={"Range from": lower[0], "Range to": upper[0], "Cycles": total}),
    ]
    most = 10.0 ** math.ceil(math.log10(max(total[0], before.sum(axis=0)[0], 1)))
    x = Axis("Cumulative cycles", log=True, bounds=(FEWEST, most))
    return Plot(layers, x, Axis(load_label(view, sensor, "Range"), include=(0,)), height=300)


@card("Load duration", 440)
def duration(view: View, card: Card) -> Plot:
    sensor, ink = _sensor(view), INK[view.theme]
    card.note = f"{sensor} · hours of the lifetime at each load"
    card.options = [choose("segments", "Sign", "absolute", view.absolute, {False: "Signed", True: "Absolute"})]
    frame = card.vouch(view.project.ldd(sensor, absolute=view.absolute, bins=view.bins))
    lower, upper, hours = (frame[name].to_numpy() for name in ("lower", "upper", "hours"))
    card.legend = [Key("This climate", MAIN), Key("The workbook's", ink, mark="line")]
    tips = {"From": lower, "To": upper, "Hours": hours}
    outline = np.column_stack([lower, upper]).ravel(), np.repeat(frame["reference"].to_numpy(), 2)
    layers = [
        blocks(left=lower, right=upper, bottom=0, top=hours, fill_color=MAIN, fill_alpha=0.8, tips=tips),
        lines([outline[0]], [outline[1]], line_color=ink, line_width=1),
    ]
    label = load_label(view, sensor, f"|{sensor}|" if view.absolute else sensor)
    return Plot(layers, Axis(label), Axis("Time [h]", include=(0,)), height=260)


@card("Load duration by wind speed", 440)
def duration_by_wind(view: View, card: Card) -> Plot:
    sensor, ink = _sensor(view), INK[view.theme]
    card.note = f"{sensor} · from the least load to the greatest, as wide as the hours"
    frame = card.vouch(view.project.ldd(sensor, by="wsp", absolute=view.absolute))
    wsp, hours = frame["wsp"].to_numpy(), frame["hours"].to_numpy()
    half = common.half_width(wsp) * (0.1 + hours / (hours.max(initial=0) or 1))
    card.legend = [Key("Min to max", MAIN), Key("Mean", ink, mark="dot")]
    tips = {common.WIND_SPEED: wsp, "Hours": hours, "Min": frame["min"], "Mean": frame["mean"], "Max": frame["max"]}
    bars = {"left": wsp - half, "right": wsp + half, "bottom": frame["min"], "top": frame["max"]}
    layers = [
        blocks(**bars, fill_color=MAIN, fill_alpha=0.8, tips=tips, pick=lambda i: list_runs(sensor, wsp=wsp[i])),
        points(x=wsp, y=frame["mean"], fill_color=ink, size=6),
    ]
    label = load_label(view, sensor, f"|{sensor}|" if view.absolute else sensor)
    return Plot(layers, common.wind_axis(wsp), Axis(label), height=260)


CARDS = [spectra_bar, markov, collective, duration, duration_by_wind]
