"""The life that a measured wind has used."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import Project, read_wind_records
from support.campaigns import LIFE, STEADY, swing, wind_probability, write_campaign
from support.conditions import as_file, record, true_damage, true_range, write_scattered

#: A day of 36 records near 8 m/s, and 108 near 12 m/s.
DAY = np.tile([8.1, 11.9, 12.1, 12.2], 36)
WINDY = STEADY | {"WSP": "8/12", "WSP_dist": "Weibull"}
DESIGNED = 6 * LIFE * (wind_probability(6, 10) * 100**4 + wind_probability(10, 14) * 200**4)
OF_DAY = 36 * 100**4 + 108 * 200**4
RUNS = {"dlc12_wsp08_s1": swing(100), "dlc12_wsp12_s1": swing(200)}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project(write_campaign(tmp_path_factory.mktemp("windy"), RUNS, [WINDY]))


def consumed(project, table, **how):
    return project.consumed(read_wind_records(as_file(table)), **how)


def test_the_share_and_the_years_left(project):
    [row] = consumed(project, record(DAY)).itertuples()
    share = OF_DAY / DESIGNED
    assert (row.elapsed, row.consumed, row.remaining) == approx((1 / 365, share, (1 - share) / share / 365), rel=1e-3)


def test_gaps_count_as_the_average_and_a_record_that_is_mostly_gap_has_no_verdict(project):
    table = record(np.tile(DAY, 3))
    [row] = consumed(project, table.drop(range(144, 288))).itertuples()
    assert (row.valid, row.consumed) == approx((2 / 3, 3 * OF_DAY / DESIGNED), rel=1e-3)
    [row] = consumed(project, table.drop(range(20, 400))).itertuples()
    assert np.isnan(row.remaining) and "valid record" in row.problem


def test_events_go_by_the_time_that_has_elapsed(tmp_path):
    events = {"DLC": "41", "Load": "F", "WSP": 8, "WSP_dist": "#1000"}
    project = Project(write_campaign(tmp_path, RUNS | {"dlc41_wsp08_s1": swing(900)}, [WINDY, events]))
    a_year = 1000 * 900**4
    share = (OF_DAY + a_year / 365) / (DESIGNED + 20 * a_year)
    assert consumed(project, record(DAY))["consumed"].item() == approx(share, rel=1e-3)


def test_the_course_rises_with_the_wind_and_ends_at_the_whole(project):
    course = consumed(project, record(np.tile([8.1, 7.9], 120) + np.repeat([0, 4], 120)), by="time")
    assert course["consumed"].iloc[[59, -1]].tolist() == approx(np.array([1, 17]) * 120 * 100**4 / DESIGNED, rel=1e-3)
    assert course["design"].iloc[-1] == approx(40 / LIFE)


def test_a_missing_bin_gives_no_years(tmp_path):
    project = Project(write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}, [WINDY]))
    assert consumed(project, record(DAY))["remaining"].isna().all()


def test_the_record_as_a_climate(project):
    there = project.what_if(site=read_wind_records(as_file(record(DAY)))["wind"])
    assert there.fatigue()["del"].item() == approx((OF_DAY * 365 * 20 / 1e7) ** 0.25, rel=1e-3)


def test_each_record_counts_with_its_own_turbulence(tmp_path):
    iref = np.resize([0.08, 0.1, 0.2], len(DAY))
    table = record(DAY, **{"Wind speed std": iref * (0.75 * DAY + 5.6)})
    [row] = consumed(Project(write_scattered(tmp_path)), table).itertuples()
    assert row.consumed == approx((true_range(DAY.round(), iref, 0.2, 1.225) ** 4).sum() / true_damage(), rel=0.02)
    assert row.follows == "wind, turbulence"


def test_the_made_up_year_of_the_demo(demo, corpus):
    expected = pd.DataFrame(json.loads((corpus.parent / "campaign" / "components.json").read_text())["consumed"])
    found = demo.consumed(read_wind_records(DEMO / "measured_wind.csv"), list(expected["sensor"]))
    columns = ["elapsed", "consumed", "remaining"]
    assert found[columns].to_numpy()[: len(expected)] == approx(expected[columns].to_numpy(), rel=1e-5)
