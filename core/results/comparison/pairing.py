"""Two designs made ready to compare: under one climate, with their sensors and runs paired."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.analysis.units import unit_key
from loadlens.core.campaign.cases import Runs
from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.model.advice import ALIGN, ONE_CLIMATE
from loadlens.core.model.arrays import Bools, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.model.climate import Histogram, Mixture
from loadlens.core.model.errors import InputError
from loadlens.core.results.surface.air import air_of
from loadlens.core.results.surface.inputs import followed_conditions
from loadlens.core.workbook import tag_key

#: The settings in which the other design always follows the base, and those in which it does on request.
CLIMATE = ("years", "fold_tails", "renormalise")
CONVENTIONS = ("rainflow", "psf_fatigue")
#: A sensor's fatigue conventions, with their columns in the Sensors sheet.
SENSOR_CONVENTIONS = {"m": "M", "neq": "NeqL", "lult": "Lult"}


def shown(value: object) -> str:
    return "none" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _under_one_climate(base: Evaluation, other: Evaluation) -> Evaluation:
    basis = replace(other.basis, **{name: getattr(base.basis, name) for name in CLIMATE})
    wind, base_climates = base.wind, base.bins.climates(base.basis)
    if wind is None and len(base_climates) == 1:
        [climate] = base_climates
        assert not isinstance(climate, Histogram | Mixture)
        wind = climate
    elif wind is None and base_climates:
        if _wind_kinds(base) != _wind_kinds(other):
            raise InputError(
                f"{base.basis.path} has several wind distributions, and the DLCs of {other.basis.path} do not take "
                f"the same ones. {ONE_CLIMATE}"
            )
        basis = replace(basis, weibull=base.basis.weibull, wind_table=base.basis.wind_table)
    _check_air(base, other)
    return replace(other, basis=basis, wind=wind, channels=base.channels, conditions=base.conditions)


def _check_air(base: Evaluation, other: Evaluation) -> None:
    """Both designs must follow the conditions that a what-if or a site changes, or else neither."""
    air, (ours, theirs) = air_of(base), (set(followed_conditions(side)) for side in (base, other))
    if unlike := sorted(name for name in ours ^ theirs if name in air.given or air.of_turbine(name)):
        able, unable = (base, other) if unlike[0] in ours else (other, base)
        raise InputError(
            f"{able.basis.path} follows {unlike[0]}, but {unable.basis.path} has no Surface for it, so their loads "
            "would be in different air. Compare them with no site and no other conditions."
        )


def _wind_kinds(evaluation: Evaluation) -> set[tuple[str, str]]:
    windy = evaluation.bins.windy
    return set(zip(evaluation.runs.bin_dlc[windy], evaluation.bins.kind[windy], strict=True))


def _paired(left: list[Hashable], right: list[Hashable]) -> dict[int, int]:
    """The positions of the keys that each side has exactly once."""
    counts, places = (Counter(left), Counter(right)), {key: place for place, key in enumerate(right)}
    return {i: places[key] for i, key in enumerate(left) if counts[0][key] == counts[1][key] == 1}


def _by_name(left: list[str], right: list[str]) -> dict[int, int]:
    """Pair the names that are the same, and then those that differ only in letter case."""
    same = _paired([*left], [*right])
    taken = set(same.values())
    free: list[Hashable] = [("left", i) if i in same else name.casefold() for i, name in enumerate(left)]
    return same | _paired(free, [("right", i) if i in taken else name.casefold() for i, name in enumerate(right)])


@dataclass(frozen=True)
class Pair:
    """`other` is under the base's climate, and `given` is the same design as it came."""

    base: Evaluation
    other: Evaluation
    given: Evaluation
    #: The other design's name for each sensor of the base's that it has.
    names: dict[str, str]

    @classmethod
    def of(cls, base: Evaluation, given: Evaluation, align: bool) -> "Pair":
        ours, theirs = ([sensor.name for sensor in evaluation.basis.sensors] for evaluation in (base, given))
        names = {ours[i]: theirs[j] for i, j in _by_name(ours, theirs).items()}
        other = _under_one_climate(base, given)
        if align:
            changes: dict[str, Any] = {
                field: {**getattr(other.edits, field), **{b: getattr(base.sensor(a), field) for a, b in names.items()}}
                for field in SENSOR_CONVENTIONS
            }
            basis = replace(other.basis, **{name: getattr(base.basis, name) for name in CONVENTIONS})
            other = replace(other, basis=basis).with_edits(replace(other.edits, **changes))
        return cls(base, other, given, names)

    def sensors(self, names: Names, analysis: str) -> list[tuple[Sensor, Sensor]]:
        """The pairs that both workbooks mark for `fatigue` or `ultimate`, or with `any`, all pairs.

        A sensor that is named needs the mark in one only, and is in both analyses if it has no mark at all.
        """
        pairs = []
        for ours in self.base.sensors(names, lambda sensor: sensor.name in self.names):
            theirs = self.other.sensor(self.names.get(ours.name, ours.name))
            marks = [analysis == "any" or getattr(sensor, analysis) for sensor in (ours, theirs)]
            unmarked = not any(sensor.fatigue or sensor.ultimate for sensor in (ours, theirs))
            if all(marks) if names is None else any(marks) or unmarked:
                pairs.append((ours, theirs))
        return pairs

    def units(self, ours: Sensor, theirs: Sensor) -> tuple[str, str] | None:
        """Two sensors' units where they differ, in the workbooks or else in the result files."""
        campaigns = (self.base.campaign, ours), (self.other.campaign, theirs)
        stated = [campaign.unit(sensor) for campaign, sensor in campaigns]
        filed = [", ".join(dict.fromkeys(filter(None, campaign.file_units(sensor)))) for campaign, sensor in campaigns]
        if unit_key(stated[0]) != unit_key(stated[1]):
            return stated[0] or "no unit", stated[1] or "no unit"
        if all(map(unit_key, filed)) and unit_key(filed[0]) != unit_key(filed[1]):
            return f"{filed[0]} (its files)", f"{filed[1]} (its files)"
        return None

    def obstacle(self, ours: Sensor, theirs: Sensor, fatigue: bool) -> str | None:
        """Why two sensors' numbers must not be divided."""
        base, other = self.base.basis, self.other.basis
        if units := self.units(ours, theirs):
            return (
                f"{ours.name} is in {units[0]} in {base.path}, but in {units[1]} in {other.path}. Scale one with "
                "an Expression, and give both one Unit."
            )
        values = [(label, getattr(ours, name), getattr(theirs, name)) for name, label in SENSOR_CONVENTIONS.items()]
        values += [(name, getattr(base, name), getattr(other, name)) for name in CONVENTIONS]
        unlike = [f"{label} ({shown(a)} and {shown(b)})" for label, a, b in values if a != b]
        if not (fatigue and unlike):
            return None
        return (
            f"The DELs of {ours.name} in {base.path} and {other.path} differ in {', '.join(unlike)}. Make them "
            f"alike. {ALIGN}"
        )

    @property
    def twins(self) -> Ints:
        """The position of each base run's twin, or −1: the run of the same id, or else the only one with its tags."""
        known, other = self.base.campaign.twins, self.other.campaign
        if other not in known:
            known[other] = _twins(self.base.runs, other.runs)
        return known[other]

    def sides(self) -> tuple[Ints, Bools]:
        """Each of the base's included runs' included twin, or −1; and the other's included runs that have none."""
        twins, included = self.twins, self.other.included
        twin = np.where((twins >= 0) & included[twins], twins, -1)[self.base.included]
        alone = included.copy()
        alone[twin[twin >= 0]] = False
        return twin, alone


def _twins(ours: Runs, theirs: Runs) -> Ints:
    def tags(runs: Runs, run: int) -> Hashable:
        return runs.dlc[run], frozenset((name, tag_key(name, value)) for name, value in runs.item(run).tags.items())

    twins = np.fromiter(map(theirs.position.get, ours.ids, repeat(-1)), np.int64)
    left, right = np.flatnonzero(twins < 0), np.setdiff1d(np.arange(len(theirs)), twins)
    if len(left) and len(right):
        pairs = _paired([tags(ours, run) for run in left.tolist()], [tags(theirs, run) for run in right.tolist()])
        twins[left[list(pairs)]] = right[list(pairs.values())]
    return twins


def run_table(pair: Pair) -> pd.DataFrame:
    """A row for each run that either design includes: the base's first, then those of the other alone."""
    base, other = pair.base, pair.other
    twin, alone = pair.sides()

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(base.runs, name)[base.included], getattr(other.runs, name)[alone]])

    columns = {
        "run_base": np.concatenate([base.runs.ids[base.included], np.full(alone.sum(), None)]),
        "run_other": np.concatenate([np.where(twin >= 0, other.runs.ids[twin], np.array(None)), other.runs.ids[alone]]),
        "dlc": joined("dlc"),
        "wsp": joined("wsp"),
        "side": np.array(["base", "both", "other"], dtype=object)[np.append(twin >= 0, np.full(alone.sum(), 2))],
    }
    return pd.DataFrame(columns)
