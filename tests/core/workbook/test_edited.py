from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
import xlsxwriter

from loadlens.core.model.basis import Distribution, Edits
from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError
from loadlens.core.workbook import read_workbook, write_edited


@pytest.fixture
def edit(tmp_path):
    def edit(basis, *args, **kwargs):
        write_edited(basis, args[0], tmp_path / "copy.xlsx", *args[1:], **kwargs)
        return read_workbook(tmp_path / "copy.xlsx")

    return edit


def test_every_edit_reads_back_and_the_rest_stays(demo, edit):
    before, source = demo.read_bytes(), read_workbook(demo)
    edits = Edits(
        excluded_dlcs=frozenset({"41"}),
        share={"12": 0.903},
        psf={"13": 1.5},
        m={"YawTilt": 5},
        neq={"YawTilt": 2e6},
        lult={"BladeFlap": 4e4},
    )
    variables = {"weibull_a": 9.5, "weibull_k": 2.2, "lifetime": 25, "fold_tails": True, "rainflow": "windap"}
    copy = edit(source, edits, variables=variables)
    cases, sensors = list(source.cases), list(source.sensors)
    share = replace(cases[0].tags[0], dist=Distribution("share", (0.903,)))
    cases[0] = replace(cases[0], tags=(share, *cases[0].tags[1:]))
    cases[1], cases[4] = replace(cases[1], psf=1.5), replace(cases[4], fatigue=False)
    sensors[4], sensors[8] = replace(sensors[4], lult=4e4), replace(sensors[8], m=5, neq=2e6, allowed_del=None)
    settings = {"weibull": Weibull(9.5, 2.2), "years": 25, "fold_tails": True, "rainflow": "windap"}
    assert copy == replace(source, path=copy.path, cases=tuple(cases), sensors=tuple(sensors), **settings)
    assert demo.read_bytes() == before


def test_a_real_workbook_keeps_its_totals_and_formats(corpus, edit):
    source = read_workbook(corpus / "workbooks" / "DLC_test.xlsx")
    copy = edit(source, Edits())
    assert copy == replace(source, path=copy.path)
    book = openpyxl.load_workbook(copy.path)
    assert (book["DLC"]["L7"].value, book["Sensors"]["I2"].number_format) == ("=SUM(L3:L6)", "0E+00")


def test_a_formula_that_is_read_keeps_the_value_that_it_had(tmp_path, edit):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("DLC")
        for index, row in enumerate([["DLC", "Load", "DLC_dist", "WSP"], [12, "F", 97.5, 8], [64, "F", 0, 8]]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C3", "=100-C2", None, 2.5)
        sheet.write("A1", "DLC", book.add_format({"bold": True}))
        book.add_worksheet("Sensors")
        sheet = book.add_worksheet("Variables")
        sheet.write("A1", "lifetime")
        sheet.write_formula("B1", "=5*5", None, 25)
    copy = edit(read_workbook(tmp_path / "book.xlsx"), Edits(share={"12": 0.9}))
    assert ([case.tag("dlc").dist.amounts for case in copy.cases], copy.years) == ([(0.9,), (0.025,)], 25)
    assert openpyxl.load_workbook(copy.path)["DLC"]["A1"].font.bold


def test_runs(read, edit):
    source = read(Runs=[{"file": "a/one", "dlc": 12, "exclude": "x"}, {"file": "a\\two.outb", "dlc": 12}])
    files = {"one": "a/one", "two": "a/two.outb", "three": "=three.nc#1", "four": "four.outb"}
    copy = edit(source, Edits(runs={"one": True, "two": False, "three": False, "four": True}), files)
    assert [(run.file, run.dlc, run.exclude) for run in copy.listed_runs] == [
        ("a/one", "12", False),
        ("a/two.outb", "12", True),
        ("=three.nc#1", None, True),
    ]
    assert openpyxl.load_workbook(copy.path)["Runs"]["A4"].data_type == "s"


def test_missing_columns_and_sheets_are_added(read, edit):
    rows = [{"PSF": ..., "DLC_dist": ...}, {"PSF": ..., "DLC_dist": ..., "DLC": 41, "WSP_dist": "#1/#2/#3"}]
    edits = Edits(runs={"a": False}, psf={"12": 1.1}, share={"12": 0.5}, m={"Tower": 6})
    copy = edit(read(rows), edits, {"a": "a.outb"})
    assert [case.tag("dlc").dist for case in copy.cases] == [Distribution("share", (0.5,)), None]
    assert (copy.cases[0].psf, copy.sensors[0].m, copy.listed_runs[0].exclude) == (1.1, 6, True)


def test_clearing_and_replacing(read, edit):
    source = read(sensor={"Lult": 5}, variables={"LIFETIME": 30, "renormalise": "x"})
    copy = edit(source, Edits(lult={"Tower": None}), variables={"lifetime": 25, "renormalise": False})
    assert (copy.sensors[0].lult, copy.years, copy.renormalise) == (None, 25, False)


def test_a_download_keeps_res_path(read):
    data = BytesIO()
    write_edited(read(), Edits(), data)
    assert openpyxl.load_workbook(data)["Variables"]["B2"].value == "res"


def test_refusals(read, edit):
    source = read()
    before = source.path.read_bytes()
    with pytest.raises(InputError, match="never changes your workbook"):
        write_edited(source, Edits(psf={"12": 2}), source.path.parent / ".." / source.path.parent.name / "book.xlsx")
    with pytest.raises(InputError, match="no DLC '99'"):
        edit(source, Edits(psf={"99": 2}))
    assert source.path.read_bytes() == before


@pytest.mark.parametrize(("edits", "allowed"), [(Edits(neq={"Tower": 1e6}), 200), (Edits(m={"Tower": 5}), None)])
def test_an_allowed_del_follows_neq_and_goes_with_its_slope(read, edit, edits, allowed):
    copy = edit(read(sensor={"M": 4, "NeqL": 16e6, "Allowed_DEL": 100}), edits)
    assert copy.sensors[0].allowed_del == allowed
    assert "was 100, for M 4" in openpyxl.load_workbook(copy.path)["Sensors"]["F2"].comment.text
