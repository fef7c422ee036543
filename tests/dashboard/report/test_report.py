"""The report in its four formats, read back by other programs."""

import base64
import gzip
import hashlib
import io
import json
import re
import zipfile
from dataclasses import replace
from html import unescape
from importlib.metadata import version

import docx
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from bokeh.embed import json_item
from pytest import approx

from loadlens.core import InputError, Project
from loadlens.dashboard.cards.content import Card, Column, Table
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.charts.interactive.chart import Chart
from loadlens.dashboard.cli import main
from loadlens.dashboard.pages import SECTIONS, fatigue
from loadlens.dashboard.pages import report as page
from loadlens.dashboard.report import batch
from loadlens.dashboard.report.describe import describe
from loadlens.dashboard.report.document import FORMATS, Element, Report, SectionHeading, write
from loadlens.dashboard.report.thinning import thinned
from loadlens.dashboard.report.writers import pdf
from loadlens.dashboard.report.writers.packing import Packer
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import Viewer
from loadlens.dashboard.style.text import as_csv, figure
from loadlens.dashboard.ui.board import Board
from support.campaigns import LOAD, STEADY, Mixed, swing, write_campaign

RUN, OTHER = "dlc12_wsp08_s1", "dlc12_wsp08_s2"
ODD = "=Bøj é <b>#x $a_b$ & @c"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return Mixed(tmp_path_factory.mktemp("mixed"))


def loadlens(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code


def described(project, *sections, sheets=False, **selection):
    view = batch.view_of(
        project, Selection(workbook="book.xlsx", omit=batch.omitted(SECTIONS, sections), **selection), SECTIONS
    )
    report = describe(view, SECTIONS, "0" * 64, sheets=sheets)
    return replace(report, blocks=list(report.blocks))


def elements(report):
    return {block.card.title: block for block in report.blocks if isinstance(block, Element)}


def pages(data):
    return [own.extract_text().replace("\u200b", "") for own in pypdf.PdfReader(io.BytesIO(data)).pages]


def sheets(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return {sheet.title: list(sheet.values) for sheet in book}


def words(data, format):
    """All that a reader sees, with one space between words and cells."""
    if format == "pdf":
        text = " ".join(pages(data))
    elif format == "xlsx":
        text = " ".join(str(cell) for rows in sheets(data).values() for row in rows for cell in row)
    elif format == "docx":
        paragraphs = docx.Document(io.BytesIO(data)).element.xpath("//w:p")
        text = " ".join("".join(own.xpath(".//w:t/text()")) for own in paragraphs)
    else:
        text = unescape(re.sub(r"<[^>]*>", " ", data.decode().partition("<main>")[2].partition("</main>")[0]))
    return " ".join(text.split())


def test_numbers_are_the_same_on_the_page_from_the_command_line_and_in_every_format(mixed, tmp_path, capsys):
    load = mixed.lifetime_del("Mx", 4, 1e6, weibull=(8.5, 2.4), years=25)
    top = max(mixed.runs[run]["Mx"].max() * psf for run, psf in mixed.psf.items())
    options = [mixed.path, "--weibull", 8.5, 2.4, "--years", 25, "--sensor", "Mx"]
    assert loadlens("fatigue", *options, "--format", "json") == 0
    [printed] = json.loads(capsys.readouterr().out)
    assert printed["del"] == approx(load, rel=1e-4)

    view = Viewer(mixed.project, Catalogue(mixed.path)).view(Selection(a=8.5, k=2.4, years=25, sensors=("Mx",)))[0]
    board = Board([fatigue.dels], print)
    board.prepare(view)()
    shown = [cell if isinstance(cell, str) else cell["text"] for cell in board.layout[0][1].shown["rows"][0]["cells"]]
    assert shown[5] == figure(load)

    for format in FORMATS:
        file = tmp_path / f"report.{format}"
        assert loadlens("report", *options, "-o", file, "--section", "summary", "--section", "fatigue") == 0
        text = words(file.read_bytes(), format)
        for fact in (hashlib.sha256(mixed.path.read_bytes()).hexdigest(), f"loadlens {version('loadlens')}"):
            assert fact in text
        assert "Weibull A = 8.5 m/s, k = 2.4" in text and "25 years" in text and "ASTM E1049" in text
        if format != "xlsx":
            assert " ".join(shown) in text and figure(top) in text
            assert "Table 2: Lifetime DELs" in text and "Figure 3: Damage by DLC and wind speed – Mx" in text
    tables = sheets((tmp_path / "report.xlsx").read_bytes())
    assert tables["Lifetime DELs"][1][5:] == approx((printed["del"], printed["change"]), rel=1e-14)
    assert tables["Governing results"][1][-1] == approx(top, rel=1e-4)
    weights = {row[0]: row[-1] for row in tables["Weights"][1:]}
    assert weights == approx(dict.fromkeys(mixed.runs, 0) | mixed.weights((8.5, 2.4), 25))
    assert capsys.readouterr().out == ""


def test_a_report_without_psf_has_none_in_its_summary(mixed):
    summary = elements(described(mixed.project, "summary", sensors=("Mx",), psf=False))["Governing results"]
    assert summary.table.frame["max"].item() == approx(max(mixed.runs[run]["Mx"].max() for run in mixed.psf), rel=1e-4)
    assert summary.card.note.endswith("without PSF")


def test_the_standard_report_has_every_part_and_nothing_of_the_screen(mixed, tmp_path):
    (tmp_path / "farm.csv").write_text("turbine,A,k\nT1,8,2\n")
    other = {"b.xlsx": mixed.project.edit(share={"12": 0.5})}
    selection = Selection(
        workbook="a.xlsx", sensors=("Mx", "Base"), site_files=(str(tmp_path / "farm.csv"),), other="b.xlsx"
    )
    report = describe(
        batch.view_of(mixed.project, selection.with_changes(extrapolated=("Mx",), resamples=50), SECTIONS, other),
        SECTIONS,
        "",
    )
    report.blocks = list(report.blocks)
    found = elements(report)
    assert hashlib.sha256(b"turbine,A,k\nT1,8,2\n").hexdigest() in dict(report.facts)["Site files"]
    tables = ["Governing results", "Sensors", "DLCs", "Statistics", "Design extremes", "Extreme loads – Base"]
    tables += ["Lifetime DELs", "DELs for all slopes", "Extrapolated loads", "Load index", "Design loads compared"]
    figures = ["Min, mean, max and std against wind speed", "Extremes against wind speed", "Share of the damage"]
    figures += ["The ten highest and lowest", "Extremes by main DLC group", "Short-term DEL against wind speed"]
    figures += ["Damage by DLC and wind speed", "Load collective", "Markov matrix", "Load duration"]
    assert all(found[title].label.startswith("Table") for title in tables)
    assert all(found[f"{title} – Mx"].label.startswith("Figure") for title in figures)
    assert found["Long-term exceedance – Mx, minima"].plots
    assert not [title for title in found if "Blade" in title] and not report.problems
    said = " ".join(f"{own.card.note} {own.messages}" for own in report.blocks if isinstance(own, Element))
    assert "Resamples 50" in said
    assert not re.search(r"click|opens|type over| page\b", said.lower())
    tables = sheets(write(report, "xlsx"))
    assert sum(row[-1] for row in tables["Load duration"][1:]) == approx(sum(row[-1] for row in tables["DLCs"][1:]))
    whole, parts = ([row for row in tables["Load collective"][1:] if (row[2] == "All") == own] for own in (True, False))
    assert whole[0][-1] == approx(sum(row[-2] for row in parts)) and len({row[2] for row in parts}) > 1
    assert tables["Design class checks"][1] == ("T1", *[None] * 5)
    assert tables["Extreme loads – Base"][0][2] == "Fx [kN]"


@pytest.mark.parametrize("format", FORMATS)
def test_names_print_as_typed_and_warnings_and_edits_reach_the_report(tmp_path, format):
    runs = {RUN: swing(5), OTHER: [0.0, np.nan, 0.0], "dlc12_wsp08_s3": swing(7)}
    project = Project(write_campaign(tmp_path, runs, sensors=[LOAD | {"Name": ODD, "Description": "a\tb"}]))
    edits = {"runs": {"dlc12_wsp08_s3": False}, "psf": {"12": 1.5}}
    data = write(described(project, "quality", "statistics", edits=edits, sheets=format == "xlsx"), format)
    text = words(data, format)
    assert (
        f"{ODD} kN 0" in text and "1 run is left out for lack of a usable value. The quality findings say why." in text
    )
    assert "dlc12_wsp08_s3: excluded; DLC 12: PSF 1.5 in place of 1" in text and "Fatigue (not chosen)" in text
    assert "2 edits to the workbook" in text
    if format == "xlsx":
        sheet = openpyxl.load_workbook(io.BytesIO(data))["Statistics"]
        assert (sheet["A2"].value, sheet["A2"].data_type, sheet["E2"].data_type) == (ODD, "s", "n")
        assert sheet.freeze_panes == "B2" and sheet.sheet_properties.tabColor
        assert as_csv(project.statistics()).splitlines()[1].startswith(f"'{ODD},")
    if format == "html":
        assert b"<b>#x" not in data and not re.search(rb"<(script|link|img)[^>]*(src|href)=\"(?!data:)", data)
        plot = gzip.decompress(base64.b64decode(re.search(rb'data-plot="([^"]+)"', data)[1]))
        assert RUN.encode() in plot


def test_a_chart_that_borrows_the_figure_of_another_is_the_same_as_one_built_for_it():
    def plot(name, count):
        x = np.append(np.linspace(1, count, count), np.nan)
        layers = [points({"Run": [name] * len(x)}, x=x, y=-x, fill_color="red"), lines([x], [x], line_color="red")]
        return Plot(layers, Axis(f"x of {name}", log=True), Axis(f"y of {name}"), title=name)

    def unpacked(packed):
        text, ids = gzip.decompress(base64.b64decode(packed)).decode(), {}
        return json.loads(re.sub(r'"(p\d+|[\da-f-]{36})"', lambda own: str(ids.setdefault(own[0], len(ids))), text))

    packer, second = Packer(), plot("Second", 500)
    packer(plot("First", 3))
    chart = Chart("", print)
    chart.draw(second)
    built = base64.b64encode(gzip.compress(json.dumps(json_item(chart.pane.object)).encode(), mtime=0))
    assert unpacked(packer(second)) == unpacked(built)


def one_table(rows, columns):
    frame = pd.DataFrame({f"c{c}": 1000 * (c + 1) + np.arange(rows) for c in range(columns)})
    frame.insert(0, "name", [f"row{row}_" + "w" * 80 * (row == 1) for row in range(rows)])
    table = Table(frame, [Column("name", "Name"), *(Column(key, f"Sensor_{key}", figure) for key in frame.columns[1:])])
    blocks = [SectionHeading(1, "1 Loads"), Element(Card("Wide"), "Wide", table, label="Table 1")]
    return Report("Load report", "book.xlsx", "stamp", [("Made", "today")], blocks), frame


def test_a_long_and_wide_table_repeats_its_header_and_loses_no_column_in_a_pdf():
    report, frame = one_table(90, 24)
    data = write(report, "pdf")
    _, contents, *body = texts = pages(data)
    assert re.search(r"1 Loads[ .]+3", contents) and len(body) > 3
    assert all(f"Page {number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert all("Name Sensor_c" in text for text in body)
    assert {figure(value) for value in frame.iloc[:, 1:].to_numpy().ravel()} <= set(" ".join(body).split())
    starts = []
    for own in pypdf.PdfReader(io.BytesIO(data)).pages:
        own.extract_text(visitor_text=lambda text, cm, tm, *_: text.strip() and starts.append(cm[4] + tm[4]))
    assert min(starts) > 50 and 500 < max(starts) < 545  # The margins of A4 are at 51 and 544 points.


def test_a_short_table_is_not_split_between_pages():
    report, _ = one_table(15, 2)
    texts = pages(write(replace(report, blocks=[*report.blocks, *report.blocks[1:] * 5]), "pdf"))[2:]
    assert len(texts) > 1 and all(text.count("row0_") == text.count("row14_") for text in texts)


def test_a_wide_table_fits_a_word_page_with_headers_that_repeat():
    report, frame = one_table(3, 24)
    document = docx.Document(io.BytesIO(write(report, "docx")))
    section, tables = document.sections[0], document.tables[1:]
    room = section.page_width - section.left_margin - section.right_margin
    assert len(tables) > 1 and all(sum(c.width for c in table.columns) == approx(room, rel=2e-3) for table in tables)
    assert [cell.text for table in tables for cell in table.rows[0].cells[1:]] == [f"Sensor_{c}" for c in frame][1:]
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in tables)
    codes = " ".join(document.element.xpath("//w:instrText/text()"))
    [mark] = document.element.xpath("//w:bookmarkStart/@w:name")
    assert f"PAGEREF {mark}" in codes and "SEQ Table" in codes and " PAGE " in section.footer._element.xml


def test_the_summary_of_many_sensors_keeps_to_one_page_and_says_so(tmp_path):
    project = Project(write_campaign(tmp_path, [RUN], sensors=[LOAD | {"Name": f"Load{n}"} for n in range(70)]))
    report = described(project, "summary")
    [summary] = pages(write(report, "pdf"))[2:]
    assert "These are 30 of 70 rows" in summary and len(sheets(write(report, "xlsx"))["Governing results"]) == 71


def test_sheets_get_names_that_excel_takes():
    titles = ["a/b [c]: *?", "x" * 40, "X" * 41, "DLC", "'quoted'"]
    table = Table(
        pd.DataFrame({"a": ["http://a", "007"], "b": [np.nan, np.inf]}), [Column("a", "=A"), Column("b", "B")]
    )
    data = write(Report("", "", "", [], [Element(Card(title), title, table) for title in titles]), "xlsx")
    assert list(sheets(data))[2:] == ["a_b (c)_ __", "x" * 31, "X" * 29 + " 2", "DLC 2", "quoted"]
    assert sheets(data)["quoted"] == [("=A", "B"), ("http://a", None), ("007", None)]
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        assert not re.search(rb"<f>|<hyperlink", parts.read("xl/worksheets/sheet3.xml"))


@pytest.mark.parametrize("binned", [True, False])
def test_thinning_keeps_the_extremes_and_their_names(binned):
    random = np.random.default_rng(1)
    x = random.integers(4, 26, 100_000) + (0 if binned else random.random(100_000))
    runs = pd.DataFrame({"x": x, "y": random.normal(x, 1), "colour": random.choice(["red", "blue"], 100_000)})
    runs.loc[5, "y"] = np.nan
    layer = thinned(points({"Run": runs.index}, x=runs["x"], y=runs["y"], fill_color=runs["colour"]), 1000)
    assert 300 < len(layer.data["y"]) <= 1000 and (runs["y"][layer.tips["Run"]] == layer.data["y"]).all()
    groups = runs.groupby(["colour", "x"] if binned else "colour")["y"]
    assert {*groups.idxmin(), *groups.idxmax()} <= set(layer.tips["Run"])


def test_a_failure_leaves_the_old_file_and_no_other(mixed, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(28, "No space left on device")

    (tmp_path / "report.pdf").write_bytes(b"old")
    monkeypatch.setattr(pdf.typst, "compile", fail)
    assert loadlens("report", mixed.path, "-o", tmp_path / "report.pdf", "--section", "basis") == 2
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("report.pdf", b"old")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "report.txt"], "must end in one of .pdf, .docx, .xlsx, .html"),
        (["-o", "book.xlsx"], "is a DLC workbook"),
        (["-o", "book.xlsx/report.pdf"], "cannot be written"),
        (["--section", "fatige"], "must be one of: summary"),
        (["--section", "sites"], "no site file is chosen"),
        (["--sensor", "Blad"], "no sensor 'Blad'"),
        (["--extrapolate", "Base"], "six components"),
        (["--sites", "absent.csv"], "absent.csv"),
        (["--years", "-1"], "years is -1"),
        (["--bins", "0"], "bins is 0"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(mixed, monkeypatch, capsys, options, message):
    monkeypatch.chdir(mixed.path.parent)
    before = {file: file.read_bytes() for file in mixed.path.parent.iterdir() if file.is_file()}
    assert loadlens("report", "book.xlsx", "-o", "report.html", *options) == 2
    assert message in capsys.readouterr().err
    assert {file: file.read_bytes() for file in mixed.path.parent.iterdir() if file.is_file()} == before


def test_a_result_that_cannot_be_had_is_an_error_in_the_report_and_in_the_status(tmp_path, capsys):
    path = write_campaign(tmp_path, {RUN: swing(100)}, sensors=[LOAD | {"Lult": 10}])
    assert loadlens("report", path, "-o", tmp_path / "report.xlsx") == 2
    assert "reaches its Lult of 10" in capsys.readouterr().err
    assert "reaches its Lult of 10" in words((tmp_path / "report.xlsx").read_bytes(), "xlsx")


def test_a_section_with_nothing_is_named_on_the_title_page(tmp_path):
    report = described(Project(write_campaign(tmp_path, [RUN], [STEADY | {"Load": "U"}])))
    assert "Fatigue (no included DLC has F under Load)" in dict(report.facts)["Left out"] and not report.problems


def test_what_the_store_lacks_is_read_unless_that_is_forbidden(tmp_path):
    project = Project(write_campaign(tmp_path, {RUN: swing(100)}), on_demand=False)
    selection = Selection(edits={"m": {"Load": 3.5}}, omit=batch.omitted(SECTIONS, ["summary"]))
    with pytest.raises(InputError, match="--no-build"):
        list(describe(batch.view_of(project, selection, SECTIONS, build=False), SECTIONS, "").blocks)
    [load] = elements(described(project, "summary", edits=selection.edits))["Governing results"].table.frame["del"]
    assert load == approx(100 * (20 * 8760 * 6 / 1e7) ** (1 / 3.5), rel=1e-4)


def served(path):
    catalogue = Catalogue(path)
    job = catalogue.open(path.name)
    job.finished.wait()
    return Viewer(job.result, catalogue)


def press(spec, view, label):
    card = Card(spec.title)
    spec.fill(view, card)
    return next(option for option in card.controls if option.label == label).apply(None)


def test_the_page_refuses_a_checksum_of_a_workbook_that_has_changed(tmp_path):
    view = served(write_campaign(tmp_path, [RUN])).view(Selection(workbook="book.xlsx"))[0]
    write_campaign(tmp_path, {}, sensors=[LOAD | {"M": 10}])
    press(page.whole_report, view, "Excel")
    view.cache[page.ReportJob].job.finished.wait()
    page.whole_report.fill(view, card := Card(""))
    assert card.download is None and "changed since you opened it" in card.messages[0][1]


def test_any_element_downloads_alone(mixed):
    viewer = served(mixed.path)
    view = viewer.view(Selection(workbook="book.xlsx", element="Markov matrix – Blade"))[0]
    assert isinstance(page.report_element.fill(view, Card("")), Plot)
    name, data = press(page.report_element, view, "PNG")
    assert name == "Markov_matrix_Blade.png" and data.startswith(b"\x89PNG")
    assert list(sheets(press(page.report_element, view, "Excel").data))[2:] == ["Markov matrix"]
    view = viewer.view(Selection(workbook="book.xlsx", element="Lifetime DELs", years=25))[0]
    [text] = pages(press(page.report_element, view, "PDF").data)
    assert figure(mixed.lifetime_del("My", 4, years=25)) in text and "25 years" in text and "DELs are ranges" in text
