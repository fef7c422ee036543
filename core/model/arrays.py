"""Names for the array types in signatures, and arrays of objects."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Objects = NDArray[np.object_]


def objects(values: Sequence[object]) -> Objects:
    return np.fromiter(values, object, len(values))


Bytes = NDArray[np.uint8]
