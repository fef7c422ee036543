"""A turbine's sectors held against what else its file says of the same wind."""

import math
from collections.abc import Sequence
from dataclasses import replace

from loadlens.core.model.climate import Weibull
from loadlens.core.model.site import Sector, Turbine
from loadlens.core.sites.values import Reading

#: The relative difference in mean wind speed that earns a warning, and the one that rules out a pass.
#: A Weibull that is fitted to the wind's energy can miss its mean by a percent or two.
NOTABLE, CONTRADICTORY = 0.01, 0.03


def with_doubt(reading: Reading, turbine: Turbine, fault: str) -> Turbine:
    """Warn of a contradiction in the file, and mark the turbine so that it gets no pass."""
    message = f"{reading.file}, turbine {turbine.name}: {fault} The sectors are used, but give no pass. Mend the file."
    reading.warnings.append((turbine.name, message))
    return replace(turbine, wind_doubt="The site file contradicts its own wind sectors.")


def check_mean(reading: Reading, turbine: Turbine, stated: float | None, source: str) -> Turbine:
    """`stated` is a mean wind speed in m/s that the file gives besides, and `source` says where."""
    if stated is None or turbine.wind_doubt or abs(turbine.mean / stated - 1) <= NOTABLE:
        return turbine
    fault = f"its Weibull parameters give a mean wind of {turbine.mean:.3f} m/s, but {source} gives {stated:.3f}."
    if abs(turbine.mean / stated - 1) > CONTRADICTORY:
        return with_doubt(reading, turbine, fault)
    message = f"{reading.file}, turbine {turbine.name}: {fault} The Weibull parameters are used."
    reading.warnings.append((turbine.name, message))
    return turbine


def misfit(sectors: Sequence[Sector], means: Sequence[float | None]) -> float:
    """The root mean square, by frequency, of the relative differences between the sectors' means and these."""
    squares = (
        sector.frequency * (Weibull(sector.a, sector.k).mean / mean - 1) ** 2
        for sector, mean in zip(sectors, means, strict=True)
        if mean
    )
    return math.sqrt(sum(squares))
