"""Units, which solvers spell in many ways. A sensor keeps its unit: only a detail or a bearing converts one."""

import math
import re
from typing import Literal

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
_MEGANEWTONS = {"n": 1e-6, "kn": 1e-3, "mn": 1.0, "gn": 1e3}
_MEGANEWTON_METRES = {f"{force}m": size for force, size in _MEGANEWTONS.items()} | {"nmm": 1e-9, "knmm": 1e-6}
_TURNS = {"deg": 1 / 360, "rad": 1 / math.tau, "rev": 1.0}
_TURNS_A_SECOND = {
    **{f"{angle}/{second}": size for angle, size in (_TURNS | {"°": 1 / 360}).items() for second in ("s", "sec")},
    **dict.fromkeys(("rpm", "1/min", "min1", "rev/min", "r/min", "u/min"), 1 / 60),
    **dict.fromkeys(("hz", "rps"), 1.0),
}

Quantity = Literal["force", "moment", "angle", "speed", "length"]
_SIZES: dict[Quantity, dict[str, float]] = {
    "force": _MEGANEWTONS,
    "moment": _MEGANEWTON_METRES,
    "angle": _TURNS,
    "speed": _TURNS_A_SECOND,
    "length": {"m": 1.0, "cm": 0.01, "mm": 0.001},
}
#: For a message: what each quantity is called, with its usual units.
USUAL_UNITS: dict[Quantity, str] = {
    "force": "force, in N, kN or MN",
    "moment": "moment, in Nm, kNm or MNm",
    "angle": "angle, in deg or rad",
    "speed": "rotational speed, in rpm, rad/s, deg/s or Hz",
}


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


def size_of(unit: str, quantity: Quantity) -> float | None:
    """The size of a unit in MN, MNm, revolutions, revolutions a second or m. None if it is not of that quantity."""
    return _SIZES[quantity].get(unit_key(unit))
