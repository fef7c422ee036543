"""What the benchmarks share: the corpus, timing, and holding figures against their targets."""

import math
import os
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path


def corpus_file(name: str = "openfast/outb/Test1.outb") -> Path:
    """A public result file. By default, ten minutes of a floating turbine: 112 channels of 6001 samples."""
    path = Path(os.environ.get("LOADLENS_CORPUS", Path(__file__).resolve().parents[2] / "shared" / "corpus")) / name
    if not path.is_file():
        sys.exit(f"{path} does not exist. Set LOADLENS_CORPUS to the corpus of public result files.")
    return path


def best_times(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each task's shortest time in seconds. They take turns, so that a busy spell slows them all."""
    best = dict.fromkeys(tasks, math.inf)
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


class Targets:
    """Prints figures beside their targets. If one is missed, leaving the `with` block ends in failure."""

    def __init__(self) -> None:
        self._missed: list[str] = []

    def __enter__(self) -> "Targets":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._missed and not error:
            sys.exit(f"Missed: {'; '.join(self._missed)}.")

    def _hold(self, what: str, detail: str, figure: float, met: bool, target: str) -> None:
        print(f"{what:30} {detail:58} {figure:7.3g}  {target:14}{'' if met else 'MISSED'}".rstrip(), flush=True)
        if not met:
            self._missed.append(what)

    def at_least(self, what: str, detail: str, figure: float, target: float) -> None:
        self._hold(what, detail, figure, figure >= target, f"at least {target:g}")

    def at_most(self, what: str, detail: str, figure: float, target: float) -> None:
        self._hold(what, detail, figure, figure <= target, f"at most {target:g}")

    def faster(self, what: str, times: Mapping[str, float], ours: str, peer: str, target: float) -> None:
        self.at_least(what, show_times(times, ours, peer), times[peer] / times[ours], target)


def show_times(times: Mapping[str, float], *names: str) -> str:
    return ", ".join(f"{name} {times[name] * 1e3:,.{2 if times[name] < 1 else 0}f} ms" for name in names)
