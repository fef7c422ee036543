"""A Gaussian process through scattered runs: a linear trend, a Matérn 5/2 term, and a scatter that varies.

scikit-learn finds the Matérn term's length scales. That term is then spanned by at most `CENTRES` of the runs, so
a fit to 10,000 runs is as quick to read as one to 100. With no more runs than that it is the exact process.
"""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from loadlens.core.model.arrays import Bools, Floats

CENTRES = 140
#: The most runs from which the length scales are found. All count in the fit.
_TUNING_RUNS = 200
#: Before the runs are seen: the length scales of the first input and of the others, in their standard deviations.
#: Their logarithms may be off by 1, and the scatter's log-variance may change by 0.5 over a standard deviation.
_FIRST_LENGTH, _OTHER_LENGTHS, _SCATTER_SLOPE = 1.0, 4.0, 0.5
# The scatter's variance is equally likely to have any size, and not any logarithm. Otherwise a fit to few runs may pass
# through them all, and find no scatter.
#: The least variance of the scatter, as a share of that of the values.
_LEAST_SCATTER = 1e-6
#: A run is left out if it is further off than this many of the usual errors, and further than the caller allows.
_WILD = 6.0


class Fit(NamedTuple):
    """A value is `weights` · [Matérn terms at the `centres`, 1, the inputs]. Unused centres have no weight.

    With v as a sum of such vectors, its variance is v · `posterior` · v, plus `amplitude` times the same sum of
    Matérn terms among the points. The scatter's log-variance is `scatter` · [1, the inputs], and those have the
    covariance `scatter_covariance`. `errors` are each run's value less what the other runs give for it. The runs
    that are `wild` took no part. `freedom` is the degrees of freedom that the fit leaves.
    """

    lengths: Floats
    centres: Floats
    weights: Floats
    posterior: Floats
    amplitude: Floats
    scatter: Floats
    scatter_covariance: Floats
    errors: Floats
    wild: Bools
    freedom: Floats


def _with_ones(x: Floats) -> Floats:
    return np.column_stack([np.ones(len(x)), x])


def _tuned(x: Floats, y: Floats) -> tuple[Floats, float, float]:
    """The most probable length scales, amplitude and variance of the scatter, for values of variance 1."""
    from scipy.optimize import minimize
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    expected = np.array([_FIRST_LENGTH, *[_OTHER_LENGTHS] * (x.shape[1] - 1)])
    smooth = kernels.ConstantKernel(0.3, (1e-4, 1e2)) * kernels.Matern(expected, (0.05, 100), nu=2.5)
    kernel = smooth + kernels.DotProduct(1, "fixed") + kernels.WhiteKernel(0.05, (_LEAST_SCATTER, 2))

    def most_probable(objective: Callable, start: Floats, bounds: Floats) -> tuple[Floats, float]:
        def with_prior(theta: Floats) -> tuple[float, Floats]:
            (value, gradient), off = objective(theta), np.pad(theta[1:-1] - np.log(expected), 1)
            return value + off @ off / 2 - theta[-1], gradient + off - np.eye(len(theta))[-1]

        found = minimize(with_prior, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"ftol": 1e-5})
        return found.x, found.fun

    some = np.random.default_rng(0).permutation(len(y))[:_TUNING_RUNS]
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # A bound that is reached is no fault.
        theta = np.exp(GaussianProcessRegressor(kernel, optimizer=most_probable).fit(x[some], y[some]).kernel_.theta)
    return theta[1:-1], theta[0], theta[-1]


def _span(x: Floats, lengths: Floats) -> tuple[Floats, Floats, Floats]:
    """By a pivoted Cholesky factor: the centres, each run's features, and what turns Matérn terms into features."""
    from sklearn.gaussian_process.kernels import Matern

    matern, features, centres = Matern(lengths, nu=2.5), np.zeros((CENTRES, len(x))), list[int]()
    unexplained = np.ones(len(x))
    while len(centres) < CENTRES and unexplained[best := int(unexplained.argmax())] > 1e-7:
        done = features[: len(centres)]
        features[len(centres)] = (matern(x[[best]], x)[0] - done[:, best] @ done) / np.sqrt(unexplained[best])
        unexplained -= features[len(centres)] ** 2
        centres.append(best)
    features = features[: len(centres)].T
    return x[centres], features, np.linalg.inv(np.tril(features[centres])).astype(float)


def _through(x: Floats, y: Floats, weights: Floats) -> Fit:
    """The amplitude and the scatter are set by all the runs: by Fisher scoring on their marginal likelihood."""
    middle, size = y.mean(), y.std()
    y = (y - middle) / size if size > 1e-12 * abs(middle) else np.zeros(len(y))
    lengths, amplitude, variance = _tuned(x, y)
    (centres, smooth, to_features), trend = _span(x, lengths), _with_ones(x)
    features, count, inputs = np.column_stack([smooth, trend]), len(centres), trend.shape[1]
    scatter, stiffness = (
        np.pad([np.log(variance)], (0, inputs - 1)),
        np.pad([_SCATTER_SLOPE**-2] * (inputs - 1), (1, 0)),
    )
    first = np.eye(inputs)[0]
    for round_ in range(12):
        precision = weights / np.maximum(np.exp(trend @ scatter), _LEAST_SCATTER)
        prior, scaled = np.repeat([amplitude, 1.0], [count, inputs]), features * np.sqrt(precision)[:, None]
        covariance = np.linalg.inv(scaled.T @ scaled + np.diag(1 / prior))
        found = covariance @ (features.T @ (precision * y))
        residuals, leverage = y - features @ found, np.einsum("ij,ij->i", scaled @ covariance, scaled)
        free = np.maximum(weights - leverage, 1e-3)
        scatter_covariance = np.linalg.inv((trend.T * free) @ trend / 2 + np.diag(stiffness))
        step = scatter_covariance @ (trend.T @ (precision * residuals**2 - free) / 2 - stiffness * scatter + first)
        if round_ == 11 or abs(step).max() < 0.01:
            break
        scatter = scatter + step / max(abs(step).max(), 1.0)
        learnt = count - np.trace(covariance[:count, :count]) / amplitude
        amplitude = float(np.clip(found[:count] @ found[:count] / max(learnt, 1e-9), 1e-4, 1e2))
    basis = np.zeros((count + inputs, CENTRES + inputs))
    basis[:count, :count], basis[count:, CENTRES:] = to_features, np.eye(inputs)
    covariance[:count, :count] -= amplitude * np.eye(count)
    return Fit(
        lengths,
        np.pad(centres, ((0, CENTRES - count), (0, 0))),
        size * found @ basis + middle * np.pad(first, (CENTRES, 0)),
        size**2 * basis.T @ covariance @ basis,
        np.array(size**2 * amplitude),
        scatter + 2 * np.log(max(size, 1e-100)) * first,
        scatter_covariance,
        size * residuals / np.maximum(1 - leverage, 1e-6),
        np.zeros(len(y), dtype=bool),
        np.array(max(free.sum(), 3.0)),
    )


def _values(fit: Fit, x: Floats) -> Floats:
    from sklearn.gaussian_process.kernels import Matern

    return np.column_stack([Matern(fit.lengths, nu=2.5)(x, fit.centres), _with_ones(x)]) @ fit.weights


def fit_runs(x: Floats, y: Floats, weights: Floats, allowed_error: float) -> Fit:
    """`x` has a row for each run, and columns of mean 0 and deviation 1. `weights` are above 0, with a mean of 1.

    A wild run also drags its neighbours' errors along. So only the worst go at a time, and the rest are fitted anew.
    """
    kept = np.ones(len(y), dtype=bool)
    for round_ in range(8):
        fit = _through(x[kept], y[kept], weights[kept])
        off = abs(fit.errors - np.median(fit.errors))
        wild = off > max(_WILD * 1.4826 * np.median(off), allowed_error, off.max() / 2)
        if round_ == 7 or not wild.any() or (~kept).sum() + wild.sum() > 0.2 * len(y):
            break
        kept[np.flatnonzero(kept)[wild]] = False
    errors = np.empty(len(y))
    errors[kept] = fit.errors
    if not kept.all():
        errors[~kept] = y[~kept] - _values(fit, x[~kept])
    return fit._replace(errors=errors, wild=~kept)
