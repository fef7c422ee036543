"""Fitting in the background, which the user can cancel. The Extrapolation and Response pages share it."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar, cast

from loadlens.core import InputError
from loadlens.core.store.build import Progress
from loadlens.dashboard.content import Card, Empty, Waiting, button
from loadlens.dashboard.library import Job
from loadlens.dashboard.view import Desk

T = TypeVar("T")

#: Seconds to wait before progress is shown.
PATIENCE = 0.25


def _start(work: Callable[[Progress], T], cancelled: Event) -> Job[T]:
    def run(progress: Progress) -> T:
        def report(done: int, total: int) -> None:
            if cancelled.is_set():
                raise InputError("Cancelled.")
            progress(done, total)

        return work(report)

    return Job(run)


def in_background(view: Desk, card: Card, name: str, key: object, work: Callable[[Progress], T]) -> T:
    """What `work` gives. A user has one job of each name, and a new `key` cancels the one before.

    The card that has the name as its title shows the progress and any error. The others hide until there is a result.
    """
    heads, fresh = card.title.lower() == name, False
    known, job, cancelled = view.kept.get(name, (None, None, Event()))
    if known != key or cancelled.is_set():
        cancelled.set()
        job = None
    if job is None and not view.stopped:
        cancelled, fresh = Event(), True
        job = _start(work, cancelled)
        view.kept[name] = key, job, cancelled
    card.hidden = not heads
    if job is None or not job.finished.wait(PATIENCE if fresh else 0):
        if view.stopped:
            cancelled.set()
            card.options.append(button("Start again", {"stopped": False}))
            raise Empty("The fitting was cancelled.")
        card.options.append(button("Cancel", {"stopped": True}))
        card.counted = "series fitted" if name == "response" else "steps done"
        raise Waiting("Fitting in the background. This goes on if you open another page.", cast(Job, job).progress)
    if job.error:
        raise InputError(job.error)
    card.hidden = False
    return cast(T, job.result)


def forget(view: Desk, name: str) -> None:
    """Stop a job, and drop its result."""
    view.kept.pop(name, (None, None, Event()))[2].set()
