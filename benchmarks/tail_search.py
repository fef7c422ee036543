"""The tail search with its bootstrap, beside the same loop on scipy's genpareto.fit.

python benchmarks/tail_search.py
"""

import time
import warnings

import numpy as np
from measure import Targets, best_times
from scipy import stats

from loadlens.core.analysis.pareto import fit_pareto, fit_tops
from loadlens.core.analysis.tails import Fitter, TailFit, search_tail

#: Runs in a wind bin, of 50 peaks each.
RUNS = (6, 15, 60)


class Peer:
    """Fits as `fit_tops` does, and keeps each sample with its shape and scale."""

    def __init__(self) -> None:
        self.fits: list[tuple[np.ndarray, float, float]] = []

    def __call__(self, tops: np.ndarray, sizes: np.ndarray, held: float) -> np.ndarray:
        rows = []
        for top, size in zip(tops, sizes, strict=True):
            excesses = top[top > top[size]] - top[size]
            shape, _, scale = stats.genpareto.fit(excesses, floc=0, **({} if np.isnan(held) else {"fc": held}))
            rows.append((top[size], len(excesses), shape, scale))
            if np.isnan(held):
                self.fits.append((excesses, shape, scale))
        return np.array(rows).T


def shortfall(excesses: np.ndarray, shape: float, scale: float) -> float:
    """How far loadlens's log-likelihood lies below scipy's."""
    own_shape, own_scale = fit_pareto(excesses)
    own = stats.genpareto.logpdf(excesses, own_shape, scale=own_scale).sum()
    return stats.genpareto.logpdf(excesses, shape, scale=scale).sum() - own


def main() -> None:
    warnings.simplefilter("ignore", RuntimeWarning)
    with Targets() as targets:
        for runs in RUNS:
            peaks = stats.rayleigh(100, 15).rvs((runs, 50), np.random.default_rng(runs))

            def search(fitter: Fitter = fit_tops, peaks: np.ndarray = peaks) -> TailFit | None:
                return search_tail(
                    peaks, np.full(len(peaks), 600.0), -0.1, 0.15, 200, np.random.default_rng(0), bool, fitter
                )

            times, peer, start = best_times({"loadlens": search}, 20), Peer(), time.perf_counter()
            theirs = search(peer)
            times["scipy"], ours = time.perf_counter() - start, search()
            print(f"{runs} runs: {len(peer.fits)} fits; tails of {ours.size} and {theirs.size} peaks are chosen")
            targets.faster(f"tail search, {runs} runs", times, "loadlens", "scipy", 30)
            # Below a shape of −1 the likelihood has no bound, and the method does not go there.
            gaps = [shortfall(*fit) for fit in peer.fits if fit[1] >= -1]
            detail = f"worst of the {len(gaps)} fits where scipy's shape is at least -1"
            targets.at_most("log-likelihood short by", detail, max(gaps), 1e-9)


if __name__ == "__main__":
    main()
