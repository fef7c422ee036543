"""What a build reads, and what is left when it stops."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from loadlens.core import InputError, NotStoredError, formats
from loadlens.core.store import build, reduce
from support.results import write_out, write_outb
from support.workbooks import write_workbook


@pytest.mark.parametrize("jobs", [1, 3])
def test_only_new_and_changed_files_are_read(site, reads, jobs):
    steps = []
    assert site.load(site.open(jobs=jobs, progress=lambda *step: steps.append(step))) == 50
    assert (reads(), steps) == ([1, 2, 3, 4], [(1, 4), (2, 4), (3, 4), (4, 4)])
    segments = site.segments()
    assert site.load(site.open(jobs=jobs)) == 50
    assert (reads(), site.segments()) == ([], segments)
    site.write(5)
    site.write(2, height=7)
    assert site.load(site.open(jobs=jobs)) == 5 * (1 + 7 + 3 + 4 + 5)
    assert reads() == [2, 5]


def test_a_file_of_another_size_is_read_though_its_time_is_the_same(site):
    site.open()
    time = site.run(1).stat().st_mtime_ns
    write_outb(site.run(1), np.arange(3.0), {"Mx": [0, 8, 0]})
    os.utime(site.run(1), ns=(0, time))
    assert site.load(site.open()) == 8 + 5 * (2 + 3 + 4)


@pytest.mark.parametrize(
    ("change", "load", "highest"),
    [
        ({"dlc": {"WSP_dist": "#2/#1/#1/#0/#1"}}, 5 * (2 + 2 + 3), 4),
        ({"dlc": {"PSF": 1.5}}, 50, 6),
        ({"lifetime": 3}, 150, 4),
        ({"psf_fatigue": 1.2}, 60, 4),
        ({"sensor": {"NeqL": 10, "Name": "Renamed"}}, 5, 4),
        ({"sensor": {"M": 2}}, (5 * (1 + 4 + 9 + 16)) ** 0.5, 4),
    ],
)
def test_a_change_of_weights_or_factors_reads_nothing(site, reads, change, load, highest):
    site.open()
    reads()
    site.workbook(**change)
    project = site.open()
    assert (site.load(project), project.extremes()["max"].item(), reads()) == (load, highest, [])


RECIPES = [
    ({"sensor": {"Nr": "My"}}, 500),
    ({"sensor": {"Nr": 3}}, 500),
    ({"sensor": {"Nr": None, "Expression": "2 * Mx"}}, 100),
    ({"sensor": {"Nr": None, "Expression": "3 * Mx"}}, 150),
    ({"sensor": {"Prepare": "zero"}}, 0),
    # The averages are 0, ⅓, ⅔, ⅓ ... ⅓, 0 of the height: ten steps of a third.
    ({"sensor": {"Prepare": "average(1)"}}, 50 / 3),
    ({"sensor": {"M": 2.5}}, sum(5 * i**2.5 for i in (1, 2, 3, 4)) ** 0.4),
    ({"sensor": {"Lult": 10}}, sum(5 * i * 10 / (10 - i / 2) for i in (1, 2, 3, 4))),
    ({"sensor": {"Lult": 20}}, sum(5 * i * 20 / (20 - i / 2) for i in (1, 2, 3, 4))),
    ({"dlc": {"Settling": 2}}, 40),
    ({"dlc": {"Duration": 4}}, 20),
    ({}, 50),
]


def test_workbooks_that_share_a_store_keep_their_own_numbers(site, reads):
    names = [site.workbook(f"{i}.xlsx", **change).name for i, (change, _) in enumerate(RECIPES)]
    for name, (_, load) in zip(names, RECIPES, strict=True):
        assert site.load(site.open(name)) == load
    reads()
    for name, (_, load) in zip(names, RECIPES, strict=True):
        assert site.load(site.open(name, build=False)) == load
    assert reads() == []


def test_counting_methods_do_not_share_numbers(site):
    """Windap drops the dip of 1 %, which is under its threshold of 2 %."""
    for seed in (1, 2, 3, 4):
        write_outb(site.run(seed), np.arange(5.0), {"Mx": [0, 100, 99, 100, 0]})
    site.workbook("windap.xlsx", rainflow="windap")
    assert [site.load(site.open(name)) for name in ("book.xlsx", "windap.xlsx", "book.xlsx")] == [404, 400, 404]


def test_a_workbook_never_gets_numbers_of_an_earlier_state_of_a_run(site):
    site.workbook("other.xlsx", sensor={"Nr": "My"})
    site.open("other.xlsx")
    site.write(4, height=9)
    site.open()
    site.run(4).unlink()
    [row] = site.open("other.xlsx").fatigue().to_dict("records")
    assert (row["del"], row["left_out"]) == (pytest.approx(50 * (1 + 2 + 3)), 1)


def test_a_run_restored_from_a_backup_is_the_one_that_stays(site):
    site.open()
    backup = site.run(4).rename(site.folder / "backup")
    site.write(4, height=9)
    os.utime(site.run(4), ns=(0, backup.stat().st_mtime_ns + 10**10))
    assert site.load(site.open()) == 75
    backup.replace(site.run(4))
    assert site.load(site.open()) == 50
    site.run(4).unlink()
    assert site.load(site.open()) == 50


def test_a_new_slope_is_read_once_and_only_when_allowed(site, reads):
    project, expected = site.open(on_demand=False), sum(5 * i**3.5 for i in (1, 2, 3, 4)) ** (1 / 3.5)
    reads()
    with pytest.raises(NotStoredError) as refusal:
        project.fatigue(m=3.5)
    assert reads() == []
    refusal.value.build()
    assert (site.load(project, m=3.5), reads()) == (expected, [1, 2, 3, 4])
    assert (site.load(site.open(), m=3.5), reads()) == (expected, [])


def test_sensors_in_several_blocks_keep_their_own_numbers(site, monkeypatch):
    monkeypatch.setattr(build, "BLOCK_SAMPLES", 32)
    site.workbook(sensor={"Nr": None, "Expression": "(Mx, My, 2 * Mx, My - Mx, 3 * Mx)"})
    assert site.open().fatigue(by="channel")["del"].tolist() == pytest.approx([50, 500, 100, 450, 150])


@pytest.mark.parametrize("samples_a_block", [16, 2**21])
def test_a_pair_gets_its_own_samples_and_none_from_a_run_with_a_gap(site, monkeypatch, samples_a_block):
    monkeypatch.setattr(build, "BLOCK_SAMPLES", samples_a_block)
    write_outb(site.run(4), np.arange(11.0), {"Mx": np.arange(11.0), "My": [np.nan, *range(10)]})
    sensors = [{"Name": "Y", "Nr": "My"}, {"Name": "X", "Nr": "Mx", "Fatigue": "x", "M": 1, "NeqL": 1, "Pair": "Y"}]
    dlc = {"DLC": "12", "Load": "U/F", "WSP": "1/2/3/4", "WSP_dist": "#1/#1/#1/#1"}
    write_workbook(site.folder / "book.xlsx", [dlc], sensors, {"res_path": "res", "lifetime": 1})
    rose = site.open().rose("X").set_index("angle")
    assert rose.loc[[0, 90], ["del", "left_out"]].to_numpy() == pytest.approx(np.array([[30, 1], [300, 1]]))


def test_a_channel_is_found_however_its_accents_are_encoded(site):
    for seed in (1, 2, 3, 4):
        site.run(seed).unlink()
        write_out(site.run(seed).with_suffix(".out"), [0, 1, 2], {"Ta\u030arn": [0, seed, 0]})
    site.workbook(sensor={"Nr": "T\u00e5rn"})
    assert site.load(site.open()) == 10


def test_an_unreadable_run_is_named_and_tried_again(site, reads):
    site.run(2).write_bytes(b"")
    project = site.open()
    assert (site.load(project), project.fatigue()["left_out"].item()) == (40, 1)
    assert "dlc12_wsp02.outb is empty" in site.findings(project, "unreadable")["message"].item()
    segments, _ = site.segments(), reads()
    site.open()
    assert (reads(), site.segments()) == ([2], segments)
    site.write(2)
    project = site.open()
    assert (site.load(project), len(site.findings(project, "unreadable"))) == (50, 0)


@pytest.mark.parametrize("samples", [[1e306, 1.7e308, 0], [0, -1.7e308, 0], [-8e307, 8e307, 0], [0, 5e-324, 0]])
def test_loads_at_the_ends_of_the_number_range_spoil_no_other_channel(site, samples):
    write_outb(site.run(1), np.arange(3.0), {"Mx": samples, "My": [0, 50, 0]})
    site.workbook(sensor={"Nr": "(Mx, My)"})
    site.open()
    site.workbook(sensor={"Nr": "My"})
    project = site.open(build=False)
    assert (site.load(project), project.markov("Load")["cycles"].sum()) == (500, pytest.approx(16))


def test_a_file_that_changes_while_it_is_read_is_not_stored(site, monkeypatch):
    call = reduce.Plan.__call__

    def still_running(*arguments):
        monkeypatch.undo()
        reduced = call(*arguments)
        site.write(1, height=6)
        return reduced

    monkeypatch.setattr(reduce.Plan, "__call__", still_running)
    assert "has changed" in site.findings(site.open(), "unreadable")["message"].item()
    assert site.load(site.open()) == 75


KILLED = """
import os, pathlib, sys
from loadlens.core import Project
from loadlens.core.store import build

build.SEGMENT_SECONDS = -1
def die_before_the_rename(done, total):
    if done == 2:
        pathlib.Path.replace = lambda *paths: os._exit(9)
Project(sys.argv[1], jobs=1, progress=die_before_the_rename)
"""


def test_a_killed_build_resumes(site, reads):
    assert subprocess.run([sys.executable, "-c", KILLED, site.folder / "book.xlsx"]).returncode == 9
    [leftover] = site.store.glob(".*")
    project = site.open()
    assert (site.load(project), reads(), len(site.findings(project, "store"))) == (50, [3, 4], 0)
    project.prune()
    assert leftover.exists()
    os.utime(leftover, (0, 0))
    project.prune()
    assert not leftover.exists()


def test_an_interrupted_build_keeps_what_it_has_read(site, reads):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        site.open(progress=interrupt)
    assert reads() == [1, 2, 3]
    assert (site.load(site.open()), reads()) == (50, [4])


@pytest.mark.parametrize("room", [0, 100, 2500, 5000])
def test_a_full_disk_leaves_the_store_as_it_was(site, room):
    resource = pytest.importorskip("resource")
    site.open()
    before = {path: path.read_bytes() for path in site.store.iterdir()}
    site.write(5)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match=r"stat cannot be written: File too large.*--store"):
            site.open()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in site.store.iterdir()} == before


def test_an_open_project_keeps_its_numbers_during_a_later_build(site):
    project = site.open()
    site.write(1, height=6)
    site.write(5)
    assert (site.load(site.open()), site.load(project)) == (100, 50)


@pytest.mark.parametrize(("channel", "load"), [("Mx", 50), ("My", 500)])
def test_two_builds_at_once_count_each_run_once(site, monkeypatch, channel, load):
    together, open_result = threading.Barrier(2, timeout=120), formats.open_result

    def in_step(*arguments):
        together.wait()
        return open_result(*arguments)

    monkeypatch.setattr(formats, "open_result", in_step)
    monkeypatch.setattr(build, "SEGMENT_SECONDS", -1)
    names = ["book.xlsx", site.workbook("other.xlsx", sensor={"Nr": channel}).name]
    with ThreadPoolExecutor(2) as pool:
        assert [site.load(project) for project in pool.map(site.open, names)] == [50, load]
    assert len(site.segments()) == 8
    projects = [site.open(name, build=False) for name in names]
    assert [site.load(project) for project in projects] == [50, load]
    assert [project.markov("Load")["cycles"].sum() for project in projects] == pytest.approx([20, 20])
