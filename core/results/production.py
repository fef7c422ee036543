"""The power curve and the annual energy production."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.analysis.units import megawatts_per
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.fatigue.spectra import BinLevels, bin_levels
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.results.surface.air import Air, air_of
from loadlens.core.results.surface.inputs import surfaces
from loadlens.core.results.surface.power import PowerFit, power_fits


def _power(evaluation: Evaluation) -> tuple[BinLevels, str, float]:
    """The power by wind bin, its unit, and that unit's size in MW."""
    basis = evaluation.basis
    if basis.power_sensor is None:
        raise InputError(f"{basis.path.name} has no power_sensor. Add that variable, naming the power's sensor.")
    sensor = evaluation.sensor(basis.power_sensor)
    unit = evaluation.campaign.unit(sensor)
    megawatts = megawatts_per(unit)
    if megawatts is None:
        raise InputError(
            f"{basis.path.name}: the power sensor {sensor.name} has the unit '{unit}'. Give it W, kW or MW "
            "under Unit in the Sensors sheet."
        )
    levels = bin_levels(evaluation, sensor, False)
    diverged = np.abs(levels.mean_hours) > DIVERGED * levels.hours
    if diverged.any():
        at = diverged.argmax()
        raise InputError(
            f"{sensor.name} is too large to be real in DLC {evaluation.runs.bin_dlc[at]} "
            f"at {evaluation.runs.bin_wsp[at]:g} m/s: "
            "a run has diverged. Mend or exclude it."
        )
    return levels, unit, megawatts


def _in_airs(evaluation: Evaluation, levels: BinLevels, airs: Sequence[Air]) -> tuple[Floats, Floats]:
    """The power times the hours by air and bin, and the hours by bin, for a bin factor of 1."""
    mean_hours, hours = np.tile(levels.mean_hours, (len(airs), 1)), levels.hours.copy()
    for fit in _fits(evaluation):
        bins = fit.surface.bins
        hours[bins] = evaluation.included_runs.hours[bins]
        mean_hours[:, bins] = fit.power(fit.points(evaluation, airs)) * hours[bins]
    return mean_hours, hours


def _fits(evaluation: Evaluation) -> list[PowerFit]:
    return (
        power_fits(evaluation, evaluation.sensor(evaluation.basis.power_sensor or "")) if surfaces(evaluation) else []
    )


def _bounds(evaluation: Evaluation, power: Floats) -> dict[str, Any]:
    """Each bin's interval of the power, and whether it is from beyond the runs."""
    margin, outside = np.full(len(power), np.nan), np.zeros(len(power))
    for fit in (fits := _fits(evaluation)):
        [points] = fit.points(evaluation, [air_of(evaluation)])
        margin[fit.surface.bins] = fit.bank.reach * np.sqrt(np.maximum(fit.bank.covariance(points)[0].diagonal(), 0))
        outside[fit.surface.bins] = fit.surface.outside(points[0])
    return {"lower": power - margin, "upper": power + margin, "outside": outside} if fits else {}


def annual_energy(evaluation: Evaluation, factor: Floats, airs: Sequence[Air]) -> Floats:
    """The sum of `production`'s energy for each row of bin factors. With surfaces, each row has its air."""
    levels, _, megawatts = _power(evaluation)
    mean_hours = _in_airs(evaluation, levels, airs or [Air()])[0]
    return (factor * mean_hours) @ evaluation.bins.timed * megawatts / evaluation.basis.years


def production(evaluation: Evaluation) -> pd.DataFrame:
    """Each wind bin's mean power, hours a year and energy a year in MWh, also under the workbook's climate.

    Events are left out: the time that they take is already in the shares of the lifetime.
    """
    basis = evaluation.basis
    levels, unit, megawatts = _power(evaluation)
    (mean_hours, designed), hours = _in_airs(evaluation, levels, [air_of(evaluation), Air()])
    power = ratio(mean_hours, hours, np.nan)
    columns: dict[str, Any] = {
        "dlc": evaluation.runs.bin_dlc,
        "wsp": evaluation.runs.bin_wsp,
        "power": power,
        "unit": np.full(len(levels.hours), unit, dtype=object),
        "hours": hours * evaluation.factor / basis.years,
        "energy": mean_hours * megawatts * evaluation.factor / basis.years,
        "reference": designed * megawatts * evaluation.reference_factor / evaluation.campaign.basis.years,
        **_bounds(evaluation, power),
        "coverage": evaluation.coverage(hours),
        "left_out": levels.left_out,
        "sensor": np.full(len(levels.hours), basis.power_sensor, dtype=object),
    }
    used = evaluation.bins.fatigue & evaluation.bins.timed
    return quick_frame({name: texts(np.broadcast_to(column, used.shape)[used]) for name, column in columns.items()})
