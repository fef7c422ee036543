"""Drawing a `Plot`. The figure is built once, and later plots only send the columns that changed."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
import panel as pn
from bokeh.events import PressUp, RangesUpdate, Tap
from bokeh.models import CustomJS, FixedTicker, PlainText

from loadlens.core.model.arrays import Floats
from loadlens.dashboard.cards.plots import Axis, Layer, Plot
from loadlens.dashboard.charts.interactive.dense import ScreenScale, bare, is_dense, shaded
from loadlens.dashboard.charts.interactive.figures import add_layer, add_picture, new_figure, sendable, set_label
from loadlens.dashboard.state.options import Changes

#: How far from a mark a click may be, in pixels.
REACH = 12
#: Names along the x axis slant to keep apart. A letter is about 6.5 pixels wide, and a line 16 high.
_SLANT_LABELS = """
const room = cb_obj.inner_width / count
axis.major_label_orientation = 6.5 * letters < room ? 0 : Math.max(Math.asin(Math.min(16 / room, 1)), 0.6)
"""


def _shape(plot: Plot) -> object:
    """What a figure is built for."""
    layers = [(layer.glyph, list(layer.data), layer.style, list(layer.tips), is_dense(layer)) for layer in plot.layers]
    return layers, [(a.label is None, a.log, a.ticks) for a in (plot.x, plot.y)], plot.height, plot.title


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if object in (old.dtype, new.dtype):
        return bool(old.tolist() == new.tolist())
    return bool(old.dtype == new.dtype and old.tobytes() == new.tobytes())


class _Drawn(NamedTuple):
    given: Layer
    #: Of a dense layer.
    scales: tuple[ScreenScale, ScreenScale] | None
    shown: Layer


class Chart:
    def __init__(self, name: str, change: Callable[[Changes], None]) -> None:
        self.name, self._change = name, change
        self.pane = pn.pane.Bokeh(margin=(0, 8, 6, 4))
        self._plot: Plot | None = None
        self._figure: Any = None
        self._subject: object = None

    def draw(self, plot: Plot, subject: object = None) -> None:
        """A user's zoom stays for as long as the `subject` does."""
        same, self._subject = subject == self._subject, subject
        old = self._plot if self._plot and _shape(self._plot) == _shape(plot) else None
        if old is None:
            self._build(plot)
        for name in ("x", "y"):
            axis: Axis = getattr(plot, name)
            span = axis.span(np.concatenate([layer.extents[name] for layer in plot.layers]))
            if not same or self._axes.get(name) != (axis.label, span):
                self._set_axis(name, axis, span, old is not None and same)
        self._plot = plot
        self._send(plot)
        if old is None:
            self.pane.object = self._figure

    def _scales(self, plot: Plot) -> tuple[ScreenScale, ScreenScale]:
        x, y = self._figure.x_range, self._figure.y_range
        return ScreenScale(x.start, x.end, plot.x.log), ScreenScale(y.start, y.end, plot.y.log)

    def _send(self, plot: Plot) -> None:
        """Send the columns that the browser does not have yet."""
        for number, layer in enumerate(plot.layers):
            before, scales = self._drawn[number], self._scales(plot) if is_dense(layer) else None
            if before and before.given is layer and before.scales == scales:
                continue
            shown = layer
            if scales:
                shown, self._pictures[number].data = shaded(layer, *scales)
            had, now = before and before.shown.columns, shown.columns
            changed = {name: sendable(c) for name, c in now.items() if not (had and _same(had[name], c))}
            if len(changed) == len(now):
                self._sources[number].data = changed
            elif changed:
                cast(dict, self._sources[number].data).update(changed)
            self._drawn[number] = _Drawn(layer, scales, shown)

    def _zoomed(self, event: Any) -> None:
        with pn.io.hold():
            self._figure.x_range.update(start=event.x0, end=event.x1)
            self._figure.y_range.update(start=event.y0, end=event.y1)
            self._send(cast(Plot, self._plot))

    def _set_axis(self, name: str, axis: Axis, span: tuple[float, float], same: bool) -> None:
        shown, self._axes[name] = getattr(self._figure, f"{name}_range"), (axis.label, span)
        zoomed = same and (shown.start, shown.end) != (shown.reset_start, shown.reset_end)
        if (shown.reset_start, shown.reset_end) != span:
            shown.update(reset_start=span[0], reset_end=span[1])
        if not zoomed and (shown.start, shown.end) != span:
            shown.update(start=span[0], end=span[1])
        if axis.label:
            set_label(getattr(self._figure, f"{name}axis")[0], axis.label)

    def _build(self, plot: Plot) -> None:
        size: dict[str, Any] = {"height": plot.height}
        if plot.square:
            size = {"width": plot.height + 10, "height": plot.height + 10, "sizing_mode": "fixed"}
        scales = {f"{name}_axis_type": "log" if getattr(plot, name).log else "linear" for name in "xy"}
        zoomable = None not in (plot.x.label, plot.y.label) and not plot.small
        self._figure = figure = new_figure(name=self.name, title=plot.title, tools=zoomable, **size, **scales)
        self._axes: dict[str, object] = {}
        self._drawn: list[_Drawn | None] = [None] * len(plot.layers)
        self._pictures = {number: add_picture(figure) for number, drawn in enumerate(plot.layers) if is_dense(drawn)}
        self._sources = [add_layer(figure, bare(drawn) if is_dense(drawn) else drawn) for drawn in plot.layers]
        for axis, drawn, grid in ((plot.x, figure.xaxis, figure.xgrid), (plot.y, figure.yaxis, figure.ygrid)):
            drawn.visible = axis.label is not None
            grid.visible = axis.label is not None and axis.ticks is None
            if axis.ticks is not None:
                drawn.ticker = FixedTicker(ticks=list(axis.ticks))
                drawn.major_label_overrides = {at: PlainText(text=text) for at, text in axis.ticks.items()}
        if plot.x.ticks:
            names = {
                "axis": figure.xaxis[0],
                "count": len(plot.x.ticks),
                "letters": max(map(len, plot.x.ticks.values())),
            }
            figure.js_on_change("inner_width", CustomJS(args=names, code=_SLANT_LABELS))
        if any(map(is_dense, plot.layers)):
            figure.on_event(RangesUpdate, self._zoomed)
        if any(layer.pick for layer in plot.layers):
            for click in (Tap, PressUp):  # To Bokeh, one that lasts over 0.3 s is no tap.
                figure.on_event(click, self._tapped)
            figure.stylesheets = [".bk-Canvas, .bk-events { cursor: pointer; }"]

    def _pixels(self, name: str, values: Any) -> Floats:
        figure = self._figure
        shown, size = getattr(figure, f"{name}_range"), figure.inner_width if name == "x" else figure.inner_height
        with np.errstate(all="ignore"):
            scale = np.log if getattr(self._plot, name).log else np.asarray
            return np.asarray(size * scale(values) / (scale(shown.end) - scale(shown.start)))

    def _distances(self, layer: Layer, x: float, y: float) -> Floats:
        """From a point to each mark, in pixels. Inside a mark it is 0."""
        data = {**layer.style, **layer.data}
        if layer.glyph == "annular_wedge":
            turned = (math.atan2(y, x) - data["start_angle"]) % (2 * math.pi)
            width = data["end_angle"] - data["start_angle"]
            return np.where((turned <= width) & (0.4 < math.hypot(x, y) < 1.05), width, np.inf)
        gaps = []
        for name, at, sides in (("x", x, ("left", "right")), ("y", y, ("bottom", "top"))):
            ends = [self._pixels(name, data.get(side, data.get(name))) - self._pixels(name, at) for side in sides]
            gaps.append(np.maximum(0, np.maximum(np.minimum(*ends), -np.maximum(*ends))))
        return np.nan_to_num(np.hypot(*gaps), nan=np.inf)

    def _tapped(self, event: Any) -> None:
        """Choose the nearest mark here on the server: Bokeh's own tap tool is slow, and chooses dozens."""
        layers = [drawn.shown for drawn in self._drawn if drawn] if None not in (event.x, event.y) else []
        best: tuple[float, Callable[[int], Changes] | None, int] = (REACH, None, 0)
        for layer in layers:
            if layer.pick and len(distances := self._distances(layer, event.x, event.y)):
                nearest = len(distances) - 1 - int(distances[::-1].argmin())  # The last is drawn on top.
                best = (distances[nearest], layer.pick, nearest) if distances[nearest] <= best[0] else best
        if best[1]:
            self._change(best[1](best[2]))
