"""How sure a lifetime DEL is: a bootstrap over the runs of each wind bin."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.bootstrap import resampled_sums
from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.results.damage import channel_mix, stack, weighted_damage
from loadlens.core.results.fatigue import lifetime_dels, ratio, requests_for
from loadlens.core.results.study import Study

RESAMPLES = 1000
#: The percentiles at the ends of the interval.
INTERVAL = (5, 95)


def _replicates(study: Study, sensor: Sensor, seed: int) -> tuple[Floats, Ints]:
    """Each bin's damage in each replicate (replicate, channel, bin), and each bin's number of runs.

    Neither depends on the climate.
    """

    def compute() -> tuple[Floats, Ints]:
        damage, weighting, problem = weighted_damage(study, sensor, sensor.m)
        counts = study.runs.per_bin(weighting.base > 0).astype(np.int64)
        out = np.full((RESAMPLES, len(damage), len(counts)), np.nan if problem else 0.0)
        for number in np.flatnonzero(counts) if not problem else ():
            own = (study.runs.bin == number) & (weighting.base > 0)
            rng = np.random.default_rng([seed, int(number)])
            out[..., number] = resampled_sums(damage[:, own], weighting.base[own], RESAMPLES, rng)
        return out, counts

    return study.selection.memo(("bootstrap", sensor.name, sensor.m, sensor.lult, study.basis.rainflow, seed), compute)


def _bin_shares(study: Study, sensor: Sensor) -> Floats:
    damage = stack(study, [(sensor, sensor.m)]).governing(study.factor, study.channels == "mean")[0][0]
    return ratio(damage, damage.sum())


def intervals(study: Study, sensors: Sequence[Sensor], seed: int) -> pd.DataFrame:
    """The 90 % interval of each DEL. `unknown` is the share of the damage from bins with a single run."""
    bounds, unknown = np.full((len(sensors), 2), np.nan), np.zeros(len(sensors))
    frame = lifetime_dels(study, requests_for(sensors, None)).drop(columns=["reference", "change"])
    for i, sensor in enumerate(sensors):
        replicates, counts = _replicates(study, sensor, seed)
        totals = replicates @ study.factor
        totals = totals.mean(axis=1) if study.channels == "mean" else totals.max(axis=1)
        unknown[i] = _bin_shares(study, sensor)[counts == 1].sum()
        if (counts > 1).any():
            bounds[i] = equivalent_load(np.percentile(totals, INTERVAL), sensor.m, sensor.neq)
    for place, (name, values) in enumerate(zip(("lower", "upper"), bounds.T, strict=True), start=5):
        frame.insert(place, name, study.basis.psf_fatigue * values)
    frame.insert(7, "unknown", unknown)
    return frame


def bin_scatter(study: Study, sensors: Sequence[Sensor], seed: int) -> pd.DataFrame:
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
    return pd.concat([_bin_scatter(study, sensor, seed) for sensor in sensors], ignore_index=True)


def _bin_scatter(study: Study, sensor: Sensor, seed: int) -> pd.DataFrame:
    replicates, counts = _replicates(study, sensor, seed)
    sums = stack(study, [(sensor, sensor.m)])
    variance = (channel_mix(study, sensor) @ replicates).var(axis=0) * study.factor**2
    part = np.where(counts > 1, ratio(variance, variance[counts > 1].sum()), np.nan)
    frame = pd.DataFrame(
        {
            "sensor": sensor.name,
            "dlc": study.runs.bin_dlc,
            "wsp": study.runs.bin_wsp,
            "runs": counts,
            "share": _bin_shares(study, sensor),
            "variance": part,
            "narrowing": 1 - np.sqrt(1 - part / 2),
            "coverage": study.coverage(sums.hours)[0],
            "left_out": sums.left_out[0],
            "problem": sums.problems[0],
        }
    )
    shown = counts > 0 if counts.any() else study.bins.fatigue
    return frame[shown].sort_values(["narrowing", "share"], ascending=False, ignore_index=True)
