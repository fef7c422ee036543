"""The base of the dashboard's own components. Their scripts put users' text in the page as text only."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh.document import Document
from panel.custom import JSComponent

from loadlens.assets import ASSETS

#: Is given a user's action, as a function that returns its changes or raises `InputError`.
Act = Callable[[Callable[[], Any]], None]

_ENCODE = json.JSONEncoder(separators=(",", ":"), default=np.generic.item).encode


def web(*names: str) -> str:
    return "\n".join((ASSETS / "web" / name).read_text(encoding="utf-8") for name in names)


class Component(JSComponent):
    """`shown` is all that the script draws. It answers with messages `{do: name, ...}`, for `on_<name>`."""

    #: `shown` as JSON. Param, Panel and Bokeh would each walk through a dict, at every step of a slider.
    content = param.String("{}")

    _content = "{}"

    def __init__(self, act: Act, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._act = act

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        """The browser changes none."""
        return ()

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        properties = super()._get_properties(doc)
        properties["data"].content = self._content
        return properties

    @property
    def shown(self) -> dict[str, Any]:
        return json.loads(self._content)

    def display(self, shown: dict[str, Any]) -> None:
        """It goes straight to Bokeh's models, in a tenth of the time that a change of `content` would take."""
        content = _ENCODE(shown)
        if content == self._content:
            return
        self._content = content
        for model, _ in self._models.values():
            if model.document is None or model.document.callbacks.hold_value:
                model.data.content = content
            else:
                with pn.io.unlocked():
                    model.data.content = content

    def _handle_msg(self, data: Any) -> None:
        self._act(partial(getattr(self, f"on_{data.pop('do')}"), **data))
