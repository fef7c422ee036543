"""Lifetime damage-equivalent loads, and where their damage comes from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.results.fatigue.assessed import bounds
from loadlens.core.results.fatigue.damage import Request, Stack, stack, weighted_damage
from loadlens.core.results.frames import quick_frame, run_keys, texts


def requests_for(sensors: Sequence[Sensor], slopes: Sequence[float] | None) -> list[Request]:
    return [(sensor, float(m)) for sensor in sensors for m in slopes or (sensor.m,)]


def ratio(part: Floats | float, whole: Floats | float, empty: float = 0.0) -> Floats:
    """part / whole, and `empty` where the whole is 0."""
    parts, wholes = np.broadcast_arrays(part, whole)
    return np.divide(parts, wholes, out=np.full(parts.shape, empty), where=wholes != 0)


def _conventions(requests: Sequence[Request]) -> tuple[Floats, Floats]:
    return np.array([m for _, m in requests]), np.array([sensor.neq for sensor, _ in requests])


def lifetime_dels(evaluation: Evaluation, requests: Sequence[Request]) -> pd.DataFrame:
    """DEL = psf_fatigue × (Σ weight·D / Neq)^(1/m), beside the same in the workbook's climate and air."""
    sums, mean = stack(evaluation, requests), evaluation.channels == "mean"
    m, neq = _conventions(requests)
    by_bin, worst = sums.governing(evaluation.factor, mean)
    before = sums.at_design.governing(evaluation.reference_factor, mean)[0].sum(axis=1)
    load = evaluation.basis.psf_fatigue * equivalent_load(by_bin.sum(axis=1), m, neq)
    reference = evaluation.basis.psf_fatigue * equivalent_load(before, m, neq)
    return quick_frame(
        {
            "sensor": texts(sums.sensors),
            "unit": texts(sums.units),
            "m": m,
            "neq": neq,
            "del": load,
            **bounds(evaluation, sums, mean, load),
            "reference": reference,
            "change": ratio(load - reference, reference),
            "channel": texts(np.where(mean & (np.diff(sums.starts) > 1), "mean", sums.labels[worst])),
            "coverage": evaluation.coverage(sums.hours),
            "left_out": sums.left_out,
            "problem": sums.problems,
        }
    )


def channel_dels(evaluation: Evaluation, requests: Sequence[Request]) -> pd.DataFrame:
    """Each channel's own lifetime DEL."""
    sums = stack(evaluation, requests)
    m, neq = _conventions(requests)
    owner = np.repeat(np.arange(len(requests)), np.diff(sums.starts))
    load = evaluation.basis.psf_fatigue * equivalent_load(sums.damage @ evaluation.factor, m[owner], neq[owner])
    frame = lifetime_dels(evaluation, requests).iloc[owner].drop(columns=["reference", "change"])
    each = bounds(evaluation, replace(sums, starts=np.arange(len(owner) + 1)), False, load)
    return frame.assign(channel=texts(sums.labels.copy()), **{"del": load}, **each).reset_index(drop=True)


def share_columns(
    evaluation: Evaluation, requests: Sequence[Request], sums: Stack, keys: dict[str, Any], shares: Floats
) -> dict[str, Any]:
    """Columns with a row for each of the shares, which have a row for each request. `keys` are further ones."""
    width = shares.shape[1]
    return {
        "sensor": texts(sums.sensors.repeat(width)),
        **keys,
        "share": shares.ravel(),
        "m": _conventions(requests)[0].repeat(width),
        "coverage": evaluation.coverage(sums.hours).repeat(width),
        "left_out": sums.left_out.repeat(width),
        "problem": sums.problems.repeat(width),
    }


def by_bin_keys(evaluation: Evaluation, by_bin: Floats, by: str) -> tuple[dict[str, np.ndarray], Floats]:
    """The fatigue bins' columns summed by `dlc` or by `wsp`, or kept by `bin`; and what each column then stands for."""
    runs, used = evaluation.runs, evaluation.bins.fatigue
    keys = {"dlc": runs.bin_dlc[used], "wsp": runs.bin_wsp[used]}
    if by == "bin":
        return keys, by_bin[:, used]
    order = (runs.bin_row if by == "dlc" else runs.bin_wsp)[used]
    _, first, group = np.unique(order, return_index=True, return_inverse=True)
    return {by: keys[by][first]}, by_bin[:, used] @ np.eye(len(first))[group]


def bin_shares(evaluation: Evaluation, requests: Sequence[Request], by: str) -> pd.DataFrame:
    """Shares of the lifetime damage by `dlc`, by `wsp`, or by `bin`, which is both."""
    sums = stack(evaluation, requests)
    keys, damage = by_bin_keys(evaluation, sums.governing(evaluation.factor, evaluation.channels == "mean")[0], by)
    columns = {name: texts(np.tile(key, len(requests))) for name, key in keys.items()}
    shares = ratio(damage, damage.sum(axis=1, keepdims=True))
    return quick_frame(share_columns(evaluation, requests, sums, columns, shares))


class _Runs(NamedTuple):
    """The fatigue runs' damage for a bin factor of 1, which is NaN for one left out; and their bins.

    `places` are their positions among all fatigue runs.
    """

    damage: Floats
    bin: Ints
    places: Ints


def _damaging(evaluation: Evaluation, sensor: Sensor, m: float, channel: int | None, top: int | None) -> _Runs:
    """With `top`, only that many of each bin: no climate changes the order within one."""

    def compute() -> _Runs:
        damage, weighting, problem = weighted_damage(evaluation, sensor, m)
        weighted = (damage.mean(axis=0) if channel is None else damage[channel]) * weighting.base
        used = evaluation.included_runs.fatigue
        weighted, bins = np.where(weighting.left_out | bool(problem), np.nan, weighted)[used], evaluation.runs.bin[used]
        places = np.arange(len(weighted))
        if top is not None:
            order = np.lexsort((-weighted, bins))
            places = np.sort(order[places - np.searchsorted(bins[order], bins[order]) < top])
        return _Runs(weighted[places], bins[places], places)

    return evaluation.included_runs.cache(
        ("runs", sensor.name, m, sensor.lult, evaluation.basis.rainflow, channel, top), compute
    )


def _run_shares(evaluation: Evaluation, requests: Sequence[Request], top: int | None) -> Iterator[tuple[Floats, Ints]]:
    sums, mean = stack(evaluation, requests), evaluation.channels == "mean"
    by_bin, worst = sums.governing(evaluation.factor, mean)
    for request, ((sensor, m), total) in enumerate(zip(requests, by_bin.sum(axis=1), strict=True)):
        first, factor = sums.starts[request], evaluation.factor
        damaging = _damaging(evaluation, sensor, m, None if mean else int(worst[request] - first), top)
        if sums.following:  # A bin's runs share out what the surface gives it.
            binned = sums.following.binned
            factor = ratio(
                by_bin[request],
                binned[first : sums.starts[request + 1]].mean(axis=0) if mean else binned[worst[request]],
            )
        yield damaging.damage * (factor / (total or 1))[damaging.bin], damaging.places


def run_shares(evaluation: Evaluation, requests: Sequence[Request]) -> pd.DataFrame:
    """Each fatigue run's share of the lifetime damage. A run that is left out has none: NaN."""
    runs = run_keys(evaluation, evaluation.included_runs.fatigue)[["run", "dlc", "wsp"]]
    shares = np.array([sensor_shares for sensor_shares, _ in _run_shares(evaluation, requests, None)]).reshape(
        len(requests), len(runs)
    )
    runs = runs if len(requests) == 1 else runs.iloc[np.tile(runs.index, len(requests))].reset_index(drop=True)
    columns = share_columns(evaluation, requests, stack(evaluation, requests), dict(runs.items()), shares)  # type: ignore[arg-type]
    return pd.DataFrame(columns | {"problem": pd.Series(columns["problem"], dtype=object, copy=False)}, copy=False)


def top_runs(evaluation: Evaluation, requests: Sequence[Request], top: int) -> pd.DataFrame:
    """The rows of `run_shares` with each request's largest shares, at a cost that does not grow with the runs."""
    runs, used = (
        evaluation.runs,
        evaluation.included_runs.cache("fatigue rows", lambda: np.flatnonzero(evaluation.included_runs.fatigue)),
    )
    shape = len(requests), min(top, len(used))
    shares, places = np.zeros(shape), np.zeros(shape, dtype=np.int64)
    for row, (sensor_shares, where) in enumerate(_run_shares(evaluation, requests, top)):
        worst = np.argsort(-sensor_shares, kind="stable")[:top]
        shares[row], places[row] = sensor_shares[worst], where[worst]
    rows = used[places.ravel()]
    keys = {"run": texts(runs.ids[rows]), "dlc": texts(runs.dlc[rows]), "wsp": runs.wsp[rows]}
    index = pd.Index((places + len(used) * np.arange(len(requests))[:, None]).ravel())
    return quick_frame(share_columns(evaluation, requests, stack(evaluation, requests), keys, shares), index)
