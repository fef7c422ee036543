"""Dates and clock times as the time axis, and the headings of loggers and solvers."""

import pytest

from loadlens.core.formats import open_result
from support.formats import everything, is_truncated, labels, refusal

TOA5 = (
    '"TOA5","4711","CR1000X","12345","CR1000X.Std.05","CPU:loads.CR1X","9876","Fast"\r\n'
    '"TIMESTAMP","RECORD","WS_hub","Tower(1)"\r\n"TS","RN","meters/second","kN-m"\r\n"","","Smp","Smp"\r\n'
    '"2025-08-30 23:59:59.5",7,8.1,10\r\n"2025-08-30 23:59:59.75",8,8.2,"NAN"\r\n"2025-08-31 00:00:00",9,8.3,30\r\n'
)


@pytest.fixture
def text(tmp_path):
    def write(content, name="run.csv"):
        (tmp_path / name).write_bytes(content.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "stamps",
    [
        ("2025-12-31 23:59:59.5", "2026-01-01 00:00:00", "2026-01-01 00:00:00.5"),
        ("2025-12-31T23:59:59.500Z", "2026-01-01T00:00:00.000Z", "2026-01-01T00:00:00.500Z"),
        ("2025-10-26T02:59:59.5+02:00", "2025-10-26T02:00:00+01:00", "2025-10-26T02:00:00.5+01:00"),
        ("2025/12/31 23:59:59.5", "2026/01/01 00:00:00.0", "2026/01/01 00:00:00.5"),
        ("31.12.2025 23:59:59,5", "01.01.2026 00:00:00,0", "01.01.2026 00:00:00,5"),
        ("01/02/2025 23:59:59.5", "02/02/2025 00:00:00", "02/02/2025 00:00:00.5"),
        ("2/1/25 11:59:59.5 PM", "2/2/25 12:00:00 AM", "2/2/25 12:00:00.5 AM"),
        ("31-Dec-2025 23:59:59.500", "01-Jan-2026 00:00:00.000", "01-Jan-2026 00:00:00.500"),
        ("23:59:59.5", "00:00:00", "00:00:00.5"),
        ("12:00:00:000", "12:00:00:500", "12:00:01:000"),
        ("59:59.5", "00:00.0", "00:00.5"),
        ("0 days 00:00:01", "0 days 00:00:01.500000", "0 days 00:00:02"),
    ],
)
@pytest.mark.parametrize("row", ["{stamp};{load}", '{load};"{stamp}"', "{stamp}\t{load}"])
def test_time_runs_from_the_first_row_however_it_is_spelt(text, stamps, row):
    rows = [row.format(stamp=stamp, load=load) for stamp, load in zip(("When", *stamps), "M475", strict=True)]
    series = open_result(text("\n".join(rows) + "\n"))
    assert everything(series).tolist() == [[0, 0.5, 1], [4, 7, 5]]
    assert (labels(series), series.warnings) == ([("Time", "s"), ("M", "")], ())


@pytest.mark.parametrize(
    "content",
    [
        "Date,Time,M\n30/08/2025,23:59:59.5,4\n31/08/2025,00:00:00,7\n31/08/2025,00:00:00.5,5\n",
        "Date Time M\n2025-08-30 23:59:59.5 4\n2025-08-31 00:00:00 7\n2025-08-31 00:00:00.5 5\n",
        "  Timestamp  M\n  2025-08-30 23:59:59.5  4\n  2025-08-31 00:00:00  7\n  2025-08-31 00:00:00.5  5",
        "Site,7\nDate,M\nyyyy-mm-dd,\nG,2\n2025-08-30 10:00:00,4\n\n2025-08-30 10:00:00.5,7\n2025-08-30 10:00:01,5\n",
    ],
)
def test_a_date_and_its_time_may_be_two_columns_or_stand_under_a_loggers_headings(text, content):
    series = open_result(text(content))
    assert everything(series).tolist() == [[0, 0.5, 1], [4, 7, 5]]
    assert [channel.name for channel in series.channels] == ["Time", "M"]


def test_campbells_toa5(text):
    series = open_result(text(TOA5, "CR1000X_Fast.dat"))
    assert labels(series) == [("Time", "s"), ("RECORD", "RN"), ("WS_hub", "meters/second"), ("Tower(1)", "kN-m")]
    assert series.time.tolist() == [0, 0.25, 0.5]
    assert series.read([3])[0] == pytest.approx([10, float("nan"), 30], nan_ok=True)


@pytest.mark.parametrize("rest", ['"2025-08-31 00:0', '"2025-08-31 00:00:00.25",10'])
def test_a_logger_that_stopped_in_a_row(text, rest):
    series = open_result(text(TOA5 + rest, "cut.dat"))
    assert len(series.time) == 3 and is_truncated(series)


def test_seconds_go_before_dates(text):
    series = open_result(text("Date,Time [s],M\n2025-08-30 10:00,5,1\n2025-08-30 10:00,6,2\n"))
    assert series.time.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("stamps", "words"),
    [
        (("01/02/2025 10:00:00", "03/05/2025 10:00:00"), "line 3: '03/05/2025 10:00:00' may have the day or the month"),
        (("10:00", "10:10"), "line 2: '10:00' may be hours and minutes, or minutes and seconds"),
        (("8/30/2025 23:59", "8/30/2025 23:59", "8/31/2025 0:00"), "line 3: '8/30/2025 23:59' stands in several rows"),
        (("2025-08-30 10:00:00", "2025-08-30 10:00:01", "2025-08-32 10:00:02"), "line 4: '2025-08-32 10:00:02' is not"),
        (("2025-08-30 10:00:00", "", "2025-08-30 10:00:02"), "line 3: '' is not a date"),
    ],
)
def test_a_doubtful_date_is_refused_with_its_line(text, stamps, words):
    assert words in refusal(text("Time,M\n" + "".join(f"{stamp},{load}\n" for load, stamp in enumerate(stamps))))


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Time Fx My\n[s] [kN] [kN m]", [("Fx", "kN"), ("My", "kN m")]),
        ("Time FairTen1 AnchTen1", [("FairTen1", ""), ("AnchTen1", "")]),
        ("# Time Fx My\n# (s) (kN) (kNm)", [("Fx", "kN"), ("My", "kNm")]),
        ("Time [s] Gen. Power [W] Mom. (IP) BLD_1 [Nm]", [("Gen. Power", "W"), ("Mom. (IP) BLD_1", "Nm")]),
        ("Time~[s] Tower~My~[Nm] Blade~Mx~[Nm]", [("Tower My", "Nm"), ("Blade Mx", "Nm")]),
        ("Time  Tower My  Blade Mx\n(s)  (kN m)  (kNm)", [("Tower My", "kN m"), ("Blade Mx", "kNm")]),
        ("Made by ROSCO 2.9\n Time    WE_Cp    WE_b\n(sec)      [-]   [rad]", [("WE_Cp", "-"), ("WE_b", "rad")]),
        ("Made by ROSCO 2.9\n Time    WE_Cp    WE_b\n(sec)            [rad]", [("WE_Cp", ""), ("WE_b", "rad")]),
        (" Time    WE_Cp    WE_b\n  [s]            [rad]", [("WE_Cp", ""), ("WE_b", "rad")]),
        ("Time AvrSWAP(  1) AvrSWAP( 12)\n(s) (-) (-)", [("AvrSWAP(1)", "-"), ("AvrSWAP(12)", "-")]),
    ],
)
@pytest.mark.parametrize("name", ["run.out", "run.txt", "run.dat", "run.RO.dbg"])
def test_headings_above_columns_that_blanks_separate(text, name, heading, expected):
    series = open_result(text(f"{heading}\n0.0 1.0 2.0\n0.5 3.0 4.0\n", name))
    assert labels(series)[1:] == expected
    assert everything(series).tolist() == [[0, 0.5], [1, 3], [2, 4]]
    assert series.warnings == ()
