"""Parsing text results, beside openfast_io and weio. Fails if loadlens is not twice as fast as each.

python benchmarks/text_results.py [FILE.out ...]

It writes a ten-minute run of 100 channels in each format. OpenFAST files that are named are timed as well.
"""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from measure import Targets, best_times
from openfast_io.FAST_output_reader import FASTOutputFile as OpenfastIo
from weio.csv_file import CSVFile
from weio.fast_output_file import FASTOutputFile as Weio
from weio.hawc2_dat_file import HAWC2DatFile

from loadlens.core.formats import open_result, write_result

TARGET = 2.0
SAMPLES, CHANNELS, ROUNDS = 12_000, 100, 7

Reader = Callable[[str], object]
PEERS: dict[str, dict[str, Reader]] = {
    ".out": {"openfast_io": lambda name: OpenfastIo(name).data, "weio": lambda name: Weio(name).data},
    ".sel": {"weio": lambda name: HAWC2DatFile(name).data},
    ".csv": {"weio": lambda name: CSVFile(name).data},
}


def ours(name: str) -> np.ndarray:
    series = open_result(Path(name))
    return series.read(range(len(series.channels))).T


def write_samples(folder: Path) -> list[Path]:
    random = np.random.default_rng(1)
    loads = random.normal(size=(SAMPLES, CHANNELS)).cumsum(axis=0) * 10.0 ** random.integers(-4, 5, CHANNELS)
    names = "\t".join(["Time", *(f"Load{i}" for i in range(CHANNELS))])
    units = "\t".join(["(s)", *["(kN-m)"] * CHANNELS])
    path = folder / "openfast.out"
    np.savetxt(
        path,
        np.column_stack([np.arange(SAMPLES) * 0.05, loads]),
        fmt=["%10.4f", *["%10.3E"] * CHANNELS],
        delimiter="\t",
        header=f"\nPredictions\n\n\nDescription\n\n{names}\n{units}",
        comments="",
    )
    series = open_result(path)
    hawc2 = write_result(folder / "hawc2.sel", series, "hawc2-ascii")[0]
    return [path, hawc2, *write_result(folder / "table.csv", series)]


def compare(path: Path, targets: Targets) -> None:
    peers = PEERS[path.suffix.lower()]
    for read in peers.values():
        np.testing.assert_allclose(ours(str(path)), np.asarray(read(str(path)), dtype=float), rtol=1e-6)
    times = best_times({name: partial(read, str(path)) for name, read in {"loadlens": ours, **peers}.items()}, ROUNDS)
    for name in peers:
        targets.faster(path.name, times, "loadlens", name, TARGET)


def main() -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        for path in [*write_samples(Path(folder)), *map(Path, sys.argv[1:])]:
            compare(path, targets)


if __name__ == "__main__":
    main()
