"""The store follows what happens to the result files, and says when it cannot."""

import os
import shutil
import tarfile

import h5py
import numpy as np
import pytest

from loadlens.core import InputError
from support.results import write_outb


def kinds(project):
    return set(project.check()["kind"])


def test_a_moved_run_counts_once_and_is_not_read(site, reads):
    site.open(), reads()
    (site.results / "done").mkdir()
    site.run(4).rename(site.results / "done" / site.run(4).name)
    for build in (False, True, True):
        project = site.open(build=build)
        assert site.load(project) == 50
        assert project.store_summary().loc[0, ["runs", "vanished"]].tolist() == [4, 0]
    assert reads() == []


def test_a_renamed_run_takes_the_tags_of_its_new_name(site, reads):
    site.open(), reads()
    site.run(4).rename(site.run(5))
    project = site.open()
    assert project.weights()["wsp"].tolist() == [1, 2, 3, 5]
    assert site.load(project) == 50
    assert reads() == []


def test_nothing_is_read_after_tar(site, reads, tmp_path):
    site.open(), reads()
    with tarfile.open(tmp_path / "site.tar", "w", format=tarfile.GNU_FORMAT) as archive:
        archive.add(site.folder, "site")
    shutil.rmtree(site.folder)
    with tarfile.open(tmp_path / "site.tar") as archive:
        archive.extractall(tmp_path)
    assert site.run(1).stat().st_mtime_ns % 10**9 == 0
    assert site.load(site.open()) == 50
    assert reads() == []


def test_a_changed_run_with_a_new_time_is_read(site, reads):
    site.open(), reads()
    site.write(4, height=8)
    assert site.load(site.open()) == 70
    assert reads() == [4]


def test_check_finds_a_file_rewritten_with_its_size_and_time(site):
    site.open()
    before = site.run(4).stat()
    site.write(4, height=8)
    os.utime(site.run(4), ns=(0, before.st_mtime_ns))
    assert site.findings(site.open(), "rewritten").empty
    found = site.open().check().query("kind == 'rewritten'")
    assert found[["severity", "run"]].to_numpy().tolist() == [["error", "dlc12_wsp04"]]
    assert "dlc12_wsp04 (rewritten)" in site.open().fatigue()["caution"].item()
    os.utime(site.run(4))
    assert site.load(site.open()) == 70
    assert "rewritten" not in kinds(site.open())


@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
def test_check_finds_a_flipped_bit(site, share):
    site.workbook(sensor={"LDD": "x"})
    site.open()
    (segment,) = site.segments()
    with h5py.File(segment) as file:
        name = "packed" if share == 0.9 else "values"
        at = file[name].id.get_offset() + int(share * file[name].nbytes)
    data = bytearray(segment.read_bytes())
    data[at] ^= 1
    segment.write_bytes(data)
    project = site.open()
    assert any("is damaged" in message for message in project.check()["message"])
    assert site.load(project) == 50


@pytest.fixture
def linked(site, tmp_path):
    """Runs 3 and 4 lie on another disk, which is then taken away."""
    disk = tmp_path / "disk"
    disk.mkdir()
    for seed in (3, 4):
        site.run(seed).rename(disk / site.run(seed).name)
    (site.results / "far").symlink_to(disk)
    site.open()
    disk.rename(tmp_path / "away")
    return site


def test_a_prune_is_refused_where_a_disk_may_be_away(linked):
    with pytest.raises(InputError, match=r"Nothing is pruned. 2 of the store's 4 runs would go.*may only be away"):
        linked.open().prune()
    assert linked.load(linked.open()) == 50


def test_a_forced_prune_can_be_undone(site):
    (site.results / "far").mkdir()
    site.run(4).rename(site.results / "far" / site.run(4).name)
    site.open()
    shutil.rmtree(site.results / "far")
    project = site.open()
    assert project.gone_files() == ["far/dlc12_wsp04.outb"]
    with pytest.raises(InputError, match=r"1 of the store's 4 runs would go.*the folder far is not there.*--force"):
        project.prune()
    pruned = project.prune(force=True)
    assert site.load(pruned) == 30
    assert site.load(pruned.undo_prune()) == 50
    with pytest.raises(InputError, match="nothing to undo"):
        site.open().undo_prune()


def test_results_say_that_they_rest_on_a_deleted_run(site):
    site.open()
    site.run(4).unlink()
    project = site.open()
    for frame in (project.fatigue(), project.extremes()):
        assert "still include dlc12_wsp04, whose file has gone" in frame["caution"].item()


def test_a_run_that_ends_in_zero_bytes_is_named(site):
    time = np.arange(300.0)
    write_outb(site.run(4), time, {"Mx": np.sin(time), "My": np.cos(time)})
    data = site.run(4).read_bytes()
    site.run(4).write_bytes(data[: -100 * 16] + bytes(100 * 16))
    found = site.findings(site.open(), "frozen")
    assert found[["severity", "run"]].to_numpy().tolist() == [["error", "dlc12_wsp04"]]
    assert "every channel stands still from 200 to 299 s" in found["message"].item()


@pytest.mark.parametrize(("channel", "named"), [("Mx", True), ("My", False)])
def test_a_single_frozen_load_is_named_if_a_sensor_uses_it(site, channel, named):
    time = np.arange(300.0)
    channels = {"Mx": np.sin(time), "My": np.cos(time)}
    channels[channel][150:] = 0.5
    write_outb(site.run(4), time, channels, {"Mx": "kN-m", "My": "kN-m"})
    messages = site.findings(site.open(), "frozen")["message"].tolist()
    assert ["freezes in Mx, from 150 to 299 s, which bears on Load" in text for text in messages] == [True] * named
