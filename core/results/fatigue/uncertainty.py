"""How sure a lifetime DEL is: a bootstrap over the runs of each wind bin."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.bootstrap import resampled_sums
from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.results.fatigue.damage import channel_mix, stack, weighted_damage
from loadlens.core.results.fatigue.dels import lifetime_dels, ratio, requests_for
from loadlens.core.results.surface.air import air_of
from loadlens.core.results.surface.inputs import surfaces

RESAMPLES = 1000
#: The percentiles at the ends of the interval.
INTERVAL = (5, 95)


def _replicates(evaluation: Evaluation, sensor: Sensor, seed: int) -> tuple[Floats, Ints]:
    """Each bin's damage in each replicate (replicate, channel, bin), and each bin's number of runs.

    Neither depends on the climate.
    """

    def compute() -> tuple[Floats, Ints]:
        damage, weighting, problem = weighted_damage(evaluation, sensor, sensor.m)
        counts = evaluation.runs.per_bin(weighting.base > 0).astype(np.int64)
        out = np.full((RESAMPLES, len(damage), len(counts)), np.nan if problem else 0.0)
        for number in np.flatnonzero(counts) if not problem else ():
            in_bin = (evaluation.runs.bin == number) & (weighting.base > 0)
            rng = np.random.default_rng([seed, int(number)])
            out[..., number] = resampled_sums(damage[:, in_bin], weighting.base[in_bin], RESAMPLES, rng)
        return out, counts

    replicates, counts = evaluation.included_runs.cache(
        ("bootstrap", sensor.name, sensor.m, sensor.lult, evaluation.basis.rainflow, seed), compute
    )
    return (
        _with_surfaces(evaluation, sensor, seed, replicates, counts) if surfaces(evaluation) else (replicates, counts)
    )


def _with_surfaces(
    evaluation: Evaluation, sensor: Sensor, seed: int, replicates: Floats, counts: Ints
) -> tuple[Floats, Ints]:
    """A surface's bins are drawn from its fit, and each rests on all its runs."""
    sums = stack(evaluation, [(sensor, sensor.m)])
    assert sums.following
    replicates, counts = replicates * (np.nan if sums.problems[0] else 1), counts.copy()
    for fitted in sums.following.fitted:
        surface, normal = fitted.surface, np.random.default_rng([seed, fitted.surface.row]).standard_normal
        sizes, axes = np.linalg.eigh(
            fitted.bank.covariance(sums.following.points(evaluation, surface, [air_of(evaluation)])[0])
        )
        roots = axes * np.sqrt(np.maximum(sizes, 0))[:, None] @ axes.swapaxes(1, 2)
        errors = (normal((RESAMPLES, len(surface.bins))) @ roots).swapaxes(0, 1)
        replicates[..., surface.bins] = sums.damage[:, surface.bins] * np.exp(sensor.m * errors)
        counts[surface.bins] = len(surface.runs)
    return replicates, counts


def _bin_shares(evaluation: Evaluation, sensor: Sensor) -> Floats:
    damage = stack(evaluation, [(sensor, sensor.m)]).governing(evaluation.factor, evaluation.channels == "mean")[0][0]
    return ratio(damage, damage.sum())


def intervals(evaluation: Evaluation, sensors: Sequence[Sensor], seed: int) -> pd.DataFrame:
    """The 90 % interval of each DEL. `unknown` is the share of the damage from bins with a single run."""
    bounds, unknown = np.full((len(sensors), 2), np.nan), np.zeros(len(sensors))
    frame = lifetime_dels(evaluation, requests_for(sensors, None))
    frame = frame.drop(columns=["reference", "change", "lower", "upper"], errors="ignore")
    for i, sensor in enumerate(sensors):
        replicates, counts = _replicates(evaluation, sensor, seed)
        totals = replicates @ evaluation.factor
        totals = totals.mean(axis=1) if evaluation.channels == "mean" else totals.max(axis=1)
        unknown[i] = _bin_shares(evaluation, sensor)[counts == 1].sum()
        if (counts > 1).any():
            bounds[i] = equivalent_load(np.percentile(totals, INTERVAL), sensor.m, sensor.neq)
    for place, (name, values) in enumerate(zip(("lower", "upper"), bounds.T, strict=True), start=5):
        frame.insert(place, name, evaluation.basis.psf_fatigue * values)
    frame.insert(7, "unknown", unknown)
    return frame


def bin_scatter(evaluation: Evaluation, sensors: Sequence[Sensor], seed: int) -> pd.DataFrame:
    """Each bin's part in the variance, and how much twice its runs would narrow the interval; best first."""
    if not sensors:
        return pd.DataFrame(
            columns=[
                "sensor",
                "dlc",
                "wsp",
                "runs",
                "share",
                "variance",
                "narrowing",
                "coverage",
                "left_out",
                "problem",
            ]
        )
    return pd.concat([_bin_scatter(evaluation, sensor, seed) for sensor in sensors], ignore_index=True)


def _bin_scatter(evaluation: Evaluation, sensor: Sensor, seed: int) -> pd.DataFrame:
    replicates, counts = _replicates(evaluation, sensor, seed)
    sums = stack(evaluation, [(sensor, sensor.m)])
    variance = (channel_mix(evaluation, sensor) @ replicates).var(axis=0) * evaluation.factor**2
    part = np.where(counts > 1, ratio(variance, variance[counts > 1].sum()), np.nan)
    frame = pd.DataFrame(
        {
            "sensor": sensor.name,
            "dlc": evaluation.runs.bin_dlc,
            "wsp": evaluation.runs.bin_wsp,
            "runs": counts,
            "share": _bin_shares(evaluation, sensor),
            "variance": part,
            "narrowing": 1 - np.sqrt(1 - part / 2),
            "coverage": evaluation.coverage(sums.hours)[0],
            "left_out": sums.left_out[0],
            "problem": sums.problems[0],
        }
    )
    shown = counts > 0 if counts.any() else evaluation.bins.fatigue
    return frame[shown].sort_values(["narrowing", "share"], ascending=False, ignore_index=True)
