"""What a server knows of its workbooks."""

import pytest

from loadlens.dashboard.runtime.catalogue import Catalogue
from support.campaigns import write_campaign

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
