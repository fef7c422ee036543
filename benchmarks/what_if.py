"""A new climate's DELs and damage shares for 200 sensors, on 100,000 runs beside 100.

python benchmarks/what_if.py

It needs 4 GB of temporary space.
"""

import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

from measure import Targets, best_times, show_times
from synthetic import synthetic_campaign

from loadlens.core import Project

SENSORS, ROUNDS = 200, 200
_steps = count()


def what_if(project: Project) -> None:
    """No climate comes twice, so nothing is answered from a cache of results."""
    windier = project.what_if(weibull=(8 + next(_steps) / 1000, 2.1))
    assert (windier.fatigue()["del"].to_numpy() > 0).sum() == SENSORS
    for by in ("dlc", "wsp", "bin"):
        windier.fatigue(by=by)


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        tasks = {}
        for runs in (100_000, 100):
            workbook = synthetic_campaign(Path(folder) / str(runs), runs, SENSORS, histograms=False)
            start = time.perf_counter()
            project = Project(workbook, build=False)
            opened = time.perf_counter()
            what_if(project)
            print(f"{runs:,} runs: opening {opened - start:.2f} s, first result {time.perf_counter() - opened:.2f} s")
            tasks[f"{runs:,} runs"] = partial(what_if, project)
        times = best_times(tasks, ROUNDS)
        many, few = times.values()
        targets.at_most("what-if", show_times(times, *times), many / few, 1.5)


if __name__ == "__main__":
    main()
