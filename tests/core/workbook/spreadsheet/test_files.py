"""Workbooks as people save them, in each kind of file."""

import datetime
import random
import zipfile
from dataclasses import dataclass, replace
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter
import xlwt

from loadlens.core.model.basis import Edits
from loadlens.core.model.errors import InputError, WorkbookError
from loadlens.core.workbook import SUFFIXES, is_workbook, read_workbook, write_edited
from support.workbooks import write_rows


@dataclass
class Styled:
    value: float | datetime.date | datetime.time
    number_format: str


@dataclass
class Merged:
    value: float | str
    down: int = 0
    across: int = 0


ERROR = object()
DLC = [
    ["DLC", "Load", "PSF", "DLC_dist", "WSP", "WSP_dist"],
    [12, "U/F", 1.35, 97.5, "4:2:8", "Weibull"],
    [13, "U", 1.35, None, "4/6/8", None],
]
SENSORS = [["Name", "Nr", "Ultimate", "Fatigue", "M"], ["Tower", 17, "x", "x", 3.5]]
VARIABLES = [["res_path", "res"], ["Vref", 50], ["fold_tails", True]]


def _cells(rows):
    return ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None)


def save_xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, value in _cells(rows):
                if value is ERROR:
                    sheet.write_formula(r, c, "=1/0", None, "#DIV/0!")
                elif isinstance(value, Styled):
                    sheet.write(r, c, value.value, book.add_format({"num_format": value.number_format}))
                elif isinstance(value, Merged):
                    sheet.merge_range(r, c, r + value.down, c + value.across, value.value)
                else:
                    sheet.write(r, c, value)


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, value in _cells(rows):
            if value is ERROR:
                sheet.row(r).set_cell_error(c, "#DIV/0!")
            elif isinstance(value, Styled):
                sheet.write(r, c, value.value, xlwt.easyxf(num_format_str=value.number_format))
            elif isinstance(value, Merged):
                sheet.write_merge(r, r + value.down, c, c + value.across, value.value)
            else:
                sheet.write(r, c, value)
    book.save(path)


def _ods_cell(value, span=""):
    if isinstance(value, Merged):
        span = f't:number-rows-spanned="{value.down + 1}" t:number-columns-spanned="{value.across + 1}"'
        return _ods_cell(value.value, span)
    if value is None:
        return "<t:table-cell/>"
    if value is ERROR:
        return '<t:table-cell t:formula="of:=1/0" o:value-type="string" o:string-value="" c:value-type="error"/>'
    if isinstance(value, str):
        words = escape(value).replace(" ", "<x:s/>")
        note = "<o:annotation><x:p>a comment</x:p></o:annotation>"
        return f'<t:table-cell {span} o:value-type="string">{note}<x:p><x:span>{words}</x:span></x:p></t:table-cell>'
    percent = isinstance(value, Styled) and value.number_format.endswith("0%")
    value = value.value if isinstance(value, Styled) else value
    kind = {bool: "boolean", datetime.date: "date", datetime.time: "time"}.get(type(value))
    if kind:
        return f'<t:table-cell o:value-type="{kind}" o:{kind}-value="{str(value).lower()}"/>'
    return f'<t:table-cell {span} o:value-type="{"percentage" if percent else "float"}" o:value="{value}"/>'


def save_ods(path, sheets):
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    padding = '<t:table-cell t:number-columns-repeated="1000"/>'
    tables = "".join(
        f'<t:table t:name="{name}">'
        + "".join(f"<t:table-row>{''.join(map(_ods_cell, row))}{padding}</t:table-row>" for row in rows)
        + f'<t:table-row t:number-rows-repeated="1048000">{padding}</t:table-row></t:table>'
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<o:document-content xmlns:o="{urn}:office:1.0" xmlns:t="{urn}:table:1.0" xmlns:x="{urn}:text:1.0" '
            'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
            f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body></o:document-content>",
        )


@pytest.fixture(params=[suffix for suffix in SUFFIXES if suffix not in (".yaml", ".yml")])
def save(request, tmp_path):
    def save(**sheets):
        path = tmp_path / f"book{request.param}"
        writer = {".xls": save_xls, ".ods": save_ods}.get(request.param, save_xlsx)
        writer(path, sheets if len(sheets) > 2 else {"DLC": DLC, "Sensors": SENSORS, "Variables": VARIABLES} | sheets)
        return path

    return save


@pytest.fixture
def clean(tmp_path):
    return read_workbook(write_rows(tmp_path / "clean.xlsx", DLC=DLC, Sensors=SENSORS, Variables=VARIABLES))


def same(basis, other):
    return replace(basis, path=other.path, findings=other.findings) == other


def with_cell(rows, row, column, value):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows


def only_problem(path):
    with pytest.raises(WorkbookError) as caught:
        read_workbook(path)
    ((cell, message),) = caught.value.problems
    return f"{cell}: {message}"


def test_an_untidy_workbook_equals_the_clean_one(save, clean):
    dlc = [
        [Merged("Load cases of the DLC study", across=4)],
        ["DLC"],
        [],
        [None, " name", "LOAD", "psf [-]", "DLC dist", "Wsp ", "wsp_DIST", "Checked", "Files"],
        [None, "DLCxxx", "U: ultimate", "Partial safety factor", "[%]", "Wind speed [m/s]"],
        [None, Merged("Power production", across=5)],
        [None, "DLC 1.2", "f,u ", "1,35", "97,5 %", " 4 : 2 : 8", "weibull", ERROR],
        [],
        [None, " name", "LOAD", "psf [-]"],
        [None, 1.3, "\xa0u", "1.35", "None", "4, 6, 8", "-", Styled(datetime.date(2020, 1, 2), "yyyy-mm-dd")],
        [None, None, None, "Totals", 97.5, None, None, None, 6],
        [None, "All winds are at hub height."],
    ]
    sensors = [["Sensors"], ["NAME", "nr", "ultimate", "fatigue", "m"], ["The name", "Channel", "if needed"]]
    sensors += [["Tower loads"], [" Tower", "17", "X", "yes", "3,5"]]
    variables = [["Settings"], [None, "Name", "Unit", "Value"], [None, "RES_PATH", None, "./res/"]]
    variables += [[None, "vref ", "m/s", "50,0"], [None, "Fold_tails", None, "x"]]
    basis = read_workbook(save(**{"Notes": [["a"]], "dlc ": dlc, "SENSORS": sensors, "variables": variables}))
    assert same(basis, clean)
    assert [(finding.severity, finding.kind) for finding in basis.findings] == [("info", "skipped_row")] * 4


@pytest.mark.parametrize("cell", [Styled(0.975, "0.0%"), Styled(0.975, "0.00%"), Styled(97.5, '0.0"%"')])
def test_a_percent_format(save, clean, cell):
    assert same(read_workbook(save(DLC=with_cell(DLC, 1, 3, cell))), clean)


def test_a_factor_formatted_as_percent(save, clean):
    assert same(read_workbook(save(DLC=with_cell(DLC, 1, 2, Styled(1.35, "0%")))), clean)


def test_an_error_value_is_not_a_blank(save):
    assert "gives an error" in only_problem(save(DLC=with_cell(DLC, 1, 2, ERROR)))
    assert only_problem(save(Sensors=with_cell(SENSORS, 1, 3, ERROR))).startswith("Sensors!D2 '#")


@pytest.mark.parametrize(
    "cell", [Styled(datetime.time(4, 2, 8), "h:mm:ss"), Styled(datetime.date(2008, 4, 6), "d/m/yy")]
)
def test_a_list_that_became_a_date(save, cell):
    message = only_problem(save(DLC=with_cell(DLC, 1, 4, cell)))
    assert message.startswith("DLC!E2")
    assert "into a date or a time" in message


def test_a_value_merged_downwards_holds_in_each_row(save, clean):
    rows = with_cell(with_cell(DLC, 1, 2, Merged(1.35, down=1)), 2, 2, None)
    assert same(read_workbook(save(DLC=rows)), clean)


def test_a_value_merged_sideways_is_refused(save):
    rows = [SENSORS[0], ["Tower", 17, Merged("x", across=1), None, 3.5]]
    assert only_problem(save(Sensors=rows)).startswith("Sensors!D2: the cell is merged with C2.")


def test_an_edited_copy_of_each_kind(save, clean, tmp_path):
    rows = with_cell(with_cell(DLC, 1, 2, Merged(1.35, down=1)), 2, 2, None)
    source = read_workbook(save(DLC=with_cell(rows, 1, 3, Styled(0.975, "0.0%")), Notes=[["kept"]]))
    write_edited(source, Edits(), tmp_path / "same.xlsx")
    assert same(read_workbook(tmp_path / "same.xlsx"), clean)
    assert openpyxl.load_workbook(tmp_path / "same.xlsx")["Notes"]["A1"].value == "kept"
    write_edited(source, Edits(psf={"12": 1.1}, share={"12": 0.9}), tmp_path / "copy.xlsx")
    first, second = read_workbook(tmp_path / "copy.xlsx").cases
    assert (first.psf, second.psf, first.tag("dlc").dist.amounts) == (1.1, 1.35, (0.9,))


def test_formulas_without_results(clean, tmp_path):
    book = openpyxl.load_workbook(clean.path)
    book["DLC"]["C2"] = "=1+0.35"
    book["DLC"]["D4"] = "=SUM(D2:D3)"
    book.save(tmp_path / "none.xlsx")
    assert only_problem(tmp_path / "none.xlsx").startswith("DLC!C2 '=1+0.35': the formula has no saved result")
    sheets = {"DLC": with_cell(DLC, 1, 3, "=100-2.5"), "Sensors": SENSORS, "Variables": VARIABLES}
    save_xlsx(tmp_path / "zero.xlsx", sheets)
    assert "no saved result" in only_problem(tmp_path / "zero.xlsx")


def test_a_missing_sheet(save):
    message = only_problem(save(DLC=DLC, Sensor=SENSORS, Variables=VARIABLES))
    assert message == "sheet Sensors: the workbook has no sheet of this name. Is it 'Sensor'?"


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(clean):
    book = openpyxl.load_workbook(clean.path)
    book["DLC"]["XFD1048576"] = "x"
    book.save(clean.path)
    with pytest.raises(InputError, match="sheet DLC reaches to XFD1048576"):
        read_workbook(clean.path)


def test_is_workbook(save, tmp_path):
    path = save()
    assert is_workbook(path)
    assert not is_workbook(path.rename(path.with_name(f"~${path.name}")))
    assert not is_workbook(path)
    assert not is_workbook(write_rows(tmp_path / "report.xlsx", Fatigue=[[1]]))


def test_other_files(tmp_path):
    with pytest.raises(InputError, match=r"gone\.xlsx: cannot open"):
        read_workbook(tmp_path / "gone.xlsx")
    (tmp_path / "text.xlsx").write_text("DLC,Load")
    with pytest.raises(InputError, match=r"text\.xlsx: it is not a workbook"):
        read_workbook(tmp_path / "text.xlsx")


def test_a_file_cut_short_is_refused_by_name(save):
    path = save()
    data = path.read_bytes()
    for length in random.Random(1).sample(range(8, len(data) - 600), 20):
        path.write_bytes(data[:length])
        with pytest.raises(InputError, match=path.name):
            read_workbook(path)
