"""TDMS, MATLAB and Parquet files, each written by its own library."""

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from nptdms import ChannelObject, TdmsWriter
from pyarrow import parquet
from scipy.io import savemat

from loadlens.core.formats import open_result
from support.formats import cut, everything, is_truncated, labels, refusal

TIME, LOAD = np.array([0, 0.5, 1, 1.5, 2]), np.array([4.0, 7, 5, 9, 1])
DATES = np.datetime64("2025-08-30T23:59:59") + (TIME * 1000).astype("timedelta64[ms]")
BOTH = [TIME.tolist(), LOAD.tolist()]


def tdms(path, *channels):
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    return path


def test_tdms_interpolates_a_slow_group_to_the_fastest(tmp_path):
    wind = ("Anemometers", "Wind", np.array([8.0, 10, 9]), {"wf_increment": 1.0, "unit_string": "m/s"})
    series = open_result(tdms(tmp_path / "a.tdms", wind, ("Loads", "M", LOAD, {"wf_increment": 0.5})))
    assert labels(series) == [("Time", "s"), ("Wind", "m/s"), ("M", "")]
    assert everything(series).tolist() == [TIME.tolist(), [8, 9, 10, 9.5, 9], LOAD.tolist()]
    assert "interpolated: Wind" in series.warnings[0]


@pytest.mark.parametrize("clock", [TIME, DATES.astype("datetime64[us]")])
def test_tdms_takes_a_time_channel_before_the_default_step(tmp_path, clock):
    series = open_result(tdms(tmp_path / "a.tdms", ("G", "Time", clock), ("G", "M", LOAD, {"wf_increment": 1.0})))
    assert everything(series) == pytest.approx(np.array(BOTH), abs=1e-5)


def test_tdms_names_that_repeat_get_their_group(tmp_path):
    path = tdms(tmp_path / "a.tdms", *((group, "M", LOAD, {"wf_increment": 0.5}) for group in ("Tower", "Blade")))
    assert [name for name, _ in labels(open_result(path))] == ["Time", "Blade.M", "Tower.M"]


def test_tdms_cut_short_or_without_times(tmp_path):
    series = open_result(cut(tdms(tmp_path / "a.tdms", ("G", "M", LOAD, {"wf_increment": 0.5})), 12))
    assert is_truncated(series) and everything(series)[1].tolist() == [4, 7, 5]
    assert "Add a channel named Time" in refusal(tdms(tmp_path / "b.tdms", ("G", "M", LOAD)))


@pytest.mark.parametrize(
    ("variables", "label"),
    [
        ({"M": LOAD[:, None], "t": TIME[:, None], "gain": 3.0, "site": "North"}, ("M", "")),
        ({"data": {"time": TIME, "loads": {"M": LOAD.astype(np.int16)}}}, ("M", "")),
        ({"M": LOAD, "fs": 2}, ("M", "")),
        ({"tout": TIME, "M": LOAD}, ("M", "")),
        ({"out": {"time": TIME, "signals": {"values": LOAD, "label": "M"}}}, ("M", "")),
        (
            {
                "Channels": np.column_stack([TIME, LOAD]),
                "ChanName": np.array(["Time", "M"], dtype=object),
                "ChanUnit": np.array(["(s)", "(kNm)"], dtype=object),
            },
            ("M", "kNm"),
        ),
    ],
)
def test_mat_as_people_save_it(tmp_path, variables, label):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    series = open_result(tmp_path / "a.mat")
    assert (everything(series).tolist(), labels(series)[1], series.warnings) == (BOTH, label, ())


def test_mat_of_version_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, values in {"Time": TIME, "loads/M": LOAD}.items():
            file.create_dataset(name, data=values[None]).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("site", data=np.ones((5, 1), "<u2")).attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    assert everything(open_result(tmp_path / "a.mat")).tolist() == BOTH


def test_mat_names_what_it_cannot_use(tmp_path):
    savemat(tmp_path / "a.mat", {"Time": TIME, "M": LOAD, "gains": np.ones(2)})
    assert "no time channel has their length: gains" in open_result(tmp_path / "a.mat").warnings[0]
    savemat(tmp_path / "b.mat", {"M": LOAD})
    assert "Add a channel named Time" in refusal(tmp_path / "b.mat")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"M [kNm]": LOAD, "time_ms": 1000 * TIME}),
        pd.DataFrame({"M [kNm]": LOAD}, pd.Index(TIME, name="Time")),
        pd.DataFrame({"M [kNm]": pd.array(LOAD, "Int32")}, pd.DatetimeIndex(DATES, tz="UTC")),
        pd.DataFrame({"when": pd.to_timedelta(TIME, "s"), "M [kNm]": LOAD}),
        pd.DataFrame({"Timestamp": DATES.astype(str), "M [kNm]": LOAD}),
    ],
)
def test_parquet_as_pandas_writes_it(tmp_path, frame):
    frame.to_parquet(tmp_path / "a.parquet")
    series = open_result(tmp_path / "a.parquet")
    assert (everything(series).tolist(), labels(series)[1], series.warnings) == (BOTH, ("M", "kNm"), ())


def test_parquet_with_units_in_its_schema_and_a_column_of_text(tmp_path):
    schema = pa.schema([("Time", "f8"), pa.field("M", "f4", metadata={"units": "kN"}), ("state", "string")])
    parquet.write_table(pa.table([TIME, LOAD, ["on"] * 5], schema=schema), tmp_path / "a.parquet")
    series = open_result(tmp_path / "a.parquet")
    assert labels(series)[1:] == [("M", "kN")] and "no numbers: state" in series.warnings[0]


@pytest.mark.parametrize("name", ["a.tdms", "a.mat", "a.parquet"])
def test_damage_anywhere_is_read_or_refused_without_a_traceback(tmp_path, name):
    tdms(tmp_path / "a.tdms", ("G", "M", LOAD, {"wf_increment": 0.5}))
    savemat(tmp_path / "a.mat", {"Time": TIME, "M": LOAD}, do_compression=True)
    pd.DataFrame({"Time": TIME, "M": LOAD}).to_parquet(tmp_path / "a.parquet")
    whole, refused = (tmp_path / name).read_bytes(), 0
    for length in range(10, len(whole) - 40, 13):
        (tmp_path / name).write_bytes(whole[:length])
        refused += name in refusal(tmp_path / name)
    assert refused == len(range(10, len(whole) - 40, 13))
