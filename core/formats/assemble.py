"""What all readers share: channel tables, the time axis, and the TimeSeries made of them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import reading
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

#: Decodes the stored column `columns[i]` into `out[i]`, passing over negative ones.
Fill = Callable[[Ints, Floats], None]
#: A channel's name, unit and description.
Label = tuple[str, str, str]

TIME: Label = ("Time", "s", "")
#: A step is a hole if it is longer than both this share of the run and this many of its other steps.
HOLE_SHARE, HOLE_STEPS = 0.01, 20

#: A name may be a member of a structure, as `Clock%Time` is in Fortran.
_TIME_NAME = re.compile(
    r"(.*[.%])?((sim(ulation)?|elapsed|date|utc|local)[ _/]?)?"
    r"(time|t|zeit|tid|tijd|temps|tiempo|tempo|time[ _]?stamp|seconds)([ _]?(utc|gmt|local))?"
    r"([ _/]+(in[ _])?(?P<unit>s|secs?|seconds|ms|msec|milliseconds|us|min|minutes|h|hours))?",
    re.IGNORECASE,
)
_SECONDS = {
    spelling: seconds
    for seconds, spellings in {
        1e-9: "ns nanosecond",
        1e-6: "us µs μs microsecond",
        1e-3: "ms msec millisecond",
        1.0: "s sec sek second",
        60.0: "min minute",
        3600.0: "h hr hour",
        86400.0: "d day",
    }.items()
    for spelling in spellings.split()
}


def is_time(name: str) -> bool:
    return _TIME_NAME.fullmatch(name) is not None


def is_time_unit(unit: str) -> bool:
    return unit.lower() in _SECONDS or unit.lower().removesuffix("s") in _SECONDS


def time_unit(name: str, unit: str) -> str:
    """The unit that a time channel states, in lower case. It may be part of its name."""
    if not unit and (match := _TIME_NAME.fullmatch(name)):
        unit = match["unit"] or ""
    return unit.lower().partition(" since ")[0].strip(" .-")


def seconds_per(path: Path, name: str, unit: str) -> float:
    """The length of a time channel's unit. None given means seconds."""
    word = time_unit(name, unit)
    seconds = _SECONDS.get(word or "s") or _SECONDS.get(word.removesuffix("s"))
    if seconds is None:
        raise InputError(f"{path}: the time '{name}' has the unknown unit '{unit}'. Give it in seconds.")
    return seconds


def bare_unit(unit: str) -> str:
    unit = unit.strip()
    if unit[:1] + unit[-1:] in ("()", "[]"):
        return unit[1:-1].strip()
    cut_off = unit.startswith("(") and unit.count("(") > unit.count(")")
    return unit[1:] if cut_off else unit


@lru_cache(maxsize=256)
def channel_table(labels: tuple[Label, ...]) -> tuple[Channel, ...]:
    """Channels numbered from 1. Runs of one layout get the same object, which is cheap to compare."""
    return tuple(Channel(nr, *label) for nr, label in enumerate(labels, 1))


def even_time(path: Path, first: float, step: float, samples: int) -> Floats:
    if not (abs(first) + abs(step) * samples < 1e300 and (step > 0 or samples < 2)):
        raise InputError(
            f"{path}: the header gives a first time of {first:g} s and a step of {step:g} s. "
            "It is damaged: copy or write the file again."
        )
    time = np.arange(samples, dtype=np.float64)
    time *= step
    time += first
    return time


def check_time(path: Path, time: Floats) -> None:
    if not len(time):
        raise InputError(f"{path} has a header but no samples. See whether the simulation started.")
    if -np.inf < time[0] <= time[-1] < np.inf and (time[1:] >= time[:-1]).all():
        if len(time) > 1 and time[0] == time[-1]:
            raise InputError(f"{path}: the time stands still at {time[0]:g} s. Write it with more digits.")
        return
    if not (finite := np.isfinite(time)).all():
        raise InputError(f"{path}: sample {finite.argmin() + 1} has no time. Mend or remove that sample.")
    at = int((time[1:] < time[:-1]).argmax())
    raise InputError(
        f"{path}: the time falls from {time[at]:g} s to {time[at + 1]:g} s at sample {at + 2}. "
        "If the file holds a restart or several runs, keep one of them."
    )


def _repeats(path: Path, time: Floats, steps: Floats) -> list[str]:
    if not len(steps) or steps.min() > 0:
        return []
    return [
        f"{path.name} repeats a time in {np.count_nonzero(steps == 0):,} of its {len(time):,} samples, first at "
        f"{time[steps.argmin()]:.10g} s. All count, in the file's order. If they belong to several series, split the "
        "file; if not, write the time with more digits."
    ]


def _holes(path: Path, time: Floats, steps: Floats) -> list[str]:
    """A stretch without samples lengthens a run, and so thins out its damage."""
    if len(steps) < 2:
        return []
    at, length = int(steps.argmax()), time[-1] - time[0]
    if steps[at] <= max(HOLE_SHARE * length, HOLE_STEPS * (length - steps[at]) / (len(steps) - 1)):
        return []
    return [
        f"{path.name} has no samples from {time[at]:.10g} s to {time[at + 1]:.10g} s. That time counts in its "
        "duration but does no damage: split the file there, or close the gap."
    ]


def assemble(
    path: Path,
    channels: tuple[Channel, ...],
    time: Floats,
    fill: Fill,
    warnings: Iterable[str] = (),
    columns: Ints | None = None,
) -> TimeSeries:
    """A checked series. `columns` has each channel's stored column, and -1 for the time axis.

    Without it, time is the first channel and the stored columns follow.
    """
    check_shape(path, len(channels), len(time))
    check_time(path, time)
    time.flags.writeable = False
    stored = np.arange(-1, len(channels) - 1) if columns is None else columns

    def read(positions: Sequence[int]) -> Floats:
        wanted = stored[np.asarray(positions, dtype=np.int64)]
        with reading(path):
            out = np.empty((len(wanted), len(time)))
            clocks = np.flatnonzero(wanted < 0)
            out[clocks] = time
            if len(clocks) < len(wanted):
                fill(wanted, out)
        return out

    steps = np.diff(time)
    return TimeSeries(channels, time, read, (*warnings, *_repeats(path, time, steps), *_holes(path, time, steps)))
