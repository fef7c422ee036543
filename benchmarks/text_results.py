"""Parsing text results, beside openfast_io and weio. Fails if loadlens is not twice as fast as each.

python benchmarks/text_results.py [FILE.out ...]

It writes a ten-minute run of 100 channels in each format. OpenFAST files that are named are timed as well.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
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


def best_times(readers: dict[str, Reader], path: Path) -> dict[str, float]:
    """The readers take turns, so that a busy spell slows them all."""
    best = dict.fromkeys(readers, np.inf)
    for _ in range(ROUNDS):
        for name, read in readers.items():
            start = time.perf_counter()
            read(str(path))
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def compare(path: Path) -> list[float]:
    peers = PEERS[path.suffix.lower()]
    for read in peers.values():
        np.testing.assert_allclose(ours(str(path)), np.asarray(read(str(path)), dtype=float), rtol=1e-6)
    times = best_times({"loadlens": ours, **peers}, path)
    ratios = [times[name] / times["loadlens"] for name in peers]
    for name, ratio in zip(peers, ratios, strict=True):
        print(f"{path.name:20}{times['loadlens'] * 1e3:9.1f} ms  {name:12}{times[name] * 1e3:9.1f} ms{ratio:7.1f}x")
    return ratios


def main() -> None:
    print(f"{'file':20}{'loadlens':>12}  {'peer':24}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        paths = [*write_samples(Path(folder)), *map(Path, sys.argv[1:])]
        lowest = min(ratio for path in paths for ratio in compare(path))
    if lowest < TARGET:
        sys.exit(f"The lowest ratio, {lowest:.1f}, misses the target of {TARGET:g}.")


if __name__ == "__main__":
    main()
