"""Bladed: a header (`.%NN`) and data (`.$NN`) for each output group. All groups of one stem are one run."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from loadlens.core.formats.assemble import TIME, Fill, assemble, channel_table, even_time
from loadlens.core.formats.bladed_header import Group, read_group
from loadlens.core.formats.limits import check_shape, shortfall, whole_samples
from loadlens.core.formats.names import bladed_order, is_bladed
from loadlens.core.formats.source import as_text, folder_of, open_source
from loadlens.core.formats.text.table import TextLayout, read_table
from loadlens.core.formats.unpack import Scaling, from_steps, from_table
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

#: Groups that end within this share of the longest are cut to one length. Shorter ones are filled with NaN.
_SAME_LENGTH = 0.01


class _Data(NamedTuple):
    path: Path
    group: Group
    samples: int
    fill: Fill | None
    warnings: list[str]


def is_member(path: Path) -> bool:
    return is_bladed(path.suffix) or path.suffix.upper() == ".$PJ"


def read(path: Path) -> TimeSeries:
    """The whole run that `path` is a file of. Channels are numbered by group, then station, then variable."""
    parts, warnings = _open_groups(path)
    check_shape(path, sum(len(part.group.labels) for part in parts))
    main = _main_clock(parts)
    timed = [part for part in parts if part.fill and _clock(part.group) == _clock(main)]
    if not timed:
        raise InputError(f"{path} is only a header. Put its data, {parts[0].path.name}, beside it.")
    samples = _run_length(timed)
    for part in parts:
        warnings += part.warnings or _misfit(part, part in timed, samples)
    starts = np.cumsum([0, *(len(part.group.labels) for part in parts)]).tolist()

    def fill(columns: Ints, out: Floats) -> None:
        for part, start, end in zip(parts, starts, starts[1:], strict=False):
            in_group = (columns >= start) & (columns < end)
            held = part.samples if _clock(part.group) == _clock(main) else 0
            out[in_group, held:] = np.nan
            if part.fill and held and in_group.any():
                part.fill(np.where(in_group, columns - start, -1), out)

    time = np.array(main.listed[:samples]) if main.listed else even_time(path, main.first, main.step, samples)
    channels = channel_table((TIME, *(label for part in parts for label in part.group.labels)))
    return assemble(path, channels, time, fill, warnings)


def _open_groups(path: Path) -> tuple[list[_Data], list[str]]:
    names = [
        name for name in folder_of(path).by_stem.get(path.stem.lower(), ()) if name.rpartition(".")[0] == path.stem
    ]
    members = {path.with_name(name) for name in names if is_bladed(name[len(path.stem) :])}
    headers = sorted((file for file in members if file.suffix[1] == "%"), key=lambda file: bladed_order(file.name))
    pairs = {header: header.with_suffix(header.suffix.replace("%", "$")) for header in headers}
    groups = {data: group for header, data in pairs.items() if (group := read_group(header))}
    if not groups:
        raise InputError(
            f"{path} belongs to a Bladed run, but no header ({path.stem}.%NN) beside it describes a time series. "
            "Copy all files of the run."
        )
    orphans = sorted(members - {*pairs, *pairs.values()})
    warnings = [f"{file.name} has no header, so its channels are left out." for file in orphans]
    return [_open_data(data, group, data in members) for data, group in groups.items()], warnings


def _open_data(path: Path, group: Group, exists: bool) -> _Data:
    if not exists:
        return _Data(path, group, 0, None, [f"{path.name} is missing, so its channels have no values."])
    source, width = open_source(path), len(group.labels)
    if group.dtype:
        present, surplus = divmod(source.size, width * np.dtype(group.dtype).itemsize)
        claimed = group.samples or present + bool(surplus)
        check_shape(path, width, claimed)
        samples, warnings = whole_samples(path, claimed, present)
        fill = from_steps(source, 0, group.dtype, samples, Scaling.times(np.ones(width)))
    else:
        values, warnings = read_table(as_text(source), 0, TextLayout(group.variables))
        present, surplus = divmod(values.size, width)
        claimed = group.samples or present + bool(surplus)
        samples = min(claimed, present)
        if samples < claimed:
            warnings.append(shortfall(path, claimed, samples))
        fill = from_table(values.ravel()[: samples * width].reshape(samples, width))
    if present + bool(surplus) > claimed:
        raise InputError(
            f"{path} holds more than the {claimed:,} samples that its header describes. "
            "The two files are not of one run: copy both again."
        )
    return _Data(path, group, samples, fill, warnings)


def _clock(group: Group) -> tuple[str, str, tuple[float, ...]]:
    """What groups on one time axis share. Bladed prints single precision with varying digits."""
    return f"{group.first:.6e}", f"{group.step:.6e}", group.listed


def _main_clock(parts: list[_Data]) -> Group:
    """The first group on the time axis that most channels have."""
    votes: Counter[object] = Counter()
    for part in parts:
        votes[_clock(part.group)] += len(part.group.labels) if part.fill else 0
    return max(parts, key=lambda part: votes[_clock(part.group)]).group


def _run_length(parts: list[_Data]) -> int:
    """A crash leaves every group short, each by its own amount, and the run then ends with the shortest."""
    longest = max(part.samples for part in parts)
    crashed = all(part.samples < part.group.samples for part in parts)
    least = 1 if crashed else longest - max(1, _SAME_LENGTH * longest)
    return min((part.samples for part in parts if part.samples >= max(least, 1)), default=0)


def _misfit(part: _Data, timed: bool, samples: int) -> list[str]:
    name = part.path.name
    if not timed:
        return [f"{name} has other times than most of the run, so its channels have no values."]
    if part.samples < samples:
        return [f"{name} has only {part.samples:,} of the run's {samples:,} samples; the rest are missing."]
    if part.samples > samples:
        return [f"{name} has {part.samples:,} samples; it is truncated to the {samples:,} of a shorter group."]
    return []
