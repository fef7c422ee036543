"""Every patch of a library, and every use of a private name.

Each has a test on the stock library in tests/dashboard/runtime/test_patches.py, which fails when the patch can go.
"""

import asyncio
import warnings
from contextlib import nullcontext
from typing import Any

import param
from bokeh.document import Document
from bokeh.server.server import Server
from bokeh.server.tornado import BokehTornado
from panel.custom import JSComponent
from panel.io import document, handlers, state, unlocked
from panel.io.server import WSHandler
from tornado.websocket import WebSocketClosedError


class OneWayComponent(JSComponent):
    """A component whose `content` goes from the server to the browser only, and straight to Bokeh's model.

    Panel's own way asks the wrong model for the property first, and Bokeh searches for a similar name to suggest.
    With it, a slider's step costs the server a quarter more, and twenty users wait for each other.
    """

    #: JSON. Param, Panel and Bokeh would each walk through a dict, at every step of a slider.
    content = param.String("{}")
    #: It has none. Panel would search the disk for one, several times for each card and each visitor.
    _bundle_path = None

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return ()

    def send_content(self, content: str) -> None:
        if content == self.content:
            return
        with param.discard_events(self):
            self.content = content
        for model, _ in self._models.values():
            is_held = model.document is None or model.document.callbacks.hold_value
            with nullcontext() if is_held else unlocked():
                model.data.content = content


def _send_every_message() -> None:
    """Panel queues a message while the socket is busy, and marks the queue as waiting.

    A write that ends just then takes that mark away. The message would stay until the next one came, and the page
    would keep its old numbers.
    """
    send = document._dispatch_msgs

    async def send_queued(doc: Document) -> None:
        if doc in document._WRITE_MSGS:
            document._WRITE_BLOCK[doc] = True
        await send(doc)

    document._dispatch_msgs = send_queued


def _watch_no_modules() -> None:
    """Panel notes each visit's imports, for an autoreload that is off. That fails if another thread is importing."""
    handlers.record_modules = lambda **_: nullcontext()  # type: ignore[assignment]


def _let_users_leave() -> None:
    """If a browser closes while a message is on its way, Panel leaves a failed write that asyncio would log."""

    def handle(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if not isinstance(context.get("exception"), WebSocketClosedError):
            loop.default_exception_handler(context)

    asyncio.get_running_loop().set_exception_handler(handle)


def _send_at_once() -> None:
    """A message is three small frames. Under Nagle's algorithm, the second can wait 40 ms for the first's receipt."""
    stock = WSHandler.open

    def open_undelayed(self: Any, *arguments: Any, **keywords: Any) -> Any:
        self.set_nodelay(True)
        return stock(self, *arguments, **keywords)

    WSHandler.open = open_undelayed  # type: ignore[method-assign]


def _count_no_callbacks() -> None:
    """Panel lists its running callbacks for a spinner that no page has. That is 4 % of a slider's step."""
    for name in ("_add_busy_event", "_remove_busy_event"):
        setattr(state, name, lambda _: None)


def application_of(server: Server) -> BokehTornado:
    """Bokeh has no public name for it. Its allowed origins can only be set once a free port has been found."""
    return server._tornado


def patch_libraries() -> None:
    _send_at_once()
    _send_every_message()
    _watch_no_modules()
    _let_users_leave()
    _count_no_callbacks()
    # A browser's first message after an update spells out the server's own models. Bokeh rightly keeps its own.
    warnings.filterwarnings("ignore", "reference already known")
