"""Response surfaces: fitting, a condition's step, a farm with wakes, and twenty years of measured wind.

python benchmarks/surfaces.py

It needs 14 GB of temporary space, for 10,000 ten-minute runs of 100 loads.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from browser import chromium, served, step_times
from measure import Targets, best_times, show_times
from synthetic import signals, surface_workbook, write_outb

from loadlens.core import Project, plan_runs, read_sites, read_wind_records

SENSORS, TURBINES = 100, 500
NAMES = [f"Load{number:03d}" for number in range(SENSORS)]
_steps = count()


def write_campaign(folder: Path, runs: int) -> Path:
    """Each run is a simulation of its wind bin, scaled load by load for its conditions and its seed."""
    plan, random = plan_runs(runs=runs), np.random.default_rng(1)
    simulated = {wsp: signals(wsp, SENSORS, True, wsp)[2:] for wsp in range(3, 26)}
    for run in plan.itertuples():
        size = run.sigma**0.8 * run.density * (1 + run.shear) * random.lognormal(0, 0.1, (SENSORS, 1))
        values = size * simulated[round(run.wsp)]
        write_outb(folder / "res" / f"{run.file}.outb", 0.1, [(name, "kN-m") for name in NAMES], values)
    sensors = [
        {"Name": name, "Nr": name, "Fatigue": "x", "M": (4, 10)[number % 2]} for number, name in enumerate(NAMES)
    ]
    return surface_workbook(folder, plan, sensors)


def fit(workbook: str) -> None:
    """In a process of its own, for its memory. Prints the seconds and the peak in MB."""
    project, start = Project(workbook, build=False), time.perf_counter()
    assert project.fatigue()["upper"].notna().all()
    print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)


def fitting(targets: Targets, workbook: Path) -> None:
    reading = best_times({"reading": lambda: Project(workbook, jobs=1)}, 1)["reading"]
    (first, peak), (again, _) = (
        map(float, subprocess.check_output([sys.executable, __file__, workbook], text=True).split()) for _ in range(2)
    )
    times = {"fitting": first, "reading": reading}
    targets.at_most("fitting, one core each", show_times(times, *times), first / reading, 1)
    targets.at_most("its peak in MB", f"the kept fits load in {again:.1f} s", peak, 1000)


def step(project: Project, kind: str) -> None:
    moved = next(_steps) / 1e6
    there = project.what_if(iref=0.12 + moved) if kind == "condition" else project.what_if(weibull=(8 + moved, 2))
    there.fatigue()
    there.fatigue(by="bin")


def steps(targets: Targets, many: Path, few: Path) -> None:
    projects = {"10,000": Project(many), "120": Project(few)}
    tasks = {
        f"{kind} {runs}": partial(step, p, kind) for runs, p in projects.items() for kind in ("condition", "Weibull")
    }
    times = best_times(tasks, 100)
    for what, ours, peer, target in (
        ("a condition's step", "condition 10,000", "Weibull 10,000", 2),
        ("the same at 10,000 runs", "condition 10,000", "condition 120", 1.5),
    ):
        targets.at_most(what, show_times(times, ours, peer), times[ours] / times[peer], target)
    with (
        chromium() as browser,
        served("loadlens.dashboard", "serve", many) as url,
        served("loadlens.dashboard", "serve", few) as other,
    ):
        urls = {"10,000": f"{url}?page=fatigue", "120": f"{other}?page=fatigue"}
        by_air, by_wind = (
            step_times(browser, urls, lambda page, name=name: page.locator(f"input.{name}").press("ArrowLeft"))  # type: ignore[misc]
            for name in ("iref", "speed")
        )
    times = {"condition": by_air["10,000"], "Weibull": by_wind["10,000"], "120 runs": by_air["120"]}
    targets.at_most(
        "in the browser", show_times(times, "condition", "Weibull"), times["condition"] / times["Weibull"], 2
    )
    targets.at_most(
        "there at 10,000 runs", show_times(times, "condition", "120 runs"), times["condition"] / times["120 runs"], 1.5
    )


def farm(targets: Targets, project: Project) -> None:
    random, rows = np.random.default_rng(2), []
    for number, sector in np.ndindex(TURBINES, 12):
        place = {"turbine": f"T{number}", "x": 630 * (number % 25), "y": 820 * (number // 25), "rotor diameter": 126}
        wind = {"direction": 30 * sector, "frequency": 1 / 12, "A": random.uniform(8, 10), "k": 2}
        air = {f"TI90_{wsp}": (0.1 + number / 2e4) * (0.75 + 5.6 / wsp) for wsp in range(4, 25, 2)}
        rows.append(place | wind | air | {"shear": 0.15, "density": 1.2})
    sites = read_sites(("farm.csv", pd.DataFrame(rows).to_csv(index=False).encode()))
    assert project.sites(sites)["follows"].str.contains("wakes").all()
    times = best_times({"farm": partial(project.sites, sites)}, 3)
    times |= best_times({"one": lambda: project.what_if(site=sites["T260"]).fatigue()}, 50)
    targets.at_most("500 turbines, in what-ifs", show_times(times, *times), times["farm"] / times["one"], TURBINES)


def records(targets: Targets, project: Project, folder: Path) -> None:
    stamps, random = pd.date_range("2005-01-01", "2025-01-01", freq="10min"), np.random.default_rng(3)
    speed = 9 * random.weibull(2, len(stamps))
    table = {"Wind speed (m/s)": speed.round(2), "Wind speed std (m/s)": (0.1 * (0.75 * speed + 5.6)).round(2)}
    for name, form, columns in (("ISO", "%Y-%m-%d %H:%M", 1), ("day first, with σ", "%d/%m/%Y %H:%M", 2)):
        pd.DataFrame({"Time": stamps.strftime(form), **dict(list(table.items())[:columns])}).to_csv(
            file := folder / "wind.csv", index=False
        )
        tasks = {
            "loadlens": lambda: project.consumed(read_wind_records(folder / "wind.csv")),
            "pandas": partial(pd.read_csv, file, parse_dates=["Time"], date_format=form),
            "with the dates left as text": partial(pd.read_csv, file),
        }
        times = best_times(tasks, 5)
        targets.at_most(f"20 years, {name}", show_times(times, *times), times["loadlens"] / times["pandas"], 2)


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        os.environ["LOADLENS_CACHE"], folder = temporary, Path(temporary)
        many, few = (write_campaign(folder / str(runs), runs) for runs in (10_000, 120))
        fitting(targets, many)
        steps(targets, many, few)
        farm(targets, Project(many))
        records(targets, Project(many), folder)


if __name__ == "__main__":
    fit(sys.argv[1]) if sys.argv[1:] else main()
