import io
import re
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import get_args, get_type_hints

import numpy as np
import pytest
from defusedxml import ElementTree
from matplotlib.image import imread
from PIL import Image
from pytest import approx

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Key
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, blocks, labels, lines, points, wedges
from loadlens.dashboard.charts.static.export import latex_bundle, latex_text, render
from loadlens.dashboard.style.colours import INK

RED, BLUE = "#ff0000", "#0000ff"
TEN = Axis(bounds=(0, 10))
HOSTILE = r"_$x^2$ <b>& \input{a} 5% #1"


def pixels(plots, **options):
    return imread(io.BytesIO(render(plots, "png", **{"width_cm": 8, "height_cm": 8, **options})))[::-1, :, :3]


def where(image, colour=(1, 0, 0)):
    """The share of the image in a colour, and that area's centre, from 0 to 1."""
    rows, columns = np.nonzero(np.abs(image - colour).max(axis=2) < 0.25)
    return len(rows) / image[..., 0].size, columns.mean() / image.shape[1], rows.mean() / image.shape[0]


def texts(plots, **options):
    root = ElementTree.fromstring(render(plots, "svg", **options))
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


AT_2_7 = {
    "quad": blocks(left=[1], right=[3], bottom=6, top=[8], fill_color=[RED]),
    "scatter": points(x=[2], y=[7], fill_color=RED, fill_alpha=1, marker="square"),
    "multi_line": lines([[1, 3]], [[6, 8]], line_color=RED),
    "patches": lines([[1, 3, 3, 1]], [[6, 6, 8, 8]], "patches", fill_color=RED, line_color=None),
    "text": labels(x=[2], y=[7], text=["H"], text_color=RED),
    "annular_wedge": replace(ring := wedges(np.array([1.0]), [RED], {}, None), style={**ring.style, "x": 2, "y": 7}),
}


@pytest.mark.parametrize("glyph", get_args(get_type_hints(Layer)["glyph"]))
def test_each_glyph_is_drawn_in_its_place(glyph):
    assert where(pixels([Plot([AT_2_7[glyph]], TEN, TEN)]))[1:] == approx((0.2, 0.7), abs=0.02)


def test_a_ring_is_shared_out_clockwise_from_the_top():
    side = Axis(bounds=(-1, 1))
    image = pixels([Plot([wedges(np.array([0.25, 0.75]), [RED, BLUE], {}, None)], side, side, square=True)])
    (red, x, y), (blue, *_) = where(image), where(image, (0, 0, 1))
    assert red / blue == approx(1 / 3, rel=0.02)
    assert x > 0.7 and y > 0.7


def test_a_second_axis_has_its_own_scale():
    dot = {"fill_alpha": 1, "x": [5], "y": [8]}
    layers = [points(fill_color=RED, **dot), points(fill_color=BLUE, y_range_name="second", **dot)]
    image = pixels([Plot(layers, TEN, TEN, second=Axis(bounds=(0, 40)))])
    assert (where(image)[2], where(image, (0, 0, 1))[2]) == approx((0.8, 0.2), abs=0.02)


def test_a_bar_on_a_log_axis_stands_on_the_frame():
    bar = blocks(left=[0], right=[10], bottom=0, top=[10], fill_color=RED)
    share, _, y = where(pixels([Plot([bar], TEN, Axis(log=True, bounds=(1, 100)))]))
    assert (share, y) == approx((0.5, 0.25), abs=0.03)


def test_a_grid_fills_row_by_row():
    blank, full = Plot([], TEN, TEN), Plot([blocks(left=[0], right=10, bottom=0, top=10, fill_color=RED)], TEN, TEN)
    assert where(pixels([blank, full, blank], columns=2))[1:] == approx((0.75, 0.75), abs=0.02)


def test_the_dark_themes_ink_is_dark_on_paper():
    bar = blocks(left=[0], right=10, bottom=0, top=10, fill_color=INK["dark"])
    assert pixels([Plot([bar], TEN, TEN)])[400, 400].max() < 0.3


def test_sizes():
    plot = Plot([AT_2_7["multi_line"]], Axis("x"), Axis("y", log=True))
    size = {"width_cm": 10.16, "height_cm": 5.08}
    picture = Image.open(io.BytesIO(render([plot], "png", **size)))
    assert picture.size == (1200, 600) and picture.info["dpi"] == approx((300, 300), abs=0.01)
    assert re.search(rb"/MediaBox ?\[ ?0 0 288 144 ?\]", render([plot], "pdf", **size))
    assert re.search(rb'font-size="13"', render([plot], "svg", font_size=13))
    assert {"1", "10"} <= set(texts([plot]))


@pytest.mark.parametrize(
    ("bounds", "log"),
    [
        ((0, 10), False),
        ((-0.3, 0.7), False),
        ((100000.01, 100000.06), False),
        ((-3e-7, 1e-7), False),
        ((1.9e9, 2.4e9), False),
        ((0.04, 0.09), True),
        ((0.3, 4), True),
        ((1e-9, 1e12), True),
        ((3e5, 8e6), True),
    ],
)
def test_a_mark_lies_where_the_labels_of_its_axis_say(bounds, log):
    scale = np.log if log else np.asarray
    dots = points(x=bounds, y=[1, 1], fill_color=RED)
    root = ElementTree.fromstring(render([Plot([dots], Axis("", log, bounds=bounds), TEN)], "svg"))
    ends = [float(own.get("cx")) for own in root.findall(".//{*}circle")]
    ticks = {}
    for own in root.findall(".//{*}text"):
        text = re.sub(r"(^|·)10(?=[^\d.]\S*)", lambda found: "e" if found[1] else "1e", own.text)
        ticks[float(text.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")))] = float(own.get("x"))
    assert 3 <= len(ticks) <= 11
    assert list(ticks.values()) == approx(np.interp(scale(list(ticks)), scale(bounds), ends), abs=0.02)


def test_a_line_breaks_at_a_missing_value_and_stays_inside_its_frame():
    line = lines([[-50, 2, 5, 8, 60]], [[5, 5, np.nan, 5, 5]], line_color=RED, line_width=4)
    red = np.abs(pixels([Plot([line], TEN, TEN), Plot([], TEN, TEN)], columns=2) - (1, 0, 0)).max(axis=2) < 0.25
    across = [bool(own.any()) for own in np.array_split(red.any(axis=0), 40)]
    assert all(across[1:3] + across[16:18])
    assert not any(across[5:14] + across[20:])


def test_names_too_long_to_stand_side_by_side_are_turned():
    for count, turned in ((3, False), (20, True)):
        axis = Axis("", bounds=(-1, count), ticks={n: f"Sensor {n}" for n in range(count)})
        assert (b"rotate" in render([Plot([], axis, TEN)], "svg")) == turned


def test_users_text_stays_text():
    plot = Plot(
        [labels(x=[1], y=[1], text=[HOSTILE]), points(x=[], y=[], fill_color=RED)],
        Axis(HOSTILE, ticks={1: HOSTILE}),
        Axis(HOSTILE),
        title=HOSTILE,
        second=Axis(HOSTILE),
        legend=[Key(HOSTILE, RED, mark=mark) for mark in get_args(get_type_hints(Key)["mark"])],
    )
    assert texts([plot]).count(HOSTILE) == 6 + 7
    assert texts([plot], legends=False).count(HOSTILE) == 6
    assert "a b" in texts([replace(plot, title="a\0b")])


def test_threads_keep_their_own_font_sizes():
    plot = Plot([AT_2_7["multi_line"]], Axis("x"), Axis("y"))
    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(lambda size: render([plot], "svg", font_size=size), range(6, 10)))
    assert [set(re.findall(rb'font-size="([\d.]+)"', file)) for file in files] == [{b"6"}, {b"7"}, {b"8"}, {b"9"}]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "gif"}, "png, svg, pdf"),
        ({"width_cm": 1e6}, "width"),
        ({"height_cm": float("nan")}, "height"),
        ({"font_size": "9"}, "font size"),
        ({"columns": 0}, "columns"),
        ({"plots": []}, "number of plots"),
        ({"width_cm": 2, "height_cm": 2, "font_size": 40}, "no room"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        render(**{"plots": [Plot([], Axis("x"), Axis("y"))], **options})


def test_matplotlib_is_not_imported_until_it_draws():
    code = "import sys, loadlens.dashboard.charts.static.export; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a_b & 5% #1", r"a\_b \& 5\% \#1"),
        (r"\x{y}", r"\ensuremath{\backslash}x\ensuremath{\{}y\ensuremath{\}}"),
        ("^^5c\n\n$", r"\^{}\^{}5c  {\upshape\char36}"),
        ("Høvsøre å é", r"H\o{}vs\o{}re \r{a} \'{e}"),
        ("σ [kN·m]", r"\ensuremath{\sigma} {[}kN\ensuremath{\cdot}m{]}"),
        ("風", "(U+98A8)"),
    ],
)
def test_latex_text(text, latex):
    assert latex_text(text) == latex


def test_a_bundle_holds_what_its_snippet_includes():
    plots = [Plot([], Axis("Time"), Axis("M_x")), Plot([], TEN, TEN, title="../50%")]
    bundle = zipfile.ZipFile(io.BytesIO(latex_bundle(plots, title="R&D")))
    figures = ["figures/01-m-x-against-time.pdf", "figures/02-50.pdf"]
    assert bundle.namelist() == [*figures, "figures.tex", "example.tex"]
    snippet, example = bundle.read("figures.tex").decode(), bundle.read("example.tex").decode()
    assert re.findall(r"includegraphics\{(.*)\}", snippet) == figures
    assert re.findall(r"caption\{(.*)\}", snippet) == [r"M\_x against Time", r"../50\%"]
    assert r"\input{figures.tex}" in example and r"R\&D" in example
    assert all(bundle.read(name).startswith(b"%PDF") for name in figures)


def test_a_long_label_wraps_and_a_shared_legend_is_drawn_once():
    plot = Plot([points(x=[1.0, np.nan], y=[1.0, 2.0], fill_color="red")], Axis("x"), Axis("Flapwise " * 12))
    svg = render([plot, plot], "svg", columns=2, height_cm=5, shared=[Key("DLC 12", "red", "5 %")]).decode()
    assert svg.count(">DLC 12: 5 %<") == 1 and svg.count("Flapwise") == 24 and "Flapwise " * 4 not in svg
