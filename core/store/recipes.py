"""Recipes: what is computed from each run. Each kind is a class that knows its key, its width and its reduction.

A recipe's key names its column in the store, so no kind's key may ever change.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import ClassVar, NamedTuple, Self

import numpy as np

from loadlens.core.analysis.extremes import COMPONENTS, KINDS, ROSE_ANGLES, convex_hull, project, simultaneous_loads
from loadlens.core.analysis.histograms import cycle_histograms, level_histograms
from loadlens.core.analysis.peaks import in_sector, window_peaks
from loadlens.core.analysis.rainflow import COUNTERS, WHOLE_SLOPES, Cycles, damage_sums, goodman, largest_means
from loadlens.core.analysis.sampling import even_step
from loadlens.core.analysis.statistics import MOMENTS, mean_directions
from loadlens.core.analysis.units import radians_per
from loadlens.core.model.arrays import Bytes, Floats, Ints
from loadlens.core.model.signal import Call, Formula, Ref, Signal
from loadlens.core.store.channels import Layout


def _plain(formula: Formula) -> object:
    if isinstance(formula, Ref):
        return {"channel": formula.key}
    if isinstance(formula, Call):
        return [formula.function, *map(_plain, formula.args)]
    return float(formula)


@lru_cache(maxsize=4096)
def signal_key(signal: Signal) -> str:
    steps = [[step.name, *map(float, step.args)] for step in signal.prepare]
    return json.dumps([_plain(signal.formula), *steps], separators=(",", ":"))


class Samples:
    """Some of the signals that are decoded from one run. Recipes of the same signals share their counted cycles."""

    def __init__(self, block: Floats, moments: Floats, time: Floats, rows: Ints | slice) -> None:
        self._block, self._rows = block, rows
        self.time, self.moments = time, moments[rows]
        self._cycles: dict[str, Cycles] = {}

    @property
    def signals(self) -> Floats:
        """A row for each signal."""
        return self._block[self._rows]

    def cycles(self, counting: str) -> Cycles:
        if counting not in self._cycles:
            self._cycles[counting] = COUNTERS[counting](self.signals)
        return self._cycles[counting]


class Reduction(NamedTuple):
    """A row of `fields` for each recipe. Those of a packed kind also get the stretches of `data` between `starts`."""

    fields: Floats
    data: Bytes | None = None
    starts: Ints | None = None


def with_bytes(heads: Floats, data: Bytes, starts: Ints) -> Reduction:
    return Reduction(np.column_stack([heads, np.diff(starts)]), data, starts)


def _with_numbers(head: Sequence[float], numbers: Floats) -> Reduction:
    data = numbers.astype("<f8").ravel().view(np.uint8)
    return with_bytes(np.array([head], dtype=np.float64), data, np.array([0, len(data)]))


@dataclass(frozen=True)
class Recipe(ABC):
    """The signals that a reduction takes. A kind adds a field for each setting that changes its numbers."""

    #: The first word of the key.
    kind: ClassVar[str]
    #: Whether it also keeps a byte string for each run. Its last field is then that string's length.
    packed: ClassVar[bool] = False
    #: Whether it reduces its signals together. Otherwise it has one, and `reduce` serves many such recipes at once.
    joint: ClassVar[bool] = False

    signals: tuple[Signal, ...]

    @cached_property
    def key(self) -> str:
        words = [self.kind, *map(signal_key, self.signals)]
        for setting in fields(self)[1:]:
            if (value := getattr(self, setting.name)) is not None:
                words.append(f"{setting.name}={'..'.join(map(str, value)) if isinstance(value, tuple) else value}")
        return " ".join(words)

    @property
    @abstractmethod
    def width(self) -> int:
        """How many numbers a run gives."""

    @abstractmethod
    def reduce(self, samples: Samples) -> Reduction: ...

    def for_channels(self, layout: Layout) -> Self | None:
        """The recipe as it applies to a run with these channels, or None if it does not."""
        return self


@dataclass(frozen=True)
class _Counted(Recipe):
    """Sums of n·Sᵐ over rainflow cycles. `slope` is None for all the whole slopes at once."""

    counting: str
    slope: float | None

    @cached_property
    def slopes(self) -> tuple[float, ...]:
        return tuple(map(float, range(1, WHOLE_SLOPES + 1))) if self.slope is None else (self.slope,)


@dataclass(frozen=True)
class _WithAngle(Recipe):
    """Its first signal is an angle in `unit`.

    That is `deg`, `rad`, `file` for the channel's own, or `file|deg` for degrees where the channel's own is no angle.
    """

    unit: str | None = None

    def for_channels(self, layout: Layout) -> Self | None:
        if self.unit not in ("file", "file|deg"):
            return self
        if radians_per(unit := layout.unit(self.signals[0])):
            return replace(self, unit=unit)
        return replace(self, unit="deg") if self.unit == "file|deg" else None


class Moments(Recipe):
    """The statistics of `MOMENTS`."""

    kind, width = "moments", len(MOMENTS)

    def reduce(self, samples: Samples) -> Reduction:
        return Reduction(samples.moments.copy())


class MeanAngle(_WithAngle):
    """The mean of an angle's unit vector, from which its circular mean follows."""

    kind, width = "angles", 2

    def reduce(self, samples: Samples) -> Reduction:
        return Reduction(mean_directions(samples.signals, radians_per(self.unit or "") or np.nan))


@dataclass(frozen=True)
class Damage(_Counted):
    """Σ n·Sᵐ for each slope, with Goodman's correction if there is a `lult`. Then the largest |mean| of a cycle."""

    kind = "damage"

    lult: float | None

    @property
    def width(self) -> int:
        return len(self.slopes) + 1

    def reduce(self, samples: Samples) -> Reduction:
        cycles = samples.cycles(self.counting)
        sums = damage_sums(goodman(cycles, self.lult) if self.lult else cycles, self.slopes)
        return Reduction(np.column_stack([sums, largest_means(cycles)]))


@dataclass(frozen=True)
class CycleHistogram(Recipe):
    """Cycles by range and mean."""

    kind, width, packed = "cycles", 4, True

    counting: str

    def reduce(self, samples: Samples) -> Reduction:
        return with_bytes(*cycle_histograms(samples.cycles(self.counting)))


class LevelHistogram(Recipe):
    """Time by load level."""

    kind, width, packed = "levels", 4, True

    def reduce(self, samples: Samples) -> Reduction:
        lowest_and_highest = samples.moments[:, :2].copy()
        return with_bytes(*level_histograms(samples.signals, samples.time, lowest_and_highest))


class SimultaneousLoads(Recipe):
    """All components of a section's load, and the time, at each component's minimum and maximum."""

    kind, joint = "simultaneous", True
    width = len(COMPONENTS) * len(KINDS) * (len(COMPONENTS) + 1)

    def reduce(self, samples: Samples) -> Reduction:
        return Reduction(simultaneous_loads(samples.signals, samples.time))


class DamageRose(_Counted):
    """Σ n·Sᵐ of x·cos θ + y·sin θ, by slope and then by angle."""

    kind, joint = "rose", True

    @property
    def width(self) -> int:
        return len(self.slopes) * len(ROSE_ANGLES)

    def reduce(self, samples: Samples) -> Reduction:
        x, y = samples.signals
        return Reduction(damage_sums(COUNTERS[self.counting](project(x, y, ROSE_ANGLES)), self.slopes).T)


class Hull(Recipe):
    """The corners of the convex hull round two signals, as rows of x, y and time."""

    kind, width, packed, joint = "hull", 1, True, True

    def reduce(self, samples: Samples) -> Reduction:
        x, y = samples.signals
        corners = convex_hull(x, y)
        return _with_numbers([], np.column_stack([x[corners], y[corners], samples.time[corners]]))


@dataclass(frozen=True)
class Peaks(_WithAngle):
    """The maxima and then the minima of the signals' envelope, `window` seconds apart, as rows of load and time.

    The first `azimuths` of the signals say when the others are in the `sector`, in degrees. The fields are whether
    the time steps are even, and the number of maxima.
    """

    kind, width, packed, joint = "peaks", 3, True, True

    window: float = 0.0
    azimuths: int | None = None
    sector: tuple[float, float] | None = None

    def reduce(self, samples: Samples) -> Reduction:
        time = samples.time
        azimuths, loads = np.split(samples.signals, [self.azimuths or 0])
        degrees = 180 / np.pi if radians_per(self.unit or "") == 1 else 1.0
        kept = in_sector(degrees * azimuths, len(loads), self.sector) if self.sector else True
        found = []
        for sign in (1.0, -1.0):
            envelope = np.where(kept, sign * loads, -np.inf).max(axis=0)
            at = window_peaks(envelope, time, self.window)
            found.append(np.column_stack([sign * envelope[at], time[at]]))
        return _with_numbers([even_step(time) is not None, len(found[0])], np.concatenate(found))
