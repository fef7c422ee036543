"""Statistics of single runs."""

import math

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.core.model.kernels import kernel

MOMENTS = ("min", "max", "mean", "std", "t_min", "t_max", "min_abs", "mean_abs")
#: No quantity of a turbine reaches this size in any usual unit: a tower's moment is some 1e12 N mm. A run that
#: does has diverged, or holds a logger's mark for a missing value.
DIVERGED = 1e20

#: Taylor's coefficients of sin(h)/h and cos(h) in h², lowest first. Up to π/2 they leave an error under 1e-17.
_SINE = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(12)])
_COSINE = np.array([(-1) ** k / math.factorial(2 * k) for k in range(12)])


@kernel(fastmath={"reassoc"})
def _sums(signal: Floats, centre: float) -> tuple[float, float, float]:
    first = second = magnitude = 0.0
    for i in range(len(signal)):
        offset = signal[i] - centre
        first += offset
        second += offset * offset
        magnitude += abs(signal[i])
    return first, second, magnitude


@kernel(inline="always")
def _eighths(length: int) -> tuple[int, tuple[int, ...]]:
    """The size of eight stretches that cover so many samples, and their starts. The last ones may overlap."""
    n = (length + 7) // 8
    end = length - n
    return n, (0, min(n, end), min(2 * n, end), min(3 * n, end), min(4 * n, end), min(5 * n, end), min(6 * n, end), end)


@kernel()
def _first_place(signal: Floats, folded: Floats, extreme: float) -> int:
    place, starts = len(signal) - 1, _eighths(len(signal))[1]
    for i in range(len(folded)):
        if folded[i] == extreme and i < place:
            for start in starts:
                place = min(place, start + i) if signal[start + i] == extreme else place
    return place


@kernel()
def extent(signal: Floats) -> tuple[int, int, float]:
    """Where the first minimum and the first maximum of a finite signal stand, and its least magnitude.

    Its eighths are first folded on to each other. That runs on many samples at once, which a search does not.
    """
    n, at = _eighths(len(signal))
    a, b, c, d = signal, signal[at[1] :], signal[at[2] :], signal[at[3] :]
    e, f, g, h = signal[at[4] :], signal[at[5] :], signal[at[6] :], signal[at[7] :]
    lows, highs, leasts = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        low, high, least = a[i], a[i], abs(a[i])
        for value in (b[i], c[i], d[i], e[i], f[i], g[i], h[i]):
            low, high, least = min(low, value), max(high, value), min(least, abs(value))
        lows[i], highs[i], leasts[i] = low, high, least
    low, high, least = lows[0], highs[0], leasts[0]
    for i in range(n):
        low, high, least = min(low, lows[i]), max(high, highs[i]), min(least, leasts[i])
    return _first_place(signal, lows, low), _first_place(signal, highs, high), least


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


@kernel(inline="always")
def _polynomial(c: Floats, x: float) -> float:
    """Of twelve coefficients, lowest first. By Estrin's scheme, whose steps wait less for each other than Horner's."""
    x2 = x * x
    x4 = x2 * x2
    low, middle = c[0] + c[1] * x + (c[2] + c[3] * x) * x2, c[4] + c[5] * x + (c[6] + c[7] * x) * x2
    return low + (middle + (c[8] + c[9] * x + (c[10] + c[11] * x) * x2) * x4) * x4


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
            sine, cosine = half * _polynomial(_SINE, half * half), _polynomial(_COSINE, half * half)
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
