"""The controls of the what-if."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import panel as pn
import panel_material_ui as mui
import param

from loadlens.core import Project
from loadlens.core.model.climate import IEC_VREF, Weibull
from loadlens.core.results.settings import number
from loadlens.dashboard.choices import LEAVE_WORKBOOK, RESET_WIND, Changes, Choices, typed_number, weibull_climate
from loadlens.dashboard.text import exact
from loadlens.dashboard.view import Design, weibull_of
from loadlens.dashboard.widgets.component import Act, send

_WIDE = {"sizing_mode": "stretch_width", "size": "small"}
_CLASSES = {f"IEC {'I' * n}": Weibull.from_mean(0.2 * vref) for n, vref in IEC_VREF.items()}
#: This widget has no small size.
_COMPACT = """
.MuiSelect-select { padding-block: 8px !important; }
label:not(.MuiInputLabel-shrink) { transform: translate(14px, 8px) !important; }
"""


class Slider(mui.FloatSlider):
    _debounce = 0  # Panel would wait 50 ms before every step.

    def _process_events(self, events: dict[str, Any]) -> None:
        if "value" in events:  # The end of a drag is no news.
            super()._process_events(events)


class Field(mui.TextInput):
    value_input = param.String("")  # Not read-only, so that `send` can set it.


def _caption(text: str) -> pn.pane.Str:
    styles = {"font": "12px var(--font)", "color": "var(--mui-palette-text-secondary)"}
    return pn.pane.Str(text, margin=0, styles=styles, stylesheets=["pre { font: inherit; margin: 0 }"])


def _update(widget: Any, **values: object) -> None:
    """Param takes its time even over a value that it has."""
    if changed := {name: value for name, value in values.items() if getattr(widget, name) != value}:
        widget.param.update(**changed)


def _row(*objects: Any, top: int = 8) -> pn.Row:
    for item in objects:
        item.align = "center"
    return pn.Row(*objects, sizing_mode="stretch_width", margin=(top, 0, 0, 0), styles={"gap": "8px"})


class Sidebar:
    """`current` gives the choices as they are now, which may be ahead of what the page shows."""

    def __init__(self, act: Act, current: Callable[[], Choices], reload: Callable[[], Changes], results: Any) -> None:
        self._act, self._current = act, current
        self._project: Project | None = None
        self._syncing = False
        self.workbook = mui.Select(label="Workbook", options=[""], margin=0, **_WIDE)
        self.sensors = mui.MultiChoice(
            label="All sensors",
            searchable=True,
            margin=(14, 0, 0, 0),
            sizing_mode="stretch_width",
            css_classes=["sensors"],
            stylesheets=[_COMPACT],
        )
        self.scale = mui.RadioButtonGroup(options={"Weibull A": "a", "Mean": "mean"}, size="small", margin=0)
        self.sliders = {
            name: Slider(start=start, end=end, step=0.01, show_value=False, margin=(0, 8), css_classes=[name], **_WIDE)
            for name, start, end in (("speed", 3, 16), ("shape", 1, 4))
        }
        self.fields = {
            name: Field(size="small", width=84, margin=0, css_classes=[f"typed-{name}"])
            for name in ("speed", "shape", "years")
        }
        self.switches = {
            "fold_tails": mui.Switch(label="Fold tails", size="small", margin=0),
            "renormalise": mui.Switch(label="Renormalise", size="small", margin=0),
        }
        self._watch(self.workbook, lambda name: {**LEAVE_WORKBOOK, "workbook": name})
        self._watch(self.sensors, lambda names: {"sensors": tuple(names)})
        self._watch(self.scale, lambda scale: {"scale": scale})
        for name, slider in self.sliders.items():
            self._watch(slider, partial(self._set, name))
        for name, field in self.fields.items():
            self._watch(field, lambda text, name=name: self._set(name, typed_number(text)))  # type: ignore[misc]
        for name, switch in self.switches.items():
            self._watch(switch, lambda on, name=name: {name: on})  # type: ignore[misc]
        self.presets = {
            name: self._button(name, partial(weibull_climate, own.a, own.k), **_WIDE) for name, own in _CLASSES.items()
        }
        self.reset = self._button("Reset to the workbook's", lambda: RESET_WIND, **_WIDE)
        again = mui.IconButton(icon="refresh", description="Read new runs and workbooks", size="small", margin=0)
        again.css_classes = ["reload"]
        again.on_click(lambda _: act(reload))
        gap = partial(pn.Spacer, sizing_mode="stretch_width")
        self.what_if = pn.Column(
            self.sensors,
            _row(*self.presets.values(), top=16),
            _row(self.scale, gap(), _caption("m/s"), self.fields["speed"], top=12),
            self.sliders["speed"],
            _row(_caption("Weibull k"), gap(), self.fields["shape"], top=0),
            self.sliders["shape"],
            _row(_caption("Lifetime"), gap(), _caption("years"), self.fields["years"], top=0),
            _row(*self.switches.values()),
            _row(self.reset),
            pn.Spacer(height=14),
            results,
            sizing_mode="stretch_width",
        )
        self.layout = pn.Column(_row(self.workbook, again), self.what_if, sizing_mode="stretch_width", margin=(8, 14))

    def _button(self, label: str, changes: Callable[[], Changes], **options: Any) -> mui.Button:
        button = mui.Button(label=label, variant="outlined", margin=0, **options)
        button.on_click(lambda _: self._act(changes))
        return button

    def _watch(self, widget: Any, changes: Callable[[Any], Changes]) -> None:
        widget.param.watch(lambda event: self._syncing or self._act(partial(changes, event.new)), "value")

    def _set(self, name: str, value: float) -> Changes:
        """Under the scale `mean`, a new k keeps the mean speed."""
        choices = self._current()
        if name == "years" or self._project is None:
            return {"years": value} if name == "years" else {}
        old = Weibull(*weibull_of(choices, self._project))
        k = number("Weibull k", value) if name == "shape" else old.k
        if choices.scale == "mean":
            return weibull_climate(Weibull.from_mean(value if name == "speed" else old.mean, k).a, k)
        return weibull_climate(value if name == "speed" else old.a, k)

    def draw(self, workbooks: list[str], design: Design | None) -> None:
        """Bring the controls in line with the choices. Without a design, only the workbook can be chosen."""
        choices, self._syncing = self._current(), True
        try:
            names = list(dict.fromkeys([*workbooks, choices.workbook]))
            _update(self.workbook, options=names, value=choices.workbook, visible=bool(workbooks))
            _update(self.what_if, visible=design is not None)
            self._project = design.original.project if design else None
            if design:
                label = "Sensors" if choices.sensors else "All sensors"
                _update(self.sensors, options=list(design.sensors), value=list(choices.sensors), label=label)
                self._show_wind(choices, design.original.project)
        finally:
            self._syncing = False

    def _show_wind(self, choices: Choices, project: Project) -> None:
        settings, weibull = project.settings, Weibull(*weibull_of(choices, project))
        values = {
            "speed": weibull.a if choices.scale == "a" else weibull.mean,
            "shape": weibull.k,
            "years": cast(float, settings["years"]) if choices.years is None else choices.years,
        }
        _update(self.scale, value=choices.scale)
        for name, value in values.items():
            if self.fields[name].value != (text := exact(value)):
                send(self.fields[name], value=text, value_input=text)
            slider = self.sliders.get(name)
            if slider and not math.isclose(slider.value, inside := min(max(value, slider.start), slider.end)):
                slider.value = inside
        for name, switch in self.switches.items():
            _update(switch, value=settings[name] if getattr(choices, name) is None else getattr(choices, name))
        for name, own in _CLASSES.items():
            chosen = (settings["weibull"] or choices.a) and math.isclose(own.a, weibull.a) and own.k == weibull.k
            _update(self.presets[name], variant="contained" if chosen else "outlined")
        _update(self.reset, disabled=all(getattr(choices, name) is None for name in RESET_WIND))
