"""Each wind bin's stored peaks and fitted tail. Nothing here depends on the climate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from loadlens.core.analysis.tails import TailFit, search_tail
from loadlens.core.campaign.arguments import choice, dlc_row, instance, number, whole
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.extrapolation import Extrapolation
from loadlens.core.model.signal import Signal
from loadlens.core.results.checks.defects import listed
from loadlens.core.results.ultimate.extremes import SIGNS
from loadlens.core.store import sensor_recipes
from loadlens.core.workbook.signals import parse_azimuth

_USUAL_DLCS = ("11", "12")
#: Of a bin with more peaks than the first number, about the second are kept after fitting, at equal ratios of rank.
MOST_PEAKS, SPREAD_PEAKS = 10_000, 600


@dataclass(frozen=True)
class Request:
    """A sensor, with settings that name its DLC. `row` is that DLC's."""

    sensor: Sensor
    settings: Extrapolation
    row: int


@dataclass(frozen=True)
class BinTail:
    """A wind bin's `count` peaks from the largest down, or some, with ranks, runs and times. Minima are negated."""

    wsp: float
    runs: int
    seconds: float
    count: int
    rank: Ints
    peaks: Floats
    run: Ints
    time: Floats
    fit: TailFit | None

    @property
    def verdict(self) -> str:
        return self.fit.verdict if self.fit else "few_peaks" if self.runs else "no_runs"


@dataclass(frozen=True)
class Tails:
    """`largest` is the extreme peak of every run of the campaign, with its own sign."""

    bins: list[BinTail]
    largest: Floats
    left_out: int


def _sector(value: Any) -> tuple[float, float]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"sector is {value!r}, but must be two azimuths in degrees, such as (170, 190).")
    start, end = (number("sector", part) for part in value)
    if start == end or start - end == 360:
        raise InputError(f"The sector from {start:g} to {end:g} is empty. For all azimuths, give 0 and 360.")
    return start, end


def _checked(name: str, value: Any) -> Any:
    if name in ("resamples", "seed"):
        return whole(name, value)
    if name == "force":
        return choice(name, value, (True, False))
    return str(value) if name == "dlc" else _sector(value) if name == "sector" else number(name, value)


def _row(evaluation: Evaluation, dlc: str | None) -> int:
    if dlc is not None:
        return dlc_row(evaluation, dlc)
    ids = [case.id for case in evaluation.basis.cases]
    rows = [ids.index(usual) for usual in _USUAL_DLCS if usual in ids]
    if not rows:
        raise InputError(
            f"{evaluation.basis.path} has neither DLC 1.1 nor 1.2. Choose the DLC to extrapolate, or name it in the "
            f"variable extrapolation_dlc. It has {', '.join(ids)}."
        )
    return next((row for row in rows if evaluation.included[evaluation.runs.row == row].any()), rows[0])


def changed_settings(evaluation: Evaluation, given: Mapping[str, Any]) -> Extrapolation:
    """The workbook's settings, with those `given` in their place. `azimuth` belongs to a sensor, and is passed over."""
    known = [*(field.name for field in fields(Extrapolation)), "azimuth"]
    for name in given.keys() - known:
        raise InputError(f"There is no setting '{name}'.{suggestion(name, known) or f' Give {listed(known, 99)}.'}")
    changes = {name: _checked(name, value) for name, value in given.items() if value is not None and name != "azimuth"}
    if "dlc" in changes:
        changes["dlc"] = evaluation.basis.cases[dlc_row(evaluation, changes["dlc"])].id
    return replace(evaluation.basis.extrapolation, **changes)


def with_azimuth(sensor: Sensor, given: object) -> Sensor:
    """The sensor with another Azimuth cell. A blank gives it none."""
    text = instance("azimuth", given, str, "a channel's name or number, as text").strip()
    try:
        azimuth = parse_azimuth(text, len(sensor.signals)) if text else ()
    except InputError as error:
        raise InputError(f"The azimuth '{text}' of {sensor.name}: {error}") from None
    return replace(sensor, azimuth=tuple(map(Signal, azimuth)))


def request_for(evaluation: Evaluation, sensor: Sensor, given: Mapping[str, Any]) -> Request:
    """The workbook's settings, with those `given` in their place."""
    settings = changed_settings(evaluation, given)
    if given.get("azimuth") is not None:
        sensor = with_azimuth(sensor, given["azimuth"])
        if fault := _azimuth_fault(evaluation, sensor):
            raise InputError(f"The azimuth '{given['azimuth']}' of {sensor.name}: in the runs, {fault}")
    row = _row(evaluation, settings.dlc)
    return Request(sensor, replace(settings, dlc=evaluation.basis.cases[row].id), row)


def _azimuth_fault(evaluation: Evaluation, sensor: Sensor) -> str | None:
    """Why the sensor's azimuth can be had from none of the runs."""
    faults = [layout.fault(sensor.azimuth) for _, layout in evaluation.campaign.layouts()]
    return faults[0] if faults and all(faults) else None


class _StoredPeaks(NamedTuple):
    """Each run's maxima or minima are the `loads` and `times` from its `first` to its `stop`.

    `even` is whether its steps are: 1, 0, or NaN for a run with no value.
    """

    loads: Floats
    times: Floats
    first: Ints
    stop: Ints
    even: Floats

    def positions(self, runs: Ints) -> Ints:
        """Those of some runs' peaks, run after run."""
        counts = (self.stop - self.first)[runs]
        return np.repeat(self.stop[runs] - np.cumsum(counts), counts) + np.arange(counts.sum())

    def extremes(self, kind: str) -> Floats:
        """Each run's, or NaN."""
        out, having = np.full(len(self.first), np.nan), np.flatnonzero(self.stop > self.first)
        counts = (self.stop - self.first)[having]
        reduce = np.maximum if kind == "max" else np.minimum
        out[having] = reduce.reduceat(self.loads[self.positions(having)], np.cumsum(counts) - counts)
        return out


def _stored_peaks(evaluation: Evaluation, request: Request, kind: str) -> _StoredPeaks:
    campaign, sensor = evaluation.campaign, request.sensor
    if sensor.extreme_load:
        raise InputError(f"{sensor.name} has forces and moments together. Give one of them a row to extrapolate it.")
    if fault := _azimuth_fault(evaluation, sensor):
        raise InputError(f"{evaluation.basis.path}, the Azimuth of {sensor.name}: in the runs, {fault}")
    recipe = sensor_recipes.peaks(sensor, request.settings)
    data, spans = campaign.packed(recipe)
    even, maxima, _ = campaign.values(recipe)
    loads, times = data.view("<f8").reshape(-1, 2).T
    first, stop = spans.T // 16  # The bytes of a load and its time.
    middle = first + np.nan_to_num(maxima).astype(int)
    return _StoredPeaks(loads, times, *((first, middle) if kind == "max" else (middle, stop)), even)


def _fit(evaluation: Evaluation, request: Request, kind: str, advance: Callable[[float], None]) -> Tails:
    runs, settings, sign = evaluation.runs, request.settings, SIGNS[kind]
    wanted = evaluation.included & (runs.row == request.row)
    if not wanted.any():
        raise InputError(f"{evaluation.basis.path} has no included run of DLC {settings.dlc}. Choose another DLC.")
    stored = _stored_peaks(evaluation, request, kind)
    if len(uneven := runs.ids[wanted & (stored.even == 0)]):
        raise InputError(
            f"{listed(uneven)} in {evaluation.basis.results}: the time steps are uneven, so the peaks of a moving "
            "window cannot be trusted. Write the results at a constant step, or exclude those runs."
        )
    usable = wanted & (stored.even == 1)
    if not usable.any():
        raise InputError(
            f"No run of DLC {settings.dlc} gives peaks of {request.sensor.name}: its channels have no values, or the "
            "result files have gone. The quality checks say which."
        )
    numbers, bins = np.flatnonzero(runs.bin_row == request.row), []
    for done, bin_number in enumerate(numbers):
        advance(done / len(numbers))
        wsp, members = float(runs.bin_wsp[bin_number]), np.flatnonzero(usable & (runs.bin == bin_number))
        at, seconds = stored.positions(members), evaluation.campaign.duration[members]
        loads, ends = sign * stored.loads[at], np.cumsum((stored.stop - stored.first)[members])
        peaks = [loads[start:end] for start, end in pairwise([0, *ends.tolist()])]
        rng = np.random.default_rng([settings.seed, round(1000 * abs(np.nan_to_num(wsp)))])
        criteria = settings.max_shape, settings.max_width, settings.resamples
        fit = search_tail(peaks, seconds, *criteria, rng, lambda done=done: advance(done / len(numbers)))  # type: ignore[misc]
        rank = np.arange(1, len(loads) + 1)
        if len(loads) > MOST_PEAKS:
            rank = np.unique(np.geomspace(1, len(loads), SPREAD_PEAKS).round().astype(np.int64))
        order = np.argsort(-loads, stable=len(loads) <= MOST_PEAKS)[rank - 1]
        kept = rank, loads[order], members[np.searchsorted(ends, order, side="right")], stored.times[at[order]]
        bins.append(BinTail(wsp, len(members), seconds.sum(), len(loads), *kept, fit))
    return Tails(bins, stored.extremes(kind), int((wanted & ~usable).sum()))


def fitted(evaluation: Evaluation, request: Request, kind: str, advance: Callable[[float], None]) -> Tails:
    """The tails, which every climate shares. `advance` is told the part that is done, and may raise to stop."""
    settings = replace(request.settings, exceedance=0.0, force=False)
    key = ("tails", sensor_recipes.peaks(request.sensor, settings).key, request.sensor.extreme_load, settings, kind)
    return evaluation.included_runs.cache(key, lambda: _fit(evaluation, request, kind, advance))
