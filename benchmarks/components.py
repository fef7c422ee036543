"""Details: reading runs for ten tubes beside fatpack, and a what-if at 100,000 runs beside 100.

python benchmarks/components.py
"""

import tempfile
from functools import partial
from itertools import count
from pathlib import Path

import fatpack
import numpy as np
from copies import DLC, copy_runs
from measure import Targets, best_times, corpus_file, show_times
from synthetic import Record, synthetic_campaign, write_workbook

from loadlens.core import Project
from loadlens.core.formats import open_result

RUNS, ROUNDS = 200, 10
#: The channels that load a tube. Each three have two tubes, of different diameters.
LOADS = [
    [pattern.format(load) for load in ("Mx", "My", "Fz")]
    for pattern in ("TwrBs{}t", "YawBr{}p", "Root{}c1", "Root{}c2", "Root{}c3")
]
TUBES: list[Record] = [
    {
        "Name": f"{mx} {diameter}",
        "Curve": "EN-71",
        "Mx": mx,
        "My": my,
        "Fz": fz,
        "Diameter": diameter,
        "Thickness": 0.025,
    }
    for mx, my, fz in LOADS
    for diameter in (4, 6)
]
SENSORS: list[Record] = [{"Name": name, "Nr": name} for loads in LOADS for name in loads]
_steps = count()


def with_fatpack(runs: list[dict[str, np.ndarray]]) -> list[float]:
    """The last run's worst Miner sum of each tube. It is given the loads in memory."""
    curve, angles = fatpack.BiLinearEnduranceCurve(71), np.radians(np.arange(0, 360, 15))[:, None]
    for run in runs:
        worst = []
        for tube in TUBES:
            mx, my, fz = (run[str(tube[name])] for name in ("Mx", "My", "Fz"))
            outer = float(str(tube["Diameter"]))
            area, modulus = (
                np.pi * (outer**2 - (outer - 0.05) ** 2) / 4,
                np.pi * (outer**4 - (outer - 0.05) ** 4) / 32 / outer,
            )
            stresses = (fz / area + (mx * np.sin(angles) - my * np.cos(angles)) / modulus) / 1000
            worst.append(max(curve.find_miner_sum(fatpack.find_rainflow_ranges(stress)) for stress in stresses))
    return worst


def reading(targets: Targets, folder: Path) -> None:
    original, stores = corpus_file(), count()
    copy_runs(original, folder, RUNS)
    series = open_result(original)
    run = dict(
        zip([channel.name for channel in series.channels], series.read(range(len(series.channels))), strict=True)
    )

    workbook = write_workbook(folder / "tubes.xlsx", [DLC], SENSORS, {"Details": TUBES})

    def build() -> Project:
        return Project(workbook, store=folder / f"store{next(stores)}", jobs=1)

    project = build()
    ours = project.damage().set_index("detail")["damage"] / project.weights()["weight"].sum()
    # fatpack rounds the signal to 64 levels and closes the residue into whole cycles, so it is only near.
    np.testing.assert_allclose(ours[[tube["Name"] for tube in TUBES]], with_fatpack([run]), rtol=0.3)
    times = best_times({"loadlens": lambda: build().damage(), "fatpack": partial(with_fatpack, [run] * 5)}, ROUNDS)
    times["fatpack"] *= RUNS / 5
    targets.faster("ten tubes, 200 runs", times, "loadlens", "fatpack", 20)


def what_if(project: Project) -> None:
    windier = project.what_if(weibull=(8 + next(_steps) / 1000, 2.1))
    assert (windier.damage()["damage"].to_numpy() > 0).sum() == 100
    windier.damage(by="bin")


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        reading(targets, Path(temporary))
        tasks = {}
        for runs in (100_000, 100):
            workbook = synthetic_campaign(Path(temporary) / str(runs), runs, 20, histograms=False, details=100)
            tasks[f"{runs:,} runs"] = partial(what_if, Project(workbook, build=False))
            print(f"{runs:,} runs: first result {best_times({'': tasks[f'{runs:,} runs']}, 1)['']:.2f} s")
        times = best_times(tasks, 200)
        many, few = times.values()
        targets.at_most("what-if of 100 details", show_times(times, *times), many / few, 1.5)


if __name__ == "__main__":
    main()
