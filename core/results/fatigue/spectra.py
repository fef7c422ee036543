"""Lifetime histograms: the Markov matrix, the load collective and the load duration distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from loadlens.core.analysis.histograms import BinAxis, Histograms, add_histograms, common_axes, total_counts
from loadlens.core.campaign.cases import sums
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import Weighting, complete
from loadlens.core.model.advice import SEE_FINDINGS
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part
from loadlens.core.model.errors import InputError
from loadlens.core.results.fatigue.damage import channel_mix, nothing_usable, stack
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.statistics import moment
from loadlens.core.store import sensor_recipes
from loadlens.core.store.recipes import Recipe

#: Cells of a histogram summed by wind bin that are kept for live use. Past this, the runs are summed each time.
KEPT_CELLS = 2_000_000


@dataclass(frozen=True)
class _Summed:
    """A sensor's histograms on common axes. `counts` has the axes channel, group, row and column."""

    counts: Floats
    rows: BinAxis
    columns: BinAxis
    hours: Floats
    left_out: int


def stored_histograms(evaluation: Evaluation, channel_recipes: Sequence[Recipe], wanted: Bools) -> list[Histograms]:
    evaluation.campaign.require(channel_recipes)
    packed = [evaluation.campaign.packed(recipe, wanted) for recipe in channel_recipes]
    return [
        Histograms(evaluation.campaign.values(recipe, 0, 3), *data)
        for recipe, data in zip(channel_recipes, packed, strict=True)
    ]


def lifetime_weighting(evaluation: Evaluation, sensor: Sensor | Part, fields: Sequence[Floats]) -> Weighting:
    """The weights when only the runs that have all these fields count."""
    weighting = evaluation.included_runs.weighting(complete(fields))
    if np.array_equal(weighting.left_out, evaluation.included_runs.fatigue):
        raise InputError(nothing_usable(evaluation, sensor, evaluation.included_runs.fatigue, "F"))
    return weighting


def _sum(
    parts: list[Histograms],
    weights: Sequence[Floats],
    groups: Ints,
    count: int,
    bins: int | None,
    absolute: bool,
) -> tuple[Floats, BinAxis, BinAxis]:
    used = [(part, np.flatnonzero(part_weights > 0)) for part, part_weights in zip(parts, weights, strict=True)]
    rows, columns = common_axes(used, bins, absolute)
    counts = np.zeros((len(parts), count, rows.bins, columns.bins))
    for out, part, part_weights in zip(counts, parts, weights, strict=True):
        add_histograms(out, part, groups, part_weights, (rows, columns), absolute)
    return counts, rows, columns


def _by_dlc(evaluation: Evaluation, sensor: Sensor, bins: int | None, factor: Floats) -> _Summed:
    """Lifetime cycles, with a group for each row of the DLC sheet."""
    runs, dlcs = evaluation.runs, len(evaluation.basis.cases)

    def summed(factors: Floats | float, groups: Ints, count: int) -> _Summed:
        parts = stored_histograms(
            evaluation, sensor_recipes.cycles(sensor, evaluation.basis.rainflow), evaluation.included_runs.fatigue
        )
        weighting = lifetime_weighting(evaluation, sensor, [part.heads[0] for part in parts])
        # Runs of no weight still shape the axes, so that these do not move with the climate.
        weights = np.maximum(0.5 * weighting.base * factors, np.finfo(float).tiny * (weighting.base > 0))
        counts = _sum(parts, [weights] * len(parts), groups, count, bins, False)
        return _Summed(*counts, weighting.hours, int(weighting.left_out.sum()))

    if bins is None or len(sensor.signals) * len(factor) * bins**2 > KEPT_CELLS:
        return summed(factor[runs.bin], runs.row, dlcs)
    key = ("cycles", sensor.name, evaluation.basis.rainflow, bins)
    kept = evaluation.included_runs.cache(key, lambda: summed(1.0, runs.bin, len(factor)))
    counts = (np.eye(dlcs)[:, runs.bin_row] * factor) @ kept.counts.reshape(*kept.counts.shape[:2], -1)
    return _Summed(counts.reshape(-1, dlcs, bins, bins), kept.rows, kept.columns, kept.hours, kept.left_out)


def _governing(evaluation: Evaluation, sensor: Sensor, factor: Floats) -> Floats:
    """How much each channel counts. Where the lifetime damage has no value, no channel is the worst."""
    choosing = len(sensor.signals) > 1 and evaluation.channels == "worst"
    if choosing and (problem := stack(evaluation, [(sensor, sensor.m)]).problems[0]):
        raise InputError(problem)
    return channel_mix(evaluation, sensor, factor)


def _cycles(evaluation: Evaluation, sensor: Sensor, bins: int | None, factor: Floats) -> tuple[Floats, _Summed]:
    """The governing channel's lifetime cycles by DLC, mean and range."""
    mix, summed = _governing(evaluation, sensor, factor), _by_dlc(evaluation, sensor, bins, factor)
    return np.tensordot(mix, summed.counts, 1), summed


def _matrix(counts: Floats, means: Floats, ranges: Floats) -> pd.DataFrame:
    rows, columns = np.nonzero(counts > 1e-200)
    return pd.DataFrame(
        {
            "range_lower": ranges[columns],
            "range_upper": ranges[columns + 1],
            "mean_lower": means[rows],
            "mean_upper": means[rows + 1],
            "cycles": counts[rows, columns],
        }
    )


def _state(evaluation: Evaluation, frame: pd.DataFrame, hours: Floats, left_out: int) -> pd.DataFrame:
    return frame.assign(coverage=float(evaluation.coverage(hours)), left_out=left_out)


def markov(evaluation: Evaluation, sensor: Sensor, bins: int | None) -> pd.DataFrame:
    """The filled cells of the lifetime matrix."""
    counts, summed = _cycles(evaluation, sensor, bins, evaluation.factor)
    edges = (evaluation.basis.psf_fatigue * axis.edges for axis in (summed.rows, summed.columns))
    return _state(evaluation, _matrix(counts.sum(axis=0), *edges), summed.hours, summed.left_out)


def run_markov(evaluation: Evaluation, sensor: Sensor, run: int, bins: int | None) -> pd.DataFrame:
    """One run's own cycles in the channel that governs the lifetime, with no weight and no factor."""
    alone = np.arange(len(evaluation.runs)) == run
    parts = stored_histograms(evaluation, sensor_recipes.cycles(sensor, evaluation.basis.rainflow), alone)
    if not np.isfinite([part.heads[0, run] for part in parts]).all():
        raise InputError(f"{sensor.name} has no value in {evaluation.runs.ids[run]}. {SEE_FINDINGS}")
    weights = [0.5 * alone * part for part in _governing(evaluation, sensor, evaluation.factor)]
    counts, rows, columns = _sum(parts, weights, np.zeros(len(alone), dtype=np.int64), 1, bins, False)
    return _matrix(counts.sum(axis=(0, 1)), rows.edges, columns.edges)


def _from_the_top(cycles: Floats) -> Floats:
    return np.cumsum(cycles[..., ::-1], axis=-1)[..., ::-1]


def collective(evaluation: Evaluation, sensor: Sensor, bins: int | None, by_dlc: bool) -> pd.DataFrame:
    """Lifetime cycles by range. `reference` is the cumulative count under the workbook's own climate."""
    counts, summed = _cycles(evaluation, sensor, bins, evaluation.factor)
    dlcs = [row for row, case in enumerate(evaluation.basis.cases) if case.fatigue]
    cycles, before = (
        np.where(cycles > 1e-200, cycles, 0.0)[dlcs].sum(axis=1 if by_dlc else (0, 1))
        for cycles in (counts, _cycles(evaluation, sensor, bins, evaluation.reference_factor)[0])
    )
    edges, repeats = evaluation.basis.psf_fatigue * summed.columns.edges, len(dlcs) if by_dlc else 1
    frame = pd.DataFrame(
        {
            "lower": np.tile(edges[:-1], repeats),
            "upper": np.tile(edges[1:], repeats),
            "cycles": cycles.ravel(),
            "cumulative": _from_the_top(cycles).ravel(),
            "reference": _from_the_top(before).ravel(),
        }
    )
    if by_dlc:
        frame.insert(0, "dlc", np.repeat([evaluation.basis.cases[row].id for row in dlcs], len(edges) - 1))
    return _state(evaluation, frame, summed.hours, summed.left_out)


def ldd(evaluation: Evaluation, sensor: Sensor, bins: int | None, absolute: bool) -> pd.DataFrame:
    """Lifetime hours by load level. Several channels count in equal parts."""

    def compute() -> _Summed:
        parts = stored_histograms(evaluation, sensor_recipes.levels(sensor), evaluation.included_runs.fatigue)
        weighting = lifetime_weighting(evaluation, sensor, [part.heads[0] for part in parts])
        hours = weighting.base * np.nan_to_num(evaluation.campaign.duration) / 3600 / len(parts)
        weights = [ratio(hours, total_counts(part.data, part.spans)) for part in parts]
        used = [(part, np.flatnonzero(hours > 0)) for part in parts]
        rows, one = common_axes(used, bins, absolute)[0], BinAxis(0, 0, 1, 1)
        counts = np.zeros((len(evaluation.factor), rows.bins, 1))
        for part, part_weights in zip(parts, weights, strict=True):
            add_histograms(counts, part, evaluation.runs.bin, part_weights, (rows, one), absolute)
        return _Summed(counts[..., 0], rows, one, weighting.hours, int(weighting.left_out.sum()))

    summed = evaluation.included_runs.cache(("levels", sensor.name, bins, absolute), compute)
    edges = evaluation.basis.psf_fatigue * summed.rows.edges
    hours, before = evaluation.factor @ summed.counts, evaluation.reference_factor @ summed.counts
    frame = pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "hours": hours, "reference": before})
    return _state(evaluation, frame, summed.hours, summed.left_out)


@dataclass(frozen=True)
class BinLevels:
    """A sensor's least and greatest value in each wind bin, and its mean times the bin's `hours`."""

    low: Floats
    high: Floats
    mean_hours: Floats
    hours: Floats
    left_out: int


def bin_levels(evaluation: Evaluation, sensor: Sensor, absolute: bool) -> BinLevels:
    def compute() -> BinLevels:
        campaign, runs = evaluation.campaign, evaluation.runs
        low, high = moment(campaign, sensor, "min"), moment(campaign, sensor, "max")
        mean = moment(campaign, sensor, "mean_abs" if absolute else "mean").mean(axis=0)
        if absolute:
            low, high = moment(campaign, sensor, "min_abs"), np.maximum(-low, high)
        weighting = lifetime_weighting(evaluation, sensor, [mean])
        used = weighting.base > 0
        lowest, highest = np.full((2, len(evaluation.factor)), np.nan)
        np.fmin.at(lowest, runs.bin[used], low.min(axis=0)[used])
        np.fmax.at(highest, runs.bin[used], high.max(axis=0)[used])
        total = runs.per_bin(np.where(used, weighting.base * campaign.duration / 3600 * mean, 0.0))
        return BinLevels(lowest, highest, total, weighting.hours, int(weighting.left_out.sum()))

    return evaluation.included_runs.cache(("bin levels", sensor.name, absolute), compute)


def ldd_by_wind(evaluation: Evaluation, sensor: Sensor, absolute: bool) -> pd.DataFrame:
    """Each wind speed's hours, and the load's least value, mean by hours and greatest value there."""
    levels = bin_levels(evaluation, sensor, absolute)
    used = (levels.hours > 0) & (evaluation.bins.amount > 0)
    speeds, group = np.unique(evaluation.runs.bin_wsp[used], return_inverse=True)
    hours, total = (
        sums(group, (evaluation.factor * hours_by_level)[used]) for hours_by_level in (levels.hours, levels.mean_hours)
    )
    low, high = np.full((2, len(speeds)), np.nan)
    np.fmin.at(low, group, levels.low[used])
    np.fmax.at(high, group, levels.high[used])
    loads = {"min": low, "mean": ratio(total, hours, np.nan), "max": high}
    frame = pd.DataFrame(
        {"wsp": speeds, "hours": hours} | {k: evaluation.basis.psf_fatigue * v for k, v in loads.items()}
    )
    return _state(evaluation, frame, levels.hours, levels.left_out)
