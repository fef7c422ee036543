"""The load index: a lifetime DEL under another wind, over the design's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core.analysis.rainflow import equivalent_load
from loadlens.core.analysis.wind import HOURS_A_YEAR, bin_probability, exceedance, union
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Climate, Mixture
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Turbine
from loadlens.core.results.checks.completeness import dlcs_for, why_incomplete
from loadlens.core.results.fatigue.assessed import Assessed
from loadlens.core.results.fatigue.damage import Stack, stack
from loadlens.core.results.fatigue.dels import ratio, requests_for
from loadlens.core.results.surface.air import Air

#: An index counts as 1 within this, so that rounding never fails the design's own climate.
ROUNDING = 1e-9


def without_site(evaluation: Evaluation) -> Evaluation:
    """A what-if's turbine has conditions of its own, which must not stand for those of other winds."""
    return replace(evaluation, wind=None) if isinstance(evaluation.wind, Turbine) else evaluation


class Indices:
    """Sensors held against the design, which is the evaluation under its workbook's own wind and air.

    Results have a row for each climate and a column for each sensor.
    """

    #: Whether there is no verdict on what does no damage in the design.
    needs_design_damage = True

    def __init__(self, evaluation: Evaluation, sensors: Sequence[Sensor]) -> None:
        self.sensors, slopes = sensors, np.array([sensor.m for sensor in sensors])
        evaluation = without_site(evaluation)
        self._hold(evaluation, stack(evaluation, requests_for(sensors, None)), slopes, evaluation.channels == "mean")

    def _hold(self, evaluation: Evaluation, sums: Stack, m: Floats, mean: bool) -> None:
        if not evaluation.bins.windy.any():
            raise InputError(
                f"{evaluation.basis.path}: no included fatigue DLC has Weibull, Rayleigh or Table under WSP_dist, so "
                "no load follows the wind. Write one of them there."
            )
        self.evaluation, self.sums, self.m, self._mean = evaluation, sums, m, mean
        self.design_factor = evaluation.bins.factor(evaluation.basis, None)
        self.design = self.wind_damage(self.design_factor)

    def assessed(self, factor: Floats, airs: Sequence[Air] = ()) -> Assessed:
        return Assessed(self.evaluation, self.sums, factor, self._mean, airs)

    def factor(self, climates: Mixture) -> Floats:
        return self.evaluation.bins.factor(self.evaluation.basis, climates)

    def damage(self, factor: Floats) -> Floats:
        return self.sums.totals(factor @ self.sums.damage.T, self._mean)

    def wind_damage(self, factor: Floats) -> Floats:
        """In the design's own air, whatever a what-if sets."""
        return self.sums.totals(factor @ self.sums.at_design.damage.T, self._mean)

    def of(self, damage: Floats) -> Floats:
        """NaN for a sensor that has no damage in the design."""
        return ratio(damage, self.design, np.nan) ** (1 / self.m)

    def utilisation(self, damage: Floats) -> Floats:
        """The DEL over the lifetime now asked for, over the design's in the workbook's own lifetime.

        It is the index where the two lifetimes are equal, and above 1 wherever the life is too short.
        """
        return self.of(damage * (self.evaluation.basis.years / self.evaluation.campaign.basis.years))

    def incomplete(self) -> list[str | None]:
        """For each sensor, why its runs allow no pass. None where they are complete."""
        evaluation, sums = self.evaluation, self.sums
        dlcs = dlcs_for(evaluation, "fatigue")
        return [
            problem or why_incomplete(evaluation, sensor, dlcs, int(left_out))
            for sensor, problem, left_out in zip(self.sensors, sums.problems, sums.left_out, strict=True)
        ]

    @property
    def design_del(self) -> Floats:
        neq = np.array([sensor.neq for sensor in self.sensors])
        return self.evaluation.basis.psf_fatigue * equivalent_load(self.design, self.m, neq)

    def life(self, damage: Floats) -> Floats:
        """The years in which the damage of the workbook's own lifetime is done. NaN where none is done."""
        return self.evaluation.campaign.basis.years * ratio(self.design, damage, np.nan)

    def coverage(self, factor: Floats) -> Floats:
        return factor @ self.sums.hours.T / (self.evaluation.basis.years * HOURS_A_YEAR)

    def qualifiers(self, factor: Floats) -> dict[str, object]:
        return {
            "coverage": self.coverage(factor),
            "left_out": self.sums.left_out,
            "problem": pd.Series(self.sums.problems, dtype=object),
        }


def _simulated(evaluation: Evaluation) -> Floats:
    """The stretches of wind speed that fatigue bins with a usable run cover, as rows of (low, high) in m/s."""
    simulated = evaluation.bins.windy & (evaluation.included_runs.hours * evaluation.bins.amount > 0)
    return union(map(tuple, evaluation.bins.edges[simulated]))


def share_above(evaluation: Evaluation, climates: Climate) -> Floats:
    """The share of each climate's time that is above all fatigue bins with a usable run."""
    return exceedance(climates, np.array([_simulated(evaluation).max(initial=0)]))[..., 0]


def outside(evaluation: Evaluation, climates: Mixture) -> tuple[Floats, Floats]:
    """The share of each climate's time that no fatigue bin with a usable run covers, and the part above all."""
    above = share_above(evaluation, climates)
    return np.maximum(1 - bin_probability(climates, _simulated(evaluation)).sum(axis=-1), above), above


def grid_frame(shape: tuple[int, int], by_row: Mapping[str, object], rest: Mapping[str, object]) -> pd.DataFrame:
    """A row for each cell of a grid. `by_row` has a value for each of its rows; `rest`, for each column or cell."""
    row, column = np.indices(shape).reshape(2, -1)

    def spread(values: object, index: np.ndarray) -> object:
        if isinstance(values, np.ndarray) and values.ndim == 2:
            return pd.Series(values.ravel(), dtype=values.dtype, copy=False)  # Inferring a type for words is slow.
        if isinstance(values, np.ndarray):
            return values[index]
        series = pd.Series(values)
        return pd.Series(series.array.take(index), dtype=series.dtype, copy=False)

    columns = {name: spread(values, row) for name, values in by_row.items()}
    return pd.DataFrame(columns | {name: spread(values, column) for name, values in rest.items()}, copy=False)


def worst(index: Floats) -> np.ndarray:
    """The column of each row's highest index. NaN counts as the lowest."""
    return np.nan_to_num(index, nan=-1.0).argmax(axis=1) if index.shape[1] else np.zeros(len(index), dtype=int)
