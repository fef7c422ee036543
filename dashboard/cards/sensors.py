"""The sensors that a card is about."""

from collections.abc import Sequence

from loadlens.dashboard.cards.content import Card, Empty, choose
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import with_unit

_MARKS = {"fatigue": "Fatigue", "ultimate": "Ultimate", "statistic": "Statistic", "extreme_load": "ExtremeLoad"}


def chosen(view: View, *marks: str) -> list[str]:
    """The sidebar's sensors that the workbook marks for any of these analyses."""
    names = list(view.design.marked(view.sensors, marks))
    if not names:
        column = " or ".join(_MARKS[mark] for mark in marks)
        mend = "Choose others in the sidebar." if view.sensors else "Mark one in the workbook's Sensors sheet."
        raise Empty(f"No {'chosen ' if view.sensors else ''}sensor is marked {column}. {mend}")
    return names


def affordable(view: View, card: Card, budget: int) -> list[str]:
    """The fatigue sensors. Unless the user chose them, only as many as keep runs × sensors within a budget."""
    names = chosen(view, "fatigue")
    count = len(names) if view.sensors else max(budget // len(view.design.runs), 1)
    if count >= len(names):
        return names
    some = list(dict.fromkeys([*names[:count], focus(view, "fatigue")]))
    card.say(
        "muted", f"With so many runs, {len(some)} of the {len(names)} sensors are shown. Choose any in the sidebar."
    )
    return some


def focus(view: View, mark: str) -> str:
    """The one sensor that a page's charts are about."""
    names = chosen(view, mark)
    return view.sensor if view.sensor in names else first_load(view, names)


def first_load(view: View, names: Sequence[str]) -> str:
    """Workbooks tend to start with the wind, which is seldom what one came to see."""
    sensors = view.design.sensors
    return next((name for name in names if sensors[name]["fatigue"] or sensors[name]["ultimate"]), names[0])


def offer_sensor(view: View, card: Card, mark: str) -> str:
    name = focus(view, mark)
    card.controls.insert(
        0, choose("select", "Sensor", "sensor", name, {sensor: sensor for sensor in chosen(view, mark)})
    )
    return name


def load_label(view: View, sensor: str, label: str | None = None) -> str:
    return with_unit(label or sensor, view.design.sensors[sensor]["unit"])


def marked(view: View, *marks: str) -> list[str]:
    sensors = view.design.sensors
    return [name for name in view.sensors or sensors if any(sensors[name][mark] for mark in marks)]


def has_dlc(view: View, load: str) -> bool:
    return any(dlc["included"] and load in dlc["load"] for dlc in view.design.dlcs.values())
