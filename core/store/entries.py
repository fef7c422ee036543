"""The keys of the store's rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from loadlens.core.store.listing import Stamp


class Entry(NamedTuple):
    """One state of a result file, and the stretch of it that was analysed."""

    file: str
    size: int
    mtime: int
    settling: float
    duration: float | None


@dataclass(frozen=True)
class Entries:
    """Many, kept by column: making an object of each would be most of the work of opening a large store."""

    files: list[str]
    sizes: list[int]
    mtimes: list[int]
    settlings: list[float]
    durations: list[float | None]

    def __len__(self) -> int:
        return len(self.files)

    def __getitem__(self, row: int) -> Entry:
        return Entry(self.files[row], self.sizes[row], self.mtimes[row], self.settlings[row], self.durations[row])

    def __iter__(self) -> Iterator[Entry]:
        return map(Entry._make, self.keys())

    def keys(self) -> Iterator[tuple[str, int, int, float, float | None]]:
        return zip(self.files, self.sizes, self.mtimes, self.settlings, self.durations, strict=True)

    def stamps(self) -> Iterator[Stamp]:
        return zip(self.sizes, self.mtimes, strict=True)
