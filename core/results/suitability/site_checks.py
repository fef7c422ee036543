"""Each turbine's conditions held against the design class."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.wakes import effective_sigma
from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import DesignBasis
from loadlens.core.model.site import DesignClass, Turbine, Turbulence
from loadlens.core.sites import Sites

#: Where the default limits, and the range of wind speeds for the turbulence, come from: its clause 11.9.
STANDARD = "IEC 61400-1 ed. 3 with A1:2010"
#: Each plain check's limit in the design class, its variables, its unit and what it is of.
PLAIN = {
    "v50": ("vref", "Vref or iec_wt_class", "m/s", "50-year wind"),
    "shear": ("shear", "shear", "", "wind shear"),
    "inflow": ("inflow", "inflow", "deg", "inflow angle"),
    "density": ("density", "density", "kg/m³", "air density"),
}
#: Wind speeds in m/s that lie between 0.6 of rated and cut-out for any usual turbine. An excess there needs neither.
_ALWAYS_CHECKED = (10.0, 20.0)
#: The Wöhler slope with which wakes are added for the check: that of a blade, which they cost most.
CHECKED_SLOPE = 10.0
#: A file's last digit may round a value that is at its limit to above it.
_ROUNDING = 1e-5


class Check(NamedTuple):
    """`status` is `passed`, `failed`, `not checked`, or `incomplete` where what could be checked has passed.

    `limit` is the `upper_limit`, unless the value fails the `lower_limit`.
    """

    turbine: str
    check: str
    value: float | None
    limit: float | None
    unit: str
    status: str
    wsp: float | None = None
    note: str | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None


class _Curve(NamedTuple):
    """A turbine's turbulence beside the class's. `span` is the speeds to check, where they are known."""

    speeds: Floats
    sigma: Floats
    limit: Floats
    checked: Bools
    span: tuple[float, float] | None

    @property
    def exceeded(self) -> Bools:
        return self.checked & (self.sigma > self.limit * (1 + _ROUNDING))


def _curve(design: DesignClass, turbine: Turbine, given: Turbulence) -> _Curve:
    speeds = np.array(given.speeds)
    rated, cut_out = turbine.rated_speed or design.rated_speed, turbine.cut_out or design.cut_out
    span = (0.6 * rated, cut_out) if rated and cut_out else None
    low, high = (span or _ALWAYS_CHECKED) if design.iref else (math.inf, math.inf)
    limit = normal_turbulence(design.iref or math.nan, speeds)
    [sigma] = effective_sigma(turbine, speeds, np.array([CHECKED_SLOPE]), design.thrust)
    return _Curve(speeds, sigma, limit, (speeds >= low - 1e-9) & (speeds <= high + 1e-9), span)


def _doubts(turbine: Turbine, given: Turbulence, speeds: Floats, span: tuple[float, float]) -> list[str]:
    """Why a turbulence that stays within the class's may not be the whole truth."""
    doubts = [] if turbine.has_wakes else ["The file gives ambient turbulence, without wakes."]
    if given.quantile is None or given.quantile < 90:
        doubts.append("The file's turbulence is not stated to be the 90 % quantile.")
    step = float(np.median(np.diff(given.speeds))) if len(given.speeds) > 1 else 1.0
    if max(speeds[0] - span[0], span[1] - speeds[-1]) > 0.999 * step or (np.diff(speeds) > 1.5 * step).any():
        doubts.append(f"The file lacks some wind speeds between {span[0]:.3g} and {span[1]:.3g} m/s.")
    return doubts


def _turbulence(design: DesignClass, turbine: Turbine) -> Check:
    """The wind speed at which σ is highest against the class's."""
    unchecked, given = Check(turbine.name, "turbulence", None, None, "m/s", "not checked"), turbine.turbulence
    if given is None:
        return unchecked._replace(note="The site file gives no turbulence.")
    curve = _curve(design, turbine, given)
    if design.iref is None:
        return unchecked._replace(note="The workbook has no turbulence class. Add iec_wt_class, such as 1B, or Iref.")
    if curve.span is None and not curve.exceeded.any():
        return unchecked._replace(note="The rated and cut-out speeds are not known. Add the variables Vr and Vout.")
    low, high = span = curve.span or _ALWAYS_CHECKED
    if not curve.checked.any():
        return unchecked._replace(note=f"The site file has no turbulence from {low:.3g} to {high:.3g} m/s.")
    at = np.where(curve.checked, curve.sigma / curve.limit, 0).argmax()
    notes, over = _doubts(turbine, given, curve.speeds[curve.checked], span), curve.speeds[curve.exceeded]
    status = "failed" if len(over) else "incomplete" if notes else "passed"
    if len(over):
        where = f"{len(over)} wind speeds from {over[0]:g} to {over[-1]:g}" if len(over) > 1 else f"{over[0]:g}"
        notes.insert(0, f"It exceeds the class's at {where} m/s.")
    notes += [f"The neighbours' wakes are added, for m = {CHECKED_SLOPE:g}."] if turbine.neighbours else []
    note = " ".join(notes) or None
    sigma, limit, wsp = curve.sigma[at], curve.limit[at], curve.speeds[at]
    return Check(turbine.name, "turbulence", sigma, limit, "m/s", status, wsp, note, upper_limit=limit)


def _value_and_limits(design: DesignClass, turbine: Turbine, name: str) -> tuple[float | None, ...]:
    """The site's value, and the least and the most that the design allows. None is what is not known."""
    value, upper = getattr(turbine, name), getattr(design, PLAIN[name][0])
    if name == "inflow":
        angles = [angle for angle in (value, turbine.steepest_inflow) if angle is not None]
        return max(angles, key=abs, default=None), None if upper is None else -upper, upper
    return value, design.shear_min if name == "shear" else None, upper


def _broken_limit(value: float | None, lower: float | None, upper: float | None) -> float | None:
    if value is None:
        return None
    if lower is not None and value < lower - abs(lower) * _ROUNDING:
        return lower
    return upper if upper is not None and value > upper * (1 + _ROUNDING) else None


def _source_of_limits(basis: DesignBasis, name: str) -> str | None:
    variables = {"v50": (), "shear": ("shear_min", "shear")}.get(name, (name,))
    unset = [variable for variable in variables if not (variable in basis.cells and basis.cells[variable].text)]
    if not unset:
        return None
    if len(unset) > 1:
        return f"The limits are those of {STANDARD}. The variables {' and '.join(unset)} set others."
    which = {"shear_min": "lower limit", "shear": "upper limit"}.get(unset[0], "limit")
    return f"The {which} is that of {STANDARD}. The variable {unset[0]} sets another."


def _plain(basis: DesignBasis, turbine: Turbine, name: str) -> Check:
    _, variables, unit, what = PLAIN[name]
    value, lower, upper = _value_and_limits(basis.design_class, turbine, name)
    check = Check(turbine.name, name, value, upper, unit, "not checked", lower_limit=lower, upper_limit=upper)
    if value is None:
        return check._replace(note=f"The site file gives no {what}.")
    notes = ["This is the steepest direction's." if name == "inflow" and value != turbine.inflow else None]
    note = " ".join(filter(None, [*notes, _source_of_limits(basis, name)])) or None
    if (broken := _broken_limit(value, lower, upper)) is not None:
        return check._replace(status="failed", limit=broken, note=note)
    if upper is None:
        return check._replace(note=f"The workbook has no limit. Give the variable {variables}.")
    if name == "shear" and lower is None:
        return check._replace(status="incomplete", note="The workbook has no lower limit. Mend the variable shear_min.")
    return check._replace(status="passed", note=note)


def turbine_checks(basis: DesignBasis, turbine: Turbine) -> list[Check]:
    """The turbulence first, and then the others."""
    return [_turbulence(basis.design_class, turbine), *(_plain(basis, turbine, name) for name in PLAIN)]


def too_turbulent_speeds(design: DesignClass, turbine: Turbine) -> Floats:
    """The wind speeds in m/s at which the turbine fails its check of turbulence."""
    if turbine.turbulence is None or design.iref is None:
        return np.zeros(0)
    curve = _curve(design, turbine, turbine.turbulence)
    return curve.speeds[curve.exceeded]


def failed_conditions(design: DesignClass, turbine: Turbine) -> list[str]:
    """What the turbine fails besides turbulence, in words such as `wind shear`."""
    return [PLAIN[name][-1] for name in PLAIN if _broken_limit(*_value_and_limits(design, turbine, name)) is not None]


def check_table(basis: DesignBasis, sites: Sites) -> pd.DataFrame:
    rows = [check for turbine in sites for check in turbine_checks(basis, turbine)]
    return pd.DataFrame(rows).astype(dict.fromkeys(("value", "limit", "wsp", "lower_limit", "upper_limit"), float))


def turbulence_table(basis: DesignBasis, sites: Sites) -> pd.DataFrame:
    """A row for each wind speed that a turbine's file gives, as σ in m/s and as intensity."""
    rows = []
    for turbine in sites:
        if turbine.turbulence:
            curve = _curve(basis.design_class, turbine, turbine.turbulence)
            columns = curve.speeds, curve.sigma, curve.limit, curve.sigma / curve.speeds, curve.limit / curve.speeds
            rows += [(turbine.name, *row) for row in zip(*columns, curve.checked, curve.exceeded, strict=True)]
    kinds = dict.fromkeys(("wsp", "sigma", "limit", "ti", "ti_limit"), float) | {"checked": bool, "exceeded": bool}
    return pd.DataFrame(rows, columns=["turbine", *kinds]).astype(kinds)
