"""The workbench's plots: over time, by frequency, against another channel, and as histograms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core import InputError
from loadlens.core.analysis.units import unit_key
from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.content import Card, Empty, Key
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, SampledLine, Trace, Traces, blocks, labels, lines, points
from loadlens.dashboard.charts.interactive.dense import MOST_DOTS, counted
from loadlens.dashboard.charts.interactive.series import visible
from loadlens.dashboard.pages.workbench.files import Shown, edited, plotted, plotted_keys
from loadlens.dashboard.pages.workbench.tools import preview
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.colours import ACCENT, GREY, INK, distinct, ramp
from loadlens.dashboard.style.text import exact, figure, with_unit

#: Of the raster of counts that stands for very many samples.
CELLS = 150, 90
MOST_PLOTS = 12
#: Advice for Python, which the page cannot follow.
_NO_CONTROL = " Give the mean wind speed."


class Curve(NamedTuple):
    shown: Shown
    name: str
    colour: str


def window(view: BaseView) -> dict[str, Any]:
    return {"start": view.start, "end": view.end}


def _groups(view: BaseView) -> list[list[Curve]]:
    """The curves of each plot. A colour stands for a file, and where channels share a plot, for both."""
    shown, _ = plotted(view)
    if not shown:
        raise Empty("Tick a channel in the sidebar.")
    files, together = list(dict.fromkeys(channel.file for channel in shown)), view.layout == "overlaid"
    groups: dict[str, list[Curve]] = {}
    for number, channel in enumerate(shown):
        name = " · ".join(
            ([channel.file] if len(files) > 1 else []) + ([channel.key] if together or len(files) == 1 else [])
        )
        colour = distinct(number if together else files.index(channel.file))
        groups.setdefault("" if together else channel.key, []).append(Curve(channel, name, colour))
    if len(groups) > MOST_PLOTS:
        raise Empty(f"That is {len(groups)} plots, and {MOST_PLOTS} fit. Tick fewer channels, or overlay them.")
    return list(groups.values())


def _label(curves: Sequence[Curve], unit: Callable[[str], str] = str) -> str:
    keys, units = (list(dict.fromkeys(getattr(curve.shown, name) for curve in curves)) for name in ("key", "unit"))
    return with_unit(", ".join(keys) if len(keys) < 3 else "Value", ", ".join(filter(None, map(unit, units))))


def _legend(curves: Sequence[Curve]) -> list[Key]:
    return [Key(curve.name, curve.colour, mark="line") for curve in curves] if len(curves) > 1 else []


def _height(view: BaseView, count: int) -> int:
    return max(150, 400 // -(-count // (2 if view.layout == "grid" else 1)))


def _signal(recording: Any, key: str, name: str, colour: str, second: bool) -> SampledLine:
    """The line is broken where samples were deleted."""
    time, values = recording.time(), recording.values(key)
    if len(gaps := recording.gaps()):
        at = np.searchsorted(time, gaps["end"])
        time, values = np.insert(time, at, (gaps["start"] + gaps["end"]) / 2), np.insert(values, at, np.nan)
    return SampledLine(name, time, values, colour, second)


def _traces(view: BaseView) -> list[Trace]:
    traces, trial = [], preview(view)
    for curves in _groups(view):
        right = [curve for curve in curves if curve.shown.key in view.right]
        right = right if len(right) < len(curves) else []
        signals = []
        for curve in curves:
            before = _signal(curve.shown.recording, curve.shown.key, curve.name, curve.colour, curve in right)
            after = trial.get((curve.shown.file, curve.shown.key))
            signals.append(before._replace(name="Before", colour=f"{GREY}99") if after else before)
            signals += (
                [_signal(after, curve.shown.key, f"{curve.name}, previewed", curve.colour, curve in right)]
                if after
                else []
            )
        left = [curve for curve in curves if curve not in right]
        traces.append(Trace(_label(left), signals, _label(right) if right else ""))
    return traces


def _worst_cycles(view: BaseView, curves: Sequence[Curve], trace: Trace) -> list[Layer]:
    channel = next(curve.shown for curve in curves if not (trace.second and curve.shown.key in view.right))
    recording = preview(view).get((channel.file, channel.key), channel.recording)
    cycles = recording.worst_cycles(channel.key, m=view.slope, **window(view))
    x, y = (cycles[[f"{name}_from", f"{name}_to"]].to_numpy() for name in ("t", "value"))
    tips = {"Range": np.repeat(cycles["range"], 2), "Share of damage [%]": np.repeat(100 * cycles["share"], 2)}
    return [lines(x, y, line_color=ACCENT), points(tips, x=x.ravel(), y=y.ravel(), fill_color=ACCENT, fill_alpha=1)]


def over_time(view: BaseView, card: Card) -> Traces:
    traces, groups = cached(view, _traces), _groups(view)
    times = [signal.time for trace in traces for signal in trace.signals]
    if not any(
        (view.start or -np.inf) < time[-1] and (np.inf if view.end is None else view.end) > time[0] for time in times
    ):
        raise Empty("The zoomed stretch of time lies outside this run. Press Whole time.")
    named = [signal for trace in traces for signal in trace.signals if len(trace.signals) > 1]
    keys = (Key(signal.name + (" (right)" if signal.second else ""), signal.colour, mark="line") for signal in named)
    card.legend = list(dict.fromkeys(keys))
    if view.cycles:
        traces = [replace(t, marks=_worst_cycles(view, curves, t)) for t, curves in zip(traces, groups, strict=True)]
        whose = "first curve's " if any(len(curves) > 1 for curves in groups) else ""
        label = f"The {whose}five cycles in view that do most damage at m = {exact(view.slope)}"
        card.legend.append(Key(label, ACCENT, mark="dot"))
    return Traces(
        tuple(edited(view).recordings),
        traces,
        None,
        INK[view.theme],
        _height(view, len(traces)),
        2 if view.layout == "grid" else 1,
        (view.start, view.end),
        lambda start, end: {"start": start, "end": end},
    )


def _across(view: BaseView, curves: list[Curve]) -> str:
    if view.mode == "time":
        return view.across
    if view.against:
        return view.against
    channels = curves[0].shown.recording.channels().set_index("key")
    return channels.index[~channels["is_time"]][0]


def _drawn_groups(view: BaseView) -> list[list[Curve]]:
    groups = _groups(view)
    if view.mode == "scatter":  # A channel against itself tells nothing.
        return [group for group in groups if {curve.shown.key for curve in group} != {_across(view, group)}] or groups
    return groups


def plot_names(view: BaseView) -> list[str]:
    """The channel of each plot that is drawn. There is none where all share a plot."""
    if view.layout == "overlaid" or not 0 < len(plotted_keys(view)) <= MOST_PLOTS:
        return []
    return [curves[0].shown.key for curves in _drawn_groups(view)]


def keys_on_axes(view: BaseView) -> list[str]:
    """The plotted channels, after the one that they are drawn against, if that is not the time."""
    keys, shown = plotted_keys(view), plotted(view)[0]
    if keys and (view.mode == "scatter" or (view.mode == "time" and view.across)):
        return list(dict.fromkeys([_across(view, [Curve(shown[0], "", "")]), *keys]))
    return keys


def each_plot(view: BaseView, card: Card, make: Callable[[BaseView, Card, list[Curve]], Plot]) -> list[Plot]:
    groups, plots = _drawn_groups(view), []
    for curves in groups:
        plot = make(view, card, curves)
        size = {"height": _height(view, len(groups)) + 50, "share": "45%" if view.layout == "grid" else "100%"}
        plots.append(replace(plot, legend=[*_legend(curves), *plot.legend], **size))  # type: ignore[arg-type]
    card.legend = list(dict.fromkeys(key for plot in plots for key in plot.legend))
    return plots


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """All of the low frequencies, which a logarithmic axis spreads out, and the peaks of the rest."""
    low = min(len(x) - 1, 1500)
    chosen = np.union1d(np.arange(low), visible(x, y, x[low], x[-1]))
    return x[chosen], y[chosen]


def is_wind(channel: Shown) -> bool:
    return unit_key(channel.unit) == unit_key("m/s")


def _kaimal(view: BaseView, card: Card, curves: list[Curve]) -> tuple[list[Layer], list[Key]]:
    winds = [curve.shown for curve in curves if is_wind(curve.shown)]
    if not (view.kaimal and winds):
        return [], []
    wind, ink = winds[0], INK[view.theme]
    try:
        model = wind.recording.kaimal(
            wind.key, standard=view.kaimal, length=view.length, segments=view.segments, **window(view)
        )
    except InputError as error:
        card.say("warning", f"No Kaimal spectrum is drawn for {wind.key}. {str(error).removesuffix(_NO_CONTROL)}")
        return [], []
    how = f"L {figure(model.attrs['length'])} m, {'fitted' if model.attrs['fitted'] else 'as typed'}"
    x, y = _thinned(model["frequency"].to_numpy(), model["psd"].to_numpy())
    key = Key(f"Kaimal ({view.kaimal.upper()}) for {wind.key}: {how}", ink, mark="dashed")
    return [lines([x], [y], line_color=ink, line_dash="dashed", line_width=1.5)], [key]


def spectrum(view: BaseView, card: Card, curves: list[Curve]) -> Plot:
    frames = [curve.shown.recording.psd(curve.shown.key, segments=view.segments, **window(view)) for curve in curves]
    _note(card, curves, frames)
    for name in (curve.shown.key for curve, frame in zip(curves, frames, strict=True) if not frame["psd"].any()):
        card.say("muted", f"{name} is constant here, and so has no spectrum.")
    xs, ys = zip(*(_thinned(frame["frequency"].to_numpy(), frame["psd"].to_numpy()) for frame in frames), strict=True)
    model, legend = _kaimal(view, card, curves)
    ends = float(min(x[0] for x in xs)), float(max(x[-1] for x in xs))
    x = Axis("Frequency [Hz]", view.logs == "both", bounds=ends if view.logs == "both" else (0, ends[1]))
    y = Axis(_label(curves, lambda unit: f"({unit})²/Hz" if unit else "1/Hz"), view.logs != "none", include=(0,))
    low, high = y.span(np.concatenate(ys))
    low = max(low, high * 1e-14) if y.log else low
    layers = [lines(xs, ys, line_color=[curve.colour for curve in curves], line_width=1.2), *model]
    try:
        harmonics = curves[0].shown.recording.harmonics(**window(view))
    except InputError as error:
        card.say("warning", f"1P, 3P and 6P are not marked. {error}")
        harmonics = pd.DataFrame(columns=["harmonic", "frequency"])
    at = harmonics["frequency"].to_numpy(float)
    top, names = np.full(len(at), high), harmonics["harmonic"].tolist()
    layers += [
        lines(np.column_stack([at, at]), [[low, high]] * len(at), line_color=GREY, line_dash="dotted", line_width=1),
        labels(x=at, y=top, text=names, text_color=INK[view.theme], text_align="left", text_baseline="top", x_offset=3),
    ]
    return Plot(layers, x, replace(y, bounds=(low, high)), legend=legend)


def _note(card: Card, curves: Sequence[Curve], frames: Sequence[pd.DataFrame]) -> None:
    """Add results to the card's download, and pass their warnings on."""
    named = [
        frame.assign(file=curve.shown.file, channel=curve.shown.key, unit=curve.shown.unit)
        for curve, frame in zip(curves, frames, strict=True)
    ]
    card.frame = pd.concat([card.frame, *named])
    for warning in (warning for frame in frames for warning in frame.attrs.get("warnings", ())):
        card.say("warning", warning)


def _raster(x: Floats, y: Floats) -> tuple[Layer, list[Key]]:
    """Every cell that holds a sample is drawn, so a lone outlier shows."""
    known = np.isfinite(x) & np.isfinite(y)
    (xs, across), (ys, up) = (_cells(values[known], count) for values, count in zip((x, y), CELLS, strict=True))
    counts = counted(across, up, CELLS).T.ravel()
    filled = np.flatnonzero(counts)
    (i, j), decade = np.divmod(filled, CELLS[1]), np.log10(counts[filled]).astype(int)
    colours = ramp(decade.max(initial=0) + 1)
    edges = {"left": xs[i], "right": xs[i + 1], "bottom": ys[j], "top": ys[j + 1]}
    layer = blocks({"Samples": counts[filled]}, None, **edges, fill_color=np.array(colours)[decade])
    return layer, [Key(f"≥ {10**power:,} samples", colour) for power, colour in enumerate(colours)]


def _cells(values: Floats, count: int) -> tuple[Floats, Floats]:
    """The cells' edges, and how far along them each value lies."""
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    width = high - low or float(count)
    return low + np.linspace(0, width, count + 1), (values - low) / width


def against(view: BaseView, card: Card, curves: list[Curve]) -> Plot:
    """As dots with their binned means, or in the mode `time` as lines."""
    across = _across(view, curves)
    xs, ys = (
        [curve.shown.recording.values(key or curve.shown.key, **window(view)) for curve in curves]
        for key in (across, "")
    )
    colours, legend = [curve.colour for curve in curves], list[Key]()
    if sum(map(len, xs)) > MOST_DOTS:
        raster, legend = _raster(np.concatenate(xs), np.concatenate(ys))
        layers = [raster]
    elif view.mode == "time":
        layers = [lines(xs, ys, line_color=colours, line_width=1)]
    else:
        layers = [
            points(x=x, y=y, fill_color=c, size=3, fill_alpha=0.3) for x, y, c in zip(xs, ys, colours, strict=True)
        ]
    if view.mode == "scatter":
        means = [curve.shown.recording.binned_mean(across, curve.shown.key, **window(view)) for curve in curves]
        _note(card, curves, means)
        paths = [binned["x"] for binned in means], [binned["mean"] for binned in means]
        layers += [lines(*paths, line_color=INK[view.theme], line_width=4), lines(*paths, line_color=colours)]
        legend.append(Key("Binned mean", INK[view.theme], mark="line"))
    units = (curve.shown.recording.channels().set_index("key")["unit"].get(across, "") for curve in curves)
    label = with_unit(across, ", ".join(dict.fromkeys(filter(None, units))))
    return Plot(layers, Axis(label), Axis(_label(curves)), legend=legend)


def _bars(
    card: Card, curves: list[Curve], frames: list[pd.DataFrame], height: str, tips: dict[str, str], floor: float
) -> list[Layer]:
    _note(card, curves, frames)
    layers = []
    for curve, frame in zip(curves, frames, strict=True):
        frame = frame[frame[height] > 0]
        shown = {label: frame[name] for label, name in {"From": "left", "To": "right", **tips}.items()}
        style = {"fill_color": curve.colour, "fill_alpha": 0.85 if len(curves) == 1 else 0.4, "bottom": floor}
        layers.append(blocks(shown, None, left=frame["left"], right=frame["right"], top=frame[height], **style))
    return layers


def _in_shared_bins(curves: list[Curve], count: Callable[[Shown, list[float]], pd.DataFrame]) -> list[pd.DataFrame]:
    """Curves of one unit get the same bins, or their bars could not be compared."""
    alone, units = [count(curve.shown, []) for curve in curves], [unit_key(curve.shown.unit) for curve in curves]
    ends: dict[str, list[float]] = {}
    for unit, frame in zip(units, alone, strict=True):
        filled = frame[frame.iloc[:, 2] > 0]
        ends.setdefault(unit, []).extend([filled["left"].min(), filled["right"].max()] if len(filled) > 0 else [])
    triples = zip(curves, units, alone, strict=True)
    return [count(curve.shown, ends[unit]) if units.count(unit) > 1 else frame for curve, unit, frame in triples]


def histogram(view: BaseView, card: Card, curves: list[Curve]) -> Plot:
    settings = {"bins": view.classes, **window(view)}
    frames = _in_shared_bins(
        curves, lambda channel, ends: channel.recording.histogram(channel.key, include=ends, **settings)
    )
    layers = _bars(card, curves, frames, "density", {"Samples": "count"}, 0)
    return Plot(layers, Axis(_label(curves)), Axis("Probability density", include=(0,)))


def rainflow(view: BaseView, card: Card, curves: list[Curve]) -> Plot:
    settings = {"rainflow": view.counting, "bins": view.classes, "m": view.slope, **window(view)}
    frames = _in_shared_bins(
        curves, lambda channel, ends: channel.recording.cycles(channel.key, include=ends, **settings)
    )
    layers = _bars(card, curves, frames, "cycles", {"Cycles": "cycles", "Share of damage": "share"}, 0.1)
    return Plot(layers, Axis(f"Range of {_label(curves)}", include=(0,)), Axis("Cycles", log=True, include=(0.2,)))
