"""The runs as arrays, sorted into cases and wind bins."""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import COUNT_KINDS, DesignBasis, LoadCase, Tag
from loadlens.core.model.errors import Cell, WorkbookError
from loadlens.core.results.matching import Run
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


def _numbered(keys: Iterable[Hashable]) -> Ints:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.int64)


class Runs:
    """The claimed runs. A bin is one wind speed of one DLC; planned ones with no run have their place too.

    `share` is the part of its bin that a run's case has, or that the Runs sheet gives the run itself.
    """

    def __init__(self, basis: DesignBasis, runs: Sequence[Run]) -> None:
        self.items = runs
        self._cases = basis.cases
        self.ids = np.array([run.id for run in runs], dtype=object)
        self.row = np.array([run.row for run in runs], dtype=np.int64)
        self.dlc = np.array([case.id for case in basis.cases], dtype=object)[self.row]
        self.wsp = np.array([_speed(run.tags.get("wsp")) for run in runs])
        self.excluded = np.array([run.excluded for run in runs], dtype=bool)
        self.by_probability = _rows_by_probability(basis, runs)

        own = list(zip(self.row.tolist(), np.nan_to_num(self.wsp, nan=math.inf).tolist(), strict=True))
        planned = [(row, _speed(v)) for row, case in enumerate(basis.cases) for v in case.tag("wsp").values]
        bins = {key: number for number, key in enumerate(sorted({*own, *planned}))}
        self.bin = np.array([bins[key] for key in own], dtype=np.int64)
        self.bin_row = np.array([row for row, _ in bins], dtype=np.int64)
        self.bin_dlc = np.array([basis.cases[row].id for row, _ in bins], dtype=object)
        self.bin_wsp = np.array([wsp if math.isfinite(wsp) else math.nan for _, wsp in bins])

        # A tag that the row leaves blank has no distribution, so its values must share the case's hours.
        planned_tags = [[tag.name for tag in case.tags if tag.values] for case in basis.cases]
        self.case = _numbered(
            run.id if run.probability is not None else (run.row, *map(run.tags.get, planned_tags[run.row]))
            for run in runs
        )
        self.share = self.share_without("")

    def __len__(self) -> int:
        return len(self.items)

    def share_without(self, tag: str) -> Floats:
        """Each run's `share` if this tag had no distribution."""
        _, first = np.unique(self.case, return_index=True)
        return np.array([self._share(self.items[run], tag) for run in first])[self.case]

    def _share(self, run: Run, without: str) -> float:
        if run.row in self.by_probability:
            return run.probability or 0.0
        tags = counted_tags(self._cases[run.row], False)
        return math.prod(amount(tag, run.tags.get(tag.name)) for tag in tags if tag.name not in (*BIN_TAGS, without))

    @cached_property
    def siblings(self) -> Ints:
        """A number shared by the runs that agree in every tag with a `_dist` column, even a blank one."""
        names = [[tag.name for tag in case.tags] for case in self._cases]
        return _numbered(
            (
                run.row,
                *(tag_key(name, run.tags[name]) if name in run.tags else None for name in names[run.row]),
            )
            for run in self.items
        )

    @cached_property
    def position(self) -> dict[str, int]:
        return {run.id: position for position, run in enumerate(self.items)}

    @cached_property
    def tags(self) -> pd.DataFrame:
        """Every tag but the DLC and the wind speed, a column each."""
        return pd.DataFrame([run.tags for run in self.items]).drop(columns=list(BIN_TAGS), errors="ignore")

    def per_bin(self, values: Floats | Bools) -> Floats:
        return sums(self.bin, values, len(self.bin_row))


def _speed(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


def _rows_by_probability(basis: DesignBasis, runs: Sequence[Run]) -> frozenset[int]:
    rows = frozenset(run.row for run in runs if run.probability is not None)
    rows |= {
        row
        for row, case in enumerate(basis.cases)
        if any(listed.dlc == case.id and listed.probability is not None for listed in basis.listed_runs)
    }
    bare = {run.row: run for run in runs if run.row in rows and run.probability is None and not run.excluded}
    if bare:
        mend = "Give it one, or exclude it."
        raise WorkbookError(
            basis.path,
            [
                (Cell("Runs", ""), f"{run.file} has no probability, unlike other runs of its DLC. {mend}")
                for run in bare.values()
            ],
        )
    return rows
