"""The distribution of a stationary signal's largest value in a period, by the five methods of IEC TS 62600-2 practice.

A distribution is given by its level at each reduced variate y = −ln(−ln F), which keeps the digits of a far tail.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from loadlens.core.analysis.pareto import fit_pareto
from loadlens.core.model.arrays import Floats

#: The tail fit takes the top tenth of the peaks, which must be two at least.
LEAST_PEAKS = 30
LEAST_EXCESSES = LEAST_BLOCKS = 5
#: A fit to fewer values than this is uncertain.
ENOUGH = 20
#: As the shape nears 1, the expected value grows without bound.
HEAVIEST = 0.9

_VARIATES = np.arange(-4, 300, 0.05)
_WEIGHTS = 0.05 * np.exp(-_VARIATES - np.exp(-_VARIATES))


class NoFit(Exception):
    """A method cannot be applied. The message says why."""


@dataclass(frozen=True)
class Fit:
    """`count` values were fitted. `location` is a Pareto tail's threshold. A positive ξ is an unbounded tail."""

    level: Callable[[Floats], Floats]
    count: int
    shape: float
    scale: float
    location: float = 0.0
    caution: str = ""
    has_mean: bool = True

    def quantile(self, probability: float) -> float:
        return float(self.level(-np.log(-np.log([probability])))[0])

    @property
    def expected(self) -> float:
        return float(self.level(_VARIATES) @ _WEIGHTS) if self.has_mean else np.nan


def _peak_exceedance(variates: Floats, in_period: float) -> Floats:
    """1 − F of one peak, where F to the power `in_period` is that of the extreme."""
    return -np.expm1(-np.exp(-variates) / in_period)


def _weibull(count: int, shape: float, scale: float, in_period: float) -> Fit:
    return Fit(lambda y: scale * np.abs(np.log(_peak_exceedance(y, in_period))) ** (1 / shape), count, shape, scale)


def peaks_weibull(peaks: Floats, in_period: float) -> Fit:
    """By maximum likelihood, with the location 0."""
    logs = np.log(peaks / peaks.max())

    def slope(shape: float) -> float:
        powers = np.exp(shape * logs)
        return float(powers @ logs / powers.sum() - 1 / shape - logs.mean())

    if slope(1e6) <= 0:
        raise NoFit("The peaks are all alike, as in regular waves, and have no distribution.")
    shape = optimize.brentq(slope, 1e-3, 1e6)
    return _weibull(len(peaks), shape, peaks.max() * np.exp(shape * logs).mean() ** (1 / shape), in_period)


def peaks_weibull_tail_fit(peaks: Floats, in_period: float) -> Fit:
    """The mean shape and scale of seven least-squares fits, to the peaks above F = 0.60, 0.65 … 0.90."""
    whole = peaks_weibull(peaks, in_period)
    rising, positions = np.sort(peaks) / whole.scale, np.arange(len(peaks)) / (len(peaks) + 1)

    def misfit(logs: Floats, kept: np.ndarray) -> Floats:
        shape, scale = np.exp(logs)
        return -np.expm1(-((rising[kept] / scale) ** shape)) - positions[kept]

    found = []
    for limit in np.arange(0.6, 0.925, 0.05):
        kept = positions > limit
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            logs, status = optimize.leastsq(misfit, [np.log(whole.shape), 0.0], args=(kept,))
        if status > 4 or not np.ptp(rising[kept]) or np.abs(logs).max() > 15:
            raise NoFit("The largest peaks are too alike for a Weibull tail, as where a signal meets an end stop.")
        found.append(np.exp(logs))
    shape, scale = np.mean(found, axis=0)
    return _weibull(int((positions > 0.6).sum()), shape, scale * whole.scale, in_period)


def _caution(count: int, what: str, shape: float) -> str:
    parts = [f"Only {count} {what} are fitted, so the result is uncertain."] if count < ENOUGH else []
    if shape < -0.999:
        parts.append("The shape is at its limit of -1: the fit ends at the largest value.")
    return " ".join(parts + (["The tail is too heavy for an expected value."] if shape > HEAVIEST - 1e-3 else []))


def peaks_over_threshold(peaks: Floats, in_period: float) -> Fit:
    """A generalised Pareto above the mean plus 1.4 standard deviations. Below that, the peaks stand for themselves."""
    threshold = float(peaks.mean() + 1.4 * peaks.std())
    excesses = peaks[peaks > threshold] - threshold
    count, share = len(excesses), len(excesses) / len(peaks)
    if count < LEAST_EXCESSES:
        raise NoFit(f"{count} peaks are over the threshold, and {LEAST_EXCESSES} are needed. Simulate for longer.")
    shape, scale = fit_pareto(excesses)
    body = np.append(np.sort(peaks[peaks <= threshold]), threshold)

    def level(variates: Floats) -> Floats:
        above = _peak_exceedance(variates, in_period)
        tail = threshold + scale * special.boxcox(share / above, shape)
        return np.where(above <= share, tail, np.interp(1 - above, np.linspace(0, 1 - share, len(body)), body))

    return Fit(level, count, shape, scale, threshold, _caution(count, "peaks", shape), shape <= HEAVIEST - 1e-3)


def block_maxima(signal: Floats, time: Floats, period: float) -> Floats:
    """The largest sample of each whole period from the first time on. None if a period has no sample."""
    count = int((time[-1] - time[0]) / period * (1 + 1e-7))
    if not 0 < count < len(time):
        return np.empty(0)
    edges = np.searchsorted(time, time[0] + period * (np.arange(count + 1) - 1e-7))
    return np.maximum.reduceat(signal[: edges[-1]], edges[:-1]) if np.diff(edges).all() else np.empty(0)


def _extreme_value(count: int, shape: float, scale: float, location: float) -> Fit:
    def level(variates: Floats) -> Floats:
        return location + scale * special.boxcox(np.exp(variates), shape)

    caution = _caution(count, "block maxima", shape)
    return Fit(level, count, shape, scale, location, caution, shape <= HEAVIEST - 1e-3)


def block_maxima_gumbel(maxima: Floats) -> Fit:
    if len(maxima) < LEAST_BLOCKS:
        raise NoFit(
            f"The record holds {len(maxima)} whole period(s), and block maxima need {LEAST_BLOCKS}. "
            "Choose a shorter period, or simulate for longer."
        )
    if np.ptp(maxima) <= 1e-9 * np.abs(maxima).max():
        raise NoFit("The block maxima are all alike, and have no distribution.")
    location, scale = stats.gumbel_r.fit((maxima - maxima.mean()) / maxima.std())
    return _extreme_value(len(maxima), 0.0, scale * maxima.std(), maxima.mean() + location * maxima.std())


def block_maxima_gev(maxima: Floats) -> Fit:
    """By maximum likelihood from the Gumbel fit, with the shape from −1 to 0.9. Outside, there may be no maximum."""
    gumbel = block_maxima_gumbel(maxima)
    reduced = (maxima - gumbel.location) / gumbel.scale

    def misfit(parameters: Floats) -> float:
        shape, log_scale, location = parameters
        with np.errstate(all="ignore"):
            y = np.log(special.inv_boxcox((reduced - location) / np.exp(log_scale), shape))
            value = log_scale + np.mean((1 + shape) * y + np.exp(-y))
        return float(value) if np.isfinite(value) else 1e30

    simplex, bounds = np.vstack([np.zeros(3), -0.1 * np.eye(3)]), [(-1, HEAVIEST), (-20, 20), (None, None)]
    options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-10, "maxfev": 3000}
    best = optimize.minimize(misfit, simplex[0], method="Nelder-Mead", bounds=bounds, options=options)
    shape, scale, location = best.x[0], np.exp(best.x[1]), best.x[2]
    if np.log(reach := reduced.max() - reduced.mean()) + 1 < best.fun:  # The best fit with a shape of exactly −1.
        shape, scale, location = -1.0, reach, reduced.mean()
    return _extreme_value(len(maxima), float(shape), scale * gumbel.scale, gumbel.location + location * gumbel.scale)


PEAK_METHODS = {fit.__name__: fit for fit in (peaks_weibull, peaks_weibull_tail_fit, peaks_over_threshold)}
BLOCK_METHODS = {fit.__name__: fit for fit in (block_maxima_gev, block_maxima_gumbel)}
