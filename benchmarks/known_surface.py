"""How often a surface's 90 % interval holds the truth, and its bias, on campaigns whose answer is known.

python benchmarks/known_surface.py

Each sensor is another draw of the seeds' scatter about one true surface. A run is one cycle, of the drawn size.
"""

import math
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measure import Targets
from synthetic import surface_workbook, write_outb

from loadlens.core import Project, plan_runs

SENSORS = 200
#: From the wind speed, Iref, shear and density: the logarithm of the load, and its scatter.
Truth = Callable[..., tuple[np.ndarray, np.ndarray]]
TRUTHS: dict[str, tuple[float, Truth]] = {
    "blade, m 10": (
        10,
        lambda v, i, s, d: (np.log(d**0.5 * np.tanh(v / 9) * np.hypot(i * (v + 7), 0.3 * s * v)), 0.09 + 0 * v),
    ),
    "tower, m 4": (
        4,
        lambda v, i, s, d: (np.log(i * d * (v + 5)) + 0.6 * np.exp(-(((v - 11.5) / 2) ** 2)), 0.25 - v / 150),
    ),
    "plane, m 10": (10, lambda v, i, s, d: (np.log(v * i * d) + s, 0.15 + 0 * v)),
    # This one had no part in choosing the model or the width of its intervals.
    "shaft, m 6": (6, lambda v, i, s, d: (np.log(np.minimum(v, 11) ** 1.5 * i**0.7 * d + 4 * s), 0.04 + i / 2)),
}
SITE, DESIGN = {"iref": 0.11, "shear": 0.08, "density": 1.05}, {"iref": 0.14, "shear": 0.2, "density": 1.225}


def true_del(truth: Truth, m: float, air: dict[str, float]) -> float:
    speeds = np.arange(4.0, 25, 2)
    logs, scatter = truth(speeds, *air.values())
    time = -np.diff(np.exp(-math.pi / 4 * (np.arange(3, 26, 2) / 10) ** 2))
    return float((20 * 8760 * 6 * time @ np.exp(m * logs + (m * scatter) ** 2 / 2) / 1e7) ** (1 / m))


def campaign(folder: Path, runs: int, m: float, truth: Truth) -> Project:
    plan, random = plan_runs(runs=runs), np.random.default_rng(runs)
    logs, scatter = truth(plan["wsp"], plan["sigma"] / (0.75 * plan["wsp"] + 5.6), plan["shear"], plan["density"])
    names = [f"Load{number:03d}" for number in range(SENSORS)]
    for file, middle, deviation in zip(plan["file"], logs, scatter, strict=True):
        sizes = np.exp(random.normal(middle, deviation, SENSORS))
        write_outb(folder / "res" / f"{file}.outb", 300, [(name, "kN") for name in names], np.outer(sizes, [0, 1, 0]))
    return Project(
        surface_workbook(folder, plan, [{"Name": name, "Nr": name, "Fatigue": "x", "M": m} for name in names])
    )


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        os.environ["LOADLENS_CACHE"], held = temporary, []
        for runs in (60, 120, 1000):
            for name, (m, truth) in TRUTHS.items():
                project, said = campaign(Path(temporary) / f"{runs} {name}", runs, m, truth), []
                for air in (DESIGN, SITE):
                    found, true = project.what_if(conditions=air).fatigue(), true_del(truth, m, air)
                    held.append(((found["lower"] <= true) & (true <= found["upper"])).mean())
                    error = found["del"] / true - 1
                    said.append(f"holds {held[-1]:.0%}, bias {error.mean():+.1%}, scatter {error.std():.1%}")
                print(f"{runs:5} runs, {name:12} design: {said[0]:38} site: {said[1]}")
        targets.at_most("share that holds, off 90 %", f"{np.mean(held):.1%} of all", abs(np.mean(held) - 0.9), 0.04)


if __name__ == "__main__":
    main()
