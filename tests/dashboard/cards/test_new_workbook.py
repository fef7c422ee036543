"""A downloaded workbook gives what its user saw."""

import json

import pytest
from pytest import approx

from loadlens.core import InputError, Project
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cards.conventions import fatigue_note
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import edit
from loadlens.dashboard.pages.extrapolation import cards as extrapolation
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from support.campaigns import LIFE, LOAD, swing, write_campaign

RUNS = {"dlc12_wsp08_s1": {"A": swing(2), "B": swing(4), "Psi": [0.0, 90.0, 180.0]}}
#: With m = 1 and as many equivalent cycles as runs in the lifetime, a DEL is the range of the one cycle.
BLADES = LOAD | {"Nr": "A,B", "M": 1, "NeqL": 6 * LIFE}


def view_of(path, **selection):
    return Viewer(Project(path), Catalogue(path.parent)).view(Selection(workbook=path.name, **selection))[0]


def options(spec, view):
    spec.fill(view, card := Card(spec.title))
    return {option.label: option for option in card.controls}


def saved(spec, view, folder):
    file = options(spec, view)["Download as a new workbook"].apply(None)
    (folder / file.name).write_bytes(file.data)
    return folder / file.name


def test_mean_damage_is_saved_and_is_then_the_default_everywhere(tmp_path, capsys):
    path = write_campaign(tmp_path, RUNS, sensors=[BLADES])
    assert Project(path).fatigue()["del"].item() == approx(4)
    copy = saved(edit.edit_bar, view_of(path, channels="mean"), tmp_path)
    assert Project(copy).fatigue()["del"].item() == approx(3)
    view = view_of(copy)
    assert view.project.fatigue()["del"].item() == approx(3) and "mean damage" in fatigue_note(view)
    for more, expected in (((), 3), (("--channels", "worst"), 4)):
        with pytest.raises(SystemExit):
            main(["fatigue", str(copy), "--format", "json", *more])
        assert json.loads(capsys.readouterr().out)[0]["del"] == approx(expected)
    assert Project(path).differences(Project(copy))["kind"].tolist() == ["channel_damage"]
    back = saved(edit.edit_bar, view_of(copy, channels="worst"), tmp_path)
    assert Project(back).fatigue()["del"].item() == approx(4)


@pytest.mark.parametrize("spec", [edit.edit_bar, extrapolation.tail_settings], ids=["Edit", "Extrapolation"])
def test_the_settings_of_the_50_year_load_are_saved(tmp_path, spec):
    path = write_campaign(tmp_path, RUNS, sensors=[BLADES], variables={"azimuth_sector": "100..200"})
    numbers = {"peak_window": 5, "max_shape": -0.2, "max_width": 0.3, "resamples": 50, "seed": 7, "exceedance": 1e-6}
    others = {"tail_dlc": "12", "force": True, "sector_to": 210.0, "azimuth": "Psi", "azimuth_of": "Load"}
    copy = saved(spec, view_of(path, **numbers, **others), tmp_path)
    expected = numbers | {"dlc": "12", "force": True, "sector": (100, 210), "azimuth": "Psi"}
    assert Project(copy).extrapolation_settings("Load") == expected


def test_an_azimuth_that_the_runs_lack_is_refused_where_it_is_typed(tmp_path):
    field = options(extrapolation.tail_settings, view_of(write_campaign(tmp_path, RUNS, sensors=[BLADES])))
    with pytest.raises(InputError, match="Nope"):
        field["Azimuth channel"].apply("Nope")
    assert field["Azimuth channel"].apply("Psi")["azimuth"] == "Psi"
