"""How well the 50-year load of known distributions is recovered: its bias, its scatter, and the band's coverage.

python benchmarks/recovery.py [TRIALS]

Each trial draws independent peaks, 50 a run, in five wind bins. The truth comes from scipy's distributions alone.
"""

import sys

import numpy as np
from scipy import optimize, stats

from loadlens.core.analysis.tails import BAND, long_term_level, search_tail, stacked
from loadlens.core.model.extrapolation import Extrapolation
from loadlens.core.results.ultimate.extrapolation import NOTABLE

PEAKS, PROBABILITIES, SIZES = 50, np.array([0.3, 0.3, 0.2, 0.1, 0.03]), (0.7, 0.9, 1.0, 0.95, 0.9)
FAMILIES = {
    "Pareto, shape -0.3": lambda size: stats.genpareto(-0.3, 100 * size, 20 * size),
    "Pareto, shape -0.15": lambda size: stats.genpareto(-0.15, 100 * size, 12 * size),
    "Rayleigh": lambda size: stats.rayleigh(100 * size, 15 * size),
    "exponential": lambda size: stats.expon(100 * size, 8 * size),
}
SETTINGS = Extrapolation()


def truth(bins: list) -> float:
    def excess(load: float) -> float:
        return PROBABILITIES @ [1 - own.cdf(load) ** PEAKS for own in bins] - SETTINGS.exceedance

    return optimize.brentq(excess, 50, 1000)


def trial(bins: list, runs: int, seed: int) -> np.ndarray:
    """The estimate, the ends of its band, and the load with unbounded tails."""
    rng, criteria = np.random.default_rng(seed), (SETTINGS.max_shape, SETTINGS.max_width, SETTINGS.resamples)
    fits = [search_tail(own.rvs((runs, PEAKS), rng), np.full(runs, 600.0), *criteria, rng) for own in bins]
    levels = long_term_level(stacked([fit.tail for fit in fits]), PROBABILITIES, SETTINGS.exceedance)
    unbounded = long_term_level(stacked([fit.without_end for fit in fits]), PROBABILITIES, SETTINGS.exceedance)
    return np.array([levels[0], *np.quantile(levels[1:], BAND), unbounded])


def main(trials: int) -> None:
    print(f"{trials} trials each")
    print(f"{'peaks':22}{'runs a bin':>10}{'bias':>10}{'scatter':>10}{'band':>10}{'holds truth':>13}", end="")
    print(f"{'cautioned':>11}{'unbounded, bias':>17}{'not below truth':>17}")
    for name, family in FAMILIES.items():
        bins = [family(size) for size in SIZES]
        for runs in (4, 15, 60):
            found = np.array([trial(bins, runs, seed) for seed in range(trials)])
            value, lower, upper, unbounded = found.T / truth(bins)
            spread = f"{value.mean() - 1:+10.1%}{value.std():10.1%}{np.median(upper - lower):10.1%}"
            print(f"{name:22}{runs:10}{spread}{np.mean((lower <= 1) & (upper >= 1)):13.0%}", end="")
            cautioned = np.mean(unbounded > (1 + NOTABLE) * value)
            print(f"{cautioned:11.0%}{unbounded.mean() - 1:+17.1%}{np.mean(unbounded >= 1):17.0%}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
