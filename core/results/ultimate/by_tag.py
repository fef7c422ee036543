"""Design extremes by wind bin or by any tag."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.statistics import peaks
from loadlens.core.results.tags import tag_column, tag_groups
from loadlens.core.results.ultimate.extremes import SIGNS, governing, left_out, no_extreme, ultimate_runs

#: The most values of a tag that extremes are split by.
MAX_VALUES = 500
_COLUMNS = ("sensor", "unit", "kind", "value", "dlc", "run", "time", "psf", "left_out", "problem")


class TooManyValuesError(InputError):
    """A tag tells single runs apart rather than groups, as seeds do."""


def _groups(evaluation: Evaluation, by: str) -> tuple[list[dict[str, object]], Ints]:
    """What each group of ultimate runs stands for, and each run's group."""
    runs, used = evaluation.runs, ultimate_runs(evaluation)
    if by == "bin":
        return [{"wsp": wsp} for wsp in runs.bin_wsp.tolist()], np.where(used, runs.bin, -1)
    groups = tag_groups(evaluation, by, used)
    if len(groups.values) > MAX_VALUES:
        raise TooManyValuesError(
            f"The tag {by} has {len(groups.values):,} values, and the limit is {MAX_VALUES}. Split by run."
        )
    return [{tag_column(by, _COLUMNS): value} for value in groups.values.tolist()], groups.of_run


def _rows(evaluation: Evaluation, sensor: Sensor, psf: bool, by: str) -> list[dict[str, object]]:
    (keys, group), runs, rows = _groups(evaluation, by), evaluation.runs, list[dict[str, object]]()
    for kind in SIGNS:
        found = peaks(evaluation.campaign, sensor, kind)
        head: dict[str, object] = {
            "sensor": sensor.name,
            "unit": evaluation.campaign.unit(sensor),
            "kind": kind,
            "problem": None,
        }
        head["left_out"] = left_out(evaluation, found.value)
        for number in np.unique(group[group >= 0]).tolist():
            if extreme := governing(evaluation, sensor, np.where(group == number, found.value, np.nan), kind, psf):
                where = {"dlc": runs.dlc[extreme.run], "run": runs.ids[extreme.run], "time": found.time[extreme.run]}
                rows.append(head | keys[number] | where | {"value": extreme.value, "psf": extreme.psf})
        if not rows or rows[-1]["kind"] != kind:
            rows.append(head | {"problem": no_extreme(evaluation, sensor)})
    return rows


def tag_extremes(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool, by: str) -> pd.DataFrame:
    """Each group's own design extreme: a DLC's characteristic method takes only the group's runs."""
    kept = (evaluation.cache(("by tag", s.name, psf, by), partial(_rows, evaluation, s, psf, by)) for s in sensors)
    key = "wsp" if by == "bin" else tag_column(by, _COLUMNS)
    return pd.DataFrame([row for rows in kept for row in rows], columns=[*_COLUMNS[:3], key, *_COLUMNS[3:]])
