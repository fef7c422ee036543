"""Drawing a run's signals, with no more samples than the screen can show, and all of them on zooming in."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, CrosshairTool, LinearAxis, Range1d
from bokeh.models.annotations import Span
from tsdownsample import MinMaxDownsampler, NaNMinMaxDownsampler

from loadlens.core.model.arrays import Floats, Ints
from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, SampledLine, Traces, lines, points
from loadlens.dashboard.charts.interactive.figures import add_layer, add_tips, new_figure, set_label, source_data
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.style.colours import ACCENT, GREY

_TIME = "Time [s]"
#: Samples of a signal that are sent at most.
SAMPLES = 2400


def visible(time: Floats, signal: Floats, start: float, end: float) -> Ints:
    """The samples to draw between two times: the least and the greatest of each stretch, so no peak is lost."""
    first, stop = max(int(np.searchsorted(time, start)) - 1, 0), int(np.searchsorted(time, end, "right")) + 1
    part = np.ascontiguousarray(signal[first:stop])
    if len(part) <= SAMPLES:
        return np.arange(first, first + len(part))
    chosen = NaNMinMaxDownsampler().downsample(part, n_out=SAMPLES).astype(np.int64)
    if np.isnan(part[chosen]).any():  # A stretch with a missing sample shows the gap, and its peaks too.
        chosen = np.append(chosen, MinMaxDownsampler().downsample(part, n_out=SAMPLES).astype(np.int64))
    return first + np.unique(np.concatenate([[0], chosen, [len(part) - 1]]))


def extremes(signals: Sequence[SampledLine]) -> Layer:
    """Marks at the highest and the lowest sample of all the signals."""
    known = [signal for signal in signals if not np.isnan(signal.values).all()]
    columns: dict[str, Any] = {"x": [], "y": [], "marker": [], "channel": []}
    for sign, marker in ((1, "triangle"), (-1, "inverted_triangle")) if known else ():
        find = np.nanargmax if sign > 0 else np.nanargmin
        signal, at = max(
            ((signal, find(signal.values)) for signal in known), key=lambda peak: sign * peak[0].values[peak[1]]
        )
        for column, value in zip(
            columns.values(), (signal.time[at], signal.values[at], marker, signal.name), strict=True
        ):
            column.append(value)
    tips = {"Extreme": columns["y"], _TIME: columns["x"], "Channel": columns.pop("channel")}
    return points(tips, **columns, size=11, fill_color=ACCENT, fill_alpha=1)


def _span(columns: Iterable[Floats]) -> tuple[float, float]:
    return Axis().span(np.concatenate([np.empty(0), *columns]))


def as_plots(traces: Traces) -> list[Plot]:
    """What the screen shows, for a file."""
    plots, (start, end) = [], _window(traces)
    for trace in traces.traces:
        layers, drawn = [], {False: [np.empty(0)], True: [np.empty(0)]}
        for signal in trace.signals:
            chosen = visible(signal.time, signal.values, start, end)
            axis: dict[str, Any] = {"y_range_name": "second"} if signal.second else {}
            layers.append(
                lines([signal.time[chosen]], [signal.values[chosen]], line_color=signal.colour, line_width=1, **axis)
            )
            drawn[signal.second].append(signal.values[chosen])
        legend = [
            Key(signal.name + (" (right)" if signal.second else ""), signal.colour, mark="line")
            for signal in trace.signals
        ]
        x, y = Axis(_TIME, bounds=(start, end)), Axis(trace.label, bounds=_span(drawn[False]))
        second = Axis(trace.second, bounds=_span(drawn[True])) if trace.second else None
        plots.append(Plot([*layers, *trace.marks], x, y, second=second, legend=(legend if len(legend) > 1 else [])))
    return plots


def _whole(traces: Traces) -> tuple[float, float]:
    times = [signal.time for trace in traces.traces for signal in trace.signals]
    start, end = float(min(time[0] for time in times)), float(max(time[-1] for time in times))
    return start, end if end > start else start + 1


def _window(traces: Traces) -> tuple[float, float]:
    (start, end), whole = traces.window, _whole(traces)
    return whole[0] if start is None else start, whole[1] if end is None else end


class _Panel(NamedTuple):
    """One figure, with the sources of its signals and marks."""

    figure: Any
    lines: list[tuple[ColumnDataSource, SampledLine]]
    marks: list[ColumnDataSource]


class Series:
    def __init__(self, name: str, change: Callable[[Changes], None]) -> None:
        self.name, self._change = name, change
        # The page's theme does not reach a figure that is added to a FlexBox.
        self.pane = pn.Row(sizing_mode="stretch_width", margin=(0, 4), styles={"flex-wrap": "wrap"})
        self._traces: Traces | None = None
        self._range: Any = None
        self._panels: list[_Panel] = []
        self._shown = (np.nan, np.nan)
        #: Zooms that were reported and have not come back yet. They must not undo a later one.
        self._reported: list[tuple[float | None, float | None]] = []

    def draw(self, traces: Traces) -> None:
        old, self._traces = self._traces, traces
        start, end = _window(traces)
        echo = traces.window in self._reported
        del self._reported[: self._reported.index(traces.window) + 1 if echo else None]
        if old and (echo or (old.key, old.window, _whole(old)) == (traces.key, traces.window, _whole(traces))):
            start, end = self._range.start, self._range.end
        if old is None or self._look(old) != self._look(traces):
            self._build(traces)
        self._range.update(start=start, end=end)
        self._resample(start, end)
        for panel, trace in zip(self._panels, traces.traces, strict=True):
            for source, layer in zip(panel.marks, trace.marks, strict=True):
                source.data = source_data(layer)

    @staticmethod
    def _look(traces: Traces) -> object:
        plots = [(trace.label, trace.second, id(trace.signals), len(trace.marks)) for trace in traces.traces]
        return plots, traces.instant, traces.ink, traces.height, traces.columns

    def _build(self, traces: Traces) -> None:
        whole = _whole(traces)
        self._range, self._shown = Range1d(reset_start=whole[0], reset_end=whole[1], bounds=whole), (np.nan, np.nan)
        hair = Span(dimension="height", line_color=GREY, line_width=1)
        self._panels = [self._panel(traces, number, hair) for number in range(len(traces.traces))]
        styles = {"flex": f"0 0 {100 / traces.columns}%", "min-width": "0"}
        panes = (pn.pane.Bokeh(panel.figure, margin=0) for panel in self._panels)
        self.pane.objects = [pn.Column(pane, styles=styles, margin=0) for pane in panes]

    def _panel(self, traces: Traces, number: int, hair: Span) -> _Panel:
        trace, count = traces.traces[number], len(traces.traces)
        last = number >= count - traces.columns
        height = traces.height or (250 if count == 1 else 170)
        figure = new_figure(name=self.name, zoom="x", height=height + 30 * last, x_range=self._range)
        figure.min_border_left = 80
        figure.add_tools(CrosshairTool(overlay=hair, visible=False))
        set_label(figure.yaxis[0], trace.label)
        if last:
            set_label(figure.xaxis[0], _TIME)
        if trace.second:
            figure.extra_y_ranges = {"second": Range1d()}
            figure.add_layout(LinearAxis(y_range_name="second"), "right")
            figure.yaxis[1].formatter = figure.yaxis[0].formatter
            set_label(figure.yaxis[1], trace.second)
        panel = _Panel(figure, [], [])
        for signal in trace.signals:
            source, axis = ColumnDataSource({"x": [], "y": []}), "second" if signal.second else "default"
            line = figure.line("x", "y", source=source, color=signal.colour, line_width=1.2, y_range_name=axis)
            add_tips(figure, line, {_TIME: "x", "Value": "y"})
            panel.lines.append((source, signal))
        panel.marks.extend(add_layer(figure, layer) for layer in trace.marks)
        if traces.instant is not None:
            mark = Span(location=traces.instant, dimension="height", line_color=traces.ink, line_dash="dashed")
            figure.add_layout(mark)
        figure.on_event(RangesUpdate, self._zoomed)
        return panel

    def _zoomed(self, event: Any) -> None:
        traces = self._traces
        if traces is None or (event.x0, event.x1) == self._shown:  # Each linked figure reports it.
            return
        with pn.io.hold():
            self._resample(event.x0, event.x1)
        if traces.zoomed:
            whole = _whole(traces)
            window = (event.x0 if event.x0 > whole[0] else None, event.x1 if event.x1 < whole[1] else None)
            self._reported.append(window)
            self._change(traces.zoomed(*window))

    def _resample(self, start: float, end: float) -> None:
        """The load axes follow what is in view."""
        if (start, end) == self._shown:
            return
        self._shown = start, end
        for figure, sources, _ in self._panels:
            drawn: dict[bool, list[Floats]] = {}
            for source, signal in sources:
                chosen = visible(signal.time, signal.values, start, end)
                source.data = {"x": signal.time[chosen], "y": signal.values[chosen]}
                drawn.setdefault(signal.second, []).append(signal.values[chosen])
            for second, columns in drawn.items():
                low, high = _span(columns)
                shown = figure.extra_y_ranges["second"] if second else figure.y_range
                shown.update(start=low, end=high, reset_start=low, reset_end=high)
