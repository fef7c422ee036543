"""Tables of the design basis itself: sensors, DLCs, wind bins and the runs' weights."""

import numpy as np
import pandas as pd

from loadlens.core.analysis.units import size_of
from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.campaign.arguments import editable_share
from loadlens.core.campaign.campaign import Campaign
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import objects
from loadlens.core.model.basis import Sensor
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.workbook.nested import MIN_DISTANCE


def is_clearance(evaluation: Evaluation, sensor: Sensor) -> bool:
    """A least distance; or a length that is above 0 under no load, or that must stay so."""
    is_length = size_of(evaluation.campaign.unit(sensor), "length") is not None
    return sensor.nested == MIN_DISTANCE or (is_length and max(sensor.unloaded or 0, sensor.allowed_min or 0) > 0)


def sensor_table(evaluation: Evaluation) -> pd.DataFrame:
    attributes = ["description", "statistic", "ultimate", "fatigue", "extreme_load", "m", "neq", "lult", "pair", "ldd"]
    attributes.append("extrapolate")
    added = ["no_psf", "unloaded", "axis", "whole"]
    rows = [
        (
            sensor.name,
            evaluation.campaign.unit(sensor),
            ", ".join(evaluation.campaign.labels(sensor)),
            *tuple(getattr(sensor, name) for name in attributes),
            (sensor.allowed_del, sensor.allowed_min, sensor.allowed_max) != (None, None, None),
            *tuple(getattr(sensor, name) for name in added),
            ", ".join(component.name for component in sensor.components),
            is_clearance(evaluation, sensor),
        )
        for sensor in evaluation.basis.sensors
    ]
    frame = pd.DataFrame(
        rows, columns=["sensor", "unit", "channels", *attributes, "allowed", *added, "components", "clearance"]
    )
    return frame.astype({"lult": float, "unloaded": float})


def dlc_table(evaluation: Evaluation) -> pd.DataFrame:
    runs, count = evaluation.runs, len(evaluation.basis.cases)
    hours = np.bincount(runs.bin_row, evaluation.included_runs.hours * evaluation.factor, minlength=count)
    numbers = np.bincount(runs.row, evaluation.included, minlength=count).astype(int)
    rows = [
        {
            "dlc": case.id,
            "description": case.description,
            "load": "/".join(letter for letter, on in (("U", given.ultimate), ("F", given.fatigue)) if on),
            "included": case.ultimate or case.fatigue,
            "share": editable_share(evaluation, row),
            "psf": case.psf,
            "characteristic": case.characteristic,
            "runs": numbers[row],
            "hours": hours[row],
            "measured": bool(case.measured),
        }
        for row, (case, given) in enumerate(zip(evaluation.basis.cases, evaluation.campaign.basis.cases, strict=True))
    ]
    return pd.DataFrame(rows).astype({"share": float})


def case_counts(evaluation: Evaluation) -> dict[str, np.ndarray]:
    """For each wind bin: its usable `runs`, its planned `cases`, and how many of those are `missing` a usable run."""
    runs, campaign = evaluation.runs, evaluation.campaign
    return evaluation.included_runs.cache(
        "case counts", lambda: runs.count_cases(evaluation.included & campaign.readable)
    )


def bin_table(evaluation: Evaluation) -> pd.DataFrame:
    """A row for each DLC and wind speed. The edges and probabilities are those of a wind distribution."""
    bins, runs = evaluation.bins, evaluation.runs
    reference = evaluation.cache("reference probability", lambda: bins.probability(evaluation.campaign.basis, None))
    return quick_frame(
        {
            "dlc": texts(runs.bin_dlc),
            "wsp": runs.bin_wsp,
            "lower": bins.edges[:, 0],
            "upper": bins.edges[:, 1],
            "probability": np.where(bins.windy, bins.probability(evaluation.basis, evaluation.climate), np.nan),
            "reference": np.where(bins.windy, reference, np.nan),
            "hours": evaluation.included_runs.hours * evaluation.factor,
            **case_counts(evaluation),
        }
    )


def weights_table(evaluation: Evaluation) -> pd.DataFrame:
    """`probability` is the run's share of the lifetime. `status` says why a run does not count, or is in doubt."""
    campaign, runs = evaluation.campaign, evaluation.runs

    def fixed() -> pd.DataFrame:
        states = [~evaluation.included, ~campaign.readable, campaign.gone]
        status = objects(["ok", "excluded", "unreadable", "file gone"])[np.select(states, [1, 2, 3])]
        keys = {"run": texts(runs.ids), "dlc": texts(runs.dlc), "wsp": runs.wsp}
        return pd.DataFrame({**keys, "duration": campaign.duration, "status": texts(status)})

    frame = evaluation.included_runs.cache("runs", fixed)
    weight = evaluation.included_runs.of_readable.base * evaluation.factor[runs.bin]
    hours = np.where(weight == 0, 0.0, weight * frame["duration"].to_numpy() / 3600)
    live = {"hours": hours, "weight": weight, "probability": hours / (evaluation.basis.years * HOURS_A_YEAR)}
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
