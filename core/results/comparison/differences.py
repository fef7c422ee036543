"""Whatever, beside their loads, sets two designs apart."""

import math
from collections.abc import Iterator

import pandas as pd

from loadlens.core.campaign.arguments import VARIABLES
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import LoadCase
from loadlens.core.model.climate import Weibull
from loadlens.core.model.site import Turbine
from loadlens.core.results.comparison.pairing import CLIMATE, CONVENTIONS, SENSOR_CONVENTIONS, Pair, shown
from loadlens.core.results.design_basis import dlc_table

#: Severity, kind, the sensor, DLC or run concerned, what each design has, and the message.
Difference = tuple[str, str, str | None, str | None, str | None, str]
_TAKEN, _BARRED = "The base's is used for both.", "There is no ratio."


def _unlike(kind: str, name: str | None, what: str, ours: object, theirs: object, then: str = "") -> Difference:
    base, other = shown(ours), shown(theirs)
    severity = "error" if then == _BARRED else "warning"
    return severity, kind, name, base, other, f"{what} is {base} in the base and {other} in the other. {then}".strip()


def _alone(kind: str, name: str, what: str, in_base: bool) -> Difference:
    base, other = (name, None) if in_base else (None, name)
    return "warning", kind, name, base, other, f"Only the {'base' if in_base else 'other'} design has {what}."


def _climates(evaluation: Evaluation) -> set[object]:
    return {evaluation.wind} if evaluation.wind else {*evaluation.bins.climates(evaluation.basis)}


def _wind(evaluation: Evaluation) -> str:
    if not evaluation.bins.windy.any():
        return "fixed shares"
    if isinstance(evaluation.wind, Turbine):
        return f"that of turbine {evaluation.wind.name}"
    words = (
        f"A {climate.a:.6g}, k {climate.k:.6g}" if isinstance(climate, Weibull) else "a table"
        for climate in _climates(evaluation)
    )
    return " and ".join(sorted(words))


def _settings(pair: Pair) -> Iterator[Difference]:
    base, other, given = pair.base, pair.other, pair.given
    if base.bins.windy.any() != given.bins.windy.any():
        yield _unlike("climate", None, "The wind", _wind(base), _wind(given), "Fixed shares follow no climate.")
    elif _climates(base) != _climates(given) and base.bins.windy.any():
        yield _unlike("climate", None, "The wind", _wind(base), _wind(given), _TAKEN)
    for name in (*CLIMATE, *CONVENTIONS):
        ours, theirs = getattr(base.basis, name), getattr(given.basis, name)
        if ours != theirs:
            then = _TAKEN if getattr(other.basis, name) == ours else _BARRED
            yield _unlike(VARIABLES[name], None, VARIABLES[name], ours, theirs, then)
    if base.channels != given.channels:
        yield _unlike("channel_damage", None, "channel_damage", base.channels, given.channels, _TAKEN)


def _sensors(pair: Pair) -> Iterator[Difference]:
    for evaluation, paired in ((pair.base, pair.names.keys()), (pair.given, set(pair.names.values()))):
        for sensor in evaluation.basis.sensors:
            if sensor.name not in paired:
                yield _alone("sensor", sensor.name, f"the sensor {sensor.name}", evaluation is pair.base)
    for name, other_name in pair.names.items():
        ours, theirs, used = pair.base.sensor(name), pair.given.sensor(other_name), pair.other.sensor(other_name)
        for mark in ("fatigue", "ultimate"):
            if getattr(ours, mark) != getattr(theirs, mark):
                yield _alone("sensor", name, f"{name} marked {mark.title()}", getattr(ours, mark))
        if units := pair.units(ours, theirs):
            yield _unlike("unit", name, f"{name}'s unit", *units, _BARRED)
        for field, label in SENSOR_CONVENTIONS.items() if ours.fatigue and theirs.fatigue else ():
            if getattr(ours, field) != getattr(theirs, field):
                then = _TAKEN if getattr(used, field) == getattr(ours, field) else _BARRED
                yield _unlike(field, name, f"{name}'s {label}", getattr(ours, field), getattr(theirs, field), then)
        if ours.ultimate and theirs.ultimate and ours.no_psf != theirs.no_psf:
            yield _unlike("psf", name, f"{name}'s NoPSF", ours.no_psf, theirs.no_psf)
        if ours.ultimate and theirs.ultimate and (ours.unloaded or 0.0) != (theirs.unloaded or 0.0):
            yield _unlike("psf", name, f"{name}'s Unloaded", ours.unloaded or 0.0, theirs.unloaded or 0.0)
        if ours.extreme_load and theirs.extreme_load and ours.axis != theirs.axis:
            yield _unlike("axis", name, f"{name}'s Axis", ours.axis, theirs.axis, "Its resultants are not alike.")
        channels = ", ".join(pair.base.campaign.labels(ours)), ", ".join(pair.given.campaign.labels(theirs))
        if channels[0] != channels[1]:
            yield _unlike("channels", name, f"{name}'s Nr", *channels)


def _facts(case: LoadCase) -> dict[str, object]:
    """What a DLC's row says beside its weights, by kind."""
    load = "/".join(letter for letter, on in (("U", case.ultimate), ("F", case.fatigue)) if on)
    averaged = case.characteristic if case.characteristic == "max" else f"{case.characteristic} by {case.group}"
    extremes = {"PSF": case.psf, "Characteristic": averaged} if case.ultimate else {}
    return {"Load": load, "Settling": case.settling, "Duration": case.duration, **extremes}


def _dlcs(pair: Pair) -> Iterator[Difference]:
    studies = pair.base, pair.other
    ours, theirs = (
        {c.id: _facts(c) for c in evaluation.basis.cases if c.fatigue or c.ultimate} for evaluation in studies
    )
    hours = [dlc_table(evaluation).set_index("dlc")["hours"] for evaluation in studies]
    for dlc in ours | theirs:
        if dlc not in ours or dlc not in theirs:
            yield _alone("dlc", dlc, f"DLC {dlc}", dlc in ours)
            continue
        for column, value in ours[dlc].items():
            if theirs[dlc].get(column, value) != value:
                yield _unlike(column.lower(), dlc, f"DLC {dlc}'s {column}", value, theirs[dlc][column])
        if not math.isclose(hours[0][dlc], hours[1][dlc], rel_tol=1e-3):
            yield _unlike("hours", dlc, f"DLC {dlc}'s time in hours", float(hours[0][dlc]), float(hours[1][dlc]))


def difference_table(pair: Pair) -> pd.DataFrame:
    """Errors first: they are what keeps a sensor from having a ratio."""
    twin, theirs = pair.sides()
    sides = (True, pair.base.runs.ids[pair.base.included][twin < 0]), (False, pair.other.runs.ids[theirs])
    alone = [_alone("run", run, f"the run {run}", ours) for ours, runs in sides for run in runs]
    rows = sorted([*_settings(pair), *_sensors(pair), *_dlcs(pair), *alone], key=lambda row: row[0] != "error")
    return pd.DataFrame(rows, columns=["severity", "kind", "name", "base", "other", "message"])
