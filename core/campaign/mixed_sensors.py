"""Sensors whose channels are unlike quantities, such as three forces and three moments.

The largest of a force and a moment means nothing. So each channel becomes a sensor of its own, a component,
named like `TowerBase Mx`. The store keeps its numbers by channel, so no run is read for this.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from loadlens.core.analysis.units import unit_key
from loadlens.core.model.basis import SIX_COMPONENTS, DesignBasis, Sensor

#: Gives a text for each of a sensor's channels.
ByChannel = Callable[[Sensor], Sequence[str]]

#: What asks for an analysis, and its value where none is asked for. These pass from a sensor to its components.
_MARKS = dict.fromkeys(("statistic", "ultimate", "fatigue", "ldd", "extrapolate"), False)
_LIMITS = dict.fromkeys(("allowed_del", "allowed_min", "allowed_max"))


def split_sensors(basis: DesignBasis, labels: ByChannel, file_units: ByChannel) -> DesignBasis:
    """The basis in which each sensor of unlike channels has handed its analyses to its components.

    They follow it in the list of sensors if it was marked for any. A row of the workbook that has a
    component's name and channel stands for that component, with its own settings.
    """
    by_name = {sensor.name.casefold(): sensor for sensor in basis.sensors}
    order = []
    for sensor in basis.sensors:
        order.append(sensor.name)
        units = file_units(sensor)
        if sensor.components or not (sensor.extreme_load or len({unit_key(unit) for unit in units if unit}) > 1):
            continue
        components = []
        for channel, label in enumerate(SIX_COMPONENTS if sensor.extreme_load else labels(sensor)):
            component = _placed(_component(sensor, channel, label, units[channel]), by_name)
            by_name[component.name.casefold()] = component
            components.append(component)
            if component.whole and _is_analysed(component):
                order.append(component.name)
        by_name[sensor.name.casefold()] = replace(sensor, components=tuple(components), **_MARKS, **_LIMITS)  # type: ignore[arg-type]
    return replace(basis, sensors=tuple(by_name[name.casefold()] for name in order))


def _is_analysed(sensor: Sensor) -> bool:
    return any(getattr(sensor, mark) for mark in _MARKS) or any(getattr(sensor, key) is not None for key in _LIMITS)


def _component(sensor: Sensor, channel: int, label: str, file_unit: str) -> Sensor:
    return replace(
        sensor,
        name=" ".join([sensor.name, *label.split()]),
        signals=(sensor.signals[channel],),
        description=f"{sensor.description}: {label}" if sensor.description else "",
        unit=_unit(sensor, channel, file_unit),
        extreme_load=False,
        axis=Sensor.axis,
        pair=None,
        component=f"{sensor.component} {label}".strip() if sensor.station is not None else sensor.component,
        azimuth=sensor.azimuth[channel : channel + 1] or sensor.azimuth,
        whole=sensor.name,
    )


def _unit(sensor: Sensor, channel: int, file_unit: str) -> str:
    """A blank stays blank, which means the file's."""
    listed = sensor.unit_of(channel)
    if listed is not None:
        return listed
    return (file_unit or sensor.unit) if sensor.unit else ""


def _placed(component: Sensor, by_name: dict[str, Sensor]) -> Sensor:
    """The component under a free name, or the workbook's own row for it, which is then in its analyses too."""
    for number in count(1):
        name = component.name if number == 1 else f"{component.name} ({number})"
        other = by_name.get(name.casefold())
        if other is None:
            return replace(component, name=name)
        if other.signals == component.signals and not other.whole:
            break
    assert other is not None
    return replace(other, **{mark: getattr(other, mark) or getattr(component, mark) for mark in _MARKS})
