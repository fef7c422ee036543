"""Small campaigns for tests, and the brute-force arithmetic that their results are held against."""

import math

import numpy as np
import rainflow

from loadlens.core import Project
from support.results import write_outb
from support.workbooks import write_workbook

LIFE = 20 * 8760
#: The Weibull scale of a mean wind of 10 m/s with k = 2.
CLASS_1 = 10 / math.gamma(1.5)
LOAD = {"Name": "Load", "Nr": "M", "Statistic": "x", "Ultimate": "x", "Fatigue": "x"}
#: A DLC that takes the whole lifetime at one wind speed.
STEADY = {"DLC": "12", "Load": "U/F", "DLC_dist": 100, "WSP": 8, "WSP_dist": 100}


def swing(size):
    """One whole cycle of this range."""
    return [0.0, size, 0.0]


def write_run(folder, name, channels, seconds=600.0, units=None):
    """`channels` maps names to samples, or is the samples of the one channel `M`."""
    channels = channels if isinstance(channels, dict) else {"M": channels}
    time = np.linspace(0, seconds, len(next(iter(channels.values()))))
    return write_outb(folder / "res" / f"{name}.outb", time, channels, dict.fromkeys(channels, "kN") | (units or {}))


def write_campaign(folder, runs, dlc=(STEADY,), sensors=(LOAD,), variables=None, units=None, **sheets):
    """`runs` maps names to channels, or lists names whose loads do not matter. Returns the workbook's path."""
    if not isinstance(runs, dict):
        runs = {name: swing(100 + number) for number, name in enumerate(runs)}
    for name, channels in runs.items():
        write_run(folder, name, channels, units=units)
    variables = {"res_path": "res", "Vref": 50, **(variables or {})}
    return write_workbook(folder / "book.xlsx", dlc, sensors, variables, **sheets)


def project_of(*arguments, **keywords):
    return Project(write_campaign(*arguments, **keywords))


def column(frame, key, name):
    return dict(zip(frame[key], frame[name], strict=True))


def wind_probability(low, high, a=CLASS_1, k=2):
    return math.exp(-((low / a) ** k)) - math.exp(-((high / a) ** k))


def cycles(signal):
    """Ranges, means and counts, by the `rainflow` package."""
    return np.array([cycle[:3] for cycle in rainflow.extract_cycles(signal)]).T


def damage(signal, m):
    ranges, _, counts = cycles(signal)
    return counts @ ranges**m


class Mixed:
    """Seeded noise in production, shutdowns and storms, with three blades and six components.

    Blade 1 has the largest loads in light winds and blade 3 in strong ones.
    """

    BLADES = ("B1", "B2", "B3")
    SIX = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
    DLC = (
        {"DLC": "1.2", "Load": "F", "DLC_dist": 90, "WSP": "6:4:14", "WSP_dist": "Weibull"}
        | {"Wdir": "0/10", "Wdir_dist": "75/25"},
        {"DLC": "4.1", "Load": "U/F", "PSF": 1.35, "WSP": "6/14", "WSP_dist": "#1000/#50", "Wdir": 0},
        {"DLC": "6.1", "Load": "U", "PSF": 1.1, "WSP": 50, "Wdir": "0/10"},
    )
    SENSORS = (
        LOAD | {"Name": "Blade", "Nr": "(B1, B2, B3)", "M": 10},
        LOAD | {"Name": "Mx", "Nr": "Mx", "NeqL": 1e6, "Pair": "My"},
        LOAD | {"Name": "My", "Nr": "My"},
        {"Name": "Base", "Nr": f"({', '.join(SIX)})", "ExtremeLoad": "x"},
    )

    def __init__(self, folder):
        rng = np.random.default_rng(1)
        seeds = ((0, 1), (0, 2), (10, 1))
        cases = [("12", wsp, *rest) for wsp in (6, 10, 14) for rest in seeds]
        cases += [("41", 6, 0, 1), ("41", 14, 0, 1), *(("61", 50, *rest) for rest in seeds)]
        self.tags = {"dlc{}_wsp{:02}_wdir{:03}_s{}".format(*case): case for case in cases}
        self.seconds = {run: 100.0 if case[0] == "41" else 600.0 for run, case in self.tags.items()}
        self.psf = {run: {"41": 1.35, "61": 1.1}[case[0]] for run, case in self.tags.items() if case[0] != "12"}
        self.runs = {}
        for run, (dlc, wsp, _, _) in self.tags.items():
            size = {"12": 100, "41": 170, "61": 190}[dlc]
            sizes = dict.fromkeys(self.BLADES + self.SIX, size) | {"B1" if wsp < 10 else "B3": 1.6 * size}
            self.runs[run] = {name: rng.normal(3 * wsp, own, 201) for name, own in sizes.items()}
            write_run(folder, run, self.runs[run], self.seconds[run])
        self.path = write_campaign(folder, {}, self.DLC, self.SENSORS)
        self.project = Project(self.path)

    def weights(self, weibull=(), years=20):
        weights = {}
        for run, (dlc, wsp, wdir, _) in self.tags.items():
            if dlc == "12":
                part = 0.9 * wind_probability(wsp - 2, wsp + 2, *weibull) * (0.25 if wdir else 0.75 / 2)
                weights[run] = part * years * 8760 * 3600 / 600
            elif dlc == "41":
                weights[run] = {6: 1000, 14: 50}[wsp] * years
        return weights

    def damage(self, channel, m, **climate):
        """Each fatigue run's damage in the lifetime."""
        return {run: weight * damage(self.runs[run][channel], m) for run, weight in self.weights(**climate).items()}

    def lifetime_del(self, channel, m, neq=1e7, **climate):
        return (sum(self.damage(channel, m, **climate).values()) / neq) ** (1 / m)
