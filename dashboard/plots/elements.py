"""A card's plot as HoloViews elements, styled for both Bokeh and Matplotlib."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from matplotlib.colors import to_hex, to_rgba

from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Axis, Layer, Plot
from loadlens.dashboard.charts.interactive.dense import is_dense

if not hv.Store.loaded_backends():  # Otherwise a notebook would show a plot's name alone.
    hv.extension("bokeh", logo=False, inline=True)  # Inline, so that it needs no internet.
for backend in ("bokeh", "mpl"):  # Each takes options only once it is imported.
    import_module(f"holoviews.plotting.{backend}")

#: A line of more samples than this goes through Datashader.
MOST_SAMPLES = 100_000
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "inverted_triangle": "v", "diamond": "D", "x": "x"}
_SHAPES = {"box": "square", "up": "triangle", "down": "inverted_triangle"}
#: The size of the area between the axes, in pixels.
_WIDTH, _HEIGHT, _DPI = 560, 320, 72
#: A layer's lines are curves of their own, up to so many.
_MOST_CURVES = 16

Options = dict[str, Any]


def plain(text: str) -> str:
    """Both backends would set what stands between two dollar signs as mathematics."""
    return text.replace("$", "\N{FULLWIDTH DOLLAR SIGN}")


def _styled(element: Any, bokeh: Options, matplotlib: Options) -> Any:
    return element.opts(backend="bokeh", **bokeh).opts(backend="matplotlib", **matplotlib)


def _dimension(name: str, axis: Axis) -> hv.Dimension:
    """Plots of the same quantities share their axes when they are laid out, and others do not."""
    included = (min(axis.include), max(axis.include)) if axis.include else (None, None)
    return hv.Dimension((name, plain(axis.label or name)), range=axis.bounds or (None, None), soft_range=included)


def _arcs(layer: Layer) -> Layer:
    """Wedges as patches."""
    angles = np.linspace(layer.data["start_angle"], layer.data["end_angle"], 60, axis=1)
    radii = np.repeat([layer.style["outer_radius"], layer.style["inner_radius"]], 60)
    both = np.hstack([angles, angles[:, ::-1]])
    outlines = {"xs": list(radii * np.cos(both)), "ys": list(radii * np.sin(both))}
    return Layer("patches", {**outlines, "fill_color": layer.data["fill_color"]}, {"line_color": None}, layer.tips)


class _Marks:
    """Makes the elements of one plot. An element whose colour is in the `legend` takes its label from there."""

    def __init__(self, axes: list[hv.Dimension], legend: Sequence[Key], logarithmic: bool) -> None:
        self.axes, self.legend, self.logarithmic = axes, legend, logarithmic
        self.labelled: set[str] = set()

    def _label(self, colour: str | None, *marks: str) -> str:
        keys = (key for mark in marks for key in self.legend if (key.colour, key.mark) == (colour, mark))
        if (key := next(keys, None)) is None or key.label in self.labelled:
            return ""
        self.labelled.add(key.label)
        return plain(f"{key.label} {key.value}".strip())

    def _table(self, layer: Layer, *names: str) -> tuple[pd.DataFrame, list[hv.Dimension]]:
        """A row for each mark, and the dimensions of its tooltip."""
        given = {**layer.style, **layer.data}
        columns = {name: given[name] for name in names if name in given}
        tips = [hv.Dimension((f"tip{number}", plain(label))) for number, label in enumerate(layer.tips)]
        return pd.DataFrame(columns | {tip.name: layer.columns[tip.name] for tip in tips}), tips

    def _by_colour(self, frame: pd.DataFrame, *also: str) -> Iterator[tuple[Options, pd.DataFrame]]:
        """In the order of the legend."""
        names, order = [name for name in ("fill_color", *also) if name in frame], [key.colour for key in self.legend]
        groups = [
            (dict(zip(names, values, strict=True)), rows)
            for values, rows in frame.groupby(names, dropna=False, sort=False)
        ]
        for own, rows in sorted(
            groups, key=lambda group: [*order, group[0]["fill_color"]].index(group[0]["fill_color"])
        ):
            yield {name: value if pd.notna(value) else None for name, value in own.items()}, rows

    def _stand_in(self, label: str, colour: str | None, alpha: float = 1.0, marker: str = "square") -> Any:
        """A marker that is nowhere, for its entry in the legend."""
        look = {"color": colour, "alpha": alpha}
        element = hv.Scatter([(np.nan, np.nan)], *self.axes, group="Key", label=label)
        return _styled(element, look | {"marker": marker, "size": 10}, look | {"marker": _MARKERS[marker], "s": 60})

    def _key(self, colour: str | None, alpha: float = 1.0) -> Iterator[Any]:
        """Matplotlib has no legend for areas."""
        if label := self._label(colour, "box"):
            yield self._stand_in(label, colour, alpha)

    def other_keys(self) -> Iterator[Any]:
        """The legend's colours and shapes that no element stands for alone."""
        for key in self.legend:
            if key.mark in _SHAPES and (label := self._label(key.colour, key.mark)):
                colour = to_rgba("none" if key.colour == "transparent" else key.colour)
                yield self._stand_in(label, to_hex(colour), colour[3], _SHAPES[key.mark])

    def quad(self, layer: Layer) -> Iterator[Any]:
        frame, tips = self._table(layer, "left", "bottom", "right", "top", "fill_color")
        frame = frame.rename(columns={"left": "x", "bottom": "y"}).dropna(subset=["x", "y", "right", "top"])
        alpha, edge = layer.style.get("fill_alpha", 1.0), layer.style.get("line_color")
        blocks = hv.Rectangles(frame, [*self.axes, "right", "top"], [*tips, "fill_color"])
        colour = "fill_color" if "fill_color" in layer.data else layer.style["fill_color"]
        bokeh = {"color": colour, "alpha": alpha, "line_color": edge, **_hover(tips)}
        yield _styled(blocks, bokeh, {"facecolor": colour or "none", "alpha": alpha, "edgecolor": edge or "none"})
        for own, _ in self._by_colour(frame):
            yield from self._key(own["fill_color"], alpha)

    def scatter(self, layer: Layer) -> Iterator[Any]:
        frame, tips = self._table(layer, "x", "y", "fill_color", "marker", "size")
        frame, style = frame.dropna(subset=["x", "y"]), layer.style
        if "fill_color" not in frame:
            frame["fill_color"] = None
        if is_dense(layer) and not self.logarithmic:
            yield from self._shaded(frame.fillna({"fill_color": style.get("line_color") or "grey"}))
            return
        edge, alpha = style.get("line_color"), style.get("fill_alpha", 1.0)
        for own, rows in self._by_colour(frame, "marker", "size"):
            colour, marker, size = own["fill_color"], own.get("marker", "circle"), own["size"]
            mark = {"triangle": "up", "inverted_triangle": "down"}.get(marker, "dot")
            marks = (mark,) if "marker" in layer.data else (mark, "dot", "box")  # Shapes that vary mean something.
            label = self._label(colour, *marks) if colour and alpha else self._label(edge, "ring")
            bokeh = {"color": colour, "fill_alpha": alpha, "line_color": edge, "marker": marker, "size": size}
            face = {"color": colour, "alpha": alpha} if colour and alpha else {"facecolors": "none"}
            rim = (
                {"color": edge or colour, "edgecolors": None}
                if marker == "x"
                else face | {"edgecolors": edge or "none"}
            )
            points = hv.Scatter(rows, self.axes[0], [self.axes[1], *tips], label=label)
            yield _styled(points, bokeh | _hover(tips), rim | {"marker": _MARKERS[marker], "s": (0.8 * size) ** 2})

    def _shaded(self, frame: pd.DataFrame) -> Iterator[Any]:
        import datashader
        from holoviews.operation.datashader import datashade, spread

        points = hv.Points(frame[["x", "y", "fill_color"]].astype({"fill_color": "category"}), self.axes)
        colours = {colour: colour for colour in frame["fill_color"].unique()}
        yield spread(datashade(points, aggregator=datashader.by("fill_color"), color_key=colours, min_alpha=120), px=2)
        for colour in colours:
            yield from self._key(colour)

    def multi_line(self, layer: Layer) -> Iterator[Any]:
        style, paths = layer.style, list(zip(layer.data["xs"], layer.data["ys"], strict=True))
        colours = layer.data.get("line_color", [style.get("line_color")] * len(paths))
        dash, width, alpha = style.get("line_dash", "solid"), style.get("line_width", 1), style.get("line_alpha", 1.0)
        for colour in filter(None, dict.fromkeys(colours)):
            own = [path for path, its in zip(paths, colours, strict=True) if its == colour]
            bokeh = {"color": colour, "line_dash": dash, "line_width": width, "alpha": alpha}
            matplotlib = {"color": colour, "linestyle": dash, "linewidth": 0.8 * width, "alpha": alpha}
            for some in [[path] for path in own] if len(own) <= _MOST_CURVES else [own]:
                x, y = (np.concatenate([np.append(path[axis], np.nan) for path in some])[:-1] for axis in (0, 1))
                label = self._label(colour, "line", "box") if dash == "solid" else self._label(colour, "dashed")
                curve = hv.Curve((x, y), *self.axes, label=label)
                if len(x) > MOST_SAMPLES:
                    from holoviews.operation.datashader import datashade

                    yield datashade(curve.relabel(""), cmap=[colour], min_alpha=200)
                    curve = curve.clone([(np.nan, np.nan)])
                yield _styled(curve, bokeh, matplotlib)

    def patches(self, layer: Layer) -> Iterator[Any]:
        style, count = layer.style, len(layer.data["xs"])
        colours, alpha = layer.data.get("fill_color", [style.get("fill_color")] * count), style.get("fill_alpha", 1.0)
        for colour in dict.fromkeys(colours):
            own = (
                np.column_stack([layer.data["xs"][n], layer.data["ys"][n]])
                for n in range(count)
                if colours[n] == colour
            )
            shapes = [finite for shape in own if len(finite := shape[np.isfinite(shape).all(axis=1)]) > 2]
            if colour and alpha and shapes:
                bokeh = {"fill_color": colour, "alpha": alpha, "line_color": None}
                matplotlib = {"color": colour, "facecolor": colour, "alpha": alpha, "linewidth": 0}
                yield _styled(hv.Polygons(shapes, self.axes), bokeh, matplotlib)
                yield from self._key(colour, max(alpha, 0.4))
        if style.get("line_color"):
            closed = {name: [np.append(path, path[:1]) for path in layer.data[name]] for name in ("xs", "ys")}
            yield from self.multi_line(Layer("multi_line", closed, style))

    def annular_wedge(self, layer: Layer) -> Iterator[Any]:
        return self.patches(_arcs(layer))

    def text(self, layer: Layer) -> Iterator[Any]:
        frame, style = self._table(layer, "x", "y", "text")[0].dropna(), layer.style
        labels = hv.Labels(frame.assign(text=[plain(str(text)) for text in frame["text"]]), self.axes, "text")
        colour, align, below = style["text_color"], style["text_align"], style.get("y_offset", 0) > 0
        bokeh = {"text_color": colour, "text_align": align, "text_font_size": "11px"}
        matplotlib = {"color": colour, "horizontalalignment": align, "size": 9}
        if style["text_baseline"] == "top":
            bokeh["text_baseline"] = matplotlib["verticalalignment"] = "top"
        if below:  # No backend takes an offset in pixels. Empty lines stand in for it.
            labels = labels.transform(text=hv.dim("text", lambda texts: [f"\n\n\n{text}" for text in texts]))
        yield _styled(labels, bokeh, matplotlib)


def _hover(tips: list[hv.Dimension]) -> Options:
    return {"hover_tooltips": [(tip.label, f"@{tip.name}") for tip in tips]} if tips else {}


def _keep_aspect(plot: Any, _: Any) -> None:
    """With one logarithmic axis, HoloViews misses the aspect under Matplotlib by a factor of ln 10."""
    if plot.logx != plot.logy and isinstance(plot.aspect, int | float):
        plot.handles["axis"].set(aspect="auto", box_aspect=1 / plot.aspect)


def _frame(plot: Plot, title: str) -> tuple[Options, Options]:
    """The options that every element of a plot has, so that they hold in any overlay."""
    both: Options = {"title": plain(title).replace("{", "{{").replace("}", "}}"), "show_grid": bool(plot.x.label)}
    for name, axis in (("x", plot.x), ("y", plot.y)):
        both[f"log{name}"] = axis.log
        if axis.label is None:
            both[f"{name}axis"] = None
        else:
            both[f"{name}label"] = plain(axis.label)
        if axis.ticks:
            both[f"{name}ticks"] = [(place, plain(text)) for place, text in axis.ticks.items()]
    if sum(map(len, (plot.x.ticks or {}).values())) > 60:
        both["xrotation"] = 45
    width = _HEIGHT if plot.square else _WIDTH
    size = {"aspect": width / _HEIGHT, "fig_inches": 1.2 * width / _DPI, "hooks": [_keep_aspect]}
    return both | {"frame_width": width, "frame_height": _HEIGHT}, both | size


def overlay(plot: Plot, title: str, legend: Sequence[Key]) -> Any:
    """An `Overlay`; or with a layer that Datashader draws, a `DynamicMap` of one."""
    if plot.square:  # The axes span the same, in a square frame.
        ends = [
            axis.span(np.hstack([layer.extents[name] for layer in plot.layers]))
            for name, axis in (("x", plot.x), ("y", plot.y))
        ]
        half = max(high - low for low, high in ends) / 2
        x, y = (
            Axis(axis.label, bounds=(sum(own) / 2 - half, sum(own) / 2 + half))
            for axis, own in zip((plot.x, plot.y), ends, strict=True)
        )
    else:
        x, y = plot.x, plot.y
    marks = _Marks([_dimension("x", x), _dimension("y", y)], legend, x.log or y.log)
    bokeh, matplotlib = _frame(plot, title)
    filled = (layer for layer in plot.layers if len(layer.coordinates("x")) or layer.glyph == "annular_wedge")
    parts = [_styled(part, bokeh, matplotlib) for layer in filled for part in getattr(marks, layer.glyph)(layer)]
    parts += [_styled(key, bokeh, matplotlib) for key in marks.other_keys() if parts]
    whole = hv.Overlay(parts or [_styled(hv.Curve([], *marks.axes), bokeh, matplotlib)])
    if any(isinstance(part, hv.DynamicMap) for part in parts):
        whole = whole.collate()
    return _styled(whole, bokeh | {"legend_position": "right"}, matplotlib | {"legend_position": "right"})
