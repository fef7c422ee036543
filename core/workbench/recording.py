"""`Recording`, the public face of the workbench."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy, deepcopy
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.formats import check_target, open_result, write_result
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.workbench import arguments, distributions, frequencies, history, listings
from loadlens.core.workbench.sheet import Sheet

PathLike = str | os.PathLike[str]
#: A channel's key, or its number.
Key = str | int
Keys = Key | Iterable[Key]
Seconds = float | None
Resolver = Callable[[str], "Recording"]


class _Step(NamedTuple):
    method: str
    args: dict[str, Any]
    joined: "Recording | None" = None


@contextmanager
def _placed(place: str) -> Iterator[None]:
    """Say where an error is, and keep its class."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


class Recording:
    """A result file, or one `case` of it, with the edits made so far. `name` stands for it in messages and histories.

    A recording never changes, and never changes its file: each edit returns a new one. Channels are decoded when
    they are asked for, from any thread. `start` and `end` are times in seconds, both included.
    """

    def __init__(self, path: PathLike, case: str | None = None, *, name: str | None = None) -> None:
        self._path, self._case = Path(path).absolute(), case
        series = open_result(self._path, case)
        self._name = name or self._path.name + ("" if case is None else f", case {case}")
        self._format, self._sheet = series.format, Sheet.of(series)
        self._steps: tuple[_Step, ...] = ()

    def __repr__(self) -> str:
        sizes = f"{len(self._sheet.columns)} channels, {len(self._sheet.time)} samples, {len(self._steps)} edits"
        return f"<Recording {self._name!r}: {sizes}>"

    @property
    def name(self) -> str:
        return self._name

    @property
    def rotor_speed(self) -> str | None:
        """The key of the channel that is the rotor's speed by its name and unit, if one is."""
        return frequencies.rotor_speed(self._sheet)

    # Looking

    def info(self) -> dict[str, Any]:
        """The file, the samples as they are after the edits, and the `warnings` that hold for every result."""
        file = {"name": self._name, "path": str(self._path), "case": self._case, "format": self._format}
        return file | listings.information(self._sheet)

    def channels(self) -> pd.DataFrame:
        """A row for each channel, the time included. Its `key` is its name, or `name #nr` where names repeat."""
        return listings.channels(self._sheet)

    def gaps(self) -> pd.DataFrame:
        """The times on either side of each stretch of deleted samples."""
        return listings.gaps(self._sheet)

    def time(self, *, start: Seconds = None, end: Seconds = None) -> Floats:
        """The samples' times, read-only."""
        return self.values(self._sheet.clock.key, start=start, end=end)

    def values(self, channel: Key, *, start: Seconds = None, end: Seconds = None) -> Floats:
        """A channel's samples, read-only. Once the channel is cached, a window costs a search and no copy."""
        with _placed(self._name):
            return self._sheet.values(self._sheet.column(channel))[self._sheet.timeline.rows(start, end)]

    def series(
        self,
        channels: Keys | None = None,
        *,
        start: Seconds = None,
        end: Seconds = None,
        offset: int = 0,
        limit: int | None = None,
    ) -> pd.DataFrame:
        """The time and a column for each channel. `offset` and `limit` take one page of the window's rows."""
        with _placed(self._name):
            return listings.series(self._sheet, channels, self._sheet.timeline.rows(start, end), offset, limit)

    def _look(
        self, look: Callable[..., pd.DataFrame], start: Seconds, end: Seconds, *channels: object, **args: object
    ) -> pd.DataFrame:
        with _placed(self._name):
            return look(self._sheet, *channels, self._sheet.timeline.window(start, end), **args)

    def statistics(
        self,
        channels: Keys | None = None,
        *,
        m: float | Iterable[float] = (4, 10),
        neq: float | None = None,
        rainflow: str = "astm",
        start: Seconds = None,
        end: Seconds = None,
    ) -> pd.DataFrame:
        """A row for each channel, with a DEL for each slope `m`: of `neq` cycles, or else of one a second."""
        return self._look(distributions.statistics, start, end, channels, m=m, neq=neq, method=rainflow)

    def psd(self, channel: Key, *, segments: int = 8, start: Seconds = None, end: Seconds = None) -> pd.DataFrame:
        """Welch's one-sided power spectral density, in the channel's unit squared per Hz, and as f·S/σ²."""
        return self._look(frequencies.psd, start, end, channel, segments=segments)

    def harmonics(self, channel: Key | None = None, *, start: Seconds = None, end: Seconds = None) -> pd.DataFrame:
        """1P, 3P and 6P in Hz, from `channel` or else from `rotor_speed`. With neither there are no rows."""
        return self._look(frequencies.harmonics, start, end, channel)

    def kaimal(
        self,
        channel: Key,
        *,
        standard: str = "iec",
        length: float | None = None,
        speed: float | None = None,
        segments: int = 8,
        start: Seconds = None,
        end: Seconds = None,
    ) -> pd.DataFrame:
        """The Kaimal spectrum, `iec` or `ds472`, with the variance of a wind channel and the frequencies of its `psd`.

        The `length` scale is fitted unless given, and the wind's `speed` is the channel's mean unless given.
        """
        args = {"standard": standard, "length": length, "speed": speed, "segments": segments}
        return self._look(frequencies.kaimal, start, end, channel, **args)

    def histogram(
        self, channel: Key, *, bins: int = 40, include: Iterable[float] = (), start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """The samples in equal bins. These also span the values to `include`, so that two runs can share them."""
        return self._look(distributions.histogram, start, end, channel, bins=bins, include=include)

    def binned_mean(
        self, x: Key, y: Key, *, bins: int = 20, start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """The statistics of `y` in each of the equal bins of `x` that holds a sample."""
        return self._look(distributions.binned_mean, start, end, x, y, bins=bins)

    def cycles(
        self,
        channel: Key,
        *,
        rainflow: str = "astm",
        bins: int = 25,
        include: Iterable[float] = (),
        m: float = 4,
        start: Seconds = None,
        end: Seconds = None,
    ) -> pd.DataFrame:
        """The rainflow histogram, by `astm` or `windap`: cycles in equal bins of range, and their share of damage."""
        return self._look(distributions.rainflow, start, end, channel, method=rainflow, bins=bins, m=m, include=include)

    def worst_cycles(
        self, channel: Key, *, m: float = 4, count: int = 5, start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """The ASTM cycles that do the most damage, the worst first, each with its two instants."""
        return self._look(distributions.worst_cycles, start, end, channel, m=m, count=count)

    # Changing

    def _then(self, sheet: Sheet, step: _Step) -> "Recording":
        edited = copy(self)
        edited._sheet, edited._steps = sheet, (*self._steps, step)
        return edited

    def _apply(self, method: str, given: dict[str, Any]) -> "Recording":
        sheet, args = history.apply(self._sheet, method, given)
        return self._then(sheet, _Step(method, args))

    def _edit(self, method: str, **args: object) -> "Recording":
        with _placed(self._name):
            return self._apply(method, args)

    def derive(self, name: str, expression: str, *, unit: str | None = None) -> "Recording":
        """Add a channel, from arithmetic on keys such as `hypot(Mx, "My #7")`."""
        return self._edit("derive", name=name, expression=expression, unit=unit)

    def calculate(
        self,
        channels: Keys,
        operator: str,
        number: float | None = None,
        *,
        statistic: str | None = None,
        channel: Key | None = None,
        unit: str | None = None,
    ) -> "Recording":
        """Apply `+`, `-`, `*`, `/` or `**` with a number, a statistic or another channel.

        The statistic is that of `channel`, or else each channel's own. A unit that may no longer be right becomes
        blank, unless one is given.
        """
        operand = {"number": number, "statistic": statistic, "channel": channel}
        return self._edit("calculate", channels=channels, operator=operator, **operand, unit=unit)

    def normalise(self, channels: Keys, by: str = "std") -> "Recording":
        """To mean 0 and `std` 1, to the `range` from 0 to 1, or as a share of the `peak` magnitude or of the `mean`."""
        return self._edit("normalise", channels=channels, by=by)

    def rename(
        self, channel: Key, name: str | None = None, *, unit: str | None = None, description: str | None = None
    ) -> "Recording":
        """Change a channel's labels, and none of its values. A new name is also its new key."""
        return self._edit("rename", channel=channel, name=name, unit=unit, description=description)

    def copy(self, channel: Key, name: str) -> "Recording":
        """Add a copy of a channel."""
        return self._edit("copy", channel=channel, name=name)

    def delete(self, channels: Keys) -> "Recording":
        """Remove channels. Those made from them keep their values."""
        return self._edit("delete", channels=channels)

    def group(self, channels: Keys, name: str) -> "Recording":
        """Put channels in a group, or with a blank name in none."""
        return self._edit("group", channels=channels, name=name)

    def keep(self, channel: Key, low: float | None = None, high: float | None = None) -> "Recording":
        """Keep the samples where a channel lies from `low` to `high`; with neither, those where it has a value."""
        return self._edit("keep", channel=channel, low=low, high=high)

    def drop(self, channel: Key, low: float | None = None, high: float | None = None) -> "Recording":
        """Delete the samples that `keep` would keep. The others keep their times."""
        return self._edit("drop", channel=channel, low=low, high=high)

    def resample(self, step: float | None = None) -> "Recording":
        """Interpolate linearly to even steps, by default of the median step."""
        return self._edit("resample", step=step)

    def remove_band(self, channels: Keys, low: float, high: float) -> "Recording":
        """Set the Fourier terms from `low` to `high` Hz to zero."""
        return self._edit("remove_band", channels=channels, low=low, high=high)

    def low_pass(self, channels: Keys, frequency: float) -> "Recording":
        """A first-order filter, about 3 dB down at `frequency` Hz."""
        return self._edit("low_pass", channels=channels, frequency=frequency)

    def high_pass(self, channels: Keys, frequency: float) -> "Recording":
        """A first-order filter, about 3 dB down at `frequency` Hz."""
        return self._edit("high_pass", channels=channels, frequency=frequency)

    def moving_average(self, channels: Keys, n: int) -> "Recording":
        """The centred mean of 2n + 1 samples, narrowing at the ends."""
        return self._edit("moving_average", channels=channels, n=n)

    def despike(self, channels: Keys, sigma: float = 5, tolerance: float = 0.01, iterations: int = 10) -> "Recording":
        """Draw a line across each step of more than `sigma` standard deviations of all steps."""
        return self._edit("despike", channels=channels, sigma=sigma, tolerance=tolerance, iterations=iterations)

    def _join(self, other: "Recording", name: str) -> "Recording":
        args = {"other": name} | ({"history": list(other.history)} if other._steps else {})
        with _placed(f"joining {name}"):
            return self._then(history.join(self._sheet, other._sheet), _Step("join", args, other))

    def join(self, other: "Recording") -> "Recording":
        """Append another recording, one time step after this one's end. It must have each of this one's channels."""
        with _placed(self._name):
            if not isinstance(other, Recording):
                raise arguments.wrong("other", other, "a Recording")
            return self._join(other, other._name)

    # History

    @property
    def history(self) -> tuple[dict[str, Any], ...]:
        """The edits since the file was opened, each as `{"method": ..., "args": {...}}` and fit for JSON."""
        return tuple({"method": step.method, "args": deepcopy(step.args)} for step in self._steps)

    def replay(self, steps: object, resolve: Resolver | None = None) -> "Recording":
        """Make the edits of a `history`, which need not be trusted.

        No file is opened here: for a `join`, `resolve` turns the step's name into an unedited recording.
        """
        with _placed(self._name):
            return _replay(self, steps, resolve, history.Allowance())

    def reload(self) -> "Recording":
        """Open the file afresh, and any that were joined, and make the same edits."""
        fresh = Recording(self._path, self._case, name=self._name)
        with _placed(self._name):
            for method, args, joined in self._steps:
                fresh = fresh._join(joined.reload(), args["other"]) if joined else fresh._apply(method, args)
        return fresh

    # Taking away

    def _script(self, variable: str, locate: Callable[[Path], PathLike]) -> Iterator[str]:
        case = "" if self._case is None else f", case={self._case!r}"
        yield f"{variable} = Recording({os.fspath(locate(self._path))!r}{case})"
        for method, args, joined in self._steps:
            other = "other" if variable == "recording" else f"{variable}s_other"
            if joined:
                yield from joined._script(other, locate)
            yield f"{variable} = {variable}.{f'join({other})' if joined else history.as_call(method, args)}"

    def as_python(self, locate: Callable[[Path], PathLike] = str) -> str:
        """A script that leaves these numbers in `recording`. `locate` gives the path to write for each file."""
        lines = ["from loadlens.core import Recording", "", *self._script("recording", locate)]
        return "\n".join([*lines, "print(recording.statistics().to_string())", ""])

    def _files(self) -> list[Path]:
        return [self._path, *(path for step in self._steps if step.joined for path in step.joined._files())]

    def save(
        self,
        path: PathLike,
        format: str | None = None,
        *,
        channels: Keys | None = None,
        start: Seconds = None,
        end: Seconds = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write `csv`, `hawc2-binary`, `hawc2-ascii` or `flex`, or as the extension says. Returns the files.

        A file that the recording was read from is never overwritten.
        """
        sheet = self._sheet
        with _placed(self._name):
            window = sheet.timeline.window(start, end)
            columns = [sheet.clock, *(column for column in sheet.chosen(channels) if column != sheet.clock)]
        check_target(Path(path), self._files(), overwrite, "overwrite=True")

        def read(positions: Iterable[int]) -> Floats:
            return np.array([values[window.rows].copy() for values in sheet.each([columns[at] for at in positions])])

        labels = (Channel(1, "Time", "s"), *(column.channel for column in columns[1:]))
        return write_result(Path(path), TimeSeries(labels, window.time, read), format)


def _replay(recording: Recording, steps: object, resolve: Resolver | None, allowance: history.Allowance) -> Recording:
    for number, step in enumerate(allowance.take_steps(steps), 1):
        with _placed(f"step {number}"):
            method, args = history.read_step(step)
            if method == "join":
                other = _replay(_resolved(args["other"], resolve), args.get("history", ()), resolve, allowance)
                edited = recording._join(other, args["other"])
            else:
                edited = recording._apply(method, args)
            allowance.take_samples(recording._sheet, edited._sheet)
        recording = edited
    return recording


def _resolved(name: object, resolve: Resolver | None) -> Recording:
    if not isinstance(name, str) or not 0 < len(name) <= 1000 or not name.isprintable():
        raise arguments.wrong("other", name, "the name of a recording")
    if resolve is None:
        raise InputError(f"the history joins '{name}'. Give `resolve`, which opens a recording by its name.")
    other = resolve(name)
    if other.history:
        raise InputError(f"`resolve` gave an edited recording for '{name}'. Give it as opened: the step has its edits.")
    return other
