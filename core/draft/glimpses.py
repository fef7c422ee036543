"""A look into single runs, for what neither their records nor their names tell."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from loadlens.core.formats.resampled import mean_step
from loadlens.core.model.errors import InputError
from loadlens.core.model.pace import pause
from loadlens.core.model.series import Channel
from loadlens.core.store.build import Progress, cores
from loadlens.core.store.listing import Listing
from loadlens.core.workbook.channels import horizontal_wind

#: Runs that are opened to learn the channels.
SAMPLED_RUNS = 5


class Glimpse(NamedTuple):
    """A run's times in s, and the mean of its horizontal wind speed in m/s if it has such a channel."""

    format: str
    channels: tuple[Channel, ...]
    t0: float
    t_end: float
    step: float
    wind: float | None


class Glimpses:
    """Each run is opened once at most. `errors` says why one could not be."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._seen: dict[str, Glimpse | None] = {}
        self.errors: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._seen)

    def __call__(self, file: str) -> Glimpse | None:
        if file not in self._seen:
            pause()
            try:
                self._seen[file] = self._look(file)
            except InputError as error:
                self._seen[file], self.errors[file] = None, str(error)
        return self._seen[file]

    def _look(self, file: str) -> Glimpse:
        series = self._listing.open(file)
        positions, time = list(map(series.channels.index, horizontal_wind(series.channels))), series.time
        speeds = np.linalg.norm(series.read(positions), axis=0) if positions else np.zeros(0)
        wind = float(speeds[np.isfinite(speeds)].mean()) if np.isfinite(speeds).any() else None
        return Glimpse(series.format, series.channels, float(time[0]), float(time[-1]), mean_step(time), wind)

    def seen(self) -> list[Glimpse]:
        """Of the runs that have been opened so far."""
        return list(filter(None, list(self._seen.values())))

    def mean_wind(self, file: str) -> float | None:
        glimpse = self(file)
        return glimpse and glimpse.wind

    def known_wind(self, file: str) -> float | None:
        """The mean wind of a run that has been looked into."""
        return self.mean_wind(file) if file in self._seen else None

    def of_all(self, files: Sequence[str], progress: Progress | None) -> None:
        """Look into many runs, on all cores."""
        new = [file for file in files if file not in self._seen]
        pool = ThreadPoolExecutor(cores(), thread_name_prefix="loadlens-draft")
        try:
            for done, _ in enumerate(pool.map(self, new), 1):
                if progress:
                    progress(done, len(new))
        finally:
            pool.shutdown(cancel_futures=True)

    def sample(self, files: Sequence[str], count: int = SAMPLED_RUNS) -> list[Glimpse]:
        """Of so many readable runs, from all over the list."""
        step, found = math.ceil(len(files) / count), list[Glimpse]()
        for file in (file for start in range(step) for file in files[start::step]):
            found += filter(None, [self(file)])
            if len(found) == count:
                break
        return found

    def usual_channels(self, files: Sequence[str]) -> tuple[Channel, ...]:
        """The commonest list of channels among a sample."""
        seen = Counter(glimpse.channels for glimpse in self.sample(files))
        if not seen:
            raise InputError(f"None of the result files in {self._listing.root} can be read. {self.errors[files[0]]}")
        return seen.most_common(1)[0][0]
