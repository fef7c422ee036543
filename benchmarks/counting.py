"""Rainflow counting and DELs of every channel of a run, beside rust-fatigue.

python benchmarks/counting.py
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from measure import Targets, best_times, corpus_file
from rustfatigue import damage_equiv_load

from loadlens.core.analysis.rainflow import count_cycles, damage_sums, equivalent_load
from loadlens.core.formats import open_result

NEQ, ROUNDS = 600, 100


def ours(signals: np.ndarray, slopes: Sequence[float]) -> np.ndarray:
    return equivalent_load(damage_sums(count_cycles(signals), slopes), np.array(slopes), NEQ)


def theirs(signals: np.ndarray, slopes: Sequence[float]) -> np.ndarray:
    return np.array([[damage_equiv_load(signal, m, NEQ) for m in slopes] for signal in signals])


def main() -> None:
    series = open_result(corpus_file())
    signals = series.read(range(1, len(series.channels)))
    signals = signals[np.ptp(signals, axis=1) > 0]
    # rust-fatigue miscounts where neighbouring samples are equal, so only the other channels can be compared.
    comparable = signals[np.diff(signals).all(axis=1)]
    print(f"{len(signals)} channels that vary, of {signals.shape[1]} samples; {len(comparable)} compared")
    with Targets() as targets:
        for what, slopes, target in (("one slope", [4], 4), ("six slopes", [3, 4, 6, 8, 10, 12], 6)):
            np.testing.assert_allclose(ours(comparable, slopes), theirs(comparable, slopes), rtol=1e-9)
            tasks = {"loadlens": partial(ours, signals, slopes), "rust-fatigue": partial(theirs, signals, slopes)}
            targets.faster(what, best_times(tasks, ROUNDS), "loadlens", "rust-fatigue", target)


if __name__ == "__main__":
    main()
