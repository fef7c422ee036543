"""Weights, in two factors: each run's constant part, and its wind bin's part, which a what-if changes.

weight = base[run] × factor[bin]. Anything summed with `base` by bin is then summed over the lifetime by one
small product, whatever the number of runs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loadlens.core.analysis.wind import HOURS_A_YEAR, adjusted_probability, union
from loadlens.core.campaign.cache import ResultCache
from loadlens.core.campaign.campaign import Campaign
from loadlens.core.campaign.cases import BIN_TAGS, Runs, amount, counted_tags
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.basis import COUNT_KINDS, WIND_KINDS, DesignBasis
from loadlens.core.model.climate import Climate, Mixture, Weibull


class Bins:
    """What the DLC sheet says of each wind bin.

    `amount` is its hours, or its events where it is not `timed`: a year where `yearly`, else in the lifetime.
    A bin with a wind `kind` has that amount times the probability of the wind between its `edges`.
    """

    def __init__(self, basis: DesignBasis, runs: Runs) -> None:
        count = len(runs.bin_row)
        self.amount, self.edges = np.zeros(count), np.full((count, 2), np.nan)
        self.timed, self.yearly = np.ones(count, dtype=bool), np.ones(count, dtype=bool)
        self.kind = np.full(count, "", dtype=object)
        self.fatigue = np.array([basis.cases[row].fatigue for row in runs.bin_row])
        for i, (row, wsp) in enumerate(zip(runs.bin_row, runs.bin_wsp, strict=True)):
            case = basis.cases[row]
            tags = counted_tags(case, row in runs.by_probability)
            last = tags[-1].dist.kind if tags and tags[-1].dist else "share"
            self.timed[i], self.yearly[i] = (
                last not in ("events", "lifetime_events"),
                last != "lifetime_events",
            )
            if not case.fatigue or (case.measured and math.isnan(wsp)):  # Records that no bin holds.
                continue
            amounts = [amount(tag, case.id if tag.name == "dlc" else wsp) for tag in tags if tag.name in BIN_TAGS]
            self.amount[i] = math.prod(amounts) * (1.0 if last in COUNT_KINDS else HOURS_A_YEAR)
            for tag in tags:
                if tag.dist and tag.dist.kind in WIND_KINDS:
                    self.kind[i], self.edges[i] = tag.dist.kind, tag.edges[tag.values.index(wsp)]
        self.windy = self.kind != ""
        self.covered = union(map(tuple, self.edges[self.windy]))
        self._by_kind = {kind: self.kind == kind for kind in WIND_KINDS if kind in self.kind}

    def climates(self, basis: DesignBasis) -> set[Climate]:
        """The workbook's own climates that the bins follow."""
        return {workbook_climate(basis, kind) for kind in self._by_kind}

    def probability(self, basis: DesignBasis, what_if: Climate | None) -> Floats:
        """The probability of each bin's wind; 1 for a bin that no wind distribution governs."""
        many = what_if.a.shape[:-1] if isinstance(what_if, Mixture) else ()
        out = np.ones((*many, len(self.amount)))
        for kind, of_kind in self._by_kind.items():
            climate = what_if or workbook_climate(basis, kind)
            edges = self.edges[of_kind]
            out[..., of_kind] = adjusted_probability(climate, edges, self.covered, basis.fold_tails, basis.renormalise)
        return out

    def factor(self, basis: DesignBasis, what_if: Climate | None) -> Floats:
        return self.amount * self.probability(basis, what_if) * np.where(self.yearly, basis.years, 1.0)


def complete(fields: Floats | Sequence[Floats]) -> Bools:
    """The runs (the last axis) that have a value in every field."""
    finite = np.isfinite(fields)
    return np.asarray(finite.reshape(-1, finite.shape[-1]).all(axis=0))


def workbook_climate(basis: DesignBasis, kind: str) -> Climate:
    climate = basis.wind_table if kind == "table" else basis.weibull
    assert climate is not None, "the workbook's reader refuses a distribution without its climate"
    return Weibull.from_mean(climate.mean) if kind == "rayleigh" and isinstance(climate, Weibull) else climate


@dataclass(frozen=True)
class Weighting:
    """The constant part of the weights, when only some runs can be used.

    `hours` is each bin's hours for a factor of 1. `left_out` marks the fatigue runs that should have counted.
    """

    base: Floats
    hours: Floats
    left_out: Bools


def base_weights(runs: Runs, used: Bools, timed: Bools, duration: Floats) -> tuple[Floats, Floats]:
    """Each run's constant part, and each bin's hours for a factor of 1. `duration` is in s."""
    seeds = np.bincount(runs.case, used)[runs.case]
    part = np.divide(runs.share, seeds, out=np.zeros(len(runs)), where=used)
    base = np.where(used & timed, part * 3600 / duration, part)
    return base, runs.per_bin(np.where(used, base * duration / 3600, 0.0))


class IncludedRuns:
    """The runs that are included, and the DLCs that count for fatigue. What is summed by bin is kept here."""

    def __init__(self, campaign: Campaign, bins: Bins, included: Bools) -> None:
        self.campaign, self.included = campaign, included
        self.fatigue = included & bins.fatigue[campaign.runs.bin]
        self._timed = bins.timed[campaign.runs.bin]
        self._readable = campaign.readable
        self.cache = ResultCache()
        self.of_readable = self._weighting(self._readable)
        #: Each bin's hours for a factor of 1. A surface gives its bins all their hours, with or without a run in them.
        self.hours = self.of_readable.hours.copy()
        for row, case in enumerate(campaign.basis.cases):
            if case.surface and (used := self.fatigue & self._readable & (campaign.runs.row == row)).any():
                of_row = campaign.runs.bin_row == row
                self.hours[of_row] = np.where(bins.timed[of_row], 1.0, campaign.duration[used].mean() / 3600)

    def _weighting(self, usable: Bools) -> Weighting:
        base, hours = base_weights(self.campaign.runs, usable & self.fatigue, self._timed, self.campaign.duration)
        return Weighting(base, hours, self.fatigue & ~usable)

    def weighting(self, usable: Bools) -> Weighting:
        """A case's usable runs share all its hours. A case with none loses them."""
        return self.of_readable if np.array_equal(usable, self._readable) else self._weighting(usable)
