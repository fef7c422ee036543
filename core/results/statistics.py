"""Statistics of sensors, run by run and over all runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.analysis.statistics import MOMENTS, circular, pooled
from loadlens.core.analysis.units import radians_per
from loadlens.core.campaign.campaign import Campaign
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.results.fatigue.damage import nothing_usable, run_damage
from loadlens.core.results.frames import run_keys, run_table
from loadlens.core.store import sensor_recipes


def moment(campaign: Campaign, sensor: Sensor, name: str) -> Floats:
    """One of the `MOMENTS`, with a row for each channel and a column for each run."""
    channel_recipes, field = sensor_recipes.moments(sensor), MOMENTS.index(name)
    campaign.require(channel_recipes)
    return np.concatenate([campaign.values(recipe, field, field + 1) for recipe in channel_recipes])


def bounds(campaign: Campaign, sensor: Sensor) -> tuple[Floats, Floats]:
    """Each run's lowest and highest value, over the channels."""
    return moment(campaign, sensor, "min").min(axis=0), moment(campaign, sensor, "max").max(axis=0)


def bounds_of_runs(campaign: Campaign, sensor: Sensor, wanted: Bools) -> dict[str, Floats]:
    """As `bounds`, by kind. It reads less of the store, and holds for the `wanted` runs only."""
    channel_recipes = sensor_recipes.moments(sensor)
    campaign.require(channel_recipes)
    lows, highs = zip(*(campaign.of_runs(recipe, 0, 2, wanted) for recipe in channel_recipes), strict=True)
    return dict(zip(MOMENTS[:2], (reduce(np.minimum, lows), reduce(np.maximum, highs)), strict=True))


@dataclass(frozen=True)
class RunExtremes:
    """Each run's extreme over a sensor's channels, with its time and its channel's position."""

    value: Floats
    time: Floats
    channel: Ints


def peaks(campaign: Campaign, sensor: Sensor, kind: str) -> RunExtremes:
    """Of equal values, the earliest counts. A run in which any channel has no value has NaN."""
    values, times = moment(campaign, sensor, kind), moment(campaign, sensor, f"t_{kind}")
    if len(values) == 1:
        return RunExtremes(values[0], times[0], np.zeros(values.shape[1], dtype=np.int64))
    return _over_channels(values, times, kind)


def _over_channels(values: Floats, times: Floats, kind: str) -> RunExtremes:
    value = values.max(axis=0) if kind == "max" else values.min(axis=0)
    times = np.where(values == value, times, np.inf)
    return RunExtremes(value, np.where(np.isnan(value), np.nan, times.min(axis=0)), times.argmin(axis=0))


def peak_place(campaign: Campaign, sensor: Sensor, kind: str, run: int) -> tuple[float, int]:
    """The time and the channel that `peaks` gives for one run, without the times of all the others being read."""
    fields = np.array([campaign.of_run(recipe, run) for recipe in sensor_recipes.moments(sensor)])
    found = _over_channels(fields[:, [MOMENTS.index(kind)]], fields[:, [MOMENTS.index(f"t_{kind}")]], kind)
    return found.time.item(), found.channel.item()


def _radians(campaign: Campaign, sensor: Sensor) -> float | None:
    """The size in radians of the unit of a sensor that gets circular statistics."""
    if not sensor_recipes.angles(sensor):
        return None
    unit_radians = radians_per(campaign.unit(sensor)) or radians_per(campaign.file_units(sensor)[0])
    return unit_radians or (radians_per("deg") if sensor.circular else None)


def mean_and_std(campaign: Campaign, sensor: Sensor) -> tuple[Floats, Floats]:
    """Each run's, pooled over the channels; circular for an angle."""
    radians = _radians(campaign, sensor)
    if radians is None:
        return pooled(moment(campaign, sensor, "mean"), moment(campaign, sensor, "std"))
    mean, spread = circular(*np.mean([campaign.values(recipe) for recipe in sensor_recipes.angles(sensor)], axis=0))
    return mean / radians, spread / radians


def on_one_side(campaign: Campaign, sensor: Sensor, means: Floats) -> Floats:
    """Runs' means, ready to be averaged: angles about half a turn, where they wrap, are put on one side."""
    radians, known = _radians(campaign, sensor), means[np.isfinite(means)]
    if radians is not None and len(known):
        turn = 2 * np.pi / radians
        if np.ptp(known) > turn / 2 > np.ptp(known % turn):
            return means % turn
    return means


def statistics_table(evaluation: Evaluation, sensors: Sequence[Sensor]) -> pd.DataFrame:
    def row(sensor: Sensor) -> tuple[object, ...]:
        campaign, ids = evaluation.campaign, evaluation.runs.ids
        low, high = bounds(campaign, sensor)
        mean, _ = mean_and_std(campaign, sensor)
        used = np.flatnonzero(evaluation.included & np.isfinite(mean) & np.isfinite(low))
        counts = len(used), int(evaluation.included.sum()) - len(used)
        if not len(used):
            problem = nothing_usable(evaluation, sensor, evaluation.included, "")
            return np.nan, np.nan, np.nan, None, None, *counts, problem
        lowest, highest = used[low[used].argmin()], used[high[used].argmax()]
        overall = float(on_one_side(campaign, sensor, mean[used]).mean())
        return low[lowest], overall, high[highest], ids[lowest], ids[highest], *counts, None

    cache = evaluation.included_runs.cache
    rows = [(s.name, evaluation.campaign.unit(s), *cache(("statistics", s.name), partial(row, s))) for s in sensors]
    columns = "sensor unit min mean max run_min run_max runs left_out problem"
    return pd.DataFrame(rows, columns=columns.split())


def run_statistics(evaluation: Evaluation, sensor: Sensor) -> pd.DataFrame:
    """Without PSF. `del` is the short-term DEL at 1 Hz of the run's worst channel, or of their mean damage."""
    key = "run statistics", sensor.name, sensor.m, sensor.lult, evaluation.basis.rainflow, evaluation.channels
    return evaluation.included_runs.cache(key, lambda: _run_statistics(evaluation, sensor)).copy(deep=False)


def short_term_dels(evaluation: Evaluation, sensor: Sensor, m: float) -> Floats:
    """Every run's 1 Hz DEL: of its worst channel, or of their mean damage."""
    damage = run_damage(evaluation, sensor, m)
    damage = damage.mean(axis=0) if evaluation.channels == "mean" else damage.max(axis=0)
    return equivalent_load(damage, m, evaluation.campaign.duration)


def of_every_run(evaluation: Evaluation, sensor: Sensor) -> dict[str, Floats]:
    """The columns of `run_statistics`, for excluded runs too."""
    campaign = evaluation.campaign
    low, high = peaks(campaign, sensor, "min"), peaks(campaign, sensor, "max")
    mean, std = mean_and_std(campaign, sensor)
    return {
        "min": low.value,
        "mean": mean,
        "max": high.value,
        "std": std,
        "del": short_term_dels(evaluation, sensor, sensor.m),
        "t_min": low.time,
        "t_max": high.time,
        "duration": campaign.duration,
    }


def _run_statistics(evaluation: Evaluation, sensor: Sensor) -> pd.DataFrame:
    rows, columns = evaluation.included, of_every_run(evaluation, sensor)
    return run_table(run_keys(evaluation, rows), {name: column[rows] for name, column in columns.items()})
