import numpy as np
import pytest

from loadlens.core.formats import open_result
from loadlens.core.model.series import Channel
from support.formats import PACKED, cut, edit, everything, hawc2, hawc2_binary, is_truncated, refusal

VALUES = [[0.5, 1, 1.5, 2, 2.5, 3], [5, -10, 15, -20, 25, 0], [2, 4, 6, 10, 16, 26]]


@pytest.mark.parametrize("name", ["run.sel", "run.dat"])
def test_binary_opens_by_either_file(tmp_path, name):
    hawc2_binary(tmp_path / "run.sel")
    assert everything(open_result(tmp_path / name)).tolist() == VALUES


def test_extensions_in_capitals(tmp_path):
    hawc2_binary(tmp_path / "RUN.SEL")
    (tmp_path / "RUN.dat").rename(tmp_path / "RUN.DAT")
    assert everything(open_result(tmp_path / "RUN.SEL")).tolist() == VALUES


@pytest.mark.parametrize("shift", [0, 1])
def test_channel_lines_go_by_columns(tmp_path, shift):
    name = "DLL inp  4:  3 of thirty chars"
    series = open_result(hawc2(tmp_path / "run.sel", "1 2\n", 1, 1.0, names=("Time", name), shift=shift))
    assert series.channels[1] == Channel(2, name, "kNm", "node 2")


@pytest.mark.parametrize("duration", [1200.0, 100.0], ids=["right duration", "wrong duration"])
def test_time_packed_more_coarsely_than_its_step(tmp_path, duration):
    time = 100 + 0.02 * np.arange(1, 60001)
    path = hawc2(tmp_path / "run.sel", [np.rint(time / 0.040625)], 60000, duration, [0.040625], ["Time"])
    np.testing.assert_allclose(open_result(path).time, time, atol=1e-9 if duration == 1200 else 0.02, rtol=0)


def test_uneven_packed_time_is_kept(tmp_path):
    path = hawc2(tmp_path / "run.sel", [[1000, 2000, 3000, 9000]], 4, 4.0, [0.001], ["Time"])
    assert open_result(path).time == pytest.approx([1, 2, 3, 9])


def test_without_a_time_channel_the_header_gives_the_step(tmp_path):
    series = open_result(hawc2(tmp_path / "run.sel", PACKED, 6, 3.0, [0.5, 2.0], ["Mx", "My"]))
    assert [series.time.tolist(), *everything(series).tolist()] == VALUES


def test_binary_is_whole_only_as_far_as_its_last_channel(tmp_path):
    path = hawc2_binary(tmp_path / "run.sel")
    cut(tmp_path / "run.dat", 3)
    series = open_result(path)
    assert everything(series).tolist() == [row[:4] for row in VALUES]
    assert is_truncated(series)
    cut(tmp_path / "run.dat", 12)
    assert "claims 6 samples, but 0 are whole" in refusal(path)


@pytest.mark.parametrize(("samples", "words"), [(5, "not of one run"), (7, "the time falls")])
def test_data_of_another_length_are_not_misread(tmp_path, samples, words):
    assert words in refusal(edit(hawc2_binary(tmp_path / "run.sel"), b"  6  ", b"  %d  " % samples))


@pytest.mark.parametrize(("claimed", "words"), [(3, "truncated"), (1, "has 2 samples, but run.sel claims 1")])
def test_text_of_another_length_is_told_of(tmp_path, claimed, words):
    series = open_result(hawc2(tmp_path / "run.sel", "1 2 3\n2 3 4\n", claimed, 1.0))
    assert len(series.time) == 2
    assert words in series.warnings[0]


@pytest.mark.parametrize(("count", "words"), [(6, "Scale factors"), (20, "Scale factors"), (250, "list ends")])
def test_a_cut_header_is_refused(tmp_path, count, words):
    assert words in refusal(cut(hawc2_binary(tmp_path / "run.sel"), count))


def test_either_file_alone_names_the_other(tmp_path):
    path = hawc2(tmp_path / "run.sel", "1 2 3\n2 3 4\n", 2, 1.0)
    assert "Put its data, a.dat, beside it" in refusal(path.rename(tmp_path / "a.sel"))
    assert "put run.sel beside it" in refusal(tmp_path / "run.dat")
