"""Checking the values that a caller gives for a what-if or an edit."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

from loadlens.core.campaign.cases import counted_tags
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model import extrapolation
from loadlens.core.model.basis import COUNT_KINDS, Edits
from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.site import Turbine
from loadlens.core.workbook import dlc_id

T = TypeVar("T")

#: The least and greatest value of each setting: far outside real use, yet within what a saved workbook may hold.
LIMITS: dict[str, tuple[Any, Any]] = {
    "Weibull A": (0.1, 200.0),
    "Weibull k": (0.1, 50.0),
    "mean wind": (0.1, 100.0),
    "years": (1e-6, 1000.0),
    "m": (0.1, 30.0),
    "neq": (1e-6, 1e20),
    "psf": (1e-3, 100.0),
    "psf_fatigue": (1e-3, 100.0),
    "share": (0.0, 1.0),
    "lult": (1e-30, 1e30),
    **dict.fromkeys(("scf", "gamma", "dff"), (1e-3, 100.0)),
    "thickness": (1e-5, 1e5),
    "size_exponent": (0.0, 1.0),
    "iref": (0.01, 0.6),
    "shear": (-1.0, 2.0),
    "density": (0.3, 2.0),
    "inflow": (-90.0, 90.0),
    "condition": (-1e12, 1e12),
    "runs": (1, 100_000),
    "bins": (1, 1000),
    "jobs": (1, 1024),
    "top": (1, 1e9),
    **extrapolation.LIMITS,
    "period": (1e-3, 1e10),
    "fail_above": (0.0, 1e6),
    "percentile": (1.0, 99.999),
}

#: The design basis's fields that a what-if can change, and their names in the Variables sheet.
VARIABLES = {
    "years": "lifetime",
    "fold_tails": "fold_tails",
    "renormalise": "renormalise",
    "psf_fatigue": "psf_fatigue",
    "rainflow": "rainflow",
}


def number(name: str, value: object) -> float:
    low, high = LIMITS[name]
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        shown = f"{float(value):g}" if isinstance(value, Real) and math.isfinite(value) else repr(value)
        raise InputError(f"{name} is {shown}, but must be a number from {low:g} to {high:g}.")
    return float(value)


def whole(name: str, value: object) -> int:
    checked = number(name, value)
    if not checked.is_integer():
        raise InputError(f"{name} is {checked:g}, but must be a whole number.")
    return int(checked)


def condition(name: str, value: object) -> float:
    if name == "iref" and isinstance(value, int | float) and 1 < value <= 60:
        raise InputError(f"iref is {value:g}, which can only be percent. Give it as a fraction: {value / 100:g}.")
    if name == "density" and isinstance(value, int | float) and 300 <= value <= 2000:
        raise InputError(f"density is {value:g}, which can only be g/m³. Give it in kg/m³: {value / 1000:g}.")
    return number(name if name in ("iref", "shear", "density", "inflow") else "condition", value)


def conditions(evaluation: Evaluation, given: Mapping[str, object]) -> dict[str, float]:
    """Those of the evaluation, with these in their place. None takes one back."""
    known, changed = evaluation.basis.conditions, dict(evaluation.conditions)
    for name, value in ((str(name).casefold(), value) for name, value in given.items()):
        if name not in known:
            has = f"Its surfaces follow {', '.join(known)}." if known else "No DLC has a Surface."
            raise InputError(
                f"{evaluation.basis.path} cannot follow {name}. {has} That takes runs at other values of it, and its "
                "tag in the DLC sheet's column Surface."
            )
        changed.pop(name, None)
        changed |= {} if value is None else {name: condition(name, value)}
    return changed


def weibull(value: object) -> Weibull:
    pair = list(value) if isinstance(value, Iterable) else []
    if len(pair) != 2:
        raise InputError(f"weibull is {value!r}, but must be two numbers: A in m/s, and k.")
    return Weibull(number("Weibull A", pair[0]), number("Weibull k", pair[1]))


def choice(name: str, value: T, allowed: Collection[T]) -> T:
    if value not in allowed:
        options = ", ".join(str(option) for option in allowed if option is not None)
        raise InputError(f"{name} is {value!r}, but must be one of: {options}.")
    return value


def dlc_row(evaluation: Evaluation, dlc: object) -> int:
    ids = [case.id for case in evaluation.basis.cases]
    if dlc_id(str(dlc)) not in ids:
        known = suggestion(str(dlc), ids) or f" It has {', '.join(ids)}."
        raise InputError(f"{evaluation.basis.path} has no DLC '{dlc}'.{known}")
    return ids.index(dlc_id(str(dlc)))


def merged_edits(
    evaluation: Evaluation,
    dlcs: Mapping[str, bool],
    runs: Mapping[str, bool],
    by_dlc: Mapping[str, Mapping[str, float]],
    by_sensor: Mapping[str, Mapping[str, float | None]],
) -> Edits:
    """The study's edits with more on top. `by_dlc` and `by_sensor` are keyed by the fields of `Edits`."""
    cases, old = evaluation.campaign.basis.cases, evaluation.edits
    excluded = set(old.excluded_dlcs)
    for name, include in (*((f"DLC {dlc}", is_included) for dlc, is_included in dlcs.items()), *runs.items()):
        choice(name, include, (True, False))
    for dlc, include in dlcs.items():
        case = cases[dlc_row(evaluation, dlc)]
        if include and not (case.fatigue or case.ultimate):
            raise InputError(f"DLC {case.id} has a blank Load in {evaluation.basis.path.name}. Enter U or F there.")
        (excluded.discard if include else excluded.add)(case.id)
    for run, include in runs.items():
        at = evaluation.position(run)
        if (
            include
            and evaluation.runs.row[at] in evaluation.runs.by_probability
            and math.isnan(evaluation.runs.probability[at])
        ):
            raise InputError(f"{run} has no probability in the Runs sheet. Give it one there to include it.")
    for dlc in by_dlc["share"]:
        if editable_share(evaluation, dlc_row(evaluation, dlc)) is None:
            raise InputError(f"DLC {dlc} has no share to change: it is no fatigue DLC, or it counts events.")
    changes: dict[str, Any] = {
        name: {**getattr(old, name), **{cases[dlc_row(evaluation, k)].id: number(name, v) for k, v in values.items()}}
        for name, values in by_dlc.items()
    }
    for name, given in by_sensor.items():
        checked = {k: None if v is None and name == "lult" else number(name, v) for k, v in given.items()}
        changes[name] = {**getattr(old, name), **{evaluation.sensor(k).name: v for k, v in checked.items()}}
    included = {**old.runs, **{run: bool(include) for run, include in runs.items()}}
    return replace(old, excluded_dlcs=frozenset(excluded), runs=included, **changes)


def with_added_sensors(edits: Edits, sensors: Mapping[str, str], units: Mapping[str, str]) -> Edits:
    for name, text in (*sensors.items(), *units.items()):
        instance("a sensor's name", name, str, "text")
        instance(f"the entry of {name}", text, str, "text")
    edits = replace(edits, sensors={**edits.sensors, **sensors}, units={**edits.units, **units})
    if others := edits.units.keys() - edits.sensors.keys():
        raise InputError(f"{min(others)} is no added sensor. A workbook's sensor has its unit in the Sensors sheet.")
    return edits


def numbers(name: str, given: float | Iterable[float] | None) -> list[float] | None:
    """One number or several, each once. None if there is none."""
    if given is None:
        return None
    each = [given] if isinstance(given, Real | str) else list(given)  # type: ignore[arg-type]
    return list(dict.fromkeys(number(name, value) for value in each)) or None


def instance(name: str, value: object, kind: type[T], mend: str) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} is of the type {type(value).__name__}, but must be {mend}.")
    return value


def changed_variables(evaluation: Evaluation) -> dict[str, float | bool | str]:
    """The rows of the Variables sheet that give a workbook the evaluation's settings."""
    basis, original = evaluation.basis, evaluation.campaign.basis
    changed = {
        variable: getattr(basis, name)
        for name, variable in VARIABLES.items()
        if getattr(basis, name) != getattr(original, name)
    }
    if evaluation.channels != original.channel_damage:
        changed["channel_damage"] = evaluation.channels
    changed |= evaluation.conditions
    wind = evaluation.wind
    if isinstance(wind, Turbine):
        if basis.conditions and (wind.turbulence, wind.shear, wind.density, wind.inflow) != (None,) * 4:
            raise InputError(f"A workbook cannot hold the conditions of turbine {wind.name}. Save with no site.")
        if len(wind.sectors) > 1 or wind.table:
            what = "frequency table" if wind.table else f"{len(wind.sectors)} wind sectors"
            raise InputError(
                f"A workbook cannot hold the {what} of turbine {wind.name}, and one Weibull "
                "in place of that would give other loads. Save with a Weibull, or with the workbook's own climate."
            )
        wind = Weibull(wind.sectors[0].a, wind.sectors[0].k)
    if not isinstance(wind, Weibull):
        return changed
    others = {tag.dist.kind for case in basis.cases for tag in case.tags if tag.dist and case.fatigue}
    if "table" in others or ("rayleigh" in others and wind.k != 2):
        raise InputError(
            f"{basis.path.name} has Rayleigh or Table cells, which would not follow the what-if's Weibull once "
            "saved. Save with the workbook's own climate, or write Weibull in those cells first."
        )
    return {**changed, "weibull_a": wind.a, "weibull_k": wind.k}


def editable_share(evaluation: Evaluation, row: int) -> float | None:
    """A fatigue DLC's share of the lifetime; None where a count decides its weights and no share plays a part."""
    case = evaluation.basis.cases[row]
    tags = counted_tags(case, row in evaluation.runs.by_probability)
    dist = case.tag("dlc").dist
    if not evaluation.campaign.basis.cases[row].fatigue:
        return None
    if dist is None:
        return 1.0 if all(tag.dist and tag.dist.kind not in COUNT_KINDS for tag in tags) else None
    return dist.amounts[0] if dist.kind == "share" and case.tag("dlc") in tags else None
