"""The variables of the 50-year load."""

import re
from dataclasses import asdict

from loadlens.core.model.errors import InputError
from loadlens.core.model.extrapolation import LIMITS, Extrapolation
from loadlens.core.workbook.naming import dlc_id
from loadlens.core.workbook.values import Lookup, NumberRange, switch
from loadlens.core.workbook.variables import Variables

_RENAMED = {"dlc": "extrapolation_dlc", "sector": "azimuth_sector", "seed": "extrapolation_seed"}
#: The variable that holds each field of `Extrapolation`.
_VARIABLES = {name: _RENAMED.get(name, name) for name in asdict(Extrapolation())}
EXTRAPOLATION_SETTINGS = tuple(_VARIABLES.values())


def _sector(text: str, variable: Lookup) -> tuple[float, float]:
    ends = re.split(r"\.\.\.?|…", text)
    if len(ends) != 2:
        raise InputError("write the sector in degrees as 170..190, or as 350..10 to pass 360.")
    start, end = (NumberRange(*LIMITS["sector"], closed=True).parser(variable)(end.strip()) for end in ends)
    if start == end or start - end == 360:
        raise InputError("the sector is empty. For all azimuths, write 0..360.")
    return start, end


def read_extrapolation(variables: Variables) -> Extrapolation:
    plain = Extrapolation()

    def number(name: str) -> float:
        default = getattr(plain, name)
        bounds = NumberRange(*LIMITS[name], closed=True, whole=isinstance(default, int))
        return variables.read(_VARIABLES[name], bounds.parser(variables.number), default)

    return Extrapolation(
        dlc=variables.read("extrapolation_dlc", dlc_id, None),
        peak_window=number("peak_window"),
        sector=variables.read("azimuth_sector", lambda text: _sector(text, variables.number), plain.sector),
        max_shape=number("max_shape"),
        max_width=number("max_width"),
        resamples=int(number("resamples")),
        seed=int(number("seed")),
        exceedance=number("exceedance"),
        force=variables.read("force", switch, plain.force),
    )


def extrapolation_variables(settings: Extrapolation, original: Extrapolation) -> dict[str, float | bool | str]:
    """The rows of the Variables sheet that turn the `original` settings into these."""
    changed = {name: value for name, value in asdict(settings).items() if value != getattr(original, name)}
    if "sector" in changed:
        changed["sector"] = "{:.15g}..{:.15g}".format(*settings.sector)
    return {_VARIABLES[name]: value for name, value in changed.items()}
