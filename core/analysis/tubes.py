"""The normal stress round a circular tube. Lengths are in m, loads in MN and MNm, and stresses in MPa."""

import math
from typing import TypeVar

import numpy as np

from loadlens.core.model.arrays import Floats
from loadlens.core.model.kernels import kernel

Length = TypeVar("Length", float, Floats)

#: Where the stress is counted, in degrees from x towards y.
TUBE_ANGLES = np.arange(0.0, 360.0, 15.0)


def section_area(diameter: float, wall: Length) -> Length:
    """A = π (D² − d²) / 4, in m²."""
    return math.pi * wall * (diameter - wall)


def section_modulus(diameter: float, wall: Length) -> Length:
    """W = π (D⁴ − d⁴) / (32 D), in m³."""
    return section_area(diameter, wall) * (diameter**2 + (diameter - 2 * wall) ** 2) / (8 * diameter)


@kernel()
def around_tube(loads: Floats, sizes: Floats, angles: Floats) -> Floats:
    """Mx sin θ − My cos θ + Fz, with a row for each angle θ. Each row of `loads` is first multiplied by its size.

    With W/A in the size of Fz, that is the stress times W. Without a third row there is no Fz.
    """
    out = np.empty((len(angles), loads.shape[1]))
    mx, my, axial = loads[0], loads[1], loads[2] * sizes[2] if len(loads) > 2 else np.zeros(loads.shape[1])
    for row, angle in enumerate(np.radians(angles)):
        of_mx, of_my = np.sin(angle) * sizes[0], -np.cos(angle) * sizes[1]
        for i in range(len(mx)):
            out[row, i] = of_mx * mx[i] + of_my * my[i] + axial[i]
    return out
