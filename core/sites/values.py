"""What the readers of site files share: numbers within their bounds, and the tables made of them."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Sector, Turbine, Turbulence
from loadlens.core.workbook.values import plain_number

MAX_TURBINES = 5000
MAX_SECTORS = 72
#: The standard deviations by which the 90 % quantile lies above the mean.
QUANTILE_90 = 1.28
#: How far rounding may take the sum of the sectors' frequencies from the whole.
_ROUNDING = 0.02
#: A turbine whose Weibull parameters, averaged over its sectors, lie beyond these gets a warning.
_USUAL_A, _USUAL_K = (3.0, 20.0), (1.0, 4.5)
_ABSENT = re.compile(r"|[-–—]+|#?n[./]?a\.?|nan|null|none", re.IGNORECASE)

#: The least and greatest value of each quantity, and its unit. They catch a wrong unit or a lost decimal mark.
_BOUNDS = {
    "a": (0.1, 50, " m/s"),
    "mean": (0.1, 50, " m/s"),
    "k": (0.3, 30, ""),
    "frequency": (0, 100, " %"),
    "direction": (-360, 360, "°"),
    "speed": (0, 200, " m/s"),
    "turbulence": (0, 1e4, ""),
    "quantile": (0, 100, " %"),
    "m": (0.1, 30, ""),
    "factor": (0.5, 2, ""),
    "x": (-1e8, 1e8, ""),
    "y": (-1e8, 1e8, ""),
    "hub_height": (0, 1000, " m"),
    "rotor_diameter": (0, 1000, " m"),
    "rated_power": (0, 1e6, ""),
    "rated_speed": (1, 50, " m/s"),
    "cut_out": (1, 100, " m/s"),
    "v50": (5, 150, " m/s"),
    "shear": (-2, 2, ""),
    "inflow": (-90, 90, "°"),
    "density": (0.3, 2, " kg/m³"),
    "complexity": (0, 1, ""),
    "sectors": (1, MAX_SECTORS, ""),
    "speed_factor": (0.1, 10, ""),
    "count": (0, 1e9, ""),
}


@dataclass
class Reading:
    """One file's turbines, and the warnings made while reading it, each with its turbine or None."""

    file: str
    turbines: list[Turbine] = field(default_factory=list)
    warnings: list[tuple[str | None, str]] = field(default_factory=list)

    def add(self, turbine: Turbine) -> None:
        if len(self.turbines) == MAX_TURBINES:
            raise InputError(f"{self.file} has more than {MAX_TURBINES:,} turbines, which is the limit. Split it.")
        self.turbines.append(turbine)
        if (turbine.x is None) != (turbine.y is None):
            message = f"{self.file}, turbine {turbine.name}: only one of its two coordinates is given."
            self.warnings.append((turbine.name, f"{message} Give both to place it."))
        a, k = (sum(sector.frequency * getattr(sector, name) for sector in turbine.sectors) for name in "ak")
        if not (_USUAL_A[0] <= a <= _USUAL_A[1] and _USUAL_K[0] <= k <= _USUAL_K[1]):
            message = f"{self.file}, turbine {turbine.name}: A {a:.3g} m/s with k {k:.3g} is no usual wind."
            self.warnings.append((turbine.name, f"{message} Check the columns' order, units and decimal marks."))

    def sectors(self, place: str, name: str, given: Sequence[Sector]) -> tuple[Sector, ...]:
        """The sectors with their frequencies, given in percent or as fractions, as fractions that sum to 1."""
        if len(given) > MAX_SECTORS:
            raise InputError(f"{place} has {len(given)} sectors, and the limit is {MAX_SECTORS}. Join some.")
        directions = [sector.direction % 360 for sector in given if sector.direction is not None]
        if twice := [direction for direction in directions if directions.count(direction) > 1]:
            raise InputError(f"{place} has two sectors at {twice[0]:g}°. Remove one.")
        total = sum(sector.frequency for sector in given)
        share = total / 100 if total > 2 else total
        if abs(share - 1) > _ROUNDING + 1e-9:
            raise InputError(
                f"{place}: the frequencies of its {len(given)} sector(s) sum to {total:.6g}, not 100. "
                "Add the missing sector, or mend the frequencies."
            )
        if abs(share - 1) > 1e-3 + 1e-9:
            message = f"{place}: the sectors' frequencies sum to {100 * share:.6g} %, and are scaled to 100 %."
            self.warnings.append((name, message))
        return tuple(sector._replace(frequency=sector.frequency / total) for sector in given)


def quoted(value: object) -> str:
    text = f"'{value}'" if isinstance(value, str) else json.dumps(value)
    return text if len(text) <= 40 else f"{text[:40]}…"


def number(place: str, quantity: str, given: object) -> float:
    """A number, or text that spells one with a decimal point or comma. `place` ends in the value's name."""
    if given is None or given == "":
        raise InputError(f"{place} has no value. Fill it in.")
    value = plain_number(str(given).strip()) if isinstance(given, str | int | float) else None
    if value is None:
        raise InputError(f"{place} is {quoted(given)}, which is not a number. Give the number alone.")
    low, high, unit = _BOUNDS[quantity]
    if not low <= value <= high:
        raise InputError(f"{place} is {quoted(given)}, but must be from {low:g} to {high:g}{unit}. Mend it.")
    return value


def is_absent(given: object) -> bool:
    """Whether this stands for no value: null, nothing, or a mark such as N/A or a dash. An overflow does not."""
    return given is None or (isinstance(given, str) and _ABSENT.fullmatch(given.strip()) is not None)


def optional(place: str, quantity: str, given: object) -> float | None:
    return None if is_absent(given) else number(place, quantity, given)


def steepest(inflow_angles: Iterable[tuple[str, object]]) -> float | None:
    """Of pairs of a place and an inflow angle in degrees, the angle that is furthest from level."""
    angles = (optional(place, "inflow", given) for place, given in inflow_angles)
    return max((angle for angle in angles if angle is not None), key=abs, default=None)


def sector(direction: float | None, frequency: float, a: tuple[str, object], k: tuple[str, object]) -> Sector:
    """`a` and `k` are each a place and what stands there. A sector with no wind need not have them."""
    if frequency == 0:
        return Sector(direction, 0.0, 1.0, 2.0)
    return Sector(direction, frequency, number(a[0], "a", a[1]), number(k[0], "k", k[1]))


def turbulence(
    place: str, points: Sequence[tuple[float, float]], quantile: float | None, m: float | None, effective: bool
) -> Turbulence | None:
    """From pairs of wind speed and σ. A σ of 0 stands for no data."""
    known = sorted((speed, sigma) for speed, sigma in points if speed > 0 and sigma > 0)
    if not known:
        return None
    speeds, sigma = zip(*known, strict=True)
    if len(set(speeds)) < len(speeds):
        twice = next(low for low, high in pairwise(speeds) if low == high)
        raise InputError(f"{place} has two values at {twice:g} m/s. Remove one.")
    typical = median([sigma / speed for speed, sigma in known if speed >= 5] or [0.1])
    if not 0.02 <= typical <= 0.6:
        raise InputError(
            f"{place} comes to a turbulence intensity of about {100 * typical:.3g} %, which no site has. "
            "See that its unit fits its values."
        )
    return Turbulence(speeds, sigma, quantile, m, effective)
