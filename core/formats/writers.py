"""A series as the bytes of each format that is written. What a format cannot hold is refused."""

import csv
import io
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from loadlens.core.analysis.sampling import even_step
from loadlens.core.formats.assemble import is_time
from loadlens.core.formats.flex import find_sensor_file
from loadlens.core.formats.hawc2 import NAME_WIDTH, UNIT_WIDTH, restore_time
from loadlens.core.formats.names import FLEX
from loadlens.core.formats.source import sibling
from loadlens.core.formats.text.headings import FORMULA, split_unit
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

#: The integer that a channel's largest magnitude is packed to.
#: How many of its last digits a Flex step may gain, each about 1e-7 of it.
MOST_NUDGES = 16
_FULL_SCALE = 32000
_ROWS_AT_A_TIME = 2000
_CLOCK = Channel(1, "Time", "s", "Time")

#: Each file's bytes, in pieces. The file to open comes first; None marks one that is already right.
Files = dict[Path, Iterable[bytes] | None]


@dataclass(frozen=True)
class LoadedSeries:
    """A series in memory, with its time apart from its other channels."""

    time: Floats
    channels: tuple[Channel, ...]
    values: Floats

    @classmethod
    def of(cls, series: TimeSeries) -> "LoadedSeries":
        values = series.read(range(len(series.channels)))
        first = series.channels[0]
        timed = first.name.lower() == "time" or (first.unit in ("s", "sec") and is_time(first.name))
        skip = int(timed or (first.unit == "s" and np.array_equal(values[0], series.time)))
        return cls(series.time, series.channels[skip:], values[skip:])

    def rows(self) -> Iterator[list[list[float]]]:
        for at in range(0, len(self.time), _ROWS_AT_A_TIME):
            part = slice(at, at + _ROWS_AT_A_TIME)
            yield np.vstack([self.time[part], self.values[:, part]]).T.tolist()


def as_csv(path: Path, table: LoadedSeries) -> Files:
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(map(_csv_heading, (_CLOCK, *table.channels)))
    # Excel reads UTF-8 only after a byte-order mark.
    first = heading.getvalue().encode("ascii" if heading.getvalue().isascii() else "utf-8-sig")
    lines = ("".join(",".join(map(repr, row)) + "\n" for row in rows) for rows in table.rows())
    return {path: chain([first], (text.replace("nan", "NaN").encode() for text in lines))}


def _csv_heading(channel: Channel) -> str:
    name, unit = _one_line(channel.name), _one_line(channel.unit).replace("[", "(").replace("]", ")")
    cell = f"{name} [{unit}]" if unit or split_unit(name)[0] != name else name
    return f"'{cell}" if FORMULA.match(cell) else cell


def as_hawc2_ascii(path: Path, table: LoadedSeries) -> Files:
    span = table.time[-1] - table.time[0]
    step = span / max(len(table.time) - 1, 1)
    row = _text_format(table.time, step * 1e-6)
    for values in table.values:
        finite = values[np.isfinite(values)]
        row += _text_format(finite, np.ptp(finite) * 1e-4 if len(finite) else 0)
    lines = ("".join(row % tuple(values) + "\n" for values in rows) for rows in table.rows())
    return _hawc2_files(path, table, span + step, "ASCII", [], (text.replace("NAN", "NaN").encode() for text in lines))


def _text_format(values: Floats, tolerance: float) -> str:
    """HAWC2's six digits, or as many more as keep the rounding of a signal that varies within `tolerance`."""
    largest = np.abs(values).max(initial=0)
    decimals = np.clip(np.ceil(np.log10(largest / tolerance)) - 1, 5, 16) if largest and tolerance else 5
    return f" %{decimals + 7:.0f}.{decimals:.0f}E"


def as_hawc2_binary(path: Path, table: LoadedSeries) -> Files:
    step = _even_step(path, table)
    _refuse_gaps(path, table)
    values = np.vstack([table.time, table.values])
    factors = np.array([float(f"{factor:.5E}") or 1.0 for factor in np.abs(values).max(axis=1) / _FULL_SCALE])
    packed = np.rint(values / factors[:, None]).astype("<i2")
    _check_clock(path, table, step, restore_time(packed[0] * factors[0], factors[0], step))
    scales = ["Scale factors:", *(f" {factor:12.5E}" for factor in factors)]
    return _hawc2_files(path, table, step * len(table.time), "BINARY", scales, [packed.tobytes()])


def _hawc2_files(
    path: Path, table: LoadedSeries, duration: float, kind: str, scales: list[str], data: Iterable[bytes]
) -> Files:
    rule, now = "_" * 120, datetime.now()
    header_path = path if path.suffix.lower() == ".sel" else sibling(path, ".sel") or path.with_suffix(".sel")
    data_path = path if path.suffix.lower() == ".dat" else sibling(path, ".dat") or path.with_suffix(".dat")
    decimals = 3 if abs(round(duration, 3) - duration) < 1e-9 else 9
    lines = [
        rule,
        "  Version ID : loadlens",
        f"{'':60}Time : {now:%H:%M:%S}",
        f"{'':60}Date : {now:%d:%m.%Y}",
        rule,
        f"  Result file : {_one_line(data_path.name)}",
        rule,
        "   Scans    Channels    Time [sec]      Format",
        f"{len(table.time):11d}{len(table.channels) + 1:7d} {duration:14.{decimals}f}{'':7}{kind}",
        "",
        "  Channel   Variable Description",
        "",
        *(_hawc2_line(nr, channel) for nr, channel in enumerate((_CLOCK, *table.channels), 1)),
        rule,
        *scales,
    ]
    return {header_path: [_text(lines)], data_path: data}


def _hawc2_line(nr: int, channel: Channel) -> str:
    name, unit = _one_line(channel.name), _one_line(channel.unit)
    cut_name, cut_unit = name[: NAME_WIDTH - 1], unit if len(unit) < UNIT_WIDTH else "-"
    lost = ([name] if cut_name != name else []) + ([f"[{unit}]"] if cut_unit != unit else [])
    description = " ".join([*lost, _one_line(channel.description)]).strip()
    return f"{nr:6d}{'':6}{cut_name:{NAME_WIDTH}}{cut_unit:{UNIT_WIDTH}}{description}"


def _single_clock(first: float, step: float, samples: int) -> NDArray[np.float32]:
    """The first time and the step. The step is rounded up where weio would count one sample too many.

    It counts the steps to the end time, which it rounds to single precision.
    """
    start, stored_step = np.float32(first), np.float32(step)
    for _ in range(MOST_NUDGES):
        if not (start + np.float32(samples) * stored_step - start) / stored_step > samples:
            return np.array([start, stored_step], "<f4")
        stored_step = np.nextafter(stored_step, np.float32(np.inf))
    return np.array([first, step], "<f4")


def as_flex(path: Path, table: LoadedSeries) -> Files:
    step, count = _even_step(path, table), len(table.channels)
    _refuse_gaps(path, table)
    with np.errstate(all="ignore"):
        clock = _single_clock(table.time[0], step, len(table.time))
        factors = (np.abs(table.values).max(axis=1) / _FULL_SCALE).astype("<f4")
    if not np.isfinite(factors).all():
        raise _cannot_hold(path, f"values as large as those of '{table.channels[factors.argmax()].name}'")
    factors[factors < np.finfo("f4").tiny] = 0
    _check_clock(path, table, step, float(clock[0]) + float(clock[1]) * np.arange(len(table.time)))
    packed = np.rint(table.values / np.where(factors > 0, factors, np.inf)[:, None]).astype("<i2")
    title = path.stem.encode("ascii", "replace")[:60].ljust(60)
    header = struct.pack(f"<8x60s8x{count + 1}i8x", title, count, *range(1, count + 1))
    return {
        path: [header, clock.tobytes(), factors.tobytes(), packed.T.tobytes()],
        **_sensor_file(path, table),
    }


def _sensor_file(path: Path, table: LoadedSeries) -> Files:
    """The folder's sensor file names the channels of all its results, so it is only ever added."""
    lines = [_sensor_line(nr, channel) for nr, channel in enumerate(table.channels, 1)]
    content = _text(["Sensor list", " No   forst  offset  korr. c  Volt    Unit   Navn    Beskrivelse", *lines])
    target = find_sensor_file(path)
    if target is None:
        shared = not any(other.suffix.lower() in FLEX and other != path for other in path.parent.glob("*.*"))
        return {path.with_name("sensor" if shared else f"{path.stem}.Sensor"): [content]}
    if target.read_bytes().splitlines()[2:] == content.splitlines()[2:]:
        return {target: None}
    raise InputError(
        f"{path} is not written: {target} lists other channels, and results may depend on it. Write to another folder."
    )


def _sensor_line(nr: int, channel: Channel) -> str:
    name, unit = (_one_line(text).replace(" ", "_") or "-" for text in (channel.name, channel.unit))
    lost = _one_line(channel.name) if name[:8] != channel.name else ""
    description = f"{lost} {_one_line(channel.description)}".strip() or name
    return f"{nr:3d}  1.000   0.000      1.00     0.00 {unit:>7} {name[:8]:8} {description}"


def _even_step(path: Path, table: LoadedSeries) -> float:
    step = even_step(table.time) if len(table.time) > 1 else 1.0
    if step is None:
        raise _cannot_hold(path, "uneven time steps")
    return step


def _check_clock(path: Path, table: LoadedSeries, step: float, stored: Floats) -> None:
    if not np.abs(stored - table.time).max() <= step / 2:
        raise _cannot_hold(path, f"times of {table.time[-1]:g} s in steps of {step:g} s")


def _refuse_gaps(path: Path, table: LoadedSeries) -> None:
    gaps = ~np.isfinite(table.values)
    if gaps.any():
        row, sample = np.unravel_index(gaps.argmax(), gaps.shape)
        raise _cannot_hold(path, f"the missing value of '{table.channels[row].name}' at {table.time[sample]:g} s")


def _cannot_hold(path: Path, what: str) -> InputError:
    return InputError(f"{path} is not written: its format cannot hold {what}. Write CSV or HAWC2 ascii instead.")


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).strip()


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
