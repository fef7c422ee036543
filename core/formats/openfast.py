"""FAST and OpenFAST: `.out` text and `.outb` binary."""

import re
import struct
from functools import lru_cache

import numpy as np

from loadlens.core.formats.assemble import assemble, bare_unit, channel_table, even_time, seconds_per
from loadlens.core.formats.limits import MAX_CHANNELS, MAX_HEADER_BYTES, check_shape, whole_samples
from loadlens.core.formats.source import Source
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.clock import refuse_interleaved
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.text.headings import plain_index, plain_name, under_names
from loadlens.core.formats.text.table import TextLayout, read_table
from loadlens.core.formats.unpack import Scaling, from_steps, from_table, singles
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

_PACKED_TIME, _UNPACKED, _OWN_WIDTH = 1, 3, 4
_NAMES = re.compile(rb"^[ \t]*time[ \t]", re.I | re.M)
_HEADINGS = re.compile(rb"^([ \t]*time[ \t][^\n]*)\n\s*?([ \t]*\(\w+\)[ \t][^\n]*)(?:\n|\Z)", re.I | re.M)


def is_binary(head: bytes) -> bool:
    return head[:2] in (b"\1\0", b"\2\0", b"\3\0", b"\4\0")


class _Fields:
    """Takes the fields of a binary header one after another."""

    def __init__(self, source: Source) -> None:
        self.source, self.at = source, 0

    def take(self, length: int) -> bytes:
        if not 0 <= length <= min(self.source.size - self.at, MAX_HEADER_BYTES):
            raise InputError(
                f"{self.source.path}: the header is truncated or damaged at byte {self.at}. "
                "Copy the file again, or repeat the simulation."
            )
        self.at += length
        return self.source.take(self.at - length, length)

    def numbers(self, layout: str) -> tuple:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))


def read_binary(source: Source) -> TimeSeries:
    path, fields = source.path, _Fields(source)
    [kind] = fields.numbers("<h")
    [width] = fields.numbers("<h") if kind == _OWN_WIDTH else [10]
    count, claimed, *clock = fields.numbers("<iidd")
    check_shape(path, count, claimed)
    scaling = Scaling.times(np.ones(count)) if kind == _UNPACKED else _scaling(fields.take(8 * count))
    fields.take(*fields.numbers("<i"))
    labels = fields.take(2 * (count + 1) * width)
    if not labels or re.search(rb"[\x01-\x08]", labels) or not labels[:1].isalpha():
        raise InputError(f"{path}: the header has no channel names where they belong. Copy the file again.")
    start = fields.at + (4 * claimed if kind == _PACKED_TIME else 0)
    dtype, size = ("<f8", 8) if kind == _UNPACKED else ("<i2", 2)
    samples, warnings = whole_samples(path, claimed, (source.size - start) // (size * count))
    if kind == _PACKED_TIME:
        with np.errstate(all="ignore"):
            time = (np.frombuffer(source.take(fields.at, 4 * samples), "<i4") - clock[1]) / clock[0]
    else:
        time = even_time(path, clock[0], clock[1], samples)
    fill = from_steps(source, start, dtype, samples, scaling)
    return assemble(path, _binary_channels(labels, width), time, fill, warnings)


def _scaling(data: bytes) -> Scaling:
    """OpenFAST divides by its scales. A channel that held NaN or infinity has none that can be used."""
    scales, offsets = singles(data).reshape(2, -1)
    return Scaling(1 / np.where(np.isfinite(scales) & (scales != 0), scales, np.nan), offsets)


@lru_cache(maxsize=256)
def _binary_channels(labels: bytes, width: int) -> tuple[Channel, ...]:
    texts = [decode(labels[at : at + width]).strip(" \0") for at in range(0, len(labels), width)]
    return _channels(texts[: len(texts) // 2], texts[len(texts) // 2 :])


def _channels(names: list[str], units: list[str]) -> tuple[Channel, ...]:
    return channel_table(tuple((name, bare_unit(unit), "") for name, unit in zip(names, units, strict=True)))


def find_headings(source: Source) -> re.Match[bytes] | None:
    """The lines of names and units of a text file, wherever its preamble ends."""
    found = _HEADINGS.search(source.head)
    if (found and found.end() < len(source.head)) or not _NAMES.search(source.head):
        return found
    return _HEADINGS.search(source.take(0, 64 * MAX_CHANNELS))


def read_text(source: Source, headings: re.Match[bytes]) -> TimeSeries:
    path, start = source.path, headings.end()
    channels = _text_channels(headings[1], headings[2])
    if channels is None:
        line = source.take(0, headings.start(2)).count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: the header does not have one unit for each name. "
            "If the file is truncated, repeat the simulation."
        )
    first = source.take(start, 400)
    decimal = cells.decimal_mark(decode(first).split(), ".") if b"," in first else "."
    values, warnings = read_table(source, start, TextLayout(len(channels), decimal=decimal, clock=0))
    time = values[:, 0] * seconds_per(path, channels[0].name, channels[0].unit)
    refuse_interleaved(path, time, values, [channel.name for channel in channels])
    return assemble(path, channels, time, from_table(values), warnings, np.r_[-1, 1 : len(channels)])


@lru_cache(maxsize=256)
def _text_channels(name_line: bytes, unit_line: bytes) -> tuple[Channel, ...] | None:
    names, units = decode(name_line).strip(), decode(unit_line).strip()
    tabs, blanks, brackets = r"\s*\t\s*", r"\s+", r"(?<=[)\]])\s*(?=[(\[])"
    wide = r"\s{2,}|\t"  # Where names hold blanks.
    for between_names, between_units in (
        (tabs, tabs),
        (blanks, blanks),
        (blanks, brackets),
        (wide, brackets),
        (wide, wide),
    ):
        parts = re.split(between_names, plain_index(names)), re.split(between_units, units)
        if 1 < len(parts[0]) == len(parts[1]) and not any(re.search(r"\)\s+\(", unit) for unit in parts[1]):
            return _channels(list(map(plain_name, parts[0])), parts[1])
    # ROSCO leaves some units blank.
    aligned = under_names(decode(name_line), decode(unit_line)) if "  " in units else None
    return _channels(names.split(), aligned) if aligned and len(unit_line) + 2 >= len(name_line.rstrip()) else None
