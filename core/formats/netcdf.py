"""NetCDF with one series, or with variables over case and time. Dimensions go by name, not by order."""

import atexit
import io
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import lru_cache

import h5py
import numpy as np
import xarray as xr
from xarray.backends import H5NetCDFStore, ScipyDataStore

from loadlens.core.formats import hdf
from loadlens.core.formats.assemble import assemble, bare_unit, channel_table, is_time
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.netcdf_values import note, physical
from loadlens.core.formats.source import Source
from loadlens.core.formats.text.clock import in_seconds
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import TimeSeries

Variables = Mapping[str, xr.Variable]


def list_cases(source: Source) -> tuple[str, ...]:
    if not source.head.startswith(b"CDF"):
        # Every listing of a folder asks this. A dimension is a member of the file, so most files need no xarray.
        with hdf.opened(source) as file:
            if "case" not in (hdf.text(name).lower() for name in file):
                return ()
    return _cases(source)


def read(source: Source, case: str | None) -> TimeSeries:
    path = source.path
    index = _case_index(source, _cases(source), case)
    notes: list[str] = []
    with _kept_open(source) as variables:
        across, _ = _case_dimension(variables)
        clock = _find_clock(source, variables, across)
        [along] = set(variables[clock].dims) - {across}
        timed = [name for name, variable in variables.items() if along in variable.dims and name != clock]
        fitting = [(along,), (along, across), (across, along)]
        names = [name for name in timed if is_numeric(variables[name]) and variables[name].dims in fitting]
        check_shape(path, len(names) + 1, variables[clock].sizes[along])

        def load(variable: xr.Variable) -> Floats:
            where = tuple(slice(None) if dimension == along else index for dimension in variable.dims)
            return physical(variable[where].to_numpy(), variable)

        time = in_seconds(path, clock, unit_of(variables[clock]), load(variables[clock]), notes)
        labels = [(name, unit_of(variables[name]), note(variables[name], "name", "long_name")) for name in names]

    def fill(columns: Ints, out: Floats) -> None:
        with _kept_open(source) as again:
            for row in np.flatnonzero(columns >= 0):
                out[row] = load(again[names[columns[row]]])

    if others := ", ".join(sorted(set(timed) - set(names))):
        notes.append(f"{path.name}: left out, as they are not one number for each time: {others}.")
    return assemble(path, channel_table(((clock, "s", ""), *labels)), time, fill, notes)


def is_numeric(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "fiu"


def unit_of(variable: xr.Variable) -> str:
    return bare_unit(note(variable, "units"))


def labels_of(variable: xr.Variable) -> list[str]:
    """A coordinate's values as text. The classic format spells a string as a row of characters."""
    return [hdf.text(label.tobytes() if variable.ndim == 2 else label) for label in variable.to_numpy()]


def _case_dimension(variables: Variables) -> tuple[str | None, int]:
    """Its name and length."""
    sizes = ((str(name), size) for variable in variables.values() for name, size in variable.sizes.items())
    return next(((name, size) for name, size in sizes if name.lower() == "case"), (None, 0))


@lru_cache(maxsize=16)
def _cases(source: Source) -> tuple[str, ...]:
    with _kept_open(source) as variables:
        across, count = _case_dimension(variables)
        check_shape(source.path, 1, count)
        return tuple(labels_of(variables[across]) if across and across in variables else map(str, range(count)))


def _find_clock(source: Source, variables: Variables, across: str | None) -> str:
    clocks = [
        name
        for name, variable in variables.items()
        if is_time(name) and is_numeric(variable) and len(set(variable.dims) - {across}) == 1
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


def open_store(source: Source) -> H5NetCDFStore | ScipyDataStore:
    """The file, whose `get_variables` are unread and not decoded. The caller closes it.

    A `Dataset` would move the coordinates to the end, and so change the channels' numbers.
    """
    if source.head.startswith(b"CDF\5"):
        raise InputError(f"{source.path} is NetCDF of the CDF-5 kind. Convert it: nccopy -k nc4 IN OUT.")
    if source.head.startswith(b"CDF"):
        return ScipyDataStore(io.BytesIO(source.head) if len(source.head) == source.size else str(source.path))
    with h5py.File(hdf.CheckedSource(source), "r") as file:  # Links to other files, and damage that crashes HDF5.
        for item in (file, *(hdf.member(source, file, name) for name in file)):
            hdf.check_attributes(item)
    return H5NetCDFStore.open(hdf.CheckedSource(source), phony_dims="access", lock=False)  # h5py has its own lock.


@lru_cache(maxsize=16)
def _hdf_variables(source: Source) -> Variables:
    """Kept, since this takes some 3 ms a variable and each of a file's many cases needs it. No handle stays open."""
    return open_store(source).get_variables()


atexit.register(_hdf_variables.cache_clear)


@contextmanager
def _kept_open(source: Source) -> Iterator[Variables]:
    source.check_unchanged()
    if source.head.startswith(b"CDF"):
        with closing(open_store(source)) as store:
            yield store.get_variables()
    else:
        yield _hdf_variables(source)
