"""Loads that act together: the extreme load table, and contingency tables of any sensors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.extremes import COMPONENTS, KINDS
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.results.extremes import design_value, governing, left_out, no_extreme, shown_factors
from loadlens.core.results.series import read_signals
from loadlens.core.results.statistics import peaks
from loadlens.core.results.study import Study
from loadlens.core.store import recipes


def extreme_table(study: Study, sensor: Sensor, psf: bool) -> pd.DataFrame:
    """The maximum and minimum of each of the eight components, with the other seven at that instant."""
    if not sensor.extreme_load:
        marked = ", ".join(s.name for s in study.basis.sensors if s.extreme_load) or "none"
        raise InputError(
            f"{study.basis.path}: the sensor {sensor.name} has no extreme load table. Mark ExtremeLoad in the "
            f"Sensors sheet and give six channels, Fx to Mz, under Nr. Sensors so marked: {marked}."
        )
    rows = study.keep(("extreme table", sensor.name, psf), lambda: _rows(study, sensor, psf))
    return pd.DataFrame(rows, columns=["component", "kind", "run", "psf", *COMPONENTS, "time", "left_out"])


def _rows(study: Study, sensor: Sensor, psf: bool) -> list[tuple[object, ...]]:
    recipe, stored_order = recipes.simultaneous(sensor)
    fields, width = [stored_order.index(component) for component in COMPONENTS], len(COMPONENTS) + 1
    rows: list[tuple[object, ...]] = []
    for c, component in enumerate(COMPONENTS):
        for kind in KINDS:
            first = width * (len(KINDS) * fields[c] + KINDS.index(kind))
            stored = study.campaign.values(recipe, first, first + width)[[*fields, -1]]
            found = governing(study, sensor, stored[c], kind, psf)
            if found is None:
                raise InputError(no_extreme(study, sensor))
            loads = stored[:-1, found.run] * found.scale * found.psf
            loads[c] = found.value
            tail = stored[-1, found.run], left_out(study, stored[c])
            rows.append((component, kind, study.runs.ids[found.run], found.psf, *loads, *tail))
    return rows


def _at_instant(study: Study, run: int, time: float, sensor: Sensor, like: tuple[int, int]) -> float:
    """A sensor's value at a stored instant.

    `like` is the governing sensor's channel and its number of channels. A sensor with as many gives the same
    one (the same blade); any other gives the channel of the largest magnitude.
    """
    times, rows = read_signals(study.campaign, run, sensor.signals)
    values = rows[:, np.abs(times - time).argmin()]
    if not np.isfinite(values).all():
        raise InputError(f"{sensor.name} has no value at {time:g} s in {study.runs.ids[run]}.")
    return float(values[like[0]] if len(values) == like[1] else values[np.abs(values).argmax()])


def contingency_table(study: Study, sensors: Sequence[Sensor], psf: bool) -> pd.DataFrame:
    """Each sensor's maximum and minimum, with the others at that instant, read from the governing runs.

    Beside another's extreme, a speed or angle (`NoPSF`) is what the run had: not scaled to an average either.
    """
    rows = []
    for leader in sensors:
        for kind in KINDS:
            own = peaks(study.campaign, leader, kind)
            found = governing(study, leader, own.value, kind, psf)
            if found is None:
                raise InputError(no_extreme(study, leader))
            run, problem, values = found.run, None, []
            like = int(own.channel[run]), len(leader.signals)
            factor = shown_factors(study, sensors, psf)[run]
            for sensor in sensors:
                scale = 1.0 if sensor.no_psf else found.scale * factor
                try:
                    led = sensor is leader
                    values.append(
                        found.value
                        if led
                        else design_value(sensor, _at_instant(study, run, own.time[run], sensor, like), scale)
                    )
                except InputError as error:
                    values.append(np.nan)
                    problem = str(error)
            tail = own.time[run], left_out(study, own.value), problem
            rows.append((leader.name, kind, study.runs.ids[run], factor, *values, *tail))
    head, end = ["sensor", "kind", "run", "psf"], ["time", "left_out", "problem"]
    names = [f"{s.name} (sensor)" if s.name in head + end else s.name for s in sensors]
    return pd.DataFrame(rows, columns=[*head, *names, *end])
