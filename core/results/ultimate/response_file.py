"""The responses in a NetCDF or CSV file, read from its bytes. Nothing of them is cached, or written anywhere."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from loadlens.core.formats import lookalikes
from loadlens.core.formats.assemble import check_time
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import Source, as_text
from loadlens.core.formats.text import delimited, dialect
from loadlens.core.formats.text.clock import in_seconds
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError

_HDF5, _CLASSIC = b"\x89HDF\r\n", (b"CDF\1", b"CDF\2", b"CDF\5")
#: Values that are decoded at a time.
_BLOCK = 2**22


class Record(NamedTuple):
    """One response in one case. `total` is the number of records in its file."""

    case: str
    response: str
    name: str
    unit: str
    time: Floats
    values: Floats
    total: int


def records(path: Path, data: bytes, warnings: list[str]) -> Iterator[Record]:
    """`path` only names the file. What is worth knowing of it is added to `warnings`."""
    source = Source(path, len(data), 0, data)
    if not data:
        raise InputError(f"{path} is empty. Give a NetCDF or CSV file with samples.")
    is_netcdf = data.startswith((_HDF5, *_CLASSIC))
    for record in (_netcdf if is_netcdf else _csv)(source, warnings):
        if not (finite := np.isfinite(record.values)).all():
            first, case = int(finite.argmin()), f" of case '{record.case}'" if is_netcdf else ""
            raise InputError(
                f"{path}: '{record.response}'{case} has {(~finite).sum():,} missing value(s), the first in sample "
                f"{first + 1}, at {record.time[first]:.10g} s. Fill them in, or remove that response."
            )
        yield record


def _csv(source: Source, warnings: list[str]) -> Iterator[Record]:
    path = source.path
    lookalikes.refuse_known(source)
    source = as_text(source)
    found = dialect.sniff(source)
    if found is None:
        raise InputError(
            f"{path} is neither NetCDF nor CSV with rows of numbers. Give a heading such as time,heave, and then "
            "numbers, with the time in seconds and not as dates."
        )
    if delimited.time_column(found) is None:
        known = ", ".join(label[0] for label in found.labels[:12] if label[0]) or "no headings"
        raise InputError(f"{path} has no column 'time'. It has {known}. Add one, in seconds.")
    series = delimited.read(source, found)
    warnings += series.warnings
    channels = series.channels[1:]
    if not channels:
        raise InputError(f"{path} has a time and no response. Add a column for each.")
    names = [channel.name for channel in channels]
    for position, channel in enumerate(channels, 1):
        key = channel.name if names.count(channel.name) == 1 else f"{channel.name} ({channel.nr})"
        values = series.read([position])[0]
        yield Record(path.stem, key, channel.description or key, channel.unit, series.time, values, len(channels))


def _coordinate(path: Path, variables: Mapping[str, Any], name: str, mend: str) -> str:
    found = [
        variable_name
        for variable_name, variable in variables.items()
        if variable_name.lower() == name and variable.dims
    ]
    if not found:
        raise InputError(
            f"{path} has no coordinate '{name}'. It has {', '.join(list(variables)[:12]) or 'none'}. {mend}"
        )
    return found[0]


def _time(path: Path, name: str, variable: Any, warnings: list[str]) -> Floats:
    from loadlens.core.formats import netcdf

    unit = netcdf.unit_of(variable)
    if not netcdf.is_numeric(variable) or " since " in unit.lower():
        held = f"dates ('{unit}')" if netcdf.is_numeric(variable) else "text or dates"
        raise InputError(f"{path}: the coordinate '{name}' holds {held}. Give it as seconds from the start.")
    if variable.ndim != 1:
        raise InputError(f"{path}: '{name}' has {variable.ndim} dimensions. Give all cases one time axis.")
    check_shape(path, 1, variable.size)
    time = in_seconds(path, name, unit, netcdf.physical(variable.to_numpy(), variable), warnings)
    check_time(path, time)
    return time


def _netcdf(source: Source, warnings: list[str]) -> Iterator[Record]:
    from loadlens.core.formats import netcdf

    path = source.path
    with closing(netcdf.open_store(source)) as store:
        variables = store.get_variables()
        clock = _coordinate(path, variables, "time", "Add it, in seconds.")
        label = _coordinate(path, variables, "case", "Add it, with a name for each case, even if there is one.")
        time = _time(path, clock, variables[clock], warnings)
        cases = netcdf.labels_of(variables[label])
        if len(set(cases)) < len(cases):
            raise InputError(f"{path} has several cases named '{max(cases, key=cases.count)}'. Give each its own name.")
        along, across = variables[clock].dims[0], variables[label].dims[0]
        timed = {name: variable for name, variable in variables.items() if along in variable.dims and name != clock}
        fitting = {
            name: variable
            for name, variable in timed.items()
            if netcdf.is_numeric(variable) and variable.dims in ((along, across), (across, along))
        }
        if not (fitting and cases):
            raise InputError(f"{path} has no variable with numbers over '{label}' and '{clock}'. Add a response.")
        if others := ", ".join(name for name in timed if name not in fitting):
            warnings.append(f"{path.name}: left out, as they are not one number for each case and time: {others}.")
        step, total = max(1, _BLOCK // len(time)), len(fitting) * len(cases)
        for name, variable in fitting.items():
            title, unit = netcdf.note(variable, "name", "long_name") or name, netcdf.unit_of(variable)
            for start in range(0, len(cases), step):
                part = slice(start, start + step)
                block = variable.isel({across: part}).load().transpose(across, along).to_numpy()
                for case, stored in zip(cases[part], block, strict=True):
                    yield Record(case, name, title, unit, time, netcdf.physical(stored, variable), total)
