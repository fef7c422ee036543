"""Lifetime damage from surfaces, with how sure it is: its interval, and its share from beyond the runs."""

from collections.abc import Sequence

import numpy as np

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools, Floats, Objects, objects
from loadlens.core.results.fatigue.damage import Stack
from loadlens.core.results.surface.air import Air, air_of

#: With more of its damage than this from beyond the simulated conditions, nothing passes.
MOST_OUTSIDE = 0.5
_OUTSIDE = (
    "Most of the damage is from conditions beyond those that were simulated, where the surface only guesses. "
    "Simulate some runs there."
)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(np.broadcast_shapes(part.shape, whole.shape)), where=whole != 0)


def why_outside(share: Floats) -> Objects:
    """The reason against a pass, or None."""
    return objects([None, _OUTSIDE])[(share > MOST_OUTSIDE).astype(np.intp)]


class Assessed:
    """A stack under some climates, each with its own air or all with one. Results are by climate and request."""

    def __init__(
        self, evaluation: Evaluation, sums: Stack, factor: Floats, mean: bool, airs: Sequence[Air] = ()
    ) -> None:
        """Without `airs`, it is the stack's own, which must be the evaluation's."""
        self._evaluation, self._sums, self._factor = evaluation, sums, np.atleast_2d(factor)
        self._airs = airs or [air_of(evaluation)]
        if airs and sums.following:
            self.by_bin, self._outside = sums.following.read(evaluation, airs)
        else:
            self.by_bin, self._outside = sums.damage[None], np.asarray(False if sums.outside is None else sums.outside)
        self._by_row = self._summed(self.by_bin)
        self.damage = sums.totals(self._by_row, mean)
        counts = np.diff(sums.starts)
        counted = mean | (self._by_row >= np.repeat(self.damage, counts, axis=1))
        self._mix = _share(counted.astype(float), np.repeat(self._by_request(counted * self._by_row), counts, axis=1))

    def _summed(self, by_bin: Floats) -> Floats:
        return self._factor @ by_bin[0].T if len(by_bin) == 1 else np.einsum("crb,cb->cr", by_bin, self._factor)

    def _by_request(self, by_row: Floats) -> Floats:
        return np.add.reduceat(by_row, self._sums.starts[:-1], axis=1) if by_row.size else by_row

    def share_from(self, bins: Bools) -> Floats:
        return self._by_request(self._mix * self._summed(self.by_bin * bins))

    @property
    def slopes(self) -> Floats:
        """By request, for a stack with surfaces."""
        assert self._sums.following
        return self._sums.following.m[self._sums.starts[:-1]]

    @property
    def outside(self) -> Floats:
        return self.share_from(self._outside)

    def margin(self, design_factor: Floats | None = None) -> Floats:
        """The factor between a DEL and the ends of its interval; or, given the design's climate, an index's.

        A sensor's channels come from the same runs, so their errors are taken to go together.
        """
        if not (following := self._sums.following):
            return np.full(self.damage.shape, np.nan)
        shares, design = _share(self.by_bin * self._factor[:, None], self._by_row[..., None]), None
        if design_factor is not None:
            design = self._sums.at_design.damage * design_factor
            design = np.nan_to_num(_share(design, design.sum(axis=1, keepdims=True)))
        weights = self._mix * self._by_row
        by_row = following.margin(
            self._evaluation, self._airs, np.nan_to_num(shares * (weights > 0)[..., None]), design
        )
        return np.exp(self._by_request(weights * by_row))


def bounds(evaluation: Evaluation, sums: Stack, mean: bool, values: Floats, power: Floats | float = 1.0) -> dict:
    """The columns `lower`, `upper` and `outside` of values that go with the DEL to a `power`. They need a surface."""
    if not sums.following:
        return {}
    assessed = Assessed(evaluation, sums, evaluation.factor, mean)
    margin = assessed.margin()[0] ** power
    return {"lower": values / margin, "upper": values * margin, "outside": assessed.outside[0]}
