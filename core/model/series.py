"""A result file's channels over time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from loadlens.core.model.arrays import Floats


@dataclass(frozen=True)
class Channel:
    """One column of a run. Names repeat within a file, so `nr` is the key.

    `nr` counts from 1, time being 1; in Flex it is the sensor file's number. `unit` has no brackets.
    """

    nr: int
    name: str
    unit: str = ""
    description: str = ""


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """An opened result file. Channels are decoded when asked for.

    `time` is in seconds, finite and never falling, and has at least one sample. `read` takes positions in
    `channels` (from 0) and returns a new C-contiguous float64 array with one row for each; a missing or
    overflowed value is NaN. `warnings` tell of defects that still let the file be read. `format` names
    the kind of file, for people. `late_warnings` gains those defects that show only when a channel is read.
    """

    channels: tuple[Channel, ...]
    time: Floats
    read: Callable[[Sequence[int]], Floats]
    warnings: tuple[str, ...] = ()
    format: str = ""
    late_warnings: list[str] = field(default_factory=list)
