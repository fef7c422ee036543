"""Building, rebuilding and opening the store of 1,000, 10,000 and 100,000 short runs.

python benchmarks/scale.py [SENSORS]

With the default of 10 sensors it needs 2 GB of temporary space, and with 200 it needs 21 GB.
"""

import io
import json
import os
import shutil
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import h5py
from measure import Targets, best_times, show_times
from synthetic import short_runs

from loadlens.core import Project
from loadlens.core.campaign.campaign import Access, open_campaign
from loadlens.core.store.folder import Store
from loadlens.core.store.snapshot import Snapshot
from loadlens.core.workbook import read_workbook
from loadlens.dashboard import cli

SIZES, ROUNDS = (1000, 10_000, 100_000), 7


def build(workbook: Path, expected: int) -> float:
    """Seconds for all that `loadlens build` does once it has started."""
    start = time.perf_counter()
    with redirect_stdout(io.StringIO()) as table, redirect_stderr(io.StringIO()), suppress(SystemExit):
        cli.main(["build", str(workbook), "--format", "json"])
    assert json.loads(table.getvalue())[0]["read"] == expected
    return time.perf_counter() - start


def listing(folder: str | Path) -> list[tuple[str, int, int]]:
    found = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir():
                found += listing(entry.path)
            else:
                state = entry.stat()
                found.append((entry.path, state.st_size, state.st_mtime_ns))
    return found


def read_arrays(store: Path) -> None:
    for path in store.glob("*.h5"):
        with h5py.File(path) as file:
            for dataset in file.values():
                dataset[()]


def main(sensors: int) -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        folder, written, times = Path(temporary), 0, {}
        store, os.environ["LOADLENS_CACHE"] = folder / "res" / "stat", str(folder / "cache")
        for runs in (25, *SIZES):  # The first loads the kernels.
            workbook, written = short_runs(folder, range(written, runs), sensors), runs
            shutil.rmtree(store, ignore_errors=True)
            times[runs] = build(workbook, runs)
        for runs in SIZES[1:]:
            detail = f"{times[runs]:.1f} s, against {times[runs // 10]:.2f} s for a tenth"
            targets.at_most(f"time a run, {runs:,} runs", detail, times[runs] / times[runs // 10] / 10, 1.25)

        campaign = open_campaign(read_workbook(workbook), Access())
        tasks = {
            "rebuild": lambda: build(workbook, 0),
            "project": lambda: Project(workbook).check(quick=True),
            "listing": lambda: listing(folder / "res"),
            "opening": lambda: Snapshot(Store(campaign.listing), campaign.snapshot.entries),
            "h5py": lambda: read_arrays(store),
        }
        best = best_times(tasks, ROUNDS)
        for what, ours, peer, target in (
            ("nothing changed", "rebuild", "listing", 2),
            ("opening the store", "opening", "h5py", 3),
        ):
            targets.at_most(what, show_times(best, ours, peer), best[ours] / best[peer], target)
        print(f"Opening the project: {show_times(best, 'project', 'listing')}, {best['project'] / best['listing']:.2f}")
        short_runs(folder, range(written, written + written // 100), sensors)
        more = build(workbook, written // 100)
        targets.at_most("1 % more runs", f"{more:.2f} s, in % of a full build", 100 * more / times[written], 5)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
