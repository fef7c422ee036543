"""A farm's turbines held against the design: load indices, lives and energy."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part
from loadlens.core.model.errors import InputError
from loadlens.core.results.components.sites import FarmParts
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.production import annual_energy, production
from loadlens.core.results.suitability.load_index import Indices, grid_frame, outside, worst
from loadlens.core.results.suitability.site_checks import PLAIN, turbine_checks
from loadlens.core.results.suitability.site_verdict import (
    Verdicts,
    exceeded_column,
    judge_sites,
    side_by_side,
    verdict_words,
)
from loadlens.core.results.suitability.turbulence_levels import adjusted_damage, turbulence_levels, varying_tags
from loadlens.core.sites import Sites

#: The share of a site's time outside the simulated bins, and above them all, that earns a warning.
OUTSIDE, ABOVE = 0.05, 0.001
#: A warning's severity, kind, turbine and message.
Remark = tuple[str, str, str | None, str]


class _Farm:
    """Arrays have a row for each turbine and a column for each sensor."""

    def __init__(self, evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor]) -> None:
        self.indices = indices = Indices(evaluation, sensors)
        self.factor = indices.factor(sites.climates)
        damage = indices.damage(self.factor)
        self.index = indices.of(damage)
        adjusted = adjusted_damage(indices, sites, self.factor)
        self.verdicts = judge_sites(indices, sites, self.factor, adjusted)
        unknown = np.full(damage.shape, np.nan)
        self.turbulence_index = indices.of(adjusted.damage) if adjusted else unknown
        self.extrapolated = adjusted.extrapolated if adjusted else np.zeros(damage.shape, dtype=bool)
        self.extrapolated_share = adjusted.extrapolated_share if adjusted else unknown
        self.unadjusted_share = adjusted.unadjusted_share if adjusted else unknown


def _follows(with_turbulence: Bools) -> np.ndarray:
    """What of the site's conditions the verdict's damage takes in."""
    return objects(["wind", "wind, turbulence"])[with_turbulence.astype(np.intp)]


def index_table(evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor]) -> pd.DataFrame:
    farm = _Farm(evaluation, sites, sensors)
    indices, verdicts = farm.indices, farm.verdicts
    design = indices.design_del
    columns = {
        "sensor": [sensor.name for sensor in sensors],
        "m": indices.m,
        "del": np.where(design == 0, 0.0, design * farm.index),
        "load_index": farm.index,
        "life": verdicts.life,
        "exceeded": verdicts.exceeded,
        "design": design,
        "unit": [evaluation.campaign.unit(sensor) for sensor in sensors],
        "neq": np.array([sensor.neq for sensor in sensors]),
        "turbulence_index": farm.turbulence_index,
        "extrapolated": farm.extrapolated,
        "extrapolated_share": farm.extrapolated_share,
        "unadjusted_share": farm.unadjusted_share,
        "utilisation": verdicts.utilisation,
        "verdict": verdict_words(verdicts.exceeded, verdicts.withheld),
        "follows": _follows(np.isfinite(farm.turbulence_index)),
        "reason": verdicts.reason,
    }
    frame = grid_frame(farm.index.shape, {"turbine": sites.names}, columns | indices.qualifiers(farm.factor))
    frame["exceeded"] = exceeded_column(verdicts.exceeded, verdicts.withheld)
    return frame


def _highest(values: Floats, sensors: Sequence[Sensor | Part]) -> tuple[Floats, list[str | None]]:
    """Each turbine's highest value, and its sensor."""
    highest = np.fmax.reduce(values, axis=1, initial=np.nan)
    return highest, [sensors[i].name if np.isfinite(v) else None for i, v in zip(worst(values), highest, strict=True)]


def _energy(evaluation: Evaluation, factor: Floats) -> tuple[Floats, str | None]:
    try:
        return annual_energy(evaluation, factor), None
    except InputError as error:
        if type(error) is not InputError:  # The store lacks numbers, which the caller can have read.
            raise
        return np.full(len(factor), np.nan), str(error)


def _shortest(lives: Floats, withheld: Bools, judged: Sequence[Sensor | Part]) -> tuple[Floats, list[str | None]]:
    """Each turbine's shortest life, and whose it is. A turbine with no verdict has none."""
    inverse, names = _highest(1 / np.where((lives > 0) & ~withheld[:, None], lives, np.nan), judged)
    return ratio(1.0, inverse, np.inf), names


def turbine_table(
    evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor], parts: Sequence[Part]
) -> pd.DataFrame:
    """One excess of a sensor or a part fails a turbine, and a pass takes all of them.

    The shortest life need not be that of the highest index, since slopes differ.
    """
    farm, of_parts, given = _Farm(evaluation, sites, sensors), FarmParts(evaluation, sites, parts), sites.turbines()
    verdicts, judged = side_by_side(farm.verdicts, of_parts.verdicts), [*sensors, *parts]
    index, sensor = _highest(farm.index, sensors)
    exceeded = np.asarray(verdicts.exceeded.any(axis=1))
    withheld = np.asarray(verdicts.withheld.any(axis=1) | (not judged)) & ~exceeded
    life, life_sensor = _shortest(verdicts.life, withheld, judged)
    unknown = np.asarray(of_parts.verdicts.withheld.any(axis=1) & ~of_parts.verdicts.exceeded.any(axis=1))
    detail_life, detail = _shortest(of_parts.verdicts.life, unknown, parts)
    utilisation, utilisation_sensor = _highest(verdicts.utilisation, judged)
    turbulence_index, turbulence_sensor = _highest(farm.turbulence_index, sensors)
    checks = [turbine_checks(evaluation.basis, turbine) for turbine in sites]
    energy = _energy(evaluation, np.vstack([farm.factor, farm.indices.design_factor]))[0]
    share, above = outside(evaluation, sites.climates)
    sums = farm.indices.sums, of_parts.indices.sums
    coverage = np.hstack([indices.coverage(farm.factor) for indices in (farm.indices, of_parts.indices)])

    def having(*statuses: str) -> list[str | None]:
        return [
            ", ".join(check.check for check in turbine_checks if check.status in statuses) or None
            for turbine_checks in checks
        ]

    frame = {
        "turbine": sites.names,
        "load_index": index,
        "sensor": sensor,
        "life": life,
        "life_sensor": life_sensor,
        "exceeded": exceeded_column(exceeded, withheld),
        "turbulence": [turbine_checks[0].status for turbine_checks in checks],
        "failed": having("failed"),
        "unchecked": having("incomplete", "not checked"),
        "turbulence_index": turbulence_index,
        "turbulence_sensor": turbulence_sensor,
        "extrapolated": farm.extrapolated.any(axis=1),
        "energy": energy[:-1],
        "design_energy": energy[-1],
        "outside": share,
        "above": above,
        **{name: given[name] for name in ("mean", "k", "east", "north")},
        "utilisation": utilisation,
        "utilisation_sensor": utilisation_sensor,
        "verdict": verdict_words(exceeded, withheld),
        "follows": _follows(np.isfinite(turbulence_index)),
        "reason": [next(filter(None, reasons), None) for reasons in verdicts.reason],
        "detail_life": detail_life,
        "detail": detail,
        "coverage": np.fmin.reduce(coverage, axis=1, initial=np.nan),
        "left_out": max(each.left_out.max(initial=0) for each in sums),
        "problem": next((problem for each in sums for problem in each.problems if problem), None),
    }
    return pd.DataFrame(frame)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


def _turbulence_remarks(sites: Sites, sensors: Sequence[Sensor]) -> Iterator[Remark]:
    """One for all the turbines that share a fault."""
    found = defaultdict(list)
    for turbine in sites:
        if not (given := turbine.turbulence):
            continue
        if given.quantile != 90:
            stated = "has no stated quantile" if given.quantile is None else f"is the {given.quantile:g} % quantile"
            found["quantile", f"{stated}, but the class's is the 90 % quantile."].append(turbine.name)
        if not given.effective:
            found["wakes", "is ambient: wakes add to it."].append(turbine.name)
        elif others := [f"{sensor.name} (m = {sensor.m:g})" for sensor in sensors if sensor.m != given.m]:
            stated = "has no stated Wöhler exponent" if given.m is None else f"is for the Wöhler exponent {given.m:g}"
            found["wohler", f"{stated}, so it may not hold for {_listed(others)}."].append(turbine.name)
    for (kind, fault), names in found.items():
        yield "warning", kind, names[0] if len(names) == 1 else None, f"The turbulence of {_listed(names)} {fault}"


def _check_remarks(evaluation: Evaluation, sites: Sites) -> Iterator[Remark]:
    """One for each turbulent turbine, and one for all that fail another check or have unchecked turbulence."""
    failed, unchecked = defaultdict(list), defaultdict(list)
    for check in (check for turbine in sites for check in turbine_checks(evaluation.basis, turbine)):
        if check.status == "failed":
            failed[check.check, None if check.check == "turbulence" else check.limit].append(check)
        elif check.check == "turbulence" and check.status == "not checked":
            unchecked[check.note].append(check.turbine)
    for why, names in unchecked.items():
        message = f"The turbulence of {_listed(names)} is not checked, so a pass says nothing of it. {why}"
        yield "warning", "unchecked", names[0] if len(names) == 1 else None, message
    for check in failed.pop(("turbulence", None), []):
        more = f"σ is {check.value:.3g} against {check.limit:.3g} m/s at {check.wsp:g} m/s"
        message = f"{check.turbine}'s turbulence exceeds the design's: {more}. Its load index does not include that."
        yield "warning", "turbulence", check.turbine, message
    for (kind, limit), checks in failed.items():
        names, values = [check.turbine for check in checks], [check.value or 0.0 for check in checks]
        too_low = values[0] < (limit or 0.0)
        reach, side = ("down to ", "below") if too_low else ("up to ", "beyond")
        value = f"{reach if len(set(values)) > 1 else ''}{min(values) if too_low else max(values):g}"
        message = f"The {PLAIN[kind][-1]} of {_listed(names)} is {value}, {side} {limit:g} {checks[0].unit}"
        yield "warning", kind, names[0] if len(names) == 1 else None, f"{message.strip()}."


def _turbine_remarks(evaluation: Evaluation, sites: Sites, farm: _Farm) -> Iterator[Remark]:
    shares, aboves = outside(evaluation, sites.climates)
    for row, turbine in enumerate(sites):
        name = turbine.name
        if shares[row] > OUTSIDE or aboves[row] > ABOVE:
            amounts = f"{100 * shares[row]:.3g} % of {name}'s wind is outside the simulated bins"
            yield "warning", "outside", name, f"{amounts}, and {100 * aboves[row]:.3g} % is above them all."
        if farm.extrapolated[row].any():
            most = 100 * np.nanmax(farm.extrapolated_share[row])
            message = f"{name}'s turbulence index is extrapolated, in bins that do up to {most:.3g} % of the damage."
            yield "warning", "extrapolated", name, message


def _verdict_remarks(sites: Sites, verdicts: Verdicts) -> Iterator[Remark]:
    """One for all the turbines that have no verdict for the same reason."""
    denied = defaultdict(list)
    for row in np.flatnonzero(~verdicts.exceeded.any(axis=1)):
        for reason in dict.fromkeys(verdicts.reason[row, verdicts.withheld[row]]):
            denied[reason].append(sites.names[row])
    for reason, names in denied.items():
        yield "warning", "verdict", names[0] if len(names) == 1 else None, f"No verdict on {_listed(names)}. {reason}"


def _campaign_remarks(evaluation: Evaluation, farm: _Farm) -> Iterator[Remark]:
    indices = farm.indices
    for sensor, damage in zip(indices.sensors, indices.design, strict=True):
        if damage == 0:
            yield "warning", "no_damage", None, f"{sensor.name} has no damage in the design, and so no load index."
    if why := _energy(evaluation, farm.factor)[1]:
        yield "info", "energy", None, f"There is no energy production: {why}"
    elif (lacking := production(evaluation)["left_out"].max()) > 0:
        yield "warning", "energy", None, f"{lacking} run(s) have no power, and are left out of the energy production."
    if levels := turbulence_levels(evaluation):
        scope = f"The life and the verdict also follow turbulence, between the levels of the tag {levels.tag}."
    else:
        likely = sorted(tag for tag in varying_tags(evaluation) if re.match("turb|ti|sig", tag))
        scope = "Turbulence is checked beside it."
        scope += f" If the tag {likely[0]} holds its levels, name it in the variable turbulence_tag." if likely else ""
    yield "info", "scope", None, f"The load index covers the wind distribution only. {scope}"


def warning_table(
    evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor], parts: Sequence[Part]
) -> pd.DataFrame:
    farm = _Farm(evaluation, sites, sensors)
    rows = [
        *_verdict_remarks(sites, side_by_side(farm.verdicts, FarmParts(evaluation, sites, parts).verdicts)),
        *(("warning", "file", turbine, message) for turbine, message in sites.warnings),
        *_turbulence_remarks(sites, sensors),
        *_check_remarks(evaluation, sites),
        *_turbine_remarks(evaluation, sites, farm),
        *_campaign_remarks(evaluation, farm),
    ]
    return pd.DataFrame(rows, columns=["severity", "kind", "turbine", "message"])
