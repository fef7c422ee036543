"""A small tower for tests of details and bearings, and cycle-by-cycle arithmetic to hold their results against."""

import math

import numpy as np

from loadlens.core import Project
from support.campaigns import cycles, wind_probability, write_campaign

UNITS = {"Mx": "kN-m", "My": "kN-m", "Fz": "kN", "B1": "kN-m", "B2": "kN-m", "Speed": "rpm", "Pitch": "deg"}
DLC = (
    {"DLC": "12", "Load": "U/F", "DLC_dist": 100, "WSP": "6/18", "WSP_dist": "Weibull", "WSP_edges": "0..12/12..40"}
    | {"Wdir": "-10/10", "Wdir_dist": "25/75"},
    {"DLC": "41", "Load": "F", "WSP": 6, "WSP_dist": "#1000", "Wdir": 10},
)
SENSORS = (
    *({"Name": name, "Nr": name} for name in ("Mx", "Fz", "Speed", "Pitch")),
    {"Name": "My", "Nr": "My", "Fatigue": "x", "Ultimate": "x", "Pair": "Mx"},
    {"Name": "Blade", "Nr": "(B1, B2)"},
)
WELD = {"Name": "Weld", "Curve": "EN-71", "Mx": "Mx", "My": "My", "Fz": "Fz", "Diameter": 4, "Thickness": 0.02}
PLATE = {"Name": "Plate", "Curve": "DNV-D", "Sensor": "Blade", "Factor": 0.01}
SPAR = {"Name": "Spar", "Sensor": "Blade", "Factor": 0.02, "M": 10, "Tension": 700, "Compression": 500}
GEARBOX = {"Name": "Gearbox", "Load": "My", "Speed": "Speed", "Exponent": 3}
SLEWING = {"Name": "Slewing", "Load": "Blade", "Angle": "Pitch", "Exponent": 3}


def _runs():
    rng, runs = np.random.default_rng(7), {}
    for name, size in {
        "dlc12_wsp06_wdir350": 0.6,
        "dlc12_wsp06_wdir010": 0.7,
        "dlc12_wsp18_wdir350": 1.0,
        "dlc12_wsp18_wdir010": 1.1,
        "dlc41_wsp06_wdir010": 1.8,
    }.items():
        noise = np.array([np.convolve(row, [0.5, 0.7, 0.5], "same") for row in rng.normal(size=(7, 301))])
        runs[name] = {
            "Mx": 700 * size * noise[0] + 500 * size * noise[1],
            "My": 8000 + 1500 * size * noise[1],
            "Fz": -3000 + 600 * size * noise[2] + 400 * noise[1],
            "B1": 3000 + 900 * size * noise[3],
            "B2": -2000 + 1000 * size * noise[4],
            "Speed": 6 * size + noise[5],
            "Pitch": 3 * size * noise[6],
        }
    return runs


RUNS = _runs()


def write_tower(folder, details=(), bearings=(), runs=RUNS, sensors=SENSORS, dlc=DLC, units=UNITS, **variables):
    sheets = {name: rows for name, rows in (("Details", details), ("Bearings", bearings)) if rows}
    return write_campaign(folder, runs, dlc, sensors, {"iec_wt_class": "1A", **variables}, units, **sheets)


def tower(*arguments, **keywords):
    return Project(write_tower(*arguments, **keywords))


def weights(weibull=(), years=20):
    """How often each run of 600 s occurs in the lifetime."""
    found = {"dlc41_wsp06_wdir010": 1000 * years}
    for wsp, edges in {"06": (0, 12), "18": (12, 40)}.items():
        for wdir, share in {"350": 0.25, "010": 0.75}.items():
            found[f"dlc12_wsp{wsp}_wdir{wdir}"] = wind_probability(*edges, *weibull) * share * years * 8760 * 6
    return found


def tube_stress(run, angle, diameter=4, wall=0.02, axial=True):
    """In MPa, from loads in kN and kNm."""
    inner, theta = diameter - 2 * wall, math.radians(angle)
    area, modulus = math.pi * (diameter**2 - inner**2) / 4, math.pi * (diameter**4 - inner**4) / (32 * diameter)
    return (axial * run["Fz"] / area + (run["Mx"] * math.sin(theta) - run["My"] * math.cos(theta)) / modulus) / 1000


def eurocode(category, cutoff=False):
    """Gives N for ranges and means."""
    knee = category * (2 / 5) ** (1 / 3)
    least = knee * (5 / 100) ** (1 / 5) * cutoff
    return lambda s, _: np.where(
        s >= knee, 2e6 * (category / s) ** 3, np.where(s >= least, 5e6 * (knee / s) ** 5, np.inf)
    )


def two_lines(m, log_a, knee=np.inf, m2=5, log_a2=0):
    return lambda s, _: np.where(10**log_a / s**m <= knee, 10**log_a / s**m, 10**log_a2 / s**m2)


def goodman(m, tension, compression):
    return lambda s, mean: ((tension + compression - abs(2 * mean - tension + compression)) / s) ** m


def miner(stress, endurance):
    ranges, means, counts = cycles(stress)
    return float(np.sum(counts / endurance(ranges, means)))


def by_run(stress_of, endurance, **climate):
    """Each run's damage in the lifetime."""
    return {name: times * miner(stress_of(RUNS[name]), endurance) for name, times in weights(**climate).items()}


def lifetime(stress_of, endurance, **climate):
    return sum(by_run(stress_of, endurance, **climate).values())


def round_the_tube(endurance, factor=1.0, climate=None, **section):
    """The lifetime's damage at every 15°."""
    return np.array(
        [
            lifetime(lambda run, at=angle: factor * tube_stress(run, at, **section), endurance, **(climate or {}))
            for angle in range(0, 360, 15)
        ]
    )
