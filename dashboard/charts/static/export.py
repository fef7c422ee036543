"""Plots as files: SVG, PNG or PDF, and a bundle for LaTeX. Typst turns the SVG into the other two."""

import io
import re
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.charts.static.lettering import printable, typst_fonts
from loadlens.dashboard.charts.static.svg import NoRoom, sheet

FORMATS = ("png", "svg", "pdf")
MAX_PLOTS = 60
_DPI, _MOST_PIXELS = 300, 6000
_CM_PER_INCH = 2.54
_PAGE = b"""#let (width, height) = (float(sys.inputs.width) * 1pt, float(sys.inputs.height) * 1pt)
#set page(width: width, height: height, margin: 0pt)
#place(image(bytes(sys.inputs.svg), format: "svg", width: width, height: height))
"""
#: The bytes of a PNG's signature and header.
_PNG_HEAD = 33


def _with_resolution(png: bytes, dpi: float) -> bytes:
    """So that a word processor gives it the size that was asked for."""
    chunk = b"pHYs" + struct.pack(">IIB", *[round(100 * dpi / _CM_PER_INCH)] * 2, 1)
    return png[:_PNG_HEAD] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[_PNG_HEAD:]


def _converted(svg: str, format: Any, width: float, height: float, dpi: float) -> bytes:
    import typst

    given = {"svg": svg, "width": f"{width:g}", "height": f"{height:g}"}
    dpi = min(dpi, 72 * _MOST_PIXELS / max(width, height))
    # pdfLaTeX warns of a figure in a later version of PDF.
    data = typst.compile(_PAGE, font_paths=typst_fonts(), format=format, ppi=dpi, sys_inputs=given, pdf_standards="1.5")
    assert isinstance(data, bytes)
    return _with_resolution(data, dpi) if format == "png" else data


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
    width, height = (72 * length / _CM_PER_INCH for length in (width_cm, height_cm))
    try:
        svg = sheet(plots, min(int(columns), len(plots)), width, height, font_size, legends, shared)
    except NoRoom:
        raise InputError(
            f"The labels leave no room for the plots in {width_cm:g} × {height_cm:g} cm. "
            "Choose a larger size or a smaller font, or leave the legends out."
        ) from None
    return svg.encode() if format == "svg" else _converted(svg, format, width, height, dpi)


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
