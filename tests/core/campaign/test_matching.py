"""Which file is which run."""

import shutil

import pytest
from pytest import approx

from loadlens.core import InputError, Project
from support.campaigns import LOAD, STEADY, column, project_of, swing, write_campaign, write_run
from support.results import write_out


def shares(project):
    return column(project.weights(), "run", "probability")


def test_file_pattern_reads_the_path(tmp_path):
    pattern = r"DLC(?P<dlc>\dp\d)/NTM(?P<wsp>[\dp]+)mps_Y(?P<wdir>-?\d+)"
    row = STEADY | {"WSP": "7.5/9", "WSP_dist": "60/40", "Wdir": "0/350", "Wdir_dist": "90/10"}
    runs = ["DLC1p2/NTM7p5mps_Y00", "DLC1p2/NTM9p0mps_Y-10"]
    project = project_of(tmp_path, runs, [row], variables={"file_pattern": pattern})
    assert shares(project) == approx({"NTM7p5mps_Y00": 0.54, "NTM9p0mps_Y-10": 0.04})


def test_res_folder_ignores_letter_case_and_keeps_other_folders_out(tmp_path):
    project = project_of(
        tmp_path, ["dlc12_iec/DLC12_WSP08_s1", "old/dlc12_wsp08_s2"], variables={"res_folder": "DLC%s_IEC"}
    )
    assert shares(project) == approx({"DLC12_WSP08_s1": 1})
    assert "not in the folder DLC12_IEC" in project.check()["message"][0]


def test_names_that_repeat_are_told_apart_by_their_folders(tmp_path):
    row = STEADY | {"WSP": "6/10", "WSP_dist": "60/40"}
    variables = {"file_pattern": r"(?P<dlc>\d+)/(?P<wsp>\d+)/run"}
    project = project_of(tmp_path, ["12/6/run", "12/10/run"], [row], variables=variables)
    assert shares(project) == approx({"12/6/run": 0.6, "12/10/run": 0.4})
    assert project.check().empty


def test_a_run_in_two_formats_counts_once_and_module_output_is_no_run(tmp_path):
    for name in ("dlc12_wsp08.out", "dlc12_wsp08.MD.out"):
        write_out(tmp_path / "res" / name, [0, 1, 2], {"M": swing(7)})
    project = project_of(tmp_path, {"dlc12_wsp08": swing(5)})
    assert project.statistics()[["runs", "max"]].iloc[0].tolist() == [1, 5]
    assert project.check()[["severity", "kind"]].to_numpy().tolist() == [["info", "duplicate"]]
    assert project_of(tmp_path, {}, variables={"res_ext": "out"}).statistics()["max"][0] == 7


def test_the_runs_sheet_overrides_a_name(tmp_path):
    row = STEADY | {"WSP": "6/10", "WSP_dist": "60/40"}
    project = project_of(
        tmp_path, ["dlc12_wsp06_s1", "dlc12_wsp06_s2"], [row], Runs=[{"file": "dlc12_wsp06_s2", "wsp": 10}]
    )
    assert shares(project) == approx({"dlc12_wsp06_s1": 0.6, "dlc12_wsp06_s2": 0.4})


@pytest.mark.parametrize(
    ("files", "message"),
    [(["run"], "fits both a/run.outb and b/run.outb"), (["a/run", "a/run.outb"], "is the same run as Runs!A2")],
)
def test_a_listed_name_must_fit_one_run(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        project_of(tmp_path, ["a/run", "b/run"], Runs=[{"file": file, "dlc": 12} for file in files])


def test_a_listed_name_follows_its_file_to_another_folder(tmp_path):
    project_of(tmp_path, ["old/calm"], Runs=[{"file": "calm", "dlc": 12}])
    (tmp_path / "res/old").rename(tmp_path / "res/new")
    assert shares(Project(tmp_path / "book.xlsx")) == approx({"calm": 1})


def test_a_sea_state_can_be_deleted_with_its_row(tmp_path):
    names = ["dlc12_wsp08_hs1", "dlc12_wsp08_hs2"]
    project_of(tmp_path, names, Runs=[{"file": name, "probability": 0.5} for name in names])
    (tmp_path / "res/dlc12_wsp08_hs2.outb").unlink()
    assert shares(project_of(tmp_path, {}, Runs=[{"file": names[0], "probability": 1}])) == approx({names[0]: 1})


def test_unclaimed_runs_are_reported_from_the_store_alone(tmp_path):
    project_of(tmp_path, ["dlc12_wsp08", "dlc13_wsp08"], [STEADY, STEADY | {"DLC": "13", "Load": "U"}])
    for file in (tmp_path / "res").glob("*.outb"):
        file.unlink()
    assert project_of(tmp_path, {}).check().query("kind == 'unclaimed'")["run"].tolist() == ["dlc13_wsp08"]


def test_a_workbook_without_runs_says_where_it_looked(tmp_path):
    path = write_campaign(tmp_path, ["seed1"])
    with pytest.raises(InputError, match=r"no row of the DLC sheet claims a run.*seed1\.outb"):
        Project(path)
    shutil.rmtree(tmp_path / "res")
    with pytest.raises(InputError, match=r"Variables!B2 'res': the results folder .* does not exist"):
        Project(path)


def test_every_sensor_that_no_run_has_is_refused_at_once(tmp_path):
    write_run(tmp_path, "dlc12_wsp08", {"TwrBsMyt": swing(1)})
    with pytest.raises(InputError, match=r"(?s)Sensors!B2.*Did you mean 'TwrBsMyt'.*Sensors!B3.*no channel 9"):
        project_of(tmp_path, {}, sensors=[LOAD | {"Nr": "TwrBsMy"}, {"Name": "Ninth", "Nr": 9}])
