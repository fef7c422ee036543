"""The base of the dashboard's own components. Their scripts put users' text in the page as text only."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param
from panel.custom import JSComponent

from loadlens.assets import ASSETS

#: Is given a user's action, as a function that returns its changes or raises `InputError`.
Act = Callable[[Callable[[], Any]], None]


def web(*names: str) -> str:
    return "\n".join((ASSETS / "web" / name).read_text(encoding="utf-8") for name in names)


class Component(JSComponent):
    """`shown` is all that the script draws. It answers with messages `{do: name, ...}`, for `on_<name>`."""

    #: `shown` as JSON. Param, Panel and Bokeh would each walk through a dict, at every step of a slider.
    content = param.String("{}")

    _debounce = 0

    def __init__(self, act: Act, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._act = act

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        """The browser changes none."""
        return ()

    @property
    def shown(self) -> dict[str, Any]:
        return json.loads(self.content)

    def display(self, shown: dict[str, Any]) -> None:
        """Nothing watches `content`, so it goes straight to the page, in a tenth of the time that Panel takes."""
        content = json.dumps(shown, separators=(",", ":"), default=np.generic.item)
        if content == self.content:
            return
        with param.discard_events(self):
            self.content = content
        for reference, (model, _) in self._models.items():
            if reference in pn.state._views:
                with pn.io.unlocked():
                    model.data.content = content

    def _handle_msg(self, data: Any) -> None:
        self._act(partial(getattr(self, f"on_{data.pop('do')}"), **data))
