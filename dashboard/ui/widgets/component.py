"""The base of the dashboard's own components. Their scripts put users' text in the page as text only."""

import json
from functools import cache, partial
from typing import Any

import numpy as np

from loadlens.assets import ASSETS
from loadlens.dashboard.runtime.patches import OneWayComponent
from loadlens.dashboard.ui.actions import Act, Action

_ENCODE = json.JSONEncoder(separators=(",", ":"), default=np.generic.item).encode
#: The files of each script. The last has its `render`.
_SCRIPTS = {
    "Heading": ("files.js", "heading.js"),
    "TableView": ("table.js",),
    "Tabs": ("place.js", "address.js", "tabs.js"),
    "SidebarControls": ("picker.js", "controls.js"),
    "FirstScreen": ("first_screen.js",),
}


def web(*names: str) -> str:
    return "\n".join((ASSETS / "web" / name).read_text(encoding="utf-8") for name in names)


@cache
def own_scripts() -> str:
    """The components' scripts, which the page holds once. Panel would send and compile each again for every card."""
    scoped = ", ".join(f"{name}: (() => {{{web(*files)}return render}})()" for name, files in _SCRIPTS.items())
    return f'"use strict"; window.loadlens = (() => {{{web("dom.js", "terms.js")}return {{{scoped}}}}})()'


def script_of(name: str) -> str:
    return f"export const render = loadlens.{name}"


class Component(OneWayComponent):
    """`shown` is all that the script draws. It answers with messages `{do: name, ...}`, for `on_<name>`."""

    #: The number of the last message that has taken effect. By it, a script tells an answer that is out of date.
    _heard = 0

    def __init__(self, act: Act, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._act = act

    @property
    def shown(self) -> dict[str, Any]:
        return json.loads(self.content)

    def display(self, shown: dict[str, Any]) -> None:
        self.send_content(_ENCODE(shown))

    def copy(self) -> dict[str, Any]:
        """What its script needs to draw it outside Panel."""
        return {"component": type(self).__name__, "classes": self.css_classes, "content": self.content}

    def waits(self, name: str, arguments: dict[str, Any]) -> bool:
        """Whether a message uses what the page shows, and so must wait until the page has caught up."""
        return False

    def _handle_msg(self, data: Any) -> None:
        name, count, gesture, field = (data.pop(key, None) for key in ("do", "count", "gesture", "field"))

        def do() -> Any:
            self._heard = count
            return getattr(self, f"on_{name}")(**data)

        refuse = partial(self._refuse, field) if field else None
        self._act(Action(do, gesture, self.waits(name, data), refuse))

    def _refuse(self, field: str, reason: str) -> None:
        self._send_msg({"field": field, "refusal": reason})
