"""Public files of real solvers, against what other programs read from them."""

import json

import numpy as np
import pytest

from loadlens.core.formats import list_cases, open_result
from support.formats import check_figures, everything, labels, refusal

FOLDERS = ["adams", "bladed", "csv", "derived", "flex", "gtsdf", "hawc2", "netcdf", "openfast", "workbooks"]


def entries(corpus):
    return json.loads((corpus / "expected.json").read_text(encoding="utf-8"))


def find(series, file, expected):
    """The position of a channel. The corpus does not count time in gtsdf, and counts Bladed by group."""
    if file.startswith(("bladed", "netcdf")):
        station = expected.get("station")
        names = (expected["name"], f"{expected['name']} @ {f'{station:g}' if isinstance(station, float) else station}")
        [position] = [i for i, channel in enumerate(series.channels) if channel.name in names]
        return position
    position = [channel.nr for channel in series.channels].index(expected["number"] + file.startswith("gtsdf"))
    assert expected["name"] in (None, series.channels[position].name)
    return position


def test_every_folder_with_expected_values_is_checked(corpus):
    assert {entry["file"].split("/")[0] for entry in entries(corpus)} == set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_files_read_as_other_programs_read_them(corpus, folder):
    for entry in (entry for entry in entries(corpus) if entry["file"].startswith(folder)):
        file = entry["file"]
        series = open_result(corpus / file)
        assert len(series.time) == entry["samples"], file
        if folder == "adams":
            assert ["repeats a time in 1 of" in warning for warning in series.warnings] == [True]
        else:
            assert not series.warnings or "mler" in file
        # The expected times of binary HAWC2 files are packed to a 32000th of the largest.
        near = entry["t_end"] / 32000 if file.endswith(".sel") else 1e-6
        assert series.time[[0, -1]] == pytest.approx([entry["t0"], entry["t_end"]], rel=0, abs=near), file
        for expected in entry["channels"] + entry.get("other_channels", []):
            position = find(series, file, expected)
            assert series.channels[position].unit == (expected["unit"] or ""), file
            check_figures(series.read([position])[0], entry["t_end"] - entry["t0"], expected, 1e-6)


def test_netcdf_cases_equal_the_runs_they_were_made_from(corpus):
    path = corpus / "derived/dlc1p1_case_time.nc"
    runs = {e["file"].split("/")[-1].removesuffix(".outb"): e for e in entries(corpus) if "dlc1p1/" in e["file"]}
    assert list_cases(path) == tuple(runs)
    for case, entry in runs.items():
        series = open_result(path, case)
        for expected in entry["channels"]:
            position = labels(series).index((expected["name"], expected["unit"]))
            check_figures(series.read([position])[0], 10.0, expected, 1e-6)


def test_packed_hawc2_time_is_even_again(corpus):
    series = open_result(corpus / "workbooks/res/dlc31_iec61400-1ed3/dlc31_wsp25_wdir000_s0000.sel")
    assert series.read([0])[0] == pytest.approx(50 + 0.02 * np.arange(1, 12501), abs=1e-9)


def test_bladed_groups_have_the_means_that_bladed_wrote(corpus):
    header = corpus / "bladed/binary/Bladed_out_binary.%41"
    lines = header.read_text().splitlines()
    means = [float(word) for line in lines if line.startswith("MEAN") for word in line.split()[1:]]
    assert len(means) == 32
    assert everything(open_result(header))[-32:].mean(axis=1) == pytest.approx(means, rel=1e-3, abs=1)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("lookalikes/BHAWC_out_ascii.sel", "BHawC"),
        ("lookalikes/BHAWC_out_ascii.dat", "BHawC"),
        ("lookalikes/BHAWC_out_ascii1.sel", "BHawC"),
        ("lookalikes/BModesOut.out", "BModes report"),
        ("lookalikes/FLEXDocFile.out", "Flex report"),
        ("hawc2/header_only/hawc2ascii_chantest_1.sel", "hawc2ascii_chantest_1.dat"),
        ("hawc2/header_only/hawc2bin_chantest_2.sel", "hawc2bin_chantest_2.dat"),
        ("workbooks/res/dlc31_iec61400-1ed3/dlc31_wsp25_wdir000_s0000.int", "is empty"),
        ("workbooks/DLC_test.xlsx", "workbook"),
        ("site/iec_61400_15_1_def_example.json", "no format that loadlens reads"),
        ("csv/forms/CSVDateNaN.csv", "line 2: 'NaT' is not a date"),
        ("csv/forms/CSVxIsString.csv", "line 2: 'Monday'"),
    ],
)
def test_other_files_are_refused_by_name(corpus, file, words):
    assert words in refusal(corpus / file)


@pytest.mark.parametrize(
    ("file", "last_name", "last_row"),
    [
        ("CSVAutoCommentChar.txt", "Torque", [10, *[np.nan] * 5]),
        ("CSVColInHeader.csv", "ColC", [4, 5, 6]),
        ("CSVColInHeader2.csv", "ColC", [4, 5, 6]),
        ("CSVColInHeader3.csv", "ColC", [4, 5, 6]),
        ("CSVComma.csv", "ColB", [4, 6]),
        ("CSVComma_UTF16.csv", "Channel 4", [3, 95.158, 743.99, 43.3937144995210]),
        ("CSVNoHeader.csv", "Channel 2", [4, 6]),
        ("CSVSemi.csv", "ColB", [3, 6]),
        ("CSVSpace_ExtraCol.csv", "WPmax(avgWH) (psp)", [5.6, 16.8, 18.519, 14.923]),
        ("CSVTab.csv", "RPM", [8, 40.98]),
    ],
)
def test_csv_forms(corpus, file, last_name, last_row):
    series = open_result(corpus / "csv/forms" / file)
    assert series.channels[-1].name == last_name
    assert everything(series)[:, -1] == pytest.approx(last_row, nan_ok=True)
