"""Short lists of a run's cycles, from which the damage under any S-N curve follows with no new read.

A list is a run of records of 16-bit words, largest range first, and ends with a record of zeros. A record has the
square root of its range over the signal's largest, in 65535ths, and its number of half cycles.

For the usual curves of metals, cycles of nearly one range share a record. A laminate's mean, a cut-off or a sharp
knee tells such cycles apart. For those, each cycle that does any damage keeps a record, whose third word places its
mean between the signal's least and greatest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadlens.core.analysis.rainflow import Cycles
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.components import SNCurve
from loadlens.core.model.kernels import kernel

Words = NDArray[np.uint16]

_FULL = 65535
#: Ranges are first sorted into 2⁷ cells in each of so many octaves below the largest, by the bits of a float.
_OCTAVES, _CELL_BITS = 10, 7
_CELLS, _ONE = (_OCTAVES << _CELL_BITS) + 1, 1023 << 52
#: Limits on a record. Its relative width times its share of Σ n·S³ bounds the error at a curve's knee, and the
#: width squared times its share of Σ n·S¹² the error under a flat curve.
_KNEE_ERROR, _SLOPE_ERROR = 1.6e-3, 1e-5
#: The share of Σ n·Sᵐ that is left to the small cycles which share records even among `single_cycles`.
_LUMPED_SHARE = 2e-5


def suits_merged_ranges(curve: SNCurve) -> bool:
    """Whether `merged_ranges` keeps a run's damage under this curve within 0.15 %, wherever its knee lies."""
    second = curve.m2 or curve.m
    return 3 <= curve.m <= second <= min(curve.m + 2, 12)


@kernel(inline="always")
def _put(out: Words, at: int, halves: float, fourth_powers: float) -> int:
    """Add the records of so many half cycles. Their one range keeps Σ n·S⁴, which serves slopes 3 and 5 alike."""
    code, left = max(1, round(_FULL * math.sqrt(math.sqrt(math.sqrt(fourth_powers / halves))))), int(halves)
    while left > 0:
        out[at, 0], out[at, 1] = code, min(left, _FULL)
        left -= _FULL
        at += 1
    return at


@kernel()
def _put_merged(out: Words, at: int, halves: Floats, fourths: Floats) -> int:
    """Add the records of one signal, from its half cycles and their Σ n·S⁴ by cell."""
    filled = np.flatnonzero(halves)
    sizes = np.sqrt(np.sqrt(fourths[filled] / halves[filled]))
    cubes, twelfths = fourths[filled] / sizes, fourths[filled] * sizes**8
    knee_limit, slope_limit = _KNEE_ERROR * cubes.sum(), _SLOPE_ERROR * twelfths.sum()
    top = count = fourth = cube = twelfth = 0.0
    for i, cell in enumerate(filled):
        width = top / sizes[i] - 1
        if count and (
            width > 1 or (cube + cubes[i]) * width > knee_limit or (twelfth + twelfths[i]) * width**2 > slope_limit
        ):
            at = _put(out, at, count, fourth)
            count = fourth = cube = twelfth = 0.0
        top = top if count else sizes[i]
        count, fourth = count + halves[cell], fourth + fourths[cell]
        cube, twelfth = cube + cubes[i], twelfth + twelfths[i]
    return _put(out, at, count, fourth) if count else at


@kernel()
def merged_ranges(cycles: Cycles) -> tuple[Floats, Words, Ints]:
    """Each signal's largest range, the lists of merged cycles, and the record at which each starts."""
    signals = len(cycles.starts) - 1
    heads, starts = np.zeros((signals, 1)), np.zeros(signals + 1, dtype=np.int64)
    out = np.zeros((len(cycles.ranges) + signals, 2), dtype=np.uint16)
    halves, fourths = np.empty(_CELLS), np.empty(_CELLS)
    for signal in range(signals):
        of_signal, at = slice(cycles.starts[signal], cycles.starts[signal + 1]), starts[signal]
        ranges, counts = cycles.ranges[of_signal], cycles.counts[of_signal]
        heads[signal, 0] = largest = ranges.max() if len(ranges) else 0.0
        if 0 < largest < np.inf:
            halves[:], fourths[:] = 0.0, 0.0
            sizes = np.maximum(ranges / largest, 1e-30)
            for i, bits in enumerate(sizes.view(np.int64)):
                cell = min((_ONE - bits) >> (52 - _CELL_BITS), _CELLS - 1)
                halves[cell] += 2 * counts[i]
                fourths[cell] += 2 * counts[i] * sizes[i] ** 4
            at = _put_merged(out, at, halves, fourths)
        starts[signal + 1] = at + 1
    return heads, out[: starts[-1]].copy(), starts


@kernel()
def _put_with_means(out: Words, at: int, sizes: Floats, places: Floats, counts: Floats, slope: float) -> int:
    """Add one signal's records. `sizes` are its ranges and `places` its means, from 0 to 1, largest range first."""
    damage = counts * sizes**slope
    rest, allowed = damage.sum(), _LUMPED_SHARE * damage.sum()
    first = 0
    while first < len(sizes):
        stop = first + 1
        while rest <= allowed and stop < len(sizes) and (2 * sizes[stop] > sizes[first] or sizes[first] < 1e-3):
            stop += 1
        lump = slice(first, stop)
        weights = counts[lump] * sizes[lump] ** 4
        end = _put(out, at, 2 * counts[lump].sum(), 2 * weights.sum())
        out[at:end, 2] = round(_FULL * (weights * places[lump]).sum() / weights.sum())
        rest, at, first = rest - damage[lump].sum(), end, stop
    return at


@kernel()
def single_cycles(cycles: Cycles, slope: float) -> tuple[Floats, Words, Ints]:
    """As `merged_ranges`, for a curve of this slope or a flatter one. The heads add the least and greatest mean."""
    signals = len(cycles.starts) - 1
    heads, starts = np.zeros((signals, 3)), np.zeros(signals + 1, dtype=np.int64)
    out = np.zeros((len(cycles.ranges) + signals, 3), dtype=np.uint16)
    for signal in range(signals):
        of_signal, at = slice(cycles.starts[signal], cycles.starts[signal + 1]), starts[signal]
        order = np.argsort(-cycles.ranges[of_signal])
        ranges, means = cycles.ranges[of_signal][order], cycles.means[of_signal][order]
        if len(ranges):
            largest, low, high = ranges[0], means.min(), means.max()
            heads[signal, 0], heads[signal, 1], heads[signal, 2] = largest, low, high
            if 0 < largest < np.inf and high - low < np.inf:
                sizes, places = np.maximum(ranges / largest, 1e-30), (means - low) / (high - low if high > low else 1.0)
                at = _put_with_means(out, at, sizes, places, cycles.counts[of_signal][order], slope)
        starts[signal + 1] = at + 1
    return heads, out[: starts[-1]].copy(), starts


class CycleLists(NamedTuple):
    """The lists of one or more signals in many runs. A run's stand end to end, in its `spans` of the `records`.

    `heads` has the axes signal, field and run.
    """

    heads: Floats
    records: Words
    spans: Ints


class Stress(NamedTuple):
    """`scale` turns a load into MPa. With strengths in MPa, each range becomes that of equal damage at zero mean."""

    scale: float
    tension: float = 0.0
    compression: float = 0.0


class Lines(NamedTuple):
    """An S-N curve for the kernels. A cycle does (S / strength)ᵐ, by the second line below the range `knee`.

    Below the range `cutoff` it does nothing.
    """

    m: float
    strength: float
    knee: float
    m2: float
    strength2: float
    cutoff: float

    @classmethod
    def of(cls, curve: SNCurve, cutoff_cycles: float | None) -> "Lines":
        knee, strength2 = (curve.stress_range(curve.knee), 10 ** (curve.log_a2 / curve.m2)) if curve.m2 else (0.0, 1.0)
        cutoff = curve.stress_range(cutoff_cycles) if cutoff_cycles else 0.0
        return cls(float(curve.m), 10 ** (curve.log_a / curve.m), knee, float(curve.m2), strength2, cutoff)


@kernel(inline="always")
def _stress_range(lists: CycleLists, record: int, signal: int, run: int, stress: Stress) -> float:
    size = (lists.records[record, 0] / _FULL) ** 2 * lists.heads[signal, 0, run] * abs(stress.scale)
    if not stress.tension:
        return size
    low, high = lists.heads[signal, 1, run], lists.heads[signal, 2, run]
    mean = (low + (high - low) * lists.records[record, 2] / _FULL) * stress.scale
    return size * min(stress.tension, stress.compression) / min(stress.tension - mean, stress.compression + mean)


@kernel(inline="always")
def _cycle_damage(size: float, lines: Lines) -> float:
    if size < lines.cutoff:
        return 0.0
    ratio, m = (size / lines.strength, lines.m) if size >= lines.knee else (size / lines.strength2, lines.m2)
    return ratio ** int(m) if m == int(m) else ratio**m  # A whole power is many times faster.


@kernel()
def cycle_damages(sizes: Floats, lines: Lines) -> Floats:
    """1/N for each stress range."""
    return np.array([_cycle_damage(size, lines) for size in sizes])


@kernel()
def add_miner_sums(out: Floats, lists: CycleLists, runs: Ints, stress: Stress, lines: Lines) -> None:
    """Add Σ n/N of each of these runs to `out[signal, run]`."""
    for run in runs:
        signal, total = 0, 0.0
        for record in range(lists.spans[run, 0], lists.spans[run, 1]):
            halves = lists.records[record, 1]
            if halves:
                total += halves * _cycle_damage(_stress_range(lists, record, signal, run, stress), lines)
            else:
                out[signal, run] += 0.5 * total
                signal, total = signal + 1, 0.0


#: A collective has so many ranges in an octave, over so many octaves.
NODES_AN_OCTAVE, NODES = 32, 14 * 32 + 1


def collective_ranges(top: float) -> Floats:
    """The falling stress ranges at which a collective counts cycles."""
    return top * 0.5 ** (np.arange(NODES) / NODES_AN_OCTAVE)


@kernel()
def add_collectives(
    out: Floats, lists: CycleLists, runs: Ints, stress: Stress, top: float, groups: Ints, weights: Floats
) -> None:
    """Add each run's cycles, times its weight, to `out[signal, group, range]`, shared by the two nearest ranges."""
    for run in runs:
        signal = 0
        for record in range(lists.spans[run, 0], lists.spans[run, 1]):
            halves = lists.records[record, 1]
            if halves:
                size = max(_stress_range(lists, record, signal, run, stress) / top, 1e-30)
                place = min(max(-NODES_AN_OCTAVE * math.log2(size), 0.0), NODES - 1.0)
                node, cycles = min(int(place), NODES - 2), 0.5 * halves * weights[run]
                out[signal, groups[run], node] += cycles * (node + 1 - place)
                out[signal, groups[run], node + 1] += cycles * (place - node)
            else:
                signal += 1
