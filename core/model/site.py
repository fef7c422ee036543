"""What a site file says of one turbine's place, and what a design allows of it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from loadlens.core.model.climate import Histogram, Weibull

TurbulenceUnit = Literal["ti", "iref", "sigma"]
#: What the values of a tag of turbulence levels can be. A tag with one of these names needs no variable.
TURBULENCE_UNITS: tuple[TurbulenceUnit, ...] = ("ti", "iref", "sigma")


class Sector(NamedTuple):
    """The wind from one direction, in degrees. `frequency` is a fraction. A lone sector has no direction."""

    direction: float | None
    frequency: float
    a: float
    k: float


class Neighbour(NamedTuple):
    """A turbine whose wake reaches another: its `bearing` from there in degrees, and `distance` in its diameters."""

    name: str
    bearing: float
    distance: float


class ThrustCurve(NamedTuple):
    """Thrust coefficients at rising wind speeds in m/s."""

    speeds: tuple[float, ...]
    coefficients: tuple[float, ...]


@dataclass(frozen=True)
class Turbulence:
    """The wind's standard deviation `sigma` at rising `speeds`, both in m/s.

    It is `effective`, with wakes, for the Wöhler exponent `m`; or else ambient. `quantile` is in percent.
    """

    speeds: tuple[float, ...]
    sigma: tuple[float, ...]
    quantile: float | None
    m: float | None
    effective: bool


@dataclass(frozen=True)
class Turbine:
    """One turbine of a site. What its file does not give is None.

    `x` and `y` are longitude and latitude, or metres east and north. `rated_power` is in kW.
    `inflow` is the angle for all directions, and `steepest_inflow` that of the worst one, both in degrees.
    `wind_doubt` says how the file contradicts its own sectors, where that is too much for a pass.
    Where the file has a frequency `table`, that is the climate, and the sectors' Weibulls are only fitted to it.
    `neighbours` are those whose wakes add to an ambient turbulence, and None where they are not known.
    """

    name: str
    file: str
    sectors: tuple[Sector, ...]
    turbulence: Turbulence | None = None
    x: float | None = None
    y: float | None = None
    hub_height: float | None = None
    rotor_diameter: float | None = None
    rated_power: float | None = None
    rated_speed: float | None = None
    cut_out: float | None = None
    v50: float | None = None
    shear: float | None = None
    inflow: float | None = None
    density: float | None = None
    complexity: float | None = None
    steepest_inflow: float | None = None
    wind_doubt: str | None = None
    table: Histogram | None = None
    neighbours: tuple[Neighbour, ...] | None = None

    @property
    def has_wakes(self) -> bool:
        """Whether its turbulence has the wakes, or can be given them."""
        return self.turbulence is not None and (self.turbulence.effective or self.neighbours is not None)

    @property
    def turbulence_understated(self) -> bool:
        """Whether the σ that the standard asks for, the 90 % quantile with wakes, may be higher than that given."""
        return self.turbulence is not None and not (self.has_wakes and (self.turbulence.quantile or 0) >= 90)

    @property
    def mean(self) -> float:
        """The mean wind speed in m/s."""
        if self.table:
            return self.table.mean
        return sum(sector.frequency * Weibull(sector.a, sector.k).mean for sector in self.sectors)


@dataclass(frozen=True)
class DesignClass:
    """The conditions that a design allows. None is a limit that its workbook does not give.

    The wind shear exponent may lie from `shear_min` to `shear`. The defaults are those of IEC 61400-1 edition 3.
    `turbulence_tag` names the runs' tag of turbulence levels, and `turbulence_unit` says what its values are.
    """

    vref: float | None = None
    iref: float | None = None
    rated_speed: float | None = None
    cut_out: float | None = None
    shear: float | None = 0.2
    inflow: float | None = 8.0
    density: float | None = 1.225
    turbulence_tag: str | None = None
    turbulence_unit: TurbulenceUnit | None = None
    shear_min: float | None = 0.0
    thrust: ThrustCurve | None = None

    def is_turbulence(self, tag: str) -> bool:
        return tag == self.turbulence_tag or tag in TURBULENCE_UNITS
