"""Damage sums by run and by wind bin, from which every fatigue result follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import Weighting, complete
from loadlens.core.model.advice import SEE_FINDINGS
from loadlens.core.model.arrays import Bools, Floats, Ints, objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part
from loadlens.core.results.surface.air import Air, air_of
from loadlens.core.results.surface.following import Following, follow
from loadlens.core.results.surface.inputs import surfaces
from loadlens.core.store import sensor_recipes

Request = tuple[Sensor, float]

#: A run's damage sum above this could overflow once it is weighted and summed over the lifetime.
_LARGEST_DAMAGE = 1e290


def run_damage(evaluation: Evaluation, sensor: Sensor, m: float) -> Floats:
    """Σ n·Sᵐ, with a row for each channel and a column for each run."""
    channel_recipes = sensor_recipes.damage(sensor, m, evaluation.basis.rainflow)
    evaluation.campaign.require(channel_recipes)
    place = channel_recipes[0].slopes.index(m)
    return np.concatenate([evaluation.campaign.values(recipe, place, place + 1) for recipe in channel_recipes])


def nothing_usable(evaluation: Evaluation, sensor: Sensor | Part, wanted: Bools, load: str) -> str:
    """Why a sensor has no result at all."""
    if not evaluation.included.any():
        return f"Every run of {evaluation.basis.path.name} is excluded. Include one."
    if not wanted.any():
        return f"No included run is in a DLC with {load} under Load in {evaluation.basis.path.name}."
    if evaluation.campaign.gone[wanted].all():
        return (
            f"The store lacks these numbers for {sensor.name}, and the result files have gone from "
            f"{evaluation.basis.results}. Restore them, or build the store where they are."
        )
    return f"No run gives {sensor.name} a value. {SEE_FINDINGS}"


def _goodman_fault(evaluation: Evaluation, sensor: Sensor, m: float) -> str | None:
    if sensor.lult is None:
        return None
    channel_recipes = sensor_recipes.damage(sensor, m, evaluation.basis.rainflow)
    means = np.max([evaluation.campaign.values(recipe, recipe.width - 1)[0] for recipe in channel_recipes], axis=0)
    means = np.where(evaluation.included_runs.fatigue, np.nan_to_num(means), 0.0)
    if means.max() < sensor.lult:
        return None
    return (
        f"{sensor.name} has a cycle with a mean of {means.max():.6g} in {evaluation.runs.ids[means.argmax()]}, which "
        f"reaches its Lult of {sensor.lult:g}. Raise Lult, or clear it to leave out Goodman's correction."
    )


def too_severe(evaluation: Evaluation, sensor: Sensor, m: float, damage: Floats) -> str | None:
    """Why a fatigue run has no damage sum although it has loads. Leaving it out would drop the worst run."""
    if problem := _goodman_fault(evaluation, sensor, m):
        return problem
    worst = np.where(evaluation.included_runs.fatigue, np.fmax.reduce(damage, initial=0.0), 0.0)
    run = evaluation.runs.ids[worst.argmax()]
    if worst.max() > _LARGEST_DAMAGE:
        return (
            f"{sensor.name}'s ranges in {run} are too large to raise to the power {m:g}. Exclude the run if it "
            "diverged, or use a larger unit."
        )
    if m >= 1 and worst.max() ** (1 / m) > DIVERGED:
        return f"{sensor.name}'s ranges in {run} are too large to be real: it has diverged. Mend or exclude it."
    return None


def weighted_damage(evaluation: Evaluation, sensor: Sensor, m: float) -> tuple[Floats, Weighting, str | None]:
    """The runs' damage with 0 for the unusable, the weights that go with it, and what prevents a result."""
    damage = run_damage(evaluation, sensor, m)
    usable, problem = complete(damage), too_severe(evaluation, sensor, m, damage)
    if not problem and not (usable & evaluation.included_runs.fatigue).any():
        problem = nothing_usable(evaluation, sensor, evaluation.included_runs.fatigue, "F")
    return np.where(usable, damage, 0.0), evaluation.included_runs.weighting(usable), problem


@dataclass(frozen=True)
class Stack:
    """Several sensors' damage by wind bin, for a bin factor of 1.

    `damage` and `labels` have a row for each channel: request i has those from `starts[i]` to `starts[i + 1]`.
    The other arrays have a row for each request. With surfaces, the damage is that in some air. `at_design` is
    that in the design's own, and `following` gives it in any other.
    """

    damage: Floats
    starts: Ints
    hours: Floats
    left_out: Ints
    labels: np.ndarray
    sensors: np.ndarray
    units: np.ndarray
    problems: np.ndarray
    following: Following | None = field(default=None, kw_only=True)
    #: By row and bin, whether the damage is from beyond the simulated conditions.
    outside: Bools | None = field(default=None, kw_only=True)
    _design: "Stack | None" = field(default=None, kw_only=True)

    @property
    def at_design(self) -> "Stack":
        return self._design or self

    @property
    def run_scale(self) -> Floats:
        """By row and bin, the factor on its runs' damage that makes it the surface's."""
        binned = self.following.binned if self.following else self.damage
        return np.divide(self.damage, binned, out=np.ones(binned.shape), where=binned > 0)

    def with_surfaces(self, evaluation: Evaluation, m: Floats, by_run: Callable[[int], Floats]) -> Self:
        """With the bins of any surfaces fitted, in the design's air. The arguments are those of `follow`."""
        if not (surfaces(evaluation) and len(m)):
            return self
        following, problems, left_out = follow(evaluation, self.damage, self.starts, m, self.problems.tolist(), by_run)
        [damage], [outside] = following.read(evaluation, [Air()])
        fitted = np.isin(evaluation.runs.bin_row, [surface.row for surface in surfaces(evaluation)])
        hours = np.where(fitted, evaluation.included_runs.hours, self.hours)
        changes = {"hours": hours, "left_out": self.left_out + left_out, "problems": objects(problems)}
        return replace(self, damage=damage, following=following, outside=outside, **changes)  # type: ignore[arg-type]

    def in_air_of(self, evaluation: Evaluation) -> Self:
        """For a stack in the design's air."""
        if not self.following or (air := air_of(evaluation)) == Air():
            return self
        if self.following not in evaluation.in_this_air:
            [damage], [outside] = self.following.read(evaluation, [air])
            evaluation.in_this_air[self.following] = replace(self, damage=damage, outside=outside, _design=self)
        return evaluation.in_this_air[self.following]

    def governing(self, factor: Floats, mean: bool) -> tuple[Floats, Ints]:
        """Each request's lifetime damage by bin, and the row of its worst channel. NaN with a problem."""
        totals = self.damage @ factor
        counts = np.diff(self.starts)
        worst = np.lexsort((-totals, np.repeat(np.arange(len(counts)), counts)))[self.starts[:-1]]
        if mean and len(counts):
            return np.add.reduceat(self.damage, self.starts[:-1]) / counts[:, None] * factor, worst
        return self.damage[worst] * factor, worst

    def totals(self, by_channel: Floats, mean: bool) -> Floats:
        """Each request's damage from its channels', which lie along the last axis: the worst, or their mean."""
        counts = np.diff(self.starts)
        if len(counts) == by_channel.shape[-1]:
            return by_channel
        if mean:
            return np.add.reduceat(by_channel, self.starts[:-1], axis=-1) / counts
        return np.maximum.reduceat(by_channel, self.starts[:-1], axis=-1)


def _key(evaluation: Evaluation, sensor: Sensor, m: float) -> tuple[object, ...]:
    return sensor.name, m, sensor.lult, evaluation.basis.rainflow


def _one(evaluation: Evaluation, sensor: Sensor, m: float) -> tuple[Floats, Floats, int, str | None]:
    damage, weighting, problem = weighted_damage(evaluation, sensor, m)
    by_bin = np.array([evaluation.runs.per_bin(weighting.base * row) for row in damage])
    if problem:
        by_bin[:] = np.nan
    return by_bin, weighting.hours, int(weighting.left_out.sum()), problem


def stack(evaluation: Evaluation, requests: Sequence[Request]) -> Stack:
    """The runs are gone through once for each sensor and slope. After that, no climate touches them."""
    keys = tuple(_key(evaluation, sensor, m) for sensor, m in requests)

    def compute() -> Stack:
        counting, bins = evaluation.basis.rainflow, len(evaluation.bins.amount)
        evaluation.campaign.require([recipe for s, m in requests for recipe in sensor_recipes.damage(s, m, counting)])
        parts = [
            evaluation.included_runs.cache(key, lambda s=sensor, m=m: _one(evaluation, s, m))  # type: ignore[misc]
            for key, (sensor, m) in zip(keys, requests, strict=True)
        ]
        return Stack(
            np.concatenate([np.zeros((0, bins)), *(part[0] for part in parts)]),
            np.cumsum([0, *(len(part[0]) for part in parts)]),
            np.array([part[1] for part in parts]).reshape(-1, bins),
            np.array([part[2] for part in parts], dtype=np.int64),
            objects([label for sensor, _ in requests for label in evaluation.campaign.labels(sensor)]),
            objects([sensor.name for sensor, _ in requests]),
            objects([evaluation.campaign.unit(sensor) for sensor, _ in requests]),
            objects([part[3] for part in parts]),
        ).with_surfaces(evaluation, np.array([m for _, m in requests]), lambda i: run_damage(evaluation, *requests[i]))

    return evaluation.included_runs.cache(keys, compute).in_air_of(evaluation)


def channel_mix(evaluation: Evaluation, sensor: Sensor, factor: Floats | None = None) -> Floats:
    """How much each channel counts at the sensor's own slope: all to the worst, or equal parts for the mean."""
    count = len(sensor.signals)
    if evaluation.channels == "mean" or count == 1:
        return np.full(count, 1 / count)
    _, worst = stack(evaluation, [(sensor, sensor.m)]).governing(evaluation.factor if factor is None else factor, False)
    return np.eye(count)[worst[0]]
