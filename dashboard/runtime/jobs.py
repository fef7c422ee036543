"""Long work in a thread of its own, and what a user is told if it fails."""

import logging
import time
from collections.abc import Callable
from threading import Event, Thread
from typing import Generic, TypeVar

from loadlens.core import InputError
from loadlens.core.store.build import Progress
from loadlens.dashboard.runtime.priority import PRIORITY, SHORT

T = TypeVar("T")
log = logging.getLogger("loadlens")
#: Each is called once, in its thread, by the next job that ends.
AFTER_A_JOB: dict[object, Callable[[], object]] = {}


def explain(error: Exception) -> str:
    """What a user is told of an error. One that is not about the input is a bug, and is logged."""
    if isinstance(error, InputError):
        return str(error)
    log.error("Unexpected error", exc_info=error)
    return f"loadlens failed here ({type(error).__name__}). Please report this, with the server's log."


class Job(Generic[T]):
    """Once `finished`, it has a `result` or an `error`. Once `cancelled`, it ends at its next report of progress."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.cancelled = Event()
        self.progress = (0, 0)
        self.result: T | None = None
        self.error = ""
        self.finished, self._started = Event(), time.monotonic()
        Thread(target=self._run, args=(work,), daemon=True).start()

    def ends_within(self, seconds: float) -> bool:
        """Wait until so long after its start. However many cards ask, a page waits only once."""
        return self.finished.wait(self._started + seconds - time.monotonic())

    def _advance(self, done: int, total: int) -> None:
        if self.cancelled.is_set():
            raise InputError("Cancelled.")
        self.progress = done, total

    def _run(self, work: Callable[[Progress], T]) -> None:
        PRIORITY.give_way(SHORT)  # The step that started it waits for it, so it must not wait for that step.
        try:
            self.result = work(self._advance)
        except Exception as error:  # noqa: BLE001 - shown to the user
            self.error = explain(error)
        self.finished.set()
        for key in list(AFTER_A_JOB):
            AFTER_A_JOB.pop(key, bool)()
