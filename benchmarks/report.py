"""The full report's time for 100 sensors beside 10, and the size of its HTML at 100,000 runs.

python benchmarks/report.py [FORMAT...] [size]

All of it takes several minutes, and some GB of temporary space.
"""

import sys
import tempfile
import time
from pathlib import Path

from measure import Targets
from synthetic import synthetic_campaign

from loadlens.core import Project
from loadlens.dashboard.pages import SECTIONS
from loadlens.dashboard.report import batch
from loadlens.dashboard.report.document import FORMATS
from loadlens.dashboard.state.selection import Selection

RUNS, FEW, MANY = 100, 10, 100
BIG_RUNS, BIG_SENSORS = 100_000, 10


def report(workbook: Path, format: str, *sensors: str) -> tuple[float, float]:
    """Seconds of processor time from opening the workbook to the finished file, and its size in MB."""
    target, start = workbook.with_name(f"report.{format}"), time.process_time()
    view = batch.view_of(Project(workbook, build=False), Selection(workbook=workbook.name, sensors=sensors), SECTIONS)
    problems = batch.save(view, SECTIONS, batch.checksum(workbook), target, format, lambda *_: None)
    # Synthetic runs repeat, so the margins get no verdict. Any other problem means that a card is missing.
    assert all("has the same content as" in problem for problem in problems), problems
    return time.process_time() - start, target.stat().st_size / 1e6


def main(wanted: list[str]) -> None:
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        few, many = (synthetic_campaign(Path(folder, str(count)), RUNS, count) for count in (FEW, MANY))
        for format in (own for own in FORMATS if own in wanted):
            report(few, format, "Load001")  # Imports and fonts would make the small report seem slow.
            (before, _), (long, size), (after, _) = (report(own, format) for own in (few, many, few))
            short = (before + after) / 2  # The machine's speed drifts during the long one.
            detail = f"{FEW} sensors {short:.1f} s, {MANY} sensors {long:.1f} s and {size:.1f} MB"
            targets.at_most(f"{FORMATS[format]} time", detail, long / short, MANY / FEW)
        if "size" in wanted:
            seconds, size = report(synthetic_campaign(Path(folder, "big"), BIG_RUNS, BIG_SENSORS), "html")
            targets.at_most("HTML in MB", f"{BIG_RUNS:,} runs, {BIG_SENSORS} sensors, {seconds:.0f} s", size, 30)


if __name__ == "__main__":
    main(sys.argv[1:] or [*FORMATS, "size"])
