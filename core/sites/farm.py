"""The turbines of one or more site files."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import matching_weibull
from loadlens.core.model.arrays import Floats
from loadlens.core.model.climate import Mixture, Weibull
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.notebook import summary
from loadlens.core.model.site import Turbine

_EARTH_RADIUS = 6_371_000.0
_NUMBERS = [field.name for field in fields(Turbine) if field.type == float | None]


@dataclass(frozen=True, repr=False)
class Sites:
    """What `read_sites` gives. It never changes. `sites[name]` is a turbine, to give to `what_if` as `site`."""

    _turbines: tuple[Turbine, ...]
    #: What was doubtful in the files, each with its turbine or None.
    warnings: tuple[tuple[str | None, str], ...] = ()

    def __repr__(self) -> str:
        return f"<Sites: {len(self)} turbine(s)>"

    def _repr_html_(self) -> str:
        turbines = self.turbines()[["turbine", "mean", "a", "k", "sectors", "v50", "shear", "inflow", "density"]]
        facts = {
            "Files": ", ".join(dict.fromkeys(turbine.file for turbine in self)),
            "With turbulence": f"{sum(turbine.turbulence is not None for turbine in self)} of {len(self)}",
            "Units": "m/s, degrees and kg/m³",
        }
        warnings = (message for _, message in self.warnings)
        return summary(
            f"{len(self)} turbine{'s' * (len(self) != 1)}", facts, turbines.dropna(axis=1, how="all"), warnings
        )

    def __len__(self) -> int:
        return len(self._turbines)

    def __iter__(self) -> Iterator[Turbine]:
        return iter(self._turbines)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> Turbine:
        if name not in self:
            files = ", ".join(dict.fromkeys(turbine.file for turbine in self))
            known = suggestion(str(name), self.names) or f" There are {', '.join(self.names[:20])}."
            raise InputError(f"There is no turbine '{name}' in {files}.{known}")
        return self._turbines[self.names.index(name)]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The turbines' names, in the order of their files."""
        return tuple(turbine.name for turbine in self)

    @cached_property
    def climates(self) -> Mixture:
        """Every turbine's sectors as arrays of frequency, A and k, from which all load indices are computed at once."""
        climates = Mixture.of([[sector[1:] for sector in turbine.sectors] for turbine in self])
        return replace(climates, tables={place: turbine.table for place, turbine in enumerate(self) if turbine.table})

    @cached_property
    def _table(self) -> pd.DataFrame:
        given = pd.DataFrame([[getattr(turbine, name) for name in _NUMBERS] for turbine in self], columns=_NUMBERS)
        given = given.astype(float)
        east, north = layout(given["x"].to_numpy(), given["y"].to_numpy())
        fits = [matching_weibull(turbine.sectors) for turbine in self]
        head = {
            "turbine": self.names,
            "mean": [turbine.mean for turbine in self],
            "a": [fit.a for fit in fits],
            "k": [fit.k for fit in fits],
            "sectors": [len(turbine.sectors) for turbine in self],
            "east": east,
            "north": north,
        }
        return pd.concat([pd.DataFrame(head), given], axis=1).assign(file=[turbine.file for turbine in self])

    def turbines(self) -> pd.DataFrame:
        """What the site files say of each turbine. What they do not say is NaN.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine`, with its `file`: its `mean` wind speed in m/s, the Weibull `a` and `k` with its
            wind's mean and variance, and its number of `sectors`. `x` and `y` are its position as given, and `east` and
            `north` are metres from the middle of the farm. `hub_height` and `rotor_diameter` are in m, `rated_power` in
            kW, and `rated_speed`, `cut_out` and the 50-year wind `v50` in m/s. Its conditions are the exponent `shear`,
            `inflow` and `steepest_inflow` in degrees, `density` in kg/m³, and the terrain's `complexity`.
        """
        return self._table.copy()

    def rose(self, turbine: str) -> pd.DataFrame:
        """A turbine's wind by direction.

        Parameters
        ----------
        turbine : str
            Its name.

        Returns
        -------
        pandas.DataFrame
            A row for each sector: the `direction` that the wind comes from and the `width` in degrees, the `frequency`
            from 0 to 1, and the Weibull `a` in m/s, `k` and `mean`. A turbine with one Weibull has one row, with no
            direction.
        """
        sectors = self[turbine].sectors
        rows = [
            (direction, 360 / len(sectors), frequency, *((a, k, Weibull(a, k).mean) if frequency else [None] * 3))
            for direction, frequency, a, k in sectors
        ]
        return pd.DataFrame(rows, columns=["direction", "width", "frequency", "a", "k", "mean"]).astype(float)


def layout(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Metres east and north of the middle. Positions are degrees if all could be, unless all are whole numbers.

    Positions in degrees and in projected metres have no common plane, and give NaN.
    """
    placed = np.isfinite(x + y)
    small = (abs(x) <= 360) & (abs(y) <= 90)
    if not placed.any() or (small.any() and (abs(y[placed]) > 1e5).any()):
        return np.full(len(x), np.nan), np.full(len(x), np.nan)
    x, y = np.where(placed, x, np.nan), np.where(placed, y, np.nan)
    if small[placed].all() and (np.array([x, y])[:, placed] % 1).any():
        turned = (x - x[placed][0] + 180) % 360 - 180
        x, y = np.radians([turned * math.cos(math.radians(np.nanmean(y))), y]) * _EARTH_RADIUS
    return x - np.nanmean(x), y - np.nanmean(y)
