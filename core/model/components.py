"""The parts whose lives are asked for: details that can crack, and bearings. Stresses are in MPa, lengths in m."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from loadlens.core.model.errors import Cell
from loadlens.core.model.signal import Signal

#: What a tube is fixed to.
Frame = Literal["ground", "nacelle", "rotor"]

#: A wall thicker than this, in m, loses fatigue strength.
REFERENCE_THICKNESS = 0.025


@dataclass(frozen=True)
class SNCurve:
    """log N = log_a − m·log S up to `knee` cycles, and log_a2 − m2·log S beyond. `source` names the standard."""

    name: str
    source: str
    m: float
    log_a: float
    knee: float = math.inf
    m2: float = 0.0
    log_a2: float = 0.0

    @classmethod
    def through(
        cls, name: str, source: str, strength: float, cycles: float, m: float, knee: float = math.inf, m2: float = 0.0
    ) -> "SNCurve":
        """The unbroken curve on whose first line the range `strength` lasts so many `cycles`."""
        log_a = math.log10(cycles) + m * math.log10(strength)
        log_a2 = math.log10(knee) + m2 * (log_a - math.log10(knee)) / m if m2 else 0.0
        return cls(name, source, m, log_a, knee, m2, log_a2)

    def stress_range(self, cycles: float) -> float:
        """The range that lasts so many cycles."""
        log_a, m = (self.log_a, self.m) if cycles <= self.knee else (self.log_a2, self.m2)
        return float(10 ** ((log_a - math.log10(cycles)) / m))


@dataclass(frozen=True)
class Laminate:
    """The shifted Goodman diagram. Both strengths are positive."""

    m: float
    tension: float
    compression: float

    name = "Goodman"

    @property
    def source(self) -> str:
        return f"shifted Goodman diagram, m {self.m:g}, from −{self.compression:g} to {self.tension:g} MPa"

    @property
    def at_zero_mean(self) -> SNCurve:
        return SNCurve.through(self.name, self.source, 2 * min(self.tension, self.compression), 1.0, self.m)


@dataclass(frozen=True)
class Source:
    """A sensor as a part uses it. `name` is its row's in the Sensors sheet, and `unit` is blank for the runs' own.

    `label` differs from `name` for one component of six, such as `TowerBase Mx`. `cell` is where the part names it.
    """

    name: str
    label: str
    signals: tuple[Signal, ...]
    unit: str
    cell: Cell = field(compare=False)


def _by_channel(sources: tuple[Source, ...]) -> list[tuple[Signal, ...]]:
    count = max((len(source.signals) for source in sources), default=0)
    return [tuple(source.signals[channel % len(source.signals)] for source in sources) for channel in range(count)]


@dataclass(frozen=True)
class Detail:
    """A row of the Details sheet.

    A tube has a `diameter`, and the `sources` Mx, My and perhaps Fz. Any other has one source, whose stress is
    `factor` times it. Ranges that last over `cutoff` cycles do no damage. `size_exponent` and `frame` are None
    where the row does not say. A row with a `problem` has only its name.
    """

    name: str
    sources: tuple[Source, ...] = ()
    curve: SNCurve | Laminate | None = None
    diameter: float | None = None
    thickness: float | None = None
    factor: float = 1.0
    scf: float = 1.0
    gamma: float = 1.0
    size_exponent: float | None = None
    dff: float = 1.0
    cutoff: float | None = None
    frame: Frame | None = None
    description: str = ""
    problem: str | None = None
    cells: Mapping[str, Cell] = field(default_factory=dict, compare=False)

    @property
    def is_tube(self) -> bool:
        return self.diameter is not None

    @property
    def channels(self) -> list[tuple[Signal, ...]]:
        """The sources' signals, channel by channel. A source of one channel goes with each of the others'."""
        return _by_channel(self.sources)


@dataclass(frozen=True)
class Bearing:
    """A row of the Bearings sheet, or a sensor marked BearingDamage, which is `by_stretches`.

    Its `sources` are the speed or, if it `swings`, the angle; and then the load. `capacity` is in the load's unit.
    A row with a `problem` has only its name.
    """

    name: str
    sources: tuple[Source, ...] = ()
    swings: bool = False
    exponent: float = math.nan
    capacity: float | None = None
    by_stretches: bool = False
    description: str = ""
    problem: str | None = None

    @property
    def channels(self) -> list[tuple[Signal, ...]]:
        """The motion and the load, channel by channel."""
        return _by_channel(self.sources)


Part = Detail | Bearing
