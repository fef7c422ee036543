"""Damage by wind bin that follows the conditions: fitted in the bins of a surface, and as simulated in the others."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadlens.core.analysis.fit_bank import FitBank
from loadlens.core.analysis.gaussian_process import CENTRES, Fit
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.results.surface.air import Air
from loadlens.core.results.surface.inputs import Surface, surfaces, too_few
from loadlens.core.results.surface.kept_fits import Task, kept_fits

#: A run whose load is this many times the surface's, or as many times less, may be left out of the fit.
WILD_FACTOR = 4.0
#: Turbines whose points are in memory at once.
_AT_ONCE = 50


class Fitted(NamedTuple):
    """One surface's fits for all rows of a stack.

    `scale` is the sum of the DLC's other distributions, and 0 for a row with no damage. For each row, `runs` are the
    positions among the surface's runs of those that its fit has, and `logs` the logarithms of their loads.
    """

    surface: Surface
    bank: FitBank
    scale: Floats
    runs: list[Ints]
    logs: list[Floats]
    errors: list[Floats]
    wild: list[Bools]


@dataclass(frozen=True, eq=False)
class Following:
    """`binned` is the damage of each bin's own runs, by row and bin. `m` is each row's slope."""

    fitted: tuple[Fitted, ...]
    binned: Floats
    m: Floats

    def points(self, evaluation: Evaluation, surface: Surface, airs: Sequence[Air]) -> Floats:
        """By air, row, bin and input."""
        slopes, of_row = np.unique(self.m, return_inverse=True)
        values = np.array([air.values(evaluation, surface, slopes) for air in airs])
        return np.ascontiguousarray(surface.coordinates(values)[:, of_row])

    def _each(self, evaluation: Evaluation, airs: Sequence[Air]) -> Iterator[tuple[slice, Fitted, Floats]]:
        for start in range(0, len(airs), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            yield from ((some, fitted, self.points(evaluation, fitted.surface, airs[some])) for fitted in self.fitted)

    def damage_at(self, fitted: Fitted, points: Floats) -> Floats:
        return fitted.scale[:, None] * np.exp(np.minimum(self.m[:, None] * fitted.bank.values(points), 680))

    def read(self, evaluation: Evaluation, airs: Sequence[Air]) -> tuple[Floats, Bools]:
        """By air, row and bin: the damage for a bin factor of 1, and whether it is from beyond the runs."""
        damage = np.tile(self.binned, (len(airs), 1, 1))
        outside = np.zeros(damage.shape, dtype=bool)
        for some, fitted, points in self._each(evaluation, airs):
            damage[some, :, fitted.surface.bins] = self.damage_at(fitted, points)
            outside[some, :, fitted.surface.bins] = fitted.surface.outside(points)
        return damage, outside

    def margin(self, evaluation: Evaluation, airs: Sequence[Air], shares: Floats, design: Floats | None) -> Floats:
        """By air and row: half the interval of the logarithm of a DEL whose damage has these `shares` by bin.

        With the `design`'s shares, it is that of the DEL over the design's.
        """
        squares = np.zeros(shares.shape[:2])
        for some, fitted, points in self._each(evaluation, airs):
            bins, less = fitted.surface.bins, None
            if design is not None:
                less = self.points(evaluation, fitted.surface, [Air()]), np.ascontiguousarray(design[None, :, bins])
            squares[some] += fitted.bank.margin(points, np.ascontiguousarray(shares[some, :, bins]), less) ** 2
        return np.sqrt(squares)


class Followed(NamedTuple):
    """What `follow` finds. By request: any `problems`, and the runs that are `left_out` of its fits."""

    following: Following
    problems: list[str | None]
    left_out: Ints


def _logs(damage: Floats, m: float) -> Floats:
    """Of the load whose m-th power is the damage. A run with none is put far below the others."""
    with np.errstate(divide="ignore"):
        logs = np.log(damage) / m
    return np.maximum(logs, np.median(logs[damage > 0]) - math.log(1000)) if damage.any() else np.zeros(len(logs))


def _blank(surface: Surface) -> Fit:
    """In place of a fit, for a row that has a problem or no damage."""
    inputs, size = len(surface.names), CENTRES + len(surface.names) + 1
    shapes = (CENTRES, inputs), (size,), (size, size), (), (inputs + 1,), (inputs + 1, inputs + 1), (0,)
    zeros = (np.zeros(shape) for shape in shapes)
    return Fit(np.ones(inputs), *zeros, np.zeros(0, dtype=bool), np.array(1.0))  # type: ignore[call-arg, arg-type]


def follow(
    evaluation: Evaluation,
    binned: Floats,
    starts: Ints,
    m: Floats,
    problems: Sequence[str | None],
    by_run: Callable[[int], Floats],
) -> Followed:
    """Fit the rows of a stack. `by_run` gives a request's damage by row and run, with NaN where a run has none."""
    found, rows = surfaces(evaluation), np.repeat(np.arange(len(m)), np.diff(starts))
    problems = [problem or next((s.problem for s in found if s.problem), None) for problem in problems]
    left_out, fitted = np.zeros(len(m), dtype=np.int64), []
    for surface in (surface for surface in found if not surface.problem):
        timed, case = evaluation.bins.timed[surface.bins[0]], evaluation.basis.cases[surface.row]
        rate = 3600 / evaluation.campaign.duration[surface.runs] if timed else 1.0
        tasks, runs, logs = dict[int, Task](), [np.zeros(0, dtype=np.int64)] * len(rows), [np.zeros(0)] * len(rows)
        for request in (request for request, problem in enumerate(problems) if not problem):
            damage = by_run(request)[:, surface.runs] * rate
            usable = np.flatnonzero(np.isfinite(damage).all(axis=0))
            if fault := too_few(case, len(usable)):
                problems[request] = f"{evaluation.basis.path.name}, {case.cells['surface']}: {fault}"
                continue
            x, weights = surface.x[usable], surface.weights[usable]
            for row, of_row in enumerate(damage[:, usable], starts[request]):
                if of_row.any():
                    runs[row], logs[row] = usable, _logs(of_row, m[request])
                    tasks[row] = Task(x, logs[row], weights, math.log(WILD_FACTOR))
        made, blank = (
            dict(zip(tasks, kept_fits([*tasks.values()], evaluation.campaign.access), strict=True)),
            _blank(surface),
        )
        fits = [made.get(row, blank) for row in range(len(rows))]
        for request in range(len(m)):
            severe = (runs[r][fits[r].wild & (fits[r].errors > 0)] for r in range(starts[request], starts[request + 1]))
            left_out[request] += len(surface.untagged) + len(set(np.concatenate([[], *severe]).tolist()))
        scale = np.where(np.isin(np.arange(len(rows)), list(made)), surface.share, 0.0)
        bank = FitBank.of(fits, m[rows], surface.bounds)
        fitted.append(
            Fitted(surface, bank, scale, runs, logs, [fit.errors for fit in fits], [fit.wild for fit in fits])
        )
    failed = np.array([problem is not None for problem in problems], dtype=bool)[rows]
    fitted = [each._replace(scale=np.where(failed, np.nan, each.scale)) for each in fitted]
    following = Following(tuple(fitted), np.where(failed[:, None], np.nan, binned), np.nan_to_num(m[rows], nan=1.0))
    return Followed(following, problems, left_out)
