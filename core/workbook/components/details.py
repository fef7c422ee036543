"""The Details sheet: the places that can crack."""

import math
from collections.abc import Mapping
from functools import partial
from typing import get_args

from loadlens.core.analysis.sn_curves import USUAL_CUTOFF, find_curve, thickness_exponent
from loadlens.core.model.components import REFERENCE_THICKNESS, Detail, Frame, Laminate, SNCurve, Source
from loadlens.core.model.errors import InputError
from loadlens.core.workbook import values
from loadlens.core.workbook.components.rows import PartSheet, need, paired_sources, part_name, read_source
from loadlens.core.workbook.sheet_table import Row
from loadlens.core.workbook.values import ANY, FACTOR, NO, POSITIVE, YES, Lookup, NumberRange, choice

_TUBE = ("Mx", "My", "Fz", "Diameter")
_OWN_CURVE = ("Strength", "Cycles", "Knee", "M2")
_LAMINATE = ("Tension", "Compression")
_NUMBERS = ("Diameter", "Thickness", "Factor", "SCF", "Gamma", "Size_exponent", "DFF", "M", *_OWN_CURVE, *_LAMINATE)
DETAILS = PartSheet(
    "Details", ("Name", "Curve", "Mx", "My", "Fz", "Sensor", *_NUMBERS, "Cutoff", "Frame", "Description"), _NUMBERS
)
#: Those that give a curve in place of the column Curve.
OWN_CURVE_COLUMNS = ("M", *_OWN_CURVE, *_LAMINATE)

#: The widest tube and the thickest plate, in m. A larger number can only be millimetres.
WIDEST, THICKEST = 25.0, 1.0
_SLOPE = NumberRange(1, 30, closed=True)
#: A strength above this, in MPa, can only be in Pa or kPa.
_STRONGEST = 1e4


def _in_millimetres(length: float) -> str:
    return f"{length:g} m can only be millimetres. Lengths are in m: write {length / 1000:g}."


def wall_fault(thickness: float, diameter: float | None) -> str | None:
    """Why a wall, or a plate without a `diameter`, cannot have this thickness in m."""
    if diameter and thickness > diameter / 2:
        mend = (
            f"Lengths are in m: if it is in mm, write {thickness / 1000:g}." if thickness >= 1 else "Mend one of them."
        )
        return f"a wall of {thickness:g} m is thicker than the radius of {diameter / 2:g} m. {mend}"
    return _in_millimetres(thickness) if thickness > THICKEST else None


def _length(number: Lookup, text: str) -> float:
    """`6,000` is 6 m, whether its comma marks decimals or the thousands of millimetres."""
    return POSITIVE.check(values.number(text, number))


def _strength(number: Lookup, text: str) -> float:
    value = ANY.parser(number)(text)
    if value <= 0:
        raise InputError("a strength is above 0, in compression too. Write it without a sign.")
    if value > _STRONGEST:
        raise InputError(f"no material has a strength of {value:g} MPa. Give it in MPa.")
    return value


def _cycles(number: Lookup, text: str) -> float:
    value = POSITIVE.parser(number)(text)
    if value < 1000:
        raise InputError("this is a number of cycles, such as 1e7, and no stress or logarithm.")
    return value


def _cutoff(number: Lookup, text: str) -> float | None:
    if text.casefold() in YES | NO:
        return USUAL_CUTOFF if text.casefold() in YES else None
    return _cycles(number, text)


def _refuse(row: Row, columns: tuple[str, ...], reason: str) -> None:
    for column in columns:
        if row.has(column.casefold()):
            row.problem(column.casefold(), f"{reason} Clear one of them.")


def _own_curve(row: Row, number: Lookup) -> SNCurve | None:
    need(row, "M", "a curve of your own needs its slope.")
    need(row, "Cycles", "give the cycles that the range under Strength lasts, such as 2e6.")
    if row.has("knee") or row.has("m2"):
        need(row, "Knee", "a second slope needs the cycles at which it starts.")
        need(row, "M2", "a knee needs the slope beyond it.")
    strength = row.read("strength", partial(_strength, number), None)
    cycles = row.read("cycles", NumberRange(1, closed=True).parser(number), None)
    m, m2 = (row.read(key, _SLOPE.parser(number), 0.0) for key in ("m", "m2"))
    knee = row.read("knee", partial(_cycles, number), math.inf)
    if not (strength and cycles and m) or (m2 and math.isinf(knee)):
        return None
    if cycles > knee:
        row.problem("cycles", f"this lies beyond the knee at {knee:g}. Give a point of the first slope.")
    source = f"{strength:g} MPa at {cycles:g} cycles, m {m:g}" + (f", and {m2:g} beyond {knee:g}" if m2 else "")
    return SNCurve.through("own", source, strength, cycles, m, knee, m2)


def _curve(row: Row, number: Lookup) -> SNCurve | Laminate | None:
    if row.has("curve"):
        curve = row.read("curve", find_curve, None)
        _refuse(row, (*_OWN_CURVE, *_LAMINATE), "the row has a standard's Curve too.")
        if curve and row.read("m", _SLOPE.parser(number), curve.m) != curve.m:
            row.problem("m", f"{curve.name} has its own slopes, the first being {curve.m:g}. Clear this cell.")
        return curve
    if row.has("tension") or row.has("compression"):
        for column in ("M", *_LAMINATE):
            need(row, column, "a laminate needs its slope M, and its strengths Tension and Compression in MPa.")
        _refuse(row, (*_OWN_CURVE, "Cutoff"), "the row has a laminate's strengths too.")
        tension, compression = (row.read(key.casefold(), partial(_strength, number), None) for key in _LAMINATE)
        m = row.read("m", _SLOPE.parser(number), None)
        return Laminate(m, tension, compression) if m and tension and compression else None
    if row.has("strength"):
        return _own_curve(row, number)
    forms = (
        "Name one, such as EN-71 or DNV-D; or give Strength, Cycles and M; or a laminate's M, Tension and Compression."
    )
    row.problem("curve", f"the row has no S-N curve. {forms}")
    return None


def _sources(row: Row, known: Mapping[str, Source]) -> tuple[Source, ...]:
    if row.has("sensor"):
        _refuse(row, _TUBE, "this is for a tube, but the row has a Sensor.")
        need(row, "Factor", "give the stress in MPa for each unit of the sensor. If the sensor is in MPa, write 1.")
        return paired_sources(row, {"sensor": read_source(row, "sensor", known)})
    if not any(row.has(column.casefold()) for column in _TUBE):
        row.problem(
            "sensor", "the row has no load. Give a tube's Mx, My, Diameter and Thickness, or a Sensor and Factor."
        )
        return ()
    for column in ("Mx", "My", "Diameter", "Thickness"):
        need(row, column, f"a tube needs Mx, My, Diameter and Thickness, and {column} is blank.")
    _refuse(row, ("Factor",), "this is for a Sensor, but the row is a tube, whose factor is SCF.")
    mx, my = (read_source(row, key, known, "moment") for key in ("mx", "my"))
    if mx and my and mx.signals == my.signals:
        row.problem("my", "this is the same load as Mx. Name the moment about the other axis.")
    return paired_sources(row, {"mx": mx, "my": my, "fz": read_source(row, "fz", known, "force")})


def _factor(number: Lookup, text: str) -> float:
    if not (value := ANY.parser(number)(text)):
        raise InputError("a factor of 0 gives no stress. Give the stress in MPa for each unit of the sensor.")
    return value


def size_effect_remark(detail: Detail) -> str | None:
    """Says that a thick wall has no size effect only because its row gives none."""
    curve, thickness = detail.curve, detail.thickness or 0.0
    if detail.size_exponent is not None or thickness <= REFERENCE_THICKNESS or not isinstance(curve, SNCurve):
        return None
    exponent = thickness_exponent(curve)
    given = "the curve's k" if exponent is None else f"{exponent:g}, as the standard has for {curve.name},"
    return (
        f"{detail.name} is {1000 * thickness:g} mm thick, but has no size effect. Above 25 mm most details are weaker. "
        f"Under Size_exponent, write {given} or 0 if none applies."
    )


def _check(row: Row, detail: Detail) -> None:
    diameter, thickness = detail.diameter, detail.thickness
    if diameter and diameter > WIDEST:
        row.problem("diameter", _in_millimetres(diameter))
        diameter = None
    if thickness and (fault := wall_fault(thickness, diameter)):
        row.problem("thickness", fault)
    if detail.size_exponent and row.has("sensor"):
        need(row, "Thickness", "the size effect needs the thickness in m. Give it, or clear Size_exponent.")
    for key in ("gamma", "dff"):
        if getattr(detail, key) < 1:
            row.remark("factor", key, "a safety factor below 1 lengthens the life. It multiplies, and does not divide.")
    if not row.table.report.problems and (remark := size_effect_remark(detail)):
        row.remark("size_effect", "thickness", remark)


def read_detail(row: Row, known: Mapping[str, Source], number: Lookup) -> Detail:
    frames: tuple[Frame, ...] = get_args(Frame)
    detail = Detail(
        name=part_name(row),
        sources=_sources(row, known),
        curve=_curve(row, number),
        diameter=row.read("diameter", partial(_length, number), None),
        thickness=row.read("thickness", partial(_length, number), None),
        factor=row.read("factor", partial(_factor, number), 1.0),
        scf=row.read("scf", FACTOR.parser(number), 1.0),
        gamma=row.read("gamma", FACTOR.parser(number), 1.0),
        size_exponent=row.read("size_exponent", NumberRange(0, 1, closed=True).parser(number), None),
        dff=row.read("dff", FACTOR.parser(number), 1.0),
        cutoff=row.read("cutoff", partial(_cutoff, number), None),
        frame=row.read("frame", choice(frames), None),
        description=row.label("description"),
        cells=row.cells(),
    )
    _check(row, detail)
    return detail
