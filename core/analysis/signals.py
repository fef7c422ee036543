"""A signal's window of time, and its preparation."""

import numpy as np

from loadlens.core.model.arrays import Floats

#: Samples on either side of a spike that are replaced with it.
SPIKE_MARGIN = 4


def window(time: Floats, settling: float, duration: float | None) -> slice:
    """The samples left when `settling` seconds are dropped from the start and `duration` seconds are kept.

    A tenth of a step is allowed at each end, because files round their times.
    """
    slack = 0.1 * (time[-1] - time[0]) / max(len(time) - 1, 1)
    start = time[0] + settling
    stop = len(time) if duration is None else np.searchsorted(time, start + duration + slack, side="right")
    return slice(int(np.searchsorted(time, start - slack)), int(stop))


def moving_average(values: Floats, n: int) -> Floats:
    """Centred mean of 2n + 1 samples. Near an end the window narrows on both sides, and so stays centred."""
    index = np.arange(len(values))
    half = np.minimum(n, np.minimum(index, index[::-1]))
    sums = np.concatenate([[0.0], np.cumsum(values - values[0])])
    return values[0] + (sums[index + half + 1] - sums[index - half]) / (2 * half + 1)


def despike(values: Floats, sigma: float = 5.0, tolerance: float = 0.01, iterations: int = 10) -> Floats:
    """Draw a line across each sample whose step exceeds `sigma` deviations of all steps, and its neighbours.

    This repeats until the steps' deviation changes by no more than the share `tolerance`.
    """
    values = np.array(values)
    index = np.arange(len(values))
    deviation = np.diff(values).std() if len(values) > 2 else 0.0
    for _ in range(iterations):
        if not deviation > 0:
            break
        spikes = np.abs(np.diff(values, prepend=values[0])) > sigma * deviation
        flagged = np.convolve(spikes, np.ones(2 * SPIKE_MARGIN + 1))[SPIKE_MARGIN:-SPIKE_MARGIN] > 0
        if flagged.all():  # A steady ramp: every step is large against their scatter, and none is a spike.
            break
        values[flagged] = np.interp(index[flagged], index[~flagged], values[~flagged])
        before, deviation = deviation, np.diff(values).std()
        if abs(deviation - before) <= tolerance * before:
            break
    return values
