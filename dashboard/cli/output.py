"""What commands print: the result on standard output, and all else on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING

from loadlens.dashboard.style import text

if TYPE_CHECKING:
    import pandas as pd

#: Findings of each severity and kind that are printed beside a result. `check` lists them all.
FINDINGS_SHOWN = 5
#: Columns of settings and of times, which need more than four significant digits, and how many.
_DIGITS = {
    **dict.fromkeys(("m", "neq", "wsp", "psf", "psf_min", "psf_max", "angle", "station"), 6),
    **dict.fromkeys(("t0", "t_end", "t_min", "t_max", "time", "duration"), 8),
}
#: The columns whose limit is 1.
_RATIOS = ("utilisation", "load_index", "turbulence_index")


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def say(message: str) -> None:
    print(message, file=sys.stderr)


def _cell(column: str, value: object) -> str:
    if isinstance(value, float) and column in _RATIOS and value > 1:
        return text.beside(value, 1)
    if isinstance(value, float):
        return text.exact(value, _DIGITS[column]) if column in _DIGITS else text.figure(value)
    return "–" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def as_table(frame: pd.DataFrame) -> str:
    """Columns in line, with numbers on the right. `problem` and `caution` are said on standard error instead."""
    frame = frame.drop(columns=["problem", "caution"], errors="ignore")
    lines = [list(map(str, frame.columns))]
    lines += [[_cell(name, cell) for name, cell in zip(lines[0], row, strict=True)] for row in text.records(frame)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligns = [">" if dtype.kind in "fiu" else "<" for dtype in frame.dtypes]
    return "".join(
        "  ".join(f"{cell:{align}{width}}" for cell, align, width in zip(line, aligns, widths, strict=True)).rstrip()
        + "\n"
        for line in lines
    )


def show(frame: pd.DataFrame, format: OutputFormat) -> None:
    writers = {OutputFormat.table: as_table, OutputFormat.csv: text.as_csv, OutputFormat.json: text.as_json}
    sys.stdout.write(writers[format](frame))
    sys.stdout.flush()


def say_findings(findings: pd.DataFrame, rest: str = "loadlens check") -> None:
    shown = findings.groupby(["severity", "kind"]).head(FINDINGS_SHOWN)
    for severity, message in shown[["severity", "message"]].to_numpy():
        say(f"{severity}: {message}")
    if len(findings) > len(shown):
        say(f"... and {len(findings) - len(shown)} more findings. `{rest}` lists them all.")


@contextmanager
def progress_bar(label: str = "Reading runs") -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, which appears with the first step. A log gets a line every ten seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int) -> None:
            nonlocal last
            if done == total or time.monotonic() > last + 10:
                last = time.monotonic()
                say(f"{label}: {done}/{total}")

        yield log
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
    )
    task = bar.add_task(label)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        (bar.stop if done == total else bar.start)()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
