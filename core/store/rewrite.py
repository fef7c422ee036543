"""Copying rows of segments into a new one, a block at a time: to merge small ones, and to prune."""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from loadlens.core.model.arrays import Bytes
from loadlens.core.store.compression import compressed
from loadlens.core.store.segment import Head, Segment, gather, new_segment, row_checks

BLOCK_BYTES = 8 * 2**20
#: So many small segments become one. A field of 100,000 runs then takes tens of reads, and not hundreds.
MERGED = 16
SMALL_BYTES = 48 * 2**20


class Rows(NamedTuple):
    """Of a segment. None stands for all."""

    segment: Segment
    rows: list[int] | None = None

    @property
    def chosen(self) -> list[int] | slice:
        return slice(None) if self.rows is None else self.rows

    @property
    def _as_it_is(self) -> bool:
        return self.rows is None and self.segment.is_compressed

    def length(self, key: str) -> int:
        """Of `blocks`. Where that takes compressing, it is done twice, so that memory holds one recipe at a time."""
        column = self.segment.columns[key]
        return column.stop - column.start if self._as_it_is else len(self.blocks(key))

    def blocks(self, key: str) -> Bytes:
        """A recipe's packed bytes of these rows, compressed."""
        column = self.segment.columns[key]
        if self._as_it_is or column.stop == column.start:
            return self.segment.stored(column)
        data = self.segment.packed(column)
        return compressed(data if self.rows is None else gather(data, self.segment.spans(column)[self.rows]))


def mergeable(segments: Sequence[Segment]) -> list[Segment]:
    """The newest segment and small ones of the same recipes, oldest first; none until there are `MERGED`.

    They take the newest one's place. So none is among them that has a file which a later segment has too.
    """
    if len(segments) < MERGED:
        return []
    last, recent = segments[-1], segments[-4 * MERGED :]
    small = [
        segment
        for segment in recent
        if segment.layout and segment.size < SMALL_BYTES and segment.path.parent == last.path.parent
    ]
    if len(small) < MERGED or last not in small:
        return []
    found, later, keys = [], set[str](), list(last.columns)
    for segment in reversed(recent):
        if segment in small and later.isdisjoint(segment.entries.files) and list(segment.columns) == keys:
            found.append(segment)
        later.update(segment.entries.files)
    return found[:MERGED][::-1] if len(found) >= MERGED else []


def _head(parts: Sequence[Rows]) -> Head:
    head = Head(parts[0].segment.results, [], {})
    for segment, rows in parts:
        head.layouts += [layout for layout in segment.layouts if layout not in head.layouts]
        numbers = [head.layouts.index(layout) for layout in segment.layouts]
        for row in range(len(segment.entries)) if rows is None else rows:
            if row in segment.notes:
                head.notes[len(head.entries)] = segment.notes[row]
            head.entries.append(segment.entries[row])
            head.layout += [numbers[segment.layout[row]]] if segment.layout else []
    return head


def rewrite(path: Path, parts: Sequence[Rows]) -> None:
    """The parts must have the same recipes in the same order. All that is copied is checked first."""
    head, first = _head(parts), parts[0].segment
    lengths = {key: sum(part.length(key) for part in parts) for key in first.columns}
    with new_segment(path, head) as file:
        values = file.create_dataset("values", (first.fields, len(head.layout)), "<f8")
        checks, step = np.zeros(first.fields, "<u4"), BLOCK_BYTES // (8 * len(head.entries)) + 1
        for start in range(0, first.fields, step):
            stop = min(start + step, first.fields)
            block = np.ascontiguousarray(
                np.hstack([part.segment.values(start, stop)[:, part.chosen] for part in parts])
            )
            values[start:stop], checks[start:stop] = block, row_checks(block)
        file["checks"] = checks
        packed, start = file.create_dataset("packed", (sum(lengths.values()),), np.uint8), 0
        for key, length in lengths.items():
            check = 0
            if length:
                packed[start : start + length] = data = np.concatenate([part.blocks(key) for part in parts])
                check = zlib.crc32(data.data)
            head.columns[key] = first.columns[key]._replace(start=start, stop=start + length, check=check)
            start += length
