"""Extreme loads over the ultimate DLCs, with their partial safety factors."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from loadlens.core.analysis.extremes import characteristic_maximum
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.results.fatigue.damage import nothing_usable
from loadlens.core.results.frames import run_keys, run_table
from loadlens.core.results.statistics import bounds_of_runs, mean_and_std, peak_place, peaks

SIGNS = {"min": -1.0, "max": 1.0}

Load = TypeVar("Load", float, Floats)


class Extreme(NamedTuple):
    """A DLC's design value under `psf`, and the run nearest to it.

    `scale` takes that run's own load to the characteristic value, before the PSF. It is 1 unless extremes are averaged.
    """

    value: float
    run: int
    psf: float
    scale: float


def design_value(sensor: Sensor, value: Load, psf: float | Floats) -> Load:
    """Unloaded + PSF × (value - Unloaded), in the sensor's unit: a PSF factors a load, not what is left of a distance.

    `psf` is what applies to this sensor, as `run_factors` gives it: 1 under `NoPSF`.
    """
    if not sensor.unloaded:
        return value * psf  # type: ignore[return-value]
    # This form is exact for a PSF of 1.
    return value + (psf - 1) * (value - sensor.unloaded)  # type: ignore[return-value]


def ultimate_runs(evaluation: Evaluation) -> Bools:
    cases, row = evaluation.basis.cases, evaluation.runs.row
    return evaluation.cache(
        "ultimate runs", lambda: evaluation.included & np.array([case.ultimate for case in cases])[row]
    )


def run_factors(evaluation: Evaluation, sensor: Sensor, psf: bool) -> Floats:
    applies, cases, row = psf and not sensor.no_psf, evaluation.basis.cases, evaluation.runs.row
    return evaluation.cache(
        ("factors", applies), lambda: np.array([case.psf if applies else 1.0 for case in cases])[row]
    )


def shown_factors(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool) -> Floats:
    """Each run's PSF as a row of several sensors states it: 1 only where none of them takes it."""
    return run_factors(evaluation, min(sensors, key=lambda sensor: sensor.no_psf), psf)


def by_dlc(evaluation: Evaluation, sensor: Sensor, values: Floats, kind: str, psf: bool) -> list[Extreme]:
    """Each ultimate DLC's extreme among the runs' own extremes, in the sheet's order."""
    runs, sign = evaluation.runs, SIGNS[kind]
    used = np.flatnonzero(ultimate_runs(evaluation) & np.isfinite(values))
    factors = run_factors(evaluation, sensor, psf)
    found = []
    for of_dlc in np.split(used, np.flatnonzero(np.diff(runs.row[used])) + 1) if len(used) else ():
        case = evaluation.basis.cases[runs.row[of_dlc[0]]]
        by_case = case.group == "case" and case.characteristic != "max"
        groups = runs.siblings if by_case else runs.bin if case.group == "wsp" else runs.row
        level, nearest = characteristic_maximum(sign * values[of_dlc], groups[of_dlc], case.characteristic)
        run, level = int(of_dlc[nearest]), sign * level
        load, run_load = level - (sensor.unloaded or 0.0), values[run] - (sensor.unloaded or 0.0)
        scale = load / run_load if load * run_load > 0 else 1.0
        found.append(Extreme(design_value(sensor, level, factors[run]), run, factors[run], scale))
    return found


def governing(evaluation: Evaluation, sensor: Sensor, values: Floats, kind: str, psf: bool) -> Extreme | None:
    """The worst DLC's. Of equal values, the first counts."""
    return max(by_dlc(evaluation, sensor, values, kind, psf), key=lambda e: SIGNS[kind] * e.value, default=None)


def left_out(evaluation: Evaluation, values: Floats) -> int:
    return int((ultimate_runs(evaluation) & ~np.isfinite(values)).sum())


def no_extreme(evaluation: Evaluation, sensor: Sensor) -> str:
    return nothing_usable(evaluation, sensor, ultimate_runs(evaluation), "U")


def _row(evaluation: Evaluation, sensor: Sensor, psf: bool) -> dict[str, object]:
    row: dict[str, object] = {"sensor": sensor.name, "unit": evaluation.campaign.unit(sensor), "problem": None}
    values = bounds_of_runs(evaluation.campaign, sensor, ultimate_runs(evaluation))
    for kind in SIGNS:
        found = governing(evaluation, sensor, values[kind], kind, psf)
        row["left_out"] = left_out(evaluation, values[kind])
        if found is None:
            return {**row, "problem": no_extreme(evaluation, sensor)}
        time, channel = peak_place(evaluation.campaign, sensor, kind, found.run)
        row |= {
            kind: found.value,
            f"run_{kind}": evaluation.runs.ids[found.run],
            f"dlc_{kind}": evaluation.runs.dlc[found.run],
            f"t_{kind}": time,
            f"psf_{kind}": found.psf,
            f"channel_{kind}": evaluation.campaign.labels(sensor)[channel],
        }
    return row


def sensor_extremes(evaluation: Evaluation, sensor: Sensor, psf: bool) -> dict[str, object]:
    """A row of `extremes_table`."""
    return evaluation.cache(("extremes", sensor.name, psf), partial(_row, evaluation, sensor, psf))


def extremes_table(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool) -> pd.DataFrame:
    rows = [sensor_extremes(evaluation, sensor, psf) for sensor in sensors]
    paired = [f"{name}{kind}" for name in ("", "run_", "dlc_", "t_", "psf_", "channel_") for kind in SIGNS]
    return pd.DataFrame(rows, columns=["sensor", "unit", *paired, "left_out", "problem"])


def _dlc_rows(evaluation: Evaluation, sensor: Sensor, psf: bool) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for kind, sign in SIGNS.items():
        run_extremes = peaks(evaluation.campaign, sensor, kind)
        found = by_dlc(evaluation, sensor, run_extremes.value, kind, psf)
        order = sorted(found, key=lambda extreme: -sign * extreme.value)
        unit, missing = evaluation.campaign.unit(sensor), left_out(evaluation, run_extremes.value)
        head = {"sensor": sensor.name, "unit": unit, "kind": kind, "left_out": missing, "problem": None}
        if not found:
            rows.append({**head, "problem": no_extreme(evaluation, sensor)})
        for extreme in found:
            short, run = abs(order[0].value - extreme.value), extreme.run
            size = abs(order[0].value - (sensor.unloaded or 0.0))
            share = 1 - short / size if size else np.nan if short else 1.0
            where = {"dlc": evaluation.runs.dlc[run], "run": evaluation.runs.ids[run], "time": run_extremes.time[run]}
            rank = order.index(extreme) + 1
            rows.append({**head, **where, "value": extreme.value, "share": share, "rank": rank, "psf": extreme.psf})
    return rows


def dlc_extremes(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool) -> pd.DataFrame:
    """Each DLC's extreme, and its `share` of the governing one: 1 less its shortfall over that one's size.

    Sizes count from `Unloaded`. That is the plain ratio of the loads where the governing one points away from
    there, and stays below 1 where it does not.

    A sensor with no extreme at all has a row of each kind with its `problem`.
    """
    kept = (evaluation.cache(("dlc extremes", s.name, psf), partial(_dlc_rows, evaluation, s, psf)) for s in sensors)
    columns = "sensor unit kind dlc value share rank run time psf left_out problem"
    return pd.DataFrame([row for rows in kept for row in rows], columns=columns.split())


def run_extremes(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool) -> pd.DataFrame:
    """Each ultimate run's minimum, mean and maximum, as design values under its PSF."""
    if not sensors:
        return pd.DataFrame(columns=["run", "dlc", "wsp", "sensor", "min", "mean", "max", "t_min", "t_max", "psf"])
    kept = [
        evaluation.cache(("run extremes", s.name, psf), partial(_run_extremes, evaluation, s, psf)) for s in sensors
    ]
    return pd.concat(kept, ignore_index=True) if len(kept) > 1 else kept[0].copy(deep=False)


def _run_extremes(evaluation: Evaluation, sensor: Sensor, psf: bool) -> pd.DataFrame:
    low, high = (peaks(evaluation.campaign, sensor, kind) for kind in SIGNS)
    factors = run_factors(evaluation, sensor, psf)
    columns = {
        "sensor": np.full(len(factors), sensor.name, dtype=object),
        "min": design_value(sensor, low.value, factors),
        "mean": design_value(sensor, mean_and_std(evaluation.campaign, sensor)[0], factors),
        "max": design_value(sensor, high.value, factors),
        "t_min": low.time,
        "t_max": high.time,
        "psf": factors,
    }
    rows = ultimate_runs(evaluation)
    return run_table(run_keys(evaluation, rows), {name: column[rows] for name, column in columns.items()})
