"""Edits that give a recording another time axis."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from loadlens.core.analysis.units import unit_key
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.errors import InputError
from loadlens.core.workbench import arguments
from loadlens.core.workbench.sheet import Sheet, SheetColumn
from loadlens.core.workbench.timeline import Timeline

#: The most samples that resampling or joining may grow a recording to.
MAX_SAMPLES = 25_000_000


def _retimed(
    sheet: Sheet, timeline: Timeline, function: Callable[..., Floats], *notes: str, other: Sheet | None = None
) -> Sheet:
    """Each column becomes a `function` of its values, and of its namesake's in the `other` sheet."""

    def follow(column: SheetColumn) -> SheetColumn:
        if column.lazy is None:
            return column
        more = [other.lazy(_namesake(column, other))] if other else []
        return replace(column, lazy=sheet.made(column.key, function, column.lazy, *more))

    longest = max(sheet.longest + (other.longest if other else 0), len(timeline.time))
    return Sheet(sheet.token, timeline, tuple(map(follow, sheet.columns)), longest, sheet.notes + notes)


def _within(sheet: Sheet, channel: object, low: object, high: object) -> Bools:
    column, ends = sheet.column(channel), arguments.interval(("low", "high"), low, high)
    if column.lazy is None:
        inside = np.zeros(len(sheet.time), bool)
        inside[sheet.timeline.rows(low, high)] = True
        return inside
    values = sheet.values(column)
    return (values >= ends[0]) & (values <= ends[1])


def _only(sheet: Sheet, kept: Bools) -> Sheet:
    index = np.flatnonzero(kept)
    if not len(index):
        raise InputError("no sample would be left. Choose another range.")
    gaps = np.flatnonzero((np.diff(index) > 1) | np.isin(index[1:], sheet.timeline.gaps)) + 1
    return _retimed(sheet, Timeline(sheet.time[kept], gaps), lambda values: values[kept])


def keep(sheet: Sheet, channel: object, low: object = None, high: object = None) -> Sheet:
    return _only(sheet, _within(sheet, channel, low, high))


def drop(sheet: Sheet, channel: object, low: object = None, high: object = None) -> Sheet:
    return _only(sheet, ~_within(sheet, channel, low, high))


def _check_growth(sheet: Sheet, samples: float, mend: str) -> None:
    if samples > max(MAX_SAMPLES, len(sheet.time)):
        raise InputError(f"that would make {samples:,.0f} samples, and the limit is {MAX_SAMPLES:,}. {mend}")


def resample(sheet: Sheet, step: object = None) -> Sheet:
    old, usual = sheet.time, sheet.timeline.usual_step
    if usual is None:
        raise InputError("a single instant cannot be resampled. Keep more samples.")
    new, span = usual if step is None else arguments.positive("step", step), float(old[-1] - old[0])
    _check_growth(sheet, span / new + 1, "Give a longer step.")
    samples = math.floor(span / new + 1e-3) + 1
    if samples < 2:
        raise InputError(f"a step of {new:g} s is longer than the recording, {span:g} s. Give a shorter one.")
    time = old[0] + new * np.arange(samples)
    notes = [f"Resampled to {new:g} s along straight lines, which can cut peaks and so lower extremes and DELs."]
    if new > 1.01 * usual:
        notes.append(f"Resampling does not filter: what lay above {0.5 / new:g} Hz now shows at lower frequencies.")
    if len(sheet.timeline.gaps):
        bridged = span - sheet.timeline.window().duration
        notes.append(f"Straight lines stand for {bridged:g} s of deleted samples, and count in every result.")
    return _retimed(sheet, Timeline(time), lambda values: np.interp(time, old, values), *notes)


def _namesake(column: SheetColumn, other: Sheet) -> SheetColumn:
    try:
        found = other.column(column.key)
    except InputError:
        raise InputError(
            f"the other recording has no channel '{column.key}'. Delete that channel first, or make it after joining."
        ) from None
    ours, theirs = column.channel, found.channel
    if unit_key(ours.unit) != unit_key(theirs.unit):
        raise InputError(
            f"'{column.key}' is in '{ours.unit}' here and in '{theirs.unit}' in the other recording. "
            "Give both one unit, or delete the channel first."
        )
    if column.key != ours.name and ours.description != theirs.description:
        raise InputError(
            f"'{column.key}' is '{ours.description}' here and '{theirs.description}' in the other recording. "
            "Give the channels that belong together one name, or delete this one first."
        )
    return found


def join(sheet: Sheet, other: Sheet) -> Sheet:
    count, samples = len(sheet.time), len(sheet.time) + len(other.time)
    _check_growth(sheet, samples, "Resample to a longer step, or keep a part of each.")
    step = sheet.timeline.usual_step or other.timeline.usual_step
    if step is None:
        raise InputError("two single instants have no time step to be joined by. Keep more samples.")
    # Shifted times no longer look rounded, so equal steps are laid out afresh, to stay even.
    if sheet.timeline.step and other.timeline.step and abs(step - other.timeline.step) * len(other.time) < step / 4:
        time = sheet.time[0] + step * np.arange(samples)
    else:
        time = np.concatenate([sheet.time, other.time - other.time[0] + sheet.time[-1] + step])
    notes = [*other.notes, f"Two recordings meet at {time[count]:g} s. A jump there counts in cycles and spectra."]
    if (surplus := len(other.signals) - len(sheet.signals)) > 0:
        notes.append(f"Channels that only the joined recording has are left out: {surplus:,}.")
    gaps = np.concatenate([sheet.timeline.gaps, other.timeline.gaps + count])
    return _retimed(sheet, Timeline(time, gaps), lambda *parts: np.concatenate(parts), *notes, other=other)
