"""The power curve and the annual energy production."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.analysis.units import megawatts_per
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.results.fatigue import ratio
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.results.spectra import BinLevels, bin_levels
from loadlens.core.results.study import Study


def _power(study: Study) -> tuple[BinLevels, str, float]:
    """The power by wind bin, its unit, and that unit's size in MW."""
    basis = study.basis
    if basis.power_sensor is None:
        raise InputError(f"{basis.path.name} has no power_sensor. Add that variable, naming the power's sensor.")
    sensor = study.sensor(basis.power_sensor)
    unit = study.campaign.unit(sensor)
    megawatts = megawatts_per(unit)
    if megawatts is None:
        raise InputError(
            f"{basis.path.name}: the power sensor {sensor.name} has the unit '{unit}'. Give it W, kW or MW "
            "under Unit in the Sensors sheet."
        )
    levels = bin_levels(study, sensor, False)
    diverged = np.abs(levels.mean_hours) > DIVERGED * levels.hours
    if diverged.any():
        at = diverged.argmax()
        raise InputError(
            f"{sensor.name} is too large to be real in DLC {study.runs.bin_dlc[at]} at {study.runs.bin_wsp[at]:g} m/s: "
            "a run has diverged. Mend or exclude it."
        )
    return levels, unit, megawatts


def annual_energy(study: Study, factor: Floats) -> Floats:
    """The sum of `production`'s energy for each row of bin factors."""
    levels, _, megawatts = _power(study)
    return factor @ (levels.mean_hours * study.bins.timed) * megawatts / study.basis.years


def production(study: Study) -> pd.DataFrame:
    """Each wind bin's mean power, hours a year and energy a year in MWh, also under the workbook's climate.

    Events are left out: the time that they take is already in the shares of the lifetime.
    """
    basis = study.basis
    levels, unit, megawatts = _power(study)
    columns: dict[str, Any] = {
        "dlc": study.runs.bin_dlc,
        "wsp": study.runs.bin_wsp,
        "power": ratio(levels.mean_hours, levels.hours, np.nan),
        "unit": np.full(len(levels.hours), unit, dtype=object),
        "hours": levels.hours * study.factor / basis.years,
        "energy": levels.mean_hours * megawatts * study.factor / basis.years,
        "reference": levels.mean_hours * megawatts * study.reference_factor / study.campaign.basis.years,
        "coverage": study.coverage(levels.hours),
        "left_out": levels.left_out,
        "sensor": np.full(len(levels.hours), basis.power_sensor, dtype=object),
    }
    used = study.bins.fatigue & study.bins.timed
    return quick_frame({name: texts(np.broadcast_to(own, used.shape)[used]) for name, own in columns.items()})
