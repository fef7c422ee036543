"""Shares of the lifetime damage by any tag."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.results.fatigue.damage import Request, stack, weighted_damage
from loadlens.core.results.fatigue.dels import ratio, share_columns
from loadlens.core.results.frames import quick_frame
from loadlens.core.results.tags import Groups, fatigue_groups, tag_column

_COLUMNS = ("sensor", "share", "m", "coverage", "left_out", "problem")


def shares_by_group(
    evaluation: Evaluation, sensor: Sensor, m: float, groups: Groups, name: Hashable
) -> tuple[Floats, str | None]:
    """Each group's share of the governing channel's damage, and any problem. `name` is what the groups are kept by."""

    def compute() -> Floats:
        damage, weighting, _ = weighted_damage(evaluation, sensor, m)
        return groups.by_slot(damage * weighting.base)

    sums, mean, count = stack(evaluation, [(sensor, m)]), evaluation.channels == "mean", len(sensor.signals)
    if problem := sums.problems[0]:
        return np.full(len(groups.values), np.nan), problem
    by_bin, [worst] = sums.governing(evaluation.factor, mean)
    mix = np.outer(np.full(count, 1 / count) if mean else np.eye(count)[worst], evaluation.factor) * sums.run_scale
    key = ("by group", name, sensor.name, m, sensor.lult, evaluation.basis.rainflow)
    return ratio(groups.in_lifetime(evaluation.included_runs.cache(key, compute), mix), by_bin.sum()), None


def tag_shares(evaluation: Evaluation, requests: Sequence[Request], tag: str) -> pd.DataFrame:
    groups, sums = fatigue_groups(evaluation, tag), stack(evaluation, requests)
    shares = np.array([shares_by_group(evaluation, sensor, m, groups, tag)[0] for sensor, m in requests])
    keys = {tag_column(tag, _COLUMNS): np.tile(groups.values, len(requests))}
    return quick_frame(
        share_columns(evaluation, requests, sums, keys, shares.reshape(len(requests), len(groups.values)))
    )
