"""Many fits of a Gaussian process, read at once. Points are by case, fit, point and input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from loadlens.core.analysis.gaussian_process import CENTRES, Fit
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

#: The share of the time that an interval holds the truth.
CONFIDENCE = 0.9
#: The process takes its length scales and its kind of smoothness as known, and they are not. Intervals are widened by
#: this factor for that, which `benchmarks/known_surface.py` checks.
_WIDENING = 1.15


@kernel(fastmath=True)
def _matern(point: Floats, others: Floats, out: Floats) -> None:
    """`others` has a row for each input. Both are in length scales over √5."""
    out[:] = 0.0
    for axis in range(len(point)):
        for other in range(len(out)):
            out[other] += (point[axis] - others[axis, other]) ** 2
    for other in range(len(out)):
        distance = math.sqrt(out[other])
        out[other] = (1 + distance + out[other] / 3) * math.exp(-distance)


@kernel(fastmath=True)
def _values(points: Floats, centres: Floats, weights: Floats) -> Floats:
    out, terms = np.zeros(points.shape[:3]), np.empty(centres.shape[2])
    for fit in range(points.shape[1]):
        for case in range(points.shape[0]):
            for point in range(points.shape[2]):
                _matern(points[case, fit, point], centres[fit], terms)
                total = 0.0
                for centre in range(len(terms)):
                    total += terms[centre] * weights[fit, centre]
                out[case, fit, point] = total
    return out


@kernel(fastmath=True)
def _summed(points: Floats, shares: Floats, centres: Floats) -> Floats:
    """Σ share × Matérn term, by case, fit and centre. `centres` has one case for all, or one for each."""
    out, terms = np.zeros((*shares.shape[:2], centres.shape[3])), np.empty(centres.shape[3])
    for fit in range(points.shape[1]):
        for case in range(points.shape[0]):
            for point in range(points.shape[2]):
                share = shares[case, fit, point]
                if share != 0:
                    _matern(points[case, fit, point], centres[case % len(centres), fit], terms)
                    for centre in range(len(terms)):
                        out[case, fit, centre] += share * terms[centre]
    return out


def _by_input(points: Floats) -> Floats:
    return np.ascontiguousarray(np.swapaxes(points, -1, -2))


@dataclass(frozen=True, eq=False)
class FitBank:
    """The arrays of `Fit`, with a row for each. The scatter is held at its value on the `bounds` of the inputs.

    With an `exponent` m, the values are logarithms of a load whose damage is its m-th power. The mean damage of
    scattered runs is then that of a load exp(m s²/2) above the surface, and `values` gives that.
    """

    scales: Floats
    centres: Floats
    weights: Floats
    posterior: Floats
    amplitude: Floats
    scatter: Floats
    scatter_covariance: Floats
    #: Half an interval's width, in standard errors.
    reach: Floats
    exponent: Floats
    bounds: Floats

    @classmethod
    def of(cls, fits: Sequence[Fit], exponent: Floats, bounds: Floats) -> "FitBank":
        from scipy.special import stdtrit

        def each(name: str) -> Floats:
            return np.stack([getattr(fit, name) for fit in fits])

        scales = math.sqrt(5) / each("lengths")[:, None]
        kept = map(each, ("weights", "posterior", "amplitude", "scatter", "scatter_covariance"))
        reach = _WIDENING * stdtrit(each("freedom"), (1 + CONFIDENCE) / 2)
        return cls(scales, _by_input(each("centres") * scales), *kept, reach, exponent, bounds)  # type: ignore[call-arg]

    def of_rows(self, rows: Ints) -> "FitBank":
        return replace(self, **{name: value[rows] for name, value in vars(self).items() if name != "bounds"})

    def seed_variance(self, points: Floats) -> Floats:
        """The variance of single runs about the surface."""
        inside = np.clip(points, *self.bounds)
        return np.exp(self.scatter[:, :1] + (inside @ self.scatter[:, 1:, None])[..., 0])

    def values(self, points: Floats) -> Floats:
        trend = self.weights[:, CENTRES, None] + (points @ self.weights[:, CENTRES + 1 :, None])[..., 0]
        smooth = _values(points * self.scales, self.centres, self.weights)
        return smooth + trend + self.exponent[:, None] / 2 * self.seed_variance(points)

    def _gradients(self, points: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """How Σ share × value changes with the weights, and with the scatter's coefficients."""
        smooth = _summed(points * self.scales, shares, self.centres[None])
        lifts = shares * self.seed_variance(points) * self.exponent[:, None] / 2
        trend, scatter = (
            np.concatenate([part.sum(axis=2, keepdims=True), (part[:, :, None] @ at)[:, :, 0]], axis=2)
            for part, at in ((shares, points), (lifts, np.clip(points, *self.bounds)))
        )
        return np.concatenate([smooth, trend], axis=2), scatter

    def _prior(self, points: Floats, shares: Floats, others: Floats, other_shares: Floats) -> Floats:
        return (_summed(points * self.scales, shares, _by_input(others * self.scales)) * other_shares).sum(axis=2)

    def margin(self, points: Floats, shares: Floats, less: tuple[Floats, Floats] | None = None) -> Floats:
        """Half the width of the interval of Σ share × value, by case and fit. `less` is one case to subtract."""
        gradients, prior = self._gradients(points, shares), self._prior(points, shares, points, shares)
        if less:
            own, theirs = gradients, self._gradients(*less)
            gradients = own[0] - theirs[0], own[1] - theirs[1]
            prior += self._prior(*less, *less) - 2 * self._prior(points, shares, *less)
        variance = self.amplitude * prior
        for gradient, covariance in zip(gradients, (self.posterior, self.scatter_covariance), strict=True):
            by_fit = gradient.swapaxes(0, 1)
            variance += ((by_fit @ covariance) * by_fit).sum(axis=2).T
        return self.reach * np.sqrt(np.maximum(variance, 0))

    def covariance(self, points: Floats) -> Floats:
        """Of the values at one case's points: by fit, point and point."""
        alone, ones = (
            np.ascontiguousarray(points.swapaxes(0, 1)[:, :, None]),
            np.ones((points.shape[1], len(points), 1)),
        )
        total = self.amplitude[:, None] * _summed(alone * self.scales, ones, _by_input(points * self.scales)[None])
        total = total.swapaxes(0, 1)
        for gradient, covariance in zip(
            self._gradients(alone, ones), (self.posterior, self.scatter_covariance), strict=True
        ):
            total = total + gradient.swapaxes(0, 1) @ covariance @ gradient.transpose(1, 2, 0)
        return total
