"""The power curve and the annual energy production."""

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


def annual_energy(evaluation: Evaluation, factor: Floats) -> Floats:
    """The sum of `production`'s energy for each row of bin factors."""
    levels, _, megawatts = _power(evaluation)
    return factor @ (levels.mean_hours * evaluation.bins.timed) * megawatts / evaluation.basis.years


def production(evaluation: Evaluation) -> pd.DataFrame:
    """Each wind bin's mean power, hours a year and energy a year in MWh, also under the workbook's climate.

    Events are left out: the time that they take is already in the shares of the lifetime.
    """
    basis = evaluation.basis
    levels, unit, megawatts = _power(evaluation)
    columns: dict[str, Any] = {
        "dlc": evaluation.runs.bin_dlc,
        "wsp": evaluation.runs.bin_wsp,
        "power": ratio(levels.mean_hours, levels.hours, np.nan),
        "unit": np.full(len(levels.hours), unit, dtype=object),
        "hours": levels.hours * evaluation.factor / basis.years,
        "energy": levels.mean_hours * megawatts * evaluation.factor / basis.years,
        "reference": levels.mean_hours * megawatts * evaluation.reference_factor / evaluation.campaign.basis.years,
        "coverage": evaluation.coverage(levels.hours),
        "left_out": levels.left_out,
        "sensor": np.full(len(levels.hours), basis.power_sensor, dtype=object),
    }
    used = evaluation.bins.fatigue & evaluation.bins.timed
    return quick_frame({name: texts(np.broadcast_to(column, used.shape)[used]) for name, column in columns.items()})
