"""Extreme loads: simultaneous components, characteristic values and envelopes."""

import math

import numpy as np

from loadlens.core.analysis.statistics import extent
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel

COMPONENTS = ("Fx", "Fy", "Fz", "Fres", "Mx", "My", "Mz", "Mres")
KINDS = ("max", "min")

#: Directions of a load rose in degrees. Ranges repeat after half a turn.
ROSE_ANGLES = np.arange(0.0, 180.0, 15.0)


def simultaneous_loads(loads: Floats, time: Floats) -> Floats:
    """The eight `COMPONENTS` and the time, at the first maximum and the first minimum of each.

    `loads` has the rows Fx, Fy, Fz, Mx, My, Mz. The result's axes are component, kind, and the nine values.
    """
    fx, fy, fz, mx, my, mz = loads
    table = np.array([fx, fy, fz, np.hypot(fx, fy), mx, my, mz, np.hypot(mx, my), time])
    instants = np.column_stack([table[:-1].argmax(axis=1), table[:-1].argmin(axis=1)])
    return table.T[instants]


def characteristic_maximum(values: Floats, groups: Ints, method: str) -> tuple[float, int]:
    """The governing value among runs' maxima, and the position of the run nearest to it.

    `max` takes the largest. `mean` takes each group's mean and `upper_half` the mean of its larger half,
    rounded up; then the worst group governs. Of equal values the first counts. Negate minima to use this.
    """
    if method == "max":
        best = int(values.argmax())
        return float(values[best]), best
    order = np.lexsort((-values, groups))
    starts = np.flatnonzero(np.diff(groups[order], prepend=groups.min() - 1))
    levels = []
    for members in sorted(np.split(order, starts[1:]), key=np.min):
        used = members[: math.ceil(len(members) / 2)] if method == "upper_half" else members
        levels.append((float(values[used].mean()), members))
    level, members = max(levels, key=lambda pair: pair[0])
    members = np.sort(members)
    # The two runs of a pair are equally near their mean but for rounding, which must not pick between them.
    distance = np.abs(values[members] - level)
    return level, int(members[np.argmax(distance <= distance.min() + 1e-12 * abs(level))])


@kernel()
def project(x: Floats, y: Floats, angles: Floats) -> Floats:
    """x·cos θ + y·sin θ, with a row for each angle θ in degrees."""
    out = np.empty((len(angles), len(x)))
    for row, angle in enumerate(np.radians(angles)):
        cosine, sine = np.cos(angle), np.sin(angle)
        for i in range(len(x)):
            out[row, i] = cosine * x[i] + sine * y[i]
    return out


@kernel()
def _chain(x: Floats, y: Floats, order: Ints) -> Ints:
    chain = np.empty(len(order), dtype=np.int64)
    n = 0
    for c in order:
        while n >= 2:
            a, b = chain[n - 2], chain[n - 1]
            if (x[b] - x[a]) * (y[c] - y[a]) > (y[b] - y[a]) * (x[c] - x[a]):
                break
            n -= 1
        chain[n] = c
        n += 1
    return chain[: n - 1]


@kernel()
def _outer_points(x: Floats, y: Floats) -> Ints:
    """The points not strictly inside the octagon of the outermost ones, which spares sorting the rest."""
    corners = np.empty(9, dtype=np.int64)
    corners[4], corners[0], _ = extent(x)
    corners[6], corners[2], _ = extent(y)
    width, height = x[corners[0]] - x[corners[4]], y[corners[2]] - y[corners[6]]
    corners[5], corners[1], _ = extent(height * x + width * y)
    corners[7], corners[3], _ = extent(width * y - height * x)
    corners[8] = corners[0]
    outer = np.full(len(x), (corners == corners[0]).all())
    for side in range(8):
        a, b = corners[side], corners[side + 1]
        x0, y0, dx, dy = x[a], y[a], x[b] - x[a], y[b] - y[a]
        for i in range(len(x) if a != b else 0):
            outer[i] |= dx * (y[i] - y0) <= dy * (x[i] - x0)
    return np.flatnonzero(outer)


def convex_hull(x: Floats, y: Floats) -> Ints:
    """Positions of the hull's corners, anticlockwise (Andrew's method). Of equal points, the first."""
    x, y = np.ascontiguousarray(x), np.ascontiguousarray(y)
    order = _outer_points(x, y)
    order = order[np.lexsort((y[order], x[order]))]
    order = order[np.concatenate([[True], (np.diff(x[order]) != 0) | (np.diff(y[order]) != 0)])]
    if len(order) < 3:
        return order
    return np.concatenate([_chain(x, y, order), _chain(x, y, order[::-1].copy())])
