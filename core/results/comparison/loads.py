"""The loads of two designs side by side, and what explains their difference."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.results.comparison.pairing import Pair
from loadlens.core.results.fatigue.damage import stack
from loadlens.core.results.fatigue.dels import ratio, requests_for
from loadlens.core.results.margins import design_loads
from loadlens.core.results.suitability.load_index import grid_frame
from loadlens.core.results.ultimate.extremes import SIGNS

#: The difference in coverage that earns a note.
_COVERAGE = 1e-3
_SIDES = ("base", "other")
_COLUMNS = [
    *("sensor", "quantity", "base", "other", "ratio", "change", "unit", "m", "neq"),
    *(f"{name}_{side}" for name in ("dlc", "run") for side in _SIDES),
    *("governing_changed", "coverage_base", "coverage_other", "note", "left_out", "problem"),
]


def _text(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _problem(pair: Pair, sensors: tuple[Sensor, Sensor], fatigue: bool, conventions: Sequence[object]) -> str | None:
    studies = pair.base, pair.other
    faults = (
        f"{evaluation.basis.path}: {text}" for evaluation, text in zip(studies, conventions, strict=True) if _text(text)
    )
    return pair.obstacle(*sensors, fatigue) or next(faults, None)


def _note(ours: dict, theirs: dict, sensors: tuple[Sensor, Sensor]) -> str | None:
    kind = ours["quantity"]
    if kind == "del" and abs(ours["coverage"] - theirs["coverage"]) > _COVERAGE:
        return f"The runs cover {100 * ours['coverage']:.1f} % and {100 * theirs['coverage']:.1f} % of the lifetime."
    unloaded = [sensor.unloaded or 0.0 for sensor in sensors]
    if kind != "del" and unloaded[0] != unloaded[1]:
        return f"Unloaded is {unloaded[0]:g} and {unloaded[1]:g}, so the PSFs do not act alike."
    if kind != "del" and abs(ours[f"psf_{kind}"] - theirs[f"psf_{kind}"]) > 0:
        return f"The PSFs are {ours[f'psf_{kind}']:g} and {theirs[f'psf_{kind}']:g}."
    return None


def _governing_changed(pair: Pair, ours: dict, theirs: dict) -> bool:
    if not (_text(ours["dlc"]) and _text(theirs["dlc"])):
        return False
    if ours["quantity"] == "del":
        return bool(ours["dlc"] != theirs["dlc"])
    return bool(pair.twins[pair.base.position(ours["run"])] != pair.other.position(theirs["run"]))


def _row(pair: Pair, ours: dict, theirs: dict) -> dict:
    kind, base, other = ours["quantity"], ours["value"], theirs["value"]
    sensors = pair.base.sensor(ours["sensor"]), pair.other.sensor(theirs["sensor"])
    row = {name: ours.get(name) for name in ("sensor", "quantity", "unit", "m", "neq")}
    for side, load in zip(_SIDES, (ours, theirs), strict=True):
        row |= {side: load["value"], f"coverage_{side}": load.get("coverage")}
        row |= {f"{name}_{side}": _text(load.get(name)) for name in ("dlc", "run")}
    row |= {
        "governing_changed": _governing_changed(pair, ours, theirs),
        "note": _note(ours, theirs, sensors),
        "left_out": ours["left_out"] + theirs["left_out"],
        "problem": _problem(pair, sensors, kind == "del", (ours["problem"], theirs["problem"])),
    }
    if row["problem"]:
        return row | {"size": -1.0}
    if base == other:
        return row | {"ratio": 1.0, "change": 0.0, "size": 0.0}
    if base == 0:
        return row | {"note": "The base's value is 0, so there is no ratio.", "size": math.inf}
    change = SIGNS.get(kind, 1.0) * (other - base) / abs(base)
    return row | {"ratio": other / base, "change": change, "size": abs(change)}


def load_table(pair: Pair, names: Names) -> pd.DataFrame:
    """`change` is positive where the other design's load is the more severe, for a minimum too."""
    fatigue, ultimate = pair.sensors(names, "fatigue"), pair.sensors(names, "ultimate")
    loads = [
        design_loads(evaluation, [both[side] for both in fatigue], [both[side] for both in ultimate])
        for side, evaluation in enumerate((pair.base, pair.other))
    ]
    rows = sorted((_row(pair, *both) for both in zip(*loads, strict=True)), key=lambda row: -row["size"])
    numbers = ("base", "other", "ratio", "change", "m", "neq", "coverage_base", "coverage_other")
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(numbers, float) | {"governing_changed": bool})


def _keys(evaluation: Evaluation, by: str) -> pd.DataFrame:
    used = evaluation.bins.fatigue
    keys = pd.DataFrame({"dlc": evaluation.runs.bin_dlc[used], "wsp": evaluation.runs.bin_wsp[used]})
    return keys if by == "bin" else keys[[by]]


def damage_table(pair: Pair, names: Names, by: str) -> pd.DataFrame:
    """Both designs' damage by `dlc`, `wsp` or `bin`, as shares of the base's whole.

    `change` is the part of the DEL's change that a row explains, in proportion to its change in damage.
    """
    sensors, studies = pair.sensors(names, "fatigue"), (pair.base, pair.other)
    own_keys = [_keys(evaluation, by) for evaluation in studies]
    every = pd.concat(own_keys, ignore_index=True)
    groups = np.split(every.groupby(list(every), sort=False, dropna=False).ngroup().to_numpy(), [len(own_keys[0])])
    keys = every.drop_duplicates()
    sums = [
        stack(evaluation, requests_for([both[side] for both in sensors], None))
        for side, evaluation in enumerate(studies)
    ]
    damage: list[Floats] = [
        side_sums.governing(evaluation.factor, evaluation.channels == "mean")[0][:, evaluation.bins.fatigue]
        @ np.eye(len(keys))[group]
        for evaluation, side_sums, group in zip(studies, sums, groups, strict=True)
    ]
    problems = [
        _problem(pair, both, True, [side_sums.problems[i] for side_sums in sums]) for i, both in enumerate(sensors)
    ]
    whole = np.where([not problem for problem in problems], damage[0].sum(axis=1), np.nan)
    base, other = (ratio(side_damage, whole[:, None], np.nan) for side_damage in damage)
    m = np.array([ours.m for ours, _ in sensors])
    growth = other.sum(axis=1) - 1
    steady = abs(growth) < 1e-9
    per_damage = np.where(steady, 1 / m, ratio((1 + growth) ** (1 / m) - 1, growth))
    change = (other - base) * per_damage[:, None]
    by_sensor = {
        "sensor": [ours.name for ours, _ in sensors],
        "m": m,
        "left_out": sums[0].left_out + sums[1].left_out,
        "problem": pd.Series(problems, dtype=object),
    }
    columns = {**{str(name): keys[name] for name in keys}, "base": base, "other": other, "change": change}
    order = np.argsort(-abs(change), axis=1, kind="stable") + len(keys) * np.arange(len(sensors))[:, None]
    frame = grid_frame(change.shape, by_sensor, columns).iloc[order.ravel()].reset_index(drop=True)
    return frame[["sensor", *columns, "m", "left_out", "problem"]]
