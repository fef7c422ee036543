"""The look that all Bokeh figures share."""

from typing import Any

from bokeh.core.property.vectorization import value
from bokeh.models import (
    BasicTickFormatter,
    ColumnDataSource,
    CustomJSHover,
    CustomJSTickFormatter,
    HoverTool,
    PlainText,
    Range1d,
)
from bokeh.models.annotations import Title
from bokeh.plotting import figure

from loadlens.dashboard.cards.plots import Layer

#: Shorter arrays travel as JSON, since each binary one costs the socket two more frames.
_BINARY = 400
_FOUR_DIGITS = """
if (typeof value != "number") return value
if (!Number.isFinite(value)) return "–"
const rounded = Number(value.toPrecision(4)), size = Math.abs(rounded)
return size >= 1e7 || (size > 0 && size < 1e-3) ? rounded.toExponential().replace("e+", "e") : `${rounded}`
"""
#: Writes 2.5e7, as the tables do, where Bokeh writes 2.500e+7.
_TICK = """
const rounded = Number(tick.toPrecision(13)), size = Math.abs(rounded)
const text = size >= 1e6 || (size > 0 && size < 1e-4) ? rounded.toExponential().replace("e+", "e") : `${rounded}`
return text.replace(/^-/, "−")
"""


def new_figure(*, zoom: str = "", title: str = "", **options: Any) -> figure:
    """Borders are fixed, so that new tick labels do not make the browser lay the page out again."""
    options = {"x_range": Range1d(), "y_range": Range1d(), "sizing_mode": "stretch_width", **options}
    tools = f"{zoom}box_zoom,{zoom}pan,{zoom}wheel_zoom,reset,save" if options.pop("tools", True) else ""
    options.update(tools=tools, toolbar_location="right" if tools else None)
    plot = figure(**options)
    plot.update(background_fill_alpha=0, border_fill_alpha=0, outline_line_color=None, lod_threshold=None)
    plot.toolbar.update(logo=None, autohide=True)
    if tools:
        plot.update(toolbar_inner=True, min_border_left=68, min_border_right=10, min_border_top=8)
        plot.toolbar.update(active_drag=plot.toolbar.tools[0])
    for axis in plot.axis:
        axis.update(axis_label_text_font_style="normal")
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter = CustomJSTickFormatter(code=_TICK)
    if title:
        plot.title = Title(text=PlainText(text=title))
    return plot


def set_label(axis: Any, text: str) -> None:
    """As plain text: Bokeh would otherwise take `$$` in a user's name for mathematics."""
    if getattr(axis.axis_label, "text", None) != text:
        axis.axis_label = PlainText(text=text)


def add_tips(plot: figure, renderer: Any, tips: dict[str, str], **options: Any) -> None:
    """`tips` maps a label to a column of the renderer's source. Both stay text in the tooltip."""
    digits = CustomJSHover(code=_FOUR_DIGITS)
    hover = HoverTool(
        renderers=[renderer],
        tooltips=[(label, f"@{column}{{custom}}") for label, column in tips.items()],
        formatters={f"@{column}": digits for column in tips.values()},
        visible=False,
        **{"limit": 1, "sort_by": "$distance", **options},
    )
    plot.add_tools(hover)


def sendable(column: Any) -> Any:
    if isinstance(column, list):
        return [sendable(path) for path in column]
    return column if column.dtype.kind == "f" and len(column) > _BINARY else column.tolist()


def source_data(layer: Layer) -> dict[str, Any]:
    return {name: sendable(column) for name, column in layer.columns.items()}


def add_layer(plot: figure, layer: Layer) -> ColumnDataSource:
    """Gives the layer's source, as yet empty."""
    source = ColumnDataSource({name: [] for name in layer.columns})
    plain = ("y_range_name",)
    fixed = {
        name: value(setting) if isinstance(setting, str) and name not in plain else setting
        for name, setting in layer.style.items()
    }
    renderer = getattr(plot, layer.glyph)(source=source, **{name: name for name in layer.data}, **fixed)
    if layer.tips:
        add_tips(plot, renderer, {label: f"tip{number}" for number, label in enumerate(layer.tips)})
    return source


def add_picture(plot: figure) -> ColumnDataSource:
    """Gives the source of an RGBA image, as yet empty."""
    source = ColumnDataSource({name: [] for name in ("image", "x", "y", "dw", "dh")})
    plot.image_rgba(image="image", x="x", y="y", dw="dw", dh="dh", source=source)
    return source
