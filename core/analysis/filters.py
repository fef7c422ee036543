"""Filters for finite signals with even time steps. SciPy's are imported on use, since that takes a second."""

import math

import numpy as np

from loadlens.core.model.arrays import Bools, Floats


def _time_constant(frequency: float) -> float:
    return 1 / (2 * math.pi * frequency)


def low_pass(values: Floats, step: float, frequency: float) -> Floats:
    """y[i] = α x[i] + (1 − α) y[i−1], with α = dt / (τ + dt). It starts settled, at y[0] = x[0]."""
    from scipy.signal import lfilter

    alpha = step / (_time_constant(frequency) + step)
    return values[0] + lfilter([alpha], [1, alpha - 1], values - values[0])


def high_pass(values: Floats, step: float, frequency: float) -> Floats:
    """y[i] = α (y[i−1] + x[i] − x[i−1]), with α = τ / (τ + dt).

    It starts settled, at y[0] = 0: a start at x[0] would decay through a half cycle as large as the signal's mean.
    """
    from scipy.signal import lfilter

    alpha = 1 / (1 + step / _time_constant(frequency))
    return lfilter([alpha, -alpha], [1, -alpha], values - values[0])


def band(samples: int, step: float, low: float, high: float) -> Bools:
    """Which of a signal's Fourier terms lie from `low` to `high` Hz, both included."""
    terms, duration = np.arange(samples // 2 + 1), samples * step
    return (terms >= low * duration - 1e-6) & (terms <= high * duration + 1e-6)


def remove_terms(values: Floats, terms: Bools) -> Floats:
    return np.fft.irfft(np.where(terms, 0, np.fft.rfft(values)), len(values))
