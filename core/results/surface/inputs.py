"""Where a DLC's runs lie among the conditions, and whether a surface can be fitted through them."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.campaign.cases import BIN_TAGS, numbered
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import show
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.basis import LoadCase, TagValue
from loadlens.core.model.climate import IEC_IREF
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import TURBULENCE_UNITS
from loadlens.core.workbook.surface import condition_of

#: The runs that a fit needs for each of its inputs.
RUNS_PER_INPUT = 10
#: Inputs that the others explain with a correlation above this cannot be told apart from them.
_TOGETHER = 0.95
#: These are fitted by their logarithms. They count as fixed if those vary by less than `_ROUNDED`.
_LOGARITHMIC, _ROUNDED = ("wsp", "iref"), 0.04
#: What the runs' median can be, and what it is in.
_PLAUSIBLE = {"iref": (0.03, 0.5, ""), "density": (0.5, 1.6, "kg/m³"), "shear": (-0.5, 1.0, "an exponent, such as 0.2")}


def tag_sigma(evaluation: Evaluation, tag: str, given: list[TagValue], speeds: Floats) -> Floats:
    """The σ that each value of a tag of turbulence stands for. Intensities are in percent if any is above 1."""
    words = {value for value in given if isinstance(value, str)}
    unit = evaluation.basis.design_class.turbulence_unit or ("iref" if words else tag)
    place = f"{evaluation.basis.path}: the turbulence tag {tag}"
    if unknown := sorted(words - IEC_IREF.keys() if unit == "iref" else words):
        raise InputError(f"{place} has the value '{unknown[0]}'. Give numbers, or for Iref the classes A+, A, B and C.")
    if unit not in TURBULENCE_UNITS:
        raise InputError(f"{place} has no unit. Add the variable turbulence_unit, with ti, iref or sigma.")
    largest = max((value for value in given if not isinstance(value, str)), default=0.0)
    scale = 0.01 if unit != "sigma" and largest > 1 else 1.0
    if largest * scale > (20 if unit == "sigma" else 1):
        hint = " If it is an intensity in percent, name it ti." if unit == "sigma" else ""
        raise InputError(f"{place} reaches {largest:g}, which is no {unit}.{hint} Mend the tag, or turbulence_unit.")
    level = np.array([IEC_IREF[value] if isinstance(value, str) else value * scale for value in given])
    return level if unit == "sigma" else level * speeds if unit == "ti" else normal_turbulence(level, speeds)


@dataclass(frozen=True, eq=False)
class Surface:
    """The DLC in one `row`, which is read at the `speeds` of its `bins`.

    `values` has a row for each of its usable `runs`, and a column for each of the `names`: `wsp`, and then the
    conditions. `weights` are the runs' by the DLC's other distributions, which sum to `share`. `untagged` has the
    runs that lack a tag, with that tag. With a `problem`, there is no fit.
    """

    row: int
    dlc: str
    names: tuple[str, ...]
    bins: Ints
    speeds: Floats
    runs: Ints
    values: Floats
    weights: Floats
    share: float
    untagged: dict[int, str]
    problem: str | None

    def transformed(self, values: Floats) -> Floats:
        logarithmic = np.isin(self.names, _LOGARITHMIC)
        return np.where(logarithmic, np.log(np.maximum(values, 1e-3)), values)

    @cached_property
    def _scale(self) -> tuple[Floats, Floats]:
        transformed = self.transformed(self.values)
        return transformed.mean(axis=0), np.where(np.ptp(transformed, axis=0) > 0, transformed.std(axis=0), 1.0)

    def coordinates(self, values: Floats) -> Floats:
        """The fit's inputs, for values along the last axis."""
        return (self.transformed(values) - self._scale[0]) / self._scale[1]

    @cached_property
    def x(self) -> Floats:
        return self.coordinates(self.values)

    @cached_property
    def bounds(self) -> Floats:
        return np.array([self.x.min(axis=0), self.x.max(axis=0)])

    @cached_property
    def _simulated(self) -> tuple[Floats, Floats, Floats, float]:
        """Each bin's least and greatest coordinates; and the runs' inverse covariance, with the reach that it allows.

        A condition's range is that of the runs at nearby wind speeds. It is widened by twice the usual gap
        between so many runs, since none lies on the very edge of the range that they were drawn from.
        """

        def box(x: Floats) -> Floats:
            gap = 2 * np.ptp(x, axis=0) / (len(x) + 1) + 1e-9
            return np.array([x.min(axis=0) - gap, x.max(axis=0) + gap])

        whole, boxes = box(self.x), []
        whole[:, 0] = self.coordinates(box(self.values))[:, 0]
        count = min(max(20, len(self.x) // (len(self.speeds) + 1)), len(self.x))
        for speed in self.speeds:
            away = abs(self.values[:, 0] - speed)
            near = box(self.x[away <= np.sort(away)[count - 1] + 1e-9])
            near[:, 0] = whole[:, 0]
            boxes.append(near.clip(*whole))
        inverse = np.linalg.pinv(np.cov(self.x.T)).astype(float)
        low, high = np.array(boxes).swapaxes(0, 1)
        return low, high, inverse, max(1.5 * ((self.x @ inverse) * self.x).sum(axis=1).max(), 4.0 * len(self.names))

    def outside(self, x: Floats, bins: Ints | slice = slice(None)) -> Bools:
        """Whether points in these of its bins lie beyond the runs: in one condition, or in a combination."""
        low, high, inverse, reach = self._simulated
        return np.asarray(
            ((x < low[bins]) | (x > high[bins])).any(axis=-1) | (((x @ inverse) * x).sum(axis=-1) > reach)
        )


def too_few(case: LoadCase, count: int) -> str | None:
    needed = RUNS_PER_INPUT * (len(case.surface) + 1)
    if count >= needed:
        return None
    return (
        f"a surface over wsp, {', '.join(case.surface)} needs {needed} runs, and DLC {case.id} has {count} usable. "
        f"Simulate {needed - count} more, or name fewer tags."
    )


def _implausible(name: str, tag: str, values: Floats, given: list[TagValue]) -> str | None:
    low, high, unit = _PLAUSIBLE.get(name, (-math.inf, math.inf, ""))
    if low <= (median := float(np.median(values))) <= high:
        return None
    usual = f"{tag} is about {show(sorted(given, key=float)[len(given) // 2])} in the runs"
    if name != "iref":
        return f"{usual}, but must be in {unit}. Mend the tag."
    meant = "an intensity in percent" if median > high else "an intensity as a fraction"
    return f"{usual}, which makes Iref {median:.2g}. If it is {meant} and no σ in m/s, name the tag ti."


def _entangled(surface: Surface, tags: tuple[str, ...]) -> str | None:
    """Names an input that never varies, or those that vary together."""
    spans = np.ptp(surface.transformed(surface.values), axis=0)
    for name, tag, span, value in zip(surface.names, tags, spans, np.median(surface.values, axis=0), strict=True):
        if name == "wsp" and span < _ROUNDED and len(surface.speeds) > 1:
            return f"all its runs are at about {value:.3g} m/s. Simulate other wind speeds."
        if name != "wsp" and span <= (_ROUNDED if name in _LOGARITHMIC else 0):
            fixed = f"is that of Iref {value:.3g} in every run" if name == "iref" else f"is {value:g} in every run"
            return f"{tag} {fixed}, so nothing shows what it does. Take it out, or simulate other values."
    varied = np.flatnonzero(spans > 0)
    correlation = np.atleast_2d(np.corrcoef(surface.x[:, varied].T))
    strengths, directions = np.linalg.eigh(correlation)
    if strengths[0] > 1 - _TOGETHER:
        return None
    *others, last = (tags[place] for place in varied[abs(directions[:, 0]) > 0.3])
    return (
        f"{', '.join(others)} and {last} vary together in the runs, so their effects cannot be told apart. Take one "
        "out, or simulate them independently."
    )


def _weights(evaluation: Evaluation, case: LoadCase, runs: Ints) -> tuple[Floats, str | None]:
    """By the DLC's other tags, such as yaw errors; and which of their planned values has no run."""
    tags = [tag for tag in case.tags if tag.values and tag.name not in (*BIN_TAGS, *case.surface)]
    columns = [evaluation.runs.tag(tag.name)[runs] for tag in tags]
    group, present = numbered(len(runs), columns), set(zip(*columns, strict=True))
    weights = evaluation.runs.share_without(*case.surface)[runs] / np.bincount(group, minlength=1)[group]
    for values in itertools.product(*(tag.values for tag in tags)) if tags else ():
        if values not in present:
            which = ", ".join(f"{tag.name} {show(value)}" for tag, value in zip(tags, values, strict=True))
            return weights, f"no usable run has {which}. Simulate some, or take it off the row."
    return weights, None


def _surface(evaluation: Evaluation, row: int, case: LoadCase) -> Surface:
    runs, basis, faults = evaluation.runs, evaluation.basis, list[str | None]()
    names = ("wsp", *(condition_of(basis.design_class, tag) for tag in case.surface))
    used = np.flatnonzero((runs.row == row) & evaluation.included & evaluation.campaign.readable)
    untagged = {int(run): tag for tag in case.surface[::-1] for run in used[pd.isna(runs.tag(tag)[used])]}
    for tag in (tag for tag in case.surface if len(used) and pd.isna(runs.tag(tag)[used]).all()):
        faults.append(f"no run has the tag {tag}. Give it a column in the sheet Runs, or put it in the files' names.")
    used = used[~np.isin(used, list(untagged))]
    weights, unplanned = _weights(evaluation, case, used)
    used, weights = used[weights > 0], weights[weights > 0]
    faults += [too_few(case, len(used)), unplanned]
    values = np.tile(runs.wsp[used, None], len(names))
    for column, (name, tag) in enumerate(zip(names[1:], case.surface, strict=True), 1) if not any(faults) else ():
        given = runs.tag(tag)[used].tolist()
        if name == "iref":
            try:
                values[:, column] = tag_sigma(evaluation, tag, given, values[:, 0]) / normal_turbulence(
                    1.0, values[:, 0]
                )
            except InputError as error:
                faults.append(str(error).removeprefix(f"{basis.path}: "))
                break
            if values[:, column].min() <= 0:
                faults.append(f"{runs.ids[used[values[:, column].argmin()]]} has no turbulence. Exclude it.")
        elif words := [place for place, value in enumerate(given) if isinstance(value, str)]:
            faults.append(f"{tag} is '{given[words[0]]}' in {runs.ids[used[words[0]]]}. A surface needs numbers.")
            break
        else:
            values[:, column] = given
        faults.append(None if isinstance(given[0], str) else _implausible(name, tag, values[:, column], given))
    bins = np.flatnonzero(runs.bin_row == row)
    parts = row, case.id, names, bins, runs.bin_wsp[bins], used, values, weights / (weights.mean() if len(used) else 1)
    surface = Surface(*parts, weights.sum(), untagged, None)
    fault = next(filter(None, faults), None) or _entangled(surface, ("wsp", *case.surface))
    return replace(surface, problem=f"{basis.path.name}, {case.cells['surface']}: {fault}") if fault else surface


def surfaces(evaluation: Evaluation) -> list[Surface]:
    """Those of the DLCs that count for fatigue."""
    if not evaluation.basis.conditions:
        return []
    cases = [(row, case) for row, case in enumerate(evaluation.basis.cases) if case.surface and case.fatigue]
    return evaluation.included_runs.cache("surfaces", lambda: [_surface(evaluation, row, case) for row, case in cases])


def followed_conditions(evaluation: Evaluation) -> list[str]:
    return list(dict.fromkeys(name for surface in surfaces(evaluation) for name in surface.names[1:]))
