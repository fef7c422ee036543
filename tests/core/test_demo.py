"""The demo campaign against the results of an independent script, tests/data/make_demo_expected.py."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest

from loadlens.assets import DEMO
from loadlens.core import Project, read_sites
from support import DATA

EXPECTED = json.loads((DATA / "demo_expected.json").read_text())


def assert_rows(frame, rows, keys):
    expected = pd.DataFrame(rows).set_index(keys)
    found = frame.set_index(keys).loc[expected.index, expected.columns]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-5, atol=1e-12, check_dtype=False)


@pytest.fixture(params=["default", "what_if"])
def climate(request, demo):
    expected = EXPECTED[request.param]
    if request.param == "what_if":
        return demo.what_if(weibull=expected["weibull"], years=expected["years"]), expected
    return demo, expected


def test_the_expected_values_are_the_scripts():
    made = runpy.run_path(str(DATA / "make_demo_expected.py"))["expected"]()
    assert json.loads(json.dumps(made), parse_float=lambda text: pytest.approx(float(text), rel=1e-9)) == EXPECTED


def test_weights(climate):
    project, expected = climate
    weights = project.weights()
    assert_rows(weights, expected["weights"], ["run"])
    assert len(weights) == 71
    assert (weights["weight"] > 0).sum() == len(expected["weights"])


def test_lifetime_dels(climate):
    project, expected = climate
    assert_rows(project.fatigue(), expected["fatigue"], ["sensor"])


def test_damage_shares(climate):
    project, expected = climate
    assert_rows(project.fatigue(by="dlc"), expected["shares"], ["sensor", "dlc"])
    for by in ("bin", "run"):
        summed = project.fatigue(by=by).groupby(["sensor", "dlc"], as_index=False)["share"].sum()
        assert_rows(summed, expected["shares"], ["sensor", "dlc"])


def test_change_is_against_the_workbooks_climate(demo):
    before, after = (pd.DataFrame(EXPECTED[key]["fatigue"])["del"] for key in ("default", "what_if"))
    found = demo.what_if(weibull=(8.5, 2.4), years=25).fatigue()
    np.testing.assert_allclose(found["change"], after / before - 1, atol=1e-5)


def test_extremes(demo):
    assert_rows(demo.extremes(), EXPECTED["extremes"], ["sensor"])


def test_extreme_load_table(demo):
    table = demo.extreme_table("TowerBase")
    assert len(table) == 16
    assert_rows(table, EXPECTED["tower_base_table"], ["component", "kind"])


def test_characteristic_extremes():
    found = Project(DEMO / "characteristic.xlsx").extremes()
    assert_rows(found, EXPECTED["characteristic_extremes"], ["sensor"])


def test_has_no_findings(demo):
    assert demo.check().to_dict("records") == []


def test_nothing_is_written_in_the_package():
    before = sorted(DEMO.rglob("*"))
    Project(DEMO / "campaign.xlsx").fatigue("BladeFlap", m=3.5)
    assert sorted(DEMO.rglob("*")) == before


def test_ldd_hours_sum_to_the_covered_lifetime(climate):
    project, expected = climate
    hours = sum(row["hours"] for row in expected["weights"])
    for options in ({}, {"by": "wsp"}, {"absolute": True}):
        assert project.ldd("BladeFlap", **options)["hours"].sum() == pytest.approx(hours, rel=1e-6)
    assert project.coverage == pytest.approx(hours / (expected["years"] * 8760), rel=1e-6)


def test_load_indices_of_the_sample_farm(demo):
    found = demo.sites(read_sites(DEMO / "park.xml"))
    assert len(found) == len(EXPECTED["sites"])
    assert_rows(found, EXPECTED["sites"], ["turbine", "sensor"])


def test_the_store_that_comes_with_it_has_what_its_runs_give(demo):
    shipped = Project(DEMO / "campaign.xlsx", build=False)
    for result in ("fatigue", "extremes", "statistics", "damage", "bearings"):
        pd.testing.assert_frame_equal(getattr(shipped, result)(), getattr(demo, result)(), rtol=1e-9)
    for result in ("markov", "ldd", "rose"):
        pd.testing.assert_frame_equal(getattr(shipped, result)("TowerSideSide"), getattr(demo, result)("TowerSideSide"))
