"""A scatter table: how often the combinations of some tags occur, such as wave heights and periods."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from loadlens.core.model.errors import Finding


class Span(NamedTuple):
    """A tag's values from `low` up to, but without, `high`."""

    low: float
    high: float


#: What heads a row or a column of the table: one value, or a span of them.
Level = float | str | Span


def show_level(level: Level) -> str:
    if isinstance(level, Span):
        low, high = f"{level.low:.10g}", f"{level.high:.10g}"
        return f"<{high}" if math.isinf(level.low) else f">{low}" if math.isinf(level.high) else f"{low}..{high}"
    return level if isinstance(level, str) else f"{level:.10g}"


def in_rising_order(levels: Iterable[Level]) -> list[Level]:
    """Each level once, and texts last."""
    return sorted(
        set(levels), key=lambda level: (isinstance(level, str), level.low if isinstance(level, Span) else level)
    )


@dataclass(frozen=True)
class ScatterTable:
    """Each of the `cells` has a level for each of the `tags`. Their `frequencies` are above 0, and sum to 1.

    `name` is that of its sheet or its file. `remarks` are what was noted while reading a file.
    """

    name: str
    tags: tuple[str, ...]
    cells: tuple[tuple[Level, ...], ...]
    frequencies: tuple[float, ...]
    remarks: tuple[Finding, ...] = ()

    def rows(self) -> list[list[str]]:
        """The table as a list, which reads as the same table."""
        body = [[*map(show_level, cell), repr(share)] for cell, share in zip(self.cells, self.frequencies, strict=True)]
        return [[*self.tags, "Frequency"], *body]

    def describe(self, cell: int) -> str:
        return ", ".join(f"{tag} {show_level(level)}" for tag, level in zip(self.tags, self.cells[cell], strict=True))
