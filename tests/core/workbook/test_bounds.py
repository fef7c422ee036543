"""Small workbooks that could cost much time or memory."""

import tracemalloc

import openpyxl
import pytest

from loadlens.core.campaign.matching import match_runs
from loadlens.core.model.basis import Edits
from loadlens.core.model.errors import InputError, WorkbookError
from loadlens.core.workbook import pattern, read_workbook, write_edited
from loadlens.core.workbook.spreadsheet import xlsx
from loadlens.core.workbook.spreadsheet.files import read_grids

TAGS = r"dlc(?P<dlc>\d+)_ws(?P<wsp>\d+)"
FITS, MISFIT = "iea15mw_monopile_dlc12_ws04_s1.outb", "iea15mw_monopile_of_the_second_loop_dlc12_wsp04_s1.outb"


def test_a_repeat_within_a_repeat_gives_its_result(read):
    matching = match_runs(read(variables={"file_pattern": rf"(\w+_?)+{TAGS}"}), dict.fromkeys([FITS, MISFIT]), ())
    assert matching.files.tolist() == [FITS]


@pytest.mark.parametrize(("start", "words"), [(r"(\w|\w\w|\w+_?)+", "too long"), ("(a{1000}){1000}", "10,000 repeats")])
def test_a_pattern_that_costs_too_much_is_refused_by_its_cell(read, monkeypatch, start, words):
    monkeypatch.setattr(pattern, "SECONDS", 0.05)
    variables = {"file_pattern": start + TAGS}
    with pytest.raises(WorkbookError, match=f"Variables!B7 .*{words}"):
        match_runs(read(variables=variables), {MISFIT: None}, ())
    with pytest.raises(WorkbookError, match=f"file_pattern cannot be used.*{words}"):
        read(variables=variables, Runs=[{"file": MISFIT, "probability": 1}])


def test_a_far_cell_changes_nothing_and_takes_little_memory(read, tmp_path):
    clean = read()
    book = openpyxl.load_workbook(clean.path)
    book["Sensors"]["ALL3000"] = 1
    book.save(clean.path)
    tracemalloc.start()
    write_edited(read_workbook(clean.path), Edits(m={"Tower": 5}), tmp_path / "copy.xlsx")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6
    [sensor] = read_workbook(tmp_path / "copy.xlsx").sensors
    assert (sensor.name, sensor.signals, sensor.m) == ("Tower", clean.sensors[0].signals, 5)


def test_both_readers_of_xlsx_give_the_same_cells(demo, monkeypatch):
    dense = read_grids(demo, lambda name: True)
    monkeypatch.setattr(xlsx, "_SPARSE_CELLS", 0)
    monkeypatch.setattr(xlsx, "_SPARSE_RATIO", 0)
    assert read_grids(demo, lambda name: True) == dense


def test_a_value_merged_over_a_whole_sheet_is_refused(read):
    book = openpyxl.load_workbook(path := read().path)
    book["Sensors"]["K1"] = "note"
    book["Sensors"].merged_cells.add("K1:R1000000")
    book.save(path)
    with pytest.raises(InputError, match="merged or repeated over K1:R1000000"):
        read_workbook(path)
