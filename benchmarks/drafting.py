"""Drafting a workbook for 10,000 runs that only a case matrix tells apart, against building their store.

python benchmarks/drafting.py

The runs are hard links to one ten-minute file of the corpus.
"""

import os
import shutil
import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

from measure import Targets, best_times, corpus_file

from loadlens.core import Project, init_workbook

RUNS, ROUNDS = 10_000, 3
#: Inputs that tell nothing of a run. A matrix of WEIS has about so many.
OTHER_INPUTS = 40


def write_folder(folder: Path) -> None:
    folder.mkdir()
    names = [f"iea15_{number:05}" for number in range(RUNS)]
    original = shutil.copy(corpus_file(), folder / f"{names[0]}.outb")
    for name in names[1:]:
        os.link(original, folder / f"{name}.outb")
    inputs = {
        "DLC": ["'1.3'" if number % 4 == 3 else "'1.2'" for number in range(RUNS)],
        "case_name": names,
        "[InflowWind, HWindSpeed]": [4.0 + 2 * (number % 11) for number in range(RUNS)],
        "[InflowWind, PropagationDir]": [8.0 * (number % 3 - 1) for number in range(RUNS)],
        "[TurbSim, RandSeed1]": range(RUNS),
        "[Fst, TStart]": [60.0] * RUNS,
        **{f"[ElastoDyn, Input{number}]": [1.5] * RUNS for number in range(OTHER_INPUTS)},
    }
    lines = [f"{key}: [{', '.join(map(str, values))}]\n" for key, values in inputs.items()]
    (folder / "case_matrix.yaml").write_text("".join(lines))


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        folder, numbers = Path(temporary), count()
        write_folder(folder / "res")

        def draft(suffix: str) -> None:
            init_workbook(folder / "res", folder / f"{next(numbers)}{suffix}")

        best = best_times({suffix: partial(draft, suffix) for suffix in (".xlsx", ".yaml")}, ROUNDS)
        start = time.perf_counter()
        project = Project(min(folder.glob("*.xlsx")))
        build = time.perf_counter() - start
        assert project.store_summary()["read"].item() == RUNS
        for suffix, seconds in best.items():
            detail = f"{seconds:.2f} s, in % of a build of {build:.0f} s with {len(project.sensors())} sensors"
            targets.at_most(f"init as {suffix}", detail, 100 * seconds / build, 5)


if __name__ == "__main__":
    main()
