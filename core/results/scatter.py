"""The scatter table's cells, with their runs, their hours and their shares of the damage."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Detail
from loadlens.core.model.errors import InputError
from loadlens.core.model.scatter import Level, in_rising_order, show_level
from loadlens.core.results.checks.scatter import empty_cells
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.shares import damage_by_group
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.fatigue.tag_shares import shares_by_group
from loadlens.core.results.frames import quick_frame
from loadlens.core.results.tags import Groups, tag_column

_COLUMNS = ("frequency", "hours", "runs", "missing", "share", "problem")


def _levels(levels: list[Level]) -> np.ndarray:
    """Numbers where all are, and else texts such as 1..2."""
    return (
        np.array(levels)
        if all(isinstance(level, float) for level in levels)
        else objects(list(map(show_level, levels)))
    )


def _rank(levels: list[Level]) -> np.ndarray:
    place = {level: number for number, level in enumerate(in_rising_order(levels))}
    return np.array([place[level] for level in levels])


def cell_table(evaluation: Evaluation, subject: Sensor | Detail | None) -> pd.DataFrame:
    """A row for each cell that has a frequency, by rising values of its tags."""
    if not (scatter := evaluation.runs.scatter):
        raise InputError(
            f"{evaluation.basis.path} is weighted by no scatter table. Add a sheet Scatter, and write Scatter in the "
            "_dist cells of its tags."
        )
    table, included = scatter.table, evaluation.included_runs

    def compute() -> tuple[Groups, np.ndarray, dict[str, Any], np.ndarray]:
        count, usable = len(table.cells), evaluation.included & evaluation.campaign.readable & (scatter.cell >= 0)
        groups = Groups.of(evaluation, np.arange(count), np.where(included.fatigue, scatter.cell, -1))
        hours = groups.by_slot(np.nan_to_num(included.of_readable.base * evaluation.campaign.duration / 3600)[None])
        by_tag = {tag: [cell[axis] for cell in table.cells] for axis, tag in enumerate(table.tags)}
        columns = {tag_column(tag, _COLUMNS): _levels(levels) for tag, levels in by_tag.items()}
        columns |= {
            "frequency": np.array(table.frequencies),
            "runs": np.bincount(scatter.cell[usable], minlength=count),
        }
        return groups, hours, columns, np.lexsort([_rank(levels) for levels in reversed(by_tag.values())])

    groups, hours, columns, order = included.cache("scatter cells", compute)
    empty = np.array([(cell.cell, cell.cases) for cell in empty_cells(evaluation)], dtype=np.int64).reshape(-1, 2)
    columns = columns | {
        "missing": np.bincount(empty[:, 0], empty[:, 1], len(order)).astype(int),
        "hours": groups.in_lifetime(hours, evaluation.factor[None]),
    }
    if isinstance(subject, Sensor):
        columns["share"], problem = shares_by_group(evaluation, subject, subject.m, groups, ("cells",))
    elif subject:
        lives = Lives(evaluation, [subject])
        columns["share"] = ratio(damage_by_group(lives, 0, groups, ("cells",)), lives.damage[0])
        problem = lives.sums.problems[0]
    if subject:
        columns["problem"] = np.full(len(order), problem, dtype=object)
    return quick_frame({name: column[order] for name, column in columns.items()})
