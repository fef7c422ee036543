"""Whether a design lasts its lifetime in another wind: one verdict, from all that is known.

An excess stands whatever else is in doubt. A pass needs complete runs, a wind that the runs cover, and no failed
check of the design class that the index leaves out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, Objects, objects
from loadlens.core.model.climate import Climate, Mixture
from loadlens.core.model.site import DesignClass, Turbine
from loadlens.core.results.fatigue.assessed import Assessed, why_outside
from loadlens.core.results.fatigue.damage import Stack
from loadlens.core.results.suitability.load_index import ROUNDING, Indices, share_above
from loadlens.core.results.suitability.site_checks import PLAIN, failed_conditions, too_turbulent_speeds
from loadlens.core.results.suitability.turbulence_levels import Adjusted
from loadlens.core.results.surface.air import OF_SITES, Air, air_of
from loadlens.core.results.surface.inputs import followed_conditions, surfaces
from loadlens.core.sites import Sites

OK, EXCEEDED, NO_VERDICT = "ok", "exceeded", "no verdict"
#: How much more of its time than the design's a wind may spend above the simulated bins, where it does no damage.
MOST_ABOVE = 0.02
#: The share of the damage that may come from bins which are too turbulent and have no second level.
MOST_UNFOLLOWED = 0.01

_ABOVE = "Too much of the wind is above the simulated bins, where it counts as harmless. Simulate stronger winds."
_UNDERSTATED = "A pass would rest on a turbulence that lacks the wakes, or is not the 90 % quantile."
_FEW_LEVELS = "The turbulence exceeds the design's in wind bins that have runs at only one level."
_NO_SURFACE = "The conditions exceed the design's, and DLCs with no Surface, which cannot follow them, do damage."
_STEEPER = "The site's effective turbulence is for a lower Wöhler exponent, under which wakes count for less."
_NO_DESIGN_DAMAGE = "The design has no damage to hold the site's against."


@dataclass(frozen=True)
class Verdicts:
    """Arrays with a row for each climate and a column for each sensor.

    `reason` says why no pass can be given, and is None where one can. The verdict is `withheld` where there is such
    a reason and no excess. `life` is in years, and is then NaN.
    """

    utilisation: Floats
    life: Floats
    exceeded: Bools
    withheld: Bools
    reason: Objects


def side_by_side(*verdicts: Verdicts) -> Verdicts:
    """The columns of all, for the same climates."""
    return Verdicts(*(np.hstack([getattr(each, field.name) for each in verdicts]) for field in fields(Verdicts)))


def verdict_words(exceeded: Bools, withheld: Bools) -> Objects:
    return objects([OK, EXCEEDED, NO_VERDICT])[exceeded + 2 * withheld]


def exceeded_column(exceeded: Bools, withheld: Bools) -> pd.arrays.BooleanArray:
    """True, False, or missing where there is no verdict. It still serves as a mask, and so does its negation."""
    return pd.arrays.BooleanArray(exceeded.flatten(), withheld.flatten())


def _where(holds: Bools, reason: str) -> Objects:
    return objects([None, reason])[holds.astype(np.intp)]


def beyond_the_runs(evaluation: Evaluation, climates: Climate) -> Bools:
    """The climates whose index may be low only because their strong winds were never simulated."""
    own = evaluation.bins.climates(evaluation.basis)
    design_above = max((share_above(evaluation, climate).item() for climate in own), default=1.0)
    return (share_above(evaluation, climates) > design_above + MOST_ABOVE) & (not evaluation.basis.fold_tails)


def judge(indices: Indices, climates: Mixture, damage: Floats, *site_reasons: Objects) -> Verdicts:
    """The verdicts on these lifetime damages. `site_reasons` are further ones against a pass, with None for none."""
    utilisation, undamaged = indices.utilisation(damage), (indices.design == 0) & indices.needs_design_damage
    if indices.sums.following and not site_reasons:
        evaluation = indices.evaluation
        site_reasons = (
            why_not_in_these_airs(evaluation, indices.assessed(indices.factor(climates)), [air_of(evaluation)]),
        )
    by_rank = [
        objects(indices.incomplete()),
        *site_reasons,
        _where(beyond_the_runs(indices.evaluation, climates), _ABOVE)[:, None],
        _where(undamaged, _NO_DESIGN_DAMAGE) if damage[:, undamaged].any() else objects([None]),
    ]
    reason, denied = np.empty(damage.shape, dtype=object), np.zeros(damage.shape, dtype=bool)
    for reasons in reversed(by_rank):
        if (given := pd.notna(reasons)).any():
            np.copyto(reason, reasons, where=given)
            denied |= given
    exceeded = utilisation > 1 + ROUNDING
    withheld = denied & ~exceeded
    return Verdicts(utilisation, np.where(withheld, np.nan, indices.life(damage)), exceeded, withheld, reason)


def _outside_class(conditions: list[str]) -> str | None:
    if not conditions:
        return None
    *others, last = conditions
    subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
    return f"The {subject} outside the design class, and reweighting the runs does not follow that."


def _failed_checks(design: DesignClass, turbine: Turbine) -> list[str]:
    return (["turbulence"] if len(too_turbulent_speeds(design, turbine)) else []) + failed_conditions(design, turbine)


def why_wind_is_not_enough(design: DesignClass, turbine: Turbine) -> str | None:
    """Why a result that takes only the turbine's wind distribution can give no pass there."""
    return turbine.wind_doubt or _outside_class(_failed_checks(design, turbine))


def why_not_in_these_airs(evaluation: Evaluation, assessed: Assessed, airs: Sequence[Air]) -> Objects:
    """By climate and request: why the damage that the surfaces give in an air allows no pass, or None."""
    design, followed, bins = evaluation.basis.design_class, followed_conditions(evaluation), evaluation.bins
    words = {"turbulence" if name == "iref" else PLAIN[name][-1] for name in followed if name in OF_SITES}
    fitted = np.isin(evaluation.runs.bin_row, [surface.row for surface in surfaces(evaluation)])
    unfollowed = assessed.share_from(bins.windy & bins.timed & ~fitted) > MOST_UNFOLLOWED
    reason = why_outside(assessed.outside)
    for row, air in enumerate(airs):
        rows, turbine = row if len(airs) > 1 else slice(None), air.turbine
        failed = _failed_checks(design, turbine) if turbine else []
        harsher = failed or any(value > evaluation.basis.conditions[name] for name, value in air.given.items())
        if first := turbine and (turbine.wind_doubt or _outside_class([word for word in failed if word not in words])):
            reason[rows] = first
        elif turbine and "iref" in followed and air.of_turbine("iref") and turbine.turbulence_understated:
            reason[rows] = _UNDERSTATED
        elif harsher:
            reason[rows] = np.where(unfollowed[rows], _NO_SURFACE, reason[rows])
        given = turbine.turbulence if turbine and "iref" in followed and air.of_turbine("iref") else None
        if given and given.effective and given.m:
            reason[rows] = np.where(pd.isna(reason[rows]) & (assessed.slopes > given.m), _STEEPER, reason[rows])
    return reason


def why_not_in_this_wind(evaluation: Evaluation, sums: Stack, mean: bool) -> list[str | None]:
    """For each of a stack's requests: why it can give no pass under the evaluation's what-if of wind and air."""
    wind, climate = evaluation.wind, evaluation.climate
    above = _ABOVE if climate and beyond_the_runs(evaluation, climate) else None
    if sums.following:
        assessed = Assessed(evaluation, sums, evaluation.factor, mean)
        return [reason or above for reason in why_not_in_these_airs(evaluation, assessed, [air_of(evaluation)])[0]]
    of_site = why_wind_is_not_enough(evaluation.basis.design_class, wind) if isinstance(wind, Turbine) else None
    return [of_site or above] * len(sums.sensors)


def _unfollowed_share(indices: Indices, adjusted: Adjusted, factor: Floats, row: int, speeds: Floats) -> Floats:
    """Each sensor's share of a turbine's damage from the bins that hold these speeds and keep their damage."""
    bins, sums = indices.evaluation.bins, indices.sums
    too_turbulent = bins.windy & ((bins.edges[:, :1] <= speeds) & (speeds <= bins.edges[:, 1:])).any(axis=1)
    fixed_by_channel = np.repeat(adjusted.fixed_bins, np.diff(sums.starts), axis=0)
    by_channel = (sums.damage * fixed_by_channel) @ (factor[row] * too_turbulent)
    with np.errstate(invalid="ignore", divide="ignore"):
        return sums.totals(by_channel, indices.evaluation.channels == "mean") / adjusted.damage[row]


def judge_sites(indices: Indices, sites: Sites, factor: Floats, adjusted: Adjusted | None) -> Verdicts:
    """The damage is that at the site's turbulence where the runs have levels, and else that of its wind alone."""
    design, wind_damage = indices.evaluation.basis.design_class, indices.damage(factor)
    wind_alone = objects([why_wind_is_not_enough(design, turbine) for turbine in sites])[:, None]
    if adjusted is None:
        return judge(indices, sites.climates, wind_damage, wind_alone)
    followed = np.isfinite(adjusted.damage)
    fails_by_wind = indices.utilisation(wind_damage) > 1 + ROUNDING
    reason = np.full(followed.shape, None, dtype=object)
    for row, turbine in enumerate(sites):
        speeds = too_turbulent_speeds(design, turbine)
        if other := turbine.wind_doubt or _outside_class(failed_conditions(design, turbine)):
            reason[row] = other
        elif turbine.turbulence_understated:
            reason[row] = _where(fails_by_wind[row] | (len(speeds) > 0), _UNDERSTATED)
        elif len(speeds):
            share = _unfollowed_share(indices, adjusted, factor, row, speeds)
            reason[row] = _where(share > MOST_UNFOLLOWED, _FEW_LEVELS)
    damage = np.where(followed, adjusted.damage, wind_damage)
    return judge(indices, sites.climates, damage, np.where(followed, reason, wind_alone))
