"""A detail's lifetime stress collective, and the wall that would make it last."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.cycle_lists import NODES, Lines, Stress, add_collectives, collective_ranges, cycle_damages
from loadlens.core.analysis.tubes import TUBE_ANGLES, section_area, section_modulus
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.components import REFERENCE_THICKNESS, Detail, Laminate
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Turbine
from loadlens.core.results.components.compass import spreading
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.run_damage import (
    at_every_angle,
    curve_of,
    list_heads,
    run_damage,
    size_effect,
    stored_lists,
    stress_of,
)
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.frames import quick_frame
from loadlens.core.store.component_recipes import cycle_recipes
from loadlens.core.workbook.components.details import THICKEST

#: Walls are tried in steps of this, in m.
WALL_STEP = 1e-4


def _largest_range(heads: Floats, stress: Stress) -> float:
    """At least as large as any stress range of these runs, at zero mean for a laminate."""
    largest = heads[:, 0].max(initial=0) * abs(stress.scale)
    if stress.tension:
        means = stress.scale * heads[:, 1:]
        reserve = min(stress.tension - means.max(initial=0), stress.compression + means.min(initial=0))
        largest *= min(stress.tension, stress.compression) / reserve
    return float(largest) or 1.0


def _by_bin(evaluation: Evaluation, detail: Detail) -> tuple[Floats, Floats]:
    """Falling stress ranges in MPa, and the cycles at each for a bin factor of 1, by place, wind bin and range."""
    recipes, stress = cycle_recipes(detail, evaluation.basis.rainflow), stress_of(evaluation, detail)
    counted_as = stress if stress.tension else Stress(1.0)  # A metal's cycles only scale with its stress.

    def compute() -> tuple[Floats, Floats]:
        base = run_damage(evaluation, detail).weighting.base
        heads = np.concatenate([list_heads(evaluation, recipe) for recipe in recipes])
        top, by_channel = _largest_range(heads[..., base > 0], counted_as), []
        for recipe in recipes:
            cycles = np.zeros((recipe.lists, len(evaluation.factor), NODES))
            for lists, runs in stored_lists(evaluation, recipe, base > 0):
                add_collectives(cycles, lists, runs, counted_as, top, evaluation.runs.bin, base)
            by_channel.append(at_every_angle(detail, cycles))
        return collective_ranges(top), np.concatenate(by_channel)

    key = ("stress collective", tuple(recipe.key for recipe in recipes), counted_as)
    ranges, cycles = evaluation.included_runs.cache(key, compute)
    return ranges * abs(stress.scale / counted_as.scale), cycles


def collective_table(evaluation: Evaluation, detail: Detail) -> pd.DataFrame:
    """At the worst place, from the largest range down."""
    lives = Lives(evaluation, [detail])
    if problem := lives.sums.problems[0]:
        raise InputError(problem)
    (ranges, by_bin), mix = _by_bin(evaluation, detail), lives.mix(0)
    used = np.flatnonzero(mix.any(axis=1))
    cycles = mix[used].ravel() @ by_bin[used].reshape(-1, NODES)
    of_one = cycle_damages(ranges, Lines.of(curve_of(detail), detail.cutoff))
    columns = {
        "range": ranges,
        "cycles": cycles,
        "cumulative": np.cumsum(cycles),
        "endurance": ratio(1, of_one, np.inf),
        "share": ratio(cycles * of_one, cycles @ of_one),
        **{name: column.repeat(NODES) for name, column in lives.qualifiers().items()},
    }
    filled = np.flatnonzero(cycles)
    kept = slice(filled[0], filled[-1] + 1) if len(filled) else slice(0)
    return quick_frame({name: column[kept] for name, column in columns.items()})


def curve_table(detail: Detail) -> pd.DataFrame:
    """The corners of a detail's S-N curve, from one cycle to 10¹²."""
    curve, cutoff = curve_of(detail), detail.cutoff or math.inf
    cycles = sorted({1.0, 1e12, *(corner for corner in (curve.knee, cutoff) if corner < 1e12)})
    return pd.DataFrame({"cycles": cycles, "range": [curve.stress_range(min(count, cutoff)) for count in cycles]})


def _at_every_place(lives: Lives, part: int, by_bin: Floats) -> Floats:
    """The lifetime's cycles by place and range, where a place may be a compass bearing."""
    evaluation = lives.evaluation
    if not (lives.by_compass[lives.worst[part]] and isinstance(evaluation.wind, Turbine)):
        return evaluation.factor @ by_bin
    weights = (spreading(evaluation, evaluation.wind) * evaluation.factor[:, None, None]).transpose(1, 2, 0)
    by_channel = by_bin.reshape(-1, len(TUBE_ANGLES) * len(evaluation.factor), NODES)
    return (weights.reshape(len(TUBE_ANGLES), -1) @ by_channel).reshape(-1, NODES)


def _allowed_factor(ranges: Floats, cycles: Floats, lines: Lines, allowed_damage: float) -> float:
    """The factor on the stress at which the worst place has the allowed damage. Bisection, as a cut-off has steps."""
    if not cycles.any():
        return math.inf
    low, high = -60.0, 60.0
    for _ in range(24):
        middle = (low + high) / 2
        lasts = (cycles @ cycle_damages(ranges * 2**middle, lines)).max() <= allowed_damage
        low, high = (middle, high) if lasts else (low, middle)
    return 2**low


def _thinnest_wall(detail: Detail, factor: float) -> float:
    """The least wall in m at which the stress is at most `factor` times today's. NaN if none is."""
    diameter, now = detail.diameter or 0.0, detail.thickness or 0.0
    walls = np.arange(1, math.floor(min(diameter / 2, THICKEST) / WALL_STEP + 1e-6) + 1, dtype=np.float64) * WALL_STEP
    stress = section_modulus(diameter, now) / section_modulus(diameter, walls)
    if len(detail.sources) > 2:  # Fz goes with the area. The less favourable of the two is the safe side.
        stress = np.maximum(stress, section_area(diameter, now) / section_area(diameter, walls))
    lasting = walls[stress * size_effect(detail, walls) / size_effect(detail, now) <= factor]
    return round(float(lasting[0]), 10) if len(lasting) else np.nan


def _wall_row(lives: Lives, part: int, years: float) -> dict[str, object]:
    evaluation, detail = lives.evaluation, lives.sums.parts[part]
    assert isinstance(detail, Detail)
    row: dict[str, object] = {"detail": detail.name, "years": years, "current": detail.thickness}
    if problem := lives.sums.problems[part]:
        return row | {"problem": problem}
    if isinstance(detail.curve, Laminate):
        return row | {"note": "A laminate's damage depends on its mean stress too. Try other factors instead."}
    if reason := lives.reasons[part]:
        return row | {"problem": f"No wall is sized: {reason}"}
    ranges, by_bin = _by_bin(evaluation, detail)
    allowed = evaluation.basis.years / (years * detail.dff)
    lines = Lines.of(curve_of(detail), detail.cutoff)
    cycles = _at_every_place(
        lives, part, by_bin * lives.sums.run_scale[lives.places(part), :, None] if lives.sums.following else by_bin
    )
    if lives.sums.following:  # A surface also gives damage to bins that have no run, and so no cycles.
        cycles = cycles * ratio(lives.damage[part], (cycles @ cycle_damages(ranges, lines)).max())
    factor = _allowed_factor(ranges, cycles, lines, allowed)
    if not detail.is_tube:
        return row | {"stress_factor": factor, "note": "It is no tube, so its stress must change by this factor."}
    wall, note = _thinnest_wall(detail, factor), None
    if math.isnan(wall):
        note = "No wall is thick enough. It needs a larger diameter, or a better detail."
    elif detail.size_exponent is None and wall > REFERENCE_THICKNESS:
        note = "This wall is above 25 mm, and has no size effect since the row gives no Size_exponent."
    elif lives.sums.following:
        note = "With a surface this is an estimate. Try the wall, and its life is fitted anew."
    return row | {"thickness": wall, "stress_factor": factor, "note": note}


def wall_table(evaluation: Evaluation, details: Sequence[Detail], years: float) -> pd.DataFrame:
    lives = Lives(evaluation, details)
    rows = [_wall_row(lives, part, years) for part in range(len(details))]
    numbers = ["years", "thickness", "current", "stress_factor"]
    frame = pd.DataFrame(rows, columns=["detail", *numbers, "note", "problem"]).astype(dict.fromkeys(numbers, float))
    frame.insert(len(frame.columns) - 1, "left_out", lives.sums.left_out)
    return frame
