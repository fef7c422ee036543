"""Wind climates."""

import math
from dataclasses import dataclass

#: Reference wind speed in m/s of each IEC 61400-1 class. Its mean wind speed is 0.2 of that.
IEC_VREF = {1: 50.0, 2: 42.5, 3: 37.5}


@dataclass(frozen=True)
class Weibull:
    """A Weibull distribution of wind speed, with scale `a` in m/s and shape `k`."""

    a: float
    k: float

    @classmethod
    def from_mean(cls, mean: float, k: float = 2.0) -> "Weibull":
        """A = mean / Γ(1 + 1/k)."""
        return cls(mean / math.gamma(1 + 1 / k), k)

    @property
    def mean(self) -> float:
        return self.a * math.gamma(1 + 1 / self.k)


@dataclass(frozen=True)
class WindTable:
    """Frequencies, as fractions, of 1 m/s bins centred on `speeds`, which rise."""

    speeds: tuple[float, ...]
    frequencies: tuple[float, ...]


Climate = Weibull | WindTable
