"""Power spectral densities: Welch's estimate, and Kaimal's model of turbulence."""

import numpy as np

from loadlens.core.model.arrays import Floats

#: a and b in f·S/σ² = a·u / (1 + b·u)^(5/3), where u = f·L/V.
KAIMAL = {"iec": (4.0, 6.0), "ds472": (1.0, 1.5)}
#: The length scales that a fit tries, in metres.
LENGTHS = (0.1, 1e5)
_BANDS_PER_DECADE = 10
#: A fit stops where this share of the variance is reached. Above that, a turbulence box may be too coarse to
#: hold any eddies, and the empty decades would pass for a far longer length scale.
_FITTED_VARIANCE = 0.9


def welch(values: Floats, step: float, segments: int) -> tuple[Floats, Floats]:
    """Frequencies above zero and the one-sided density, averaged over Hann windows that overlap by half.

    Each segment's mean is removed. The last few samples, fewer than `segments` + 1, may fit in none.
    """
    from scipy import signal

    half = len(values) // (segments + 1)
    frequency, density = signal.welch(values[: half * (segments + 1)], 1 / step, "hann", 2 * half, half)
    return frequency[1:], density[1:]


def kaimal(frequency: Floats, length: float, speed: float, standard: str) -> Floats:
    """f·S(f)/σ²."""
    a, b = KAIMAL[standard]
    u = frequency * length / speed
    return a * u / (1 + b * u) ** (5 / 3)


def fit_length(frequency: Floats, normalised: Floats, speed: float, standard: str) -> float | None:
    """The length scale that fits a measured f·S(f)/σ² best; None if that is at an end of `LENGTHS`.

    The spectrum is averaged in bands of equal width on a log axis, so that each decade weighs the same. The
    measure is Whittle's likelihood, which the scatter of few segments does not bias, as it would a fit of logarithms.
    """
    from scipy.optimize import minimize_scalar

    variance = np.cumsum(normalised / frequency)
    fitted = slice(max(4, int(variance.searchsorted(_FITTED_VARIANCE * variance[-1])) + 1))
    frequency, normalised = frequency[fitted], normalised[fitted]
    _, bands, sizes = np.unique(
        np.floor(_BANDS_PER_DECADE * np.log10(frequency / frequency[0])), return_inverse=True, return_counts=True
    )
    centres, measured = (np.bincount(bands, each) / sizes for each in (frequency, normalised))

    def misfit(log_length: float) -> float:
        model = kaimal(centres, np.exp(log_length), speed, standard)
        return float(np.sum(np.log(model) + measured / model))

    grid = np.linspace(np.log(LENGTHS[0]), np.log(LENGTHS[1]), 100)
    best = int(np.argmin([misfit(at) for at in grid]))
    if best in (0, len(grid) - 1):
        return None
    return float(np.exp(minimize_scalar(misfit, bounds=(grid[best - 1], grid[best + 1]), method="bounded").x))
