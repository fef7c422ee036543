"""HAWC2: a `.sel` header beside a `.dat` file of text or packed integers."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import assemble, channel_table, check_time, even_time, is_time
from loadlens.core.formats.limits import check_shape, shortfall, whole_samples
from loadlens.core.formats.source import Source, as_text, open_source, sibling
from loadlens.core.formats.text import cells
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.text.table import TextLayout, read_table
from loadlens.core.formats.unpack import from_channels, from_table
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries

NAME_WIDTH, UNIT_WIDTH = 31, 11

_CAPTIONS = re.compile(rb"Scans\s+Channels\s+Time \[sec\]\s+Format\s", re.I)
_SIZES = re.compile(rb"\s*(\d{1,18})\s+(\d{1,18})\s+(\S+)\s+(ASCII|BINARY)\s+Channel[^\n]*\n", re.I)
_SCALES = re.compile(rb"\nScale factors:", re.I)
_CHANNEL = re.compile(r"\s*(\d+) {0,6}(.*)")


def is_header(head: bytes) -> bool:
    return _CAPTIONS.search(head, 0, 4000) is not None


def read(header: Source) -> TimeSeries:
    path, text = header.path, header.header()
    captions = _CAPTIONS.search(text)
    sizes = captions and _SIZES.match(text, captions.end())
    duration = sizes and cells.to_number(decode(sizes[3]))
    if not sizes or duration is None:
        raise InputError(
            f"{path}: the line under 'Scans' must give samples, channels, duration and ASCII or BINARY. "
            "The header is truncated or damaged: copy it again."
        )
    claimed, count = int(sizes[1]), int(sizes[2])
    check_shape(path, count, claimed)
    listing, *scales = _SCALES.split(text[sizes.end() :], maxsplit=1)
    channels, clock = _channels(listing)
    if len(channels) != count:
        raise InputError(
            f"{path}: the header claims {count} channels, but its list ends or breaks after {len(channels)}. "
            "It is truncated or damaged: copy it again."
        )
    data_path = sibling(path, ".dat")
    if data_path is None or data_path == path:
        raise InputError(f"{path} is only a header. Put its data, {path.stem}.dat, beside it.")
    data, step = open_source(data_path), duration / max(claimed, 1)
    if sizes[4].upper() == b"BINARY":
        return _read_binary(data, channels, clock, claimed, step, _scale_factors(path, b"".join(scales), count))
    values, warnings = read_table(as_text(data), 0, TextLayout(count, clock=clock))
    samples = len(values)
    if samples < claimed:
        warnings = [
            *(warning for warning in warnings if "truncated" not in warning),
            shortfall(data_path, claimed, samples),
        ]
    elif samples > claimed:
        warnings.append(f"{data_path.name} has {samples:,} samples, but {path.name} claims {claimed:,}.")
    time = even_time(path, step, step, samples) if clock is None else values[:, clock].copy()
    return assemble(data_path, channels, time, from_table(values), warnings, _columns(count, clock))


@lru_cache(maxsize=256)
def _channels(listing: bytes) -> tuple[tuple[Channel, ...], int | None]:
    """The channels as far as their numbers count up, and the position of the time, which a model may omit."""
    labels: list[tuple[str, str, str]] = []
    for line in filter(bytes.strip, listing.splitlines()):
        match = _CHANNEL.fullmatch(decode(line).expandtabs())
        if not match or int(match[1]) != len(labels) + 1:
            break
        name, rest = match[2][:NAME_WIDTH], match[2][NAME_WIDTH:]
        labels.append((name.strip(), rest[:UNIT_WIDTH].strip(), rest[UNIT_WIDTH:].strip()))
    clocks = (i for i, (name, unit, _) in enumerate(labels) if is_time(name) and (i == 0 or unit == "s"))
    return channel_table(tuple(labels)), next(clocks, None)


def _columns(count: int, clock: int | None) -> Ints:
    columns = np.arange(count)
    if clock is not None:
        columns[clock] = -1
    return columns


def _scale_factors(path: Path, text: bytes, count: int) -> Floats:
    words = decode(text).split()
    try:
        factors = [float(word) for word in words]
    except ValueError:
        factors = [number for word in words if (number := cells.to_number(word)) is not None]
    if not len(factors) == len(words) == count or (not text[-1:].isspace() and cells.is_cut(words[-1], words[:-1])):
        raise InputError(
            f"{path}: 'Scale factors:' must be followed by {count} complete numbers, one for each channel. "
            "The header is truncated or damaged: copy it again."
        )
    return np.array(factors)


def _read_binary(
    data: Source, channels: tuple[Channel, ...], clock: int | None, claimed: int, step: float, factors: Floats
) -> TimeSeries:
    path, count = data.path, len(channels)
    if data.size > 2 * claimed * count:
        raise InputError(
            f"{path} has {data.size:,} bytes, but its header describes {2 * claimed * count:,}. "
            "The two files are not of one run: copy both again."
        )
    # Channels follow one another, so a sample is whole only if the last channel has it.
    samples, warnings = whole_samples(path, claimed, data.size // 2 - (count - 1) * claimed)
    fill = from_channels(data, 0, claimed, factors)
    if clock is None or not samples:
        time = even_time(path, step, step, samples)
    else:
        packed = np.empty((1, claimed if clock < count - 1 else samples))
        fill(np.array([clock]), packed)
        time = restore_time(packed[0], factors[clock], step)
        check_time(path, time)
    return assemble(path, channels, time[:samples], fill, warnings, _columns(count, clock))


def restore_time(packed: Floats, factor: float, step: float) -> Floats:
    """Even steps that round to the `packed` times, which are multiples of `factor`; failing that, `packed`.

    The header's `step` is tried first. It is wrong in a file that was shortened by hand.
    """
    if not (np.isfinite(packed).all() and factor < 1e100):
        return packed
    for guess in (step, (packed[-1] - packed[0]) / max(len(packed) - 1, 1)):
        if not 0 < guess < 1e100:
            continue
        starts = np.arange(len(packed), dtype=np.float64)
        starts *= -guess
        starts += packed
        spread, start = np.ptp(starts), starts.mean()
        del starts  # With the time, it would be a third array of this length.
        if spread <= 1.5 * factor:
            time = np.arange(len(packed), dtype=np.float64)
            time *= guess
            whole = round(start / guess) * guess
            time += whole if abs(whole - start) <= 0.7 * factor else start
            return time
    return packed
