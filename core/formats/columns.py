"""A run from named arrays, as TDMS, MATLAB and Parquet files hold them. Their channels may differ in rate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadlens.core.formats.assemble import assemble, channel_table, check_time, even_time, is_time
from loadlens.core.formats.resampled import at_times, mean_step
from loadlens.core.formats.text.clock import in_seconds
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries


@dataclass(frozen=True, eq=False)
class Column:
    """An array of numbers, dates or durations, in the `group` or structure that holds it.

    `even` is its first time and its step in s, where the file states them.
    """

    name: str
    values: NDArray[Any]
    unit: str = ""
    description: str = ""
    group: str = ""
    even: tuple[float, float] | None = None

    @property
    def is_clock(self) -> bool:
        """`T` is a temperature or a torque, unless it is in seconds."""
        if self.values.dtype.kind in "mM" or self.name == "tout":  # That is Simulink's name for the time.
            return True
        return is_time(self.name) and (len(self.name) > 1 or self.unit == "s" or (self.name == "t" and not self.unit))


def from_columns(path: Path, columns: Sequence[Column], warnings: Sequence[str] = ()) -> TimeSeries:
    """The run has the fastest channels' times. Slower channels, such as a mast's wind, are interpolated to those."""
    notes = list(warnings)
    times = _times(path, columns, notes)
    if not times:
        raise InputError(
            f"{path} has no channel with times. Add a channel named Time, in seconds, that is as long as the others."
        )
    fastest = min(map(mean_step, times.values()))
    time = max((own for own in times.values() if mean_step(own) < 1.01 * fastest or not fastest), key=len)
    if untimed := [column.name for column in columns if column not in times and not column.is_clock]:
        notes.append(f"{path.name}: left out, as no time channel has their length: {', '.join(untimed[:20])}.")
    if slower := [column.name for column, own in times.items() if mean_step(own) > 1.01 * fastest]:
        notes.append(f"{path.name}: sampled more slowly than the rest, and interpolated: {', '.join(slower[:20])}.")
    timed, uses = list(times), Counter(column.name for column in times)
    labels = [
        (f"{c.group}.{c.name}" if c.group and uses[c.name] > 1 else c.name, c.unit, c.description or c.group)
        for c in timed
    ]

    def fill(wanted: Ints, out: Floats) -> None:
        for row in np.flatnonzero(wanted >= 0):
            column = timed[wanted[row]]
            with np.errstate(invalid="ignore"):
                values = column.values.astype(np.float64)
            out[row] = at_times(time, times[column], np.where(np.isfinite(values), values, np.nan))

    return assemble(path, channel_table((("Time", "s", ""), *labels)), time, fill, notes)


def _times(path: Path, columns: Sequence[Column], warnings: list[str]) -> dict[Column, Floats]:
    """Each channel's times in s: from its group's clock, its own step, or any clock of its length, in that order."""
    # Seconds go before dates, which are often coarser, and `Time` before `t`.
    clocks = sorted((c for c in columns if c.is_clock), key=lambda c: (c.values.dtype.kind == "M", len(c.name) == 1))
    dates = [clock.values for clock in clocks if clock.values.dtype.kind == "M" and len(clock.values)]
    origin = min((stamps[0] for stamps in dates), default=None)
    axes: dict[object, Floats] = {}
    found = {}
    for column in columns:
        if column.is_clock or not len(column.values):
            continue
        fitting = [clock for clock in clocks if len(clock.values) == len(column.values)]
        near = [clock for clock in fitting if clock.group == column.group]
        if column.even and not near:
            key: object = (*column.even, len(column.values))
            axes[key] = axes[key] if key in axes else even_time(path, *column.even, len(column.values))
        elif fitting:
            key = clock = (near or fitting)[0]
            axes[key] = axes[key] if key in axes else _seconds(path, clock, origin, warnings)
        else:
            continue
        found[column] = axes[key]
    return found


def _seconds(path: Path, clock: Column, origin: Any, warnings: list[str]) -> Floats:
    kind = clock.values.dtype.kind
    if kind in "mM":
        time = (clock.values - origin if kind == "M" else clock.values) / np.timedelta64(1, "s")
    else:
        time = in_seconds(path, clock.name, clock.unit, clock.values.astype(np.float64), warnings)
    check_time(path, time)
    return np.asarray(time, dtype=np.float64)
