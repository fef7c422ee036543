"""The generalised Pareto distribution by maximum likelihood.

With t = ξ·max/σ given, the best shape is the mean of log(1 + t·y/max) (Grimshaw, 1993). That leaves a search in one
variable, s = log(1 + t). The likelihood can have several maxima, so a grid finds them and each is then refined.
"""

import math

import numpy as np

from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

_GOLDEN = (math.sqrt(5) - 1) / 2


@kernel(fastmath={"reassoc", "contract"})
def _product(scaled: Floats, t: float) -> float:
    product = 1.0
    for i in range(len(scaled)):
        product *= 1 + t * scaled[i]
    return product


@kernel()
def _sum_of_logs(scaled: Floats, s: float) -> float:
    """Σ log(1 + t·y), with one logarithm for many factors.

    Each is between 1 and e^s, so the product of a `safe` number cannot overflow or vanish. Most are far nearer to 1,
    so more are taken as long as their product stays in range.
    """
    t, safe = math.expm1(s), max(int(min(600 / abs(s), 4096.0)) // 16 * 16, 16)
    total, start, factors = 0.0, 0, safe
    while start < len(scaled):
        part = math.log(_product(scaled[start : start + factors], t))
        if abs(part) < 650 or factors == safe:
            total, start = total + part, start + factors
            factors = max(safe, int(min(factors * 500 / (abs(part) + 1), 4096.0)) // 16 * 16)
        else:
            factors = safe
    return total


@kernel()
def _profile(scaled: Floats, s: float) -> tuple[float, float, float]:
    """The mean log-likelihood at s, with its shape and scale, for excesses whose largest is 1."""
    t = math.expm1(s)
    if abs(t) < 1e-7:
        return -math.log(scaled.mean()) - 1, 0.0, scaled.mean()
    shape = max(_sum_of_logs(scaled, s) / len(scaled), -1.0)
    return -math.log(shape / t) - shape - 1, shape, shape / t


@kernel()
def _refined(scaled: Floats, low: float, high: float) -> tuple[float, float, float]:
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = _profile(scaled, left), _profile(scaled, right)
    while high - low > 1e-6:
        if at_left[0] > at_right[0]:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = _profile(scaled, left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = _profile(scaled, right)
    return at_left


@kernel()
def fit_pareto(excesses: Floats) -> tuple[float, float]:
    """The shape, which is at least −1, and the scale of positive excesses."""
    largest = excesses.max()
    scaled = excesses / largest
    best = (0.0, -1.0, 1.0)  # The uniform distribution that ends at the largest.
    earlier = last = -math.log(len(scaled)) - 6
    height, rising = _profile(scaled, last)[0], False
    while last < 30:
        s = last + max(0.4, last / 4)
        now = _profile(scaled, s)[0]
        if rising and (now <= height or s >= 30):
            found = _refined(scaled, earlier, s)
            if found[0] > best[0]:
                best = found
        earlier, last, height, rising = last, s, now, now > height
    return best[1], best[2] * largest


@kernel()
def fit_scale(excesses: Floats, shape: float) -> float:
    """The scale under a shape between −1 and 0: the root of (1 + ξ)·mean(y / (σ + ξy)) = 1."""
    low, high = -shape * excesses.max(), excesses.max()
    for _ in range(45):
        scale = (low + high) / 2
        if (1 + shape) * np.mean(excesses / (scale + shape * excesses)) > 1:
            low = scale
        else:
            high = scale
    return high


@kernel()
def fit_tops(tops: Floats, sizes: Ints, held: float) -> Floats:
    """For each row of falling peaks: the threshold, the count above it, the shape and the scale, as four rows.

    The threshold is the peak after the first `sizes`. Peaks that equal it are no excesses: with those the
    likelihood has no bound. The shape is fitted if `held` is NaN.
    """
    out = np.empty((4, len(tops)))
    for row in range(len(tops)):
        count = sizes[row]
        threshold = tops[row, count]
        while count and tops[row, count - 1] == threshold:
            count -= 1
        excesses = tops[row, :count] - threshold
        if not count:
            shape, scale = -1.0 if math.isnan(held) else held, 0.0
        elif math.isnan(held):
            shape, scale = fit_pareto(excesses)
        else:
            shape, scale = held, fit_scale(excesses, held)
        out[0, row], out[1, row], out[2, row], out[3, row] = threshold, count, shape, scale
    return out
