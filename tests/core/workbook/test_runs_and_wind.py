import pytest

from loadlens.core.model.climate import WindTable

SEA = {"Hs": "1/2.5", "Hs_dist": None}
TABLE = {"WSP_dist": "Table"}


def test_listed_runs(read):
    rows = [
        {"File": ".\\a\\one.outb", "DLC": "1.2", "wsp": "7,5", "Seed": 3, "Fault": "Grid", "Comment": "new"},
        {"File": "all.nc#Case 2", "exclude": "x"},
        {"File": "two", "exclude": "no"},
    ]
    one, case, two = read(Runs=rows).listed_runs
    assert (one.file, one.dlc, one.tags) == ("a/one.outb", "12", {"wsp": 7.5, "s": 3, "fault": "grid"})
    assert (case.file, case.dlc, case.tags, case.exclude) == ("all.nc#Case 2", None, {}, True)
    assert (two.exclude, two.cell.address) == (False, "A4")


def test_probabilities_replace_the_other_tags_distributions(read):
    rows = [
        {"file": "dlc12_wsp04_hs1.outb", "probability": "25 %"},
        {"file": "b", "dlc": 12, "wsp": 4, "probability": 0.75},
    ]
    basis = read(SEA, Runs=rows)
    assert ([run.probability for run in basis.listed_runs], basis.findings) == ([0.25, 0.75], ())
    assert "DLC 12 at 4 m/s sum to 0.75" in read(SEA, Runs=rows[1:]).findings[0].message


def test_a_heading_may_say_percent(read):
    assert read(Runs=[{"file": "dlc12_wsp04", "probability [%]": 0.5}]).listed_runs[0].probability == 0.005


@pytest.mark.parametrize(
    ("rows", "place", "message"),
    [
        ([{"file": "a/b"}, {"file": "A\\b"}], "A3", "A2 lists the same file"),
        ([{"file": "../b"}], "A2", "below res_path"),
        ([{"file": None, "dlc": 12}], "A2", "names no file"),
        ([{"file": "a", "wsp": "calm"}], "B2", "neither a number"),
        ([{"file": "a", "exlude": "x"}], "B1", "Did you mean 'exclude'"),
        ([{"file": "a", "include": "no"}], "B1", "Did you mean 'exclude'"),
        ([{"file": "dlc12_wsp04", "probability": 25}], "B2", "from 0 to 1"),
        ([{"file": "a", "dlc": None, "probability": 1}], "B2", "which DLC"),
        ([{"file": "dlc12_wsp04", "probability": 1}, {"file": "dlc12_wsp06"}], "B3", "Give one here too"),
    ],
)
def test_wrong_runs(problems, rows, place, message):
    found = problems(Runs=rows)
    assert list(found) == [f"Runs!{place}"]
    assert message in found[f"Runs!{place}"]


def test_a_misspelt_runs_sheet_is_refused_and_an_unrelated_one_is_not(read, problems):
    assert "Did you mean 'Runs'" in problems(Run=[{"file": "a", "exclude": "x"}])["Run!"]
    assert read(Run=[{"step": "start the solver"}]).listed_runs == ()


@pytest.mark.parametrize(
    ("heading", "frequencies"),
    [
        ("Frequency", [0.5, "0,25", 0.25]),
        ("Frequency", [50, 25, 25]),
        ("f", ["50 %", "25%", "25%"]),
        ("Hours a year", [4380, 2190, 2190]),
    ],
)
def test_wind_table(read, heading, frequencies):
    rows = [{"WSP": speed, heading: value} for speed, value in zip([8, 9, 7], frequencies, strict=True)]
    basis = read(TABLE, Wind=[*rows, {"WSP": "Total", heading: 1}])
    assert (basis.wind_table, basis.findings) == (WindTable((7, 8, 9), (0.25, 0.5, 0.25)), ())


def test_part_of_a_wind_table_is_not_scaled_up(read):
    basis = read(TABLE, Wind=[{"wsp": 7, "f [%]": 0.5}, {"wsp": 8, "f [%]": 0.25}])
    assert basis.wind_table.frequencies == (0.005, 0.0025)
    assert "sum to 0.75 %" in basis.findings[0].message


@pytest.mark.parametrize(
    ("rows", "place", "message"),
    [
        ([(7, 0.5), (7.5, 0.5)], "A3", "overlaps"),
        ([(7, 0.5), (8, None), (9, 0.5)], "B3", "frequency is missing"),
        ([(7, None), (8, 0.5), (9, 0.5)], "B2", "frequency is missing"),
        ([(7, "half"), (8, 0.5), (9, 0.5)], "B2", "neither a number"),
        ([(7, 0.5), (None, 0.1), (9, 0.4)], "A3", "speed is missing"),
        ([(7, 1), (8, -0.5)], "B3", "at least 0"),
        ([(7, 4000), (8, 4760)], "", "sum to 8760 %"),
        ([(7, "50%"), (8, 0.5)], "", "alike"),
        ([("a", "b")], "", "no table"),
    ],
)
def test_wrong_wind_tables(problems, rows, place, message):
    found = problems(TABLE, Wind=[{"wsp": speed, "f": value} for speed, value in rows])
    assert list(found) == [f"Wind!{place}"]
    assert message in found[f"Wind!{place}"]


def test_an_unused_wind_sheet_is_not_parsed(read):
    basis = read(Wind=[{"Site": "North"}])
    assert basis.wind_table is None
    assert "not used" in basis.findings[0].message


@pytest.mark.parametrize(
    "columns",
    [
        {"Bin": (1, 2), "V": (7, 8), "Frequency": (75, 25)},
        {"From": (6.5, 7.5), "To": (7.5, 8.5), "Centre": (7, 8), "Percent": (75, 25)},
        {"WSP": (7, 8), "Cumulative probability": (0.75, 1), "Probability": (0.75, 0.25)},
        {"WSP": (7, 8), "TI %": (15, 14), "f %": (75, 25)},
    ],
)
def test_wind_columns_are_told_by_their_headings(read, columns):
    basis = read(TABLE, Wind=[{name: own[row] for name, own in columns.items()} for row in (0, 1)])
    assert (basis.wind_table, basis.findings) == (WindTable((7, 8), (0.75, 0.25)), ())


@pytest.mark.parametrize(
    "row",
    [
        {"Speed from": 6, "Speed to": 7, "Frequency": 100},
        {"Lower edge [m/s]": 6, "Frequency": 100},
        {"WSP": 7, "Site A": 100, "Site B": 100},
        {"WSP": "Frequency", 7: 50, 8: 25, 9: 25},
    ],
)
def test_wind_columns_are_not_guessed(problems, row):
    (message,) = problems(TABLE, Wind=[row]).values()
    assert "centre" in message


def test_a_second_column_of_frequencies_is_named(read):
    (finding,) = read(TABLE, Wind=[{"WSP": 7, "Frequency A": 100, "Frequency B": 90}]).findings
    assert "not from Wind!C1" in finding.message
