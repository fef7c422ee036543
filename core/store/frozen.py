"""Noticing channels that freeze, as when a crash leaves zero bytes in a file of the right size.

Pitch, speeds, power and torques stop dead in sound runs. So a freeze is either a standstill of all a file's
channels at once, or that of a load on the structure, which rings on whatever the controller does.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from loadlens.core.analysis.standstill import standstills
from loadlens.core.analysis.units import unit_key
from loadlens.core.model.arrays import Floats
from loadlens.core.model.series import Channel, TimeSeries

#: A single load must stand still for this share of the run, and for a second.
LEAST_SHARE = 0.02
#: These hold one channel after another, so zero bytes at the end of a file wipe out its last channels.
_BY_CHANNEL = ("HAWC2", "NetCDF")
#: Channels that are decoded at a time, when all must be looked at.
_CHUNK = 32
#: Samples of a standstill that are looked at before the rest.
_FIRST_LOOK = 8

_LOAD_UNIT = re.compile(r"[km]?nm?")
_STRUCTURE = re.compile(r"root|blade|flap|edge|spn|tower|twr|hub|yawbr|bearing|shaft|lss|\b[fm][xyz]", re.I)
#: What a controller or a brake holds, and loads that cease: those of the air, the sea, ice and contact.
_MAY_REST = re.compile(
    r"pitch|speed|spd|azimuth|power|pwr|torq|tq|brak|gen|demand|actuat|friction|damper|control|dll|status"
    r"|wind|aero|^rt|^a?b\dn\d|wave|hydro|\bice|contact|extern|applied",
    re.I,
)
_MOTION_UNIT = re.compile(r"(deg|rad)(/s2?)?|rpm|[km]?w|m/s|s")


class Freeze(NamedTuple):
    """The channel of this number stands still from `start` to `end`, in seconds. None stands for every channel."""

    channel: int | None
    start: float
    end: float


@lru_cache(maxsize=4096)
def _may_rest(channel: Channel) -> bool:
    return bool(_MAY_REST.search(channel.name) or _MOTION_UNIT.fullmatch(unit_key(channel.unit)))


@lru_cache(maxsize=4096)
def _is_structural(channel: Channel) -> bool:
    is_load = _LOAD_UNIT.fullmatch(unit_key(channel.unit)) and _STRUCTURE.search(channel.name)
    return bool(is_load) and not _may_rest(channel)


class FreezeWatch:
    """Reads a run's channels for others, and looks at them on the way. `kept` are the samples that are analysed."""

    def __init__(self, series: TimeSeries, kept: slice) -> None:
        self._series, self._kept = series, kept
        self._found: dict[int | None, Freeze] = {}
        self._tried: set[tuple[int, int]] = set()
        self._wiped: range | None = None

    def freezes(self) -> tuple[Freeze, ...]:
        return (self._found[None],) if None in self._found else tuple(self._found.values())

    def read(self, positions: Sequence[int]) -> Floats:
        rows = self._series.read(positions)
        if None not in self._found:
            stretches = standstills(rows, self._kept.start, self._kept.stop)
            for row in stretches[:, 1].nonzero()[0].tolist():
                start, stop = stretches[row].tolist()
                self._judge(self._series.channels[positions[row]], start, stop, rows)
            if self._series.format in _BY_CHANNEL:
                self._look_for_wiped(positions, rows)
        return rows

    def _judge(self, channel: Channel, start: int, stop: int, rows: Floats) -> None:
        time = self._series.time
        begin, end = float(time[start]), float(time[stop - 1])
        if (start, stop) not in self._tried:
            self._tried.add((start, stop))
            # A cut may fall inside a row of the file, and some channels then keep one more sample.
            inside = slice(start + 1, stop - 1)
            if _at_rest(rows[:, inside]) and self._all_stop(inside):
                self._found[None] = Freeze(None, begin, end)
        if _is_structural(channel) and end - begin >= max(1.0, LEAST_SHARE * (time[-1] - time[0])):
            self._found[channel.nr] = Freeze(channel.nr, begin, end)

    def _all_stop(self, stretch: slice) -> bool:
        """Whether every channel stands still there, and one among them has no cause to."""
        channels, unexplained = self._series.channels, False
        for first in range(0, len(channels), _CHUNK):
            positions = range(first, min(first + _CHUNK, len(channels)))
            rows = self._series.read(positions)
            if not _at_rest(rows[:, stretch]):
                return False
            moved = (np.ptp(rows[:, : stretch.start - 1], axis=1) > 0) & ~_are_clocks(rows[:, stretch])
            unexplained |= any(not _may_rest(channels[first + row]) for row in np.flatnonzero(moved))
        return unexplained

    def _look_for_wiped(self, positions: Sequence[int], rows: Floats) -> None:
        """Channels that are zero throughout, as are all after them, with two or more loads among those."""
        for row in np.flatnonzero(rows[:, -1] == 0).tolist():
            if rows[row].any():
                continue
            if self._wiped is None:
                self._wiped = self._last_zero_channels()
            if positions[row] in self._wiped:
                number, time = self._series.channels[positions[row]].nr, self._series.time
                self._found[number] = Freeze(number, float(time[0]), float(time[-1]))

    def _last_zero_channels(self) -> range:
        channels = self._series.channels
        first = len(channels)
        while first and not self._series.read([first - 1]).any():
            first -= 1
        return range(first, len(channels)) if sum(map(_is_structural, channels[first:])) >= 2 else range(0)


def _are_clocks(rows: Floats) -> np.ndarray:
    """The rows that rise by even steps, as the time does."""
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(rows, axis=1)
        return (steps.min(axis=1) > 0) & (steps.max(axis=1) < 1.5 * steps.min(axis=1))


def _at_rest(rows: Floats) -> bool:
    """Whether nothing but time moves in these rows. In a sound run, their first few samples settle that."""
    if rows.shape[1] > 1 and (rows[:, 1:_FIRST_LOOK] < rows[:, :1]).any():  # No clock goes back.
        return False
    moving = rows[((rows != rows[:, :1]) & ~np.isnan(rows)).any(axis=1)]
    return bool(_are_clocks(moving).all())
