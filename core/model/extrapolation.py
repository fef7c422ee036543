"""The settings of the 50-year load."""

from dataclasses import dataclass

#: The least and greatest value of each setting that is a number.
LIMITS = {
    "peak_window": (0.001, 600.0),
    "max_shape": (-1.0, 1.0),
    "max_width": (0.001, 100.0),
    "resamples": (20, 10_000),
    "exceedance": (1e-15, 0.1),
    "seed": (0, 2**32),
    "sector": (0.0, 360.0),
}


@dataclass(frozen=True)
class Extrapolation:
    """`dlc` is a bare id, or None for 1.1 and else 1.2. `sector` is in degrees, and wraps if it ends lower."""

    dlc: str | None = None
    peak_window: float = 10.0
    sector: tuple[float, float] = (170.0, 190.0)
    max_shape: float = -0.1
    max_width: float = 0.15
    resamples: int = 200
    seed: int = 0
    exceedance: float = 3.8e-7
    force: bool = False
