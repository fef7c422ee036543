"""Recognising a result file by its content."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from loadlens.core.formats import adams, bladed, flex, hawc2, lookalikes, modules, openfast, plugins
from loadlens.core.formats.module_names import FARM, is_turbine, modules_by_run, takes_modules
from loadlens.core.formats.names import DELIMITED, NETCDF
from loadlens.core.formats.source import Source, as_text, folder_of, open_source, reading, sibling
from loadlens.core.formats.text import delimited, dialect
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

_HDF5, _CLASSIC_NETCDF = b"\x89HDF\r\n", (b"CDF\1", b"CDF\2", b"CDF\5")
#: By a file's first bytes, its format's name and module. Their libraries are slow to import, so that waits for a file.
_BY_LIBRARY = {b"TDSm": ("TDMS", "tdms"), b"PAR1": ("Parquet", "parquet"), b"MATLAB ": ("MATLAB", "matlab")}
_NOT_TEXT = re.compile(rb"(?!\xff\xfe|\xfe\xff).{0,256}[\x01-\x08]", re.S)


def open_result(path: Path, case: str | None = None, members: Sequence[str] | None = None) -> TimeSeries:
    """Open a result file, or one `case` of a file that holds several. Any fault is an InputError.

    An OpenFAST run gets the channels of its modules' files. Those are looked for in its folder, unless the names of
    all its files are given as `members`.
    """
    path = Path(path)
    with reading(path):
        added = _modules_of(path, members)
        if added and path.suffix == FARM:
            _refuse_case(path, case)
            return modules.joined(path, None, added, _read_file)
        series = _read_file(open_source(path), case)
        return modules.joined(path, series, added, _read_file) if added and "OpenFAST" in series.format else series


def _modules_of(path: Path, members: Sequence[str] | None) -> dict[str, str]:
    if not takes_modules(path.name) or (members is not None and len(members) < 2):
        return {}
    found: dict[str, dict[str, str]] = {}
    with suppress(FileNotFoundError, PermissionError, NotADirectoryError):  # Opening the file itself says so.
        found = folder_of(path).modules if members is None else modules_by_run(members)
    added = found.get(path.stem, {})
    return {} if path.suffix == FARM and not any(map(is_turbine, added)) else added


def _read_file(source: Source, case: str | None = None) -> TimeSeries:
    series = plugins.read(source)
    if series is None and source.head.startswith((_HDF5, *_CLASSIC_NETCDF)):
        return _read_container(source, case)
    _refuse_case(source.path, case)
    return series or _read(source)


def list_cases(path: Path) -> tuple[str, ...]:
    """The cases of a case × time file. Any other has none, as has a damaged one: opening it tells why."""
    path = Path(path)
    if path.suffix.lower() not in NETCDF:
        return ()
    from loadlens.core.formats import netcdf

    try:
        with reading(path):
            return netcdf.list_cases(open_source(path))
    except InputError:
        return ()


def table_headings(path: Path) -> tuple[str, ...]:
    """The names above the numbers of a table of text, without reading its rows. None if it is no such table."""
    try:
        with reading(path):
            found = dialect.sniff(as_text(open_source(path)))
    except InputError:
        return ()
    return tuple(name for name, _, _ in found.labels) if found else ()


def _refuse_case(path: Path, case: str | None) -> None:
    if case is not None:
        raise InputError(f"{path} holds one series, and no case '{case}'. Open it without a case.")


def _read_container(source: Source, case: str | None) -> TimeSeries:
    from loadlens.core.formats import gtsdf, hdf, netcdf

    if source.head.startswith(_HDF5):
        with hdf.opened(source) as file:
            if gtsdf.is_gtsdf(file):
                _refuse_case(source.path, case)
                return replace(gtsdf.read(source, file), format="GTSDF")
    return replace(netcdf.read(source, case), format="NetCDF")


def _read(source: Source) -> TimeSeries:
    path = source.path
    # These data files have nothing of their own to be recognised by.
    if bladed.is_member(path):
        return replace(bladed.read(path), format="Bladed")
    if path.suffix.lower() == ".dat" and (header := sibling(path, ".sel")):
        return _read(open_source(header))
    if not source.size:
        raise InputError(f"{path} is empty: it has no header and no samples. See whether the simulation started.")
    lookalikes.refuse_known(source)
    for start, (name, module) in _BY_LIBRARY.items():
        # MATLAB's version 4 has nothing to be recognised by, and a table of text may start with the same letters.
        fits = source.head.startswith(start) or (module == "matlab" and path.suffix.lower() == ".mat")
        if fits and b"\0" in source.head:
            return replace(import_module(f"{__package__}.{module}").read(source), format=name)
    if openfast.is_binary(source.head):
        return replace(openfast.read_binary(source), format="OpenFAST binary")
    if flex.is_result(source):
        return replace(flex.read(source), format="Flex")
    if _NOT_TEXT.match(source.head):
        raise _no_header(path) if path.suffix.lower() == ".dat" else lookalikes.unknown(source)
    return _read_text(as_text(source))


def _no_header(path: Path) -> InputError:
    return InputError(
        f"{path} has no column named Time. If it is HAWC2 data, put {path.stem}.sel beside it, "
        "or repeat the simulation if it crashed before writing that."
    )


def _is_plain_table(path: Path) -> bool:
    """Among HAWC2's headers, a `.dat` without one is a run that crashed."""
    return path.suffix.lower() == ".dat" and not folder_of(path).has_hawc2_headers


def _read_text(source: Source) -> TimeSeries:
    path, extension = source.path, source.path.suffix.lower()
    if hawc2.is_header(source.head):
        return replace(hawc2.read(source), format="HAWC2")
    if adams.is_results(source.head):
        return replace(adams.read(source), format="Adams")
    named_csv = extension in DELIMITED
    if not named_csv and (headings := openfast.find_headings(source)):
        return replace(openfast.read_text(source, headings), format="OpenFAST text")
    # Under any other extension, numbers without a named time are some report or a stray data file.
    could_be_csv = named_csv or extension == ".dat" or (extension != ".sel" and b"time" in source.head.lower())
    found = dialect.sniff(source) if could_be_csv else None
    if found and (named_csv or delimited.time_column(found) is not None or _is_plain_table(path)):
        return delimited.read(source, found)
    if extension == ".dat":
        raise _no_header(path)
    if not found and (named_csv or extension == ".out"):
        raise InputError(
            f"{path} has no samples: no header with rows of numbers under it was found. "
            "See whether the simulation started."
        )
    raise lookalikes.unknown(source)
