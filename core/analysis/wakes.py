"""The turbulence that neighbours add, by Frandsen's model in IEC 61400-1."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.model.arrays import Floats
from loadlens.core.model.site import Neighbour, ThrustCurve, Turbine, Turbulence

#: A wake reaches so many rotor diameters, and covers so many degrees of the wind's direction.
REACH, WIDTH = 10.0, 21.6


def ambient_sigma(turbulence: Turbulence, speeds: Floats) -> Floats:
    """A site file's σ at these speeds. Beyond its own, σ follows the shape of the class's curve."""
    nearest = np.clip(speeds, turbulence.speeds[0], turbulence.speeds[-1])
    growth = normal_turbulence(1.0, speeds) / normal_turbulence(1.0, nearest)
    return np.interp(nearest, turbulence.speeds, turbulence.sigma) * growth


@lru_cache(maxsize=8192)
def _cover(neighbours: tuple[Neighbour, ...], directions: tuple[float | None, ...]) -> Floats:
    """The share of each sector (a column) that each neighbour's wake covers. The nearest counts where they overlap."""
    bearing, distance = np.array([neighbour[1:] for neighbour in neighbours], dtype=float).T
    centres = np.array([direction or 0.0 for direction in directions]) % 360
    rising = np.sort(centres)
    borders = (rising + np.append(rising[1:], rising[0] + 360)) / 2
    edges = np.unique(
        np.concatenate([[0, 360], borders % 360, (bearing - WIDTH / 2) % 360, (bearing + WIDTH / 2) % 360])
    )
    middles, widths = (edges[1:] + edges[:-1])[:, None] / 2, np.diff(edges)
    sector = abs((middles - centres + 180) % 360 - 180).argmin(axis=1)
    nearest = np.where(abs((middles - bearing + 180) % 360 - 180) < WIDTH / 2, distance, np.inf)
    cover = np.zeros((len(neighbours), len(centres)))
    np.add.at(cover, (nearest.argmin(axis=1), sector), widths * np.isfinite(nearest.min(axis=1)))
    return cover / np.maximum(np.bincount(sector, widths, len(centres)), 1e-12)


def wake_times(turbine: Turbine, speeds: Floats) -> Floats:
    """By neighbour and speed: the share of that wind that comes through its wake."""
    assert turbine.neighbours
    frequency, a, k = np.array([sector[1:] for sector in turbine.sectors]).T[:, :, None]
    with np.errstate(divide="ignore", over="ignore"):
        scaled = np.maximum(speeds, 1e-3) / a
        density = np.log(frequency * k / a) + (k - 1) * np.log(scaled) - np.minimum(scaled**k, 1e6)
    density = np.exp(density - density.max(axis=0))
    directions = tuple(sector.direction for sector in turbine.sectors)
    return _cover(turbine.neighbours, directions) @ (density / density.sum(axis=0))


def wake_sigma(neighbours: Sequence[Neighbour], speeds: Floats, ambient: Floats, thrust: ThrustCurve | None) -> Floats:
    """σ within each neighbour's wake. With no curve, the thrust coefficient is 7 m/s over the speed."""
    coefficient = np.interp(speeds, *thrust) if thrust else 7 / np.maximum(speeds, 1e-3)
    distance, root = np.array([neighbour.distance for neighbour in neighbours])[:, None], np.sqrt(coefficient)
    return np.hypot(ambient, speeds * root / (1.5 * root + 0.8 * distance))


def effective_sigma(turbine: Turbine, speeds: Floats, slopes: Floats, thrust: ThrustCurve | None) -> Floats:
    """By slope and speed: σ_eff = (Σ p·σᵐ)^(1/m) over the directions. Turbulence that has its wakes stays as it is."""
    assert turbine.turbulence
    ambient = ambient_sigma(turbine.turbulence, speeds)
    if turbine.turbulence.effective or not turbine.neighbours:
        return np.broadcast_to(ambient, (len(slopes), len(speeds)))
    times, inside, m = (
        wake_times(turbine, speeds),
        wake_sigma(turbine.neighbours, speeds, ambient, thrust),
        slopes[:, None],
    )
    return ((1 - times.sum(axis=0)) * ambient**m + (times * inside ** m[:, None]).sum(axis=1)) ** (1 / m)
