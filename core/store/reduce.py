"""Reducing one run to the numbers that its recipes ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loadlens.core.analysis.extremes import ROSE_ANGLES, convex_hull, project, simultaneous_loads
from loadlens.core.analysis.histograms import Bytes, cycle_histograms, level_histograms
from loadlens.core.analysis.rainflow import COUNTERS, Cycles, damage_sums, goodman, largest_means
from loadlens.core.analysis.signals import window
from loadlens.core.analysis.statistics import moments
from loadlens.core.analysis.units import radians_per
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.store.channels import Layout, SignalReader
from loadlens.core.store.recipes import Recipe, signal_key
from loadlens.core.workbook import wind_channel

#: Samples that are decoded at a time. It bounds a worker's memory, whatever the number of sensors.
BLOCK_SAMPLES = 2**21

#: What is kept of every run, whatever its recipes. The times are those of the window.
FACTS = ("t0", "t_end", "samples", "wind_min", "wind_max", "wind_mean")


@dataclass
class Reduced:
    """One run's numbers: the recipes' fields end to end in `values`, NaN where a signal cannot be made.

    `spans` has each recipe's stretch of `data` joined. `gaps` gives, by signal key, the first time at which
    a signal is not finite.
    """

    channels: tuple[Channel, ...]
    warnings: tuple[str, ...]
    facts: Floats
    values: Floats
    spans: Ints
    data: list[Bytes] = field(default_factory=list)
    gaps: dict[str, float] = field(default_factory=dict)
    packed: int = 0

    @property
    def nbytes(self) -> int:
        """About the memory that the run takes, with an allowance for its name and Python's objects."""
        return self.values.nbytes + self.spans.nbytes + self.packed + 1000

    def pack(self, columns: Ints, data: Bytes, starts: Ints) -> None:
        self.spans[columns, 0], self.spans[columns, 1] = self.packed + starts[:-1], self.packed + starts[1:]
        self.data.append(data)
        self.packed += len(data)


@dataclass(frozen=True)
class _Task:
    """Recipes of one signal that differ only in it: their rows in a block, their numbers and their fields.

    A row may occur twice. `whole` says that the rows are the block's own, so that they need no copy.
    """

    like: Recipe
    rows: Ints
    columns: Ints
    fields: Ints
    whole: bool


def kept_samples(series: TimeSeries, settling: float, duration: float | None) -> slice:
    kept = window(series.time, settling, duration)
    if kept.stop - kept.start < 2 or series.time[kept.stop - 1] == series.time[kept.start]:
        length = series.time[-1] - series.time[0]
        mend = f"Shorten its Settling of {settling:g} s, or simulate" if settling else "Simulate"
        raise InputError(f"it lasts {length:g} s, which leaves nothing to analyse. {mend} it again.")
    return kept


def _with_unit(recipe: Recipe, layout: Layout) -> Recipe | None:
    """An angle's recipe with its unit settled; None if the channel turns out to be no angle."""
    if not (recipe.unit or "").startswith("file"):
        return recipe
    unit = layout.unit(recipe.signals[0])
    if radians_per(unit):
        return replace(recipe, unit=unit)
    return replace(recipe, unit="deg") if recipe.unit == "file|deg" else None


class Plan:
    """How to compute some recipes from runs that have the same channels and about the same length.

    Recipes that differ only in their signal go through the kernels together, so that little time is spent
    in Python, where threads wait for each other.
    """

    def __init__(self, channels: tuple[Channel, ...], recipes: Sequence[Recipe], block: int) -> None:
        layout = Layout(channels)
        self._offsets = np.cumsum([0, *(recipe.width for recipe in recipes)])
        wind = wind_channel(channels)
        self._wind = None if wind is None else layout.position(Ref(wind.nr))
        singles: dict[Signal, list[tuple[int, Recipe]]] = {}
        self._joint: list[tuple[int, Recipe, SignalReader]] = []
        for column, given in enumerate(recipes):
            recipe = None if layout.fault(given.signals) else _with_unit(given, layout)
            if recipe and len(recipe.signals) == 1:
                singles.setdefault(recipe.signals[0], []).append((column, recipe))
            elif recipe:
                self._joint.append((column, recipe, SignalReader(layout, recipe.signals)))
        signals = list(singles)
        self._blocks = [
            (part, SignalReader(layout, part), self._tasks([singles[signal] for signal in part]))
            for part in (signals[start : start + block] for start in range(0, len(signals), block))
        ]

    def _tasks(self, by_row: list[list[tuple[int, Recipe]]]) -> list[_Task]:
        alike: dict[Recipe, list[tuple[int, int]]] = {}
        for row, own in enumerate(by_row):
            for column, recipe in own:
                alike.setdefault(replace(recipe, signals=()), []).append((row, column))
        tasks = []
        for like, members in alike.items():
            rows, columns = np.array(members).T
            fields = self._offsets[columns, None] + np.arange(like.width)
            tasks.append(_Task(like, rows, columns, fields, np.array_equal(rows, np.arange(len(by_row)))))
        return tasks

    def __call__(self, series: TimeSeries, kept: slice) -> Reduced:
        time = np.ascontiguousarray(series.time[kept])
        facts = np.array([time[0], time[-1], len(time), np.nan, np.nan, np.nan])
        if self._wind is not None:
            facts[3:] = moments(np.ascontiguousarray(series.read([self._wind])[:, kept]), time)[0, :3]
        values = np.full(self._offsets[-1], np.nan)
        spans = np.zeros((len(self._offsets) - 1, 2), dtype=np.int64)
        out = Reduced(series.channels, series.warnings, facts, values, spans)
        for signals, read, tasks in self._blocks:
            _reduce_block(out, signals, read(series, kept), time, tasks)
        for column, recipe, read in self._joint:
            rows = read(series, kept)
            if np.isfinite(rows).all():
                fields = _reduce_joint(out, column, recipe, rows, time)
                values[self._offsets[column] : self._offsets[column + 1]] = fields.ravel()
        return out


def _reduce_block(out: Reduced, signals: list[Signal], rows: Floats, time: Floats, tasks: list[_Task]) -> None:
    statistics = moments(rows, time)
    spoilt = np.isnan(statistics[:, 0])
    for row in np.flatnonzero(spoilt):
        out.gaps[signal_key(signals[row])] = float(time[np.argmin(np.isfinite(rows[row]))])
        rows[row] = statistics[row] = 0.0
    counted: dict[tuple[str, bytes], Cycles] = {}
    for task in tasks:
        like = task.like
        own = rows if task.whole or like.kind == "moments" else rows[task.rows]
        if like.counting:
            key = (like.counting, task.rows.tobytes())
            cycles = counted[key] = counted.get(key) or COUNTERS[like.counting](own)
        if like.kind == "moments":
            fields = statistics[task.rows]
        elif like.kind == "angles":
            radians = own * (radians_per(like.unit or "") or np.nan)
            fields = np.column_stack([np.sin(radians).mean(axis=1), np.cos(radians).mean(axis=1)])
        elif like.kind == "damage":
            sums = damage_sums(goodman(cycles, like.lult) if like.lult else cycles, like.slopes)
            fields = np.column_stack([sums, largest_means(cycles)])
        else:
            heads, data, starts = (
                cycle_histograms(cycles)
                if like.kind == "cycles"
                else level_histograms(own, time, statistics[task.rows, :2])
            )
            fields = np.column_stack([heads, np.diff(starts)])
            out.pack(task.columns, data, starts)
        fields[spoilt[task.rows], : -1 if like.kind in ("cycles", "levels") else None] = np.nan
        out.values[task.fields] = fields


def _reduce_joint(out: Reduced, column: int, recipe: Recipe, rows: Floats, time: Floats) -> Floats:
    if recipe.kind == "simultaneous":
        return simultaneous_loads(rows, time)
    x, y = rows
    if recipe.kind == "rose":
        return damage_sums(COUNTERS[recipe.counting or ""](project(x, y, ROSE_ANGLES)), recipe.slopes).T
    corners = convex_hull(x, y)
    data = np.column_stack([x[corners], y[corners], time[corners]]).astype("<f8").ravel().view(np.uint8)
    out.pack(np.array([column]), data, np.array([0, len(data)]))
    return np.array([float(len(data))])
