"""How much a wind bin's damage would change with other seeds."""

import numpy as np

from loadlens.core.model.arrays import Floats

#: Runs that are drawn at a time.
_DRAWS = 2**17


def resampled_sums(damage: Floats, weights: Floats, resamples: int, rng: np.random.Generator) -> Floats:
    """Bootstrap replicates of Σ weight·D over one bin's runs: a row for each replicate, a column per channel.

    `damage` has a column for each of n runs. A replicate draws n − 1 of them, which removes the plain
    bootstrap's understatement of the variance by (n − 1)/n, and keeps the bin's total weight.
    """
    n = len(weights)
    rows = np.vstack([weights, weights * damage])
    sums, step = np.empty((len(rows), resamples)), _DRAWS // n + 1
    for start in range(0, resamples, step):
        drawn = rng.integers(n, size=(min(step, resamples - start), max(n - 1, 1)))
        sums[:, start : start + step] = [row.take(drawn).sum(axis=1) for row in rows]
    return np.asarray((sums[1:] * (weights.sum() / sums[0])).T)
