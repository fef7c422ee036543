"""Which cell of the scatter table each run lies in, and which cells lack a run."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Bools, Floats, Ints, Objects
from loadlens.core.model.basis import LoadCase, TagValue
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.workbook.scatter.table import holds


class EmptyCell(NamedTuple):
    """So many planned `cases` of the DLC in this `row` have no usable run in a `cell`.

    `wsp` is their wind speed, where the DLC sheet and not the table weights that.
    """

    row: int
    cell: int
    wsp: TagValue | None
    cases: int


class ScatterCells:
    """`cell` is each run's position among the table's cells: −1 for one in none, or of a DLC without Scatter.

    `share` is the cell's frequency, and 1 in a DLC without Scatter. Where the table has wind speeds and the DLC
    has its own distribution of them, it is the frequency among the cells of that wind speed.
    """

    def __init__(
        self, table: ScatterTable, cases: Sequence[LoadCase], row: Ints, tag: Callable[[str], Objects]
    ) -> None:
        self.table, self._cases, self._row, self._wsp = table, cases, row, tag("wsp")
        self.rows = [number for number, case in enumerate(cases) if case.scatter_tags]
        self.weighted: Bools = np.isin(row, self.rows)
        self.cell = np.where(self.weighted, self._cells_of([tag(name) for name in table.tags]), -1)
        joint = np.array([*table.frequencies, 0.0])
        self.share: Floats = np.where(self.weighted, joint[self.cell], 1.0)
        if "wsp" in table.tags:
            wind = pd.factorize(pd.Series([cell[table.tags.index("wsp")] for cell in table.cells], dtype=object))[0]
            of_wind = np.append(np.bincount(wind, table.frequencies)[wind], 1.0)
            self.share /= np.where(
                np.array(["wsp" in case.scatter_tags for case in cases])[row], 1.0, of_wind[self.cell]
            )

    def _cells_of(self, columns: list[Objects]) -> Ints:
        places = []
        for axis, (name, column) in enumerate(zip(self.table.tags, columns, strict=True)):
            levels = list(dict.fromkeys(cell[axis] for cell in self.table.cells))
            codes, values = pd.factorize(column)
            found = [next((level for level in levels if holds(name, level, value)), None) for value in values]
            places.append(list(map([*found, None].__getitem__, codes.tolist())))
        number = {cell: position for position, cell in enumerate(self.table.cells)}
        return np.array([number.get(cell, -1) for cell in zip(*places, strict=True)], dtype=np.int64)

    def _at_speeds(self, speeds: Sequence[TagValue]) -> list[int]:
        """The cells that hold any of these wind speeds. Without speeds, or without any in the table, all do."""
        table = self.table
        if not speeds or "wsp" not in table.tags:
            return list(range(len(table.cells)))
        levels = [cell[table.tags.index("wsp")] for cell in table.cells]
        held = {level for level in set(levels) if any(holds("wsp", level, speed) for speed in speeds)}
        return [cell for cell, level in enumerate(levels) if level in held]

    def _planned(self) -> Iterator[tuple[int, int, TagValue | None]]:
        """Each row, cell and wind speed that needs runs. A cell at winds that no DLC lists falls to the first."""
        by_wind = [row for row in self.rows if "wsp" in self._cases[row].scatter_tags]
        listed = {row: self._at_speeds(self._cases[row].tag("wsp").values) for row in by_wind}
        for row in self.rows:
            if row in by_wind:
                unlisted = set(range(len(self.table.cells))).difference(*listed.values()) if row == by_wind[0] else ()
                yield from ((row, cell, None) for cell in sorted({*listed[row], *unlisted}))
                continue
            for wsp in self._cases[row].tag("wsp").values or [None]:
                yield from ((row, cell, wsp) for cell in self._at_speeds([] if wsp is None else [wsp]))

    def empty_cells(self, case: Ints, usable: Bools) -> list[EmptyCell]:
        """`case` numbers the runs' cases."""
        runs = np.flatnonzero(usable & (self.cell >= 0))
        runs = runs[np.unique(case[runs], return_index=True)[1]]
        by_speed, others = {}, {}
        for row in self.rows:
            own = [tag for tag in self._cases[row].tags if tag.values and tag.name not in self._cases[row].scatter_tags]
            by_speed[row] = any(tag.name == "wsp" for tag in own)
            others[row] = math.prod(len(tag.values) for tag in own if tag.name != "wsp")
        places = zip(self._row[runs].tolist(), self.cell[runs].tolist(), self._wsp[runs], strict=True)
        filled = Counter((row, cell, wsp if by_speed[row] else None) for row, cell, wsp in places)
        lacking = (EmptyCell(*key, others[key[0]] - filled[key]) for key in self._planned())
        return [empty for empty in lacking if empty.cases > 0]
