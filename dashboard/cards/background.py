"""A page's own work in the background, such as fitting, which the user can cancel."""

from collections.abc import Callable
from typing import TypeVar, cast

from loadlens.core import InputError
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.content import Card, Empty, Waiting, button
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import sentence

T = TypeVar("T")

#: Seconds to wait before progress is shown.
PATIENCE = 0.25


def in_background(
    view: BaseView,
    card: Card,
    name: str,
    key: object,
    work: Callable[[Progress], T],
    doing: str = "fitting",
    counted: str = "steps done",
) -> T:
    """What `work` gives. A user has one job of each name, and a new `key` cancels the one before.

    The card that has the name as its title shows the progress and any error. The others hide until there is a result.
    """
    heads, fresh = card.title.lower() == name, False
    known, job = view.cache.get(name, (None, None))
    if job and known != key:
        forget(view, name)
        job = None
    if job is None and not view.stopped:
        job, fresh = Job(work), True
        view.cache[name] = key, job
    card.hidden = not heads
    if job is None or not job.finished.wait(PATIENCE if fresh else 0):
        if view.stopped:
            forget(view, name)
            card.controls.append(button("Start again", {"stopped": False}))
            raise Empty(f"The {doing} was cancelled.")
        card.controls.append(button("Cancel", {"stopped": True}))
        card.counted = counted
        raise Waiting(f"{sentence(doing)} in the background. This goes on if you open another page.", cast(Job, job))
    if job.error:
        raise InputError(job.error)
    card.hidden = False
    return cast(T, job.result)


def forget(view: BaseView, name: str) -> None:
    """Stop a job, and drop its result."""
    if name in view.cache:
        view.cache.pop(name)[1].cancelled.set()
