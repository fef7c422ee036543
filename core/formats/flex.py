"""Flex: packed integers, whose channels are named in a text file called `sensor`."""

import re
import struct
from functools import lru_cache
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import Label, assemble, bare_unit, even_time
from loadlens.core.formats.limits import MAX_CHANNELS, check_shape
from loadlens.core.formats.names import sensor_names
from loadlens.core.formats.source import Source, as_text, open_source
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.unpack import Scaling, from_channels, from_steps, singles
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

_BY_STEP, _BY_CHANNEL = (0, 2), 3
_SENSOR = re.compile(r"\s*(\d+)\s+(\S+)\s+(\S+)\s+\S+\s+\S+")


def is_result(source: Source) -> bool:
    """There is no magic number, so this goes by a plausible count of sensors, their numbers and version."""
    count = int.from_bytes(source.head[76:80], "little")
    if not 0 < count <= MAX_CHANNELS or source.size < 96 + 8 * count:
        return False
    *numbers, _, version = struct.unpack(f"<{count + 2}i", source.take(80, 4 * count + 8))
    return 0 <= version < 100 and min(numbers) >= 0 and max(numbers) < 10**6 and len(set(numbers)) == count


def read(source: Source) -> TimeSeries:
    path, count = source.path, int.from_bytes(source.head[76:80], "little")
    version, first, step = struct.unpack("<iff", source.take(84 + 4 * count, 12))
    if version not in (*_BY_STEP, _BY_CHANNEL):
        raise InputError(
            f"{path} is a Flex result of version {version}, and only versions 0, 2 and 3 are read. "
            "Export it as one of those, or as CSV."
        )
    start = 96 + 8 * count
    factors = singles(source.take(96 + 4 * count, 4 * count))
    samples, surplus = divmod(source.size - start, 2 * count)
    check_shape(path, count, samples)
    if version != _BY_CHANNEL:
        fill = from_steps(source, start, "<i2", samples, Scaling.times(factors))
    elif not surplus:
        fill = from_channels(source, start, samples, factors)
    else:
        raise InputError(
            f"{path} is truncated. Flex version 3 holds channel after channel, so no sample is whole. "
            "Copy it again, or repeat the simulation."
        )
    sensors = find_sensor_file(path)
    listing = as_text(open_source(sensors)).header() if sensors else None
    channels, doubts = _channels(source.take(80, 4 * count), listing)
    warnings = [f"{path.name}: the sensor file {doubt}." for doubt in doubts]
    if surplus:
        warnings.append(f"{path.name} is truncated; it is read to its last whole sample, number {samples:,}.")
    return assemble(path, channels, even_time(path, first, step, samples), fill, warnings, np.arange(count))


def find_sensor_file(result: Path) -> Path | None:
    return next((path for name in sensor_names(result.stem) if (path := result.with_name(name)).is_file()), None)


@lru_cache(maxsize=64)
def _channels(numbering: bytes, listing: bytes | None) -> tuple[tuple[Channel, ...], tuple[str, ...]]:
    """The channels, and what is doubtful about the sensor file."""
    numbers = np.frombuffer(numbering, "<i4").tolist()
    labels: dict[int, Label] = {}
    scaled, repeated = set(), set()
    for line in map(decode, (listing or b"").splitlines()):
        match = _SENSOR.match(line)
        if match and cells.is_number(match[2]) and cells.is_number(match[3]):
            nr = int(match[1])
            if nr in labels:
                repeated.add(nr)
            if (cells.to_number(match[2]), cells.to_number(match[3])) != (1, 0):
                scaled.add(nr)
            labels[nr] = _label(line, match.end())
    doubts = {
        "does not list sensor": set(numbers) - set(labels) if listing is not None else set(),
        "has more than one line for sensor": repeated.intersection(numbers),
        "has a gain or offset, which is not applied, for sensor": scaled.intersection(numbers),
    }
    return (
        tuple(Channel(nr, *labels.get(nr, (f"Sensor {nr}", "", ""))) for nr in numbers),
        tuple(f"{doubt} {', '.join(map(str, sorted(nrs)[:20]))}" for doubt, nrs in doubts.items() if nrs),
    )


def _label(line: str, start: int) -> Label:
    """By columns where the line keeps to them, since a name may hold blanks; else word by word."""
    padded = line.ljust(55)
    unit, name = padded[38:46], padded[46:54]
    in_columns = start <= 38 and not padded[start:38].strip() and " " in (unit[0], unit[-1])
    if in_columns and len(unit.split()) < 2 and name[0] != " " and padded[53:55].count(" "):
        return name.strip(), bare_unit(unit), padded[54:].strip()
    unit, name, description = [*line[start:].split(maxsplit=2), "", "", ""][:3]
    return name, bare_unit(unit), description.strip()
