"""The mean power in other air, from a fit through the runs of each surface."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadlens.core.analysis.fit_bank import FitBank
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.statistics import moment
from loadlens.core.results.surface.air import Air
from loadlens.core.results.surface.inputs import Surface, surfaces, too_few
from loadlens.core.results.surface.kept_fits import Task, kept_fits


class PowerFit(NamedTuple):
    """No fitted power lies beyond the `least` and the `most` of the runs."""

    surface: Surface
    bank: FitBank
    least: float
    most: float

    def points(self, evaluation: Evaluation, airs: Sequence[Air]) -> Floats:
        return self.surface.coordinates(np.array([air.values(evaluation, self.surface, np.ones(1)) for air in airs]))

    def power(self, points: Floats) -> Floats:
        """By air and bin."""
        return self.bank.values(points)[:, 0].clip(self.least, self.most)


def power_fits(evaluation: Evaluation, sensor: Sensor) -> list[PowerFit]:
    def each() -> Iterator[PowerFit]:
        for surface in surfaces(evaluation):
            power = moment(evaluation.campaign, sensor, "mean").mean(axis=0)[surface.runs]
            usable = np.isfinite(power)
            if fault := surface.problem or too_few(evaluation.basis.cases[surface.row], int(usable.sum())):
                raise InputError(fault if surface.problem else f"For the power, {fault}")
            low, high = np.percentile(power[usable], [5, 95])
            task = Task(surface.x[usable], power[usable], surface.weights[usable], (high - low) / 2)
            [fit] = kept_fits([task], evaluation.campaign.access)
            kept = task.y[~fit.wild]
            yield PowerFit(surface, FitBank.of([fit], np.zeros(1), surface.bounds), kept.min(), kept.max())

    return evaluation.included_runs.cache(("power fits", sensor.name), lambda: list(each()))
