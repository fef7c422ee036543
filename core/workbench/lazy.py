"""Channels that are decoded or worked out only when asked for, and the one cache that keeps them."""

import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache

from loadlens.core.analysis.statistics import MOMENTS, moments
from loadlens.core.model.arrays import Floats
from loadlens.core.model.series import TimeSeries

#: For all the recordings of a process together.
CACHE_BYTES = 512 * 2**20
#: Samples decoded in one pass over a file.
BLOCK_SAMPLES = 2**24
_ENTRY_BYTES = 500

_cache: LRUCache[Hashable, Floats] = LRUCache(CACHE_BYTES, lambda values: values.nbytes + _ENTRY_BYTES)
# Held for look-ups alone, never while a file is read, so that a slow file holds up nobody else.
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Stored:
    """A channel of a file. Equal `key`s mean equal values."""

    key: Hashable
    series: TimeSeries
    position: int


@dataclass(frozen=True, eq=False, repr=False)
class Made:
    """A function of other channels' values."""

    key: Hashable
    function: Callable[..., Floats]
    inputs: tuple["Lazy", ...] = ()


Lazy = Stored | Made


def _recall(key: Hashable) -> Floats | None:
    with _lock:
        return _cache.get(key)


def _remember(key: Hashable, values: Floats) -> Floats:
    values.flags.writeable = False
    if values.nbytes + _ENTRY_BYTES <= _cache.maxsize:
        with _lock:
            _cache[key] = values
    return values


def _plan(wanted: Sequence[Lazy], known: dict[Lazy, Floats]) -> list[Lazy]:
    """What the cache lacks, each after its inputs. What it has goes into `known`."""
    order: list[Lazy] = []
    seen: set[Lazy] = set()
    stack = [(lazy, False) for lazy in wanted]
    while stack:
        lazy, ready = stack.pop()
        if ready:
            order.append(lazy)
        elif lazy not in seen:
            seen.add(lazy)
            if (values := _recall(lazy.key)) is not None:
                known[lazy] = values
            else:
                stack.append((lazy, True))
                stack.extend((each, False) for each in (lazy.inputs if isinstance(lazy, Made) else ()))
    return order


def evaluate(wanted: Sequence[Lazy]) -> list[Floats]:
    """Read-only values, in which whatever has no finite answer is NaN. Each file is passed over once."""
    known: dict[Lazy, Floats] = {}
    order = _plan(wanted, known)
    stored = [lazy for lazy in order if isinstance(lazy, Stored)]
    for series in dict.fromkeys(lazy.series for lazy in stored):
        of_series = [lazy for lazy in stored if lazy.series is series]
        for lazy, row in zip(of_series, series.read([lazy.position for lazy in of_series]), strict=True):
            known[lazy] = _remember(
                lazy.key, row.copy() if len(of_series) > 1 else row
            )  # A view would keep all rows alive.
    made = [lazy for lazy in order if isinstance(lazy, Made)]
    uses = Counter([*wanted, *(each for lazy in made for each in lazy.inputs)])
    for result in made:
        with np.errstate(all="ignore"):
            values = np.ascontiguousarray(result.function(*(known[each] for each in result.inputs)))
        infinite = np.isinf(values)
        known[result] = _remember(result.key, np.where(infinite, np.nan, values) if infinite.any() else values)
        for each in result.inputs:
            uses[each] -= 1
            if not uses[each]:
                del known[each]
    return [known[lazy] for lazy in wanted]


def in_blocks(wanted: Sequence[Lazy], samples: int) -> Iterator[Floats]:
    """The values of many channels that are made from up to `samples` samples each, a few in memory at a time."""
    size = max(1, BLOCK_SAMPLES // samples)
    for at in range(0, len(wanted), size):
        yield from evaluate(wanted[at : at + size])


def summary(lazy: Lazy) -> dict[str, float]:
    """A channel's min, max, mean and std, all NaN if a value is. They outlast its values in the cache."""
    key = (lazy.key, "summary")
    if (found := _recall(key)) is None:
        [values] = evaluate([lazy])
        found = _remember(key, moments(values[None], values)[0, :4])
    return dict(zip(MOMENTS[:4], found.tolist(), strict=True))
