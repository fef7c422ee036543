"""Sensors that an edit adds."""

import pytest
from pytest import approx

from loadlens.core import InputError, NotStoredError, Project
from support.campaigns import LIFE, column, swing, write_campaign

ONE = (6 * LIFE / 1e7) ** 0.25


@pytest.fixture
def book(tmp_path):
    return write_campaign(tmp_path, {"dlc12_wsp08": {"M": swing(30), "N": swing(40)}})


def test_they_take_channels_and_other_sensors(book):
    project = Project(book)
    added = project.edit(sensors={"Twice": "2 * Both", "Both": "hypot(Load, N)"}, units={"Twice": "MN"})
    assert column(added.fatigue(), "sensor", "del") == approx({"Load": 30 * ONE, "Twice": 100 * ONE, "Both": 50 * ONE})
    assert column(added.extremes(psf=False), "sensor", "unit") == {"Load": "kN", "Twice": "MN", "Both": "kN"}
    assert project.sensors()["sensor"].tolist() == ["Load"]


def test_one_name_for_two_sensors_keeps_them_apart(book):
    project = Project(book)
    dels = [project.edit(sensors={"New": text}).fatigue("New")["del"].item() for text in ("N", "N / 2", "N")]
    assert dels == approx([40 * ONE, 20 * ONE, 40 * ONE])


def test_the_runs_are_read_only_when_that_is_allowed(book):
    added = Project(book, on_demand=False).edit(sensors={"New": "N"})
    with pytest.raises(NotStoredError) as lacking:
        added.fatigue()
    lacking.value.build()
    assert added.extremes("New", psf=False)["max"].item() == 40


@pytest.mark.parametrize(
    ("sensors", "words"),
    [
        ({"load": "N"}, "already"),
        ({"A": "Q"}, "no channel is named 'Q'"),
        ({"A": "B", "B": "A"}, "A.*B"),
        ({" ": "N"}, "no name"),
    ],
)
def test_a_wrong_one_is_refused(book, sensors, words):
    with pytest.raises(InputError, match=words):
        Project(book).edit(sensors=sensors)
