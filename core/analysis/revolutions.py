"""How far a bearing turns, and under what load. Angles are in revolutions, and speeds in revolutions a second."""

import numpy as np

from loadlens.core.analysis.rainflow import count_cycles
from loadlens.core.model.arrays import Floats
from loadlens.core.model.kernels import kernel

#: The lower edges of the classes of a swing's amplitude, in degrees, and of an angle's rate, in degrees a second.
#: The last of each has no upper edge. They are part of the store's format.
AMPLITUDES = np.array([0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 30, 45, 90.0])
RATES = np.array([0, 0.01, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15.0])
#: A stretch of `stretch_damage` closes once it has turned through more than this, in degrees.
STRETCH = 0.1


def step_turns(motion: Floats, time: Floats, is_angle: bool) -> Floats:
    """The revolutions of each step between two samples: |Δangle| the short way round, or the mean |speed| × Δt."""
    if is_angle:
        steps = np.diff(motion)
        return np.abs(steps - np.round(steps))
    return (np.abs(motion[1:]) + np.abs(motion[:-1])) / 2 * np.diff(time)


def rolling_damage(turns: Floats, load: Floats, exponent: float) -> float:
    """Σ δ·|load|ᵖ, where each step takes the mean of that power at its ends."""
    with np.errstate(over="ignore", invalid="ignore"):
        powers = np.abs(load) ** exponent
        return float(np.nan_to_num((turns * (powers[1:] + powers[:-1])).sum() / 2, nan=np.inf, posinf=np.inf))


@kernel()
def stretch_damage(degrees: Floats, moment: Floats, exponent: float) -> tuple[float, float]:
    """The degrees turned and Σ |Δangle|·|M|ᵐ, as Pdap's BearingDamage has them.

    A stretch's M is the sum of its moments without the closing sample, over its number of samples with it.
    """
    turned = damage = total = 0.0
    start = 0
    for sample in range(1, len(degrees)):
        total += moment[sample - 1]
        swept = abs(degrees[sample] - degrees[start])
        if swept > STRETCH:
            turned += swept
            damage += swept * abs(total / (sample - start + 1)) ** exponent
            start, total = sample, 0.0
    return turned, damage


def _classes(edges: Floats, values: Floats, weights: Floats) -> Floats:
    """A value that rounding has put just below an edge counts above it."""
    return np.bincount(np.searchsorted(edges, values * (1 + 1e-9), side="right") - 1, weights, len(edges))  # type: ignore[return-value]


def swing_duty(angle: Floats, time: Floats) -> Floats:
    """The reversals; the rainflow cycles, and then the degrees of travel, by `AMPLITUDES`; the seconds by `RATES`."""
    degrees, steps = 360 * np.unwrap(angle, period=1.0), np.diff(time)
    cycles = count_cycles(degrees)
    rates = np.divide(np.abs(np.diff(degrees)), steps, out=np.zeros(len(steps)), where=steps > 0)
    return np.concatenate(
        [
            [max(2 * cycles.counts.sum() - 1, 0)],
            _classes(AMPLITUDES, cycles.ranges / 2, cycles.counts),
            _classes(AMPLITUDES, cycles.ranges / 2, 2 * cycles.counts * cycles.ranges),
            _classes(RATES, rates, steps),
        ]
    )
