"""`Recording`, the public face of the workbench."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy, deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.formats import check_target, open_result, write_result
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.labelled import variable_names
from loadlens.core.model.notebook import summary
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.workbench import arguments, distributions, frequencies, history, listings
from loadlens.core.workbench.sheet import Sheet

if TYPE_CHECKING:
    import xarray as xr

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
    """A result file, with the edits made so far.

    A recording never changes, and never changes its file: each edit returns a new one. Channels are decoded when
    they are asked for, from any thread.

    Parameters
    ----------
    path : path
        A result file in any format that loadlens reads.
    case : str, optional
        The case, for a file that holds several.
    name : str, optional
        Stands for the recording in messages and histories. By default it is the file's name.
    """

    def __init__(self, path: PathLike, case: str | None = None, *, name: str | None = None) -> None:
        self._path, self._case = Path(path).absolute(), case
        series = open_result(self._path, case)
        self._name = name or self._path.name + ("" if case is None else f", case {case}")
        self._format, self._sheet = series.format, Sheet.of(series)
        self._steps: tuple[_Step, ...] = ()
        self._late_warnings = series.late_warnings

    def __repr__(self) -> str:
        sizes = f"{len(self._sheet.columns)} channels, {len(self._sheet.time)} samples, {len(self._steps)} edits"
        return f"<Recording {self._name!r}: {sizes}>"

    def _repr_html_(self) -> str:
        info = self.info()
        facts = {
            "Format": info["format"],
            "Time": f"{info['start']:g} to {info['end']:g} s",
            "Samples": f"{info['samples']:,}, {'every' if info['even'] else 'about every'} {info['step']:.4g} s",
            "Edits": ", ".join(step["method"] for step in self.history),
        }
        channels = self.channels()
        columns = ["nr", "key", "unit", *["description"] * bool(channels["description"].any())]
        return summary(self._name, facts, channels[columns], info["warnings"])

    @property
    def name(self) -> str:
        """What stands for the recording in messages and histories."""
        return self._name

    @property
    def rotor_speed(self) -> str | None:
        """The key of the channel that is the rotor's speed by its name and unit, if one is."""
        return frequencies.rotor_speed(self._sheet)

    # Looking

    def info(self) -> dict[str, Any]:
        """The file, and its samples as they are after the edits.

        Returns
        -------
        dict
            The `name`, `path`, `case` and `format`; the numbers of `channels`, `samples` and `gaps`; `start`, `end`,
            `duration` and `step` in s; whether the steps are `even`; and the `warnings` that hold for every result.
        """
        file = {"name": self._name, "path": str(self._path), "case": self._case, "format": self._format}
        found = listings.information(self._sheet)
        return file | found | {"warnings": [*found["warnings"], *self._late_warnings]}

    def channels(self) -> pd.DataFrame:
        """The channels, the time included.

        Returns
        -------
        pandas.DataFrame
            A row for each: its `key`, `nr`, `name`, `unit`, `description`, `group` and `is_time`. The key is the name,
            or `name #nr` where names repeat.
        """
        return listings.channels(self._sheet)

    def gaps(self) -> pd.DataFrame:
        """The stretches of deleted samples.

        Returns
        -------
        pandas.DataFrame
            A row for each, with the times `start` and `end` in s on either side of it.
        """
        return listings.gaps(self._sheet)

    def time(self, *, start: Seconds = None, end: Seconds = None) -> Floats:
        """The samples' times.

        Parameters
        ----------
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        numpy.ndarray
            In s, read-only.
        """
        return self.values(self._sheet.clock.key, start=start, end=end)

    def values(self, channel: Key, *, start: Seconds = None, end: Seconds = None) -> Floats:
        """A channel's samples. Once the channel is cached, a window costs a search and no copy.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        numpy.ndarray
            In the channel's unit, read-only.
        """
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
        """Samples as a table.

        Parameters
        ----------
        channels : str, int or a list of them, optional
            Their keys or numbers. By default it takes all.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.
        offset : int, default 0
            How many of the window's rows to skip.
        limit : int, optional
            The most rows to give.

        Returns
        -------
        pandas.DataFrame
            The time in s, and a column for each channel's key.
        """
        with _placed(self._name):
            return listings.series(self._sheet, channels, self._sheet.timeline.rows(start, end), offset, limit)

    def to_xarray(self, channels: Keys | None = None, *, start: Seconds = None, end: Seconds = None) -> "xr.Dataset":
        """Samples as a labelled Dataset. `to_netcdf` can save it.

        Parameters
        ----------
        channels : str, int or a list of them, optional
            Their keys or numbers. By default it takes all.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        xarray.Dataset
            A variable over `time` for each channel, with its `units`, its `description` and its key as `long_name`.
            In its name, what NetCDF refuses becomes an underscore.
        """
        import xarray as xr

        frame, about = self.series(channels, start=start, end=end), self.channels().set_index("key")
        keys, warnings = list(frame.columns[1:]), " ".join(self.info()["warnings"])
        variables = {
            name: (
                "time",
                frame[key].to_numpy(),
                {"long_name": key, "units": about.at[key, "unit"], "description": about.at[key, "description"]},
            )
            for name, key in zip(variable_names(keys, ["time"]), keys, strict=True)
        }
        time = {"time": ("time", frame.iloc[:, 0].to_numpy(), {"units": "s"})}
        return xr.Dataset(variables, time, {"source": self._name} | ({"caution": warnings} if warnings else {}))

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
        """Each channel's statistics and damage-equivalent loads (DELs).

        Parameters
        ----------
        channels : str, int or a list of them, optional
            Their keys or numbers. By default it takes all.
        m : float or list of float, default (4, 10)
            Wöhler slopes.
        neq : float, optional
            The number of equivalent cycles. By default it is one a second.
        rainflow : str, default 'astm'
            The counting method: 'astm' for ASTM E1049, or 'windap'.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each `key`: its `unit`, `samples`, `min`, `mean`, `max` and `std`, the times `t_min` and `t_max`
            in s, a DEL for each slope as `del_m4` and so on, and any `problem`.

        Notes
        -----
        DEL = (Σ n·S^m / neq)^(1/m), for n rainflow cycles of each range S.
        """
        return self._look(distributions.statistics, start, end, channels, m=m, neq=neq, method=rainflow)

    def psd(self, channel: Key, *, segments: int = 8, start: Seconds = None, end: Seconds = None) -> pd.DataFrame:
        """A channel's one-sided power spectral density, by Welch's method. Uneven steps raise `UnevenStepsError`.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        segments : int, default 8
            The number of Hann windows, which overlap by half.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each `frequency` in Hz: the `psd` in the channel's unit squared per Hz, and `normalised` as
            f·S/σ².
        """
        return self._look(frequencies.psd, start, end, channel, segments=segments)

    def harmonics(self, channel: Key | None = None, *, start: Seconds = None, end: Seconds = None) -> pd.DataFrame:
        """The rotor's frequencies 1P, 3P and 6P.

        Parameters
        ----------
        channel : str or int, optional
            The rotor's speed. By default it is `rotor_speed`, and without that there are no rows.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each `harmonic`: its mean `frequency` and its band from `low` to `high` in Hz, and the channel's
            `key`.
        """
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
        """The Kaimal spectrum with the variance of a wind channel, at the frequencies of its `psd`.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        standard : str, default 'iec'
            'iec' or 'ds472'.
        length : float, optional
            The length scale L in m. By default it is fitted.
        speed : float, optional
            The mean wind speed V in m/s. By default it is the channel's mean.
        segments : int, default 8
            The number of Hann windows, which overlap by half.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            The columns of `psd`. Its `attrs` have `length`, `fitted`, `speed` and `std`.

        Notes
        -----
        With u = f·L/V, f·S/σ² is 4u / (1 + 6u)^(5/3) in IEC 61400-1, and u / (1 + 1.5u)^(5/3) in DS 472.
        """
        args = {"standard": standard, "length": length, "speed": speed, "segments": segments}
        return self._look(frequencies.kaimal, start, end, channel, **args)

    def histogram(
        self, channel: Key, *, bins: int = 40, include: Iterable[float] = (), start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """How a channel's samples are distributed.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        bins : int, default 40
            The number of equal bins.
        include : list of float, optional
            Values that the bins span too, so that two recordings can share them.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each bin from `left` to `right`: its `count` of samples, their `share`, and the probability
            `density`.
        """
        return self._look(distributions.histogram, start, end, channel, bins=bins, include=include)

    def binned_mean(
        self, x: Key, y: Key, *, bins: int = 20, start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """The statistics of one channel in bins of another.

        Parameters
        ----------
        x : str or int
            The channel that is binned.
        y : str or int
            The channel that is averaged.
        bins : int, default 20
            The number of equal bins.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each bin from `left` to `right` that holds a sample: their `count`, their mean `x`, and y's
            `mean`, `std`, `min` and `max`.
        """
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
        """The rainflow histogram of a channel.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        rainflow : str, default 'astm'
            The counting method: 'astm' for ASTM E1049, or 'windap'.
        bins : int, default 25
            The number of equal bins.
        include : list of float, optional
            Values that the bins span too, so that two recordings can share them.
        m : float, default 4
            The Wöhler slope.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each bin of ranges above `left` and up to `right`: its `cycles`, their `cumulative` sum from the
            largest range down, and its `share` of the damage.
        """
        return self._look(distributions.rainflow, start, end, channel, method=rainflow, bins=bins, m=m, include=include)

    def worst_cycles(
        self, channel: Key, *, m: float = 4, count: int = 5, start: Seconds = None, end: Seconds = None
    ) -> pd.DataFrame:
        """The cycles that do the most damage, counted by ASTM E1049.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        m : float, default 4
            The Wöhler slope.
        count : int, default 5
            How many to give.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.

        Returns
        -------
        pandas.DataFrame
            A row for each, the worst first: its `range` and `mean`, `cycles` as 1 or 0.5, its `share` of the damage,
            and its two turning points as `t_from`, `t_to`, `value_from` and `value_to`.
        """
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
        """Add a channel that is computed from others.

        Parameters
        ----------
        name : str
            The new channel's name, which is also its key.
        expression : str
            Arithmetic on keys, such as `hypot(Mx, "My #7")`.
        unit : str, optional
            The result's unit.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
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
        """Change channels by arithmetic with a number, a statistic or another channel.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        operator : str
            One of `+`, `-`, `*`, `/` and `**`.
        number : float, optional
            The number to calculate with.
        statistic : str, optional
            Calculate with the 'min', 'mean', 'max' or 'std' of `channel`, or else of each channel itself.
        channel : str or int, optional
            The channel to calculate with.
        unit : str, optional
            The result's unit. Without it, a unit that may no longer be right becomes blank.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        operand = {"number": number, "statistic": statistic, "channel": channel}
        return self._edit("calculate", channels=channels, operator=operator, **operand, unit=unit)

    def normalise(self, channels: Keys, by: str = "std") -> "Recording":
        """Scale channels to a common size.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        by : str, default 'std'
            'std' gives mean 0 and standard deviation 1, and 'range' gives 0 to 1. 'peak' divides by the largest
            magnitude, and 'mean' by the mean.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("normalise", channels=channels, by=by)

    def rename(
        self, channel: Key, name: str | None = None, *, unit: str | None = None, description: str | None = None
    ) -> "Recording":
        """Change a channel's labels, and none of its values. What is not given stays.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        name : str, optional
            Its new name, which is also its new key.
        unit : str, optional
            Its new unit.
        description : str, optional
            Its new description.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("rename", channel=channel, name=name, unit=unit, description=description)

    def copy(self, channel: Key, name: str) -> "Recording":
        """Add a copy of a channel.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        name : str
            The new channel's name, which is also its key.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("copy", channel=channel, name=name)

    def delete(self, channels: Keys) -> "Recording":
        """Remove channels. Those made from them keep their values.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("delete", channels=channels)

    def group(self, channels: Keys, name: str) -> "Recording":
        """Put channels in a group.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        name : str
            The group's name. A blank one takes them out of any.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("group", channels=channels, name=name)

    def keep(self, channel: Key, low: float | None = None, high: float | None = None) -> "Recording":
        """Keep only the samples where a channel lies in a range. Without a range, keep those where it has a value.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        low : float, optional
            The lowest value, in the channel's unit. It is included.
        high : float, optional
            The highest value, which is included too.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("keep", channel=channel, low=low, high=high)

    def drop(self, channel: Key, low: float | None = None, high: float | None = None) -> "Recording":
        """Delete the samples that `keep` would keep. The others keep their times.

        Parameters
        ----------
        channel : str or int
            Its key or number.
        low : float, optional
            The lowest value, in the channel's unit. It is included.
        high : float, optional
            The highest value, which is included too.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("drop", channel=channel, low=low, high=high)

    def resample(self, step: float | None = None) -> "Recording":
        """Interpolate linearly to even time steps. It does not filter.

        Parameters
        ----------
        step : float, optional
            In s. By default it is the median step.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("resample", step=step)

    def remove_band(self, channels: Keys, low: float, high: float) -> "Recording":
        """Set the Fourier terms of a band of frequencies to zero. A signal whose ends differ rings near them.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        low : float
            The band's start in Hz. From 0, the mean goes too.
        high : float
            The band's end in Hz.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("remove_band", channels=channels, low=low, high=high)

    def low_pass(self, channels: Keys, frequency: float) -> "Recording":
        """Apply a first-order low-pass filter, about 3 dB down at the cut-off.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        frequency : float
            The cut-off in Hz.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.

        Notes
        -----
        y[i] = α·x[i] + (1 − α)·y[i−1], with α = dt / (τ + dt), τ = 1 / (2π·frequency) and y[0] = x[0].
        """
        return self._edit("low_pass", channels=channels, frequency=frequency)

    def high_pass(self, channels: Keys, frequency: float) -> "Recording":
        """Apply a first-order high-pass filter, about 3 dB down at the cut-off.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        frequency : float
            The cut-off in Hz.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.

        Notes
        -----
        y[i] = α·(y[i−1] + x[i] − x[i−1]), with α = τ / (τ + dt), τ = 1 / (2π·frequency) and y[0] = 0.
        """
        return self._edit("high_pass", channels=channels, frequency=frequency)

    def moving_average(self, channels: Keys, n: int) -> "Recording":
        """Take the centred mean of 2n + 1 samples, narrowing at the ends.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        n : int
            The samples on each side.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("moving_average", channels=channels, n=n)

    def despike(self, channels: Keys, sigma: float = 5, tolerance: float = 0.01, iterations: int = 10) -> "Recording":
        """Draw a straight line across each spike, in rounds.

        Parameters
        ----------
        channels : str, int or a list of them
            Their keys or numbers.
        sigma : float, default 5
            A step of more than so many standard deviations of all steps is a spike.
        tolerance : float, default 0.01
            It stops once that standard deviation changes by no more than this fraction.
        iterations : int, default 10
            The most rounds.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
        return self._edit("despike", channels=channels, sigma=sigma, tolerance=tolerance, iterations=iterations)

    def _join(self, other: "Recording", name: str) -> "Recording":
        args = {"other": name} | ({"history": list(other.history)} if other._steps else {})
        with _placed(f"joining {name}"):
            return self._then(history.join(self._sheet, other._sheet), _Step("join", args, other))

    def join(self, other: "Recording") -> "Recording":
        """Append another recording, one time step after this one's end.

        Parameters
        ----------
        other : Recording
            It must have each of this one's channels, in the same unit.

        Returns
        -------
        Recording
            A new recording, with this edit added to its `history`.
        """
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
        """Make the edits of a `history`. No file is opened here.

        Parameters
        ----------
        steps : list of dict
            The history, which need not be trusted.
        resolve : callable, optional
            For a `join`: gives the unedited recording that has a name.

        Returns
        -------
        Recording
            A new recording, with those edits made.
        """
        with _placed(self._name):
            return _replay(self, steps, resolve, history.Allowance())

    def reload(self) -> "Recording":
        """Open the file afresh, and any that were joined, and make the same edits.

        Returns
        -------
        Recording
            A new recording.
        """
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
        """The recording as a script.

        Parameters
        ----------
        locate : callable, default str
            Gives the path to write for each file.

        Returns
        -------
        str
            Python source that leaves these numbers in a variable `recording`.
        """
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
        """Write the samples as a result file.

        Parameters
        ----------
        path : path
            Where to write.
        format : str, optional
            'csv', 'hawc2-binary', 'hawc2-ascii' or 'flex'. By default the path's extension tells.
        channels : str, int or a list of them, optional
            Their keys or numbers. By default it takes all.
        start, end : float, optional
            The window of time in s, with both ends included. By default it is the whole recording.
        overwrite : bool, default False
            Whether an existing file may be replaced. One that the recording was read from never is.

        Returns
        -------
        list of Path
            The files that were written.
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
