"""A page that waits for a job."""

import asyncio
from threading import Event
from types import SimpleNamespace

from bokeh.document import Document

from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.runtime.update_loop import UpdateLoop


def test_a_page_follows_as_soon_as_its_job_ends(monkeypatch):
    async def locked(callback):
        await callback(document)

    document, gate, shown = Document(), Event(), []
    monkeypatch.setattr(Document, "session_context", SimpleNamespace(with_locked_document=locked))
    job = Job(lambda _: gate.wait() and "done")

    async def visit():
        done = asyncio.Event()

        def show():
            shown.append(job.result)
            asyncio.get_running_loop().call_soon(done.set if job.result else gate.set)
            return job.result is None

        UpdateLoop(document, lambda: show, lambda *_: None, poll=3600).request()
        await asyncio.wait_for(done.wait(), 300)

    asyncio.run(visit())
    assert shown[0] is None and shown[-1] == "done"
