"""No pass, and no number without a caution, while the runs are incomplete."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import Project
from support.campaigns import LIFE, LOAD, STEADY, project_of, swing, write_campaign

CALM, CALM_AGAIN, STORMY = "dlc12_wsp08_s1", "dlc12_wsp08_s2", "dlc12_wsp10_s1"
TWO_SPEEDS = STEADY | {"WSP": "8/10", "WSP_dist": "50/50"}
CERTIFIED = LOAD | {"Allowed_DEL": 1000, "Allowed_max": 1000}


def verdicts(project):
    return dict(project.margins()[["quantity", "exceeded"]].to_numpy())


def test_a_planned_case_with_no_run_allows_no_pass(tmp_path):
    project = project_of(tmp_path, {CALM: swing(100)}, [TWO_SPEEDS], [CERTIFIED])
    assert verdicts(project) == {"del": None, "max": None}
    assert all("DLC 12 at 10 m/s" in problem for problem in project.margins()["problem"])


def test_an_excess_stands_whatever_is_missing(tmp_path):
    project = project_of(tmp_path, {CALM: swing(100)}, [TWO_SPEEDS], [CERTIFIED | {"Allowed_max": 99}])
    assert verdicts(project) == {"max": True, "del": None}


def test_a_missing_ultimate_case_leaves_the_fatigue_verdict(tmp_path):
    project = project_of(tmp_path, [CALM], [STEADY, {"DLC": "61", "Load": "U", "WSP": 50}], [CERTIFIED])
    assert verdicts(project) == {"max": None, "del": False}
    assert "caution" not in project.fatigue() and "DLC 61 at 50 m/s" in project.extremes()["caution"].item()


def test_excluding_a_seed_keeps_the_verdict_and_excluding_the_last_does_not(tmp_path):
    project = project_of(tmp_path, [CALM, CALM_AGAIN, STORMY], [TWO_SPEEDS], [CERTIFIED])
    assert verdicts(project.edit(runs={CALM: False})) == {"del": False, "max": False}
    assert verdicts(project.edit(runs={STORMY: False})) == {"del": None, "max": None}


def test_a_run_with_no_value_allows_no_pass(tmp_path):
    project = project_of(tmp_path, {CALM: swing(100), CALM_AGAIN: [0, np.nan, 0]}, sensors=[CERTIFIED])
    assert verdicts(project) == {"del": None, "max": None}


def test_a_psf_gives_no_verdict_on_a_clearance(tmp_path):
    sensors = [LOAD | {"Allowed_min": 4.5}]
    [row] = project_of(tmp_path, {CALM: [9, 4, 9]}, [STEADY | {"PSF": 1.35}], sensors).margins().to_dict("records")
    assert row["exceeded"] is None and "Unloaded" in row["problem"]


@pytest.mark.parametrize("m", [4, 10])
def test_a_run_that_diverges_gives_no_del_and_is_named(tmp_path, m):
    write_campaign(tmp_path, [CALM], sensors=[CERTIFIED | {"M": m}])
    (tmp_path / "res" / f"{CALM_AGAIN}.csv").write_text("Time [s],M [kN]\n0,0\n200,5\n400,-1e34\n600,1e34\n")
    project = Project(tmp_path / "book.xlsx")
    [row] = project.fatigue().to_dict("records")
    assert np.isnan(row["del"]) and CALM_AGAIN in row["problem"]
    assert project.check().query("kind == 'diverged'")["run"].tolist() == [CALM_AGAIN]
    assert verdicts(project) == {"max": True, "del": None}
    assert project.edit(runs={CALM_AGAIN: False}).fatigue()["del"].item() == approx(
        100 * (LIFE * 6 / 1e7) ** (1 / m), rel=1e-4
    )


def test_every_result_says_that_it_rests_on_a_run_that_has_gone(tmp_path):
    sensors = [CERTIFIED | {"Pair": "Twin"}, LOAD | {"Name": "Twin"}]
    path = write_campaign(tmp_path, {CALM: swing(100), CALM_AGAIN: swing(900)}, sensors=sensors)
    whole = Project(path)
    assert whole.cautions() == [] and "caution" not in whole.extremes()
    (tmp_path / "res" / f"{CALM_AGAIN}.outb").unlink()
    project = Project(path)
    results = [project.statistics(), project.fatigue(), project.extremes(), project.margins(), project.uncertainty()]
    results += [result("Load") for result in (project.collective, project.markov, project.ldd, project.rose)]
    results += [project.envelope("Load"), project.compare(whole), whole.compare(project)]
    assert all(frame["caution"].str.contains(CALM_AGAIN).all() and len(frame) for frame in results)
    mended = project.edit(runs={CALM_AGAIN: False})
    assert mended.cautions() == [] and mended.extremes("Load")["max"].item() == approx(100, rel=1e-4)
