"""A fixed list of runs, and their numbers in the store."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import repeat
from threading import Lock, RLock
from typing import NamedTuple, TypeVar

import numpy as np
from cachetools import LRUCache

from loadlens.core.model.arrays import Bools, Bytes, Floats, Ints
from loadlens.core.model.pace import paced, pause
from loadlens.core.model.series import Channel
from loadlens.core.store.channels import Layout
from loadlens.core.store.entries import Entries
from loadlens.core.store.fingerprint import FINGERPRINT
from loadlens.core.store.folder import Store
from loadlens.core.store.moves import FileState
from loadlens.core.store.recipes import Recipe
from loadlens.core.store.reduce import FACTS
from loadlens.core.store.segment import DamagedSegmentError, Note, Segment

#: Bytes of fields that all snapshots together keep in memory.
CACHE_BYTES = 256 * 2**20

_CACHE: LRUCache[tuple[object, ...], Floats] = LRUCache(CACHE_BYTES, lambda fields: fields.nbytes)
_CACHE_LOCK = Lock()

T = TypeVar("T")


class StoreChangedError(Exception):
    """Numbers that were there have gone, because a segment was damaged or pruned."""


def _as_slice(positions: Ints) -> Ints | slice:
    """Positions that follow each other, as a build's runs do, are copied many times as fast by a slice."""
    in_a_row = len(positions) and (np.diff(positions) == 1).all()
    return slice(int(positions[0]), int(positions[-1]) + 1) if in_a_row else positions


class _Part:
    """A segment's `rows` are the snapshot's `runs`. Of the runs `otherwise`, it has another state of the file."""

    def __init__(self, segment: Segment, rows: Ints, runs: Ints, otherwise: Ints) -> None:
        self.segment, self.rows, self.runs, self.otherwise = segment, rows, runs, otherwise
        self._source, self._target = _as_slice(rows), _as_slice(runs)
        self.span = range(runs.min(), runs.max() + 1) if len(runs) else range(0)

    def has_any(self, runs: Bools) -> bool:
        return bool(runs[self._target].any())

    def copy_fields(self, recipe: Recipe, first: int, out: Floats) -> None:
        """Put the recipe's fields from `first` on in the rows of `out`, which has a column for each run."""
        first += self.segment.columns[recipe.key].first
        out[:, self._target] = self.segment.values(first, first + len(out))[:, self._source]


class _Names(NamedTuple):
    """`entries` under which the snapshot's `runs` may be stored, and the position of each file among them."""

    entries: Entries
    runs: Ints
    positions: dict[str, int]

    @classmethod
    def of(cls, entries: Entries, runs: Ints) -> "_Names":
        return cls(entries, runs, dict(zip(entries.files, range(len(entries)), strict=True)))


def _other_names(entries: Entries, aliases: Mapping[FileState, Sequence[FileState]]) -> list[_Names]:
    """The names and times that the runs' files have had before, in as few sets as hold no file twice."""
    sets: list[dict[str, tuple[int, FileState]]] = []
    for run, state in enumerate(paced(entries.states(), 5000) if aliases else ()):
        for alias in aliases.get(state, ()):
            if alias == state:
                continue
            for by_file in sets:
                if alias[0] not in by_file:
                    by_file[alias[0]] = run, alias
                    break
            else:
                sets.append({alias[0]: (run, alias)})
    found = []
    for by_file in sets:
        runs = np.array([run for run, _ in by_file.values()])
        found.append(_Names.of(entries.in_states(runs, [state for _, state in by_file.values()]), runs))
    return found


class Snapshot:
    """Arrays have a column for each of `entries`, NaN where the store has nothing.

    `layout` is each run's position in `layouts`, and −1 for a run that was never read. `revision` rises
    whenever the numbers or notes may have changed. `fingerprints` are those first stored, and `rewritten` marks
    the runs of which another was stored since, though the size and time were the same.
    """

    def __init__(self, store: Store, entries: Entries) -> None:
        self.store = store
        self.entries = entries
        self._names = [_Names.of(entries, np.arange(len(entries))), *_other_names(entries, store.aliases)]
        self.fingerprints = np.full(len(entries), np.nan)
        self.rewritten = np.zeros(len(entries), dtype=bool)
        self._lock = RLock()
        #: Part of the key of a recipe's cached fields. It is dropped when they may have changed.
        self._editions: dict[str, object] = {}
        self._parts: list[_Part] = []
        self.layouts: list[Layout] = []
        self._known: dict[tuple[Channel, ...], int] = {}
        self.layout = np.full(len(entries), -1)
        self.facts = dict(zip(FACTS, np.full((len(FACTS), len(entries)), np.nan), strict=True))
        self.notes: dict[int, Note] = {}
        self.revision = 0
        self.refresh()

    def refresh(self) -> None:
        """Take in the segments that the store has gained, and forget the numbers of those that it has lost."""
        with self._lock:
            parts = {part.segment: part for part in self._parts}
            fresh = []
            for segment in paced(self.store.segments, 1):
                try:
                    fresh.append(parts.get(segment) or self._take(segment))
                except DamagedSegmentError:
                    self.store.set_aside(segment.path)
                except FileNotFoundError:
                    self.store.scan()
                    return self.refresh()
            if parts.keys() - {part.segment for part in fresh}:
                self._editions = {}
            self._parts = fresh
            self.revision += 1

    def note_error(self, run: int, error: str) -> None:
        """Remember, in memory only, that a run which has numbers could not be read for more."""
        with self._lock:
            self.notes[run] = self.notes.get(run, Note())._replace(error=error)

    def _match(self, segment: Segment) -> _Part:
        found = []
        for entries, runs, positions in self._names:
            by_file = np.fromiter(map(positions.get, segment.entries.files, repeat(-1)), np.int64)
            stamped, alike = segment.entries.alike(entries, by_file)
            rows = np.flatnonzero(alike & (by_file >= 0))
            found.append((rows, runs[by_file[rows]], runs[by_file[~stamped & (by_file >= 0)]]))
        rows, runs = (np.concatenate([match[part] for match in found]) for part in (0, 1))
        return _Part(segment, rows, runs, otherwise=found[0][2])

    def _take_fingerprints(self, runs: Ints, stored: Floats) -> None:
        earlier = self.fingerprints[runs]
        self.rewritten[runs] |= ~np.isnan(earlier) & (earlier != stored)
        self.fingerprints[runs] = np.where(np.isnan(earlier), stored, earlier)

    def _take_notes(self, part: _Part) -> None:
        noted = np.isin(part.rows, list(part.segment.notes))
        for row, run in zip(part.rows[noted].tolist(), part.runs[noted].tolist(), strict=True):
            note, old = part.segment.notes[row], self.notes.get(run, Note())
            frozen = tuple(dict.fromkeys([*old.frozen, *note.frozen]))
            self.notes[run] = Note(note.error, note.warnings or old.warnings, {**old.gaps, **note.gaps}, frozen)

    def _take(self, segment: Segment) -> _Part:
        part = self._match(segment)
        if segment.layout and len(part.rows):
            for name, row in zip(FACTS, segment.values(0, len(FACTS)), strict=True):
                self.facts[name][part.runs] = row[part.rows]
            if FINGERPRINT in segment.columns:
                self._take_fingerprints(part.runs, segment.fingerprints()[part.rows])
            for channels in segment.layouts:
                if channels not in self._known:
                    self._known[channels] = len(self.layouts)
                    self.layouts.append(Layout(channels))
            known = np.array([self._known[channels] for channels in segment.layouts])
            self.layout[part.runs] = known[segment.layout][part.rows]
            for run in self.notes.keys() & part.runs.tolist() if self.notes else ():
                self.notes[run] = self.notes[run]._replace(error=None)
            self._editions = {key: edition for key, edition in self._editions.items() if key not in segment.columns}
        if segment.notes:
            self._take_notes(part)
        return part

    def superseded(self) -> Bools:
        """The runs of whose files another state was stored later."""
        later = np.zeros(len(self.entries), dtype=bool)
        for part in self._parts:
            later[part.otherwise], later[part.runs] = True, False
        return later

    def lacking(self, recipes: Sequence[Recipe], among: Bools) -> list[tuple[list[Recipe], Ints]]:
        """The runs `among` those given that were never read or lack a recipe, grouped by what they lack."""
        by_key = {recipe.key: recipe for recipe in recipes}
        keys = frozenset(by_key)
        covered: dict[frozenset[str], Bools] = {keys: np.zeros(len(among), dtype=bool)}
        for part in (part for part in self._parts if part.segment.layout):
            held = keys.intersection(part.segment.columns)
            covered.setdefault(held, np.zeros(len(among), dtype=bool))[part.runs] = True
        runs = np.flatnonzero(among & ~covered[keys])
        if not len(runs):
            return []
        patterns, pattern = np.unique(np.array(list(covered.values()))[:, runs], axis=1, return_inverse=True)
        groups = []
        for number, flags in enumerate(patterns.T):
            held = frozenset().union(*(run_covered for run_covered, flag in zip(covered, flags, strict=True) if flag))
            if held != keys or not flags.any():
                groups.append(([r for key, r in by_key.items() if key not in held], runs[pattern.ravel() == number]))
        return groups

    def _reading(self, read: Callable[[], T]) -> T:
        pause()
        try:
            return read()
        except (DamagedSegmentError, FileNotFoundError) as error:
            with self._lock:
                if isinstance(error, DamagedSegmentError):
                    self.store.set_aside(error.args[0])
                self.store.scan()
                self.refresh()
            raise StoreChangedError from error

    def _holding(self, recipe: Recipe, wanted: Bools | None) -> list[_Part]:
        parts = [part for part in self._parts if recipe.key in part.segment.columns and len(part.rows)]
        return parts if wanted is None else [part for part in parts if part.has_any(wanted)]

    def _fields(self, recipe: Recipe, first: int, stop: int, wanted: Bools | None) -> Floats:
        out = np.full((stop - first, len(self.entries)), np.nan)
        for part in self._holding(recipe, wanted):
            part.copy_fields(recipe, first, out)
        out.flags.writeable = False
        return out

    def of_runs(self, recipe: Recipe, first: int, stop: int, wanted: Bools) -> Floats:
        """As `values`, from only the segments that have a `wanted` run. The other runs' fields mean nothing."""
        return self._reading(partial(self._fields, recipe, first, stop, wanted))

    def values(self, recipe: Recipe, first: int = 0, stop: int | None = None) -> Floats:
        """A recipe's fields from `first` to `stop`, read-only."""
        stop = recipe.width if stop is None else stop

        with self._lock:
            key = self._editions.setdefault(recipe.key, object()), first, stop
        with _CACHE_LOCK:
            out = _CACHE.get(key)
        if out is None:
            out = self._reading(partial(self._fields, recipe, first, stop, None))
            if out.nbytes < CACHE_BYTES // 4:
                with _CACHE_LOCK:
                    _CACHE[key] = out
        return out

    def of_run(self, recipe: Recipe, run: int) -> Floats:
        """All of a recipe's fields for one run. Only its own segment is read."""
        run = int(run)

        def read() -> Floats:
            for part in reversed(self._parts):  # The newest counts.
                if run in part.span and recipe.key in part.segment.columns and len(rows := part.rows[part.runs == run]):
                    first = part.segment.columns[recipe.key].first
                    return part.segment.values(first, first + recipe.width)[:, rows[0]].copy()
            return np.full(recipe.width, np.nan)

        return self._reading(read)

    def packed(self, recipe: Recipe, wanted: Bools | None = None) -> tuple[Bytes, Ints]:
        """A recipe's bytes, and each run's stretch of them. That of a run that is not `wanted` may be empty."""

        def read() -> tuple[Bytes, Ints]:
            chunks, at = [np.zeros(0, dtype=np.uint8)], 0
            spans = np.zeros((len(self.entries), 2), dtype=np.int64)
            for part in self._holding(recipe, wanted):
                column = part.segment.columns[recipe.key]
                chunks.append(part.segment.packed(column))
                spans[part.runs] = part.segment.spans(column)[part.rows] + at
                at += len(chunks[-1])
            return np.concatenate(chunks), spans

        return self._reading(read)
