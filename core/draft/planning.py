"""The runs to simulate for a response surface, as a table and as a workbook."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.campaign.arguments import condition, number, whole
from loadlens.core.model.errors import InputError
from loadlens.core.results.surface.inputs import RUNS_PER_INPUT
from loadlens.core.workbook import read_workbook
from loadlens.core.workbook.converted import as_new_sheets
from loadlens.core.workbook.new_file import Guess, NewSheet, Record, check_suffix, workbook_bytes, write_new
from loadlens.core.workbook.reader import read_sheets
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.surface import surface_tags

USUAL_RANGES = {"wsp": (3.0, 25.0), "iref": (0.07, 0.23), "shear": (0.0, 0.4), "density": (1.0, 1.3)}
#: The columns of the plan that are no condition.
_OWN_COLUMNS = ("file", "dlc", "seed", "sigma", "ti", "exclude", "probability")
_DESIGN = {"shear": 0.2, "density": 1.225}
_LOADS = {"BladeFlap": ("(RootMyb1, RootMyb2, RootMyb3)", 10), "TowerForeAft": ("TwrBsMyt", 4)}


def _ranges(given: Mapping[str, tuple[float, float]] | None) -> dict[str, tuple[float, float]]:
    """The wind speed comes first. Without any other, the usual conditions are taken."""
    ranges = {str(name).casefold(): ends for name, ends in (given or {}).items()}
    ranges = ({"wsp": USUAL_RANGES["wsp"]} if ranges.keys() - {"wsp"} else USUAL_RANGES) | ranges
    for name, ends in ranges.items():
        if name in _OWN_COLUMNS or not name.isidentifier():
            raise InputError(f"'{name}' cannot have a range. Name wsp, iref, shear, density or a tag of your own.")
        low, high = (number("mean wind", end) if name == "wsp" else condition(name, end) for end in ends)
        if low >= high:
            raise InputError(
                f"The range of {name} is from {low:g} to {high:g}. Give the lower end first, and two that differ."
            )
    surface_tags(", ".join(ranges))
    return ranges


def _sheets(plan: pd.DataFrame, ranges: dict[str, tuple[float, float]], like: Path | None) -> list[NewSheet]:
    tags = list(plan.columns[3:-1])
    low, high = ranges["wsp"]
    step = 2 if high - low >= 6 else (high - low) / 3
    bins = f"{low + step / 2:.6g}:{step:.6g}:{low + step * (int((high - low) / step + 1e-9) - 0.5):.6g}"
    dlc: Record = {
        "DLC": "12",
        "Load": "F",
        "DLC_dist": 100,
        "WSP": bins,
        "WSP_dist": "Weibull",
        "Surface": ", ".join(tags),
    }
    runs = NewSheet("Runs", dict.fromkeys(plan.columns, ""), plan.to_dict("records"))  # type: ignore[arg-type]
    own = {
        name: Guess(_DESIGN.get(name, sum(ends) / 2), f"The design's own {name}.")
        for name, ends in ranges.items()
        if name not in ("wsp", "iref")
    }
    variables: dict[str, Record] = {
        "res_path": {"Value": "res"},
        "iec_wt_class": {"Value": Guess("1B", "The design class.")},
    }
    variables |= {name: {"Value": value} for name, value in own.items()}
    why = "OpenFAST's name. Name your own channels."
    rows: list[Record] = [
        {"Name": name, "Nr": Guess(nr, why), "Fatigue": "x", "M": m} for name, (nr, m) in _LOADS.items()
    ]
    kept = [NewSheet("Sensors", dict.fromkeys(rows[0], ""), rows)]
    if like:
        read_workbook(like)
        theirs = {sheet.name: sheet for sheet in as_new_sheets(read_sheets(like, Problems()).values(), {})}
        kept = [sheet for name, sheet in theirs.items() if name in ("Sensors", "Details", "Bearings", "Thrust")]
        stated = {str(row["Name"]).casefold(): row for row in theirs["Variables"].rows}
        variables |= {key: row for key, row in stated.items() if not key.startswith(("res_", "file_", "turbulence_"))}
    named = [{"Name": name} | row for name, row in variables.items()]
    settings = NewSheet("Variables", dict.fromkeys(("Name", "Value", "Description"), ""), named)
    return [NewSheet("DLC", dict.fromkeys(dlc, ""), [dlc]), *kept, settings, runs]


def plan_runs(
    ranges: Mapping[str, tuple[float, float]] | None = None,
    runs: int = 120,
    *,
    workbook: str | os.PathLike[str] | None = None,
    like: str | os.PathLike[str] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """The runs to simulate so that a surface can follow the conditions: a scrambled Halton sequence over their ranges.

    Parameters
    ----------
    ranges : dict of (float, float), optional
        The least and greatest `wsp` in m/s, `iref`, `shear`, `density` in kg/m³, or any other tag. The wind speeds are
        3 to 25 m/s unless given. With no other range, those of `iref`, `shear` and `density` are the usual ones.
    runs : int, default 120
        How many. A larger number with the same seed starts with the same runs.
    workbook : path, optional
        Where to write a workbook that lists them, as `.xlsx` or `.yaml`. No file is overwritten.
    like : path, optional
        A workbook whose sensors, parts and variables the new one takes.
    seed : int, default 0
        Another gives another sequence.

    Returns
    -------
    pandas.DataFrame
        A row for each run: its `file` without an extension, its `dlc`, `wsp` and conditions, and the `seed` of its own
        wind field. The turbulence is `sigma` in m/s.
    """
    from scipy.stats import qmc

    ends, count, seed = _ranges(ranges), whole("runs", runs), whole("seed", seed)
    if count < (needed := RUNS_PER_INPUT * len(ends)):
        raise InputError(f"A surface over {', '.join(ends)} needs {needed} runs, and three times that is better.")
    if like and not workbook:
        raise InputError("A workbook to be like is of use only with one to write. Name that too.")
    drawn = qmc.scale(qmc.Halton(len(ends), seed=seed).random(count), *np.array(list(ends.values())).T)
    columns = dict(zip(ends, drawn.T, strict=True))
    if "iref" in columns:
        columns["iref"] = normal_turbulence(columns["iref"], columns["wsp"])
    rounded = {("sigma" if n == "iref" else n): [float(f"{v:.4g}") for v in values] for n, values in columns.items()}
    numbers = 100_000 * seed + np.arange(1, count + 1)
    plan = pd.DataFrame({"file": [f"run{n:04d}" for n in numbers], "dlc": "12", **rounded, "seed": 10_000 + numbers})
    if workbook:
        check_suffix(target := Path(workbook))
        if target.exists():
            raise InputError(f"{target} is there already, and is left as it is. Give another name.")
        write_new(workbook_bytes(_sheets(plan, ends, Path(like) if like else None), target.name), target)
    return plan
