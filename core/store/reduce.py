"""Reducing one run to the numbers that its recipes ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loadlens.core.analysis.signals import window
from loadlens.core.analysis.statistics import moments
from loadlens.core.model.arrays import Bytes, Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import Call, Ref, Signal
from loadlens.core.store.channels import Layout, SignalReader
from loadlens.core.store.frozen import Freeze, FreezeWatch
from loadlens.core.store.recipes import Recipe, Reduction, Samples, signal_key
from loadlens.core.workbook.channels import horizontal_wind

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

    def pack(self, columns: Ints | int, reduction: Reduction) -> None:
        """Keep the byte strings of the recipes with these numbers, if they have any."""
        if reduction.data is not None and reduction.starts is not None:
            starts = self.packed + reduction.starts
            self.spans[columns] = np.column_stack([starts[:-1], starts[1:]])
            self.data.append(reduction.data)
            self.packed += len(reduction.data)


@dataclass(frozen=True)
class _Task:
    """Recipes of one signal that differ only in it: their rows in a block, their numbers and their fields.

    A row may occur twice. `in_order` says that the rows are the block's first, so that they need no copy.
    """

    like: Recipe
    rows: Ints
    columns: Ints
    fields: Ints
    in_order: bool


@dataclass
class _Block:
    """Signals that are decoded together, and what is computed from them.

    `joint` has the recipes that join their signals, with their numbers and rows. `wind` is the wind speed's row.
    """

    signals: list[Signal]
    read: SignalReader
    tasks: list[_Task] = field(default_factory=list)
    joint: list[tuple[int, Recipe, Ints]] = field(default_factory=list)
    wind: int | None = None


def kept_samples(series: TimeSeries, settling: float, duration: float | None) -> slice:
    kept = window(series.time, settling, duration)
    if kept.stop - kept.start < 2 or series.time[kept.stop - 1] == series.time[kept.start]:
        length = series.time[-1] - series.time[0]
        mend = f"Shorten its Settling of {settling:g} s, or simulate" if settling else "Simulate"
        raise InputError(f"it lasts {length:g} s, which leaves nothing to analyse. {mend} it again.")
    return kept


def _speed(components: list[Ref]) -> Signal:
    return Signal(components[0] if len(components) == 1 else Call("hypot", tuple(components)))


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
            recipe = None if layout.fault(given.signals) else given.for_channels(layout)
            if recipe and not recipe.joint:
                singles.setdefault(recipe.signals[0], []).append((column, recipe))
            elif recipe:
                joint.append((column, recipe))
        if wind := horizontal_wind(channels):  # It is decoded with the others, so that the file is read once.
            by_name, by_number = _speed([Ref(c.name) for c in wind]), _speed([Ref(c.nr) for c in wind])
            singles.setdefault(speed := by_name if by_name in singles else by_number, [])
        signals = list(singles)
        self._blocks = [
            _Block(part, SignalReader(layout, part), self._tasks([singles[signal] for signal in part]))
            for part in (signals[start : start + block] for start in range(0, len(signals), block))
        ]
        for column, recipe in joint:
            holder, rows = self._holding(recipe.signals, layout)
            holder.joint.append((column, recipe, np.array(rows)))
        if wind:
            holder, [holder.wind] = self._holding([speed], layout)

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
        for row, recipes in enumerate(by_row):
            for column, recipe in recipes:
                alike.setdefault(replace(recipe, signals=()), []).append((row, column))
        tasks = []
        for like, members in alike.items():
            rows, columns = np.array(members).T
            fields = self._offsets[columns, None] + np.arange(like.width)
            tasks.append(_Task(like, rows, columns, fields, np.array_equal(rows, np.arange(len(rows)))))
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
            for column, recipe, members in block.joint:
                if not np.isnan(statistics[members, 0]).any():
                    reduction = recipe.reduce(Samples(rows, statistics, time, members))
                    values[self._offsets[column] : self._offsets[column + 1]] = reduction.fields.ravel()
                    out.pack(column, reduction)
            if block.tasks:
                _reduce_block(out, block, rows, time, statistics)
        out.frozen = watch.freezes()
        out.warnings = tuple(dict.fromkeys((*series.warnings, *series.late_warnings)))
        return out


def _reduce_block(out: Reduced, block: _Block, rows: Floats, time: Floats, statistics: Floats) -> None:
    """A signal that is not finite throughout goes through the kernels as zeros, and its fields become NaN."""
    spoilt = np.isnan(statistics[:, 0])
    for row in np.flatnonzero(spoilt):
        if any(row in task.rows for task in block.tasks):
            out.gaps[signal_key(block.signals[row])] = float(time[np.argmin(np.isfinite(rows[row]))])
        rows[row] = statistics[row] = 0.0
    samples: dict[bytes, Samples] = {}
    for task in block.tasks:
        if (key := task.rows.tobytes()) not in samples:
            samples[key] = Samples(rows, statistics, time, slice(len(task.rows)) if task.in_order else task.rows)
        reduction = task.like.reduce(samples[key])
        reduction.fields[spoilt[task.rows], : -1 if task.like.packed else None] = np.nan
        out.values[task.fields] = reduction.fields
        out.pack(task.columns, reduction)
