"""Units, which solvers spell in many ways. loadlens compares them and never converts a load."""

import math
import re

_SPELLINGS = {
    "°": "deg",
    "degree": "deg",
    "degrees": "deg",
    "radian": "rad",
    "radians": "rad",
    "sec": "s",
    "m/sec": "m/s",
}
_RADIANS = {"deg": math.pi / 180, "rad": 1.0}
_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "mw": 1.0}


def unit_key(unit: str) -> str:
    """One spelling for each unit, so that `kN-m`, `kN·m`, `[kN m]` and `kNm` are equal."""
    bare = re.sub(r"[\s\-·*.()\[\]^]", "", unit).casefold().replace("²", "2")
    return _SPELLINGS.get(bare, bare)


def radians_per(unit: str) -> float | None:
    """The size of an angle's unit in radians; None for any other unit."""
    return _RADIANS.get(unit_key(unit))


def megawatts_per(unit: str) -> float | None:
    """The size of a power's unit in MW; None for any other unit."""
    return _MEGAWATTS.get(unit_key(unit))
