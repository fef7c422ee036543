"""Parts' damage by wind bin, from which their lives in any climate follow with no pass over the runs."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from loadlens.core.analysis.tubes import TUBE_ANGLES
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, objects
from loadlens.core.model.components import Bearing, Detail, Part
from loadlens.core.results.checks.completeness import dlcs_for, why_incomplete
from loadlens.core.results.components.compass import by_compass, spreading, why_not_by_compass
from loadlens.core.results.components.run_damage import curve_of, damage_key, damage_recipes, run_damage
from loadlens.core.results.components.sources import channel_labels, source_problem, turning_channel
from loadlens.core.results.fatigue.damage import Stack


def _names(parts: Sequence[Part]) -> Hashable:
    """A detail and a bearing may have one name."""
    return tuple((isinstance(part, Detail), part.name) for part in parts)


@dataclass(frozen=True)
class PartSums(Stack):
    """A stack whose rows are places. `angles` has each one's, or NaN, and `grounded` marks those fixed to the ground.

    `dff` and the first slope `m` are by part.
    """

    parts: tuple[Part, ...]
    angles: Floats
    grounded: Bools
    dff: Floats
    m: Floats

    @cached_property
    def names(self) -> Hashable:
        return _names(self.parts)

    def under(self, evaluation: Evaluation, wind: object, damage: Floats | None = None) -> tuple[Floats, Bools]:
        """Its own or another damage by bin in a wind, and the places whose angles are then compass bearings."""
        damage = self.damage if damage is None else damage
        if not self.grounded.any() or why_not_by_compass(evaluation, wind):
            return damage, np.zeros(len(damage), dtype=bool)
        damage = damage.copy()
        damage[self.grounded] = by_compass(damage[self.grounded], spreading(evaluation, wind))  # type: ignore[arg-type]
        return damage, self.grounded

    @property
    def fitted_slopes(self) -> Floats:
        """By part, the power of the fitted load that its damage goes with."""
        return self.following.m[self.starts[:-1]] if self.following else self.m

    def worst(self, totals: Floats) -> np.ndarray:
        """The row of each part's highest total. Of equal ones, the first counts."""
        owner = np.repeat(np.arange(len(self.parts)), np.diff(self.starts))
        highest = np.maximum.reduceat(totals, self.starts[:-1]) if len(self.parts) else totals
        rows = np.flatnonzero(~(totals < highest[owner] * (1 - 1e-12)))
        return rows[np.searchsorted(rows, self.starts[:-1])]


def rated_parts(evaluation: Evaluation) -> list[Part]:
    """All that get a verdict: the details, and the turning bearings that have a capacity or a wrong row."""
    bearings = (b for b in evaluation.basis.bearings if b.problem or (b.capacity and not b.swings))
    return [*evaluation.basis.details, *bearings]


def unstated_frame(evaluation: Evaluation, part: Part) -> str | None:
    """The channel by which a tube turns with the rotor or the nacelle, although its row has no Frame."""
    if isinstance(part, Bearing) or not part.is_tube or part.frame:
        return None
    return turning_channel(evaluation.campaign, (signal for source in part.sources for signal in source.signals))


def row_problem(evaluation: Evaluation, part: Part) -> str | None:
    key = ("row problem", _names([part]), evaluation.campaign.snapshot.revision)
    return evaluation.included_runs.cache(key, lambda: source_problem(evaluation.campaign, part))


def _one(evaluation: Evaluation, part: Part) -> tuple[Floats, Floats, int, str | None, list[str], bool]:
    """A part's damage by place and bin; the bins' hours; the runs left out; its problem, channels and grounding."""
    bins = len(evaluation.bins.amount)
    if problem := row_problem(evaluation, part):
        return np.full((1, bins), np.nan), np.full(bins, np.nan), 0, problem, [""], False

    def compute() -> tuple[Floats, Floats, int, str | None, list[str], bool]:
        damage, weighting, problem = run_damage(evaluation, part)
        by_bin = np.array([evaluation.runs.per_bin(weighting.base * row) for row in damage]) * (
            np.nan if problem else 1
        )
        labels = channel_labels(evaluation.campaign, part)
        grounded = isinstance(part, Detail) and part.is_tube and (part.frame or "ground") == "ground"
        labels = np.repeat(labels, len(damage) // len(labels)).tolist()
        left_out = int(weighting.left_out.sum())
        return by_bin, weighting.hours, left_out, problem, labels, grounded and not unstated_frame(evaluation, part)

    return evaluation.included_runs.cache(("part", damage_key(evaluation, part)), compute)


def _slope(part: Part) -> float:
    return np.nan if part.problem else part.exponent if isinstance(part, Bearing) else curve_of(part).m


def _flattest_slope(part: Part) -> float:
    return _slope(part) if part.problem or isinstance(part, Bearing) else max(curve_of(part).m, curve_of(part).m2)


def _to_fit(evaluation: Evaluation, part: Part) -> Floats:
    """A logarithm needs some damage in every run, so a surface takes no cut-off. That is the safe side."""
    part = replace(part, cutoff=1e30) if isinstance(part, Detail) and part.cutoff else part
    damage, weighting, _ = run_damage(evaluation, part)
    return np.where(weighting.left_out, np.nan, damage)


def _angles(part: Part, places: int) -> Floats:
    is_tube = isinstance(part, Detail) and part.is_tube and places > 1
    return np.resize(TUBE_ANGLES, places) if is_tube else np.full(places, np.nan)


def part_sums(evaluation: Evaluation, parts: Sequence[Part]) -> PartSums:
    """The runs are gone through once for each part, and again only for one whose curve or stress is edited."""

    def compute() -> PartSums:
        sound = [part for part in parts if not row_problem(evaluation, part)]
        evaluation.campaign.require([recipe for part in sound for recipe in damage_recipes(evaluation, part)])
        each, bins = [_one(evaluation, part) for part in parts], len(evaluation.bins.amount)
        damage, hours, left_out, problems, labels, grounded = zip(*each, strict=True) if each else [()] * 6
        places = [len(rows) for rows in damage]
        return PartSums(
            damage=np.concatenate([np.zeros((0, bins)), *damage]),
            starts=np.cumsum([0, *places]),
            hours=np.array(hours).reshape(-1, bins),
            left_out=np.array(left_out, dtype=np.int64),
            labels=objects([label for of_part in labels for label in of_part]),
            sensors=objects([part.name for part in parts]),
            units=objects([""] * len(parts)),
            problems=objects(problems),
            parts=tuple(parts),
            angles=np.concatenate([np.zeros(0), *map(_angles, parts, places)]),
            grounded=np.repeat(np.array(grounded, dtype=bool), places),
            dff=np.array([part.dff if isinstance(part, Detail) else 1.0 for part in parts]),
            m=np.array(list(map(_slope, parts)), dtype=float),
        ).with_surfaces(
            evaluation, np.array(list(map(_flattest_slope, parts))), lambda i: _to_fit(evaluation, parts[i])
        )

    key = ("parts", _names(parts), evaluation.basis.rainflow, evaluation.basis.psf_fatigue)
    return evaluation.cache(key, compute).in_air_of(evaluation)


def incomplete_parts(evaluation: Evaluation, sums: PartSums) -> list[str | None]:
    """For each part, why its runs allow no pass. None where they are complete."""

    def reason(part: Part, left_out: int) -> str | None:
        dlcs = dlcs_for(evaluation, "fatigue")
        reasons = (why_incomplete(evaluation, source, dlcs, 0) for source in part.sources)
        return next(filter(None, reasons), None) or why_incomplete(evaluation, part, dlcs, left_out)

    def compute() -> list[str | None]:
        return [reason(part, left_out) for part, left_out in zip(sums.parts, sums.left_out.tolist(), strict=True)]

    key = ("incomplete", sums.names, evaluation.campaign.snapshot.revision, evaluation.basis.rainflow)
    return [problem or why for problem, why in zip(sums.problems, evaluation.cache(key, compute), strict=True)]
