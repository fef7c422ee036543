import numpy as np
import pytest

from loadlens.core.formats import open_result
from support.formats import PACKED, cut, everything, is_truncated, labels, outb, refusal
from support.results import write_out, write_outb

TIME = [5, 5.5, 6, 6.5, 7, 7.5]
UNPACKED = [[0, -15, 10, -25, 20, -5], [0.5, 0.75, 1, 1.5, 2.25, 3.5]]


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_each_binary_id(tmp_path, kind):
    path = outb(tmp_path / "run.outb", kind)
    values = [TIME, *(PACKED.tolist() if kind == 3 else UNPACKED)]
    series = open_result(path)
    assert labels(series) == [("Time", "s"), ("Ch0", "kN·m"), ("Ch1", "kN·m")]
    assert everything(series).tolist() == values
    short = open_result(cut(path, 1))
    assert everything(short).tolist() == [row[:5] for row in values]
    assert is_truncated(short)


def test_surplus_bytes_are_no_samples(tmp_path):
    series = open_result(outb(tmp_path / "run.outb", claimed=4))
    assert (series.time.tolist(), series.warnings) == (TIME[:4], ())


@pytest.mark.parametrize("scale", [np.nan, np.inf, 0])
def test_a_channel_without_a_scale_is_missing_and_not_zero(tmp_path, scale):
    values = everything(open_result(outb(tmp_path / "run.outb", scales=(scale, 4))))
    assert np.isnan(values[1]).all()
    assert values[2].tolist() == UNPACKED[1]


@pytest.mark.parametrize("write", [write_out, write_outb])
def test_values_are_exact_and_infinity_is_missing(tmp_path, write):
    loads = np.array([1 / 3, -2e-200, np.inf, 26000000.0291])
    series = open_result(write(tmp_path / "a" / "run", np.arange(4.0), {"Fx": loads}, {"Fx": "kN"}))
    assert labels(series)[1] == ("Fx", "kN")
    np.testing.assert_equal(series.read([1])[0], [1 / 3, -2e-200, np.nan, 26000000.0291])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_encodings_and_line_ends(tmp_path, encoding, end):
    lines = ["Time series of a test", "Time  Mx  Fy", "(sec)  (kN·m)  (k N)", "0 1 2", "1 3 4", ""]
    (path := tmp_path / "run.out").write_bytes(end.join(lines).encode(encoding))
    series = open_result(path)
    assert labels(series) == [("Time", "sec"), ("Mx", "kN·m"), ("Fy", "k N")]
    assert everything(series).tolist() == [[0, 1], [1, 3], [2, 4]]


def test_a_header_longer_than_the_first_read(tmp_path):
    channels = {f"Channel{i:013d}": [i, -i] for i in range(7000)}
    series = open_result(write_out(tmp_path / "run.out", [0, 1], channels))
    assert series.read([7000]).tolist() == [[6999, -6999]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(s) (m)\n0 1\n1 2\n0.5 3\n", "falls from 1 s to 0.5 s at sample 3"),
        ("(s) (m)\n0 1\n***** 2\n2 3\n", "line 4: the time is missing"),
        ("(s) (m)\n0 1\n0 2\n", "stands still"),
        ("(s) (m) (m)\n0 1\n", "line 2: the header does not have one unit for each name"),
    ],
)
def test_faulty_text(tmp_path, text, words):
    (path := tmp_path / "run.out").write_text("Time X\n" + text)
    assert words in refusal(path)
