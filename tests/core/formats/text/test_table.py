"""Rows of numbers, through every format that has them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadlens.core.formats import open_result, source
from support.formats import bladed, everything, hawc2, is_truncated, refusal

ROWS = [f" {2 + i / 2:.4f}  {(-1) ** i * (i + 1) * 1111.1:.3E}\n" for i in range(12)]


@pytest.fixture(params=["out", "hawc2", "bladed", "csv"])
def table(request, tmp_path):
    """Writes the text of a table of two columns in one of the formats, and returns the file to open."""

    def write(text, samples=12):
        if request.param == "hawc2":
            return hawc2(tmp_path / "run.sel", text, samples, 6.0, names=("Time", "Mx"))
        if request.param == "bladed":
            header = bladed(tmp_path / "run.%01", np.zeros((samples, 2)), access="S")
            (tmp_path / "run.$01").write_bytes(text.encode())
            return header
        path = tmp_path / f"run.{request.param}"
        path.write_bytes(f"Time  Mx\n(s)  (kNm)\n{text}".encode())
        return path

    return write


def loads(path):
    return everything(open_result(path))[-1].tolist()


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("-.300000E+03", -300),
        ("+5.", 5),
        ("1.5D+02", 150),
        ("-1.031-134", -1.031e-134),
        ("2.5+101", 2.5e101),
        ("5.2066395e+006", 5206639.5),
        ("1.000000000000000056e-01", 0.1),
        ("0.000000000000000000000125", 1.25e-22),
        ("123456789012345678901234", 1.23456789012345678901234e23),
        ("4.9E-324", 5e-324),
        ("−7", -7),
        *[(word, np.nan) for word in ("NaN", "-nan(ind)", "Infinity", "-Inf", "1.#QNAN", "******", "1E+999")],
    ],
)
def test_spellings_of_a_number(table, field, value):
    series = open_result(table("".join([*ROWS[:5], f" 4.5 {field}\n", *ROWS[6:]])))
    np.testing.assert_equal(everything(series)[-1, 4:7], [5556, value, 7778])
    assert not series.warnings


@pytest.mark.parametrize(("line", "value"), [(" 4.5000-1.234E+03\n", -1234), (" 4.5000************\n", np.nan)])
def test_fields_that_touch(table, line, value):
    np.testing.assert_equal(loads(table("".join([*ROWS[:5], line, *ROWS[6:]])))[5], value)


def test_touching_stars_are_parted_as_the_line_above(tmp_path):
    path = tmp_path / "run.out"
    path.write_text("Time A B C\n(s) (m) (m) (m)\n 0.0 1.00 2.00 3.00\n 1.0********** 4.00\n")
    np.testing.assert_equal(everything(open_result(path))[:, 1], [1, np.nan, np.nan, 4])


def is_no_mark(number):
    """Loggers write -999 and -9999 for a missing value."""
    return float(f"{number:.3E}") not in (-999, -9999)


@settings(max_examples=40)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False).filter(is_no_mark), min_size=2, max_size=50))
def test_numbers_round_as_python_rounds_them(tmp_path_factory, numbers):
    rows = [[repr(x), f"{x:.3E}", f"{x:.16e}", f"{x:.18e}", f"{x % 1e9:.6f}"] for x in numbers]
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    path.write_text("Time,A,B,C,D,E\n" + "".join(f"{i},{','.join(row)}\n" for i, row in enumerate(rows)))
    expected = np.array([[float(cell) for cell in row] for row in rows])
    np.testing.assert_equal(everything(open_result(path))[1:].T, np.where(np.isinf(expected), np.nan, expected))


def test_every_cut_of_the_last_line_loses_that_line_only(table):
    text, whole = "".join(ROWS), loads(table("".join(ROWS)))
    for count in range(2, len(ROWS[-1]) - 1):
        series = open_result(table(text[:-count]))
        assert everything(series)[-1].tolist() == whole[:-1], text[-20:-count]
        assert is_truncated(series)


@pytest.mark.parametrize("end", ["\0" * 300, " 7.5000  -1.3" + "\0" * 300, " 7.5000\n"])
def test_what_a_crash_leaves(table, end):
    series = open_result(table("".join(ROWS[:-1]) + end))
    assert len(series.time) == 11
    assert is_truncated(series)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.rstrip("\n"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", " \r\r\n\n"),
        lambda text: text + "\n\n\x1a",
        lambda text: text + "\nThis output file was closed on 19-Oct-2018 at 10:15:16.\n",
        lambda text: text.replace("\n", "\n# remark 1\n", 1),
    ],
)
def test_harmless_differences(table, change):
    series = open_result(table(change("".join(ROWS))))
    assert everything(series)[-1, [0, -1]].tolist() == [1111, -13330]
    assert (len(series.time), series.warnings) == (12, ())


def test_text_after_the_rows_is_told_of(table):
    series = open_result(table("".join(ROWS) + "Aborting at step 12\n"))
    assert len(series.time) == 12
    assert "Aborting at step 12" in series.warnings[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (" 4.5\n", "it has 1 values where 2 belong"),
        (" 4.5 1 2\n", "it has 3 values where 2 belong"),
        (" 4.5 1.2.3\n", "'1.2.3' in column 2 is not a number"),
        (" 4.5 1.5E\n", "'1.5E' in column 2"),
        (" 4.5 12-345\n", "'12-345' in column 2"),
        ("Time Mx\n", "'Time Mx' stands among the rows"),
    ],
)
def test_a_faulty_line_is_refused_with_its_number(table, line, words):
    path = table("".join([*ROWS[:5], line, *ROWS[6:]]))
    assert f"line {8 if path.suffix in ('.out', '.csv') else 6}: {words}" in refusal(path)


def test_a_header_alone_is_refused(table):
    assert "no samples" in refusal(table(""))


def test_lines_that_straddle_blocks(table, monkeypatch):
    whole = loads(table("".join(ROWS)))
    monkeypatch.setattr(source, "TEXT_BLOCK_BYTES", 7)
    assert loads(table("".join(ROWS))) == whole
    assert loads(table("".join(ROWS)[:-3])) == whole[:-1]
