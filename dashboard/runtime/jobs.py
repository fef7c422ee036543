"""Long work in a thread of its own, and what a user is told if it fails."""

import logging
from collections.abc import Callable
from threading import Event, Thread
from typing import Generic, TypeVar

from loadlens.core import InputError
from loadlens.core.store.build import Progress
from loadlens.dashboard.runtime.priority import PRIORITY

T = TypeVar("T")
log = logging.getLogger("loadlens")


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
        self.finished = Event()
        Thread(target=self._run, args=(work,), daemon=True).start()

    def _advance(self, done: int, total: int) -> None:
        if self.cancelled.is_set():
            raise InputError("Cancelled.")
        self.progress = done, total

    def _run(self, work: Callable[[Progress], T]) -> None:
        PRIORITY.give_way()
        try:
            self.result = work(self._advance)
        except Exception as error:  # noqa: BLE001 - shown to the user
            self.error = explain(error)
        self.finished.set()
