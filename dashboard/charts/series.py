"""Drawing a run's signals, with no more samples than the screen can show, and all of them on zooming in."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.annotations import Span
from tsdownsample import NaNMinMaxDownsampler

from loadlens.core.model.arrays import Floats, Ints
from loadlens.dashboard.charts.colours import ACCENT, DISTINCT
from loadlens.dashboard.charts.figures import add_tips, new_figure, set_label
from loadlens.dashboard.charts.layers import Axis, Trace, Traces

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


def _extremes(time: Floats, trace: Trace) -> dict[str, Any]:
    values = np.array(list(trace.signals.values()))
    places = [] if np.isnan(values).all() else [np.nanargmax(values), np.nanargmin(values)]
    channels, samples = np.unravel_index(np.array(places, dtype=np.int64), values.shape)
    return {
        "x": time[samples].tolist(),
        "y": values[channels, samples].tolist(),
        "marker": ["triangle", "inverted_triangle"][: len(places)],
        "channel": [list(trace.signals)[channel] for channel in channels],
    }


class Series:
    def __init__(self, name: str) -> None:
        self.name = name
        self.pane = pn.Column(sizing_mode="stretch_width", margin=(0, 4))
        self._run = ""
        self._range: Any = None
        self._lines: list[tuple[ColumnDataSource, Floats]] = []

    def draw(self, traces: Traces) -> None:
        self._time = time = traces.time
        whole = float(time[0]), float(time[-1])
        start, end = (self._range.start, self._range.end) if traces.run == self._run else whole
        self._range = Range1d(start=start, end=end, reset_start=whole[0], reset_end=whole[1], bounds=whole)
        self._run, self._lines = traces.run, []
        figures = [self._figure(traces, trace) for trace in traces.traces]
        self._resample(start, end)
        self.pane.objects = [pn.pane.Bokeh(figure, margin=0) for figure in figures]

    def _figure(self, traces: Traces, trace: Trace) -> Any:
        marks, last = _extremes(traces.time, trace), trace is traces.traces[-1]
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
        for number, signal in enumerate(trace.signals.values()):
            source = ColumnDataSource({"x": [], "y": []})
            line = figure.line("x", "y", source=source, color=DISTINCT[number % len(DISTINCT)], line_width=1.2)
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
            chosen = visible(self._time, signal, start, end)
            source.data = {"x": self._time[chosen], "y": signal[chosen]}
