import os

import numpy as np
import pytest

from loadlens.core import Project, formats
from support.results import write_outb
from support.workbooks import write_workbook


class Site:
    """Four runs of 10 s, each of which occurs once a year. Run i swings five times between 0 and i in `Mx`,
    and between 0 and 10·i in `My`, so its Σ n·Sᵐ for `Mx` is 5·iᵐ."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "res"
        self.store = self.results / "stat"
        for seed in (1, 2, 3, 4):
            self.write(seed)
        self.workbook()

    def run(self, seed):
        return self.results / f"dlc12_wsp{seed:02d}.outb"

    def write(self, seed, height=None):
        """A rewritten file gets a later time, even where the clock is coarse."""
        path = self.run(seed)
        before = path.stat().st_mtime_ns if path.exists() else 0
        swings = (height or seed) * (np.arange(11.0) % 2)
        write_outb(path, np.arange(11.0), {"Mx": swings, "My": 10 * swings})
        os.utime(path, ns=(0, max(path.stat().st_mtime_ns, before + 2 * 10**9)))

    def workbook(self, name="book.xlsx", dlc=None, sensor=None, **variables):
        row = {"DLC": "12", "Load": "U/F", "WSP": "1/2/3/4/5", "WSP_dist": "#1/#1/#1/#1/#1", **(dlc or {})}
        load = {"Name": "Load", "Nr": "Mx", "Ultimate": "x", "Fatigue": "x", "M": 1, "NeqL": 1, **(sensor or {})}
        return write_workbook(self.folder / name, [row], [load], {"res_path": "res", "lifetime": 1, **variables})

    def open(self, name="book.xlsx", **options):
        return Project(self.folder / name, **{"jobs": 1, **options})

    def segments(self):
        return sorted(self.store.glob("*.segment.h5"))

    @staticmethod
    def load(project, **options):
        """The lifetime DEL. With m = 1 it is five times the sum of the runs' heights: 50."""
        return pytest.approx(project.fatigue(**options)["del"].item(), rel=1e-12)

    @staticmethod
    def findings(project, kind):
        found = project.check(quick=True)
        return found[found["kind"] == kind]


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture
def reads(monkeypatch):
    """Gives the wind speeds of the runs whose files were opened since it was last called."""
    opened, open_result = [], formats.open_result

    def spy(path, *rest):
        opened.append(int(path.stem[-2:]))
        return open_result(path, *rest)

    def take():
        found, opened[:] = sorted(opened), []
        return found

    monkeypatch.setattr(formats, "open_result", spy)
    return take
