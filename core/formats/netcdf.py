"""NetCDF with one series, or with variables over case and time. Dimensions go by name, not by order.

xarray decodes the values, but h5py and SciPy find the arrays: `xarray.open_dataset` takes two to three times as long
for a NetCDF-4 file, and would need these checks of a damaged one beforehand.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import h5py
import numpy as np

from loadlens.core.formats.assemble import assemble, bare_unit, channel_table, is_time
from loadlens.core.formats.clock import in_seconds
from loadlens.core.formats.hdf import attribute, contents, member, opened, text
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import Source
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import TimeSeries

_PACKING = ("scale_factor", "add_offset")
_LIMITS: dict[str, tuple[np.ufunc, ...]] = {
    "valid_range": (np.less, np.greater),
    "valid_min": (np.less,),
    "valid_max": (np.greater,),
}
_ATTRIBUTES = ("units", "name", "long_name", "_FillValue", "missing_value", "_Unsigned", *_PACKING, *_LIMITS)
#: What NetCDF leaves where nothing was written, in a variable that names no fill value.
_DEFAULT_FILL = {
    "f4": 15 * 2.0**119,
    "f8": 15 * 2.0**119,
    "i2": -(2**15) + 1,
    "i4": -(2**31) + 1,
    "i8": -(2**63) + 2,
    "u4": 2**32 - 1,
    "u8": 2**64 - 2,
}

# That a variable has several marks for a missing value is no news to a user. Only `_decode` uses this name.
warnings.filterwarnings("ignore", "variable 'loadlens_channel' has multiple fill values")


@dataclass(frozen=True)
class _Variable:
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    numeric: bool
    attributes: Mapping[str, Any]

    def note(self, *keys: str) -> str:
        return next((note for key in keys if (note := text(self.attributes.get(key)))), "")


@dataclass(frozen=True)
class _Outline:
    variables: dict[str, _Variable]
    case_dimension: str | None
    cases: tuple[str, ...]


def list_cases(source: Source) -> tuple[str, ...]:
    return _outline(source).cases


def read(source: Source, case: str | None) -> TimeSeries:
    path, outline = source.path, _outline(source)
    variables, across = outline.variables, outline.case_dimension
    clock = _find_clock(source, outline)
    [along] = set(variables[clock].dimensions) - {across}
    timed = [name for name, variable in variables.items() if along in variable.dimensions and name != clock]
    fitting = [(along,), (along, across), (across, along)]
    names = [name for name in timed if variables[name].numeric and variables[name].dimensions in fitting]
    check_shape(path, len(names) + 1, variables[clock].shape[variables[clock].dimensions.index(along)])
    index = _case_index(source, outline.cases, case)

    def load(arrays: Mapping[str, Any], name: str) -> Floats:
        where = tuple(slice(None) if dimension == along else index for dimension in variables[name].dimensions)
        return _unpack(np.array(arrays[name][where]), variables[name])

    def fill(columns: Ints, out: Floats) -> None:
        with _arrays(source) as arrays:
            for row in np.flatnonzero(columns >= 0):
                out[row] = load(arrays, names[columns[row]])

    notes: list[str] = []
    with _arrays(source) as arrays:
        time = in_seconds(path, clock, bare_unit(variables[clock].note("units")), load(arrays, clock), notes)
    labels = [(n, bare_unit(variables[n].note("units")), variables[n].note("name", "long_name")) for n in names]
    if others := ", ".join(sorted(set(timed) - set(names))):
        notes.append(f"{path.name}: left out, as they are not one number for each time: {others}.")
    return assemble(path, channel_table(((clock, "s", ""), *labels)), time, fill, notes)


def _find_clock(source: Source, outline: _Outline) -> str:
    clocks = [
        name
        for name, variable in outline.variables.items()
        if is_time(name) and variable.numeric and len(set(variable.dimensions) - {outline.case_dimension}) == 1
    ]
    if not clocks:
        raise InputError(
            f"{source.path} is neither gtsdf nor NetCDF with a numeric variable 'time'. "
            "Write it with a coordinate of that name, in seconds."
        )
    return min(clocks, key=lambda name: name.lower() != "time")


def _case_index(source: Source, cases: tuple[str, ...], case: str | None) -> int:
    if case is None and len(cases) < 2:
        return 0
    if case is not None and cases.count(case) == 1:
        return cases.index(case)
    if case in cases:
        raise InputError(f"{source.path} has several cases named '{case}'. Give each its own name.")
    listing = ", ".join(cases[:50]) + (" ..." if len(cases) > 50 else "")
    if case is None:
        raise InputError(f"{source.path} holds {len(cases)} cases. Choose one of: {listing}.")
    raise InputError(f"{source.path} has no case '{case}'.{suggestion(case, cases)} It has: {listing or 'none'}.")


def _unpack(stored: np.ndarray, variable: _Variable) -> Floats:
    """Stored numbers as physical values, with NaN for those that are marked as missing or invalid."""
    attributes, written_type = variable.attributes, stored.dtype
    if variable.note("_Unsigned").lower() == "true":
        stored = stored.view(written_type.str.replace("i", "u"))
    fill = attributes.get("_FillValue", _DEFAULT_FILL.get(written_type.str[1:]))
    given = [np.ravel(mark) for mark in (fill, attributes.get("missing_value")) if mark is not None]
    # In double precision, whatever the file's: xarray would otherwise follow it.
    packing = {key: np.float64(np.ravel(attributes[key])[0]) for key in _PACKING if key in attributes}
    with np.errstate(all="ignore"):
        marks = [mark for group in given for mark in group.astype(written_type).view(stored.dtype)]
        marks = [mark for mark in marks if (stored == mark).any()]
        values = stored.astype(np.float64)
        if packing or marks:
            values = _decode(values, packing | {"missing_value": np.array(marks, dtype=np.float64)})
        values[~np.isfinite(values)] = np.nan
        for limit, is_beyond in _valid_limits(variable):
            if packing and limit.dtype.kind == "f" and limit.dtype.str[1:] != written_type.str[1:]:
                # The conventions ask for limits in the packed type. In another, writers mean physical values.
                values[is_beyond(values.astype(limit.dtype), limit)] = np.nan
            elif written_type.kind == "f" or limit.dtype.str[1:] == written_type.str[1:]:
                values[is_beyond(stored, limit.astype(written_type).view(stored.dtype))] = np.nan
            else:
                values[is_beyond(stored, limit)] = np.nan
    return values


def _decode(values: Floats, attributes: dict[str, Any]) -> Floats:
    import xarray as xr

    packed = xr.Dataset({"loadlens_channel": ("time", values, attributes)})
    return xr.decode_cf(packed, decode_times=False).variables["loadlens_channel"].to_numpy()


def _valid_limits(variable: _Variable) -> Iterator[tuple[np.ndarray, np.ufunc]]:
    """Each limit of the valid values, with the comparison that is true beyond it. xarray does not apply these."""
    for key, comparisons in _LIMITS.items():
        if key in variable.attributes:
            limits = np.ravel(variable.attributes[key])
            if limits.dtype.kind not in "fiu":
                limits = np.array(variable.note(key).strip("[]()").replace(",", " ").split(), dtype=np.float64)
            if len(limits) != len(comparisons):
                raise ValueError(f"the attribute {key} must have {len(comparisons)} number(s)")
            yield from zip(np.sort(limits)[:, None], comparisons, strict=True)


@lru_cache(maxsize=16)
def _outline(source: Source) -> _Outline:
    """Kept, because each of a file's many cases opens it."""
    with _arrays(source) as arrays:
        variables = _describe_hdf(source, arrays) if isinstance(arrays, h5py.File) else _describe_classic(arrays)
        sizes: dict[str, int] = {}
        for variable in variables.values():
            sizes = dict(zip(variable.dimensions, variable.shape, strict=True)) | sizes
        across = next((dimension for dimension in sizes if dimension.lower() == "case"), None)
        if across is None:
            return _Outline(variables, None, ())
        check_shape(source.path, 1, sizes[across])
        labels = contents(arrays[across]) if across in variables else np.arange(sizes[across])
    # The classic format spells a string as a row of characters.
    return _Outline(variables, across, tuple(text(x.tobytes() if labels.ndim == 2 else x) for x in labels))


def _describe_hdf(source: Source, file: h5py.File) -> dict[str, _Variable]:
    datasets = {name: data for name in file if isinstance(data := member(source, file, name), h5py.Dataset)}
    names = {data.id: name for name, data in datasets.items()}
    variables = {}
    for name, data in datasets.items():
        dimensions = tuple(names[scale.id] for scale in _scales(file, data))
        if dimensions and "not a netCDF variable" not in text(attribute(data, "NAME")):
            attributes = {key: attribute(data, key) for key in data.attrs if key in _ATTRIBUTES}
            variables[name] = _Variable(dimensions, data.shape, data.dtype.kind in "fiu", attributes)
    return variables


def _scales(file: h5py.File, data: h5py.Dataset) -> list[h5py.Dataset]:
    """The dataset that stands for each dimension. HDF5's own functions for this crash on damaged files."""
    if "DIMENSION_LIST" not in data.attrs:
        # A classic string is a row of characters, and its second dimension is not recorded.
        return [data] * data.ndim if text(attribute(data, "CLASS")) == "DIMENSION_SCALE" else []
    listing = data.attrs.get_id("DIMENSION_LIST")
    if listing.shape != (data.ndim,) or h5py.check_vlen_dtype(listing.dtype) != h5py.ref_dtype:
        raise ValueError(f"the dimensions of '{data.name}' are damaged")
    return [file[references[0]] for references in data.attrs["DIMENSION_LIST"]]


def _describe_classic(arrays: Mapping[str, Any]) -> dict[str, _Variable]:
    return {
        name: _Variable(
            data.dimensions,
            data.shape,
            data.typecode() != "c",
            {key: getattr(data, key) for key in _ATTRIBUTES if hasattr(data, key)},
        )
        for name, data in arrays.items()
    }


@contextmanager
def _arrays(source: Source) -> Iterator[Mapping[str, Any]]:
    """The file's variables by name, none of them read yet."""
    if not source.head.startswith(b"CDF"):
        with opened(source) as file:
            yield file
        return
    from scipy.io import netcdf_file

    if source.head[3:4] not in (b"\1", b"\2"):
        raise InputError(f"{source.path} is NetCDF of the CDF-5 kind. Convert it: nccopy -k nc4 IN OUT.")
    source.check_unchanged()
    with source.path.open("rb") as handle, netcdf_file(handle, mmap=True) as classic:
        variables = classic.variables
        try:
            yield variables
        finally:
            variables.clear()  # The file cannot be unmapped while an array points into it.
