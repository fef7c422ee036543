"""Races in Panel, played out step by step. If stock Panel passes one, its mend can go."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import ModuleType, SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document, handlers

from loadlens.dashboard.server import patches


@pytest.fixture(params=[False, True], ids=["stock", "mended"])
def mended(request, monkeypatch):
    monkeypatch.setattr(document, "_dispatch_msgs", document._dispatch_msgs)
    monkeypatch.setattr(handlers, "record_modules", handlers.record_modules)
    monkeypatch.setattr("bokeh.io.doc._PATCHED_CURDOCS", [])  # A visit that fails leaves its document there.
    if request.param:
        patches._send_every_message()
        patches._watch_no_modules()
    return request.param


class Connection:
    _socket = None
    protocol = SimpleNamespace(create=lambda kind, events: events[0])


def test_a_message_that_is_queued_as_a_write_ends_is_sent(mended, monkeypatch):
    async def play():
        page, browser, sent, written = Document(), Connection(), [], asyncio.Future()

        def write(_, msg):
            sent.append(msg)
            return [written]

        monkeypatch.setitem(document.extra_socket_handlers, type(None), write)
        document.schedule_write_events(page, [browser], ["old numbers"])
        await asyncio.sleep(0)
        written.set_result(None)
        document.schedule_write_events(page, [browser], ["new numbers"])
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
        return sent

    with ThreadPoolExecutor() as apart:  # Playwright may have left an event loop in this thread.
        sent = apart.submit(asyncio.run, play()).result()
    assert sent == (["old numbers", "new numbers"] if mended else ["old numbers"])


def test_a_visit_survives_an_import_in_another_thread(mended):
    class Importing(str):
        """Python takes a module out of `sys.modules` for a moment as its import ends."""

        def startswith(self, _):
            sys.modules.pop(self, None)
            return False

    visit = handlers.FunctionHandler(lambda _: sys.modules.update({Importing("busy"): ModuleType("busy")}))
    with nullcontext() if mended else pytest.raises(KeyError, match="busy"):
        visit.modify_document(Document())
    assert bool(sys.modules.pop("busy", None)) == mended
