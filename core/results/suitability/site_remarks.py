"""What a reader of a farm's indices should know."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part
from loadlens.core.results.components.sites import FarmParts
from loadlens.core.results.production import production
from loadlens.core.results.suitability.load_index import outside
from loadlens.core.results.suitability.site_checks import PLAIN, turbine_checks
from loadlens.core.results.suitability.site_verdict import (
    Verdicts,
    side_by_side,
)
from loadlens.core.results.suitability.sites import FarmLoads, farm_energy
from loadlens.core.results.suitability.turbulence_levels import turbulence_levels, varying_tags
from loadlens.core.results.surface.inputs import followed_conditions, surfaces
from loadlens.core.sites import Sites

#: The share of a site's time outside the simulated bins, and above them all, that earns a warning.
OUTSIDE, ABOVE = 0.05, 0.001
#: A warning's severity, kind, turbine and message.
Remark = tuple[str, str, str | None, str]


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
        if not turbine.has_wakes:
            found["wakes", "is ambient: wakes add to it."].append(turbine.name)
        elif not given.effective:
            continue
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
    included = "" if "iref" in followed_conditions(evaluation) else " Its load index does not include that."
    for check in failed.pop(("turbulence", None), []):
        more = f"σ is {check.value:.3g} against {check.limit:.3g} m/s at {check.wsp:g} m/s"
        message = f"{check.turbine}'s turbulence exceeds the design's: {more}.{included}"
        yield "warning", "turbulence", check.turbine, message
    for (kind, limit), checks in failed.items():
        names, values = [check.turbine for check in checks], [check.value or 0.0 for check in checks]
        too_low = values[0] < (limit or 0.0)
        reach, side = ("down to ", "below") if too_low else ("up to ", "beyond")
        value = f"{reach if len(set(values)) > 1 else ''}{min(values) if too_low else max(values):g}"
        message = f"The {PLAIN[kind][-1]} of {_listed(names)} is {value}, {side} {limit:g} {checks[0].unit}"
        yield "warning", kind, names[0] if len(names) == 1 else None, f"{message.strip()}."


def _turbine_remarks(evaluation: Evaluation, sites: Sites, farm: FarmLoads) -> Iterator[Remark]:
    shares, aboves = outside(evaluation, sites.climates)
    for row, turbine in enumerate(sites):
        name = turbine.name
        if shares[row] > OUTSIDE or aboves[row] > ABOVE:
            amounts = f"{100 * shares[row]:.3g} % of {name}'s wind is outside the simulated bins"
            yield "warning", "outside", name, f"{amounts}, and {100 * aboves[row]:.3g} % is above them all."
        if farm.extrapolated[row].any():
            most = 100 * np.nanmax(farm.extrapolated_share[row])
            kind = "load" if farm.airs else "turbulence"
            message = f"{name}'s {kind} index is extrapolated, in bins that do up to {most:.3g} % of the damage."
            yield "warning", "extrapolated", name, message


def _verdict_remarks(sites: Sites, verdicts: Verdicts) -> Iterator[Remark]:
    """One for all the turbines that have no verdict for the same reason."""
    denied = defaultdict(list)
    for row in np.flatnonzero(~verdicts.exceeded.any(axis=1)):
        for reason in dict.fromkeys(verdicts.reason[row, verdicts.withheld[row]]):
            denied[reason].append(sites.names[row])
    for reason, names in denied.items():
        yield "warning", "verdict", names[0] if len(names) == 1 else None, f"No verdict on {_listed(names)}. {reason}"


def _campaign_remarks(evaluation: Evaluation, farm: FarmLoads) -> Iterator[Remark]:
    indices = farm.indices
    for sensor, damage in zip(indices.sensors, indices.design, strict=True):
        if damage == 0:
            yield "warning", "no_damage", None, f"{sensor.name} has no damage in the design, and so no load index."
    if why := farm_energy(evaluation, farm.factor, farm.airs)[1]:
        yield "info", "energy", None, f"There is no energy production: {why}"
    elif (lacking := production(evaluation)["left_out"].max()) > 0:
        yield "warning", "energy", None, f"{lacking} run(s) have no power, and are left out of the energy production."
    if farm.airs:
        dlcs = ", ".join(surface.dlc for surface in surfaces(evaluation))
        yield "info", "scope", None, f"The index follows {', '.join(followed_conditions(evaluation))} in DLC {dlcs}."
        return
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
    farm = FarmLoads(evaluation, sites, sensors)
    rows = [
        *_verdict_remarks(sites, side_by_side(farm.verdicts, FarmParts(evaluation, sites, parts).verdicts)),
        *(("warning", "file", turbine, message) for turbine, message in sites.warnings),
        *_turbulence_remarks(sites, sensors),
        *_check_remarks(evaluation, sites),
        *_turbine_remarks(evaluation, sites, farm),
        *_campaign_remarks(evaluation, farm),
    ]
    return pd.DataFrame(rows, columns=["severity", "kind", "turbine", "message"])
