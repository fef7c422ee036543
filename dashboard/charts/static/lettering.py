"""Text on paper: its font, its width, and its place in an SVG. Matplotlib supplies the font, on first use."""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from loadlens.dashboard.style.colours import INK

#: In ems: the distance between lines, and how far the baseline lies below a line's top, middle and bottom.
LINE = 1.2
_BASELINES = {"top": 0.8, "middle": 0.35, "alphabetic": 0.0, "bottom": -0.22}
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def printable(text: object) -> str:
    """With a space for each control character, which XML and fonts do not take."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def font_folder() -> Path:
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf")


@cache
def typst_fonts() -> Any:
    """DejaVu Sans, and the machine's own fonts for the letters that it lacks."""
    import typst

    return typst.Fonts(font_paths=[str(font_folder())])


@cache
def _advance(character: str, bold: bool) -> float:
    from matplotlib.ft2font import FT2Font, LoadFlags

    font = FT2Font(str(font_folder() / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")))
    if not font.get_char_index(ord(character)):
        return 1.1
    return float(font.load_char(ord(character), LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM)


def ems(text: str, bold: bool = False) -> float:
    """The width of a text in DejaVu Sans. Word's Arial is narrower."""
    return sum(_advance(character, bold) for character in text)


def wrapped(text: str, most: float) -> list[str]:
    """Lines of up to `most` ems. A word breaks only if it is longer than a line, and a unit stays whole."""
    lines: list[str] = []
    for word in re.findall(r"\[[^\]]{0,20}\](?!\S)|\S+", printable(text)):
        if lines and ems(f"{lines[-1]} {word}") <= most:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for character in word:
            if lines[-1] and ems(lines[-1] + character) > most:
                lines.append("")
            lines[-1] += character
    return lines


def written(
    text: object,
    x: float,
    y: float,
    size: float,
    align: str = "center",
    baseline: str = "middle",
    turn: float = 0,
    paint: str = f'fill="{INK["light"]}"',
) -> str:
    """One line as an SVG element, turned anticlockwise by `turn` degrees about its place."""
    turned = f' transform="rotate({-turn:g} {x:.2f} {y:.2f})"' if turn else ""
    place = f'x="{x:.2f}" y="{y + size * _BASELINES[baseline]:.2f}" text-anchor="{_ANCHORS[align]}"{turned}'
    return f'<text {place} font-size="{size:.4g}" {paint}>{escape(printable(text), quote=False)}</text>'
