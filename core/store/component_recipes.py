"""The recipes of details and bearings, and which of them each needs. As with any recipe, no key may ever change."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from loadlens.core.analysis.cycle_lists import Words, merged_ranges, single_cycles, suits_merged_ranges
from loadlens.core.analysis.histograms import duty_histogram
from loadlens.core.analysis.rainflow import COUNTERS, Cycles
from loadlens.core.analysis.revolutions import AMPLITUDES, RATES, rolling_damage, step_turns, stretch_damage, swing_duty
from loadlens.core.analysis.tubes import TUBE_ANGLES, around_tube, section_area, section_modulus
from loadlens.core.analysis.units import Quantity, size_of, unit_key
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.components import Bearing, Detail, Laminate, Part, Source
from loadlens.core.store.channels import Layout
from loadlens.core.store.recipes import Recipe, Reduction, Samples, with_bytes

#: What a tube's Mx, My and Fz are.
TUBE_QUANTITIES: tuple[Quantity, ...] = ("moment", "moment", "force")
#: In place of a unit: that of the run's own channel.
_OWN_UNIT = "file"
#: One list of single cycles serves this slope and all flatter curves.
_FLAT_SLOPE = 8.0


@dataclass(frozen=True)
class _InUnits(Recipe):
    """Its first signals are converted from these `units`. A run whose unit is of the wrong kind gives nothing."""

    units: tuple[str, ...]

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return ("angle",)

    @property
    def sizes(self) -> Floats:
        """NaN for a unit that is not of its signal's quantity."""
        return np.array(list(map(size_of, self.units, self.quantities)), dtype=float)

    def for_channels(self, layout: Layout) -> Self | None:
        pairs = zip(self.units, self.signals, strict=False)
        known = replace(self, units=tuple(layout.unit(signal) if unit == _OWN_UNIT else unit for unit, signal in pairs))
        return None if np.isnan(known.sizes).any() else known


@dataclass(frozen=True)
class Ranges(Recipe):
    """A list of cycles, as `cycle_lists` describes. With a `slope` it has single cycles, and else merged ones.

    The fields of each list are its largest range and, for single cycles, their least and greatest mean.
    """

    kind, packed = "ranges", True

    counting: str
    slope: float | None

    @property
    def lists(self) -> int:
        """How many a run has."""
        return 1

    @property
    def width(self) -> int:
        return self.lists * (3 if self.slope else 1) + 1

    @property
    def record_words(self) -> int:
        return 3 if self.slope else 2

    def _listed(self, cycles: Cycles) -> tuple[Floats, Words, Ints]:
        return single_cycles(cycles, self.slope) if self.slope else merged_ranges(cycles)

    def reduce(self, samples: Samples) -> Reduction:
        heads, records, starts = self._listed(samples.cycles(self.counting))
        return with_bytes(heads, records.astype("<u2").ravel().view(np.uint8), starts * 2 * self.record_words)


@dataclass(frozen=True)
class TubeRanges(Ranges, _InUnits):
    """The lists of a tube's stress times its section modulus, in MNm, at each angle. `lever` is W/A in m.

    Without Fz there is no lever, so that any diameter and wall can use the lists. Unless their means are kept, half a
    turn then has them all.
    """

    kind, joint = "tube", True

    lever: float | None

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return TUBE_QUANTITIES

    @property
    def lists(self) -> int:
        return len(TUBE_ANGLES) // (1 if self.lever or self.slope else 2)

    def reduce(self, samples: Samples) -> Reduction:
        sizes = self.sizes
        sizes[2:] *= self.lever or 0.0
        loads = around_tube(samples.signals, sizes, TUBE_ANGLES[: self.lists])
        heads, records, _ = self._listed(COUNTERS[self.counting](loads))
        data = records.astype("<u2").ravel().view(np.uint8)
        return with_bytes(heads.reshape(1, -1), data, np.array([0, len(data)]))


@dataclass(frozen=True)
class _Turning(_InUnits):
    """Its signals are a `motion` and a load."""

    joint = True

    motion: Literal["angle", "speed"]

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (self.motion,)

    def _turns(self, samples: Samples) -> Floats:
        return step_turns(samples.signals[0] * self.sizes[0], samples.time, self.motion == "angle")


@dataclass(frozen=True)
class Revolutions(_Turning):
    """Σ δ and Σ δ·|load|ᵖ, over the steps' revolutions δ."""

    kind, width = "revolutions", 2

    exponent: float

    def reduce(self, samples: Samples) -> Reduction:
        turns = self._turns(samples)
        return Reduction(np.array([turns.sum(), rolling_damage(turns, samples.signals[1], self.exponent)]))


class Stretches(Revolutions):
    """The same by Pdap's stretches."""

    kind = "stretches"

    def reduce(self, samples: Samples) -> Reduction:
        angle, moment = samples.signals
        degrees = angle if unit_key(self.units[0]) == "deg" else angle * (360 * self.sizes[0])
        return Reduction(np.array(stretch_damage(degrees, moment, self.exponent)) / 360)


@dataclass(frozen=True)
class DutyHistogram(_Turning):
    """The revolutions or the seconds, by load and speed. The fields are a histogram's head, and their sum.

    The speed is in rpm, and that of an angle in degrees a second.
    """

    kind, width, packed = "duty", 5, True

    of: Literal["turns", "time"]

    def reduce(self, samples: Samples) -> Reduction:
        turns, steps = self._turns(samples), np.diff(samples.time)
        speeds = np.divide(turns, steps, out=np.zeros(len(steps)), where=steps > 0)
        amounts = turns if self.of == "turns" else steps
        # Rounding must not put a steady 12 rpm below the edge at 12.
        head, data = duty_histogram(
            samples.signals[1], speeds * (60 if self.motion == "speed" else 360) * (1 + 1e-9), amounts
        )
        return with_bytes(np.array([[*head, amounts.sum()]]), data, np.array([0, len(data)]))


class Swings(_InUnits):
    """What `swing_duty` gives of an angle."""

    kind, width, joint = "swings", 1 + 2 * len(AMPLITUDES) + len(RATES), True

    def reduce(self, samples: Samples) -> Reduction:
        return Reduction(swing_duty(samples.signals[0] * self.sizes[0], samples.time))


def _unit(source: Source) -> str:
    return unit_key(source.unit) or _OWN_UNIT


def _single_cycles_slope(detail: Detail) -> float | None:
    """None where merged cycles serve."""
    curve = detail.curve
    assert curve
    if isinstance(curve, Laminate):
        return min(float(curve.m), _FLAT_SLOPE)
    if suits_merged_ranges(curve) and not detail.cutoff:
        return None
    return float(min(curve.m, curve.m2 or curve.m, 3))  # So that any standard's curve can take its place.


def cycle_recipes(detail: Detail, counting: str) -> list[Ranges]:
    """One for each channel. No curve of a standard, and no factor, changes them."""
    slope = _single_cycles_slope(detail)
    if not (detail.diameter and detail.thickness):
        return [Ranges(signals, counting, slope) for signals in detail.channels]
    section = detail.diameter, detail.thickness
    lever = float(f"{section_modulus(*section) / section_area(*section):.9g}") if len(detail.sources) > 2 else None
    units = tuple(map(_unit, detail.sources))
    return [TubeRanges(signals, units, counting, slope, lever) for signals in detail.channels]


def _motion(bearing: Bearing) -> tuple[tuple[str], Literal["angle", "speed"]]:
    return (_unit(bearing.sources[0]),), "angle" if bearing.swings else "speed"


def revolution_recipes(bearing: Bearing) -> list[Recipe]:
    kind = Stretches if bearing.by_stretches else Revolutions
    return [kind(signals, *_motion(bearing), float(bearing.exponent)) for signals in bearing.channels]


def duty_recipes(bearing: Bearing, of: Literal["turns", "time"]) -> list[Recipe]:
    return [DutyHistogram(signals, *_motion(bearing), of) for signals in bearing.channels]


def swing_recipes(bearing: Bearing) -> list[Recipe]:
    return [Swings(signals[:1], _motion(bearing)[0]) for signals in bearing.channels]


def part_recipes(part: Part, counting: str) -> list[Recipe]:
    """What a build stores for a detail or a bearing."""
    if part.problem:
        return []
    if isinstance(part, Detail):
        return [*cycle_recipes(part, counting)]
    swings = swing_recipes(part) if part.swings else []
    return [*revolution_recipes(part), *duty_recipes(part, "turns"), *duty_recipes(part, "time"), *swings]
