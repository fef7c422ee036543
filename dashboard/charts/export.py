"""Plots as files: PNG, SVG or PDF, and a bundle for LaTeX. Matplotlib is imported on first use."""

from __future__ import annotations

import io
import math
import re
import textwrap
import threading
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from loadlens.core import InputError
from loadlens.dashboard.charts.colours import INK, MAIN
from loadlens.dashboard.charts.layers import Axis, Layer, Plot
from loadlens.dashboard.content import Key
from loadlens.dashboard.text import exact

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf")
MAX_PLOTS = 60
_DPI, _MOST_PIXELS = 300, 6000
_CM_PER_INCH, _POINTS_PER_PIXEL = 2.54, 0.75
#: More markers than this become an image inside an SVG or PDF, which would otherwise be slow to open.
_DENSE = 20_000

_MARKERS = {
    "circle": "o",
    "triangle": "^",
    "inverted_triangle": "v",
    "square": "s",
    "diamond": "D",
    "x": "x",
    "cross": "+",
}
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dotdash": "-.", "dashdot": "-."}
_KEYS: dict[str, dict[str, Any]] = {
    "box": {"marker": "s"},
    "line": {"linestyle": "-"},
    "dashed": {"linestyle": "--"},
    "ring": {"marker": "o", "markerfacecolor": "none"},
    "up": {"marker": "^"},
    "down": {"marker": "v"},
    "dot": {"marker": "o"},
}
_STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10_000,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlesize": "medium",
    "grid.color": "#e3e6e9",
    "legend.frameon": False,
    "legend.fontsize": "small",
}
# Matplotlib's settings are global, so one figure is drawn at a time.
_lock = threading.Lock()
# In an SVG another font supplies the letter, and elsewhere a box shows that it is missing.
warnings.filterwarnings("ignore", "Glyph .* missing from font", UserWarning)


def printable(text: object) -> str:
    """With a space for each control character, which XML and fonts do not take."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def _colour(colour: str | None) -> str:
    """Paper is white, whatever the page's theme."""
    return INK["light"] if colour == INK["dark"] else colour or "none"


class _Marks:
    """A layer's properties, each with a value for every mark."""

    def __init__(self, layer: Layer) -> None:
        self._given = {**layer.style, **layer.data}
        self.count = len(next(iter(layer.data.values()))) if layer.data else 1
        self._data = layer.data

    def __call__(self, name: str, default: Any = None) -> Any:
        return self._data[name] if name in self._data else [self._given.get(name, default)] * self.count

    def numbers(self, name: str, default: float = 0.0) -> Any:
        return np.asarray(self(name, default), dtype=float)

    def colours(self, part: str, default: str = MAIN) -> Any:
        from matplotlib.colors import to_rgba

        names = self(f"{part}_color", default)
        known = {name: to_rgba(_colour(name)) for name in set(names)}
        colours = np.array([known[name] for name in names])
        colours[:, 3] *= self.numbers(f"{part}_alpha", 1)
        return colours

    def widths(self) -> Any:
        return self.numbers("line_width", 1) * _POINTS_PER_PIXEL

    def dashes(self) -> list[Any]:
        return [_DASHES[dash] if isinstance(dash, str) else (0, tuple(dash)) for dash in self("line_dash", "solid")]

    def paint(self) -> dict[str, Any]:
        return {"facecolors": self.colours("fill"), "edgecolors": self.colours("line"), "linewidths": self.widths()}


def _shapes(axes: Axes, marks: _Marks, outlines: Any) -> None:
    from matplotlib.collections import PolyCollection

    axes.add_collection(PolyCollection(outlines, linestyles=marks.dashes(), **marks.paint()), autolim=False)


def _quads(axes: Axes, marks: _Marks) -> None:
    x = np.column_stack([marks.numbers(side) for side in ("left", "right", "right", "left")])
    y = np.column_stack([marks.numbers(side) for side in ("bottom", "bottom", "top", "top")])
    # On a log axis, a bar that stands on zero starts below the frame.
    x = np.maximum(x, min(axes.get_xlim()) / 10) if axes.get_xscale() == "log" else x
    y = np.maximum(y, min(axes.get_ylim()) / 10) if axes.get_yscale() == "log" else y
    _shapes(axes, marks, np.stack([x, y], axis=-1))


def _patches(axes: Axes, marks: _Marks) -> None:
    _shapes(axes, marks, [np.column_stack(path) for path in zip(marks("xs"), marks("ys"), strict=True)])


def _wedges(axes: Axes, marks: _Marks) -> None:
    names = ("x", "y", "inner_radius", "outer_radius", "start_angle", "end_angle")
    outlines = []
    for x, y, inner, outer, start, end in zip(*map(marks.numbers, names), strict=True):
        arc = np.exp(1j * np.linspace(start, end, 180))
        ring = np.concatenate([outer * arc, inner * arc[::-1]])
        outlines.append(np.column_stack([x + ring.real, y + ring.imag]))
    _shapes(axes, marks, outlines)


def _lines(axes: Axes, marks: _Marks) -> None:
    paths = zip(marks("xs"), marks("ys"), marks.colours("line"), marks.widths(), marks.dashes(), strict=True)
    for x, y, colour, width, dash in paths:
        axes.plot(x, y, color=colour, linewidth=width, linestyle=dash, zorder=1)


def _points(axes: Axes, marks: _Marks) -> None:
    from matplotlib import rcParams

    x, y, areas = marks.numbers("x"), marks.numbers("y"), (marks.numbers("size", 4) * _POINTS_PER_PIXEL) ** 2
    areas *= min(1, rcParams["font.size"] / 10) ** 2  # Small type goes with small plots.
    markers, paint = np.asarray(marks("marker", "circle")), marks.paint()
    valued = np.isfinite(x) & np.isfinite(y)
    for marker in np.unique(markers[valued]):
        own = valued & (markers == marker)
        style = {name: values[own] for name, values in paint.items()}
        if marker in ("x", "cross"):  # These are strokes, which Matplotlib paints as faces.
            style["facecolors"] = style.pop("edgecolors")
        axes.scatter(x[own], y[own], areas[own], marker=_MARKERS[marker], rasterized=marks.count > _DENSE, **style)


def _texts(axes: Axes, marks: _Marks) -> None:
    """On the page 11 px is the size of the axes' labels, and so it is here."""
    from matplotlib import rcParams

    baselines = {"middle": "center", "alphabetic": "baseline"}
    places = zip(marks.numbers("x"), marks.numbers("y"), strict=True)
    offsets = zip(marks.numbers("x_offset"), -marks.numbers("y_offset"), strict=True)
    sizes = [rcParams["font.size"] * float(size.removesuffix("px")) / 11 for size in marks("text_font_size", "11px")]
    looks = (marks.colours("text", INK["light"]), marks("text_align", "left"), marks("text_baseline", "bottom"))
    for text, place, offset, size, angle, colour, across, up in zip(
        marks("text"), places, offsets, sizes, marks.numbers("angle"), *looks, strict=True
    ):
        shift = (offset[0] * _POINTS_PER_PIXEL, offset[1] * _POINTS_PER_PIXEL)
        style = {"size": size, "color": colour, "ha": across, "va": baselines.get(up, up)}
        axes.annotate(printable(text), place, shift, textcoords="offset points", rotation=math.degrees(angle), **style)


_GLYPHS: dict[str, Callable[[Axes, _Marks], None]] = {
    "quad": _quads,
    "scatter": _points,
    "multi_line": _lines,
    "patches": _patches,
    "text": _texts,
    "annular_wedge": _wedges,
}


def _set_axis(axes: Axes, name: Any, axis: Axis, layers: Sequence[Layer]) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    drawn = getattr(axes, f"{name}axis")
    low, high = axis.span(np.concatenate([np.empty(0), *(layer.coordinates(name) for layer in layers)]))
    if axis.log:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        plain = FuncFormatter(lambda value, _: exact(value))
        drawn.set_major_formatter(plain)
        drawn.set_minor_formatter(plain if 0.1 < high / low < 10 else NullFormatter())
    elif name == "x" and max(abs(low), abs(high)) >= 1000:  # Matplotlib takes every label for three characters.
        drawn.get_major_locator().set_params(nbins=max(2, int(0.6 * drawn.get_tick_space())))
    if axis.ticks is not None:
        drawn.set_ticks(list(axis.ticks), [printable(text) for text in axis.ticks.values()])
    getattr(axes, f"set_{name}lim")(low, high)
    drawn.set_label_text(printable(axis.label or ""))
    drawn.set_visible(axis.label is not None)
    drawn.grid(axis.ticks is None)


def _legend(owner: Any, keys: Sequence[Key], place: str, columns: int) -> None:
    """Outside the frame, where it hides no data."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], color=_colour(key.colour), **{"linestyle": "", **_KEYS[key.mark]}) for key in keys]
    labels = [printable(": ".join(filter(None, (key.label, key.value)))) for key in keys]
    owner.legend(
        handles, labels, loc=place, ncols=columns, borderaxespad=0, handlelength=1.4, handletextpad=0.5, columnspacing=1
    )


def _draw(axes: Axes, plot: Plot) -> None:
    second = [layer for layer in plot.layers if layer.style.get("y_range_name") == "second"]
    first = [layer for layer in plot.layers if layer.style.get("y_range_name") != "second"]
    _set_axis(axes, "x", plot.x, plot.layers)
    _set_axis(axes, "y", plot.y, first)
    sides = [(axes, first)]
    if plot.second:
        twin: Any = axes.twinx()
        _set_axis(twin, "y", plot.second, second)
        twin.grid(False)
        sides.append((twin, second))
    for own, layers in sides:
        for layer in layers:
            if (marks := _Marks(layer)).count:
                _GLYPHS[layer.glyph](own, marks)
    axes.set_title(printable(plot.title), loc="left")
    axes.spines[["top", "right", "left"]].set_visible(plot.y.label is not None)
    axes.spines["bottom"].set_visible(plot.x.label is not None or plot.y.label is not None)
    if plot.square:
        axes.set_box_aspect(1)


def _check(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not (isinstance(value, int | float) and low <= value <= high):
        raise InputError(f"The {name} is {value!r}. Give a number from {low:g} to {high:g}{unit}.")


def render(
    plots: Sequence[Plot],
    format: str = "png",
    *,
    columns: int = 1,
    width_cm: float = 16,
    height_cm: float = 9,
    font_size: float = 9,
    legends: bool = True,
    shared: Sequence[Key] = (),
    dpi: int = _DPI,
) -> bytes:
    """One plot, or a grid filled row by row, under a `shared` legend. The size is the whole's, the font's in pt."""
    if format not in FORMATS:
        raise InputError(f"A plot cannot be saved as {format!r}. Choose one of {', '.join(FORMATS)}.")
    _check("number of plots", len(plots), 1, MAX_PLOTS)
    _check("number of columns", columns, 1, MAX_PLOTS)
    _check("width", width_cm, 2, 200, " cm")
    _check("height", height_cm, 2, 200, " cm")
    _check("font size", font_size, 4, 48, " pt")
    columns = min(int(columns), len(plots))
    rows, inches = math.ceil(len(plots) / columns), (width_cm / _CM_PER_INCH, height_cm / _CM_PER_INCH)
    with _lock:
        from matplotlib import style
        from matplotlib.figure import Figure

        with style.context(["default", {**_STYLE, "font.size": font_size}]):
            figure, file = Figure(inches, layout="constrained"), io.BytesIO()
            keyed = legends and any(plot.legend for plot in plots)
            # Each plot has a narrow cell to its right, which its legend widens.
            ratios = ([1, 0.001] if keyed else [1]) * columns
            grid = figure.add_gridspec(rows, len(ratios), width_ratios=ratios, wspace=0 if keyed else 0.06)
            for number, plot in enumerate(plots):
                cell = number * (2 if keyed else 1)
                _draw(axes := figure.add_subplot(grid[cell]), plot)
                for label, room in ((axes.xaxis.label, inches[0] / columns), (axes.yaxis.label, inches[1] / rows)):
                    label.set_text(textwrap.fill(label.get_text(), max(int(110 * room / font_size), 20)))
                if keyed and plot.legend:
                    beside = figure.add_subplot(grid[cell + 1])
                    beside.set_axis_off()
                    _legend(beside, plot.legend, "center left", math.ceil(len(plot.legend) / 20))
            if legends and shared:
                ems = np.cumsum(sorted((2.5 + 0.5 * len(key.label) for key in shared), reverse=True))
                _legend(figure, shared, "outside upper center", max(1, int((ems * font_size < 72 * inches[0]).sum())))
            unplaced = figure.axes[0].get_position(original=True).bounds
            figure.savefig(file, format=format, dpi=min(dpi, _MOST_PIXELS / max(inches)))
    if figure.axes[0].get_position(original=True).bounds == unplaced:  # The layout gave up, and labels are cut off.
        raise InputError(
            f"The labels leave no room for the plots in {width_cm:g} × {height_cm:g} cm. "
            "Choose a larger size or a smaller font, or leave the legends out."
        )
    return file.getvalue()


_MATHS = {
    **{"<": "<", ">": ">", "|": "|", "−": "-", "{": r"\{", "}": r"\}", "\\": r"\backslash", "~": r"\sim"},
    **{"·": r"\cdot", "×": r"\times", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "°": r"^\circ", "²": "^2", "³": "^3"},
    **{sign: "\\" + unicodedata.name(sign).split()[-1].lower() for sign in "αβγδεζηθικμνξπρστυφχψω"},
    **{sign: "\\" + unicodedata.name(sign).split()[-1].title() for sign in "ΓΔΘΞΠΣΦΨΩ"},
    **{"λ": r"\lambda", "Λ": r"\Lambda", "µ": r"\mu"},
}
_LETTERS = {"ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "ß": "ss", "ł": "l", "Ł": "L", "^": "^"}
_LATEX = {
    **{sign: f"\\{sign}" for sign in "#%&_"},
    **{sign: f"{{{sign}}}" for sign in "[]-`"},  # Braces keep them from being options or ligatures.
    **{sign: rf"\ensuremath{{{maths}}}" for sign, maths in _MATHS.items()},
    **{sign: rf"\{name}{{}}" for sign, name in _LETTERS.items()},
    **{'"': r"\texttt{\char34}", "$": r"{\upshape\char36}", "–": "--", "—": "---"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"


def latex_text(text: str) -> str:
    """Text as ASCII that plain LaTeX prints as it stands. A character that its fonts lack is given by its code."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


def latex_bundle(
    plots: Sequence[Plot],
    *,
    title: str = "",
    captions: Sequence[str] | None = None,
    width_cm: float = 16,
    height_cm: float = 9,
    font_size: float = 9,
    legends: bool = True,
) -> bytes:
    """A zip of a PDF of this size for each plot, `figures.tex` to input, and `example.tex`, which does.

    A caption is by default the plot's title, or else its axes' labels.
    """
    _check("number of plots", len(plots), 1, MAX_PLOTS)
    if captions is None:
        captions = [plot.title or " against ".join(filter(None, (plot.y.label, plot.x.label))) for plot in plots]
    file, snippet = io.BytesIO(), [r"% Needs \usepackage{graphicx}."]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        for number, (plot, caption) in enumerate(zip(plots, captions, strict=True), 1):
            name = "-".join([f"{number:02d}", *re.findall(r"[a-z0-9]+", caption.lower()[:40])])
            figure = render([plot], "pdf", width_cm=width_cm, height_cm=height_cm, font_size=font_size, legends=legends)
            bundle.writestr(f"figures/{name}.pdf", figure)
            snippet += [
                r"\begin{figure}[!htbp]",
                r"  \centering",
                rf"  \includegraphics{{figures/{name}.pdf}}",
                rf"  \caption{{{latex_text(caption)}}}",
                rf"  \label{{fig:{name}}}",
                r"\end{figure}",
                *([r"\clearpage"] if number % 12 == 0 else []),  # LaTeX holds only so many waiting figures.
            ]
        paper = f"paperwidth={max(21, width_cm + 4):g}cm,paperheight={max(29.7, height_cm + 9):g}cm"
        example = [
            r"\documentclass{article}",
            rf"\usepackage[{paper},margin=2cm]{{geometry}}",
            r"\usepackage{graphicx}",
            r"\begin{document}",
            rf"\section*{{{latex_text(title or 'Figures')}}}",
            r"\input{figures.tex}",
            r"\end{document}",
        ]
        for name, lines in (("figures.tex", snippet), ("example.tex", example)):
            bundle.writestr(name, "\n".join(lines) + "\n")
    return file.getvalue()
