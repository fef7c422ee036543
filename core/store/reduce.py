"""Reducing one run to the numbers that its recipes ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loadlens.core.analysis.extremes import ROSE_ANGLES, convex_hull, project, simultaneous_loads
from loadlens.core.analysis.histograms import Bytes, cycle_histograms, level_histograms
from loadlens.core.analysis.peaks import in_sector, window_peaks
from loadlens.core.analysis.rainflow import COUNTERS, Cycles, damage_sums, goodman, largest_means
from loadlens.core.analysis.sampling import even_step
from loadlens.core.analysis.signals import window
from loadlens.core.analysis.statistics import mean_directions, moments
from loadlens.core.analysis.units import radians_per
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.store.channels import Layout, SignalReader
from loadlens.core.store.frozen import Freeze, FreezeWatch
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
    a signal is not finite. `fingerprint` is that of the run's files.
    """

    channels: tuple[Channel, ...]
    warnings: tuple[str, ...]
    facts: Floats
    values: Floats
    spans: Ints
    data: list[Bytes] = field(default_factory=list)
    gaps: dict[str, float] = field(default_factory=dict)
    packed: int = 0
    frozen: tuple[Freeze, ...] = ()
    fingerprint: int = 0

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


@dataclass
class _Block:
    """Signals that are decoded together, and what is computed from them.

    `joint` has the recipes that join their signals, with their numbers and rows. `wind` is the wind speed's row.
    """

    signals: list[Signal]
    read: SignalReader
    tasks: list[_Task] = field(default_factory=list)
    joint: list[tuple[int, Recipe, list[int]]] = field(default_factory=list)
    wind: int | None = None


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
        singles: dict[Signal, list[tuple[int, Recipe]]] = {}
        joint = []
        for column, given in enumerate(recipes):
            recipe = None if layout.fault(given.signals) else _with_unit(given, layout)
            if recipe and len(recipe.signals) == 1 and recipe.kind != "peaks":
                singles.setdefault(recipe.signals[0], []).append((column, recipe))
            elif recipe:
                joint.append((column, recipe))
        signals = list(singles)
        self._blocks = [
            _Block(part, SignalReader(layout, part), self._tasks([singles[signal] for signal in part]))
            for part in (signals[start : start + block] for start in range(0, len(signals), block))
        ]
        for column, recipe in joint:
            holder, rows = self._holding(recipe.signals, layout)
            holder.joint.append((column, recipe, rows))
        if wind := wind_channel(channels):
            by_name = Signal(Ref(wind.name))
            holder, [holder.wind] = self._holding([by_name if by_name in singles else Signal(Ref(wind.nr))], layout)

    def _holding(self, signals: Sequence[Signal], layout: Layout) -> tuple[_Block, list[int]]:
        """A block that has all these signals, and their rows in it. Decoding them again is the last resort."""
        wanted = set(signals)
        block = next((block for block in self._blocks if wanted.issubset(block.signals)), None)
        if block is None:
            block = _Block(list(signals), SignalReader(layout, signals))
            self._blocks.append(block)
        return block, [block.signals.index(signal) for signal in signals]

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
        values = np.full(self._offsets[-1], np.nan)
        spans = np.zeros((len(self._offsets) - 1, 2), dtype=np.int64)
        out = Reduced(series.channels, series.warnings, facts, values, spans)
        watch = FreezeWatch(series, kept)
        watched = replace(series, read=watch.read)
        for block in self._blocks:
            rows = block.read(watched, kept)
            statistics = moments(rows, time)
            if block.wind is not None:
                facts[3:] = statistics[block.wind, :3]
            for column, recipe, own in block.joint:
                if not np.isnan(statistics[own, 0]).any():
                    fields = _reduce_joint(out, column, recipe, rows[own], time)
                    values[self._offsets[column] : self._offsets[column + 1]] = fields.ravel()
            if block.tasks:
                _reduce_block(out, block, rows, time, statistics)
        out.frozen = watch.freezes()
        return out


def _reduce_block(out: Reduced, block: _Block, rows: Floats, time: Floats, statistics: Floats) -> None:
    spoilt = np.isnan(statistics[:, 0])
    for row in np.flatnonzero(spoilt):
        out.gaps[signal_key(block.signals[row])] = float(time[np.argmin(np.isfinite(rows[row]))])
        rows[row] = statistics[row] = 0.0
    counted: dict[tuple[str | None, bytes], Cycles] = {}
    for task in block.tasks:
        like = task.like
        key = (like.counting, task.rows.tobytes())
        own = rows if task.whole or like.kind == "moments" or key in counted else rows[task.rows]
        if like.counting:
            cycles = counted[key] = counted.get(key) or COUNTERS[like.counting](own)
        if like.kind == "moments":
            fields = statistics[task.rows]
        elif like.kind == "angles":
            fields = mean_directions(own, radians_per(like.unit or "") or np.nan)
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
    if recipe.kind == "peaks":
        maxima, minima = _peaks(recipe, rows, time)
        length = _pack_numbers(out, column, np.concatenate([maxima, minima]))
        return np.array([even_step(time) is not None, len(maxima), length], dtype=np.float64)
    x, y = rows
    if recipe.kind == "rose":
        return damage_sums(COUNTERS[recipe.counting or ""](project(x, y, ROSE_ANGLES)), recipe.slopes).T
    corners = convex_hull(x, y)
    return np.array([_pack_numbers(out, column, np.column_stack([x[corners], y[corners], time[corners]]))])


def _pack_numbers(out: Reduced, column: int, numbers: Floats) -> float:
    data = numbers.astype("<f8").ravel().view(np.uint8)
    out.pack(np.array([column]), data, np.array([0, len(data)]))
    return float(len(data))


def _peaks(recipe: Recipe, rows: Floats, time: Floats) -> list[Floats]:
    """The maxima and the minima of the signals' envelope, as rows of load and time."""
    azimuths, loads = np.split(rows, [recipe.azimuths or 0])
    degrees = 180 / np.pi if radians_per(recipe.unit or "") == 1 else 1.0
    kept = in_sector(degrees * azimuths, len(loads), recipe.sector) if recipe.sector else True
    found = []
    for sign in (1.0, -1.0):
        envelope = np.where(kept, sign * loads, -np.inf).max(axis=0)
        at = window_peaks(envelope, time, recipe.window or 0.0)
        found.append(np.column_stack([sign * envelope[at], time[at]]))
    return found
