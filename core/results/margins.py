"""Design loads held against what is allowed, and set out along a component."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Detail
from loadlens.core.model.site import Turbine
from loadlens.core.results.checks.completeness import dlcs_for, why_incomplete
from loadlens.core.results.checks.sensor_checks import eased_by_psf, psf_mend
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.sums import rated_parts
from loadlens.core.results.fatigue.damage import stack
from loadlens.core.results.fatigue.dels import lifetime_dels, requests_for
from loadlens.core.results.suitability.site_verdict import why_not_in_this_wind, why_wind_is_not_enough
from loadlens.core.results.ultimate.extremes import SIGNS, extremes_table

_LOADS = ["sensor", "quantity", "value", "unit", "dlc", "run", "time", "coverage", "left_out", "problem"]


def design_loads(evaluation: Evaluation, fatigue: Sequence[Sensor], ultimate: Sequence[Sensor]) -> list[dict]:
    """DELs, each with the DLC that does most of its damage, and extremes with theirs."""
    requests = requests_for(fatigue, None)
    sums, mean = stack(evaluation, requests), evaluation.channels == "mean"
    by_bin, _ = sums.governing(evaluation.factor, mean)
    leading = (by_bin @ np.eye(len(evaluation.basis.cases))[evaluation.runs.bin_row]).argmax(axis=1)
    rows = [
        {
            **row,
            "quantity": "del",
            "value": row["del"],
            "dlc": evaluation.basis.cases[dlc].id if row["del"] > 0 else None,
        }
        for row, dlc in zip(lifetime_dels(evaluation, requests).to_dict("records"), leading, strict=True)
    ]
    for row, reason in zip(rows, why_not_in_this_wind(evaluation, sums, mean) if sums.following else (), strict=False):
        row["why_not"] = reason
    names = tuple(sensor.name for sensor in ultimate)
    for row in evaluation.cache(names, lambda: extremes_table(evaluation, ultimate, True).to_dict("records")):
        for kind in SIGNS:
            where: dict = {"dlc": row[f"dlc_{kind}"], "run": row[f"run_{kind}"], "time": row[f"t_{kind}"]}
            rows.append({**row, "quantity": kind, "value": row[kind], **where})
    return rows


def _allowed_del(sensor: Sensor, certified: Sensor) -> tuple[float, str | None]:
    """The workbook's Allowed_DEL holds for its own m and Neq. It converts to another Neq, but to no other slope."""
    if sensor.m != certified.m:
        return np.nan, f"{sensor.name}'s Allowed_DEL is for m = {certified.m:g}. Undo the edit of m to get a verdict."
    return (certified.allowed_del or 0.0) * (certified.neq / sensor.neq) ** (1 / sensor.m), None


def _psf_problem(evaluation: Evaluation, sensor: Sensor, quantity: str, value: float) -> str | None:
    """A PSF takes a positive minimum, such as a clearance, away from its limit, unless `Unloaded` is given."""
    if not eased_by_psf(evaluation, sensor, quantity, value):
        return None
    return (
        f"No verdict on the {quantity}imum of {sensor.name}: a PSF would move it away from its Allowed_{quantity}. "
        f"{psf_mend(evaluation)}"
    )


def _shared_limit(evaluation: Evaluation, whole: str) -> str:
    return (
        f"No verdict on {whole}: one limit cannot hold for channels of unlike units. In the Sensors sheet of "
        f"{evaluation.basis.path.name}, move it to a row of its own for the channel that it is meant for."
    )


def _why_not_at_site(evaluation: Evaluation, load: dict) -> str | None:
    """A load that follows only a site's wind distribution may be worse in its other conditions."""
    if "why_not" in load:
        return load["why_not"]
    if isinstance(evaluation.wind, Turbine) and (
        reason := why_wind_is_not_enough(evaluation.basis.design_class, evaluation.wind)
    ):
        return reason
    if harsher := [name for name, value in evaluation.conditions.items() if value > evaluation.basis.conditions[name]]:
        return f"The what-if's {' and '.join(harsher)} is above the design's, and the extremes do not follow that."
    return None


def _judged(evaluation: Evaluation, load: dict, certified: Sensor) -> dict:
    """A design load with its `allowed` value, `utilisation` and verdict. `certified` is its sensor without edits."""
    sensor, quantity = evaluation.sensor(load["sensor"]), load["quantity"]
    value, allowed, problem = load["value"], getattr(sensor, f"allowed_{quantity}"), None
    if sensor.whole:
        allowed, problem = np.nan, _shared_limit(evaluation, sensor.whole)
    elif quantity == "del":
        allowed, problem = _allowed_del(sensor, certified)
    elif problem := _psf_problem(evaluation, sensor, quantity, value):
        value = np.nan
    excess = SIGNS.get(quantity, 1.0) * (value - allowed)
    exceeded = None if np.isnan(excess) else bool(excess > 0)
    if exceeded is False:
        dlcs = dlcs_for(evaluation, "fatigue" if quantity == "del" else "ultimate")
        if reason := why_incomplete(evaluation, sensor, dlcs, load["left_out"]) or _why_not_at_site(evaluation, load):
            exceeded, problem = None, f"No verdict: {reason}"
    return load | {
        "value": value,
        "allowed": allowed,
        "utilisation": 1 + excess / abs(allowed) if allowed else np.nan,
        "exceeded": exceeded,
        "problem": problem or load["problem"],
    }


def _part_rows(evaluation: Evaluation) -> list[dict]:
    """A detail's or a rated bearing's damage against the 1/DFF that is allowed."""
    if not (parts := rated_parts(evaluation)):
        return []
    lives = Lives(evaluation, parts)
    columns: dict[str, Any] = {
        "sensor": lives.sums.sensors,
        "value": lives.damage,
        "allowed": 1 / lives.sums.dff,
        "utilisation": lives.utilisation,
        "dlc": lives.leading_dlcs(),
        **lives.bounds(),
        **lives.qualifiers(),
        **lives.verdicts(),
    }
    kinds = ["damage" if isinstance(part, Detail) else "bearing" for part in parts]
    return [
        {"quantity": kind, "unit": ""} | {name: column[row] for name, column in columns.items()}
        for row, kind in enumerate(kinds)
    ]


def margins(evaluation: Evaluation) -> pd.DataFrame:
    """Utilisation, worst first: 1 plus the excess over the size of the allowed value.

    That is value / allowed for an ordinary load, and still passes 1 on the unsafe side for a limit of the
    other sign, such as a least clearance. A limit of 0 has no utilisation, only `exceeded`. That is None
    where there is no verdict, and `problem` says why. Incomplete runs can show an excess, but give no pass.
    Excesses come first, then the rows without a verdict.
    """
    sensors = evaluation.basis.sensors
    fatigue = [sensor for sensor in sensors if sensor.allowed_del is not None]
    ultimate = [sensor for sensor in sensors if (sensor.allowed_min, sensor.allowed_max) != (None, None)]
    certified = {sensor.name: sensor for sensor in evaluation.campaign.basis.sensors}
    rows = [
        _judged(evaluation, load, certified[load["sensor"]])
        for load in design_loads(evaluation, fatigue, ultimate)
        if getattr(certified[load["sensor"]], f"allowed_{load['quantity']}") is not None
    ] + _part_rows(evaluation)

    def rank(row: dict) -> tuple[int, float]:
        return (True, None, False).index(row["exceeded"]), -np.nan_to_num(row["utilisation"], nan=np.inf)

    rows.sort(key=rank)
    fitted = ["lower", "upper", "outside"] if evaluation.basis.conditions else []
    return pd.DataFrame(
        rows, columns=[*_LOADS[:3], "allowed", "utilisation", "exceeded", *_LOADS[3:7], "life", *fitted, *_LOADS[7:]]
    )


def stations(evaluation: Evaluation) -> pd.DataFrame:
    """The design loads of the sensors that have a `Station`, along each `Component`."""
    placed = [sensor for sensor in evaluation.basis.sensors if sensor.station is not None]
    rows = design_loads(evaluation, [s for s in placed if s.fatigue], [s for s in placed if s.ultimate])
    for row in rows:
        sensor = evaluation.sensor(row["sensor"])
        row |= {"component": sensor.component, "station": sensor.station}
    rows.sort(key=lambda row: (row["component"], row["quantity"], row["station"]))
    return pd.DataFrame(rows, columns=["component", "station", *_LOADS[:4], "m", "neq", *_LOADS[4:]])
