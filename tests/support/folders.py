"""Folders of runs as teams have them, with loads whose damage is known by hand."""

import numpy as np
import yaml

from support.campaigns import LIFE, wind_probability
from support.results import write_outb

UNITS = {"Wind1VelX": "m/s", "Wind1VelY": "m/s", "TwrBsMyt": "kN-m", "RootMyb1": "kN-m"}
#: DLC, wind speed, heading and seed.
CASES = [("1.2", wind, 0, seed) for wind in (6, 8, 10) for seed in (11, 12)] + [("1.3", 12, 0, 11), ("6.1", 50, 8, 11)]


def cycle_range(wind, seed):
    return 100.0 * wind + seed


def write_simulation(path, wind, seed=0, transient=0):
    """600 s with one whole cycle. Before that comes the transient, which has a far larger one."""
    tower = [0.0, 1e6] * (transient // 600) + [0.0, cycle_range(wind, seed), 0.0]
    steady = np.ones(len(tower))
    channels = {"Wind1VelX": 0.8 * wind * steady, "Wind1VelY": 0.6 * wind * steady, "TwrBsMyt": tower}
    return write_outb(path, 300 * np.arange(len(tower)), channels | {"RootMyb1": np.array(tower) / 10}, UNITS)


def tower_del(cases=CASES, m=4, **climate):
    """Of the runs of DLC 1.2, in bins of 2 m/s. A run of 600 s occurs six times an hour."""
    fatigue = [(wind, seed) for dlc, wind, _, seed in cases if dlc == "1.2"]
    seeds = [wind for wind, _ in fatigue].count
    hours = [LIFE * wind_probability(wind - 1, wind + 1, **climate) / seeds(wind) for wind, _ in fatigue]
    return (sum(6 * h * cycle_range(*run) ** m for h, run in zip(hours, fatigue, strict=True)) / 1e7) ** (1 / m)


def write_matrix(path, names, cases=CASES, transient=0):
    """As WEIS does: YAML or text by the ending, and the combined layout by the name."""
    dlcs, winds, headings, seeds = map(list, zip(*cases, strict=True))
    inputs = {
        "DLC": dlcs,
        ("Fst", "TStart"): [float(transient)] * len(names),
        ("InflowWind", "HWindSpeed"): [float(wind) for wind in winds],
        ("InflowWind", "PropagationDir"): headings,
        ("TurbSim", "RandSeed1"): seeds,
    }
    combined = "combined" in path.name
    if path.suffix == ".yaml":
        lines = []
        for key, values in (inputs if combined else inputs | {"case_name": names}).items():
            values = dict(zip(names, values, strict=True)) if combined else values
            flow = yaml.safe_dump(values, default_flow_style=True, width=10**9).strip()
            lines.append(f"{key if isinstance(key, str) else f'[{key[0]}, {key[1]}]'}: {flow}")
    else:
        if combined:
            rows = [["case_name", *(key if isinstance(key, str) else f"({key[0]}, {key[1]})" for key in inputs)]]
        else:
            rows = [["Case_ID", *(key if isinstance(key, str) else key[0] for key in inputs)]]
            rows.append(["", *("" if isinstance(key, str) else key[1] for key in inputs)])
        rows += zip(names if combined else range(len(names)), *inputs.values(), strict=True)
        lines = ["".join(str(cell).center(32) for cell in row) for row in rows]
    path.write_text("\n".join(lines) + "\n")
    return path


def weis_folder(folder, matrix="case_matrix.yaml", cases=CASES, transient=0, name="iea15_{index:02}"):
    names = [name.format(index=i, dlc=dlc, wind=wind, seed=seed) for i, (dlc, wind, _, seed) in enumerate(cases)]
    for run, (_, wind, _, seed) in zip(names, cases, strict=True):
        write_simulation(folder / f"{run}.outb", wind, seed, transient)
    if matrix:
        write_matrix(folder / matrix, names, cases, transient)
    return folder


def write_record(folder, number, wind, intensity=0.1, size=None, wind_channel="WindSpeed"):
    """A logger's ten minutes, with exactly this mean wind and turbulence intensity, and one and a half cycles."""
    folder.mkdir(parents=True, exist_ok=True)
    size, start = 110.0 * wind if size is None else size, np.datetime64("2026-03-01T00:00:00") + 600 * number
    rows = [
        f'"{str(start + 200 * i).replace("T", " ")}",{i},{wind * (1 + intensity * sign)!r},{size * (sign > 0)!r}'
        for i, sign in enumerate((-1, 1, -1, 1))
    ]
    head = [
        '"TOA5","Mast","CR3000"',
        f'"TIMESTAMP","RECORD","{wind_channel}","TwrBsMyt"',
        '"TS","RN","m/s","kN-m"',
        '"","","Smp","Smp"',
    ]
    (path := folder / f"proto_{number:04}.dat").write_text("\n".join([*head, *rows]) + "\n")
    return path
