"""Places in long work where it can stand aside. Python's threads share one interpreter, and have no priorities."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")

#: What this thread does at such a place.
ON_PAUSE: ContextVar[Callable[[], None] | None] = ContextVar("on_pause", default=None)


def pause() -> None:
    if wait := ON_PAUSE.get():
        wait()


def paced(items: Iterable[T], every: int = 500) -> Iterator[T]:
    """The items, with a pause after so many."""
    rest = iter(items)

    def batch() -> list[T]:
        pause()
        return list(islice(rest, every))

    return chain.from_iterable(iter(batch, [])) if ON_PAUSE.get() else rest
