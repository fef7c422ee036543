"""What people compute before counting, held against values worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, Project, Recording
from loadlens.core.workbook import parse_formula, show_formula
from support.campaigns import LOAD, column, project_of, write_campaign
from support.results import write_out

RUN = "dlc12_wsp08"
CHANNELS = {
    "Mx": [3.0, 3, 3, 3, 3],
    "My": [4.0, 4, 4, 4, 4],
    "Azimuth": [0.0, 90, 180, 270, 360],
    "Psi": np.radians([0, 90, 180, 270, 360]),
    "Square": [0.0, 1, 4, 9, 16],
    "Gap": [1, np.nan, 1, 1, 1],
}
UNITS = {"Azimuth": "deg", "Psi": "rad"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return write_out(
        tmp_path_factory.mktemp("run") / "a.out", [0, 2, 4, 6, 8], CHANNELS, UNITS | {"Mx": "kN", "My": "kN"}
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rotate_x(Mx, My, 90)", [4] * 5),
        ("rotate_y(Mx, My, 90)", [-3] * 5),
        ("rotate_x(Mx, My, degrees(atan2(My, Mx)))", [5] * 5),
        ("rotate_x(Mx, My, Azimuth)", [3, 4, -3, -4, 3]),
        ("rotate_x(Mx, My, Psi)", [3, 4, -3, -4, 3]),
        ("rotate_x(Mx, My, degrees(Psi))", [3, 4, -3, -4, 3]),
        ("rotate_y(Mx, My, -Psi + 90)", [-3, 4, 3, -4, -3]),
        ("if(Square > 1 and Square <= 9, Mx, 0)", [0, 0, 3, 3, 0]),
        ("where(Square = 0 OR not(Square <> 16); My; -1)", [4, -1, -1, -1, 4]),
        ("Mx * (Azimuth + 1 >= 2 * 90)", [0, 0, 3, 3, 3]),
        ("if(Gap > 0, Mx, My)", [3, np.nan, 3, 3, 3]),
        ("derivative(Square)", [0.5, 1, 2, 3, 3.5]),
        ("integral(Square)", [0, 1, 6, 19, 44]),
        ("Square - mean(Square)", [-6, -5, -2, 3, 10]),
        ("average(Square, 1)", [0, 5 / 3, 14 / 3, 29 / 3, 16]),
        ("lowpass(Square, 1 / (4 * pi))", [0, 0.5, 2.25, 5.625, 10.8125]),  # τ is one step, so α is 1/2.
        ("highpass(Square, 1 / (4 * pi))", [0, 0.5, 1.75, 3.375, 5.1875]),
        ("bandpass(Square, 0, 0.01)", [6] * 5),
        ("bandstop(Square, 0, 0.01)", [-6, -5, -2, 3, 10]),
        ("mod(Azimuth + 120, 360) * sign(Mx)", [120, 210, 300, 30, 120]),
    ],
)
def test_values(run, expression, expected):
    assert Recording(run).derive("New", expression).values("New") == approx(expected, abs=1e-12, nan_ok=True)
    assert parse_formula(show_formula(parse_formula(expression))) == parse_formula(expression)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("rotate_x(Mx, My, radians(30))", "takes its angle in degrees"),
        ("rotate_x(Mx, My, pi / 2)", "takes its angle in degrees"),
        ("rotate_x(Mx, My, 57.3 * Psi)", "Psi is in radians"),
        ("rotate_x(Mx, My)", r"Write rotate_x\(x, y, angle in degrees\)"),
        ("0 < Mx < 5", "cannot be chained"),
        ("lowpass(Mx, My)", "frequency in Hz"),
        ("bandpass(Mx, 2, 1)", "lowest, highest"),
        ("derivative(3)", "must use a channel"),
    ],
)
def test_mistakes(run, expression, words):
    with pytest.raises(InputError, match=words):
        Recording(run).derive("New", expression)


def with_sensors(tmp_path, *rows):
    sensors = [{"Statistic": "x", "Name": name, column: text, **dict(more)} for name, column, text, *more in rows]
    return project_of(tmp_path, {RUN: CHANNELS}, sensors=sensors, units=UNITS)


def test_a_sensor_by_name_brings_its_channels_and_its_preparation(tmp_path):
    project = with_sensors(
        tmp_path,
        ("Sum", "Expression", '"Both loads" + Smooth'),
        ("Both loads", "Nr", "(Mx, My)"),
        ("Smooth", "Nr", "Square", ("Prepare", "average(1)")),
        ("Turned", "Expression", "lowpass(rotate_x(Mx, My, Psi), 100)"),
    )
    assert project.series(RUN, "Sum").iloc[1].tolist() == approx([3 + 5 / 3, 4 + 5 / 3])
    assert column(project.sensors(), "sensor", "unit")["Turned"] == "kN"
    assert project.check().empty


def test_a_channel_goes_before_a_sensor_of_its_name(tmp_path):
    rows = ("Mx", "Expression", "Mx + My"), ("My", "Expression", "Mx - My"), ("Twice", "Expression", "2 * sensor(Mx)")
    project = with_sensors(tmp_path, *rows)
    assert project.statistics()["mean"].tolist() == [7, -1, 14]
    assert "Write sensor(My) for the sensor" in project.check()["message"][0]
    stored = Project(tmp_path / "book.xlsx", build=False)
    assert stored.statistics()["mean"].tolist() == [7, -1, 14]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("A", "Expression", "B + 1"), ("B", "Expression", "2 * A")], "depends on itself"),
        ([("A", "Expression", "sensor(Bases)"), ("Base", "Nr", "Mx")], "no sensor 'Bases'. Did you mean 'Base'"),
        ([("A", "Expression", "B * C"), ("B", "Nr", "(2,3)"), ("C", "Nr", "(2,3,4)")], "B has 2 and C has 3"),
    ],
)
def test_wrong_names_get_their_cell(tmp_path, rows, words):
    with pytest.raises(InputError, match=f"Sensors!C.*{words}"):
        with_sensors(tmp_path, *rows)


def test_a_filter_on_uneven_steps_spoils_only_its_own_sensor(tmp_path):
    path = write_out(tmp_path / "res" / f"{RUN}.out", [0, 1, 2, 3.5, 4], {"M": [0, 5, 0, 5, 0]})
    sensors = [LOAD, {"Name": "Slow", "Expression": "lowpass(M, 1)", "Fatigue": "x"}]
    project = Project(write_campaign(tmp_path, {}, sensors=sensors))
    assert project.fatigue()["del"].notna().tolist() == [True, False]
    assert "lowpass needs even time steps" in " ".join(project.check()["message"])
    with pytest.raises(InputError, match="even"):
        Recording(path).derive("Slow", "lowpass(M, 1)")
