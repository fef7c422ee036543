"""The record of runs that have got another name or time. Segments never change, so it stands beside them."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from loadlens.core.model.pace import paced
from loadlens.core.store.segment import FORMAT, VERSION, DamagedSegmentError, check_version, new_file, parse_index

#: One state of a run's files: the run's path, and the sums of their sizes and of their times in ns.
FileState = tuple[str, int, int]


class Move(NamedTuple):
    """The run that was `old` is now `new`. Its stored numbers still hold if the content is known to be the `same`."""

    old: FileState
    new: FileState
    same: bool


@dataclass(frozen=True, eq=False)
class MoveRecord:
    """The moves that one build found. Its name places it in the order of the segments."""

    path: Path
    results: str
    moves: list[Move]

    @classmethod
    def read(cls, path: Path) -> "MoveRecord":
        try:
            record = parse_index(zlib.decompress(path.read_bytes()))
        except FileNotFoundError:
            raise
        except (OSError, ValueError, zlib.error) as error:
            raise DamagedSegmentError(path) from error
        check_version(path, record["version"])
        old, new = (zip(*record[side], strict=True) for side in ("old", "new"))
        return cls(path, record["results"], list(map(Move, old, new, record["same"])))

    def write(self) -> None:
        old, new, same = zip(*self.moves, strict=True)
        record = {"format": FORMAT, "version": VERSION, "results": self.results, "same": same}
        record |= {"old": list(zip(*old, strict=True)), "new": list(zip(*new, strict=True))}
        with new_file(self.path) as stream:
            stream.write(zlib.compress(json.dumps(record).encode(), 1))


def same_content(records: Iterable[MoveRecord]) -> dict[FileState, tuple[FileState, ...]]:
    """For each state in the records, all the states that have its content, itself among them."""
    groups: dict[FileState, tuple[FileState, ...]] = {}
    for record in records:
        for old, new, same in paced(record.moves, 5000):
            if not same or old == new:
                continue
            if old in groups or new in groups:
                group = tuple(dict.fromkeys((*groups.get(old, (old,)), *groups.get(new, (new,)))))
                groups.update(dict.fromkeys(group, group))
            else:
                groups[old] = groups[new] = (old, new)
    return groups
