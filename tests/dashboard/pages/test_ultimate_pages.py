"""What the pages of extremes say, and where their clicks lead."""

import pytest

from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.pages import drivers, extremes, fatigue, overview, statistics
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from support.campaigns import LOAD, STEADY, project_of, swing

SIX = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    gap = {"Expression": "13.2 - Fx", "Unit": "m", "Ultimate": "x"}
    sensors = [
        gap | {"Name": "Gap", "Unloaded": 13.2},
        gap | {"Name": "Unstated"},
        LOAD | {"Name": "Hub", "Nr": f"({', '.join(SIX)})", "ExtremeLoad": "x", "Axis": "x", "Unit": "kNm"},
    ]
    runs = {f"dlc12_wsp08_s{size}": dict.fromkeys(SIX, swing(size)) for size in (1, 2, 6)}
    dlc = STEADY | {"PSF": 1.5, "Characteristic": "mean"}
    return project_of(tmp_path_factory.mktemp("hub"), runs, [dlc], sensors, units=dict.fromkeys(SIX[3:], "kNm"))


def filled(spec, project, **selection):
    card = Card("")
    return card, spec.fill(Viewer(project, Catalogue(None)).view(Selection(**selection))[0], card)


def test_a_contingency_row_opens_its_own_sensor_first(demo):
    _, table = filled(drivers.contingency, demo)
    row = table.frame.query("sensor == 'TipDeflection' and kind == 'min'").iloc[0]
    assert table.pick(row)["run_sensors"][0] == "TipDeflection"
    assert "Scale" not in [column.label for column in table.columns]


def test_the_governing_and_the_next_dlc_open_their_runs(demo):
    _, table = filled(drivers.heat_map, demo, kind="min")
    row = table.frame.query("sensor == 'TipDeflection'").iloc[0]
    clicks = {column.label: column.pick(row) for column in table.columns if column.pick}
    assert clicks["Min"] == clicks["Governs"] == clicks["DLC 14"]
    assert clicks["Next"] == clicks[f"DLC {row['next']}"] != clicks["Min"]
    assert {click["run_sensors"] for click in clicks.values()} == {("TipDeflection",)}


@pytest.mark.parametrize("spec", [extremes.design_extremes, drivers.heat_map, drivers.contingency, overview.governing])
def test_a_psf_that_eases_a_minimum_is_said_beside_it(project, spec):
    [warning] = [text for tone, text in filled(spec, project)[0].messages if tone == "warning"]
    assert warning.startswith("The PSF raises the minimum of Unstated")


def test_the_conventions_are_stated(project):
    assert filled(extremes.design_extremes, project)[0].note == "With PSF (on Gap's change from 13.2 m)"
    card, table = filled(extremes.load_table, project)
    assert "resultants of y and z" in card.note
    assert {"Fres [kN]", "Mres [kNm]", "Scale"} <= {column.label for column in table.columns}


@pytest.mark.parametrize("spec", [statistics.statistics_table, extremes.design_extremes, fatigue.dels])
def test_choosing_a_six_component_sensor_shows_its_components(project, spec):
    assert filled(spec, project, sensors=("Hub",))[1].frame["sensor"].tolist() == [f"Hub {name}" for name in SIX]
    assert filled(spec, project, sensors=("Hub", "Hub My"))[1].frame["sensor"].tolist() == ["Hub My"]
