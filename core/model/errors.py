"""What loadlens says about bad input."""

import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Literal

Severity = Literal["error", "warning", "info"]


class InputError(Exception):
    """Input that cannot be used. The message names the file, the place and the mend."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows: the user's own lines and the message, without the calls inside loadlens."""
        calls = [
            (frame, line)
            for frame, line in traceback.walk_tb(self.__traceback__)
            if not frame.f_globals.get("__name__", "").startswith("IPython.")
        ]
        own = takewhile(lambda call: not call[0].f_globals.get("__name__", "").startswith("loadlens."), calls)
        lines = [f"Line {call.lineno}: {call.line}" for call in traceback.StackSummary.extract(own)]
        return [*lines, f"{type(self).__name__}: {self}"]


@dataclass(frozen=True)
class Cell:
    """A place in a workbook, and what stands there. Its `address` is such as `B7`, or in YAML `line 12`."""

    sheet: str
    address: str
    text: str = ""

    @property
    def place(self) -> str:
        mark = ", " if self.address.startswith("line") else "!"
        return f"{self.sheet}{mark}{self.address}" if self.address else f"sheet {self.sheet}"

    def __str__(self) -> str:
        return f"{self.place} '{self.text}'" if self.text else self.place


class WorkbookError(InputError):
    """Every wrong cell of one workbook."""

    def __init__(self, path: Path, problems: Iterable[tuple[Cell, str]]) -> None:
        self.path = path
        self.problems = tuple(problems)
        count = len(self.problems)
        lines = "".join(f"\n  {cell}: {message}" for cell, message in self.problems)
        super().__init__(f"{path} has {count} problem{'s' if count != 1 else ''}:{lines}")


@dataclass(frozen=True)
class Finding:
    """Something that does not stop the work, but that a reader of the results should know.

    `run` is the run that it is about, if any. `sensors` are the only ones that it bears on; empty means all.
    """

    severity: Severity
    kind: str
    message: str
    run: str | None = None
    sensors: tuple[str, ...] = ()


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known name nearest to a misspelt one, or nothing if none is near."""
    from rapidfuzz import fuzz, process

    nearest = process.extractOne(word, list(known), scorer=fuzz.ratio, processor=str.casefold, score_cutoff=70)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
