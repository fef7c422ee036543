"""One anemometer's record, with each of its faults settled and named."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.errors import InputError

#: A 10-minute mean above this, in m/s, is a code for "no value", and so is one below 0.
FASTEST = 75.0
#: A value that repeats for so many hours is a stuck sensor's: in wind; or in a calm, or where all are whole numbers.
STUCK_HOURS, STILL_HOURS, CALM = 1.0, 6.0, 1.0
#: Why a stretch of time has no valid record.
REASONS = ("no record", "no value", "impossible value", "stuck sensor")
_SECONDS_A_YEAR = 3600 * HOURS_A_YEAR


@dataclass(frozen=True, eq=False)
class Record:
    """`times` rise, in seconds since 1970, and each record lasts one `step`. Speeds are in m/s.

    `fault` is each record's place among the `REASONS`, or 0 for a valid one. `sigma` is NaN where it is not known.
    """

    name: str
    times: Floats
    step: float
    speed: Floats
    sigma: Floats | None
    fault: Ints

    @property
    def valid(self) -> Bools:
        return self.fault == 0

    @property
    def seconds(self) -> float:
        return float(self.times[-1] - self.times[0] + self.step)

    @property
    def elapsed(self) -> float:
        """In years."""
        return self.seconds / _SECONDS_A_YEAR

    @property
    def valid_share(self) -> float:
        return min(float(np.count_nonzero(self.valid)) * self.step / self.seconds, 1.0)

    def gaps(self) -> tuple[Floats, Floats, Ints]:
        """The start, the end and the reason of each stretch with no valid record."""
        after = np.flatnonzero(np.diff(self.times) > 1.5 * self.step)
        breaks = np.unique(np.concatenate([[0, len(self.times)], after + 1, np.flatnonzero(np.diff(self.fault)) + 1]))
        faulty = self.fault[breaks[:-1]] > 0
        first, last = breaks[:-1][faulty], breaks[1:][faulty] - 1
        starts = np.concatenate([self.times[after] + self.step, self.times[first]])
        ends = np.concatenate([self.times[after + 1], self.times[last] + self.step])
        order = np.argsort(starts)
        return starts[order], ends[order], np.concatenate([0 * after, self.fault[first]])[order]


def stamp(seconds: Floats | float) -> np.ndarray:
    return np.char.replace(np.datetime_as_string(np.asarray(seconds).astype("datetime64[s]"), "m"), "T", " ")


def _once_each(place: str, times: Floats, speed: Floats, note: Callable[[str], None]) -> Ints | slice:
    """The rows in the order of time. Of a repeated stamp, the first that has a value counts."""
    if (np.diff(times) > 0).all():
        return slice(None)
    order = np.lexsort((np.isnan(speed), times))
    again = np.append(False, np.diff(times[order]) == 0)
    differing = again & (abs(np.diff(speed[order], prepend=0)) > 0)
    if differing.sum() > max(12, 0.01 * len(times)):
        raise InputError(
            f"{place} has {differing.sum():,} stamps again with another speed, the first at "
            f"{stamp(times[order][differing][0])}. If it holds several turbines, head their column Turbine. If it has "
            "dates and no times of day, add those."
        )
    if again.any():
        other = f", {differing.sum():,} with another speed, as when the clocks go back" if differing.any() else ""
        note(f"{again.sum():,} stamps repeat{other}. The first is {stamp(times[order][again][0])}. Each counts once.")
    return order[~again]


def _step(place: str, times: Floats, note: Callable[[str], None]) -> float:
    if len(times) < 2:
        raise InputError(f"{place} has only one record. Give a series of them.")
    step = float(np.median(np.diff(times[: 10**5])))
    if not 240 <= step <= 3700:
        mend = "Average them over ten minutes." if step < 240 else "Give 10-minute means."
        raise InputError(f"{place} has records every {step / 60:.3g} minutes. {mend}")
    if step > 660:
        note(
            f"Its records are {step / 60:.3g} minutes apart. Means over more than ten minutes hide the strongest winds."
        )
    return step


def _stuck(speed: Floats, step: float) -> Bools:
    edges = np.flatnonzero(np.diff(speed, prepend=np.nan, append=np.nan) != 0)
    lengths, coarse = np.diff(edges), not (np.nan_to_num(speed[:5000]) % 0.5).any()
    hours = np.where((speed[edges[:-1]] < CALM) | coarse, STILL_HOURS, STUCK_HOURS)
    return np.repeat((lengths >= np.maximum(3600 * hours / step, 4)), lengths)


def _checked_sigma(place: str, speed: Floats, sigma: Floats, note: Callable[[str], None]) -> Floats | None:
    known = np.where((sigma > 0) & (sigma < 99), sigma, np.nan)
    intensity = (known / np.where(speed > 4, speed, np.nan))[:: 1 + len(speed) // 20_000]
    if np.isnan(intensity).all():
        note("Its column of the wind's deviation has no usable value, so the design's turbulence is taken.")
        return None
    if not 0.025 < (usual := np.nanmedian(intensity)) < 0.5:
        raise InputError(
            f"{place}: its deviation is about {usual:.2g} of the speed, which no wind has. Give σ in m/s, or if the "
            "column is an intensity, head it TI."
        )
    known[known > np.maximum(speed, 3)] = np.nan
    if lacking := np.count_nonzero(np.isnan(known) & (speed > 3)):
        note(f"{lacking:,} records have no usable deviation. They count as the others at their wind speed.")
    return known


def cleaned(
    place: str, name: str, times: Floats, speed: Floats, sigma: Floats | None, note: Callable[[str], None]
) -> Record:
    rows = _once_each(place, times, speed, note)
    times, speed = times[rows], speed[rows]
    step, impossible = _step(place, times, note), (speed < 0) | (speed > FASTEST)
    fault = np.select([np.isnan(speed), impossible, _stuck(speed, step)], [1, 2, 3])
    for code, what in (
        (1, "have no number"),
        (2, "have an impossible speed"),
        (3, "repeat one value, as a stuck sensor does"),
    ):
        if len(rows_of := np.flatnonzero(fault == code)):
            value = "" if code == 1 else f", such as {speed[rows_of[0]]:g}"
            note(f"{len(rows_of):,} records {what}{value}, first at {stamp(times[rows_of[0]])}. They count as a gap.")
    speed = np.where(fault, np.nan, speed)
    if times[-1] - times[0] < 0.95 * _SECONDS_A_YEAR:
        note("It is under a year long, so its seasons may not be those of the years to come.")
    if fault.all():
        raise InputError(f"{place} has no valid wind speed. Check that its column holds numbers in m/s.")
    if (mean := np.nanmean(speed)) > 16 and len(speed) * step > 30 * 86400:
        raise InputError(
            f"{place} has a mean wind of {mean:.3g}, which cannot be m/s. Put km/h, knots or mph in its heading."
        )
    return Record(
        name, times, step, speed, None if sigma is None else _checked_sigma(place, speed, sigma[rows], note), fault
    )
