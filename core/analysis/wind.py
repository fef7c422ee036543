"""Probabilities of wind bins."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.core.model.climate import Climate, Histogram, Mixture, Weibull
from loadlens.core.model.site import Sector

HOURS_A_YEAR = 8760.0


def exceedance(climate: Climate, speeds: Floats) -> Floats:
    """The probability of a wind above each speed: exp(−(v/A)^k), or what a table has above it."""
    speeds = np.maximum(speeds, 0.0)
    if isinstance(climate, Weibull):
        with np.errstate(over="ignore"):
            return np.exp(-((speeds / climate.a) ** climate.k))
    if isinstance(climate, Mixture):
        distinct, back = np.unique(speeds, return_inverse=True)
        with np.errstate(over="ignore"):
            each = np.exp(-((distinct / climate.a[..., None]) ** climate.k[..., None]))
        above = np.einsum("...s,...sv->...v", climate.frequency, each)
        for position, table in climate.tables.items():
            above[position] = exceedance(table, distinct)
        return above[..., back.reshape(speeds.shape)]
    if isinstance(climate, Histogram):
        return np.interp(speeds, climate.edges, np.cumsum([0.0, *climate.frequencies[::-1]])[::-1])
    high = np.array(climate.speeds) + 0.5
    width = high - np.maximum(high - 1, 0.0)
    return np.clip((high - speeds[..., None]) / width, 0, 1) @ np.array(climate.frequencies)


def bin_probability(climate: Climate, edges: Floats) -> Floats:
    """The probability of each bin, given as rows of (low, high) in m/s."""
    above = exceedance(climate, edges)
    return above[..., 0] - above[..., 1]


def union(bins: Iterable[tuple[float, float]]) -> Floats:
    """The stretches of wind speed that any bin covers, as rising rows of (low, high)."""
    merged: list[list[float]] = []
    for low, high in sorted(bins):
        if merged and low <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return np.array(merged).reshape(-1, 2)


def _folded(edges: Floats, covered: Floats) -> Floats:
    low = np.where(edges[:, 0] <= covered[0, 0] + 1e-9, 0.0, edges[:, 0])
    high = np.where(edges[:, 1] >= covered[-1, 1] - 1e-9, np.inf, edges[:, 1])
    return np.column_stack([low, high])


def adjusted_probability(
    climate: Climate, edges: Floats, covered: Floats, fold_tails: bool, renormalise: bool
) -> Floats:
    """Bin probabilities, with the two options that act on `covered`, the union of all fatigue DLCs' bins.

    `fold_tails` adds what lies outside the union to its outermost bins, and `renormalise` then scales all
    so that the union has 1.
    """
    if fold_tails:
        edges, covered = _folded(edges, covered), _folded(covered, covered)
    probability = bin_probability(climate, edges)
    if not renormalise:
        return probability
    total = bin_probability(climate, covered).sum(axis=-1, keepdims=True)
    return probability / np.where(total > 0, total, 1.0)


def matching_weibull(sectors: Sequence[Sector]) -> Weibull:
    """The Weibull distribution with the mean and the variance of the sectors' sum."""
    if len(sectors) == 1:
        return Weibull(sectors[0].a, sectors[0].k)
    mean, square = (sum(s.frequency * s.a**n * math.gamma(1 + n / s.k) for s in sectors) for n in (1, 2))
    return weibull_with_moments(mean, square)


def weibull_with_moments(mean: float, square: float) -> Weibull:
    """The Weibull distribution with this mean speed in m/s, and this mean of the speed's square."""
    from scipy.optimize import brentq

    spread = math.log(square / mean**2)
    k = brentq(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 0.02, 1000)
    return Weibull.from_mean(float(mean), k)


def normal_turbulence(iref: float | Floats, speeds: Floats) -> Floats:
    """σ = Iref (0.75 V + 5.6), in m/s."""
    return iref * (0.75 * speeds + 5.6)
