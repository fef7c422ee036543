import numpy as np
import pytest

from loadlens.core.formats import open_result
from loadlens.core.formats.bladed_header import unit_of
from support.formats import PACKED, bladed, cut, edit, everything, is_truncated, labels, refusal

STATIONS = np.arange(24).reshape(6, 2, 2)


@pytest.fixture
def run(tmp_path):
    bladed(tmp_path / "run.%101", STATIONS, stations="AXIVAL -15.000 20.2000008")
    bladed(tmp_path / "run.%02", np.ones((3, 2)), last="Step number")
    bladed(tmp_path / "other.%03", np.ones((3, 2)))
    (tmp_path / "run.$PJ").write_text("<project/>")
    return bladed(tmp_path / "run.%25", PACKED.T)


@pytest.mark.parametrize("name", ["run.%25", "run.$101", "run.%02", "run.$PJ"])
def test_any_file_opens_all_groups_of_its_run(run, name):
    series = open_result(run.with_name(name))
    names = ["Time", "Mx", "Fy root", "Mx @ -15", "Fy root @ -15", "Mx @ 20.2", "Fy root @ 20.2"]
    assert labels(series) == list(zip(names, ["s", *["Nm", "N"] * 3], strict=True))
    assert series.channels[5].description == "Loads, Height 20.2 m"
    assert series.read([5, 0, 1]).tolist() == [[2, 6, 10, 14, 18, 22], [2, 2.5, 3, 3.5, 4, 4.5], PACKED[0].tolist()]
    assert not series.warnings


@pytest.mark.parametrize(("kind", "access"), [("R*4", "D"), ("R*8", "D"), ("I*4", "D"), ("R*4", "S")])
@pytest.mark.parametrize("claimed", [6, 0])
def test_kinds_of_data(tmp_path, kind, access, claimed):
    path = bladed(tmp_path / "run.%01", STATIONS, kind, access, "AXITICK 'Node 1' 'Node 2'", claimed=claimed)
    series = open_result(path)
    assert series.channels[4].name == "Fy root @ Node 2"
    assert everything(series)[1:].T.tolist() == STATIONS.reshape(6, 4).tolist()
    cut(tmp_path / "run.$01", 3)
    assert len(open_result(path).time) == 5
    assert is_truncated(open_result(path))


def test_listed_times(tmp_path):
    path = bladed(tmp_path / "run.%01", PACKED.T)
    edit(path, b"MIN \t2.0000000E+000\nSTEP\t0.5", b"AXIVAL 0 1 2\n 4 8 16")
    assert open_result(path).time.tolist() == [0, 1, 2, 4, 8, 16]


def test_a_crashed_run_ends_with_its_shortest_group(run):
    cut(run.with_name("run.$25"), 8)
    cut(run.with_name("run.$101"), 50)
    series = open_result(run)
    assert series.read([1, 3]).tolist() == [[10, -20], [0, 4]]
    assert is_truncated(series)


@pytest.mark.parametrize(
    ("samples", "step", "words", "values"),
    [(2, 0.5, "only 2 of the run's 6", [10, -20, *[np.nan] * 4]), (6, 0.25, "other times", [np.nan] * 6)],
)
def test_a_group_that_does_not_fit_takes_nothing_from_the_others(run, samples, step, words, values):
    series = open_result(bladed(run, PACKED.T[:samples], step=step))
    np.testing.assert_equal(series.read([1, 3]), [values, [0, 4, 8, 12, 16, 20]])
    assert words in series.warnings[0]


def test_missing_files_are_told_of(run):
    run.with_name("run.$25").unlink()
    series = open_result(run)
    assert np.isnan(series.read([1])).all()
    assert "run.$25 is missing" in series.warnings[0]
    run.with_name("run.%101").unlink()
    assert "Put its data, run.$25, beside it" in refusal(run)
    run.unlink()
    assert "no header" in refusal(run.with_name("run.$101"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"DIMENS\t2 6", b"DIMENS\t2 5", "not of one run"),
        (b"DIMENS\t2 6", b"DIMENS\t2 9999999999", "limit"),
        (b"FL F", b"FL", "must each list 2"),
        (b"R*4", b"C*8", "C*8"),
        (b"STEP\t0.5", b"", "it has no STEP"),
    ],
)
def test_faulty_headers(run, old, new, words):
    assert words in refusal(edit(run, old, new))


def test_units():
    codes = {"N": "-", "F": "N", "FL": "Nm", "L/TT": "m/s^2", "A/T": "rad/s", "MLL": "kgm^2", "N/T": "1/s", "X": "X"}
    assert {code: unit_of(code) for code in codes} == codes
