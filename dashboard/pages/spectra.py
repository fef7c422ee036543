"""The Markov matrix, the load collective and the load duration distribution."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import param

from loadlens.dashboard.cards.columns import PLAIN_DLC, numbers
from loadlens.dashboard.cards.content import Card, Empty, Key, choose
from loadlens.dashboard.cards.conventions import fatigue_settings, offer_bins
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.markov import markov_plot
from loadlens.dashboard.cards.marks import WIND_SPEED, dlc_legend, half_width, wind_axis
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part, needs_sensors
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines, points
from loadlens.dashboard.cards.sensors import first_load, load_label, marked
from loadlens.dashboard.cards.spec import Body, card
from loadlens.dashboard.state.options import Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, INK, MAIN

#: Fewer cycles than this in a lifetime are off the logarithmic axis.
FEWEST = 0.1


class SpectraOptions(Options):
    absolute = param.Boolean(False, doc="Whether the load duration is that of the absolute load.")


def _offered(view: View) -> list[str]:
    """Any sensor of one quantity has a distribution of load durations, and so can be chosen here."""
    sensors = view.design.sensors
    names = list(view.sensors or sensors)
    return [name for name in names if not sensors[name]["components"]] or names


def _sensor(view: View) -> str:
    names = _offered(view)
    return view.sensor if view.sensor in names else first_load(view, names)


@card("Spectra", look="bar")
def spectra_bar(view: View, card: Card) -> None:
    card.controls = [choose("select", "Sensor", "sensor", _sensor(view), {name: name for name in _offered(view)})]
    offer_bins(view, card)
    fatigue_settings(view, card)


@card("Markov matrix", 440)
def markov(view: View, card: Card) -> Plot:
    sensor = _sensor(view)
    card.note = f"{sensor} · cycles in the lifetime"
    return markov_plot(view, card, sensor, card.take_result(view.project.markov(sensor, bins=view.bins)), 300)


def _stairs(cumulative: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the largest range down. Each bin's cycles are drawn at its upper edge, on the safe side."""
    counts = np.append(cumulative, 0)[::-1].clip(min=FEWEST / 10)
    return np.repeat(counts, 2)[1:], np.repeat(np.append(upper[::-1], lower[0]), 2)[:-1]


@card("Load collective", 440)
def collective(view: View, card: Card) -> Plot:
    sensor, ink = _sensor(view), INK[view.theme]
    card.note = f"{sensor} · cycles of at least each range"
    frame = card.take_result(view.project.collective(sensor, by="dlc", bins=view.bins))
    dlcs = list(dict.fromkeys(frame["dlc"].tolist()))
    lower, upper, now, before = (
        frame[name].to_numpy().reshape(len(dlcs), -1) for name in ("lower", "upper", "cumulative", "reference")
    )
    if not now.any():
        raise Empty(f"{sensor} has no load cycles.")
    total = now.sum(axis=0)
    parts, whole, behind = (
        zip(*(_stairs(cumulative, lower[0], upper[0]) for cumulative in counts), strict=True)
        for counts in (now, [total], [before.sum(axis=0)])
    )
    card.legend = [Key("All", ink, mark="line"), *dlc_legend(view, dlcs, lambda dlc: list_runs(sensor, dlc))]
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
    card.controls = [choose("segments", "Sign", "absolute", view.absolute, {False: "Signed", True: "Absolute"})]
    frame = card.take_result(view.project.ldd(sensor, absolute=view.absolute, bins=view.bins))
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
    frame = card.take_result(view.project.ldd(sensor, by="wsp", absolute=view.absolute))
    wsp, hours = frame["wsp"].to_numpy(), frame["hours"].to_numpy()
    half = half_width(wsp) * (0.1 + hours / (hours.max(initial=0) or 1))
    card.legend = [Key("Min to max", MAIN), Key("Mean", ink, mark="dot")]
    tips = {WIND_SPEED: wsp, "Hours": hours, "Min": frame["min"], "Mean": frame["mean"], "Max": frame["max"]}
    bars = {"left": wsp - half, "right": wsp + half, "bottom": frame["min"], "top": frame["max"]}
    layers = [
        blocks(**bars, fill_color=MAIN, fill_alpha=0.8, tips=tips, pick=lambda i: list_runs(sensor, wsp=wsp[i])),
        points(x=wsp, y=frame["mean"], fill_color=ink, size=6),
    ]
    label = load_label(view, sensor, f"|{sensor}|" if view.absolute else sensor)
    return Plot(layers, wind_axis(wsp), Axis(label), height=260)


@card(collective.title)
def report_collective(view: View, card: Card) -> Body:
    """A spreadsheet gets the whole collective, and then each DLC's part."""
    plot = collective.fill(view, card)
    card.frame = pd.concat([view.project.collective(view.sensor, bins=view.bins).assign(dlc="All"), card.frame])
    return plot


_MARKOV = numbers(
    range_lower="Range from", range_upper="Range to", mean_lower="Mean from", mean_upper="Mean to", cycles="Cycles"
)
_COLLECTIVE = [
    PLAIN_DLC,
    *numbers(lower="Range from", upper="Range to", cycles="Cycles", cumulative="Cumulative cycles"),
]


def _spectra(view: View) -> Iterator[Part]:
    yield Part(spectra_bar)
    for sensor in marked(view, "fatigue", "ldd"):
        if view.design.sensors[sensor]["fatigue"]:
            yield figure_part(report_collective, sensor, columns=_COLLECTIVE)
            yield figure_part(markov, sensor, columns=_MARKOV)
        level = "Absolute load" if view.absolute else "Load"
        hours = numbers(lower=f"{level} from", upper=f"{level} to", hours="Hours")
        yield figure_part(duration, sensor, columns=hours)


def _script(view: View) -> list[str]:
    sensor = _sensor(view)
    cycles = [call(method, sensor, bins=view.bins) for method in ("markov", "collective")]
    return [*cycles, call("ldd", sensor, absolute=view.absolute, bins=view.bins)]


_NEEDS = needs_sensors("F", fatigue="Fatigue", ldd="LDD")

PAGE = Page(
    "spectra",
    "Fatigue",
    [spectra_bar, markov, collective, duration, duration_by_wind],
    options=SpectraOptions,
    sections=[Section(80, "spectra", "Load spectra", _spectra, _NEEDS, paged=True)],
    script=_script,
)
