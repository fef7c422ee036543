"""The top of a card: its title, conventions, controls, messages, legend and tiles."""

import asyncio
import base64
import io
import re
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Card, Control, Download
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Upload
from loadlens.dashboard.style.text import as_csv, page_title
from loadlens.dashboard.ui.actions import Action
from loadlens.dashboard.ui.widgets.component import Component, script_of, web

_PRESSED = ("button", "task", "download", "copy", "save")


def _option(option: Control) -> dict[str, Any]:
    value = list(map(str, option.value)) if option.kind == "chips" else str(option.value)
    choices = [[str(key), label] for key, label in option.choices.items()]
    return {"kind": option.kind, "label": option.label, "value": value, "choices": choices, "hint": option.hint}


class Heading(Component):
    _esm = script_of("Heading")
    _stylesheets: ClassVar = [web("base.css", "heading.css")]

    _card = Card("")
    _received: io.BytesIO

    def draw(self, card: Card) -> None:
        self.describe(card)
        if file := card.download:
            self._save(lambda: file)

    def describe(self, card: Card) -> None:
        """Draw it, and start no download."""
        self._card = card
        self.display(
            {
                "title": card.title,
                "note": card.note,
                "pages": [[page, page_title(page)] for page in card.pages],
                "options": [_option(option) for option in card.controls],
                "csv": not card.progress and (card.frame is not None or card.make_frame is not None),
                "messages": card.messages,
                "progress": card.progress and [*card.progress, card.counted],
                "legend": [[*key[:4], key.pick is not None] for key in card.legend],
                "tiles": [list(tile) for tile in card.tiles],
            }
        )

    def _labelled(self, label: str) -> Control | None:
        return next((option for option in self._card.controls if option.label == label), None)

    def waits(self, name: str, arguments: dict[str, Any]) -> bool:
        option = self._labelled(arguments["label"]) if name == "option" else None
        return name in ("csv", "chip") or (option is not None and option.kind in _PRESSED)

    def on_option(self, label: str, value: Any) -> Any:
        option = self._labelled(label)
        if option is None:  # It went while the click was on its way.
            return None
        if option.kind == "download":
            return self._save(lambda: option.apply(None))
        if option.kind == "task":
            return self._in_thread(lambda: option.apply(None), lambda changes: changes)
        if option.kind == "copy":
            return self._send_msg({"text": option.apply(None)})
        keys = {str(key): key for key in option.choices}
        return option.apply(keys.get(value, option.value) if keys else value)

    def on_chip(self, label: str, key: str, on: bool) -> Any:
        option = self._labelled(label)
        if option is None:
            return None
        others = [chosen for chosen in option.value if str(chosen) != key]
        added = [choice for choice in option.choices if on and str(choice) == key]
        return option.apply((*others, *added))

    def on_page(self, page: str) -> Changes | None:
        return {"page": page} if page in (*self._card.pages, *(tile.page for tile in self._card.tiles)) else None

    def on_chunk(self, label: str, name: str, batch: str, first: bool, last: bool, data: str) -> Any:
        """Take a piece of a file. Whole files would not fit the socket's messages."""
        option = self._labelled(label)
        if first:
            self._received = io.BytesIO()
        self._received.write(base64.b64decode(data))
        fits = option is not None and self._received.tell() <= option.value * 10**6
        self._send_msg({"more": fits})
        if fits and not last:
            return None
        upload, self._received = Upload(name, self._received.getvalue(), batch), io.BytesIO()
        if option is None or not fits:
            raise InputError(f"{name} was not taken: it is over the limit, or the page changed meanwhile.")
        return option.apply(upload)

    def on_refused(self, name: str, size: float, limit: float) -> None:
        raise InputError(f"{name} has {size / 1e6:,.0f} MB, and the limit for this upload is {limit:g} MB.")

    def on_key(self, label: str) -> Changes | None:
        return next((key.pick for key in self._card.legend if key.label == label), None)

    def on_csv(self) -> None:
        frame, name = self._card.frame, re.sub(r"\W+", "_", self._card.title).strip("_").lower()
        make = self._card.make_frame if frame is None else lambda: frame
        if make is None:
            raise InputError("Nothing was downloaded, since that card has no numbers just now.")
        self._save(lambda: Download(f"{name or 'table'}.csv", as_csv(make()).encode("utf-8-sig")))

    def _save(self, make: Callable[[], Any]) -> None:
        """Make a file in a thread, and have the browser save it."""
        self._in_thread(make, self._send_file)

    def _in_thread(self, make: Callable[[], Any], then: Callable[[Any], Any]) -> None:
        async def run() -> None:
            made = asyncio.get_running_loop().run_in_executor(None, make)
            await asyncio.wait([made])
            self._act(Action(lambda: then(made.result())))

        pn.state.execute(run)

    def _send_file(self, file: Download) -> None:
        self._send_msg({"name": file.name, "data": base64.b64encode(file.data).decode()})
