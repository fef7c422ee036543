"""Whether a run was sampled at a constant rate."""

import numpy as np

from loadlens.core.model.arrays import Floats

#: Beyond this many seconds a clock counts from some date, and cannot have been kept in single precision.
_LONGEST_SINGLE = 1e5
#: Samples that are compared at a time.
_BLOCK = 2**18


def even_step(time: Floats) -> float | None:
    """The time step, if the steps differ only by the file's rounding; else None.

    Every time must lie on the line from the first to the last, to within its last printed digit or single
    precision. More than a quarter of a step is never put down to rounding, so a missing sample shows.
    """
    if len(time) < 2 or time[-1] <= time[0]:
        return None
    step = float(time[-1] - time[0]) / (len(time) - 1)
    parts = ((at, time[at : at + _BLOCK]) for at in range(0, len(time), _BLOCK))
    error = max(np.abs(part - (time[0] + step * np.arange(at, at + len(part)))).max() for at, part in parts)
    largest = max(abs(time[0]), abs(time[-1]))
    single = largest * 2.0**-23 if largest < _LONGEST_SINGLE else 0.0
    if error > step / 4:
        return None
    return step if error <= max(step / 1000, single) or error <= 1.001 * _last_digit(time) else None


def _last_digit(time: Floats) -> float:
    """What the last digit of the largest time is worth, had all been printed with as few as they need."""
    sizes = np.abs(np.concatenate([time[:500], time[-500:]]))
    sizes = sizes[sizes > 0]
    decades = 10.0 ** np.floor(np.log10(sizes))
    for decimals in range(13):
        scaled = sizes / decades * 10.0**decimals
        if np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0):
            return float(decades.max()) / 10.0**decimals
    return 0.0
