"""What a server knows of its workbooks."""

import os
import shutil

import pytest

from loadlens.dashboard.runtime.catalogue import Catalogue
from support.campaigns import write_campaign
from support.formats import netcdf_cases

RUNS = ["dlc12_wsp08_s1", "dlc12_wsp08_s2"]


def opened(catalogue, name):
    job = catalogue.open(name)
    assert job.finished.wait(120)
    return job


@pytest.mark.parametrize(("kept", "fault"), [(2000, "the workbook is damaged"), (0, "it is not a workbook")])
def test_a_damaged_workbook_is_listed_with_its_fault(tmp_path, kept, fault):
    whole = write_campaign(tmp_path, RUNS).read_bytes()
    (tmp_path / "a.xlsx").write_bytes(whole[:kept])
    (tmp_path / "~$book.xlsx").write_bytes(b"locked")
    catalogue = Catalogue(tmp_path)
    assert catalogue.names == ["book.xlsx", "a.xlsx"]
    state = catalogue.state("a.xlsx")
    assert (state.state, fault in state.detail) == ("cannot be opened", True)
    assert fault in opened(catalogue, "a.xlsx").error
    (tmp_path / "a.xlsx").write_bytes(whole)
    opened(catalogue, "a.xlsx")
    assert catalogue.state("a.xlsx").state == "ready"


def test_one_look_tells_both_workbooks_of_a_folder_that_a_file_of_cases_has_changed(tmp_path):
    shutil.copy(write_campaign(tmp_path, RUNS), tmp_path / "other.xlsx")
    netcdf_cases(cases := tmp_path / "res" / "waves.nc")
    catalogue = Catalogue(tmp_path)
    jobs = {name: opened(catalogue, name) for name in ("book.xlsx", "other.xlsx")}
    catalogue.watch("book.xlsx", now=True)
    assert [catalogue.is_current(*pair) for pair in jobs.items()] == [True, True]
    os.utime(cases, (0, 0))
    catalogue.watch("book.xlsx", now=True)
    assert [catalogue.is_current(*pair) for pair in jobs.items()] == [False, False]
