"""A synthetic campaign of any size, with its store.

python benchmarks/synthetic.py FOLDER RUNS SENSORS

A few ten-minute runs are simulated for each wind bin, and the other runs are hard links to them. Each file is
reduced once, so the store holds just what a build would write, in a small part of the time.
"""

import os
import struct
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from scipy.signal import lfilter

from loadlens.core.formats import open_result
from loadlens.core.store.build import SEGMENT_BYTES
from loadlens.core.store.entries import Entry
from loadlens.core.store.folder import Store
from loadlens.core.store.listing import list_results
from loadlens.core.store.reduce import Plan
from loadlens.core.store.segment import assemble
from loadlens.core.store.sensor_recipes import standard
from loadlens.core.workbook import read_workbook

Record = Mapping[str, object]
Sheets = Mapping[str, Sequence[Record]]

SECONDS, RATE, SEEDS, STRIDE = 600, 10, 4, 60
DLCS: list[Record] = [
    {"DLC": "12", "Load": "F", "DLC_dist": 97.5, "WSP": "4/6/8/10/12/14/16/18/20/22/24", "WSP_dist": "Weibull"},
    {"DLC": "13", "Load": "U", "PSF": 1.35, "WSP": "8/12/16/20/24"},
    {"DLC": "23", "Load": "U", "PSF": 1.1, "WSP": "12/24"},
    {"DLC": "41", "Load": "F", "DLC_dist": 100, "WSP": "4/12/24", "WSP_dist": "#1000/#50/#50"},
    {"DLC": "61", "Load": "U", "PSF": 1.35, "WSP": "50"},
    {"DLC": "64", "Load": "F", "DLC_dist": 2.5, "WSP": "6/14/22", "WSP_dist": "Weibull"},
]


def write_workbook(
    path: Path, dlcs: Sequence[Record], sensors: Sequence[Record], sheets: Sheets | None = None, **variables: object
) -> Path:
    """A class 1 design basis whose runs are in `res`."""
    named = [{"Name": name, "Value": value} for name, value in {"res_path": "res", "Vref": 50, **variables}.items()]
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, records in {"DLC": dlcs, "Sensors": sensors, "Variables": named, **(sheets or {})}.items():
            sheet, columns = book.add_worksheet(name), list(dict.fromkeys(key for row in records for key in row))
            for index, row in enumerate([columns, *([record.get(key) for key in columns] for record in records)]):
                sheet.write_row(index, 0, row)
    return path


def surface_workbook(folder: Path, plan: pd.DataFrame, sensors: Sequence[Record]) -> Path:
    """A class IB design whose one DLC has a surface through the planned runs."""
    dlc = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "4:2:24", "WSP_dist": "Weibull"}
    runs: Sheets = {"Runs": plan.to_dict("records")}  # type: ignore[dict-item]
    return write_workbook(
        folder / "surface.xlsx", [dlc | {"Surface": "sigma, shear, density"}], sensors, runs, Iref=0.14
    )


def write_outb(path: Path, step: float, labels: Sequence[tuple[str, str]], values: np.ndarray) -> None:
    """A 16-bit OpenFAST file. `values` has a row for each of `labels`, which are names and units."""
    low, span = values.min(axis=1), np.ptp(values, axis=1)
    scales = (64_000 / np.where(span > 0, span, 1 + abs(low))).astype("<f4")
    offsets = (-32_000 - low * scales).astype("<f4")
    names, units = zip(("Time", "s"), *labels, strict=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(
        struct.pack("<hiidd", 2, *values.shape, 0.0, step)
        + scales.tobytes()
        + offsets.tobytes()
        + struct.pack("<i", 0)
        + "".join(text.ljust(10) for text in (*names, *(f"({unit})" for unit in units))).encode()
        + np.round(values.T * scales + offsets).astype("<i2").tobytes()
    )


def signals(wsp: float, loads: int, producing: bool, seed: int, rate: int = RATE) -> np.ndarray:
    """Turbulent wind, power, and loads that follow the thrust, with a 1P harmonic and a resonance each."""
    random = np.random.default_rng(seed)
    time = np.arange(SECONDS * rate + 1) / rate

    def noise(poles: Sequence[complex]) -> np.ndarray:
        values = lfilter([1.0], np.poly(np.exp(np.array(poles) / rate)).real, random.normal(size=len(time)))
        return (values - values.mean()) / values.std()

    wind = wsp + 0.14 * (0.75 * wsp + 5.6) * noise([-0.1])
    rows = [wind, 5000 * np.clip(wind / 11.4, 0, 1) ** 3 * producing]
    thrust = np.minimum((wind / 11.4) ** 2, 11.4 / np.maximum(wind, 1)) if producing else (wind / 45) ** 2
    for load in range(loads):
        pole = 2 * np.pi * (0.3 + 0.37 * (load % 7)) * (-0.05 + 1j)
        harmonic = 0.05 * (load % 4) * producing * np.sin(1.27 * time + load)
        rows.append(1000 * (1 + load % 9) * (thrust + harmonic + 0.008 * wsp * noise([pole, pole.conjugate()])))
    return np.array(rows)


def _labels(loads: int) -> list[tuple[str, str]]:
    return [("Wind1VelX", "m/s"), ("GenPwr", "kW"), *((f"Load{load + 1:03d}", "kN-m") for load in range(loads))]


def simulate(path: Path, wsp: float, loads: int, producing: bool, seed: int, rate: int = RATE) -> None:
    write_outb(path, 1 / rate, _labels(loads), signals(wsp, loads, producing, seed, rate))


def _sensors(loads: int) -> list[Record]:
    names = [f"Load{load + 1:03d}" for load in range(loads)]
    sensors: list[Record] = [
        {"Name": "Wind", "Nr": "Wind1VelX", "Statistic": "x"},
        {"Name": "Power", "Nr": "GenPwr", "Statistic": "x"},
        {"Name": "TowerBase", "Nr": "(4,5,6,7,8,9)", "ExtremeLoad": "x"},
    ]
    for load, name in enumerate(names):
        row = {"Name": name, "Nr": name, "M": 10 if load % 2 else 4}
        row |= dict.fromkeys(["Statistic", "Ultimate", "Fatigue", "LDD"], "x")
        if load < 6:
            row |= {"Component": "Tower", "Station": 15 * load, "Allowed_DEL": 5e3, "Allowed_max": 2e4}
        sensors.append(row | ({"Pair": names[1]} if load == 0 and loads > 1 else {}))
    return sensors


def _details(count: int, loads: int) -> list[Record]:
    tube = {"Mx": "Load001", "My": "Load002", "Diameter": 3, "Thickness": 0.02}
    return [
        {"Name": f"Detail{row + 1:03d}", "Curve": ("EN-71", "DNV-D", "DNV-F-CP")[row % 3], "SCF": 1 + row / 200}
        | ({"Sensor": f"Load{row % loads + 1:03d}", "Factor": 0.002} if row % 5 else tube)
        for row in range(count)
    ]


def _planned() -> Iterator[tuple[str, int, int, str]]:
    """DLC, wind speed, seed and file, without end. After a first round, DLC 12 gets two runs in three."""
    bins = [(str(dlc["DLC"]), int(wsp)) for dlc in DLCS for wsp in str(dlc["WSP"]).split("/")]
    for seed in count():
        for dlc, wsp in bins:
            if dlc == "12" or seed % 5 in (0, 3):
                yield dlc, wsp, seed, f"DLC{dlc}/dlc{dlc}_wsp{wsp:02d}_s{seed + 1:05d}.outb"


def short_runs(folder: Path, numbers: range, sensors: int) -> Path:
    """Write these runs of an endless campaign, and return its workbook. No two are alike, and no store is built.

    Each takes every `STRIDE`th sample of a long simulation, from its own start and with its own gain.
    """
    loads, simulated = max(sensors, 6), {}
    labels = _labels(loads)
    for number, (dlc, wsp, _, file) in zip(numbers, islice(_planned(), numbers.start, None), strict=False):
        if (dlc, wsp) not in simulated:
            simulated[dlc, wsp] = signals(wsp, loads, not dlc.startswith("6"), 100 * int(dlc) + wsp)
        random = np.random.default_rng(number)
        values = simulated[dlc, wsp][:, random.integers(STRIDE) :: STRIDE][:, :100] * random.normal(1, 0.05)
        values[0] += wsp - values[0].mean()
        write_outb(folder / "res" / file, STRIDE / RATE, labels, values)
    return write_workbook(folder / "synthetic.xlsx", DLCS, _sensors(sensors), power_sensor="Power")


def _write_runs(results: Path, runs: int, loads: int) -> dict[str, str]:
    """Each run's file, and the simulated file that it is."""
    originals: dict[tuple[str, int, int], str] = {}
    files = {}
    for dlc, wsp, seed, file in islice(_planned(), runs):
        files[file] = originals.setdefault((dlc, wsp, seed % SEEDS), file)
        if files[file] == file:
            simulate(results / file, wsp, max(loads, 6), not dlc.startswith("6"), len(originals))
        else:
            os.link(results / files[file], results / file)
    return dict(sorted(files.items()))


def synthetic_campaign(folder: Path, runs: int, sensors: int, *, histograms: bool = True, details: int = 0) -> Path:
    """Write a workbook, its runs and their store into an empty folder, and return the workbook.

    The `sensors` load sensors are Load001 and so on, of which the first two are a pair. Wind, Power and the
    six-component TowerBase come on top. 25 runs fill every wind bin. Without `histograms` the store has only
    statistics and damage sums, in a tenth of the space: open it with `build=False`. Of the `details`, every fifth is
    a tube.
    """
    folder = Path(folder)
    sheets = {"Details": _details(details, sensors)} if details else {}
    basis = read_workbook(
        write_workbook(folder / "synthetic.xlsx", DLCS, _sensors(sensors), sheets, power_sensor="Power")
    )
    files = _write_runs(basis.results, runs, sensors)
    recipes = [
        recipe for recipe in standard(basis) if histograms or recipe.kind in ("moments", "damage", "ranges", "tube")
    ]
    store = Store(list_results(basis.results))
    series = {file: open_result(basis.results / file) for file in set(files.values())}
    plan = Plan(next(iter(series.values())).channels, recipes, 64)
    reduced = {file: plan(run, slice(0, len(run.time))) for file, run in series.items()}
    rows = [(Entry(file, *store.listing.stamp(file), 0.0, None), reduced[files[file]]) for file in files]
    batch = SEGMENT_BYTES // rows[0][1].nbytes + 1
    for start in range(0, runs, batch):
        store.add(assemble(store.label, recipes, rows[start : start + batch]))
    return basis.path


if __name__ == "__main__":
    print(synthetic_campaign(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])))
