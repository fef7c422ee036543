"""The peak memory of a process that builds a store with one worker, for more and more runs.

python benchmarks/store_memory.py [RUNS ...]

It runs on Linux, and needs 0.25 MB of temporary space for each run.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from copies import copy_runs, fatigue_workbook
from measure import Targets, corpus_file

BUILD = """
import pathlib, re, sys
from loadlens.core import Project

Project(sys.argv[1], jobs=1)
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def peak_megabytes(runs: int) -> float:
    """Linux's high-water mark of the resident memory, Python and its libraries included."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        original = Path(shutil.copy(corpus_file(), folder))
        copy_runs(original, folder, runs, os.link)
        workbook = fatigue_workbook(original, folder, everything=True)
        return int(subprocess.check_output([sys.executable, "-c", BUILD, workbook])) * 1024 / 1e6


def main() -> None:
    peak_megabytes(1)  # Compiles the kernels, if this is their first use.
    with Targets() as targets:
        for runs in map(int, sys.argv[1:] or (200, 2000)):
            targets.at_most(f"{runs} runs", "peak resident memory in MB", peak_megabytes(runs), 500)


if __name__ == "__main__":
    main()
