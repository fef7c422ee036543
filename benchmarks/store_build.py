"""Building the store of 200 copies of a run, beside pCrunch's statistics and DELs.

python benchmarks/store_build.py
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from copies import copy_runs, fatigue_workbook
from measure import Targets, best_times, corpus_file
from pCrunch import Crunch, FatigueParams, OpenFASTBinary

from loadlens.core import Project
from loadlens.core.analysis.rainflow import count_cycles
from loadlens.core.formats import open_result

RUNS, ROUNDS = 200, 10


def crunch(paths: list[Path], names: list[str]) -> Crunch:
    """pCrunch at its quickest: no second count for stresses, and an extreme table of one channel only."""
    fatigue = {name: FatigueParams(slope=4, load2stress=0.0) for name in names}
    outputs = [OpenFASTBinary(str(path)) for path in paths]
    cruncher = Crunch(outputs, fatigue_channels=fatigue, extreme_channels=names[:1], lean=True)
    cruncher.process_outputs()
    return cruncher


def main() -> None:
    original = corpus_file()
    names = [channel.name for channel in open_result(original).channels[1:]]
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        folder, stores = Path(temporary), count()
        paths = copy_runs(original, folder, RUNS)
        plain, full = (fatigue_workbook(original, folder, everything=flag) for flag in (False, True))

        def build(workbook: Path, jobs: int) -> Project:
            project = Project(workbook, store=folder / f"store{next(stores)}", jobs=jobs)
            assert project.store_summary()["read"].item() == RUNS
            return project

        def kernel(jobs: int) -> None:
            """Work that shares nothing and takes no lock, for about as long as a build."""
            with ThreadPoolExecutor(jobs) as pool:
                list(pool.map(lambda _: len(count_cycles(rows)), range(100)))

        rows = np.tile(open_result(original).read(range(1, len(names) + 1)), 4)
        project, peer = build(full, 2), crunch(paths[:1], names)
        for name in ("RootMyc1", "TwrBsMyt"):  # pCrunch counts in bins, so its DELs are only near the exact ones.
            np.testing.assert_allclose(project.run_statistics(name)["del"], peer.dels[name].item(), rtol=0.02)
        shares = (paths[start::ROUNDS] for start in range(ROUNDS))
        tasks = {
            "pCrunch": lambda: crunch(next(shares), names),
            "one core": partial(build, plain, 1),
            "two cores": partial(build, plain, 2),
            "everything": partial(build, full, 1),
            "kernel alone": partial(kernel, 1),
            "kernel in two threads": partial(kernel, 2),
        }
        times = best_times(tasks, ROUNDS)
        times["pCrunch"] *= ROUNDS  # Each round gave it another tenth of the files, and its quickest stands for all.
        targets.faster("build", times, "one core", "pCrunch", 40)
        targets.faster("build on two cores", times, "two cores", "one core", 1.7)
        print(
            f"The machine's own gain from a second core: {times['kernel alone'] / times['kernel in two threads']:.2f}"
        )
        targets.faster("build with pairs and tables", times, "everything", "pCrunch", 10)


if __name__ == "__main__":
    main()
