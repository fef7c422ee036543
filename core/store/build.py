"""Reading runs into the store, on all cores.

Workers are threads: the readers and kernels release the GIL, and threads share the compiled code, need no
start-up time, and run inside a server as well as from a script.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from threading import Lock

import numpy as np

from loadlens.core.model.arrays import Bools
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.store.cluster import on_cluster
from loadlens.core.store.entries import Entry
from loadlens.core.store.fingerprint import fingerprint
from loadlens.core.store.folder import Store
from loadlens.core.store.listing import Listing
from loadlens.core.store.recipes import Recipe
from loadlens.core.store.reduce import BLOCK_SAMPLES, Plan, Reduced, kept_samples
from loadlens.core.store.segment import Contents, Note, assemble
from loadlens.core.store.snapshot import Snapshot

#: Called with the number of runs done and the number to do.
Progress = Callable[[int, int], None]

#: A segment is written when it has this many bytes, or after this many seconds: a killed build loses no more.
SEGMENT_BYTES = 32 * 2**20
SEGMENT_SECONDS = 30.0
#: Towards its end a build writes ever smaller ones, down to this size: its workers stand idle during the last write.
SMALL_SEGMENT_BYTES = 2 * 2**20


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Reducer:
    """Takes an entry to its numbers, or to the reason why it has none."""

    def __init__(self, listing: Listing, recipes: Sequence[Recipe]) -> None:
        self._listing = listing
        self._recipes = recipes
        self._plans: deque[tuple[tuple[Channel, ...], int, Plan]] = deque(maxlen=32)
        self._planning = Lock()

    def _plan(self, channels: tuple[Channel, ...], samples: int) -> Plan:
        block = max(1, BLOCK_SAMPLES >> samples.bit_length())
        with self._planning:
            for known, size, plan in self._plans:
                if size == block and (known is channels or known == channels):
                    return plan
            plan = Plan(channels, self._recipes, block)
            self._plans.appendleft((channels, block, plan))
        return plan

    def _relative(self, message: str) -> str:
        return message.replace(f"{self._listing.root}{os.sep}", "")

    def __call__(self, entry: Entry) -> Reduced | str:
        try:
            series = self._listing.open(entry.file)
            try:
                kept = kept_samples(series, entry.settling, entry.duration)
            except InputError as error:
                return f"{entry.file}: {error}"
            reduced = self._plan(series.channels, len(series.time))(series, kept)
        except InputError as error:
            return self._relative(str(error))
        content = fingerprint(self._listing, entry.file, entry.size)
        if content is None or self._listing.stamp(entry.file) != (entry.size, entry.mtime):
            return f"{entry.file} has changed since it was listed. Build again when it is complete."
        return replace(reduced, fingerprint=content, warnings=tuple(map(self._relative, reduced.warnings)))


def _in_order(work: _Reducer, entries: Sequence[Entry], jobs: int) -> Generator[Reduced | str, None, None]:
    """Like a pool's `map`, but with few results in flight, so that memory does not grow with the runs."""
    if jobs == 1:
        yield from map(work, entries)
        return
    pending: deque[Future[Reduced | str]] = deque()
    pool = ThreadPoolExecutor(jobs, thread_name_prefix="loadlens-build")
    try:
        for entry in entries:
            pending.append(pool.submit(work, entry))
            if len(pending) >= 32 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


class _Batch:
    """Runs that have been read and are not yet written."""

    def __init__(self, store: Store, recipes: Sequence[Recipe], total: int) -> None:
        self._store, self._recipes, self._left = store, recipes, total
        self._runs: list[tuple[Entry, Reduced]] = []
        self._size, self._since = 0, time.monotonic()

    def add(self, entry: Entry, reduced: Reduced) -> None:
        self._runs.append((entry, reduced))
        self._size += reduced.nbytes
        self._left -= 1
        limit = SMALL_SEGMENT_BYTES if len(self._runs) >= 3 * self._left else SEGMENT_BYTES
        if self._size > limit or time.monotonic() - self._since > SEGMENT_SECONDS:
            self.close()

    def close(self) -> None:
        runs, self._runs = self._runs, []
        if runs:
            self._store.add(assemble(self._store.label, self._recipes, runs))
        self._size, self._since = 0, time.monotonic()


def build(
    snapshot: Snapshot,
    recipes: Sequence[Recipe],
    among: Bools,
    jobs: int | None,
    progress: Progress | None,
    scheduler: str | None = None,
    *,
    again: bool = False,
) -> int:
    """Add what the runs `among` the snapshot's lack of the recipes. Returns how many runs were read.

    A run that could not be read is tried every time, since the cause may lie outside its file. With `again`,
    the facts and the fingerprint of every run among them are stored anew.
    """
    store = snapshot.store
    groups = snapshot.lacking(recipes, among)
    rest = among.copy()
    for _, runs in groups:
        rest[runs] = False
    # Files that are back in an earlier state are noted again. Should they vanish, the state stored last would count.
    groups.append(([], np.flatnonzero(rest & (snapshot.layout >= 0) & (snapshot.superseded() | again))))
    total, done, failed = sum(len(runs) for _, runs in groups), 0, 0
    errors: dict[Entry, Note] = {}
    for lacked, runs in groups:
        entries = [snapshot.entries[run] for run in runs]
        reader = partial(_Reducer, recipes=lacked)
        if scheduler:
            outcomes = on_cluster(scheduler, reader, store.listing, entries)
        else:
            outcomes = _in_order(reader(store.listing), entries, jobs or cores())
        with closing(_Batch(store, lacked, len(runs))) as batch, closing(outcomes):
            for run, entry, outcome in zip(runs, entries, outcomes, strict=True):
                if isinstance(outcome, Reduced):
                    batch.add(entry, outcome)
                else:
                    failed += 1
                    if snapshot.layout[run] >= 0:
                        snapshot.note_error(int(run), outcome)
                    elif snapshot.notes.get(run, Note()).error != outcome:
                        errors[entry] = Note(outcome)
                done += 1
                if progress:
                    progress(done, total)
    if errors:
        store.add(Contents(store.label, list(errors), dict(enumerate(errors.values()))))
    snapshot.refresh()
    return done - failed
