"""The charts as HoloViews objects."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import InputError, Project, Recording, Responses, read_sites, read_wind_records
from loadlens.dashboard import plots
from loadlens.dashboard.cards.plots import Axis, Plot, points
from loadlens.dashboard.plots.elements import overlay
from loadlens.dashboard.state.from_project import as_choices
from loadlens.dashboard.state.url import from_query, to_query
from loadlens.dashboard.state.view import Viewer
from support.campaigns import LOAD, STEADY, project_of, swing, wind_probability
from support.conditions import write_scattered
from support.results import write_outb

FLAP, PAIR, RUN = "BladeFlap", "TowerSideSide", "dlc12_wsp12_wdir000_s1001"
FARM = read_sites(DEMO / "park.xml")
RUNS = {"dlc12_wsp08_s1": swing(100), "dlc12_wsp12_s1": swing(200)}
WINDY = STEADY | {"WSP": "8/12", "WSP_dist": "Weibull"}
OF_DEMO = [
    ("statistics", FLAP, "std", "dlc"),
    ("shares", FLAP, "wdir"),
    ("dels", FLAP),
    ("dels", FLAP, "m"),
    ("extremes", FLAP),
    ("extremes", FLAP, "lowest"),
    ("markov", FLAP),
    ("collective", FLAP),
    ("ldd", FLAP),
    ("rose", PAIR),
    ("envelope", PAIR),
    ("extrapolation", FLAP),
    ("damage", "TowerWeld"),
    ("damage", "TowerWeld", "angle"),
    ("lrd", "Gearbox", "speed"),
    ("pitch_duty", "PitchBearing"),
    ("production",),
    ("stations",),
    ("tip_clearance",),
    ("sites", FARM),
    ("sites", FARM, "wind"),
    ("climate_map", FARM),
    ("consumed", read_wind_records(DEMO / "measured_wind.csv")),
    ("series", [FLAP, "Wind"], RUN),
]


def render(plot):
    """Under both backends. Gives Bokeh's figure."""
    pyplot.close(hv.render(plot, backend="matplotlib"))
    return hv.render(plot, backend="bokeh")


def marks(plot, kind):
    return pd.concat([element.dframe() for element in plot.traverse(specs=[kind]) if element.group != "Key"])


@pytest.fixture(scope="module")
def windy(tmp_path_factory):
    sensors = [LOAD, {"Name": "Unmarked $a$ {b}", "Nr": "M"}]
    return project_of(tmp_path_factory.mktemp("windy"), RUNS, [WINDY], sensors)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("call", OF_DEMO, ids=lambda call: call[0])
def test_each_is_drawn_by_both_backends(demo, call):
    plot = getattr(plots, call[0])(demo, *call[1:])
    render(plot)
    assert sum(map(len, plot.traverse(specs=[hv.Element]))) > 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_those_of_other_kinds_of_campaign(tmp_path, windy):
    sea = STEADY | {"WSP": None, "WSP_dist": None, "Hs": "1/2", "Hs_dist": "Scatter", "Tp": 6, "Tp_dist": "Scatter"}
    cells = [{"Hs": 1, "Tp": 6, "Frequency": 0.75}, {"Hs": 2, "Tp": 6, "Frequency": 0.25}]
    measured = project_of(
        tmp_path / "m", {"dlc12_a": [7.0, 9, 8]}, [WINDY | {"Measured": "x"}], variables={"wind_sensor": "Load"}
    )
    for plot, words in (
        (plots.surface(Project(write_scattered(tmp_path / "s")), "Load", "shear"), "Shear"),
        (plots.scatter(project_of(tmp_path / "w", ["dlc12_hs1_tp6", "dlc12_hs2_tp6"], [sea], Scatter=cells)), "tp"),
        (plots.binned(measured, "Load"), "Wind"),
        (plots.compare(windy, windy.edit(share={"12": 0.5}), "Load"), "Wind"),
    ):
        render(plot)
        assert words.casefold() in plot.traverse(specs=[hv.Element])[0].kdims[0].label.casefold()


def test_the_marks_follow_the_what_if_and_the_edits(windy):
    damage = np.array([wind_probability(6, 10, 7) * 100**3, wind_probability(10, 14, 7) * 200**3])
    bars = marks(plots.shares(windy.what_if(weibull=(7, 2)).edit(m={"Load": 3}), "load"), hv.Rectangles)
    assert bars["top"].tolist() == approx(100 * damage / damage.sum(), rel=1e-3)


def test_a_sensor_need_not_be_marked_and_its_name_stays_text(windy):
    plot = plots.statistics(windy, "Unmarked $a$ {b}")
    assert marks(plot, hv.Scatter)["y"].tolist() == approx([100, 200], rel=1e-3)
    assert render(plot).title.text.endswith("Unmarked ＄a＄ {b}")


def test_they_overlay_lay_out_and_restyle(windy):
    red = plots.collective(windy.what_if(years=40), "Load").opts(hv.opts.Curve(color="red", backend="bokeh"))
    figure = render((plots.collective(windy, "Load") * red).opts(title="Two lives", backend="bokeh"))
    colours = {getattr(renderer.glyph, "line_color", None) for renderer in figure.renderers}
    assert figure.title.text == "Two lives" and "red" in colours and len(colours) > 2
    assert len(render(plots.markov(windy, "Load") + plots.ldd(windy, "Load")).children) == 2


def test_incomplete_runs_are_said(tmp_path):
    with pytest.warns(UserWarning, match="12 m/s") as said:
        plot = plots.collective(project_of(tmp_path, ["dlc12_wsp08_s1"], [WINDY]), "Load")
    assert "see the warning" in render(plot).title.text and said[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("collective", "BladeFlop"), "no sensor 'BladeFlop'.*BladeFlap"),
        (("damage", "Weld"), "no detail 'Weld'"),
        (("shares", FLAP, "hs"), "no tag 'hs'"),
        (("dels", FLAP, "seed"), "run, m"),
        (("rose", PAIR, None, "compass"), "nothing to draw"),
        (("pitch_duty", "Gearbox"), "Gearbox"),
        (("series", FLAP), "a sensor and a run"),
        (("sites", "park.xml"), "read_sites"),
    ],
)
def test_nothing_stands_in_for_a_wrong_name(demo, call, words):
    with pytest.raises(InputError, match=words):
        getattr(plots, call[0])(demo, *call[1:])


def test_large_ones_go_through_datashader_and_keep_a_lone_peak(tmp_path):
    signal = np.where(np.arange(200_000) == 123_456, 9.0, 0.0)
    recording = Recording(write_outb(tmp_path / "long.outb", np.arange(200_000) / 100, {"M": signal}, {"M": "kN"}))
    crowd = points(
        {"n": signal}, x=np.arange(200_000.0), y=signal, fill_color=np.resize(["#ff0000", "#0000ff"], 200_000)
    )
    for plot in (plots.series(recording, "M"), overlay(Plot([crowd], Axis("n"), Axis("M")), "", ())):
        [picture] = plot[()].traverse(specs=[hv.RGB])
        render(plot)
        opaque = picture.dimension_values(5) > 0
        assert picture.dimension_values(1)[opaque].max() == approx(9, abs=0.1)


def test_every_what_if_and_edit_becomes_a_link(demo):
    edited = demo.edit(
        dlcs={"4.1": False},
        runs={RUN: False},
        m={FLAP: 8},
        curve={"TowerWeld": "EN-71"},
        dff={"TowerWeld": 3},
        share={"12": 0.9},
    )
    for project in (
        edited.what_if(site=FARM["T4"], years=25, channels="mean"),
        demo.what_if(weibull=(8, 2.5), fold_tails=True),
    ):
        own, selection = as_choices(project)
        linked, faults = from_query(to_query(selection))
        again = Viewer(own, None).view(linked)[0].project
        assert not faults and again.fatigue().equals(project.fatigue()) and again.damage().equals(project.damage())


@pytest.fixture
def sine(tmp_path):
    """100 cycles of 2 kN at 0.5 Hz, and a wind."""
    time = np.arange(20_001) / 100
    channels = {"M": 2 * np.sin(np.pi * time), "Wind": 10 + np.random.default_rng(1).normal(size=len(time))}
    return Recording(write_outb(tmp_path / "sine.outb", time, channels, {"M": "kN", "Wind": "m/s"}))


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_recording_s_spectrum_and_histograms(sine):
    density = marks(spectrum := plots.spectrum(sine, "M"), hv.Curve)
    assert density["x"].iloc[density["y"].argmax()] == approx(0.5, abs=0.02)
    bars = marks(values := plots.histogram(sine, "M", bins=10), hv.Rectangles)
    assert len(bars) == 10 and ((bars["right"] - bars["x"]) * bars["top"]).sum() == approx(1)
    largest = marks(cycles := plots.histogram(sine, "M", "cycles"), hv.Rectangles).iloc[-1]
    assert (largest["right"], largest["top"]) == approx((4, 99.5), rel=1e-3)
    for plot in (spectrum, values, cycles):
        render(plot)


def test_a_legend_names_several_channels_and_the_kaimal_spectrum(sine):
    for plot, count in (
        (plots.spectrum(sine, ["M", "Wind"], kaimal="iec", length=300), 3),
        (plots.histogram(sine, ["M", "Wind"]), 2),
    ):
        labels = [item.label.value for item in render(plot).legend[0].items]
        assert labels[:2] == ["M", "Wind"] and len(labels) == count


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda sine: plots.spectrum(sine, "M", kaimal="iec"), "channel in m/s"),
        (lambda sine: plots.spectrum(sine, "Wnd"), "Wind"),
        (lambda sine: plots.spectrum(sine, "M", segments=0), "segments"),
        (lambda sine: plots.histogram(sine, []), "one channel"),
        (lambda sine: plots.histogram(sine, "M", bins=0), "bins"),
        (lambda sine: plots.response(sine, "M"), "a Responses"),
    ],
)
def test_a_recording_s_plot_refuses_what_it_cannot_draw(sine, call, words):
    with pytest.raises(InputError, match=words):
        call(sine)


def test_a_response_s_cautions_are_warnings_at_the_caller_s_line():
    sea = pd.DataFrame({"time": np.arange(6000) / 10, "z": np.random.default_rng(2).normal(size=6000)})
    responses = Responses(("sea.csv", sea.to_csv(index=False).encode()), period=3600)
    with pytest.warns(UserWarning) as said:
        whole, fits = (plots.response(responses, "z", of=of) for of in ("extreme", "fits"))
    assert "extrapolated from its peaks" in str(said[0].message) and said[0].filename == __file__
    assert "see the warning" in render(whole).title.text and len(render(fits).children) == 5
    assert marks(fits, hv.Scatter)["x"].max() == approx(sea["z"].max())


def test_the_farm_s_legend_tells_what_a_triangle_means(demo):
    legend = render(plots.sites(demo, FARM)).legend[0].items
    assert [item.label.value for item in legend if item.renderers[0].glyph.marker == "triangle"] == ["Too turbulent"]


def test_a_logarithmic_axis_keeps_the_shape_of_the_frame(windy):
    for plot in (plots.collective(windy, "Load"), plots.ldd(windy, "Load")):
        figure = hv.render(plot, backend="matplotlib")
        width, height = figure.axes[0].get_position().size * figure.get_size_inches()
        assert width / height == approx(560 / 320, rel=0.01)
        pyplot.close(figure)
