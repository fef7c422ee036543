"""Parts held against other winds: the turbines of a farm, and a map of climates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, objects
from loadlens.core.model.components import Detail, Part
from loadlens.core.results.components.sums import PartSums, incomplete_parts, part_sums
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.suitability.load_index import Indices, grid_frame, without_site
from loadlens.core.results.suitability.site_verdict import (
    exceeded_column,
    judge,
    verdict_words,
    why_not_in_these_airs,
    why_wind_is_not_enough,
)
from loadlens.core.results.surface.air import Air
from loadlens.core.sites import Sites


class PartIndices(Indices):
    """Parts in the place of sensors. A part is held against its own strength, and not against the design's damage.

    Its utilisation here is the m-th root of its own, so that it is on the scale of the loads, as a sensor's is.
    """

    sums: PartSums
    needs_design_damage = False

    def __init__(self, evaluation: Evaluation, parts: Sequence[Part]) -> None:
        evaluation = without_site(evaluation)
        sums = part_sums(evaluation, parts)
        self._hold(evaluation, sums, sums.m, mean=False)

    def utilisation(self, damage: Floats) -> Floats:
        return (damage * self.sums.dff) ** (1 / self.m)

    def incomplete(self) -> list[str | None]:
        return incomplete_parts(self.evaluation, self.sums)

    def life(self, damage: Floats) -> Floats:
        return ratio(self.evaluation.basis.years, damage * self.sums.dff, np.inf)


class FarmParts:
    """Arrays have a row for each turbine and a column for each part. Each turbine's sectors spread its tower's."""

    def __init__(self, evaluation: Evaluation, sites: Sites, parts: Sequence[Part]) -> None:
        self.indices = indices = PartIndices(evaluation, parts)
        self.factor, sums = indices.factor(sites.climates), indices.sums
        airs = [Air(turbine, evaluation.conditions) for turbine in sites] if sums.following else []
        self.assessed = indices.assessed(self.factor, airs)
        self.one_direction, in_air = self.assessed.damage, self.assessed.by_bin
        self.damage, self.angle = np.empty((2, len(sites), len(parts)))
        self.compass = np.zeros(self.damage.shape, dtype=bool)
        for row, turbine in enumerate(sites if parts else ()):
            by_bin, by_compass = sums.under(evaluation, turbine, in_air[row % len(in_air)])
            worst = sums.worst(totals := by_bin @ self.factor[row])
            self.damage[row], self.angle[row], self.compass[row] = totals[worst], sums.angles[worst], by_compass[worst]
        if airs:
            of_site = why_not_in_these_airs(evaluation, self.assessed, airs)
        else:
            design = evaluation.basis.design_class
            of_site = objects([why_wind_is_not_enough(design, turbine) for turbine in sites if parts] or [None])[
                :, None
            ]
        self.verdicts = judge(indices, sites.climates, self.damage, of_site)


def site_lives(evaluation: Evaluation, sites: Sites, parts: Sequence[Part]) -> pd.DataFrame:
    farm = FarmParts(evaluation, sites, parts)
    indices, verdicts = farm.indices, farm.verdicts
    columns = {
        "detail": [part.name for part in parts],
        "curve": [part.curve and part.curve.name if isinstance(part, Detail) else "ISO 281" for part in parts],
        "damage": farm.damage,
        "utilisation": farm.damage * indices.sums.dff,
        "life": verdicts.life,
        "angle": farm.angle,
        "verdict": verdict_words(verdicts.exceeded, verdicts.withheld),
        "exceeded": verdicts.exceeded,
        "compass": farm.compass,
        "one_direction": farm.one_direction,
        "reason": verdicts.reason,
    }
    if indices.sums.following:
        margin = farm.assessed.margin() ** indices.sums.fitted_slopes
        columns |= {"lower": farm.damage / margin, "upper": farm.damage * margin, "outside": farm.assessed.outside}
    frame = grid_frame(farm.damage.shape, {"turbine": sites.names}, columns | indices.qualifiers(farm.factor))
    frame["exceeded"] = exceeded_column(verdicts.exceeded, verdicts.withheld)
    return frame
