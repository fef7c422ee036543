"""Each turbine's conditions held against the design class."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import DesignBasis
from loadlens.core.model.site import DesignClass, Turbine, Turbulence
from loadlens.core.sites import Sites

#: Each plain check's limit in the design class, its variables, its unit and what it is of.
PLAIN = {
    "v50": ("vref", "Vref or iec_wt_class", "m/s", "50-year wind"),
    "shear": ("shear", "shear", "", "wind shear"),
    "inflow": ("inflow", "inflow", "deg", "inflow angle"),
    "density": ("density", "density", "kg/m³", "air density"),
}
#: A file's last digit may round a value that is at its limit to above it.
_ROUNDING = 1e-5


class Check(NamedTuple):
    """`status` is `passed`, `failed`, `not checked`, or `incomplete` where what could be checked has passed."""

    turbine: str
    check: str
    value: float | None
    limit: float | None
    unit: str
    status: str
    wsp: float | None = None
    note: str | None = None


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
    low, high = span if span and design.iref else (math.inf, math.inf)
    limit = normal_turbulence(design.iref or math.nan, speeds)
    return _Curve(speeds, np.array(given.sigma), limit, (speeds >= low - 1e-9) & (speeds <= high + 1e-9), span)


def _doubts(given: Turbulence, speeds: Floats, span: tuple[float, float]) -> list[str]:
    """Why a turbulence that stays within the class's may not be the whole truth."""
    doubts = [] if given.effective else ["The file gives ambient turbulence, without wakes."]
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
    if curve.span is None:
        return unchecked._replace(note="The rated and cut-out speeds are not known. Add the variables Vr and Vout.")
    if not curve.checked.any():
        low, high = curve.span
        return unchecked._replace(note=f"The site file has no turbulence from {low:.3g} to {high:.3g} m/s.")
    at = np.where(curve.checked, curve.sigma / curve.limit, 0).argmax()
    notes, over = _doubts(given, curve.speeds[curve.checked], curve.span), curve.speeds[curve.exceeded]
    status = "failed" if len(over) else "incomplete" if notes else "passed"
    if len(over):
        where = f"{len(over)} wind speeds from {over[0]:g} to {over[-1]:g}" if len(over) > 1 else f"{over[0]:g}"
        notes.insert(0, f"It exceeds the class's at {where} m/s.")
    note = " ".join(notes) or None
    return Check(turbine.name, "turbulence", curve.sigma[at], curve.limit[at], "m/s", status, curve.speeds[at], note)


def _plain(basis: DesignBasis, turbine: Turbine, name: str) -> Check:
    field, variables, unit, what = PLAIN[name]
    value, limit = getattr(turbine, name), getattr(basis.design_class, field)
    check = Check(turbine.name, name, value, limit, unit, "not checked")
    if value is None:
        return check._replace(note=f"The site file gives no {what}.")
    if limit is None:
        return check._replace(note=f"The workbook has no limit. Give the variable {variables}.")
    failed = (abs(value) if name == "inflow" else value) > limit * (1 + _ROUNDING)
    default = name != "v50" and not (field in basis.cells and basis.cells[field].text)
    note = f"The limit is the default. The variable {variables} sets another." if default else None
    return check._replace(status="failed" if failed else "passed", note=note)


def turbine_checks(basis: DesignBasis, turbine: Turbine) -> list[Check]:
    """The turbulence first, and then the others."""
    return [_turbulence(basis.design_class, turbine), *(_plain(basis, turbine, name) for name in PLAIN)]


def check_table(basis: DesignBasis, sites: Sites) -> pd.DataFrame:
    rows = [check for turbine in sites for check in turbine_checks(basis, turbine)]
    return pd.DataFrame(rows).astype(dict.fromkeys(("value", "limit", "wsp"), float))


def turbulence_table(basis: DesignBasis, sites: Sites) -> pd.DataFrame:
    """A row for each wind speed that a turbine's file gives, as σ in m/s and as intensity."""
    rows = []
    for turbine in sites:
        if turbine.turbulence:
            own = _curve(basis.design_class, turbine, turbine.turbulence)
            columns = own.speeds, own.sigma, own.limit, own.sigma / own.speeds, own.limit / own.speeds
            rows += [(turbine.name, *row) for row in zip(*columns, own.checked, own.exceeded, strict=True)]
    kinds = dict.fromkeys(("wsp", "sigma", "limit", "ti", "ti_limit"), float) | {"checked": bool, "exceeded": bool}
    return pd.DataFrame(rows, columns=["turbine", *kinds]).astype(kinds)
