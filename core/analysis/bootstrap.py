"""How much a wind bin's damage would change with other seeds."""

import numpy as np

from loadlens.core.model.arrays import Floats


def resampled_sums(damage: Floats, weights: Floats, resamples: int, rng: np.random.Generator) -> Floats:
    """Bootstrap replicates of Σ weight·D over one bin's runs: a row for each replicate, a column per channel.

    `damage` has a column for each of n runs. A replicate draws n − 1 of them, which removes the plain
    bootstrap's understatement of the variance by (n − 1)/n, and keeps the bin's total weight.
    """
    n = len(weights)
    drawn = rng.multinomial(max(n - 1, 1), np.full(n, 1 / n), size=resamples) * weights
    return drawn @ damage.T * (weights.sum() / drawn.sum(axis=1))[:, None]
