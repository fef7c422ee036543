"""Noting what a card reads from its view, so that it is computed again only when that changes."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from loadlens.dashboard.state.options import KEEPS_ZOOM, Changes, has_trait

T = TypeVar("T")
V = TypeVar("V", bound="HasCache")

#: What a view derives from the sliders or from others' doing. A chart keeps its zoom when these change.
_DERIVED = {"project", "design_wind", "shape", "saved", "lifetime"}


class UserCache(dict[Any, Any]):
    """One user's results of `cached`."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def leave_page(self) -> None:
        """Keep only what is `lasting`, and what pages have put here themselves."""
        for key in [key for key, entry in list(self.items()) if isinstance(entry, _Cached) and not entry.lasting]:
            self.pop(key, None)


class HasCache(Protocol):
    @property
    def cache(self) -> UserCache: ...


class Reads:
    """Stands for a view and notes what is read from it. So nothing has to declare what it depends on."""

    def __init__(self, view: object) -> None:
        self._view = view
        self._read: Changes = {}

    def __getattr__(self, name: str) -> Any:
        value = self._read[name] = getattr(self._view, name)
        return value

    def subject(self) -> Changes:
        """What was read, but for what only the sliders or an opened run change."""
        read = self._read.items()
        return {name: value for name, value in read if name not in _DERIVED and not has_trait(name, KEEPS_ZOOM)}

    def hold_in(self, view: object) -> bool:
        """Whether all that was read is the same in this view."""
        return all(getattr(view, name) == value for name, value in self._read.items())


class _Cached(NamedTuple):
    reads: Reads
    result: Any
    lasting: bool


def cached(view: V, compute: Callable[[V], T], *, lasting: bool = False) -> T:
    """What `compute` gives, kept for as long as all that it read from the view stays the same.

    Of a workbook's pages, only what is `lasting` is kept when the user goes to another.
    """
    known = view.cache.get(compute)
    if known is None or not known.reads.hold_in(view):
        reads = Reads(view)
        known = view.cache[compute] = _Cached(reads, compute(cast(V, reads)), lasting)
    return cast(T, known.result)
