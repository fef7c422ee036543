"""What holds for every format."""

import struct
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadlens.core.formats import extension_rank, group_files, limits, list_cases, open_result, run_stem, source
from loadlens.core.model.errors import InputError
from support import formats
from support.formats import PACKED, cut, edit, everything, refusal

BINARY = {
    **{f"outb {kind}": lambda folder, kind=kind: formats.outb(folder / "run.outb", kind) for kind in (1, 2, 3, 4)},
    "hawc2": lambda folder: formats.hawc2_binary(folder / "run.sel"),
    "flex 0": lambda folder: formats.flex(folder / "run.int"),
    "flex 3": lambda folder: formats.flex(folder / "run.res", 3),
    "bladed": lambda folder: formats.bladed(folder / "run.%01", PACKED.T),
    "gtsdf": lambda folder: formats.gtsdf(folder / "run.hdf5"),
    "netcdf": lambda folder: formats.netcdf(
        folder / "run.nc", {"time": [0.0, 1]}, {"a": (["time"], [1, 2], {}), "b": (["time"], [3, 4], {})}
    ),
    "classic netcdf": lambda folder: formats.netcdf_classic(folder / "run.nc"),
}
WORDS = st.sampled_from([b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\0\0\0\0", b"\0\0\xc0\x7f", b"9999"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", BINARY)
def test_damage_gives_an_input_error_or_a_sane_series(tmp_path, kind):
    path = BINARY[kind](tmp_path)
    originals = {file: file.read_bytes() for file in sorted(tmp_path.iterdir())}

    @settings(max_examples=120)
    @given(
        st.sampled_from(list(originals)),
        st.booleans(),
        st.randoms(use_true_random=False),
        st.lists(WORDS | st.binary(min_size=1, max_size=4), max_size=3),
    )
    def check(target, shorten, random, patches):
        for file, data in originals.items():
            damaged = bytearray(data)
            for patch in patches if file == target else ():
                at = random.randrange(len(data))
                damaged[at : at + len(patch)] = patch
            file.write_bytes(damaged[: random.randrange(len(data))] if shorten and file == target else damaged)
        try:
            series = open_result(path)
            values = everything(series)
        except InputError as error:
            assert "run." in str(error)
            return
        assert values.shape == (len(series.channels), len(series.time))
        assert 0 < values.size < 10**6
        assert not np.isinf(values).any()
        assert np.isfinite(series.time).all()
        assert (series.time[1:] >= series.time[:-1]).all()

    check()


@pytest.mark.parametrize("kind", BINARY)
def test_channels_come_in_any_order_in_a_new_array_from_any_thread(tmp_path, kind):
    series = open_result(BINARY[kind](tmp_path))
    whole = everything(series)
    with ThreadPoolExecutor(4) as pool:
        for values in pool.map(series.read, [[1, 0, 1]] * 8):
            np.testing.assert_equal(values, whole[[1, 0, 1]])
            assert (values.dtype, values.flags.c_contiguous, values.flags.writeable) == (np.float64, True, True)
    assert series.read([]).shape == (0, len(series.time))


@pytest.mark.parametrize("kind", BINARY)
def test_runs_of_one_layout_share_their_channel_table(tmp_path, kind):
    (tmp_path / "other").mkdir()
    assert open_result(BINARY[kind](tmp_path)).channels is open_result(BINARY[kind](tmp_path / "other")).channels


@pytest.mark.parametrize("kind", ["outb", "hawc2", "flex 0", "flex 3"])
def test_one_channel_of_a_large_file_takes_little_memory(tmp_path, kind):
    count, samples = 500, 50_000
    packed = np.add.outer(np.arange(count, dtype="i2"), (np.arange(samples) % 1000).astype("i2"))
    if kind == "outb":
        path, position = formats.outb(tmp_path / "run.outb", 2, packed, [0.5] * count, [0] * count), 2
    elif kind == "hawc2":
        path, position = formats.hawc2(tmp_path / "run.sel", packed, samples, 600, [2] * count, ["F"] * count), 1
    else:
        path, position = formats.flex(tmp_path / "run.int", int(kind[-1]), range(1, count + 1), packed), 1
    open_result(path).read([position])
    tracemalloc.start()
    series = open_result(path)
    values = series.read([position])[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < packed.nbytes / 4
    np.testing.assert_array_equal(values, 2 * packed[1])
    np.testing.assert_allclose(series.read([-1])[0] / packed[-1], 749 if "flex" in kind else 2)
    if Path("/proc/self/fd").is_dir():
        assert not [link for link in Path("/proc/self/fd").iterdir() if tmp_path in link.resolve().parents]


def test_a_file_that_changes_or_goes_after_opening(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "HEAD_BYTES", 16)
    series = open_result(path := formats.outb(tmp_path / "run.outb"))
    cut(path, 4)
    with pytest.raises(InputError, match="has changed since it was opened"):
        series.read([1])
    path.unlink()
    with pytest.raises(InputError, match="does not exist"):
        series.read([1])


@pytest.mark.parametrize(
    ("count", "samples", "words"),
    [
        (2, 2**31 - 1, "claims 2,147,483,647 samples, outside the limit"),
        (2, 10**8, "claims 100,000,000 samples, but 6 are whole"),
        (2, -1, "claims -1 samples"),
        (10**6, 6, "claims 1,000,000 channels"),
        (5000, 6, "header is truncated"),
    ],
)
def test_what_a_header_claims_is_checked(tmp_path, count, samples, words):
    path = formats.outb(tmp_path / "run.outb")
    assert words in refusal(edit(path, struct.pack("<ii", 2, 6), struct.pack("<ii", count, samples)))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_TEXT_BYTES"])
def test_limits_on_size(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(source, limit, 10)
    (path := tmp_path / "run.csv").write_text("Time,A\n0,1\n1,2\n")
    assert "the limit for such a file" in refusal(path)


def test_the_manual_states_the_limits():
    manual = (Path(__file__).parents[3] / "docs" / "formats.md").read_text(encoding="utf-8")
    sizes = (f"{size // limits.GB} GB" for size in (limits.MAX_BYTES, limits.MAX_TEXT_BYTES))
    assert all(figure in manual for figure in (*sizes, f"{limits.MAX_CHANNELS:,}", f"{limits.MAX_SAMPLES:,}"))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("run.outb", b"", "is empty"),
        ("run.outb", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("run.tim", b"\1\0\0\0" * 100, "DAQWin"),
        ("run.flx5", bytes(range(5, 256)), "Flex5"),
        ("run.req", b"ADAMS Request File A.R3 2018\ntitle\n0 1\n0.0\n", "Adams request file"),
        ("model.cmd", b"model create\n", "Adams command file"),
        ("run.sel", b" BHawC channel reference file (sel):\n", "BHawC"),
        ("run.res", b"1 2 3\n4 5 6\n", "no format that loadlens reads"),
        ("run.int", bytes(range(5, 256)), "no format that loadlens reads"),
    ],
)
def test_files_that_are_not_read(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    assert words in refusal(tmp_path / name)
    assert name in refusal(tmp_path / name)


def test_paths_that_cannot_be_read(tmp_path, monkeypatch):
    path = formats.outb(tmp_path / "run.outb")
    assert "does not exist" in refusal(tmp_path / "none.outb")
    assert "is not a file" in refusal(tmp_path)
    assert "no case 'a'" in refusal(path, "a")
    assert list_cases(tmp_path / "none.outb") == ()

    def locked(*args):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", locked)
    assert "Check its permissions" in refusal(path)


def test_content_decides_and_not_the_extension(tmp_path):
    assert open_result(formats.outb(tmp_path / "run.csv")).time[0] == 5
    assert open_result(formats.flex(tmp_path / "run.outb")).time[0] == 1
    (tmp_path / "run.out").write_text("Time,A\n7,1\n8,2\n")
    assert open_result(tmp_path / "run.out").time[0] == 7


def test_files_are_grouped_into_runs():
    runs = {
        "a.outb": ("a.outb",),
        "a.OUT": ("a.OUT",),
        "b.1.SEL": ("b.1.SEL", "b.1.dat"),
        "lone.sel": ("lone.sel",),
        "crashed.dat": ("crashed.dat",),
        "c.int": ("c.int", "sensor"),
        "d.res": ("d.res", "d.Sensor"),
        "e.%25": ("e.%25", "e.%101", "e.$25", "e.$101"),
    }
    assert group_files(["ElastoDyn.dat", "a.outb"]) == {"a.outb": ("a.outb",)}
    others = ["e.$PJ", "e.$TE", "loads.xlsx", "._a.outb", "~$a.csv", "outb"]
    assert group_files({name for files in runs.values() for name in files} | set(others)) == runs


def test_stems_and_preference():
    names = ["dlc1.2_a.OUTB", "dlc1.2_a.sel", "dlc1.2_a.%04", "dlc1.2_a.out", "dlc1.2_a.csv", "dlc1.2_a"]
    assert {run_stem(name) for name in names} == {"dlc1.2_a"}
    assert sorted(names[3:] + names[:3], key=extension_rank) == names


def test_importing_loads_no_heavy_library():
    code = "import sys, loadlens.core.formats; print(sorted({'pandas', 'h5py', 'xarray'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_api_does_not_load_xarray():
    code = "import sys, loadlens.core as core; core.inspect, core.Project; print('xarray' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("data", [b"0.1 2.5\n0.2 2.6\n", b"\1\2\3\4" * 50])
def test_data_without_a_header_is_told_as_a_possible_crash(tmp_path, data):
    (tmp_path / "run.dat").write_bytes(data)
    (tmp_path / "other.sel").touch()
    assert "put run.sel beside it, or repeat the simulation" in refusal(tmp_path / "run.dat")
