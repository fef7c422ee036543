"""MATLAB's MAT files: through SciPy, or through h5py where they were saved with -v7.3."""

import math
import re
import warnings
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import h5py
import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabOpaque, MatReadError

from loadlens.core.formats import hdf
from loadlens.core.formats.assemble import bare_unit
from loadlens.core.formats.columns import Column, from_columns
from loadlens.core.formats.limits import MAX_TEXT_BYTES, check_size, check_values
from loadlens.core.formats.source import Source
from loadlens.core.formats.text.headings import split_unit
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

#: Structures within structures are followed this far.
_DEPTH = 6
_STEP, _RATE = re.compile(r"(?i)dt|ts|time_?step"), re.compile(r"(?i)fs|sampl(e|ing)_?(rate|freq(uency)?)")

Structure = Mapping[str, Any]


def read(source: Source) -> TimeSeries:
    path = source.path
    check_size(path, source.size, MAX_TEXT_BYTES)
    if source.head.startswith(b"MATLAB 7.3"):
        with hdf.opened(source) as file:
            variables = _from_hdf(source, file, 0)
    else:
        variables = _from_scipy(source)
    columns = list(_columns(variables, "", None, 0))
    if not columns:
        raise InputError(
            f"{path} has no vector of numbers. Only MATLAB can read its tables, timetables and timeseries objects: "
            "save their data as plain vectors or in a structure, with one named Time."
        )
    return from_columns(path, columns)


def _from_scipy(source: Source) -> Structure:
    try:
        with source.path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            check_values(source.path, sum(math.prod(shape) for _, shape, _ in whosmat(stream)))
            stream.seek(0)
            return loadmat(stream, simplify_cells=True)
    except (MatReadError, zlib.error) as error:
        raise ValueError(error) from error


def _from_hdf(source: Source, group: h5py.Group, depth: int) -> Structure:
    """Numbers, and structures of them. MATLAB writes its arrays by column, so they come transposed."""
    found: dict[str, Any] = {}
    for name in (name for name in group if not name.startswith("#")):
        item = hdf.member(source, group, name)
        if isinstance(item, h5py.Group):
            found[name] = _from_hdf(source, item, depth + 1) if depth < _DEPTH else {}
        elif (
            re.fullmatch(r"double|single|logical|u?int\d+", hdf.text(hdf.attribute(item, "MATLAB_class")))
            and item.dtype.kind in "fiu"
            and "MATLAB_empty" not in item.attrs
        ):
            check_values(source.path, item.size)
            found[name] = hdf.contents(item).T.squeeze()
    return found


def _is_numeric(value: object, dimensions: int) -> bool:
    array = np.asarray(value) if isinstance(value, np.ndarray | np.number | int | float) else None
    return array is not None and array.dtype.kind in "fiub" and array.ndim == dimensions


def _stated_step(structure: Structure) -> float | None:
    """The time step in s, from a number such as `dt` or `fs`."""
    for name, value in structure.items():
        if _is_numeric(value, 0) and value > 0 and (_STEP.fullmatch(name) or _RATE.fullmatch(name)):
            return float(value) if _STEP.fullmatch(name) else 1 / float(value)
    return None


def _columns(structure: Structure, group: str, step: float | None, depth: int) -> Iterator[Column]:
    step = _stated_step(structure) or step
    even = None if step is None else (0.0, step)
    for name, value in structure.items():
        if name.startswith("__") or isinstance(value, MatlabOpaque):
            continue
        inner = f"{group}.{name}".lstrip(".")
        if _is_numeric(value, 1) and len(value) > 1:
            yield Column(name, value, group=group, even=even)
        elif _is_numeric(value, 2) and value.size:
            yield from (replace(column, group=group, even=even) for column in _matrix(name, value, structure))
        elif isinstance(value, dict | list) and depth < _DEPTH:
            for number, member in enumerate([value] if isinstance(value, dict) else value, 1):
                if isinstance(member, dict) and name == "signals" and "values" in member:  # As Simulink logs them.
                    label = member.get("label")
                    label = label if isinstance(label, str) and label else f"signal {number}"
                    yield from _columns({label: member["values"]}, group, step, depth + 1)
                elif isinstance(member, dict):
                    yield from _columns(member, inner if member is value else f"{inner}({number})", step, depth + 1)


def _matrix(name: str, values: np.ndarray, structure: Structure) -> Iterator[Column]:
    """A channel for each column, with the names and units of any lists of text that stand beside the matrix."""
    channels = values.T if len(values) >= values.shape[1] else values
    lists = {
        key.casefold(): [item.strip() if isinstance(item, str) else "" for item in texts]
        for key, texts in structure.items()
        if isinstance(texts, list | np.ndarray) and np.ndim(texts) == 1 and len(texts) == len(channels)
        if any(isinstance(item, str) for item in texts)
    }
    units = next((texts for key, texts in lists.items() if "unit" in key), [""] * len(channels))
    names = next((texts for key, texts in lists.items() if re.search("name|label|head|chan(?!.*unit)", key)), None)
    for index, column in enumerate(channels):
        label, unit = split_unit(names[index]) if names and names[index] else (f"{name}({index + 1})", "")
        yield Column(label, column, unit or bare_unit(units[index]))
