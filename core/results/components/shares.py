"""Where a detail's damage comes from: by DLC, wind speed, any other tag, or run."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.components import Detail
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.run_damage import damage_key, run_damage
from loadlens.core.results.fatigue.dels import by_bin_keys, ratio
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.results.tags import Groups, fatigue_groups, tag_column

_COLUMNS = ("detail", "share", "damage", "coverage", "left_out", "problem")


def _long(lives: Lives, keys: dict[str, np.ndarray], damage: Floats) -> pd.DataFrame:
    """`damage` has a row for each detail, and `keys` a value for each of its cells."""
    width = damage.shape[1]
    columns: dict[str, Any] = {
        "detail": texts(lives.sums.sensors.repeat(width)),
        **keys,
        "share": ratio(damage, lives.damage[:, None]).ravel(),
        "damage": damage.ravel(),
        **{name: column.repeat(width) for name, column in lives.qualifiers().items()},
        "problem": lives.sums.problems.repeat(width),
    }
    return quick_frame(columns)


def bin_shares(evaluation: Evaluation, details: Sequence[Detail], by: str) -> pd.DataFrame:
    """By `dlc`, by `wsp`, or by `bin`, which is both."""
    lives = Lives(evaluation, details)
    keys, damage = by_bin_keys(evaluation, lives.by_bin, by)
    return _long(lives, {name: texts(np.tile(key, len(details))) for name, key in keys.items()}, damage)


def damage_by_group(lives: Lives, part: int, groups: Groups, name: Hashable) -> Floats:
    """The lifetime's damage at a part's worst place, in each of some groups of runs that have this `name`."""
    evaluation, detail = lives.evaluation, lives.sums.parts[part]
    if lives.sums.problems[part]:
        return np.full(len(groups.values), np.nan)

    def compute() -> Floats:
        damage, weighting, _ = run_damage(evaluation, detail)
        return groups.by_slot(damage * weighting.base)

    by_slot = evaluation.included_runs.cache(("by group", name, damage_key(evaluation, detail)), compute)
    return groups.in_lifetime(by_slot, lives.mix(part))


def tag_shares(evaluation: Evaluation, details: Sequence[Detail], tag: str) -> pd.DataFrame:
    lives, groups = Lives(evaluation, details), fatigue_groups(evaluation, tag)
    damage = np.array([damage_by_group(lives, part, groups, tag) for part in range(len(details))])
    keys = {tag_column(tag, _COLUMNS): np.tile(groups.values, len(details))}
    return _long(lives, keys, damage.reshape(len(details), len(groups.values)))


def _by_run(lives: Lives, part: int) -> Floats:
    """NaN for a run that is left out."""
    evaluation = lives.evaluation
    if lives.sums.problems[part]:
        return np.full(len(evaluation.runs), np.nan)
    (damage, weighting, _), mix = run_damage(evaluation, lives.sums.parts[part]), lives.mix(part)
    total = np.zeros(len(evaluation.runs))
    for place in np.flatnonzero(mix.any(axis=1)):
        total += damage[place] * mix[place][evaluation.runs.bin]
    return np.where(weighting.left_out, np.nan, total * weighting.base)


def run_shares(evaluation: Evaluation, details: Sequence[Detail], top: int | None) -> pd.DataFrame:
    """Every fatigue run in its order, or the `top` worst ones, worst first."""
    lives, runs, fatigue = Lives(evaluation, details), evaluation.runs, np.flatnonzero(evaluation.included_runs.fatigue)
    rows = np.tile(fatigue[:top], (len(details), 1))
    damage = np.zeros(rows.shape)
    for part in range(len(details)):
        by_run = _by_run(lives, part)
        if top is not None and len(fatigue):
            order = -np.nan_to_num(by_run[fatigue], nan=-1.0)
            some = np.sort(np.argpartition(order, rows.shape[1] - 1)[:top])
            rows[part] = fatigue[some[np.argsort(order[some], kind="stable")]]
        damage[part] = by_run[rows[part]]
    every = rows.ravel()
    return _long(lives, {"run": texts(runs.ids[every]), "dlc": texts(runs.dlc[every]), "wsp": runs.wsp[every]}, damage)
