"""Results that are kept for all who share a project."""

from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from threading import Lock, RLock
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

T = TypeVar("T")

MOST_BYTES = 160 * 2**20
#: What an entry, or an item of one, is taken to need besides its arrays.
_OVERHEAD = 500


def _bytes(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return 8 * value.size
    if isinstance(value, list):
        return _OVERHEAD * len(value) + sum(map(_bytes, value[:8]))
    parts = vars(value).values() if is_dataclass(value) else value if isinstance(value, tuple) else ()
    return sum(map(_bytes, parts))


class ResultCache:
    """Those who ask for a result while it is being computed wait for it. The least recently used go first."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._kept: LRUCache[Hashable, Any] = LRUCache(
            MOST_BYTES, lambda result: min(_OVERHEAD + _bytes(result), MOST_BYTES)
        )
        self._computing: dict[Hashable, RLock] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Another process starts with none."""
        return ResultCache, ()

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if (found := self._kept.get(key, self)) is not self:
                return found
            turn = self._computing.setdefault(key, RLock())
        with turn:
            try:
                with self._lock:
                    found = self._kept.get(key, self)
                if found is self:
                    found = compute()
                    with self._lock:
                        self._kept[key] = found
                return found
            finally:
                self._computing.pop(key, None)
