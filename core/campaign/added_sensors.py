"""Sensors that an edit adds to a workbook's."""

from functools import partial

from loadlens.core.campaign.campaign import Campaign
from loadlens.core.model.basis import Edits, Sensor
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Signal
from loadlens.core.store.channels import any_has, fault_in_all
from loadlens.core.workbook.sensor_names import SensorNames
from loadlens.core.workbook.values import is_blank

MAX_ADDED = 200
LONGEST_NAME = 80


def added_sensors(campaign: Campaign, edits: Edits) -> list[Sensor]:
    """Each is in the statistics, the extremes and the DELs. Its expression may name any other sensor."""
    if len(edits.sensors) > MAX_ADDED:
        raise InputError(
            f"{len(edits.sensors)} sensors are added, and the limit is {MAX_ADDED}. Put them in the workbook."
        )
    layouts = [layout for _, layout in campaign.layouts()]
    own = [member for sensor in campaign.basis.sensors for member in (sensor, *sensor.components)]

    def signals(name: str) -> tuple[Signal, ...]:
        return tuple(map(Signal, names.parse(name, edits.sensors[name])))

    definitions = {sensor.name: partial(tuple, sensor.signals) for sensor in own}
    added = {name: partial(signals, name) for name in edits.sensors}
    names = SensorNames({**definitions, **added}, partial(any_has, layouts))
    taken, sensors = {sensor.name.casefold() for sensor in own}, []
    for name, expression in edits.sensors.items():
        if is_blank(name) or name != " ".join(name.split()) or len(name) > LONGEST_NAME:
            raise InputError(f"'{name[:LONGEST_NAME]}' is no name for a sensor. Give up to {LONGEST_NAME} characters.")
        if name.casefold() in taken:
            raise InputError(f"There is a sensor {name} already. Give the new one another name.")
        taken.add(name.casefold())
        try:
            found = signals(name)
            if fault := fault_in_all(layouts, found):
                raise InputError(fault)
        except InputError as error:
            raise InputError(f"The sensor {name}, '{expression[:80]}': {error}") from None
        sensors.append(Sensor(name, found, unit=edits.units.get(name, ""), statistic=True, ultimate=True, fatigue=True))
    return sensors
