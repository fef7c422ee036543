"""The runs as arrays, sorted into cases and wind bins."""

import copy
import math
from collections.abc import Iterable
from functools import cached_property, partial

import numpy as np
import pandas as pd

from loadlens.core.campaign.matching import Matching, Run, by_value
from loadlens.core.campaign.scatter_cells import ScatterCells
from loadlens.core.model.arrays import Bools, Floats, Ints, Objects
from loadlens.core.model.basis import COUNT_KINDS, DesignBasis, LoadCase, Tag
from loadlens.core.model.errors import Cell, WorkbookError
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.workbook import tag_key

#: Tags whose distributions act on a whole wind bin. The others divide a bin among its runs.
BIN_TAGS = ("dlc", "wsp")


def counted_tags(case: LoadCase, by_probability: bool) -> list[Tag]:
    """The tags whose distributions multiply: from the right, up to and with the first count.

    Where the Runs sheet gives probabilities, they stand for every tag but the DLC and the wind speed.
    """
    counted = []
    for tag in reversed(case.tags):
        if tag.dist and (tag.name in BIN_TAGS or not by_probability):
            counted.append(tag)
            if tag.dist.kind in COUNT_KINDS:
                break
    return counted


def amount(tag: Tag, value: object) -> float:
    """The share or count that a tag's distribution gives one of its values."""
    amounts = tag.dist.amounts if tag.dist else ()
    return amounts[tag.values.index(value) if len(amounts) > 1 else 0] if amounts else 1.0


def sums(groups: Ints, values: Floats | Bools, count: int = 0) -> Floats:
    return np.asarray(np.bincount(groups, values, minlength=count), dtype=np.float64)


def numbered(count: int, columns: Iterable[Objects | Ints | Floats]) -> Ints:
    """A number shared by the rows that agree in every column. The numbers rise as they first appear."""
    numbers = np.zeros(count, dtype=np.int64)
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        numbers = pd.factorize(numbers * len(values) + codes)[0].astype(np.int64)
    return numbers


class Runs:
    """The claimed runs. A bin is one wind speed of one DLC; planned ones with no run have their place too.

    `share` is the part of its bin that a run's case has, or that the Runs sheet gives the run itself. Under a
    `scatter` table, the runs of one cell make a case, whatever their values within it. A run of a surface has its
    own speed in `wsp`, and is in the bin with the nearest centre, which is its `tag("wsp")`.
    """

    def __init__(self, basis: DesignBasis, matching: Matching) -> None:
        self._cases, self._tags = basis.cases, matching.tags
        self.ids, self.files, self.row = matching.ids, matching.files, matching.row
        self.excluded, self.probability, self.spelt = matching.excluded, matching.probability, matching.spelt
        self.dlc = np.array([case.id for case in basis.cases], dtype=object)[self.row]
        self.wsp = by_value(self.tag("wsp"), _speed).astype(float)
        self.by_probability = _rows_by_probability(basis, matching)

        centres = self._bin_centres()
        kind = numbered(len(self), [self.row, centres])
        first = np.unique(kind, return_index=True)[1]
        bin_keys = list(
            zip(self.row[first].tolist(), np.nan_to_num(centres[first], nan=math.inf).tolist(), strict=True)
        )
        planned = [(row, _speed(v)) for row, case in enumerate(basis.cases) for v in case.tag("wsp").values]
        unplanned = [row for row, case in enumerate(basis.cases) if not case.tag("wsp").values]
        planned += [(row, math.inf) for row in np.setdiff1d(unplanned, self.row).astype(int).tolist()]
        bins = {key: number for number, key in enumerate(sorted({*bin_keys, *planned}))}
        self.bin = np.array([bins[key] for key in bin_keys], dtype=np.int64)[kind]
        self.bin_row = np.array([row for row, _ in bins], dtype=np.int64)
        self.bin_dlc = np.array([basis.cases[row].id for row, _ in bins], dtype=object)
        self.bin_wsp = np.array([wsp if math.isfinite(wsp) else math.nan for _, wsp in bins])

        self._sort_into_cases(basis.scatter)

    def _bin_centres(self) -> Floats:
        centres = self.wsp.copy()
        for row, case in enumerate(self._cases):
            if case.surface and (of_row := self.row == row).any():
                planned = np.array(case.tag("wsp").values, dtype=float)
                centres[of_row] = planned[abs(self.wsp[of_row, None] + 1e-9 - planned).argmin(axis=1)]
                self._tags = self._tags | {"wsp": np.where(of_row, centres.astype(object), self._tags["wsp"])}
        return centres

    def _sort_into_cases(self, table: ScatterTable | None) -> None:
        self.scatter = table and ScatterCells(table, self._cases, self.row, self.tag)
        # A tag that the row leaves blank has no distribution, so its values must share the case's hours.
        planned = [
            {tag.name for tag in case.tags if tag.values and (tag.dist or tag.name not in case.surface)}
            - set(case.scatter_tags)
            for case in self._cases
        ]
        alone = np.where(np.isnan(self.probability), -1, np.arange(len(self)))
        cells = [self.scatter.cell] if self.scatter else []
        self.case = numbered(len(self), [self.row, alone, *cells, *self._of_rows(planned).values()])
        self.share = self.share_without()

    def with_scatter(self, table: ScatterTable | None) -> "Runs":
        """The same runs and bins under another scatter table."""
        other = copy.copy(self)
        other._sort_into_cases(table)
        return other

    def __len__(self) -> int:
        return len(self.ids)

    def tag(self, name: str) -> Objects:
        """Each run's value, or None."""
        return self._tags[name] if name in self._tags else np.full(len(self), None)

    def _of_rows(self, names: list[set[str]]) -> dict[str, Objects]:
        """The tags' columns, with None for a run whose row does not have that tag among its `names`."""
        named = {name: np.array([name in tag_name for tag_name in names]) for name in self._tags}
        return {
            name: np.where(rows[self.row], self._tags[name], np.array(None))
            for name, rows in named.items()
            if rows.any()
        }

    def share_without(self, *names: str) -> Floats:
        """Each run's `share` if these tags had no distribution."""
        share = self.scatter.share.copy() if self.scatter else np.ones(len(self))
        for row, case in enumerate(self._cases):
            of_row = slice(*np.searchsorted(self.row, [row, row + 1]))
            if row in self.by_probability:
                share[of_row] = np.nan_to_num(self.probability[of_row])
                continue
            for tag in (tag for tag in counted_tags(case, False) if tag.name not in (*BIN_TAGS, *names)):
                codes, values = pd.factorize(self.tag(tag.name)[of_row], use_na_sentinel=False)
                share[of_row] *= np.array([amount(tag, value) for value in values])[codes]
        return share

    @cached_property
    def siblings(self) -> Ints:
        """A number shared by the runs that agree in every tag with a `_dist` column, even a blank one."""
        columns = self._of_rows([{tag.name for tag in case.tags} for case in self._cases])
        return numbered(
            len(self),
            [self.row, *(by_value(tag_values, partial(tag_key, name)) for name, tag_values in columns.items())],
        )

    @cached_property
    def position(self) -> dict[str, int]:
        return dict(zip(self.ids.tolist(), range(len(self)), strict=True))

    def item(self, run: int) -> Run:
        tags = {name: column[run] for name, column in self._tags.items() if column[run] is not None}
        return Run(self.ids[run], self.files[run], int(self.row[run]), tags)

    @cached_property
    def tags(self) -> pd.DataFrame:
        """Every tag but the DLC and the wind speed, a column each."""
        tag_lists = {name: np.where(pd.isna(column), np.nan, column).tolist() for name, column in self._tags.items()}
        return pd.DataFrame(tag_lists, index=range(len(self))).drop(columns=list(BIN_TAGS), errors="ignore")

    def per_bin(self, values: Floats | Bools) -> Floats:
        return sums(self.bin, values, len(self.bin_row))

    def count_cases(self, usable: Bools) -> dict[str, np.ndarray]:
        """For each wind bin: its usable `runs`, its planned `cases`, and how many of those are `missing` such a run."""
        of_rows = [
            1
            if row in self.by_probability
            else math.prod(len(t.values) or 1 for t in case.tags if t.name not in BIN_TAGS)
            for row, case in enumerate(self._cases)
        ]
        planned = np.array(of_rows)[self.bin_row]
        measured = np.array([bool(case.measured) for case in self._cases])
        planned[measured[self.bin_row] & np.isnan(self.bin_wsp)] = 0
        bins_and_cases = pd.unique((self.case * len(planned) + self.bin)[usable])
        filled = np.bincount(bins_and_cases % len(planned), minlength=len(planned))
        planned = np.where(np.array([bool(case.surface) for case in self._cases])[self.bin_row], filled, planned)
        if self.scatter:
            planned = np.where(np.isin(self.bin_row, self.scatter.rows), filled + self._empty_cells(usable), planned)
        return {"runs": self.per_bin(usable).astype(int), "cases": planned, "missing": np.maximum(planned - filled, 0)}

    def _empty_cells(self, usable: Bools) -> Ints:
        """Each bin's cases that the scatter table asks for in vain. One with no bin goes to its DLC's first."""
        assert self.scatter
        table, counts = self.scatter.table, np.zeros(len(self.bin_row), dtype=np.int64)
        bins = {
            key: number for number, key in enumerate(zip(self.bin_row.tolist(), self.bin_wsp.tolist(), strict=True))
        }
        for row, cell, wsp, cases in self.scatter.empty_cells(self.case, usable):
            speed = table.cells[cell][table.tags.index("wsp")] if wsp is None and "wsp" in table.tags else wsp
            counts[bins.get((row, speed), np.searchsorted(self.bin_row, row))] += cases
        return counts


def _speed(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


def _rows_by_probability(basis: DesignBasis, runs: Matching) -> frozenset[int]:
    given, listed = (
        ~np.isnan(runs.probability),
        {entry.dlc for entry in basis.listed_runs if entry.probability is not None},
    )
    rows = {*runs.row[given].tolist(), *(row for row, case in enumerate(basis.cases) if case.id in listed)}
    lacking = np.isin(runs.row, list(rows)) & ~given & ~runs.excluded
    if bare := dict(zip(runs.row[lacking], runs.files[lacking], strict=True)):
        mend = "has no probability, unlike other runs of its DLC. Give it one, or exclude it."
        raise WorkbookError(basis.path, [(Cell("Runs", ""), f"{file} {mend}") for file in bare.values()])
    return frozenset(rows)
