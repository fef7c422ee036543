"""Compute the demo's expected results without loadlens, and write them to demo_expected.json.

weio reads the runs, and the `rainflow` package counts the cycles. The design basis is written out here, so that
not even the workbook is read with loadlens's code. Run it as `python tests/data/make_demo_expected.py`.
"""

import json
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import rainflow
import weio

DEMO = Path(__file__).parents[2] / "assets" / "demo"
NEQ = 1e7
#: Class I: a mean wind of 10 m/s, with k = 2.
DESIGN_WEIBULL = (10 / math.gamma(1.5), 2)

#: Each sensor's channels, and its Wöhler slope if it is a fatigue sensor. All are ultimate sensors.
SENSORS = {
    "BladeFlap": (["RootMyb1", "RootMyb2", "RootMyb3"], 10),
    "BladeEdge": (["RootMxb1", "RootMxb2", "RootMxb3"], 10),
    "TipDeflection": (["OoPDefl1", "OoPDefl2", "OoPDefl3"], None),
    "ShaftTorque": (["RotTorq"], 6),
    "YawTilt": (["YawBrMyp"], 4),
    "YawTorsion": (["YawBrMzp"], 4),
    "TowerForeAft": (["TwrBsMyt"], 4),
    "TowerSideSide": (["TwrBsMxt"], 4),
}
FATIGUE_SENSORS = {name: (channels, m) for name, (channels, m) in SENSORS.items() if m}
PSF = {"12": 1.35, "13": 1.35, "14": 1.35, "23": 1.1, "61": 1.35}
FATIGUE_DLCS = ("12", "41", "64")
DIRECTION_SHARE = {350: 0.25, 0: 0.5, 10: 0.25}
SHUTDOWNS_A_YEAR = {4: 1000, 12: 50, 24: 50}
IDLING_EDGES = {2: (0, 3), 26: (25, 28), 30: (28, 32), 34: (32, 36)}


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    dlc: str
    wsp: int
    wdir: int
    channels: dict

    @property
    def duration(self):
        return self.channels["Time"][-1] - self.channels["Time"][0]


def read_run(path):
    frame = weio.read(str(path)).toDataFrame()
    channels = {name.partition("_[")[0]: frame[name].to_numpy(float) for name in frame}
    dlc, wsp, wdir = re.match(r"dlc(\d+)_wsp(\d+)_wdir(\d+)", path.stem).groups()
    return Run(path.stem, dlc, int(wsp), int(wdir), channels)


# Fatigue. A climate is a list of sectors, each a frequency and a Weibull A and k.


def wind_probability(climate, low, high):
    return sum(share * (math.exp(-((low / a) ** k)) - math.exp(-((high / a) ** k))) for share, a, k in climate)


def weights(runs, climate, years):
    """How often each fatigue run occurs in the lifetime."""
    seeds = Counter((run.dlc, run.wsp, run.wdir) for run in runs)
    found = {}
    for run in runs:
        lifetimes_runs = years * 8760 * 3600 / run.duration
        if run.dlc == "12":
            wind = wind_probability(climate, run.wsp - 1, run.wsp + 1)
            times = 0.975 * wind * DIRECTION_SHARE[run.wdir] * lifetimes_runs
        elif run.dlc == "64":
            times = wind_probability(climate, *IDLING_EDGES[run.wsp]) * lifetimes_runs
        elif run.dlc == "41":
            times = SHUTDOWNS_A_YEAR[run.wsp] * years
        else:
            continue
        found[run] = times / seeds[run.dlc, run.wsp, run.wdir]
    return found


@cache
def damage_sum(run, channel, m):
    return sum(count * size**m for size, _, count, *_ in rainflow.extract_cycles(run.channels[channel].tolist()))


def damage_by_dlc(weight, channels, m):
    """Of the channel that has the most damage in the lifetime."""
    by_channel = [
        {
            dlc: sum(times * damage_sum(run, channel, m) for run, times in weight.items() if run.dlc == dlc)
            for dlc in FATIGUE_DLCS
        }
        for channel in channels
    ]
    return max(by_channel, key=lambda by_dlc: sum(by_dlc.values()))


def fatigue(runs, climate, years):
    weight = weights(runs, climate, years)
    dels, shares = [], []
    for sensor, (channels, m) in FATIGUE_SENSORS.items():
        by_dlc = damage_by_dlc(weight, channels, m)
        total = sum(by_dlc.values())
        dels.append({"sensor": sensor, "m": m, "neq": NEQ, "del": (total / NEQ) ** (1 / m)})
        shares += [{"sensor": sensor, "dlc": dlc, "share": damage / total} for dlc, damage in by_dlc.items()]
    rows = [{"run": run.name, "hours": times * run.duration / 3600, "weight": times} for run, times in weight.items()]
    return {"weights": rows, "fatigue": dels, "shares": shares}


def under_weibull(runs, weibull, years):
    return {"weibull": list(weibull), "years": years, **fatigue(runs, [(1, *weibull)], years)}


def load_indices(runs):
    design = fatigue(runs, [(1, *DESIGN_WEIBULL)], 20)["fatigue"]
    rows = []
    for turbine in ElementTree.parse(DEMO / "park.xml").iter("WTG"):
        sectors = [
            [float(sector.findtext(tag)) for tag in ("Frequency", "WeibullA", "Weibullk")]
            for sector in turbine.findall("WindDistribution/WindDistributionSectorWise/Sectors/Sector")
        ]
        total = sum(frequency for frequency, _, _ in sectors)
        at_site = fatigue(runs, [(frequency / total, a, k) for frequency, a, k in sectors], 20)["fatigue"]
        name = turbine.findtext("MainData/SiteID")
        for site, base in zip(at_site, design, strict=True):
            rows.append({"turbine": name, "sensor": site["sensor"], "load_index": site["del"] / base["del"]})
    return rows


# Extremes. `sign` is 1 for a maximum and −1 for a minimum.


def run_extremes(runs, channels, sign):
    """Each ultimate run's extreme over the channels, times its PSF."""
    return {
        run: sign * PSF[run.dlc] * max((sign * run.channels[channel]).max() for channel in channels)
        for run in runs
        if run.dlc in PSF
    }


def extremes(runs):
    rows = []
    for sensor, (channels, _) in SENSORS.items():
        row = {"sensor": sensor}
        for kind, sign, worst in (("min", -1, min), ("max", 1, max)):
            values = run_extremes(runs, channels, sign)
            run = worst(values, key=values.get)
            row |= {kind: values[run], f"run_{kind}": run.name}
        rows.append(row)
    return rows


def characteristic_extreme(runs, channels, sign):
    """As characteristic.xlsx asks: DLC 12 by the upper half at each wind speed, and DLC 13 and 61 by the mean."""
    groups = defaultdict(list)
    for run, value in run_extremes(runs, channels, sign).items():
        groups[run.dlc, run.wsp, None if run.dlc == "12" else run.wdir].append(sign * value)
    values = []
    for (dlc, _, _), severities in groups.items():
        ranked = sorted(severities, reverse=True)
        taken = {"12": math.ceil(len(ranked) / 2), "13": len(ranked), "61": len(ranked)}.get(dlc, 1)
        values.append(np.mean(ranked[:taken]))
    return sign * max(values)


def characteristic_extremes(runs):
    return [
        {
            "sensor": sensor,
            "min": characteristic_extreme(runs, channels, -1),
            "max": characteristic_extreme(runs, channels, 1),
        }
        for sensor, (channels, _) in SENSORS.items()
    ]


def tower_base_loads(run):
    """The six components and two resultants at every sample, times the PSF."""
    loads = {}
    for load in "FM":
        x, y, z = (PSF[run.dlc] * run.channels[f"TwrBs{load}{axis}t"] for axis in "xyz")
        loads |= {f"{load}x": x, f"{load}y": y, f"{load}z": z, f"{load}res": np.hypot(x, y)}
    return loads


def tower_base_table(runs):
    loads = {run: tower_base_loads(run) for run in runs if run.dlc in PSF}
    rows = []
    for component in ("Fx", "Fy", "Fz", "Fres", "Mx", "My", "Mz", "Mres"):
        for kind, sign in (("max", 1), ("min", -1)):
            severity = {run: sign * signals[component] for run, signals in loads.items()}
            run = max(severity, key=lambda run: severity[run].max())
            at_instant = {name: signal[severity[run].argmax()] for name, signal in loads[run].items()}
            rows.append({"component": component, "kind": kind, "run": run.name, "psf": PSF[run.dlc], **at_instant})
    return rows


def tube_damage(weight, wall, factor, endurance):
    """At the worst of 24 angles of the tower base, which is 6 m wide."""
    inner = 6 - 2 * wall
    area, modulus = math.pi * (6**2 - inner**2) / 4, math.pi * (6**4 - inner**4) / (32 * 6)
    totals = Counter()
    for run, times in weight.items():
        fz, mx, my = (run.channels[f"TwrBs{load}t"] for load in ("Fz", "Mx", "My"))
        for angle in np.radians(range(0, 360, 15)):
            stress = factor * (fz / area + (mx * math.sin(angle) - my * math.cos(angle)) / modulus) / 1000
            totals[angle] += times * sum(n / endurance(s) for s, n in rainflow.count_cycles(stress.tolist()) if s)
    return max(totals.values())


def lives(runs):
    weight = weights(runs, [(1, *DESIGN_WEIBULL)], 20)

    def dnv_d(size):
        return 10**12.164 / size**3 if 10**12.164 / size**3 <= 1e7 else 10**15.606 / size**5

    def en_71(size):
        knee = 71 * 0.4 ** (1 / 3)
        return 2e6 * (71 / size) ** 3 if size >= knee else 5e6 * (knee / size) ** 5

    def spar_cap(channel):
        return sum(
            times * count * (size / (1200 - abs(2 * mean - 200))) ** 10
            for run, times in weight.items()
            for size, mean, count, *_ in rainflow.extract_cycles((0.015 * 1.2 * run.channels[channel]).tolist())
        )

    def rolled(run):
        speed, load = abs(run.channels["RotSpeed"]) / 60, abs(run.channels["RotTorq"] / 15500) ** 3.333
        return np.diff(run.channels["Time"]) @ ((speed[1:] + speed[:-1]) * (load[1:] + load[:-1])) / 4e6

    return {
        "TowerWeld": 20 / tube_damage(weight, 0.046, 1.1 * (46 / 25) ** 0.2, dnv_d),
        "TowerFlange": 20 / (2 * tube_damage(weight, 0.065, 1.15, en_71)),
        "SparCap": 20 / max(map(spar_cap, SENSORS["BladeFlap"][0])),
        "Gearbox": 20 / sum(times * rolled(run) for run, times in weight.items()),
    }


def expected():
    runs = [read_run(path) for path in sorted(DEMO.glob("res/*/*.outb"))]
    return {
        "default": under_weibull(runs, DESIGN_WEIBULL, 20),
        "what_if": under_weibull(runs, (8.5, 2.4), 25),
        "extremes": extremes(runs),
        "tower_base_table": tower_base_table(runs),
        "characteristic_extremes": characteristic_extremes(runs),
        "sites": load_indices(runs),
        "lives": lives(runs),
    }


if __name__ == "__main__":
    a_row_a_line = json.dumps(expected()).replace("[{", "[\n{").replace("}, {", "},\n{")
    Path(__file__).with_name("demo_expected.json").write_text(a_row_a_line + "\n")
