"""Lifetime damage-equivalent loads, and where their damage comes from."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.results.damage import Request, stack, weighted_damage
from loadlens.core.results.study import Study


def requests_for(sensors: Sequence[Sensor], slopes: Sequence[float] | None) -> list[Request]:
    return [(sensor, float(m)) for sensor in sensors for m in slopes or (sensor.m,)]


def ratio(part: Floats, whole: Floats, empty: float = 0.0) -> Floats:
    """part / whole, and `empty` where the whole is 0."""
    part, whole = np.broadcast_arrays(part, whole)
    return np.divide(part, whole, out=np.full(part.shape, empty), where=whole != 0)


def _conventions(requests: Sequence[Request]) -> tuple[Floats, Floats]:
    return np.array([m for _, m in requests]), np.array([sensor.neq for sensor, _ in requests])


def lifetime_dels(study: Study, requests: Sequence[Request]) -> pd.DataFrame:
    """DEL = psf_fatigue × (Σ weight·D / Neq)^(1/m), beside the same under the workbook's own climate."""
    sums, mean = stack(study, requests), study.channels == "mean"
    m, neq = _conventions(requests)
    by_bin, worst = sums.governing(study.factor, mean)
    before = sums.governing(study.reference_factor, mean)[0].sum(axis=1)
    load = study.basis.psf_fatigue * equivalent_load(by_bin.sum(axis=1), m, neq)
    reference = study.basis.psf_fatigue * equivalent_load(before, m, neq)
    pooled = [mean and len(sensor.signals) > 1 for sensor, _ in requests]
    return pd.DataFrame(
        {
            "sensor": [sensor.name for sensor, _ in requests],
            "unit": [study.campaign.unit(sensor) for sensor, _ in requests],
            "m": m,
            "neq": neq,
            "del": load,
            "reference": reference,
            "change": ratio(load - reference, reference),
            "channel": ["mean" if flag else sums.labels[row] for flag, row in zip(pooled, worst, strict=True)],
            "coverage": study.coverage(sums.hours),
            "left_out": sums.left_out,
            "problem": sums.problems,
        }
    )


def channel_dels(study: Study, requests: Sequence[Request]) -> pd.DataFrame:
    """Each channel's own lifetime DEL."""
    sums = stack(study, requests)
    m, neq = _conventions(requests)
    owner = np.repeat(np.arange(len(requests)), np.diff(sums.starts))
    load = study.basis.psf_fatigue * equivalent_load(sums.damage @ study.factor, m[owner], neq[owner])
    frame = lifetime_dels(study, requests).iloc[owner].drop(columns=["reference", "change"])
    return frame.assign(channel=sums.labels, **{"del": load}).reset_index(drop=True)


def _long(study: Study, requests: Sequence[Request], keys: dict[str, np.ndarray], damage: Floats) -> pd.DataFrame:
    """A row for each request and key, with the key's share of the request's damage."""
    sums, width = stack(study, requests), damage.shape[1]
    owner = np.repeat(np.arange(len(requests)), width)
    return pd.DataFrame(
        {
            "sensor": pd.Series([sensor.name for sensor, _ in requests]).array.take(owner),
            **{name: pd.Series(key).array.take(np.arange(damage.size) % max(width, 1)) for name, key in keys.items()},
            "share": ratio(damage, damage.sum(axis=1, keepdims=True)).ravel(),
            "m": _conventions(requests)[0][owner],
            "coverage": study.coverage(sums.hours)[owner],
            "left_out": sums.left_out[owner],
            "problem": pd.Series(sums.problems, dtype=object).array.take(owner),
        }
    )


def bin_shares(study: Study, requests: Sequence[Request], by: str) -> pd.DataFrame:
    """Shares of the lifetime damage by `dlc`, by `wsp`, or by `bin`, which is both."""
    runs, used = study.runs, study.bins.fatigue
    damage = stack(study, requests).governing(study.factor, study.channels == "mean")[0][:, used]
    if by == "bin":
        return _long(study, requests, {"dlc": runs.bin_dlc[used], "wsp": runs.bin_wsp[used]}, damage)
    _, first, group = np.unique(
        (runs.bin_row if by == "dlc" else runs.bin_wsp)[used], return_index=True, return_inverse=True
    )
    key = (runs.bin_dlc if by == "dlc" else runs.bin_wsp)[used][first]
    return _long(study, requests, {by: key}, damage @ np.eye(len(first))[group])


def run_shares(study: Study, requests: Sequence[Request]) -> pd.DataFrame:
    """Each fatigue run's share of the lifetime damage. A run that is left out has none: NaN."""
    runs, used, sums = study.runs, study.selection.fatigue, stack(study, requests)
    _, worst = sums.governing(study.factor, False)
    rows, missing = np.zeros((len(requests), used.sum())), []
    for i, (sensor, m) in enumerate(requests):
        damage, weighting, problem = weighted_damage(study, sensor, m)
        own = damage.mean(axis=0) if study.channels == "mean" else damage[worst[i] - sums.starts[i]]
        rows[i] = np.nan if problem else (own * weighting.base * study.factor[runs.bin])[used]
        missing += weighting.left_out[used].tolist()
    frame = _long(study, requests, {"run": runs.ids[used], "dlc": runs.dlc[used], "wsp": runs.wsp[used]}, rows)
    frame.loc[missing, "share"] = np.nan
    return frame
