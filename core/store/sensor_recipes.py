"""Which recipes a sensor's results need, and which of them a build stores."""

from collections.abc import Sequence
from dataclasses import replace

from loadlens.core.analysis.rainflow import WHOLE_SLOPES
from loadlens.core.analysis.units import radians_per, unit_key
from loadlens.core.model.basis import SIX_COMPONENTS, DesignBasis, Sensor
from loadlens.core.model.extrapolation import Extrapolation
from loadlens.core.model.signal import Signal
from loadlens.core.store.component_recipes import part_recipes
from loadlens.core.store.recipes import (
    CycleHistogram,
    Damage,
    DamageRose,
    Hull,
    LevelHistogram,
    MeanAngle,
    Moments,
    Peaks,
    Recipe,
    SimultaneousLoads,
)


def _stored_slope(m: float) -> float | None:
    """None for a whole slope, since all of those are stored together."""
    return None if m in range(1, WHOLE_SLOPES + 1) else float(m)


def moments(sensor: Sensor) -> list[Recipe]:
    return [Moments((signal,)) for signal in sensor.signals]


def cycles(sensor: Sensor, counting: str) -> list[Recipe]:
    return [CycleHistogram((signal,), counting) for signal in sensor.signals]


def levels(sensor: Sensor) -> list[Recipe]:
    return [LevelHistogram((signal,)) for signal in sensor.signals]


def damage(sensor: Sensor, m: float, counting: str) -> list[Damage]:
    lult = None if sensor.lult is None else float(sensor.lult)
    return [Damage((signal,), counting, _stored_slope(m), lult) for signal in sensor.signals]


def angles(sensor: Sensor) -> list[Recipe]:
    """The recipes for a circular mean; none where the workbook already shows that the sensor is no angle."""
    if sensor.circular is False:
        return []
    if radians_per(sensor.unit):
        unit = unit_key(sensor.unit)
    elif sensor.circular:
        unit = "file|deg"
    elif not sensor.unit:
        unit = "file"
    else:
        return []
    return [MeanAngle((signal,), unit) for signal in sensor.signals]


def _signals(sensor: Sensor, components: Sequence[str]) -> tuple[Signal, ...]:
    return tuple(sensor.signals[SIX_COMPONENTS.index(component)] for component in components)


def simultaneous(sensor: Sensor) -> tuple[Recipe, list[str]]:
    """The recipe of a six-component sensor's extreme load table, and the order of its eight stored components.

    The reduction takes the resultants of the first two forces and moments, so the part's own axis goes last.
    """
    forces, moments = [*sensor.shear_forces, f"F{sensor.axis}"], [*sensor.bending_moments, f"M{sensor.axis}"]
    return SimultaneousLoads(_signals(sensor, forces + moments)), [*forces, "Fres", *moments, "Mres"]


def planes(first: Sensor, second: Sensor | None) -> list[tuple[Signal, ...]]:
    """The (x, y) signals of a pair, channel by channel; a lone six-component sensor gives its bending moments."""
    if second is None:
        return [_signals(first, first.bending_moments)] if first.extreme_load else []
    if len(first.signals) != len(second.signals):
        return []
    return list(zip(first.signals, second.signals, strict=True))


def rose(plane: tuple[Signal, ...], m: float, counting: str) -> DamageRose:
    return DamageRose(plane, counting, _stored_slope(m))


def peaks(sensor: Sensor, settings: Extrapolation) -> Recipe:
    """The peaks of the envelope of a sensor's signals."""
    recipe = Peaks(sensor.azimuth + sensor.signals, window=float(settings.peak_window))
    if not sensor.azimuth:
        return recipe
    start, end = settings.sector
    return replace(recipe, unit="file|deg", azimuths=len(sensor.azimuth), sector=(float(start), float(end)))


def standard(basis: DesignBasis) -> list[Recipe]:
    """What a build stores for a workbook. Anything else is computed from the runs when first asked for."""
    by_name = {sensor.name: sensor for sensor in basis.sensors}
    recipes: list[Recipe] = []
    for sensor in basis.sensors:
        recipes += moments(sensor) + angles(sensor)
        for slope in dict.fromkeys(map(_stored_slope, (1, sensor.m, *basis.m_list) if sensor.fatigue else [sensor.m])):
            recipes += damage(sensor, slope or 1, basis.rainflow)
        if sensor.fatigue:
            recipes += cycles(sensor, basis.rainflow)
        if sensor.fatigue or sensor.ldd:
            recipes += levels(sensor)
        if sensor.extreme_load:
            recipes.append(simultaneous(sensor)[0])
        elif sensor.extrapolate:
            recipes.append(peaks(sensor, basis.extrapolation))
        for plane in planes(sensor, by_name.get(sensor.pair or "")):
            recipes += [rose(plane, sensor.m, basis.rainflow), Hull(plane)]
    for part in basis.parts:
        recipes += part_recipes(part, basis.rainflow)
    return list(dict.fromkeys(recipes))
