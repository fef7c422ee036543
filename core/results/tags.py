"""The runs grouped by the values of any tag, such as a direction or a wave height."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.campaign.cases import sums
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import by_value
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.scatter import Level
from loadlens.core.workbook.naming import is_direction, tag_key, tag_name
from loadlens.core.workbook.scatter.table import holds


def tag_names(evaluation: Evaluation) -> list[str]:
    """Every tag that some run has, but for the DLC and the wind speed."""
    return [str(name) for name in evaluation.runs.tags]


def known_tag(evaluation: Evaluation, by: object, others: tuple[str, ...]) -> str:
    """The tag that `by` names. `others` are the further words that it could have been."""
    known = tag_names(evaluation)
    if not isinstance(by, str) or tag_name(by) not in known:
        options = [*others, *known]
        raise InputError(f"by is {by!r}, but must be one of: {', '.join(options)}.{suggestion(str(by), options)}")
    return tag_name(by)


def tag_values(evaluation: Evaluation, tag: str) -> np.ndarray:
    """Each run's value. A direction is from −180 to 180 if the workbook writes any below 0, and else from 0 to 360."""
    column = evaluation.runs.tag(tag)
    signed = is_direction(tag) and any(not isinstance(value, str) and value < 0 for value in pd.factorize(column)[1])

    def shown(value: float | str) -> float | str:
        key = tag_key(tag, value)
        return key - 360 if signed and not isinstance(key, str) and key > 180 else key

    return by_value(column, shown)


class Groups(NamedTuple):
    """Some runs in groups. A slot has those of one group in one wind bin, and so of one factor in any climate.

    `values` has what each group stands for. `slot` is each run's, and the number of slots for a run in none.
    """

    values: np.ndarray
    slot: Ints
    slot_group: Ints
    slot_bin: Ints

    @classmethod
    def of(cls, evaluation: Evaluation, values: np.ndarray, group: Ints) -> "Groups":
        """`group` is each run's position among the `values`, or −1."""
        bins, member = len(evaluation.bins.amount), group >= 0
        keys, inverse = np.unique((group * bins + evaluation.runs.bin)[member], return_inverse=True)
        slot = np.full(len(group), len(keys))
        slot[member] = inverse
        return cls(values, slot, keys // bins, keys % bins)

    @property
    def of_run(self) -> Ints:
        return np.append(self.slot_group, -1)[self.slot]

    def by_slot(self, by_run: Floats) -> Floats:
        """The sums of each row of runs."""
        return np.array([sums(self.slot, row, len(self.slot_bin) + 1)[:-1] for row in by_run])

    def in_lifetime(self, by_slot: Floats, mix: Floats) -> Floats:
        """Each group's part of a lifetime sum. `mix` is what each row counts in each wind bin."""
        return sums(self.slot_group, (by_slot * mix[:, self.slot_bin]).sum(axis=0), len(self.values))


def tag_groups(evaluation: Evaluation, tag: str, among: Bools) -> Groups:
    """Rising numbers, then texts, and last the runs that lack the tag."""

    def compute() -> Groups:
        codes, values = pd.factorize(np.where(among, tag_values(evaluation, tag), np.array(None)))
        order = sorted(range(len(values)), key=lambda code: (isinstance(values[code], str), values[code]))
        shown = [*(values[code] for code in order), *([None] if (among & (codes < 0)).any() else [])]
        group = np.append(np.argsort(order), len(order)).astype(np.int64)[codes]
        kind = object if any(isinstance(value, str) for value in shown) else float
        return Groups.of(evaluation, np.array(shown, dtype=kind), np.where(among, group, -1))

    return evaluation.included_runs.cache(("tag groups", tag, np.packbits(among).tobytes()), compute)


def fatigue_groups(evaluation: Evaluation, tag: str) -> Groups:
    """Those of the fatigue runs. To find them again costs nothing, however many the runs are."""
    included = evaluation.included_runs
    return included.cache(("fatigue groups", tag), lambda: tag_groups(evaluation, tag, included.fatigue))


def tag_column(tag: str, taken: tuple[str, ...]) -> str:
    """A tag that is named as one of a table's own columns gets the prefix `tag_`."""
    return f"tag_{tag}" if tag in taken else tag


def runs_with(evaluation: Evaluation, tag: str, level: Level | None) -> Bools:
    """The runs whose tag has a value or lies in a span. With None, those that lack the tag."""

    def compute() -> Bools:
        codes, values = pd.factorize(evaluation.runs.tag(tag))
        return np.array([*(level is not None and holds(tag, level, value) for value in values), level is None])[codes]

    return evaluation.included_runs.cache(("runs with", tag, level), compute)
