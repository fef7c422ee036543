"""Sparse histograms on power-of-two grids: cycles by range and mean, time by load level, and a bearing's duty.

A cell's width is a power of two and its edges are multiples of that width. A coarser grid's cells are then
whole numbers of a finer one's, so the histograms of any runs merge exactly, whatever their loads.

A run's histogram is a head of three numbers (the exponents of the row and column widths, and the first row's
index) and a byte string: for each filled cell, in order, its distance from the one before and its count, both
as LEB128 integers. Rows are load levels or cycle means; columns are cycle ranges or speeds, counted from zero.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loadlens.core.analysis.rainflow import Cycles
from loadlens.core.model.arrays import Bytes, Floats, Ints
from loadlens.core.model.kernels import kernel

#: A run's span fills between half and all of this many cells. These are part of the store's format.
RANGE_CELLS = 256
MEAN_CELLS = 64
LEVEL_CELLS = 256
DUTY_CELLS = (128, 16)
#: A run's whole duration, in the counts of its level histogram.
WHOLE_RUN = 2**24
#: The most rows that a merged grid has before it is made coarser.
MERGED_ROWS = 1024

_FINER = 36
#: Each of the 64 powers of two leaves another remainder by 67.
_BIT_PLACES = np.zeros(67, dtype=np.int64)
_BIT_PLACES[[2**place % 67 for place in range(64)]] = range(64)
_LARGEST = np.finfo(np.float64).max


@kernel()
def _exponent(low: float, high: float, cells: int) -> int:
    """The least e for which `cells` cells of width 2ᵉ exceed the span. A constant gets a very fine cell."""
    span = max(high - low, max(abs(low), abs(high)) * 2.0**-30, 2.0**-200)
    return math.frexp(min(span, _LARGEST) / cells)[1]


@kernel(inline="always")
def _put(data: Bytes, at: int, number: int) -> int:
    while number >= 128:
        data[at] = (number & 127) | 128
        number >>= 7
        at += 1
    data[at] = number
    return at + 1


@kernel(inline="always")
def _take(data: Bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while True:
        byte = int(np.int64(data[at]))
        number |= (byte & 127) << shift
        shift += 7
        at += 1
        if byte < 128:
            return number, at


@kernel()
def _put_filled(data: Bytes, at: int, counts: NDArray[np.uint32], filled: NDArray[np.uint64]) -> int:
    """Write the cells whose bits are set in `filled`, and empty them."""
    last = 0
    for word in range(len(filled)):
        bits, filled[word] = filled[word], 0
        while bits:
            lowest = bits & (~bits + np.uint64(1))
            cell = 64 * word + _BIT_PLACES[lowest % np.uint64(67)]
            at = _put(data, _put(data, at, cell - last), int(counts[cell]))
            counts[cell], last, bits = 0, cell, bits ^ lowest
    return at


@kernel()
def cycle_histograms(cycles: Cycles) -> tuple[Floats, Bytes, Ints]:
    """Each signal's half cycles by mean and range: heads, bytes, and where each signal's bytes start."""
    signals = len(cycles.starts) - 1
    heads = np.empty((signals, 3))
    data = np.empty(13 * len(cycles.ranges), dtype=np.uint8)
    starts = np.zeros(signals + 1, dtype=np.int64)
    halves = np.zeros((MEAN_CELLS + 1) * RANGE_CELLS, dtype=np.uint32)
    filled = np.zeros(len(halves) // 64, dtype=np.uint64)  # A bit for each cell, since most stay empty.
    cells = np.empty(np.diff(cycles.starts).max() if signals else 0, dtype=np.uint16)
    at = 0
    for signal in range(signals):
        own = slice(cycles.starts[signal], cycles.starts[signal + 1])
        means, ranges, counts = cycles.means[own], cycles.ranges[own], cycles.counts[own]
        if not len(means):
            heads[signal] = 0.0
        else:
            low, high, largest = means[0], means[0], 0.0
            for i in range(len(means)):
                low, high = means[i] if means[i] < low else low, means[i] if means[i] > high else high
                largest = ranges[i] if ranges[i] > largest else largest
            row_exponent = _exponent(low, max(high, low + largest), MEAN_CELLS)
            column_exponent = _exponent(0.0, largest, RANGE_CELLS)
            per_row, per_column = math.ldexp(1.0, -row_exponent), math.ldexp(1.0, -column_exponent)
            origin = np.floor(low * per_row)
            heads[signal, 0], heads[signal, 1], heads[signal, 2] = row_exponent, column_exponent, origin
            for i in range(len(means)):
                row = np.floor(means[i] * per_row) - origin
                cells[i] = np.int32(row * RANGE_CELLS + np.floor(ranges[i] * per_column))
            for i in range(len(means)):
                halves[cells[i]] += np.uint32(2 * counts[i])
                filled[cells[i] >> 6] |= np.uint64(1) << np.uint64(cells[i] & 63)
            at = _put_filled(data, at, halves, filled)
        starts[signal + 1] = at
    return heads, data[:at].copy(), starts


@kernel()
def level_histograms(signals: Floats, time: Floats, extents: Floats) -> tuple[Floats, Bytes, Ints]:
    """Each signal's time by level, laid out like `cycle_histograms`. `extents` has rows of (min, max).

    A sample stands for the time from halfway to the one before to halfway to the next.
    """
    n = len(time)
    # Whole numbers are added faster than floats. They have `_FINER` more bits than the counts.
    shares, per_second = np.empty(n, dtype=np.int64), 0.5 * WHOLE_RUN * 2.0**_FINER / (time[-1] - time[0])
    tally_start = np.empty(n, dtype=np.int32)
    for i in range(n):
        shares[i] = (time[min(i + 1, n - 1)] - time[max(i - 1, 0)]) * per_second
        tally_start[i] = (i & 3) * (LEVEL_CELLS + 1)
    heads = np.zeros((len(signals), 3))
    data = np.empty(len(signals) * (LEVEL_CELLS + 1) * 7, dtype=np.uint8)
    starts = np.zeros(len(signals) + 1, dtype=np.int64)
    # Neighbouring samples mostly share a level; four tallies keep their additions from waiting on each other.
    tallies, cells = np.empty((4, LEVEL_CELLS + 1), dtype=np.int64), np.empty(n, dtype=np.uint16)
    flat = tallies.reshape(-1)
    at = 0
    for signal in range(len(signals)):
        exponent = _exponent(extents[signal, 0], extents[signal, 1], LEVEL_CELLS)
        per_row = math.ldexp(1.0, -exponent)
        origin = np.floor(extents[signal, 0] * per_row)
        heads[signal, 0], heads[signal, 2] = exponent, origin
        flat[:] = 0
        values = signals[signal]
        if extents[signal, 0] == extents[signal, 1]:
            flat[0] = shares.sum()
        else:
            for i in range(n):
                cells[i] = np.int32(np.floor(values[i] * per_row) - origin) + tally_start[i]
            for i in range(n):
                flat[cells[i]] += shares[i]
        last = 0
        for row in range(LEVEL_CELLS + 1):
            total = tallies[0, row] + tallies[1, row] + tallies[2, row] + tallies[3, row]
            if total > 0:
                count = max(1, (total + (1 << _FINER - 1)) >> _FINER)
                at = _put(data, _put(data, at, (row - last) * RANGE_CELLS), count)
                last = row
        starts[signal + 1] = at
    return heads, data[:at].copy(), starts


@kernel()
def duty_histogram(load: Floats, speeds: Floats, amounts: Floats) -> tuple[Floats, Bytes]:
    """A head and bytes for the `amounts` of the steps between samples, by load and by the step's speed.

    Half of a step goes to the load at each of its ends. The counts are 2⁻¹⁶ of the amounts' sum, and at least 1.
    """
    rows, columns = DUTY_CELLS
    row_exponent, column_exponent = _exponent(load.min(), load.max(), rows), _exponent(0.0, speeds.max(), columns)
    per_row, per_column = math.ldexp(1.0, -row_exponent), math.ldexp(1.0, -column_exponent)
    origin = np.floor(load.min() * per_row)
    tallies = np.zeros((rows + 1, columns))
    for step, amount in enumerate(amounts):
        column = int(min(speeds[step] * per_column, columns - 1))
        for sample in (step, step + 1):
            tallies[int(min(np.floor(load[sample] * per_row) - origin, rows)), column] += amount
    data, whole = np.empty(tallies.size * 7, dtype=np.uint8), tallies.sum()
    at = last = 0
    for row in range(rows + 1):
        for column in range(columns):
            if tallies[row, column] > 0:
                cell = row * RANGE_CELLS + column
                at = _put(data, _put(data, at, cell - last), max(1, round(tallies[row, column] / whole * 2**16)))
                last = cell
    return np.array([row_exponent, column_exponent, origin], dtype=np.float64), data[:at].copy()


@dataclass(frozen=True)
class Histograms:
    """One signal's histograms in many runs: `heads` has a column for each run, and `spans` a row."""

    heads: Floats
    data: Bytes
    spans: Ints


@dataclass(frozen=True)
class BinAxis:
    """`bins` equal bins from cell `first` on, each `merge` cells of width 2^`exponent`."""

    exponent: int
    first: int
    merge: int
    bins: int

    @property
    def edges(self) -> Floats:
        return np.ldexp(self.first + self.merge * np.arange(self.bins + 1.0), self.exponent)


@kernel()
def _reach(heads: Floats, data: Bytes, spans: Ints, runs: Ints) -> Floats:
    """Lower edges of the lowest row, highest row and highest column in use, then the coarsest exponents."""
    out = np.array([np.inf, -np.inf, 0.0, -1e4, -1e4])
    for run in runs:
        at, cell = spans[run, 0], 0
        row_width, column_width = 2.0 ** heads[0, run], 2.0 ** heads[1, run]
        while at < spans[run, 1]:
            step, at = _take(data, at)
            _, at = _take(data, at)
            cell += step
            level = (heads[2, run] + cell // RANGE_CELLS) * row_width
            out[0], out[1] = min(out[0], level), max(out[1], level)
            out[2] = max(out[2], cell % RANGE_CELLS * column_width)
            out[3], out[4] = max(out[3], heads[0, run]), max(out[4], heads[1, run])
    return out


def _axis(low: float, high: float, exponent: int, bins: int | None) -> BinAxis:
    exponent = max(exponent, _exponent(low, high, MERGED_ROWS)) if high > low else exponent
    first = math.floor(math.ldexp(low, -exponent))
    cells = math.floor(math.ldexp(high, -exponent)) - first + 1
    merge = math.ceil(cells / bins) if bins else 1
    return BinAxis(exponent, first, merge, bins or cells)


def common_axes(
    parts: list[tuple[Histograms, Ints]], bins: int | None, absolute: bool = False
) -> tuple[BinAxis, BinAxis]:
    """Row and column axes that hold the given runs of each part, in `bins` bins.

    With None, they keep the finest resolution that all the runs have. `absolute` folds the rows about zero.
    """
    reaches = np.array([_reach(part.heads, part.data, part.spans, runs) for part, runs in parts])
    low = reaches[:, 0].min()
    if not np.isfinite(low):
        return BinAxis(0, 0, 1, bins or 1), BinAxis(0, 0, 1, bins or 1)
    high, widest, row_exponent, column_exponent = reaches[:, 1:].max(axis=0)
    if absolute:
        width = 2.0**row_exponent
        ends = [level if level >= 0 else -level - width for level in np.floor(np.array([low, high]) / width) * width]
        low, high = 0.0 if low < 0 <= high else min(ends), max(ends)
    return _axis(low, high, int(row_exponent), bins), _axis(0.0, widest, int(column_exponent), bins)


@kernel()
def _add(
    out: Floats, part: tuple[Floats, Bytes, Ints], groups: Ints, weights: Floats, axes: Ints, absolute: bool
) -> None:
    heads, data, spans = part
    for run in np.flatnonzero(weights > 0):
        at, cell = spans[run, 0], 0
        row_shift = min(axes[0, 0] - int(heads[0, run]), 63)
        column_shift = min(axes[1, 0] - int(heads[1, run]), 63)
        while at < spans[run, 1]:
            step, at = _take(data, at)
            count, at = _take(data, at)
            cell += step
            row = (int(heads[2, run]) + cell // RANGE_CELLS) >> row_shift
            row = -row - 1 if absolute and row < 0 else row
            column = (cell % RANGE_CELLS) >> column_shift
            out[groups[run], (row - axes[0, 1]) // axes[0, 2], column // axes[1, 2]] += weights[run] * count


def add_histograms(
    out: Floats,
    part: Histograms,
    groups: Ints,
    weights: Floats,
    axes: tuple[BinAxis, BinAxis],
    absolute: bool = False,
) -> None:
    """Add each run's counts, times its weight, to `out[group, row, column]`."""
    layout = np.array([[axis.exponent, axis.first, axis.merge] for axis in axes])
    _add(out, (part.heads, part.data, part.spans), groups, weights, layout, absolute)


@kernel()
def total_counts(data: Bytes, spans: Ints) -> Floats:
    """The sum of each run's counts."""
    out = np.zeros(len(spans))
    for run in range(len(spans)):
        at = spans[run, 0]
        while at < spans[run, 1]:
            _, at = _take(data, at)
            count, at = _take(data, at)
            out[run] += count
    return out
