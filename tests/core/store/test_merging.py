"""Small segments become one, and no number changes."""

import errno
import os
import random
import subprocess
import sys
import time

import pytest

from loadlens.core import Project
from loadlens.core.store import build, folder, rewrite
from support.campaigns import swing, write_campaign


@pytest.fixture(autouse=True)
def _a_segment_a_run(monkeypatch):
    monkeypatch.setattr(build, "SEGMENT_SECONDS", -1)
    monkeypatch.setattr(rewrite, "MERGED", 4)
    monkeypatch.setattr(rewrite, "BLOCK_BYTES", 100)


def test_merged_runs_keep_their_numbers_and_are_not_read_again(site, reads):
    site.open()
    assert (len(site.segments()), reads()) == (1, [1, 2, 3, 4])
    project = site.open()
    assert (site.load(project), reads()) == (50, [])
    assert project.run_statistics("Load")["max"].tolist() == [1, 2, 3, 4]
    cells = project.markov("Load", bins="stored")
    assert dict(zip(cells["range_lower"], cells["cycles"], strict=True)) == pytest.approx({1: 5, 2: 5, 3: 5, 4: 5})


def test_an_open_project_follows_its_runs_into_the_merged_segment(site, reads):
    site.run(4).unlink()
    project = site.open()
    site.write(5)
    assert (site.load(site.open()), len(site.segments()), reads()) == (55, 1, [1, 2, 3, 5])
    assert (site.load(project), project.markov("Load")["cycles"].sum(), reads()) == (30, pytest.approx(15), [])


def test_the_last_state_of_a_run_still_counts_once_its_file_has_gone(site):
    site.run(4).unlink()
    site.open()
    for height in (7, 8, 9):
        site.write(1, height)
        site.open()
    site.write(4)
    site.write(5)
    site.open()
    site.run(1).unlink()
    assert len(site.segments()) < 8
    assert site.load(site.open()) == 5 * (9 + 2 + 3 + 4 + 5)


def test_a_merge_that_finds_no_room_loses_nothing(site, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(rewrite, "row_checks", full)
    assert site.load(site.open()) == 50
    assert len(list(site.store.iterdir())) == 4


def test_damage_is_not_copied_under_new_checks(site, monkeypatch):
    def spoil(path, parts):
        first = parts[0].segment
        data = bytearray(first.path.read_bytes())
        damage = next(column.first for key, column in first.columns.items() if key.startswith("damage"))
        data[data.index(first.values(0, first.fields).tobytes()) + 8 * damage + 7] ^= 0x41
        first.path.write_bytes(data)
        monkeypatch.setattr(folder, "rewrite", rewrite.rewrite)
        rewrite.rewrite(path, parts)

    monkeypatch.setattr(folder, "rewrite", spoil)
    project = site.open()
    assert project.fatigue(m=[1, 2, 3])["del"].tolist() == pytest.approx([50, 150**0.5, 500 ** (1 / 3)])
    assert len(site.findings(project, "store")) == 1


BUILD = """
import sys
from loadlens.core import Project
from loadlens.core.store import build, rewrite

build.SEGMENT_SECONDS, rewrite.MERGED = -1, 4
Project(sys.argv[1], progress=lambda done, total: print(done, flush=True))
"""


def test_builds_killed_at_random_moments_resume_to_the_same_store(tmp_path):
    runs = {f"dlc12_wsp08_s{seed:03d}": swing(100 + seed) for seed in range(120)}
    book, chance = write_campaign(tmp_path, runs), random.Random(1)
    for _ in range(2):
        with subprocess.Popen([sys.executable, "-c", BUILD, book], stdout=subprocess.PIPE) as process:
            for _ in range(chance.randint(3, 12)):
                process.stdout.readline()
            time.sleep(chance.uniform(0, 0.02))  # It waits for nothing, but scatters the moment of the kill.
            process.kill()
    resumed, whole = Project(book), Project(book, store=tmp_path / "whole")
    assert 0 < resumed.store_summary()["read"].item() < 120
    for result in (Project.fatigue, Project.extremes, Project.check, lambda own: own.markov("Load", bins="stored")):
        assert result(resumed).equals(result(whole))
    assert resumed.run_statistics("Load")["max"].tolist() == pytest.approx(list(range(100, 220)))
