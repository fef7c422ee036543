"""The memory that one channel of a 1 GB binary file takes, and the time that a window of it takes.

python benchmarks/recording.py

It runs on Linux, and needs 1 GB of temporary space.
"""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import Targets, best_times, show_times

from loadlens.core import Recording

CHANNELS, SAMPLES, FEW, STEP = 100, 5_000_000, 100_000, 0.01
#: The files repeat this many samples of noise.
PERIOD = 10_000

OPEN = """
import pathlib, re, sys
from loadlens.core import Recording

def status(field):
    return int(re.search(field + r":\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) * 1024

Recording(sys.argv[1]).values(50)  # A small file loads the libraries and the kernels.
before = status("VmRSS")
recording = Recording(sys.argv[2])
recording.info()
print(before, len(recording.values(50)), status("VmHWM"))
"""


def _noise() -> np.ndarray:
    return np.random.default_rng(0).integers(-32_000, 32_000, (PERIOD, CHANNELS), dtype="<i2")


def write_outb(path: Path, samples: int) -> Path:
    labels = ["Time", *(f"Load{nr}" for nr in range(CHANNELS)), "(s)", *["(kN)"] * CHANNELS]
    with path.with_suffix(".outb").open("wb") as file:
        file.write(struct.pack("<hiidd", 2, CHANNELS, samples, 0.0, STEP))
        file.write(np.repeat([1, 0], CHANNELS).astype("<f4").tobytes() + struct.pack("<i", 0))
        file.write("".join(label.ljust(10) for label in labels).encode())
        file.writelines([_noise().tobytes()] * (samples // PERIOD))
    return path.with_suffix(".outb")


def write_hawc2(path: Path, samples: int) -> Path:
    factor = float(f"{samples * STEP / 32_000:.5E}")
    labels = [("Time", "s"), *((f"Load{nr}", "kN") for nr in range(1, CHANNELS))]
    lines = ["Scans Channels Time [sec] Format", f"{samples} {CHANNELS} {samples * STEP:.3f} BINARY", "Channel"]
    lines += [f"{nr:6}      {name:31}{unit}" for nr, (name, unit) in enumerate(labels, 1)]
    path.with_suffix(".sel").write_text("\n".join([*lines, "Scale factors:", str(factor), "1.0\n" * (CHANNELS - 1)]))
    with path.with_suffix(".dat").open("wb") as file:
        file.write(np.rint(np.arange(1, samples + 1) * STEP / factor).astype("<i2").tobytes())
        file.writelines(column.tobytes() * (samples // PERIOD) for column in _noise().T[1:])
    return path.with_suffix(".dat")


def zooms(large: Path, small: Path) -> dict[str, float]:
    """The statistics and DELs of the same 500 s of a long and of a short run."""
    recordings = {"5 million": Recording(large), "100,000": Recording(small)}
    tasks = {name: lambda own=own: own.statistics(50, start=250, end=750) for name, own in recordings.items()}
    return best_times(tasks, 20)


def main() -> None:
    with Targets() as targets:
        for name, write in (("OpenFAST", write_outb), ("HAWC2", write_hawc2)):
            with tempfile.TemporaryDirectory() as folder:
                small, large = write(Path(folder, "small"), FEW), write(Path(folder, "large"), SAMPLES)
                before, samples, peak = map(
                    int, subprocess.check_output([sys.executable, "-c", OPEN, small, large]).split()
                )
                detail = f"{samples:,} samples: peak {peak / 1e6:.0f} MB, {before / 1e6:.0f} MB before opening"
                targets.at_most(f"{name}, memory / file", detail, (peak - before) / large.stat().st_size, 0.25)
                times = zooms(large, small)
                targets.at_most(
                    f"{name}, a window", show_times(times, *times), times["5 million"] / times["100,000"], 2
                )


if __name__ == "__main__":
    main()
