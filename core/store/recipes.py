"""Recipes: what is computed from each run. A recipe's key names its column in the store."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from loadlens.core.analysis.extremes import COMPONENTS, KINDS, ROSE_ANGLES
from loadlens.core.analysis.rainflow import WHOLE_SLOPES
from loadlens.core.analysis.statistics import MOMENTS
from loadlens.core.analysis.units import radians_per, unit_key
from loadlens.core.model.basis import SIX_COMPONENTS, DesignBasis, Sensor
from loadlens.core.model.extrapolation import Extrapolation
from loadlens.core.model.signal import Call, Formula, Ref, Signal

Kind = Literal["moments", "angles", "damage", "cycles", "levels", "simultaneous", "rose", "hull", "peaks"]

#: Kinds that also keep a byte string for each run. Their last field is its length.
PACKED: tuple[Kind, ...] = ("cycles", "levels", "hull", "peaks")


def _plain(formula: Formula) -> object:
    if isinstance(formula, Ref):
        return {"channel": formula.key}
    if isinstance(formula, Call):
        return [formula.function, *map(_plain, formula.args)]
    return float(formula)


@lru_cache(maxsize=4096)
def signal_key(signal: Signal) -> str:
    steps = [[step.name, *map(float, step.args)] for step in signal.prepare]
    return json.dumps([_plain(signal.formula), *steps], separators=(",", ":"))


@dataclass(frozen=True)
class Recipe:
    """A kind of reduction, the signals that it takes, and every setting that changes its numbers.

    `slope` is None for all the whole slopes at once. `unit` is an angle's: `deg`, `rad`, `file` for the
    channel's own, or `file|deg` for degrees where the channel's own is no angle. The first `azimuths` of the
    signals say when the others are in the `sector`.
    """

    kind: Kind
    signals: tuple[Signal, ...]
    counting: str | None = None
    slope: float | None = None
    lult: float | None = None
    unit: str | None = None
    window: float | None = None
    azimuths: int | None = None
    sector: tuple[float, float] | None = None

    @cached_property
    def key(self) -> str:
        settings = {"counting": self.counting, "slope": self.slope, "lult": self.lult, "unit": self.unit}
        settings |= {"window": self.window, "azimuths": self.azimuths}
        settings["sector"] = self.sector and "{}..{}".format(*self.sector)
        given = [f"{name}={value}" for name, value in settings.items() if value is not None]
        return " ".join([self.kind, *map(signal_key, self.signals), *given])

    @cached_property
    def slopes(self) -> tuple[float, ...]:
        return tuple(map(float, range(1, WHOLE_SLOPES + 1))) if self.slope is None else (self.slope,)

    @cached_property
    def width(self) -> int:
        """How many numbers a run gives."""
        return {
            "moments": len(MOMENTS),
            "angles": 2,
            "damage": len(self.slopes) + 1,  # The last is the largest magnitude of a cycle's mean.
            "cycles": 4,
            "levels": 4,
            "simultaneous": len(COMPONENTS) * len(KINDS) * (len(COMPONENTS) + 1),
            "rose": len(self.slopes) * len(ROSE_ANGLES),
            "hull": 1,
            "peaks": 3,
        }[self.kind]


def _own_slope(m: float) -> float | None:
    return None if m in range(1, WHOLE_SLOPES + 1) else float(m)


def each(kind: Kind, sensor: Sensor, counting: str | None = None) -> list[Recipe]:
    """A recipe for each of a sensor's signals."""
    return [Recipe(kind, (signal,), counting) for signal in sensor.signals]


def damage(sensor: Sensor, m: float, counting: str) -> list[Recipe]:
    lult = None if sensor.lult is None else float(sensor.lult)
    return [Recipe("damage", (signal,), counting, _own_slope(m), lult) for signal in sensor.signals]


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
    return [Recipe("angles", (signal,), unit=unit) for signal in sensor.signals]


def _signals(sensor: Sensor, components: Sequence[str]) -> tuple[Signal, ...]:
    return tuple(sensor.signals[SIX_COMPONENTS.index(component)] for component in components)


def simultaneous(sensor: Sensor) -> tuple[Recipe, list[str]]:
    """The recipe of a six-component sensor's extreme load table, and the order of its eight stored components.

    The reduction takes the resultants of the first two forces and moments, so the part's own axis goes last.
    """
    forces, moments = [*sensor.shear_forces, f"F{sensor.axis}"], [*sensor.bending_moments, f"M{sensor.axis}"]
    return Recipe("simultaneous", _signals(sensor, forces + moments)), [*forces, "Fres", *moments, "Mres"]


def planes(first: Sensor, second: Sensor | None) -> list[tuple[Signal, ...]]:
    """The (x, y) signals of a pair, channel by channel; a lone six-component sensor gives its bending moments."""
    if second is None:
        return [_signals(first, first.bending_moments)] if first.extreme_load else []
    if len(first.signals) != len(second.signals):
        return []
    return list(zip(first.signals, second.signals, strict=True))


def rose(plane: tuple[Signal, ...], m: float, counting: str) -> Recipe:
    return Recipe("rose", plane, counting, _own_slope(m))


def peaks(sensor: Sensor, settings: Extrapolation) -> Recipe:
    """The peaks of the envelope of a sensor's signals."""
    recipe = Recipe("peaks", sensor.azimuth + sensor.signals, window=float(settings.peak_window))
    if not sensor.azimuth:
        return recipe
    start, end = settings.sector
    return replace(recipe, unit="file|deg", azimuths=len(sensor.azimuth), sector=(float(start), float(end)))


def standard(basis: DesignBasis) -> list[Recipe]:
    """What a build stores for a workbook. Anything else is computed from the runs when first asked for."""
    by_name = {sensor.name: sensor for sensor in basis.sensors}
    recipes: list[Recipe] = []
    for sensor in basis.sensors:
        recipes += each("moments", sensor) + angles(sensor)
        for slope in dict.fromkeys(map(_own_slope, (1, sensor.m, *basis.m_list) if sensor.fatigue else [sensor.m])):
            recipes += damage(sensor, slope or 1, basis.rainflow)
        if sensor.fatigue:
            recipes += each("cycles", sensor, basis.rainflow)
        if sensor.fatigue or sensor.ldd:
            recipes += each("levels", sensor)
        if sensor.extreme_load:
            recipes.append(simultaneous(sensor)[0])
        elif sensor.extrapolate:
            recipes.append(peaks(sensor, basis.extrapolation))
        for plane in planes(sensor, by_name.get(sensor.pair or "")):
            recipes += [rose(plane, sensor.m, basis.rainflow), Recipe("hull", plane)]
    return list(dict.fromkeys(recipes))
