"""`init` and `check` name every file that they leave out."""

import json

import pytest
from pytest import approx

from loadlens.core import Project, init_workbook
from support import DATA
from support.campaigns import column, project_of, swing
from support.results import write_out

FOLDERS = DATA / "cases" / "campaigns"
EXPECTED = {case["folder"][10:]: case for case in json.loads((DATA / "cases/campaigns.json").read_bytes())["campaigns"]}


def tower_del(workbook):
    table = Project(workbook, store=workbook.with_suffix(".store")).fatigue()
    [value] = table.loc[table["sensor"].str.contains("Tower"), "del"]
    return value


def test_each_turbine_of_a_farm_has_its_own_del(tmp_path):
    notes = " ".join(init_workbook(FOLDERS / "farm", tmp_path / "first.xlsx"))
    dels = column(Project(tmp_path / "first.xlsx", store=tmp_path / "store").fatigue(), "sensor", "del")
    assert "Question" not in notes
    for turbine in ("T1", "T2"):
        assert dels[f"TowerBaseMy_{turbine}"] == approx(EXPECTED["farm"][f"del_TwrBsMyt_{turbine}"], rel=1e-6)


@pytest.mark.parametrize(("runs", "words"), [(["dlc12_wsp08"], "turbines are not read"), ([], "count as runs of one")])
def test_check_warns_of_a_farm_with_no_turbine_chosen(tmp_path, runs, words):
    for ending in ("T1", "T2", "T1.MD"):
        write_out(tmp_path / "res" / f"dlc12_wsp08.{ending}.out", [0, 1, 2], {"M": swing(7)})
    project = project_of(tmp_path, runs)
    found = project.check()
    [warning] = found.loc[found["message"].str.contains(words) & (found["severity"] == "warning"), "message"]
    assert "T1.out" in warning and "T2.out" in warning
    assert len(project.weights()) == (1 if runs else 2)


def test_lc_is_the_load_case(tmp_path):
    init_workbook(FOLDERS / "lc_names", tmp_path / "first.xlsx")
    assert tower_del(tmp_path / "first.xlsx") == approx(EXPECTED["lc_names"]["del_TwrBsMyt"], rel=1e-6)


def test_a_version_is_no_wind_speed(tmp_path):
    init_workbook(FOLDERS / "version_in_name", tmp_path / "first.xlsx")
    assert tower_del(tmp_path / "first.xlsx") == approx(EXPECTED["version_in_name"]["del_TwrBsMyt"], rel=1e-6)


@pytest.mark.parametrize("matrix", ["Case,Wind,Seed\n1,8,1\n2,10,1\n", "Name,Time,Wind\na,600,8\nb,600,10\n"])
@pytest.mark.parametrize("name", ["cases.csv", "DLC13_matrix.csv"])
def test_a_case_matrix_is_no_run_and_other_files_are_named(tmp_path, name, matrix):
    (folder := tmp_path / "res").mkdir()
    for wind in (8, 10):
        (folder / f"ws{wind}.csv").write_text("Time,TwrBsMyt [kNm]\n0,1\n1,5\n2,1\n")
    (folder / name).write_text(matrix)
    (folder / "ws12.raw").write_bytes(b"?")
    notes = " ".join(init_workbook(folder, tmp_path / "first.xlsx"))
    assert f"not taken for runs: {name}." in notes
    assert "not taken for results: ws12.raw." in notes
    project = Project(tmp_path / "first.xlsx")
    assert sorted(project.weights()["run"]) == ["ws10", "ws8"]
    assert project.check()["message"].str.contains(f"{name} is in no result").any()
