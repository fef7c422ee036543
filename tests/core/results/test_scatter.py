"""Weights from a scatter table, as people paste one."""

import pytest
from pytest import approx

from loadlens.core import InputError, Project, convert
from support.campaigns import LIFE, LOAD, column, swing, wind_probability, write_run
from support.workbooks import table, write_rows

WAVES = {"DLC": "12", "Load": "F", "DLC_dist": 100, "Hs": None, "Hs_dist": "Scatter", "Tp": None, "Tp_dist": "scatter"}
#: Each run's range, and its share of the time.
RUNS = {
    "dlc12_hs1_tp6": (10, 0.5),
    "dlc12_hs1_tp8": (20, 0.2),
    "dlc12_hs2p5_tp8_s1": (30, 0.15),
    "dlc12_hs2p5_tp8_s2": (40, 0.15),
}
MATRIX = [["Hs \\ Tp", 6, 8], [1, 50, 20], [2.5, None, 30]]
STORMY = [["Hs", "Tp", "Frequency"], [1, 8, 0.25], [2.5, 8, 0.75]]


def write(folder, scatter, dlc=(WAVES,), runs=RUNS, **sheets):
    for name, (size, _) in runs.items():
        write_run(folder, name, swing(size))
    variables = [["res_path", "res"], ["Vref", 50]]
    sensors = table([LOAD | {"Allowed_DEL": 1e9}])
    return write_rows(
        folder / "book.xlsx", DLC=table(dlc), Sensors=sensors, Variables=variables, Scatter=scatter, **sheets
    )


def shares(project):
    return column(project.weights(), "run", "probability")


@pytest.mark.parametrize(
    "scatter",
    [
        MATRIX,
        [["Tp [s] / Hs [m]", 1, 2.5], [6, 0.5, 0], [8, 0.2, 0.3]],
        [
            ["Site A, 1990-2020"],
            [],
            [None, "Peak period [s]"],
            ["Hs [m]", 6, 8, "Sum"],
            [1, 500, 200, 700],
            [2.5, "-", 300, 300],
            ["Total", 500, 500, 1000],
        ],
        [["Tp", "5-7", "7-9"], ["Hm0"], ["0.5 - 1.5", "50%", "20%"], ["1,5 – 3", None, "30%"]],
        [[None, None, "Tp", None], [None, None, 5, 7], [None, None, 7, 9], ["Hs", None], [0, 2, 5, 2], [2, 4, None, 3]],
        [["Hs\\Tp", "<7", ">7", None], [1, 50, 20, 70], [2.5, None, 30, 30], [None, 50, 50, 100]],
        [
            ["Sea states"],
            ["Significant wave height", "TP (s)", "Hours a year", "Note"],
            [1, 6, 4380, "calm"],
            [],
            [1, 8, 1752],
            [2.5, 8, 2628],
            ["Total", None, 8760],
        ],
        [["p", "hs", "tp"], ["[-]", "[m]", "[s]"], ["0,5", 1, "5..7"], ["0,2", 1, "7..9"], ["0,3", "2,5", "7..9"]],
    ],
    ids=["matrix", "turned", "titles and totals", "spans", "edges", "bare totals", "list", "list of spans"],
)
def test_a_table_in_any_form_gives_the_same_weights(tmp_path, scatter):
    project = Project(write(tmp_path, scatter))
    assert shares(project) == approx({run: share for run, (_, share) in RUNS.items()})
    assert project.margins()["exceeded"].tolist() == [False]
    convert(tmp_path / "book.xlsx", tmp_path / "book.yaml")
    assert shares(Project(tmp_path / "book.yaml")) == approx(shares(project))


def test_each_cells_runs_hours_and_damage(tmp_path):
    details = table([{"Name": "Weld", "Curve": "DNV-D-FC", "Sensor": "Load", "Factor": 1}])
    project = Project(write(tmp_path, MATRIX, Details=details))
    cells = project.scatter("Load")
    assert cells[["hs", "tp", "runs", "missing"]].to_numpy().tolist() == [[1, 6, 1, 0], [1, 8, 1, 0], [2.5, 8, 2, 0]]
    assert cells["hours"].tolist() == approx([0.5 * LIFE, 0.2 * LIFE, 0.3 * LIFE])
    for frame, m in ((cells, 4), (project.scatter(detail="Weld"), 3)):
        damage = [0.5 * 10**m, 0.2 * 20**m, 0.15 * (30**m + 40**m)]
        assert frame["share"].tolist() == approx([own / sum(damage) for own in damage])


def test_a_cell_with_no_run_is_named_and_withholds_the_verdict(tmp_path):
    project = Project(write(tmp_path, [*MATRIX[:2], [2.5, 25, 5]]))
    assert project.scatter().query("missing > 0")[["hs", "tp"]].to_numpy().tolist() == [[2.5, 6]]
    assert project.coverage == approx(0.75) and project.wind_bins()["missing"].sum() == 1
    assert (
        "25 % of its time, lacks a usable run. The most frequent is DLC 12, hs 2.5, tp 6"
        in project.margins()["problem"].item()
    )
    assert "DLC 12, hs 2.5, tp 6 has no usable run" in project.check().query("severity == 'error'")["message"].item()


def test_a_run_in_no_cell_is_named(tmp_path):
    project = Project(write(tmp_path, STORMY))
    assert shares(project)["dlc12_hs1_tp6"] == 0
    assert "dlc12_hs1_tp6, with hs 1, tp 6" in project.check().query("kind == 'scatter'")["message"].item()


@pytest.mark.parametrize("source", ["sheet", "file", "pasted", "spreadsheet"])
def test_a_swapped_table_reads_no_run_and_can_be_saved(tmp_path, source):
    project = Project(write(tmp_path, MATRIX, **{"Scatter north": STORMY}), on_demand=False)
    (tmp_path / "north.csv").write_text("Hs\\Tp;6;8\r\n1;;2,5\r\n2,5;0;7,5\r\n", encoding="utf-16")
    given = {"sheet": "scatter North", "file": tmp_path / "north.csv", "pasted": {"north": "Hs/Tp\t8\n1\t1\n2.5\t3"}}
    swapped = project.edit(scatter=given.get(source) or write_rows(tmp_path / "north.xlsx", Sheet1=STORMY))
    load = (6 * LIFE * (0.25 * 20**4 + 0.375 * (30**4 + 40**4)) / 1e7) ** 0.25
    assert swapped.fatigue()["del"].item() == approx(load)
    assert swapped.edit(m={"Load": 4}, sensors={"Twice": "2 * M"}).fatigue("Load")["del"].item() == approx(load)
    swapped.save_workbook(tmp_path / "copy.xlsx")
    assert Project(tmp_path / "copy.xlsx").fatigue()["del"].item() == approx(load)
    assert shares(project)["dlc12_hs1_tp6"] == approx(0.5)


WINDY = {f"dlc12_wsp{wsp}_hs{hs}_tp6": (10, 0) for wsp in (6, 10) for hs in (1, 2)}
STACKED = [["Wind speed = 6 m/s"], ["Hs\\Tp", 6], [1, 30], [2, 10], [], ["WSP", 10], ["Hs\\Tp", 6], [1, 15], [2, 45]]
LISTED = [["WSP", "Hs", "Tp", "%"], [6, 1, 6, 30], [6, 2, 6, 10], [10, 1, 6, 15], [10, 2, 6, 45]]


@pytest.mark.parametrize("scatter", [STACKED, LISTED], ids=["stacked", "listed"])
def test_three_tags_give_the_wind_too_or_only_the_waves_at_each_wind(tmp_path, scatter):
    def found(name, **cells):
        return list(shares(Project(write(tmp_path / name, scatter, [WAVES | cells], WINDY))).values())

    assert found("joint", WSP=None, WSP_dist="Scatter") == approx([0.15, 0.45, 0.3, 0.1])
    low, high = wind_probability(4, 8), wind_probability(8, 12)
    assert found("given", WSP="6/10", WSP_dist="Weibull") == approx([high / 4, high * 0.75, low * 0.75, low / 4])


def test_waves_that_are_the_same_at_every_wind_need_runs_at_each(tmp_path):
    runs = {name: run for name, run in WINDY.items() if name != "dlc12_wsp10_hs2_tp6"}
    project = Project(
        write(tmp_path, [["Hs\\Tp", 6], [1, 1], [2, 3]], [WAVES | {"WSP": "6/10", "WSP_dist": "25/75"}], runs)
    )
    assert list(shares(project).values()) == approx([0.75 / 4, 0.25 / 4, 0.25 * 0.75])
    assert "DLC 12, wsp 10, hs 2, tp 6" in project.cautions()[0]


def test_a_wind_that_no_dlc_lists_is_a_cell_with_no_run(tmp_path):
    project = Project(
        write(tmp_path, [*LISTED, [30, 2, 6, 1]], [WAVES | {"WSP": "6/10", "WSP_dist": "Scatter"}], WINDY)
    )
    assert "hs 2, tp 6, wsp 30" in project.cautions()[0]


@pytest.mark.parametrize(
    ("scatter", "message"),
    [
        ([[None, 6, 8], *MATRIX[1:]], r"Scatter!A1: it is not clear which tags .* rows first: hs \\ tp"),
        ([["Hs", 6, 8], *MATRIX[1:]], "it is not clear which tags"),
        ([MATRIX[0], [1, 50, "many"]], r"Scatter!C2 'many': a frequency is a number"),
        ([MATRIX[0], [1, 50, -2]], r"C2 '-2': a frequency is a number from 0 up"),
        ([*MATRIX, [1, 5, 5]], r"B4 '5': B2 is for the same hs and tp"),
        ([MATRIX[0], ["0..2", 1, 1], ["1..3", 1, 1]], "of hs overlap"),
        ([MATRIX[0], [1, 50, 20, 9]], r"D2 '9': this has no value of a tag to go with it, and is no total"),
        ([*MATRIX, ["high", 1, 1]], r"A4 'high': this is no value of the rows' tag"),
        ([MATRIX[0], [1, "1,250", 20]], "may mark decimals or thousands"),
        ([MATRIX[0], [1, "50%", 20]], "some frequencies are in %"),
        ([MATRIX[0], [1, 0, 0]], "its frequencies are all 0"),
        ([["Hs", "Frequency"], [1, 1]], "its tags are hs, but DLC 12 has Scatter for hs, tp"),
        ([["nothing here"]], "there is no table of hs and tp"),
        (LISTED, "it has wind speeds, and DLC 12 has none"),
    ],
)
def test_a_wrong_table_gets_its_cell(tmp_path, scatter, message):
    with pytest.raises(InputError, match=message):
        Project(write(tmp_path, scatter, runs={}))


def test_a_sum_that_is_no_whole_is_said(tmp_path):
    project = Project(write(tmp_path, [MATRIX[0], [1, 25.5, 20], [2.5, None, 30]]))
    assert (
        "sum to 75.5, which is taken for all the time"
        in project.check().query("severity == 'warning'")["message"].item()
    )


def test_a_wrong_spare_table_is_refused_only_when_it_is_swapped_in(tmp_path):
    project = Project(write(tmp_path, MATRIX, **{"Scatter 2": [["to do"]]}))
    with pytest.raises(InputError, match=r"book\.xlsx, sheet Scatter 2: there is no table"):
        project.edit(scatter="Scatter 2")
    with pytest.raises(InputError, match=r"'Scatter 3' is neither a file nor a scatter sheet .* Scatter, Scatter 2"):
        project.edit(scatter="Scatter 3")


def test_a_pasted_table_keeps_its_empty_cells(tmp_path):
    project = Project(write(tmp_path, STORMY))
    pasted = "Buoy 7, 1990 to 2020\nHs\\Tp\t5 - 7\t7 - 9\n0.5 - 1.5\t50\t20\n1.5 - 3\t\t30\n"
    for text in (pasted, "Hs\\Tp  6  8\n1  50  20\n2.5  0  30"):
        assert shares(project.edit(scatter={"buoy": text})) == approx({run: share for run, (_, share) in RUNS.items()})
    with pytest.raises(InputError, match=r"buoy, cell A3 '2\.5': blanks part its cells, and this row is short"):
        project.edit(scatter={"buoy": "Hs\\Tp  6  8\n1  50  20\n2.5      30"})
