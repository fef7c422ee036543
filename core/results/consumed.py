"""The life that a measured wind has used up, and what is left of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import HOURS_A_YEAR, normal_turbulence
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, Ints, objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Histogram
from loadlens.core.model.components import Part
from loadlens.core.results.components.sites import PartIndices
from loadlens.core.results.fatigue.assessed import Assessed, why_outside
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.suitability.load_index import Indices
from loadlens.core.results.suitability.site_verdict import why_not_in_this_wind
from loadlens.core.results.surface.air import Air
from loadlens.core.results.surface.inputs import followed_conditions
from loadlens.core.sites.measured.cleaning import FASTEST, Record, stamp
from loadlens.core.sites.measured.records import WindRecords, as_turbine

#: The time is cut into so many stretches for the damage's course.
STRETCHES = 120
#: A record's turbulence counts at the nearest of these values of Iref, which are 0.8 % apart. Every so many are read
#: from the surfaces, and the logarithm of the damage is interpolated between those.
_LEVELS, _EVERY = np.geomspace(0.01, 0.6, 513), 16


class _Measured(NamedTuple):
    """`factor` is by stretch of time and bin, and stands for a climate's. `ends` are the stretches' in seconds.

    `levels` splits it by turbulence, for a record that has its own.
    """

    factor: Floats
    ends: Floats
    levels: Floats | None


def _slots(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """Edges that part the speeds wherever a bin ends, and what all the time between two gives each bin."""
    bins, basis = evaluation.bins, replace(evaluation.basis, renormalise=False)
    edges = np.unique(np.concatenate([[0, FASTEST + 1], bins.edges[bins.windy].clip(0, FASTEST + 1).ravel()]))
    each = [bins.probability(basis, Histogram(tuple(edges), tuple(alone))) for alone in np.eye(len(edges) - 1)]
    return edges, np.array(each)


def _level_counts(record: Record, cell: Ints, counts: Floats) -> Floats:
    """By stretch, slot and level. Time with no deviation is shared out as that of its slot's records with one."""
    assert record.sigma is not None
    iref = record.sigma[record.valid] / normal_turbulence(1.0, record.speed[record.valid])
    known = np.isfinite(iref)
    level = np.rint(np.log(iref[known] / _LEVELS[0]) / np.log(_LEVELS[1] / _LEVELS[0])).clip(0, len(_LEVELS) - 1)
    own = np.bincount(cell[known] * len(_LEVELS) + level.astype(int), minlength=counts.size * len(_LEVELS))
    own = own.reshape(*counts.shape, -1)
    by_slot, overall = own.sum(axis=0), own.sum(axis=(0, 1))
    by_slot = np.where(by_slot.any(axis=1, keepdims=True), by_slot, overall)
    return own + (counts - own.sum(axis=2))[..., None] * by_slot / by_slot.sum(axis=1, keepdims=True)


def _measured(evaluation: Evaluation, record: Record, slots: tuple[Floats, Floats], stretches: int) -> _Measured:
    """Gaps count as the valid records' average. What no wind governs goes by the time that has elapsed."""
    (edges, to_bins), bins, length = slots, evaluation.bins, record.seconds / stretches
    cell = np.searchsorted(edges, record.speed[record.valid], side="right") - 1
    if stretches > 1:
        cell += len(to_bins) * ((record.times[record.valid] - record.times[0]) / length).astype(int)
    counts = np.bincount(cell, minlength=stretches * len(to_bins)).reshape(stretches, -1).astype(float)
    shares = counts.sum(axis=0) / len(cell)
    counts += (length / record.step - counts.sum(axis=1, keepdims=True)) * shares
    whole = bins.probability(evaluation.basis, Histogram(tuple(edges), tuple(shares)))
    scale = bins.amount * ratio(whole, shares @ to_bins) / np.where(bins.yearly, 1, evaluation.campaign.basis.years)
    to_factor = to_bins * scale * record.step / (3600 * HOURS_A_YEAR)
    levels = None
    if record.sigma is not None and "iref" in followed_conditions(evaluation) and "iref" not in evaluation.conditions:
        levels = to_factor.T @ _level_counts(record, cell, counts)
    return _Measured(counts @ to_factor, record.times[0] + length * np.arange(1, stretches + 1), levels)


class _Budget:
    """Sensors, each against the design's damage; or parts, each against its own strength."""

    def __init__(self, indices: Indices) -> None:
        self.indices, self.sums, self.evaluation = indices, indices.sums, indices.evaluation
        self.are_parts = isinstance(indices, PartIndices)
        self.mean = self.evaluation.channels == "mean" and not self.are_parts
        designed = self.sums.totals(self.sums.at_design.damage @ self.evaluation.reference_factor, self.mean)
        self.allowed = 1 / indices.sums.dff if isinstance(indices, PartIndices) else designed
        self._by_level: tuple[Floats, Floats] | None = None

    def by_level(self) -> tuple[Floats, Floats]:
        """The damage by row, bin and level of turbulence; and by bin and level, whether that is beyond the runs."""
        if self._by_level is None:
            evaluation, following = self.evaluation, self.sums.following
            assert following
            airs = [Air(None, {**evaluation.conditions, "iref": level}) for level in _LEVELS.tolist()]
            logs = np.log(np.maximum(following.read(evaluation, airs[::_EVERY])[0], 1e-300)).transpose(1, 2, 0)
            steps = np.arange(len(_LEVELS)) / _EVERY
            between = np.maximum(1 - abs(steps - np.arange(logs.shape[2])[:, None]), 0)
            outside = np.zeros((logs.shape[1], len(_LEVELS)))
            for surface in (fitted.surface for fitted in following.fitted):
                values = np.concatenate([air.values(evaluation, surface, np.ones(1)) for air in airs])
                outside[surface.bins] = surface.outside(surface.coordinates(values)).T
            self._by_level = np.exp(logs @ between) * (self.sums.damage != 0)[..., None], outside
        return self._by_level

    def used(self, measured: _Measured) -> tuple[Floats, Floats | None]:
        """The share used by the end of each stretch. With the records' own turbulence, also the share `outside`."""
        if measured.levels is None or not self.sums.following:
            by_row, outside = measured.factor @ self.sums.damage.T, None
        else:
            damage, beyond = self.by_level()
            flat = damage.reshape(len(damage), -1)
            by_row = measured.levels.reshape(len(measured.factor), -1) @ flat.T
            totals, outer = by_row.sum(axis=0), flat @ (measured.levels.sum(axis=0) * beyond).ravel()
            counted = self.mean | (totals >= np.repeat(self.sums.totals(totals, False), np.diff(self.sums.starts)))
            of_outer, of_all = (np.add.reduceat(part * counted, self.sums.starts[:-1]) for part in (outer, totals))
            outside = ratio(of_outer, of_all)
        return ratio(self.sums.totals(by_row.cumsum(axis=0), self.mean), self.allowed, np.nan), outside

    def rows(self, record: Record, measured: _Measured) -> dict[str, Any]:
        (course, outside), sums = self.used(measured), self.sums
        there = replace(self.evaluation, wind=as_turbine(record, ""))
        in_air, consumed, fitted = sums.at_design.in_air_of(there), course[-1], {}
        reasons = [self.indices.incomplete(), why_not_in_this_wind(there, in_air, self.mean)]
        if sums.following:
            assessed = Assessed(there, in_air, there.factor, self.mean)
            margin = assessed.margin(None if self.are_parts else there.reference_factor)[0]
            margin **= sums.following.m[sums.starts[:-1]]
            outside = assessed.outside[0] if outside is None else outside
            fitted = {"lower": consumed / margin, "upper": consumed * margin, "outside": outside}
            reasons.append(why_outside(outside).tolist())
        reasons.append(
            [None if allowed else "The design has no damage to hold this against." for allowed in self.allowed]
        )
        why = [
            None if share > 1 else next(filter(None, each), None)
            for share, *each in zip(consumed, *reasons, strict=True)
        ]
        remaining = ratio(record.elapsed * (1 - consumed), consumed, np.inf)
        problems = [own or (other and f"No verdict: {other}") for own, other in zip(sums.problems, why, strict=True)]
        return {
            "sensor": sums.sensors,
            "m": self.indices.m,
            "elapsed": record.elapsed,
            "consumed": consumed,
            "remaining": np.where(pd.notna(objects(why)), np.nan, remaining),
            "valid": record.valid_share,
            "turbine": record.name,
            "detail": self.are_parts,
            "design": record.elapsed / self.evaluation.campaign.basis.years,
            "follows": "wind" if measured.levels is None else "wind, turbulence",
            **fitted,
            "left_out": sums.left_out,
            "problem": pd.Series(problems, dtype=object),
        }

    def course(self, record: Record, measured: _Measured) -> dict[str, Any]:
        used, count = self.used(measured)[0], len(self.sums.sensors)
        elapsed = np.tile((measured.ends - record.times[0]) / (3600 * HOURS_A_YEAR), count)
        return {
            "sensor": self.sums.sensors.repeat(len(used)),
            "time": np.tile(stamp(measured.ends), count),
            "elapsed": elapsed,
            "consumed": used.T.ravel(),
            "design": elapsed / self.evaluation.campaign.basis.years,
            "turbine": record.name,
            "detail": self.are_parts,
            "left_out": self.sums.left_out.repeat(len(used)),
            "problem": pd.Series(self.sums.problems.repeat(len(used)), dtype=object),
        }


def consumed_table(
    evaluation: Evaluation, records: WindRecords, sensors: Sequence[Sensor], parts: Sequence[Part], over_time: bool
) -> pd.DataFrame:
    budgets = [_Budget(Indices(evaluation, sensors)), *([_Budget(PartIndices(evaluation, parts))] if parts else [])]
    slots = _slots(evaluation)

    def frames() -> Iterator[pd.DataFrame]:
        for record in records._records:
            measured = _measured(evaluation, record, slots, min(STRETCHES, len(record.times)) if over_time else 1)
            for budget in budgets if sensors else budgets[-1:]:
                yield pd.DataFrame((budget.course if over_time else budget.rows)(record, measured))

    return pd.concat(frames(), ignore_index=True)
