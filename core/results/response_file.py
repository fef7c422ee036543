"""The responses in a NetCDF or CSV file, read from its bytes. Nothing of them is cached, or written anywhere."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from loadlens.core.formats import delimited, dialect, hdf, lookalikes, netcdf
from loadlens.core.formats.assemble import bare_unit, check_time, seconds_per
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import Source, as_text
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError

_HDF5, _CLASSIC = b"\x89HDF\r\n", (b"CDF\1", b"CDF\2")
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


class _CheckedBytes(io.BytesIO):
    """Checks HDF5's heaps of strings as `hdf.opened` does, for a file in memory."""

    _check_heap: Any = hdf._CheckedFile._check_heap
    _header: Any = hdf._CheckedFile._header

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer)
        if bytes(memoryview(buffer)[:5]) == b"GCOL\1":
            end = self.tell()
            self._check_heap(end - count)
            self.seek(end)
        return count


def records(path: Path, data: bytes, warnings: list[str]) -> Iterator[Record]:
    """`path` only names the file. What is worth knowing of it is added to `warnings`."""
    source = Source(path, len(data), 0, data)
    if not data:
        raise InputError(f"{path} is empty. Give a NetCDF or CSV file with samples.")
    if data.startswith(b"CDF\5"):
        raise InputError(f"{path} is NetCDF of the CDF-5 kind. Convert it: nccopy -k nc4 IN OUT.")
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


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Mapping[str, Any], dict[str, Any]]]:
    """The arrays by name, and their descriptions."""
    if source.head.startswith(_HDF5):
        with h5py.File(_CheckedBytes(source.head), "r") as file:
            yield file, netcdf._describe_hdf(source, file)
        return
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(source.head)) as classic:
        yield classic.variables, netcdf._describe_classic(classic.variables)


def _coordinate(path: Path, variables: Mapping[str, Any], name: str, mend: str) -> str:
    found = [own for own, variable in variables.items() if own.lower() == name and variable.dimensions]
    if not found:
        raise InputError(
            f"{path} has no coordinate '{name}'. It has {', '.join(list(variables)[:12]) or 'none'}. {mend}"
        )
    return found[0]


def _time(path: Path, name: str, array: Any, variable: Any) -> Floats:
    unit = bare_unit(variable.note("units"))
    if not variable.numeric or " since " in unit.lower():
        held = f"dates ('{unit}')" if variable.numeric else "text or dates"
        raise InputError(f"{path}: the coordinate '{name}' holds {held}. Give it as seconds from the start.")
    if len(variable.shape) != 1:
        raise InputError(f"{path}: '{name}' has {len(variable.shape)} dimensions. Give all cases one time axis.")
    check_shape(path, 1, variable.shape[0])
    time = netcdf._unpack(np.array(array[:]), variable) * seconds_per(path, name, unit)
    check_time(path, time)
    return time


def _netcdf(source: Source, warnings: list[str]) -> Iterator[Record]:
    path = source.path
    with _opened(source) as (arrays, variables):
        clock = _coordinate(path, variables, "time", "Add it, in seconds.")
        label = _coordinate(path, variables, "case", "Add it, with a name for each case, even if there is one.")
        time = _time(path, clock, arrays[clock], variables[clock])
        labels = hdf.contents(arrays[label])  # The classic format spells a string as a row of characters.
        cases = [hdf.text(own.tobytes() if labels.ndim == 2 else own) for own in labels]
        if len(set(cases)) < len(cases):
            raise InputError(f"{path} has several cases named '{max(cases, key=cases.count)}'. Give each its own name.")
        along, across = variables[clock].dimensions[0], variables[label].dimensions[0]
        timed = {name: own for name, own in variables.items() if along in own.dimensions and name != clock}
        fitting = {
            n: own for n, own in timed.items() if own.numeric and sorted(own.dimensions) == sorted((along, across))
        }
        if not (fitting and cases):
            raise InputError(f"{path} has no variable with numbers over '{label}' and '{clock}'. Add a response.")
        if others := ", ".join(name for name in timed if name not in fitting):
            warnings.append(f"{path.name}: left out, as they are not one number for each case and time: {others}.")
        step, total = max(1, _BLOCK // len(time)), len(fitting) * len(cases)
        for name, variable in fitting.items():
            title, unit = variable.note("name", "long_name") or name, bare_unit(variable.note("units"))
            for start in range(0, len(cases), step):
                part, by_case = slice(start, start + step), variable.dimensions[0] == across
                block = arrays[name][part] if by_case else arrays[name][:, part].T
                for case, stored in zip(cases[part], block, strict=True):
                    if len(stored) != len(time):
                        raise InputError(f"{path}: '{name}' has {len(stored)} samples for {len(time)} times. Mend it.")
                    yield Record(case, name, title, unit, time, netcdf._unpack(np.array(stored), variable), total)
