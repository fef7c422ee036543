"""The sidebar's controls: the workbook, the sensors and the what-if.

The browser sends only what a user does. Widgets that sync a value both ways send the server's own values back when
two follow closely, and the older then undoes the user's last move.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar

from loadlens.core import Project
from loadlens.core.campaign.arguments import condition, number
from loadlens.core.model.climate import IEC_VREF, Weibull
from loadlens.dashboard.cards.conditions import condition_label
from loadlens.dashboard.state.options import Changes, leave_workbook
from loadlens.dashboard.state.selection import RESET_WIND, Selection, Update, weibull_climate
from loadlens.dashboard.state.view import View, weibull_of
from loadlens.dashboard.style.text import exact, typed_number
from loadlens.dashboard.ui.actions import Act
from loadlens.dashboard.ui.widgets.component import Component, script_of, web

_CLASSES = {f"IEC {'I' * n}": Weibull.from_mean(0.2 * vref) for n, vref in IEC_VREF.items()}
_SWITCHES = ("fold_tails", "renormalise")


def _wind(selection: Selection, project: Project) -> dict[str, Any]:
    settings: dict[str, Any] = project.settings
    weibull = Weibull(*weibull_of(selection, project))
    given = {name: getattr(selection, name) for name in RESET_WIND}
    settings = settings | {name: value for name, value in given.items() if value is not None}
    speed = weibull.a if selection.scale == "a" else weibull.mean
    is_weibull = bool(settings["weibull"] or selection.a)
    return {
        "scale": selection.scale,
        "numbers": {"speed": exact(speed), "shape": exact(weibull.k), "years": exact(settings["years"])},
        "switches": {name: settings[name] for name in _SWITCHES},
        "presets": [
            [name, is_weibull and math.isclose(preset.a, weibull.a) and preset.k == weibull.k]
            for name, preset in _CLASSES.items()
        ],
        "changed": any(value not in (None, {}) for value in given.values()),
    }


def _conditions(selection: Selection, view: View) -> list[dict[str, Any]]:
    """A slider spans what was simulated, in a hundred steps or more of a round size."""
    sliders = []
    for row in view.project.conditions().dropna().to_dict("records") if view.site else view.design.conditions.values():
        name, low, high = row["condition"], row["least"], row["greatest"]
        if low < high:
            step = 10.0 ** math.floor(math.log10((high - low) / 100))
            ends = {"min": round(step * math.floor(low / step), 12), "max": round(step * math.ceil(high / step), 12)}
            value = selection.conditions.get(name, row["value"] if row["source"] == "site" else row["design"])
            label, unit = condition_label(name)
            sliders.append({"name": name, "label": label, "unit": unit, "value": exact(value, 4), "step": step, **ends})
    return sliders


class SidebarControls(Component):
    _esm = script_of("SidebarControls")
    _stylesheets: ClassVar = [web("base.css", "controls.css")]

    _project: Project | None = None

    def __init__(self, act: Act, reload: Callable[[], Changes], **params: Any) -> None:
        super().__init__(act, **params)
        self.on_reload = reload

    def draw(self, selection: Selection, workbooks: list[str], view: View | None) -> None:
        """Without a view, only the workbook can be chosen."""
        design = view.design if view else None
        self._project = design.original.project if design else None
        self.display(
            {
                "heard": self._heard,
                "workbooks": list(dict.fromkeys([*workbooks, selection.workbook])) if workbooks else [],
                "workbook": selection.workbook,
                "sensors": list(design.sensors) if design else [],
                "chosen": selection.sensors,
                "wind": self._project and _wind(selection, self._project),
                "conditions": _conditions(selection, view) if view and view.design.conditions else [],
            }
        )

    def on_workbook(self, name: str) -> Changes:
        return {**leave_workbook(), "workbook": str(name)}

    def on_sensors(self, names: list[str], on: bool) -> Update:
        def update(selection: Selection) -> Changes:
            others = [name for name in selection.sensors if name not in names]
            return {"sensors": (*others, *map(str, names if on else ()))}

        return update

    def on_scale(self, mean: bool) -> Changes:
        return {"scale": "mean" if mean else "a"}

    def on_switch(self, name: str, on: bool) -> Changes:
        return {name: bool(on)} if name in _SWITCHES else {}

    def on_preset(self, name: str) -> Changes:
        return weibull_climate(_CLASSES[name].a, _CLASSES[name].k)

    def on_reset(self) -> Changes:
        return RESET_WIND

    def on_condition(self, name: str, value: float | str) -> Update:
        """A blank gives the design's or the site's back."""
        given = typed_number(value) if isinstance(value, str) and value.strip() else value
        changed = {} if isinstance(given, str) else {str(name): condition(name, given)}
        return lambda selection: {"conditions": {n: v for n, v in selection.conditions.items() if n != name} | changed}

    def on_type(self, name: str, text: str) -> Update:
        return self.on_slide(name, typed_number(text))

    def on_slide(self, name: str, value: float) -> Update:
        """Under the scale `mean`, a new k keeps the mean speed."""
        project, value = self._project, float(value)

        def update(selection: Selection) -> Changes:
            if name == "years" or project is None:
                return {"years": value} if name == "years" else {}
            old = Weibull(*weibull_of(selection, project))
            k = number("Weibull k", value) if name == "shape" else old.k
            if selection.scale == "mean":
                return weibull_climate(Weibull.from_mean(value if name == "speed" else old.mean, k).a, k)
            return weibull_climate(value if name == "speed" else old.a, k)

        return update
