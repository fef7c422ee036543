"""Faults of Panel and Bokeh that a busy server runs into, mended from outside."""

import asyncio
import warnings
from contextlib import nullcontext
from typing import Any

from bokeh.document import Document
from panel.io import document, handlers
from tornado.websocket import WebSocketClosedError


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


def mend() -> None:
    _send_every_message()
    _watch_no_modules()
    _let_users_leave()
    # A browser's first message after an update spells out the server's own models. Bokeh rightly keeps its own.
    warnings.filterwarnings("ignore", "reference already known")
