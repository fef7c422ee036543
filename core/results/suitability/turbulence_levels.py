"""Damage interpolated between the turbulence levels of a campaign's runs."""

from dataclasses import dataclass

import numpy as np

from loadlens.core.analysis.wakes import effective_sigma
from loadlens.core.campaign.cases import sums
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import complete
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import TURBULENCE_UNITS, Turbine
from loadlens.core.results.fatigue.damage import run_damage
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.suitability.load_index import Indices
from loadlens.core.results.surface.inputs import surfaces, tag_sigma
from loadlens.core.sites import Sites

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Levels:
    """A level is the fatigue runs of one wind bin that have one σ. They rise by bin, and then by σ.

    `of_run` is −1 for a run in none. `group` numbers the runs that share a case and a level, and `share` is
    what their case has of its level.
    """

    tag: str
    bin: Ints
    sigma: Floats
    of_run: Ints
    group: Ints
    share: Floats


@dataclass(frozen=True)
class Adjusted:
    """Lifetime damage at each turbine's turbulence, with a row for each turbine and a column for each sensor.

    The shares are those of that damage from the bins that are extrapolated, and from those with under two levels.
    `fixed_bins` has a row for each sensor, which marks those last bins.
    """

    damage: Floats
    extrapolated: Bools
    extrapolated_share: Floats
    unadjusted_share: Floats
    fixed_bins: Bools


def varying_tags(evaluation: Evaluation) -> set[str]:
    """The tags that take several values within some wind bin of the fatigue runs."""

    def compute() -> set[str]:
        used = evaluation.included_runs.fatigue
        counts = evaluation.runs.tags[used].groupby(evaluation.runs.bin[used]).nunique()
        return {str(name) for name in counts.columns[(counts > 1).any()]}

    return evaluation.included_runs.cache("varying tags", compute)


def _tag(evaluation: Evaluation) -> str | None:
    named, varying = evaluation.basis.design_class.turbulence_tag, varying_tags(evaluation)
    if named and named not in evaluation.runs.tags:
        raise InputError(
            f"{evaluation.basis.path}, {evaluation.basis.cells['turbulence_tag']}: no run has this tag. "
            f"They have {', '.join(map(str, evaluation.runs.tags)) or 'none'}."
        )
    found = [name for name in ([named] if named else TURBULENCE_UNITS) if name in varying]
    if len(found) > 1:
        raise InputError(f"{evaluation.basis.path}: both {found[0]} and {found[1]} vary. Name one in turbulence_tag.")
    return found[0] if found else None


def turbulence_levels(evaluation: Evaluation) -> Levels | None:
    """None unless some wind bin has runs at several levels. A surface follows the turbulence by itself."""

    def compute() -> list[Levels]:
        if surfaces(evaluation) or (tag := _tag(evaluation)) is None:
            return []
        runs, column = evaluation.runs, evaluation.runs.tags[tag]
        used = evaluation.included_runs.fatigue & column.notna().to_numpy() & np.isfinite(runs.wsp)
        sigma = tag_sigma(evaluation, tag, column[used].tolist(), runs.wsp[used])
        cells, number = np.unique(np.column_stack([runs.bin[used], sigma]), axis=0, return_inverse=True)
        of_run = np.full(len(runs), -1)
        of_run[used] = number.ravel()
        group = np.unique(runs.case * (len(cells) + 1) + of_run + 1, return_inverse=True)[1]
        return [Levels(tag, cells[:, 0].astype(np.int64), cells[:, 1], of_run, group, runs.share_without(tag))]

    return next(iter(evaluation.included_runs.cache("turbulence levels", compute)), None)


def _level_loads(evaluation: Evaluation, levels: Levels, sensor: Sensor) -> Floats:
    """The m-th root of a bin's damage, were all its time at one level: by channel and level. NaN with no run."""

    def compute() -> Floats:
        runs, count = evaluation.runs, len(levels.bin)
        damage = run_damage(evaluation, sensor, sensor.m)
        usable = complete(damage)
        used = usable & (levels.of_run >= 0)
        rate = np.where(evaluation.bins.timed[runs.bin], 3600 / evaluation.campaign.duration, 1.0)
        part = runs.per_bin(np.where(usable, evaluation.included_runs.weighting(usable).base / rate, 0.0))
        level, group, share = levels.of_run[used], levels.group[used], levels.share[used]
        share = np.where(sums(level, share, count)[level] > 0, share, 1.0) / np.bincount(group)[group]
        totals = np.array([sums(level, share * (rate * row)[used], count) for row in damage])
        return (part[levels.bin] * ratio(totals, sums(level, share, count), np.nan)) ** (1 / sensor.m)

    return evaluation.included_runs.cache(
        ("level loads", sensor.name, sensor.m, sensor.lult, evaluation.basis.rainflow), compute
    )


def _site_sigma(evaluation: Evaluation, turbine: Turbine, slopes: Floats) -> tuple[Floats, Bools]:
    """σ by slope and bin, with any wakes; and the bins that lie beyond the speeds of the turbine's file."""
    speeds, given = evaluation.runs.bin_wsp, turbine.turbulence
    if given is None:
        return np.full((len(slopes), len(speeds)), np.nan), np.zeros(len(speeds), dtype=bool)
    sigma = effective_sigma(turbine, speeds, slopes, evaluation.basis.design_class.thrust)
    return sigma, np.clip(speeds, given.speeds[0], given.speeds[-1]) != speeds


def _brackets(levels: Levels, known: Bools, sigma: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """The bins with several known levels; and for each turbine and such bin, two levels and its place between."""
    bins = np.flatnonzero(np.bincount(levels.bin[known], minlength=1) > 1)
    low, high = np.zeros((2, len(sigma), len(bins)), dtype=np.int64)
    for column, number in enumerate(bins):
        in_bin = np.flatnonzero(known & (levels.bin == number))
        upper = np.clip(np.searchsorted(levels.sigma[in_bin], sigma[:, number]), 1, len(in_bin) - 1)
        low[:, column], high[:, column] = in_bin[upper - 1], in_bin[upper]
    return bins, low, high, (sigma[:, bins] - levels.sigma[low]) / (levels.sigma[high] - levels.sigma[low])


def adjusted_damage(indices: Indices, sites: Sites, factor: Floats) -> Adjusted | None:
    """Each bin's D^(1/m) is taken as a straight line in σ through the two nearest levels, and never below 0."""
    evaluation, levels = indices.evaluation, turbulence_levels(indices.evaluation)
    if levels is None:
        return None
    slopes, slope_of = np.unique(indices.m, return_inverse=True)
    sigma, beyond = map(np.array, zip(*(_site_sigma(evaluation, turbine, slopes) for turbine in sites), strict=True))
    damage, outer, fixed = np.full((3, len(sites), len(indices.sensors)), np.nan)
    marked, turbines = np.zeros(damage.shape, dtype=bool), np.arange(len(sites))
    fixed_bins = np.ones((len(indices.sensors), factor.shape[1]), dtype=bool)
    brackets: dict[tuple[bytes, float], tuple[Ints, Ints, Ints, Floats]] = {}
    for column, sensor in enumerate(indices.sensors):
        if indices.sums.problems[column]:
            continue
        loads = _level_loads(evaluation, levels, sensor)
        known = np.isfinite(loads[0])
        if (key := (known.tobytes(), sensor.m)) not in brackets:
            brackets[key] = _brackets(levels, known, sigma[:, slope_of[column]])
        bins, low, high, place = brackets[key]
        if not len(bins):
            continue
        fixed_bins[column, bins] = False
        by_bin = np.maximum(loads[:, low] * (1 - place) + loads[:, high] * place, 0) ** sensor.m * factor[:, bins]
        others = indices.sums.damage[indices.sums.starts[column] : indices.sums.starts[column + 1]].copy()
        others[:, bins] = 0
        stays = others @ factor.T
        out = (beyond[:, bins] | (abs(place - 0.5) > 0.5 + _TOLERANCE)) & (factor[:, bins] > 0)
        parts = np.array([by_bin.sum(axis=2) + stays, (by_bin * out).sum(axis=2), stays])
        governing = parts.mean(axis=1) if evaluation.channels == "mean" else parts[:, parts[0].argmax(axis=0), turbines]
        damage[:, column], outer[:, column], fixed[:, column] = governing
        marked[:, column] = out.any(axis=1)
    return Adjusted(damage, marked, ratio(outer, damage), ratio(fixed, damage), fixed_bins)
