"""The variables that say what conditions a design allows."""

import re

from loadlens.core.model.climate import IEC_IREF, IEC_VREF
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import TURBULENCE_UNITS, DesignClass
from loadlens.core.workbook.naming import tag_name
from loadlens.core.workbook.sheet_table import Problems
from loadlens.core.workbook.values import NumberRange, choice, plain_number
from loadlens.core.workbook.variables import Variables

#: The names whose misspelling would quietly leave a default in force.
CLASS_SETTINGS = ("shear", "shear_min", "inflow", "density", "turbulence_tag", "turbulence_unit")
WIND = NumberRange(0, 1000)


def _class(text: str) -> tuple[float | None, float | None]:
    """Vref and Iref of a class such as `1A` or `IIB`. S leaves either to the designer."""
    match = re.fullmatch(r"(?:IEC|CLASS|\s)*(I{1,3}|[123]|S)[\s-]*(A\+?|B|C|S)?", text.upper())
    if not match:
        raise InputError("write the class as 1, 2, 3 or S with its turbulence letter, such as 1A or IIB.")
    vref = None if match[1] == "S" else IEC_VREF[int(match[1]) if match[1].isdigit() else len(match[1])]
    return vref, IEC_IREF.get((match[2] or "").lower())


def _limit(variables: Variables, name: str, bounds: NumberRange, default: float | None) -> float | None:
    """Existing workbooks use these names for other things too, so a value that is no such limit is only remarked."""

    if not variables.rows(name):
        return default
    trial = Variables(variables.grid, Problems())
    trial.implied = variables.implied

    def parse(text: str) -> float:
        percent = plain_number(text) if name == "Iref" else None
        return bounds.check(percent / 100) if percent and percent > 1 else bounds.parser(trial.number)(text)

    value = trial.read(name, parse, default)
    for cell, message in list(trial.report.problems)[:1]:
        variables.report.remark("design_class", cell, f"{message} Sites are not checked against {name}.")
    return None if trial.report.problems else value


def read_design_class(variables: Variables) -> DesignClass:
    """It also lets other cells use the Vref of `iec_wt_class`."""
    plain = DesignClass()
    class_vref, class_iref = variables.read("iec_wt_class", _class, (None, None))
    if class_vref is not None:
        variables.implied["vref"] = class_vref
    vref = variables.read("Vref", WIND.parser(variables.number), class_vref)
    iref = _limit(variables, "Iref", NumberRange(0.01, 0.6), class_iref)
    for name, stated, of_class in (("Vref", vref, class_vref), ("Iref", iref, class_iref)):
        if stated is not None and of_class is not None and stated != of_class:
            message = f"iec_wt_class has {name} {of_class:g}. This cell's {stated:g} is used."
            variables.report.remark("climate", variables.cell(name), message)
    return DesignClass(
        vref,
        iref,
        rated_speed=_limit(variables, "Vr", NumberRange(0, 50), None),
        cut_out=_limit(variables, "Vout", NumberRange(0, 100), None),
        shear=_limit(variables, "shear", NumberRange(0, 2, closed=True), plain.shear),
        shear_min=_limit(variables, "shear_min", NumberRange(-2, 2, closed=True), plain.shear_min),
        inflow=_limit(variables, "inflow", NumberRange(0, 90, closed=True), plain.inflow),
        density=_limit(variables, "density", NumberRange(0.3, 2), plain.density),
        turbulence_tag=variables.read("turbulence_tag", tag_name, None),
        turbulence_unit=variables.read("turbulence_unit", choice(TURBULENCE_UNITS), None),
    )
