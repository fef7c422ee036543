"""Design loads held against what is allowed, and set out along a component."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.model.basis import Sensor
from loadlens.core.results.damage import stack
from loadlens.core.results.extremes import SIGNS, extremes_table
from loadlens.core.results.fatigue import lifetime_dels, requests_for
from loadlens.core.results.study import Study

_LOADS = ["sensor", "quantity", "value", "unit", "dlc", "run", "time", "coverage", "left_out", "problem"]


def design_loads(study: Study, fatigue: Sequence[Sensor], ultimate: Sequence[Sensor]) -> list[dict]:
    """DELs, each with the DLC that does most of its damage, and extremes with theirs."""
    requests = requests_for(fatigue, None)
    by_bin, _ = stack(study, requests).governing(study.factor, study.channels == "mean")
    leading = (by_bin @ np.eye(len(study.basis.cases))[study.runs.bin_row]).argmax(axis=1)
    rows = [
        {
            **row,
            "quantity": "del",
            "value": row["del"],
            "dlc": study.basis.cases[dlc].id if row["del"] > 0 else None,
        }
        for row, dlc in zip(lifetime_dels(study, requests).to_dict("records"), leading, strict=True)
    ]
    names = tuple(sensor.name for sensor in ultimate)
    for row in study.keep(names, lambda: extremes_table(study, ultimate, True).to_dict("records")):
        for kind in SIGNS:
            where: dict = {"dlc": row[f"dlc_{kind}"], "run": row[f"run_{kind}"], "time": row[f"t_{kind}"]}
            rows.append({**row, "quantity": kind, "value": row[kind], **where})
    return rows


def _allowed_del(sensor: Sensor, certified: Sensor) -> tuple[float, str | None]:
    """The workbook's Allowed_DEL holds for its own m and Neq. It converts to another Neq, but to no other slope."""
    if sensor.m != certified.m:
        return np.nan, f"{sensor.name}'s Allowed_DEL is for m = {certified.m:g}. Undo the edit of m to get a verdict."
    return (certified.allowed_del or 0.0) * (certified.neq / sensor.neq) ** (1 / sensor.m), None


def margins(study: Study) -> pd.DataFrame:
    """Utilisation, worst first: 1 plus the excess over the size of the allowed value.

    That is value / allowed for an ordinary load, and still passes 1 on the unsafe side for a limit of the
    other sign, such as a least clearance. A limit of 0 has no utilisation, only `exceeded`. That is None,
    and the row comes first, where there is no verdict.
    """
    sensors = study.basis.sensors
    fatigue = [sensor for sensor in sensors if sensor.allowed_del is not None]
    ultimate = [sensor for sensor in sensors if (sensor.allowed_min, sensor.allowed_max) != (None, None)]
    certified, rows = {sensor.name: sensor for sensor in study.campaign.basis.sensors}, []
    for row in design_loads(study, fatigue, ultimate):
        sensor = study.sensor(row["sensor"])
        allowed = getattr(sensor, f"allowed_{row['quantity']}")
        if allowed is None:
            continue
        if row["quantity"] == "del":
            allowed, problem = _allowed_del(sensor, certified[sensor.name])
            row["problem"] = problem or row["problem"]
        excess = SIGNS.get(row["quantity"], 1.0) * (row["value"] - allowed)
        verdict = {"utilisation": 1 + excess / abs(allowed) if allowed else np.nan, "exceeded": bool(excess > 0)}
        rows.append({**row, "allowed": allowed, **verdict, **({"exceeded": None} if np.isnan(excess) else {})})
    rows.sort(key=lambda row: ((None, True, False).index(row["exceeded"]), -np.nan_to_num(row["utilisation"])))
    return pd.DataFrame(rows, columns=[*_LOADS[:3], "allowed", "utilisation", "exceeded", *_LOADS[3:]])


def stations(study: Study) -> pd.DataFrame:
    """The design loads of the sensors that have a `Station`, along each `Component`."""
    placed = [sensor for sensor in study.basis.sensors if sensor.station is not None]
    rows = design_loads(study, [s for s in placed if s.fatigue], [s for s in placed if s.ultimate])
    for row in rows:
        sensor = study.sensor(row["sensor"])
        row |= {"component": sensor.component, "station": sensor.station}
    rows.sort(key=lambda row: (row["component"], row["quantity"], row["station"]))
    return pd.DataFrame(rows, columns=["component", "station", *_LOADS[:4], "m", "neq", *_LOADS[4:]])
