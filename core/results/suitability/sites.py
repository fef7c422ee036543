"""A farm's turbines held against the design: load indices, lives and energy."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, Ints, Objects, objects
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part
from loadlens.core.model.errors import InputError
from loadlens.core.results.components.sites import FarmParts
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.production import annual_energy
from loadlens.core.results.suitability.load_index import Indices, grid_frame, outside, worst
from loadlens.core.results.suitability.site_checks import turbine_checks
from loadlens.core.results.suitability.site_verdict import (
    exceeded_column,
    judge,
    judge_sites,
    side_by_side,
    verdict_words,
    why_not_in_these_airs,
)
from loadlens.core.results.suitability.turbulence_levels import adjusted_damage
from loadlens.core.results.surface.air import OF_SITES, Air
from loadlens.core.results.surface.inputs import followed_conditions, surfaces
from loadlens.core.sites import Sites


class FarmLoads:
    """Arrays have a row for each turbine and a column for each sensor.

    With surfaces, `index` follows each turbine's air. Without, it is the `wind_index`, and `airs` is empty.
    """

    def __init__(self, evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor]) -> None:
        self.indices = indices = Indices(evaluation, sensors)
        self.factor = indices.factor(sites.climates)
        self.airs = [Air(turbine, evaluation.conditions) for turbine in sites] if indices.sums.following else []
        self._sites, shape = sites, (len(sites), len(sensors))
        self.extrapolated = np.zeros(shape, dtype=bool)
        self.extrapolated_share = self.unadjusted_share = self._levels_index = np.full(shape, np.nan)
        if self.airs:
            self.assessed = assessed = indices.assessed(self.factor, self.airs)
            self.index = indices.of(assessed.damage)
            self.verdicts = judge(
                indices, sites.climates, assessed.damage, why_not_in_these_airs(evaluation, assessed, self.airs)
            )
            self.extrapolated_share = assessed.outside
            self.extrapolated = self.extrapolated_share > 0
            self.unadjusted_share = assessed.share_from(
                ~np.isin(evaluation.runs.bin_row, [s.row for s in surfaces(evaluation)])
            )
            return
        self.index, adjusted = self.wind_index, adjusted_damage(indices, sites, self.factor)
        self.verdicts = judge_sites(indices, sites, self.factor, adjusted)
        if adjusted:
            self._levels_index, self.extrapolated = indices.of(adjusted.damage), adjusted.extrapolated
            self.extrapolated_share, self.unadjusted_share = adjusted.extrapolated_share, adjusted.unadjusted_share

    def index_with(self, names: Collection[str], wakes: bool = True) -> Floats:
        """The index were only these conditions each turbine's."""
        airs = [air.only(names, wakes) for air in self.airs]
        return self.indices.of(self.indices.assessed(self.factor, airs).damage)

    @cached_property
    def wind_index(self) -> Floats:
        return self.indices.of(self.indices.wind_damage(self.factor))

    @cached_property
    def turbulence_index(self) -> Floats:
        if "iref" not in followed_conditions(self.indices.evaluation):
            return self._levels_index
        known = np.array([air.of_turbine("iref") or "iref" in air.given for air in self.airs])
        return np.where(known[:, None], self.index_with(["iref"]), np.nan)

    def scope(self, by_turbine: bool) -> dict[str, Objects]:
        """The columns `follows` and `not_followed`: which of a site's conditions the verdict's damage takes in."""
        if self.airs:
            names = followed_conditions(self.indices.evaluation)
            words = objects([", ".join(_followed_words(air, names)) for air in self.airs])
            words = words if by_turbine else words[:, None].repeat(self.index.shape[1], axis=1)
            flat, kinds = pd.factorize(words.ravel())
            codes: Ints = flat.reshape(words.shape)
        else:
            with_levels = np.isfinite(self._levels_index)
            codes = np.where(with_levels.any(axis=1) if by_turbine else with_levels, 1, 0)
            kinds = objects(["wind", "wind, turbulence"])
        rest = [", ".join(word for word in OF_SITES.values() if word not in kind) or None for kind in kinds]
        return {"follows": kinds[codes], "not_followed": objects(rest)[codes]}

    def bounds(self) -> dict[str, Floats]:
        if not self.airs:
            return {}
        margin = self.assessed.margin(self.indices.design_factor)
        return {"wind_index": self.wind_index, "lower": self.index / margin, "upper": self.index * margin}


def _followed_words(air: Air, names: Sequence[str]) -> Iterator[str]:
    yield "wind"
    for name in names:
        if name in air.given:
            yield f"{OF_SITES.get(name, name)} as set"
        elif air.of_turbine(name):
            yield OF_SITES[name]
            if name == "iref" and air.turbine and air.turbine.neighbours:
                yield "wakes"


def index_table(evaluation: Evaluation, sites: Sites, sensors: Sequence[Sensor]) -> pd.DataFrame:
    farm = FarmLoads(evaluation, sites, sensors)
    indices, verdicts = farm.indices, farm.verdicts
    design, scope = indices.design_del, farm.scope(by_turbine=False)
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
        "follows": scope["follows"],
        "reason": verdicts.reason,
        "not_followed": scope["not_followed"],
        **farm.bounds(),
        **({"outside": farm.extrapolated_share} if farm.airs else {}),
    }
    frame = grid_frame(farm.index.shape, {"turbine": sites.names}, columns | indices.qualifiers(farm.factor))
    frame["exceeded"] = exceeded_column(verdicts.exceeded, verdicts.withheld)
    return frame


def _highest(values: Floats, sensors: Sequence[Sensor | Part]) -> tuple[Floats, list[str | None]]:
    """Each turbine's highest value, and its sensor."""
    highest = np.fmax.reduce(values, axis=1, initial=np.nan)
    return highest, [sensors[i].name if np.isfinite(v) else None for i, v in zip(worst(values), highest, strict=True)]


def farm_energy(evaluation: Evaluation, factor: Floats, airs: Sequence[Air]) -> tuple[Floats, str | None]:
    try:
        return annual_energy(evaluation, factor, airs), None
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
    farm, of_parts, given = FarmLoads(evaluation, sites, sensors), FarmParts(evaluation, sites, parts), sites.turbines()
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
    energy = farm_energy(
        evaluation, np.vstack([farm.factor, farm.indices.design_factor]), farm.airs and [*farm.airs, Air()]
    )[0]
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
        "follows": (scope := farm.scope(by_turbine=True))["follows"],
        "reason": [next(filter(None, reasons), None) for reasons in verdicts.reason],
        "detail_life": detail_life,
        "detail": detail,
        "not_followed": scope["not_followed"],
        "coverage": np.fmin.reduce(coverage, axis=1, initial=np.nan),
        "left_out": max(each.left_out.max(initial=0) for each in sums),
        "problem": next((problem for each in sums for problem in each.problems if problem), None),
    }
    return pd.DataFrame(frame)
