"""The load index over the mean wind speed and the Weibull shape, and the winds that keep it within 1."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import matching_weibull
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Mixture, Weibull, WindTable
from loadlens.core.model.components import Part
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Turbine
from loadlens.core.results.components.sites import PartIndices
from loadlens.core.results.suitability.load_index import ROUNDING, Indices, grid_frame, outside, worst
from loadlens.core.results.suitability.site_verdict import NO_VERDICT, beyond_the_runs, judge, verdict_words

MEANS = np.round(4 + 0.15 * np.arange(60), 2).tolist()
SHAPES = np.round(1.25 + 0.05 * np.arange(40), 2).tolist()
MAX_ROWS = 5_000_000
#: The mean wind speeds that are searched. A straight line between neighbours is true to about 1e-5 m/s.
_SEARCHED = np.linspace(2, 20, 901)


def _climates(means: Floats, ks: Sequence[float]) -> Mixture:
    """Every mean with the first k, then with the second, and so on."""
    a = np.outer([Weibull.from_mean(1.0, k).a for k in ks], means).reshape(-1, 1)
    return Mixture(np.ones(a.shape), a, np.repeat(ks, len(means))[:, None])


def _sensors_and_parts(evaluation: Evaluation, sensors: Sequence[Sensor], parts: Sequence[Part]) -> list[Indices]:
    return [Indices(evaluation, sensors), *([PartIndices(evaluation, parts)] if parts else [])]


def _joined(columns: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The columns of the sensors, with those of any parts after them."""
    if len(columns) == 1:
        return columns[0]
    joined = {name: np.hstack([np.asarray(each[name]) for each in columns]) for name in columns[0]}
    return joined | {"problem": pd.Series(joined["problem"], dtype=object)}


def _map_columns(indices: Indices, climates: Mixture) -> dict[str, Any]:
    factor = indices.factor(climates)
    damage = indices.damage(factor)
    verdicts = judge(indices, climates, damage)
    return {
        "sensor": indices.sums.sensors,
        "m": indices.m,
        "load_index": indices.of(damage),
        "utilisation": verdicts.utilisation,
        "verdict": verdict_words(verdicts.exceeded, verdicts.withheld),
        "reason": verdicts.reason,
        "life": verdicts.life,
        "detail": np.full(len(indices.m), isinstance(indices, PartIndices)),
        **indices.qualifiers(factor),
    }


def map_table(
    evaluation: Evaluation,
    sensors: Sequence[Sensor],
    parts: Sequence[Part],
    means: Sequence[float],
    ks: Sequence[float],
) -> pd.DataFrame:
    count = len(sensors) + len(parts)
    if (rows := max(count, 20) * len(means) * len(ks)) > MAX_ROWS:
        raise InputError(f"This map needs {rows:,} values, and the limit is {MAX_ROWS:,}. Ask for a coarser one.")
    climates = _climates(np.array(means), ks)
    found = _joined([_map_columns(indices, climates) for indices in _sensors_and_parts(evaluation, sensors, parts)])
    utilisation = found["utilisation"]
    points = {"mean": np.tile(means, len(ks)), "k": climates.k[:, 0], "a": climates.a[:, 0]}
    columns = {
        "sensor": found.pop("sensor").tolist(),
        **{name: found.pop(name) for name in ("m", "load_index")},
        "governs": (np.arange(count) == worst(utilisation)[:, None]) & np.isfinite(utilisation),
        "outside": np.repeat(outside(evaluation, climates)[0][:, None], count, axis=1),
    }
    return grid_frame(utilisation.shape, points, columns | found)


def current_shape(evaluation: Evaluation) -> float:
    wind = matching_weibull(evaluation.wind.sectors) if isinstance(evaluation.wind, Turbine) else evaluation.wind
    wind = wind or evaluation.basis.weibull
    return wind.k if isinstance(wind, Weibull) else 2.0


def _design_mean(evaluation: Evaluation) -> float:
    table = evaluation.basis.wind_table
    if isinstance(table, WindTable) and table in evaluation.bins.climates(evaluation.basis):
        return float(np.average(table.speeds, weights=table.frequencies))
    assert evaluation.basis.weibull is not None
    return evaluation.basis.weibull.mean


def _stretches(index: Floats) -> list[tuple[float, float]]:
    """Where the index is within 1. An end is infinite where the search ends before the stretch does."""
    allowed = index <= 1 + ROUNDING
    at = np.flatnonzero(np.diff(allowed))
    part = np.clip((1 - index[at]) / (index[at + 1] - index[at]), 0, 1)
    crossings = (_SEARCHED[at] + part * (_SEARCHED[at + 1] - _SEARCHED[at])).tolist()
    ends = ([-math.inf] if allowed[0] else []) + crossings + ([math.inf] if allowed[-1] else [])
    return list(zip(ends[::2], ends[1::2], strict=True))


def _described(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"below {high:.2f}" if math.isinf(low) else f"above {low:.2f}"
    return f"from {low:.2f} to {high:.2f}"


def _allowed(index: Floats, design_mean: float, judged_up_to: float) -> dict[str, object]:
    """The stretch nearest to the design's own mean wind speed, and words for all that it does not say.

    `index` is the utilisation at each searched mean. Above the mean `judged_up_to`, in m/s, the wind leaves the runs.
    """
    if np.isnan(index).any():
        return {"status": "no index"}
    end = min(judged_up_to, _SEARCHED[-1])
    searched = f"from {_SEARCHED[0]:g} to {end:.4g} m/s"
    stretches = [(low, high) for low, high in _stretches(index) if low < judged_up_to]
    if not stretches:
        return {"status": "none allowed", "note": f"The index is above 1 at every mean wind speed {searched}."}
    low, high = nearest = min(stretches, key=lambda ends: max(ends[0] - design_mean, design_mean - ends[1]))
    status, notes = "limited", []
    if high > judged_up_to:
        status, high = "runs end", judged_up_to
        notes.append(f"At means above {high:.2f} m/s, too much of the wind is above the simulated bins for a verdict.")
    elif math.isinf(high):
        since = searched if math.isinf(low) else f"from {low:.2f} to {_SEARCHED[-1]:g} m/s"
        status = "unlimited"
        notes.append(f"The index stays within 1 {since}.")
    if math.isfinite(low):
        notes.append(f"It is the lighter winds that do more damage: the index passes 1 below {low:.2f} m/s.")
    if others := [_described(ends[0], min(ends[1], judged_up_to)) for ends in stretches if ends != nearest]:
        notes.append(f"The index is also within 1 {' and '.join(others)} m/s.")
    limits = {name: limit for name, limit in (("lowest", low), ("highest", high)) if math.isfinite(limit)}
    return {**limits, "status": status, "note": " ".join(notes) or None}


def _allowed_by_sensor(indices: Indices, k: float) -> list[dict[str, object]]:
    evaluation, climates = indices.evaluation, _climates(_SEARCHED, [k])
    utilisation = indices.utilisation(indices.damage(indices.factor(climates)))
    beyond = beyond_the_runs(evaluation, climates)
    judged_up_to = _SEARCHED[max(int(beyond.argmax()) - 1, 0)] if beyond.any() else math.inf
    rows = []
    for by_mean, reason in zip(utilisation.T, indices.incomplete(), strict=True):
        row = _allowed(by_mean, _design_mean(evaluation), judged_up_to)
        if isinstance(indices, PartIndices) and isinstance(note := row.get("note"), str):
            row["note"] = note.replace("he index", "he utilisation")
        if reason and row["status"] not in ("no index", "none allowed"):
            row = {"status": NO_VERDICT, "note": reason}
        rows.append(row)
    return rows


def allowed_table(
    evaluation: Evaluation, sensors: Sequence[Sensor], parts: Sequence[Part], ks: Sequence[float]
) -> pd.DataFrame:
    each = _sensors_and_parts(evaluation, sensors, parts)
    heads = [
        {"sensor": name, "m": m, "detail": isinstance(indices, PartIndices), "left_out": left_out, "problem": problem}
        for indices in each
        for name, m, left_out, problem in zip(
            indices.sums.sensors, indices.m, indices.sums.left_out, indices.sums.problems, strict=True
        )
    ]
    rows: list[dict[str, object]] = []
    for k in ks:
        found = [allowed for indices in each for allowed in _allowed_by_sensor(indices, k)]
        highest = np.array([allowed.get("highest", np.nan) for allowed in found])
        climates = _climates(np.nan_to_num(highest, nan=1.0), [k])
        shares, lowest = outside(evaluation, climates)[0], np.fmin.reduce(highest, initial=np.nan)
        barred = any(allowed["status"] == "none allowed" for allowed in found)
        for i, (head, allowed) in enumerate(zip(heads, found, strict=True)):
            at_limit = {"a": climates.a[i, 0], "outside": shares[i]} if "highest" in allowed else {}
            governs = allowed["status"] == "none allowed" if barred else bool(highest[i] <= lowest + 1e-6)
            rows.append({**head, "k": k, "governs": governs, **allowed, **at_limit})
    columns = ["sensor", "m", "k", "highest", "a", "lowest", "status", "governs", "outside", "note", "detail"]
    return pd.DataFrame(rows, columns=[*columns, "left_out", "problem"])
