"""The peaks of a signal."""

import numpy as np

from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.kernels import kernel


@kernel()
def window_peaks(signal: Floats, time: Floats, window: float) -> Ints:
    """The samples that are the largest within half a window on either side. Of equal ones, the first counts.

    A sample of −∞ is no peak.
    """
    n = len(signal)
    reach = window / 2 + 0.01 * (time[-1] - time[0]) / max(n - 1, 1)  # Times are rounded in files.
    found, count, i = np.empty(n, dtype=np.int64), 0, 0
    while i < n:
        after = i + 1
        while after < n and time[after] - time[i] <= reach and signal[after] <= signal[i]:
            after += 1
        if signal[i] > -np.inf and (after == n or time[after] - time[i] > reach):
            before = i - 1
            while before >= 0 and time[i] - time[before] <= reach and signal[before] < signal[i]:
                before -= 1
            if before < 0 or time[i] - time[before] > reach:
                found[count] = i
                count += 1
        i = after
    return found[:count].copy()


def in_sector(azimuths: Floats, blades: int, sector: tuple[float, float]) -> Bools:
    """When each blade is in a sector, ends included. `azimuths` has a row in degrees for each, or for the first."""
    if len(azimuths) < blades:
        azimuths = azimuths + 360 / blades * np.arange(blades)[:, None]
    start, end = sector
    return (azimuths - start) % 360 <= (end - start if end > start else end - start + 360)


def crossing_peaks(signal: Floats) -> Ints:
    """The largest sample from each upward crossing of zero to the next, or to the end."""
    starts = np.flatnonzero((signal[:-1] <= 0) & (signal[1:] > 0)) + 1
    if not len(starts):
        return starts
    rest, rest_starts = signal[starts[0] :], starts - starts[0]
    tops = np.flatnonzero(
        rest == np.repeat(np.maximum.reduceat(rest, rest_starts), np.diff(rest_starts, append=len(rest)))
    )
    return tops[np.searchsorted(tops, rest_starts)] + starts[0]
