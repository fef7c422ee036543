"""The tabs in the header. Their script also keeps the browser's address and history."""

from collections.abc import Mapping
from typing import Any, ClassVar

from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.url import to_query
from loadlens.dashboard.ui.widgets.component import Component, script_of, web


class Tabs(Component):
    """`shown` has the `pages` by group, the `page`, the count of `errors`, `busy`, `beside` and the `logout` link."""

    _esm = script_of("Tabs")
    _stylesheets: ClassVar = [web("base.css", "tabs.css")]

    _state: Mapping[str, Any] = {}
    #: The browser window's width in pixels, once it has told it.
    window = 0.0

    def draw(self, **changed: object) -> None:
        self._state = {**self._state, **changed}
        self.display(self._state)

    def draw_address(self, selection: Selection) -> None:
        """Each new `place` is a new entry in the browser's history."""
        self.draw(query=to_query(selection), place=f"{selection.workbook} {selection.page}", heard=self._heard)

    def on_page(self, page: str) -> Changes | None:
        return {"page": page} if any(page in pages for _, pages in self._state["pages"]) else None

    def on_window(self, width: float) -> Changes | None:
        """An open panel is fitted to the new width."""
        self.window = float(width)
        return {} if self._state.get("beside") else None

    def on_history(self, query: str) -> str:
        return query
