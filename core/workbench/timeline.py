"""A recording's time axis: its steps, its gaps and windows on it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from loadlens.core.analysis.sampling import even_step
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.workbench import arguments


class UnevenStepsError(InputError):
    """A spectrum or a filter was asked of uneven time steps. After `resample()`, the same request succeeds."""


@dataclass(frozen=True, eq=False)
class Window:
    """Consecutive samples. `edges` bound its unbroken stretches, from 0 to the number of samples."""

    rows: slice
    time: Floats
    edges: Ints

    @property
    def duration(self) -> float:
        """Seconds, without the gaps."""
        return float(np.sum(self.time[self.edges[1:] - 1] - self.time[self.edges[:-1]]))


@dataclass(frozen=True, eq=False)
class Timeline:
    """`gaps` are the samples that follow deleted ones."""

    time: Floats
    gaps: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def __post_init__(self) -> None:
        self.time.flags.writeable = False

    def rows(self, start: Any, end: Any) -> slice:
        """The samples from `start` to `end` seconds. A hair is allowed at each end, since 3 × 0.1 is not 0.3."""
        start, end = arguments.interval(("start", "end"), start, end)
        hair = 1e-4 * (self.time[-1] - self.time[0]) / len(self.time)
        return slice(int(self.time.searchsorted(start - hair)), int(self.time.searchsorted(end + hair, "right")))

    def window(self, start: Any = None, end: Any = None) -> Window:
        rows = self.rows(start, end)
        if rows.start == rows.stop:
            raise InputError(
                f"no sample lies in that time. Choose a wider one, between {self.time[0]:g} and {self.time[-1]:g} s."
            )
        inner = self.gaps[(self.gaps > rows.start) & (self.gaps < rows.stop)]
        return Window(rows, self.time[rows], np.r_[rows.start, inner, rows.stop] - rows.start)

    @cached_property
    def step(self) -> float | None:
        """None unless the steps are even."""
        return None if len(self.gaps) else even_step(self.time)

    @cached_property
    def usual_step(self) -> float | None:
        """The even step, or else the median one. A single sample has none."""
        if self.step:
            return self.step
        steps = np.diff(self.time)
        unbroken = np.delete(steps, self.gaps - 1)
        steps = unbroken if unbroken.any() else steps
        return float(f"{np.median(steps[steps > 0]):.9g}") if steps.any() else None

    def even(self, window: Window, purpose: str) -> float:
        """The window's time step, which `purpose` needs to be even."""
        time = window.time
        if time[0] == time[-1]:
            raise InputError(f"{purpose} needs more than the one instant at {time[0]:g} s. Choose a longer time.")
        if len(window.edges) > 2:
            at = window.edges[1]
            fault = f"samples were deleted between {time[at - 1]:g} and {time[at]:g} s"
        elif step := self.step or even_step(time):
            return step
        else:
            fault = f"they vary from {np.diff(time).min():g} to {np.diff(time).max():g} s"
        raise UnevenStepsError(f"{purpose} needs even time steps, but these are uneven: {fault}. Resample first.")

    def warnings(self) -> list[str]:
        found = []
        if len(self.gaps):
            found.append(
                f"Deleted samples leave {len(self.gaps):,} gap{'s' if len(self.gaps) > 1 else ''}. "
                "Cycles are counted within "
                f"each unbroken stretch, and a 1 Hz DEL refers to the {self.window().duration:g} s that these last."
            )
        elif self.step is None and len(self.time) > 1:
            found.append("The time steps are uneven. In means and histograms each sample counts once, however long.")
        return found
