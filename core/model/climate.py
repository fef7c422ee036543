"""Wind climates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from loadlens.core.model.arrays import Floats

#: Reference wind speed in m/s of each IEC 61400-1 class. Its mean wind speed is 0.2 of that.
IEC_VREF = {1: 50.0, 2: 42.5, 3: 37.5}
#: Turbulence intensity at 15 m/s of each category.
IEC_IREF = {"a+": 0.18, "a": 0.16, "b": 0.14, "c": 0.12}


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


@dataclass(frozen=True)
class Histogram:
    """Frequencies, as fractions that sum to 1, of the bins between rising `edges` in m/s."""

    edges: tuple[float, ...]
    frequencies: tuple[float, ...]

    @property
    def mean(self) -> float:
        return sum(
            share * (low + high) / 2 for share, (low, high) in zip(self.frequencies, pairwise(self.edges), strict=True)
        )


@dataclass(frozen=True, eq=False)
class Mixture:
    """Weibull distributions that each hold for a fraction of the time, along the arrays' last axis.

    With an axis before that, it is many climates, and their probabilities have that axis too. `tables` has those
    of them, by position, that are known as frequency tables. A table takes the place of its distributions.
    """

    frequency: Floats
    a: Floats
    k: Floats
    tables: Mapping[int, Histogram] = field(default_factory=dict)

    @classmethod
    def of(cls, climates: Sequence[Sequence[tuple[float, float, float]]]) -> "Mixture":
        """Many climates, each given as its parts' frequency, A and k."""
        most = max(map(len, climates))
        padded = [[*parts, *[(0.0, 1.0, 1.0)] * (most - len(parts))] for parts in climates]
        return cls(*np.array(padded).transpose(2, 0, 1))


Climate = Weibull | WindTable | Histogram | Mixture
