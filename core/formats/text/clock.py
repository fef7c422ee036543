"""A table's column of times: what it counts in, and whether it is the clock of one series."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import seconds_per, time_unit
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError

_DAY = 86400.0
#: The day numbers of the years from about 1955 to 2120, as spreadsheets and as MATLAB count them.
_DAY_NUMBERS = ((20_000, 80_000), (714_000, 774_000))
#: Seconds since 1970, from 1979 to 2128.
_UNIX_SECONDS = (3e8, 5e9)
_UNIX_FRACTIONS = {"milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
#: The periods over which loggers average, in minutes.
_LOGGED_MINUTES = (2, 5, 10, 15, 30, 60)


def in_seconds(path: Path, name: str, unit: str, stamps: Floats, warnings: list[str]) -> Floats:
    """Times in seconds. Where the file gives no unit and they are plainly dates, a warning says what was assumed."""
    if time_unit(name, unit) or len(stamps) < 2:
        return stamps * seconds_per(path, name, unit)
    for fraction, per_second in _UNIX_FRACTIONS.items():
        if _UNIX_SECONDS[0] < stamps[0] / per_second < _UNIX_SECONDS[1]:
            warnings.append(_assumed(path, name, stamps[0], f"Unix {fraction} since 1970"))
            return (stamps - stamps[0]) / per_second
    if _are_day_numbers(stamps):
        warnings.append(_assumed(path, name, stamps[0], "dates, counted in days"))
        return (stamps - stamps[0]) * _DAY
    return stamps.copy()


def _assumed(path: Path, name: str, first: float, meaning: str) -> str:
    return (
        f"{path.name}: '{name}' has no unit and starts at {first:.15g}, so it is taken as {meaning}. Time runs from "
        "the first sample. If it is in seconds, give it the unit [s]."
    )


def _are_day_numbers(stamps: Floats) -> bool:
    """45900.25 may as well be a time of day in seconds. It is not if that would mean over 1000 samples a second."""
    if not any(low < stamps[0] < high for low, high in _DAY_NUMBERS):
        return False
    mean_step = (stamps[-1] - stamps[0]) / (len(stamps) - 1)
    minutes = np.median(np.diff(stamps)) * _DAY / 60
    return bool(0 < mean_step < 0.95e-3 or np.isclose(minutes, _LOGGED_MINUTES, rtol=2e-3).any())


def refuse_interleaved(path: Path, time: Floats, values: Floats, names: Sequence[str]) -> None:
    """Refuse a table that has a row for each of several turbines, or the like, at each time.

    Times also repeat where they are written with too few digits. Then a row is most like the one above it, whereas
    here it is most like the row of the same turbine at the time before.
    """
    moves_on = time[1:] != time[:-1]
    if 3 * np.count_nonzero(moves_on) > 2 * len(moves_on) or not moves_on.any():
        return
    rows_a_time = round(len(time) / (np.count_nonzero(moves_on) + 1))
    if rows_a_time < 2:
        return
    for name, column in zip(names, values.T, strict=True):
        from_row_above = np.nansum(np.abs(np.diff(column)))
        from_time_before = np.nansum(np.abs(column[rows_a_time:] - column[:-rows_a_time]))
        if from_time_before < 0.5 * from_row_above:
            raise InputError(
                f"{path} has {rows_a_time} rows at the same time, first at {time[moves_on.argmin()]:.10g} s, and "
                f"'{name}' jumps to and fro between them. If it holds several series, such as turbines, give each "
                "its own file or columns. If it holds one, write the time with more digits."
            )
