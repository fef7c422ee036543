"""The size of the store, beside that of the 16-bit channels of ten-minute runs at 50 Hz.

python benchmarks/store_size.py
"""

import tempfile
from pathlib import Path

import numpy as np
from copies import copy_runs, fatigue_workbook
from measure import Targets, corpus_file
from scipy.signal import resample_poly
from synthetic import write_outb

from loadlens.core import Project
from loadlens.core.formats import open_result

RUNS, RATE = 50, 50


def main() -> None:
    """The run is a real one, resampled from 10 Hz. Noise stands for what it lacks above 5 Hz, and adds cycles."""
    series = open_result(corpus_file())
    labels = [(channel.name, channel.unit.replace("·", "-")) for channel in series.channels[1:]]
    slow = series.read(range(1, len(series.channels)))
    mean = slow.mean(axis=1, keepdims=True)
    fast = (mean + resample_poly(slow - mean, RATE // 10, 1, axis=1))[:, : 600 * RATE + 1]
    noise = np.random.default_rng(1).normal(size=fast.shape) * slow.std(axis=1, keepdims=True)
    with Targets() as targets:
        for share in (0, 0.1, 1):
            with tempfile.TemporaryDirectory() as temporary:
                folder = Path(temporary)
                write_outb(folder / "run.outb", 1 / RATE, labels, fast + share * noise)
                copy_runs(folder / "run.outb", folder, RUNS)
                project = Project(fatigue_workbook(folder / "run.outb", folder, everything=True))
                stored, samples = project.store_summary()["bytes"].item(), 2 * fast.size * RUNS
            detail = f"store {stored / 1e6:.1f} MB, channels {samples / 1e6:.0f} MB"
            targets.at_most(f"noise of {share:.0%} of the std", detail, stored / samples, 0.1)


if __name__ == "__main__":
    main()
