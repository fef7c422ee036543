"""The tail of a wind bin's peaks, and the long-term distribution of many bins' tails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from loadlens.core.analysis.pareto import fit_tops
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

#: The seconds that a short-term extreme is taken over.
PERIOD = 600.0
#: Each size costs a fit to that many peaks. Of more than the first number of sizes, only the second are tried.
MOST_SIZES, SPREAD_SIZES = 1000, 100
LEAST_TAIL = 10
#: With fewer runs than this, peaks are resampled in place of runs.
LEAST_RUNS = 6
HELD_SHAPE = -0.1
#: The percentile whose interval decides convergence, and the ends of every interval.
PERCENTILE, BAND = 0.84, (0.05, 0.95)

Fitter = Callable[[Floats, Ints, float], Floats]


class Tail(NamedTuple):
    """Tails, in arrays of one shape. `share` is k/n, and `rate` the number of peaks in ten minutes."""

    threshold: Floats
    share: Floats
    shape: Floats
    scale: Floats
    rate: Floats

    def peak_exceedance(self, load: Floats | float) -> Floats:
        """The probability that one peak is above a load."""
        from scipy.special import inv_boxcox

        with np.errstate(all="ignore"):
            beyond = inv_boxcox((load - self.threshold) / self.scale, self.shape)
            within = np.nan_to_num(np.minimum(self.share / beyond, 1.0), nan=-1.0)
        return np.where(within < 0, load < self.threshold, within)

    def exceedance(self, load: Floats | float) -> Floats:
        """1 − F: the probability that the 10-minute extreme is above a load."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.rate > 0, -np.expm1(self.rate * np.log1p(-self.peak_exceedance(load))), 0.0)

    def peak_level(self, probability: Floats | float) -> Floats:
        from scipy.special import boxcox

        with np.errstate(all="ignore"):
            excess = self.scale * boxcox(self.share / probability, self.shape)
        return self.threshold + np.where(self.scale > 0, excess, 0.0)

    def level(self, probability: Floats | float) -> Floats:
        """The load that the 10-minute extreme exceeds with a probability."""
        with np.errstate(divide="ignore"):
            return self.peak_level(-np.expm1(np.log1p(-probability) / self.rate))


class _Samples(NamedTuple):
    """Sets of peaks: each one's largest in a falling row, its number, and its seconds."""

    tops: Floats
    counts: Ints
    seconds: Floats

    def fit(self, size: int, held: float, fitter: Fitter) -> Tail:
        threshold, above, shape, scale = fitter(self.tops, np.clip(self.counts - 1, 0, size), held)
        return Tail(threshold, above / np.maximum(self.counts, 1), shape, scale, PERIOD * self.counts / self.seconds)


@dataclass(frozen=True)
class TailFit:
    """`tail` has the fit to the `size` largest peaks first, and then its bootstrap replicates.

    `width` is that of the 84th percentile's interval, over the percentile. Of the `tried` sizes, `bounded`
    had a shape below the limit. Under any verdict but `passed`, the shape is held.
    `excess` is the tail's mean height above its threshold.
    """

    tail: Tail
    size: int
    error: float
    width: float
    tried: int
    bounded: int
    verdict: Literal["passed", "shape", "unconverged"]
    excess: float

    @cached_property
    def without_end(self) -> Tail:
        """An exponential tail on the same peaks, unless they clearly have an end or the fit has none.

        The search prefers bounded fits, and finds some by chance. The end is clear if the fit passes, and the
        bootstrap interval of its shape lies below the held one.
        """
        first_tail = Tail(*(field[0] for field in self.tail))
        clear = self.verdict == "passed" and np.quantile(self.tail.shape[1:], BAND[1]) < HELD_SHAPE
        return (
            first_tail
            if clear or first_tail.shape >= 0
            else first_tail._replace(shape=0 * first_tail.shape, scale=np.array(self.excess))
        )


def tail_sizes(peaks: int, runs: int) -> list[int]:
    """From the largest to the smallest; of very many, some at equal ratios. None where the peaks are too few."""
    least = max(runs, LEAST_TAIL)
    most = max(peaks // 10, least)
    if most - least < MOST_SIZES:
        return list(range(most, least - 1, -1)) if peaks > least else []
    return list(dict.fromkeys(np.geomspace(most, least, SPREAD_SIZES).round().astype(int).tolist()))


@kernel()
def _repeat_into(out: Floats, falling: Floats, unit: Ints, drawn: Ints) -> None:
    """Fill `out` from the largest peak down, with each as often as its unit was drawn."""
    at = 0
    for i in range(len(falling)):
        if at + 4 <= len(out) and drawn[unit[i]] <= 4:  # Nearly always, and with no branch on the count to mispredict.
            out[at] = out[at + 1] = out[at + 2] = out[at + 3] = falling[i]
        else:
            out[at : at + drawn[unit[i]]] = falling[i]
        at += drawn[unit[i]]
        if at >= len(out):
            return
    out[at:] = falling[-1]


def _resampled(runs: Sequence[Floats], seconds: Floats, size: int, count: int, rng: np.random.Generator) -> _Samples:
    """The peaks themselves, and then `count` resamples."""
    peaks = np.concatenate(runs)
    order = np.argsort(-peaks)  # The order of equal peaks changes no sample.
    by_run = len(runs) >= LEAST_RUNS
    units = len(runs) if by_run else len(peaks)
    unit = np.repeat(np.arange(units), [len(run) for run in runs])[order] if by_run else np.arange(units)
    falling, lengths = peaks[order], np.bincount(unit, minlength=units)
    out = _Samples(np.empty((count + 1, size + 1)), np.empty(count + 1, np.int64), np.empty(count + 1))
    for row in range(count + 1):
        drawn = np.bincount(rng.integers(units, size=units), minlength=units) if row else np.ones(units, np.int64)
        _repeat_into(out.tops[row], falling, unit, drawn)
        out.counts[row], out.seconds[row] = drawn @ lengths, drawn @ seconds if by_run else seconds.sum()
    return out


def _error(tail: Tail, falling: Floats, size: int) -> float:
    """The RMS difference between the largest peaks and the quantiles of one fit at i/(k + 1).

    Those are its `peak_level`s, from NumPy's functions, which take many numbers at once.
    """
    logs, shape = np.log((size + 1) / np.arange(1, size + 1)), tail.shape[0]
    fitted = tail.threshold + tail.scale * (np.expm1(shape * logs) / shape if shape else logs)
    return float(np.sqrt(np.mean((fitted - falling[:size]) ** 2)))


def _width(tail: Tail) -> float:
    levels = tail.level(1 - PERCENTILE)
    low, high = np.quantile(levels[1:], BAND)
    return float((high - low) / abs(levels[0])) if levels[0] else np.inf if high > low else 0.0


def search_tail(
    runs: Sequence[Floats],
    seconds: Floats,
    max_shape: float,
    max_width: float,
    resamples: int,
    rng: np.random.Generator,
    tick: Callable[[], object] = bool,
    fitter: Fitter = fit_tops,
) -> TailFit | None:
    """The passing tail with the least error, or else the smallest with its shape held. None if there is no tail.

    `runs` has each run's peaks. Sizes are bootstrapped in the order of their errors until one converges, which gives
    what bootstrapping all would. `tick` is called before each bootstrap, and may raise to stop the search.
    """
    sizes = tail_sizes(sum(map(len, runs)), len(runs))
    if not sizes:
        return None
    samples = _resampled(runs, seconds, sizes[0], resamples, rng)
    first_samples = _Samples(samples.tops[:1], samples.counts[:1], samples.seconds[:1])
    tails = {size: first_samples.fit(size, np.nan, fitter) for size in sizes}
    bounded = sorted(
        (_error(t, first_samples.tops[0], size), size) for size, t in tails.items() if t.shape[0] < max_shape
    )

    def excess(size: int) -> float:
        above = first_samples.tops[0, :size] - first_samples.tops[0, size]
        return float(above.sum() / max(np.count_nonzero(above), 1))

    for error, size in bounded:
        tick()
        tail = samples.fit(size, np.nan, fitter)
        if (width := _width(tail)) < max_width:
            return TailFit(tail, size, error, width, len(sizes), len(bounded), "passed", excess(size))
    size = sizes[-1]
    tail, error = (
        samples.fit(size, HELD_SHAPE, fitter),
        _error(first_samples.fit(size, HELD_SHAPE, fitter), first_samples.tops[0], size),
    )
    verdict: Literal["shape", "unconverged"] = "unconverged" if bounded else "shape"
    return TailFit(tail, size, error, _width(tail), len(sizes), len(bounded), verdict, excess(size))


def stacked(tails: Sequence[Tail]) -> Tail:
    """Bins' tails as one, with the bins along the last axis."""
    return Tail(*np.stack(tails, axis=-1))


def long_term_level(tails: Tail, probabilities: Floats, exceedance: Floats | float) -> Floats:
    """The load at which Σ p·(1 − F) over the last axis is `exceedance`, which must be below Σ p."""
    each = np.asarray(exceedance)[..., None]
    levels = tails.level(each / probabilities.sum())
    low, high = levels.min(axis=-1), levels.max(axis=-1)
    for _ in range(200):
        middle = (low + high) / 2
        if (high - low <= 1e-12 * np.maximum(np.abs(low), np.abs(high))).all():
            break
        above = tails.exceedance(middle[..., None]) @ probabilities > exceedance
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return low
