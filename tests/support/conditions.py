"""A campaign scattered over the conditions whose true surface is known, and records of measured wind."""

import numpy as np
import pandas as pd

from loadlens.core import plan_runs
from support.campaigns import LIFE, swing, wind_probability, write_campaign

SPEEDS = np.arange(4.0, 25, 2)
DESIGN = {"iref": 0.14, "shear": 0.2, "density": 1.225}
DLC = {"DLC": "12", "Load": "F", "DLC_dist": 100, "WSP": "4:2:24", "WSP_dist": "Weibull"}
DLC |= {"Surface": "sigma, shear, density"}
LOAD = {"Name": "Load", "Nr": "M", "Fatigue": "x", "M": 4}


def true_range(wsp, iref, shear, density):
    return 1000 * wsp**0.5 * iref * np.exp(shear + 0.8 * density)


def true_damage(m=4, speeds=SPEEDS, probability=None, **conditions):
    """In 20 years of ten-minute runs that have one cycle each."""
    if probability is None:
        probability = np.array([wind_probability(speed - 1, speed + 1) for speed in speeds])
    return 6 * LIFE * probability @ true_range(speeds, **DESIGN | conditions) ** m


def true_del(m=4, **conditions):
    return (true_damage(m, **conditions) / 1e7) ** (1 / m)


def ranges_of(plan):
    return true_range(plan["wsp"], plan["sigma"] / (0.75 * plan["wsp"] + 5.6), plan["shear"], plan["density"])


def write_scattered(folder, plan=None, factors=1.0, listed=lambda plan: plan, sensors=(LOAD,), dlc=DLC, **more):
    """`factors` are on each run's load. `listed` gives the sheet Runs from the plan."""
    plan = plan_runs(runs=60) if plan is None else plan
    runs = {
        file: {"M": swing(size), "P": [100 * run.wsp * run.density] * 3}
        for file, size, run in zip(plan["file"], ranges_of(plan) * factors, plan.itertuples(), strict=True)
    }
    rows = [{key: value for key, value in row.items() if pd.notna(value)} for row in listed(plan).to_dict("records")]
    variables = {"iec_wt_class": "1B", **more.pop("variables", {})}
    return write_campaign(folder, runs, [dlc], sensors, variables, {"P": "kW"}, Runs=rows, **more)


def record(speeds, start="2023-01-01", form="%Y-%m-%d %H:%M", **columns):
    stamps = pd.date_range(start, periods=len(speeds), freq="10min").strftime(form)
    return pd.DataFrame({"Time": stamps, "Wind speed (m/s)": speeds, **columns})


def as_file(table, **how):
    return "wind.csv", table.to_csv(index=False, **how).encode()
