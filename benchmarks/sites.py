"""A farm's load indices, and a climate map, in single what-ifs: 200 sensors on 100,000 runs.

python benchmarks/sites.py

A single what-if is the least that one can be: the sensors' DELs under a new climate, with no damage shares. It needs
4 GB of temporary space.
"""

import re
import tempfile
import time
from itertools import count
from pathlib import Path

import numpy as np
from measure import Targets, best_times, show_times
from synthetic import synthetic_campaign

from loadlens.assets import DEMO
from loadlens.core import Project, Sites, read_sites

RUNS, SENSORS, TURBINES, MAPPED, ROUNDS = 100_000, 200, 500, 10, 20
_steps = count()


def farm_file() -> bytes:
    """The sample farm's turbines over and over, each with its own name and its own wind in all twelve sectors."""
    random = np.random.default_rng(0)
    samples = re.findall(r"<WTG .*?</WTG>", (DEMO / "park.xml").read_text(), re.DOTALL)
    turbines = []
    for number in range(TURBINES):
        text = re.sub(r"(?<=<SiteID>)\w+", f"T{number}", samples[number % len(samples)])
        turbines.append(
            re.sub(r"(?<=<Weibull[Ak]>)[\d.]+", lambda v: f"{float(v[0]) * random.uniform(0.9, 1.1)}", text)
        )
    return f"<WindPROSITECOMPLIANCEexport>{''.join(turbines)}</WindPROSITECOMPLIANCEexport>".encode()


def what_if(project: Project) -> None:
    dels = project.what_if(weibull=(8 + next(_steps) / 1000, 2.1)).fatigue()["del"]
    assert (dels.to_numpy() > 0).sum() == SENSORS


def indices(project: Project, farm: Sites) -> None:
    assert (project.sites(farm)["load_index"].to_numpy() > 0).sum() == TURBINES * SENSORS


def climate_map(project: Project) -> None:
    """No grid comes twice."""
    sensors = [f"Load{number + 1:03d}" for number in range(MAPPED)]
    found = project.climate_map(sensors, np.linspace(5, 12, 60) + next(_steps) / 1000, np.linspace(1.4, 3.2, 40))
    assert (found["load_index"].to_numpy() > 0).sum() == 60 * 40 * MAPPED


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        project = Project(synthetic_campaign(Path(folder), RUNS, SENSORS, histograms=False), build=False)
        what_if(project)
        data, start = farm_file(), time.perf_counter()
        farms = [read_sites(("farm.xml", data)) for _ in range(ROUNDS)]
        seconds = (time.perf_counter() - start) / ROUNDS
        print(f"Reading {TURBINES} turbines ({len(data) / 1e6:.1f} MB of XML): {seconds:.2f} s")
        tasks = {
            "what-if": lambda: what_if(project),
            # Each round has a farm fresh from its file, so nothing is answered from what an earlier one left.
            "sites": lambda: indices(project, farms.pop()),
            "map": lambda: climate_map(project),
        }
        times = best_times(tasks, ROUNDS)
        single = best_times({"what-if": tasks["what-if"]}, 10 * ROUNDS)["what-if"]
        times["what-if"] = min(times["what-if"], single)
        for name, what in (
            ("sites", f"{TURBINES} turbines × {SENSORS} sensors"),
            ("map", "60 × 40 map of ten sensors"),
        ):
            targets.at_most(what, show_times(times, name, "what-if"), times[name] / times["what-if"], 100)


if __name__ == "__main__":
    main()
