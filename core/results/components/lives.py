"""Each part's damage, utilisation, life and verdict in one climate."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, objects
from loadlens.core.model.components import Detail, Laminate, Part
from loadlens.core.model.site import Turbine
from loadlens.core.results.components.compass import spreading
from loadlens.core.results.components.sums import incomplete_parts, part_sums
from loadlens.core.results.fatigue.assessed import bounds
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.frames import quick_frame, texts
from loadlens.core.results.suitability.load_index import ROUNDING
from loadlens.core.results.suitability.site_verdict import verdict_words, why_not_in_this_wind


class Lives:
    """Some parts under an evaluation's climate.

    `by_bin` and `totals` are the lifetime's damage at every place, and `worst` is each part's row among them.
    `by_compass` marks the places whose angles are compass bearings. The other arrays are by part.
    """

    def __init__(self, evaluation: Evaluation, parts: Sequence[Part]) -> None:
        self.evaluation, self.sums = evaluation, (sums := part_sums(evaluation, parts))
        self._unweighted, self.by_compass = sums.under(evaluation, evaluation.wind)
        self.totals = self._unweighted @ evaluation.factor
        self.worst = sums.worst(self.totals)
        self.damage = self.totals[self.worst]
        self.utilisation = self.damage * sums.dff

    @property
    def by_bin(self) -> Floats:
        """Each part's damage at its worst place, by wind bin."""
        return self._unweighted[self.worst] * self.evaluation.factor

    def places(self, part: int) -> slice:
        return slice(self.sums.starts[part], self.sums.starts[part + 1])

    def mix(self, part: int) -> Floats:
        """By place of a part and by bin: what its damage for a factor of 1 adds to the worst place's lifetime."""
        places, evaluation = self.places(part), self.evaluation
        mix, worst = np.zeros((places.stop - places.start, len(evaluation.factor))), self.worst[part] - places.start
        if self.by_compass[self.worst[part]] and isinstance(evaluation.wind, Turbine):
            spread = spreading(evaluation, evaluation.wind)
            channel, bearing = divmod(worst, spread.shape[1])
            mix.reshape(-1, spread.shape[1], len(spread))[channel] = spread[:, bearing].T
        else:
            mix[worst] = 1.0
        return mix * evaluation.factor * self.sums.run_scale[places]

    @cached_property
    def reasons(self) -> list[str | None]:
        """Why each part can get no pass. None where it can."""
        of_wind = why_not_in_this_wind(self.evaluation, self.sums, mean=False)
        return [own or other for own, other in zip(incomplete_parts(self.evaluation, self.sums), of_wind, strict=True)]

    def bounds(self) -> dict:
        """The interval of the damage, and its share from beyond the runs. Without a surface there are none."""
        return bounds(self.evaluation, self.sums, False, self.damage, self.sums.fitted_slopes)

    def verdicts(self) -> dict[str, object]:
        """The columns `life`, `exceeded`, `verdict` and `problem`. An excess stands, whatever is missing."""
        exceeded = self.utilisation > 1 + ROUNDING
        withheld = np.array([reason is not None for reason in self.reasons], dtype=bool) & ~exceeded
        problems = [
            problem or (f"No verdict: {reason}" if denied else None)
            for problem, reason, denied in zip(self.sums.problems, self.reasons, withheld.tolist(), strict=True)
        ]
        return {
            "life": np.where(withheld, np.nan, ratio(self.evaluation.basis.years, self.utilisation, np.inf)),
            "exceeded": objects([False, True, None])[exceeded + 2 * withheld],
            "verdict": texts(verdict_words(exceeded, withheld)),
            "problem": objects(problems),
        }

    def leading_dlcs(self) -> np.ndarray:
        """The DLC that does most of each part's damage, if it has any."""
        cases = self.evaluation.basis.cases
        by_dlc = np.nan_to_num(self.by_bin) @ np.eye(len(cases))[self.evaluation.runs.bin_row]
        return objects([None, *(case.id for case in cases)])[(by_dlc.argmax(axis=1) + 1) * (self.damage > 0)]

    def qualifiers(self) -> dict[str, np.ndarray]:
        return {"coverage": self.evaluation.coverage(self.sums.hours), "left_out": self.sums.left_out}


def worst_first(verdict: np.ndarray, utilisation: Floats) -> np.ndarray:
    """The order of excesses, then of rows without a verdict, then of passes, each by falling utilisation."""
    rank = (np.asarray(verdict) != "exceeded").astype(int) + (np.asarray(verdict) == "ok")
    return np.lexsort((-np.nan_to_num(utilisation, nan=np.inf), rank))


def damage_table(evaluation: Evaluation, details: Sequence[Detail]) -> pd.DataFrame:
    lives = Lives(evaluation, details)
    sums, verdicts, years = lives.sums, lives.verdicts(), evaluation.campaign.basis.years
    own_angles = sums.totals(sums.damage @ evaluation.factor, mean=False)
    before = sums.totals(sums.at_design.damage @ evaluation.reference_factor, mean=False) * sums.dff
    passed_before = np.array([reason is None for reason in incomplete_parts(evaluation, sums)], dtype=bool)
    columns = {
        "detail": texts(sums.sensors),
        "curve": texts(objects([detail.curve and detail.curve.name for detail in details])),
        "damage": lives.damage,
        "utilisation": lives.utilisation,
        "life": verdicts["life"],
        "angle": sums.angles[lives.worst],
        "verdict": verdicts["verdict"],
        "exceeded": verdicts["exceeded"],
        "compass": lives.by_compass[lives.worst],
        "channel": texts(sums.labels[lives.worst]),
        "dlc": texts(lives.leading_dlcs()),
        "one_direction": own_angles,
        "reference": np.where(passed_before | (before > 1), ratio(years, before, np.inf), np.nan),
        **lives.bounds(),
        **lives.qualifiers(),
        "problem": verdicts["problem"],
    }
    order = worst_first(verdicts["verdict"], lives.utilisation)  # type: ignore[arg-type]
    return quick_frame({name: column[order] for name, column in columns.items()})


def angle_table(evaluation: Evaluation, details: Sequence[Detail]) -> pd.DataFrame:
    """The damage at each angle of each tube's worst channel. Any other detail has one row, with no angle."""
    lives = Lives(evaluation, details)
    sums, rows = lives.sums, [np.zeros(0, dtype=np.int64)]
    for part, worst in enumerate(lives.worst.tolist()):
        count = 1 if np.isnan(sums.angles[worst]) else len(np.unique(sums.angles[lives.places(part)]))
        rows.append(worst - (worst - sums.starts[part]) % count + np.arange(count))
    places = np.concatenate(rows)
    owner = np.searchsorted(sums.starts, places, side="right") - 1
    return quick_frame(
        {
            "detail": texts(sums.sensors[owner]),
            "angle": sums.angles[places],
            "damage": lives.totals[places],
            "utilisation": lives.totals[places] * sums.dff[owner],
            "compass": lives.by_compass[places],
            "channel": texts(sums.labels[places]),
            **{name: column[owner] for name, column in lives.qualifiers().items()},
            "problem": sums.problems[owner],
        }
    )


def detail_table(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of the Details sheet, with any edits."""
    numbers = ["diameter", "thickness", "scf", "gamma", "size_exponent", "dff", "cutoff"]
    rows = [
        {
            "detail": detail.name,
            "kind": "laminate" if isinstance(detail.curve, Laminate) else "metal" if detail.curve else None,
            "curve": detail.curve and detail.curve.name,
            "standard": detail.curve and detail.curve.source,
            "sensors": tuple(dict.fromkeys(source.name for source in detail.sources)),
            "factor": None if detail.is_tube or detail.problem else detail.factor,
            **{name: None if detail.problem else getattr(detail, name) for name in numbers},
            "frame": (detail.frame or "ground") if detail.is_tube else None,
            "description": detail.description,
            "problem": detail.problem,
        }
        for detail in evaluation.basis.details
    ]
    columns = ["detail", "kind", "curve", "standard", "sensors", "factor", *numbers, "frame", "description", "problem"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(["factor", *numbers], float))
