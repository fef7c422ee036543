"""The variables of the 50-year load."""

import re

from loadlens.core.model.errors import InputError
from loadlens.core.model.extrapolation import LIMITS, Extrapolation
from loadlens.core.workbook.naming import dlc_id
from loadlens.core.workbook.values import Bounds, Lookup, switch
from loadlens.core.workbook.variables import Variables

EXTRAPOLATION_SETTINGS = (
    *("extrapolation_dlc", "peak_window", "azimuth_sector", "max_shape", "max_width", "resamples"),
    *("extrapolation_seed", "exceedance", "force"),
)


def _sector(text: str, variable: Lookup) -> tuple[float, float]:
    ends = re.split(r"\.\.\.?|…", text)
    if len(ends) != 2:
        raise InputError("write the sector in degrees as 170..190, or as 350..10 to pass 360.")
    start, end = (Bounds(*LIMITS["sector"], closed=True).parser(variable)(end.strip()) for end in ends)
    if start == end or start - end == 360:
        raise InputError("the sector is empty. For all azimuths, write 0..360.")
    return start, end


def read_extrapolation(variables: Variables) -> Extrapolation:
    plain = Extrapolation()

    def number(name: str, variable: str = "") -> float:
        default = getattr(plain, name)
        bounds = Bounds(*LIMITS[name], closed=True, whole=isinstance(default, int))
        return variables.read(variable or name, bounds.parser(variables.number), default)

    return Extrapolation(
        dlc=variables.read("extrapolation_dlc", dlc_id, None),
        peak_window=number("peak_window"),
        sector=variables.read("azimuth_sector", lambda text: _sector(text, variables.number), plain.sector),
        max_shape=number("max_shape"),
        max_width=number("max_width"),
        resamples=int(number("resamples")),
        seed=int(number("seed", "extrapolation_seed")),
        exceedance=number("exceedance"),
        force=variables.read("force", switch, plain.force),
    )
