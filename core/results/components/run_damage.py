"""Each run's Miner sum at each place of a part, from what the store has of it.

A place is one channel of a part, and for a tube one angle of that channel.
"""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from loadlens.core.analysis.cycle_lists import CycleLists, Lines, Stress, add_miner_sums
from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.analysis.tubes import TUBE_ANGLES, Length, section_modulus
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import Weighting
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.components import REFERENCE_THICKNESS, Bearing, Detail, Laminate, Part, SNCurve
from loadlens.core.model.pace import pause
from loadlens.core.results.fatigue.damage import nothing_usable
from loadlens.core.store.component_recipes import Ranges, cycle_recipes, revolution_recipes
from loadlens.core.store.recipes import Recipe

#: The runs whose lists of cycles are in memory at once.
_RUNS_AT_ONCE = 10_000
#: ISO 281 rates a bearing's capacity at so many revolutions.
RATED_REVOLUTIONS = 1e6


class RunDamage(NamedTuple):
    """`damage` has a row for each place and a column for each run, with 0 for one that does not count."""

    damage: Floats
    weighting: Weighting
    problem: str | None


def size_effect(detail: Detail, thickness: Length) -> Length:
    return np.maximum(thickness / REFERENCE_THICKNESS, 1.0) ** (detail.size_exponent or 0.0)


def stress_of(evaluation: Evaluation, detail: Detail) -> Stress:
    """What turns a stored load into the detail's design stress."""
    factors = detail.scf * detail.gamma * evaluation.basis.psf_fatigue * size_effect(detail, detail.thickness or 0.0)
    nominal = 1 / section_modulus(detail.diameter, detail.thickness or 0.0) if detail.diameter else detail.factor
    if isinstance(detail.curve, Laminate):
        return Stress(float(factors * nominal), float(detail.curve.tension), float(detail.curve.compression))
    return Stress(float(factors * nominal))


def curve_of(detail: Detail) -> SNCurve:
    assert detail.curve
    return detail.curve.at_zero_mean if isinstance(detail.curve, Laminate) else detail.curve


def damage_recipes(evaluation: Evaluation, part: Part) -> list[Recipe]:
    return [*cycle_recipes(part, evaluation.basis.rainflow)] if isinstance(part, Detail) else revolution_recipes(part)


def damage_key(evaluation: Evaluation, part: Part) -> Hashable:
    """All that a part's damage depends on, but for the weights. A DFF is not among it."""
    keys = tuple(recipe.key for recipe in damage_recipes(evaluation, part))
    if isinstance(part, Bearing):
        return part.name, keys, part.capacity
    return part.name, keys, stress_of(evaluation, part), Lines.of(curve_of(part), part.cutoff)


def list_heads(evaluation: Evaluation, recipe: Ranges) -> Floats:
    """By list, field and run."""
    return evaluation.campaign.values(recipe, 0, recipe.width - 1).reshape(recipe.lists, -1, len(evaluation.runs))


def stored_lists(evaluation: Evaluation, recipe: Ranges, wanted: Bools) -> Iterator[tuple[CycleLists, Ints]]:
    """The lists of the wanted runs, some runs at a time, with those runs."""
    every, heads = np.flatnonzero(wanted), list_heads(evaluation, recipe)
    for runs in np.split(every, range(_RUNS_AT_ONCE, len(every), _RUNS_AT_ONCE)):
        pause()
        data, spans = evaluation.campaign.packed(recipe, np.bincount(runs, minlength=len(wanted)) > 0)
        records = data.view("<u2").reshape(-1, recipe.record_words)
        yield CycleLists(heads, records, spans // (2 * recipe.record_words)), runs


def at_every_angle(detail: Detail, by_list: Floats) -> Floats:
    """One channel's rows. Where only half a turn is stored, the other half repeats it."""
    return np.concatenate([by_list] * (len(TUBE_ANGLES) // len(by_list))) if detail.is_tube else by_list


def _too_large(evaluation: Evaluation, part: Part, sizes: Floats) -> str | None:
    if sizes.max() <= DIVERGED:
        return None
    run = evaluation.runs.ids[sizes.argmax()]
    return f"{part.name}'s loads in {run} are too large to be real: it has diverged. Mend or exclude it."


def beyond_strength(evaluation: Evaluation, detail: Detail) -> str | None:
    """Says that a fatigue run has a cycle whose mean stress a laminate does not hold."""
    if not isinstance(laminate := detail.curve, Laminate):
        return None
    heads = np.concatenate([list_heads(evaluation, r) for r in cycle_recipes(detail, evaluation.basis.rainflow)])
    loads = np.nan_to_num(heads[:, 1:].reshape(-1, heads.shape[2])) * evaluation.included_runs.fatigue
    means = stress_of(evaluation, detail).scale * loads
    for side, sign in (("tension", 1), ("compression", -1)):
        reached = (sign * means).max(axis=0)
        if reached.max() >= getattr(laminate, side):
            return (
                f"{evaluation.basis.path.name}, {detail.cells[side]}: a cycle of {detail.name} in "
                f"{evaluation.runs.ids[reached.argmax()]} has a mean stress of {sign * reached.max():.4g} MPa, beyond "
                f"this strength, so it breaks at once. Check the strength, and the factors that give the stress."
            )
    return None


def _of_detail(evaluation: Evaluation, detail: Detail) -> tuple[Floats, Bools, str | None]:
    recipes, stress = cycle_recipes(detail, evaluation.basis.rainflow), stress_of(evaluation, detail)
    heads = np.concatenate([list_heads(evaluation, recipe) for recipe in recipes])
    usable = np.asarray(~np.isnan(heads[:, 0]).any(axis=0))
    counted = usable & evaluation.included_runs.fatigue
    largest = np.where(counted, heads[:, 0].max(axis=0), 0.0)
    problem = _too_large(evaluation, detail, largest) or beyond_strength(evaluation, detail)
    by_channel = []
    for recipe in recipes:
        sums = np.zeros((recipe.lists, len(counted)))
        for lists, runs in () if problem else stored_lists(evaluation, recipe, counted):
            add_miner_sums(sums, lists, runs, stress, Lines.of(curve_of(detail), detail.cutoff))
        by_channel.append(at_every_angle(detail, sums))
    return np.concatenate(by_channel), usable, problem


def revolution_sums(evaluation: Evaluation, bearing: Bearing) -> tuple[Floats, Bools, str | None]:
    """Σ δ and Σ δ·|load|ᵖ by channel and run, with 0 where a run does not count; the usable runs; and any problem."""
    sums = np.stack([evaluation.campaign.values(recipe) for recipe in revolution_recipes(bearing)], axis=1)
    usable = np.asarray(~np.isnan(sums).any(axis=(0, 1)))
    sums = np.where(usable & evaluation.included_runs.fatigue, sums, 0.0)
    problem = _too_large(evaluation, bearing, np.maximum(sums[0], sums[1] ** (1 / bearing.exponent)).max(axis=0))
    return np.zeros(sums.shape) if problem else sums, usable, problem


def with_weights(evaluation: Evaluation, part: Part, values: Floats, usable: Bools, problem: str | None) -> RunDamage:
    fatigue = evaluation.included_runs.fatigue
    if not problem and not (usable & fatigue).any():
        problem = nothing_usable(evaluation, part, fatigue, "F")
    return RunDamage(values, evaluation.included_runs.weighting(usable), problem)


def run_damage(evaluation: Evaluation, part: Part) -> RunDamage:
    """A bearing's is its share of the rating life, and needs its capacity."""

    def compute() -> RunDamage:
        evaluation.campaign.require(damage_recipes(evaluation, part))
        if isinstance(part, Detail):
            return with_weights(evaluation, part, *_of_detail(evaluation, part))
        (_, powers), usable, problem = revolution_sums(evaluation, part)
        rated = RATED_REVOLUTIONS * np.float64(part.capacity or np.nan) ** part.exponent
        return with_weights(evaluation, part, powers / rated, usable, problem)

    return evaluation.included_runs.cache(("run damage", damage_key(evaluation, part)), compute)
