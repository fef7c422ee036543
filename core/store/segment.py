"""A segment: one HDF5 file of the store, with some runs' numbers for some recipes. It never changes.

docs/store.md describes the layout.
"""

import io
import json
import os
import secrets
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from weakref import WeakValueDictionary

import h5py
import msgspec
import numpy as np
from numpy.typing import NDArray

from loadlens.core.model import advice
from loadlens.core.model.arrays import Bytes, Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.kernels import kernel
from loadlens.core.model.series import Channel
from loadlens.core.store.compression import compressed, decompressed
from loadlens.core.store.entries import Entries, Entry
from loadlens.core.store.fingerprint import FINGERPRINT
from loadlens.core.store.frozen import Freeze
from loadlens.core.store.listing import SEGMENT_SUFFIX
from loadlens.core.store.recipes import Recipe
from loadlens.core.store.reduce import FACTS, Reduced

FORMAT = "loadlens store"
VERSION = 3
_VERIFIED_BYTES = 8 * 2**20


class DamagedSegmentError(Exception):
    """A segment whose bytes are not those that were written."""


class Note(NamedTuple):
    """What there is to say of a row. With an `error`, the run could not be read and has no numbers."""

    error: str | None = None
    warnings: Sequence[str] = ()
    gaps: Mapping[str, float] = {}
    frozen: Sequence[Freeze] = ()


def _note(error: str | None, warnings: Sequence[str], gaps: Mapping[str, float], frozen: Sequence[Any] = ()) -> Note:
    """From a segment's index. Version 1 has no freezes."""
    return Note(error, warnings, gaps, [Freeze(*freeze) for freeze in frozen])


class StoredColumn(NamedTuple):
    """Where a recipe stands: its rows of `values`, and its stretch of `packed` with that stretch's CRC."""

    first: int
    width: int
    start: int = 0
    stop: int = 0
    check: int = 0


@lru_cache(maxsize=64)
def _positions(keys: tuple[str, ...]) -> dict[str, int]:
    return {key: position for position, key in enumerate(keys)}


class _Columns(Mapping[str, StoredColumn]):
    """A segment's columns in little memory: a large store has a thousand segments with the same thousand keys."""

    def __init__(self, columns: Mapping[str, Sequence[int]]) -> None:
        self._positions = _positions(tuple(columns))
        self._table = np.array(list(columns.values()), dtype=np.int64)

    def __getitem__(self, key: str) -> StoredColumn:
        return StoredColumn(*self._table[self._positions[key]].tolist())

    def __contains__(self, key: object) -> bool:
        return key in self._positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)


@lru_cache(maxsize=64)
def _channels(layout: tuple[tuple[int, str, str, str], ...]) -> tuple[Channel, ...]:
    return tuple(Channel(*channel) for channel in layout)


@dataclass
class Head:
    """A segment's index. One of runs that could not be read has only their notes, and an empty `layout`."""

    results: str
    entries: list[Entry]
    notes: dict[int, Note]
    layouts: list[tuple[Channel, ...]] = field(default_factory=list)
    layout: list[int] = field(default_factory=list)
    columns: dict[str, StoredColumn] = field(default_factory=dict)


@dataclass
class Contents(Head):
    """All that a segment holds. `values` has the `FACTS`, the fingerprint and the recipes' fields, by run."""

    values: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    packed: Bytes = field(default_factory=lambda: np.zeros(0, dtype=np.uint8))


@kernel()
def _copy_spans(data: Bytes, spans: Ints, out: Bytes, places: Ints) -> None:
    """Copy the stretches of `data` that the rows of `spans` mark to their `places` in `out`."""
    for span, at in enumerate(places):
        source, target = data[spans[span, 0] : spans[span, 1]], out[at:]
        for i in range(len(source)):
            target[i] = source[i]


def _room_for(lengths: Ints) -> tuple[Bytes, Ints]:
    """Space for stretches of these lengths end to end, and where each starts."""
    return np.empty(lengths.sum(), dtype=np.uint8), np.cumsum(lengths).reshape(lengths.shape) - lengths


def gather(data: Bytes, spans: Ints) -> Bytes:
    """The stretches of `data` that the rows of `spans` mark, end to end."""
    out, places = _room_for(spans[:, 1] - spans[:, 0])
    _copy_spans(data, spans, out, places)
    return out


def assemble(results: str, recipes: Sequence[Recipe], runs: Sequence[tuple[Entry, Reduced]]) -> Contents:
    """Turn runs' numbers round, so that one field of all the runs lies together."""
    contents = Contents(results, [entry for entry, _ in runs], {})
    known: dict[int, int] = {}
    for row, (_, run) in enumerate(runs):
        if id(run.channels) not in known:
            if run.channels not in contents.layouts:
                contents.layouts.append(run.channels)
            known[id(run.channels)] = contents.layouts.index(run.channels)
        contents.layout.append(known[id(run.channels)])
        if run.warnings or run.gaps or run.frozen:
            contents.notes[row] = Note(None, run.warnings, run.gaps, run.frozen)
    numbers = [np.concatenate([run.facts, [run.fingerprint], run.values]) for _, run in runs]
    contents.values = np.stack(numbers, axis=1)
    lengths = np.stack([run.spans[:, 1] - run.spans[:, 0] for _, run in runs], axis=1)
    packed, places = _room_for(lengths)
    for (_, run), run_places in zip(runs, places.T.copy(), strict=True):
        if run.data:
            _copy_spans(np.concatenate(run.data), run.spans, packed, run_places)
    contents.columns[FINGERPRINT] = StoredColumn(len(FACTS), 1)
    first, start, blocks = len(FACTS) + 1, 0, [contents.packed]
    for recipe, data in zip(recipes, np.split(packed, np.cumsum(lengths.sum(axis=1)))[:-1], strict=True):
        blocks.append(block := compressed(data))
        contents.columns[recipe.key] = StoredColumn(
            first, recipe.width, start, start + len(block), zlib.crc32(block.data)
        )
        first, start = first + recipe.width, start + len(block)
    contents.packed = np.concatenate(blocks)
    return contents


def new_name(after: int = 0, suffix: str = SEGMENT_SUFFIX) -> str:
    """A name that sorts after every segment so far, even if this machine's clock is behind another's."""
    return f"{max(time.time_ns(), after + 1):020d}-{secrets.token_hex(4)}{suffix}"


@contextmanager
def new_file(path: Path) -> Iterator[BinaryIO]:
    """A file of the store. It has a hidden name until it is whole, so a reader sees all of it or none."""
    temporary = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("w+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"The store {path.parent} cannot be written: {error.strerror}. What it held is whole. "
            f"Make room or allow writing there. {advice.OTHER_STORE}"
        ) from None
    finally:
        if temporary.exists():
            temporary.unlink()


@contextmanager
def new_segment(path: Path, head: Head) -> Iterator[h5py.File]:
    """Gives the file, for its numbers. The index is written last, so the head's columns may be filled in meanwhile."""
    with new_file(path) as stream, h5py.File(stream, "w") as file:
        yield file
        file.attrs.update(format=FORMAT, version=VERSION)
        file["index"] = np.frombuffer(zlib.compress(json.dumps(_index(head)).encode(), 1), dtype=np.uint8)


def check_version(path: Path, version: int) -> None:
    if version > VERSION:
        raise InputError(
            f"The store {path.parent} has format version {version}, and this loadlens reads up to {VERSION}. "
            f"Upgrade loadlens. {advice.OTHER_STORE}"
        )


def _index(head: Head) -> dict[str, object]:
    return {
        "results": head.results,
        "entries": [list(column) for column in zip(*head.entries, strict=True)],
        "notes": head.notes,
        "layouts": [[(c.nr, c.name, c.unit, c.description) for c in layout] for layout in head.layouts],
        "layout": head.layout,
        "columns": head.columns,
        "compressed": True,
    }


def parse_index(index: bytes) -> dict[str, Any]:
    try:
        return msgspec.json.decode(index)
    except msgspec.DecodeError:  # Only Python's slower parser takes NaN, and file names that are not Unicode.
        return json.loads(index)


def row_checks(values: Floats) -> NDArray[np.uint32]:
    return np.array([zlib.crc32(row.data) for row in values], dtype="<u4")


def write_segment(path: Path, contents: Contents) -> None:
    values = np.ascontiguousarray(contents.values, dtype="<f8")
    with new_segment(path, contents) as file:
        file["values"], file["checks"], file["packed"] = values, row_checks(values), contents.packed


class Segment:
    """A segment on disk. Its index is read at once, its numbers when asked for, and no handle is kept."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as stream:
                self.size = os.fstat(stream.fileno()).st_size
                index = self._open(stream)
        except PermissionError:
            raise InputError(f"{path} cannot be read. Allow reading it. {advice.OTHER_STORE}") from None
        self.results: str = index["results"]
        self.entries = Entries(*index["entries"])
        self.notes = {int(row): _note(*note) for row, note in index["notes"].items()}
        self.layouts = [_channels(tuple(map(tuple, layout))) for layout in index["layouts"]]
        self.layout: list[int] = index["layout"]
        self.columns = _Columns(index["columns"])
        self.fields = len(self._checks)
        self.is_compressed: bool = index.get("compressed", False)  # The version has no checksum, and the index has.

    def _open(self, stream: io.BufferedReader) -> dict[str, Any]:
        try:
            with h5py.File(stream, "r") as file:
                check_version(self.path, file.attrs["version"])
                self._checks = file["checks"][()]
                self._values_at, self._packed_at = (file[name].id.get_offset() for name in ("values", "packed"))
                return parse_index(zlib.decompress(file["index"][()].tobytes()))
        except (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError, zlib.error) as error:
            raise DamagedSegmentError(self.path) from error

    def _fill(self, out: NDArray[Any], offset: int | None) -> None:
        if out.size:
            with io.FileIO(self.path) as stream:
                stream.seek(offset or 0)
                if stream.readinto(out.data.cast("B")) != out.nbytes:
                    raise DamagedSegmentError(self.path)

    def values(self, first: int, stop: int) -> Floats:
        """Some fields of every run. Plain reads at the dataset's offset spare HDF5's global lock."""
        out = np.empty((stop - first, len(self.entries)), dtype="<f8")
        self._fill(out, (self._values_at or 0) + first * out.strides[0])
        if [zlib.crc32(row.data) for row in out] != self._checks[first:stop].tolist():
            raise DamagedSegmentError(self.path)
        return out

    def fingerprints(self) -> Floats:
        """Of each run's files. Only a segment with the column `FINGERPRINT` has them."""
        first = self.columns[FINGERPRINT].first
        return self.values(first, first + 1)[0]

    def verify(self) -> None:
        """Read the whole file again, and raise `DamagedSegmentError` unless every checksum holds."""
        fresh = Segment(self.path)
        step = _VERIFIED_BYTES // (8 * len(fresh.entries)) + 1
        for first in range(0, fresh.fields, step):
            fresh.values(first, min(first + step, fresh.fields))
        for column in fresh.columns.values():
            fresh.stored(column)

    def spans(self, column: StoredColumn) -> Ints:
        """Each run's stretch of a packed recipe's bytes."""
        last = column.first + column.width
        lengths = np.nan_to_num(self.values(last - 1, last)[0]).astype(np.int64)
        stops = np.cumsum(lengths)
        return np.column_stack([stops - lengths, stops])

    def packed(self, column: StoredColumn) -> Bytes:
        """A recipe's bytes, run after run."""
        return decompressed(self.stored(column)) if self.is_compressed else self.stored(column)

    def stored(self, column: StoredColumn) -> Bytes:
        """The same as the file has them."""
        out = np.empty(column.stop - column.start, dtype=np.uint8)
        self._fill(out, (self._packed_at or 0) + column.start)
        if zlib.crc32(out.data) != column.check:
            raise DamagedSegmentError(self.path)
        return out


_OPEN: WeakValueDictionary[tuple[Path, int, int, int, int], Segment] = WeakValueDictionary()


def open_segment(path: Path) -> Segment:
    """The workbooks of one store share a segment's index, while its file is untouched."""
    try:
        state = path.stat()
    except PermissionError:
        return Segment(path)  # It says what to do.
    key = path, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns
    segment = _OPEN[key] = _OPEN.get(key) or Segment(path)
    return segment
