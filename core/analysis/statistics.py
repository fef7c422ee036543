"""Statistics of single runs."""

import math

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.core.model.kernels import kernel

MOMENTS = ("min", "max", "mean", "std", "t_min", "t_max", "min_abs", "mean_abs")
#: No quantity of a turbine reaches this size in any usual unit: a tower's moment is some 1e12 N mm. A run that
#: does has diverged, or holds a logger's mark for a missing value.
DIVERGED = 1e20

#: Taylor's coefficients of sin(h)/h and cos(h) in h², highest first. Up to π/2 they leave an error under 1e-17.
_SINE = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(11, -1, -1)])
_COSINE = np.array([(-1) ** k / math.factorial(2 * k) for k in range(11, -1, -1)])


@kernel(fastmath={"reassoc"})
def _sums(signal: Floats, centre: float) -> tuple[float, float, float]:
    first = second = magnitude = 0.0
    for i in range(len(signal)):
        offset = signal[i] - centre
        first += offset
        second += offset * offset
        magnitude += abs(signal[i])
    return first, second, magnitude


@kernel(fastmath={"nnan", "nsz", "reassoc"})
def extent(signal: Floats) -> tuple[int, int, float]:
    """Where the first minimum and the first maximum of a finite signal stand, and its least magnitude.

    The values are found first and their places after, since each of those loops runs on many samples at once.
    """
    low = high = signal[0]
    least = abs(low)
    for i in range(len(signal)):
        value = signal[i]
        low, high = value if value < low else low, value if value > high else high
        least = abs(value) if abs(value) < least else least
    at_low = at_high = last = len(signal) - 1
    for i in range(len(signal)):
        at_low, at_high = min(at_low, i if signal[i] == low else last), min(at_high, i if signal[i] == high else last)
    return at_low, at_high, least


@kernel()
def moments(signals: Floats, time: Floats) -> Floats:
    """The `MOMENTS` of each row; all NaN for a row that is not finite throughout. Std divides by n.

    Sums are taken about the mean, so that a ripple on a large offset keeps its digits.
    """
    n = signals.shape[1]
    out = np.full((len(signals), len(MOMENTS)), np.nan)
    for row in range(len(signals)):
        signal = signals[row]
        total, _, magnitude = _sums(signal, signal[0])
        if not np.isfinite(magnitude):
            continue
        mean = signal[0] + total / n
        std = np.sqrt(_sums(signal, mean)[1] / n)
        low, high, least = extent(signal)
        values = (signal[low], signal[high], mean, std, time[low], time[high], least, magnitude / n)
        for j, value in enumerate(values):
            out[row, j] = value
    return out


@kernel(fastmath={"reassoc", "contract"})
def mean_directions(angles: Floats, radians_per_unit: float) -> Floats:
    """The mean sine and mean cosine of each row.

    They come from series in the half angle, which run on many samples at once where `sin` and `cos` do not.
    """
    out = np.empty((len(angles), 2))
    for row in range(len(angles)):
        sines = cosines = 0.0
        for i in range(angles.shape[1]):
            turns = angles[row, i] * (radians_per_unit / (2 * np.pi))
            half = (turns - np.rint(turns)) * np.pi
            sine = cosine = 0.0
            for k in range(len(_SINE)):
                sine, cosine = sine * (half * half) + _SINE[k], cosine * (half * half) + _COSINE[k]
            sine *= half
            sines += 2 * sine * cosine
            cosines += 1 - 2 * sine * sine
        out[row, 0], out[row, 1] = sines / angles.shape[1], cosines / angles.shape[1]
    return out


def pooled(means: Floats, stds: Floats) -> tuple[Floats, Floats]:
    """Mean and std of equally long channels (the rows) taken as one sample."""
    mean = means.mean(axis=0)
    return mean, np.sqrt((stds**2 + (means - mean) ** 2).mean(axis=0))


def circular(mean_sin: Floats, mean_cos: Floats) -> tuple[Floats, Floats]:
    """Circular mean atan2(s, c) and spread sqrt(1 − s² − c²), both in radians."""
    return np.arctan2(mean_sin, mean_cos), np.sqrt(np.maximum(0.0, 1 - mean_sin**2 - mean_cos**2))
