"""Decoding chosen channels of stored numbers, a block at a time and without the GIL."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadlens.core.formats.assemble import Fill
from loadlens.core.formats.source import BLOCK_BYTES, Source
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

#: Steps transposed at a time: few enough to stay in the cache while each channel takes its values.
_TILE = 64


class Scaling(NamedTuple):
    """Value = (stored − offset) × gain, for each stored column."""

    gains: Floats
    offsets: Floats

    @classmethod
    def times(cls, gains: Floats) -> "Scaling":
        return cls(gains, np.zeros(len(gains)))


def singles(data: bytes) -> Floats:
    """Little-endian float32 numbers, widened."""
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, "<f4").astype(np.float64)


@kernel(inline="always")
def _scaled(stored: float, gain: float, offset: float) -> float:
    value = (np.float64(stored) - offset) * gain
    return value if abs(value) < np.inf else np.nan


@kernel()
def _transpose(steps: NDArray, columns: Ints, gains: Floats, offsets: Floats, out: Floats, at: int) -> None:
    """A channel's values are put side by side before they are scaled, which then takes many at once."""
    own = np.empty(_TILE, dtype=steps.dtype)
    for first in range(0, len(steps), _TILE):
        # Unsigned positions spare the test for an index counted from the end, and slices would cost more than a tile.
        count, source, target = np.uint64(min(_TILE, len(steps) - first)), np.uint64(first), np.uint64(at + first)
        for row in range(len(columns)):
            if columns[row] >= 0:
                column = np.uint64(columns[row])
                gain, offset = gains[column], offsets[column]
                for i in range(count):
                    own[i] = steps[source + i, column]
                for i in range(count):
                    out[row, target + i] = _scaled(own[i], gain, offset)


@kernel()
def _copy(stored: NDArray, low: int, high: int, stride: int, columns: Ints, gains: Floats, out: Floats) -> None:
    for row, column in enumerate(columns):
        if low <= column <= high:
            first, gain = (column - low) * stride, gains[column]
            own, target = stored[first : first + out.shape[1]], out[row]
            for i in range(len(own)):
                target[i] = _scaled(own[i], gain, 0.0)


def from_steps(source: Source, start: int, dtype: str, samples: int, scaling: Scaling) -> Fill:
    """For a file that holds step after step from byte `start`."""
    width = len(scaling.gains)
    size = width * np.dtype(dtype).itemsize
    count = max(1, BLOCK_BYTES // size)

    def fill(columns: Ints, out: Floats) -> None:
        wanted = min(samples, out.shape[1])
        spans = ((start + at * size, min(count, wanted - at) * size) for at in range(0, wanted, count))
        for i, data in enumerate(source.spans(spans)):
            _transpose(np.frombuffer(data, dtype).reshape(-1, width), columns, *scaling, out, i * count)

    return fill


def from_channels(source: Source, start: int, stride: int, gains: Floats) -> Fill:
    """For a file that holds channel after channel from byte `start`, each of `stride` int16 values."""
    count = max(1, BLOCK_BYTES // max(1, 2 * stride))

    def fill(columns: Ints, out: Floats) -> None:
        batches: dict[int, list[int]] = {}
        for column in sorted(columns[columns >= 0].tolist()):
            batches.setdefault(column // count, []).append(column)
        ends = [(batch[0], batch[-1]) for batch in batches.values()]
        spans = ((start + 2 * low * stride, 2 * (high - low + 1) * stride) for low, high in ends)
        for data, (low, high) in zip(source.spans(spans), ends, strict=True):
            _copy(np.frombuffer(data, "<i2", len(data) // 2), low, high, stride, columns, gains, out)

    return fill


def from_table(values: Floats) -> Fill:
    """For numbers in memory, with a row for each step."""
    scaling = Scaling.times(np.ones(values.shape[1]))
    values.flags.writeable = False
    return lambda columns, out: _transpose(values[: out.shape[1]], columns, *scaling, out, 0)
