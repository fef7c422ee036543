"""Files beside a run: its modules' outputs, a farm's turbines, and files that are no runs."""

import numpy as np
import pytest
from pytest import approx
from scipy.io import savemat

from loadlens.core import InputError, Project, inspect
from loadlens.core.formats import names
from support.campaigns import LIFE, LOAD, column, project_of, swing, write_campaign, write_run
from support.results import write_out

RUN = "dlc12_wsp08"
TIME = np.arange(601.0)


def one_cycle(size):
    """The lifetime DEL of one cycle of this range in every ten minutes."""
    return size * (LIFE * 6 / 1e7) ** 0.25


def sensors(*channels):
    return [LOAD | {"Name": channel, "Nr": channel} for channel in channels]


def peak(size, time=TIME):
    return np.interp(time, [0, 300, 600], swing(size))


def test_a_modules_channels_have_its_prefix_and_the_runs_times(tmp_path):
    write_out(tmp_path / "res" / f"{RUN}.MD.out", TIME[::2], {"FairTen1": peak(30, TIME[::2])})
    log = "".join(f"{time} {value}\n" for time, value in zip(TIME[1:], peak(5)[1:], strict=True))
    (tmp_path / "res" / f"{RUN}.RO.dbg2").write_text(f"Written by ROSCO\nTime GenTq\n\n{log}")
    project = project_of(tmp_path, {RUN: peak(10)}, sensors=sensors("M", "MD.FairTen1", "RO2.GenTq"))
    assert project.fatigue()["del"].tolist() == approx([one_cycle(10), one_cycle(30), one_cycle(5)], rel=2e-3)
    assert project.check().empty
    listed = inspect(tmp_path / "res" / f"{RUN}.outb")
    assert column(listed, "nr", "channel") == {1: "Time", 2: "M", 3: "MD.FairTen1", 4: "RO2.GenTq"}


def test_a_module_is_judged_only_where_a_sensor_uses_it(tmp_path):
    fine = np.arange(0, 400, 0.25)
    write_out(tmp_path / "res" / f"{RUN}.MD.out", fine, {"FairTen1": peak(30, fine)})
    assert project_of(tmp_path, {RUN: peak(10)}).check().empty
    found = " ".join(project_of(tmp_path, {}, sensors=sensors("MD.FairTen1")).check()["message"])
    assert "NaN or overflow in MD.FairTen1, from 401 s" in found
    assert "a sample every 0.25 s, and its run every 1 s" in found and "res_ext .MD.out" in found


def test_a_module_that_is_no_table_is_named_and_spares_its_run(tmp_path):
    write_run(tmp_path, RUN, peak(10))
    (tmp_path / "res" / f"{RUN}.slurm.out").write_text("Job finished\n")
    project = project_of(tmp_path, {})
    assert project.fatigue()["del"].item() == approx(one_cycle(10))
    assert f"{RUN}.slurm.out adds no channels" in project.check()["message"].item()


def test_a_changed_module_is_read_again(tmp_path):
    for size in (30, 4000):
        write_out(tmp_path / "res" / f"{RUN}.MD.out", TIME, {"FairTen1": peak(size)})
        project = project_of(tmp_path, {RUN: peak(10)} if size == 30 else {}, sensors=sensors("MD.FairTen1"))
        assert project.fatigue()["del"].item() == approx(one_cycle(size))


def test_a_store_made_without_the_modules_opens_as_it_is(tmp_path, monkeypatch):
    write_out(tmp_path / "res" / f"{RUN}.MD.out", TIME, {"FairTen1": peak(30)})
    book = write_campaign(tmp_path, {RUN: peak(10)})
    with monkeypatch.context() as patch:
        patch.setattr(names, "modules_by_run", lambda _: {})
        Project(book)
    project = Project(book, build=False)
    assert set(project.check()["severity"]) == {"info"}
    assert project.series(RUN, "Load").to_numpy().max() == approx(10)


@pytest.mark.parametrize("has_own_file", [True, False])
def test_each_turbine_of_a_farm_has_its_own_channels(tmp_path, has_own_file):
    for turbine, size in ((1, 10), (2, 20), (10, 40)):
        write_run(tmp_path, f"{RUN}.T{turbine}", peak(size))
    write_out(tmp_path / "res" / f"{RUN}.T2.MD.out", TIME, {"Line": peak(7)})
    if has_own_file:
        write_out(tmp_path / "res" / f"{RUN}.out", TIME[:-1:7], {"RtVAmbT1": np.full(86, 8.0)})
    project = project_of(tmp_path, {}, sensors=sensors("T1.M", "T2.M", "T10.M", "T2.MD.Line"))
    assert project.fatigue()["del"].tolist() == approx([one_cycle(size) for size in (10, 20, 40, 7)])
    assert project.weights()["run"].tolist() == [RUN]
    assert project.check().empty
    assert project.recording(RUN).info()["samples"] == 601


def test_res_ext_still_chooses_one_turbine(tmp_path):
    for turbine, size in ((1, 10), (2, 20)):
        write_run(tmp_path, f"{RUN}.T{turbine}", peak(size))
    assert project_of(tmp_path, {}, variables={"res_ext": ".T2.outb"}).fatigue()["del"].item() == approx(one_cycle(20))


def test_an_unreadable_turbine_leaves_its_farms_run_out(tmp_path):
    for seed in (1, 2):
        for turbine in (1, 2):
            write_run(tmp_path, f"{RUN}_s{seed}.T{turbine}", peak(10 * seed + turbine))
    (tmp_path / "res" / f"{RUN}_s2.T2.outb").write_bytes(b"")
    found = project_of(tmp_path, {}, sensors=sensors("T1.M")).check()
    assert f"{RUN}_s2.T2.outb is empty" in found.loc[found["severity"] == "error", "message"].item()


def test_plain_tables_named_dat_are_runs(tmp_path):
    (tmp_path / "res").mkdir()
    (tmp_path / "res" / f"{RUN}.dat").write_text("Time M\n0 0\n300 10\n600 0\n")
    assert project_of(tmp_path, {}).fatigue()["del"].item() == approx(one_cycle(10))


def test_general_formats_beside_a_solvers_runs_count_only_if_listed(tmp_path):
    write_run(tmp_path, RUN, peak(10))
    savemat(tmp_path / "res" / f"{RUN}_s2.mat", {"Time": TIME, "M": peak(20)})
    savemat(tmp_path / "res" / "gains.mat", {"k": 1})
    (tmp_path / "res" / f"{RUN}_ElastoDyn.dat").write_text("------- ELASTODYN INPUT FILE\n")
    project = project_of(tmp_path, {})
    assert project.weights()["run"].tolist() == [RUN]
    said = column(project.check(), "severity", "message")
    assert f"{RUN}_s2.mat" in said["warning"] and "gains.mat" in said["info"]
    assert len(project_of(tmp_path, {}, Runs=[{"file": f"{RUN}_s2.mat"}]).weights()) == 2


def test_a_missing_farm_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        inspect(tmp_path / "a.farm")
