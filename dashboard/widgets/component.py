"""The base of the dashboard's own components. Their scripts put users' text in the page as text only."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param
from panel.custom import JSComponent

from loadlens.assets import ASSETS

#: Is given a user's action, as a function that returns its changes or raises `InputError`.
Act = Callable[[Callable[[], Any]], None]


def web(*names: str) -> str:
    return "\n".join((ASSETS / "web" / name).read_text(encoding="utf-8") for name in names)


class Component(JSComponent):
    """`shown` is all that the script draws. It answers with messages `{do: name, ...}`, for `on_<name>`."""

    shown: Any = param.Dict(default={})

    _debounce = 0

    def __init__(self, act: Act, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._act = act

    def _handle_msg(self, data: Any) -> None:
        self._act(partial(getattr(self, f"on_{data.pop('do')}"), **data))
