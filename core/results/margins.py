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


def margins(study: Study) -> pd.DataFrame:
    """Utilisation, worst first: 1 plus the excess over the size of the allowed value.

    That is value / allowed for an ordinary load, and still passes 1 on the unsafe side for a limit of the
    other sign, such as a least clearance. A limit of 0 has no utilisation, only `exceeded`.
    """
    sensors = study.basis.sensors
    fatigue = [sensor for sensor in sensors if sensor.allowed_del is not None]
    ultimate = [sensor for sensor in sensors if (sensor.allowed_min, sensor.allowed_max) != (None, None)]
    rows = []
    for row in design_loads(study, fatigue, ultimate):
        allowed = getattr(study.sensor(row["sensor"]), f"allowed_{row['quantity']}")
        if allowed is not None:
            excess = SIGNS.get(row["quantity"], 1.0) * (row["value"] - allowed)
            utilisation = 1 + excess / abs(allowed) if allowed else np.nan
            rows.append({**row, "allowed": allowed, "utilisation": utilisation, "exceeded": bool(excess > 0)})
    rows.sort(key=lambda row: (not row["exceeded"], -np.nan_to_num(row["utilisation"])))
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
