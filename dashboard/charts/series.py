"""Drawing a run's signals, with no more samples than the screen can show, and all of them on zooming in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.annotations import Span
from tsdownsample import NaNMinMaxDownsampler

from loadlens.core.model.arrays import Floats, Ints
from loadlens.dashboard.charts.colours import ACCENT
from loadlens.dashboard.charts.figures import add_tips, new_figure, set_label
from loadlens.dashboard.charts.layers import Axis, Signal, Trace, Traces

#: Samples of a signal that are sent at most.
SAMPLES = 2400


def visible(time: Floats, signal: Floats, start: float, end: float) -> Ints:
    """The samples to draw between two times: the least and the greatest of each stretch, so no peak is lost."""
    first, stop = max(int(np.searchsorted(time, start)) - 1, 0), int(np.searchsorted(time, end, "right")) + 1
    part = np.ascontiguousarray(signal[first:stop])
    if len(part) <= SAMPLES:
        return np.arange(first, first + len(part))
    chosen = NaNMinMaxDownsampler().downsample(part, n_out=SAMPLES).astype(np.int64)
    return first + np.unique(np.concatenate([[0], chosen, [len(part) - 1]]))


def extremes(signals: Sequence[Signal]) -> dict[str, Any]:
    """The highest and the lowest sample of all the signals, as columns."""
    known = [own for own in signals if not np.isnan(own.values).all()]
    columns: dict[str, Any] = {"x": [], "y": [], "marker": [], "channel": []}
    for sign, marker in ((1, "triangle"), (-1, "inverted_triangle")) if known else ():
        find = np.nanargmax if sign > 0 else np.nanargmin
        own, at = max(((own, find(own.values)) for own in known), key=lambda peak: sign * peak[0].values[peak[1]])
        for column, value in zip(columns.values(), (own.time[at], own.values[at], marker, own.name), strict=True):
            column.append(value)
    return columns


class Series:
    def __init__(self, name: str) -> None:
        self.name = name
        self.pane = pn.Column(sizing_mode="stretch_width", margin=(0, 4))
        self._key: object = None
        self._range: Any = None
        self._lines: list[tuple[ColumnDataSource, Signal]] = []

    def draw(self, traces: Traces) -> None:
        times = [signal.time for trace in traces.traces for signal in trace.signals]
        whole = float(min(time[0] for time in times)), float(max(time[-1] for time in times))
        start, end = (self._range.start, self._range.end) if traces.key == self._key else whole
        self._range = Range1d(start=start, end=end, reset_start=whole[0], reset_end=whole[1], bounds=whole)
        self._key, self._lines = traces.key, []
        figures = [self._figure(traces, trace) for trace in traces.traces]
        self._resample(start, end)
        self.pane.objects = [pn.pane.Bokeh(figure, margin=0) for figure in figures]

    def _figure(self, traces: Traces, trace: Trace) -> Any:
        marks, last = extremes(trace.signals), trace is traces.traces[-1]
        low, high = Axis().span(np.array(marks["y"]))
        figure = new_figure(
            name=self.name,
            zoom="x",
            height=(250 if len(traces.traces) == 1 else 170) + 35 * last,
            x_range=self._range,
            y_range=Range1d(start=low, end=high),
        )
        set_label(figure.yaxis[0], trace.label)
        if last:
            set_label(figure.xaxis[0], "Time [s]")
        for signal in trace.signals:
            source = ColumnDataSource({"x": [], "y": []})
            line = figure.line("x", "y", source=source, color=signal.colour, line_width=1.2)
            add_tips(figure, line, {"Time [s]": "x", "Value": "y"})
            self._lines.append((source, signal))
        marked = figure.scatter("x", "y", marker="marker", source=marks, size=11, color=ACCENT, name="extremes")
        add_tips(figure, marked, {"Extreme": "y", "Time [s]": "x", "Channel": "channel"})
        if traces.instant is not None:
            mark = Span(location=traces.instant, dimension="height", line_color=traces.ink, line_dash="dashed")
            figure.add_layout(mark)
        figure.on_event(RangesUpdate, self._zoomed)
        return figure

    def _zoomed(self, event: Any) -> None:
        with pn.io.hold():
            self._resample(event.x0, event.x1)

    def _resample(self, start: float, end: float) -> None:
        for source, signal in self._lines:
            chosen = visible(signal.time, signal.values, start, end)
            source.data = {"x": signal.time[chosen], "y": signal.values[chosen]}
