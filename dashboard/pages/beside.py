"""Keeping the panel beside the page on the page's sensor."""

from dataclasses import replace

from loadlens.dashboard.choices import CLOSE_LIST, Changes
from loadlens.dashboard.content import Empty
from loadlens.dashboard.pages.common import focus
from loadlens.dashboard.view import View


def following_sensor(view: View, changes: Changes) -> Changes:
    """The further changes by which an open run, or list of runs, follows the choice of another sensor."""
    if changes.keys() & {"run", "list_sensor", "workbook"}:
        return {}
    if changes.get("sensor"):
        return _showing(view, changes["sensor"])
    if "sensors" in changes and view.list_sensor and set(changes["sensors"]) <= view.design.sensors.keys():
        try:
            return _showing(view, focus(replace(view, **changes), "fatigue"))
        except Empty:  # None of the chosen sensors has damage to list the runs by.
            return CLOSE_LIST
    return {}


def _showing(view: View, sensor: str) -> Changes:
    changes: Changes = {"list_sensor": sensor} if view.list_sensor else {}
    if (view.run or view.other_run) and view.run_sensors != (sensor,):
        changes |= {"run_sensors": (sensor,), "run_time": None}  # The marked instant was the other sensor's.
    return changes
