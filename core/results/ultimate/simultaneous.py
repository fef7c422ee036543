"""Loads that act together: the extreme load table, and contingency tables of any sensors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.analysis.extremes import COMPONENTS, KINDS
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Call
from loadlens.core.results.checks.sensor_checks import axis_caution, with_psf_cautions
from loadlens.core.results.series import read_signals
from loadlens.core.results.statistics import peaks
from loadlens.core.results.ultimate.extremes import (
    Extreme,
    design_value,
    governing,
    left_out,
    no_extreme,
    shown_factors,
)
from loadlens.core.store import sensor_recipes

#: An extreme lies near zero if it is less than this share of the same run's opposite extreme.
NEAR_ZERO = 0.1
_RESULTANTS = ("Fres", "Mres")
_OPPOSITE = {"max": "min", "min": "max"}


def _row_scale(found: Extreme, load: float, opposite_load: float) -> float:
    """What the other loads of a row are scaled by, given the run's two extremes of the leading one.

    The ratio of two numbers near zero says nothing of how severe a run is, so it scales nothing.
    """
    return 1.0 if abs(load) < NEAR_ZERO * abs(opposite_load) else found.scale


def extreme_table(evaluation: Evaluation, sensor: Sensor, psf: bool) -> pd.DataFrame:
    """The maximum and minimum of each of the eight components, with the other seven at that instant.

    Those are the run's own loads times `psf` and `scale`, which is 1 unless extremes are averaged.
    """
    if not sensor.extreme_load:
        marked = ", ".join(s.name for s in evaluation.basis.sensors if s.extreme_load) or "none"
        raise InputError(
            f"{evaluation.basis.path}: the sensor {sensor.name} has no extreme load table. Mark ExtremeLoad in the "
            f"Sensors sheet and give six channels, Fx to Mz, under Nr. Sensors so marked: {marked}."
        )
    rows = evaluation.cache(("extreme table", sensor.name, psf), lambda: _rows(evaluation, sensor, psf))
    frame = pd.DataFrame(rows, columns=["component", "kind", "run", "psf", *COMPONENTS, "time", "left_out", "scale"])
    caution = axis_caution(evaluation, sensor)
    return frame.assign(caution=caution) if caution else frame


def _rows(evaluation: Evaluation, sensor: Sensor, psf: bool) -> list[tuple[object, ...]]:
    recipe, stored_order = sensor_recipes.simultaneous(sensor)
    fields, width = [stored_order.index(component) for component in COMPONENTS], len(COMPONENTS) + 1
    rows: list[tuple[object, ...]] = []
    for leader, component in enumerate(COMPONENTS):
        instants = {}
        for position, kind in enumerate(KINDS):
            first = width * (len(KINDS) * fields[leader] + position)
            instants[kind] = evaluation.campaign.values(recipe, first, first + width)[[*fields, -1]]
        for kind, stored in instants.items():
            found = governing(evaluation, sensor, stored[leader], kind, psf)
            if found is None:
                raise InputError(no_extreme(evaluation, sensor))
            *own_loads, time = stored[:, found.run]
            if kind == "min" and component in _RESULTANTS:
                scale, loads = 1.0, np.array(own_loads) * found.psf
            else:
                scale = _row_scale(found, own_loads[leader], instants[_OPPOSITE[kind]][leader, found.run])
                loads = np.array(own_loads) * scale * found.psf
                loads[leader] = found.value
            tail = time, left_out(evaluation, stored[leader]), scale
            rows.append((component, kind, evaluation.runs.ids[found.run], found.psf, *loads, *tail))
    return rows


def _at_instant(evaluation: Evaluation, run: int, time: float, sensor: Sensor, like: tuple[int, int]) -> float:
    """A sensor's value at a stored instant.

    `like` is the governing sensor's channel and its number of channels. A sensor with as many gives the same
    one (the same blade); any other gives its channel furthest from `Unloaded`.
    """
    times, rows = read_signals(evaluation.campaign, run, sensor.signals)
    values = rows[:, np.abs(times - time).argmin()]
    if not np.isfinite(values).all():
        raise InputError(f"{sensor.name} has no value at {time:g} s in {evaluation.runs.ids[run]}.")
    return float(
        values[like[0]] if len(values) == like[1] else values[np.abs(values - (sensor.unloaded or 0.0)).argmax()]
    )


def _is_magnitude(sensor: Sensor) -> bool:
    formulas = [signal.formula for signal in sensor.signals]
    return all(isinstance(formula, Call) and formula.function in ("hypot", "abs", "sqrt") for formula in formulas)


def _contingency_scale(evaluation: Evaluation, leader: Sensor, kind: str, found: Extreme) -> float:
    """A speed or an angle (`NoPSF`) scales no load, and nor does the minimum of a resultant."""
    if leader.no_psf or (kind == "min" and _is_magnitude(leader)):
        return 1.0
    extremes = (peaks(evaluation.campaign, leader, side).value[found.run] for side in (kind, _OPPOSITE[kind]))
    return _row_scale(found, *(value - (leader.unloaded or 0.0) for value in extremes))


def contingency_table(evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool) -> pd.DataFrame:
    """Each sensor's maximum and minimum, with the others at that instant, read from the governing runs.

    Beside another's extreme, a load takes the row's `psf` and `scale`. A speed or angle (`NoPSF`) takes neither.
    """
    rows = []
    for leader in sensors:
        for kind in KINDS:
            run_extremes = peaks(evaluation.campaign, leader, kind)
            found = governing(evaluation, leader, run_extremes.value, kind, psf)
            if found is None:
                raise InputError(no_extreme(evaluation, leader))
            run, problem, values = found.run, None, []
            like = int(run_extremes.channel[run]), len(leader.signals)
            factor, scale = (
                shown_factors(evaluation, sensors, psf)[run],
                _contingency_scale(evaluation, leader, kind, found),
            )
            for sensor in sensors:
                if sensor is leader:
                    values.append(found.value)
                    continue
                try:
                    value = _at_instant(evaluation, run, run_extremes.time[run], sensor, like)
                except InputError as error:
                    value, problem = np.nan, str(error)
                values.append(value if sensor.no_psf else design_value(sensor, value, scale * factor))
            tail = run_extremes.time[run], left_out(evaluation, run_extremes.value), problem, scale
            rows.append((leader.name, kind, evaluation.runs.ids[run], factor, *values, *tail))
    head, end = ["sensor", "kind", "run", "psf"], ["time", "left_out", "problem", "scale"]
    names = [f"{s.name} (sensor)" if s.name in (*head, *end, "caution") else s.name for s in sensors]
    return with_psf_cautions(pd.DataFrame(rows, columns=[*head, *names, *end]), evaluation, sensors, psf)
