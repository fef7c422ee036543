"""The files that add channels to an OpenFAST run: its modules' outputs, and the turbines of a FAST.Farm run.

A channel of `RUN.MD.out` is named `MD.FairTen1`, and one of `RUN.T2.outb` is named `T2.TwrBsMyt`. They are numbered
after the run's own. A file of text is parsed only if one of its channels is asked for.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import TIME, channel_table
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.module_names import is_turbine
from loadlens.core.formats.resampled import at_times, mean_step
from loadlens.core.formats.source import Source, open_source, reading
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

#: A file of text shows its channels within this many lines.
_FIRST_LINES = 50

Reader = Callable[[Source], TimeSeries]


class _Part:
    """One of a run's files, whose channels but the time are added under a prefix."""

    def __init__(self, prefix: str, name: str, channels: Sequence[Channel], load: Callable[[], TimeSeries]) -> None:
        self.prefix, self.name, self.channels, self.load = prefix, name, tuple(channels), cache(load)

    @classmethod
    def of(cls, prefix: str, path: Path, read: Reader) -> "_Part":
        def load(source: Source) -> TimeSeries:
            with reading(path):
                return read(source)

        with reading(path):
            source = open_source(path)
            start = _start_of(source)
        first = load(start)
        return cls(
            f"{prefix}.", path.name, first.channels, (lambda: first) if start is source else partial(load, source)
        )

    def read(self, positions: Sequence[int], time: Floats, warnings: list[str]) -> Floats:
        series = self.load()
        if series.channels != self.channels:
            raise InputError(f"{self.name} has other columns further down than at its start. Write it again.")
        found = list(series.warnings)
        if mean_step(series.time) < 0.9 * mean_step(time):
            found.append(
                f"{self.name} has a sample every {mean_step(series.time):.3g} s, and its run every "
                f"{mean_step(time):.3g} s. Its channels are taken at the run's times, so faster cycles are lost. To "
                f"count them all, give it a workbook of its own, "
                f"with res_ext .{self.prefix}{Path(self.name).suffix[1:]}."
            )
        warnings += [warning for warning in found if warning not in warnings]
        return np.array([at_times(time, series.time, row) for row in series.read(positions)])


def _start_of(source: Source) -> Source:
    """The first lines of a long file of text, as if they were all of it. Any other file is opened whole."""
    if source.path.suffix.lower() == ".outb":
        return source
    text = source.head
    while text.count(b"\n") <= _FIRST_LINES and len(text) < min(source.size, 2**24):
        text = source.take(0, min(4 * len(text), source.size))
    *lines, rest = text.split(b"\n", _FIRST_LINES)
    if len(lines) < _FIRST_LINES or b"\0" in text:
        return source
    return source._replace(size=len(text) - len(rest), head=text[: len(text) - len(rest)])


def joined(path: Path, run: TimeSeries | None, modules: Mapping[str, str], read: Reader) -> TimeSeries:
    """The run at `path` with the channels of its `modules`, which are file names by prefix.

    A farm has its first turbine's times, since its own file has a much longer step, and it may have no such file.
    """
    parts = [_Part("", path.name, run.channels, lambda: run)] if run else []
    warnings, clock = list(run.warnings if run else ()), run
    for prefix, name in modules.items():
        try:
            parts.append(_Part.of(prefix, path.with_name(name), read))
            if is_turbine(prefix) and clock is run:
                clock = parts[-1].load()
                warnings += clock.warnings
        except InputError:
            if is_turbine(prefix):
                raise
            warnings.append(f"{name} adds no channels to its run, as it is no sound table. Open it alone to see why.")
    assert clock is not None, "a farm without a file of its own has turbines"
    time, late_warnings = clock.time, list[str]()
    places = [(part, position) for part in parts for position in range(1, len(part.channels))]
    check_shape(path, len(places) + 1, len(time))
    labels = [(part.prefix + (c := part.channels[position]).name, c.unit, c.description) for part, position in places]
    first = (run.channels[0].name, run.channels[0].unit, "") if run else TIME

    def read_rows(positions: Sequence[int]) -> Floats:
        out = np.empty((len(positions), len(time)))
        wanted: dict[_Part, dict[int, int]] = {}
        for row, position in enumerate(positions):
            if position == 0:
                out[row] = time
            else:
                part, place = places[position - 1]
                wanted.setdefault(part, {})[row] = place
        for part, rows in wanted.items():
            own = list(rows.values())
            out[list(rows)] = clock.read(own) if part.load() is clock else part.read(own, time, late_warnings)
        return out

    channels = channel_table((first, *labels))
    return replace(clock, channels=channels, read=read_rows, warnings=tuple(warnings), late_warnings=late_warnings)
