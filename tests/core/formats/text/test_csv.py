import numpy as np
import pytest

from loadlens.core.formats import open_result
from support.formats import everything, is_truncated, labels, refusal


@pytest.fixture
def csv(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "run.csv").write_bytes(text.encode(encoding))
        return tmp_path / "run.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "Time,Mx [kN m]\n0,1234.5\n0.5,-2\n",
        "Time;Mx_[kN m]\r\n0;1234,5\r\n0,5;-2",
        "Time\tMx (kN m)\r0\t1234,5\r0,5\t-2\r",
        "Time|Mx[kN m]\n0|1.2345e3\n.5|−2\n",
        "Time  Mx\n(s)  (kN m)\n0  1234,5\n0,5  -2\n",
        "Time, Mx,\ns, kN m,\n0, 1234.5,\n,,\n0.5, -2,\n\n",
        '"Time","Mx [kN m]"\n"0","1234,5"\n"0,5","-2"\n',
        'Time,Mx [kN m]\n0,"1,234.5"\n0.5,-2\n',
        "Time;Mx [kN m]\n0;1.234,5\n0,5;-2\n",
        "Time;Mx [kN m]\n0;1\xa0234,5\n0,5;-2\n",
        'Time,"Mx\n[kN m]"\n0,1234.5\n0.5,-2\n',
        "sep=;\nTower loads;\n2024;\nRate;2\n;\nTime;Mx [kN m]\n0;1234.5\n0.5;-2\n",
        "Time,12:00\nTime,Mx\n[s],[kN m]\n----,----\n0,1234.5\n0.5,-2\n",
        "# Tower\n# Time,Mx [kN m]\n# 2 Hz\n0,1234.5\n#0.2,7\n0.5,-2\n# end\n",
        "Time,Mx [kN m]\nelapsed,tower base\n0,1234.5\n0.5,-2\n",
        "Mx [kN m],Time\n1234.5,0\n-2,0.5\n",
        ",Time,Mx [kN m]\n,0,1234.5\n,0.5,-2\n",
        "Time [ms],Mx [kN m]\n0,1234.5\n500,-2\n",
        "Time [s],Mx [kN m]\ns,-\n0,1234.5\n0.5,-2\n",
    ],
)
def test_dialects_give_one_result(csv, text):
    series = open_result(csv(text))
    assert labels(series) == [("Time", "s"), ("Mx", "kN m")]
    assert everything(series).tolist() == [[0, 0.5], [1234.5, -2]]
    assert not series.warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_encodings(csv, encoding):
    assert labels(open_result(csv("time,Tårn [°]\n0,1\n1,2\n", encoding))) == [("time", "s"), ("Tårn", "°")]


def test_names_that_look_like_something_else(csv):
    series = open_result(csv("T,time_ms,1,Mx (root),Mx[2],Mx,Mx\n9,0,1,2,3,4,5\n8,1000,1,2,3,4,5\n"))
    assert [name for name, _ in labels(series)] == ["time_ms", "T", "1", "Mx (root)", "Mx[2]", "Mx", "Mx"]
    assert everything(series)[:, 1].tolist() == [1, 8, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "#N/A", "#DIV/0!", "inf", "-999", "-9999.0"])
@pytest.mark.parametrize("line", [0, 1, 2])
def test_missing_values(csv, gap, line):
    loads = [gap if i == line else str(i) for i in range(3)]
    series = open_result(csv("Mx,Time\n" + "".join(f"{load},{i}\n" for i, load in enumerate(loads))))
    np.testing.assert_equal(series.read([1])[0], np.where(np.arange(3) == line, np.nan, np.arange(3)))
    assert bool(series.warnings) == gap.startswith("-9")


def test_a_load_may_pass_through_minus_999(csv):
    series = open_result(csv("Time,Mx\n0,-900\n1,-999\n2,-1100\n3,-1000\n"))
    assert series.read([1]).tolist() == [[-900, -999, -1100, -1000]]


@pytest.mark.parametrize(
    ("text", "values", "words"),
    [
        ("Time,A\n0,1\n2,3\n1,2\n", [[0, 1, 2], [1, 2, 3]], "out of time order, first at sample 3"),
        (",A\n-1,5\n1,6\n", [[-1, 1], [5, 6]], "first column is taken as the time"),
        ("A,B\n5,1\n4,2\n", [[0, 1], [5, 4], [1, 2]], "1 s apart"),
        ("A [kN],B\n4,1\n5,2\n", [[0, 1], [4, 5], [1, 2]], "1 s apart"),
        ("A\n5\n4\n", [[0, 1], [5, 4]], "1 s apart"),
        ("A,B\nNaN,NaN\n4,2\n", [[0, 1], [np.nan, 4], [np.nan, 2]], "1 s apart"),
        ("Time,A,B\n0,1\n1,2\n", [[0, 1], [1, 2]], "left out: B"),
        ("Time,A\n0,1\n1,2\nTotal,3\n", [[0, 1], [1, 2]], "'Total,3'"),
        ('Note,Time,A\n"a,b",0,1\nok,1,2\n', [[0, 1], [np.nan] * 2, [1, 2]], "hold text, and so have no values: Note"),
    ],
)
def test_what_is_assumed_is_told(csv, text, values, words):
    series = open_result(csv(text))
    np.testing.assert_equal(everything(series), values)
    assert words in series.warnings[0]


@pytest.mark.parametrize(
    ("form", "last", "is_cut"),
    [("{:.3f}", "12.3", True), ("{:.3f}", "1.345", False), ("{}", "12", True), ("{}", "12.5", False)],
)
def test_a_last_number_is_cut_if_it_breaks_the_pattern_above(csv, form, last, is_cut):
    rows = "".join(f"{i},{form.format(i / 7 + 10)}\n" for i in range(10))
    series = open_result(csv(f"Time,A\n{rows}10,{last}"))
    assert (len(series.time), is_truncated(series)) == (11 - is_cut, is_cut)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time,A\n", "no samples"),
        ("Time,A\n0,1\n1,1\n2020-01-01 00:00:01,2\n3,1\n", "line 4: '2020-01-01 00:00:01' in column 1"),
        ("Time,A\nzero,1\n1,2\n2,3\n", "line 2: 'zero'"),
        ("Time,A\n0,one\n1,2\n2,3\n", "line 2: 'one'"),
        ("Time,A\n#N/A,1\n1,2\n", "line 2: the time is missing"),
        ("Time,A\n0,1\n,2\n2,3\n", "line 3: the time is missing"),
        ("Time,A\n0,1\n1,2\n0,3\n1,4\n", "falls from 1 s to 0 s at sample 3"),
        ("Time,A\n0,0,1,5\n0,5,2,5\n", "2 names above 4 columns"),
        ("Time Tower Mx\n0 1\n1 2\n", "3 names above 2 columns"),
        ("Time\tA\n0\t1,234\n1\t2,345\n", "decimals or thousands"),
        ("Time;A\n0,5;1\n1;1.234\n", "line 3: '1.234' in column 2"),
        ("Time [rev],A\n0,1\n1,2\n", "unknown unit 'rev'"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(csv, text, words):
    assert words in refusal(csv(text))


@pytest.mark.parametrize(
    ("head", "seconds"),
    [
        ("Time,Mx\nminutes,kip-ft", 120),
        ("Time,Mx\nHours,tonnes", 7200),
        ("Time,Mx\nmilliseconds,microstrain", 0.002),
        ("Time/ms,Mx", 0.002),
        ("Time in minutes,Mx", 120),
    ],
)
def test_the_unit_of_time_is_found_beside_any_others(csv, head, seconds):
    series = open_result(csv(f"{head}\n0,5\n2,6\n"))
    assert (series.time.tolist(), series.channels[1].name, series.warnings) == ([0, seconds], "Mx", ())


def test_a_hole_in_time_is_named(csv):
    def rows(times):
        return csv("Time,Mx\n" + "".join(f"{time},{time % 3}\n" for time in times))

    (warning,) = open_result(rows([*range(100), *range(300, 400)])).warnings
    assert "from 99 s to 300 s" in warning
    assert not open_result(rows([*range(100), *range(101, 200)])).warnings


@pytest.mark.parametrize(
    ("heading", "first", "step", "seconds", "words"),
    [
        ("Time", 45900.25, 1 / 86400, 1, "in days"),
        ("Time", 45900, 1 / 144, 600, "in days"),
        ("Time", 739859.5, 1 / 8640, 10, "in days"),
        ("Time", 1756e12, 50_000, 0.05, "microseconds"),
        ("Time", 1756e15, 2**30, 2**30 / 1e9, "nanoseconds"),
        ("Time", 45900.25, 0.001, 0.001, ""),
        ("Time", 45900.25, 0.02, 0.02, ""),
        ("Time", 1756e6, 0.5, 0.5, ""),
        ("Time [s]", 45900.25, 0.0001, 0.0001, ""),
        ("Time [ms]", 1756e9, 250, 0.25, ""),
    ],
)
def test_a_time_without_a_unit_may_be_a_date(csv, heading, first, step, seconds, words):
    series = open_result(csv(f"{heading},Mx\n" + "".join(f"{first + i * step!r},{i % 3}\n" for i in range(5))))
    assert np.diff(series.time) == pytest.approx([seconds] * 4, rel=1e-5)
    assert [words in warning for warning in series.warnings] == ([True] if words else [])


def test_interleaved_turbines_are_told_from_a_coarse_clock(csv):
    loads = 1000 + 100 * np.sin(np.arange(60) / 5)
    coarse = open_result(csv("Time,Mx\n" + "".join(f"{i // 3},{load}\n" for i, load in enumerate(loads))))
    assert coarse.read([1])[0] == pytest.approx(loads)
    assert "repeats a time in 40 of its 60 samples" in coarse.warnings[0]
    rows = "".join(f"T{turbine},{i},{load / turbine}\n" for i, load in enumerate(loads) for turbine in (1, 2, 3))
    assert "3 rows at the same time, first at 0 s, and 'Mx'" in refusal(csv("Turbine,Time,Mx\n" + rows))


@pytest.mark.parametrize(
    "text",
    [
        "Time\t\tMx\t\tMy\n0\t1\t2\n1\t3\t4\n",
        "Time\tMx\t\tMy\ns\t\tkNm\t\t\tkNm\n0\t1\t2\n1\t3\t4\n",
        "Time\t\tMx\t\tMy\n0\t\t1\t\t2\n1\t\t3\t\t4\n",
        "Time\t\tMx\t\tMy\n0\t1\t\t2\n1\t3\t\t4\n",
        "#\tTime\tMx\tMy\n0\t1\t2\n1\t3\t4\n",
    ],
)
def test_tabs_that_only_align_leave_names_on_their_columns(csv, text):
    series = open_result(csv(text))
    assert [name for name, _ in labels(series)] == ["Time", "Mx", "My"]
    assert everything(series).tolist() == [[0, 1], [1, 3], [2, 4]]


def test_doubled_tabs_that_could_be_empty_cells_are_refused(csv):
    assert "doubled tabs" in refusal(csv("Time\t\tMx\tMy\n0\t1\t\t2\n1\t3\t\t4\n"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["Mx – root", "‰", "°", "åå"])
def test_signs_read_the_same_in_any_encoding(csv, encoding, name):
    assert labels(open_result(csv(f"Time,{name}\n0,1\n1,2\n", encoding)))[1] == (name, "")
