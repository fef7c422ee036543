"""Tables of the design basis itself: sensors, DLCs, wind bins and the runs' weights."""

import math

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.model.arrays import objects
from loadlens.core.model.basis import COUNT_KINDS
from loadlens.core.results.campaign import Campaign
from loadlens.core.results.cases import BIN_TAGS, counted_tags
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.results.study import Study


def sensor_table(study: Study) -> pd.DataFrame:
    own = ["description", "statistic", "ultimate", "fatigue", "extreme_load", "m", "neq", "lult", "pair", "ldd"]
    own.append("extrapolate")
    added = ["no_psf", "unloaded", "axis", "whole"]
    rows = [
        (
            sensor.name,
            study.campaign.unit(sensor),
            ", ".join(study.campaign.labels(sensor)),
            *tuple(getattr(sensor, name) for name in own),
            (sensor.allowed_del, sensor.allowed_min, sensor.allowed_max) != (None, None, None),
            *tuple(getattr(sensor, name) for name in added),
            ", ".join(component.name for component in sensor.components),
        )
        for sensor in study.basis.sensors
    ]
    frame = pd.DataFrame(rows, columns=["sensor", "unit", "channels", *own, "allowed", *added, "components"])
    return frame.astype({"lult": float, "unloaded": float})


def editable_share(study: Study, row: int) -> float | None:
    """A fatigue DLC's share of the lifetime; None where a count decides its weights and no share plays a part."""
    case = study.basis.cases[row]
    tags = counted_tags(case, row in study.runs.by_probability)
    dist = case.tag("dlc").dist
    if not study.campaign.basis.cases[row].fatigue:
        return None
    if dist is None:
        return 1.0 if all(tag.dist and tag.dist.kind not in COUNT_KINDS for tag in tags) else None
    return dist.amounts[0] if dist.kind == "share" and case.tag("dlc") in tags else None


def dlc_table(study: Study) -> pd.DataFrame:
    runs, count = study.runs, len(study.basis.cases)
    hours = np.bincount(runs.bin_row, study.selection.whole.hours * study.factor, minlength=count)
    numbers = np.bincount(runs.row, study.included, minlength=count).astype(int)
    rows = [
        {
            "dlc": case.id,
            "description": case.description,
            "load": "/".join(letter for letter, on in (("U", given.ultimate), ("F", given.fatigue)) if on),
            "included": case.ultimate or case.fatigue,
            "share": editable_share(study, row),
            "psf": case.psf,
            "characteristic": case.characteristic,
            "runs": numbers[row],
            "hours": hours[row],
        }
        for row, (case, given) in enumerate(zip(study.basis.cases, study.campaign.basis.cases, strict=True))
    ]
    return pd.DataFrame(rows).astype({"share": float})


def planned_cases(study: Study, row: int) -> int:
    """How many cases each wind speed of a DLC should have."""
    if row in study.runs.by_probability:
        return 1
    return math.prod(len(tag.values) or 1 for tag in study.basis.cases[row].tags if tag.name not in BIN_TAGS)


def case_counts(study: Study) -> dict[str, np.ndarray]:
    """For each wind bin: its usable `runs`, its planned `cases`, and how many of those are `missing` a usable run."""
    return study.selection.memo("case counts", lambda: _count_cases(study))


def _count_cases(study: Study) -> dict[str, np.ndarray]:
    runs, usable = study.runs, study.included & study.campaign.readable
    planned = np.array([planned_cases(study, row) for row in range(len(study.basis.cases))])[runs.bin_row]
    filled = np.unique(np.column_stack([runs.bin, runs.case])[usable], axis=0)[:, 0]
    return {
        "runs": runs.per_bin(usable).astype(int),
        "cases": planned,
        "missing": np.maximum(planned - np.bincount(filled, minlength=len(planned)), 0),
    }


def bin_table(study: Study) -> pd.DataFrame:
    """A row for each DLC and wind speed. The edges and probabilities are those of a wind distribution."""
    bins, runs = study.bins, study.runs
    reference = study.keep("reference probability", lambda: bins.probability(study.campaign.basis, None))
    return quick_frame(
        {
            "dlc": texts(runs.bin_dlc),
            "wsp": runs.bin_wsp,
            "lower": bins.edges[:, 0],
            "upper": bins.edges[:, 1],
            "probability": np.where(bins.windy, bins.probability(study.basis, study.climate), np.nan),
            "reference": np.where(bins.windy, reference, np.nan),
            "hours": study.selection.whole.hours * study.factor,
            **case_counts(study),
        }
    )


def weights_table(study: Study) -> pd.DataFrame:
    """`probability` is the run's share of the lifetime. `status` says why a run does not count, or is in doubt."""
    campaign, runs = study.campaign, study.runs

    def fixed() -> pd.DataFrame:
        states = [~study.included, ~campaign.readable, campaign.gone]
        status = objects(["ok", "excluded", "unreadable", "file gone"])[np.select(states, [1, 2, 3])]
        keys = {"run": texts(runs.ids), "dlc": texts(runs.dlc), "wsp": runs.wsp}
        return pd.DataFrame({**keys, "duration": campaign.duration, "status": texts(status)})

    frame = study.selection.memo("runs", fixed)
    weight = study.selection.whole.base * study.factor[runs.bin]
    hours = np.where(weight == 0, 0.0, weight * frame["duration"].to_numpy() / 3600)
    live = {"hours": hours, "weight": weight, "probability": hours / (study.basis.years * HOURS_A_YEAR)}
    return pd.DataFrame(
        {**{name: frame[name] for name in frame.columns[:4]}, **live, "status": frame["status"]}, copy=False
    )


def store_summary(campaign: Campaign) -> pd.DataFrame:
    row = {
        "store": str(campaign.store.folder),
        "bytes": sum(segment.size for segment in campaign.store.segments),
        "runs": len(campaign.runs),
        "read": campaign.runs_read,
        "unreadable": int((~campaign.readable).sum()),
        "vanished": int(campaign.gone.sum()),
    }
    return pd.DataFrame([row])
