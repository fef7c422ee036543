"""A user without a browser: it speaks Bokeh's protocol, so twenty leave the cores to the server."""

import asyncio
import json
import re
import time
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from loadlens.dashboard.style.text import page_title

#: Seconds after which a page is taken to hang. The first visit to Extrapolation reads every run again.
PATIENCE = 400
_numbers = count()


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and node.get("type") == "object":
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _objects(child)


class User:
    """`models` has the attributes of the page's widgets, by their CSS classes."""

    def __init__(self) -> None:
        self.models: dict[str, dict[str, Any]] = {}
        self.errors: list[str] = []
        self._waiting: list[tuple[Callable[[str], object], asyncio.Future[None]]] = []

    async def enter(self, url: str, page: str, workbook: str = "") -> "User":
        html = (
            await AsyncHTTPClient().fetch(f"{url}?page={page}&workbook={workbook}", request_timeout=PATIENCE)
        ).body.decode()
        protocols = ["bokeh", re.search(r'"token":\s*"([^"]+)"', html)[1]]
        address = f"ws{url.removeprefix('http')}ws"
        self._socket = await websocket_connect(address, subprotocols=protocols, max_message_size=2**28)
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        self._listening = asyncio.create_task(self._listen())
        await self._answer(lambda text: '"ACK"' in text)
        await self._answer(lambda text: text.startswith('{"doc"'), self._message("PULL-DOC-REQ", {}))
        await self._answer(self._shows(page), self._event("document_ready"))
        return self

    def leave(self) -> None:
        self._socket.close()

    async def _listen(self) -> None:
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, bytes):
                continue
            for model in _objects(json.loads(text)) if '"css_classes"' in text else ():
                own = model.get("attributes", {})
                self.models |= dict.fromkeys(own.get("css_classes", ()), own | {"id": model["id"]})
            text = text.replace('\\"', '"')  # A widget's content is JSON within JSON.
            self.errors += re.findall(r'\["error","([^"]*)"\]', text)
            for waiting in [own for own in self._waiting if own[0](text)]:
                self._waiting.remove(waiting)
                waiting[1].set_result(None)

    @staticmethod
    def _message(kind: str, content: dict[str, Any]) -> list[str]:
        return [json.dumps({"msgid": str(next(_numbers)), "msgtype": kind}), "{}", json.dumps(content)]

    def _event(self, name: str, **values: object) -> list[str]:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        return self._message(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]}
        )

    def _said(self, widget: str, **data: object) -> list[str]:
        entries = {"type": "map", "entries": list(data.items())}
        return self._event("data_event", model={"id": self.models[widget]["id"]}, data=entries)

    @staticmethod
    def _shows(page: str) -> Callable[[str], bool]:
        """The page's heading has come with no progress bar, and then or later the sign that all is computed."""
        seen = False

        def shown(text: str) -> bool:
            nonlocal seen
            seen = seen or bool(re.search(f'"title":"{page_title(page)}"((?!"progress":).)*"progress":null', text))
            return seen and '"busy":true' not in text

        return shown

    async def _answer(self, fits: Callable[[str], object], *messages: list[str]) -> float:
        """Send the messages, and give the seconds until one that fits comes back."""
        answered, start = asyncio.get_running_loop().create_future(), time.perf_counter()
        self._waiting.append((fits, answered))
        for part in (part for message in messages for part in message):
            self._socket.write_message(part)
        await asyncio.wait_for(answered, PATIENCE)
        return time.perf_counter() - start

    async def go(self, page: str, title: str = "") -> float:
        """Until the page is shown, or its card of this title."""
        return await self._answer(self._shows(title or page), self._said("tabs", do="page", page=page))

    async def press(self, card: str, label: str, until: str) -> float:
        press = self._said(f"card-{card}", do="option", label=label, value=None)
        return await self._answer(lambda text: until in text, press)

    async def step(self, a: float) -> float:
        """Move the slider. The new numbers and the new address come in one message."""
        slide = self._said("controls", do="slide", name="speed", value=a, count=next(_numbers))
        return await self._answer(lambda text: f"&a={a!r}" in text, slide)
