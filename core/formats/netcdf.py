"""NetCDF with one series, or with variables over case and time. Dimensions go by name, not by order."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import h5py
import numpy as np

from loadlens.core.formats.assemble import assemble, bare_unit, channel_table, is_time, seconds_per
from loadlens.core.formats.hdf import attribute, contents, member, opened, text
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import Source
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import TimeSeries

_ATTRIBUTES = (
    "units",
    "name",
    "long_name",
    "_FillValue",
    "missing_value",
    "scale_factor",
    "add_offset",
    "_Unsigned",
)
#: What NetCDF leaves where nothing was written, in a variable that names no fill value.
_DEFAULT_FILL = {"f4": 15 * 2.0**119, "f8": 15 * 2.0**119, "i2": -32767, "i4": -2147483647}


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

    with _arrays(source) as arrays:
        time = load(arrays, clock) * seconds_per(path, clock, bare_unit(variables[clock].note("units")))
    labels = [(n, bare_unit(variables[n].note("units")), variables[n].note("name", "long_name")) for n in names]
    others = ", ".join(sorted(set(timed) - set(names)))
    warnings = [f"{path.name}: left out, as they are not one number for each time: {others}."] if others else []
    return assemble(path, channel_table(((clock, "s", ""), *labels)), time, fill, warnings)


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
    attributes = variable.attributes
    marks = [
        attributes.get("_FillValue", _DEFAULT_FILL.get(stored.dtype.str[1:])),
        attributes.get("missing_value"),
    ]
    missing = np.zeros(len(stored), dtype=bool)
    with np.errstate(all="ignore"):
        for mark in (mark for mark in marks if mark is not None):
            missing |= np.isin(stored, np.asarray(mark).astype(stored.dtype))
        if variable.note("_Unsigned").lower() == "true":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        values = stored.astype(np.float64)
        values *= float(np.ravel(attributes.get("scale_factor", 1))[0])
        values += float(np.ravel(attributes.get("add_offset", 0))[0])
    values[missing | ~np.isfinite(values)] = np.nan
    return values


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
