"""Work for one user's page, kept off the server's event loop."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

from loadlens.dashboard.runtime.jobs import AFTER_A_JOB, explain
from loadlens.dashboard.runtime.priority import PRIORITY, SHORT

#: Puts finished work on the page. It says whether some of it waits for a job, and so needs another look.
Show = Callable[[], bool]

SLOW_SECONDS = 0.4


def _belong_to_nobody() -> None:
    """Without a document of its own, a thread takes that of whichever user the event loop is serving just then."""
    pn.state.curdoc = Document()


_THREADS = ThreadPoolExecutor(64, "loadlens", _belong_to_nobody)


class UpdateLoop:
    """Runs `work` in a thread, then what it returns on the event loop.

    Requests made meanwhile become one more run. So a dragged slider's last value is always shown, and no
    queue builds up. `report` is told that the work is slow, that it has caught up, or why it failed. Work
    that waits for something is done again when a job ends, and after `poll` seconds.
    `caught_up` is called when no request is left.
    """

    def __init__(
        self,
        document: Document,
        work: Callable[[], Show],
        report: Callable[[bool, str], None],
        poll: float = 0.3,
        caught_up: Callable[[], None] = lambda: None,
    ) -> None:
        self._document, self._work, self._report, self._poll = document, work, report, poll
        self._loop = IOLoop.current()
        self._running = self._again = self._slow = self._asked = False
        self._count = 0
        self._caught_up = caught_up
        self._early: Future[Show] | None = None
        #: Whether a request has yet to be shown.
        self.is_behind = False

    def _locked(self, callback: Callable[[], None]) -> None:
        """Call back with the document's lock, and send all changes as one message. Safe from any thread."""

        async def held(document: Document) -> None:
            with set_curdoc(document), pn.io.hold(document):
                callback()

        if context := self._document.session_context:  # The user may have left.
            self._loop.add_callback(context.with_locked_document, held)

    def _later(self, seconds: float, callback: Callable[[], None], wanted: Callable[[], bool] = lambda: True) -> None:
        """Call back, unless another run has started by then."""
        count = self._count
        self._loop.call_later(seconds, lambda: self._locked(callback) if count == self._count and wanted() else None)

    def start_early(self) -> Future[Show]:
        """Do the first run's work while the browser loads. The first request shows it, and then runs once more."""
        self._early = _THREADS.submit(self._do, SHORT)
        return self._early

    def request(self) -> None:
        """For a user, who waits."""
        self._asked = self.is_behind = True
        self.start()

    def start(self) -> None:
        self._again = self._running
        if not self._running:
            self._running, self._count = True, self._count + 1
            AFTER_A_JOB.pop(id(self), None)
            asked, self._asked = self._asked, False
            if asked:
                PRIORITY.begin((id(self), self._count))
            self._later(SLOW_SECONDS, self._notice_slow, lambda: self._running)
            early, self._early = self._early, None
            if early:
                self._again, self._asked = True, asked
            _THREADS.submit(self._run, early.result if early else partial(self._do, SHORT * asked))

    def _notice_slow(self) -> None:
        if self._running:
            self._slow = True
            self._report(True, "")

    def _do(self, unhindered: float) -> Show:
        PRIORITY.give_way(unhindered)
        return self._work()

    def _run(self, work: Callable[[], Show]) -> None:
        try:
            self._locked(partial(self._finish, work(), ""))
        except Exception as error:  # noqa: BLE001 - shown to the user
            self._locked(partial(self._finish, bool, explain(error)))

    def _finish(self, show: Show, failure: str) -> None:
        waiting = False
        try:
            waiting = show()
        except Exception as error:  # noqa: BLE001 - shown to the user
            failure = explain(error)
        self._running = False
        self._loop.add_callback(PRIORITY.end, (id(self), self._count))  # By then it has been sent.
        if failure or (self._slow and not self._again):
            self._slow = False
            self._report(False, failure)
        answered = self.is_behind and not self._asked
        if self._again:
            self.start()
        elif waiting:
            self._later(self._poll, self.start)
            AFTER_A_JOB[id(self)] = partial(self._loop.add_callback, self._later, 0, self.start)
        if answered:
            self.is_behind = False
            self._caught_up()
