"""A page's own work in the background, such as fitting, which the user can cancel."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeVar, cast
from weakref import WeakKeyDictionary

from loadlens.core import InputError, Project
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.content import Card, Empty, Waiting, button
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.state.view import BaseView, View
from loadlens.dashboard.style.text import sentence

T = TypeVar("T")

#: Seconds to wait before progress is shown.
PATIENCE = 0.25
#: The most runs × sensors that a page waits for, and the rows that a table has meanwhile.
_AT_ONCE, _ROWS = 2_000_000, 12
_WARMING: WeakKeyDictionary[Project, dict[Hashable, Job[None] | None]] = WeakKeyDictionary()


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
    heads = card.title.lower() == name
    known, job = view.cache.get(name, (None, None))
    if job and known != key:
        forget(view, name)
        job = None
    if job is None and not view.stopped:
        job = Job(work)
        view.cache[name] = key, job
    card.hidden = not heads
    if job is None or not job.ends_within(PATIENCE):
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


def forget_finished(view: BaseView, name: str) -> None:
    """Drop a job's result, if it has one. A job that is under way goes on."""
    if name in view.cache and view.cache[name][1].finished.is_set():
        forget(view, name)


def is_ready(project: Project, key: Hashable, work: Callable[[], object]) -> bool:
    """Whether `work`, whose results the project keeps, has been done. It starts once the rest of the page is drawn."""

    def quietly(_: Progress) -> None:
        with suppress(InputError):  # The card meets it again, and says it.
            work()

    jobs = _WARMING.setdefault(project, {})
    if key not in jobs:
        jobs[key] = None
        return False
    job = jobs[key] = jobs[key] or Job(quietly)
    return job.finished.wait(0.02)


def is_large(view: View, card: Card, sensors: int) -> bool:
    """Whether a page should not wait until the store has been read for so many sensors."""
    return card.live and len(view.design.runs) * sensors > _AT_ONCE


def first_rows(view: View, card: Card, names: list[str], work: Callable[[list[str]], object]) -> list[str]:
    """The sensors of a table. Of a large campaign it has only the first, until `work` has been done for all."""
    if not is_large(view, card, len(names) - _ROWS) or is_ready(
        view.windless, (card.title, *names), lambda: work(names)
    ):
        return names
    card.progress = (0, 0)
    card.say("muted", f"These are the first {_ROWS} of {len(names)} sensors. The others follow.")
    return names[:_ROWS]
