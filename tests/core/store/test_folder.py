"""Stores that move, lose their runs, or are damaged."""

import errno
import os
import shutil
from pathlib import Path

import h5py
import pytest

from loadlens.core import InputError, NotStoredError, Project
from loadlens.core.store.segment import DamagedSegmentError, Segment
from support.formats import bladed, hawc2
from support.results import write_outb
from support.workbooks import write_workbook


def test_a_workbook_and_its_store_need_no_result_files(site, tmp_path):
    site.open()
    shutil.copytree(site.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("*.outb"))
    project = Project(tmp_path / "copy" / "book.xlsx")
    assert (site.load(project), site.load(project.what_if(years=2))) == (50, 100)
    assert (project.extremes()["max"].item(), project.markov("Load")["cycles"].sum()) == (4, pytest.approx(20))
    with pytest.raises(InputError, match="has gone"):
        project.series("dlc12_wsp01", "Load")
    assert "result files have gone" in project.fatigue(m=2.5)["problem"].item()
    with pytest.raises(InputError, match="pruning could empty"):
        project.prune()


@pytest.mark.parametrize("data", [".dat", ".$04"])
def test_runs_whose_headers_stay_behind_count_as_vanished(site, data):
    path = site.run(5)
    if data == ".dat":
        hawc2(path.with_suffix(".sel"), "0 0 0\n1 7 0\n2 0 0\n", 3, 3.0)
    else:
        bladed(path.with_suffix(".%04"), [[0, 0], [7, 0], [0, 0]])
    site.workbook(sensor={"Nr": 2})
    assert site.load(site.open()) == 57
    path.with_suffix(data).unlink()
    project = site.open()
    assert (site.load(project), site.findings(project, "vanished")["run"].tolist()) == (57, ["dlc12_wsp05"])


def test_a_store_copied_by_itself_is_used_and_says_so(site, tmp_path):
    site.open()
    site.store.rename(tmp_path / "from cluster")
    shutil.rmtree(site.results)
    project = site.open(store=tmp_path / "from cluster")
    assert site.load(project) == 50
    assert "has no runs, so those of the store" in site.findings(project, "store")["message"].item()


@pytest.mark.parametrize("apart", [False, True])
def test_a_moved_folder_is_not_read_again(site, reads, tmp_path, apart):
    store = tmp_path / "store" if apart else None
    site.open(store=store)
    reads()
    moved = site.folder.rename(tmp_path / "moved [ø]")
    assert (site.load(Project(moved / "book.xlsx", store=store)), reads()) == (50, [])


def test_results_folders_that_share_a_store_keep_their_own_runs(site, tmp_path):
    """The second has the same names, sizes and times, but one run fewer and other loads."""
    other, store = type(site)(tmp_path / "other"), tmp_path / "store"
    other.run(4).unlink()
    for seed in (1, 2, 3):
        other.write(seed, height=10)
        os.utime(other.run(seed), ns=(0, site.run(seed).stat().st_mtime_ns))
    assert [site.load(each.open(store=store)) for each in (site, other, site)] == [50, 150, 50]
    other.open(store=store).prune()
    assert site.load(site.open(store=store, build=False)) == 50


@pytest.fixture
def lock(monkeypatch, tmp_path):
    """Makes a folder count as read-only, which its mode would not for root or on Windows."""
    monkeypatch.setenv("LOADLENS_CACHE", str(tmp_path / "cache"))
    touch = Path.touch

    def lock(folder):
        """Like a share on Windows, of which `os.access` still says that it can be written."""

        def refuse(path, **options):
            if path.is_relative_to(folder):
                raise PermissionError(errno.EACCES, "Access is denied")
            touch(path, **options)

        monkeypatch.setattr(Path, "touch", refuse)

    return lock


def test_the_store_of_read_only_results_is_in_the_cache(site, reads, lock, tmp_path):
    lock(site.results)
    project = site.open()
    assert Path(project.store_summary()["store"].item()).is_relative_to(tmp_path / "cache")
    assert (site.load(project), site.store.exists()) == (50, False)
    site.open()
    assert reads() == [1, 2, 3, 4]


@pytest.mark.parametrize("linked", [False, True])
def test_a_read_only_store_is_used_and_added_to_in_the_cache(site, reads, lock, tmp_path, linked):
    if linked:
        (tmp_path / "elsewhere").mkdir()
        site.store.symlink_to(tmp_path / "elsewhere")
    site.open()
    segments, _ = site.segments(), reads()
    site.write(5)
    lock(site.results)
    assert (site.load(site.open()), reads()) == (75, [5])
    assert (site.load(site.open()), reads(), site.segments()) == (75, [], segments)


def test_a_read_only_store_says_that_it_cannot_be_pruned(site, lock):
    site.open()
    site.run(3).unlink()
    lock(site.results)
    with pytest.raises(InputError, match="stat cannot be pruned"):
        site.open().prune()


def test_a_vanished_run_stays_until_it_is_pruned(site, reads):
    site.open()
    site.run(3).unlink()
    site.write(1, height=6)
    project = site.open()
    assert (site.load(project), site.findings(project, "vanished")["run"].tolist()) == (75, ["dlc12_wsp03"])
    reads()
    for pruned in (project.prune(), site.open()):
        assert (site.load(pruned), len(site.findings(pruned, "vanished"))) == (60, 0)
        cells = pruned.markov("Load", bins="stored")
        assert cells.groupby("range_lower")["cycles"].sum().to_dict() == pytest.approx({2: 5, 4: 5, 6: 5})
    assert reads() == []
    assert sorted(entry.file[-7:-5] for path in site.segments() for entry in Segment(path).entries) == [
        "01",
        "02",
        "04",
    ]


def test_pruning_keeps_other_workbooks_numbers_and_open_projects_working(site, reads):
    site.workbook("other.xlsx", sensor={"Nr": "My"})
    site.open("other.xlsx")
    served = site.open("other.xlsx")
    site.run(3).unlink()
    site.open().prune()
    assert (site.load(served), served.fatigue()["left_out"].item()) == (350, 1)
    reads()
    assert (site.load(site.open("other.xlsx")), reads()) == (350, [])


def test_without_a_build_a_changed_run_is_flagged(site):
    with pytest.raises(NotStoredError):
        site.open(build=False)
    site.open()
    site.write(1, height=6)
    project = site.open(build=False)
    assert (site.load(project), site.findings(project, "stale")["run"].tolist()) == (50, ["dlc12_wsp01"])


def overwrite(path, dataset):
    with h5py.File(path) as file:
        offset, size = file[dataset].id.get_offset(), file[dataset].nbytes
    with path.open("r+b") as stream:
        stream.seek(offset)
        stream.write(b"\x01" * size)


@pytest.mark.parametrize("when", ["before opening", "while open"])
@pytest.mark.parametrize("harm", ["index", "values", "checks", "packed", "cut", "emptied"])
def test_a_damaged_segment_is_set_aside_and_its_runs_are_read_again(site, reads, harm, when):
    site.open()
    [path] = site.segments()
    site.write(5)
    project = site.open()
    reads()
    if harm in ("cut", "emptied"):
        path.write_bytes(path.read_bytes()[: 1000 if harm == "cut" else 0])
    else:
        overwrite(path, harm)
    if when == "before opening" or harm in ("index", "checks"):
        project = site.open()
    assert (site.load(project), project.markov("Load")["cycles"].sum()) == (75, pytest.approx(25))
    assert reads() == [1, 2, 3, 4]
    assert path.with_name(f"{path.name}.damaged").exists()
    assert f"{path.name}.damaged is damaged" in site.findings(project, "store")["message"].item()


def test_no_changed_byte_changes_a_number(site):
    def contents():
        own = Segment(path)
        packed = [own.packed(column).tobytes() for column in own.columns.values()]
        return list(own.entries), own.layouts, dict(own.columns), own.values(0, own.fields).tobytes(), packed

    site.open()
    [path] = site.segments()
    good, expected, noticed = path.read_bytes(), contents(), 0
    for at in range(0, len(good), 7):
        path.write_bytes(good[:at] + bytes([good[at] ^ 0x41]) + good[at + 1 :])
        try:
            assert contents() == expected, at
        except DamagedSegmentError:
            noticed += 1
        except InputError as error:
            assert "format version" in str(error)
    assert noticed > len(expected[3]) // 7


def test_a_store_of_a_later_version_is_refused_and_left_alone(site):
    site.open()
    [path] = site.segments()
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 4
        del file["index"]
    with pytest.raises(InputError, match=r"stat has format version 4.*reads up to 3\. Upgrade loadlens"):
        site.open()
    assert list(site.store.iterdir()) == [path]


def test_a_file_is_no_store(site):
    with pytest.raises(InputError, match="is a file"):
        site.open(store=site.run(1))
    with pytest.raises(InputError, match="cannot be written"):
        site.open(store=site.run(1) / "store")


def test_an_ultimate_run_s_latest_numbers_count_among_several_segments(site):
    rows = [
        {"DLC": "12", "Load": "F", "WSP": "1/2/3/4", "WSP_dist": "#1/#1/#1/#1"},
        {"DLC": "13", "Load": "U", "WSP": 9},
    ]
    write_workbook(
        site.folder / "book.xlsx", rows, [{"Name": "Load", "Nr": "Mx", "Ultimate": "x"}], {"res_path": "res"}
    )
    site.open()
    for height in (-3.0, -2.0):
        path = write_outb(site.results / "dlc13_wsp09.outb", [0.0, 1, 2], {"Mx": [0.5, height, 0.5]})
        os.utime(path, (0, 1000 - 10 * height))
        project = site.open()
    assert len(site.segments()) == 3
    assert project.extremes()[["min", "max", "left_out"]].iloc[0].tolist() == pytest.approx([-2, 0.5, 0], abs=1e-3)
