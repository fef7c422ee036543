"""The size of the store, beside that of the 16-bit channels of ten-minute runs at 50 Hz.

python benchmarks/store_size.py
"""

import tempfile
from pathlib import Path

import numpy as np
from copies import fatigue_workbook
from measure import Targets, corpus_file
from scipy.signal import resample_poly
from synthetic import Record, write_outb

from loadlens.core import Project
from loadlens.core.formats import open_result

RUNS, RATE = 50, 50
_TUBE = {"Curve": "DNV-D", "Diameter": 6, "Thickness": 0.025}
DETAILS: list[Record] = [
    {"Name": "Tube with Fz", "Mx": "TwrBsMxt", "My": "TwrBsMyt", "Fz": "TwrBsFzt", **_TUBE},
    {"Name": "Tube", "Mx": "YawBrMxp", "My": "YawBrMyp", **_TUBE},
    {"Name": "Metal", "Curve": "EN-71", "Sensor": "RootMxc1", "Factor": 0.01},
    {"Name": "Laminate", "Sensor": "RootMyc1", "Factor": 0.01, "M": 10, "Tension": 700, "Compression": 500},
]
BEARINGS: list[Record] = [
    {"Name": "Turning", "Load": "RotTorq", "Speed": "RotSpeed", "Exponent": 3},
    {"Name": "Swinging", "Load": "RootMyc1", "Angle": "BldPitch1", "Exponent": 3},
]


def _write_runs(folder: Path, noise: float) -> int:
    """Gives the bytes of their channels. No two are alike, since the store would compress copies to nothing.

    The run is a real one, resampled from 10 Hz. Noise stands for what it lacks above 5 Hz, and adds cycles.
    """
    series, random = open_result(corpus_file()), np.random.default_rng(1)
    labels = [(channel.name, channel.unit.replace("·", "-")) for channel in series.channels[1:]]
    slow = series.read(range(1, len(series.channels)))
    mean, std = slow.mean(axis=1, keepdims=True), slow.std(axis=1, keepdims=True)
    fast = resample_poly(slow - mean, RATE // 10, 1, axis=1)[:, : 600 * RATE + 1]
    for run in range(RUNS):
        own = 0.8 * fast + 0.6 * np.roll(fast, 500 * (run + 1), axis=1) + noise * std * random.normal(size=fast.shape)
        write_outb(folder / "res" / f"dlc12_wsp{4 + run % 10 * 2:02d}_s{run}.outb", 1 / RATE, labels, mean + own)
    return 2 * fast.size * RUNS


def _stored(folder: Path, name: str, **sheets: list[Record]) -> int:
    workbook = fatigue_workbook(corpus_file(), folder, everything=True, sheets=sheets)
    return int(Project(workbook, store=folder / name).store_summary()["bytes"].item())


def main() -> None:
    with Targets() as targets:
        for noise in (0, 0.1, 1):
            with tempfile.TemporaryDirectory() as temporary:
                samples = _write_runs(folder := Path(temporary), noise)
                stored = _stored(folder, "all", Details=DETAILS, Bearings=BEARINGS)
                detail = f"store {stored / 1e6:.1f} MB, channels {samples / 1e6:.0f} MB"
                targets.at_most(f"noise of {noise:.0%} of the std", detail, stored / samples, 0.1)
                bare = _stored(folder, "bare")
                for sheet, row in (*(("Details", row) for row in DETAILS), *(("Bearings", row) for row in BEARINGS)):
                    added = _stored(folder, str(row["Name"]), **{sheet: [row]}) - bare
                    print(f"    {row['Name']} adds {added / RUNS / 1e3:.2f} kB a run")


if __name__ == "__main__":
    main()
