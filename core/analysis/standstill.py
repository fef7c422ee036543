"""Stretches in which a signal that was moving stops dead."""

import numpy as np

from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

#: A standstill has at least this many equal samples.
LEAST_SAMPLES = 20
#: Of this many steps before it, three quarters must have moved the signal.
_STEPS_BEFORE = 16
#: One of the last two steps must be this many times the signal's smallest, which is about its resolution.
_ABRUPT = 8.0


@kernel()
def _stops_dead(signal: Floats, start: int) -> bool:
    """A signal that dies away reaches its last value by its smallest steps. One that is cut off does not."""
    if start < _STEPS_BEFORE:
        return False
    moving = 0
    for i in range(start - _STEPS_BEFORE, start):
        moving += signal[i + 1] != signal[i]
    if 4 * moving < 3 * _STEPS_BEFORE:
        return False
    last = max(abs(signal[start] - signal[start - 1]), abs(signal[start - 1] - signal[start - 2]))
    for i in range(start):  # noqa: SIM110 (numba compiles no generator)
        if 0 < _ABRUPT * abs(signal[i + 1] - signal[i]) < last:
            return True
    return False


@kernel()
def standstills(signals: Floats, first: int, stop: int) -> Ints:
    """For each row, the start and the stop of its longest sudden standstill; both 0 if it has none.

    Only those count that reach into the samples from `first` to `stop`. Most samples are never looked at.
    """
    out = np.zeros((len(signals), 2), dtype=np.int64)
    stride, count = LEAST_SAMPLES // 2, signals.shape[1]
    for row in range(len(signals)):
        signal, at = signals[row], max(first - stride, 0)
        while at < stop and at + stride < count:
            if signal[np.uint64(at)] != signal[np.uint64(at + stride)]:  # Unsigned, so never counted from the end.
                at += stride
                continue
            start, end = at, at + 1
            while start > 0 and signal[start - 1] == signal[at]:
                start -= 1
            level = signal[at]
            while end < count and signal[np.uint64(end)] == level:
                end += 1
            longest = end - start >= max(LEAST_SAMPLES, out[row, 1] - out[row, 0])
            if longest and end > first and start + 1 < stop and _stops_dead(signal, start):
                out[row, 0], out[row, 1] = start, end
            at = max(end, at + 1)
    return out
