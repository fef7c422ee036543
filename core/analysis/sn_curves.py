"""The S-N curves of the standards, by the names that a workbook gives them. Stress ranges are in MPa."""

import re

from loadlens.core.model.components import SNCurve
from loadlens.core.model.errors import InputError

_EN_CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
#: The cycles at which EN 1993-1-9 cuts a curve off.
USUAL_CUTOFF = 1e8

_DNV = "DNVGL-RP-C203, April 2016"
#: By class: the first slope; log a of the first line in air, and with cathodic protection; log a of the second line,
#: which those two share; log a under free corrosion; and the thickness exponent k in air.
_DNV_CLASSES = {
    "B1": (4, 15.117, 14.917, 17.146, 12.436, 0.0),
    "B2": (4, 14.885, 14.685, 16.856, 12.262, 0.0),
    "C": (3, 12.592, 12.192, 16.320, 12.115, 0.05),
    "C1": (3, 12.449, 12.049, 16.081, 11.972, 0.10),
    "C2": (3, 12.301, 11.901, 15.835, 11.824, 0.15),
    "D": (3, 12.164, 11.764, 15.606, 11.687, 0.20),
    "E": (3, 12.010, 11.610, 15.350, 11.533, 0.20),
    "F": (3, 11.855, 11.455, 15.091, 11.378, 0.25),
    "F1": (3, 11.699, 11.299, 14.832, 11.222, 0.25),
    "F3": (3, 11.546, 11.146, 14.576, 11.068, 0.25),
    "G": (3, 11.398, 10.998, 14.330, 10.921, 0.25),
    "W1": (3, 11.261, 10.861, 14.101, 10.784, 0.25),
    "W2": (3, 11.107, 10.707, 13.845, 10.630, 0.25),
    "W3": (3, 10.970, 10.570, 13.617, 10.493, 0.25),
}


def _all_curves() -> list[SNCurve]:
    eurocode = [
        SNCurve.through(f"EN-{category}", "EN 1993-1-9:2005, figure 7.1", category, 2e6, 3, 5e6, 5)
        for category in _EN_CATEGORIES
    ]
    in_air, protected, corroding = [], [], []
    for name, (m, air, cathodic, second, free, _) in _DNV_CLASSES.items():
        in_air.append(SNCurve(f"DNV-{name}", f"{_DNV}, table 2-1: in air", m, air, 1e7, 5, second))
        source = f"{_DNV}, table 2-2: in seawater with cathodic protection"
        protected.append(SNCurve(f"DNV-{name}-CP", source, m, cathodic, 1e6, 5, second))
        corroding.append(SNCurve(f"DNV-{name}-FC", f"{_DNV}, table 2-4: in seawater, corroding freely", 3, free))
    return [*eurocode, *in_air, *protected, *corroding]


CURVES = {curve.name: curve for curve in _all_curves()}


def _letters(name: str) -> str:
    """One spelling for `DNV-D-CP`, `dnv d (seawater, CP)` and `DNVGL D cathodic`."""
    bare = re.sub(r"[\W_]", "", name.casefold()).replace("dnvgl", "dnv").removesuffix("air")
    bare = re.sub(r"(seawater)?(cp|cathodic(protection)?)$", "cp", bare)
    return re.sub(r"(seawater)?(fc|freecorrosion)$", "fc", bare)


_BY_LETTERS = {_letters(name): curve for name, curve in CURVES.items()}


def find_curve(name: str) -> SNCurve:
    if _letters(name) not in _BY_LETTERS:
        raise InputError(
            f"there is no such curve. The known ones are {', '.join(f'EN-{category}' for category in _EN_CATEGORIES)}; "
            f"and in air {', '.join(f'DNV-{name}' for name in _DNV_CLASSES)}. In seawater, add -CP to one of those for "
            "cathodic protection, or -FC for free corrosion."
        )
    return _BY_LETTERS[_letters(name)]


def thickness_exponent(curve: SNCurve) -> float | None:
    """The k that DNV's table gives a curve in air or with cathodic protection. None for any other."""
    row = _DNV_CLASSES.get(curve.name.removeprefix("DNV-").removesuffix("-CP"))
    return row[-1] if row else None
