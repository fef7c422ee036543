"""National Instruments' TDMS, through npTDMS."""

import logging
from collections.abc import Sequence

import numpy as np
from nptdms import TdmsChannel, TdmsFile
from nptdms.log import log_manager

from loadlens.core.formats.assemble import bare_unit
from loadlens.core.formats.columns import Column, from_columns
from loadlens.core.formats.limits import MAX_TEXT_BYTES, check_size, check_values
from loadlens.core.formats.source import Source
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

log_manager.set_level(logging.CRITICAL)  # It would print what becomes a warning here.

#: LabVIEW counts from 1904, so a start before this is one that was never set.
_FIRST_DATE = np.datetime64("1970-01-02")


def read(source: Source) -> TimeSeries:
    path = source.path
    check_size(path, source.size, MAX_TEXT_BYTES)
    try:
        with path.open("rb") as stream, TdmsFile.open(stream) as file:  # Given a path, it would trust a stale index.
            channels = [channel for group in file.groups() for channel in group.channels()]
            channels = [channel for channel in channels if len(channel) and channel.dtype.kind in "fiubM"]
            check_values(path, sum(map(len, channels)))
            starts = _starts(channels)
            columns = [_column(channel, start) for channel, start in zip(channels, starts, strict=True)]
            cut = file.file_status.incomplete_final_segment
    except InputError:
        raise
    except Exception as error:  # npTDMS raises plain `Exception`s too.
        raise ValueError(error) from error
    return from_columns(path, columns, [f"{path.name} is truncated; it is read to its last whole sample."] * cut)


def _starts(channels: Sequence[TdmsChannel]) -> list[float]:
    """How many seconds after the first channel each one starts, by the dates that they carry."""
    dates = [channel.properties.get("wf_start_time") for channel in channels]
    known = [date if isinstance(date, np.datetime64) and date > _FIRST_DATE else None for date in dates]
    first = min((date for date in known if date is not None), default=None)
    return [0.0 if date is None else float((date - first) / np.timedelta64(1, "s")) for date in known]


def _column(channel: TdmsChannel, start: float) -> Column:
    properties = channel.properties
    step = properties.get("wf_increment")
    even = None if step is None else (start + float(properties.get("wf_start_offset", 0.0)), float(step))
    unit = str(properties.get("unit_string") or properties.get("NI_UnitDescription") or "")
    return Column(
        channel.name, channel[:], bare_unit(unit), str(properties.get("description", "")), channel.group_name, even
    )
