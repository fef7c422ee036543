"""gtsdf and NetCDF."""

import h5py
import numpy as np
import pytest

from loadlens.core.formats import list_cases, open_result
from loadlens.core.model.series import Channel
from support.formats import (
    PACKED,
    cut,
    everything,
    gtsdf,
    is_truncated,
    labels,
    netcdf,
    netcdf_cases,
    netcdf_classic,
    refusal,
)


def test_gtsdf_blocks_have_their_own_packing_and_time(tmp_path):
    series = open_result(gtsdf(tmp_path / "run.hdf5"))
    assert labels(series) == [("Time", "s"), ("Mx", "kNm"), ("Tårn", "m")]
    assert (series.time - 1e9).tolist() == [0, 0.5, 1, 2.5]
    np.testing.assert_equal(series.read([2, 1]), [[15, 35, np.nan, 14], [0, 2, 1, 2]])


@pytest.mark.parametrize("lost", ["block0001", "block0001/data", "block0001/gains"])
def test_gtsdf_is_read_to_its_last_whole_block(tmp_path, lost):
    with h5py.File(path := gtsdf(tmp_path / "run.hdf5"), "a") as file:
        del file[lost]
    series = open_result(path)
    assert series.read([1]).tolist() == [[0, 2]]
    assert is_truncated(series)


def test_gtsdf_with_nothing_optional_and_compressed(tmp_path):
    with h5py.File(path := tmp_path / "run.h5", "w") as file:
        file.attrs["type"] = "General time series data format"
        file.create_dataset("block0000/data", data=[[1.0, 2, np.inf], [4, 5, 6]], compression="gzip")
    series = open_result(path)
    assert series.channels[3] == Channel(4, "Channel 4")
    np.testing.assert_equal(series.read([3, 0, 2]), [[np.nan, 6], [0, 1], [2, 5]])


def test_a_dataset_that_was_never_written_is_refused_unread(tmp_path):
    with h5py.File(path := tmp_path / "run.hdf5", "w") as file:
        file.attrs["type"] = "General time series data format"
        file.create_dataset("block0000/data", shape=(10**8, 50), dtype="f8", chunks=True)
    assert "more than the file can hold" in refusal(path)


def test_links_to_other_files_are_not_followed(tmp_path):
    with h5py.File(path := gtsdf(tmp_path / "run.hdf5"), "a") as file:
        del file["block0000"]
        file["block0000"] = h5py.ExternalLink(gtsdf(tmp_path / "other.hdf5"), "block0000")
    assert "'block0000' is a link" in refusal(path)


def test_a_zeroed_heap_is_refused_before_the_library_loops_on_it(tmp_path):
    path = netcdf_cases(tmp_path / "runs.nc")
    data = bytearray(path.read_bytes())
    at = data.index(b"GCOL") + 40
    data[at : at + 512] = bytes(512)
    path.write_bytes(data)
    assert "damaged" in refusal(path, "calm")


def test_netcdf_cases_in_either_order_of_dimensions(tmp_path):
    path = netcdf_cases(tmp_path / "runs.nc")
    assert list_cases(path) == ("calm", "storm")
    series = open_result(path, "storm")
    assert series.channels[1] == Channel(2, "Mx", "kNm", "Tower")
    assert everything(series).tolist() == [[0, 1, 2, 3, 4, 5], [1, 2, 3, 5, 8, 13], [-1, -2, -3, -5, -8, -13]]
    assert "Choose one of: calm, storm" in refusal(path)
    assert "Did you mean 'storm'?" in refusal(path, "strom")


def test_netcdf_packing_fill_values_and_time_units(tmp_path):
    packing = {"scale_factor": 0.5, "add_offset": 100.0, "_FillValue": np.int16(30)}
    variables = {
        "Mx": (["Time"], PACKED[0, :3].astype("i2"), packing),
        "unwritten": (["Time"], np.array([1, 9.969209968386869e36, 3], "f4"), {}),
        "shape": (["Time", "node"], np.ones((3, 2)), {}),
    }
    path = netcdf(tmp_path / "run.nc", {"Time": [0, 1, 2], "node": [1, 2]}, variables)
    with h5py.File(path, "a") as file:
        file["Time"].attrs["units"] = "minutes since 2020-01-01"
    series = open_result(path)
    np.testing.assert_equal(everything(series), [[0, 60, 120], [105, 90, np.nan], [1, np.nan, 3]])
    assert "shape" in series.warnings[0]
    assert list_cases(path) == ()


def test_classic_netcdf(tmp_path):
    series = open_result(netcdf_classic(tmp_path / "run.nc"))
    assert labels(series) == [("time", "s"), ("Mx", "kNm")]
    np.testing.assert_equal(everything(series), [[0, 1, 2, 3, 4, 5], [5, -10, 15, -20, np.nan, 0]])


def test_files_that_cannot_be_used(tmp_path):
    assert "variable 'time'" in refusal(netcdf(tmp_path / "map.nc", {"x": [1, 2]}, {}))
    assert "no case 'calm'" in refusal(gtsdf(tmp_path / "run.hdf5"), "calm")
    twins = netcdf(tmp_path / "twins.nc", {"case": ["a", "a"], "time": [0, 1]}, {})
    assert "several cases named 'a'" in refusal(twins, "a")
    damaged = cut(netcdf_cases(tmp_path / "runs.nc"), 100)
    assert list_cases(damaged) == ()
    assert "truncated" in refusal(damaged)


HALVED = {"scale_factor": np.float32(0.5), "add_offset": np.float32(100)}


@pytest.mark.parametrize(
    ("stored", "attributes", "values"),
    [
        (np.array([-50, 9999, 50, -51], "f4"), {"valid_range": [-50, 50]}, [-50, np.nan, 50, np.nan]),
        (np.array([-50, 9999, 50, -51], "f8"), {"valid_range": "-50, 50"}, [-50, np.nan, 50, np.nan]),
        (np.array([0, 9999, 1, -1], "i4"), {"valid_min": 0}, [0, 9999, 1, np.nan]),
        (np.array([0.1, 9999, 0, 0], "f4"), {"valid_max": 0.1}, [np.float32(0.1), np.nan, 0, 0]),
        (np.array([2, 4, 6, 8], "i2"), HALVED | {"valid_max": np.int16(6)}, [101, 102, 103, np.nan]),
        (np.array([2, 4, 6, 8], "i2"), HALVED | {"valid_max": np.float32(102)}, [101, 102, np.nan, np.nan]),
        (np.array([1, -56, -2, -1], "i1"), {"_Unsigned": "true", "valid_max": np.int8(-2)}, [1, 200, 254, np.nan]),
        (np.array([1, -56, -2, -1], "i1"), {"_Unsigned": "true", "_FillValue": np.int8(-2)}, [1, 200, np.nan, 255]),
        (np.array([1, 2, 3, 4], "f4"), {"_FillValue": np.float32(2), "missing_value": 4}, [1, np.nan, 3, np.nan]),
        (np.array([1, 2**32 - 1, 3, 4], "u4"), {}, [1, np.nan, 3, 4]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*multiple fill values")
def test_netcdf_values_that_are_not_valid_are_missing(tmp_path, stored, attributes, values):
    path = netcdf(tmp_path / "run.nc", {"time": np.arange(4.0)}, {"Mx": (["time"], stored, attributes)})
    np.testing.assert_equal(open_result(path).read([1])[0], values)


def test_a_valid_range_needs_two_numbers(tmp_path):
    path = netcdf(tmp_path / "run.nc", {"time": [0, 1]}, {"Mx": (["time"], [1, 2], {"valid_range": 5})})
    assert "valid_range must have 2" in refusal(path)


def test_netcdf_channels_keep_the_order_of_the_file(tmp_path):
    variables = {"time": (["sample"], [0.0, 0.5], {}), "Mx": (["sample"], [3, 4], {})}
    series = open_result(netcdf(tmp_path / "run.nc", {"sample": [7, 8]}, variables))
    assert [channel.name for channel in series.channels] == ["time", "sample", "Mx"]


def test_a_text_attribute_damaged_into_a_list_is_refused_unread(tmp_path):
    with h5py.File(path := netcdf_cases(tmp_path / "runs.nc"), "a") as file:
        lists = np.array([np.arange(2), np.arange(3)], dtype=object)
        file["Mx"].attrs.create("comment", lists, dtype=h5py.vlen_dtype(int))
    assert "'comment' of '/Mx' is damaged" in refusal(path, "calm")
