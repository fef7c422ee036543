"""Lifetime damage-equivalent loads, and where their damage comes from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.results.damage import Request, stack, weighted_damage
from loadlens.core.results.frames import run_keys, texts
from loadlens.core.results.matching import objects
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
    return pd.DataFrame(
        {
            "sensor": texts(objects([sensor.name for sensor, _ in requests])),
            "unit": texts(objects([study.campaign.unit(sensor) for sensor, _ in requests])),
            "m": m,
            "neq": neq,
            "del": load,
            "reference": reference,
            "change": ratio(load - reference, reference),
            "channel": texts(np.where(mean & (np.diff(sums.starts) > 1), "mean", objects(sums.labels)[worst])),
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


def _long(study: Study, requests: Sequence[Request], keys: dict[str, Any], shares: Floats) -> pd.DataFrame:
    """A row for each of the shares, which have a row for each request. `keys` are further columns."""
    sums, width = stack(study, requests), shares.shape[1]
    columns = {
        "sensor": texts(objects([sensor.name for sensor, _ in requests])).repeat(width),
        **keys,
        "share": shares.ravel(),
        "m": _conventions(requests)[0].repeat(width),
        "coverage": study.coverage(sums.hours).repeat(width),
        "left_out": sums.left_out.repeat(width),
        "problem": pd.Series(objects(sums.problems).repeat(width), dtype=object, copy=False),
    }
    return pd.DataFrame(columns, copy=False)


def bin_shares(study: Study, requests: Sequence[Request], by: str) -> pd.DataFrame:
    """Shares of the lifetime damage by `dlc`, by `wsp`, or by `bin`, which is both."""
    runs, used = study.runs, study.bins.fatigue
    damage = stack(study, requests).governing(study.factor, study.channels == "mean")[0][:, used]
    keys = {"dlc": runs.bin_dlc[used], "wsp": runs.bin_wsp[used]}
    if by != "bin":
        order = (runs.bin_row if by == "dlc" else runs.bin_wsp)[used]
        _, first, group = np.unique(order, return_index=True, return_inverse=True)
        keys, damage = {by: keys[by][first]}, damage @ np.eye(len(first))[group]
    columns = {name: texts(np.tile(key, len(requests))) for name, key in keys.items()}
    return _long(study, requests, columns, ratio(damage, damage.sum(axis=1, keepdims=True)))


class _Runs(NamedTuple):
    """The fatigue runs' damage for a bin factor of 1, which is NaN for one left out; and their bins.

    `places` are their positions among all fatigue runs.
    """

    damage: Floats
    bin: Ints
    places: Ints


def _damaging(study: Study, sensor: Sensor, m: float, channel: int | None, top: int | None) -> _Runs:
    """With `top`, only that many of each bin: no climate changes the order within one."""

    def compute() -> _Runs:
        damage, weighting, problem = weighted_damage(study, sensor, m)
        own = (damage.mean(axis=0) if channel is None else damage[channel]) * weighting.base
        used = study.selection.fatigue
        own, bins = np.where(weighting.left_out | bool(problem), np.nan, own)[used], study.runs.bin[used]
        places = np.arange(len(own))
        if top is not None:
            order = np.lexsort((-own, bins))
            places = np.sort(order[places - np.searchsorted(bins[order], bins[order]) < top])
        return _Runs(own[places], bins[places], places)

    return study.selection.memo(("runs", sensor.name, m, sensor.lult, study.basis.rainflow, channel, top), compute)


def _run_shares(study: Study, requests: Sequence[Request], top: int | None) -> Iterator[tuple[Floats, Ints]]:
    sums, mean = stack(study, requests), study.channels == "mean"
    by_bin, worst = sums.governing(study.factor, mean)
    for (sensor, m), total, channel in zip(requests, by_bin.sum(axis=1), worst - sums.starts[:-1], strict=True):
        own = _damaging(study, sensor, m, None if mean else int(channel), top)
        yield own.damage * (study.factor / (total or 1))[own.bin], own.places


def _fatigue_runs(study: Study) -> pd.DataFrame:
    return run_keys(study, "fatigue", study.selection.fatigue)[["run", "dlc", "wsp"]]


def run_shares(study: Study, requests: Sequence[Request]) -> pd.DataFrame:
    """Each fatigue run's share of the lifetime damage. A run that is left out has none: NaN."""
    runs = _fatigue_runs(study)
    shares = np.array([own for own, _ in _run_shares(study, requests, None)]).reshape(len(requests), len(runs))
    runs = runs if len(requests) == 1 else runs.iloc[np.tile(runs.index, len(requests))].reset_index(drop=True)
    return _long(study, requests, dict(runs.items()), shares)  # type: ignore[arg-type]


def top_runs(study: Study, requests: Sequence[Request], top: int) -> pd.DataFrame:
    """The rows of `run_shares` with each request's largest shares, at a cost that does not grow with the runs."""
    runs = _fatigue_runs(study)
    shape = len(requests), min(top, len(runs))
    shares, places = np.zeros(shape), np.zeros(shape, dtype=np.int64)
    for row, (own, where) in enumerate(_run_shares(study, requests, top)):
        worst = np.argsort(-own, kind="stable")[:top]
        shares[row], places[row] = own[worst], where[worst]
    frame = _long(study, requests, {str(name): own.array.take(places.ravel()) for name, own in runs.items()}, shares)
    frame.index = pd.Index((places + len(runs) * np.arange(len(requests))[:, None]).ravel())
    return frame
