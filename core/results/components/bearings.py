"""Bearings and gears: their revolutions, equivalent loads and rating lives, and the duty of those that swing."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.histograms import BinAxis, add_histograms, common_axes, total_counts
from loadlens.core.analysis.revolutions import AMPLITUDES, RATES
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.weights import complete
from loadlens.core.model.arrays import Floats, objects
from loadlens.core.model.components import Bearing
from loadlens.core.model.errors import InputError
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.run_damage import revolution_sums, with_weights
from loadlens.core.results.components.sources import channel_labels, unit_of
from loadlens.core.results.components.sums import row_problem
from loadlens.core.results.fatigue.damage import Stack
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.fatigue.spectra import lifetime_weighting, stored_histograms
from loadlens.core.results.frames import quick_frame
from loadlens.core.results.surface.inputs import surfaces
from loadlens.core.store.component_recipes import duty_recipes, revolution_recipes, swing_recipes

SWINGING = "It swings, so its rating life compares designs, and is no rating by itself."


class _Turned(NamedTuple):
    """Σ δ and Σ δ·|load|ᵖ by channel and wind bin, for a bin factor of 1."""

    turns: Floats
    powers: Floats
    hours: Floats
    left_out: int
    problem: str | None
    unit: str = ""
    labels: Sequence[str] = ("",)

    def worst(self, evaluation: Evaluation) -> int:
        return int(np.nan_to_num(self.powers @ evaluation.factor).argmax())


def _turned(evaluation: Evaluation, bearing: Bearing) -> _Turned:
    def compute() -> _Turned:
        unknown, campaign = np.full((1, len(evaluation.factor)), np.nan), evaluation.campaign
        if problem := row_problem(evaluation, bearing):
            return _Turned(unknown, unknown, unknown[0], 0, problem)
        campaign.require(revolution_recipes(bearing))
        sums, weighting, problem = with_weights(evaluation, bearing, *revolution_sums(evaluation, bearing))
        turns, powers = (
            (unknown, unknown) if problem else np.apply_along_axis(evaluation.runs.per_bin, 2, sums * weighting.base)
        )
        names = unit_of(campaign, bearing.sources[1]), channel_labels(campaign, bearing)
        return _Turned(turns, powers, weighting.hours, int(weighting.left_out.sum()), problem, *names)

    return evaluation.included_runs.cache(("turned", bearing.name), compute)


def _turned_in_this_air(evaluation: Evaluation, bearing: Bearing) -> _Turned:
    """With a surface, both sums are fitted, as two requests of a stack."""
    turned = _turned(evaluation, bearing)
    if turned.problem or not surfaces(evaluation):
        return turned

    def compute() -> Stack:
        (sums, usable, _), count, blank = revolution_sums(evaluation, bearing), len(turned.turns), objects([None] * 2)
        binned, hours = np.vstack([turned.turns, turned.powers]), np.array([turned.hours] * 2)
        both = Stack(binned, count * np.arange(3), hours, np.full(2, turned.left_out), blank, blank, blank, blank)
        return both.with_surfaces(evaluation, np.full(2, bearing.exponent), lambda i: np.where(usable, sums[i], np.nan))

    both = evaluation.included_runs.cache(("turned, fitted", bearing.name), compute).in_air_of(evaluation)
    turns, powers = np.split(both.damage, 2)
    state = {"hours": both.hours[1], "left_out": int(both.left_out[1]), "problem": both.problems[1]}
    return turned._replace(turns=turns, powers=powers, **state)


def _sound(evaluation: Evaluation, bearing: Bearing) -> _Turned:
    turned = _turned(evaluation, bearing)
    if turned.problem:
        raise InputError(turned.problem)
    return turned


def _bearing_row(evaluation: Evaluation, bearing: Bearing) -> dict[str, object]:
    turned = _turned_in_this_air(evaluation, bearing)
    channel = turned.worst(evaluation)
    revolutions, powers = turned.turns[channel] @ evaluation.factor, turned.powers[channel] @ evaluation.factor
    row: dict[str, object] = {
        "bearing": bearing.name,
        "unit": turned.unit,
        "exponent": bearing.exponent,
        "revolutions": revolutions,
        "equivalent": (powers / revolutions) ** (1 / bearing.exponent) if revolutions else np.nan,
        "capacity": bearing.capacity,
        "motion": None if bearing.problem else "swings" if bearing.swings else "turns",
        "channel": turned.labels[channel],
        "bearing_damage": 360 * powers if bearing.by_stretches else None,
        "sensors": tuple(dict.fromkeys(source.name for source in bearing.sources[::-1])),
        "coverage": evaluation.coverage(turned.hours),
        "left_out": turned.left_out,
        "problem": turned.problem,
    }
    if not bearing.capacity or turned.problem:
        return row
    lives = Lives(evaluation, [bearing])
    judged = {name: column[0] for name, column in lives.verdicts().items()}  # type: ignore[index]
    rating = np.nan if np.isnan(judged["life"]) else ratio(revolutions, lives.damage[0], np.inf).item()
    if bearing.swings:
        judged |= {"exceeded": None, "verdict": None, "note": SWINGING}
    return row | judged | {"rating": rating, "utilisation": lives.utilisation[0]}


def bearing_table(evaluation: Evaluation, bearings: Sequence[Bearing]) -> pd.DataFrame:
    sound = [bearing for bearing in bearings if not row_problem(evaluation, bearing)]
    evaluation.campaign.require([recipe for bearing in sound for recipe in revolution_recipes(bearing)])
    numbers = ["exponent", "revolutions", "equivalent", "life", "rating", "capacity", "utilisation"]
    rest = ["verdict", "exceeded", "motion", "channel", "bearing_damage", "sensors", "note"]
    rows = [{"exceeded": None} | _bearing_row(evaluation, bearing) for bearing in bearings]
    frame = pd.DataFrame(rows, columns=["bearing", "unit", *numbers, *rest, "coverage", "left_out", "problem"])
    return frame.astype(dict.fromkeys([*numbers, "bearing_damage"], float))


class _Duty(NamedTuple):
    """The revolutions and the hours, each by wind bin, load and speed, for a bin factor of 1."""

    amounts: Floats
    loads: BinAxis
    speeds: BinAxis


def _duty(evaluation: Evaluation, bearing: Bearing, channel: int, bins: int | None) -> _Duty:
    def compute() -> _Duty:
        recipes = [duty_recipes(bearing, "turns")[channel], duty_recipes(bearing, "time")[channel]]
        parts = stored_histograms(evaluation, recipes, evaluation.included_runs.fatigue)
        totals = [evaluation.campaign.values(recipe, 3, 4)[0] for recipe in recipes]
        usable = revolution_sums(evaluation, bearing)[1] & complete(totals)
        base = evaluation.included_runs.weighting(usable).base
        used = [(part, np.flatnonzero(base > 0)) for part in parts]
        loads, speeds = common_axes(used, bins)[0], common_axes(used, None)[1]
        amounts = np.zeros((2, len(evaluation.factor), loads.bins, speeds.bins))
        for out, part, total in zip(amounts, parts, (totals[0], totals[1] / 3600), strict=True):
            weights = ratio(base * np.nan_to_num(total), total_counts(part.data, part.spans))
            add_histograms(out, part, evaluation.runs.bin, weights, (loads, speeds))
        return _Duty(amounts, loads, speeds)

    return evaluation.included_runs.cache(("duty", bearing.name, channel, bins), compute)


def _with_state(evaluation: Evaluation, columns: dict[str, Floats], turned: _Turned) -> pd.DataFrame:
    state = {"coverage": evaluation.coverage(turned.hours), "left_out": turned.left_out}
    count = len(next(iter(columns.values())))
    return quick_frame(columns | {name: np.full(count, value) for name, value in state.items()})


def revolution_distribution(evaluation: Evaluation, bearing: Bearing, bins: int | None, by_speed: bool) -> pd.DataFrame:
    """Of the worst channel. By speed it has only the filled cells."""
    turned = _sound(evaluation, bearing)
    duty = _duty(evaluation, bearing, turned.worst(evaluation), bins)
    turns, hours = np.tensordot(evaluation.factor, duty.amounts, (0, 1))
    edges, speeds = evaluation.basis.psf_fatigue * duty.loads.edges, duty.speeds.edges
    if by_speed:
        load, speed = np.nonzero(duty.amounts[1].any(axis=0))
        cells = {"speed_lower": speeds[speed], "speed_upper": speeds[speed + 1]}
        turns, hours, before = turns[load, speed], hours[load, speed], {}
    else:
        load = np.arange(np.flatnonzero(duty.amounts[1].any(axis=(0, 2))).max(initial=0) + 1)
        cells, turns, hours = {}, turns.sum(axis=1)[load], hours.sum(axis=1)[load]
        before = {"reference": (evaluation.reference_factor @ duty.amounts[0].sum(axis=2))[load]}
    mean_speed = ratio(turns, hours, np.nan) / (10 if bearing.swings else 60)  # From revolutions an hour.
    columns = {"lower": edges[load], "upper": edges[load + 1], **cells, "revolutions": turns, "hours": hours}
    return _with_state(evaluation, columns | {"speed": mean_speed} | before, turned)


def _swing_sums(evaluation: Evaluation, bearing: Bearing) -> tuple[Floats, _Turned]:
    """The lifetime's sums of `swing_duty`, for the channel with the worst load."""
    if not (bearing.swings or bearing.problem):
        raise InputError(f"{bearing.name} turns, and has no swings. Name a bearing whose row has an Angle.")
    turned = _sound(evaluation, bearing)
    channel = turned.worst(evaluation)

    def compute() -> tuple[Floats, _Turned]:
        fields = evaluation.campaign.values(swing_recipes(bearing)[channel])
        weighting = lifetime_weighting(evaluation, bearing, [fields[0]])
        by_bin = np.array([evaluation.runs.per_bin(row) for row in np.nan_to_num(fields) * weighting.base])
        return by_bin, turned._replace(hours=weighting.hours, left_out=int(weighting.left_out.sum()))

    by_bin, state = evaluation.included_runs.cache(("swings", bearing.name, channel), compute)
    return by_bin @ evaluation.factor, state


def _split(sums: Floats) -> list[Floats]:
    """The reversals, the cycles and the travel by amplitude, and the seconds by rate."""
    return np.split(sums, np.cumsum([1, len(AMPLITUDES), len(AMPLITUDES)]))


def swing_classes(evaluation: Evaluation, bearing: Bearing, by: Literal["amplitude", "rate"]) -> pd.DataFrame:
    sums, state = _swing_sums(evaluation, bearing)
    _, cycles, travel, seconds = _split(sums)
    edges = AMPLITUDES if by == "amplitude" else RATES
    amounts = {"cycles": cycles, "travel": travel} if by == "amplitude" else {"hours": seconds / 3600}
    return _with_state(evaluation, {"lower": edges, "upper": np.append(edges[1:], np.inf), **amounts}, state)


def _duty_row(evaluation: Evaluation, bearing: Bearing) -> dict[str, object]:
    if problem := _turned(evaluation, bearing).problem:
        return {"bearing": bearing.name, "left_out": 0, "problem": problem}
    sums, state = _swing_sums(evaluation, bearing)
    reversals, cycles, travel, seconds = (part.sum() for part in _split(sums))
    moving = seconds - _split(sums)[3][0]
    return {
        "bearing": bearing.name,
        "travel": travel,
        "reversals": reversals,
        "amplitude": travel / (4 * cycles) if cycles else np.nan,
        "moving": moving / 3600,
        "rate": travel / moving if moving > 1e-9 * seconds else np.nan,
        "coverage": evaluation.coverage(state.hours),
        "left_out": state.left_out,
        "problem": None,
    }


def swing_table(evaluation: Evaluation, bearings: Sequence[Bearing]) -> pd.DataFrame:
    columns = ["bearing", "travel", "reversals", "amplitude", "moving", "rate", "coverage", "left_out", "problem"]
    return pd.DataFrame([_duty_row(evaluation, bearing) for bearing in bearings], columns=columns)
