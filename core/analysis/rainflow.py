"""Rainflow counting and damage sums.

Counting follows ASTM E1049-85, section 5.4.4, without binning: the first and last samples are reversals,
plateaus collapse, and the residue counts as half cycles. The kernels take many signals at once, one in each
row, and release the GIL, so that a build's threads run side by side.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loadlens.core.model.arrays import Bytes, Floats, Ints
from loadlens.core.model.kernels import kernel

#: Slopes up to this one are built by multiplication, which is many times faster than `pow`.
WHOLE_SLOPES = 12

WINDAP_LEVELS = 255
WINDAP_THRESHOLD = WINDAP_LEVELS / 50


class Cycles(NamedTuple):
    """The cycles of several signals, end to end: signal i has those from `starts[i]` to `starts[i + 1]`.

    `counts` is 1 for a full cycle and 0.5 for a half. A signal's cycles are in no particular order.
    """

    ranges: Floats
    means: Floats
    counts: Floats
    starts: Ints


@kernel()
def _reversals(signal: Floats, out: Floats) -> int:
    """Write the turning points to `out` and count them. Free of branches, which noise would mispredict."""
    last = signal[0]
    out[0] = last
    n = np.uint64(0)
    direction = np.int64(0)
    for value in signal:
        step = np.int64(value > last) - np.int64(value < last)
        n += np.uint64((step != 0) & (step != direction))
        direction = step if step != 0 else direction
        out[n] = value
        last = value
    return int(n) + 1


@kernel()
def _bends(signal: Floats, marks: Bytes, out: Floats) -> int:
    """Write the ends to `out`, and the samples where a rise starts or ends. All the turning points are among them."""
    inner = len(signal) - 2
    before, here, after = signal[:inner], signal[1:], signal[2:]
    for i in range(inner):
        marks[i] = (here[i] > before[i]) != (after[i] > here[i])
    out[0], n = signal[0], np.uint64(1)
    for i in range(inner):
        out[n] = here[i]
        n += marks[i]
    out[n] = signal[-1]
    return int(n) + 1


@kernel()
def _has_plateaus(bends: Floats) -> bool:
    """Without two equal neighbours, the bends rise and fall in turn, and so are the turning points."""
    following, equal = bends[1:], 0
    for i in range(len(following)):
        equal += bends[i] == following[i]
    return equal > 0


@kernel()
def _close_inner(points: Floats, marks: Bytes, cycles: Cycles, first: int) -> int:
    """Take out each range that is less than the one before it and no more than the next. Gives their number.

    The standard's stack would count each of them as a full cycle, and the rest as before. It takes a branch for
    each that noise mispredicts, and this takes none.
    """
    inner = len(points) - 3
    a, b, c, d = points, points[1:], points[2:], points[3:]
    for i in range(inner):
        size = abs(b[i] - c[i])
        marks[i] = (size < abs(a[i] - b[i])) & (size <= abs(c[i] - d[i]))
    marks[inner] = marks[inner + 1] = 0
    ranges, means = cycles.ranges[first:], cycles.means[first:]
    n, kept, closed_before = np.uint64(0), np.uint64(1), np.uint64(0)
    for i in range(inner + 1):
        start, end, closed = b[i], c[i], np.uint64(marks[i])
        ranges[n], means[n], points[kept] = abs(start - end), 0.5 * (start + end), start
        n += closed
        kept += np.uint64(1) - (closed | closed_before)
        closed_before = closed
    points[kept] = points[-1]
    cycles.counts[first : first + int(n)] = 1.0
    return int(n)


@kernel(inline="always")
def _record(cycles: Cycles, n: int, a: float, b: float, count: float) -> int:
    cycles.ranges[n] = abs(a - b)
    cycles.means[n] = 0.5 * (a + b)
    cycles.counts[n] = count
    return n + 1


@kernel()
def _count(signals: Floats, cycles: Cycles) -> None:
    stack, marks = np.empty(signals.shape[1] + 1), np.empty(signals.shape[1], dtype=np.uint8)
    n = 0
    for row in range(signals.shape[0]):
        left = _bends(signals[row], marks, stack)
        if _has_plateaus(stack[:left]):
            left = _reversals(stack[:left], stack)
        while left > 16:
            closed = _close_inner(stack[:left], marks, cycles, n)
            n, left = n + closed, left - 2 * closed
            if 16 * closed < left:
                break
        # The stack grows in the array that holds the reversals: it never overtakes the next one to read.
        bottom = top = 0
        for i in range(left):
            point = stack[i]
            while top - bottom >= 2:
                a, b = stack[top - 2], stack[top - 1]
                if abs(point - b) < abs(b - a):
                    break
                if top - bottom == 2:
                    n = _record(cycles, n, a, b, 0.5)
                    bottom += 1
                else:
                    n = _record(cycles, n, a, b, 1.0)
                    top -= 2
            stack[top] = point
            top += 1
        for i in range(bottom, top - 1):
            n = _record(cycles, n, stack[i], stack[i + 1], 0.5)
        cycles.starts[row + 1] = n


def count_cycles(signals: Floats) -> Cycles:
    """Exact rainflow cycles of one finite signal, or of each row of several."""
    signals = np.ascontiguousarray(np.atleast_2d(signals), dtype=np.float64)
    ranges, means, counts = np.empty((3, signals.size))
    starts = np.zeros(len(signals) + 1, dtype=np.int64)
    if signals.size:
        _count(signals, Cycles(ranges, means, counts, starts))
    return Cycles(ranges[: starts[-1]], means[: starts[-1]], counts[: starts[-1]], starts)


@kernel()
def _drop_small_reversals(levels: Floats, threshold: float) -> None:
    """Hold each row at its last turning point until it has turned back by `threshold`, in place."""
    for row in levels:
        low = high = row[0]
        direction = 0
        for i, value in enumerate(row):
            low, high = min(low, value), max(high, value)
            if direction <= 0 and value - low >= threshold:
                if direction == 0:
                    row[:i] = low
                direction, high = 1, value
            elif direction >= 0 and high - value >= threshold:
                if direction == 0:
                    row[:i] = high
                direction, low = -1, value
            row[i] = high if direction > 0 else low


def count_windap(signals: Floats) -> Cycles:
    """Cycles as Windap counts them, for comparison with old results.

    The signal is rounded to 255 levels, reversals under 255/50 levels are dropped, and ranges and means are
    rounded to multiples of that threshold.
    """
    signals = np.atleast_2d(np.asarray(signals, dtype=np.float64))
    offset = signals.min(axis=1)
    span = signals.max(axis=1) - offset
    gain = np.where(span > 0, span, 1.0) / WINDAP_LEVELS
    levels = np.round((signals - offset[:, None]) / gain[:, None])
    _drop_small_reversals(levels, WINDAP_THRESHOLD)
    cycles = count_cycles(levels)
    sizes = np.diff(cycles.starts)
    step = np.repeat(gain, sizes) * WINDAP_THRESHOLD
    return cycles._replace(
        ranges=np.round(cycles.ranges / WINDAP_THRESHOLD) * step,
        means=np.round(cycles.means / WINDAP_THRESHOLD) * step + np.repeat(offset, sizes),
    )


COUNTERS = {"astm": count_cycles, "windap": count_windap}


def goodman(cycles: Cycles, ultimate: float) -> Cycles:
    """Ranges corrected to zero mean, S' = S·Lult / (Lult − |mean|); NaN where a mean reaches Lult."""
    reserve = ultimate - np.abs(cycles.means)
    return cycles._replace(ranges=cycles.ranges * ultimate / np.where(reserve > 0, reserve, np.nan))


@kernel()
def largest_means(cycles: Cycles) -> Floats:
    """Each signal's largest magnitude of a cycle's mean."""
    out = np.zeros(len(cycles.starts) - 1)
    for row in range(len(out)):
        largest = 0.0
        for mean in cycles.means[cycles.starts[row] : cycles.starts[row + 1]]:
            largest = max(largest, abs(mean))
        out[row] = largest
    return out


@kernel(fastmath={"reassoc"})
def _raise_and_sum(terms: Floats, ranges: Floats) -> tuple[float, float, float, float]:
    """Multiply the terms by the ranges four times. Gives their sum after each."""
    a = b = c = d = 0.0
    for i in range(len(terms)):
        first = terms[i] * ranges[i]
        second = first * ranges[i]
        third = second * ranges[i]
        terms[i] = fourth = third * ranges[i]
        a, b, c, d = a + first, b + second, c + third, d + fourth
    return a, b, c, d


@kernel()
def _damage(cycles: Cycles, slopes: Floats) -> Floats:
    whole = (slopes == np.floor(slopes)) & (slopes >= 1) & (slopes <= WHOLE_SLOPES)
    highest = int((slopes * whole).max())
    sums = np.empty(WHOLE_SLOPES + 4)
    out = np.empty((len(cycles.starts) - 1, len(slopes)))
    for row in range(len(out)):
        of_row = slice(cycles.starts[row], cycles.starts[row + 1])
        ranges, counts = cycles.ranges[of_row], cycles.counts[of_row]
        terms = counts.copy()
        for m in range(1, highest + 1, 4):
            sums[m], sums[m + 1], sums[m + 2], sums[m + 3] = _raise_and_sum(terms, ranges)
        for j, slope in enumerate(slopes):
            out[row, j] = sums[int(slope)] if whole[j] else np.sum(counts * ranges**slope)
    return out


def damage_sums(cycles: Cycles, slopes: Sequence[float]) -> Floats:
    """D = Σ n·Sᵐ over the ranges S: a row for each signal and a column for each slope m."""
    return _damage(cycles, np.asarray(slopes, dtype=np.float64))


def equivalent_load(damage: Floats, m: float | Floats, neq: float | Floats) -> Floats:
    """The range that, repeated `neq` times, does `damage`: (D / neq)^(1/m)."""
    return (damage / neq) ** (1 / m)


def equivalent_loads(signals: Floats, slopes: Floats, neq: float) -> Floats:
    """The DELs of finite signals, with a row for each signal and a column for each slope.

    Each signal's ranges are taken as parts of its largest, so that no power overflows, whatever the signal's size.
    """
    cycles = count_cycles(signals)
    spans = np.ptp(signals, axis=1)
    relative = cycles._replace(ranges=cycles.ranges / np.repeat(spans, np.diff(cycles.starts)))
    return spans[:, None] * equivalent_load(_damage(relative, slopes), slopes, neq)
