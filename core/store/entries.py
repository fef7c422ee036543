"""The keys of the store's rows."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from loadlens.core.model.arrays import Bools, Ints
from loadlens.core.store.listing import Stamp


class Entry(NamedTuple):
    """One state of a result file, and the stretch of it that was analysed."""

    file: str
    size: int
    mtime: int
    settling: float
    duration: float | None


def _whole_numbers(values: Sequence[int]) -> NDArray[Any]:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:  # The times of a run's many files are summed.
        return np.array(values, dtype=object)


class Entries:
    """Many, kept by column: making an object of each would be most of the work of opening a large store."""

    def __init__(
        self,
        files: Sequence[str],
        sizes: Sequence[int],
        mtimes: Sequence[int],
        settlings: ArrayLike,
        durations: ArrayLike,
    ) -> None:
        self.files, self._sizes, self._mtimes = files, _whole_numbers(sizes), _whole_numbers(mtimes)
        self._settlings = np.asarray(settlings, dtype=float)
        self._durations = np.nan_to_num(np.asarray(durations, dtype=float), nan=np.inf, posinf=np.inf)

    def __len__(self) -> int:
        return len(self.files)

    def __getitem__(self, row: int) -> Entry:
        stamp, duration = (int(self._sizes[row]), int(self._mtimes[row])), float(self._durations[row])
        return Entry(self.files[row], *stamp, float(self._settlings[row]), None if duration == np.inf else duration)

    def __iter__(self) -> Iterator[Entry]:
        return map(self.__getitem__, range(len(self)))

    def stamps(self) -> Iterator[Stamp]:
        return zip(self._sizes.tolist(), self._mtimes.tolist(), strict=True)

    def states(self) -> Iterator[tuple[str, int, int]]:
        return zip(self.files, self._sizes.tolist(), self._mtimes.tolist(), strict=True)

    def in_states(self, rows: Ints, states: Sequence[tuple[str, int, int]]) -> "Entries":
        """These rows' stretches of time, of files in other states."""
        files, sizes, mtimes = ([state[part] for state in states] for part in range(3))
        return Entries(files, sizes, mtimes, self._settlings[rows], self._durations[rows])  # type: ignore[arg-type]

    def alike(self, other: "Entries", rows: Ints) -> tuple[Bools, Bools]:
        """Whether each has the stamp of that row of the other; and whether it has its stretch of time too."""
        stamp = (self._sizes == other._sizes[rows]) & (self._mtimes == other._mtimes[rows])
        return stamp, stamp & (self._settlings == other._settlings[rows]) & (self._durations == other._durations[rows])
