"""What a recording holds: a time axis, and columns whose values are not yet worked out."""

import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from loadlens.core.analysis.units import unit_key
from loadlens.core.formats.assemble import is_time
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import Ref, Signal
from loadlens.core.store.channels import Layout
from loadlens.core.workbench import arguments
from loadlens.core.workbench.lazy import Lazy, Made, Stored, evaluate, in_blocks
from loadlens.core.workbench.timeline import Timeline


@dataclass(frozen=True)
class SheetColumn:
    """`key` is unique in its sheet. The clock has no `lazy`: its values are the sheet's time."""

    key: str
    channel: Channel
    lazy: Lazy | None
    group: str = ""


@dataclass(frozen=True, eq=False)
class Sheet:
    """`token` stands for the opened file and the edits so far, so that an edit made again finds its values cached.

    `longest` is the most samples that any column is made from.
    """

    token: str
    timeline: Timeline
    columns: tuple[SheetColumn, ...]
    longest: int
    notes: tuple[str, ...]

    @classmethod
    def of(cls, series: TimeSeries) -> "Sheet":
        token, clock = uuid.uuid4().hex, _clock(series)
        pairs: list[tuple[Channel, Lazy | None]] = [
            (replace(channel, unit="s"), None) if at == clock else (channel, Stored((token, at), series, at))
            for at, channel in enumerate(series.channels)
        ]
        if clock is None:
            numbers = {channel.nr for channel in series.channels}
            pairs.insert(0, (Channel(max(numbers) + 1 if 0 in numbers else 0, "Time", "s"), None))
        keys = _keys([channel for channel, _ in pairs])
        columns = tuple(SheetColumn(key, *pair) for key, pair in zip(keys, pairs, strict=True))
        return cls(token, Timeline(series.time), columns, len(series.time), series.warnings)

    @property
    def time(self) -> Floats:
        return self.timeline.time

    @cached_property
    def layout(self) -> Layout:
        """The channels, each with its key for a name."""
        return Layout([replace(column.channel, name=column.key) for column in self.columns])

    @cached_property
    def clock(self) -> SheetColumn:
        return next(column for column in self.columns if column.lazy is None)

    @cached_property
    def signals(self) -> tuple[SheetColumn, ...]:
        return tuple(column for column in self.columns if column.lazy is not None)

    def column(self, channel: Any) -> SheetColumn:
        """By key or by number."""
        key = arguments.plain(channel)
        if type(key) not in (int, str) or (isinstance(key, int) and abs(key) > arguments.LARGEST):
            raise arguments.wrong("the channel", channel, "a channel's key or number")
        if fault := self.layout.fault([Signal(Ref(key))]):
            namesakes = [f"'{column.key}'" for column in self.columns if column.channel.name == key]
            raise InputError(f"'{key}' is no key. Give one of {', '.join(namesakes[:12])}." if namesakes else fault)
        return self.columns[self.layout.position(Ref(key))]

    def chosen(self, channels: Any) -> list[SheetColumn]:
        """Each once. None means all but the time."""
        if channels is None:
            return list(self.signals)
        return list(dict.fromkeys(self.column(channel) for channel in arguments.several(channels)))

    def lazy(self, column: SheetColumn) -> Lazy:
        time = self.time
        return column.lazy or Made((self.token, "time"), lambda: time)

    def made(self, key: str, function: Callable[..., Floats], *inputs: Lazy) -> Made:
        """The values that the edit which ends in this sheet gives the column `key`."""
        return Made((self.token, "made", key), function, inputs)

    def values(self, column: SheetColumn) -> Floats:
        return self.time if column.lazy is None else evaluate([column.lazy])[0]

    def each(self, columns: Sequence[SheetColumn]) -> Iterator[Floats]:
        return in_blocks([self.lazy(column) for column in columns], self.longest)


def missing(column: SheetColumn, time: Floats, values: Floats) -> str:
    """What to say of a channel that is not finite throughout; nothing of one that is."""
    if not np.isnan(values.max(initial=0)):
        return ""
    lacking = np.isnan(values)
    return (
        f"'{column.key}' lacks {lacking.sum():,} of {len(values):,} values, the first at {time[lacking.argmax()]:g} s."
    )


def refuse_missing(column: SheetColumn, time: Floats, values: Floats) -> None:
    if fault := missing(column, time, values):
        raise InputError(f"{fault} Keep only the samples where it has a value.")


def _clock(series: TimeSeries) -> int | None:
    """The position of the channel that is the time axis. Flex has none."""
    for at, channel in enumerate(series.channels):
        likely = is_time(channel.name) or (at == 0 and unit_key(channel.unit) == "s")
        if likely and np.array_equal(series.read([at])[0], series.time):
            return at
    return None


def _keys(channels: Sequence[Channel]) -> list[str]:
    """A channel's name, with its number where the name alone does not tell it from another."""
    taken = Counter(channel.name for channel in channels)
    keys = []
    for channel in channels:
        key = channel.name
        if not key or taken[key] > 1:
            while key in taken:
                key = f"{key} #{channel.nr}".lstrip()
            taken[key] = 1
        keys.append(key)
    return keys
