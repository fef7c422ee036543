"""Why each patch of a library is there. When the stock library passes one of these, that patch can go."""

import asyncio
import difflib
import inspect
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType, SimpleNamespace

import bokeh.server.views.ws
import panel.io.server
import pytest
from bokeh.document import Document
from bokeh.server.server import BaseServer, Server
from panel.custom import JSComponent
from panel.io import document, handlers, state
from panel.io.server import WSHandler

from loadlens.dashboard.runtime import patches


@pytest.fixture(params=[False, True], ids=["stock", "patched"])
def patched(request, monkeypatch):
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


def test_a_message_that_is_queued_as_a_write_ends_is_sent(patched, monkeypatch):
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

    with ThreadPoolExecutor() as pool:  # Playwright may have left an event loop in this thread.
        sent = pool.submit(asyncio.run, play()).result()
    assert sent == (["old numbers", "new numbers"] if patched else ["old numbers"])


def test_a_visit_survives_an_import_in_another_thread(patched):
    class Importing(str):
        """Python takes a module out of `sys.modules` for a moment as its import ends."""

        def startswith(self, _):
            sys.modules.pop(self, None)
            return False

    visit = handlers.FunctionHandler(lambda _: sys.modules.update({Importing("busy"): ModuleType("busy")}))
    with nullcontext() if patched else pytest.raises(KeyError, match="busy"):
        visit.modify_document(Document())
    assert bool(sys.modules.pop("busy", None)) == patched


def test_the_socket_sends_at_once(patched, monkeypatch):
    assert "nodelay" not in inspect.getsource(bokeh.server.views.ws) + inspect.getsource(panel.io.server)
    delays = []
    monkeypatch.setattr(WSHandler, "open", lambda _: "opened")
    if patched:
        patches._send_at_once()
    assert WSHandler.open(SimpleNamespace(set_nodelay=delays.append)) == "opened"
    assert delays == ([True] if patched else [])


def test_bokehs_server_has_no_public_name_for_its_application():
    application = SimpleNamespace(initialize=lambda _: None)
    public = [name for name in dir(Server) if not name.startswith("_")]
    assert patches.application_of(BaseServer(None, application, None)) is application
    assert [name for name in public if "tornado" in name or "app" in name] == []


def test_new_content_makes_bokeh_search_for_no_name(patched, monkeypatch):
    class Widget(patches.OneWayComponent):
        _esm = "export function render() {}"

    widget, page, searched = Widget(), Document(), []
    model = widget.get_root(page)
    page.add_root(model)
    monkeypatch.setattr(difflib, "get_close_matches", lambda name, _: searched.append(name) or [])
    if patched:
        widget.send_content("[1]")
    else:
        widget.content = "[1]"
    assert widget.content == model.data.content == widget.get_root(Document()).data.content == "[1]"
    assert ("content" in searched) != patched


def test_a_component_is_drawn_without_a_search_for_its_bundle(patched, monkeypatch):
    class Widget(patches.OneWayComponent if patched else JSComponent):
        _esm = "export function render() {}"

    searched = []
    monkeypatch.setattr(Path, "is_file", lambda path: searched.append(path.name))
    Widget().get_root(Document())
    assert ("Widget.bundle.js" in searched) != patched


def test_callbacks_are_not_counted_without_a_spinner(patched, monkeypatch):
    for name in ("_add_busy_event", "_remove_busy_event"):
        monkeypatch.setattr(state, name, getattr(state, name))
    monkeypatch.setattr(state, "_schedule_busy_cleanup", lambda: None)
    if patched:
        patches._count_no_callbacks()
    state._add_busy_event("step")
    busy = state.busy
    state._remove_busy_event("step")
    assert busy != patched
