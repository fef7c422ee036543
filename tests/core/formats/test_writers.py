import csv
from pathlib import Path

import numpy as np
import pytest

from loadlens.core.formats import WRITERS, open_result, write_result
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from support.formats import everything, flex, labels

TIME = 100 + 0.00625 * np.arange(1, 162)
LOADS = [5e4 * np.sin(TIME * 40), np.cos(TIME * 9) * 1e-3, 0 * TIME]


def series(time=TIME, loads=LOADS, names=("Mx", "Tip", "Idle"), unit="kNm"):
    values = np.array([time, *loads], dtype=float)
    channels = [Channel(1, "Time", "s"), *(Channel(nr, name, unit) for nr, name in enumerate(names, 2))]
    return TimeSeries(tuple(channels[: len(values)]), values[0], lambda positions: values[list(positions)])


def write(folder, format, source):
    return write_result(folder / f"run{WRITERS[format][0]}", source, format)[0]


def assert_same(time, loads, format, time_error=1e-5):
    np.testing.assert_allclose(time, TIME, rtol=0, atol=time_error)
    share = {"csv": 1e-15, "hawc2-ascii": 5e-6}.get(format, 0.51 / 32000)
    for found, given in zip(loads, LOADS, strict=True):
        np.testing.assert_allclose(found, given, rtol=0, atol=share * np.abs(given).max())


@pytest.mark.parametrize("format", WRITERS)
def test_written_files_read_back(tmp_path, format):
    again = open_result(write(tmp_path / "new", format, series()))
    assert labels(again)[-3:] == [("Mx", "kNm"), ("Tip", "kNm"), ("Idle", "kNm")]
    assert len(again.channels) == (3 if format == "flex" else 4)
    assert not again.warnings
    assert_same(again.time, everything(again)[-3:], format)


@pytest.mark.parametrize("format", WRITERS)
def test_weio_reads_them(tmp_path, format):
    from weio.csv_file import CSVFile
    from weio.flex_out_file import FLEXOutFile
    from weio.hawc2_dat_file import HAWC2DatFile

    reader = {"csv": CSVFile, "flex": FLEXOutFile}.get(format, HAWC2DatFile)
    frame = reader(str(write(tmp_path, format, series()))).toDataFrame()
    assert "Mx" in frame.columns[1]
    assert "kNm" in frame.columns[1]
    time, *loads = frame.to_numpy(float).T
    assert_same(time, loads, "csv" if format == "csv" else "packed", TIME[-1] / 32000)


def test_a_flex_result_gets_its_time_channel_back(tmp_path):
    again = open_result(write(tmp_path, "csv", open_result(flex(tmp_path / "a.int"))))
    assert everything(again)[:, 0].tolist() == [1, 5, 2]


@pytest.mark.parametrize("format", ["csv", "hawc2-ascii"])
def test_text_holds_gaps_uneven_steps_and_small_ripples(tmp_path, format):
    time, loads = 1243366200 + np.array([0.04, 0.08, 0.2]), [[26000000.0291, np.nan, 25999999.9704], [-1e-134, 2, 3]]
    values = everything(open_result(write(tmp_path, format, series(time, loads))))
    np.testing.assert_allclose(values, [time, *loads], rtol=0, atol=1e-5)


def test_csv_headings_stay_text_and_read_back(tmp_path):
    names = ["=1+2", "+a", "-Mx", "@b", "'=c", 'd, "e"; f', "Mx [root]", "Tårn"]
    path = write(tmp_path, "csv", series(loads=[TIME] * len(names), names=names, unit=""))
    headings = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert not [cell for cell in headings if cell.startswith(tuple("=+-@"))]
    assert labels(open_result(path))[1:] == [(name, "") for name in names]


@pytest.mark.parametrize("format", ["hawc2-binary", "flex"])
def test_a_name_that_is_cut_stays_in_the_description(tmp_path, format):
    name = "Blade 1 Mx (Root axes) at the station of 20.2 m"
    channel = open_result(write(tmp_path, format, series(loads=LOADS[:1], names=[name], unit="meter/sec**2"))).channels[
        -1
    ]
    assert channel.description.startswith(name)
    assert "meter/sec**2" in (channel.unit, channel.description[-13:-1])


@pytest.mark.parametrize("format", ["hawc2-binary", "flex"])
@pytest.mark.parametrize(
    ("time", "load", "words"),
    [
        ([0, 1, 3], [1, 2, 3], "uneven time steps"),
        ([0, 1, 2], [1, np.nan, 3], "missing value of 'Mx' at 1 s"),
        (1243366200.5 + np.arange(3), [1, 2, 3], "times of 1.24337e\\+09 s"),
    ],
)
def test_packed_formats_refuse_what_they_cannot_hold(tmp_path, format, time, load, words):
    with pytest.raises(InputError, match=words):
        write(tmp_path, format, series(time, [load]))
    assert not list(tmp_path.iterdir())


def test_a_shared_sensor_file_is_never_changed(tmp_path):
    assert write_result(tmp_path / "a.int", series()) == [tmp_path / "a.int", tmp_path / "sensor"]
    before = (tmp_path / "sensor").stat()
    write_result(tmp_path / "b.int", series())
    with pytest.raises(InputError, match="lists other channels"):
        write_result(tmp_path / "c.int", series(names="xyz"))
    assert (tmp_path / "sensor").stat().st_mtime_ns == before.st_mtime_ns
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.int", "b.int", "sensor"]


def test_a_new_sensor_file_does_not_name_the_channels_of_other_results(tmp_path):
    other = flex(tmp_path / "other.int", numbers=(1, 2))
    assert open_result(write(tmp_path, "flex", series())).channels[0].name == "Mx"
    assert open_result(other).channels[0].name == "Sensor 1"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "run.csv").write_text("old")

    def full(*args):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(InputError, match="No space left"):
        write(tmp_path, "csv", series())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "format", "words"),
    [
        ("run.outb", None, "Use one of .csv, .sel, .int"),
        ("run.sel", "hawc2-asci", "Did you mean 'hawc2-ascii'"),
        ("run.csv", "flex", "must end in .int or .res"),
    ],
)
def test_the_format_must_be_known_and_fit_the_extension(tmp_path, name, format, words):
    with pytest.raises(InputError, match=words):
        write_result(tmp_path / name, series(), format)


@pytest.mark.parametrize(("first", "step", "samples"), [(100, 0.1, 6001), (0, 0.02, 3001), (30, 0.0125, 4801)])
def test_weio_counts_a_flex_files_samples(tmp_path, first, step, samples):
    from weio.flex_out_file import FLEXOutFile

    time = first + step * np.arange(samples)
    path = write(tmp_path, "flex", series(time, [np.sin(time)]))
    assert len(FLEXOutFile(str(path)).time) == samples
    np.testing.assert_allclose(open_result(path).time, time, rtol=1e-6)
