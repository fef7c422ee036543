"""CSV and its dialects."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import TIME, Label, assemble, channel_table, is_time, seconds_per, time_unit
from loadlens.core.formats.source import Source
from loadlens.core.formats.text.clock import in_seconds, refuse_interleaved
from loadlens.core.formats.text.dialect import Dialect
from loadlens.core.formats.text.table import TextLayout, read_table
from loadlens.core.formats.unpack import from_table
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

NO_TIME = "has no column named Time"
DATED = "Delimited text with dates"
#: What loggers write for a missing value.
_MARKS = (-999.0, -9999.0)


def time_column(dialect: Dialect) -> int | None:
    """The column of numbers that is named as the time, or else the one with dates.

    `Time` goes before `T`, which may be a temperature, and one with a unit before a stamp, which may be a date.
    """
    found = [
        (i in dialect.words, name.lower() != "time", len(name) == 1, not time_unit(name, unit), i)
        for i, (name, unit, _) in enumerate(dialect.labels)
        if is_time(name) and (len(name) > 1 or i == 0 or unit == "s")
    ]
    if dialect.stamps and (not found or min(found)[0]):
        return dialect.stamps[0]
    return min(found)[-1] if found else None


def read(source: Source, dialect: Dialect) -> TimeSeries:
    path, labels, clock = source.path, dialect.labels, time_column(dialect)
    # Text where the time belongs is an error, which the table reports with its line.
    stamps = dialect.stamps if clock in dialect.stamps else ()
    words = tuple(i for i in dialect.words if stamps or i != (clock or 0))
    layout = TextLayout(
        len(labels), dialect.separator, dialect.decimal, None if stamps else clock, words, False, stamps
    )
    values, warnings = read_table(source, dialect.start, layout)
    warnings += dialect.warnings
    if listing := ", ".join(labels[i][0] or f"column {i + 1}" for i in words if i not in stamps):
        warnings.append(f"{path.name}: these columns hold text, and so have no values: {listing}.")
    columns = [i for i, label in enumerate(labels) if label[0] or not np.isnan(values[:, i]).all()]
    columns = [i for i in columns if i not in stamps]
    if clock is None:
        clock = _unnamed_clock(path, labels, values, columns, warnings)
    if clock is None:
        time, first = np.arange(len(values), dtype=np.float64), TIME
    else:
        name, unit, _ = TIME if stamps else labels[clock]
        values = _in_time_order(path, values, clock, warnings)
        first = (name or "Time", "s", "")
        time = in_seconds(path, first[0], unit, values[:, clock], warnings)
        refuse_interleaved(path, time, values, [label[0] or f"column {i}" for i, label in enumerate(labels, 1)])
    columns = [i for i in columns if i != clock]
    named = [(labels[i][0] or f"Channel {nr}", *labels[i][1:]) for nr, i in enumerate(columns, 2)]
    suspect = ((values == _MARKS[0]) | (values == _MARKS[1])).any(axis=0)
    marked = [label[0] for label, i in zip(named, columns, strict=True) if suspect[i] and _blank_marks(values[:, i])]
    if marked:
        warnings.append(f"{path.name}: -999 or -9999 is taken as a missing value in {', '.join(marked)}.")
    channels = channel_table((first, *named))
    series = assemble(path, channels, time, from_table(values), warnings, np.array([-1, *columns]))
    return replace(series, format=DATED if stamps else "Delimited text")


def _unnamed_clock(
    path: Path, labels: tuple[Label, ...], values: Floats, columns: list[int], warnings: list[str]
) -> int | None:
    """The first column, if it rises and has no unit other than one of time."""
    missing = f"{path.name} {NO_TIME}"
    if len(columns) > 1 and (np.diff(values[:, columns[0]]) > 0).all():
        try:
            seconds_per(path, *labels[columns[0]][:2])
        except InputError:
            missing += f", and its first is in {labels[columns[0]][1]}"
        else:
            header = f" If it is HAWC2 data, put {path.stem}.sel beside it." if path.suffix.lower() == ".dat" else ""
            warnings.append(f"{missing}, so its first column is taken as the time.{header}")
            return columns[0]
    warnings.append(f"{missing}, so its samples are taken to be 1 s apart. Add one, or its duration is wrong.")
    return None


def _in_time_order(path: Path, values: Floats, clock: int, warnings: list[str]) -> Floats:
    """Sort rows that are out of order. Where times repeat as well, the file holds several runs: leave it."""
    time = values[:, clock]
    if (time[1:] >= time[:-1]).all() or len(np.unique(time)) < len(time):
        return values
    at = int((time[1:] < time[:-1]).argmax())
    warnings.append(f"{path.name} has rows out of time order, first at sample {at + 2}. They are sorted.")
    return values[np.argsort(time)]


def _blank_marks(signal: Floats) -> bool:
    """Turn a logger's marks into NaN, unless the signal passes through that value as through any other."""
    marked = (signal == _MARKS[0]) | (signal == _MARKS[1])
    steps = np.nan_to_num(np.abs(np.diff(signal)))
    at_mark = marked[1:] | marked[:-1]
    if steps[at_mark].max(initial=0) < 2 * steps[~at_mark].max(initial=0):
        return False
    signal[marked] = np.nan
    return True
